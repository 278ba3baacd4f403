//! Keeps opaque surfaces from being shaded and then covered.
//!
//! Before a run of opaque draws, their large triangles leave their depths in the tile, one step farther than they are.
//! The draws then run as always: what lies behind fails its test, while the nearest fragment still passes and ties end
//! as they would have. So the bytes are the same with or without this, and a guess may decide.

use crate::Rect;
use crate::geometry::Triangle;

/// In pixels of its bounds. A smaller triangle costs more to set up twice than it can hide.
const LARGE: i32 = 256;

#[inline(always)]
pub(super) fn is_large(triangle: &Triangle, tile: Rect) -> bool {
    let Rect { left, bottom, right, top } = triangle.bounds().intersection(tile);
    (right - left) * (top - bottom) >= LARGE
}

/// The samples that opaque draws shade in a tile, or would if nothing were hidden first.
#[derive(Default)]
pub(super) struct Overdraw {
    pub drawn: u64,
    pub hiding: u64,
}

impl Overdraw {
    /// Whether hiding pays, for a shader that reads a texture. A thread's next tile is a neighbour, and likely alike.
    pub fn is_deep(&self, tile: Rect, samples: u32) -> bool {
        let all = ((tile.right - tile.left) * (tile.top - tile.bottom)) as u64 * u64::from(samples.max(1));
        2 * self.drawn.max(self.hiding) > 3 * all
    }
}
