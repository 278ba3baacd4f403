//! Single numbers to and from their stored forms (OpenGL 4.6, sections 2.3.4, 2.3.5 and 8.5.2).

use std::sync::LazyLock;

/// Adding this leaves a small float's nearest integer in the low bits, which vectorises where a cast does not.
const ROUNDER: f32 = 8_388_608.0;

/// NaN becomes the lower bound.
#[inline(always)]
pub fn held(value: f32, low: f32, high: f32) -> f32 {
    let above = if value > low { value } else { low };
    if above < high { above } else { high }
}

/// For fields of up to 16 bits.
#[inline(always)]
pub fn to_narrow_unorm(value: f32, max: f32) -> u32 {
    (held(value, 0.0, 1.0) * max + ROUNDER).to_bits() & 0xffff
}

#[inline(always)]
pub fn to_wide_unorm(value: f32, max: u32) -> u32 {
    (f64::from(held(value, 0.0, 1.0)) * f64::from(max) + (1_u64 << 52) as f64).to_bits() as u32
}

#[inline(always)]
pub fn from_wide_unorm(field: u32, max: u32) -> f32 {
    (f64::from(field) / f64::from(max)) as f32
}

#[inline(always)]
pub fn to_snorm(value: f32, max: u32) -> u32 {
    let scaled = if value.is_nan() { 0.0 } else { f64::from(held(value, -1.0, 1.0)) * f64::from(max) };
    ((scaled + 0.5_f64.copysign(scaled)).trunc() + (3_u64 << 51) as f64).to_bits() as u32
}

/// An 11-bit or 10-bit float is a half without its sign and last bits. `half` is the value, held to the finite halves
/// that are not negative.
#[inline(always)]
pub fn to_small_float(value: f32, half: u32, bits: u8) -> u32 {
    let dropped = 15 - u32::from(bits);
    let infinity = 0x7c00 >> dropped;
    let finite = ((half + (1 << (dropped - 1))) >> dropped).min(infinity - 1);
    if value < f32::INFINITY { finite } else { infinity | u32::from(value.is_nan()) }
}

fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) as u32) << 23)
}

#[inline(always)]
pub fn from_shared_exponent(word: u32, channel: usize) -> f32 {
    (word >> (9 * channel) & 0x1ff) as i32 as f32 * power_of_two((word >> 27) as i32 - 24)
}

pub fn to_shared_exponent(color: [f32; 3]) -> u32 {
    let color = color.map(|value| held(value, 0.0, 65408.0));
    let largest = color[0].max(color[1]).max(color[2]);
    let mantissa = |value: f32, exponent: i32| (f64::from(value * power_of_two(24 - exponent)) + 0.5) as u32;
    let mut exponent = ((largest.to_bits() >> 23) as i32 - 127).max(-16) + 16;
    exponent += i32::from(mantissa(largest, exponent) == 512);
    let [red, green, blue] = color.map(|value| mantissa(value, exponent));
    red | green << 9 | blue << 18 | (exponent as u32) << 27
}

fn srgb_curve(encoded: f64) -> f32 {
    (if encoded <= 0.04045 { encoded / 12.92 } else { libm::pow((encoded + 0.055) / 1.055, 2.4) }) as f32
}

const SRGB_BUCKETS: usize = 4096;

pub struct SrgbTables {
    linear: [f32; 256],
    /// The linear value from which a byte rounds up to the next.
    upper_edges: [f32; 256],
    /// The byte at the start of each bucket. A bucket is narrower than any byte's range.
    first_bytes: [u8; SRGB_BUCKETS + 1],
}

pub static SRGB: LazyLock<SrgbTables> = LazyLock::new(|| {
    let upper_edges: [f32; 256] = std::array::from_fn(|byte| srgb_curve((byte as f64 + 0.5) / 255.0));
    SrgbTables {
        linear: std::array::from_fn(|byte| srgb_curve(byte as f64 / 255.0)),
        first_bytes: std::array::from_fn(|n| {
            upper_edges.partition_point(|&edge| edge <= n as f32 / SRGB_BUCKETS as f32) as u8
        }),
        upper_edges,
    }
});

impl SrgbTables {
    #[inline]
    pub fn decode(&self, byte: u32) -> f32 {
        self.linear[byte as usize & 0xff]
    }

    #[inline]
    pub fn encode(&self, value: f32) -> u32 {
        let value = held(value, 0.0, 1.0);
        let byte = self.first_bytes[(value * SRGB_BUCKETS as f32) as usize];
        u32::from(byte) + u32::from(value >= self.upper_edges[usize::from(byte)])
    }
}
