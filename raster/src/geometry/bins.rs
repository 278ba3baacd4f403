//! What the geometry stage hands to the tiles.

use crate::tile::TILE;
use crate::{Framebuffer, Rect};
use std::ops::Range;

/// A counter-clockwise triangle, or a clear.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Triangle {
    /// Where their records start.
    pub vertices: [u32; 3],
    pub provoking: u32,
    pub id: u32,
    pub command: u16,
    /// The layer, under two flags.
    pub flags: u16,
    /// The pixels that it may cover: left and bottom, then right and top, which are outside.
    pub bounds: [u16; 4],
}

impl Triangle {
    pub const IS_BACK: u16 = 0x8000;
    /// Not a piece of a point or a line.
    pub const IS_POLYGON: u16 = 0x4000;
    pub const LAYER: u16 = 0x3fff;

    #[inline(always)]
    pub fn is_back(&self) -> bool {
        self.flags & Self::IS_BACK != 0
    }

    #[inline(always)]
    pub fn bounds(&self) -> Rect {
        let [left, bottom, right, top] = self.bounds.map(i32::from);
        Rect { left, bottom, right, top }
    }
}

/// The part of a chunk's `order` that is for one tile.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bin {
    pub tile: u32,
    pub entries: Range<u32>,
}

/// The results of one geometry task.
#[derive(Default)]
pub(crate) struct Chunk {
    pub records: Vec<u32>,
    pub triangles: Vec<Triangle>,
    /// Numbers of triangles, by tile and then in the order of drawing.
    pub order: Vec<u32>,
    pub bins: Vec<Bin>,
}

impl Chunk {
    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.triangles.clear();
        self.bins.clear();
    }

    /// Drops the records from `first_word` on that the triangles from `first_triangle` on do not use, if those are
    /// most. Their room is then still in the cache for the next batch; a dense mesh without indices keeps a tenth.
    pub(super) fn compact(&mut self, (first_word, first_triangle): (usize, usize), words: usize, moves: &mut Vec<u32>) {
        let (triangles, records) = (&mut self.triangles[first_triangle..], &mut self.records[first_word..]);
        if 2 * 3 * triangles.len() * words > records.len() {
            return;
        }
        // Records start at multiples of four words.
        let place = |start: u32| (start as usize - first_word) / 4;
        moves.clear();
        moves.resize(records.len() / 4, 0);
        for triangle in triangles.iter() {
            triangle.vertices.into_iter().chain([triangle.provoking]).for_each(|start| moves[place(start)] = 1);
        }
        let mut kept = 0;
        for start in (0..records.len()).step_by(words) {
            if moves[start / 4] != 0 {
                records.copy_within(start..start + words, kept);
                (moves[start / 4], kept) = ((first_word + kept) as u32, kept + words);
            }
        }
        for triangle in triangles {
            triangle.vertices = triangle.vertices.map(|start| moves[place(start)]);
            triangle.provoking = moves[place(triangle.provoking)];
        }
        self.records.truncate(first_word + kept);
    }
}

/// A counting sort of triangles by tile.
#[derive(Default)]
pub(super) struct Sorter {
    tiles_across: u32,
    /// Runs of consecutive triangles in one tile, which is how meshes arrive.
    runs: Vec<Bin>,
    /// For each tile; all zero between chunks.
    counts: Vec<u32>,
}

impl Sorter {
    pub fn begin(&mut self, framebuffer: &Framebuffer) {
        self.tiles_across = framebuffer.width.div_ceil(TILE as u32);
        self.counts.resize((self.tiles_across * framebuffer.height.div_ceil(TILE as u32)) as usize, 0);
        self.runs.clear();
    }

    pub fn add_clear(&mut self, chunk: &mut Chunk, command: usize, rect: Rect) {
        if !rect.is_empty() {
            let bounds = [rect.left, rect.bottom, rect.right, rect.top].map(|edge| edge as u16);
            chunk.triangles.push(Triangle { command: command as u16, bounds, ..Triangle::default() });
            self.add_to_many(chunk, None);
        }
    }

    /// Its bounds must be inside the framebuffer, and not empty.
    #[inline(always)]
    pub fn add(&mut self, chunk: &mut Chunk, triangle: Triangle) {
        let [left, bottom, right, top] = triangle.bounds.map(u32::from);
        let number = chunk.triangles.len() as u32;
        chunk.triangles.push(triangle);
        if (left ^ (right - 1)) | (bottom ^ (top - 1)) < TILE as u32 {
            self.add_to(left / TILE as u32, bottom / TILE as u32, number);
        } else {
            self.add_to_many(chunk, Some(triangle.vertices));
        }
    }

    #[inline(always)]
    fn add_to(&mut self, column: u32, row: u32, number: u32) {
        let tile = row * self.tiles_across + column;
        match self.runs.last_mut() {
            Some(run) if run.tile == tile && run.entries.end == number => run.entries.end += 1,
            _ => self.runs.push(Bin { tile, entries: number..number + 1 }),
        }
    }

    /// Adds the chunk's last triangle to the tiles of its bounds, but for those wholly outside one of its edges.
    fn add_to_many(&mut self, chunk: &Chunk, vertices: Option<[u32; 3]>) {
        const SPAN: i64 = (TILE as i64) << crate::SUBPIXEL_BITS;
        let number = chunk.triangles.len() - 1;
        let [left, bottom, right, top] = chunk.triangles[number].bounds.map(u32::from);
        let (columns, rows) =
            (left / TILE as u32..right.div_ceil(TILE as u32), bottom / TILE as u32..top.div_ceil(TILE as u32));
        let corners = vertices.filter(|_| columns.len() > 1 && rows.len() > 1);
        let corners = corners.map(|vertices| {
            vertices.map(|start| [0, 1].map(|axis| i64::from(chunk.records[start as usize + axis] as i32)))
        });
        for row in rows {
            for column in columns.clone() {
                let reaches = |[from, to]: [[i64; 2]; 2]| {
                    let (a, b) = (from[1] - to[1], to[0] - from[0]);
                    let (x, y) =
                        ((i64::from(column) + i64::from(a > 0)) * SPAN, (i64::from(row) + i64::from(b > 0)) * SPAN);
                    a * (x - from[0]) + b * (y - from[1]) >= 0
                };
                if corners.is_none_or(|[a, b, c]| [[a, b], [b, c], [c, a]].into_iter().all(reaches)) {
                    self.add_to(column, row, number as u32);
                }
            }
        }
    }

    pub fn sort_into(&mut self, chunk: &mut Chunk) {
        for run in &self.runs {
            let count = &mut self.counts[run.tile as usize];
            if *count == 0 {
                chunk.bins.push(Bin { tile: run.tile, entries: 0..0 });
            }
            *count += run.entries.len() as u32;
        }
        let mut total = 0;
        for bin in &mut chunk.bins {
            let count = std::mem::replace(&mut self.counts[bin.tile as usize], total);
            bin.entries = total..total + count;
            total += count;
        }
        chunk.order.resize(total as usize, 0);
        for run in &self.runs {
            let next = &mut self.counts[run.tile as usize];
            chunk.order[*next as usize..]
                .iter_mut()
                .zip(run.entries.clone())
                .for_each(|(entry, number)| *entry = number);
            *next += run.entries.len() as u32;
        }
        chunk.bins.iter().for_each(|bin| self.counts[bin.tile as usize] = 0);
    }
}
