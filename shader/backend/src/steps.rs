//! Runs a program's steps. All indexing is here, in checked Rust: generated code uses fixed addresses only.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tepui_ir::{Op, Output};
use tepui_lanes::{I32, Plane, Simd, Vectors, dispatch, kernel};
use tepui_sampler::{Batch, BoundTexture, Request};

use super::{LOOP_LIMIT, PlaneIndex, Program, Segments, Workspace};

/// A plane of indices, plus a constant.
#[derive(Clone, Copy)]
pub(super) struct PlaneAt {
    pub plane: PlaneIndex,
    pub offset: u32,
}

pub(super) enum Step {
    Segment(usize),
    Texture { texture: usize, request: Box<Request> },
    Divide { op: Op, operands: [PlaneIndex; 2], result: PlaneIndex },
    TableLoad { table: Range<u32>, index: PlaneAt, result: PlaneIndex },
    ClearArrays(u32),
    ArrayLoad { array: Range<PlaneIndex>, index: PlaneAt, result: PlaneIndex },
    ArrayStore { array: Range<PlaneIndex>, index: PlaneAt, value: PlaneIndex, mask: PlaneIndex },
    If { mask: PlaneIndex, body: Vec<Step> },
    Loop { mask: PlaneIndex, body: Vec<Step> },
    EmitVertex { mask: PlaneIndex, outputs: Vec<(Output, PlaneIndex)> },
    EndPrimitive { mask: PlaneIndex },
}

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
    /// Shared by all runs of a draw, and set by the first that passes [`LOOP_LIMIT`].
    pub dropped: &'a AtomicBool,
}

impl Program {
    /// Runs the first `lanes` lanes, and the rest of their last vector, whose inputs must be as harmless as theirs.
    /// The workspace must fit the program. `false` if the draw has been dropped, and all outputs are zero.
    pub fn run(&self, workspace: &Workspace, lanes: usize, invocation: Invocation) -> bool {
        self.run_vectors(workspace, Vectors::covering_at(self.isa.lanes(), lanes), invocation)
    }

    /// As [`Program::run`], for any of a batch's vectors.
    pub fn run_vectors(&self, workspace: &Workspace, vectors: Vectors, mut invocation: Invocation) -> bool {
        assert!(workspace.planes.len() >= self.plane_count && invocation.uniforms.len() >= self.uniforms.len());
        dispatch!(self.isa, S => {
            if workspace.turns.take() != 0 {
                workspace.lane_turns.fill::<S>(Vectors::covering::<S>(tepui_lanes::BATCH), 0);
            }
            let vectors = vectors.within_batch::<S>();
            self.run_steps::<S>(&self.steps, workspace, vectors, &mut invocation);
            let is_dropped = invocation.dropped.load(Ordering::Relaxed);
            if is_dropped {
                self.outputs.iter().for_each(|output| workspace.plane(output.1).fill::<S>(vectors, 0));
            }
            !is_dropped
        })
    }

    /// After this many turns a loop goes on with one vector at a time, so that an endless one meets the limit soon.
    const LONG_LOOP: u64 = 1 << 16;

    fn run_loop<S: Simd>(
        &self,
        (mask, body): (PlaneIndex, &[Step]),
        workspace: &Workspace,
        mut running: Vectors,
        invocation: &mut Invocation,
    ) {
        let (again, turns, mut since) = (workspace.plane(mask), &workspace.lane_turns, workspace.turns.get());
        while !running.is_empty() && !invocation.dropped.load(Ordering::Relaxed) {
            if workspace.turns.get() - since > Self::LONG_LOOP && !running.0.is_power_of_two() {
                let first = Vectors(running.0 & running.0.wrapping_neg());
                self.run_loop::<S>((mask, body), workspace, first, invocation);
                (running, since) = (running.without(first), workspace.turns.get());
                continue;
            }
            kernel!(S, {
                self.run_steps::<S>(body, workspace, running, invocation);
                for vector in running {
                    turns.set_ints(vector, turns.ints::<S>(vector) - again.ints::<S>(vector));
                }
                workspace.turns.set(workspace.turns.get() + 1);
                if workspace.turns.get() > Self::LONG_LOOP {
                    let counts = |lane| again.lane(lane) != 0 && invocation.covered.is_none_or(|covered| covered(lane));
                    for lane in running.lanes::<S>() {
                        if turns.lane(lane) > LOOP_LIMIT && counts(lane) {
                            invocation.dropped.store(true, Ordering::Relaxed);
                            workspace.reached_loop_limit.set(true);
                        } else if u64::from(turns.lane(lane)) > Self::LONG_LOOP && !(0..4).any(|n| counts(lane ^ n)) {
                            again.set_lane(lane, 0);
                        }
                    }
                }
                running = again.with_any_lane::<S>(running);
            });
        }
    }

    fn run_region<S: Simd>(
        &self,
        steps: &[Step],
        workspace: &Workspace,
        vectors: Vectors,
        invocation: &mut Invocation,
    ) {
        kernel!(S, self.run_steps::<S>(steps, workspace, vectors, invocation));
    }

