//! The operations, and the meaning that every back end must give them.

use tepui_lanes::scalar;

use super::Type;

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident $text:literal ($($operand:ident: $type:ty),*) -> $output:ty => $result:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($(#[$doc])* $name),* }

        impl Op {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$name => $text),* }
            }

            #[inline]
            pub fn operand_types(self) -> &'static [Type] {
                match self { $(Self::$name => &[$(<$type>::TYPE),*]),* }
            }

            /// The bitwise operations and `Select` take their operands' instead.
            pub fn result_type(self) -> Type {
                match self { $(Self::$name => <$output>::TYPE),* }
            }

            /// The result when all invocations have these operands. Values of 32 bits are in the low halves.
            #[inline(always)]
            pub fn evaluate_wide(self, operands: [u64; 3]) -> u64 {
                match self {$(Self::$name => {
                    let [$($operand,)* ..] = operands;
                    $(let $operand = <$type as Bits>::from_bits($operand);)*
                    <$output as Bits>::into_bits($result)
                })*}
            }

            /// [`Op::evaluate`] for each lane of some quads, with the choice of operation outside the loop.
            #[inline(always)]
            pub fn evaluate_quads(
                self,
                quads: impl Iterator<Item = usize>,
                read: impl Fn(usize, usize) -> [u32; 4],
                write: impl Fn(usize, [u32; 4]),
            ) {
                match self {$(Self::$name => for quad in quads {
                    let (a, b, c) = (read(0, quad), read(1, quad), read(2, quad));
                    write(quad, std::array::from_fn(|lane| Self::$name.evaluate([a[lane], b[lane], c[lane]])));
                })*}
            }
        }
    };
}

operations! {
    Add "add" (a: f32, b: f32) -> f32 => a + b;
    Sub "sub" (a: f32, b: f32) -> f32 => a - b;
    Mul "mul" (a: f32, b: f32) -> f32 => a * b;
    Div "div" (a: f32, b: f32) -> f32 => a / b;
    /// `a * b + c`, rounded once.
    Fma "fma" (a: f32, b: f32, c: f32) -> f32 => scalar::fma(a, b, c);
    /// The second operand when either is NaN.
    Min "min" (a: f32, b: f32) -> f32 => scalar::min(a, b);
    /// The second operand when either is NaN.
    Max "max" (a: f32, b: f32) -> f32 => scalar::max(a, b);
    Sqrt "sqrt" (a: f32) -> f32 => a.sqrt();
    Floor "floor" (a: f32) -> f32 => scalar::floor(a);
    RoundEven "round" (a: f32) -> f32 => scalar::round_even(a);
    Less "less" (a: f32, b: f32) -> bool => a < b;
    LessEqual "less_equal" (a: f32, b: f32) -> bool => a <= b;
    Equal "equal" (a: f32, b: f32) -> bool => a == b;
    DerivativeX "ddx" (_a: f32) -> f32 => 0.0_f32;
    DerivativeY "ddy" (_a: f32) -> f32 => 0.0_f32;
    /// Towards zero. NaN and values out of range give `i32::MIN`.
    FloatToInt "to_int" (a: f32) -> i32 => scalar::truncate_to_int(a);
    /// To the nearest. NaN and values out of range give `i32::MIN`.
    RoundToInt "round_to_int" (a: f32) -> i32 => scalar::truncate_to_int(scalar::round_even(a));
    IntToFloat "to_float" (a: i32) -> f32 => a as f32;
    /// From the low 16 bits.
    HalfToFloat "from_half" (a: u32) -> f32 => scalar::from_half(a);
    FloatToHalf "to_half" (a: f32) -> u32 => scalar::to_half(a);
    IntAdd "iadd" (a: i32, b: i32) -> i32 => a.wrapping_add(b);
    IntSub "isub" (a: i32, b: i32) -> i32 => a.wrapping_sub(b);
    IntMul "imul" (a: i32, b: i32) -> i32 => a.wrapping_mul(b);
    /// Division by zero gives zero.
    IntDiv "idiv" (a: i32, b: i32) -> i32 => if b == 0 { 0 } else { a.wrapping_div(b) };
    UintDiv "udiv" (a: u32, b: u32) -> u32 => a.checked_div(b).unwrap_or(0);
    IntMin "imin" (a: i32, b: i32) -> i32 => a.min(b);
    IntMax "imax" (a: i32, b: i32) -> i32 => a.max(b);
    UintMin "umin" (a: u32, b: u32) -> u32 => a.min(b);
    UintMax "umax" (a: u32, b: u32) -> u32 => a.max(b);
    IntLess "iless" (a: i32, b: i32) -> bool => a < b;
    IntEqual "iequal" (a: i32, b: i32) -> bool => a == b;
    And "and" (a: u32, b: u32) -> u32 => a & b;
    /// `!a & b`.
    AndNot "and_not" (a: u32, b: u32) -> u32 => !a & b;
    Or "or" (a: u32, b: u32) -> u32 => a | b;
    Xor "xor" (a: u32, b: u32) -> u32 => a ^ b;
    /// Counts of 32 and over shift every bit out.
    ShiftLeft "shl" (a: u32, b: u32) -> u32 => a.checked_shl(b).unwrap_or(0);
    ShiftRight "shr" (a: u32, b: u32) -> u32 => a.checked_shr(b).unwrap_or(0);
    ShiftRightSigned "sar" (a: i32, b: u32) -> i32 => a >> b.min(31);
    /// `b` if `condition` holds, else `c`, at either size.
    Select "select" (condition: bool, b: u64, c: u64) -> u64 => if condition { b } else { c };

    Join "join" (low: u32, high: u32) -> u64 => u64::from(high) << 32 | u64::from(low);
    LowHalf "low" (a: u64) -> u32 => a as u32;
    HighHalf "high" (a: u64) -> u32 => (a >> 32) as u32;
    LongAdd "ladd" (a: u64, b: u64) -> u64 => a.wrapping_add(b);
    LongSub "lsub" (a: u64, b: u64) -> u64 => a.wrapping_sub(b);
    LongMul "lmul" (a: u64, b: u64) -> u64 => a.wrapping_mul(b);
    LongLess "lless" (a: u64, b: u64) -> bool => a.cast_signed() < b.cast_signed();
    LongEqual "lequal" (a: u64, b: u64) -> bool => a == b;
    DoubleAdd "dadd" (a: f64, b: f64) -> f64 => a + b;
    DoubleSub "dsub" (a: f64, b: f64) -> f64 => a - b;
    DoubleMul "dmul" (a: f64, b: f64) -> f64 => a * b;
    DoubleDiv "ddiv" (a: f64, b: f64) -> f64 => a / b;
    DoubleSqrt "dsqrt" (a: f64) -> f64 => a.sqrt();
    DoubleLess "dless" (a: f64, b: f64) -> bool => a < b;
    DoubleLessEqual "dless_equal" (a: f64, b: f64) -> bool => a <= b;
    DoubleEqual "dequal" (a: f64, b: f64) -> bool => a == b;
    FloatToDouble "to_double" (a: f32) -> f64 => a.into();
    DoubleToFloat "from_double" (a: f64) -> f32 => a as f32;
    IntToDouble "int_to_double" (a: i32) -> f64 => a.into();
    /// Towards zero. NaN and values out of range give `i32::MIN`.
    DoubleToInt "double_to_int" (a: f64) -> i32 => if a.abs() < 2_147_483_648.0 { a as i32 } else { i32::MIN };
}

