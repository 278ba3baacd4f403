//! Which samples of a tile a triangle covers, exactly, and which of those pass the early tests.
//!
//! An edge's function is positive inside. Samples are whole pixels apart, so once its value at one of them is known in
//! 64 bits, the 8 low bits can go and the rest is 32-bit additions.

use super::Painter;
use super::layer::{LANE_X, LANE_Y, TILE, offset_of, patch};
use super::operations::Timing;
use super::quads::{Gradient, Run};
use crate::geometry::Triangle;
use crate::{MAX_SAMPLES, Rect, SAMPLE_POSITIONS, SUBPIXEL_BITS};
use tepui_lanes::{F32, I32, Simd};

const PIXEL: i32 = 1 << SUBPIXEL_BITS;
/// An edge that is this far off cannot change sign within the tile.
const FAR: i64 = 1 << 30;
/// Below this many pixels across, testing every patch of the bounds is cheaper than finding each row's span.
const WIDE: i32 = 12;

#[derive(Clone, Copy)]
struct Edge {
    along_x: i32,
    along_y: i32,
    at_origin: i64,
}

impl Edge {
    #[inline(always)]
    fn new(from: [i32; 2], to: [i32; 2], origin: [i32; 2]) -> Self {
        let (along_x, along_y) = (from[1] - to[1], to[0] - from[0]);
        let at_origin =
            i64::from(along_x) * i64::from(origin[0] - from[0]) + i64::from(along_y) * i64::from(origin[1] - from[1]);
        Self { along_x, along_y, at_origin }
    }

    /// At a sample of the origin's pixel, in steps of one pixel. A left or a bottom edge owns the samples on it.
    #[inline(always)]
    fn at_sample(self, [x, y]: [i32; 2]) -> i32 {
        let owns = (self.along_x > 0) | (self.along_x == 0) & (self.along_y > 0);
        let value = self.at_origin + i64::from(self.along_x) * i64::from(x) + i64::from(self.along_y) * i64::from(y)
            - i64::from(!owns);
        (value >> SUBPIXEL_BITS).clamp(-FAR, FAR) as i32
    }
}

/// From the pixel's centre.
#[inline(always)]
pub(super) fn sample_offset(sample: usize) -> [f32; 2] {
    let [x, y] = SAMPLE_POSITIONS[sample % MAX_SAMPLES];
    [x - 0.5, y - 0.5]
}

impl Gradient {
    #[inline(always)]
    pub fn at<S: Simd>(self, x: F32<S>, y: F32<S>) -> F32<S> {
        x.fma(F32::splat(self.along_x), y.fma(F32::splat(self.along_y), F32::splat(self.at_origin)))
    }
}

/// For each row of patches, the first pixel that the triangle may reach and the last.
#[inline(always)]
fn find_spans<S: Simd>(edges: &[Edge; 3], origin: [i32; 2], bounds: Rect, spans: &mut [[u32; TILE / 2]; 2]) {
    let height = patch::<S>().1;
    for first in (0..TILE / height as usize).step_by(S::LANES) {
        let rows = (I32::<S>::lane_numbers() + first as i32) * height - origin[1];
        let (mut left, mut right) = (F32::<S>::splat(bounds.left as f32), F32::<S>::splat((bounds.right - 1) as f32));
        for edge in edges {
            // At the patch's most favourable height, and a pixel to spare for samples and rounding.
            let best = (rows * edge.along_y + edge.at_sample([0; 2])).to_float()
                + (edge.along_y.max(0) * (height - 1) + edge.along_y.abs() / 2 + 1) as f32;
            let crossing = best.fma(F32::splat(-1.0 / edge.along_x as f32), F32::splat(origin[0] as f32));
            if edge.along_x > 0 {
                left = (crossing - 0.5).max(left);
            } else if edge.along_x < 0 {
                right = (crossing + 1.0).min(right);
            }
        }
        left.min(F32::splat(TILE as f32)).truncate_to_int().store(&mut spans[0][first..]);
        right.max(F32::splat(-1.0)).truncate_to_int().store(&mut spans[1][first..]);
    }
}

