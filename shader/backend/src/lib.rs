//! Runs shaders over batches of lanes.
//!
//! A shader is lowered to a [`routine`]: lines of vector operations with masks and jumps, which the interpreter runs or
//! the JIT compiles. A routine *pauses* where it needs the whole batch, for a lookup or to look after a long loop.
//! Values that live through a pause wait in planes; between pauses the JIT keeps them in registers.

mod interpreter;
#[cfg(target_arch = "x86_64")]
mod jit;
mod lives;
mod lower;
mod room;
mod routine;
mod run;
mod uniforms;

use std::cell::Cell;
use std::ops::Range;

pub use run::{Emitter, Invocation};
use tepui_ir::{Effect, Input, Output, Shader};
use tepui_lanes::{Isa, Plane};
use tepui_sampler::OutOfMemory;
pub use uniforms::{BufferRange, Resources};

use self::lives::Lives;
use self::room::Fallible;
use self::routine::Routine;
use self::run::{Gang, Unit};

/// How often one invocation may repeat its loops, in all. One more turn drops the rest of its draw.
pub const LOOP_LIMIT: u32 = 1 << 24;

/// How routines are run.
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
    code: Code,
    kernels: Vec<Kernel>,
    sites: Vec<routine::Site>,
    loops: Vec<routine::Loop>,
    unit: Unit,
    /// The planes that hold the lanes' values. The loops' fuel and the JIT's spills follow them.
    lane_planes: u32,
    plane_count: usize,
    inputs: Vec<(Input, PlaneIndex)>,
    outputs: Vec<(Output, PlaneIndex)>,
    uniforms: uniforms::Layout,
}

enum Code {
    Interpreted(interpreter::Interpreter),
    #[cfg(target_arch = "x86_64")]
    Native(jit::Native),
}

/// The stretch from one site that every vector passes to the next.
struct Kernel {
    sites: Range<usize>,
    has_lines: bool,
    gang: Gang,
}

impl Kernel {
    /// Whether it can also run single vectors, so that a loop with few lanes does not pay for a whole gang.
    fn can_disband(&self) -> bool {
        self.gang != Gang(1) && self.sites.len() > 1
    }

    fn all_of(routine: &Routine) -> Fallible<Vec<Self>> {
        let mut kernels: Vec<Self> = Vec::new();
        for (number, site) in routine.sites.iter().enumerate() {
            match kernels.last_mut() {
                Some(kernel) if !site.starts_kernel => kernel.sites.end += 1,
                _ => {
                    let has_lines = routine
                        .sites
                        .get(number + 1)
                        .is_some_and(|next| !next.starts_kernel || next.position > site.position + 1);
                    room::push(&mut kernels, Self { sites: number..number + 1, has_lines, gang: Gang(1) })?;
                }
            }
        }
        Ok(kernels)
    }
}

fn movable_unit(shader: &Shader) -> Unit {
    let mut unit = Unit::Lane;
    for (_, instruction) in shader.live_instructions() {
        match instruction.effect() {
            Effect::Emits => return Unit::Nothing,
            Effect::ReadsQuad => unit = Unit::Quad,
            Effect::None | Effect::Reads(_) | Effect::Writes(_) => {}
        }
    }
    unit
}

impl Code {
    /// Gives the cells their planes. Also returns how many those are, and how many more the code needs.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "only x86-64 has a JIT"))]
    fn new(
        shader: &Shader,
        backend: Backend,
        (routine, lives): (&mut Routine, &mut Lives),
        kernels: &mut [Kernel],
    ) -> Fallible<(Self, u32, usize)> {
        let fuel_planes = usize::from(!routine.loops.is_empty());
        #[cfg(target_arch = "x86_64")]
        if backend.generates_code {
            let planes = lives.assign_planes(routine, false)?;
            if let Some(native) = jit::Native::new(shader, backend.isa, (routine, lives), kernels, planes)? {
                let more = native.spill_planes();
                return Ok((Self::Native(native), planes, more));
            }
            kernels.iter_mut().for_each(|kernel| kernel.gang = Gang(1));
        }
        let planes = lives.assign_planes(routine, true)?;
        let interpreter = interpreter::Interpreter::new(routine, lives, planes, backend.isa.lanes())?;
        Ok((Self::Interpreted(interpreter), planes, fuel_planes))
    }
}

impl Program {
    pub fn compile(shader: &Shader, backend: Backend) -> Result<Self, OutOfMemory> {
        let mut lowered = lower::lower(shader)?;
        let mut lives = Lives::of(&mut lowered)?;
        let lower::Lowered { mut routine, uniforms, mut inputs, mut outputs } = lowered;
        let mut kernels = Kernel::all_of(&routine)?;
        let (code, lane_planes, more_planes) = Code::new(shader, backend, (&mut routine, &mut lives), &mut kernels)?;
        let Routine { mut sites, loops, .. } = routine;
        let rename = |cell: &mut u32| *cell = lives.plane(*cell);
        sites.iter_mut().flat_map(|site| &mut site.calls).for_each(|call| call.visit(rename));
        inputs
            .iter_mut()
            .map(|input| &mut input.1)
            .chain(outputs.iter_mut().map(|output| &mut output.1))
            .for_each(rename);
        let (isa, unit, plane_count) = (backend.isa, movable_unit(shader), lane_planes as usize + more_planes);
        Ok(Self { isa, code, kernels, sites, loops, unit, lane_planes, plane_count, inputs, outputs, uniforms })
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

    pub fn is_native(&self) -> bool {
        !matches!(self.code, Code::Interpreted(_))
    }
}

/// A thread's memory for running programs.
#[derive(Default)]
pub struct Workspace {
    planes: Vec<Plane>,
    sampler: Box<tepui_sampler::Scratch>,
    waiting: Vec<Cell<u64>>,
    reached_loop_limit: Cell<bool>,
}

impl Workspace {
    /// Makes room for `program`. Without the memory for that it unwinds with [`OutOfMemory`], as a task does.
    #[inline]
    pub fn fit(&mut self, program: &Program) {
        if self.planes.len() < program.plane_count || self.waiting.len() < program.sites.len() {
            let grown = room::lengthen(&mut self.planes, program.plane_count)
                .and_then(|()| room::lengthen(&mut self.waiting, program.sites.len()));
            grown.unwrap_or_else(|error| std::panic::resume_unwind(Box::new(error)));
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
