//! Draws from vertex arrays.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use tepui_raster::{IndexType, Indices, Source, VertexArray};
use tepui_sampler::Memory;

use crate::error::{Result, non_negative};
use crate::snapshot::DrawCall;
use crate::vertex::Slot;
use crate::vertex::batch::{Batch, RESTART, Run};
use crate::vertex::element::ClientMemory;
use crate::{Context, Feature, gl, invalid_operation};

const INDEX_TYPES: &[(u32, IndexType)] =
    &[(gl::UNSIGNED_SHORT, IndexType::U16), (gl::UNSIGNED_INT, IndexType::U32), (gl::UNSIGNED_BYTE, IndexType::U8)];

#[derive(Clone, Copy)]
pub struct Elements {
    pub kind: u32,
    /// An offset if an element buffer is bound.
    pub address: usize,
}

/// The arguments of any of the `glDraw*` calls.
#[derive(Clone, Copy)]
pub struct ArrayDraw {
    pub mode: u32,
    /// The first vertex; with elements, the base vertex.
    pub first: i32,
    pub count: i32,
    pub elements: Option<Elements>,
    /// The number of instances and the base instance.
    pub instanced: Option<(i32, u32)>,
}

impl ArrayDraw {
    pub fn arrays(mode: u32, first: i32, count: i32) -> Self {
        Self { mode, first, count, elements: None, instanced: None }
    }
}

/// An enabled array on its way into a draw.
struct Fetched {
    slot: Slot,
    bytes: ArrayBytes,
}

enum ArrayBytes {
    /// An index into the draw's memories.
    Buffer(usize),
    /// The addresses that the draw reads.
    Client(Range<usize>),
}

/// Visits the first `count` indices, or as many as the source has. No command may be writing a buffer of them.
#[inline]
fn for_each_index(indices: &Indices, count: u32, mut visit: impl FnMut(u32)) {
    let guard;
    let all: &[u8] = match indices.source {
        Source::Client(bytes) => bytes,
        Source::Buffer(memory) => {
            guard = memory.read();
            &guard
        }
    };
    let bytes = all.get(indices.offset..).unwrap_or_default();
    let bytes = &bytes[..bytes.len().min(count as usize * indices.kind as usize)];
    match indices.kind {
        IndexType::U8 => bytes.iter().for_each(|&index| visit(index.into())),
        IndexType::U16 => bytes.as_chunks().0.iter().for_each(|&index| visit(u16::from_ne_bytes(index).into())),
        IndexType::U32 => bytes.as_chunks().0.iter().for_each(|&index| visit(u32::from_ne_bytes(index))),
    }
}

/// The vertices that a draw uses. The range that `glDrawRangeElements` is given is too often wrong to rely on.
fn used_vertices(call: &DrawCall) -> Range<usize> {
    let (mut least, mut greatest) = (u32::MAX, 0);
    match &call.indices {
        None => (least, greatest) = (0, call.count - 1),
        Some(indices @ Indices { restart: None, .. }) => {
            for_each_index(indices, call.count, |index| (least, greatest) = (least.min(index), greatest.max(index)));
        }
        Some(indices) => for_each_index(indices, call.count, |index| {
            if Some(index) != indices.restart {
                (least, greatest) = (least.min(index), greatest.max(index));
            }
        }),
    }
    let based = |index: i64| (index + i64::from(call.first)).max(0) as usize;
    based(least.into())..based(i64::from(greatest) + 1)
}

/// Gives arrays whose bytes overlap, as interleaved ones do, the same range, which is then copied once.
fn join_overlapping(fetched: &mut [Fetched]) {
    let mut ranges: SmallVec<[&mut Range<usize>; 8]> = fetched
        .iter_mut()
        .filter_map(|each| if let ArrayBytes::Client(range) = &mut each.bytes { Some(range) } else { None })
        .collect();
    ranges.sort_unstable_by_key(|range| range.start);
    for index in 1..ranges.len() {
        if ranges[index].start <= ranges[index - 1].end {
            *ranges[index] = ranges[index - 1].start..ranges[index].end.max(ranges[index - 1].end);
        }
    }
    for index in (1..ranges.len()).rev() {
        if ranges[index - 1].start == ranges[index].start {
            ranges[index - 1].end = ranges[index].end;
        }
    }
}

