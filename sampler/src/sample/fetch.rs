//! Copies a batch's texels out of an image.
//!
//! Plain loads and stores, in a pass of their own, took 0.22 ns a texel pair on Zen 5, where gather instructions took
//! 0.42 to 0.51 ns. They are compiled for baseline instructions, so that the compiler cannot turn them into gathers.

use super::address::{Addresses, Footprint};
use crate::Image;
use std::cell::UnsafeCell;
use tepui_lanes::{BATCH, I32, Plane, Simd, Vectors};

/// Each lane's texel or pair of texels, one after the other, in 1, 2, 4 or 8 words a lane. The rest is padding,
/// which keeps the rows out of each other's cache sets.
#[repr(C, align(64))]
struct Row(UnsafeCell<[u32; BATCH * 8 + 48]>);

impl Default for Row {
    fn default() -> Self {
        Self(UnsafeCell::new([0; _]))
    }
}

#[derive(Default)]
pub(super) struct Texels {
    rows: [Row; 2],
    /// Each word of each corner.
    pub words: [[Plane; 4]; 4],
}

const ALL_QUADS: u64 = u64::MAX >> (64 - BATCH / 4);

/// Copies `BYTES` from each lane's offset to every `STRIDE`th byte of `target`.
///
/// # Safety
/// `BYTES` at each offset from `base` must be readable, and `BATCH * STRIDE` bytes at `target` writable.
#[inline(never)]
unsafe fn copy<const BYTES: usize, const STRIDE: usize>(base: *const u8, offsets: &Plane, target: *mut u8, quads: u64) {
    let mut copy_quad = |quad: usize| {
        for (lane, offset) in (quad * 4..).zip(offsets.quad(quad)) {
            // SAFETY: the caller vouches for both addresses.
            unsafe { target.add(lane * STRIDE).copy_from_nonoverlapping(base.add(offset as usize), BYTES) };
        }
    };
    if quads == ALL_QUADS {
        (0..BATCH / 16).for_each(|block| (block * 4..block * 4 + 4).for_each(&mut copy_quad));
    } else {
        Vectors(quads).for_each(copy_quad);
    }
}

/// A bit for each quad of the vectors.
#[inline(always)]
fn quads<S: Simd>(vectors: Vectors) -> u64 {
    if vectors == Vectors::covering::<S>(BATCH) {
        return ALL_QUADS;
    }
    let each = S::LANES / 4;
    vectors.fold(0, |quads, vector| quads | ((1 << each) - 1) << (vector * each))
}

fn first_texel(image: &Image) -> *const u8 {
    image.memory().as_ptr().wrapping_add(image.bytes().start)
}

impl Texels {
    /// Fetches corner 0.
    ///
    /// # Safety
    /// The offsets must be those of texels of `image`, whose memory must have slack.
    #[inline(always)]
    pub unsafe fn fetch_single<S: Simd>(&self, image: &Image, addresses: &Addresses, vectors: Vectors) {
        let (base, offsets, quads) = (first_texel(image), &addresses.offsets[0], quads::<S>(vectors));
        let row = self.rows[0].0.get().cast();
        // SAFETY: a copy ends at most 4 bytes past its texel, inside the slack, and the targets are large enough.
        unsafe {
            match image.format().bytes() {
                ..=4 => copy::<4, 4>(base, offsets, self.words[0][0].as_ptr().cast(), quads),
                8 => copy::<8, 8>(base, offsets, row, quads),
                _ => copy::<16, 16>(base, offsets, row, quads),
            }
        }
    }

