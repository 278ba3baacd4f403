//! Vectors of floats, integers and flags. Four lanes in a row are a 2x2 quad: left, right, then the row above.

use crate::Simd;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shl, Shr, Sub};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F32<S: Simd>(S::Raw);

/// 32-bit integers, signed unless a method says otherwise; arithmetic wraps, and `>>` shifts in zeros.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct I32<S: Simd>(S::Raw);

#[derive(Clone, Copy)]
pub struct Mask<S: Simd>(S::Flags);

macro_rules! operators {
    ($vector:ident, $scalar:ty: $($operator:ident $method:ident $raw:ident),*) => {$(
        impl<S: Simd> $operator for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(S::$raw(self.0, other.0))
            }
        }
        impl<S: Simd> $operator<$scalar> for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: $scalar) -> Self {
                Self(S::$raw(self.0, Self::splat(other).0))
            }
        }
    )*};
}

operators!(F32, f32: Add add add_f32, Sub sub sub_f32, Mul mul mul_f32, Div div div_f32);
operators!(I32, i32: Add add add, Sub sub sub, Mul mul mul, BitAnd bitand and, BitOr bitor or, BitXor bitxor xor);
operators!(I32, i32: Shl shl shift_left, Shr shr shift_right);
operators!(Mask, bool: BitAnd bitand flags_and, BitOr bitor flags_or);

macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident($($argument:ident),*) -> $result:ident = $raw:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self $(, $argument: Self)*) -> $result<S> {
            $result(S::$raw(self.0 $(, $argument.0)*))
        }
    )*};
}

impl<S: Simd> F32<S> {
    methods! {
        /// `other` when either is NaN.
        min(other) -> F32 = min_f32;
        /// `other` when either is NaN.
        max(other) -> F32 = max_f32;
        /// `self * factor + term`, rounded once.
        fma(factor, term) -> F32 = fma;
        sqrt() -> F32 = sqrt;
        floor() -> F32 = floor;
        round_even() -> F32 = round_even;
        /// NaN and values out of range give `i32::MIN`.
        truncate_to_int() -> I32 = truncate_to_int;
        /// NaN and values out of range give `i32::MIN`.
        round_to_int() -> I32 = round_to_int;
        to_half() -> I32 = to_half;
        /// Towards zero, so that a finite value stays finite.
        truncate_to_half() -> I32 = truncate_to_half;
        less(other) -> Mask = less_f32;
        less_equal(other) -> Mask = less_equal_f32;
        equal(other) -> Mask = equal_f32;
    }

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self(S::splat(value.to_bits() as i32))
    }

    /// Four floats for each quad.
    ///
    /// # Safety
    /// Sixteen bytes at each quad's address must be readable.
    #[inline(always)]
    pub unsafe fn load_quads(address: impl Fn(usize) -> *const u8) -> Self {
        // SAFETY: the caller vouches for the addresses.
        Self(unsafe { S::load_quads(address) })
    }

    /// Four 16-bit floats for each quad, and the four after them.
    ///
    /// # Safety
    /// Sixteen bytes at each quad's address must be readable.
    #[inline(always)]
    pub unsafe fn load_halves(address: impl Fn(usize) -> *const u8) -> [Self; 2] {
        // SAFETY: the caller vouches for the addresses.
        let [first, next] = unsafe { S::load_halves(address) };
        [Self(first), Self(next)]
    }

    #[inline(always)]
    pub fn bits(self) -> I32<S> {
        I32(self.0)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        (self.bits() & i32::MAX).as_floats()
    }

    /// NaN becomes `low`.
    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.max(Self::splat(low)).min(Self::splat(high))
    }

    /// Exactly `self` when `other` equals it.
    #[inline(always)]
    pub fn lerp(self, other: Self, weight: Self) -> Self {
        (other - self).fma(weight, self)
    }

    #[inline(always)]
    pub fn shuffle_quads<const ORDER: i32>(self) -> Self {
        Self(S::shuffle_quads::<ORDER>(self.0))
    }

    #[inline(always)]
    pub fn permute(self, order: I32<S>) -> Self {
        Self(S::permute(self.0, order.0))
    }

    /// The change from left to right, in each row of a quad.
    #[inline(always)]
    pub fn derivative_x(self) -> Self {
        self.shuffle_quads::<0xf5>() - self.shuffle_quads::<0xa0>()
    }

    /// The change upwards, in each column of a quad.
    #[inline(always)]
    pub fn derivative_y(self) -> Self {
        self.shuffle_quads::<0xee>() - self.shuffle_quads::<0x44>()
    }
}

