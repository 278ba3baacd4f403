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
mod twins;
mod view;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use tepui_device::Device;

pub use attributes::ATTRIBUTE_GROUPS;
pub use completeness::Sampled;
pub use completeness::incomplete_texture;
pub use compressed::compressed_shape;
pub use explain::{Expectation, SampleKind};
pub use image::{ImageCall, Region};
pub use level::{Description, Level};
pub use object::Texture;
pub use parameter::{Answer, Argument};
pub use query::STATE_ROWS;
pub use sampler::Sampler;
pub use shared_image::{ExportError, SharedImage, TextureLoan};
pub use target::{Select, is_proxy, is_target_name, max_levels, max_size, target_name};
pub use tepui_sampler::Target;

use crate::dirty::notes_changes;
use crate::error::Result;
use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::names::Names;
use crate::pixel::{Class, PixelTransfer, Readout};
use crate::{Dirty, Features, gl};
use target::TARGETS;

#[derive(Clone, Default)]
struct Unit {
    /// By target; None stands for texture 0.
    textures: [Option<Arc<Texture>>; TARGETS.len()],
    sampler: Option<Arc<Sampler>>,
}

pub struct Textures {
    features: Features,
    shared: Arc<Shared>,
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
    changes: Dirty,
}

notes_changes!(Textures);

/// What the calls on a texture's texels work with.
pub struct TextureImages<'a> {
    pub(crate) textures: &'a mut Textures,
    pub(crate) transfer: PixelTransfer<'a>,
    pub(crate) others: &'a mut dyn OtherImages,
}

/// The images that copies take from outside textures.
pub trait OtherImages {
    fn read(&mut self, device: &mut Device, class: Class, corner: [i32; 2], size: [u32; 2]) -> Result<Readout>;

    /// None if there is no such renderbuffer; an inner None if it has no storage.
    fn renderbuffer_image(&self, name: u32) -> Option<Option<Level>>;

    fn is_renderbuffer_reserved(&self, name: u32) -> bool;
}

impl Textures {
    pub fn new(features: Features, shared: Arc<Shared>) -> Self {
        Self {
            features,
            shared,
            active: 0,
            units: vec![Unit::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS],
            defaults: TARGETS.map(|row| Arc::new(Texture::new(0, row.target, features))),
            unbound: binding::Unbound::default(),
            proxies: Default::default(),
            // Without a switch it is always on.
            seamless_cube_maps: !features.has_enum::<{ gl::TEXTURE_CUBE_MAP_SEAMLESS }>(),
            seen_changes: [0; 2],
            explained: FxHashSet::default(),
            changes: Dirty::NONE,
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

impl Shared {
    pub fn texture_named(&self, name: u32) -> Option<Arc<Texture>> {
        self.names.lock().lookup(name).cloned()
    }

    /// Every context of the group sees it at its next draw.
    pub(crate) fn note_storage_change(&self) {
        self.storage_changes.note();
    }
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

impl Textures {
    /// Picks up what any context of the share group has done to textures, samplers and renderbuffers.
    #[inline]
    pub fn notice_shared_images(&mut self) {
        let shared = &self.shared;
        let changes = [&shared.parameter_changes, &shared.storage_changes].map(|count| count.look());
        let seen = std::mem::replace(&mut self.seen_changes, changes);
        if seen != changes {
            self.unbound.forget_deleted();
            self.changes.set(if seen[1] == changes[1] {
                Dirty::TEXTURES
            } else {
                Dirty::TEXTURES | Dirty::FRAMEBUFFER
            });
        }
    }

    #[inline]
    fn parameters_changed(&mut self) {
        self.shared.parameter_changes.note();
        self.changes.set(Dirty::TEXTURES);
    }

    fn storage_changed(&mut self) {
        self.shared.storage_changes.note();
        self.changes.set(Dirty::TEXTURES | Dirty::FRAMEBUFFER);
    }
}
