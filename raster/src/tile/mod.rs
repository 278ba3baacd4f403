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
pub(crate) use operations::{Operations, TargetKind, target_kind};
use quads::Quads;
use tepui_backend::Workspace;
use tepui_lanes::{Simd, dispatch, kernel};

use crate::geometry::{Bin, Chunk, Triangle};
use crate::link::Pipeline;
use crate::queue::{Command, QueuedDraw, Scene};
use crate::{Framebuffer, Rect};

/// What one chunk has for a tile.
#[derive(Clone, Debug, Default)]
pub(crate) struct Visit {
    pub chunk: u32,
    pub bin: Bin,
}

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

/// The triangles that a tile has still to draw.
struct Queue<'a> {
    chunks: &'a [Chunk],
    visits: &'a [Visit],
    chunk: usize,
    order: &'a [u32],
    layer: u16,
}

impl<'a> Queue<'a> {
    fn new(chunks: &'a [Chunk], visits: &'a [Visit], layer: u16) -> Self {
        Self { chunks, visits, chunk: 0, order: &[], layer }
    }

    #[inline(always)]
    fn peek(&mut self) -> Option<&'a Triangle> {
        loop {
            if let Some(&number) = self.order.first() {
                return Some(&self.chunks[self.chunk].triangles[number as usize]);
            }
            let visit = self.visits.split_off_first()?;
            let chunk = &self.chunks[visit.chunk as usize];
            (self.chunk, self.order) =
                (visit.chunk as usize, &chunk.order[visit.bin.entries.start as usize..visit.bin.entries.end as usize]);
        }
    }

    #[inline(always)]
    fn skip(&mut self) {
        self.order = &self.order[1..];
    }

    /// Takes up to a vector of the command's triangles, all of one chunk, and returns that chunk's records.
    #[inline(always)]
    fn next_group<S: Simd>(&mut self, command: u16, group: &mut setup::Group) -> Option<&'a [u32]> {
        self.peek().filter(|next| next.command == command)?;
        let chunk = &self.chunks[self.chunk];
        group.len = 0;
        while let Some(triangle) = self.order.first().map(|&number| &chunk.triangles[number as usize]) {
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

pub(crate) fn draw(
    scene: &Scene,
    chunks: &[Chunk],
    visits: &[Visit],
    scratch: &mut Scratch,
    workspace: &mut Workspace,
) {
    let (Some(framebuffer), Some(first)) = (&scene.framebuffer, visits.first()) else { return };
    let across = framebuffer.width.div_ceil(TILE as u32);
    let [x, y] = [first.bin.tile % across, first.bin.tile / across].map(|tiles| tiles as i32 * TILE as i32);
    let rect = Rect::new(x, y, TILE as i32, TILE as i32).intersection(framebuffer.bounds());
    for layer in 0..framebuffer.layers.max(1) as u16 {
        let queue = Queue::new(chunks, visits, layer);
        dispatch!(scene.isa, S => draw_layer::<S>(scene, framebuffer, rect, queue, scratch, workspace));
    }
}

#[inline(always)]
fn draw_layer<S: Simd>(
    scene: &Scene,
    framebuffer: &Framebuffer,
    rect: Rect,
    mut queue: Queue,
    scratch: &mut Scratch,
    workspace: &mut Workspace,
) {
    let Scratch { layers, batch, group, candidates, spans, varyings } = scratch;
    let attachments = &Attachments::new(framebuffer, &scene.blank_tiles, rect, queue.layer.into(), layers);
    while let Some(first) = queue.peek() {
        let draw = match &scene.commands[usize::from(first.command)] {
            Command::Draw(draw) => draw,
            Command::Clear(clear) => {
                kernel!(S, clear::apply::<S>(attachments, framebuffer, clear, first.bounds().intersection(rect)));
                queue.skip();
                continue;
            }
        };
        if first.flags & Triangle::LAYER != queue.layer {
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
        stage.program.run(self.workspace, self.quads.lanes, self.scene.invocation(&self.draw.fragment));
        self.merge::<S>(stage);
        self.quads.clear();
    }
}
