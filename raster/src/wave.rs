//! Cuts a scene into waves, and each wave into tasks: geometry, then capture, then tiles.
//!
//! A wave is small enough for its vertices and triangles to stay in the cache, however large a draw is. The tasks of
//! one kind may run in any order, or all at once.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use tepui_backend::Workspace;
use tepui_report::{Stage, Timer};

use crate::geometry::{self, Chunk, Cursor, Entry, Visit};
use crate::room::Room;
use crate::scene::{Command, Scene};
use crate::tiling::Tiling;
use crate::{Topology, TracedPrimitive, tile};

/// In units of one plain triangle: the cost of starting a draw or an instance, and the least and most work in a chunk.
const START_COST: u64 = 32;
const CHUNK_COST: Range<u64> = 512..4096;
/// A plain triangle's records have at most this many words, and it takes about as many words of a chunk.
const PLAIN_WORDS: usize = 24;
/// Chunks end at multiples of this many primitives, which fills vectors and keeps the halves of quads together.
const GRANULE: u64 = 16;
const CHUNKS_A_WORKER: usize = 16;
const TILE_TASKS: Range<usize> = 256..1024;

/// One worker's memory.
#[derive(Default)]
pub struct Scratch {
    pub workspace: Workspace,
    geometry: geometry::Scratch,
    tile: tile::Scratch,
}

impl Scene {
    /// Runs the draws as far as clipping and culling, and reports what is left.
    pub fn trace(&self, report: &mut dyn FnMut(TracedPrimitive), scratch: &mut Scratch) {
        geometry::trace(self, report, &mut scratch.geometry, &mut scratch.workspace);
    }
}

/// A command's instances, the primitives of each, and the cost of one.
fn amounts(scene: &Scene, command: &Command) -> [u64; 3] {
    match command {
        Command::Draw(draw) => {
            let programs = &scene.pipeline(draw).programs;
            let each = u64::from(programs.amplification()) * programs.record.words.div_ceil(PLAIN_WORDS) as u64;
            [draw.instances.into(), draw.vertices.primitives.into(), each]
        }
        Command::Clear(_) => [1; 3],
    }
}

/// Whether a stipple pattern runs on from one primitive to the next.
fn runs_on(scene: &Scene, command: &Command) -> bool {
    let Command::Draw(draw) = command else { return false };
    let programs = &scene.pipeline(draw).programs;
    programs.shapes.line_stipple
        && programs.geometry.is_none()
        && !matches!(draw.topology, Topology::Lines | Topology::Triangles)
}

/// What is left of a scene.
pub struct Plan {
    next: Cursor,
    stipple: f64,
    workers: usize,
    chunk_cost: u64,
    wave_cost: u64,
}

impl Plan {
    pub fn new(scene: &Scene, workers: usize) -> Self {
        let all = scene.commands.iter().map(|command| amounts(scene, command));
        let total = all.fold(0_u64, |sum, [instances, primitives, each]| {
            sum.saturating_add(instances.saturating_mul(START_COST + primitives * each))
        });
        let chunk_cost = (total / (4 * workers as u64)).clamp(CHUNK_COST.start, CHUNK_COST.end);
        let wave_cost = total.min((CHUNKS_A_WORKER * workers) as u64 * CHUNK_COST.end);
        Self { next: Cursor::default(), stipple: 0.0, workers, chunk_cost, wave_cost }
    }

    /// About how much memory a wave takes.
    pub fn wave_bytes(&self) -> usize {
        self.wave_cost as usize * 4 * PLAIN_WORDS
    }

    pub fn is_done(&self, scene: &Scene) -> bool {
        self.next.command >= scene.commands.len()
    }

    /// The last wave's geometry must have ended.
    pub fn next_wave(&mut self, scene: &Scene, spare: &mut Vec<Chunk>) -> GeometryTasks {
        let (mut pieces, mut cost) = (Vec::new(), 0);
        while cost <= self.wave_cost && !self.is_done(scene) {
            let (start, mut chunk) = (self.next, spare.pop().unwrap_or_default());
            cost += self.advance(scene);
            chunk.stipple = self.stipple;
            pieces.push((start..self.next, Mutex::new(chunk)));
            if self.next.primitive > 0 && runs_on(scene, &scene.commands[self.next.command]) {
                break;
            }
        }
        GeometryTasks(pieces)
    }

