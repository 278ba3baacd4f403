//! The current values of the attributes, and the vertices of `glBegin` and `glEnd` that wait to be drawn.

use std::mem::take;

use tepui_raster::Topology;

use super::batch::{Batch, Layout, Run};
use super::{Slot, Words};
use crate::Dirty;
use crate::dirty::notes_changes;
use crate::error::Result;
use crate::transform::matrix::Vector;

/// A batch is drawn once it has this many vectors, so that it stays in the cache and the workers get work early.
const FULL_BATCH: usize = 8192;

#[derive(Default)]
pub struct Immediate {
    batch: Batch,
    /// The slots that can be set with a bare store: those that vary in the batch, unless a list is being compiled.
    direct_slots: u64,
    /// Whether a vertex can be added with no other check.
    direct_vertices: bool,
    /// A vertex shader sees materials as uniforms, so what is given inside `glBegin` takes effect at `glEnd`.
    deferred_materials: Vec<(Slot, Words)>,
    changes: Dirty,
}

notes_changes!(Immediate);

/// The vertices that waited, while they are drawn.
pub struct Waiting {
    pub vertices: Vec<Words>,
    pub indices: Vec<u32>,
    pub runs: Vec<Run>,
    pub layout: Layout,
}

impl Immediate {
    pub fn current(&self, slot: Slot) -> Words {
        self.batch.current[slot.index()]
    }

    pub fn current_floats(&self, slot: Slot) -> Vector {
        self.current(slot).map(f32::from_bits)
    }

    pub fn all_current(&self) -> &[Words; Slot::COUNT] {
        &self.batch.current
    }

    /// For when no vertices wait.
    pub fn restore_current(&mut self, slot: Slot, value: Words) {
        self.note_set(slot);
        self.batch.current[slot.index()] = value;
    }

    pub fn set(&mut self, slot: Slot, value: Words) {
        self.note_set(slot);
        self.batch.set(slot, value);
    }

    fn note_set(&mut self, slot: Slot) {
        if slot.is_material() {
            self.changes.set(Dirty::BUILT_INS | Dirty::FIXED_FUNCTION);
        }
    }

    pub fn update_direct_paths(&mut self, is_recording: bool) {
        let materials = u64::from(Slot::materials_in(u64::MAX)) << Slot::material(0).0;
        self.direct_slots = if is_recording { 0 } else { self.batch.varying & !materials };
        self.direct_vertices = !is_recording && self.open_topology().is_some();
    }

    /// False if it takes more than a store.
    #[inline(always)]
    pub fn set_directly(&mut self, slot: Slot, value: Words) -> bool {
        let is_direct = self.direct_slots & slot.bit() != 0;
        if is_direct {
            self.batch.current[slot.index()] = value;
        }
        is_direct
    }

    #[inline(always)]
    pub fn takes_vertices_directly(&self) -> bool {
        self.direct_vertices
    }

    #[inline(always)]
    pub fn push_vertex(&mut self, position: Words) {
        self.batch.push_vertex(position);
    }

    pub fn defer_material(&mut self, slot: Slot, value: Words) {
        self.deferred_materials.retain(|(deferred, _)| *deferred != slot);
        self.deferred_materials.push((slot, value));
    }

    pub fn next_deferred_material(&mut self) -> Option<(Slot, Words)> {
        self.deferred_materials.pop()
    }

    #[inline]
    pub fn open_topology(&self) -> Option<Topology> {
        self.batch.open_topology()
    }

    #[inline]
    pub fn begin(&mut self, topology: Topology) {
        self.batch.begin(topology);
    }

    #[inline]
    pub fn end(&mut self) -> Result<()> {
        self.batch.end()
    }

    #[inline]
    pub fn has_waiting(&self) -> bool {
        self.batch.vertex_count() > 0
    }

    pub fn is_full(&self) -> bool {
        self.batch.vertices.len() >= FULL_BATCH
    }

    /// With an error if memory ran out for some of them.
    pub fn take_waiting(&mut self) -> (Waiting, Result<()>) {
        let (layout, whole) = (self.batch.layout(), self.batch.check_whole());
        let Batch { vertices, indices, runs, .. } = &mut self.batch;
        (Waiting { vertices: take(vertices), indices: take(indices), runs: take(runs), layout }, whole)
    }

    /// Starts an empty batch in the memory of the last.
    pub fn recycle(&mut self, Waiting { vertices, indices, runs, .. }: Waiting) {
        (self.batch.vertices, self.batch.indices, self.batch.runs) = (vertices, indices, runs);
        self.batch.clear();
    }
}
