//! Small triangles: lists the patches of their bounds, so that one loop without branches can test them all.
//!
//! A candidate is a word: the triangle's number in bits 0 to 3, the patch's x in bits 8 to 15, its y from bit 16.
//! Testing and packing are separate loops: each is then a short chain of dependent instructions, and many turns of it
//! overlap in the processor.

use tepui_lanes::{F32, I32, Mask, Simd, kernel};

use super::early_tests::{AnyTests, Coverage, Needs, by_tests};
use super::painter::Painter;
use super::quads::{PIXELS, Patch};
use super::setup::Triangles;
use super::sheet::{offset_of, patch};
use crate::MAX_SAMPLES;
use crate::pipeline::operations::Timing;

/// Two patches each way for each of a vector of triangles.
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
    fn list<S: Simd>(&mut self, triangles: &Triangles, next: usize) -> usize {
        let (width, height) = patch::<S>();
        let (right, up) = (width << 8, height << 16);
        let corner = (-width & 0xff) << 8 | (-height & 0xff) << 16;
        let (mut len, mut triangle) = (0, next);
        while triangle < triangles.len {
            let (first, last) =
                (triangles.bounds[0].int(triangle) & corner, triangles.bounds[1].int(triangle) & corner);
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
    triangles: &'a Triangles,
    triangle: usize,
    words: I32<S>,
}

impl<'a, S: Simd> Pixels<'a, S> {
    #[inline(always)]
    fn new(triangles: &'a Triangles, candidate: i32) -> Self {
        Self { triangles, triangle: candidate as usize % 16, words: I32::from_table(&PIXELS) + candidate }
    }

    #[inline(always)]
    fn place(self) -> (I32<S>, I32<S>) {
        ((self.words >> 8) & 0xff, self.words >> 16)
    }

    #[inline(always)]
    fn inside<const SAMPLES: usize>(self) -> [Mask<S>; SAMPLES] {
        let (Self { triangles, triangle, words }, (x, y)) = (self, self.place());
        let [first, last] =
            [I32::splat(triangles.bounds[0].int(triangle)), I32::splat(triangles.bounds[1].int(triangle))];
        let mut inside =
            [(first.sub_saturating_u16(words) | words.sub_saturating_u16(last)).equal(I32::splat(0)); SAMPLES];
        let mut signs = [I32::splat(0); SAMPLES];
        for edge in &triangles.edges {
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
    fn place_from_origin(self) -> [F32<S>; 2] {
        let ((x, y), origin) = (self.place(), self.triangles.origin_of(self.triangle));
        [x.to_float() - origin[0], y.to_float() - origin[1]]
    }
}

impl Painter<'_> {
    /// Paints the triangles from `next` up to the first that is not small, and returns that one's number.
    #[inline(always)]
    pub(super) fn paint_small<S: Simd>(&mut self, candidates: &mut Candidates, next: usize) -> usize {
        let (end, operations) = (candidates.list::<S>(self.triangles, next), &self.pipeline.operations);
        if end == next {
            return end;
        }
        let count = by_tests!(S, self.test(candidates));
        let mut rest = &candidates.survivors[..if self.is_shaded { count } else { 0 }];
        while !rest.is_empty() {
            let done = match (self.samples() > 1, operations.timing == Timing::Early) {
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
    fn test<S: Simd, N: Needs, const SAMPLES: usize>(&mut self, candidates: &mut Candidates) -> usize {
        let (mut tests, triangles, mut count) = (self.early_tests::<N, SAMPLES>(), &*self.triangles, 0);
        for &candidate in &candidates.words[..candidates.len] {
            let (pixels, offset) =
                (Pixels::<S>::new(triangles, candidate), offset_of::<S>(x_of(candidate), y_of(candidate)));
            let coverage = Coverage { offset, place: pixels.place_from_origin(), inside: pixels.inside() };
            let passed = tests.run(triangles.facet(pixels.triangle), coverage);
            // Written even if nothing passes, which spares a branch that cannot be predicted.
            let survivor = &mut candidates.survivors[count % MOST];
            survivor.candidate = candidate;
            survivor.passed[..SAMPLES].copy_from_slice(&passed);
            if SAMPLES > 1 {
                survivor.inside[..SAMPLES].copy_from_slice(&coverage.bits());
            }
            count += usize::from(passed != [0; SAMPLES]);
        }
        self.samples_passed += tests.samples_passed();
        count
    }

    /// Adds survivors to the batch until it is full, and returns how many.
    #[inline(always)]
    fn pack<S: Simd, const SAMPLES: usize>(&mut self, survivors: &[Survivor], tests_late: bool) -> usize {
        let (tests, has_centroids) = (self.early_tests::<AnyTests, SAMPLES>(), self.has_centroids::<SAMPLES>());
        let (triangles, mut quads, mut done) = (&*self.triangles, self.quads.appender(), 0);
        while let Some(survivor) = survivors.get(done).filter(|_| !quads.is_full::<S>()) {
            let (candidate, pixels) = (survivor.candidate, Pixels::<S>::new(triangles, survivor.candidate));
            let facet = triangles.facet(pixels.triangle);
            if tests_late {
                quads.keep_depths(tests.depths(facet, pixels.place_from_origin()));
            }
            let passed: [u16; SAMPLES] = std::array::from_fn(|sample| survivor.passed[sample]);
            let patch =
                Patch::new(offset_of::<S>(x_of(candidate), y_of(candidate)), tests_late && facet.is_back, passed);
            quads.push_packed::<S, MAX_SAMPLES>(candidate, patch, has_centroids.then_some(survivor.inside));
            done += 1;
        }
        done
    }
}
