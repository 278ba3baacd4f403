//! One value for each lane of a batch.

use crate::{F32, I32, Simd};
use std::cell::Cell;

/// Lanes in a batch: enough that each stage's set-up is spread thin, few enough that a shader's values stay in L1.
pub const BATCH: usize = 256;

/// A cache line, so that the same vector of neighbouring planes falls in different cache sets.
const PADDING: usize = 16;

/// One 32-bit value for each lane of a batch. Stages hand these to each other by shared reference.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct Plane([Cell<u32>; BATCH + PADDING]);

impl Default for Plane {
    fn default() -> Self {
        Self([const { Cell::new(0) }; _])
    }
}

impl Plane {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> u32 {
        self.0[lane % BATCH].get()
    }

    #[inline(always)]
    pub fn set_lane(&self, lane: usize, value: u32) {
        self.0[lane % BATCH].set(value);
    }

    #[inline(always)]
    pub fn quad(&self, quad: usize) -> [u32; 4] {
        let [a, b, c, d] = &self.0.as_chunks().0[quad % (BATCH / 4)];
        [a.get(), b.get(), c.get(), d.get()]
    }

    #[inline(always)]
    pub fn set_quad(&self, quad: usize, words: [u32; 4]) {
        let lanes: &[_; 4] = &self.0.as_chunks().0[quad % (BATCH / 4)];
        lanes.iter().zip(words).for_each(|(lane, word)| lane.set(word));
    }

    #[inline(always)]
    pub fn as_ptr(&self) -> *mut u32 {
        self.0.as_ptr().cast_mut().cast()
    }

    #[inline(always)]
    pub fn ints<S: Simd>(&self, vector: usize) -> I32<S> {
        // SAFETY: the offset is a whole number of vectors below `BATCH`.
        unsafe { I32::read(self.as_ptr().add(vector * S::LANES % BATCH).cast()) }
    }

    /// One lane of a vector, loaded by itself: taking lanes out of a vector register costs twice as much.
    #[inline(always)]
    pub fn lane_of<S: Simd>(&self, vector: usize, lane: usize) -> u32 {
        // SAFETY: the offset is below `BATCH`.
        unsafe { self.as_ptr().add(vector * S::LANES % BATCH + lane % S::LANES).read_volatile() }
    }

    #[inline(always)]
    pub fn floats<S: Simd>(&self, vector: usize) -> F32<S> {
        self.ints(vector).as_floats()
    }

    #[inline(always)]
    pub fn set_ints<S: Simd>(&self, vector: usize, value: I32<S>) {
        // SAFETY: the offset is a whole number of vectors below `BATCH`, and the lanes are cells.
        unsafe { value.write(self.as_ptr().add(vector * S::LANES % BATCH).cast()) }
    }

    #[inline(always)]
    pub fn set_floats<S: Simd>(&self, vector: usize, value: F32<S>) {
        self.set_ints(vector, value.bits());
    }

    /// The vector that starts at `lane`. It may end in the padding.
    #[inline(always)]
    pub fn ints_from<S: Simd>(&self, lane: usize) -> I32<S> {
        // SAFETY: a whole vector fits after the offset.
        unsafe { I32::read(self.as_ptr().add(lane % BATCH).cast()) }
    }

    /// As [`Plane::ints_from`].
    #[inline(always)]
    pub fn set_ints_from<S: Simd>(&self, lane: usize, value: I32<S>) {
        // SAFETY: a whole vector fits after the offset, and the lanes are cells.
        unsafe { value.write(self.as_ptr().add(lane % BATCH).cast()) }
    }

    #[inline(always)]
    pub fn fill<S: Simd>(&self, vectors: Vectors, value: u32) {
        for vector in vectors {
            self.set_ints(vector, I32::<S>::splat(value as i32));
        }
    }

    /// Those of `vectors` in which this mask has a lane set.
    #[inline(always)]
    pub fn with_any_lane<S: Simd>(&self, vectors: Vectors) -> Vectors {
        let mut found = Vectors::default();
        for vector in vectors {
            found.insert_if(vector, self.ints::<S>(vector).is_negative().any());
        }
        found
    }

    #[inline(always)]
    pub fn copy_from<S: Simd>(&self, vectors: Vectors, source: &Self) {
        for vector in vectors {
            self.set_ints(vector, source.ints::<S>(vector));
        }
    }
}

/// The vectors of a batch that have work to do, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Vectors(pub u64);

impl Vectors {
    /// Those that hold the first `lanes` lanes.
    #[inline(always)]
    pub fn covering<S: Simd>(lanes: usize) -> Self {
        Self::covering_at(S::LANES, lanes)
    }

    /// The same, where the lanes of a vector are known only at run time.
    #[inline(always)]
    pub fn covering_at(width: usize, lanes: usize) -> Self {
        Self(((1_u128 << lanes.min(BATCH).div_ceil(width)) - 1) as u64)
    }

    #[inline(always)]
    pub fn within_batch<S: Simd>(self) -> Self {
        Self(self.0 & Self::covering::<S>(BATCH).0)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn contains(self, vector: usize) -> bool {
        self.0 >> (vector % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    #[inline(always)]
    pub fn insert_if(&mut self, vector: usize, wanted: bool) {
        self.0 |= u64::from(wanted) << vector;
    }

    #[inline(always)]
    pub fn lanes<S: Simd>(self) -> impl Iterator<Item = usize> {
        self.flat_map(|vector| vector * S::LANES..(vector + 1) * S::LANES)
    }
}

impl Iterator for Vectors {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let vector = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(vector)
    }
}
