//! Texture and sampler objects, and the units that they are bound to.

mod attributes;
mod binding;
mod buffer;
mod clear;
mod completeness;
mod compressed;
mod copy;
mod copy_image;
pub(crate) mod es;
mod explain;
mod format;
mod image;
mod level;
mod mipmap;
mod object;
mod parameter;
mod query;
mod read;
mod sampler;
mod sampling;
mod shared_image;
mod storage;
mod target;
mod view;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashSet;
pub use tepui_sampler::Target;

pub use attributes::Saved;

pub use completeness::incomplete_texture;
pub use explain::{Expectation, SampleKind};
pub use format::{Base, Component, FORMATS, InternalFormat, Kind};
pub use image::{ImageCall, Region};
pub use level::{Description, Level};
pub use object::Texture;
pub use parameter::{Answer, Argument};
pub use query::STATE_ROWS;
pub use sampler::Sampler;
pub use shared_image::{ExportError, SharedImage, TextureLoan};
pub use target::{Select, is_target_name, max_levels, max_size, target_name};

use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::names::Names;
use crate::{Context, Dirty, Features, gl};
use target::TARGETS;

#[derive(Clone, Default)]
struct Unit {
    /// By target; None stands for texture 0.
    textures: [Option<Arc<Texture>>; TARGETS.len()],
    sampler: Option<Arc<Sampler>>,
}

pub struct State {
    active: usize,
    units: Vec<Unit>,
    /// Texture 0 of each target.
    defaults: [Arc<Texture>; TARGETS.len()],
    unbound: binding::Unbound,
    /// By target, then level.
    proxies: [Vec<Option<Description>>; TARGETS.len()],
    seamless_cube_maps: bool,
    /// The share group's counts when this context last looked.
    seen_changes: [u64; 2],
    /// Hashes of what has been explained already.
    explained: FxHashSet<u64>,
}

impl State {
    pub fn new(features: Features) -> Self {
        Self {
            active: 0,
            units: vec![Unit::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS],
            defaults: TARGETS.map(|row| Arc::new(Texture::new(0, row.target, features))),
            unbound: binding::Unbound::default(),
            proxies: Default::default(),
            // Without a switch it is always on.
            seamless_cube_maps: !features.has_enum::<{ gl::TEXTURE_CUBE_MAP_SEAMLESS }>(),
            seen_changes: [0; 2],
            explained: FxHashSet::default(),
        }
    }

    pub fn active_unit(&self) -> usize {
        self.active
    }

    #[inline]
    pub fn bound(&self, unit: usize, target: Target) -> &Arc<Texture> {
        self.units[unit].textures[target as usize].as_ref().unwrap_or(&self.defaults[target as usize])
    }
}

#[derive(Default)]
pub struct Shared {
    names: Mutex<Names<Arc<Texture>>>,
    samplers: Mutex<Names<Arc<Sampler>>>,
    parameter_changes: Changes,
    /// Of textures and renderbuffers: an image was made, replaced or dropped.
    storage_changes: Changes,
}

/// Counts changes. It is odd once a context has looked; until then, further changes need no write.
#[derive(Default)]
struct Changes(AtomicU64);

impl Changes {
    #[inline]
    fn note(&self) {
        let _ = self.0.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |count| (count % 2 == 1).then_some(count + 1));
    }

    #[inline]
    fn look(&self) -> u64 {
        let count = self.0.load(Ordering::SeqCst);
        if count % 2 == 1 { count } else { self.0.fetch_or(1, Ordering::SeqCst) | 1 }
    }
}

impl Context {
    /// Picks up what any context of the share group has done to textures, samplers and renderbuffers.
    #[inline]
    pub fn notice_shared_images(&mut self) {
        let shared = &self.shared.textures;
        let changes = [&shared.parameter_changes, &shared.storage_changes].map(|count| count.look());
        let seen = std::mem::replace(&mut self.textures.seen_changes, changes);
        if seen != changes {
            self.textures.unbound.forget_deleted();
            self.dirty.set(if seen[1] == changes[1] { Dirty::TEXTURES } else { Dirty::TEXTURES | Dirty::FRAMEBUFFER });
        }
    }

    #[inline]
    fn parameters_changed(&mut self) {
        self.shared.textures.parameter_changes.note();
        self.dirty.set(Dirty::TEXTURES);
    }

    pub(crate) fn storage_changed(&mut self) {
        self.shared.textures.storage_changes.note();
        self.dirty.set(Dirty::TEXTURES | Dirty::FRAMEBUFFER);
    }
}
