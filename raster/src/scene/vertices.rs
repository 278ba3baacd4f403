//! Copies or holds the vertices and indices of a draw.
//!
//! Client arrays are copied, and of those that are indexed sparsely only the elements in use. Buffers are held, by
//! range. But a small draw from a buffer that the program keeps refilling copies its bytes too, so that the next refill
//! waits for nothing.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tepui_sampler::{Memory, RawBytes};

use super::{IndexList, Role, Scene};
use crate::{Draw, IndexType, Source, VertexArray, VertexFormat};

/// Copying more takes longer than ending the scene.
const MOST_BYTES_COPIED: usize = 256 << 10;
/// Indices are sparse if their range is this many times their number.
const SPARSE: usize = 8;

/// Where a draw's bytes are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Data {
    /// The number of a memory that is held, or none for the scene's own copies.
    held: Option<u32>,
    start: usize,
    len: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct QueuedArray {
    pub attribute: u8,
    pub data: Data,
    pub offset: i64,
    pub stride: u32,
    pub format: VertexFormat,
    pub divisor: u32,
    /// Its elements go by the vertices' new numbers.
    pub is_gathered: bool,
}

/// Which vertices a draw has.
pub(crate) struct Vertices {
    pub indices: Option<(Data, IndexType)>,
    /// Empty without restarts.
    pub strips: Range<u32>,
    /// If the vertices have been renumbered, each one's own number.
    pub originals: Option<Data>,
    pub first: i32,
    pub count: u32,
    pub primitives: u32,
    pub arrays: Range<u32>,
}

fn may_copy(memory: &Memory, len: usize) -> bool {
    len <= memory.pending.copy_allowance.load(Relaxed).min(MOST_BYTES_COPIED) && !memory.pending.is_written()
}

fn is_refilled(source: Source) -> bool {
    matches!(source, Source::Buffer(memory) if may_copy(memory, 1))
}

/// Of the bytes that a draw may read.
fn length(source: Source) -> usize {
    match source {
        Source::Buffer(memory) => memory.written(),
        Source::Client(bytes) => bytes.len(),
    }
}

fn address(source: Source) -> *const u8 {
    match source {
        Source::Buffer(memory) => memory.as_ptr(),
        Source::Client(bytes) => bytes.as_ptr(),
    }
}

impl VertexArray<'_> {
    /// Those of some elements, as far as they exist.
    #[inline]
    fn bytes(&self, elements: Range<i64>) -> Range<usize> {
        let place = |element: i64| self.offset.saturating_add(element.saturating_mul(self.stride.into()));
        let end =
            place(elements.end - 1).saturating_add(self.format.bytes() as i64).clamp(0, length(self.source) as i64);
        place(elements.start).clamp(0, end) as usize..end as usize
    }

    fn is_sparse_for(&self, indices: u32) -> bool {
        let dense = (SPARSE * (indices as usize + 16)).saturating_mul(self.stride as usize);
        self.divisor == 0 && self.stride > 0 && matches!(self.source, Source::Client(bytes) if bytes.len() > dense)
    }
}

