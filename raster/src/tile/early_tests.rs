//! The stage between coverage and the shader: a patch's depths, and the tests that can come first.

use std::marker::PhantomData;

use tepui_lanes::{F32, I32, Mask, Simd};

use super::depth_stencil::Tests;
use super::painter::Painter;
use super::setup::{evaluate, sample_offset};
use crate::pipeline::operations::Timing;

/// What a state needs of this stage. A loop over patches is compiled once for each.
pub(super) trait Needs {
    const DEPTH: bool;
    /// Without this, `Operations::is_plain` holds.
    const ALL: bool;
}

pub(super) struct NoTest;
pub(super) struct DepthTest;
pub(super) struct AnyTests;

impl Needs for NoTest {
    const DEPTH: bool = false;
    const ALL: bool = false;
}

impl Needs for DepthTest {
    const DEPTH: bool = true;
    const ALL: bool = false;
}

impl Needs for AnyTests {
    const DEPTH: bool = true;
    const ALL: bool = true;
}

/// Runs a painter's loop over patches as a kernel, with the [`Needs`] and the number of samples of its state.
macro_rules! by_tests {
    ($S:ident, $painter:ident.$method:ident$(::<$more:ident>)?($($argument:expr),*)) => {{
        use $crate::MAX_SAMPLES;
        use $crate::tile::early_tests::{AnyTests, DepthTest, NoTest};
        let operations = &$painter.pipeline.operations;
        match ($painter.samples() > 1, operations.is_plain(), operations.depth.is_some()) {
            (false, true, false) => kernel!($S, $painter.$method::<$S, NoTest, 1 $(, $more)?>($($argument),*)),
            (false, true, true) => kernel!($S, $painter.$method::<$S, DepthTest, 1 $(, $more)?>($($argument),*)),
            (false, false, _) => kernel!($S, $painter.$method::<$S, AnyTests, 1 $(, $more)?>($($argument),*)),
            (true, true, true) => kernel!($S, $painter.$method::<$S, DepthTest, MAX_SAMPLES $(, $more)?>($($argument),*)),
            (true, ..) => kernel!($S, $painter.$method::<$S, AnyTests, MAX_SAMPLES $(, $more)?>($($argument),*)),
        }
    }};
}
pub(super) use by_tests;

/// What the tests need of a triangle.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    /// At its origin, and the change a pixel along x and y.
    pub depth: [f32; 3],
    pub depth_offset: f32,
    pub is_back: bool,
}

/// One triangle's part of one patch.
#[derive(Clone, Copy)]
pub(super) struct Coverage<S: Simd, const SAMPLES: usize> {
    pub offset: usize,
    /// The pixels' x and y, from the triangle's origin.
    pub place: [F32<S>; 2],
    pub inside: [Mask<S>; SAMPLES],
}

pub(super) struct EarlyTests<'a, N, const SAMPLES: usize> {
    tests: Tests<'a>,
    timing: Timing,
    sample_mask: u32,
    /// Whether samples lie apart, and not all at the pixel's centre.
    has_offsets: bool,
    /// The samples that have passed.
    passed: u32,
    needs: PhantomData<N>,
}

impl<'a> Painter<'a> {
    #[inline(always)]
    pub(super) fn early_tests<N: Needs, const SAMPLES: usize>(&self) -> EarlyTests<'a, N, SAMPLES> {
        let operations = &self.pipeline.operations;
        EarlyTests {
            tests: self.tests(),
            timing: if N::ALL { operations.timing } else { Timing::Early },
            sample_mask: operations.sample_mask,
            has_offsets: self.pipeline.programs.shapes.multisampled,
            passed: 0,
            needs: PhantomData,
        }
    }
}

impl<N: Needs, const SAMPLES: usize> EarlyTests<'_, N, SAMPLES> {
    /// Whether these are all the tests. If not, a patch takes its depths into the batch.
    #[inline(always)]
    pub fn are_final(&self) -> bool {
        self.timing == Timing::Early
    }

    /// For occlusion queries. Late tests count for themselves.
    #[inline(always)]
    pub fn samples_passed(&self) -> u64 {
        if self.are_final() { self.passed.into() } else { 0 }
    }

    #[inline(always)]
    pub fn depths<S: Simd>(&self, facet: Facet, [x, y]: [F32<S>; 2]) -> [I32<S>; SAMPLES] {
        let [at_origin, along_x, along_y] = facet.depth;
        let centre = evaluate([F32::splat(at_origin), F32::splat(along_x), F32::splat(along_y)], x, y);
        let mut depths = [I32::splat(0); SAMPLES];
        for (sample, depth) in depths.iter_mut().enumerate() {
            let [dx, dy] = if self.has_offsets { sample_offset(sample) } else { [0.0; 2] };
            let at_sample = if SAMPLES > 1 { centre + (dx * along_x + dy * along_y) } else { centre };
            *depth = self.tests.depth_format.encode_offset(at_sample, facet.depth_offset);
        }
        depths
    }

    /// For each sample, a bit for each pixel that the shader must run for.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, facet: Facet, coverage: Coverage<S, SAMPLES>) -> [u16; SAMPLES] {
        let (depths, mut bits) = (self.depths(facet, coverage.place), [0; SAMPLES]);
        for sample in 0..SAMPLES {
            let (mut passed, at) = (coverage.inside[sample], (coverage.offset, sample));
            if N::ALL && SAMPLES > 1 {
                passed = passed & (self.sample_mask >> sample & 1 != 0);
            }
            passed = match self.timing {
                _ if !N::DEPTH => passed,
                _ if !N::ALL => self.tests.run_plain(at, depths[sample], passed),
                Timing::Early => self.tests.run(at, depths[sample], passed, facet.is_back),
                Timing::RejectEarly => self.tests.would_pass(at, depths[sample], passed),
                Timing::Late => passed,
            };
            self.passed += passed.bits().count_ones();
            bits[sample] = passed.bits() as u16;
        }
        bits
    }
}

impl<S: Simd, const SAMPLES: usize> Coverage<S, SAMPLES> {
    #[inline(always)]
    pub fn bits(self) -> [u16; SAMPLES] {
        let mut bits = [0; SAMPLES];
        for (bits, inside) in bits.iter_mut().zip(self.inside) {
            *bits = inside.bits() as u16;
        }
        bits
    }
}
