//! Loads a batch's texels from an image, with plain loads: both texels of a row at once wherever they are neighbours.

use super::address::{Addresses, Footprint};
use crate::Image;
use std::cell::UnsafeCell;
use tepui_lanes::{BATCH, F32, I32, Plane, Simd, Vectors};

/// An image, and the offsets of some of its texels. Loads check nothing, and may end 20 bytes past their texel.
#[derive(Clone, Copy)]
pub(super) struct Fetcher<'a> {
    first: *const u8,
    /// What an interior vector's offsets count from, for each row.
    rows: [*const u8; 2],
    pub bytes: usize,
    pub addresses: &'a Addresses,
    pub footprint: &'a Footprint,
}

impl<'a> Fetcher<'a> {
    /// # Safety
    /// The image's memory must have slack. For as long as this is used, the offsets must be those that an address pass
    /// gave for this image, with this footprint, and each load must be of a vector of the kind that it names.
    #[inline(always)]
    pub unsafe fn new(image: &'a Image, addresses: &'a Addresses, footprint: &'a Footprint) -> Self {
        let first = image.memory().as_ptr().wrapping_add(image.bytes().start).cast_const();
        let lower = first.wrapping_add(footprint.start);
        let rows = [lower, lower.wrapping_add(footprint.row_step)];
        Self { first, rows, bytes: image.format().bytes(), addresses, footprint }
    }

    /// The first word of a corner of an edge vector, or of a nearest texel.
    #[inline(always)]
    pub fn corner<S: Simd>(&self, corner: usize, vector: usize) -> I32<S> {
        let offsets = &self.addresses.offsets[corner];
        // SAFETY: `new` was promised the offsets of texels, and slack.
        unsafe { I32::load_words(|lane| self.first.wrapping_add(offsets.lane_of::<S>(vector, lane) as usize)) }
    }

    /// Corner 0 in half the loads, given [`Footprint::is_side_by_side`].
    #[inline(always)]
    pub fn side_by_side<S: Simd>(&self, vector: usize) -> I32<S> {
        let left = |pair: usize| self.addresses.offsets[0].lane_of::<S>(vector, 2 * pair) as usize;
        // SAFETY: as in `corner`.
        unsafe { I32::load_twos(|pair| self.first.wrapping_add(left(pair))) }
    }

    /// Eight bytes from the left texel of each row of an interior vector, in the order of
    /// [`I32::interleave_quads`].
    #[inline(always)]
    pub fn pairs<S: Simd>(&self, vector: usize) -> [[I32<S>; 2]; 2] {
        let ([a, c], [b, d]) = (self.half_of_pairs(vector, 0, self.rows), self.half_of_pairs(vector, 2, self.rows));
        [[a, b], [c, d]]
    }

    /// For two lanes of each quad. The offsets of all 16 lanes at once would not fit the registers.
    #[inline(always)]
    fn half_of_pairs<S: Simd, const ROWS: usize>(
        &self,
        vector: usize,
        first: usize,
        rows: [*const u8; ROWS],
    ) -> [I32<S>; ROWS] {
        let (mut offsets, mut pairs) = ([0; 8], [I32::splat(0); ROWS]);
        for (pair, offset) in offsets.iter_mut().enumerate().take(S::LANES / 2) {
            *offset = self.addresses.offsets[0].lane_of::<S>(vector, pair / 2 * 4 + pair % 2 + first) as usize;
        }
        for (pairs, row) in pairs.iter_mut().zip(rows) {
            // SAFETY: as in `corner`; both rows of an interior vector are in the image.
            *pairs = unsafe { I32::load_twos(|pair| row.wrapping_add(offsets[pair])) };
        }
        pairs
    }

    /// The corners of an interior vector, for a format of up to four bytes.
    #[inline(always)]
    pub fn interior_words<S: Simd>(&self, vector: usize) -> [I32<S>; 4] {
        let [lower, upper] = if self.footprint.row_step == 0 {
            let ([a], [b]) =
                (self.half_of_pairs(vector, 0, [self.rows[0]]), self.half_of_pairs(vector, 2, [self.rows[0]]));
            [[a, b]; 2]
        } else {
            self.pairs::<S>(vector)
        };
        let ([a, b], [c, d], shift) =
            (I32::deinterleave_quads(lower), I32::deinterleave_quads(upper), 8 * self.bytes as i32);
        if self.bytes < 4 { [a, a >> shift, c, c >> shift] } else { [a, b, c, d] }
    }

    /// The corners of one lane of each quad of an interior vector with this many rows. The format is three or four
    /// floats, of 16 bits with `HALVES`, and a quad holds one texel.
    #[inline(always)]
    pub fn float_texels<S: Simd, const HALVES: bool, const ROWS: usize>(
        &self,
        vector: usize,
        lane: usize,
    ) -> [F32<S>; 4] {
        let (mut offsets, mut corners) = ([0; 4], [F32::splat(0.0); 4]);
        for (quad, offset) in offsets.iter_mut().enumerate().take(S::LANES / 4) {
            *offset = self.addresses.offsets[0].lane_of::<S>(vector, 4 * quad + lane) as usize;
        }
        for (row, texels) in corners.as_chunks_mut().0.iter_mut().enumerate() {
            let left = |quad: usize| self.rows[row % ROWS].wrapping_add(offsets[quad]);
            let right = |quad: usize| left(quad).wrapping_add(self.bytes);
            // SAFETY: as in `half_of_pairs`.
            *texels = unsafe {
                if HALVES { F32::load_halves(left) } else { [F32::load_quads(left), F32::load_quads(right)] }
            };
        }
        corners
    }

