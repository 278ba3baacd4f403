//! Texture lookups for a batch of lanes.
//!
//! A lookup is a few short passes over the batch: level of detail, then for each level in use addresses, then
//! loads and filtering. Each pass branches on the sampler state once, and the loads of a whole batch are in flight together.
//! A lane's result never depends on which other quads share its batch.

mod address;
mod axis;
mod cube;
mod detail;
mod fetch;
mod filter_bytes;
mod filter_channels;
mod level;
mod mipmap;
mod packed;
mod query;
mod sink;
mod texel;

use tepui_lanes::{BATCH, Isa, Plane, Simd, Vectors, dispatch};

use crate::bound::ByteSwizzle;
use crate::{BoundTexture, Lookup, Operands, Operation, Swizzle};
use packed::Packer;
use sink::Sink;

/// A lookup, with its operands and results as numbers of planes. No result may share a plane with an operand.
#[derive(Clone, Debug)]
pub struct Request {
    pub lookup: Lookup,
    pub operands: Operands<u32>,
    /// Operands that are the same in all lanes, as numbers of uniform words. They fill planes only if they matter.
    pub uniform: UniformOperands,
    /// `None` for one that is not wanted.
    pub results: [Option<u32>; 4],
    /// A hint that the shader has just read this texture, most likely close by.
    pub is_repeated: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct UniformOperands {
    pub reference: Option<u32>,
    pub tint: Option<u32>,
    pub ignored: Option<u32>,
}

/// What a request reads and writes.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub planes: &'a [Plane],
    pub uniforms: &'a [u32],
    pub scratch: &'a Scratch,
    pub vectors: Vectors,
}

/// A plane with this float in every lane.
struct Constant<const BITS: u32>(Plane);

impl<const BITS: u32> Default for Constant<BITS> {
    fn default() -> Self {
        let plane = Plane::default();
        (0..BATCH).for_each(|lane| plane.set_lane(lane, BITS));
        Self(plane)
    }
}

/// A thread's working memory for lookups.
#[derive(Default)]
pub struct Scratch {
    zeros: Plane,
    middles: Constant<{ 0.5_f32.to_bits() }>,
    ones: Constant<{ 1.0_f32.to_bits() }>,
    unwanted: Plane,
    reference: Plane,
    tint: Plane,
    /// The channels of a packed lookup, before they are packed.
    unpacked: [Plane; 4],
    /// A cube's coordinates on its face, and the face.
    face: [Plane; 3],
    detail: detail::Planes,
    /// The coordinates of one tap of an anisotropic lookup, and its share of the mean so far.
    tap: [Plane; 3],
    tap_share: Plane,
    spare: sink::Spare,
    addresses: address::Addresses,
    texels: fetch::Texels,
}

/// Where each stored channel goes; `None` if nowhere.
type Channels<'a> = [Option<&'a Plane>; 4];

/// One run of a request.
#[derive(Clone, Copy)]
struct Job<'a> {
    texture: &'a BoundTexture,
    request: &'a Request,
    planes: &'a [Plane],
    scratch: &'a Scratch,
    /// Only if the texture compares.
    reference: Option<&'a Plane>,
    packing: Option<Packer<'a>>,
    byte_swizzle: ByteSwizzle,
}

/// Where on a level to sample.
///
/// This and the other descriptions go from pass to pass by reference. A copy of one that has just been written waits
/// for the whole pass before it.
#[derive(Clone, Copy)]
struct Position<'a> {
    axes: [&'a Plane; 3],
    /// A float for an array; a cube's is an integer, and includes the face.
    layer: Option<&'a Plane>,
}

