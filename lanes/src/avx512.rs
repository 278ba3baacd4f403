//! 16 lanes with AVX-512.

use crate::avx2::Avx2;
use crate::backend::{Simd, intrinsics};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx512;

type Raw = __m512i;
type Flags = __mmask16;

impl Simd for Avx512 {
    const LANES: usize = 16;
    type Raw = Raw;
    type Flags = Flags;

    #[inline(always)]
    fn enter<R>(kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma,f16c,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
        #[inline(never)]
        fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: a backend is named only by `dispatch!`, after `Isa` has found its instructions.
        unsafe { avx512(kernel) }
    }

    intrinsics! {
        fn add_f32(a: Raw, b: Raw) -> Raw = ints(_mm512_add_ps(floats(a), floats(b)));
        fn sub_f32(a: Raw, b: Raw) -> Raw = ints(_mm512_sub_ps(floats(a), floats(b)));
        fn mul_f32(a: Raw, b: Raw) -> Raw = ints(_mm512_mul_ps(floats(a), floats(b)));
        fn div_f32(a: Raw, b: Raw) -> Raw = ints(_mm512_div_ps(floats(a), floats(b)));
        fn min_f32(a: Raw, b: Raw) -> Raw = ints(_mm512_min_ps(floats(a), floats(b)));
        fn max_f32(a: Raw, b: Raw) -> Raw = ints(_mm512_max_ps(floats(a), floats(b)));
        fn add(a: Raw, b: Raw) -> Raw = _mm512_add_epi32(a, b);
        fn sub(a: Raw, b: Raw) -> Raw = _mm512_sub_epi32(a, b);
        fn mul(a: Raw, b: Raw) -> Raw = _mm512_mullo_epi32(a, b);
        fn min(a: Raw, b: Raw) -> Raw = _mm512_min_epi32(a, b);
        fn max(a: Raw, b: Raw) -> Raw = _mm512_max_epi32(a, b);
        fn min_unsigned(a: Raw, b: Raw) -> Raw = _mm512_min_epu32(a, b);
        fn max_unsigned(a: Raw, b: Raw) -> Raw = _mm512_max_epu32(a, b);
        fn and(a: Raw, b: Raw) -> Raw = _mm512_and_si512(a, b);
        fn or(a: Raw, b: Raw) -> Raw = _mm512_or_si512(a, b);
        fn xor(a: Raw, b: Raw) -> Raw = _mm512_xor_si512(a, b);
        fn shift_left(a: Raw, b: Raw) -> Raw = _mm512_sllv_epi32(a, b);
        fn shift_right(a: Raw, b: Raw) -> Raw = _mm512_srlv_epi32(a, b);
        fn shift_right_signed(a: Raw, b: Raw) -> Raw = _mm512_srav_epi32(a, b);
        fn add_u16(a: Raw, b: Raw) -> Raw = _mm512_add_epi16(a, b);
        fn sub_u16(a: Raw, b: Raw) -> Raw = _mm512_sub_epi16(a, b);
        fn mul_u16(a: Raw, b: Raw) -> Raw = _mm512_mullo_epi16(a, b);
        fn mul_high_u16(a: Raw, b: Raw) -> Raw = _mm512_mulhi_epu16(a, b);
        fn min_u16(a: Raw, b: Raw) -> Raw = _mm512_min_epu16(a, b);
        fn add_saturating_u16(a: Raw, b: Raw) -> Raw = _mm512_adds_epu16(a, b);
        fn add_saturating_u8(a: Raw, b: Raw) -> Raw = _mm512_adds_epu8(a, b);
        fn sub_saturating_u16(a: Raw, b: Raw) -> Raw = _mm512_subs_epu16(a, b);
        fn mul_round_i16(a: Raw, b: Raw) -> Raw = _mm512_mulhrs_epi16(a, b);
        fn weigh_bytes(weights: Raw, bytes: Raw) -> Raw = _mm512_maddubs_epi16(weights, bytes);
        fn narrow(a: Raw, b: Raw) -> Raw = _mm512_packs_epi32(a, b);
        fn narrow_u16(a: Raw, b: Raw) -> Raw = _mm512_packus_epi16(a, b);
        fn sqrt(a: Raw) -> Raw = ints(_mm512_sqrt_ps(floats(a)));
        fn floor(a: Raw) -> Raw = ints(_mm512_roundscale_ps::<9>(floats(a)));
        fn round_even(a: Raw) -> Raw = ints(_mm512_roundscale_ps::<8>(floats(a)));
        fn truncate_to_int(a: Raw) -> Raw = _mm512_cvttps_epi32(floats(a));
        fn round_to_int(a: Raw) -> Raw = _mm512_cvtps_epi32(floats(a));
        fn to_float(a: Raw) -> Raw = ints(_mm512_cvtepi32_ps(a));
        fn from_half(a: Raw) -> Raw = ints(_mm512_cvtph_ps(_mm512_cvtepi32_epi16(a)));
        fn to_half(a: Raw) -> Raw = _mm512_cvtepu16_epi32(_mm512_cvtps_ph::<0>(floats(a)));
        fn truncate_to_half(a: Raw) -> Raw = _mm512_cvtepu16_epi32(_mm512_cvtps_ph::<3>(floats(a)));
        fn high_bytes(a: Raw) -> Raw = _mm512_srli_epi16::<8>(a);
        fn less_f32(a: Raw, b: Raw) -> Flags = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(floats(a), floats(b));
        fn less_equal_f32(a: Raw, b: Raw) -> Flags = _mm512_cmp_ps_mask::<_CMP_LE_OQ>(floats(a), floats(b));
        fn equal_f32(a: Raw, b: Raw) -> Flags = _mm512_cmp_ps_mask::<_CMP_EQ_OQ>(floats(a), floats(b));
        fn less(a: Raw, b: Raw) -> Flags = _mm512_cmplt_epi32_mask(a, b);
        fn equal(a: Raw, b: Raw) -> Flags = _mm512_cmpeq_epi32_mask(a, b);
        fn splat(a: i32) -> Raw = _mm512_set1_epi32(a);
        fn fma(a: Raw, b: Raw, c: Raw) -> Raw = ints(_mm512_fmadd_ps(floats(a), floats(b), floats(c)));
        fn shuffle_quads<const ORDER: i32>(a: Raw) -> Raw = _mm512_shuffle_epi32::<ORDER>(a);
        fn shuffle_two<const ORDER: i32>(a: Raw, b: Raw) -> Raw = ints(_mm512_shuffle_ps::<ORDER>(floats(a), floats(b)));
        fn interleave_quads(a: Raw, b: Raw) -> [Raw; 2] = [_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b)];
        fn prefetch(address: *const u8) -> () = Avx2::prefetch(address);
        fn shuffle_bytes(a: Raw, order: Raw) -> Raw = _mm512_shuffle_epi8(a, order);
        fn transpose_quads(a: [Raw; 4]) -> [Raw; 4] = {
            let (low01, high01) = (_mm512_unpacklo_epi32(a[0], a[1]), _mm512_unpackhi_epi32(a[0], a[1]));
            let (low23, high23) = (_mm512_unpacklo_epi32(a[2], a[3]), _mm512_unpackhi_epi32(a[2], a[3]));
            let (first, second) = (_mm512_unpacklo_epi64(low01, low23), _mm512_unpackhi_epi64(low01, low23));
            [first, second, _mm512_unpacklo_epi64(high01, high23), _mm512_unpackhi_epi64(high01, high23)]
        };
        fn permute(a: Raw, order: Raw) -> Raw = _mm512_permutexvar_epi32(order, a);
        fn blocks_to_rows(a: [Raw; 4]) -> [Raw; 4] = {
            let (top, bottom) = ([0, 2, 8, 10, 1, 3, 9, 11], [4, 6, 12, 14, 5, 7, 13, 15]);
            let (even, odd) = ([0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]);
            let (left01, left23) = (pick_pairs(a[0], a[1], top), pick_pairs(a[0], a[1], bottom));
            let (right01, right23) = (pick_pairs(a[2], a[3], top), pick_pairs(a[2], a[3], bottom));
            let (row0, row1) = (pick_pairs(left01, right01, even), pick_pairs(left01, right01, odd));
            [row0, row1, pick_pairs(left23, right23, even), pick_pairs(left23, right23, odd)]
        };
        fn rows_to_blocks(a: [Raw; 4]) -> [Raw; 4] = {
            let (left, right) = ([0, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15]);
            let (even, odd) = ([0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]);
            let (top01, top23) = (pick_pairs(a[0], a[1], left), pick_pairs(a[0], a[1], right));
            let (bottom01, bottom23) = (pick_pairs(a[2], a[3], left), pick_pairs(a[2], a[3], right));
            let (block0, block1) = (pick_pairs(top01, bottom01, even), pick_pairs(top01, bottom01, odd));
            [block0, block1, pick_pairs(top23, bottom23, even), pick_pairs(top23, bottom23, odd)]
        };
        fn deinterleave(a: Raw, b: Raw) -> [Raw; 2] = {
            let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let odd = _mm512_or_si512(even, _mm512_set1_epi32(1));
            [_mm512_permutex2var_epi32(a, even, b), _mm512_permutex2var_epi32(a, odd, b)]
        };
        fn select(flags: Flags, a: Raw, b: Raw) -> Raw = _mm512_mask_blend_epi32(flags, b, a);
        fn flags_to_ints(a: Flags) -> Raw = _mm512_movm_epi32(a);
        fn flags_and(a: Flags, b: Flags) -> Flags = a & b;
        fn flags_or(a: Flags, b: Flags) -> Flags = a | b;
        fn flags_not(a: Flags) -> Flags = !a;
        fn flags_to_bits(a: Flags) -> u32 = a.into();
        fn flags_from_bits(bits: u32) -> Flags = bits as u16;
    }

    #[inline(always)]
    unsafe fn gather(base: *const u8, offsets: Raw) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe { _mm512_i32gather_epi32::<1>(offsets, base.cast()) }
    }

    #[inline(always)]
    unsafe fn load_words(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe { join(Avx2::load_words(&address), Avx2::load_words(|lane| address(8 + lane))) }
    }

    #[inline(always)]
    unsafe fn load_pairs(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe { join(Avx2::load_pairs(&address), Avx2::load_pairs(|pair| address(4 + pair))) }
    }

    #[inline(always)]
    unsafe fn load_quads(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe { join(Avx2::load_quads(&address), Avx2::load_quads(|quad| address(2 + quad))) }
    }

    #[inline(always)]
    unsafe fn load_halves(address: impl Fn(usize) -> *const u8) -> [Raw; 2] {
        // SAFETY: the caller vouches for the addresses.
        unsafe {
            let (first, next) = (Avx2::load_pairs(&address), Avx2::load_pairs(|quad| address(quad).wrapping_add(8)));
            [ints(_mm512_cvtph_ps(first)), ints(_mm512_cvtph_ps(next))]
        }
    }
}

intrinsics! {
    fn floats(a: Raw) -> __m512 = _mm512_castsi512_ps(a);
    fn ints(a: __m512) -> Raw = _mm512_castps_si512(a);
    fn join(low: __m256i, high: __m256i) -> Raw = _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high);
    fn pick_pairs(a: Raw, b: Raw, order: [i64; 8]) -> Raw =
        _mm512_permutex2var_epi64(a, _mm512_loadu_si512(order.as_ptr().cast()), b);
}
