//! Conversions that only move bytes and fill in constants, such as RGB to BGRA: one `pshufb` for 16 bytes.

use super::Packing;

/// `pshufb` gives zero for an index with this bit.
const NO_BYTE: u8 = 0x80;

#[derive(Debug)]
pub struct Shuffle {
    from_bytes: usize,
    to_bytes: usize,
    /// For as many pixels as fit a vector.
    indices: [u8; 16],
    constants: [u8; 16],
}

impl Shuffle {
    /// Both must be arrays of one element type.
    pub fn new(from: Packing, to: Packing) -> Option<Self> {
        let (from_bytes, to_bytes) = (usize::from(from.bytes), usize::from(to.bytes));
        let mut default_bytes = [0; 16];
        to.encode(&[to.absent()], false, default_bytes.get_mut(..to_bytes)?);

        let mut shuffle = Self { from_bytes, to_bytes, indices: [NO_BYTE; 16], constants: [0; 16] };
        for pixel in 0..shuffle.pixels_in_vector() {
            for (source, destination) in from.channels.iter().zip(&to.channels) {
                for byte in 0..usize::from(destination.bits / 8) {
                    let place = usize::from(destination.offset / 8) + byte;
                    if source.is_present() {
                        shuffle.indices[pixel * to_bytes + place] =
                            (pixel * from_bytes + byte) as u8 + source.offset / 8;
                    } else {
                        shuffle.constants[pixel * to_bytes + place] = default_bytes[place];
                    }
                }
            }
        }
        Some(shuffle)
    }

    pub fn to_bytes(&self) -> usize {
        self.to_bytes
    }

    fn pixels_in_vector(&self) -> usize {
        16 / self.from_bytes.max(self.to_bytes)
    }

    /// The rows hold the same number of pixels.
    pub fn row(&self, source: &[u8], destination: &mut [u8]) {
        let done = self.vectors(source, destination);
        let rest = source[done * self.from_bytes..].chunks_exact(self.from_bytes);
        for (source, destination) in rest.zip(destination[done * self.to_bytes..].chunks_exact_mut(self.to_bytes)) {
            for ((byte, &index), &constant) in destination.iter_mut().zip(&self.indices).zip(&self.constants) {
                *byte = source.get(usize::from(index)).copied().unwrap_or(constant);
            }
        }
    }

    /// Converts while both rows have 16 bytes left, and returns the number of pixels done.
    #[cfg(target_arch = "x86_64")]
    fn vectors(&self, source: &[u8], destination: &mut [u8]) -> usize {
        use std::arch::x86_64::{__m128i, _mm_or_si128, _mm_shuffle_epi8};
        use tepui_lanes::{Isa, Level};

        #[target_feature(enable = "avx2")]
        fn run(shuffle: &Shuffle, source: &[u8], destination: &mut [u8]) -> usize {
            let vector = bytemuck::cast::<[u8; 16], __m128i>;
            let (indices, constants, step) =
                (vector(shuffle.indices), vector(shuffle.constants), shuffle.pixels_in_vector());
            let (from_bytes, to_bytes, mut done) = (shuffle.from_bytes, shuffle.to_bytes, 0);
            while let Some(&input) = source[done * from_bytes..].first_chunk()
                && let Some(output) = destination[done * to_bytes..].first_chunk_mut::<16>()
            {
                *output = bytemuck::cast(_mm_or_si128(_mm_shuffle_epi8(vector(input), indices), constants));
                done += step;
            }
            done
        }

        // SAFETY: every level above the portable one has AVX2.
        if Isa::current().level() == Level::Portable { 0 } else { unsafe { run(self, source, destination) } }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn vectors(&self, _: &[u8], _: &mut [u8]) -> usize {
        0
    }
}
