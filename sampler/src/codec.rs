//! One channel of a vector of texels, between its stored bits and the shader's floats or integers.

use crate::{Channel, Encoding, Layout};
use tepui_lanes::{F32, I32, Simd};

/// How one channel is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Codec {
    pub channel: Channel,
    pub encoding: Encoding,
    /// The stored number that means 1.
    unit: f32,
    step: f32,
}

/// sRGB to linear above the straight part, in powers of the byte: within 0.04%, and exact at 255.
const FROM_SRGB: [f32; 6] =
    [8.914_941_6e-4, 1.319_830_3e-4, 7.847_947e-6, 4.216_837_7e-8, -8.297_88e-11, 9.904_027_6e-14];
/// Linear to sRGB, in powers of the fourth root: within 0.03 of an 8-bit step.
const TO_SRGB: [f32; 5] = [-0.065_223_314, 0.200_472_58, 1.112_121_6, -0.324_893_36, 0.077_576_77];

impl Codec {
    pub fn new(channel: Channel, encoding: Encoding) -> Self {
        let unit = if encoding == Encoding::Snorm { channel.max() / 2 } else { channel.max() } as f32;
        Self { channel, encoding, unit, step: 1.0 / unit }
    }

    pub fn of(layout: &Layout, channel: usize) -> Self {
        let is_linear_alpha = layout.encoding == Encoding::Srgb && channel == 3;
        Self::new(layout.channels[channel], if is_linear_alpha { Encoding::Unorm } else { layout.encoding })
    }

    /// The channel's bits within its word.
    pub fn mask(self) -> u32 {
        self.channel.max() << self.channel.shift()
    }

    #[inline(always)]
    fn unsigned<S: Simd>(self, word: I32<S>) -> I32<S> {
        (word >> self.channel.shift()) & self.channel.max() as i32
    }

    #[inline(always)]
    fn signed<S: Simd>(self, word: I32<S>) -> I32<S> {
        let unused = 32 - i32::from(self.channel.bits);
        (word << (unused - self.channel.shift())).shift_right_signed(I32::splat(unused))
    }

    /// From the word of the texel that holds the channel. Integers come back as their bits.
    #[inline(always)]
    pub fn decode<S: Simd>(self, word: I32<S>) -> F32<S> {
        match self.encoding {
            Encoding::Unorm => self.unsigned(word).to_float() * self.step,
            Encoding::Srgb => self.decode_srgb([word])[0],
            Encoding::Snorm => (self.signed(word).to_float() * self.step).max(F32::splat(-1.0)),
            Encoding::Uint => self.unsigned(word).as_floats(),
            Encoding::Sint => self.signed(word).as_floats(),
            Encoding::Float => match self.channel.bits {
                32 => word.as_floats(),
                16 => (word >> self.channel.shift()).half_to_float(),
                bits => (self.unsigned(word) << (15 - i32::from(bits))).half_to_float(),
            },
            Encoding::SharedExponent => {
                self.unsigned(word).to_float() * (((word >> 27) + (127 - 24)) << 23).as_floats()
            }
        }
    }

    #[inline(always)]
    pub(crate) fn decode_all<S: Simd, const COUNT: usize>(self, words: [I32<S>; COUNT]) -> [F32<S>; COUNT] {
        if self.encoding == Encoding::Srgb {
            return self.decode_srgb(words);
        }
        let mut values = [F32::splat(0.0); COUNT];
        for (value, word) in values.iter_mut().zip(words) {
            *value = self.decode(word);
        }
        values
    }

