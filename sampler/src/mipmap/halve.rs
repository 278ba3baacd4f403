//! The usual case, in which every new texel is the mean of 2x2.

use crate::{Codec, Encoding, Format};
use tepui_lanes::{F32, I32, Isa, Simd, dispatch};

/// The widest vector of the widest pairs of texels, in bytes.
const MOST_BYTES: usize = 16 * 32;

pub(super) fn has_kernel(format: Format) -> bool {
    let layout = format.layout();
    let decodes = !layout.has_depth && !layout.is_integer() && layout.encoding != Encoding::SharedExponent;
    decodes && (holds_bytes(format) || matches!(layout.bytes, 2 | 4 | 8 | 16))
}

fn holds_bytes(format: Format) -> bool {
    format.layout().encoding == Encoding::Unorm && format.layout().channels[0].bits == 8
}

pub(super) fn row(format: Format, rows: [&[u8]; 2], destination: &mut [u8]) {
    dispatch!(Isa::current(), S => match (holds_bytes(format), format.bytes()) {
        (true, 1) => halve::<1>(rows, destination),
        (true, 2) => halve::<2>(rows, destination),
        (true, _) => halve_words(rows, destination),
        (_, 2) => halve_channels::<S, 1>(format, rows, destination),
        (_, 4) => halve_channels::<S, 2>(format, rows, destination),
        (_, 8) => halve_channels::<S, 4>(format, rows, destination),
        _ => halve_channels::<S, 8>(format, rows, destination),
    });
}

/// As floats, for a format in which two texels make `WORDS` words.
#[inline(always)]
fn halve_channels<S: Simd, const WORDS: usize>(format: Format, rows: [&[u8]; 2], destination: &mut [u8]) {
    let (codecs, bytes) = ([0, 1, 2, 3].map(|channel| Codec::of(format.layout(), channel)), 2 * WORDS);
    let (mut padded, mut records) = ([0; MOST_BYTES], [0; MOST_BYTES]);
    for (start, means) in (0..).step_by(2 * bytes * S::LANES).zip(destination.chunks_mut(bytes * S::LANES)) {
        let mut pairs = [[I32::<S>::splat(0); WORDS]; 2];
        for (pair, row) in pairs.iter_mut().zip(rows) {
            let mut source = &row[start..][..2 * means.len()];
            if means.len() < bytes * S::LANES {
                padded[..source.len()].copy_from_slice(source);
                source = &padded;
            }
            for (index, word) in pair.iter_mut().enumerate() {
                *word = I32::load_bytes(&source[4 * S::LANES * index..]);
            }
            *pair = I32::words_of_records(*pair);
        }
        let mut words = [I32::<S>::splat(0); 4];
        for codec in codecs.iter().filter(|codec| codec.channel.is_present()) {
            let (word, half, mut rows) =
                (codec.channel.word() % WORDS.div_ceil(2), F32::splat(0.5), [F32::splat(0.0); 2]);
            for (mean, pair) in rows.iter_mut().zip(&pairs) {
                let right = if WORDS == 1 { pair[0] >> 16 } else { pair[word + WORDS / 2] };
                *mean = codec.decode(pair[word]).fma(half, codec.decode(right) * half);
            }
            words[word] = words[word] | codec.encode(rows[0].fma(half, rows[1] * half));
        }
        for (index, word) in words.into_iter().enumerate().take(WORDS.div_ceil(2)) {
            for (record, word) in records.chunks_exact_mut(bytes).zip(&word.to_table()[..S::LANES]) {
                record[4 * index..][..bytes.min(4)].copy_from_slice(&word.to_le_bytes()[..bytes.min(4)]);
            }
        }
        means.copy_from_slice(&records[..means.len()]);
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
