//! Runs a scene in waves: first the geometry of some chunks of primitives, then every tile that they touch.
//!
//! A wave is small enough for its vertices and triangles to stay in the cache, however large a draw is.

use super::pool::{self, Work, lock};
use super::scene::{Command, Scene};
use super::stream::Running;
use super::thread_count;
use crate::geometry::{self, Chunk, Cursor, Visit};
use crate::tile;
use crate::tiling::{Tile, Tiling};
use std::ops::Range;
use std::sync::Mutex;
use tepui_report::{Stage, Timer};

/// In units of one triangle: the cost of starting a draw or an instance, and the least and most work in a chunk.
const START_COST: u64 = 32;
const CHUNK_COST: Range<u64> = 512..4096;
const CHUNKS_A_THREAD: usize = 16;

#[derive(Default)]
pub(super) struct Buffers {
    chunks: Vec<Chunk>,
    tiles: Vec<Tile>,
}

pub(super) struct Wave {
    running: Running,
    pieces: Vec<(Range<Cursor>, Mutex<Chunk>)>,
    end: Cursor,
    chunk_cost: u64,
}

fn primitive_cost(scene: &Scene, command: &Command) -> (u64, u64, u64) {
    match command {
        Command::Draw(draw) => {
            (draw.instances.into(), draw.primitive_count.into(), scene.pipeline(draw).programs.amplification().into())
        }
        Command::Clear(_) => (1, 1, 1),
    }
}

impl Wave {
    pub fn first(running: Running) -> Self {
        tepui_report::note_drawing(thread_count::get());
        let scene = running.scene();
        let costs = scene.commands.iter().map(|command| primitive_cost(scene, command));
        let total = costs.fold(0_u64, |sum, (instances, primitives, each)| {
            sum.saturating_add(instances.saturating_mul(START_COST + primitives * each))
        });
        let chunk_cost = (total / (4 * thread_count::get() as u64)).clamp(CHUNK_COST.start, CHUNK_COST.end);
        Self { running, pieces: Vec::new(), end: Cursor::default(), chunk_cost }
    }

    /// Ends the scene if nothing of it is left.
    pub fn post(mut self, poster_helps: bool) {
        while self.pieces.len() < CHUNKS_A_THREAD * thread_count::get()
            && self.end.command < self.running.scene().commands.len()
        {
            let start = self.end;
            self.advance();
            self.pieces.push((start..self.end, Mutex::new(self.running.buffers.chunks.pop().unwrap_or_default())));
        }
        let tasks = self.pieces.len();
        if tasks > 0 {
            pool::post(Box::new(self), tasks, poster_helps);
        }
    }

    /// Moves `end` on by one chunk's worth.
    fn advance(&mut self) {
        let (scene, end) = (self.running.scene(), &mut self.end);
        let mut room = self.chunk_cost;
        while let Some(command) = scene.commands.get(end.command).filter(|_| room > 0) {
            let (instances, primitives, each) = primitive_cost(scene, command);
            let left = primitives - u64::from(end.primitive);
            // A stipple pattern runs on from line to line.
            let is_one_piece =
                matches!(command, Command::Draw(draw) if scene.pipeline(draw).programs.shapes.line_stipple);
            let taken = if is_one_piece { left } else { left.min(room.div_ceil(each).next_multiple_of(START_COST)) };
            room = room.saturating_sub(START_COST + taken * each);
            *end = match (taken < left, u64::from(end.instance) + 1 < instances) {
                (true, _) => Cursor { primitive: end.primitive + taken as u32, ..*end },
                (false, true) => Cursor { instance: end.instance + 1, primitive: 0, ..*end },
                (false, false) => Cursor { command: end.command + 1, ..Cursor::default() },
            };
        }
    }
}

impl Work for Wave {
    fn run(&self, task: usize) {
        let _timer = Timer::start(Stage::Geometry);
        let (range, chunk) = &self.pieces[task];
        self.running.stream.with_local(|local| {
            geometry::fill_chunk(
                self.running.scene(),
                range,
                &mut lock(chunk),
                &mut local.geometry,
                &mut local.workspace,
            )
        });
    }

    fn finish(mut self: Box<Self>, failed: bool) {
        self.running.note_failure(failed);
        let chunks = self.pieces.drain(..).map(|piece| piece.1.into_inner().unwrap_or_default());
        let chunks: Vec<Chunk> = chunks.collect();
        let tiling = self.running.scene().framebuffer.as_deref().map(Tiling::of).unwrap_or_default();
        let mut is_touched = vec![false; tiling.count()];
        chunks.iter().flat_map(|chunk| chunk.tiles(tiling)).for_each(|tile| is_touched[tile] = true);
        self.running.buffers.tiles =
            (0..tiling.count()).filter(|&tile| is_touched[tile]).map(|tile| tiling.tile(tile)).collect();
        let tasks = self.running.buffers.tiles.len();
        pool::post(Box::new(Tiles { wave: *self, chunks }), tasks, true);
    }
}

struct Tiles {
    wave: Wave,
    chunks: Vec<Chunk>,
}

impl Work for Tiles {
    fn run(&self, task: usize) {
        let _timer = Timer::start(Stage::Tiles);
        let running = &self.wave.running;
        let tile = running.buffers.tiles[task];
        let picked: Vec<Vec<_>> = self.chunks.iter().map(|chunk| chunk.unsorted_for(tile).collect()).collect();
        let visits = self
            .chunks
            .iter()
            .zip(&picked)
            .flat_map(|(chunk, picked)| [chunk.sorted_for(tile), picked].map(|entries| Visit { chunk, entries }));
        let visits: Vec<_> = visits.filter(|visit| !visit.entries.is_empty()).collect();
        running
            .stream
            .with_local(|local| tile::draw(running.scene(), tile, &visits, &mut local.tile, &mut local.workspace));
    }

    fn finish(self: Box<Self>, failed: bool) {
        let Self { mut wave, chunks } = *self;
        wave.running.note_failure(failed);
        wave.running.buffers.chunks.extend(chunks);
        wave.post(true);
    }
}