    /// Fetches the corners of the footprint's rows.
    ///
    /// # Safety
    /// As for `fetch_single`.
    #[inline(always)]
    pub unsafe fn fetch_pairs<S: Simd>(
        &self,
        image: &Image,
        addresses: &Addresses,
        footprint: Footprint,
        vectors: Vectors,
    ) {
        let (base, bytes) = (first_texel(image), image.format().bytes());
        let (adjacent, scattered) =
            (quads::<S>(Vectors(vectors.0 & !footprint.scattered.0)), quads::<S>(footprint.scattered));
        for (row, [left, right]) in self.rows.iter().zip(addresses.offsets.as_chunks().0).take(footprint.rows()) {
            let row = row.0.get().cast::<u8>();
            macro_rules! copy_pairs {
                ($texel:literal, $pair:literal) => {{
                    copy::<$pair, $pair>(base, left, row, adjacent);
                    if scattered != 0 {
                        copy::<$texel, $pair>(base, left, row, scattered);
                        copy::<$texel, $pair>(base, right, row.add(bytes.max(4)), scattered);
                    }
                }};
            }
            // SAFETY: a copy ends at most 20 bytes past its texel, inside the slack, and a row holds the widest pairs.
            unsafe {
                match bytes {
                    ..=4 => copy_pairs!(4, 8),
                    8 => copy_pairs!(8, 16),
                    _ => copy_pairs!(16, 32),
                }
            }
        }
    }

    /// The `index`th vector of words in a row.
    #[inline(always)]
    fn raw<S: Simd>(&self, row: usize, index: usize) -> I32<S> {
        // SAFETY: the offset is a whole number of vectors inside the row.
        unsafe { I32::read(self.rows[row].0.get().cast::<u32>().add(index * S::LANES % (BATCH * 8)).cast()) }
    }

    /// The left and the right texel of a row, for formats of up to four bytes.
    #[inline(always)]
    pub fn pair<S: Simd>(&self, row: usize, bytes: usize, footprint: Footprint, vector: usize) -> [I32<S>; 2] {
        let row = row.min(footprint.rows() - 1) % 2;
        let [left, right] = self.raw::<S>(row, 2 * vector).deinterleave(self.raw(row, 2 * vector + 1));
        let shares_word = bytes < 4 && footprint.scattered.0 >> vector & 1 == 0;
        [left, if shares_word { left >> (8 * bytes as i32) } else { right }]
    }

    /// `WORDS` words of each lane of a row, as a vector each.
    #[inline(always)]
    fn transposed<S: Simd, const WORDS: usize>(&self, row: usize, vector: usize) -> [I32<S>; WORDS] {
        let mut words = [I32::splat(0); WORDS];
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.raw(row, vector * WORDS + index);
        }
        for _ in 0..WORDS.ilog2() {
            let before = words;
            for index in 0..WORDS / 2 {
                [words[index], words[index + WORDS / 2]] = before[2 * index].deinterleave(before[2 * index + 1]);
            }
        }
        words
    }

    /// `TEXELS` texels of `EACH` words from each lane's `WORDS`.
    #[inline(always)]
    fn spread<S: Simd, const WORDS: usize, const EACH: usize, const TEXELS: usize>(
        &self,
        row: usize,
        vectors: Vectors,
    ) {
        for vector in vectors {
            for (index, word) in self.transposed::<S, WORDS>(row, vector).into_iter().enumerate().take(EACH * TEXELS) {
                self.words[2 * (row % 2) + index / EACH][index % EACH].set_ints(vector, word);
            }
        }
    }

    /// Fills `words` for corner 0.
    #[inline(always)]
    pub fn spread_single<S: Simd>(&self, bytes: usize, vectors: Vectors) {
        match bytes {
            ..=4 => {}
            8 => self.spread::<S, 2, 2, 1>(0, vectors),
            _ => self.spread::<S, 4, 4, 1>(0, vectors),
        }
    }

    /// Fills `words` for the footprint's rows.
    #[inline(always)]
    pub fn spread_pairs<S: Simd>(&self, bytes: usize, footprint: Footprint, vectors: Vectors) {
        for row in 0..footprint.rows() {
            match bytes {
                ..=4 => {
                    for vector in vectors {
                        let [left, right] = self.pair::<S>(row, bytes, footprint, vector);
                        self.words[2 * row][0].set_ints(vector, left);
                        self.words[2 * row + 1][0].set_ints(vector, right);
                    }
                }
                8 => self.spread::<S, 4, 2, 2>(row, vectors),
                12 => self.spread::<S, 8, 3, 2>(row, vectors),
                _ => self.spread::<S, 8, 4, 2>(row, vectors),
            }
        }
    }
}
