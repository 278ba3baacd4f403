//! Sweeps a broad triangle in the commonest state: one sample, 8-bit targets, and no test but an early one of depth.
//!
//! Its patches join the batch as they are, with their weights found on the way. That takes half
//! the instructions of packing their quads, and wastes lanes only at the two ends of a row.

use super::Painter;
use super::layer::{TILE, next_offset, offset_of, patch};
use super::setup::{evaluate, of_triangle};
use super::spans::{Row, Spans};
use tepui_lanes::{BATCH, F32, Simd, kernel};

impl Painter<'_> {
    #[inline(always)]
    pub(super) fn sweep<S: Simd>(&mut self, spans: &mut Spans, triangle: usize) {
        self.interpolate::<S>();
        let has_perspective = self.prepare_weights::<S>(triangle);
        kernel!(S, spans.find::<S, 1>(self.group, triangle, self.width()));
        let (bands, last_y) = (spans.whole_bands(), spans.last_y);
        // At the framebuffer's right side a band must still be whole blocks, and enough of them for a batch.
        if !bands.is_empty() && self.width() % 4 == 0 && self.width() >= TILE as i32 / 2 {
            self.shade::<S>();
            self.sweep_bands::<S>(triangle, bands.clone(), has_perspective);
            spans.last_y = bands.start as i32 - 1;
            self.sweep_spans::<S>(spans, has_perspective);
            (spans.x, spans.y, spans.last_y) = (0, bands.end as i32, last_y);
        }
        self.sweep_spans::<S>(spans, has_perspective);
    }

    fn sweep_spans<S: Simd>(&mut self, spans: &mut Spans, has_perspective: bool) {
        while spans.y <= spans.last_y {
            match (self.pipeline.operations.depth.is_some(), has_perspective) {
                (true, true) => kernel!(S, self.sweep_rows::<S, true, true>(spans)),
                (true, false) => kernel!(S, self.sweep_rows::<S, true, false>(spans)),
                (false, true) => kernel!(S, self.sweep_rows::<S, false, true>(spans)),
                (false, false) => kernel!(S, self.sweep_rows::<S, false, false>(spans)),
            }
            self.interpolate_weighed::<S>(spans.triangle);
            if self.quads.is_full::<S>() {
                self.shade::<S>();
            }
        }
    }

    /// Goes on until the batch is full, or to the end.
    #[inline(always)]
    fn sweep_rows<S: Simd, const DEPTH: bool, const PERSPECTIVE: bool>(&mut self, spans: &mut Spans) {
        let (tests, triangle, (width, height)) = (self.tests(), spans.triangle, patch::<S>());
        let ([total, second, third], weights) = (&self.varyings.over_w, &self.varyings.weights);
        let (total, second, third) =
            (of_triangle::<S>(total, triangle), of_triangle(second, triangle), of_triangle(third, triangle));
        let (origin, depth) = (self.group.origin_of(triangle), of_triangle::<S>(&self.group.depth, triangle));
        let (mut quads, mut x, mut y) = (self.quads.appender(), spans.x, spans.y);
        let mut lane = quads.lanes;
        while y <= spans.last_y && lane <= BATCH - S::LANES {
            let Row { first, last, ends: [[left, right]], mut across, up } = spans.row::<S, 1>(x, y, origin);
            let count = ((last - first + width).max(0) as usize / width as usize).min((BATCH - lane) / S::LANES);
            let mut offset = offset_of::<S>(first, y);
            for _ in 0..count {
                let mut covered = left.less_equal(across) & across.less_equal(right);
                if DEPTH {
                    let depth = tests.depth_format.encode_fixed(evaluate(depth, across, up));
                    covered = tests.run_plain((offset, 0), depth, covered);
                }
                let covered = covered.to_ints();
                if !DEPTH || covered.is_negative().any() {
                    let (mut b, mut c) = (evaluate(second, across, up), evaluate(third, across, up));
                    if PERSPECTIVE {
                        let w = F32::splat(1.0) / evaluate(total, across, up);
                        (b, c) = (b * w, c * w);
                    }
                    weights[0].set_ints_from(lane, b.bits());
                    weights[1].set_ints_from(lane, c.bits());
                    quads.storage.covered.set_ints_from(lane, covered);
                    quads.storage.offsets.set_lane(lane, offset as u32);
                    lane += S::LANES;
                }
                (offset, across) = (next_offset::<S>(offset), across + width as f32);
            }
            x = first + count as i32 * width;
            if x > last {
                (x, y) = (0, y + height);
            }
        }
        if lane > quads.lanes {
            quads.push_run::<S>((lane - quads.lanes) / S::LANES);
        }
        (spans.x, spans.y) = (x, y);
    }
}
