//! Lists the patches that a group's triangles may cover, so that one loop without branches can test them all.
//!
//! A candidate is a word: the triangle's number in bits 0 to 3, the patch's x in bits 8 to 15, its y from bit 16.

use super::layer::{TILE, patch};
use super::setup::Group;
use tepui_lanes::{F32, I32, Simd};

/// The patches of a tile, at the narrowest width.
const MOST_EACH: usize = TILE * TILE / 4;

pub(super) struct Candidates {
    words: [u32; 2 * MOST_EACH + TILE],
    len: usize,
}

impl Default for Candidates {
    fn default() -> Self {
        Self { words: [0; _], len: 0 }
    }
}

#[inline(always)]
pub(super) fn x_of(word: i32) -> i32 {
    word >> 8 & 0xff
}

#[inline(always)]
pub(super) fn y_of(word: i32) -> i32 {
    word >> 16
}

impl Candidates {
    pub fn words(&self) -> &[u32] {
        &self.words[..self.len]
    }

    /// Lists triangles from `next` on, and moves it past them. Returns true for a lone one that covers the tile.
    #[inline(always)]
    pub fn list<S: Simd>(&mut self, group: &Group, next: &mut usize) -> bool {
        let (width, height) = patch::<S>();
        let (right, up) = (width << 8, height << 16);
        let corner = (-width & 0xff) << 8 | (-height & 0xff) << 16;
        let (mut len, mut triangle) = (0, *next);
        let is_inside = group.covering >> triangle & 1 != 0;
        loop {
            let (first, last) = (group.bounds[0].int(triangle) & corner, group.bounds[1].int(triangle) & corner);
            if (last - first) & !(right | up) == 0 {
                let (first, is_wider, is_taller) =
                    (first | triangle as i32, (last - first) & right != 0, (last - first) & up != 0);
                for (step, is_reached) in
                    [(0, true), (right, is_wider), (up, is_taller), (right | up, is_wider & is_taller)]
                {
                    self.words[len] = (first + step) as u32;
                    len += usize::from(is_reached);
                }
            } else {
                len = self.list_spans::<S>(group, triangle, [first, last], len);
            }
            triangle += 1;
            if is_inside || triangle == group.len || len > MOST_EACH || group.covering >> triangle & 1 != 0 {
                (self.len, *next) = (len, triangle);
                return is_inside;
            }
        }
    }

    /// For a larger triangle: in each row of patches, those between its edges.
    #[inline(always)]
    fn list_spans<S: Simd>(
        &mut self,
        group: &Group,
        triangle: usize,
        [first, last]: [i32; 2],
        mut len: usize,
    ) -> usize {
        let (width, height) = patch::<S>();
        let mut y = y_of(first);
        while y <= y_of(last) {
            let rows = I32::<S>::lane_numbers() * height + y;
            let (mut left, mut right) = (F32::<S>::splat(x_of(first) as f32), F32::<S>::splat(x_of(last) as f32));
            for edge in &group.edges {
                let (along_x, along_y) = (edge.along[0].int(triangle), edge.along[1].int(triangle));
                // At the patch's most favourable height, and a pixel to spare for other samples and for rounding.
                let best = (rows * along_y + edge.at_start[0].int(triangle)).to_float()
                    + (along_y.max(0) * (height - 1) + along_y.abs() + 1) as f32;
                let (crossing, direction) = (best / -along_x as f32, I32::<S>::splat(along_x));
                left = I32::splat(0).less(direction).select_floats((crossing - 1.0).max(left), left);
                right = direction.is_negative().select_floats((crossing + 1.0).min(right), right);
            }
            let (left, right) = (
                left.min(F32::splat(TILE as f32)).truncate_to_int() & -width,
                right.max(F32::splat(-1.0)).truncate_to_int(),
            );
            let counts = ((right - left + width).max(I32::splat(0)) >> width.ilog2() as i32).to_table();
            let starts = ((left << 8) | (rows << 16) | triangle as i32).to_table();
            let row_count = S::LANES.min(((y_of(last) - y) / height + 1) as usize);
            for (&start, &count) in starts[..row_count].iter().zip(&counts) {
                for done in (0..TILE / width as usize).step_by(S::LANES) {
                    ((I32::<S>::lane_numbers() + done as i32) * (width << 8) + start)
                        .store(&mut self.words[len + done..]);
                }
                len += count as usize;
            }
            y += S::LANES as i32 * height;
        }
        len
    }
}
