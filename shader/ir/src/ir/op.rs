//! The operations on lanes, and the meaning that every back end must give them.

use tepui_lanes::scalar;

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident $text:literal ($($operand:ident: $type:ty),*) => $result:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($(#[$doc])* $name),* }

        impl Op {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$name => $text),* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$name => [$(stringify!($operand)),*].len()),* }
            }

            /// The result when all lanes have these operands.
            #[inline(always)]
            pub fn evaluate(self, operands: [u32; 3]) -> u32 {
                match self {$(Self::$name => {
                    let [$($operand,)* ..] = operands;
                    $(let $operand = <$type>::from_word($operand);)*
                    Word::to_word($result)
                })*}
            }

            /// [`Op::evaluate`] for each lane of some quads, with the choice of operation outside the loop.
            pub fn evaluate_quads(
                self,
                quads: impl Iterator<Item = usize>,
                read: impl Fn(usize, usize) -> [u32; 4],
                write: impl Fn(usize, [u32; 4]),
            ) {
                match self {$(Self::$name => for quad in quads {
                    let [a, b, c] = [0, 1, 2].map(|operand| read(operand, quad));
                    write(quad, std::array::from_fn(|lane| Self::$name.evaluate([a[lane], b[lane], c[lane]])));
                })*}
            }
        }
    };
}

operations! {
    Add "add" (a: f32, b: f32) => a + b;
    Sub "sub" (a: f32, b: f32) => a - b;
    Mul "mul" (a: f32, b: f32) => a * b;
    Div "div" (a: f32, b: f32) => a / b;
    /// `a * b + c`, rounded once.
    Fma "fma" (a: f32, b: f32, c: f32) => scalar::fma(a, b, c);
    /// The second operand when either is NaN.
    Min "min" (a: f32, b: f32) => scalar::min(a, b);
    /// The second operand when either is NaN.
    Max "max" (a: f32, b: f32) => scalar::max(a, b);
    Sqrt "sqrt" (a: f32) => a.sqrt();
    Floor "floor" (a: f32) => scalar::floor(a);
    RoundEven "round" (a: f32) => scalar::round_even(a);
    Less "less" (a: f32, b: f32) => a < b;
    LessEqual "less_equal" (a: f32, b: f32) => a <= b;
    Equal "equal" (a: f32, b: f32) => a == b;
    DerivativeX "ddx" (_a: f32) => 0.0_f32;
    DerivativeY "ddy" (_a: f32) => 0.0_f32;
    /// Towards zero. NaN and values out of range give `i32::MIN`.
    FloatToInt "to_int" (a: f32) => scalar::truncate_to_int(a);
    /// To the nearest. NaN and values out of range give `i32::MIN`.
    RoundToInt "round_to_int" (a: f32) => scalar::truncate_to_int(scalar::round_even(a));
    IntToFloat "to_float" (a: i32) => a as f32;
    /// From the low 16 bits.
    HalfToFloat "from_half" (a: u32) => scalar::from_half(a);
    FloatToHalf "to_half" (a: f32) => scalar::to_half(a);
    IntAdd "iadd" (a: i32, b: i32) => a.wrapping_add(b);
    IntSub "isub" (a: i32, b: i32) => a.wrapping_sub(b);
    IntMul "imul" (a: i32, b: i32) => a.wrapping_mul(b);
    /// Division by zero gives zero.
    IntDiv "idiv" (a: i32, b: i32) => if b == 0 { 0 } else { a.wrapping_div(b) };
    UintDiv "udiv" (a: u32, b: u32) => a.checked_div(b).unwrap_or(0);
    IntMin "imin" (a: i32, b: i32) => a.min(b);
    IntMax "imax" (a: i32, b: i32) => a.max(b);
    UintMin "umin" (a: u32, b: u32) => a.min(b);
    UintMax "umax" (a: u32, b: u32) => a.max(b);
    IntLess "iless" (a: i32, b: i32) => a < b;
    IntEqual "iequal" (a: i32, b: i32) => a == b;
    And "and" (a: u32, b: u32) => a & b;
    /// `!a & b`.
    AndNot "and_not" (a: u32, b: u32) => !a & b;
    Or "or" (a: u32, b: u32) => a | b;
    Xor "xor" (a: u32, b: u32) => a ^ b;
    /// Counts of 32 and over shift every bit out.
    ShiftLeft "shl" (a: u32, b: u32) => a.checked_shl(b).unwrap_or(0);
    ShiftRight "shr" (a: u32, b: u32) => a.checked_shr(b).unwrap_or(0);
    ShiftRightSigned "sar" (a: i32, b: u32) => a >> b.min(31);
    /// `b` where the boolean `mask` is set, else `c`.
    Select "select" (mask: u32, b: u32, c: u32) => mask & b | !mask & c;
}

impl Op {
    pub fn is_commutative(self) -> bool {
        use Op::{Add, And, Equal, Fma, IntAdd, IntEqual, IntMax, IntMin, IntMul, Mul, Or, UintMax, UintMin, Xor};
        matches!(self, Add | Mul | Fma | Equal | IntAdd | IntMul | IntMin | IntMax | UintMin | UintMax | IntEqual)
            || matches!(self, And | Or | Xor)
    }
}

trait Word {
    fn from_word(word: u32) -> Self;
    fn to_word(self) -> u32;
}

macro_rules! words {
    ($($type:ty: $from:expr, $to:expr;)*) => {$(
        impl Word for $type {
            #[inline]
            fn from_word(word: u32) -> Self {
                $from(word)
            }

            #[inline]
            fn to_word(self) -> u32 {
                $to(self)
            }
        }
    )*};
}

words! {
    f32: f32::from_bits, f32::to_bits;
    i32: u32::cast_signed, i32::cast_unsigned;
    u32: u32::from, u32::from;
    bool: |word| word != 0, |set| u32::from(set).wrapping_neg();
}