impl Scene {
    /// `None` if there is no memory. If the indices have a restart, nothing may be writing them.
    pub(super) fn push_vertices(&mut self, draw: &Draw, wanted: u64) -> Option<Vertices> {
        let arrays = draw.attributes.arrays.iter().filter(|(attribute, _)| wanted >> attribute & 1 != 0);
        let (first, count, primitives) = (draw.first, draw.count, draw.topology.primitive_count(draw.count));
        let mut vertices =
            Vertices { indices: None, strips: 0..0, originals: None, first, count, primitives, arrays: 0..0 };
        let (mut used, mut originals) = (i64::from(first)..i64::from(first) + i64::from(count), Vec::new());
        if let Some(indices) = draw.indices {
            let (kind, start) = (indices.kind, indices.offset.min(length(indices.source)));
            vertices.count = ((length(indices.source) - start) / kind as usize).min(count as usize) as u32;
            vertices.primitives = draw.topology.primitive_count(vertices.count);
            let bytes = start..start + vertices.count as usize * kind as usize;
            let is_sparse = arrays.clone().any(|(_, array)| array.is_sparse_for(count));
            let wants_span =
                bytes.len() <= MOST_BYTES_COPIED && arrays.clone().any(|(_, array)| is_refilled(array.source));
            let guard;
            let list = match indices.source {
                Source::Client(all) => Some(&all[bytes.clone()]),
                Source::Buffer(memory)
                    if indices.restart.is_some() || (is_sparse || wants_span) && !memory.pending.is_written() =>
                {
                    guard = memory.read_part(bytes.clone());
                    Some(&*guard)
                }
                Source::Buffer(_) => None,
            };
            let list = list.map(|bytes| IndexList { bytes, kind }).filter(|list| list.len() > 0);
            if let Some((list, restart)) = list.zip(indices.restart) {
                let start = self.strips.len() as u32;
                vertices.primitives = list.split(self.isa, draw.topology, restart, &mut self.strips)?;
                vertices.strips = start..self.strips.len() as u32;
            }
            used = list.filter(|_| wants_span).map_or(0..1 << 32, |list| {
                let span = list.span(self.isa, indices.restart);
                span.start + i64::from(first)..span.end + i64::from(first)
            });
            vertices.indices = Some(if let Some(list) = list.filter(|_| is_sparse) {
                let renumbered;
                [renumbered, originals] = list.renumber(first)?;
                (vertices.first, vertices.originals) = (0, Some(self.copy(bytemuck::cast_slice(&originals))?));
                (self.copy(bytemuck::cast_slice(&renumbered))?, IndexType::U32)
            } else {
                (self.keep(indices.source, bytes)?, kind)
            });
        }
        let start = self.arrays.len();
        for (position, (attribute, array)) in arrays.clone().enumerate() {
            let VertexArray { source, offset, stride, format, divisor } = *array;
            let is_gathered = vertices.originals.is_some() && array.is_sparse_for(count);
            let (data, offset, stride) = if is_gathered {
                (self.gather(array, &originals)?, 0, format.bytes() as u32)
            } else {
                let base = i64::from(draw.base_instance);
                let bytes = match (source, divisor) {
                    (Source::Client(all), _) => 0..all.len(),
                    (Source::Buffer(_), 0) => array.bytes(used.clone()),
                    (Source::Buffer(_), _) => array.bytes(base..base + i64::from(draw.instances.div_ceil(divisor))),
                };
                let earlier = arrays.clone().take(position).map(|(_, array)| array).zip(start..);
                let (data, origin) = self.keep_array(array, bytes, earlier)?;
                (data, offset.wrapping_sub(origin as i64), stride)
            };
            self.arrays.push(QueuedArray { attribute: *attribute, data, offset, stride, format, divisor, is_gathered });
        }
        Some(Vertices { arrays: start as u32..self.arrays.len() as u32, ..vertices })
    }

    /// Whether the second draw's vertices are copies that lie just where more of the first's would.
    pub(super) fn vertices_run_on(&self, first: &Vertices, second: &Vertices) -> bool {
        let arrays = |vertices: &Vertices| &self.arrays[vertices.arrays.start as usize..vertices.arrays.end as usize];
        let runs_on = |(a, b): (&QueuedArray, &QueuedArray)| {
            (a.attribute, a.offset, a.stride, a.format, a.divisor, a.data.held)
                == (b.attribute, b.offset, b.stride, b.format, 0, None)
                && (b.data.held, b.data.start, a.data.len)
                    == (None, a.data.start + a.data.len, first.count as usize * a.stride as usize)
        };
        [first, second].iter().all(|vertices| vertices.indices.is_none() && vertices.first == 0)
            && first.arrays.len() == second.arrays.len()
            && arrays(first).iter().zip(arrays(second)).all(runs_on)
    }

    /// Gives `first` the vertices that run on from its own. They must be the scene's last.
    pub(super) fn join_vertices(arrays: &mut Vec<QueuedArray>, first: &mut Vertices, second: &Vertices) {
        for (own, next) in first.arrays.clone().zip(second.arrays.clone()) {
            arrays[own as usize].data.len += arrays[next as usize].data.len;
        }
        arrays.truncate(second.arrays.start as usize);
        (first.count, first.primitives) = (first.count + second.count, first.primitives + second.primitives);
    }

