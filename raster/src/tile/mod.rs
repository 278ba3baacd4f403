//! Draws one tile: its triangles in order, in a private copy of its pixels.
//!
//! Triangles are set up a vector at a time. Coverage and early tests append the quads that survive to a batch, whatever
//! triangle they are from. A full batch is interpolated and shaded densely, and then merged into the tile, in order.

mod attachment;
mod bands;
mod blend_bytes;
mod blend_floats;
mod candidates;
mod clear;
mod coverage;
mod depth_stencil;
mod interpolate;
mod layer;
mod merge;
mod operations;
mod quads;
mod setup;
mod spans;
mod sweep;

use std::sync::atomic::Ordering;

use attachment::Attachments;
use layer::Layer;
pub(crate) use layer::TILE;
pub(crate) use operations::{Operations, TargetKind, blend_of, target_kind};
use quads::Quads;
use tepui_backend::Workspace;
use tepui_lanes::{Simd, dispatch, kernel};

use crate::geometry::{Binned, Entry, Triangle, Visit};
use crate::link::Pipeline;
use crate::queue::{QueuedDraw, Scene};
use crate::tiling::Tile;
use crate::{Framebuffer, Rect};

/// A thread's working memory for tiles.
#[derive(Default)]
pub(crate) struct Scratch {
    layers: Vec<Layer>,
    batch: quads::Storage,
    group: setup::Group,
    candidates: candidates::Candidates,
    spans: spans::Spans,
    varyings: interpolate::Varyings,
}

/// One draw, in one tile.
struct Painter<'a> {
    scene: &'a Scene,
    draw: &'a QueuedDraw,
    pipeline: &'a Pipeline,
    attachments: &'a Attachments<'a>,
    workspace: &'a Workspace,
    group: &'a mut setup::Group,
    varyings: &'a mut interpolate::Varyings,
    /// Of the group's chunk.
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
    fn next_group<S: Simd>(&mut self, command: u16, group: &mut setup::Group) -> Option<&'a [u32]> {
        self.peek().filter(|next| matches!(next, Binned::Triangle(next) if next.command == command))?;
        let chunk = self.visits[0].chunk;
        group.len = 0;
        while let Some(Binned::Triangle(triangle)) = self.entries.first().map(|&entry| chunk.get(entry)) {
            if triangle.command != command || group.len == S::LANES {
                break;
            }
            group.triangles[group.len % 16] = *triangle;
            group.len += usize::from(triangle.flags & Triangle::LAYER == self.layer);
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
    let Scratch { layers, batch, group, candidates, spans, varyings } = scratch;
    let attachments = &Attachments::new(framebuffer, &scene.blank_tiles, tile, queue.layer.into(), layers);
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
        pipeline.operations.prepare::<S>(attachments);
        let quads = Quads::new(batch);
        let mut painter = Painter {
            scene,
            draw,
            pipeline,
            attachments,
            workspace,
            group,
            varyings,
            records: &[],
            rect,
            quads,
            samples_passed: 0,
        };
        while let Some(records) = queue.next_group::<S>(first.command, painter.group) {
            painter.paint_group::<S>(records, candidates, spans);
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
    fn paint_group<S: Simd>(
        &mut self,
        records: &'a [u32],
        candidates: &mut candidates::Candidates,
        spans: &mut spans::Spans,
    ) {
        self.records = records;
        self.varyings.forget();
        kernel!(S, self.group.set_up::<S>(records, self.rect, self.pipeline));
        let mut next = self.paint_small::<S>(candidates, 0);
        while next < self.group.len {
            match (self.group.broad >> next & 1 != 0, self.pipeline.operations.sweeps) {
                (true, true) => self.sweep::<S>(spans, next),
                // Lanes that are all of one triangle interpolate faster, which pays for two more passes.
                (true, false) => {
                    self.interpolate::<S>();
                    self.paint_spans::<S>(spans, next);
                    self.interpolate::<S>();
                }
                (false, _) => self.paint_spans::<S>(spans, next),
            }
            next = self.paint_small::<S>(candidates, next + 1);
        }
        self.interpolate::<S>();
    }

    #[inline(always)]
    fn shade_if_full<S: Simd>(&mut self) {
        if self.quads.is_full::<S>() {
            self.interpolate::<S>();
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
        let covered = |lane| self.quads.covers(lane, S::LANES);
        let mut invocation = self.scene.invocation(self.draw, &self.draw.fragment);
        invocation.covered = Some(&covered);
        if stage.program.run(self.workspace, self.quads.lanes, invocation) {
            self.merge::<S>(stage);
        }
        self.quads.clear();
    }
}