impl Request {
    /// No texture, or one of another target, reads as incomplete.
    pub fn run(&self, isa: Isa, texture: Option<&BoundTexture>, batch: &Batch) {
        let texture = texture.filter(|texture| texture.is_complete() && texture.target == self.lookup.target);
        dispatch!(isa, S => {
            let Batch { planes, uniforms, scratch, vectors } = *batch;
            let vectors = vectors.within_batch::<S>();
            let batch = Batch { planes, uniforms, scratch, vectors };
            let packing = self.packer::<S>(batch);
            let Some(texture) = texture else { return self.read_incomplete::<S>(packing, batch) };
            let reference = texture.state.compare.and_then(|_| {
                let word = self.uniform.reference.map(|word| batch.uniforms[word as usize]);
                batch.operand::<S>(self.operands.reference, word, &scratch.reference)
            });
            let byte_swizzle = texture.byte_swizzle.ignoring(packing.map_or(0, |packing| packing.ignored));
            Job { texture, request: self, planes, scratch, reference, packing, byte_swizzle }.run::<S>(vectors);
        });
    }

    #[inline(always)]
    fn packer<'a, S: Simd>(&self, batch: Batch<'a>) -> Option<Packer<'a>> {
        let result = self.results[0].filter(|_| self.operands.tint.or(self.uniform.tint).is_some())?;
        let word = |word: u32| batch.uniforms[word as usize];
        let tint = self.uniform.tint.map(word).filter(|&tint| tint != u32::MAX);
        Some(Packer {
            result: &batch.planes[result as usize],
            tint: batch.operand::<S>(self.operands.tint, tint, &batch.scratch.tint),
            ignored: self.uniform.ignored.map_or(0, word),
        })
    }

    #[inline(always)]
    fn read_incomplete<S: Simd>(&self, packing: Option<Packer>, Batch { planes, vectors, scratch, .. }: Batch) {
        if let Some(packer) = packing {
            let (zeros, ones) = (&scratch.zeros, &scratch.ones.0);
            return packer.pack_floats::<S>([zeros, zeros, zeros, ones], ones, vectors);
        }
        let is_query = matches!(self.lookup.operation, Operation::Size | Operation::Levels | Operation::QueryLod);
        let one = if is_query { 0 } else { self.one() };
        let others = if self.lookup.operation == Operation::Gather(3) { one } else { 0 };
        self.fill::<S>(planes, vectors, [others, others, others, one]);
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

impl<'a> Batch<'a> {
    /// An operand's own plane, or `spare` filled with its uniform value.
    #[inline(always)]
    fn operand<S: Simd>(&self, plane: Option<u32>, value: Option<u32>, spare: &'a Plane) -> Option<&'a Plane> {
        if let Some(value) = value {
            spare.fill::<S>(self.vectors, value);
            return Some(spare);
        }
        plane.map(|plane| &self.planes[plane as usize])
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
            Operation::Sample | Operation::SampleLod | Operation::SampleGradient | Operation::Fetch => {}
        }
        let is_fetch = self.request.lookup.operation == Operation::Fetch;
        let position = if is_fetch { None } else { Some(self.position::<S>(vectors)) };
        let level = if is_fetch { self.sole_level::<S>(vectors) } else { None };
        match (self.texture.border_bytes, &position, level) {
            (Some(_), Some(position), _) => return self.sample::<S>(position, &Sink::Results, vectors),
            (Some(_), _, Some(level)) => return self.fetch_bytes::<S>(level, vectors),
            _ => {}
        }
        // The swizzle costs nothing: each stored channel is computed straight into the first result that shows it.
        let mut channels: Channels = [None; 4];
        for (component, source) in self.texture.swizzle.into_iter().enumerate() {
            if let Some(channel) = channels.get_mut(source as usize) {
                *channel = if self.packing.is_some() {
                    Some(&self.scratch.unpacked[source as usize])
                } else {
                    channel.or(self.result(component))
                };
            }
        }
        match (&position, level) {
            (Some(position), _) => self.sample::<S>(position, &Sink::Keep(channels), vectors),
            (_, Some(level)) => self.fetch_level::<S>(level, channels, vectors),
            _ => self.fetch_levels::<S>(channels, vectors),
        }
        if let Some(packer) = self.packing {
            let ([r, g, b, a], ones) = (&self.scratch.unpacked, &self.scratch.ones.0);
            let components =
                self.texture.swizzle.map(|source| [r, g, b, a, &self.scratch.zeros, ones][source as usize]);
            return packer.pack_floats::<S>(components, ones, vectors);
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