impl Context {
    pub fn draw_arrays(&mut self, client: &dyn ClientMemory, draw: &ArrayDraw) -> Result<()> {
        let count = non_negative("count", draw.count)? as u32;
        let (instances, base_instance) = draw.instanced.unwrap_or((1, 0));
        let instances = non_negative("instancecount", instances)? as u32;
        let mut call =
            DrawCall { instances, base_instance, ..DrawCall::arrays(self.topology(draw.mode)?, draw.first, count) };
        let element_memory;
        if let Some(Elements { kind, address }) = draw.elements {
            let kind = gl::parse("type", kind, INDEX_TYPES)?;
            if !self.features.has(Feature::FREE_CAPTURE) && self.transform_feedback.is_active_unpaused() {
                return Err(invalid_operation!("OpenGL ES cannot draw elements during transform feedback"));
            }
            element_memory =
                self.arrays.bound().elements.as_ref().map(|buffer| buffer.memory_for_draw()).transpose()?;
            let (source, offset) = match &element_memory {
                Some(memory) => (Source::Buffer(memory), address),
                None => (
                    Source::Client(
                        client.bytes(address, if address == 0 { 0 } else { count as usize * kind as usize })?,
                    ),
                    0,
                ),
            };
            call.indices = Some(Indices { source, offset, kind, restart: self.arrays.restart_index_for(kind) });
        } else {
            non_negative("first", draw.first)?;
        }
        self.arrays.check_array_object_bound()?;
        if let Some(Source::Buffer(memory)) = call.indices.map(|indices| indices.source)
            && memory.pending.is_written()
            && (self.is_recording()
                || Slot::each(self.arrays.bound().enabled)
                    .any(|slot| self.arrays.bound().binding_of(slot).buffer.is_none()))
        {
            self.device.before_read(memory);
        }
        if !self.is_recording() {
            return self.fetch_and_submit(client, call);
        }
        if draw.instanced.is_some() {
            return Err(invalid_operation!("instanced draws cannot go into a display list"));
        }
        self.record_draw(client, &call)
    }

    /// A list keeps a copy of each vertex that the draw uses. As on other drivers, the current values stay as they are.
    fn record_draw(&mut self, client: &dyn ClientMemory, call: &DrawCall) -> Result<()> {
        let mut batch = Batch::default();
        let run = |count, indexed| Run { topology: call.topology, first: 0, count, indexed };
        let element = |index: u32| index.wrapping_add_signed(call.first) as usize;
        match &call.indices {
            _ if self.arrays.bound().position_slot().is_none() => {}
            None => {
                self.element_reader().copy_elements(client, (0..call.count).map(element), &mut batch)?;
                batch.runs.push(run(call.count, false));
            }
            Some(indices) => {
                for_each_index(indices, call.count, |index| batch.indices.push(index));
                let mut used: Vec<u32> =
                    batch.indices.iter().copied().filter(|&index| Some(index) != indices.restart).collect();
                used.sort_unstable();
                used.dedup();
                self.element_reader().copy_elements(client, used.iter().copied().map(element), &mut batch)?;
                for index in &mut batch.indices {
                    *index = used.binary_search(index).map_or(RESTART, |position| position as u32);
                }
                batch.runs.push(run(batch.indices.len() as u32, true));
            }
        }
        self.record_batch(batch)
    }

    fn fetch_and_submit(&mut self, client: &dyn ClientMemory, mut call: DrawCall) -> Result<()> {
        self.prepare_draw()?;
        let (object, Some(state)) = (self.arrays.bound(), &self.snapshot.state) else { return Ok(()) };
        let position = object.position_slot();
        if position.is_none() && !self.snapshot.has_vertex_program() {
            call.count = 0;
        }
        // Programs leave stale pointers in arrays that nothing reads.
        let read = state.vertex.attributes_read() | Slot::EDGE_FLAG.bit();
        let slots = Slot::each(object.enabled & read & !Slot::GENERIC0.bit()).chain(position.filter(|_| read & 1 != 0));

        let mut memories = SmallVec::<[Arc<Memory>; 8]>::new();
        let mut fetched = SmallVec::<[Fetched; 8]>::new();
        let (mut vertices, mut last_buffer) = (None, None);
        for slot in slots {
            let (attribute, binding) = (&object.attributes[slot.index()], object.binding_of(slot));
            let bytes = if let Some(buffer) = &binding.buffer {
                if last_buffer.replace(Arc::as_ptr(buffer)) != Some(Arc::as_ptr(buffer)) {
                    memories.push(buffer.memory_for_draw()?);
                }
                ArrayBytes::Buffer(memories.len() - 1)
            } else {
                if binding.offset == 0 || call.count == 0 || call.instances == 0 {
                    continue;
                }
                let base = call.base_instance as usize;
                let elements = match binding.divisor {
                    0 => vertices.get_or_insert_with(|| used_vertices(&call)).clone(),
                    divisor => base..base + call.instances.div_ceil(divisor) as usize,
                };
                if elements.is_empty() {
                    continue;
                }
                let start = binding.offset.saturating_add(attribute.relative_offset as usize);
                let address = |element: usize| start.saturating_add(element * binding.stride as usize);
                ArrayBytes::Client(
                    address(elements.start)..address(elements.end - 1).saturating_add(attribute.format.layout.bytes()),
                )
            };
            fetched.push(Fetched { slot, bytes });
        }
        join_overlapping(&mut fetched);

        let mut arrays = SmallVec::<[_; 8]>::new();
        for Fetched { slot, bytes } in fetched {
            let (attribute, binding) = (&object.attributes[slot.index()], object.binding_of(slot));
            let (source, origin) = match bytes {
                ArrayBytes::Buffer(index) => (Source::Buffer(&memories[index]), 0),
                ArrayBytes::Client(range) => (Source::Client(client.bytes(range.start, range.len())?), range.start),
            };
            let offset = (binding.offset.wrapping_sub(origin) as i64).saturating_add(attribute.relative_offset.into());
            let array = VertexArray {
                source,
                offset,
                stride: binding.stride,
                format: attribute.format.layout,
                divisor: binding.divisor,
            };
            arrays.push((if slot == Slot::POSITION { 0 } else { slot.0 }, array));
        }
        self.submit_prepared(&call, &arrays)
    }
}
