//! The stencil and depth tests, on one sample of one patch.

use super::Painter;
use super::layer::Layer;
use super::operations::{DepthFormat, Operations};
use crate::{DepthState, StencilFace, StencilOp};
use tepui_lanes::{I32, Mask, Simd};

#[derive(Clone, Copy)]
pub(super) struct Tests<'a> {
    pub operations: &'a Operations,
    pub depth_format: DepthFormat,
    depth: Option<(DepthState, &'a [Layer])>,
    stencil: Option<(&'a [StencilFace; 2], &'a [Layer])>,
}

/// An offset in the tile, and a sample.
type Place = (usize, usize);

impl<'a> Painter<'a> {
    #[inline(always)]
    pub(super) fn tests(&self) -> Tests<'a> {
        let (operations, attachments) = (&self.pipeline.operations, self.attachments);
        Tests {
            operations,
            depth_format: operations.depth_format,
            depth: operations.depth.zip(attachments.depth.as_ref().map(|attachment| attachment.layers)),
            stencil: operations.stencil.as_ref().zip(attachments.stencil.as_ref().map(|attachment| attachment.layers)),
        }
    }
}

impl Tests<'_> {
    /// The depth test alone, changing nothing.
    #[inline(always)]
    pub fn would_pass<S: Simd>(&self, (offset, sample): Place, depth: I32<S>) -> u32 {
        match self.depth {
            Some((state, layers)) => state.comparison.test_ints(depth, layers[sample].get(offset)),
            None => u32::MAX,
        }
    }

    /// Updates both buffers, and returns the pixels of `covered` that pass.
    #[inline(always)]
    pub fn run<S: Simd, const NO_STENCIL: bool>(
        &self,
        place: Place,
        depth: I32<S>,
        covered: u32,
        is_back: bool,
    ) -> u32 {
        let ((offset, sample), mut passed) = (place, covered & self.would_pass(place, depth));
        if !NO_STENCIL && let Some((faces, layers)) = self.stencil {
            let (face, old) = (&faces[usize::from(is_back)], layers[sample].get::<S>(offset));
            let reference = I32::splat((face.reference & face.value_mask).into());
            let admitted = covered & face.comparison.test_ints(reference, old & i32::from(face.value_mask));
            passed &= admitted;
            let mut new = old;
            for (op, pixels) in [
                (face.on_stencil_fail, covered & !admitted),
                (face.on_depth_fail, admitted & !passed),
                (face.on_pass, passed),
            ] {
                if op != StencilOp::Keep {
                    new = Mask::from_bits(pixels).select(apply(op, old, face.reference), new);
                }
            }
            layers[sample].set(offset, old ^ ((old ^ new) & i32::from(face.write_mask)));
        }
        if let Some((DepthState { write: true, .. }, layers)) = self.depth {
            layers[sample].set(offset, Mask::from_bits(passed).select(depth, layers[sample].get(offset)));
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
