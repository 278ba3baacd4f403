//! Arithmetic that front ends share, in terms of the IR's few operations.

use tepui_sampler::Comparison;

use super::Builder;
use crate::ir::{Op, Value};

macro_rules! binary {
    ($($name:ident = $op:ident),*) => {$(
        pub fn $name(&mut self, a: Value, b: Value) -> Value {
            self.op2(Op::$op, a, b)
        }
    )*};
}

impl Builder {
    binary!(sub = Sub, mul = Mul, min = Min, max = Max, less = Less, less_equal = LessEqual, equal = Equal);
    binary!(and = And, or = Or, xor = Xor);

    /// `a` with a constant as the second operand.
    pub fn with_bits(&mut self, op: Op, a: Value, bits: u32) -> Value {
        let constant = self.constant(bits);
        self.op2(op, a, constant)
    }

    pub fn with_float(&mut self, op: Op, a: Value, constant: f32) -> Value {
        self.with_bits(op, a, constant.to_bits())
    }

    /// Fuses with a product, however often that is used, so that equal expressions always give equal results.
    pub fn add(&mut self, a: Value, b: Value) -> Value {
        for (product, term) in [(b, a), (a, b)] {
            if let Some([x, y, _]) = self.operands_of(product, Op::Mul).filter(|_| !self.is_fixed(product)) {
                return self.fma(x, y, term);
            }
        }
        self.op2(Op::Add, a, b)
    }

    pub fn div(&mut self, a: Value, b: Value) -> Value {
        match self.constant_of(b).map(f32::from_bits) {
            Some(divisor) if divisor.is_normal() && divisor.to_bits() << 9 == 0 && divisor.recip().is_normal() => {
                self.with_float(Op::Mul, a, divisor.recip())
            }
            _ => self.op2(Op::Div, a, b),
        }
    }

    pub fn fma(&mut self, a: Value, b: Value, c: Value) -> Value {
        self.op(Op::Fma, [a, b, c])
    }

    pub fn select(&mut self, mask: Value, set: Value, clear: Value) -> Value {
        self.op(Op::Select, [mask, set, clear])
    }

    pub fn not(&mut self, a: Value) -> Value {
        self.xor(a, Self::TRUE)
    }

    pub fn neg(&mut self, a: Value) -> Value {
        self.with_bits(Op::Xor, a, 1 << 31)
    }

    pub fn abs(&mut self, a: Value) -> Value {
        self.with_bits(Op::And, a, u32::MAX >> 1)
    }

    /// The magnitude of `magnitude`, which must not be negative, with the sign of `sign`.
    pub fn with_sign_of(&mut self, magnitude: Value, sign: Value) -> Value {
        let sign = self.with_bits(Op::And, sign, 1 << 31);
        self.or(magnitude, sign)
    }

    pub fn sqrt(&mut self, a: Value) -> Value {
        self.op1(Op::Sqrt, a)
    }

    pub fn reciprocal(&mut self, a: Value) -> Value {
        self.op2(Op::Div, Self::ONE, a)
    }

    pub fn inverse_sqrt(&mut self, a: Value) -> Value {
        let root = self.sqrt(a);
        self.reciprocal(root)
    }

    pub fn floor(&mut self, a: Value) -> Value {
        self.op1(Op::Floor, a)
    }

    pub fn ceil(&mut self, a: Value) -> Value {
        let negated = self.neg(a);
        let floor = self.floor(negated);
        self.neg(floor)
    }

    pub fn trunc(&mut self, a: Value) -> Value {
        let magnitude = self.abs(a);
        let floor = self.floor(magnitude);
        self.with_sign_of(floor, a)
    }

    pub fn fract(&mut self, a: Value) -> Value {
        let floor = self.floor(a);
        self.sub(a, floor)
    }

    /// NaN becomes `low`.
    pub fn clamp(&mut self, a: Value, low: Value, high: Value) -> Value {
        let is_clamped = self.operands_of(a, Op::Min).is_some_and(|[raised, limit, _]| {
            limit == high && self.operands_of(raised, Op::Max).is_some_and(|inner| inner[1] == low)
        });
        if is_clamped {
            return a;
        }
        let raised = self.max(a, low);
        self.min(raised, high)
    }

    /// Clamps to 0..1.
    pub fn saturate(&mut self, a: Value) -> Value {
        self.clamp(a, Self::ZERO, Self::ONE)
    }

    /// Exactly `a` at 0 and `b` at 1.
    pub fn mix(&mut self, a: Value, b: Value, weight: Value) -> Value {
        let rest = self.sub(Self::ONE, weight);
        let part = self.mul(a, rest);
        self.fma(b, weight, part)
    }

    /// Summed in order. Every front end transforms positions with this, so that they agree to the bit.
    pub fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        a.iter().zip(b).fold(Self::ZERO, |sum, (&a, &b)| self.fma(a, b, sum))
    }

    /// `a` is on the left.
    pub fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        match comparison {
            Comparison::Never => Self::FALSE,
            Comparison::Less => self.less(a, b),
            Comparison::Equal => self.equal(a, b),
            Comparison::LessEqual => self.less_equal(a, b),
            Comparison::Greater => self.less(b, a),
            Comparison::GreaterEqual => self.less_equal(b, a),
            Comparison::Always => Self::TRUE,
            Comparison::NotEqual => {
                let equal = self.equal(a, b);
                self.not(equal)
            }
        }
    }

    pub fn uint_less(&mut self, a: Value, b: Value) -> Value {
        let (a, b) = (self.neg(a), self.neg(b));
        self.op2(Op::IntLess, a, b)
    }

    /// What `divide`, `IntDiv` or `UintDiv`, leaves over.
    pub fn remainder(&mut self, divide: Op, a: Value, b: Value) -> Value {
        let quotient = self.op2(divide, a, b);
        let multiple = self.op2(Op::IntMul, quotient, b);
        self.op2(Op::IntSub, a, multiple)
    }

    pub fn uint_to_float(&mut self, a: Value) -> Value {
        let (high, low) = (self.with_bits(Op::ShiftRight, a, 16), self.with_bits(Op::And, a, 0xffff));
        let (high, low) = (self.op1(Op::IntToFloat, high), self.op1(Op::IntToFloat, low));
        let scale = self.float(65536.0);
        self.fma(high, scale, low)
    }

    /// A negative value wraps, as it does through `int`. A large one saturates: 4294967295.0 is 2^32 as a float.
    pub fn float_to_uint(&mut self, a: Value) -> Value {
        let top_bit = self.float(2_147_483_648.0);
        let (is_small, rest) = (self.less(a, top_bit), self.sub(a, top_bit));
        let (small, rest) = (self.op1(Op::FloatToInt, a), self.op1(Op::FloatToInt, rest));
        let large = self.with_bits(Op::Or, rest, 1 << 31);
        let (limit, greatest) = (self.float(4_294_967_296.0), self.constant(u32::MAX));
        let fits = self.less(a, limit);
        let large = self.select(fits, large, greatest);
        self.select(is_small, small, large)
    }
}
