//! Walks a triangle that is more than a few patches large, row by row.
//!
//! Where each row of samples enters and leaves the triangle is found exactly, for a vector of rows at a time. Coverage
//! is then two comparisons, and no patch outside the triangle is visited. The patches of a broad triangle join the
//! batch unpacked, which wastes lanes only at the two ends of a row.

use std::ops::Range;

use tepui_lanes::{F32, I32, Mask, Simd, kernel};

use super::candidates::{x_of, y_of};
use super::early_tests::{Coverage, Needs, by_tests};
use super::painter::Painter;
use super::quads::Patch;
use super::setup::Triangles;
use super::sheet::{BAND_ROWS, LANE_X, LANE_Y, next_offset, offset_of, patch};
use crate::MAX_SAMPLES;
use crate::tiling::TILE;

/// A word for each row of the tile, and room for a vector that starts at the last.
type Rows = [u32; TILE + 16];

pub(super) struct Spans {
    /// For each sample, the first and the last covered pixel of each row, as floats from the triangle's origin.
    ends: [[Rows; 2]; MAX_SAMPLES],
    /// The first and the last pixel that a row of patches needs.
    reach: [Rows; 2],
    /// A bit for each row that is covered from side to side.
    whole_rows: u64,
    triangle: usize,
    /// The next patch.
    x: i32,
    y: i32,
    last_y: i32,
}

/// What is left of a row of patches. The floats count from the triangle's origin.
struct Row<S: Simd, const SAMPLES: usize> {
    pub first: i32,
    pub last: i32,
    pub ends: [[F32<S>; 2]; SAMPLES],
    /// The pixels of the first patch.
    pub across: F32<S>,
    pub up: F32<S>,
}

impl Default for Spans {
    fn default() -> Self {
        Self { ends: [[[0; _]; 2]; _], reach: [[0; _]; 2], whole_rows: 0, triangle: 0, x: 0, y: 0, last_y: 0 }
    }
}

impl Spans {
    #[inline(always)]
    fn row<S: Simd, const SAMPLES: usize>(&self, x: i32, y: i32, origin: [f32; 2]) -> Row<S, SAMPLES> {
        let (row, mut ends) = (y as usize % TILE, [[F32::<S>::splat(0.0); 2]; SAMPLES]);
        for (ends, rows) in ends.as_flattened_mut().iter_mut().zip(self.ends.as_flattened()) {
            *ends = I32::<S>::load(&rows[row..]).permute(I32::from_table(&LANE_Y)).as_floats();
        }
        let first = x.max(self.reach[0][row] as i32);
        Row {
            first,
            last: self.reach[1][row] as i32,
            ends,
            across: (I32::<S>::from_table(&LANE_X) + first).to_float() - origin[0],
            up: (I32::<S>::from_table(&LANE_Y) + y).to_float() - origin[1],
        }
    }

    /// The rows of the bands that are covered from side to side. They lie together, since a triangle is convex.
    #[inline(always)]
    fn whole_bands(&self) -> Range<usize> {
        let (first, end) = (self.whole_rows.trailing_zeros() as usize, TILE - self.whole_rows.leading_zeros() as usize);
        first.next_multiple_of(BAND_ROWS)..end / BAND_ROWS * BAND_ROWS
    }

    #[inline(always)]
    fn find<S: Simd, const SAMPLES: usize>(&mut self, triangles: &Triangles, triangle: usize, tile_width: i32) {
        let (first, last, (width, height)) =
            (triangles.bounds[0].int(triangle), triangles.bounds[1].int(triangle), patch::<S>());
        (self.triangle, self.x, self.y, self.last_y) = (triangle, 0, y_of(first) & -height, y_of(last));
        self.whole_rows = 0;
        let (origin, none) = (triangles.origin[0].float(triangle), (I32::<S>::splat(TILE as i32), I32::<S>::splat(-1)));
        for start in (self.y as usize % TILE..=self.last_y as usize % TILE).step_by(S::LANES) {
            let rows = I32::<S>::lane_numbers() + start as i32;
            let is_bounded = rows.clamp(y_of(first), y_of(last)).equal(rows);
            let ((mut leftmost, mut rightmost), mut is_whole) = (none, Mask::splat(true));
            for (sample, ends) in self.ends.iter_mut().enumerate().take(SAMPLES) {
                let (mut left, mut right) =
                    (I32::splat(x_of(first)), is_bounded.select(I32::splat(x_of(last)), none.1));
                for edge in &triangles.edges {
                    let along_x = I32::<S>::splat(edge.along[0].int(triangle));
                    let at_left = rows * edge.along[1].int(triangle) + edge.at_start[sample].int(triangle);
                    // Within a pixel of the crossing, so the edge's sign there says on which side that is.
                    let near = (at_left.to_float() / -along_x.to_float()).clamp(0.0, (TILE - 1) as f32).round_to_int();
                    let is_outside = (near * along_x + at_left).shift_right_signed(I32::splat(31));
                    let falls = along_x.shift_right_signed(I32::splat(31));
                    left = left.max((near - is_outside) | falls);
                    right = right.min(falls.is_negative().select(near + is_outside, right));
                }
                (left - origin as i32).to_float().bits().store(&mut ends[0][start..]);
                (right - origin as i32).to_float().bits().store(&mut ends[1][start..]);
                let is_empty = right.less(left);
                is_whole = is_whole & (right - left).equal(I32::splat(tile_width - 1));
                (leftmost, rightmost) =
                    (leftmost.min(is_empty.select(none.0, left)), rightmost.max(is_empty.select(none.1, right)));
            }
            (leftmost, rightmost) =
                (leftmost.min(swapped::<S, 0xb1>(leftmost)), rightmost.max(swapped::<S, 0xb1>(rightmost)));
            if height == 4 {
                (leftmost, rightmost) =
                    (leftmost.min(swapped::<S, 0x4e>(leftmost)), rightmost.max(swapped::<S, 0x4e>(rightmost)));
            }
            self.whole_rows |= u64::from(is_whole.bits()) << start;
            (leftmost & -width).store(&mut self.reach[0][start..]);
            rightmost.store(&mut self.reach[1][start..]);
        }
    }
}

