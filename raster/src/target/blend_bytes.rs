//! Blends 8-bit targets in 16-bit fixed point, correctly rounded, without a branch on the factors.

use tepui_lanes::{I32, Simd};
use tepui_sampler::Swizzle;

use crate::state::Operand;
use crate::target::texels::Texels;
use crate::{Blend, BlendEquation, BlendFactor, BlendFunction};

/// Each byte of a factor is a byte of the source, of the destination or of a constant, perhaps inverted.
#[derive(Debug)]
pub(crate) struct Factor {
    from_source: [i32; 16],
    from_destination: [i32; 16],
    flipped: i32,
}

#[derive(Debug)]
pub(crate) struct Factors {
    source: Factor,
    destination: Factor,
}

#[derive(Debug)]
pub(crate) enum ByteBlend {
    Crossfade,
    Sum(Factors),
    /// The whole source, and the destination by this factor: premultiplied alpha, and light that adds up.
    Onto(Factor),
    /// Of the bytes, with these bits flipped before and after: flipped, it is their maximum.
    Minimum {
        flipped: i32,
    },
}

impl ByteBlend {
    pub fn suits(blend: Blend) -> bool {
        let is_simple = |factor: BlendFactor| !matches!(factor.split().0, Operand::Second(_) | Operand::Saturate);
        let adds =
            |f: &BlendFunction| f.equation == BlendEquation::Add && is_simple(f.source) && is_simple(f.destination);
        [blend.color, blend.alpha].iter().all(adds) || Self::minimum(blend).is_some()
    }

    fn minimum(blend: Blend) -> Option<Self> {
        let flipped = |function: BlendFunction, bits: u32| match function.equation {
            BlendEquation::Min => Some(0),
            BlendEquation::Max => Some(bits as i32),
            BlendEquation::Add | BlendEquation::Subtract | BlendEquation::ReverseSubtract => None,
        };
        Some(Self::Minimum { flipped: flipped(blend.color, 0x00ff_ffff)? | flipped(blend.alpha, 0xff00_0000)? })
    }

    pub fn new(blend: Blend, constant: [f32; 4], texels: &Texels) -> Self {
        let fades = |f: &BlendFunction| {
            (f.source, f.destination) == (BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha)
        };
        if let Some(minimum) = Self::minimum(blend) {
            return minimum;
        }
        if fades(&blend.color) && fades(&blend.alpha) {
            return Self::Crossfade;
        }
        let mut constant = constant.map(|component| (component.clamp(0.0, 1.0) * 255.0 + 0.5) as u8);
        constant.swap(0, usize::from(texels.codecs[0].channel.offset / 8));
        let has_alpha = texels.swizzle[3] == Swizzle::Alpha;
        let destination = Factor::new([blend.color.destination, blend.alpha.destination], constant, has_alpha);
        if [blend.color.source, blend.alpha.source] == [BlendFactor::One; 2] {
            return Self::Onto(destination);
        }
        Self::Sum(Factors {
            source: Factor::new([blend.color.source, blend.alpha.source], constant, has_alpha),
            destination,
        })
    }

    #[inline(always)]
    pub fn apply<S: Simd>(&self, source: I32<S>, destination: I32<S>) -> I32<S> {
        match self {
            Self::Crossfade => crossfade(source, destination),
            Self::Sum(factors) => factors.apply(source, destination),
            Self::Onto(factor) => factor.add_onto(source, destination),
            &Self::Minimum { flipped } => {
                let (a, b) = (source ^ flipped, destination ^ flipped);
                (a.low_bytes().min_u16(b.low_bytes()) | (a.min_u16(b) & !0x00ff_00ff)) ^ flipped
            }
        }
    }
}

impl Factors {
    #[inline(always)]
    pub fn apply<S: Simd>(&self, source: I32<S>, destination: I32<S>) -> I32<S> {
        let (of_source, of_destination) =
            (self.source.of(source, destination), self.destination.of(source, destination));
        let even =
            weigh([source.low_bytes(), of_source.low_bytes(), destination.low_bytes(), of_destination.low_bytes()]);
        let odd =
            weigh([source.high_bytes(), of_source.high_bytes(), destination.high_bytes(), of_destination.high_bytes()]);
        even | (odd << 8)
    }
}

