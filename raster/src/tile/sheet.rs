//! Tile memory: one word for each pixel, in 4x4 blocks of four quads, so that a vector of pixels is one load.

use std::cell::Cell;

use tepui_lanes::{BATCH, I32, Simd, Vectors};

use crate::tiling::TILE;

/// A row of blocks is a band, and as large as a batch.
pub(super) const BAND_ROWS: usize = 4;
const _: () = assert!(BAND_ROWS * TILE == BATCH);

/// A bit for each band of a tile.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Bands(pub u16);

impl Bands {
    /// Those that hold the rows from `first` to `last`.
    #[inline(always)]
    pub fn between(first: usize, last: usize) -> Self {
        Self(((2_u32 << (last % TILE / BAND_ROWS)) - 1) as u16 & u16::MAX << (first % TILE / BAND_ROWS))
    }

    #[inline(always)]
    pub fn with(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }

    #[inline(always)]
    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The first row of each.
    #[inline(always)]
    pub fn rows(self) -> impl Iterator<Item = usize> {
        Vectors(self.0.into()).map(|band| band * BAND_ROWS)
    }
}

/// Each lane's place in its vector's patch of pixels.
pub(super) const LANE_X: [i32; 16] = [0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3];
pub(super) const LANE_Y: [i32; 16] = [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3];

/// The width and height of the pixels in a vector.
#[inline(always)]
pub(super) const fn patch<S: Simd>() -> (i32, i32) {
    let width = if S::LANES == 4 { 2 } else { 4 };
    (width, S::LANES as i32 / width)
}

/// Of the patch whose corner is at this place in the tile.
#[inline(always)]
pub(super) fn offset_of<S: Simd>(x: i32, y: i32) -> usize {
    let (x, y) = (x & -patch::<S>().0, y & -patch::<S>().1);
    ((y & !3) * TILE as i32 + (y & 2) * 4 + (x & !3) * 4 + (x & 2) * 2) as usize
}

/// Of the patch to the right.
#[inline(always)]
pub(super) fn next_offset<S: Simd>(offset: usize) -> usize {
    offset + if S::LANES > 4 { 16 } else { 4 + (offset & 4) * 2 }
}

/// One word of one sample of each pixel. A little longer than it need be, so that one pixel's words fall in different cache sets.
#[repr(C, align(64))]
pub(super) struct Sheet([Cell<u32>; TILE * TILE + 80]);

impl Default for Sheet {
    fn default() -> Self {
        Self([const { Cell::new(0) }; _])
    }
}

impl Sheet {
    #[inline(always)]
    fn address<S: Simd>(&self, offset: usize) -> *mut u8 {
        self.0[offset & (TILE * TILE - S::LANES)..].as_ptr().cast_mut().cast()
    }

    #[inline(always)]
    pub fn fill_band<S: Simd>(&self, y: usize, word: u32) {
        for vector in 0..BATCH / S::LANES {
            self.set(y * TILE + vector * S::LANES, I32::<S>::splat(word as i32));
        }
    }

    /// Four rows from `y` on, keeping the bits of `mask`.
    #[inline(always)]
    pub fn set_rows<S: Simd>(&self, y: usize, [a, b, c, d]: [&[u8]; 4], mask: u32) {
        let rows = [&a[..4 * TILE], &b[..4 * TILE], &c[..4 * TILE], &d[..4 * TILE]];
        for x in (0..TILE / S::LANES).map(|vector| vector * S::LANES) {
            let mut pixels = [I32::<S>::splat(0); 4];
            for (pixels, row) in pixels.iter_mut().zip(rows) {
                *pixels = I32::load_bytes(&row[4 * x..]) & mask as i32;
            }
            for (part, block) in I32::rows_to_blocks(pixels).into_iter().enumerate() {
                self.set(((y % TILE) & !3) * TILE + 4 * x + part * S::LANES, block);
            }
        }
    }

    #[inline(always)]
    pub fn get_rows<S: Simd>(&self, y: usize, [a, b, c, d]: [&mut [u8]; 4]) {
        let mut rows = [&mut a[..4 * TILE], &mut b[..4 * TILE], &mut c[..4 * TILE], &mut d[..4 * TILE]];
        for x in (0..TILE / S::LANES).map(|vector| vector * S::LANES) {
            let (first, n) = (((y % TILE) & !3) * TILE + 4 * x, S::LANES);
            let blocks = [self.get::<S>(first), self.get(first + n), self.get(first + 2 * n), self.get(first + 3 * n)];
            for (row, pixels) in rows.iter_mut().zip(I32::blocks_to_rows(blocks)) {
                pixels.store_bytes(&mut row[4 * x..]);
            }
        }
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, offset: usize) -> I32<S> {
        // SAFETY: `address` gives the start of a whole vector inside the sheet.
        unsafe { I32::read(self.address::<S>(offset)) }
    }

    #[inline(always)]
    pub fn set<S: Simd>(&self, offset: usize, value: I32<S>) {
        // SAFETY: as in `get`, and the words are cells.
        unsafe { value.write(self.address::<S>(offset)) }
    }
}
