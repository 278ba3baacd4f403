//! Which samples of each candidate patch are covered, exactly, and which of those pass the early tests.

use super::Painter;
use super::candidates::{x_of, y_of};
use super::layer::offset_of;
use super::operations::Timing;
use super::quads::{PIXELS, Patch};
use super::setup::{evaluate, sample_offset};
use crate::MAX_SAMPLES;
use tepui_lanes::{F32, I32, Mask, Simd, kernel};

impl Painter<'_> {
    /// Goes on until the batch is full, and returns the candidates that are left.
    #[inline(always)]
    pub(super) fn cover<'c, S: Simd>(&mut self, candidates: &'c [u32], is_inside: bool) -> &'c [u32] {
        let done = match (self.pipeline.state.framebuffer.samples > 1, self.pipeline.operations.is_plain(), is_inside) {
            (false, true, true) => kernel!(S, self.cover_with::<S, 1, true, true>(candidates)),
            (false, true, false) => kernel!(S, self.cover_with::<S, 1, true, false>(candidates)),
            (false, false, _) => kernel!(S, self.cover_with::<S, 1, false, false>(candidates)),
            (true, true, true) => kernel!(S, self.cover_with::<S, MAX_SAMPLES, true, true>(candidates)),
            (true, ..) => kernel!(S, self.cover_with::<S, MAX_SAMPLES, false, false>(candidates)),
        };
        &candidates[done..]
    }

    /// `PLAIN` promises what `Operations::is_plain` says, and `INSIDE` that one triangle covers all the candidates.
    #[inline(always)]
    fn cover_with<S: Simd, const SAMPLES: usize, const PLAIN: bool, const INSIDE: bool>(
        &mut self,
        candidates: &[u32],
    ) -> usize {
        let (tests, group, mut quads) = (self.tests(), &*self.group, self.quads.appender());
        let (timing, is_shaded) =
            (if PLAIN { Timing::Early } else { tests.operations.timing }, tests.operations.is_shaded);
        let (sample_mask, has_offsets) = (tests.operations.sample_mask, self.pipeline.programs.shapes.multisampled);
        let (mut done, mut samples_passed) = (0, 0);
        while let Some(&word) = candidates.get(done).filter(|_| !quads.is_full::<S>()) {
            let (triangle, word) = (if INSIDE { candidates[0] } else { word } as usize % 16, word as i32);
            let (pixels, offset) = (I32::<S>::from_table(&PIXELS) + word, offset_of::<S>(x_of(word), y_of(word)));
            let (x, y) = ((pixels >> 8) & 0xff, pixels >> 16);
            let mut inside = [Mask::<S>::splat(true); SAMPLES];
            if !INSIDE {
                let [first, last] =
                    [I32::splat(group.bounds[0].int(triangle)), I32::splat(group.bounds[1].int(triangle))];
                let in_bounds =
                    (first.sub_saturating_u16(pixels) | pixels.sub_saturating_u16(last)).equal(I32::splat(0));
                let mut signs = [I32::splat(0); SAMPLES];
                for edge in &group.edges {
                    let value = x * edge.along[0].int(triangle) + y * edge.along[1].int(triangle);
                    for (signs, at_start) in signs.iter_mut().zip(&edge.at_start) {
                        *signs = *signs | (value + at_start.int(triangle));
                    }
                }
                for (inside, signs) in inside.iter_mut().zip(signs) {
                    *inside = in_bounds & I32::splat(-1).less(signs);
                }
            }

            let gradient =
                [group.depth[0].float(triangle), group.depth[1].float(triangle), group.depth[2].float(triangle)];
            let (x, y) =
                (x.to_float() - group.origin[0].float(triangle), y.to_float() - group.origin[1].float(triangle));
            let is_back = !PLAIN && group.back >> triangle & 1 != 0;
            let mut covered = [0; MAX_SAMPLES];
            for (sample, mut passed) in inside.into_iter().enumerate() {
                if SAMPLES > 1 {
                    passed = passed & (sample_mask >> sample & 1 != 0);
                }
                if !PLAIN || tests.has_depth() {
                    let mut depth =
                        evaluate([F32::splat(gradient[0]), F32::splat(gradient[1]), F32::splat(gradient[2])], x, y);
                    if SAMPLES > 1 && has_offsets {
                        depth =
                            depth + (sample_offset(sample)[0] * gradient[1] + sample_offset(sample)[1] * gradient[2]);
                    }
                    let (depth, place) = (tests.depth_format.encode(depth), (offset, sample));
                    if timing != Timing::Early {
                        quads.next_depths()[sample] = depth.to_table();
                    }
                    passed = match timing {
                        Timing::Early => tests.run::<S, PLAIN>(place, depth, passed, is_back),
                        Timing::RejectEarly => tests.would_pass(place, depth, passed),
                        Timing::Late => passed,
                    };
                }
                covered[sample] = passed.bits() as u16;
                samples_passed += passed.bits().count_ones();
            }
            if is_shaded {
                quads.push::<S, SAMPLES>(
                    word,
                    Patch { offset: offset as u16, lane: 0, quads: 0, is_back, covered },
                    inside,
                );
            }
            done += 1;
        }
        drop(quads);
        self.samples_passed += if timing == Timing::Early { samples_passed.into() } else { 0 };
        done
    }
}
