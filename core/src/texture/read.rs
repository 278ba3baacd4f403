//! `glGetTexImage` and its compressed, direct and partial forms.

use tepui_sampler::Target;

use super::compressed::block_origin;
use super::image::Part;
use super::level::in_blocks;
use super::target::{Form, check_level, dimensions, is_multisample};
use super::{Select, TextureImages};
use crate::error::Result;
use crate::pixel::{self, ClientFormat, Destination, Pixels, Request, Rows, Steps, Writable};
use crate::{invalid_operation, invalid_value};

/// The offset and size of a part of a level.
type Window = Option<[[i32; 3]; 2]>;

impl TextureImages<'_> {
    /// The part, if the level has an image, and the dimensions that the pixel store state sees.
    fn part_to_read(&mut self, select: Select, level: i32, window: Window) -> Result<(Option<Part>, usize)> {
        let takes = |target, form| {
            target != Target::Buffer
                && !is_multisample(target)
                && form != Form::Proxy
                && (target, form) != (Target::Cube, Form::Whole)
        };
        let selected = self.textures.select(select, &takes)?;
        let (texture, target) = (&selected.texture, selected.texture.target);
        let (level, contents) = (check_level(target, level)?, texture.lock());
        let is_whole_cube = target == Target::Cube && selected.face().is_none();
        let mut image = contents.image(level, selected.face());
        if is_whole_cube && image.is_none() {
            // One face can be read even if the others are unlike it.
            let face = window
                .filter(|[_, size]| size[2] == 1)
                .and_then(|[offset, _]| contents.level(level, usize::try_from(offset[2]).ok().filter(|&z| z < 6)?));
            let mut face = face
                .cloned()
                .ok_or_else(|| invalid_operation!("level {level} of {texture} does not have six like faces"))?;
            face.description.size[2] = 6;
            image = Some(face);
        }
        let part = match (image, window) {
            (Some(image), Some([offset, size])) => {
                Some(Part::within(target, level, image, offset, pixel::extent(size)?)?)
            }
            (None, Some([offset, size])) if offset != [0; 3] || !pixel::extent(size)?.contains(&0) => {
                return Err(invalid_value!("level {level} of {texture} has no image, so the region lies outside it"));
            }
            (image, _) => image.map(|image| Part::whole(level, image)),
        };
        Ok((part, dimensions(target) + usize::from(is_whole_cube)))
    }

    pub fn get_tex_image(
        &mut self,
        select: Select,
        level: i32,
        window: Window,
        layout: [u32; 2],
        output: &mut dyn Writable,
    ) -> Result<()> {
        let (part, dimensions) = self.part_to_read(select, level, window)?;
        let format = ClientFormat::parse(self.textures.features, layout[0], layout[1])?;
        let Some(part) = part else { return Ok(()) };
        format.check_reads(part.image.description.format)?;
        let request = Request { format, extent: part.extent, dimensions, origin: [0; 2], top_down: false };
        self.transfer.pack(
            Some(&part.image.surface().pixels(part.origin, part.extent)),
            &Steps::default(),
            &request,
            output,
        )
    }

    pub fn get_compressed_tex_image(
        &mut self,
        select: Select,
        level: i32,
        window: Window,
        output: &mut dyn Writable,
    ) -> Result<()> {
        let (part, dimensions) = self.part_to_read(select, level, window)?;
        let found = part.as_ref().and_then(|part| Some((part, part.image.blocks.as_ref()?)));
        let (part, blocks) = found.ok_or_else(|| invalid_operation!("level {level} has no compressed image"))?;
        if !part.is_block_aligned() {
            return Err(invalid_value!("the region must be whole 4x4 blocks of a compressed image"));
        }
        let data = Pixels::raw(blocks, block_origin(part.origin), 0, in_blocks(part.extent));
        let span = self.transfer.modes.packing().compressed_span(blocks.format().bytes(), data.extent, dimensions)?;
        let Some((bytes, offset)) = self.transfer.output_bytes(output, span.length, 1)? else { return Ok(()) };
        let rows = Rows { start: span.rows.start + offset, ..span.rows };
        Ok(self.transfer.device.convert(
            &data,
            Destination { bytes, rows, fields: data.fields, extent: data.extent },
            &Steps::default(),
        )?)
    }
}