impl<S: Simd> Neg for F32<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        (self.bits() ^ i32::MIN).as_floats()
    }
}

impl<S: Simd> I32<S> {
    methods! {
        min(other) -> I32 = min;
        max(other) -> I32 = max;
        min_unsigned(other) -> I32 = min_unsigned;
        max_unsigned(other) -> I32 = max_unsigned;
        shift_right_signed(count) -> I32 = shift_right_signed;
        to_float() -> F32 = to_float;
        /// Widens the 16-bit float in the low half of each lane.
        half_to_float() -> F32 = from_half;
        less(other) -> Mask = less;
        equal(other) -> Mask = equal;
        /// This and the other `_u16` methods work on both halves of each lane.
        add_u16(other) -> I32 = add_u16;
        sub_u16(other) -> I32 = sub_u16;
        mul_u16(other) -> I32 = mul_u16;
        mul_high_u16(other) -> I32 = mul_high_u16;
        min_u16(other) -> I32 = min_u16;
        add_saturating_u16(other) -> I32 = add_saturating_u16;
        sub_saturating_u16(other) -> I32 = sub_saturating_u16;
        add_saturating_u8(other) -> I32 = add_saturating_u8;
        /// Of signed halves: the product over 2^15, rounded half up.
        mul_round_i16(other) -> I32 = mul_round_i16;
        /// In each half, the sum of its two unsigned bytes times the signed ones of `bytes`, saturated.
        weigh_bytes(bytes) -> I32 = weigh_bytes;
        /// Each quad's four lanes, then those of `next`, as signed halves, saturated.
        narrow(next) -> I32 = narrow;
        /// Each quad's eight halves, then those of `next`, as bytes; held to 0..=255 as signed numbers.
        narrow_u16(next) -> I32 = narrow_u16;
        /// Bytes 1 and 3, moved down to the low end of their halves.
        high_bytes() -> I32 = high_bytes;
        /// Each byte of `order` picks one of its quad's 16 bytes; 0x80 and over gives zero.
        shuffle_bytes(order) -> I32 = shuffle_bytes;
        /// Each lane of `order` picks a lane, modulo the lane count.
        permute(order) -> I32 = permute;
    }

    #[inline(always)]
    pub fn splat(value: i32) -> Self {
        Self(S::splat(value))
    }

    /// The first lanes of a table that is long enough for every width.
    #[inline(always)]
    pub fn from_table(table: &[i32; 16]) -> Self {
        // SAFETY: no vector has over 16 lanes.
        unsafe { Self::read(table.as_ptr().cast()) }
    }

    /// Lanes past the width are zero.
    #[inline(always)]
    pub fn to_table(self) -> [i32; 16] {
        let mut table = [0; 16];
        // SAFETY: no vector has over 16 lanes.
        unsafe { self.write(table.as_mut_ptr().cast()) };
        table
    }

