//! Exponentials and trigonometry as polynomials, so that they are the same bits on every machine.
//!
//! The coefficients are least-squares fits at Chebyshev nodes, lowest power first. Each function is within about
//! 4e-7 of the truth, relative for `exp2` and absolute for the others.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E, PI};

use super::Builder;
use crate::ir::{Op, Value};

/// 2^x on 0..1.
const EXP2: [f32; 6] = [1.0, 0.693_147_6, 0.240_206_87, 0.055_658_665, 0.009_196_802, 0.001_789_665];
/// log2(1 + x) / x, for 1 + x within a factor of sqrt 2 from 1.
const LOG2: [f32; 8] =
    [1.442_694_9, -0.721_352_76, 0.480_924_04, -0.360_241_98, 0.287_075_6, -0.248_821_81, 0.234_209_85, -0.146_203_53];
/// sin(x) / x in powers of x^2, up to a right angle.
const SIN: [f32; 5] = [1.0, -0.166_666_66, 0.008_333_242_5, -0.000_198_227_62, 2.634_815_5e-6];
/// atan(x) / x in powers of x^2, on 0..1.
const ATAN: [f32; 9] = [
    1.0,
    -0.333_333_25,
    0.199_988_1,
    -0.142_590_37,
    0.108_774_08,
    -0.080_422_95,
    0.049_384_937,
    -0.020_364_47,
    0.003_962_159,
];
/// What `PI` lacks of pi.
const PI_REST: f32 = -8.742_278e-8;

impl Builder {
    fn polynomial(&mut self, x: Value, coefficients: &[f32]) -> Value {
        coefficients.iter().rev().fold(Self::ZERO, |sum, &coefficient| {
            let coefficient = self.float(coefficient);
            self.fma(sum, x, coefficient)
        })
    }

    pub fn exp2(&mut self, x: Value) -> Value {
        // The limits go first, so that NaN passes.
        let (low, high) = (self.float(-127.0), self.float(128.0));
        let x = self.max(low, x);
        let x = self.min(high, x);
        let whole = self.floor(x);
        let fraction = self.sub(x, whole);
        let exponent = self.op1(Op::FloatToInt, whole);
        let exponent = self.with_bits(Op::IntAdd, exponent, 127);
        let scale = self.with_bits(Op::ShiftLeft, exponent, 23);
        let mantissa = self.polynomial(fraction, &EXP2);
        self.mul(mantissa, scale)
    }

    /// For positive, finite `x`.
    fn plain_log2(&mut self, x: Value) -> Value {
        let centred = self.with_bits(Op::IntSub, x, FRAC_1_SQRT_2.to_bits());
        let exponent = self.with_bits(Op::ShiftRightSigned, centred, 23);
        let exponent_bits = self.with_bits(Op::And, centred, 0xff80_0000);
        let mantissa = self.op2(Op::IntSub, x, exponent_bits);
        let excess = self.sub(mantissa, Self::ONE);
        let (slope, whole) = (self.polynomial(excess, &LOG2), self.op1(Op::IntToFloat, exponent));
        self.fma(slope, excess, whole)
    }

    pub fn log2(&mut self, x: Value) -> Value {
        let (infinity, minus_infinity) = (self.float(f32::INFINITY), self.float(f32::NEG_INFINITY));
        let (plain, is_infinite) = (self.plain_log2(x), self.equal(x, infinity));
        let (is_zero, is_defined) = (self.equal(x, Self::ZERO), self.less_equal(Self::ZERO, x));
        let result = self.select(is_infinite, infinity, plain);
        let result = self.select(is_zero, minus_infinity, result);
        let not_a_number = self.float(f32::NAN);
        self.select(is_defined, result, not_a_number)
    }

    pub fn exp(&mut self, x: Value) -> Value {
        let power = self.with_float(Op::Mul, x, LOG2_E);
        self.exp2(power)
    }

    pub fn log(&mut self, x: Value) -> Value {
        let log2 = self.log2(x);
        self.with_float(Op::Mul, log2, LN_2)
    }

