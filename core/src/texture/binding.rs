//! Texture names, and binding textures to units.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::target::{parse_target, target_name};
use super::{Target, Texture, Textures};
use crate::debug::Label;
use crate::error::{Result, non_negative};
use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS as UNITS;
use crate::{Dirty, Feature, gl, invalid_enum, invalid_operation};

/// The units of a multi-bind call.
pub(super) fn unit_range(first: u32, count: i32) -> Result<std::ops::Range<usize>> {
    let end = first as usize + non_negative("count", count)?;
    if end > UNITS {
        return Err(invalid_operation!("first + count is {end}, but there are {UNITS} texture units"));
    }
    Ok(first as usize..end)
}

/// Textures that were bound lately, by their names. Binding one again takes no lock and counts no reference.
pub(super) struct Unbound([Option<Arc<Texture>>; 64]);

impl Default for Unbound {
    fn default() -> Self {
        Self([const { None }; _])
    }
}

impl Unbound {
    #[inline]
    fn place(&mut self, name: u32) -> &mut Option<Arc<Texture>> {
        let place = name as usize % self.0.len();
        &mut self.0[place]
    }

    #[inline]
    fn keep(&mut self, texture: Option<Arc<Texture>>) {
        if let Some(texture) = texture.filter(|texture| !texture.is_deleted.load(Ordering::Relaxed)) {
            let place = self.place(texture.name);
            *place = Some(texture);
        }
    }

    pub fn forget_deleted(&mut self) {
        for place in &mut self.0 {
            place.take_if(|texture| texture.is_deleted.load(Ordering::Relaxed));
        }
    }
}

impl Textures {
    /// `glActiveTexture`
    pub fn active_texture(&mut self, texture: u32) -> Result<()> {
        let unit = texture.wrapping_sub(gl::TEXTURE0) as usize;
        if unit >= UNITS {
            return Err(invalid_enum!("texture is {texture:#x}, but must be GL_TEXTURE0 plus less than {UNITS}"));
        }
        self.active = unit;
        Ok(())
    }

    pub fn generate_texture(&mut self) -> u32 {
        self.shared.names.lock().generate()
    }

    pub fn create_textures(&mut self, target: u32, count: i32) -> Result<Vec<u32>> {
        let (target, count) = (parse_target(self.features, target)?, non_negative("n", count)?);
        let mut names = self.shared.names.lock();
        Ok((0..count).map(|_| names.create(|name| Arc::new(Texture::new(name, target, self.features)))).collect())
    }

    /// Frees the name, and takes the texture from the units.
    pub fn remove(&mut self, name: u32) -> Option<Arc<Texture>> {
        let texture = self.shared.names.lock().remove(name)?;
        texture.is_deleted.store(true, Ordering::Relaxed);
        self.unbound.place(name).take();
        for unit in &mut self.units {
            unit.textures[texture.target as usize].take_if(|bound| Arc::ptr_eq(bound, &texture));
        }
        self.parameters_changed();
        Some(texture)
    }

    /// `glIsTexture{,EXT}`
    pub fn is_texture(&mut self, texture: u32) -> bool {
        self.texture_named(texture).is_some()
    }

    pub fn texture_label(&self, name: u32) -> Option<Label> {
        self.texture_named(name).map(|texture| texture.label.clone())
    }

    /// `glBindTexture`
    #[inline(always)]
    pub fn bind_texture(&mut self, target: u32, name: u32) -> Result<()> {
        let target = parse_target(self.features, target)?;
        let is_wanted = |texture: &Texture| {
            (texture.name, texture.target) == (name, target) && !texture.is_deleted.load(Ordering::Relaxed)
        };
        if self.units[self.active].textures[target as usize].as_deref().map_or(name == 0, is_wanted) {
            return Ok(());
        }
        let texture = match self.unbound.place(name).take_if(|texture| is_wanted(texture)) {
            None if name != 0 => Some(self.texture_to_bind(target, name)?),
            found => found,
        };
        let old = std::mem::replace(&mut self.units[self.active].textures[target as usize], texture);
        self.unbound.keep(old);
        self.changes.set(Dirty::TEXTURES);
        Ok(())
    }

    fn texture_to_bind(&self, target: Target, name: u32) -> Result<Arc<Texture>> {
        let mut names = self.shared.names.lock();
        if !self.features.has(Feature::UNGENERATED_NAMES) && !names.is_used(name) {
            return Err(invalid_operation!("texture is {name}, but a core context needs a name from glGenTextures"));
        }
        let texture = names.lookup_or_insert_with(name, || Arc::new(Texture::new(name, target, self.features)));
        if texture.target != target {
            let [own, asked] = [texture.target, target].map(|target| gl::name(target_name(target)));
            return Err(invalid_operation!("{texture} is a {own}, and cannot be bound to {asked}"));
        }
        Ok(Arc::clone(texture))
    }

    /// `glBindTextureUnit`
    pub fn bind_texture_unit(&mut self, unit: u32, name: u32) -> Result<()> {
        let unit = crate::error::below("unit", unit, UNITS)?;
        if name == 0 {
            self.units[unit].textures = Default::default();
        } else {
            let texture = self.existing_texture(name)?;
            let target: Target = texture.target;
            self.units[unit].textures[target as usize] = Some(texture);
        }
        self.changes.set(Dirty::TEXTURES);
        Ok(())
    }

    /// A bad name is reported after the others have been bound.
    pub fn bind_textures(&mut self, first: u32, count: i32, name_at: impl Fn(usize) -> Result<u32>) -> Result<()> {
        let units = unit_range(first, count)?.enumerate();
        units.map(|(index, unit)| self.bind_texture_unit(unit as u32, name_at(index)?)).fold(Ok(()), Result::and)
    }
}
