//! Small triangles: lists the patches of their bounds, so that one loop without branches can test them all.
//!
//! A candidate is a word: the triangle's number in bits 0 to 3, the patch's x in bits 8 to 15, its y from bit 16.
//! Testing and packing are separate loops: each is then a short chain of dependent instructions, and many turns of it
//! overlap in the processor.

use super::Painter;
use super::coverage::{Coverage, by_tests};
use super::layer::{offset_of, patch};
use super::operations::Timing;
use super::quads::{PIXELS, Patch};
use super::setup::Group;
use crate::MAX_SAMPLES;
use tepui_lanes::{F32, I32, Mask, Simd, kernel};

/// Two patches each way for each triangle of a group.
const MOST: usize = 16 * 4;

pub(super) struct Candidates {
    words: [i32; MOST],
    len: usize,
    survivors: [Survivor; MOST],
}

/// A candidate with something to shade. For each sample, a bit for each pixel.
#[derive(Clone, Copy, Default)]
struct Survivor {
    candidate: i32,
    passed: [u16; MAX_SAMPLES],
    /// Before any test; kept only with several samples, for centroids.
    inside: [u16; MAX_SAMPLES],
}

impl Default for Candidates {
    fn default() -> Self {
        Self { words: [0; _], len: 0, survivors: [Survivor::default(); _] }
    }
}

#[inline(always)]
pub(super) fn x_of(word: i32) -> i32 {
    word >> 8 & 0xff
}

#[inline(always)]
pub(super) fn y_of(word: i32) -> i32 {
    word >> 16
}

impl Candidates {
    /// Lists the triangles from `next` up to the first that is not small, and returns that one's number.
    #[inline(always)]
    fn list<S: Simd>(&mut self, group: &Group, next: usize) -> usize {
        let (width, height) = patch::<S>();
        let (right, up) = (width << 8, height << 16);
        let corner = (-width & 0xff) << 8 | (-height & 0xff) << 16;
        let (mut len, mut triangle) = (0, next);
        while triangle < group.len {
            let (first, last) = (group.bounds[0].int(triangle) & corner, group.bounds[1].int(triangle) & corner);
            if (last - first) & !(right | up) != 0 {
                break;
            }
            let (is_wider, is_taller) = ((last - first) & right != 0, (last - first) & up != 0);
            for (step, is_reached) in
                [(0, true), (right, is_wider), (up, is_taller), (right | up, is_wider & is_taller)]
            {
                self.words[len % MOST] = (first | triangle as i32) + step;
                len += usize::from(is_reached);
            }
            triangle += 1;
        }
        self.len = len;
        triangle
    }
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
    fn new(group: &'a Group, candidate: i32) -> Self {
        Self { group, triangle: candidate as usize % 16, words: I32::from_table(&PIXELS) + candidate }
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

    #[inline(always)]
    fn depths<const SAMPLES: usize>(self, coverage: &Coverage) -> [I32<S>; SAMPLES] {
        let ((x, y), origin) = (self.place(), self.group.origin_of(self.triangle));
        let (x, y): (F32<S>, F32<S>) = (x.to_float() - origin[0], y.to_float() - origin[1]);
        coverage.depths(self.group.depth_of(self.triangle), x, y)
    }
}

impl Painter<'_> {
    /// Paints the triangles from `next` up to the first that is not small, and returns that one's number.
    #[inline(always)]
    pub(super) fn paint_small<S: Simd>(&mut self, candidates: &mut Candidates, next: usize) -> usize {
        let (end, operations) = (candidates.list::<S>(self.group, next), &self.pipeline.operations);
        if end == next {
            return end;
        }
        let is_multisampled = self.pipeline.state.framebuffer.samples > 1;
        let count = by_tests!(S, is_multisampled, operations, self.test(candidates));
        let mut rest = &candidates.survivors[..if operations.is_shaded { count } else { 0 }];
        while !rest.is_empty() {
            let done = match (is_multisampled, operations.timing == Timing::Early) {
                (false, true) => kernel!(S, self.pack::<S, 1>(rest, false)),
                (false, false) => kernel!(S, self.pack::<S, 1>(rest, true)),
                (true, is_early) => kernel!(S, self.pack::<S, MAX_SAMPLES>(rest, !is_early)),
            };
            rest = &rest[done..];
            self.shade_if_full::<S>();
        }
        end
    }

    /// Returns how many survive.
    #[inline(always)]
    fn test<S: Simd, const SAMPLES: usize, const PLAIN: bool, const TESTS: bool>(
        &mut self,
        candidates: &mut Candidates,
    ) -> usize {
        let (coverage, group, mut count, mut passed_count) = (self.coverage::<PLAIN>(), &*self.group, 0, 0);
        for &candidate in &candidates.words[..candidates.len] {
            let (pixels, offset) =
                (Pixels::<S>::new(group, candidate), offset_of::<S>(x_of(candidate), y_of(candidate)));
            let (inside, is_back) = (pixels.inside(), !PLAIN && group.back >> pixels.triangle & 1 != 0);
            let passed = coverage.test::<S, SAMPLES, PLAIN, TESTS>(inside, pixels.depths(&coverage), offset, is_back);
            // Written even if nothing passes, which spares a branch that cannot be predicted.
            let survivor = &mut candidates.survivors[count % MOST];
            survivor.candidate = candidate;
            for sample in 0..SAMPLES {
                survivor.passed[sample] = passed[sample] as u16;
                if SAMPLES > 1 {
                    survivor.inside[sample] = inside[sample].bits() as u16;
                }
            }
            passed_count += Coverage::count(passed);
            count += usize::from(passed != [0; SAMPLES]);
        }
        self.samples_passed += coverage.counted(passed_count);
        count
    }

    /// Adds survivors to the batch until it is full, and returns how many.
    #[inline(always)]
    fn pack<S: Simd, const SAMPLES: usize>(&mut self, survivors: &[Survivor], tests_late: bool) -> usize {
        let (coverage, group, mut quads, mut done) = (self.coverage::<false>(), &*self.group, self.quads.appender(), 0);
        while let Some(survivor) = survivors.get(done).filter(|_| !quads.is_full::<S>()) {
            let (candidate, pixels) = (survivor.candidate, Pixels::<S>::new(group, survivor.candidate));
            if tests_late {
                quads.keep_depths(pixels.depths::<SAMPLES>(&coverage));
            }
            let covered = if SAMPLES > 1 { survivor.passed } else { [survivor.passed[0], 0, 0, 0] };
            let is_back = tests_late && group.back >> pixels.triangle & 1 != 0;
            let patch = Patch::new(offset_of::<S>(x_of(candidate), y_of(candidate)), is_back, covered);
            coverage.push::<S, SAMPLES>(&mut quads, candidate, patch, survivor.inside);
            done += 1;
        }
        done
    }
}