impl Op {
    #[inline]
    pub fn arity(self) -> usize {
        self.operand_types().len()
    }

    /// Whether it always reads or gives 64 bits.
    pub fn is_wide(self) -> bool {
        self != Self::Select && (self.result_type().is_wide() || self.operand_types()[0].is_wide())
    }

    /// [`Op::evaluate_wide`], for 32 bits.
    #[inline(always)]
    pub fn evaluate(self, [a, b, c]: [u32; 3]) -> u32 {
        self.evaluate_wide([a.into(), b.into(), c.into()]) as u32
    }

    pub fn is_commutative(self) -> bool {
        use Op::{Add, And, Equal, Fma, IntAdd, IntEqual, IntMax, IntMin, IntMul, Mul, Or, UintMax, UintMin, Xor};
        matches!(self, Add | Mul | Fma | Equal | IntAdd | IntMul | IntMin | IntMax | UintMin | UintMax | IntEqual)
            || matches!(self, And | Or | Xor)
    }
}

trait Bits {
    const TYPE: Type;
    fn from_bits(bits: u64) -> Self;
    fn into_bits(self) -> u64;
}

macro_rules! bits {
    ($($type:ty as $name:ident: $from:expr, $into:expr;)*) => {$(
        impl Bits for $type {
            const TYPE: Type = Type::$name;

            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                $from(bits)
            }

            #[inline(always)]
            fn into_bits(self) -> u64 {
                $into(self).into()
            }
        }
    )*};
}

bits! {
    f32 as F32: |bits| f32::from_bits(bits as u32), f32::to_bits;
    i32 as I32: |bits| bits as i32, i32::cast_unsigned;
    u32 as I32: |bits| bits as u32, u32::from;
    f64 as F64: f64::from_bits, f64::to_bits;
    u64 as I64: u64::from, u64::from;
    bool as Bool: |bits| bits != 0, |set| u32::from(set).wrapping_neg();
}
