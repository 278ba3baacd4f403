//! Between a record for each lane and a vector for each word.

use crate::{BATCH, I32, Simd};

/// Four words for each lane of a batch.
#[repr(align(64))]
pub struct Staging(pub [[u32; 4]; BATCH]);

impl Default for Staging {
    fn default() -> Self {
        Self([[0; 4]; BATCH])
    }
}

/// Reads a matrix of this many rows by columns.
const fn transposition(rows: usize, columns: usize) -> [i32; 16] {
    let (mut order, mut lane) = ([0; 16], 0);
    while lane < 16 {
        order[lane] = (lane % rows * columns + lane / rows) as i32;
        lane += 1;
    }
    order
}

impl Staging {
    #[inline(always)]
    pub fn lane(&mut self, lane: usize) -> &mut [u32; 4] {
        &mut self.0[lane % BATCH]
    }

    #[inline(always)]
    fn records<S: Simd>(&mut self, vector: usize) -> &mut [u32] {
        self.0[vector * S::LANES % BATCH..][..S::LANES].as_flattened_mut()
    }

    #[inline(always)]
    pub fn words<S: Simd>(&mut self, vector: usize) -> [I32<S>; 4] {
        let (raw, n, order) =
            (self.records::<S>(vector), S::LANES, I32::from_table(&const { transposition(S::LANES / 4, 4) }));
        let [a, b, c, d] = I32::transpose_quads([
            I32::load(raw),
            I32::load(&raw[n..]),
            I32::load(&raw[2 * n..]),
            I32::load(&raw[3 * n..]),
        ]);
        [a.permute(order), b.permute(order), c.permute(order), d.permute(order)]
    }

    #[inline(always)]
    pub fn set_words<S: Simd>(&mut self, vector: usize, [a, b, c, d]: [I32<S>; 4]) {
        let (raw, order) = (self.records::<S>(vector), I32::from_table(&const { transposition(4, S::LANES / 4) }));
        let records = I32::transpose_quads([a.permute(order), b.permute(order), c.permute(order), d.permute(order)]);
        for (index, records) in records.into_iter().enumerate() {
            records.store(&mut raw[index * S::LANES..]);
        }
    }
}
