//! The GL side of EGL images: one 2D image that textures and renderbuffers of any context can have in common.

use tepui_sampler::Target;

use super::{Level, Select};
use crate::error::Result;
use crate::{Context, gl};

pub struct SharedImage(Level);

pub enum ExportError {
    /// There is no such object, or it is of the wrong kind.
    Object,
    Level,
}

impl Context {
    /// `target` is 2D, 3D, a cube face or `GL_RENDERBUFFER`.
    pub fn export_image(
        &mut self,
        target: u32,
        name: u32,
        level: i32,
        slice: i32,
    ) -> std::result::Result<SharedImage, ExportError> {
        self.finish();
        if target == gl::RENDERBUFFER {
            let image = self.renderbuffer_named(name).and_then(|renderbuffer| renderbuffer.image());
            return image.filter(|image| image.description.samples == 0).map(SharedImage).ok_or(ExportError::Object);
        }
        let (wanted, face, layer) = match target {
            gl::TEXTURE_2D => (Target::Texture2D, 0, 0),
            gl::TEXTURE_3D => (Target::Texture3D, 0, slice as u32),
            face => (Target::Cube, face - gl::TEXTURE_CUBE_MAP_POSITIVE_X, face - gl::TEXTURE_CUBE_MAP_POSITIVE_X),
        };
        let texture = self.texture_named(name).filter(|texture| texture.target == wanted).ok_or(ExportError::Object)?;
        let mut contents = texture.lock();
        let missing = if level == 0 { ExportError::Object } else { ExportError::Level };
        let whole = contents.level(level as u32 as usize, face as usize).ok_or(missing)?;
        if layer >= whole.image.size().layers || whole.description.border != 0 {
            return Err(ExportError::Object);
        }
        let mut image = whole.layers(layer..layer + 1);
        image.description.size[2] = 1;
        contents.is_aliased = true;
        Ok(SharedImage(image))
    }

    pub fn import_texture_image(&mut self, target: u32, image: &SharedImage) -> Result<()> {
        gl::one_of("target", target, &[gl::TEXTURE_2D])?;
        let texture = self.select(Select::Target(target), &|_, _| true)?.texture;
        let mut contents = texture.lock_mutable()?;
        contents.replace_levels(std::slice::from_ref(&image.0));
        contents.is_aliased = true;
        self.storage_changed();
        Ok(())
    }

    pub fn import_renderbuffer_image(&mut self, target: u32, image: &SharedImage) -> Result<()> {
        self.bound_renderbuffer(target)?.set_image(image.0.clone());
        self.storage_changed();
        Ok(())
    }
}
