//! An image with its internal format: what uploads, read-backs and copies work on.

use tepui_sampler::convert::Packing;
use tepui_sampler::{Channel, Encoding, Format, Image, Size};

use super::{Bytes, ClientFormat, Destination, Device, Extent, Fields, Pixels, Readable, Rows, Steps};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::out_of_memory;

#[derive(Clone, Debug)]
pub struct Surface {
    pub image: Image,
    pub format: &'static InternalFormat,
}

/// What the read framebuffer has of a rectangle.
pub struct Readout {
    pub format: &'static InternalFormat,
    /// None if the rectangle lies outside.
    pub pixels: Option<Pixels<'static>>,
    /// Where in the rectangle the pixels begin.
    pub skipped: [u32; 2],
}

pub fn new_image(format: Format, size: Size) -> Result<Image> {
    let Size { width, height, layers, .. } = size;
    Image::new(format, size).map_err(|_| {
        out_of_memory!("there is no room for an image of {width}x{height}x{layers} texels (the limit is 4 GiB)")
    })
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
        Pixels { fields: self.fields(), ..Pixels::raw(&self.image, origin, 0, extent) }
    }

    /// Writes every sample of a block.
    pub fn store(&self, device: &mut Device, origin: [u32; 3], pixels: &Pixels<'_>, steps: &Steps) -> Result<()> {
        for sample in 0..self.image.size().samples {
            let target = Destination::raw(&self.image, origin, sample, pixels.extent);
            device.convert(pixels, Destination { fields: self.fields(), ..target }, steps)?;
        }
        Ok(())
    }

    /// Writes one value for each pixel of a block into `target`, which has the same format.
    pub fn resolve_into(
        &self,
        device: &mut Device,
        origin: [u32; 2],
        target: Destination,
        decodes_srgb: bool,
    ) -> Result<()> {
        let averaged = self.format.base.is_color().then(|| self.color_packing(decodes_srgb));
        Ok(device.resolve(&self.image, origin, target, averaged)?)
    }

    /// A block with one value for each pixel.
    pub fn resolved_pixels(&self, device: &mut Device, origin: [u32; 2], extent: Extent) -> Result<Pixels<'static>> {
        if self.image.size().samples == 1 {
            return Ok(self.pixels([origin[0], origin[1], 0], extent));
        }
        let (resolved, target) =
            Device::scratch(extent[0] as usize * self.image.format().bytes(), self.fields(), extent)?;
        self.resolve_into(device, origin, target, false).map(|()| resolved)
    }
}

/// One texel, from a pixel in the program's format. A null one is zero.
pub fn texel_of(
    device: &mut Device,
    format: &'static InternalFormat,
    client: ClientFormat,
    value: &dyn Readable,
) -> Result<Vec<u8>> {
    let texel = Surface::new(format, Size::flat(1, 1))?;
    if value.address() != 0 {
        let (bytes, rows) =
            (Bytes::Borrowed(value.bytes(client.pixel_bytes())?), Rows::tight(client.pixel_bytes(), [1; 3]));
        let pixel = Pixels { bytes, rows, fields: client.source_fields(), extent: [1; 3] };
        texel.store(device, [0; 3], &pixel, &Steps::default())?;
    }
    Ok(device.read(&texel.pixels([0; 3], [1; 3]), |rows| rows.row(0, 0).to_vec()))
}
