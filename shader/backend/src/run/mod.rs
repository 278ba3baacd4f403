//! Takes a batch through a program, from site to site.
//!
//! The vectors that wait at a site have its calls made together, and then each runs on to the next pause that it meets.
//! Sites take their turns in the order of the code, round and round within a loop, so that as many wait at each as can.

mod calls;
mod limit;
mod regroup;

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tepui_ir::Output;
use tepui_lanes::{Plane, Simd, Vectors, dispatch, kernel};
use tepui_sampler::BoundTexture;

pub(crate) use self::regroup::Unit;
use crate::{Code, PlaneIndex, Program, Workspace};

/// Takes what a geometry shader emits.
pub trait Emitter {
    fn emit_vertex(&mut self, lane: usize, outputs: &[(Output, PlaneIndex)], workspace: &Workspace);
    fn end_primitive(&mut self, lane: usize);
}

/// What a run reads, besides its inputs.
pub struct Invocation<'a> {
    /// From [`Program::append_uniforms`].
    pub uniforms: &'a [u32],
    pub textures: &'a [Arc<BoundTexture>],
    pub emitter: Option<&'a mut dyn Emitter>,
    /// Whether a lane is a real invocation, if some only help their neighbours. Only very long loops ask.
    pub covered: Option<&'a dyn Fn(usize) -> bool>,
    /// Shared by all runs of a draw, and set by the first that passes [`crate::LOOP_LIMIT`].
    pub dropped: &'a AtomicBool,
}

/// All that lines touch.
#[derive(Clone, Copy)]
pub(crate) struct Memory<'a> {
    pub planes: &'a [Plane],
    pub uniforms: &'a [u32],
    /// For each site, a bit for each single vector that waits there, and for the first of each gang.
    pub waiting: &'a [Cell<u64>],
}

/// Neighbouring vectors that run as one: 1, 2 or 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gang(pub u8);

impl Gang {
    /// The first of each gang that has one of `vectors`.
    #[inline(always)]
    fn leaders(self, Vectors(vectors): Vectors) -> Vectors {
        let pairs = vectors | vectors >> 1;
        Vectors(match self.0 {
            1 => vectors,
            2 => pairs & 0x5555_5555_5555_5555,
            _ => (pairs | pairs >> 2) & 0x1111_1111_1111_1111,
        })
    }

    #[inline(always)]
    fn members(self, leaders: Vectors) -> Vectors {
        Vectors(leaders.0 * ((1 << self.0) - 1))
    }

    /// Those of `vectors` that have no other in their gang.
    #[inline(always)]
    fn loners(self, vectors: Vectors) -> Vectors {
        let gangs = self.leaders(vectors).map(|leader| self.members(Vectors(1 << leader)).0 & vectors.0);
        Vectors(gangs.filter(|present| present.is_power_of_two()).sum())
    }
}

struct Run<'a, 'b> {
    program: &'a Program,
    workspace: &'a Workspace,
    invocation: Invocation<'b>,
    /// Those that the run was asked for. A gang's other vectors run too, on whatever their planes hold.
    vectors: Vectors,
    /// In the current kernel: its gang, and the vectors that run singly instead.
    gang: Gang,
    singles: Vectors,
    watch: limit::Watch,
    moves: regroup::Moves,
}

impl Program {
    /// Runs the first `lanes` lanes, and the rest of their last vector, whose inputs must be as harmless as theirs.
    /// The workspace must fit the program. `false` if the draw has been dropped, and all outputs are zero.
    #[inline]
    pub fn run(&self, workspace: &Workspace, lanes: usize, invocation: Invocation) -> bool {
        self.run_vectors(workspace, Vectors::covering_at(self.isa.lanes(), lanes), invocation)
    }

    /// As [`Program::run`], for any of a batch's vectors. It may overwrite the program's planes in the others.
    pub fn run_vectors(&self, workspace: &Workspace, vectors: Vectors, invocation: Invocation) -> bool {
        assert!(workspace.planes.len() >= self.plane_count && workspace.waiting.len() >= self.sites.len());
        assert!(invocation.uniforms.len() >= self.uniforms.len());
        dispatch!(self.isa, S => {
            let (vectors, gang, singles) = (vectors.within_batch::<S>(), Gang(1), Vectors(0));
            let (watch, moves) = (limit::Watch::default(), regroup::Moves::default());
            let mut run = Run { program: self, workspace, invocation, vectors, gang, singles, watch, moves };
            vectors.is_empty() || run.kernels::<S>()
        })
    }
}

