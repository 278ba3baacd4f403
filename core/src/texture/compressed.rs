//! `glCompressedTexImage` and `glCompressedTexSubImage`, and keeping blocks and decoded texels in step.

use tepui_sampler::compressed::{BLOCK_SIDE, Codec};

use super::image::{Part, check_format_suits};
use super::level::{compressed_bytes, in_blocks};
use super::target::{Form, is_proxy};
use super::{ImageCall, InternalFormat, Level, Region};
use crate::error::Result;
use crate::pixel::{Extent, Fields, Pixels, Readable, Rows, Shape, Source, Steps, write_block};
use crate::{Context, gl, invalid_enum, invalid_operation, invalid_value};

const SIDE: usize = BLOCK_SIDE as usize;

pub(super) fn block_origin([x, y, z]: [u32; 3]) -> [u32; 3] {
    [x / BLOCK_SIDE, y / BLOCK_SIDE, z]
}

impl Level {
    /// Decodes the blocks under a block-aligned part of the image.
    pub(super) fn decode_blocks(&self, origin: [u32; 3], extent: Extent) {
        let (Some(codec), Some(blocks)) = (self.description.format.codec(), &self.blocks) else { return };
        let ([across, down, layers], tile_row) = (in_blocks(extent), SIDE * codec.texel_bytes());
        let (mut bytes, block_bytes) = self.image.memory().write_from(blocks.memory());
        let block_rows = Rows::of_image(blocks, block_origin(origin), across);
        let rows = Rows::of_image(&self.image, origin, extent[0]);
        let decode_strip = |y: u32, z: u32, strip: &mut [u8]| {
            let mut tile = [0; 128];
            for (x, block) in block_bytes[block_rows.row(y, z)].chunks_exact(codec.block_bytes()).enumerate() {
                codec.decode(block, &mut tile);
                let width = tile_row.min(rows.row_bytes - x * tile_row);
                for (row, texels) in strip.chunks_mut(self.image.pitch()).zip(tile.chunks(tile_row)) {
                    row[x * tile_row..][..width].copy_from_slice(&texels[..width]);
                }
            }
        };
        // A strip is the rows of one row of blocks; the last may be short.
        let strips = |height: u32| Rows {
            row_bytes: (height as usize).saturating_sub(1) * self.image.pitch() + rows.row_bytes,
            row_step: rows.row_step * SIDE as isize,
            ..rows
        };
        let (whole, rest) = (extent[1] / BLOCK_SIDE, extent[1] % BLOCK_SIDE);
        if across != 0 {
            strips(BLOCK_SIDE).fill(&mut bytes, [across, whole, layers], &decode_strip);
            (0..layers)
                .filter(|_| whole < down)
                .for_each(|z| decode_strip(whole, z, &mut bytes[strips(rest).row(whole, z)]));
        }
    }

    /// Compresses a block-aligned part of the image, and leaves in it what the blocks decode to.
    pub(super) fn encode_blocks(&self, origin: [u32; 3], extent: Extent) {
        let (Some(codec), Some(blocks)) =
            (self.description.format.codec().filter(|codec| codec.can_encode()), &self.blocks)
        else {
            return;
        };
        let (rows, texel_bytes) = (Rows::of_image(&self.image, origin, extent[0]), codec.texel_bytes());
        let ((mut target, bytes), block_extent) = (blocks.memory().write_from(self.image.memory()), in_blocks(extent));
        Rows::of_image(blocks, block_origin(origin), block_extent[0]).fill(&mut target, block_extent, &|y, z, row| {
            let mut tile = [0; 128];
            for (x, block) in row.chunks_exact_mut(codec.block_bytes()).enumerate() {
                for (index, texel) in tile.chunks_exact_mut(texel_bytes).take(SIDE * SIDE).enumerate() {
                    // Past the image's edge, the last texel is repeated.
                    let row = &bytes[rows.row((y * BLOCK_SIDE + (index / SIDE) as u32).min(extent[1] - 1), z)];
                    let column = (x * SIDE + index % SIDE).min(extent[0] as usize - 1);
                    texel.copy_from_slice(&row[column * texel_bytes..][..texel_bytes]);
                }
                codec.encode(&tile, block);
            }
        });
        drop((target, bytes));
        self.decode_blocks(origin, extent);
    }
}

impl Part {
    pub(super) fn store_blocks(&self, data: &Pixels<'_>) -> Result<()> {
        let Some(blocks) = &self.image.blocks else { return Ok(()) };
        let fields = Fields::raw(blocks.format().bytes());
        write_block(
            blocks,
            fields,
            block_origin(self.origin),
            0,
            &Pixels { fields, ..data.clone() },
            &Steps::default(),
        )?;
        self.image.decode_blocks(self.origin, self.extent);
        Ok(())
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
        self.define_image(&selected, level, description, data, |_, part, data| part.store_blocks(&data))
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
            context.prepare_to_write(&mut contents, &mut part);
            part.store_blocks(&data)?;
            context.image_changed(&selected, &mut contents, part.level)
        })
    }
}
