//! Sweeps the bands that a triangle covers from side to side. A band is four rows of the tile: one batch, in the order
//! of tile memory.
//!
//! No coverage is computed and no lane needs an address, and a plain textured frame takes a tenth less time.
//! The bytes are those of the ordinary sweep.

use super::Painter;
use super::attachment::Lines;
use super::interpolate::Known;
use super::layer::{BAND_ROWS, LANE_X, LANE_Y, TILE};
use super::setup::{evaluate, of_triangle};
use crate::link::{FragmentStage, Group};
use std::ops::Range;
use tepui_lanes::{BATCH, F32, I32, Mask, Simd, Vectors, kernel};

/// One band of one triangle.
#[derive(Clone, Copy)]
pub(super) struct Band {
    triangle: usize,
    y: usize,
    /// Of 4x4 pixels: fewer at the framebuffer's right side.
    blocks: usize,
}

/// The lanes of a band that passed the depth test.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    All,
    /// Those that the batch's `covered` marks, which are all in these vectors.
    Some(Vectors),
}

impl Band {
    #[inline(always)]
    pub fn lanes(self) -> usize {
        self.blocks.min(TILE / 4) * 16
    }

    /// Of its first pixel in a layer.
    #[inline(always)]
    pub fn offset(self) -> usize {
        self.y / BAND_ROWS % (TILE / BAND_ROWS) * BATCH
    }
}

/// Runs `$body` for each vector of a band, with its pixels' places from the triangle's origin. On the way it asks
/// for `$lines`, which would stall if they were asked for all at once.
macro_rules! for_each_patch {
    ($painter:expr, $band:expr, $lines:expr, |$vector:ident, $across:ident, $up:ident| $body:block) => {
        let ([left, bottom], in_a_block) = ($painter.group.origin_of($band.triangle), 16 / S::LANES);
        let mut across = I32::<S>::from_table(&LANE_X).to_float() - left;
        let up = (I32::<S>::from_table(&LANE_Y) + $band.y as i32).to_float() - bottom;
        for block in 0..$band.blocks.min(TILE / 4) {
            $lines.prefetch::<S>(block);
            for part in 0..in_a_block {
                let (x, y) = (LANE_X[part * S::LANES], LANE_Y[part * S::LANES]);
                let ($vector, $up) = (block * in_a_block + part, up + y as f32);
                let $across = if x == 0 { across } else { across + x as f32 };
                $body
            }
            across = across + 4.0;
        }
    };
}

impl Painter<'_> {
    /// The batch must be empty, and the triangle's weights prepared.
    pub(super) fn sweep_bands<S: Simd>(&mut self, triangle: usize, rows: Range<usize>, has_perspective: bool) {
        let Some(stage) = &self.pipeline.programs.fragment else { return };
        for y in rows.step_by(BAND_ROWS) {
            let band = Band { triangle, y, blocks: self.width() as usize / 4 };
            let passed = match self.pipeline.operations.depth {
                None => Passed::All,
                Some(depth) if depth.write => kernel!(S, self.test_band::<S, true>(band)),
                Some(_) => kernel!(S, self.test_band::<S, false>(band)),
            };
            let vectors = match passed {
                Passed::All => Vectors::covering::<S>(band.lanes()),
                Passed::Some(vectors) if vectors.is_empty() => continue,
                Passed::Some(vectors) => vectors,
            };
            self.interpolate_band::<S>(stage, band, has_perspective);
            let covered = |lane| matches!(passed, Passed::All) || self.quads.storage.covered.lane(lane) != 0;
            let mut invocation = self.scene.invocation(self.draw, &self.draw.fragment);
            invocation.covered = Some(&covered);
            if stage.program.run_vectors(self.workspace, vectors, invocation) {
                self.merge_band::<S>(band, passed);
            }
        }
    }

    #[inline(always)]
    fn test_band<S: Simd, const WRITES: bool>(&self, band: Band) -> Passed {
        let (tests, depths) = (self.tests().writing(WRITES), of_triangle::<S>(&self.group.depth, band.triangle));
        let (covered, mut all) = (&self.quads.storage.covered, Mask::<S>::splat(true));
        let lines = Lines::of(self.attachments.depth.as_ref(), band.y);
        for_each_patch!(self, band, lines, |vector, across, up| {
            let depth = tests.depth_format.encode_fixed(evaluate(depths, across, up));
            let passed = tests.run_plain((band.offset() + vector * S::LANES, 0), depth, Mask::splat(true));
            covered.set_ints(vector, passed.to_ints());
            all = all & passed;
        });
        if all.all() {
            Passed::All
        } else {
            Passed::Some(covered.with_any_lane::<S>(Vectors::covering::<S>(band.lanes())))
        }
    }

    #[inline(always)]
    fn interpolate_band<S: Simd>(&self, stage: &FragmentStage, band: Band, has_perspective: bool) {
        let count = stage.groups.first().filter(|first| first.0 == Group::Perspective).map_or(0, |first| first.1.len());
        macro_rules! weigh {
            ($($count:literal),*) => {
                match (count.min(4), has_perspective) {
                    $(($count, true) => kernel!(S, self.weigh_band::<S, $count, true>(stage, band)),)*
                    $(($count, false) => kernel!(S, self.weigh_band::<S, $count, false>(stage, band)),)*
                    _ => {}
                }
            };
        }
        weigh!(1, 2, 3, 4);
        if stage.varyings.len() > count.min(4) || !stage.other_inputs.is_empty() {
            self.fill_lanes_of_one::<S>(stage, band.triangle, 0..band.lanes(), Known::FirstFour);
        }
    }

    /// Fills the first `COUNT` varyings, and the weights if more may follow.
    #[inline(always)]
    fn weigh_band<S: Simd, const COUNT: usize, const PERSPECTIVE: bool>(&self, stage: &FragmentStage, band: Band) {
        let ([total, second, third], weights, triangle) =
            (&self.varyings.over_w, &self.varyings.weights, band.triangle);
        let (total, second, third) =
            (of_triangle::<S>(total, triangle), of_triangle(second, triangle), of_triangle(third, triangle));
        let mut varyings = [(&weights[0], total); COUNT];
        for (index, varying) in varyings.iter_mut().enumerate() {
            *varying =
                (self.workspace.plane(stage.varyings[index]), of_triangle(&self.varyings.columns[index], triangle));
        }
        let lines = Lines::of(self.attachments.colors[0].as_ref(), band.y);
        for_each_patch!(self, band, lines, |vector, across, up| {
            let (mut b, mut c) = (evaluate(second, across, up), evaluate(third, across, up));
            if PERSPECTIVE {
                let w = F32::splat(1.0) / evaluate(total, across, up);
                (b, c) = (b * w, c * w);
            }
            if COUNT == 4 {
                weights[0].set_floats(vector, b);
                weights[1].set_floats(vector, c);
            }
            for (plane, values) in varyings {
                plane.set_floats(vector, evaluate(values, b, c));
            }
        });
    }
}
