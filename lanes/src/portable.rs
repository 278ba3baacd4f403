//! One quad of lanes in plain Rust, for any CPU.

use crate::{Simd, scalar};
use std::array::from_fn;

#[derive(Clone, Copy)]
pub struct Portable;

type Raw = [u32; 4];

macro_rules! lane_by_lane {
    ($(fn $name:ident($($argument:ident),*) = $body:expr;)*) => {$(
        #[inline]
        fn $name($($argument: Raw),*) -> Raw {
            let lane = |$($argument: u32),*| $body;
            [lane($($argument[0]),*), lane($($argument[1]),*), lane($($argument[2]),*), lane($($argument[3]),*)]
        }
    )*};
}

impl Simd for Portable {
    const LANES: usize = 4;
    type Raw = Raw;
    type Flags = Raw;

    #[inline(never)]
    fn enter<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    lane_by_lane! {
        fn add_f32(a, b) = (float(a) + float(b)).to_bits();
        fn sub_f32(a, b) = (float(a) - float(b)).to_bits();
        fn mul_f32(a, b) = (float(a) * float(b)).to_bits();
        fn div_f32(a, b) = (float(a) / float(b)).to_bits();
        fn min_f32(a, b) = scalar::min(float(a), float(b)).to_bits();
        fn max_f32(a, b) = scalar::max(float(a), float(b)).to_bits();
        fn add(a, b) = a.wrapping_add(b);
        fn sub(a, b) = a.wrapping_sub(b);
        fn mul(a, b) = a.wrapping_mul(b);
        fn min(a, b) = (a as i32).min(b as i32) as u32;
        fn max(a, b) = (a as i32).max(b as i32) as u32;
        fn min_unsigned(a, b) = a.min(b);
        fn max_unsigned(a, b) = a.max(b);
        fn and(a, b) = a & b;
        fn or(a, b) = a | b;
        fn xor(a, b) = a ^ b;
        fn shift_left(a, b) = a.checked_shl(b).unwrap_or(0);
        fn shift_right(a, b) = a.checked_shr(b).unwrap_or(0);
        fn shift_right_signed(a, b) = (a as i32 >> b.min(31)) as u32;
        fn add_u16(a, b) = halves(a, b, |a, b| a + b);
        fn sub_u16(a, b) = halves(a, b, u32::wrapping_sub);
        fn mul_u16(a, b) = halves(a, b, |a, b| a * b);
        fn mul_high_u16(a, b) = halves(a, b, |a, b| (a * b) >> 16);
        fn min_u16(a, b) = halves(a, b, u32::min);
        fn add_saturating_u16(a, b) = halves(a, b, |a, b| (a + b).min(0xffff));
        fn add_saturating_u8(a, b) = halves(a, b, |a, b| ((a & 0xff) + (b & 0xff)).min(0xff) | ((a >> 8) + (b >> 8)).min(0xff) << 8);
        fn sub_saturating_u16(a, b) = halves(a, b, u32::saturating_sub);
        fn mul_round_i16(a, b) = halves(a, b, |a, b| ((i32::from(a as i16) * i32::from(b as i16) + 0x4000) >> 15) as u32);
        fn weigh_bytes(weights, bytes) = halves(weights, bytes, weigh_two_bytes);
        fn sqrt(a) = float(a).sqrt().to_bits();
        fn floor(a) = scalar::floor(float(a)).to_bits();
        fn round_even(a) = scalar::round_even(float(a)).to_bits();
        fn truncate_to_int(a) = scalar::truncate_to_int(float(a)) as u32;
        fn round_to_int(a) = scalar::truncate_to_int(scalar::round_even(float(a))) as u32;
        fn to_float(a) = (a as i32 as f32).to_bits();
        fn from_half(a) = scalar::from_half(a).to_bits();
        fn to_half(a) = scalar::to_half(float(a));
        fn truncate_to_half(a) = scalar::truncate_to_half(float(a));
        fn high_bytes(a) = a >> 8 & 0x00ff_00ff;
        fn less_f32(a, b) = flag(float(a) < float(b));
        fn less_equal_f32(a, b) = flag(float(a) <= float(b));
        fn equal_f32(a, b) = flag(float(a) == float(b));
        fn less(a, b) = flag((a as i32) < b as i32);
        fn equal(a, b) = flag(a == b);
        fn fma(a, b, c) = scalar::fma(float(a), float(b), float(c)).to_bits();
        fn select(flags, a, b) = flags & a | !flags & b;
        fn flags_to_ints(a) = a;
        fn flags_and(a, b) = a & b;
        fn flags_or(a, b) = a | b;
        fn flags_not(a) = !a;
    }

    #[inline]
    fn splat(a: i32) -> Raw {
        [a as u32; 4]
    }

    #[inline]
    fn shuffle_quads<const ORDER: i32>(a: Raw) -> Raw {
        from_fn(|lane| a[(ORDER >> (2 * lane) & 3) as usize])
    }

