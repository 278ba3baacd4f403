//! The meaning, on one lane, of each operation on which processors disagree.

/// `b` when either is NaN.
#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// `b` when either is NaN.
#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Rounds towards zero; NaN and values out of range give `i32::MIN`.
#[inline(always)]
pub fn truncate_to_int(a: f32) -> i32 {
    if a.abs() < 2_147_483_648.0 { a as i32 } else { i32::MIN }
}

/// Rounds to the nearest whole number, and halves to the even one.
#[inline(always)]
pub fn round_even(a: f32) -> f32 {
    const NO_FRACTION: f32 = 8_388_608.0;
    if a.abs() < NO_FRACTION { (a.abs() + NO_FRACTION - NO_FRACTION).copysign(a) } else { a }
}

#[inline(always)]
pub fn floor(a: f32) -> f32 {
    let nearest = round_even(a);
    if nearest > a { nearest - 1.0 } else { nearest }
}

/// `a * b + c`, rounded once.
#[inline(always)]
pub fn fma(a: f32, b: f32, c: f32) -> f32 {
    if cfg!(target_arch = "aarch64") {
        return a.mul_add(b, c);
    }
    // The product is exact in 64 bits. Rounding the sum to odd keeps the second rounding from doing harm.
    let (product, c) = (f64::from(a) * f64::from(b), f64::from(c));
    let sum = product + c;
    let c_part = sum - product;
    let error = (product - (sum - c_part)) + (c - c_part);
    let inexact = u64::from(error.abs() > 0.0);
    let rounded_away = (sum.to_bits() ^ error.to_bits()) >> 63 & inexact;
    f64::from_bits((sum.to_bits() - rounded_away) | inexact) as f32
}

/// The float in the low 16 bits.
#[inline(always)]
pub fn from_half(bits: u32) -> f32 {
    half::f16::from_bits(bits as u16).to_f32_const()
}

#[inline(always)]
pub fn to_half(a: f32) -> u32 {
    half::f16::from_f32_const(a).to_bits().into()
}

#[inline(always)]
pub fn truncate_to_half(a: f32) -> u32 {
    let nearest = to_half(a);
    nearest - u32::from(from_half(nearest).abs() > a.abs())
}
