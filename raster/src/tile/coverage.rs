//! What becomes of a patch once its coverage is known: the early tests, and a place in the batch.

use super::Painter;
use super::depth_stencil::Tests;
use super::operations::Timing;
use super::quads::{Appender, Patch};
use super::setup::{evaluate, sample_offset};
use crate::MAX_SAMPLES;
use tepui_lanes::{F32, I32, Mask, Simd};

#[derive(Clone, Copy)]
pub(super) struct Coverage<'a> {
    tests: Tests<'a>,
    pub timing: Timing,
    sample_mask: u32,
    /// Whether samples lie apart, and not all at the pixel's centre.
    has_offsets: bool,
    has_centroids: bool,
}

impl<'a> Painter<'a> {
    /// `PLAIN` promises what `Operations::is_plain` says.
    #[inline(always)]
    pub(super) fn coverage<const PLAIN: bool>(&self) -> Coverage<'a> {
        let (operations, programs) = (&self.pipeline.operations, &self.pipeline.programs);
        Coverage {
            tests: self.tests(),
            timing: if PLAIN { Timing::Early } else { operations.timing },
            sample_mask: operations.sample_mask,
            has_offsets: programs.shapes.multisampled,
            has_centroids: operations.has_centroids,
        }
    }
}

impl Coverage<'_> {
    /// `x` and `y` are from the triangle's origin.
    #[inline(always)]
    pub fn depths<S: Simd, const SAMPLES: usize>(&self, plane: [f32; 4], x: F32<S>, y: F32<S>) -> [I32<S>; SAMPLES] {
        let [at_origin, along_x, along_y, offset] = plane;
        let centre = evaluate([F32::splat(at_origin), F32::splat(along_x), F32::splat(along_y)], x, y);
        let mut depths = [I32::splat(0); SAMPLES];
        for (sample, depth) in depths.iter_mut().enumerate() {
            let [dx, dy] = if self.has_offsets { sample_offset(sample) } else { [0.0; 2] };
            let at_sample = if SAMPLES > 1 { centre + (dx * along_x + dy * along_y) } else { centre };
            *depth = self.tests.depth_format.encode(at_sample + offset);
        }
        depths
    }

    /// For each sample, a bit for each pixel that the shader must run for.
    #[inline(always)]
    pub fn test<S: Simd, const SAMPLES: usize, const PLAIN: bool, const TESTS: bool>(
        &self,
        inside: [Mask<S>; SAMPLES],
        depths: [I32<S>; SAMPLES],
        offset: usize,
        is_back: bool,
    ) -> [u32; SAMPLES] {
        let mut bits = [0; SAMPLES];
        for sample in 0..SAMPLES {
            let (mut passed, place) = (inside[sample], (offset, sample));
            if !PLAIN && SAMPLES > 1 {
                passed = passed & (self.sample_mask >> sample & 1 != 0);
            }
            passed = match self.timing {
                _ if !TESTS => passed,
                _ if PLAIN => self.tests.run_plain(place, depths[sample], passed),
                Timing::Early => self.tests.run(place, depths[sample], passed, is_back),
                Timing::RejectEarly => self.tests.would_pass(place, depths[sample], passed),
                Timing::Late => passed,
            };
            bits[sample] = passed.bits();
        }
        bits
    }

    #[inline(always)]
    pub fn count<const SAMPLES: usize>(passed: [u32; SAMPLES]) -> u32 {
        passed.into_iter().fold(0, |count, bits| count + bits.count_ones())
    }

    /// Late tests count for themselves.
    #[inline(always)]
    pub fn counted(&self, passed: u32) -> u64 {
        if self.timing == Timing::Early { passed.into() } else { 0 }
    }

    /// Adds a patch of a large triangle, where whole ones are the rule. Returns whether the batch is then full.
    #[inline(always)]
    pub fn append<S: Simd, const SAMPLES: usize, const PLAIN: bool>(
        &self,
        quads: &mut Appender,
        (candidate, offset, is_back): (i32, usize, bool),
        inside: [Mask<S>; SAMPLES],
        passed: [u32; SAMPLES],
        depths: [I32<S>; SAMPLES],
    ) -> bool {
        if self.timing != Timing::Early {
            quads.keep_depths(depths);
        }
        let (all, any) = passed.into_iter().fold((u32::MAX, 0), |(all, any), bits| (all & bits, any | bits));
        if all == (1 << S::LANES) - 1 {
            quads.push_whole::<S, SAMPLES>(candidate, offset, is_back);
        } else if any != 0 {
            let mut bits = [[0; MAX_SAMPLES]; 2];
            for sample in 0..SAMPLES {
                (bits[0][sample], bits[1][sample]) = (passed[sample] as u16, inside[sample].bits() as u16);
            }
            self.push::<S, SAMPLES>(quads, candidate, Patch::new(offset, is_back, bits[0]), bits[1]);
        }
        quads.is_full::<S>()
    }

    #[inline(always)]
    pub fn push<S: Simd, const SAMPLES: usize>(
        &self,
        quads: &mut Appender,
        candidate: i32,
        patch: Patch,
        inside: [u16; MAX_SAMPLES],
    ) {
        quads.push::<S>(candidate, patch, (SAMPLES > 1 && self.has_centroids).then_some(inside));
    }
}

/// Runs a loop over patches as a kernel, with the `SAMPLES`, `PLAIN` and `TESTS` that [`Coverage::test`] needs.
macro_rules! by_tests {
    ($S:ident, $is_multisampled:expr, $operations:expr, $painter:ident.$method:ident($patches:expr)) => {
        match ($is_multisampled, $operations.is_plain(), $operations.depth.is_some()) {
            (false, true, true) => kernel!($S, $painter.$method::<$S, 1, true, true>($patches)),
            (false, true, false) => kernel!($S, $painter.$method::<$S, 1, true, false>($patches)),
            (false, false, _) => kernel!($S, $painter.$method::<$S, 1, false, true>($patches)),
            (true, true, true) => kernel!($S, $painter.$method::<$S, MAX_SAMPLES, true, true>($patches)),
            (true, ..) => kernel!($S, $painter.$method::<$S, MAX_SAMPLES, false, true>($patches)),
        }
    };
}
pub(super) use by_tests;