/// The usual blend, by the source's alpha and one minus it, in half the instructions: its factors add up to one, so a
/// single product of bytes cannot overflow.
#[inline(always)]
pub(crate) fn crossfade<S: Simd>(source: I32<S>, destination: I32<S>) -> I32<S> {
    let side_by_side = I32::each_quad([0x0501_0400, 0x0703_0602, 0x0d09_0c08, 0x0f0b_0e0a]);
    let alphas = I32::each_quad([0x0303_0303, 0x0303_0303, 0x0b0b_0b0b, 0x0b0b_0b0b]);
    let (signs, mut parts) = (I32::splat(0x8080_8080_u32 as i32), source.interleave_quads(destination));
    for part in &mut parts {
        let factors = part.shuffle_bytes(alphas) ^ 0xff00_ff00_u32 as i32;
        let sum = factors.weigh_bytes(part.shuffle_bytes(side_by_side) ^ signs) ^ 0x8000_8000_u32 as i32;
        *part = sum.mul_high_u16(I32::splat(0x0101_0101));
    }
    parts[0].narrow_u16(parts[1])
}

/// (a b + c d) / 255, rounded and saturated.
#[inline(always)]
fn weigh<S: Simd>([a, b, c, d]: [I32<S>; 4]) -> I32<S> {
    let sum = a.mul_u16(b).add_u16(I32::splat(0x0080_0080)).add_saturating_u16(c.mul_u16(d));
    sum.mul_high_u16(I32::splat(0x0101_0101)).min_u16(I32::splat(0x00ff_00ff))
}

impl Factor {
    /// `constant` is in the texel's order, with alpha last.
    fn new([color, alpha]: [BlendFactor; 2], constant: [u8; 4], has_alpha: bool) -> Self {
        const NONE: u8 = 0x80;
        let (mut from_source, mut from_destination, mut flipped) = ([NONE; 4], [NONE; 4], [0; 4]);
        for (byte, factor) in [color, color, color, alpha].into_iter().enumerate() {
            let (operand, is_inverted) = factor.split();
            match operand {
                Operand::Source(part) => from_source[byte] = part.of(byte) as u8,
                Operand::Destination(part) if part.of(byte) == 3 && !has_alpha => flipped[byte] = 0xff,
                Operand::Destination(part) => from_destination[byte] = part.of(byte) as u8,
                Operand::Constant(part) => flipped[byte] = constant[part.of(byte)],
                Operand::Zero | Operand::Second(_) | Operand::Saturate => {}
            }
            flipped[byte] ^= if is_inverted { 0xff } else { 0 };
        }
        let for_each_lane =
            |order: [u8; 4]| std::array::from_fn(|lane| i32::from_le_bytes(order) + lane as i32 % 4 * 0x0404_0404);
        Self {
            from_source: for_each_lane(from_source),
            from_destination: for_each_lane(from_destination),
            flipped: i32::from_le_bytes(flipped),
        }
    }

    #[inline(always)]
    pub fn add_onto<S: Simd>(&self, source: I32<S>, destination: I32<S>) -> I32<S> {
        let (factor, half, scale) = (self.of(source, destination), I32::splat(0x0080_0080), I32::splat(0x0101_0101));
        let even = destination.low_bytes().mul_u16(factor.low_bytes()).add_u16(half).mul_high_u16(scale);
        let odd = destination.high_bytes().mul_u16(factor.high_bytes()).add_u16(half).mul_high_u16(scale);
        source.add_saturating_u8(even | (odd << 8))
    }

    #[inline(always)]
    fn of<S: Simd>(&self, source: I32<S>, destination: I32<S>) -> I32<S> {
        (source.shuffle_bytes(I32::from_table(&self.from_source))
            | destination.shuffle_bytes(I32::from_table(&self.from_destination)))
            ^ self.flipped
    }
}
