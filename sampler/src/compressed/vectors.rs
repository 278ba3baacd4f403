//! Decodes S3TC and RGTC with a block in each lane.

use tepui_lanes::{F32, I32, Simd, Staging};

use super::Codec;

/// The widest vector of the largest blocks.
const MOST_BYTES: usize = 16 * 16;

/// Two end values, and a 3-bit choice for each texel among them and what lies between.
#[derive(Clone, Copy)]
struct Ramp<S: Simd> {
    first: F32<S>,
    step: F32<S>,
    steps: I32<S>,
    lowest: i32,
    highest: i32,
    /// Of the first eight texels, and of the rest.
    codes: [I32<S>; 2],
}

impl<S: Simd> Ramp<S> {
    #[inline(always)]
    fn new(low: I32<S>, high: I32<S>, signed: bool) -> Self {
        let (lowest, highest) = if signed { (-127, 127) } else { (0, 255) };
        let (mut first, mut second) = (low & 0xff, low >> 8 & 0xff);
        if signed {
            (first, second) = ((first ^ 0x80) - 0x80, (second ^ 0x80) - 0x80);
        }
        let steps = second.less(first).select(I32::splat(7), I32::splat(5));
        let (first, second) = (first.max(I32::splat(lowest)).to_float(), second.max(I32::splat(lowest)).to_float());
        Self {
            first,
            step: (second - first) / steps.to_float(),
            steps,
            lowest,
            highest,
            codes: [low >> 16 | high << 16, high >> 8],
        }
    }

    /// As a byte. The steps are odd, so no value is near a half.
    #[inline(always)]
    fn value(&self, texel: usize) -> I32<S> {
        let code = self.codes[texel / 8 % 2] >> (3 * (texel % 8) as i32) & 7;
        let taken = code.equal(I32::splat(1)).select(self.steps, (code - 1).max(I32::splat(0)));
        let extreme = code.equal(I32::splat(6)).select(I32::splat(self.lowest), I32::splat(self.highest));
        self.steps.less(code).select(extreme, taken.to_float().fma(self.step, self.first).round_to_int()) & 0xff
    }
}

/// The four colours that two 565 ends give, with red lowest. Halves round up.
#[inline(always)]
fn palette<S: Simd>(ends: I32<S>, always_has_four: bool) -> [I32<S>; 4] {
    let (first, second) = (ends & 0xffff, ends >> 16);
    let has_four = second.less(first) | always_has_four;
    let mut colors = [I32::<S>::splat(0); 4];
    for (shift, max, place) in [(11, 31, 0), (5, 63, 8), (0, 31, 16)] {
        let (a, b) = (first >> shift & max, second >> shift & max);
        let (third, fourth) =
            (has_four.select(a * 4 + b * 2, (a + b) * 3), has_four.select(a * 2 + b * 4, I32::splat(0)));
        for (color, sixths) in colors.iter_mut().zip([a * 6, b * 6, third, fourth]) {
            let byte = sixths.to_float().fma(F32::splat(255.0 / (6 * max) as f32), F32::splat(0.501)).truncate_to_int();
            *color = *color | byte << place;
        }
    }
    let opaque = I32::splat(0xff << 24);
    [colors[0] | opaque, colors[1] | opaque, colors[2] | opaque, colors[3] | has_four.select(opaque, I32::splat(0))]
}

/// The words of a vector of blocks; those of 8 bytes have theirs twice.
#[inline(always)]
fn load<S: Simd>(blocks: &[u8], block_bytes: usize) -> [I32<S>; 4] {
    let (size, mut padded) = (4 * S::LANES, [0; MOST_BYTES]);
    padded[..blocks.len()].copy_from_slice(blocks);
    let (a, b) = (I32::load_bytes(&padded), I32::load_bytes(&padded[size..]));
    if block_bytes == 16 {
        return I32::words_of_records([
            a,
            b,
            I32::load_bytes(&padded[2 * size..]),
            I32::load_bytes(&padded[3 * size..]),
        ]);
    }
    let [low, high] = a.deinterleave(b);
    [low, high, low, high]
}

#[inline(always)]
fn put(words: &[u32], row: &mut [u8], start: usize) {
    let (bytes, rest) = (bytemuck::cast_slice::<u32, u8>(words), &mut row[start..]);
    match rest.get_mut(..bytes.len()) {
        Some(whole) => whole.copy_from_slice(bytes),
        None => rest.copy_from_slice(&bytes[..rest.len()]),
    }
}

#[inline(always)]
pub fn decode_s3tc<S: Simd>(codec: Codec, blocks: &[u8], rows: &mut [&mut [u8]]) {
    let mut staging = Staging::default();
    for (number, blocks) in blocks.chunks(S::LANES * codec.block_bytes()).enumerate() {
        let [low, high, ends, codes] = load::<S>(blocks, codec.block_bytes());
        let (colors, ramp) = (palette(ends, codec.block_bytes() == 16), Ramp::new(low, high, false));
        for (y, row) in rows.iter_mut().enumerate() {
            let mut texels = [I32::<S>::splat(0); 4];
            for (texel, place) in texels.iter_mut().zip(4 * y..) {
                let (is_odd, is_between) = (
                    (codes << (31 - 2 * place as i32)).is_negative(),
                    (codes << (30 - 2 * place as i32)).is_negative(),
                );
                *texel = is_between.select(is_odd.select(colors[3], colors[2]), is_odd.select(colors[1], colors[0]));
                if codec == Codec::Dxt5 {
                    *texel = *texel & 0xff_ffff | ramp.value(place) << 24;
                } else if codec == Codec::Dxt3 {
                    let alpha = (if place < 8 { low } else { high }) >> (4 * (place % 8) as i32) & 15;
                    *texel = *texel & 0xff_ffff | (alpha * 17) << 24;
                }
            }
            staging.set_words(0, texels);
            put(staging.0[..S::LANES].as_flattened(), row, 16 * S::LANES * number);
        }
    }
}

#[inline(always)]
pub fn decode_rgtc<S: Simd>(channels: usize, signed: bool, blocks: &[u8], rows: &mut [&mut [u8]]) {
    for (number, blocks) in blocks.chunks(S::LANES * 8 * channels).enumerate() {
        let [a, b, c, d] = load::<S>(blocks, 8 * channels);
        let ramps = [Ramp::new(a, b, signed), Ramp::new(c, d, signed)];
        for (y, row) in rows.iter_mut().enumerate() {
            let (mut words, mut bytes) = ([I32::<S>::splat(0); 2], [0; 32]);
            for (word, first) in words.iter_mut().zip([0, 4]).take(channels) {
                for byte in 0..4 {
                    let (texel, channel) = if channels == 1 { (byte, 0) } else { ((first + byte) / 2, byte % 2) };
                    *word = *word | ramps[channel].value(4 * y + texel) << (8 * byte as i32);
                }
            }
            if channels == 1 {
                words[0].store(&mut bytes);
            } else {
                let (lows, highs) = (words[0].to_table(), words[1].to_table());
                for (pair, (low, high)) in bytes.as_chunks_mut().0.iter_mut().zip(lows.into_iter().zip(highs)) {
                    *pair = [low as u32, high as u32];
                }
            }
            put(&bytes[..S::LANES * channels], row, 4 * channels * S::LANES * number);
        }
    }
}
