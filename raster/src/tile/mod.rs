//! Draws one tile: its triangles in order, in a private copy of its pixels.
//!
//! Triangles are set up a vector at a time. Coverage and early tests append the quads that survive to a batch, whatever
//! triangle they are from. A full batch is interpolated and shaded densely, and then merged into the tile, in order.
//!
//! Each stage is written once, and a fast path is that code with some of its parameters known:
//!
//! | Stage | Specialised by |
//! |---|---|
//! | Coverage | The triangle's size: `candidates`, `spans` or `bands` |
//! | `early_tests` | `Needs`, and the number of samples |
//! | `interpolate` | `Places` |
//! | `merge` | `Patches`, and what combines a new word with the old |

mod attachment;
mod bands;
mod blend_bytes;
mod blend_floats;
mod candidates;
mod clear;
mod depth_stencil;
mod early_tests;
mod interpolate;
mod merge;
mod operations;
mod quads;
mod rows;
mod setup;
mod sheet;
mod spans;
mod texels;
mod varyings;

use std::sync::atomic::Ordering;

use attachment::Attachments;
use interpolate::Lanes;
use merge::{Listed, Patches};
use operations::Timing;
pub(crate) use operations::{Operations, TargetKind, blend_of, target_kind};
use quads::Quads;
use sheet::Sheet;
pub(crate) use sheet::TILE;
use tepui_backend::Workspace;
use tepui_lanes::{Simd, dispatch, kernel};

use crate::geometry::{Binned, Entry, Triangle, Visit};
use crate::link::{FragmentStage, Pipeline};
use crate::scene::{QueuedDraw, Scene};
use crate::tiling::Tile;
use crate::{Framebuffer, Rect};

/// A thread's working memory for tiles.
#[derive(Default)]
pub(crate) struct Scratch {
    sheets: Vec<Sheet>,
    batch: quads::QuadMemory,
    triangles: setup::Triangles,
    candidates: candidates::Candidates,
    spans: spans::Spans,
    passed: bands::Passed,
    varyings: varyings::Varyings,
    merging: merge::MergeMemory,
}

/// One draw, in one tile.
struct Painter<'a> {
    scene: &'a Scene,
    draw: &'a QueuedDraw,
    pipeline: &'a Pipeline,
    attachments: &'a Attachments<'a>,
    workspace: &'a Workspace,
    triangles: &'a mut setup::Triangles,
    passed: &'a mut bands::Passed,
    varyings: &'a mut varyings::Varyings,
    merging: &'a merge::MergeMemory,
    /// Of the triangles' chunk.
    records: &'a [u32],
    rect: Rect,
    quads: Quads<'a>,
    samples_passed: u64,
}

/// The triangles and clears that a tile has still to draw.
struct Queue<'a> {
    /// From the one that `entries` is of.
    visits: &'a [Visit<'a>],
    entries: &'a [Entry],
    layer: u16,
}

impl<'a> Queue<'a> {
    fn new(visits: &'a [Visit<'a>], layer: u16) -> Self {
        Self { visits, entries: visits.first().map_or(&[], |visit| visit.entries), layer }
    }

    #[inline(always)]
    fn peek(&mut self) -> Option<Binned<'a>> {
        while self.entries.is_empty() {
            self.visits.split_off_first()?;
            self.entries = self.visits.first()?.entries;
        }
        Some(self.visits[0].chunk.get(self.entries[0]))
    }

    #[inline(always)]
    fn skip(&mut self) {
        self.entries = &self.entries[1..];
    }

    /// Takes up to a vector of the command's triangles, all of one chunk, and returns that chunk's records.
    #[inline(always)]
    fn next_triangles<S: Simd>(&mut self, command: u16, taken: &mut setup::Triangles) -> Option<&'a [u32]> {
        self.peek().filter(|next| matches!(next, Binned::Triangle(next) if next.command == command))?;
        let chunk = self.visits[0].chunk;
        taken.len = 0;
        while let Some(Binned::Triangle(triangle)) = self.entries.first().map(|&entry| chunk.get(entry)) {
            if triangle.command != command || taken.len == S::LANES {
                break;
            }
            taken.list[taken.len % 16] = *triangle;
            taken.len += usize::from(triangle.flags & Triangle::LAYER == self.layer);
            self.skip();
        }
        Some(&chunk.records)
    }
}

pub(crate) fn draw(scene: &Scene, tile: Tile, visits: &[Visit], scratch: &mut Scratch, workspace: &mut Workspace) {
    let Some(framebuffer) = &scene.framebuffer else { return };
    for layer in 0..framebuffer.layers.max(1) as u16 {
        let queue = Queue::new(visits, layer);
        dispatch!(scene.isa, S => draw_layer::<S>(scene, framebuffer, tile, queue, scratch, workspace));
    }
}

#[inline(always)]
fn draw_layer<S: Simd>(
    scene: &Scene,
    framebuffer: &Framebuffer,
    tile: Tile,
    mut queue: Queue,
    scratch: &mut Scratch,
    workspace: &mut Workspace,
) {
    let Scratch { sheets, batch, triangles, candidates, spans, passed, varyings, merging } = scratch;
    let attachments = &Attachments::new(framebuffer, &scene.blank_tiles, tile, queue.layer.into(), sheets);
    let rect = tile.rect;
    while let Some(next) = queue.peek() {
        let first = match next {
            Binned::Triangle(first) => first,
            Binned::Clear { command, rect: cleared } => {
                kernel!(
                    S,
                    clear::apply::<S>(attachments, framebuffer, scene.clear(command), cleared.intersection(rect))
                );
                queue.skip();
                continue;
            }
        };
        let draw = scene.draw(first.command);
        if first.flags & Triangle::LAYER != queue.layer || draw.is_dropped() {
            queue.skip();
            continue;
        }
        let pipeline = scene.pipeline(draw);
        pipeline.programs.fragment.as_ref().inspect(|stage| workspace.fit(&stage.program));
        let quads = Quads::new(batch);
        let mut painter = Painter {
            scene,
            draw,
            pipeline,
            attachments,
            workspace,
            triangles,
            passed,
            varyings,
            merging,
            records: &[],
            rect,
            quads,
            samples_passed: 0,
        };
        while let Some(records) = queue.next_triangles::<S>(first.command, painter.triangles) {
            painter.paint::<S>(records, candidates, spans);
        }
        painter.shade::<S>();
        for counter in &pipeline.state.occlusion_counters {
            counter.fetch_add(painter.samples_passed, Ordering::Relaxed);
        }
    }
    attachments.store::<S>();
}

impl<'a> Painter<'a> {
    #[inline(always)]
    fn width(&self) -> i32 {
        self.rect.right - self.rect.left
    }

    #[inline(always)]
    fn samples(&self) -> usize {
        if self.pipeline.state.framebuffer.samples > 1 { crate::MAX_SAMPLES } else { 1 }
    }

    #[inline(always)]
    fn has_centroids<const SAMPLES: usize>(&self) -> bool {
        SAMPLES > 1 && self.pipeline.operations.has_centroids
    }

    #[inline(always)]
    fn paint<S: Simd>(
        &mut self,
        records: &'a [u32],
        candidates: &mut candidates::Candidates,
        spans: &mut spans::Spans,
    ) {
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
    fn shade_if_full<S: Simd>(&mut self) {
        if self.quads.is_full::<S>() {
            self.interpolate_packed::<S>();
            self.shade::<S>();
        }
    }

    /// Empties the batch.
    fn shade<S: Simd>(&mut self) {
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
    fn shade_band<S: Simd>(&mut self, triangle: usize, band: bands::Band, lines: attachment::Lines) {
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
