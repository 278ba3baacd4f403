//! What the geometry stage hands to the tiles.

use std::ops::Range;

use crate::Rect;
use crate::room::Room;
use crate::tiling::{TILE, Tile, Tiling};

/// A counter-clockwise triangle.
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

/// The number of one of a chunk's triangles or clears.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry(u32);

impl Entry {
    const IS_CLEAR: u32 = 1 << 31;
}

/// What an [`Entry`] stands for.
#[derive(Clone, Copy)]
pub(crate) enum Binned<'a> {
    Triangle(&'a Triangle),
    Clear { command: u16, rect: Rect },
}

/// What one chunk has for a tile, in the order of drawing.
#[derive(Clone, Copy)]
pub(crate) struct Visit<'a> {
    pub chunk: &'a Chunk,
    pub entries: &'a [Entry],
}

/// Some entries, for one tile.
#[derive(Clone, Debug, Default)]
struct Bin {
    tile: u32,
    entries: Range<u32>,
}

/// The results of one geometry task.
#[derive(Default)]
pub struct Chunk {
    pub(crate) records: Vec<u32>,
    pub(crate) triangles: Vec<Triangle>,
    pub(crate) recorded: super::Recorded,
    /// How far along its pattern a stippled line is, in pixels: before the task at its start, and then at its end.
    pub(crate) stipple: f64,
    clears: Vec<(u16, Rect)>,
    /// By tile, and then in the order of drawing.
    order: Vec<Entry>,
    /// Parts of `order`, by tile.
    bins: Vec<Bin>,
    /// What came after the bins were full. Each tile picks its own from these.
    unsorted: Vec<Entry>,
    touched: Vec<u64>,
}

