//! Makes a mipmap level from the one above: a linear filter at each new texel's centre, in linear light.

use crate::convert::{Packing, Texel, mix};
use crate::{Encoding, Image, Size};
use tepui_lanes::Isa;

/// The two texels that a new one lies between, and the weight of the second.
#[derive(Clone, Copy)]
struct Tap(u32, u32, f32);

/// An axis that keeps its length, such as an array's, is copied. Border texels come from border texels.
fn taps(from: u32, to: u32, border: u32) -> Vec<Tap> {
    let tap = |index: u32| match index {
        _ if from == to || index < border => Tap(index, index, 0.0),
        _ if index >= to - border => Tap(from - 1, from - 1, 0.0),
        _ => {
            let (inner_from, inner_to) = (u64::from(from - 2 * border), u64::from(to - 2 * border));
            // The centre, in units of half a new texel's share of an old one.
            let position = (2 * u64::from(index - border) + 1) * inner_from - inner_to;
            let first = (position / (2 * inner_to)) as u32 + border;
            Tap(first, (first + 1).min(from - border - 1), (position % (2 * inner_to)) as f32 / (2 * inner_to) as f32)
        }
    };
    (0..to).map(tap).collect()
}

pub struct Downsampler<'a> {
    source: &'a Image,
    bytes: &'a [u8],
    packing: Packing,
    taps: [Vec<Tap>; 3],
    /// Every new texel is the mean of 2x2 texels of bytes.
    halves_bytes: bool,
}

impl<'a> Downsampler<'a> {
    /// `bytes` is the memory of `source`.
    pub fn new(source: &'a Image, bytes: &'a [u8], to: Size, border: u32) -> Self {
        let (from, packing) = (source.size(), Packing::of(source.format()));
        let taps = [
            taps(from.width, to.width, border),
            taps(from.height, to.height, border),
            taps(from.layers, to.layers, border),
        ];
        let halves = border == 0 && (from.width, from.height, from.layers) == (2 * to.width, 2 * to.height, to.layers);
        let halves_bytes = halves && packing.encoding == Encoding::Unorm && packing.channels[0].bits == 8;
        Self { source, bytes, packing, taps, halves_bytes }
    }

    fn source_row(&self, y: u32, layer: u32) -> &'a [u8] {
        &self.bytes[self.source.row(y, layer, 0)]
    }

    pub fn row(&self, y: u32, layer: u32, destination: &mut [u8]) {
        let (Tap(y0, y1, y_weight), Tap(z0, z1, z_weight)) = (self.taps[1][y as usize], self.taps[2][layer as usize]);
        if self.halves_bytes {
            let rows = [self.source_row(y0, z0), self.source_row(y1, z0)];
            return Isa::current().run(
                #[inline(always)]
                || match self.packing.bytes {
                    1 => halve::<1>(rows, destination),
                    2 => halve::<2>(rows, destination),
                    _ => halve_words(rows, destination),
                },
            );
        }
        let decoded = |y, z| {
            let mut texels: Vec<Texel> = vec![[0; 4]; self.source.size().width as usize];
            self.packing.decode(self.source_row(y, z), &mut texels);
            texels
        };
        let slice = |z| {
            let mut texels = decoded(y0, z);
            if y_weight != 0.0 {
                mix(&mut texels, &decoded(y1, z), y_weight);
            }
            texels
        };
        let mut wide = slice(z0);
        if z_weight != 0.0 {
            mix(&mut wide, &slice(z1), z_weight);
        }
        let narrow = self.taps[0].iter().map(|&Tap(x0, x1, weight)| {
            let mut texel = [wide[x0 as usize]];
            mix(&mut texel, &[wide[x1 as usize]], weight);
            texel[0]
        });
        self.packing.encode(&narrow.collect::<Vec<_>>(), false, destination);
    }
}

#[inline(always)]
fn halve<const BYTES: usize>([lower, upper]: [&[u8]; 2], destination: &mut [u8]) {
    let pairs = lower.chunks_exact(2 * BYTES).zip(upper.chunks_exact(2 * BYTES));
    for ((lower, upper), mean) in pairs.zip(destination.chunks_exact_mut(BYTES)) {
        for byte in 0..BYTES {
            let sum: u16 =
                [lower[byte], lower[byte + BYTES], upper[byte], upper[byte + BYTES]].map(u16::from).iter().sum();
            mean[byte] = ((sum + 2) / 4) as u8;
        }
    }
}

/// Sums the even and the odd bytes of a texel in 16-bit fields of one word.
#[inline(always)]
fn halve_words([lower, upper]: [&[u8]; 2], destination: &mut [u8]) {
    const EVEN: u64 = 0x00ff_00ff_00ff_00ff;
    let pairs = lower.as_chunks::<8>().0.iter().zip(upper.as_chunks::<8>().0);
    for ((&lower, &upper), mean) in pairs.zip(destination.as_chunks_mut::<4>().0) {
        let (lower, upper) = (u64::from_le_bytes(lower), u64::from_le_bytes(upper));
        let mean_of = |shift: u32| {
            let columns = (lower >> shift & EVEN) + (upper >> shift & EVEN);
            ((columns as u32 + (columns >> 32) as u32 + 0x0002_0002) >> 2 & EVEN as u32) << shift
        };
        *mean = (mean_of(0) | mean_of(8)).to_le_bytes();
    }
}
