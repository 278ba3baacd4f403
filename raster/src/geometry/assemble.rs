//! Which vertices make each primitive (OpenGL 4.6, section 10.1).

use super::Instance;
use crate::link::Record;
use crate::room::Room;
use crate::scene::IndexList;
use crate::{IndexType, Topology};
use std::ops::Range;

/// What set-up must know of a primitive besides its vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(u8);

impl Flags {
    const HEEDS_EDGE_FLAGS: u8 = 0x40;
    const RESETS_STIPPLE: u8 = 0x80;

    /// `edges` has a bit for each vertex that starts an edge of the original polygon.
    pub const fn new(provoking: usize, edges: u8, heeds_edge_flags: bool, resets_stipple: bool) -> Self {
        Self(provoking as u8 | edges << 3 | (heeds_edge_flags as u8) << 6 | (resets_stipple as u8) << 7)
    }

    /// The vertex whose flat values count, from the primitive's first. It may be the next primitive's.
    #[inline(always)]
    pub fn provoking(self) -> usize {
        usize::from(self.0 & 7)
    }

    pub fn starts_edge(self, vertex: usize) -> bool {
        self.0 >> (3 + vertex) & 1 != 0
    }

    pub fn heeds_edge_flags(self) -> bool {
        self.0 & Self::HEEDS_EDGE_FLAGS != 0
    }

    pub fn resets_stipple(self) -> bool {
        self.0 & Self::RESETS_STIPPLE != 0
    }
}

/// A primitive by its vertices' places.
#[derive(Clone, Copy, Debug)]
struct Assembled {
    vertices: [u32; 6],
    flags: Flags,
    id: u32,
}

impl Topology {
    /// Quads and polygons count as their triangles.
    pub fn primitive_count(self, vertices: u32) -> u32 {
        match self {
            Self::Points => vertices,
            Self::Lines => vertices / 2,
            Self::LineLoop => {
                if vertices < 2 {
                    0
                } else {
                    vertices
                }
            }
            Self::LineStrip => vertices.saturating_sub(1),
            Self::Triangles => vertices / 3,
            Self::TriangleStrip | Self::TriangleFan | Self::Polygon => vertices.saturating_sub(2),
            Self::Quads => vertices / 4 * 2,
            Self::QuadStrip => vertices.saturating_sub(2) / 2 * 2,
            Self::LinesAdjacency => vertices / 4,
            Self::LineStripAdjacency => vertices.saturating_sub(3),
            Self::TrianglesAdjacency => vertices / 6,
            Self::TriangleStripAdjacency => vertices.saturating_sub(4) / 2,
        }
    }

    /// How many values of `gl_PrimitiveID` the primitives of one strip take.
    pub(crate) fn id_count(self, primitives: u32) -> u32 {
        self.assemble(primitives - 1, u32::MAX, false).id + 1
    }

    /// As a geometry shader counts them.
    fn vertices_each(self) -> usize {
        match self {
            Self::LinesAdjacency | Self::LineStripAdjacency => 4,
            Self::TrianglesAdjacency | Self::TriangleStripAdjacency => 6,
            other => other.primitive().vertices(),
        }
    }

