//! Between a record for each lane and a vector for each word.

use crate::{BATCH, I32, Simd};

/// Four words for each lane, in the order that `transpose_quads` turns into four vectors of words, and back.
#[repr(align(64))]
pub struct Staging([[u32; 4]; BATCH]);

impl Default for Staging {
    fn default() -> Self {
        Self([[0; 4]; BATCH])
    }
}

impl Staging {
    #[inline(always)]
    pub fn lane<S: Simd>(&mut self, lane: usize) -> &mut [u32; 4] {
        let within = lane % S::LANES;
        &mut self.0[(lane - within + within % 4 * (S::LANES / 4) + within / 4) % BATCH]
    }

    #[inline(always)]
    fn vectors<S: Simd>(&mut self, vector: usize) -> &mut [u32] {
        self.0[vector * S::LANES % BATCH..][..S::LANES].as_flattened_mut()
    }

    #[inline(always)]
    pub fn words<S: Simd>(&mut self, vector: usize) -> [I32<S>; 4] {
        let (raw, n) = (self.vectors::<S>(vector), S::LANES);
        I32::transpose_quads([I32::load(raw), I32::load(&raw[n..]), I32::load(&raw[2 * n..]), I32::load(&raw[3 * n..])])
    }

    #[inline(always)]
    pub fn set_words<S: Simd>(&mut self, vector: usize, words: [I32<S>; 4]) {
        let raw = self.vectors::<S>(vector);
        for (index, quads) in I32::transpose_quads(words).into_iter().enumerate() {
            quads.store(&mut raw[index * S::LANES..]);
        }
    }
}