    /// Four corners in step take 5% off an sRGB frame, since their chains of operations overlap.
    #[inline(always)]
    fn decode_srgb<S: Simd, const COUNT: usize>(self, words: [I32<S>; COUNT]) -> [F32<S>; COUNT] {
        let byte = I32::each_quad([0, 4, 8, 12]) + (self.channel.shift() / 8 + 0x8080_8000_u32 as i32);
        let (mut encoded, mut sums) = ([F32::splat(0.0); COUNT], [F32::splat(FROM_SRGB[5]); COUNT]);
        for (encoded, word) in encoded.iter_mut().zip(words) {
            *encoded = word.shuffle_bytes(byte).to_float();
        }
        for power in (0..5).rev() {
            for (sum, encoded) in sums.iter_mut().zip(encoded) {
                *sum = sum.fma(encoded, F32::splat(FROM_SRGB[power]));
            }
        }
        for (sum, encoded) in sums.iter_mut().zip(encoded) {
            // Positive floats compare like their bits, which leaves the multipliers free.
            let is_dark = encoded.bits().less(F32::splat(10.5).bits());
            *sum = is_dark.select_floats(encoded * (1.0 / 255.0 / 12.92), *sum);
        }
        sums
    }

    /// To the channel's place in its word, clamped to its range. Shared exponents cannot be drawn to, and give zero.
    #[inline(always)]
    pub fn encode<S: Simd>(self, value: F32<S>) -> I32<S> {
        let max = self.channel.max() as i32;
        let field = match self.encoding {
            Encoding::Unorm => (value.clamp(0.0, 1.0) * self.unit).round_to_int(),
            Encoding::Srgb => {
                let linear = value.clamp(0.0, 1.0);
                let is_dark = linear.less(F32::splat(0.003_130_8));
                (is_dark.select_floats(linear * 12.92, polynomial(linear.sqrt().sqrt(), &TO_SRGB)) * self.unit)
                    .round_to_int()
            }
            Encoding::Snorm => (value.clamp(-1.0, 1.0) * self.unit).round_to_int() & max,
            Encoding::Uint => value.bits().min_unsigned(I32::splat(max)),
            Encoding::Sint => {
                let largest = (self.channel.max() / 2) as i32;
                value.bits().clamp(!largest, largest) & max
            }
            Encoding::Float => self.encode_float(value),
            Encoding::SharedExponent => I32::splat(0),
        };
        field << self.channel.shift()
    }

    /// As [`Codec::encode`], for a colour that is drawn: small floats round towards zero and stay finite. GL leaves the
    /// rounding open, but programs that were tuned on llvmpipe, such as VTK's ambient occlusion, rely on this one.
    #[inline(always)]
    pub fn encode_drawn<S: Simd>(self, value: F32<S>) -> I32<S> {
        let field = match (self.encoding, self.channel.bits) {
            (Encoding::Float, 16) => with_one_nan(value).truncate_to_half(),
            (Encoding::Float, bits @ ..16) => {
                (F32::splat(0.0).max(with_one_nan(value)).truncate_to_half() & 0x7fff) >> (15 - i32::from(bits))
            }
            _ => return self.encode(value),
        };
        field << self.channel.shift()
    }

    #[inline(always)]
    fn encode_float<S: Simd>(self, value: F32<S>) -> I32<S> {
        let value = with_one_nan(value);
        match self.channel.bits {
            32 => value.bits(),
            16 => value.to_half(),
            bits => {
                let dropped = 15 - i32::from(bits);
                let half = (F32::splat(0.0).max(value)).to_half() & 0x7fff;
                let finite = ((half + (1 << (dropped - 1))) >> dropped).min(I32::splat(0x7bff >> dropped));
                value.less(F32::splat(f32::INFINITY)).select(finite, half >> dropped)
            }
        }
    }
}

/// Which NaN an operation gives depends on the processor, so all are stored as one.
#[inline(always)]
fn with_one_nan<S: Simd>(value: F32<S>) -> F32<S> {
    value.equal(value).select_floats(value, F32::splat(f32::NAN))
}

#[inline(always)]
fn polynomial<S: Simd, const TERMS: usize>(x: F32<S>, coefficients: &[f32; TERMS]) -> F32<S> {
    let mut sum = F32::splat(coefficients[TERMS - 1]);
    for index in (0..TERMS - 1).rev() {
        sum = sum.fma(x, F32::splat(coefficients[index]));
    }
    sum
}
