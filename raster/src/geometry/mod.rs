//! From a draw's vertices to triangles sorted by tile.
//!
//! A batch of primitives is assembled, its vertices are fetched and shaded into records, and set-up culls many
//! triangles at once. The few that need clipping, and all points and lines, go one by one and end as triangles too.

mod assemble;
mod bins;
mod capture;
mod clip;
mod expand;
mod fetch;
mod geometry_shader;
mod points;
mod setup;
mod shade;
mod smooth;
mod trace;

use std::ops::Range;

use tepui_backend::Workspace;
use tepui_lanes::dispatch;

pub use bins::Chunk;
pub(crate) use bins::{Binned, Entry, Triangle, Visit};
pub(crate) use trace::trace;

use crate::pipeline::Pipeline;
use crate::room::Room;
use crate::scene::{Command, QueuedDraw, Scene};
use crate::tiling::Tiling;
use assemble::Batch;
use capture::Recorded;

/// Primitives in a batch. Vertices that two batches share are shaded twice.
const BATCH_PRIMITIVES: u32 = 4096;

/// A place in a scene's primitives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cursor {
    pub command: usize,
    pub instance: u32,
    pub primitive: u32,
}

/// A thread's working memory for geometry.
#[derive(Default)]
pub(crate) struct Scratch {
    batch: Batch,
    shading: shade::Scratch,
    geometry_shader: geometry_shader::Scratch,
    bins: bins::Sorter,
    /// Records of vertices that go to no tile.
    records: Vec<u32>,
    moves: Vec<u32>,
}

/// One instance of a draw.
#[derive(Clone, Copy)]
struct Instance<'a> {
    scene: &'a Scene,
    draw: &'a QueuedDraw,
    pipeline: &'a Pipeline,
    number: u32,
}

impl Instance<'_> {
    /// Leaves the primitives in `scratch.batch`, with their vertices appended to `records`.
    fn shade(&self, primitives: Range<u32>, records: &mut Vec<u32>, scratch: &mut Scratch, workspace: &mut Workspace) {
        scratch.batch.assemble(self, primitives);
        let batch = &mut scratch.batch;
        workspace.fit(&self.pipeline.programs.vertex);
        match &self.pipeline.programs.geometry {
            None => {
                dispatch!(self.scene.isa, S => shade::into_records::<S>(self, batch, records, &mut scratch.shading, workspace))
            }
            Some(stage) => {
                geometry_shader::run(
                    self,
                    stage,
                    batch,
                    records,
                    (&mut scratch.shading, &mut scratch.geometry_shader),
                    workspace,
                );
            }
        }
        batch.resplit_2d_quads(self, records);
    }

    fn batches(&self, primitives: Range<u32>) -> impl Iterator<Item = Range<u32>> + use<> {
        // Without indices little is shared, and the records of a smaller batch stay in the cache.
        let most = if self.draw.vertices.indices.is_none() { BATCH_PRIMITIVES / 8 } else { BATCH_PRIMITIVES };
        let size = (most / self.pipeline.programs.amplification()).next_multiple_of(16).max(16);
        primitives
            .clone()
            .step_by(size as usize)
            .map(move |start| start..primitives.end.min(start.saturating_add(size)))
    }
}

/// Shades every batch of a scene on this thread, and shows each with its records.
fn for_each_batch(
    scene: &Scene,
    scratch: &mut Scratch,
    workspace: &mut Workspace,
    mut visit: impl FnMut(&Pipeline, &Batch, &mut Vec<u32>),
) {
    let mut records = std::mem::take(&mut scratch.records);
    for command in &scene.commands {
        let Command::Draw(draw) = command else { continue };
        for number in 0..draw.instances {
            let instance = Instance { scene, draw, pipeline: scene.pipeline(draw), number };
            for primitives in instance.batches(0..draw.vertices.primitives) {
                records.clear();
                instance.shade(primitives, &mut records, scratch, workspace);
                visit(instance.pipeline, &scratch.batch, &mut records);
            }
        }
    }
    scratch.records = records;
}

pub(crate) fn fill_chunk(
    scene: &Scene,
    range: &Range<Cursor>,
    chunk: &mut Chunk,
    scratch: &mut Scratch,
    workspace: &mut Workspace,
) {
    let Some(framebuffer) = &scene.framebuffer else { return };
    chunk.clear();
    scratch.bins.begin(Tiling::of(framebuffer));
    let mut at = range.start;
    while at < range.end {
        let next_command = Cursor { command: at.command + 1, ..Cursor::default() };
        at = match &scene.commands[at.command] {
            Command::Clear(clear) => {
                let bounds =
                    clear.scissor.map_or(framebuffer.bounds(), |scissor| scissor.intersection(framebuffer.bounds()));
                scratch.bins.add_clear(chunk, at.command, bounds);
                next_command
            }
            Command::Draw(draw) => {
                let instance = Instance { scene, draw, pipeline: scene.pipeline(draw), number: at.instance };
                let ends_here = (at.command, at.instance) == (range.end.command, range.end.instance);
                let mut stipple = if at.primitive == 0 { 0.0 } else { chunk.stipple };
                for primitives in instance
                    .batches(at.primitive..if ends_here { range.end.primitive } else { draw.vertices.primitives })
                {
                    let first = (chunk.records.len(), chunk.triangles.len());
                    instance.shade(primitives, &mut chunk.records, scratch, workspace);
                    if let Some(recording) = draw.recording {
                        chunk.recorded.add(
                            recording,
                            &scratch.batch,
                            &chunk.records,
                            &instance.pipeline.programs.record,
                        );
                        if !scene.recordings[recording as usize].rasterizes {
                            chunk.records.truncate(first.0);
                            continue;
                        }
                    }
                    let mut setup =
                        setup::Setup::new(instance.pipeline, at.command, chunk, &mut scratch.bins, &mut stipple);
                    dispatch!(scene.isa, S => setup.run::<S>(&scratch.batch));
                    if scratch.batch.corners == 3 {
                        chunk.compact(first, instance.pipeline.programs.record.words, &mut scratch.moves);
                    }
                }
                chunk.stipple = stipple;
                if at.instance + 1 < draw.instances {
                    Cursor { instance: at.instance + 1, primitive: 0, ..at }
                } else {
                    next_command
                }
            }
        };
    }
    // Tiles read varyings four at a time.
    chunk.records.set_length(chunk.records.len() + 4, 0);
    scratch.bins.sort_into(chunk);
}