    #[inline]
    fn narrow(a: Raw, b: Raw) -> Raw {
        let half = |lane: u32| u32::from((lane as i32).clamp(i16::MIN.into(), i16::MAX.into()) as u16);
        [[a[0], a[1]], [a[2], a[3]], [b[0], b[1]], [b[2], b[3]]].map(|[low, high]| half(low) | half(high) << 16)
    }

    #[inline]
    fn narrow_u16(a: Raw, b: Raw) -> Raw {
        let narrow = |low: u32, high: u32| {
            u32::from_le_bytes([low, low >> 16, high, high >> 16].map(|half| (half as i16).clamp(0, 255) as u8))
        };
        [narrow(a[0], a[1]), narrow(a[2], a[3]), narrow(b[0], b[1]), narrow(b[2], b[3])]
    }

    #[inline]
    fn shuffle_two<const ORDER: i32>(a: Raw, b: Raw) -> Raw {
        from_fn(|lane| [a, b][lane / 2][(ORDER >> (2 * lane) & 3) as usize])
    }

    #[inline]
    fn interleave_quads(a: Raw, b: Raw) -> [Raw; 2] {
        [[a[0], b[0], a[1], b[1]], [a[2], b[2], a[3], b[3]]]
    }

    #[inline]
    fn shuffle_bytes(a: Raw, order: Raw) -> Raw {
        let byte = |index: u8| if index < 0x80 { (a[usize::from(index >> 2 & 3)] >> (index % 4 * 8)) as u8 } else { 0 };
        order.map(|order| u32::from_le_bytes(order.to_le_bytes().map(byte)))
    }

    #[inline]
    fn permute(a: Raw, order: Raw) -> Raw {
        order.map(|lane| a[lane as usize % 4])
    }

    #[inline]
    fn transpose_quads(a: [Raw; 4]) -> [Raw; 4] {
        from_fn(|row| from_fn(|column| a[column][row]))
    }

    #[inline]
    fn blocks_to_rows(a: [Raw; 4]) -> [Raw; 4] {
        from_fn(|y| from_fn(|x| a[(y & 2) + x / 2][y % 2 * 2 + x % 2]))
    }

    #[inline]
    fn rows_to_blocks(a: [Raw; 4]) -> [Raw; 4] {
        // With four lanes the rearrangement is its own inverse.
        Self::blocks_to_rows(a)
    }

    #[inline]
    fn deinterleave(a: Raw, b: Raw) -> [Raw; 2] {
        [[a[0], a[2], b[0], b[2]], [a[1], a[3], b[1], b[3]]]
    }

    #[inline]
    fn flags_to_bits(a: Raw) -> u32 {
        a[0] & 1 | a[1] & 2 | a[2] & 4 | a[3] & 8
    }

    #[inline]
    fn flags_from_bits(bits: u32) -> Raw {
        from_fn(|lane| flag(bits >> lane & 1 != 0))
    }

    #[inline]
    unsafe fn gather(base: *const u8, offsets: Raw) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        offsets.map(|offset| unsafe { base.offset(offset as i32 as isize).cast::<u32>().read_unaligned() })
    }

    #[inline]
    unsafe fn load_words(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        from_fn(|lane| unsafe { address(lane).cast::<u32>().read_unaligned() })
    }

    #[inline]
    unsafe fn load_pairs(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        from_fn(|lane| unsafe { address(lane / 2).cast::<u32>().add(lane % 2).read_unaligned() })
    }

    #[inline]
    unsafe fn load_quads(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe { address(0).cast::<Raw>().read_unaligned() }
    }

    #[inline]
    unsafe fn load_halves(address: impl Fn(usize) -> *const u8) -> [Raw; 2] {
        // SAFETY: the caller vouches for the address.
        let halves = unsafe { address(0).cast::<[[u16; 4]; 2]>().read_unaligned() };
        halves.map(|four| four.map(|half| scalar::from_half(half.into()).to_bits()))
    }

    #[inline]
    fn prefetch(_address: *const u8) {}
}

#[inline(always)]
fn weigh_two_bytes(weights: u32, bytes: u32) -> u32 {
    let term = |shift: u32| i32::from((weights >> shift) as u8) * i32::from((bytes >> shift) as i8);
    (term(0) + term(8)).clamp(i16::MIN.into(), i16::MAX.into()) as u32
}

#[inline(always)]
fn float(bits: u32) -> f32 {
    f32::from_bits(bits)
}

#[inline(always)]
fn flag(set: bool) -> u32 {
    u32::from(set).wrapping_neg()
}

#[inline(always)]
fn halves(a: u32, b: u32, operation: impl Fn(u32, u32) -> u32) -> u32 {
    operation(a & 0xffff, b & 0xffff) & 0xffff | operation(a >> 16, b >> 16) << 16
}