    /// Copies `BYTES` from each lane's offset to every `STRIDE`th byte of `row`, from byte `skip` on.
    ///
    /// Compiled for baseline instructions, so that the compiler cannot turn it into gathers.
    #[inline(never)]
    fn copy<S: Simd, const BYTES: usize, const STRIDE: usize>(
        &self,
        (base, corner): (*const u8, usize),
        (row, skip): (&Row, usize),
        vectors: Vectors,
    ) {
        const { assert!(BYTES <= STRIDE && STRIDE <= 32) };
        let (offsets, target) = (&self.addresses.offsets[corner], row.0.get().cast::<u8>().wrapping_add(skip % 32));
        for vector in vectors {
            for lane in 0..S::LANES {
                let source = base.wrapping_add(offsets.lane_of::<S>(vector, lane) as usize);
                // SAFETY: the source as in `half_of_pairs`; a row has 32 bytes for each lane, and padding.
                unsafe {
                    target.add((vector * S::LANES % BATCH + lane) * STRIDE).copy_from_nonoverlapping(source, BYTES)
                };
            }
        }
    }

    fn copy_pairs<S: Simd, const TEXEL: usize, const PAIR: usize>(&self, index: usize, row: &Row, interior: Vectors) {
        self.copy::<S, PAIR, PAIR>((self.rows[index], 0), (row, 0), interior);
        self.copy::<S, TEXEL, PAIR>((self.first, 2 * index), (row, 0), self.footprint.edges);
        self.copy::<S, TEXEL, PAIR>((self.first, 2 * index + 1), (row, self.bytes), self.footprint.edges);
    }
}

/// Each lane's texel or pair of texels, one after the other, in 2, 4 or 8 words a lane.
#[repr(C, align(64))]
struct Row(UnsafeCell<[u32; BATCH * 8 + 48]>);

impl Default for Row {
    fn default() -> Self {
        Self(UnsafeCell::new([0; _]))
    }
}

/// Texels of any format, as a plane for each word.
#[derive(Default)]
pub(super) struct Texels {
    row: Row,
    /// Each word of each corner.
    pub words: [[Plane; 4]; 4],
}

impl Texels {
    /// `WORDS` words of each lane of the row, as a vector each.
    #[inline(always)]
    fn transposed<S: Simd, const WORDS: usize>(&self, vector: usize) -> [I32<S>; WORDS] {
        let mut words = [I32::splat(0); WORDS];
        for (index, word) in words.iter_mut().enumerate() {
            let offset = (vector * WORDS + index) * S::LANES % (BATCH * 8);
            // SAFETY: the offset is a whole number of vectors inside the row.
            *word = unsafe { I32::read(self.row.0.get().cast::<u32>().add(offset).cast()) };
        }
        I32::words_of_records(words)
    }

    /// `TEXELS` texels of `EACH` words from each lane's `WORDS`, as the corners from `first` on.
    #[inline(always)]
    fn spread<S: Simd, const WORDS: usize, const EACH: usize, const TEXELS: usize>(
        &self,
        first: usize,
        vectors: Vectors,
    ) {
        for vector in vectors {
            for (index, word) in self.transposed::<S, WORDS>(vector).into_iter().enumerate().take(EACH * TEXELS) {
                self.words[(first + index / EACH) % 4][index % EACH].set_ints(vector, word);
            }
        }
    }

    /// Fills corner 0 with nearest texels.
    #[inline(always)]
    pub fn fetch_single<S: Simd>(&self, fetcher: &Fetcher, vectors: Vectors) {
        match fetcher.bytes {
            ..=4 => {
                for vector in vectors {
                    self.words[0][0].set_ints(vector, fetcher.corner::<S>(0, vector));
                }
            }
            8 => {
                fetcher.copy::<S, 8, 8>((fetcher.first, 0), (&self.row, 0), vectors);
                self.spread::<S, 2, 2, 1>(0, vectors);
            }
            _ => {
                fetcher.copy::<S, 16, 16>((fetcher.first, 0), (&self.row, 0), vectors);
                self.spread::<S, 4, 4, 1>(0, vectors);
            }
        }
    }

    /// Fills all corners of the edge vectors, and of those interior ones that are `wanted`.
    #[inline(always)]
    pub fn fetch_corners<S: Simd>(&self, fetcher: &Fetcher, wanted: Vectors) {
        let (interior, edges) = (Vectors(fetcher.footprint.interior.0 & wanted.0), fetcher.footprint.edges);
        if fetcher.bytes <= 4 {
            for vector in interior {
                for (corner, word) in fetcher.interior_words::<S>(vector).into_iter().enumerate() {
                    self.words[corner][0].set_ints(vector, word);
                }
            }
            for (corner, words) in self.words.iter().enumerate() {
                for vector in edges {
                    words[0].set_ints(vector, fetcher.corner::<S>(corner, vector));
                }
            }
            return;
        }
        let vectors = Vectors(interior.0 | edges.0);
        for row in 0..2 {
            if fetcher.bytes == 8 {
                fetcher.copy_pairs::<S, 8, 16>(row, &self.row, interior);
                self.spread::<S, 4, 2, 2>(2 * row, vectors);
                continue;
            }
            fetcher.copy_pairs::<S, 16, 32>(row, &self.row, interior);
            match fetcher.bytes {
                12 => self.spread::<S, 8, 3, 2>(2 * row, vectors),
                _ => self.spread::<S, 8, 4, 2>(2 * row, vectors),
            }
        }
    }
}
