//! The stencil and depth tests, on one sample of one patch.

use tepui_lanes::{I32, Mask, Simd};
use tepui_sampler::Comparison;

use super::painter::Painter;
use super::sheet::Sheet;
use crate::link::FragmentStage;
use crate::pipeline::operations::DepthFormat;
use crate::{StencilFace, StencilOp};

/// Any comparison of numbers below 2^30, as one test of their difference: `a - b + bias < limit`, wrapping.
#[derive(Clone, Copy)]
struct RangeTest {
    bias: i32,
    limit: i32,
}

impl RangeTest {
    #[inline(always)]
    fn new(comparison: Comparison) -> Self {
        let (bias, limit) = match comparison {
            Comparison::Never => (0, i32::MIN),
            Comparison::Less => (0, 0),
            Comparison::LessEqual => (0, 1),
            Comparison::Equal => (i32::MIN, i32::MIN + 1),
            Comparison::NotEqual => (i32::MAX, i32::MAX),
            Comparison::GreaterEqual => (i32::MIN, 0),
            Comparison::Greater => (i32::MAX, 0),
            Comparison::Always => (0, i32::MAX),
        };
        Self { bias, limit }
    }

    #[inline(always)]
    fn passes<S: Simd>(self, a: I32<S>, b: I32<S>) -> Mask<S> {
        (a + self.bias - b).less(I32::splat(self.limit))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tests<'a> {
    pub depth_format: DepthFormat,
    /// Empty if there is no depth test.
    depth_sheets: &'a [Sheet],
    depth_test: RangeTest,
    writes_depth: bool,
    depth_nudge: i32,
    stencil: Option<(&'a [StencilFace; 2], &'a [Sheet])>,
}

/// An offset in the tile, and a sample.
type Place = (usize, usize);

impl<'a> Painter<'a> {
    #[inline(always)]
    pub(super) fn tests(&self) -> Tests<'a> {
        let (operations, attachments) = (&self.pipeline.operations, self.attachments);
        Tests {
            depth_format: operations.depth_format,
            depth_sheets: operations.depth.and(attachments.depth.as_ref()).map_or(&[], |attachment| attachment.sheets),
            depth_test: RangeTest::new(operations.depth.map_or(Comparison::Always, |depth| depth.comparison)),
            writes_depth: operations.depth.is_some_and(|depth| depth.write),
            depth_nudge: self.depth_nudge,
            stencil: operations.stencil.as_ref().zip(attachments.stencil.as_ref().map(|attachment| attachment.sheets)),
        }
    }

    /// Runs the tests on a batch that has been shaded.
    #[inline(always)]
    pub(super) fn test_late<S: Simd>(&mut self, stage: &FragmentStage) {
        let (tests, workspace) = (self.tests(), self.workspace);
        for index in 0..self.quads.patches().len() {
            let mut patch = self.quads.patches()[index];
            for sample in 0..self.samples() {
                let mut covered = u32::from(patch.covered[sample]);
                if let Some(plane) = stage.coverage {
                    covered &= (patch.unpack::<S>(workspace.plane(plane)) << (31 - sample as i32)).is_negative().bits();
                }
                let depth = match stage.depth {
                    Some(plane) => tests.depth_format.encode(patch.unpack::<S>(workspace.plane(plane)).as_floats()),
                    None => I32::load(&self.quads.memory.depths[index][sample]),
                };
                let passed = tests
                    .run::<S>((patch.offset.into(), sample), depth, Mask::from_bits(covered), patch.is_back)
                    .bits();
                self.samples_passed += u64::from(passed.count_ones());
                patch.covered[sample] = passed as u16;
            }
            *self.quads.patch_mut(index) = patch;
        }
    }
}

impl Tests<'_> {
    /// As [`Tests::run`], where there is a depth test and no stencil test.
    #[inline(always)]
    pub fn run_plain<S: Simd>(&self, (offset, sample): Place, depth: I32<S>, covered: Mask<S>) -> Mask<S> {
        let sheet = &self.depth_sheets[sample];
        let (old, depth) = (sheet.get(offset), depth + self.depth_nudge);
        let passed = covered & self.depth_test.passes(depth, old);
        if self.writes_depth {
            sheet.set(offset, passed.select(depth, old));
        }
        passed
    }

    /// The depth test alone, changing nothing.
    #[inline(always)]
    pub fn would_pass<S: Simd>(&self, (offset, sample): Place, depth: I32<S>, covered: Mask<S>) -> Mask<S> {
        match self.depth_sheets.get(sample) {
            Some(sheet) => covered & self.depth_test.passes(depth, sheet.get(offset)),
            None => covered,
        }
    }

    /// Updates both buffers, and returns the pixels of `covered` that pass.
    #[inline(always)]
    pub fn run<S: Simd>(&self, place: Place, depth: I32<S>, covered: Mask<S>, is_back: bool) -> Mask<S> {
        let ((offset, sample), mut passed) = (place, self.would_pass(place, depth, covered));
        if let Some((faces, sheets)) = self.stencil {
            let (face, old) = (&faces[usize::from(is_back)], sheets[sample].get::<S>(offset));
            let reference = I32::splat((face.reference & face.value_mask).into());
            let admitted =
                covered & RangeTest::new(face.comparison).passes(reference, old & i32::from(face.value_mask));
            passed = passed & admitted;
            let mut new = old;
            for (op, pixels) in [
                (face.on_stencil_fail, covered & !admitted),
                (face.on_depth_fail, admitted & !passed),
                (face.on_pass, passed),
            ] {
                if op != StencilOp::Keep {
                    new = pixels.select(apply(op, old, face.reference), new);
                }
            }
            sheets[sample].set(offset, old ^ ((old ^ new) & i32::from(face.write_mask)));
        }
        if let Some(sheet) = self.depth_sheets.get(sample).filter(|_| self.writes_depth) {
            sheet.set(offset, passed.select(depth, sheet.get(offset)));
        }
        passed
    }
}

/// Only the low byte of the result counts.
#[inline(always)]
fn apply<S: Simd>(op: StencilOp, old: I32<S>, reference: u8) -> I32<S> {
    match op {
        StencilOp::Keep => old,
        StencilOp::Zero => I32::splat(0),
        StencilOp::Replace => I32::splat(reference.into()),
        StencilOp::Increment => (old + 1).min(I32::splat(0xff)),
        StencilOp::Decrement => (old - 1).max(I32::splat(0)),
        StencilOp::Invert => !old,
        StencilOp::IncrementWrap => old + 1,
        StencilOp::DecrementWrap => old - 1,
    }
}
