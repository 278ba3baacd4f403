//! `glCopyTexImage` and `glCopyTexSubImage`: from the read framebuffer into a texture.

use super::image::{Part, check_encodable};
use super::{ImageCall, Region, TextureImages, es};
use crate::error::Result;
use crate::format::{Base, InternalFormat};
use crate::pixel::{Class, Readout};
use crate::{Feature, gl, invalid_enum, invalid_operation};

impl TextureImages<'_> {
    fn source_of_copy(&mut self, format: &InternalFormat, corner: [i32; 2], size: [u32; 2]) -> Result<Readout> {
        let class = match format.base {
            Base::Depth => Class::Depth,
            Base::Stencil => Class::Stencil,
            Base::DepthStencil => Class::DepthStencil,
            _ if format.is_integer() => Class::Integer,
            _ => Class::Color,
        };
        check_encodable(format)?;
        let readout = self.others.read(self.transfer.device, class, corner, size)?;
        if !self.textures.features.has(Feature::PIXEL_CONVERSIONS) {
            es::check_copy(readout.format, format)?;
        } else if format.is_integer() && readout.format.encoding() != format.encoding() {
            let [from, to] = [readout.format.name, format.name].map(gl::name);
            return Err(invalid_operation!(
                "the read buffer is {from} and the texture {to}, but both must be signed or unsigned"
            ));
        }
        Ok(readout)
    }

    fn store_copy(&mut self, part: &Part, readout: &Readout) -> Result<()> {
        let origin = [part.origin[0] + readout.skipped[0], part.origin[1] + readout.skipped[1], part.origin[2]];
        if let Some(pixels) = &readout.pixels {
            part.image.surface().store(self.transfer.device, origin, pixels, &self.transfer.modes.steps())?;
        }
        part.image.encode_blocks(self.transfer.device, part.origin, part.extent)
    }

    fn copy_tex_image(&mut self, call: ImageCall, corner: [i32; 2]) -> Result<()> {
        let (selected, level) = self.select_for_image(&call, false)?;
        let format =
            InternalFormat::find(self.textures.features, call.internal_format).filter(|_| call.internal_format > 4);
        let format = format.ok_or_else(|| {
            invalid_enum!("internalformat is {}, which is no internal format", gl::name(call.internal_format))
        })?;
        let description = self.describe(&call, selected.texture.target, format)?;
        description.check_limits(selected.texture.target, level)?;
        let readout = self.source_of_copy(format, corner, [description.size[0], description.size[1]])?;
        if !self.textures.features.has(Feature::PIXEL_CONVERSIONS) {
            es::check_copied_sizes(readout.format, format)?;
        }
        self.define_image(&selected, level, description, Some(readout), |context, part, readout| {
            context.store_copy(part, &readout)
        })
    }

    fn copy_tex_sub_image(&mut self, region: Region, corner: [i32; 2]) -> Result<()> {
        let selected = self.select_for_region(&region)?;
        // The texture may be attached to the read framebuffer, so it is not locked while that is read.
        let mut part = Part::find(&selected, &selected.texture.lock(), region.level, region.offset, region.size)?;
        part.check_block_alignment()?;
        let readout = self.source_of_copy(part.image.description.format, corner, [part.extent[0], part.extent[1]])?;
        let mut contents = selected.texture.lock();
        part = Part::find(&selected, &contents, region.level, region.offset, region.size)?;
        self.store_copy(&part, &readout)?;
        self.image_changed(&selected, &mut contents, part.level)
    }

    /// `glCopyTexImage{1,2}D`
    pub fn copy_tex_image_nd<const N: usize>(
        &mut self,
        target: u32,
        level: i32,
        internal_format: u32,
        corner: [i32; 2],
        size: [i32; N],
        border: i32,
    ) -> Result<()> {
        self.copy_tex_image(ImageCall::new(target, level, internal_format, size, border), corner)
    }

    /// `glCopyTexSubImage{1,2}D`
    pub fn copy_tex_sub_image_nd<const N: usize>(
        &mut self,
        target: u32,
        level: i32,
        offset: [i32; N],
        corner: [i32; 2],
        size: [i32; N],
    ) -> Result<()> {
        self.copy_tex_sub_image(Region::new(super::Select::Target(target), level, offset, size), corner)
    }

    /// `glCopyTextureSubImage{1,2}D`
    pub fn copy_texture_sub_image_nd<const N: usize>(
        &mut self,
        texture: u32,
        level: i32,
        offset: [i32; N],
        corner: [i32; 2],
        size: [i32; N],
    ) -> Result<()> {
        self.copy_tex_sub_image(Region::new(super::Select::Name(texture), level, offset, size), corner)
    }

    /// `glCopyTexSubImage3D{,OES}`
    pub fn copy_tex_sub_image_3d(
        &mut self,
        target: u32,
        level: i32,
        offset: [i32; 3],
        corner: [i32; 2],
        size: [i32; 2],
    ) -> Result<()> {
        self.copy_tex_sub_image(
            Region::new(super::Select::Target(target), level, offset, [size[0], size[1], 1]),
            corner,
        )
    }

    /// `glCopyTextureSubImage3D`
    pub fn copy_texture_sub_image_3d(
        &mut self,
        texture: u32,
        level: i32,
        offset: [i32; 3],
        corner: [i32; 2],
        size: [i32; 2],
    ) -> Result<()> {
        self.copy_tex_sub_image(Region::new(super::Select::Name(texture), level, offset, [size[0], size[1], 1]), corner)
    }
}
