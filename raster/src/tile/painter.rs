//! Takes one draw's triangles through the stages, in order.

use tepui_backend::Workspace;
use tepui_lanes::{Simd, kernel};

use super::attachment::{Attachments, Lines};
use super::backlog::Backlog;
use super::bands::{Band, Passed};
use super::candidates::Candidates;
use super::hidden;
use super::interpolate::Lanes;
use super::merge::{Listed, MergeMemory, Patches};
use super::quads::{QuadMemory, Quads};
use super::setup::Triangles;
use super::spans::Spans;
use super::varyings::Varyings;
use crate::Rect;
use crate::link::FragmentStage;
use crate::pipeline::Pipeline;
use crate::pipeline::operations::Timing;
use crate::scene::{QueuedDraw, Scene};

/// One draw, in one tile.
pub(super) struct Painter<'a> {
    pub scene: &'a Scene,
    pub draw: &'a QueuedDraw,
    pub pipeline: &'a Pipeline,
    pub attachments: &'a Attachments<'a>,
    pub workspace: &'a Workspace,
    pub triangles: &'a mut Triangles,
    pub passed: &'a mut Passed,
    pub varyings: &'a mut Varyings,
    pub merging: &'a MergeMemory,
    /// Of the triangles' chunk.
    pub records: &'a [u32],
    pub rect: Rect,
    pub quads: Quads<'a>,
    pub samples_passed: u64,
    pub is_shaded: bool,
    /// Added to every depth that is tested or written; not zero only when hiding.
    pub depth_nudge: i32,
}

/// One layer of one tile, and the means to draw in it.
pub(super) struct Easel<'a> {
    pub scene: &'a Scene,
    pub attachments: &'a Attachments<'a>,
    pub rect: Rect,
    pub memory: &'a mut PainterMemory,
    pub workspace: &'a mut Workspace,
}

#[derive(Default)]
pub(super) struct PainterMemory {
    batch: QuadMemory,
    triangles: Triangles,
    candidates: Candidates,
    spans: Spans,
    passed: Passed,
    varyings: Varyings,
    merging: MergeMemory,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Draw,
    /// Only the large triangles' depths, moved this much away from the eye; see `hidden`.
    Hide {
        depth_nudge: i32,
    },
}

impl Easel<'_> {
    /// Takes the command's triangles off the front of the backlog. Returns how many samples passed the tests.
    #[inline(always)]
    pub fn paint<S: Simd>(&mut self, backlog: &mut Backlog, command: u16, aim: Aim) -> u64 {
        let PainterMemory { batch, triangles, candidates, spans, passed, varyings, merging } = self.memory;
        let (draw, rect) = (self.scene.draw(command), self.rect);
        let pipeline = self.scene.pipeline(draw);
        pipeline.programs.fragment.as_ref().inspect(|stage| self.workspace.fit(&stage.program));
        let (is_shaded, depth_nudge) = match aim {
            Aim::Draw => (pipeline.programs.fragment.is_some(), 0),
            Aim::Hide { depth_nudge } => (false, depth_nudge),
        };
        let mut painter = Painter {
            scene: self.scene,
            draw,
            pipeline,
            attachments: self.attachments,
            workspace: self.workspace,
            triangles,
            passed,
            varyings,
            merging,
            records: &[],
            rect,
            quads: Quads::new(batch),
            samples_passed: 0,
            is_shaded,
            depth_nudge,
        };
        while let Some(records) = match aim {
            Aim::Draw => backlog.next_triangles::<S>(command, painter.triangles, |_| true),
            Aim::Hide { .. } => {
                backlog.next_triangles::<S>(command, painter.triangles, |next| hidden::is_large(next, rect))
            }
        } {
            if painter.triangles.len > 0 {
                painter.paint::<S>(records, candidates, spans);
            }
        }
        painter.shade::<S>();
        painter.samples_passed
    }
}

