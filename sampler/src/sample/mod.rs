//! Texture lookups for a batch of lanes.
//!
//! A lookup is a few short passes over the batch: level of detail, then for each level in use addresses, loads and
//! filtering. Each pass branches on the sampler state once, and the loads of a whole batch are in flight together.
//! A lane's result never depends on which other quads share its batch.

mod address;
mod cube;
mod detail;
mod fetch;
mod filter_bytes;
mod filter_channels;
mod level;
mod mipmap;
mod query;

use crate::{BoundTexture, Lookup, Operands, Operation, Swizzle};
use tepui_lanes::{BATCH, Isa, Plane, Simd, Vectors, dispatch};

/// A lookup, with its operands and results as numbers of planes. No result may share a plane with an operand.
#[derive(Clone, Debug)]
pub struct Request {
    pub lookup: Lookup,
    pub operands: Operands<u32>,
    /// `None` for one that is not wanted.
    pub results: [Option<u32>; 4],
}

/// A thread's working memory for lookups.
#[derive(Default)]
pub struct Scratch {
    zeros: Plane,
    unwanted: Plane,
    /// A cube's coordinates on its face, and the face.
    face: [Plane; 3],
    detail: detail::Planes,
    /// Coordinates and results of one tap of an anisotropic lookup.
    tap: [Plane; 3],
    tap_results: [Plane; 4],
    level_results: [Plane; 4],
    slice_results: [Plane; 4],
    addresses: address::Addresses,
    texels: fetch::Texels,
}

/// Where each stored channel goes; `None` if nowhere.
type Channels<'a> = [Option<&'a Plane>; 4];

/// The same channels, in other planes.
#[inline(always)]
fn redirect<'a>(channels: Channels, planes: &'a [Plane; 4]) -> Channels<'a> {
    let [r, g, b, a] = planes;
    [channels[0].and(Some(r)), channels[1].and(Some(g)), channels[2].and(Some(b)), channels[3].and(Some(a))]
}

/// One run of a request.
#[derive(Clone, Copy)]
struct Job<'a> {
    texture: &'a BoundTexture,
    request: &'a Request,
    planes: &'a [Plane],
    scratch: &'a Scratch,
}

/// Where on a level to sample.
#[derive(Clone, Copy)]
struct Position<'a> {
    axes: [&'a Plane; 3],
    /// A float for an array; a cube's is an integer, and includes the face.
    layer: Option<&'a Plane>,
}

impl Request {
    /// No texture, or one of another target, reads as incomplete.
    pub fn run(&self, isa: Isa, texture: Option<&BoundTexture>, planes: &[Plane], scratch: &Scratch, vectors: Vectors) {
        let vectors = Vectors(vectors.0 & u64::MAX >> (64 - BATCH / isa.lanes()));
        dispatch!(isa, S => match texture.filter(|texture| texture.is_complete() && texture.target == self.lookup.target) {
            Some(texture) => Job { texture, request: self, planes, scratch }.run::<S>(vectors),
            None => {
                let is_query = matches!(self.lookup.operation, Operation::Size | Operation::Levels | Operation::QueryLod);
                let is_gather = matches!(self.lookup.operation, Operation::Gather(3));
                let one = if is_query { 0 } else { self.one() };
                let others = if is_gather { one } else { 0 };
                self.fill::<S>(planes, vectors, [others, others, others, one]);
            }
        });
    }

    fn one(&self) -> u32 {
        if self.lookup.integer { 1 } else { 1.0_f32.to_bits() }
    }

    #[inline(always)]
    fn fill<S: Simd>(&self, planes: &[Plane], vectors: Vectors, values: [u32; 4]) {
        for (result, value) in self.results.into_iter().zip(values) {
            if let Some(result) = result {
                planes[result as usize].fill::<S>(vectors, value);
            }
        }
    }
}

impl<'a> Job<'a> {
    #[inline(always)]
    fn plane(&self, index: Option<u32>) -> Option<&'a Plane> {
        index.map(|index| &self.planes[index as usize])
    }

    #[inline(always)]
    fn plane_or_zeros(&self, index: Option<u32>) -> &'a Plane {
        self.plane(index).unwrap_or(&self.scratch.zeros)
    }

    #[inline(always)]
    fn coordinate(&self, axis: usize) -> &'a Plane {
        self.plane_or_zeros(self.request.operands.coordinates[axis])
    }

    #[inline(always)]
    fn result(&self, component: usize) -> Option<&'a Plane> {
        self.plane(self.request.results[component])
    }

    #[inline(always)]
    fn run<S: Simd>(&self, vectors: Vectors) {
        match self.request.lookup.operation {
            Operation::Size => return self.size::<S>(vectors),
            Operation::Levels => {
                return self.request.fill::<S>(self.planes, vectors, [self.texture.levels.len() as u32; 4]);
            }
            Operation::QueryLod => return self.query_lod::<S>(vectors),
            Operation::Gather(component) => return self.gather::<S>(usize::from(component & 3), vectors),
            _ => {}
        }
        // The swizzle costs nothing: each stored channel is computed straight into the first result that shows it.
        let mut channels: Channels = [None; 4];
        for (component, source) in self.texture.swizzle.into_iter().enumerate() {
            if let Some(channel) = channels.get_mut(source as usize) {
                *channel = channel.or(self.result(component));
            }
        }
        if self.request.lookup.operation == Operation::Fetch {
            self.fetch::<S>(channels, vectors);
        } else {
            self.sample::<S>(self.position::<S>(vectors), channels, vectors);
        }
        for (component, source) in self.texture.swizzle.into_iter().enumerate() {
            match (self.result(component), channels.get(source as usize)) {
                (Some(result), None) => result.fill::<S>(vectors, self.constant(source)),
                (Some(result), Some(&Some(first))) if !std::ptr::eq(result, first) => {
                    result.copy_from::<S>(vectors, first)
                }
                _ => {}
            }
        }
    }

    fn constant(&self, source: Swizzle) -> u32 {
        if source == Swizzle::One { self.request.one() } else { 0 }
    }

    #[inline(always)]
    fn position<S: Simd>(&self, vectors: Vectors) -> Position<'a> {
        let target = self.texture.target;
        if target.is_cube() {
            self.project_onto_faces::<S>(vectors);
            let [s, t, layer] = &self.scratch.face;
            return Position { axes: [s, t, &self.scratch.zeros], layer: Some(layer) };
        }
        let mut axes = [&self.scratch.zeros; 3];
        for (axis, plane) in axes.iter_mut().enumerate().take(target.axes()) {
            *plane = self.coordinate(axis);
        }
        Position { axes, layer: target.is_array().then(|| self.coordinate(target.axes())) }
    }
}
