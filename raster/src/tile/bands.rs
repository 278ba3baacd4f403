//! The bands that a triangle covers from side to side. A band is four rows of the tile: one batch, in the order of tile
//! memory. No coverage is computed for it and no lane needs an address, which saves a tenth of a plain textured frame.

use std::ops::Range;

use tepui_lanes::{BATCH, F32, I32, Mask, Plane, Simd, kernel};

use super::attachment::Lines;
use super::early_tests::{Coverage, Needs, by_tests};
use super::interpolate::{Places, Vector};
use super::merge::{Patches, Seen};
use super::painter::Painter;
use super::quads::Patch;
use super::sheet::{BAND_ROWS, Bands, LANE_X, LANE_Y};
use crate::MAX_SAMPLES;
use crate::pipeline::operations::Timing;
use crate::tiling::TILE;

#[derive(Clone, Copy)]
pub(super) struct Band {
    y: usize,
    /// Fewer at the framebuffer's right side.
    lanes: usize,
}

/// For each vector of a band and each sample, a bit for each pixel that passed the early tests.
pub(super) struct Passed([[u16; MAX_SAMPLES]; BATCH / 4]);

impl Default for Passed {
    fn default() -> Self {
        Self([[0; _]; _])
    }
}

impl Places for Band {
    const ARE_OF_ONE_TRIANGLE: bool = true;

    #[inline(always)]
    fn for_each<S: Simd>(
        self,
        _: Range<usize>,
        [left, bottom]: [F32<S>; 2],
        _: bool,
        mut visit: impl FnMut(Vector<S>),
    ) {
        let mut across = I32::<S>::from_table(&LANE_X).to_float() - left;
        let up = (I32::<S>::from_table(&LANE_Y) + self.y as i32).to_float() - bottom;
        for block in 0..self.lanes.min(BATCH) / 16 {
            // All that follows from y is then found outside the loop.
            for part in 0..16 / S::LANES {
                let (x, y) = (LANE_X[part * S::LANES], LANE_Y[part * S::LANES]);
                let place = [if x == 0 { across } else { across + x as f32 }, up + y as f32];
                visit(Vector { lane: block * 16 + part * S::LANES, triangles: I32::splat(0), place });
            }
            across = across + 4.0;
        }
    }
}

impl Patches for Band {
    const ARE_WHOLE: bool = true;

    #[inline(always)]
    fn len<S: Simd>(self) -> usize {
        self.lanes.min(BATCH) / S::LANES
    }

    #[inline(always)]
    fn lanes<S: Simd>(self) -> Range<usize> {
        0..self.lanes
    }

    #[inline(always)]
    fn bands(self) -> Bands {
        Bands::between(self.y, self.y)
    }

    #[inline(always)]
    fn offset<S: Simd>(self, index: usize) -> usize {
        self.y / BAND_ROWS % (TILE / BAND_ROWS) * BATCH + index * S::LANES
    }

    #[inline(always)]
    fn covered(self, _: usize, _: usize) -> u16 {
        u16::MAX
    }

    #[inline(always)]
    fn get<S: Simd>(self, index: usize, plane: &Plane) -> I32<S> {
        plane.ints(index)
    }

    #[inline(always)]
    fn set<S: Simd>(self, index: usize, plane: &Plane, words: I32<S>) {
        plane.set_ints(index, words);
    }

    #[inline(always)]
    fn split_at_overlap<S: Simd>(self, _: &Seen) -> (Self, Option<Self>) {
        (self, None)
    }
}

impl Painter<'_> {
    /// At the framebuffer's right side a band must still be whole blocks, and enough of them for a batch.
    #[inline(always)]
    pub(super) fn takes_bands(&self) -> bool {
        self.pipeline.operations.timing == Timing::Early && self.width() % 4 == 0 && self.width() >= TILE as i32 / 2
    }

    /// No lane of the batch may be waiting for its inputs.
    pub(super) fn paint_bands<S: Simd>(&mut self, triangle: usize, rows: Range<usize>) {
        let (operations, attachments) = (&self.pipeline.operations, self.attachments);
        let depth = attachments.depth.as_ref().filter(|_| operations.depth.is_some_and(|depth| depth.write));
        let color = operations.targets.first().and_then(|target| attachments.colors[target.index].as_ref());
        let lanes = self.width() as usize * BAND_ROWS;
        let all = (lanes * self.samples()) as u64;
        for y in rows.step_by(BAND_ROWS) {
            let (band, depth_lines) = (Band { y, lanes }, Lines::of(depth, y));
            depth_lines.prefetch::<S>(0);
            let has_tests = operations.depth.is_some() || !operations.is_plain();
            let passed = if has_tests { by_tests!(S, self.test_band(triangle, band)) } else { all };
            self.samples_passed += passed;
            if self.is_shaded && passed == all {
                self.shade::<S>();
                self.shade_band::<S>(triangle, band, Lines::of(color, y));
            } else if self.is_shaded && passed > 0 {
                self.join_batch::<S>(triangle, band);
            }
            depth_lines.prefetch::<S>(1);
        }
    }

    /// Returns how many samples pass.
    #[inline(always)]
    fn test_band<S: Simd, N: Needs, const SAMPLES: usize>(&mut self, triangle: usize, band: Band) -> u64 {
        let (mut tests, facet) = (self.early_tests::<N, SAMPLES>(), self.triangles.facet(triangle));
        let (origin, all_passed) = (self.origin_of::<S>(triangle), &mut self.passed.0);
        band.for_each(
            band.lanes::<S>(),
            origin,
            false,
            #[inline(always)]
            |Vector { lane, place, .. }| {
                let (offset, inside) = (band.offset::<S>(lane / S::LANES), [Mask::splat(true); SAMPLES]);
                all_passed[lane / S::LANES][..SAMPLES]
                    .copy_from_slice(&tests.run(facet, Coverage { offset, place, inside }));
            },
        );
        tests.samples_passed()
    }

    #[inline(always)]
    fn origin_of<S: Simd>(&self, triangle: usize) -> [F32<S>; 2] {
        let [left, bottom] = self.triangles.origin_of(triangle);
        [F32::splat(left), F32::splat(bottom)]
    }

    /// What is left of a band that is partly hidden goes the way of any other patches.
    fn join_batch<S: Simd>(&mut self, triangle: usize, band: Band) {
        match self.samples() {
            1 => self.join_with::<S, 1>(triangle, band),
            _ => self.join_with::<S, MAX_SAMPLES>(triangle, band),
        }
        self.interpolate_unpacked::<S>(triangle);
        self.shade_if_full::<S>();
    }

    fn join_with<S: Simd, const SAMPLES: usize>(&mut self, triangle: usize, band: Band) {
        let shown = self.passed.0[..band.len::<S>()].iter().filter(|passed| passed[..SAMPLES] != [0; SAMPLES]).count();
        if self.quads.lanes + shown * S::LANES > BATCH {
            self.shade::<S>();
        }
        kernel!(S, {
            let (origin, mut quads, all_passed) =
                (self.origin_of::<S>(triangle), self.quads.appender(), &self.passed.0);
            band.for_each(
                band.lanes::<S>(),
                origin,
                false,
                #[inline(always)]
                |Vector { lane, place, .. }| {
                    let passed: [u16; SAMPLES] = std::array::from_fn(|sample| all_passed[lane / S::LANES][sample]);
                    if passed != [0; SAMPLES] {
                        quads.push_unpacked(Patch::new(band.offset::<S>(lane / S::LANES), false, passed), place);
                    }
                },
            );
        });
    }
}