    /// Primitive `n` of a run of `count` vertices, by their places in the run.
    #[inline(always)]
    fn assemble(self, n: u32, count: u32, first_provokes: bool) -> Assembled {
        let (is_odd, last_of) = (n % 2 == 1, |last: usize| if first_provokes { 0 } else { last });
        let line = |starts: bool| Flags::new(last_of(1), 0, false, starts);
        let strip = |provoking: usize| Flags::new(provoking, 7, false, true);
        let (vertices, flags, id) = match self {
            Self::Points => ([n; 6], Flags::default(), n),
            Self::Lines => (padded([2 * n, 2 * n + 1]), line(true), n),
            Self::LineStrip | Self::LineLoop => (padded([n, if n + 1 == count { 0 } else { n + 1 }]), line(n == 0), n),
            Self::Triangles => (padded([3 * n, 3 * n + 1, 3 * n + 2]), Flags::new(last_of(2), 7, true, true), n),
            Self::TriangleStrip => {
                let vertices = if !is_odd {
                    [n, n + 1, n + 2]
                } else if first_provokes {
                    [n, n + 2, n + 1]
                } else {
                    [n + 1, n, n + 2]
                };
                (padded(vertices), strip(last_of(2)), n)
            }
            Self::TriangleFan if first_provokes => (padded([n + 1, n + 2, 0]), strip(0), n),
            Self::TriangleFan => (padded([0, n + 1, n + 2]), strip(2), n),
            Self::Polygon => {
                // The polygon's first vertex provokes under either convention.
                let (opens, closes) = (u8::from(n == 0), u8::from(n + 3 == count));
                let (vertices, edges) = if first_provokes {
                    ([0, n + 1, n + 2], opens | 2 | closes << 2)
                } else {
                    ([n + 1, n + 2, 0], 1 | closes << 1 | opens << 2)
                };
                (padded(vertices), Flags::new(last_of(2), edges, true, n == 0), 0)
            }
            Self::Quads | Self::QuadStrip => {
                // Around the quad, so that the provoking vertex is in both halves.
                let first = if self == Self::Quads { n / 2 * 4 } else { n / 2 * 2 };
                let [a, b, c, d] = match (self, first_provokes) {
                    (Self::Quads, _) => [0, 1, 2, 3],
                    (_, true) => [0, 1, 3, 2],
                    (_, false) => [2, 0, 1, 3],
                };
                let (corners, edges) = match (first_provokes, is_odd) {
                    (true, false) => ([a, b, c], 0b011),
                    (true, true) => ([a, c, d], 0b110),
                    (false, false) => ([a, b, d], 0b101),
                    (false, true) => ([b, c, d], 0b011),
                };
                (
                    padded(corners.map(|corner| first + corner)),
                    Flags::new(last_of(2), edges, self == Self::Quads, !is_odd),
                    n / 2,
                )
            }
            Self::LinesAdjacency => (padded([0, 1, 2, 3].map(|k| 4 * n + k)), line(true), n),
            Self::LineStripAdjacency => (padded([0, 1, 2, 3].map(|k| n + k)), line(n == 0), n),
            Self::TrianglesAdjacency => ([0, 1, 2, 3, 4, 5].map(|k| 6 * n + k), strip(last_of(2)), n),
            Self::TriangleStripAdjacency => {
                let (at, is_last) = (2 * n, n + 1 == self.primitive_count(count));
                let (before, after) = (if n == 0 { 1 } else { at - 2 }, if is_last { at + 5 } else { at + 6 });
                let vertices = if is_odd {
                    [at + 2, before, at, at + 3, at + 4, after]
                } else {
                    [at, before, at + 2, after, at + 4, at + 3]
                };
                (vertices, strip(if first_provokes { usize::from(is_odd) } else { 2 }), n)
            }
        };
        Assembled { vertices, flags, id }
    }
}

#[inline(always)]
fn padded<const N: usize>(vertices: [u32; N]) -> [u32; 6] {
    std::array::from_fn(|corner| vertices[corner.min(N - 1)])
}

/// Some primitives of one run of vertices.
struct StripPart {
    primitives: Range<u32>,
    places: Range<u32>,
    first_id: u32,
    first_provokes: bool,
}