#[inline(always)]
fn swapped<S: Simd, const ORDER: i32>(lanes: I32<S>) -> I32<S> {
    lanes.as_floats().shuffle_quads::<ORDER>().bits()
}

impl Painter<'_> {
    #[inline(always)]
    pub(super) fn paint_large<S: Simd>(&mut self, spans: &mut Spans, triangle: usize) {
        match self.samples() {
            1 => kernel!(S, spans.find::<S, 1>(self.triangles, triangle, self.width())),
            _ => kernel!(S, spans.find::<S, MAX_SAMPLES>(self.triangles, triangle, self.width())),
        }
        // Only packed lanes carry the coverage that a centroid is found from.
        if self.triangles.broad >> triangle & 1 == 0 || self.pipeline.operations.has_centroids {
            return self.paint_rows::<S, true>(spans);
        }
        self.interpolate_packed::<S>();
        let (bands, last_y) = (spans.whole_bands(), spans.last_y);
        if !bands.is_empty() && self.takes_bands() {
            spans.last_y = bands.start as i32 - 1;
            self.paint_rows::<S, false>(spans);
            self.paint_bands::<S>(triangle, bands.clone());
            (spans.x, spans.y, spans.last_y) = (0, bands.end as i32, last_y);
        }
        self.paint_rows::<S, false>(spans);
    }

    fn paint_rows<S: Simd, const PACKS: bool>(&mut self, spans: &mut Spans) {
        while spans.y <= spans.last_y {
            by_tests!(S, self.walk::<PACKS>(spans));
            if !PACKS {
                self.interpolate_unpacked::<S>(spans.triangle);
            }
            self.shade_if_full::<S>();
        }
    }

    /// Goes on until the batch is full, or to the end.
    #[inline(always)]
    fn walk<S: Simd, N: Needs, const SAMPLES: usize, const PACKS: bool>(&mut self, spans: &mut Spans) {
        let (mut tests, triangle, (width, height)) = (self.early_tests::<N, SAMPLES>(), spans.triangle, patch::<S>());
        let (origin, facet) = (self.triangles.origin_of(triangle), self.triangles.facet(triangle));
        let (is_shaded, has_centroids) = (self.is_shaded, self.has_centroids::<SAMPLES>());
        let (mut quads, mut x, mut y, last_y) = (self.quads.appender(), spans.x, spans.y, spans.last_y);
        'rows: while y <= last_y {
            let Row { first, last, ends, mut across, up } = spans.row::<S, SAMPLES>(x, y, origin);
            let mut offset = offset_of::<S>(first, y);
            x = first;
            while x <= last {
                let mut coverage = Coverage { offset, place: [across, up], inside: [Mask::splat(false); SAMPLES] };
                for (inside, [left, right]) in coverage.inside.iter_mut().zip(ends) {
                    *inside = left.less_equal(across) & across.less_equal(right);
                }
                let (passed, candidate) = (tests.run(facet, coverage), triangle as i32 | x << 8 | y << 16);
                let patch = Patch::new(offset, N::ALL && facet.is_back, passed);
                (x, across, offset) = (x + width, across + width as f32, next_offset::<S>(offset));
                if !is_shaded || passed == [0; SAMPLES] {
                    continue;
                }
                if !tests.are_final() {
                    quads.keep_depths(tests.depths(facet, coverage.place));
                }
                if !PACKS {
                    quads.push_unpacked(patch, coverage.place);
                } else if passed == [((1_u32 << S::LANES) - 1) as u16; SAMPLES] {
                    quads.push_whole::<S>(candidate, patch);
                } else {
                    quads.push_packed::<S, SAMPLES>(candidate, patch, has_centroids.then_some(coverage.bits()));
                }
                if quads.is_full::<S>() {
                    break 'rows;
                }
            }
            (x, y) = (0, y + height);
        }
        (spans.x, spans.y) = (x, y);
        self.samples_passed += tests.samples_passed();
    }
}