    /// 0, 1, 2...
    #[inline(always)]
    pub fn lane_numbers() -> Self {
        Self::from_table(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    #[inline(always)]
    pub fn load(source: &[u32]) -> Self {
        // SAFETY: the slicing checks the length.
        unsafe { Self::read(source[..S::LANES].as_ptr().cast()) }
    }

    #[inline(always)]
    pub fn store(self, target: &mut [u32]) {
        // SAFETY: the slicing checks the length.
        unsafe { self.write(target[..S::LANES].as_mut_ptr().cast()) }
    }

    #[inline(always)]
    pub fn load_bytes(source: &[u8]) -> Self {
        // SAFETY: the slicing checks the length.
        unsafe { Self::read(source[..S::LANES * 4].as_ptr()) }
    }

    #[inline(always)]
    pub fn store_bytes(self, target: &mut [u8]) {
        // SAFETY: the slicing checks the length.
        unsafe { self.write(target[..S::LANES * 4].as_mut_ptr()) }
    }

    /// # Safety
    /// A whole vector at `source` must be readable.
    #[inline(always)]
    pub unsafe fn read(source: *const u8) -> Self {
        // SAFETY: the caller vouches for the address, and any bits are a vector.
        unsafe { source.cast::<Self>().read_unaligned() }
    }

    /// # Safety
    /// A whole vector at `target` must be writable.
    #[inline(always)]
    pub unsafe fn write(self, target: *mut u8) {
        // SAFETY: the caller vouches for the address.
        unsafe { target.cast::<Self>().write_unaligned(self) }
    }

    /// # Safety
    /// Four bytes at each offset from `base` must be readable.
    #[inline(always)]
    pub unsafe fn gather(base: *const u8, offsets: Self) -> Self {
        // SAFETY: the caller vouches for the addresses.
        Self(unsafe { S::gather(base, offsets.0) })
    }

    /// Plain loads, which took half the time of gather instructions.
    ///
    /// # Safety
    /// Four bytes at each lane's address must be readable.
    #[inline(always)]
    pub unsafe fn load_words(address: impl Fn(usize) -> *const u8) -> Self {
        // SAFETY: the caller vouches for the addresses.
        Self(unsafe { S::load_words(address) })
    }

    /// Two words for each two lanes.
    ///
    /// # Safety
    /// Eight bytes at each of the addresses must be readable.
    #[inline(always)]
    pub unsafe fn load_twos(address: impl Fn(usize) -> *const u8) -> Self {
        // SAFETY: the caller vouches for the addresses.
        Self(unsafe { S::load_pairs(address) })
    }

    /// The same four words in every quad.
    #[inline(always)]
    pub fn each_quad([a, b, c, d]: [i32; 4]) -> Self {
        Self::from_table(&[a, b, c, d, a, b, c, d, a, b, c, d, a, b, c, d])
    }

    /// Each lane's word of `self` beside its word of `other`: for the first two lanes of each quad, and the last two.
    #[inline(always)]
    pub fn interleave_quads(self, other: Self) -> [Self; 2] {
        let [first, last] = S::interleave_quads(self.0, other.0);
        [Self(first), Self(last)]
    }

    /// Undoes [`I32::interleave_quads`].
    #[inline(always)]
    pub fn deinterleave_quads([first, last]: [Self; 2]) -> [Self; 2] {
        [Self(S::shuffle_two::<0x88>(first.0, last.0)), Self(S::shuffle_two::<0xdd>(first.0, last.0))]
    }

    #[inline(always)]
    pub fn first(self) -> i32 {
        self.to_table()[0]
    }

    /// Of all lanes.
    #[inline(always)]
    pub fn greatest(mut self) -> i32 {
        for step in 0..S::LANES.ilog2() {
            self = self.max(self.permute(Self::lane_numbers() ^ (1 << step)));
        }
        self.first()
    }

    #[inline(always)]
    pub fn as_floats(self) -> F32<S> {
        F32(self.0)
    }

    /// Bytes 0 and 2.
    #[inline(always)]
    pub fn low_bytes(self) -> Self {
        self & 0x00ff_00ff
    }

    #[inline(always)]
    pub fn clamp(self, low: i32, high: i32) -> Self {
        self.max(Self::splat(low)).min(Self::splat(high))
    }

    #[inline(always)]
    pub fn less_unsigned(self, other: Self) -> Mask<S> {
        (self ^ i32::MIN).less(other ^ i32::MIN)
    }

    #[inline(always)]
    pub fn is_negative(self) -> Mask<S> {
        self.less(Self::splat(0))
    }

    #[inline(always)]
    pub fn unsigned_to_float(self) -> F32<S> {
        (self >> 16).to_float() * 65536.0 + (self & 0xffff).to_float()
    }

    /// Rounds towards zero, and gives zero for a divisor of zero. 64-bit floats hold every quotient exactly enough.
    #[inline(always)]
    pub fn divide(self, divisor: Self, is_signed: bool) -> Self {
        /// Adding this leaves a whole number in the low bits.
        const NO_FRACTION: f64 = (3_u64 << 51) as f64;
        let (mut quotients, divisors) = (self.to_table(), divisor.to_table());
        for (value, &divisor) in quotients.iter_mut().zip(&divisors).take(S::LANES) {
            let quotient = if is_signed {
                f64::from(*value) / f64::from(divisor)
            } else {
                f64::from(*value as u32) / f64::from(divisor as u32)
            };
            *value = (quotient.trunc() + NO_FRACTION).to_bits() as i32;
        }
        divisor.equal(Self::splat(0)).select(Self::splat(0), Self::from_table(&quotients))
    }

    /// The even lanes of `self` then `next`, and their odd lanes.
    #[inline(always)]
    pub fn deinterleave(self, next: Self) -> [Self; 2] {
        let [even, odd] = S::deinterleave(self.0, next.0);
        [Self(even), Self(odd)]
    }

    /// From a record of `WORDS` words for each lane, one after the other, to a vector for each word.
    #[inline(always)]
    pub fn words_of_records<const WORDS: usize>(mut words: [Self; WORDS]) -> [Self; WORDS] {
        for _ in 0..WORDS.ilog2() {
            let before = words;
            for index in 0..WORDS / 2 {
                [words[index], words[index + WORDS / 2]] = before[2 * index].deinterleave(before[2 * index + 1]);
            }
        }
        words
    }

    /// Transposes each quad's 4x4 matrix.
    #[inline(always)]
    pub fn transpose_quads(vectors: [Self; 4]) -> [Self; 4] {
        Self::wrap(S::transpose_quads(Self::unwrap(vectors)))
    }

    /// From 4x4 blocks of four quads, side by side, to the four rows of pixels that they cover.
    #[inline(always)]
    pub fn blocks_to_rows(blocks: [Self; 4]) -> [Self; 4] {
        Self::wrap(S::blocks_to_rows(Self::unwrap(blocks)))
    }

    #[inline(always)]
    pub fn rows_to_blocks(rows: [Self; 4]) -> [Self; 4] {
        Self::wrap(S::rows_to_blocks(Self::unwrap(rows)))
    }

    #[inline(always)]
    fn wrap([a, b, c, d]: [S::Raw; 4]) -> [Self; 4] {
        [Self(a), Self(b), Self(c), Self(d)]
    }

    #[inline(always)]
    fn unwrap([a, b, c, d]: [Self; 4]) -> [S::Raw; 4] {
        [a.0, b.0, c.0, d.0]
    }
}

impl<S: Simd> Not for I32<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ -1
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn splat(set: bool) -> Self {
        Self::from_bits(u32::from(set).wrapping_neg())
    }

    #[inline(always)]
    pub fn from_bits(bits: u32) -> Self {
        Self(S::flags_from_bits(bits))
    }

    /// One bit a lane.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        S::flags_to_bits(self.0)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.bits() != 0
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        self.bits() == (1 << S::LANES) - 1
    }

    #[inline(always)]
    pub fn select(self, set: I32<S>, clear: I32<S>) -> I32<S> {
        I32(S::select(self.0, set.0, clear.0))
    }

    #[inline(always)]
    pub fn select_floats(self, set: F32<S>, clear: F32<S>) -> F32<S> {
        F32(S::select(self.0, set.0, clear.0))
    }

    /// All ones or zero.
    #[inline(always)]
    pub fn to_ints(self) -> I32<S> {
        I32(S::flags_to_ints(self.0))
    }
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(S::flags_not(self.0))
    }
}
