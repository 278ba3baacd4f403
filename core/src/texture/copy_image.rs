//! `glCopyImageSubData`: texels copied bit for bit between textures and renderbuffers.

use tepui_sampler::Target;
use tepui_sampler::compressed::BLOCK_SIDE;

use super::compressed::block_origin;
use super::image::Part;
use super::level::in_blocks;
use super::target::{check_level, parse_target};
use super::view::share_class;
use super::{Level, TextureImages};
use crate::error::Result;
use crate::format::{InternalFormat, ViewClass};
use crate::pixel::{self, Destination, Extent, Pixels, Steps};
use crate::{gl, invalid_enum, invalid_operation, invalid_value};

#[derive(Clone, Copy)]
struct Location {
    name: u32,
    target: u32,
    level: i32,
    offset: [i32; 3],
}

fn are_compatible(one: &InternalFormat, other: &InternalFormat) -> bool {
    let is_block_of = |block: &InternalFormat, texel: &InternalFormat| {
        block.codec().is_some_and(|codec| texel.view_class() == Some(ViewClass::Bits(8 * codec.block_bytes() as u32)))
    };
    share_class(one, other) || is_block_of(one, other) || is_block_of(other, one)
}

fn checked_part(target: Target, image: Level, location: Location, extent: Extent) -> Result<Part> {
    let part = Part::within(target, 0, image, location.offset, extent)?;
    if part.is_block_aligned() {
        Ok(part)
    } else {
        Err(invalid_value!("the region must be whole 4x4 blocks of a compressed image"))
    }
}

fn no_object(name: u32, is_reserved: bool) -> crate::error::GlError {
    if is_reserved {
        invalid_operation!("{name} has never been bound, so it has no image")
    } else {
        invalid_value!("{name} names no object of its target")
    }
}

impl TextureImages<'_> {
    /// This call counts the layers of a 1D array along z.
    fn image_at(&self, Location { name, target, level, .. }: Location) -> Result<(Target, Level)> {
        if target == gl::RENDERBUFFER {
            let renderbuffer = self
                .others
                .renderbuffer_image(name)
                .ok_or_else(|| no_object(name, self.others.is_renderbuffer_reserved(name)))?;
            check_level(Target::Rectangle, level)?;
            return Ok((
                Target::Texture2D,
                renderbuffer.ok_or_else(|| invalid_operation!("renderbuffer {name} has no storage"))?,
            ));
        }
        let parsed = parse_target(self.textures.features, target).ok().filter(|&target| target != Target::Buffer);
        let parsed = parsed.ok_or_else(|| {
            invalid_enum!("a target is {}, but must be GL_RENDERBUFFER or a texture's", gl::name(target))
        })?;
        let texture = self
            .textures
            .texture_named(name)
            .ok_or_else(|| no_object(name, self.textures.shared.names.lock().is_used(name)))?;
        if texture.target != parsed {
            return Err(invalid_enum!("a target is {}, which {texture} is not", gl::name(target)));
        }
        let (level, contents) = (check_level(parsed, level)?, texture.lock());
        let mut sampling = contents.parameters.sampling;
        // Only the levels matter here: an integer texture with the default filters can be copied.
        sampling.state.mip_filter = sampling.state.mip_filter.and(Some(tepui_sampler::Filter::Nearest));
        (sampling.state.min_filter, sampling.state.mag_filter) =
            (tepui_sampler::Filter::Nearest, tepui_sampler::Filter::Nearest);
        if contents.complete_levels(parsed, &sampling, self.textures.features).is_err() {
            return Err(invalid_operation!("{texture} is incomplete"));
        }
        let mut image =
            contents.image(level, None).ok_or_else(|| invalid_value!("level {level} of {texture} has no image"))?;
        image.description.size = image.surface().extent();
        Ok((parsed, image))
    }

    fn copy_image(&mut self, source: Location, destination: Location, size: [i32; 3]) -> Result<()> {
        let extent = pixel::extent(size)?;
        let ((from_target, from), (to_target, to)) = (self.image_at(source)?, self.image_at(destination)?);
        let (from_description, to_description) = (from.description, to.description);
        let from = checked_part(from_target, from, source, extent)?;
        let units = if from.image.blocks.is_some() { in_blocks(extent) } else { extent };
        let to_extent = std::array::from_fn(|axis| match to.blocks {
            // The last block may hang over the image's edge.
            Some(_) if axis < 2 => {
                let (room, whole) = (
                    to_description.size[axis].saturating_sub(destination.offset[axis] as u32),
                    units[axis] * BLOCK_SIDE,
                );
                if whole.saturating_sub(room) < BLOCK_SIDE { whole.min(room) } else { whole }
            }
            _ => units[axis],
        });
        let to = checked_part(to_target, to, destination, to_extent)?;
        if !are_compatible(from_description.format, to_description.format)
            || from_description.samples != to_description.samples
        {
            let [from, to] = [from_description, to_description].map(|description| gl::name(description.format.name));
            return Err(invalid_operation!(
                "the images are {from} and {to}, but must have compatible formats and equal samples"
            ));
        }

        let [(from_image, from_origin), (to_image, to_origin)] = [&from, &to].map(|part| match &part.image.blocks {
            Some(blocks) => (blocks, block_origin(part.origin)),
            None => (&part.image.image, part.origin),
        });
        for sample in 0..to_image.size().samples {
            let texels = Pixels::raw(from_image, from_origin, sample, units);
            self.transfer.device.convert(
                &texels,
                Destination::raw(to_image, to_origin, sample, units),
                &Steps::default(),
            )?;
        }
        to.image.decode_blocks(self.transfer.device, to.origin, to.extent)
    }

    /// `glCopyImageSubData`
    #[expect(clippy::too_many_arguments, reason = "the C signature")]
    pub fn copy_image_sub_data(
        &mut self,
        from: [u32; 2],
        from_level: i32,
        from_offset: [i32; 3],
        to: [u32; 2],
        to_level: i32,
        to_offset: [i32; 3],
        size: [i32; 3],
    ) -> Result<()> {
        let location = |[name, target]: [u32; 2], level, offset| Location { name, target, level, offset };
        self.copy_image(location(from, from_level, from_offset), location(to, to_level, to_offset), size)
    }
}
