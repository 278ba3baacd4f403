//! Which samples of each candidate patch are covered, exactly, and which of those pass the early tests.
//!
//! Testing and packing are separate loops: each is then a short chain of dependent instructions, and many turns of it
//! overlap in the processor.

use super::Painter;
use super::candidates::{x_of, y_of};
use super::layer::offset_of;
use super::operations::{DepthFormat, Timing};
use super::quads::{PIXELS, Patch};
use super::setup::{Group, evaluate, sample_offset};
use crate::MAX_SAMPLES;
use tepui_lanes::{F32, I32, Mask, Simd, kernel};

/// A candidate with something to shade. For each sample, a bit for each pixel.
#[derive(Clone, Copy, Default)]
pub(super) struct Survivor {
    candidate: i32,
    passed: [u16; MAX_SAMPLES],
    /// Before any test; kept only with several samples, for centroids.
    inside: [u16; MAX_SAMPLES],
}

/// The pixels of one candidate.
#[derive(Clone, Copy)]
struct Pixels<'a, S: Simd> {
    group: &'a Group,
    triangle: usize,
    words: I32<S>,
}

impl<'a, S: Simd> Pixels<'a, S> {
    #[inline(always)]
    fn new(group: &'a Group, triangle: usize, candidate: i32) -> Self {
        Self { group, triangle, words: I32::from_table(&PIXELS) + candidate }
    }

    #[inline(always)]
    fn place(self) -> (I32<S>, I32<S>) {
        ((self.words >> 8) & 0xff, self.words >> 16)
    }

    #[inline(always)]
    fn inside<const SAMPLES: usize>(self) -> [Mask<S>; SAMPLES] {
        let (Self { group, triangle, words }, (x, y)) = (self, self.place());
        let [first, last] = [I32::splat(group.bounds[0].int(triangle)), I32::splat(group.bounds[1].int(triangle))];
        let mut inside =
            [(first.sub_saturating_u16(words) | words.sub_saturating_u16(last)).equal(I32::splat(0)); SAMPLES];
        let mut signs = [I32::splat(0); SAMPLES];
        for edge in &group.edges {
            let value = x * edge.along[0].int(triangle) + y * edge.along[1].int(triangle);
            for (signs, at_start) in signs.iter_mut().zip(&edge.at_start) {
                *signs = *signs | (value + at_start.int(triangle));
            }
        }
        for (inside, signs) in inside.iter_mut().zip(signs) {
            *inside = *inside & I32::splat(-1).less(signs);
        }
        inside
    }

    /// At a sample, or at the centre.
    #[inline(always)]
    fn depth(self, format: DepthFormat, sample: Option<usize>) -> I32<S> {
        let (Self { group, triangle, .. }, (x, y)) = (self, self.place());
        let [at_origin, along_x, along_y] =
            [group.depth[0].float(triangle), group.depth[1].float(triangle), group.depth[2].float(triangle)];
        let (x, y) = (x.to_float() - group.origin[0].float(triangle), y.to_float() - group.origin[1].float(triangle));
        let centre = evaluate([F32::splat(at_origin), F32::splat(along_x), F32::splat(along_y)], x, y);
        format.encode(match sample {
            Some(sample) => centre + (sample_offset(sample)[0] * along_x + sample_offset(sample)[1] * along_y),
            None => centre,
        })
    }
}

