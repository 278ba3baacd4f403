//! `glCompressedTexImage` and `glCompressedTexSubImage`, and keeping blocks and decoded texels in step.

use tepui_sampler::compressed::{BLOCK_SIDE, Codec};

use super::image::{Part, check_format_suits};
use super::level::{compressed_bytes, in_blocks};
use super::target::{Form, is_proxy};
use super::{ImageCall, InternalFormat, Level, Region};
use crate::error::Result;
use crate::pixel::{Destination, Device, Extent, Pixels, Readable, Shape, Source, Steps};
use crate::{Context, gl, invalid_enum, invalid_operation, invalid_value};

pub(super) fn block_origin([x, y, z]: [u32; 3]) -> [u32; 3] {
    [x / BLOCK_SIDE, y / BLOCK_SIDE, z]
}

impl Level {
    /// Decodes the blocks under a block-aligned part of the image.
    pub(super) fn decode_blocks(&self, device: &mut Device, origin: [u32; 3], extent: Extent) -> Result<()> {
        let (Some(codec), Some(blocks)) = (self.description.format.codec(), &self.blocks) else { return Ok(()) };
        let blocks = Pixels::raw(blocks, block_origin(origin), 0, in_blocks(extent));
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

impl Context {
    fn compressed_format(&self, name: u32) -> Result<(&'static InternalFormat, Codec)> {
        let format = InternalFormat::find(self.features, name).and_then(|format| Some((format, format.codec()?)));
        format
            .ok_or_else(|| invalid_enum!("the format is {}, but must be a specific compressed format", gl::name(name)))
    }

    fn compressed_shape(&self, format: u32, dimensions: usize, extent: Extent, image_size: i32) -> Result<Shape> {
        let codec = self.compressed_format(format)?.1;
        let expected = compressed_bytes(codec, extent);
        if u64::try_from(image_size) != Ok(expected) {
            return Err(invalid_value!("imageSize is {image_size}, but this image takes {expected} bytes"));
        }
        Ok(Shape::Compressed { block_bytes: codec.block_bytes(), extent: in_blocks(extent), dimensions })
    }

    pub fn compressed_tex_image(&mut self, call: ImageCall, image_size: i32, data: &dyn Readable) -> Result<()> {
        if is_proxy(self.features, call.target) {
            return self.compressed_tex_image_from(&call, image_size, Source::Pointer(data));
        }
        let shape = |c: &Self| {
            c.compressed_shape(call.internal_format, call.dimensions, Self::listed_extent(call.size)?, image_size)
        };
        self.with_pixels(data, shape, move |context, source| {
            context.compressed_tex_image_from(&call, image_size, source)
        })
    }

    fn compressed_tex_image_from(&mut self, call: &ImageCall, image_size: i32, source: Source<'_>) -> Result<()> {
        let (selected, level) = self.select_for_image(call, true)?;
        let target = selected.texture.target;
        let description = self.describe(call, target, self.compressed_format(call.internal_format)?.0)?;
        let shape = self.compressed_shape(call.internal_format, call.dimensions, description.size, image_size)?;
        if selected.form == Form::Proxy {
            self.set_proxy(target, level, description);
            return Ok(());
        }
        description.check_limits(target, level)?;
        let data = self.unpack(source, shape)?;
        self.define_image(&selected, level, description, data, |context, part, data| {
            part.store_blocks(&mut context.device, data)
        })
    }

    pub fn compressed_tex_sub_image(
        &mut self,
        region: Region,
        format: u32,
        image_size: i32,
        data: &dyn Readable,
    ) -> Result<()> {
        let shape =
            |c: &Self| c.compressed_shape(format, region.dimensions, Self::listed_extent(region.size)?, image_size);
        self.with_pixels(data, shape, move |context, source| {
            let selected = context.select_for_region(&region)?;
            check_format_suits(selected.texture.target, context.compressed_format(format)?.0)?;
            let mut contents = selected.texture.lock();
            let mut part = Part::find(&selected, &contents, region.level, region.offset, region.size)?;
            let shape = context.compressed_shape(format, region.dimensions, part.extent, image_size)?;
            let own = part.image.description.format.name;
            if own != format || own == gl::ETC1_RGB8_OES {
                return Err(invalid_operation!(
                    "format is {}, which cannot update a {} image",
                    gl::name(format),
                    gl::name(own)
                ));
            }
            part.check_block_alignment()?;
            let Some(data) = context.unpack(source, shape)? else { return Ok(()) };
            context.prepare_to_write(&mut contents, &mut part, true)?;
            part.store_blocks(&mut context.device, data)?;
            context.image_changed(&selected, &mut contents, part.level)
        })
    }
}
