//! A texture object.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::AtomicBool;

use parking_lot::{Mutex, MutexGuard};
use tepui_sampler::Target;

use super::buffer::BufferRange;
use super::completeness::Cache;
use super::level::{Description, Level};
use super::parameter::Parameters;
use crate::debug::Label;
use crate::error::Result;
use crate::{Features, invalid_operation};

pub struct Texture {
    pub name: u32,
    pub target: Target,
    pub label: Label,
    /// Its name is then free, and may be another texture's.
    pub(super) is_deleted: AtomicBool,
    contents: Mutex<Contents>,
}

/// The levels and layers of an immutable texture, counted in the texture that first owned them.
#[derive(Clone, Debug)]
pub struct Immutable {
    pub levels: Range<u32>,
    pub layers: Range<u32>,
    /// The first owner's number of levels.
    pub all_levels: u32,
}

pub struct Contents {
    pub(super) target: Target,
    pub(super) parameters: Parameters,
    /// By level, then by face. Each face holds the whole cube's image, which the faces that match it share.
    levels: Vec<Option<Level>>,
    pub(super) immutable: Option<Immutable>,
    pub(super) buffer: BufferRange,
    /// Views or EGL images see the same texels, so they must stay in place.
    pub(super) is_aliased: bool,
    pub(super) cache: Cache,
}

impl Texture {
    pub fn new(name: u32, target: Target, features: Features) -> Self {
        let contents = Contents {
            target,
            parameters: Parameters::new(target, features),
            levels: Vec::new(),
            immutable: None,
            buffer: BufferRange::new(features),
            is_aliased: false,
            cache: Cache::default(),
        };
        Self {
            name,
            target,
            label: Label::default(),
            is_deleted: AtomicBool::new(false),
            contents: Mutex::new(contents),
        }
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock()
    }

    pub(super) fn lock_mutable(&self) -> Result<MutexGuard<'_, Contents>> {
        let contents = self.lock();
        if contents.immutable.is_some() {
            return Err(invalid_operation!("{self} has immutable storage, whose images cannot be defined again"));
        }
        Ok(contents)
    }
}

impl fmt::Display for Texture {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "texture {}{}", self.name, self.label)
    }
}

impl Contents {
    pub fn faces(&self) -> usize {
        if self.target == Target::Cube { 6 } else { 1 }
    }

    /// For a cube map, the image has all six layers.
    pub fn level(&self, level: usize, face: usize) -> Option<&Level> {
        self.levels.get(level.checked_mul(self.faces())? + face)?.as_ref()
    }

    /// The first face that is missing or unlike face 0.
    pub fn odd_face(&self, level: usize) -> Option<usize> {
        let Some(first) = self.level(level, 0) else { return Some(0) };
        (1..self.faces())
            .find(|&face| !self.level(level, face).is_some_and(|other| other.description.matches(&first.description)))
    }

    /// One face, or the whole level; a whole cube map has a depth of 6, and exists only if its faces match.
    pub fn image(&self, level: usize, face: Option<u32>) -> Option<Level> {
        if let Some(face) = face {
            return self.level(level, face as usize).map(|cube| cube.layers(face..face + 1));
        }
        let mut whole = self.level(level, 0).filter(|_| self.odd_face(level).is_none())?.clone();
        if self.target == Target::Cube {
            whole.description.size[2] = 6;
        }
        Some(whole)
    }

    pub(super) fn set_level(&mut self, level: usize, face: usize, image: Option<Level>) {
        let index = level * self.faces() + face;
        if self.levels.len() <= index {
            self.levels.resize(index + 1, None);
        }
        self.levels[index] = image;
        self.cache.clear();
    }

    pub(super) fn set_all_faces(&mut self, level: usize, image: &Level) {
        (0..self.faces()).for_each(|face| self.set_level(level, face, Some(image.clone())));
    }

    pub(super) fn replace_levels(&mut self, levels: &[Level]) {
        self.levels.clear();
        self.cache.clear();
        levels.iter().enumerate().for_each(|(index, level)| self.set_all_faces(index, level));
    }

    /// Room for a new image, without changing the texture. If `overwrites`, the caller writes all of it, so the
    /// old image serves again when no draw is using it.
    pub(super) fn allocate(&self, level: usize, description: Description, overwrites: bool) -> Result<Level> {
        let mut alike = (0..self.faces())
            .filter_map(|face| self.level(level, face))
            .filter(|old| old.description.matches(&description));
        let is_free = |old: &Level| overwrites && !self.is_aliased && !old.image.memory().pending.is_used();
        match alike.find(|old| self.target == Target::Cube || is_free(old)) {
            Some(old) => Ok(Level { description, ..old.clone() }),
            None => Level::new(self.target, description),
        }
    }

    /// The base and last level that the parameters allow.
    pub(super) fn level_range(&self) -> (usize, usize) {
        let (base, max) = (self.parameters.base_level as usize, self.parameters.max_level as usize);
        match &self.immutable {
            Some(immutable) => {
                let last = immutable.levels.len().saturating_sub(1);
                (base.min(last), max.clamp(base.min(last), last))
            }
            None => (base, max),
        }
    }

    pub fn immutable_levels(&self) -> Option<usize> {
        self.immutable.as_ref().map(|immutable| immutable.levels.len())
    }

    pub fn is_immutable(&self) -> bool {
        self.immutable.is_some()
    }
}