impl Painter<'_> {
    /// Sets up the open run, and returns the edges and the depth.
    #[inline(always)]
    fn set_up(&mut self, triangle: &Triangle, chunk: usize) -> ([Edge; 3], [i32; 2], Gradient) {
        let records = &self.chunks[chunk].records;
        let (mut corners, mut depths) = ([[0; 2]; 3], [0.0; 3]);
        for ((corner, depth), start) in corners.iter_mut().zip(&mut depths).zip(triangle.vertices) {
            let words = &records[start as usize..][..3];
            (*corner, *depth) = ([words[0] as i32, words[1] as i32], f32::from_bits(words[2]));
        }
        let ([a, b, c], last) = (corners, TILE as i32 - 1);
        let origin = [
            ((a[0] >> SUBPIXEL_BITS) - self.rect.left).clamp(0, last),
            ((a[1] >> SUBPIXEL_BITS) - self.rect.bottom).clamp(0, last),
        ];
        let centre =
            [(self.rect.left + origin[0]) * PIXEL + PIXEL / 2, (self.rect.bottom + origin[1]) * PIXEL + PIXEL / 2];
        let edges = [Edge::new(b, c, centre), Edge::new(c, a, centre), Edge::new(a, b, centre)];

        let inverse_area = 1.0 / (edges[0].at_origin + edges[1].at_origin + edges[2].at_origin) as f32;
        let (mut weights, step) = ([Gradient::default(); 3], inverse_area * PIXEL as f32);
        for (weight, edge) in weights.iter_mut().zip(edges) {
            *weight = Gradient {
                at_origin: edge.at_origin as f32 * inverse_area,
                along_x: edge.along_x as f32 * step,
                along_y: edge.along_y as f32 * step,
            };
        }
        let (rise1, rise2) = (depths[1] - depths[0], depths[2] - depths[0]);
        let mut depth = Gradient {
            at_origin: depths[0] + (weights[1].at_origin * rise1 + weights[2].at_origin * rise2),
            along_x: weights[1].along_x * rise1 + weights[2].along_x * rise2,
            along_y: weights[1].along_y * rise1 + weights[2].along_y * rise2,
        };
        let operations = &self.pipeline.operations;
        if operations.has_offset && triangle.flags & Triangle::IS_POLYGON != 0 {
            depth.at_origin += operations.depth_offset(triangle.is_back(), [depth.along_x, depth.along_y], depths);
        }
        *self.quads.open_run() = Run { triangle: *triangle, chunk, origin, weights, depth, end: 0 };
        (edges, origin, depth)
    }

    #[inline(always)]
    pub(super) fn cover<S: Simd, const SAMPLES: usize, const PLAIN: bool>(
        &mut self,
        triangle: &Triangle,
        chunk: usize,
    ) {
        let (edges, origin, depth) = self.set_up(triangle, chunk);
        let (on_screen, tile, (width, height)) = (triangle.bounds().intersection(self.rect), self.rect, patch::<S>());
        let bounds = Rect {
            left: on_screen.left - tile.left,
            bottom: on_screen.bottom - tile.bottom,
            right: on_screen.right - tile.left,
            top: on_screen.top - tile.bottom,
        };
        let (tests, is_back) = (self.tests(), triangle.is_back());
        let (timing, is_shaded) =
            (if PLAIN { Timing::Early } else { tests.operations.timing }, tests.operations.is_shaded);

        let (mut sample_edges, mut sample_depths) = ([[0; 3]; SAMPLES], [0.0; SAMPLES]);
        for sample in 0..SAMPLES {
            let [x, y] = if SAMPLES > 1 && self.pipeline.programs.shapes.multisampled {
                sample_offset(sample)
            } else {
                [0.0; 2]
            };
            for (value, edge) in sample_edges[sample].iter_mut().zip(edges) {
                *value = edge.at_sample([(x * PIXEL as f32) as i32, (y * PIXEL as f32) as i32]);
            }
            sample_depths[sample] = x * depth.along_x + y * depth.along_y;
        }
        let is_wide = bounds.right - bounds.left > WIDE;
        if is_wide {
            find_spans::<S>(&edges, origin, bounds, &mut self.quads.storage.spans);
        }

        let mut y = bounds.bottom & -height;
        while y < bounds.top {
            let (row, spans) = ((y / height) as usize % (TILE / 2), &self.quads.storage.spans);
            let (first, last) =
                if is_wide { (spans[0][row] as i32, spans[1][row] as i32) } else { (bounds.left, bounds.right - 1) };
            let mut x = first & -width;
            let rows = I32::<S>::from_table(&LANE_Y) + (y - origin[1]);
            let mut columns = I32::<S>::from_table(&LANE_X) + (x - origin[0]);
            let rows_outside = (rows + (origin[1] - bounds.bottom)) | (I32::splat(bounds.top - 1 - origin[1]) - rows);
            let mut values = [I32::<S>::splat(0); 3];
            for (value, edge) in values.iter_mut().zip(edges) {
                *value = columns * edge.along_x + rows * edge.along_y;
            }
            while x <= last {
                let outside = rows_outside
                    | (columns + (origin[0] - bounds.left))
                    | (I32::splat(bounds.right - 1 - origin[0]) - columns);
                let (mut inside, mut any) = ([0; SAMPLES], 0);
                for (inside, [a, b, c]) in inside.iter_mut().zip(sample_edges) {
                    *inside = (!(outside | (values[0] + a) | (values[1] + b) | (values[2] + c))).is_negative().bits();
                    any |= *inside;
                }
                if any != 0 {
                    let (centre_depth, mut passed) = (depth.at(columns.to_float(), rows.to_float()), inside);
                    any = 0;
                    for (sample, passed) in passed.iter_mut().enumerate() {
                        let mut depth = centre_depth;
                        if SAMPLES > 1 {
                            depth = depth + sample_depths[sample];
                            *passed &= (tests.operations.sample_mask >> sample & 1).wrapping_neg();
                        }
                        let (depth, place) = (tests.depth_format.encode(depth), (offset_of(x, y), sample));
                        if timing == Timing::Early {
                            *passed = tests.run::<S, PLAIN>(place, depth, *passed, is_back);
                            self.samples_passed += u64::from(passed.count_ones());
                        } else {
                            self.quads.next_depths()[sample] = depth.to_table();
                            *passed &=
                                if timing == Timing::RejectEarly { tests.would_pass(place, depth) } else { u32::MAX };
                        }
                        any |= *passed;
                    }
                    if any != 0 && is_shaded {
                        self.quads.push::<S, SAMPLES>([x, y], is_back, passed, inside);
                        if self.quads.is_full::<S>() {
                            self.shade_and_go_on::<S>();
                        }
                    }
                }
                (x, columns) = (x + width, columns + width);
                for (value, edge) in values.iter_mut().zip(edges) {
                    *value = *value + edge.along_x * width;
                }
            }
            y += height;
        }
        self.quads.close_run();
    }

    #[cold]
    #[inline(never)]
    fn shade_and_go_on<S: Simd>(&mut self) {
        let run = *self.quads.open_run();
        self.quads.close_run();
        self.shade::<S>();
        *self.quads.open_run() = run;
    }
}