impl<'a> Painter<'a> {
    #[inline(always)]
    pub fn width(&self) -> i32 {
        self.rect.right - self.rect.left
    }

    #[inline(always)]
    pub fn samples(&self) -> usize {
        if self.pipeline.state.framebuffer.samples > 1 { crate::MAX_SAMPLES } else { 1 }
    }

    #[inline(always)]
    pub fn has_centroids<const SAMPLES: usize>(&self) -> bool {
        SAMPLES > 1 && self.pipeline.operations.has_centroids
    }

    #[inline(always)]
    fn paint<S: Simd>(&mut self, records: &'a [u32], candidates: &mut Candidates, spans: &mut Spans) {
        (self.records, self.varyings.is_loaded) = (records, false);
        kernel!(S, self.triangles.set_up::<S>(records, self.rect, self.pipeline));
        let operations = &self.pipeline.operations;
        if let (Some(depth), Some(attachment)) = (operations.depth, &self.attachments.depth) {
            attachment.prepare::<S>(self.triangles.bands, depth.write);
        }
        if let (Some(_), Some(attachment)) = (operations.stencil, &self.attachments.stencil) {
            attachment.prepare::<S>(self.triangles.bands, true);
        }
        let mut next = self.paint_small::<S>(candidates, 0);
        while next < self.triangles.len {
            self.paint_large::<S>(spans, next);
            next = self.paint_small::<S>(candidates, next + 1);
        }
        self.interpolate_packed::<S>();
    }

    #[inline(always)]
    pub fn shade_if_full<S: Simd>(&mut self) {
        if self.quads.is_full::<S>() {
            self.interpolate_packed::<S>();
            self.shade::<S>();
        }
    }

    /// Empties the batch.
    pub fn shade<S: Simd>(&mut self) {
        let Some(stage) = self.pipeline.programs.fragment.as_ref().filter(|_| self.quads.lanes > 0) else { return };
        // The last quad fills the rest of its vector, so that the shader never sees leftovers.
        let (quads, whole) = (self.quads.lanes / 4, self.quads.lanes.next_multiple_of(S::LANES) / 4);
        for &(_, plane) in if quads < whole { stage.program.inputs() } else { &[] } {
            let plane = self.workspace.plane(plane);
            (quads..whole).for_each(|quad| plane.set_quad(quad, plane.quad(quads - 1)));
        }
        self.attachments.prefetch::<S>();
        if self.run_shader(stage, self.quads.lanes, &|lane| self.quads.covers(lane)) {
            if self.pipeline.operations.timing != Timing::Early {
                kernel!(S, self.test_late::<S>(stage));
            }
            if self.quads.is_packed::<S>() {
                self.merge::<S, _>(stage, Listed::<true>(self.quads.patches()));
            } else {
                self.merge::<S, _>(stage, Listed::<false>(self.quads.patches()));
            }
        }
        self.quads.clear();
    }

    /// The batch must be empty: the band takes its lanes.
    #[inline(always)]
    pub fn shade_band<S: Simd>(&mut self, triangle: usize, band: Band, lines: Lines) {
        let (Some(stage), range) = (&self.pipeline.programs.fragment, band.lanes::<S>()) else { return };
        self.prepare_varyings::<S>();
        lines.prefetch::<S>(0);
        self.interpolate::<S, _>(&Lanes { places: band, range: range.clone(), triangle });
        lines.prefetch::<S>(1);
        if self.run_shader(stage, range.end, &|_| true) {
            self.merge::<S, _>(stage, band);
        }
    }

    /// False if the draw has been dropped.
    #[inline(always)]
    fn run_shader(&self, stage: &FragmentStage, lanes: usize, is_covered: &dyn Fn(usize) -> bool) -> bool {
        let mut invocation = self.scene.invocation(self.draw, &self.draw.fragment);
        invocation.covered = Some(is_covered);
        stage.program.run(self.workspace, lanes, invocation)
    }
}