impl Chunk {
    /// About how much memory it keeps.
    pub fn capacity_bytes(&self) -> usize {
        4 * (self.records.capacity() + self.order.capacity() + self.recorded.capacity())
            + size_of::<Triangle>() * self.triangles.capacity()
    }

    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.triangles.clear();
        self.recorded.clear();
        self.clears.clear();
        self.bins.clear();
        self.unsorted.clear();
    }

    #[inline(always)]
    pub(crate) fn get(&self, Entry(number): Entry) -> Binned<'_> {
        if number & Entry::IS_CLEAR == 0 {
            return Binned::Triangle(&self.triangles[number as usize]);
        }
        let (command, rect) = self.clears[(number & !Entry::IS_CLEAR) as usize];
        Binned::Clear { command, rect }
    }

    pub(crate) fn sorted_for(&self, tile: Tile) -> &[Entry] {
        let place = self.bins.binary_search_by_key(&(tile.number as u32), |bin| bin.tile);
        let entries = place.map_or(0..0, |place| self.bins[place].entries.clone());
        &self.order[entries.start as usize..entries.end as usize]
    }

    /// These are drawn after the sorted ones.
    pub(crate) fn unsorted_for(&self, tile: Tile) -> impl Iterator<Item = Entry> {
        self.unsorted.iter().copied().filter(move |&entry| {
            let bounds = match self.get(entry) {
                Binned::Triangle(triangle) => triangle.bounds(),
                Binned::Clear { rect, .. } => rect,
            };
            !bounds.intersection(tile.rect).is_empty()
        })
    }

    pub(crate) fn has_unsorted(&self) -> bool {
        !self.unsorted.is_empty()
    }

    /// A bit for each tile that it may have something for.
    pub(crate) fn touched(&self) -> &[u64] {
        &self.touched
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
        moves.set_length(records.len() / 4, 0);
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

/// A counting sort of entries by tile.
#[derive(Default)]
pub(super) struct Sorter {
    tiling: Tiling,
    /// Runs of consecutive entries in one tile, which is how meshes arrive.
    runs: Vec<Bin>,
    /// For each tile; all zero between chunks.
    counts: Vec<u32>,
}

impl Sorter {
    /// Bounds a chunk's memory, however many tiles each of its triangles covers.
    const MOST_RUNS: usize = 1 << 16;

    pub fn begin(&mut self, tiling: Tiling) {
        self.tiling = tiling;
        self.counts.set_length(tiling.count(), 0);
        self.runs.clear();
    }

    pub fn add_clear(&mut self, chunk: &mut Chunk, command: usize, rect: Rect) {
        if !rect.is_empty() {
            let number = chunk.clears.len() as u32 | Entry::IS_CLEAR;
            chunk.clears.add((command as u16, rect));
            self.add_to_many(chunk, number, rect, None);
        }
    }

    /// Its bounds must be inside the framebuffer, and not empty.
    #[inline(always)]
    pub fn add(&mut self, chunk: &mut Chunk, triangle: Triangle) {
        let ([left, bottom, right, top], shift) = (triangle.bounds.map(u32::from), self.tiling.height_shift);
        let number = chunk.triangles.len() as u32;
        chunk.triangles.add(triangle);
        let crosses_edge = ((left ^ (right - 1)) / TILE as u32) | ((bottom ^ (top - 1)) >> shift) != 0;
        if crosses_edge || self.runs.len() >= Self::MOST_RUNS {
            self.add_to_many(chunk, number, triangle.bounds(), Some(triangle.vertices));
        } else {
            self.add_to(left / TILE as u32, bottom >> shift, number);
        }
    }

    #[inline(always)]
    fn add_to(&mut self, column: u32, row: u32, number: u32) {
        let tile = row * self.tiling.across + column;
        match self.runs.last_mut() {
            Some(run) if run.tile == tile && run.entries.end == number => run.entries.end += 1,
            _ => self.runs.add(Bin { tile, entries: number..number + 1 }),
        }
    }

    /// Adds an entry to the tiles of its bounds, but for those wholly outside one of a triangle's edges.
    fn add_to_many(&mut self, chunk: &mut Chunk, number: u32, bounds: Rect, vertices: Option<[u32; 3]>) {
        if self.runs.len() >= Self::MOST_RUNS {
            return chunk.unsorted.add(Entry(number));
        }
        let (width, height) = (TILE as u32, 1 << self.tiling.height_shift);
        let columns = bounds.left as u32 / width..(bounds.right as u32).div_ceil(width);
        let rows = bounds.bottom as u32 >> self.tiling.height_shift
            ..(bounds.top as u32 + height - 1) >> self.tiling.height_shift;
        let corners = vertices.filter(|_| columns.len() > 1 && rows.len() > 1);
        let corners = corners.map(|vertices| {
            vertices.map(|start| [0, 1].map(|axis| i64::from(chunk.records[start as usize + axis] as i32)))
        });
        for row in rows {
            for column in columns.clone() {
                let reaches = |[from, to]: [[i64; 2]; 2]| {
                    let (a, b) = (from[1] - to[1], to[0] - from[0]);
                    let corner = [(column + u32::from(a > 0)) * width, (row + u32::from(b > 0)) * height];
                    let [x, y] = corner.map(|pixels| i64::from(pixels) << crate::SUBPIXEL_BITS);
                    a * (x - from[0]) + b * (y - from[1]) >= 0
                };
                if corners.is_none_or(|[a, b, c]| [[a, b], [b, c], [c, a]].into_iter().all(reaches)) {
                    self.add_to(column, row, number);
                }
            }
        }
    }

    pub fn sort_into(&mut self, chunk: &mut Chunk) {
        for run in &self.runs {
            let count = &mut self.counts[run.tile as usize];
            if *count == 0 {
                chunk.bins.add(Bin { tile: run.tile, entries: 0..0 });
            }
            *count += run.entries.len() as u32;
        }
        chunk.bins.sort_unstable_by_key(|bin| bin.tile);
        let mut total = 0;
        for bin in &mut chunk.bins {
            let count = std::mem::replace(&mut self.counts[bin.tile as usize], total);
            bin.entries = total..total + count;
            total += count;
        }
        chunk.order.set_length(total as usize, Entry::default());
        for run in &self.runs {
            let next = &mut self.counts[run.tile as usize];
            let entries = chunk.order[*next as usize..].iter_mut();
            entries.zip(run.entries.clone()).for_each(|(entry, number)| *entry = Entry(number));
            *next += run.entries.len() as u32;
        }
        chunk.bins.iter().for_each(|bin| self.counts[bin.tile as usize] = 0);
        chunk.touched.clear();
        chunk.touched.set_length(self.counts.len().div_ceil(64), 0);
        let all = if chunk.has_unsorted() { self.counts.len() } else { 0 };
        for tile in chunk.bins.iter().map(|bin| bin.tile as usize).chain(0..all) {
            chunk.touched[tile / 64] |= 1 << (tile % 64);
        }
    }
}