    /// A base that is not positive counts as zero, and 0^0 is 1; a small whole constant exponent just multiplies.
    pub fn pow(&mut self, base: Value, exponent: Value) -> Value {
        match self.constant_of(exponent).map(f32::from_bits) {
            Some(0.5) => return self.sqrt(base),
            Some(power @ 0.0..=64.0) if power == power as u32 as f32 => return self.whole_power(base, power as u32),
            _ => {}
        }
        let (is_positive, plain, log_of_zero) =
            (self.less(Self::ZERO, base), self.plain_log2(base), self.float(f32::MIN));
        let log2 = self.select(is_positive, plain, log_of_zero);
        let power = self.mul(log2, exponent);
        self.exp2(power)
    }

    fn whole_power(&mut self, base: Value, power: u32) -> Value {
        if power == 0 {
            return Self::ONE;
        }
        let root = self.whole_power(base, power / 2);
        let square = self.mul(root, root);
        if power % 2 == 1 { self.mul(square, base) } else { square }
    }

    /// The sine of `x` less `half_turns` times pi, negated where `parity` is odd. What is left is small near each
    /// zero, so the result is as accurate there, relatively, as anywhere.
    fn reduced_sine(&mut self, x: Value, half_turns: Value, parity: Value) -> Value {
        let (pi, rest) = (self.float(-PI), self.float(-PI_REST));
        let angle = self.fma(half_turns, pi, x);
        let angle = self.fma(half_turns, rest, angle);
        let square = self.mul(angle, angle);
        let ratio = self.polynomial(square, &SIN);
        let sine = self.mul(ratio, angle);
        // A huge `x` can leave any angle at all. The limits go first, so that NaN passes.
        let (low, parity) = (self.float(-1.0), self.op1(Op::FloatToInt, parity));
        let (sine, sign) = (self.max(low, sine), self.with_bits(Op::ShiftLeft, parity, 31));
        let sine = self.min(Self::ONE, sine);
        self.xor(sine, sign)
    }

    pub fn sin(&mut self, x: Value) -> Value {
        let half_turns = self.with_float(Op::Mul, x, FRAC_1_PI);
        let whole = self.op1(Op::RoundEven, half_turns);
        self.reduced_sine(x, whole, whole)
    }

    pub fn cos(&mut self, x: Value) -> Value {
        let (scale, half) = (self.float(FRAC_1_PI), self.float(0.5));
        let half_turns = self.fma(x, scale, half);
        let whole = self.op1(Op::RoundEven, half_turns);
        let to_nearest_zero = self.sub(whole, half);
        self.reduced_sine(x, to_nearest_zero, whole)
    }

    pub fn tan(&mut self, x: Value) -> Value {
        let (sine, cosine) = (self.sin(x), self.cos(x));
        self.div(sine, cosine)
    }

    pub fn atan(&mut self, x: Value) -> Value {
        self.atan2(x, Self::ONE)
    }

    pub fn atan2(&mut self, y: Value, x: Value) -> Value {
        let (rise, run) = (self.abs(y), self.abs(x));
        let (short, long) = (self.min(rise, run), self.max(rise, run));
        let long = self.with_float(Op::Max, long, f32::MIN_POSITIVE);
        let slope = self.div(short, long);
        // Two infinities make NaN, and a diagonal.
        let slope = self.min(slope, Self::ONE);
        let square = self.mul(slope, slope);
        let ratio = self.polynomial(square, &ATAN);
        let mut angle = self.mul(ratio, slope);
        for (mirror, applies) in [(FRAC_PI_2, self.less(run, rise)), (PI, self.less(x, Self::ZERO))] {
            let mirror = self.float(mirror);
            let mirrored = self.sub(mirror, angle);
            angle = self.select(applies, mirrored, angle);
        }
        self.with_sign_of(angle, y)
    }

    /// sqrt(1 - x^2).
    fn other_leg(&mut self, x: Value) -> Value {
        let negated = self.neg(x);
        let square = self.fma(negated, x, Self::ONE);
        let square = self.max(square, Self::ZERO);
        self.sqrt(square)
    }

    pub fn asin(&mut self, x: Value) -> Value {
        let cosine = self.other_leg(x);
        self.atan2(x, cosine)
    }

    pub fn acos(&mut self, x: Value) -> Value {
        let sine = self.other_leg(x);
        self.atan2(sine, x)
    }
}
