//! The memory that a scene reads and writes.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tepui_sampler::{Hold, Memory};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    GeometryInput,
    Captured,
    FragmentInput,
    Target,
}

impl Role {
    const ALL: [Self; 4] = [Self::GeometryInput, Self::Captured, Self::FragmentInput, Self::Target];

    pub fn writes(self) -> bool {
        matches!(self, Self::Captured | Self::Target)
    }

    /// Otherwise the tiles use it.
    pub fn is_for_geometry(self) -> bool {
        matches!(self, Self::GeometryInput | Self::Captured)
    }
}

struct Use {
    hold: Hold,
    role: Role,
    /// From the first byte that any draw uses to the last.
    bytes: Range<usize>,
}

#[derive(Default)]
pub struct Uses {
    list: Vec<Use>,
    places: FxHashMap<(usize, Role), u32>,
    last: u32,
}

impl Uses {
    /// Returns the memory's number.
    #[inline]
    pub(super) fn add(&mut self, memory: &Arc<Memory>, bytes: Range<usize>, role: Role) -> u32 {
        let is_it = |known: &Use| Arc::ptr_eq(known.hold.memory(), memory) && known.role == role;
        if !self.list.get(self.last as usize).is_some_and(is_it) {
            self.last = *self.places.entry((Arc::as_ptr(memory).addr(), role)).or_insert_with(|| {
                self.list.push(Use { hold: Hold::new(memory, role.writes()), role, bytes: bytes.clone() });
                self.list.len() as u32 - 1
            });
        }
        let known = &mut self.list[self.last as usize].bytes;
        *known = known.start.min(bytes.start)..known.end.max(bytes.end);
        self.last
    }

    #[inline]
    pub(super) fn memory(&self, number: u32) -> &Memory {
        self.list[number as usize].hold.memory()
    }

    pub(super) fn clear(&mut self) {
        self.list.clear();
        self.places.clear();
    }

    pub(super) fn has(&self, memory: &Memory, bytes: &Range<usize>, role: Role) -> bool {
        let place = self.places.get(&(std::ptr::from_ref(memory).addr(), role));
        let known = place.map(|&place| &self.list[place as usize].bytes);
        known.is_some_and(|known| known.start < bytes.end && bytes.start < known.end)
    }

    /// Whether reading or writing these bytes must come after the scene.
    pub fn conflicts(&self, memory: &Memory, bytes: &Range<usize>, writes: bool) -> bool {
        Role::ALL.into_iter().any(|role| (writes || role.writes()) && self.has(memory, bytes, role))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Memory, Range<usize>, Role)> + Clone {
        self.list.iter().map(|each| (&**each.hold.memory(), each.bytes.clone(), each.role))
    }
}