    /// Also returns where in the source the data begins. Interleaved arrays share one copy.
    #[inline]
    fn keep_array<'a>(
        &mut self,
        array: &VertexArray,
        bytes: Range<usize>,
        earlier: impl Iterator<Item = (&'a VertexArray<'a>, usize)>,
    ) -> Option<(Data, usize)> {
        if let Source::Buffer(memory) = array.source
            && !may_copy(memory, bytes.len())
        {
            return Some((self.hold(memory, bytes.clone()), bytes.start));
        }
        for (other, number) in earlier.filter(|(other, _)| address(other.source) == address(array.source)) {
            let QueuedArray { data, offset, is_gathered, .. } = self.arrays[number];
            let origin = other.offset.wrapping_sub(offset) as usize;
            if data.held.is_none() && !is_gathered && origin <= bytes.start && bytes.end <= origin + data.len {
                return Some((data, origin));
            }
        }
        let margin = (array.stride as usize).saturating_sub(array.format.bytes());
        let bytes = bytes.start.saturating_sub(margin)..length(array.source).min(bytes.end + margin).max(bytes.end);
        Some((self.keep(array.source, bytes.clone())?, bytes.start))
    }

    #[inline]
    fn keep(&mut self, source: Source, bytes: Range<usize>) -> Option<Data> {
        match source {
            Source::Client(all) => self.copy(&all[bytes]),
            Source::Buffer(memory) if may_copy(memory, bytes.len().max(1)) => {
                let allowance = &memory.pending.copy_allowance;
                // Never down to zero, which means that it has not been refilled.
                allowance.store(allowance.load(Relaxed).saturating_sub(bytes.len()).max(1), Relaxed);
                self.copy(&memory.read_part(bytes))
            }
            Source::Buffer(memory) => Some(self.hold(memory, bytes)),
        }
    }

    #[inline]
    fn hold(&mut self, memory: &Arc<Memory>, bytes: Range<usize>) -> Data {
        Data { start: bytes.start, len: bytes.len(), held: Some(self.uses.add(memory, bytes, Role::GeometryInput)) }
    }

    fn copy(&mut self, bytes: &[u8]) -> Option<Data> {
        let start = self.copied.len();
        self.copied.try_reserve(bytes.len()).ok()?;
        self.copied.extend_from_slice(bytes);
        Some(Data { held: None, start, len: bytes.len() })
    }

    fn gather(&mut self, array: &VertexArray, elements: &[u32]) -> Option<Data> {
        let (start, size) = (self.copied.len(), array.format.bytes());
        let len = elements.len() * size;
        self.copied.try_reserve(len).ok()?;
        self.copied.resize(start + len, 0);
        let source = match array.source {
            Source::Buffer(memory) => memory.raw_bytes(0..memory.written()),
            Source::Client(bytes) => RawBytes::of(bytes),
        };
        for (target, &element) in self.copied[start..].chunks_exact_mut(size).zip(elements) {
            source.copy_to(
                array.offset.wrapping_add((u64::from(element) * u64::from(array.stride)) as i64) as usize,
                target,
            );
        }
        Some(Data { held: None, start, len })
    }

    #[inline]
    pub(crate) fn raw_bytes(&self, Data { held, start, len }: Data) -> RawBytes<'_> {
        match held {
            Some(number) => self.uses.memory(number).raw_bytes(start..start + len),
            None => RawBytes::of(&self.copied[start..start + len]),
        }
    }

    #[inline]
    pub(crate) fn index_list(&self, (Data { held, start, len }, kind): (Data, IndexType)) -> IndexList<'_> {
        let bytes = match held {
            // SAFETY: these are just the indices that the draw reads, and the scene is their reader. So every command
            // and guard that writes any of them comes before its geometry tasks or after them.
            Some(number) => unsafe { &*self.uses.memory(number).part(start..start + len) },
            None => &self.copied[start..start + len],
        };
        IndexList { bytes, kind }
    }
}
