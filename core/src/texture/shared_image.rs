//! Images that EGL moves between objects: one that textures and renderbuffers of any context can have in common, and
//! a pbuffer's, which a texture borrows.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use tepui_sampler::{Image, Target};

use super::level::Description;
use super::{Level, Select, Shared, Texture, TextureImages};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::gl;
use crate::pixel::Surface;

pub struct SharedImage(Level);

impl SharedImage {
    pub fn level(&self) -> Level {
        self.0.clone()
    }
}

pub enum ExportError {
    /// There is no such object, or it is of the wrong kind.
    Object,
    Level,
}

/// A pbuffer's colour buffer, while a texture has it.
pub struct TextureLoan {
    texture: Weak<Texture>,
    group: Weak<Shared>,
    image: Image,
}

impl TextureLoan {
    /// Deleting the texture, or defining it again, ends the loan.
    fn borrower(&self) -> Option<Arc<Texture>> {
        let texture = self.texture.upgrade().filter(|texture| !texture.is_deleted.load(Ordering::Relaxed))?;
        let has_it = texture.lock().level(0, 0).is_some_and(|level| level.image.is_same(&self.image));
        has_it.then_some(texture)
    }

    pub fn is_running(&self) -> bool {
        self.borrower().is_some()
    }

    /// Leaves the texture with no images.
    pub fn end(self) {
        let (Some(texture), Some(group)) = (self.borrower(), self.group.upgrade()) else { return };
        texture.lock().replace_levels(&[]);
        group.note_storage_change();
    }
}

fn level_over(Surface { image, format }: Surface, has_alpha: bool) -> Level {
    let name = match format.name {
        gl::RGBA8 if !has_alpha => gl::RGB8,
        gl::SRGB8_ALPHA8 if !has_alpha => gl::SRGB8,
        gl::RGB10_A2 if !has_alpha => gl::RGB10,
        gl::RGBA16F if !has_alpha => gl::RGB16F,
        name => name,
    };
    let (format, size) = (InternalFormat::named(name).unwrap_or(format), image.size());
    let description = Description::new(format, [size.width, size.height, 1]);
    Level { description, image: image.reinterpreted(format.storage).unwrap_or(image), blocks: None, twins: None }
}

impl TextureImages<'_> {
    /// Makes a pbuffer's colour buffer the images of the bound 2D texture.
    pub fn borrow_pictures(
        &mut self,
        (pictures, drawn): (Vec<Surface>, usize),
        has_alpha: bool,
        has_levels: bool,
    ) -> Result<TextureLoan> {
        let selected = self.textures.select(Select::Target(gl::TEXTURE_2D), &|_, _| true)?;
        let mut contents = selected.texture.lock_mutable()?;
        let levels: Vec<Level> = pictures.into_iter().map(|picture| level_over(picture, has_alpha)).collect();
        contents.replace_levels(&levels);
        contents.is_aliased = true;
        self.textures.storage_changed();
        if has_levels {
            self.image_changed(&selected, &mut contents, drawn)?;
        }
        let (texture, group) = (Arc::downgrade(&selected.texture), Arc::downgrade(&self.textures.shared));
        Ok(TextureLoan { texture, group, image: levels[0].image.clone() })
    }

    /// `target` is 2D, 3D, a cube face or `GL_RENDERBUFFER`.
    pub fn share_image(
        &mut self,
        target: u32,
        name: u32,
        level: i32,
        slice: i32,
    ) -> std::result::Result<SharedImage, ExportError> {
        if target == gl::RENDERBUFFER {
            let image = self.others.renderbuffer_image(name).flatten();
            return image.filter(|image| image.description.samples == 0).map(SharedImage).ok_or(ExportError::Object);
        }
        let (wanted, face, layer) = match target {
            gl::TEXTURE_2D => (Target::Texture2D, 0, 0),
            gl::TEXTURE_3D => (Target::Texture3D, 0, slice as u32),
            face => (Target::Cube, face - gl::TEXTURE_CUBE_MAP_POSITIVE_X, face - gl::TEXTURE_CUBE_MAP_POSITIVE_X),
        };
        let texture =
            self.textures.texture_named(name).filter(|texture| texture.target == wanted).ok_or(ExportError::Object)?;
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
        let texture = self.textures.select(Select::Target(target), &|_, _| true)?.texture;
        let mut contents = texture.lock_mutable()?;
        contents.replace_levels(std::slice::from_ref(&image.0));
        contents.is_aliased = true;
        self.textures.storage_changed();
        Ok(())
    }
}