impl Painter<'_> {
    /// Returns the survivors, in the room given for them.
    #[inline(always)]
    pub(super) fn test<'s, S: Simd>(
        &mut self,
        candidates: &[u32],
        is_inside: bool,
        room: &'s mut Vec<Survivor>,
    ) -> &'s [Survivor] {
        if room.len() < candidates.len() {
            room.resize(candidates.len(), Survivor::default());
        }
        let count = match (self.pipeline.state.framebuffer.samples > 1, self.pipeline.operations.is_plain(), is_inside)
        {
            (false, true, true) => kernel!(S, self.test_with::<S, 1, true, true>(candidates, room)),
            (false, true, false) => kernel!(S, self.test_with::<S, 1, true, false>(candidates, room)),
            (false, false, _) => kernel!(S, self.test_with::<S, 1, false, false>(candidates, room)),
            (true, true, true) => kernel!(S, self.test_with::<S, MAX_SAMPLES, true, true>(candidates, room)),
            (true, true, false) => kernel!(S, self.test_with::<S, MAX_SAMPLES, true, false>(candidates, room)),
            (true, false, _) => kernel!(S, self.test_with::<S, MAX_SAMPLES, false, false>(candidates, room)),
        };
        &room[..if self.pipeline.operations.is_shaded { count } else { 0 }]
    }

    /// `PLAIN` promises what `Operations::is_plain` says, and `INSIDE` that one triangle covers all the candidates.
    #[inline(always)]
    fn test_with<S: Simd, const SAMPLES: usize, const PLAIN: bool, const INSIDE: bool>(
        &mut self,
        candidates: &[u32],
        room: &mut [Survivor],
    ) -> usize {
        let (tests, group) = (self.tests(), &*self.group);
        let timing = if PLAIN { Timing::Early } else { tests.operations.timing };
        let (sample_mask, has_offsets) =
            (tests.operations.sample_mask, SAMPLES > 1 && self.pipeline.programs.shapes.multisampled);
        let (mut count, mut samples_passed, first) = (0, 0, candidates.first().copied().unwrap_or(0));
        for &word in candidates {
            let (triangle, candidate) = (if INSIDE { first } else { word } as usize % 16, word as i32);
            let (pixels, offset) =
                (Pixels::<S>::new(group, triangle, candidate), offset_of::<S>(x_of(candidate), y_of(candidate)));
            let is_back = !PLAIN && group.back >> triangle & 1 != 0;
            // Written even if nothing passes, which spares a branch that cannot be predicted.
            let (survivor, mut any) = (&mut room[count], 0);
            survivor.candidate = candidate;
            for (sample, mut passed) in
                if INSIDE { [Mask::splat(true); SAMPLES] } else { pixels.inside() }.into_iter().enumerate()
            {
                if SAMPLES > 1 {
                    survivor.inside[sample] = passed.bits() as u16;
                    passed = passed & (sample_mask >> sample & 1 != 0);
                }
                if timing != Timing::Late && (!PLAIN || tests.has_depth()) {
                    let (depth, place) =
                        (pixels.depth(tests.depth_format, has_offsets.then_some(sample)), (offset, sample));
                    passed = if timing == Timing::Early {
                        tests.run::<S, PLAIN>(place, depth, passed, is_back)
                    } else {
                        tests.would_pass(place, depth, passed)
                    };
                }
                (survivor.passed[sample], any) = (passed.bits() as u16, any | passed.bits());
                samples_passed += passed.bits().count_ones();
            }
            count += usize::from(any != 0);
        }
        self.samples_passed += if timing == Timing::Early { samples_passed.into() } else { 0 };
        count
    }

    /// Adds survivors to the batch until it is full, and returns those that are left.
    #[inline(always)]
    pub(super) fn pack<'s, S: Simd>(&mut self, survivors: &'s [Survivor]) -> &'s [Survivor] {
        let done = match (self.pipeline.state.framebuffer.samples > 1, self.pipeline.operations.timing == Timing::Early)
        {
            (false, true) => kernel!(S, self.pack_with::<S, 1>(survivors, false)),
            (false, false) => kernel!(S, self.pack_with::<S, 1>(survivors, true)),
            (true, is_early) => kernel!(S, self.pack_with::<S, MAX_SAMPLES>(survivors, !is_early)),
        };
        &survivors[done..]
    }

    #[inline(always)]
    fn pack_with<S: Simd, const SAMPLES: usize>(&mut self, survivors: &[Survivor], tests_late: bool) -> usize {
        let (group, programs, mut quads, mut done) = (&*self.group, &self.pipeline.programs, self.quads.appender(), 0);
        let has_centroids = SAMPLES > 1 && programs.record.varyings.iter().any(|varying| varying.0.is_centroid());
        while let Some(survivor) = survivors.get(done).filter(|_| !quads.is_full::<S>()) {
            let (candidate, triangle) = (survivor.candidate, survivor.candidate as usize % 16);
            for sample in 0..if tests_late { SAMPLES } else { 0 } {
                let (pixels, format) =
                    (Pixels::<S>::new(group, triangle, candidate), self.pipeline.operations.depth_format);
                quads.next_depths()[sample] =
                    pixels.depth(format, programs.shapes.multisampled.then_some(sample)).to_table();
            }
            let covered = if SAMPLES > 1 { survivor.passed } else { [survivor.passed[0], 0, 0, 0] };
            let (offset, is_back) = (
                offset_of::<S>(x_of(candidate), y_of(candidate)) as u16,
                tests_late && group.back >> triangle & 1 != 0,
            );
            quads.push::<S>(
                candidate,
                Patch { offset, lane: 0, quads: 0, is_back, covered },
                has_centroids.then_some(survivor.inside),
            );
            done += 1;
        }
        done
    }
}
