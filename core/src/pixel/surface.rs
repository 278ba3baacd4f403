//! An image with its internal format: what uploads, read-backs and copies work on.

use std::sync::Arc;

use tepui_sampler::convert::{Packing, average_rows};
use tepui_sampler::{Channel, Encoding, Format, Image, Size};

use super::convert::{Destination, Steps};
use super::format::Fields;
use super::rows::{Extent, Rows};
use super::unpack::{Bytes, Pixels};
use crate::error::Result;
use crate::out_of_memory;
use crate::texture::InternalFormat;

/// Whoever reads or writes one must first wait for the draws that use it.
#[derive(Clone, Debug)]
pub struct Surface {
    pub image: Image,
    pub format: &'static InternalFormat,
}

pub fn new_image(format: Format, size: Size) -> Result<Image> {
    let Size { width, height, layers, .. } = size;
    Image::new(format, size).map_err(|_| {
        out_of_memory!("there is no room for an image of {width}x{height}x{layers} texels (the limit is 4 GiB)")
    })
}

/// Writes some fields of one sample of a block. The pixels may come from the image itself.
pub fn write_block(
    image: &Image,
    fields: Fields,
    origin: [u32; 3],
    sample: u32,
    pixels: &Pixels<'_>,
    steps: &Steps,
) -> Result<()> {
    if matches!(&pixels.bytes, Bytes::Shared(memory) if Arc::ptr_eq(memory, image.memory())) {
        return write_block(image, fields, origin, sample, &pixels.to_owned()?, steps);
    }
    let rows = Rows::of_image(image, origin, pixels.extent[0]).of_sample(image, sample);
    pixels.while_writing(image.memory(), |bytes| steps.run(pixels, Destination { bytes, rows, fields }));
    Ok(())
}

/// A block of one sample, as bytes with no meaning.
pub fn raw_block(image: &Image, origin: [u32; 3], sample: u32, extent: Extent) -> Pixels<'static> {
    let rows = Rows::of_image(image, origin, extent[0]).of_sample(image, sample);
    Pixels { bytes: Bytes::Shared(image.memory().clone()), rows, fields: Fields::raw(image.format().bytes()), extent }
}

impl Surface {
    pub fn new(format: &'static InternalFormat, size: Size) -> Result<Self> {
        Ok(Self { image: new_image(format.storage, size)?, format })
    }

    pub fn extent(&self) -> Extent {
        let size = self.image.size();
        [size.width, size.height, size.layers]
    }

    /// The colour as it is stored; sRGB is decoded only if `decodes_srgb`.
    pub fn color_packing(&self, decodes_srgb: bool) -> Packing {
        let stored = Packing::of(if decodes_srgb { self.image.format() } else { self.image.format().linear() });
        let mut channels = [Channel::default(); 4];
        for (&channel, &field) in self.format.stored_channels().iter().zip(&stored.channels) {
            channels[channel] = field;
        }
        if self.format.base.is_legacy() {
            channels[1..3].fill(Channel::default());
        }
        Packing { channels, ..stored }
    }

    pub fn fields(&self) -> Fields {
        let (base, layout) = (self.format.base, self.image.format().layout());
        Fields {
            color: base.is_color().then(|| self.color_packing(false)),
            index: None,
            depth: base.has_depth().then(|| Packing::of(self.image.format())),
            stencil: base
                .has_stencil()
                .then(|| Packing::single(layout.bytes, Encoding::Uint, layout.stencil, layout.has_depth)),
        }
    }

    /// A block of the first sample, in place.
    pub fn pixels(&self, origin: [u32; 3], extent: Extent) -> Pixels<'static> {
        Pixels { fields: self.fields(), ..raw_block(&self.image, origin, 0, extent) }
    }

    /// Writes every sample of a block.
    pub fn store(&self, origin: [u32; 3], pixels: &Pixels<'_>, steps: &Steps) -> Result<()> {
        (0..self.image.size().samples)
            .try_for_each(|sample| write_block(&self.image, self.fields(), origin, sample, pixels, steps))
    }

    /// Writes one value for each pixel of a block into `destination`, which has the same format.
    pub fn resolve_into(
        &self,
        origin: [u32; 2],
        extent: Extent,
        destination: &Image,
        at: [u32; 2],
        decodes_srgb: bool,
    ) {
        let rows = Rows::of_image(&self.image, [origin[0], origin[1], 0], extent[0]);
        let (mut target, source) = destination.memory().write_from(self.image.memory());
        let packing = self.color_packing(decodes_srgb);
        let averages = self.format.base.is_color();
        Rows::of_image(destination, [at[0], at[1], 0], extent[0]).fill(&mut target, extent, &|y, z, row| {
            let samples = [0, 1, 2, 3].map(|sample| &source[rows.of_sample(&self.image, sample).row(y, z)]);
            if averages { average_rows(packing, samples, row) } else { row.copy_from_slice(samples[0]) }
        });
    }

    /// A block with one value for each pixel.
    pub fn resolved_pixels(&self, origin: [u32; 2], extent: Extent) -> Result<Pixels<'static>> {
        if self.image.size().samples == 1 {
            return Ok(self.pixels([origin[0], origin[1], 0], extent));
        }
        let image = new_image(self.image.format(), Size::flat(extent[0], extent[1]))?;
        self.resolve_into(origin, extent, &image, [0, 0], false);
        Ok(Self { image, format: self.format }.pixels([0; 3], extent))
    }
}
