//! Gathers the vertices of many `glBegin` and `glEnd` pairs into one interleaved array and a few draws.

use tepui_raster::Topology;

use super::{Slot, Words, padded};
use crate::error::{GlError, Result};
use crate::limits::GATHERED_VECTORS;
use crate::out_of_memory;

/// Separates strips, fans, loops and polygons in [`Batch::indices`].
pub const RESTART: u32 = u32::MAX;

/// Consecutive primitives of one kind.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub topology: Topology,
    pub first: u32,
    pub count: u32,
    /// Whether `first` and `count` are about indices, as they are when primitives must be kept apart or are welded.
    pub indexed: bool,
}

#[derive(Clone)]
pub struct Batch {
    pub current: [Words; Slot::COUNT],
    /// A vertex is its position, then these slots in order. The others are the same for the whole batch.
    pub varying: u64,
    pub vertices: Vec<Words>,
    pub indices: Vec<u32>,
    pub runs: Vec<Run>,
    vertex_count: u32,
    /// The kind and first vertex of the primitive that has begun.
    open: Option<(Topology, u32)>,
    /// There was no room for some vertex, so what is here means nothing. `end` reports it.
    is_lost: bool,
}

impl Default for Batch {
    fn default() -> Self {
        let mut current = [padded::<f32, 0>([]); Slot::COUNT];
        current[Slot::NORMAL.index()] = padded([0.0, 0.0, 1.0]);
        current[Slot::COLOR.index()] = [1.0; 4];
        current[Slot::EDGE_FLAG.index()] = padded([1.0]);
        current[Slot::COLOR_INDEX.index()] = padded([1.0]);
        // Ambient and diffuse, front and back.
        for (property, grey) in [0.2, 0.2, 0.8, 0.8].into_iter().enumerate() {
            current[Slot::material(property).index()] = padded([grey; 3]);
        }
        let current = current.map(bytemuck::cast);
        Self {
            current,
            varying: 0,
            vertices: Vec::new(),
            indices: Vec::new(),
            runs: Vec::new(),
            vertex_count: 0,
            open: None,
            is_lost: false,
        }
    }
}

/// The vertices of each primitive, for the kinds whose primitives share none.
pub fn separate_vertices(topology: Topology) -> Option<u32> {
    match topology {
        Topology::Points => Some(1),
        Topology::Lines => Some(2),
        Topology::Triangles => Some(3),
        Topology::Quads | Topology::LinesAdjacency => Some(4),
        Topology::TrianglesAdjacency => Some(6),
        _ => None,
    }
}

/// The vectors in a vertex that has these slots beside its position.
pub fn stride(varying: u64) -> usize {
    varying.count_ones() as usize + 1
}

/// What the vertices of a finished batch hold.
#[derive(Clone, Copy)]
pub struct Layout {
    pub varying: u64,
    /// The slots in which some vertex uses more components than is usual, and those in which one uses the fourth.
    wide: u64,
    full: u64,
}

/// Components past these are mostly at their defaults. A draw that leaves them out spares their fetch, and for texture
/// coordinates a division in every fragment.
fn usual_components(slot: Slot) -> usize {
    match slot {
        Slot::GENERIC0 | Slot::NORMAL | Slot::SECONDARY_COLOR => 3,
        Slot::FOG_COORD | Slot::EDGE_FLAG => 1,
        _ if (Slot::tex_coord(0).0..Slot::material(0).0).contains(&slot.0) => 2,
        _ => 4,
    }
}

impl Layout {
    /// Each slot of a vertex in order, with the number of its components that matter.
    pub fn slots(self) -> impl Iterator<Item = (Slot, u8)> {
        let components = move |slot: Slot| match (self.wide & slot.bit(), self.full & slot.bit()) {
            (0, _) => usual_components(slot) as u8,
            (_, 0) => 3,
            _ => 4,
        };
        Slot::each(self.varying | Slot::GENERIC0.bit()).map(move |slot| (slot, components(slot)))
    }
}

