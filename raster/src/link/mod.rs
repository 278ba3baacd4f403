//! Specialises a draw's shaders for each other and for its state, and compiles them.

mod covered_area;
mod fragment;
mod key;
mod record;
mod vertex;

use std::sync::Arc;

use tepui_backend::{Backend, PlaneIndex, Program};
use tepui_ir::{Input, Interpolation, RegionKind, Shader};
use tepui_report::{Stage, Timer};
use tepui_sampler::OutOfMemory;

pub(crate) use fragment::{Colors, FragmentStage};
pub(crate) use key::Shapes;
pub use key::{Key, Purpose, Variant};
pub(crate) use record::{Group, Record, generated};
pub(crate) use vertex::GeometryStage;

use crate::DrawState;

/// Where things are in [`tepui_ir::Block::PIPELINE`].
pub(crate) mod word {
    pub const ALPHA_REFERENCE: u32 = 0;
    pub const FRAMEBUFFER_HEIGHT: u32 = 1;
    pub const LINE_PATTERN: u32 = 2;
    pub const CLIP_PLANES: u32 = 4;
    pub const POLYGON_PATTERN: u32 = CLIP_PLANES + 4 * crate::MAX_CLIP_PLANES as u32;
    pub const COUNT: usize = POLYGON_PATTERN as usize + 32;
}

/// The compiled stages, which many states share.
pub struct Programs {
    pub(crate) vertex: Program,
    /// The planes of the words of its records; for a geometry shader to read, if there is one.
    pub(crate) vertex_outputs: Vec<PlaneIndex>,
    /// A bit for each attribute whose array is read.
    pub(crate) attributes: u64,
    pub(crate) geometry: Option<GeometryStage>,
    /// `None` if no shader need run for a fragment.
    pub(crate) fragment: Option<FragmentStage>,
    pub(crate) record: Record,
    pub(crate) shapes: Shapes,
    /// Flat values are captured, so each triangle must hold its own provoking vertex.
    pub(crate) captures_flat: bool,
    /// Nothing can tell if the vertex shader also runs for a vertex that no primitive has. A loop could pass its limit.
    pub(crate) may_shade_unused: bool,
}

/// Specialising copies the stages with allocations that cannot fail, so there must be room for those first.
fn check_headroom(state: &DrawState) -> Result<(), OutOfMemory> {
    const BYTES_FOR_A_NODE: usize = 512;
    const ALWAYS_THERE: usize = 1 << 18;
    let stages = [&state.vertex, &state.fragment].into_iter().chain(&state.geometry);
    let size = |shader: &Arc<Shader>| {
        shader.instructions.len() + shader.exits.iter().map(|exit| exit.arguments.len()).sum::<usize>() / 4
    };
    let bytes = stages.map(size).sum::<usize>() * BYTES_FOR_A_NODE;
    if bytes <= ALWAYS_THERE || tepui_sampler::has_headroom(bytes) { Ok(()) } else { Err(OutOfMemory) }
}

impl Programs {
    pub fn new(state: &DrawState, key: &Key, backend: Backend) -> Result<Self, OutOfMemory> {
        let _timer = Timer::start(Stage::BackEnd);
        check_headroom(state)?;
        let front = vertex::Front::specialize(state, key);
        let (fragment, varyings) = match &key.purpose {
            Purpose::Draw => fragment::compile(state, key, front.last_stage(), backend)?,
            other => (None, record::varyings_for(other, key)),
        };
        let is_flat = |input| matches!(input, Input::Varying { interpolation: Interpolation::Flat, .. });
        let captures_flat = !key.captured.is_empty() && (key.flat || state.fragment.inputs().any(is_flat));
        let record = Record::new(varyings, key, front.last_stage());
        let (vertex, vertex_outputs, geometry) = front.compile(&record, backend)?;
        let attributes = vertex.inputs().iter().fold(0, |bits, input| match input.0 {
            Input::Attribute { index, .. } => bits | 1 << index,
            _ => bits,
        });
        let may_shade_unused =
            !state.vertex.regions.iter().any(|region| matches!(region.kind, RegionKind::Loop { .. }));
        Ok(Self {
            vertex,
            vertex_outputs,
            attributes,
            geometry,
            fragment,
            record,
            shapes: key.shapes,
            captures_flat,
            may_shade_unused,
        })
    }

    /// About how many primitives one may turn into.
    pub(crate) fn amplification(&self) -> u32 {
        self.geometry.as_ref().map_or(1, |stage| stage.layout.max_vertices.max(1))
    }
}
