//! How a framebuffer is cut into tiles.
//!
//! A small one gets lower tiles, so that it has work for many cores. Gradients are rounded relative to a tile, so
//! only the framebuffer's size may decide this, and never the number of threads.

use crate::{Framebuffer, Rect};

/// Pixels along each side.
pub(crate) const TILE: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tiling {
    bounds: Rect,
    pub across: u32,
    /// A tile is `TILE` pixels wide, and one shifted by this high.
    pub height_shift: u32,
}

/// Tiles are numbered in rows, from the lower left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    pub number: usize,
    /// Inside the framebuffer. Its bottom is a multiple of 16.
    pub rect: Rect,
}

impl Tiling {
    pub fn of(framebuffer: &Framebuffer) -> Self {
        let [across, down] = [framebuffer.width, framebuffer.height].map(|side| side.div_ceil(TILE as u32));
        let halvings = match across * down {
            ..=4 => 2,
            5..=16 => 1,
            _ => 0,
        };
        Self { bounds: framebuffer.bounds(), across, height_shift: TILE.ilog2() - halvings }
    }

    pub fn count(self) -> usize {
        (self.across * (self.bounds.top as u32).div_ceil(1 << self.height_shift)) as usize
    }

    pub fn tile(self, number: usize) -> Tile {
        let (column, row) = (number as u32 % self.across, number as u32 / self.across);
        let (x, y) = (column as i32 * TILE as i32, (row << self.height_shift) as i32);
        Tile { number, rect: Rect::new(x, y, TILE as i32, 1 << self.height_shift).intersection(self.bounds) }
    }
}