/// Some primitives of one instance.
#[derive(Default)]
pub(super) struct Batch {
    /// `corners` for each primitive: vertex numbers at first, then places among the batch's shaded vertices.
    pub vertices: Vec<u32>,
    pub corners: usize,
    pub flags: Vec<Flags>,
    pub ids: Vec<u32>,
    /// Where the shaded vertices' records start.
    pub first_record: usize,
    /// For each shaded vertex, the planes that it is outside of.
    pub outcodes: Vec<u32>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.flags.len()
    }

    pub fn reset(&mut self, corners: usize) {
        self.corners = corners;
        self.vertices.clear();
        self.flags.clear();
        self.ids.clear();
    }

    pub fn push(&mut self, vertices: &[u32], flags: Flags, id: u32) {
        vertices.iter().for_each(|&vertex| self.vertices.add(vertex));
        self.flags.add(flags);
        self.ids.add(id);
    }

    pub fn primitive(&self, index: usize) -> &[u32] {
        &self.vertices[index * self.corners..][..self.corners]
    }

    /// The specification leaves a quad's diagonal open, and it shows where values are not planar. llvmpipe takes the
    /// one from the first vertex unless the draw is clipped or listed, so its users see that one on 2D quads, and the
    /// other in perspective. This gives the same without a quad changing as it moves. The first half then lacks the
    /// provoking vertex, so a capture of flat values keeps the other diagonal.
    pub fn resplit_2d_quads(&mut self, instance: &Instance, records: &[u32]) {
        let (programs, shading) = (&instance.pipeline.programs, instance.pipeline.state.shading);
        if instance.draw.topology != Topology::Quads
            || shading.first_vertex_provokes
            || programs.captures_flat
            || programs.geometry.is_some()
        {
            return;
        }
        let w = &records[self.first_record + Record::POSITION + 3..];
        for (vertices, flags) in self.vertices.as_chunks_mut().0.iter_mut().zip(self.flags.as_chunks_mut().0) {
            let [a, b, d, _, c, _] = *vertices;
            if [a, b, c, d].iter().all(|&vertex| w[vertex as usize * programs.record.words] == 1.0_f32.to_bits()) {
                *vertices = [a, b, c, a, c, d];
                *flags = [Flags::new(5, 0b011, true, true), Flags::new(2, 0b110, true, false)];
            }
        }
    }

    /// `primitives` must not part the halves of a quad.
    pub fn assemble(&mut self, instance: &Instance, primitives: Range<u32>) {
        let (draw, topology) = (instance.draw, instance.draw.topology);
        let first_provokes = instance.pipeline.state.shading.first_vertex_provokes;
        // Without a geometry shader, adjacent vertices are dropped.
        let picked: &[usize] = match topology.vertices_each() {
            4 if instance.pipeline.programs.geometry.is_none() => &[1, 2],
            6 if instance.pipeline.programs.geometry.is_none() => &[0, 2, 4],
            all => &[0, 1, 2, 3, 4, 5][..all],
        };
        self.reset(picked.len());
        self.vertices.make_room(primitives.len() * picked.len());
        self.flags.make_room(primitives.len());
        self.ids.make_room(primitives.len());
        let (indices, strips) =
            (draw.vertices.indices.map(|data| instance.scene.index_list(data)), instance.scene.strips(draw));
        if strips.is_empty() && matches!(topology, Topology::Triangles | Topology::Lines | Topology::Points) {
            let places = primitives.start * self.corners as u32..primitives.end * self.corners as u32;
            self.flags.resize(primitives.len(), topology.assemble(0, 0, first_provokes).flags);
            self.ids.extend(primitives);
            return self.copy_in_order(places, indices, draw.vertices.first);
        }
        let mut push_strip = |primitives: Range<u32>, places: Range<u32>, first_id: u32| {
            // The usual kinds each get a loop that knows its topology.
            let strip = StripPart { primitives: primitives.clone(), places: places.clone(), first_id, first_provokes };
            if topology == Topology::TriangleStrip {
                return self.push_triangles(Topology::TriangleStrip, strip);
            } else if topology == Topology::QuadStrip {
                return self.push_triangles(Topology::QuadStrip, strip);
            } else if topology == Topology::Quads {
                return self.push_triangles(Topology::Quads, strip);
            }
            for n in primitives {
                let Assembled { vertices, flags, id } = topology.assemble(n, places.end - places.start, first_provokes);
                self.vertices.extend(picked.iter().map(|&corner| places.start + vertices[corner]));
                self.flags.push(flags);
                self.ids.push(first_id + id);
            }
        };
        if strips.is_empty() {
            push_strip(primitives.clone(), 0..draw.vertices.count, 0);
        }
        let first = strips.partition_point(|strip| strip.first_primitive <= primitives.start).saturating_sub(1);
        for strip in strips[first..].iter().take_while(|strip| strip.first_primitive < primitives.end) {
            let end = topology.primitive_count(strip.indices).min(primitives.end - strip.first_primitive);
            let places = strip.first_index..strip.first_index + strip.indices;
            push_strip(primitives.start.saturating_sub(strip.first_primitive)..end, places, strip.first_id);
        }
        for vertex in &mut self.vertices {
            *vertex = indices.map_or(*vertex, |indices| indices.get(*vertex)).wrapping_add_signed(draw.vertices.first);
        }
    }

    #[inline(always)]
    fn push_triangles(
        &mut self,
        topology: Topology,
        StripPart { primitives, places, first_id, first_provokes }: StripPart,
    ) {
        let (done, count) = (self.flags.len(), primitives.len());
        self.vertices.resize(3 * (done + count), 0);
        self.flags.resize(done + count, Flags::new(0, 0, false, false));
        self.ids.resize(done + count, 0);
        let triangles = self.vertices[3 * done..].as_chunks_mut::<3>().0.iter_mut();
        let room = triangles.zip(&mut self.flags[done..]).zip(&mut self.ids[done..]);
        for (((triangle, flags), id), n) in room.zip(primitives) {
            let assembled = topology.assemble(n, places.end - places.start, first_provokes);
            *triangle = std::array::from_fn(|corner| places.start + assembled.vertices[corner]);
            (*flags, *id) = (assembled.flags, first_id + assembled.id);
        }
    }

    fn copy_in_order(&mut self, places: Range<u32>, indices: Option<IndexList>, first: i32) {
        let based = |index: u32| index.wrapping_add_signed(first);
        let Some(indices) = indices else { return self.vertices.extend(places.map(based)) };
        let IndexList { bytes, kind } = indices.part(places);
        match kind {
            IndexType::U8 => self.vertices.extend(bytes.iter().map(|&index| based(index.into()))),
            IndexType::U16 => {
                self.vertices.extend(bytes.as_chunks().0.iter().map(|&index| based(u16::from_ne_bytes(index).into())))
            }
            IndexType::U32 => {
                self.vertices.extend(bytes.as_chunks().0.iter().map(|&index| based(u32::from_ne_bytes(index))))
            }
        }
    }
}