impl Batch {
    pub fn layout(&self) -> Layout {
        let mut layout = Layout { varying: self.varying, wide: 0, full: 0 };
        let defaults = padded::<f32, 0>([]).map(f32::to_bits);
        for (column, (slot, usual)) in layout.slots().enumerate().filter(|(_, (_, usual))| *usual < 4) {
            let mut seen = [0; 4];
            for vertex in self.vertices.chunks_exact(stride(self.varying)) {
                seen = std::array::from_fn(|index| seen[index] | vertex[column][index] ^ defaults[index]);
            }
            if seen[usual.into()..].iter().any(|&differing| differing != 0) {
                layout.wide |= slot.bit();
                layout.full |= if seen[3] != 0 { slot.bit() } else { 0 };
            }
        }
        layout
    }

    pub fn check_whole(&self) -> Result<()> {
        if self.is_lost { Err(Self::no_room()) } else { Ok(()) }
    }

    pub fn vertex_count(&self) -> u32 {
        self.vertex_count
    }

    #[inline]
    pub fn open_topology(&self) -> Option<Topology> {
        self.open.map(|(topology, _)| topology)
    }

    pub fn set(&mut self, slot: Slot, value: Words) {
        if self.vertex_count > 0 && self.varying & slot.bit() == 0 && self.current[slot.index()] != value {
            self.make_varying(slot);
        }
        self.current[slot.index()] = value;
    }

    /// Gives the vertices so far the value that the slot has had until now.
    fn make_varying(&mut self, slot: Slot) {
        let (old_stride, position) = (stride(self.varying), stride(self.varying & (slot.bit() - 1)));
        let count = self.vertex_count as usize;
        if !self.make_room(count) {
            return;
        }
        self.vertices.resize(count * (old_stride + 1), [0; 4]);
        for vertex in (0..count).rev() {
            let (from, to) = (vertex * old_stride, vertex * (old_stride + 1));
            self.vertices.copy_within(from + position..from + old_stride, to + position + 1);
            self.vertices.copy_within(from..from + position, to);
            self.vertices[to + position] = self.current[slot.index()];
        }
        self.varying |= slot.bit();
    }

    #[inline(always)]
    pub fn push_vertex(&mut self, position: Words) {
        self.push_vector(position);
        for slot in Slot::each(self.varying) {
            self.push_vector(self.current[slot.index()]);
        }
        self.vertex_count = self.vertex_count.wrapping_add(1);
    }

    /// The test is the one that `push` makes anyway.
    #[inline(always)]
    fn push_vector(&mut self, vector: Words) {
        if self.vertices.len() != self.vertices.capacity() || self.grow() {
            self.vertices.push(vector);
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) -> bool {
        self.make_room(1)
    }

    pub(super) fn make_room(&mut self, vectors: usize) -> bool {
        let (held, needed) = (self.vertices.len(), self.vertices.len() + vectors);
        self.is_lost = self.is_lost
            || needed > GATHERED_VECTORS
            || self.vertices.try_reserve_exact(needed.next_power_of_two() - held).is_err();
        !self.is_lost
    }

    pub(super) fn no_room() -> GlError {
        out_of_memory!("the vertices need more memory than there is, or than the limit of {GATHERED_VECTORS} vectors")
    }

    pub fn begin(&mut self, topology: Topology) {
        self.open = Some((topology, self.vertex_count));
    }

    /// After an error the batch is empty, and has given its memory back.
    pub fn end(&mut self) -> Result<()> {
        let Some((topology, first)) = self.open.take() else { return Ok(()) };
        if self.is_lost || self.close(topology, first).is_err() {
            *self = Self { current: self.current, ..Self::default() };
            return Err(Self::no_room());
        }
        Ok(())
    }

    fn close(&mut self, topology: Topology, first: u32) -> std::result::Result<(), std::collections::TryReserveError> {
        let separate = separate_vertices(topology);
        let given = self.vertex_count - first;
        let count = given - given % separate.unwrap_or(1);
        self.vertex_count = first + count;
        self.vertices.truncate(self.vertex_count as usize * stride(self.varying));
        match self.runs.last_mut().filter(|run| run.topology == topology) {
            _ if count == 0 => {}
            None => {
                self.runs.try_reserve(1)?;
                self.runs.push(Run { topology, first, count, indexed: false });
            }
            Some(run) if separate.is_some() => run.count += count,
            Some(run) => {
                self.indices.try_reserve((if run.indexed { 0 } else { run.count } + count + 1) as usize)?;
                if !run.indexed {
                    let start = self.indices.len() as u32;
                    self.indices.extend(run.first..run.first + run.count);
                    (run.first, run.indexed) = (start, true);
                }
                self.indices.push(RESTART);
                self.indices.extend(first..first + count);
                run.count += count + 1;
            }
        }
        Ok(())
    }

    /// Forgets the vertices, and keeps the current values.
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.indices.clear();
        self.runs.clear();
        (self.vertex_count, self.varying, self.is_lost) = (0, 0, false);
    }
}

