//! Runs shaders over batches of lanes.
//!
//! A shader is cut into segments of straight-line arithmetic, and steps between them: lookups, indexed loads, branches.
//! A segment loops over the batch's active vectors, whose work is independent and so overlaps in the processor.
//! Values that outlive a segment wait in planes. A branch only narrows the set of active vectors, and a lookup hands
//! the whole batch to a sampling kernel. The back ends differ in nothing but how they run a segment.

mod interpreter;
#[cfg(target_arch = "x86_64")]
mod jit;
mod planes;
mod schedule;
mod segment;
mod steps;
mod uniforms;

use std::cell::Cell;

pub use steps::{Emitter, Invocation};
use tepui_ir::{Input, Output, Shader};
use tepui_lanes::{Isa, Plane};
pub use uniforms::{BufferRange, Resources};

/// How often one invocation may repeat its loops, in all. One more turn drops the rest of its draw.
pub const LOOP_LIMIT: u32 = 1 << 24;

/// How segments are run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend {
    pub isa: Isa,
    pub generates_code: bool,
}

impl Backend {
    /// Generated code, unless `isa` is the portable one or the host refuses executable memory.
    pub fn fastest(isa: Isa) -> Self {
        #[cfg(target_arch = "x86_64")]
        return Self { isa, generates_code: isa != Isa::PORTABLE && jit::is_allowed() };
        #[cfg(not(target_arch = "x86_64"))]
        Self { isa, generates_code: false }
    }

    /// The interpreter and the JIT at every width that this machine has.
    pub fn all() -> impl Iterator<Item = Self> {
        let interpreters = Isa::available().map(|isa| Self { isa, generates_code: false });
        interpreters.chain(Isa::available().map(Self::fastest).filter(|backend| backend.generates_code))
    }
}

/// A number in a [`Workspace`]'s planes.
pub type PlaneIndex = u32;

/// A shader, ready to run.
pub struct Program {
    isa: Isa,
    steps: Vec<steps::Step>,
    segments: Segments,
    plane_count: usize,
    inputs: Vec<(Input, PlaneIndex)>,
    outputs: Vec<(Output, PlaneIndex)>,
    uniforms: uniforms::Layout,
}

enum Segments {
    Interpreted(Vec<interpreter::Routine>),
    #[cfg(target_arch = "x86_64")]
    Native(jit::Code),
}

impl Program {
    pub fn compile(shader: &Shader, backend: Backend) -> Self {
        let mut schedule = schedule::Schedule::of(shader);
        let mut plane_count = planes::allocate(&mut schedule);
        let schedule::Schedule { steps, segments, inputs, outputs, uniforms, .. } = schedule;
        let segments = Segments::new(&segments, backend, &mut plane_count);
        Self { isa: backend.isa, steps, segments, plane_count, inputs, outputs, uniforms }
    }

    /// Where to put each input before every run, which may overwrite it.
    pub fn inputs(&self) -> &[(Input, PlaneIndex)] {
        &self.inputs
    }

    pub fn output(&self, output: Output) -> Option<PlaneIndex> {
        self.outputs.iter().find(|written| written.0 == output).map(|written| written.1)
    }

    /// Appends the words that [`Invocation::uniforms`] must hold, with everything computed that is the same in all
    /// lanes. Needs the standard [`tepui_lanes::FloatMode`].
    pub fn append_uniforms(&self, resources: &Resources, own: [&[u32]; 2], words: &mut Vec<u32>) {
        self.uniforms.append(resources, own, words);
    }

    /// Whether its segments are generated code.
    pub fn is_native(&self) -> bool {
        !matches!(self.segments, Segments::Interpreted(_))
    }
}

impl Segments {
    /// Both back ends keep their temporaries in further planes.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "only x86-64 has a JIT"))]
    fn new(segments: &[segment::Segment], backend: Backend, plane_count: &mut usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(code) =
            backend.generates_code.then(|| jit::Code::new(segments, backend.isa, *plane_count)).flatten()
        {
            *plane_count += code.spill_planes();
            return Self::Native(code);
        }
        let first_temporary = *plane_count as PlaneIndex;
        let routines = segments.iter().map(|segment| interpreter::Routine::new(segment, first_temporary, plane_count));
        Self::Interpreted(routines.collect())
    }
}

/// A thread's memory for running programs.
#[derive(Default)]
pub struct Workspace {
    planes: Vec<Plane>,
    sampler: Box<tepui_sampler::Scratch>,
    /// Of all loops in this run. No lane has made more.
    turns: Cell<u64>,
    lane_turns: Box<Plane>,
    reached_loop_limit: Cell<bool>,
}

impl Workspace {
    /// Makes room for `program`.
    pub fn fit(&mut self, program: &Program) {
        if self.planes.len() < program.plane_count {
            // Unlike an abort, a panic only loses the draw.
            self.planes
                .try_reserve_exact(program.plane_count - self.planes.len())
                .expect("memory for a shader's values");
            self.planes.resize_with(program.plane_count, Plane::default);
        }
    }

    /// Whether an invocation passed [`LOOP_LIMIT`] since this was last asked.
    pub fn take_loop_limit(&self) -> bool {
        self.reached_loop_limit.take()
    }

    #[inline(always)]
    pub fn plane(&self, index: PlaneIndex) -> &Plane {
        &self.planes[index as usize]
    }
}