    #[inline(always)]
    fn run_steps<S: Simd>(&self, steps: &[Step], workspace: &Workspace, vectors: Vectors, invocation: &mut Invocation) {
        if vectors.is_empty() {
            return;
        }
        let planes = &workspace.planes[..];
        for step in steps {
            match step {
                Step::Segment(number) => match &self.segments {
                    Segments::Interpreted(routines) => {
                        routines[*number].run(planes, invocation.uniforms, vectors, S::LANES)
                    }
                    // SAFETY: `run_vectors` has checked that there are as many planes and uniforms as the code was made for.
                    #[cfg(target_arch = "x86_64")]
                    Segments::Native(code) => unsafe { code.run(*number, planes, invocation.uniforms, vectors) },
                },
                Step::Texture { texture, request } => {
                    let texture = invocation.textures.get(*texture).map(Arc::as_ref);
                    let batch = Batch { planes, uniforms: invocation.uniforms, scratch: &workspace.sampler, vectors };
                    request.run(self.isa, texture, &batch);
                }
                Step::If { mask, body } => {
                    let taken = workspace.plane(*mask).with_any_lane::<S>(vectors);
                    if !taken.is_empty() {
                        self.run_region::<S>(body, workspace, taken, invocation);
                    }
                }
                Step::Loop { mask, body } => self.run_loop::<S>((*mask, body), workspace, vectors, invocation),
                Step::TableLoad { table, index, result } => {
                    let table = &invocation.uniforms[table.start as usize..table.end as usize];
                    load_from_table::<S>(
                        table,
                        workspace.plane(index.plane),
                        index.offset,
                        workspace.plane(*result),
                        vectors,
                    );
                }
                rare => kernel!(S, run_rare_step::<S>(rare, workspace, vectors, invocation)),
            }
        }
    }
}

/// The index that all lanes of the vector have, as they do when it is a loop's counter.
#[inline(always)]
fn shared_index<S: Simd>(indices: &Plane, vector: usize) -> Option<u32> {
    let first = indices.lane(vector * S::LANES);
    indices.ints::<S>(vector).equal(I32::splat(first as i32)).all().then_some(first)
}

#[inline(always)]
fn load_from_table<S: Simd>(table: &[u32], indices: &Plane, offset: u32, result: &Plane, vectors: Vectors) {
    let word = |index: u32| table.get(index.wrapping_add(offset) as usize).copied().unwrap_or(0);
    for vector in vectors {
        match shared_index::<S>(indices, vector) {
            Some(index) => result.set_ints(vector, I32::<S>::splat(word(index) as i32)),
            None => Vectors(1 << vector).lanes::<S>().for_each(|lane| result.set_lane(lane, word(indices.lane(lane)))),
        }
    }
}

#[inline(always)]
fn run_rare_step<S: Simd>(step: &Step, workspace: &Workspace, vectors: Vectors, invocation: &mut Invocation) {
    let lanes_in = |mask: PlaneIndex| vectors.lanes::<S>().filter(move |&lane| workspace.plane(mask).lane(lane) != 0);
    let element = |array: &Range<PlaneIndex>, at: &PlaneAt, index: u32| {
        workspace.planes[array.start as usize..array.end as usize].get(index.wrapping_add(at.offset) as usize)
    };
    match step {
        Step::Divide { op, operands: [a, b], result } => {
            let (a, b, result) = (workspace.plane(*a), workspace.plane(*b), workspace.plane(*result));
            for vector in vectors {
                result.set_ints(vector, a.ints::<S>(vector).divide(b.ints(vector), *op == Op::IntDiv));
            }
        }
        Step::ClearArrays(count) => {
            for plane in &workspace.planes[..*count as usize] {
                plane.fill::<S>(vectors, 0);
            }
        }
        Step::ArrayLoad { array, index, result } => {
            let (indices, result) = (workspace.plane(index.plane), workspace.plane(*result));
            for vector in vectors {
                if let Some(source) = shared_index::<S>(indices, vector).and_then(|at| element(array, index, at)) {
                    result.set_ints(vector, source.ints::<S>(vector));
                    continue;
                }
                for lane in Vectors(1 << vector).lanes::<S>() {
                    result.set_lane(
                        lane,
                        element(array, index, indices.lane(lane)).map_or(0, |source| source.lane(lane)),
                    );
                }
            }
        }
        Step::ArrayStore { array, index, value, mask } => {
            let (indices, value, mask) =
                (workspace.plane(index.plane), workspace.plane(*value), workspace.plane(*mask));
            for vector in vectors {
                if let Some(target) = shared_index::<S>(indices, vector).and_then(|at| element(array, index, at)) {
                    let written = mask.ints::<S>(vector).is_negative();
                    target.set_ints(vector, written.select(value.ints(vector), target.ints(vector)));
                    continue;
                }
                for lane in Vectors(1 << vector).lanes::<S>().filter(|&lane| mask.lane(lane) != 0) {
                    element(array, index, indices.lane(lane)).inspect(|target| target.set_lane(lane, value.lane(lane)));
                }
            }
        }
        Step::EmitVertex { mask, outputs } if let Some(emitter) = &mut invocation.emitter => {
            lanes_in(*mask).for_each(|lane| emitter.emit_vertex(lane, outputs, workspace));
        }
        Step::EndPrimitive { mask } if let Some(emitter) = &mut invocation.emitter => {
            lanes_in(*mask).for_each(|lane| emitter.end_primitive(lane));
        }
        _ => {}
    }
}
