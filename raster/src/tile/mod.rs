//! Draws one tile: its triangles in order, in a private copy of its pixels.
//!
//! Coverage and early tests append the quads that survive to a batch, whatever triangle they are from. A full batch is
//! interpolated and shaded densely, and then merged into the tile block by block, in order.

mod attachment;
mod blend_bytes;
mod blend_floats;
mod clear;
mod coverage;
mod depth_stencil;
mod interpolate;
mod layer;
mod merge;
mod operations;
mod quads;

pub(crate) use layer::TILE;
pub(crate) use operations::{Operations, TargetKind, target_kind};

use crate::geometry::{Bin, Chunk, Triangle};
use crate::link::Pipeline;
use crate::queue::{Command, QueuedDraw, Scene};
use crate::{Framebuffer, MAX_SAMPLES, Rect};
use attachment::Attachments;
use layer::Layer;
use quads::Quads;
use std::sync::atomic::Ordering;
use tepui_lanes::{Plane, Simd, dispatch, kernel};
use tepui_shader::Workspace;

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
    weights: [Plane; 2],
}

/// One draw, in one tile.
struct Painter<'a> {
    scene: &'a Scene,
    chunks: &'a [Chunk],
    draw: &'a QueuedDraw,
    pipeline: &'a Pipeline,
    attachments: &'a Attachments<'a>,
    workspace: &'a Workspace,
    weights: &'a [Plane; 2],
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
    fn next_of(&mut self, command: u16) -> Option<&'a Triangle> {
        let next = self.peek().filter(|next| next.command == command)?;
        self.order = &self.order[1..];
        Some(next)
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
    let attachments = &Attachments::new(framebuffer, rect, queue.layer.into(), &mut scratch.layers);
    while let Some(first) = queue.peek() {
        let draw = match &scene.commands[usize::from(first.command)] {
            Command::Draw(draw) => draw,
            Command::Clear(clear) => {
                kernel!(S, clear::apply::<S>(attachments, framebuffer, clear, first.bounds().intersection(rect)));
                queue.next_of(first.command);
                continue;
            }
        };
        if first.flags & Triangle::LAYER != queue.layer {
            queue.next_of(first.command);
            continue;
        }
        let pipeline = scene.pipeline(draw);
        pipeline.programs.fragment.as_ref().inspect(|stage| workspace.fit(&stage.program));
        pipeline.operations.prepare::<S>(attachments);
        let (quads, weights) = (Quads::new(&mut scratch.batch), &scratch.weights);
        let mut painter = Painter {
            scene,
            chunks: queue.chunks,
            draw,
            pipeline,
            attachments,
            workspace,
            weights,
            rect,
            quads,
            samples_passed: 0,
        };
        match (framebuffer.samples > 1, pipeline.operations.is_plain()) {
            (false, true) => kernel!(S, painter.paint::<S, 1, true>(&mut queue, first.command)),
            (false, false) => kernel!(S, painter.paint::<S, 1, false>(&mut queue, first.command)),
            (true, _) => kernel!(S, painter.paint::<S, MAX_SAMPLES, false>(&mut queue, first.command)),
        }
        for counter in &pipeline.state.occlusion_counters {
            counter.fetch_add(painter.samples_passed, Ordering::Relaxed);
        }
    }
    attachments.store::<S>();
}

impl Painter<'_> {
    /// `PLAIN` promises what [`Operations::is_plain`] says.
    #[inline(always)]
    fn paint<S: Simd, const SAMPLES: usize, const PLAIN: bool>(&mut self, queue: &mut Queue, command: u16) {
        while let Some(triangle) = queue.next_of(command) {
            if triangle.flags & Triangle::LAYER == queue.layer {
                self.cover::<S, SAMPLES, PLAIN>(triangle, queue.chunk);
            }
        }
        self.shade::<S>();
    }

    /// Empties the batch.
    fn shade<S: Simd>(&mut self) {
        if self.quads.lanes == 0 {
            return;
        }
        if let Some(stage) = &self.pipeline.programs.fragment {
            kernel!(S, self.interpolate::<S>(stage));
            stage.program.run(self.workspace, self.quads.lanes, self.scene.invocation(&self.draw.fragment));
            self.merge::<S>(stage);
        }
        self.quads.clear();
    }
}