impl Run<'_, '_> {
    #[inline(always)]
    fn plane(&self, index: PlaneIndex) -> &Plane {
        self.workspace.plane(index)
    }

    #[inline(always)]
    fn is_dropped(&self) -> bool {
        self.invocation.dropped.load(Ordering::Relaxed)
    }

    #[inline(always)]
    fn kernels<S: Simd>(&mut self) -> bool {
        let program = self.program;
        for kernel in &program.kernels {
            let (first, gang) = (kernel.sites.start, kernel.gang);
            if self.is_dropped() {
                break;
            }
            (self.gang, self.singles) =
                (gang, if kernel.can_disband() { gang.loners(self.vectors) } else { Vectors(0) });
            let members = Vectors(gang.members(gang.leaders(self.vectors.without(self.singles))).0 | self.singles.0);
            self.make_calls::<S>(first, members);
            if kernel.has_lines {
                self.share_with_absent::<S>(first, members.without(self.vectors));
                // A run that was dropped, or that failed, has left its marks.
                self.workspace.waiting[first + 1..kernel.sites.end].iter().for_each(|vectors| vectors.set(0));
                self.resume(first, members);
            }
            if kernel.sites.len() > 1 {
                kernel!(S, self.inner_sites::<S>(first + 1..kernel.sites.end));
            }
        }
        if self.is_dropped() {
            program.outputs.iter().for_each(|output| self.plane(output.1).fill::<S>(self.vectors, 0));
            return false;
        }
        self.moves.undo(self.workspace, &program.outputs);
        true
    }

    /// A gang reads a shared cell from its first vector, which the kernels before may not have run.
    #[inline(always)]
    fn share_with_absent<S: Simd>(&self, site: usize, absent: Vectors) {
        if !absent.is_empty() {
            let lane = self.vectors.0.trailing_zeros() as usize * S::LANES;
            for &plane in self.program.sites[site].shared.iter().flatten() {
                self.plane(plane).fill::<S>(absent, self.plane(plane).lane(lane));
            }
        }
    }

    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "only x86-64 has a JIT"))]
    fn resume(&self, site: usize, members: Vectors) {
        let Workspace { planes, waiting, .. } = self.workspace;
        let memory = Memory { planes, uniforms: self.invocation.uniforms, waiting };
        let (leaders, singles) =
            (self.gang.leaders(members.without(self.singles)), Vectors(members.0 & self.singles.0));
        for (vectors, singly) in [(leaders, false), (singles, true)] {
            match &self.program.code {
                _ if vectors.is_empty() => {}
                Code::Interpreted(interpreter) => {
                    interpreter.resume(self.program.sites[site].position, memory, vectors)
                }
                // SAFETY: `run_vectors` has checked the lengths and kept the vectors within the batch. There is at
                // least one, and leaders are of the gang that this site's kernel was made for.
                #[cfg(target_arch = "x86_64")]
                Code::Native(native) => unsafe { native.resume((site, singly), memory, vectors) },
            }
        }
    }

    /// Goes on until every vector has got to the end of the kernel.
    #[inline(always)]
    fn inner_sites<S: Simd>(&mut self, sites: std::ops::Range<usize>) {
        let (waiting, mut last) = (&self.workspace.waiting, sites.start - 1);
        while !self.is_dropped() {
            let Some(site) = self.next_site(last, sites.end) else {
                last = sites.start - 1;
                if self.watch.widen() {
                    continue;
                }
                break;
            };
            let arrived = Vectors(waiting[site].get() & self.watch.focus);
            waiting[site].update(|all| all & !arrived.0);
            let members = Vectors(self.gang.members(arrived.without(self.singles)).0 | arrived.0);
            self.make_calls::<S>(site, members);
            self.resume(site, members);
            last = site;
        }
    }

    #[inline(always)]
    fn next_site(&self, last: usize, end: usize) -> Option<usize> {
        let is_awaited = |&site: &usize| self.workspace.waiting[site].get() & self.watch.focus != 0;
        let mut within = self.program.sites[last].within;
        while let Some(around) = within.map(|number| &self.program.loops[number as usize]) {
            let (first, end) = (around.sites.start as usize, around.sites.end as usize);
            if let Some(site) = (last + 1..end).find(is_awaited).or_else(|| (first..=last).find(is_awaited)) {
                return Some(site);
            }
            within = around.within;
        }
        (last + 1..end).find(is_awaited)
    }
}