    /// Moves on by one chunk's worth, and returns its cost.
    fn advance(&mut self, scene: &Scene) -> u64 {
        let (end, mut cost) = (&mut self.next, 0);
        while let Some(command) = scene.commands.get(end.command).filter(|_| cost < self.chunk_cost) {
            let [instances, primitives, each] = amounts(scene, command);
            let left = primitives - u64::from(end.primitive);
            // Cutting a pattern ends the wave.
            let room = if runs_on(scene, command) { CHUNK_COST.end } else { self.chunk_cost - cost };
            let taken = left.min(room.div_ceil(each).next_multiple_of(GRANULE));
            cost += START_COST + taken * each;
            if taken < left {
                end.primitive += taken as u32;
                break;
            }
            if taken == primitives && instances > 1 {
                // As many more whole instances as there is room for.
                let each = START_COST + taken * each;
                let more = (self.chunk_cost.saturating_sub(cost) / each).min(instances - 1 - u64::from(end.instance));
                (end.instance, cost) = (end.instance + more as u32, cost + more * each);
            }
            *end = match u64::from(end.instance) + 1 < instances {
                true => Cursor { instance: end.instance + 1, primitive: 0, ..*end },
                false => Cursor { command: end.command + 1, ..Cursor::default() },
            };
        }
        cost
    }
}

/// Each shades, clips and bins a chunk of primitives.
pub struct GeometryTasks(Vec<(Range<Cursor>, Mutex<Chunk>)>);

impl GeometryTasks {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn run(&self, scene: &Scene, task: usize, scratch: &mut Scratch) {
        let _timer = Timer::start(Stage::Geometry);
        let (range, chunk) = &self.0[task];
        let mut chunk = chunk.lock().unwrap_or_else(PoisonError::into_inner);
        geometry::fill_chunk(scene, range, &mut chunk, &mut scratch.geometry, &mut scratch.workspace);
    }

    /// A task that unwound has nothing to show.
    pub fn finish(self, scene: &Scene, plan: &mut Plan) -> CaptureTasks {
        let mut chunks: Vec<Chunk> = self.0.into_iter().filter_map(|(_, chunk)| chunk.into_inner().ok()).collect();
        plan.stipple = chunks.last().map_or(0.0, |chunk| chunk.stipple);
        let writers = (0..)
            .zip(&mut chunks)
            .filter_map(|(number, chunk)| chunk.recorded.place(scene).then_some(number))
            .collect();
        CaptureTasks { chunks, writers }
    }
}

/// Each writes one chunk's vertices for transform feedback.
pub struct CaptureTasks {
    chunks: Vec<Chunk>,
    writers: Vec<usize>,
}

impl CaptureTasks {
    pub fn count(&self) -> usize {
        self.writers.len()
    }

    pub fn run(&self, scene: &Scene, task: usize) {
        let _timer = Timer::start(Stage::Geometry);
        self.chunks[self.writers[task]].recorded.write(scene);
    }

    pub fn finish(self, scene: &Scene, plan: &Plan) -> TileTasks {
        let tiling = scene.framebuffer.as_deref().map(Tiling::of).unwrap_or_default();
        let mut touched = vec![0_u64; tiling.count().div_ceil(64)];
        for chunk in &self.chunks {
            touched.iter_mut().zip(chunk.touched()).for_each(|(all, own)| *all |= own);
        }
        let numbers = (0..)
            .step_by(64)
            .zip(touched)
            .flat_map(|(first, bits)| tepui_lanes::Vectors(bits).map(move |bit| first + bit));
        let tiles: Vec<usize> = numbers.collect();
        let most = (CHUNKS_A_WORKER * plan.workers).clamp(TILE_TASKS.start, TILE_TASKS.end);
        TileTasks { chunks: self.chunks, tiling, tiles_each: tiles.len().div_ceil(most).max(1), tiles }
    }
}

/// Each draws a few neighbouring tiles, and finds what the chunks have for them.
pub struct TileTasks {
    chunks: Vec<Chunk>,
    tiling: Tiling,
    tiles: Vec<usize>,
    tiles_each: usize,
}

impl TileTasks {
    pub fn count(&self) -> usize {
        self.tiles.len().div_ceil(self.tiles_each)
    }

    pub fn run(&self, scene: &Scene, task: usize, scratch: &mut Scratch) {
        let _timer = Timer::start(Stage::Tiles);
        for &number in self.tiles.iter().skip(task * self.tiles_each).take(self.tiles_each) {
            let tile = self.tiling.tile(number);
            let chunks = self.chunks.iter().filter(|chunk| chunk.touched()[number / 64] >> (number % 64) & 1 != 0);
            let (mut picked, mut ends) = (Vec::<Entry>::new(), Vec::new());
            for chunk in chunks.clone().filter(|chunk| chunk.has_unsorted()) {
                chunk.unsorted_for(tile).for_each(|entry| picked.add(entry));
                ends.add(picked.len());
            }
            let (mut visits, mut ends, mut start) = (Vec::new(), ends.into_iter(), 0);
            for chunk in chunks {
                let end = if chunk.has_unsorted() { ends.next().unwrap_or(start) } else { start };
                for entries in
                    [chunk.sorted_for(tile), &picked[start..end]].into_iter().filter(|entries| !entries.is_empty())
                {
                    visits.add(Visit { chunk, entries });
                }
                start = end;
            }
            tile::draw(scene, tile, &visits, &mut scratch.tile, &mut scratch.workspace);
        }
    }

    /// They can serve another wave.
    pub fn finish(self) -> Vec<Chunk> {
        self.chunks
    }
}