#[cfg(test)]
mod tests {
    use super::{Batch, RESTART, Slot, Topology};

    fn primitive(batch: &mut Batch, topology: Topology, vertices: u32) {
        batch.begin(topology);
        (0..vertices).for_each(|vertex| batch.push_vertex([vertex; 4]));
        batch.end().unwrap();
    }

    #[test]
    fn an_attribute_that_starts_to_vary_keeps_its_old_value_in_earlier_vertices() {
        let mut batch = Batch::default();
        batch.set(Slot::COLOR, [7; 4]);
        batch.set(Slot::NORMAL, [5; 4]);
        batch.begin(Topology::Lines);
        batch.push_vertex([1; 4]);
        batch.set(Slot::COLOR, [8; 4]);
        batch.push_vertex([2; 4]);
        batch.set(Slot::NORMAL, [6; 4]);
        batch.push_vertex([3; 4]);
        let firsts: Vec<u32> = batch.vertices.iter().map(|vector| vector[0]).collect();
        assert_eq!(firsts, [1, 5, 7, 2, 5, 8, 3, 6, 8]);
    }

    #[test]
    fn texture_coordinates_have_two_components_until_a_vertex_uses_more() {
        let mut batch = Batch::default();
        batch.begin(Topology::Points);
        let mut components_after = |coordinates: [f32; 4]| {
            batch.set(Slot::tex_coord(1), coordinates.map(f32::to_bits));
            batch.push_vertex([0.0, 0.0, 5.0, 1.0].map(f32::to_bits));
            batch.layout().slots().map(|(_, components)| components).collect::<Vec<_>>()
        };
        assert_eq!(components_after([1.0, 0.0, 0.0, 1.0]), [3]);
        assert_eq!(components_after([1.0, 1.0, 0.0, 1.0]), [3, 2]);
        assert_eq!(components_after([1.0, 1.0, 0.5, 1.0]), [3, 3]);
        assert_eq!(components_after([1.0, 1.0, 0.0, 2.0]), [3, 4]);
    }

    #[test]
    fn triangles_merge_without_their_incomplete_ones_and_strips_stay_apart() {
        let mut batch = Batch::default();
        primitive(&mut batch, Topology::Triangles, 5);
        primitive(&mut batch, Topology::Triangles, 3);
        primitive(&mut batch, Topology::TriangleStrip, 4);
        primitive(&mut batch, Topology::TriangleStrip, 3);
        let runs: Vec<_> = batch.runs.iter().map(|run| (run.first, run.count, run.indexed)).collect();
        assert_eq!(runs, [(0, 6, false), (0, 8, true)]);
        assert_eq!(batch.indices, [6, 7, 8, 9, RESTART, 10, 11, 12]);
    }
}
