//! `glCompressedTexImage` and `glCompressedTexSubImage`, and keeping blocks and decoded texels in step.

use tepui_sampler::compressed::{BLOCK_SIDE, Codec};

use super::image::{Part, check_format_suits};
use super::level::{compressed_bytes, in_blocks};
use super::target::Form;
use super::{ImageCall, Level, Region, TextureImages};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::pixel::{Destination, Device, Extent, Pixels, Shape, Source, Steps};
use crate::{Features, gl, invalid_enum, invalid_operation, invalid_value};

pub(super) fn block_origin([x, y, z]: [u32; 3]) -> [u32; 3] {
    [x / BLOCK_SIDE, y / BLOCK_SIDE, z]
}

impl Level {
    /// Decodes the blocks under a block-aligned part of the image, for its views too.
    pub(super) fn decode_blocks(&self, device: &mut Device, origin: [u32; 3], extent: Extent) -> Result<()> {
        let (Some(codec), Some(blocks)) = (self.description.format.codec(), &self.blocks) else { return Ok(()) };
        let blocks = Pixels::raw(blocks, block_origin(origin), 0, in_blocks(extent));
        for (codec, twin) in self.twins.iter().flat_map(|twins| twins.beside(codec, self.image.size().layers)) {
            device.decode_blocks(codec, &blocks, Destination::raw(&twin, origin, 0, extent))?;
        }
        Ok(device.decode_blocks(codec, &blocks, Destination::raw(&self.image, origin, 0, extent))?)
    }

    /// Compresses a block-aligned part of the image, and leaves in it what the blocks decode to.
    pub(super) fn encode_blocks(&self, device: &mut Device, origin: [u32; 3], extent: Extent) -> Result<()> {
        let codec = self.description.format.codec().filter(|codec| codec.can_encode());
        let (Some(codec), Some(blocks)) = (codec, &self.blocks) else { return Ok(()) };
        let blocks = Destination::raw(blocks, block_origin(origin), 0, in_blocks(extent));
        device.encode_blocks(codec, &Pixels::raw(&self.image, origin, 0, extent), blocks)?;
        self.decode_blocks(device, origin, extent)
    }
}

impl Part {
    pub(super) fn store_blocks(&self, device: &mut Device, data: Pixels<'_>) -> Result<()> {
        let Some(blocks) = &self.image.blocks else { return Ok(()) };
        let target = Destination::raw(blocks, block_origin(self.origin), 0, data.extent);
        device.convert(&Pixels { fields: target.fields, ..data }, target, &Steps::default())?;
        self.image.decode_blocks(device, self.origin, self.extent)
    }
}

fn compressed_format(features: Features, name: u32) -> Result<(&'static InternalFormat, Codec)> {
    let format = InternalFormat::find(features, name).and_then(|format| Some((format, format.codec()?)));
    format.ok_or_else(|| invalid_enum!("the format is {}, but must be a specific compressed format", gl::name(name)))
}

pub fn compressed_shape(
    features: Features,
    format: u32,
    dimensions: usize,
    extent: Extent,
    image_size: i32,
) -> Result<Shape> {
    let codec = compressed_format(features, format)?.1;
    let expected = compressed_bytes(codec, extent);
    if u64::try_from(image_size) != Ok(expected) {
        return Err(invalid_value!("imageSize is {image_size}, but this image takes {expected} bytes"));
    }
    Ok(Shape::Compressed { block_bytes: codec.block_bytes(), extent: in_blocks(extent), dimensions })
}

impl TextureImages<'_> {
    pub(crate) fn compressed_tex_image_from(
        &mut self,
        call: &ImageCall,
        image_size: i32,
        source: Source<'_>,
    ) -> Result<()> {
        let (selected, level) = self.select_for_image(call, true)?;
        let target = selected.texture.target;
        let description =
            self.describe(call, target, compressed_format(self.textures.features, call.internal_format)?.0)?;
        let shape = compressed_shape(
            self.textures.features,
            call.internal_format,
            call.dimensions,
            description.size,
            image_size,
        )?;
        if selected.form == Form::Proxy {
            self.set_proxy(target, level, description);
            return Ok(());
        }
        description.check_limits(target, level)?;
        let data = self.transfer.unpack(source, shape)?;
        self.define_image(&selected, level, description, data, |context, part, data| {
            part.store_blocks(context.transfer.device, data)
        })
    }

    pub fn compressed_tex_sub_image_from(
        &mut self,
        region: Region,
        format: u32,
        image_size: i32,
        source: Source<'_>,
    ) -> Result<()> {
        let selected = self.select_for_region(&region)?;
        check_format_suits(selected.texture.target, compressed_format(self.textures.features, format)?.0)?;
        let mut contents = selected.texture.lock();
        let mut part = Part::find(&selected, &contents, region.level, region.offset, region.size)?;
        let shape = compressed_shape(self.textures.features, format, region.dimensions, part.extent, image_size)?;
        let own = part.image.description.format.name;
        if own != format || own == gl::ETC1_RGB8_OES {
            return Err(invalid_operation!(
                "format is {}, which cannot update a {} image",
                gl::name(format),
                gl::name(own)
            ));
        }
        part.check_block_alignment()?;
        let Some(data) = self.transfer.unpack(source, shape)? else { return Ok(()) };
        self.prepare_to_write(&mut contents, &mut part, true)?;
        part.store_blocks(self.transfer.device, data)?;
        self.image_changed(&selected, &mut contents, part.level)
    }
}
