//! 8 lanes with AVX2 and FMA.

use crate::backend::{Simd, intrinsics};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx2;

type Raw = __m256i;
type Flags = __m256i;

impl Simd for Avx2 {
    const LANES: usize = 8;
    type Raw = Raw;
    type Flags = Flags;

    #[inline(always)]
    fn enter<R>(kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma,f16c,bmi1,bmi2,lzcnt,popcnt")]
        #[inline(never)]
        fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: a backend is named only by `dispatch!`, after `Isa` has found its instructions.
        unsafe { avx2(kernel) }
    }

    intrinsics! {
        fn add_f32(a: Raw, b: Raw) -> Raw = ints(_mm256_add_ps(floats(a), floats(b)));
        fn sub_f32(a: Raw, b: Raw) -> Raw = ints(_mm256_sub_ps(floats(a), floats(b)));
        fn mul_f32(a: Raw, b: Raw) -> Raw = ints(_mm256_mul_ps(floats(a), floats(b)));
        fn div_f32(a: Raw, b: Raw) -> Raw = ints(_mm256_div_ps(floats(a), floats(b)));
        fn min_f32(a: Raw, b: Raw) -> Raw = ints(_mm256_min_ps(floats(a), floats(b)));
        fn max_f32(a: Raw, b: Raw) -> Raw = ints(_mm256_max_ps(floats(a), floats(b)));
        fn add(a: Raw, b: Raw) -> Raw = _mm256_add_epi32(a, b);
        fn sub(a: Raw, b: Raw) -> Raw = _mm256_sub_epi32(a, b);
        fn mul(a: Raw, b: Raw) -> Raw = _mm256_mullo_epi32(a, b);
        fn min(a: Raw, b: Raw) -> Raw = _mm256_min_epi32(a, b);
        fn max(a: Raw, b: Raw) -> Raw = _mm256_max_epi32(a, b);
        fn min_unsigned(a: Raw, b: Raw) -> Raw = _mm256_min_epu32(a, b);
        fn max_unsigned(a: Raw, b: Raw) -> Raw = _mm256_max_epu32(a, b);
        fn and(a: Raw, b: Raw) -> Raw = _mm256_and_si256(a, b);
        fn or(a: Raw, b: Raw) -> Raw = _mm256_or_si256(a, b);
        fn xor(a: Raw, b: Raw) -> Raw = _mm256_xor_si256(a, b);
        fn shift_left(a: Raw, b: Raw) -> Raw = _mm256_sllv_epi32(a, b);
        fn shift_right(a: Raw, b: Raw) -> Raw = _mm256_srlv_epi32(a, b);
        fn shift_right_signed(a: Raw, b: Raw) -> Raw = _mm256_srav_epi32(a, b);
        fn add_u16(a: Raw, b: Raw) -> Raw = _mm256_add_epi16(a, b);
        fn sub_u16(a: Raw, b: Raw) -> Raw = _mm256_sub_epi16(a, b);
        fn mul_u16(a: Raw, b: Raw) -> Raw = _mm256_mullo_epi16(a, b);
        fn mul_high_u16(a: Raw, b: Raw) -> Raw = _mm256_mulhi_epu16(a, b);
        fn min_u16(a: Raw, b: Raw) -> Raw = _mm256_min_epu16(a, b);
        fn add_saturating_u16(a: Raw, b: Raw) -> Raw = _mm256_adds_epu16(a, b);
        fn add_saturating_u8(a: Raw, b: Raw) -> Raw = _mm256_adds_epu8(a, b);
        fn sub_saturating_u16(a: Raw, b: Raw) -> Raw = _mm256_subs_epu16(a, b);
        fn mul_round_i16(a: Raw, b: Raw) -> Raw = _mm256_mulhrs_epi16(a, b);
        fn weigh_bytes(weights: Raw, bytes: Raw) -> Raw = _mm256_maddubs_epi16(weights, bytes);
        fn narrow(a: Raw, b: Raw) -> Raw = _mm256_packs_epi32(a, b);
        fn narrow_u16(a: Raw, b: Raw) -> Raw = _mm256_packus_epi16(a, b);
        fn sqrt(a: Raw) -> Raw = ints(_mm256_sqrt_ps(floats(a)));
        fn floor(a: Raw) -> Raw = ints(_mm256_round_ps::<9>(floats(a)));
        fn round_even(a: Raw) -> Raw = ints(_mm256_round_ps::<8>(floats(a)));
        fn truncate_to_int(a: Raw) -> Raw = _mm256_cvttps_epi32(floats(a));
        fn round_to_int(a: Raw) -> Raw = _mm256_cvtps_epi32(floats(a));
        fn to_float(a: Raw) -> Raw = ints(_mm256_cvtepi32_ps(a));
        fn from_half(a: Raw) -> Raw = ints(_mm256_cvtph_ps(low_halves(a)));
        fn to_half(a: Raw) -> Raw = _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<0>(floats(a)));
        fn truncate_to_half(a: Raw) -> Raw = _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<3>(floats(a)));
        fn high_bytes(a: Raw) -> Raw = _mm256_srli_epi16::<8>(a);
        fn less_f32(a: Raw, b: Raw) -> Flags = ints(_mm256_cmp_ps::<_CMP_LT_OQ>(floats(a), floats(b)));
        fn less_equal_f32(a: Raw, b: Raw) -> Flags = ints(_mm256_cmp_ps::<_CMP_LE_OQ>(floats(a), floats(b)));
        fn equal_f32(a: Raw, b: Raw) -> Flags = ints(_mm256_cmp_ps::<_CMP_EQ_OQ>(floats(a), floats(b)));
        fn less(a: Raw, b: Raw) -> Flags = _mm256_cmpgt_epi32(b, a);
        fn equal(a: Raw, b: Raw) -> Flags = _mm256_cmpeq_epi32(a, b);
        fn splat(a: i32) -> Raw = _mm256_set1_epi32(a);
        fn fma(a: Raw, b: Raw, c: Raw) -> Raw = ints(_mm256_fmadd_ps(floats(a), floats(b), floats(c)));
        fn shuffle_quads<const ORDER: i32>(a: Raw) -> Raw = _mm256_shuffle_epi32::<ORDER>(a);
        fn shuffle_two<const ORDER: i32>(a: Raw, b: Raw) -> Raw = ints(_mm256_shuffle_ps::<ORDER>(floats(a), floats(b)));
        fn interleave_quads(a: Raw, b: Raw) -> [Raw; 2] = [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)];
        fn prefetch(address: *const u8) -> () = _mm_prefetch::<_MM_HINT_T1>(address.cast());
        fn shuffle_bytes(a: Raw, order: Raw) -> Raw = _mm256_shuffle_epi8(a, order);
        fn transpose_quads(a: [Raw; 4]) -> [Raw; 4] = {
            let (low01, high01) = (_mm256_unpacklo_epi32(a[0], a[1]), _mm256_unpackhi_epi32(a[0], a[1]));
            let (low23, high23) = (_mm256_unpacklo_epi32(a[2], a[3]), _mm256_unpackhi_epi32(a[2], a[3]));
            let (first, second) = (_mm256_unpacklo_epi64(low01, low23), _mm256_unpackhi_epi64(low01, low23));
            [first, second, _mm256_unpacklo_epi64(high01, high23), _mm256_unpackhi_epi64(high01, high23)]
        };
        fn permute(a: Raw, order: Raw) -> Raw = _mm256_permutevar8x32_epi32(a, order);
        fn blocks_to_rows(a: [Raw; 4]) -> [Raw; 4] = {
            let (top, bottom) = (split_pairs(a[0], a[2]), split_pairs(a[1], a[3]));
            [top[0], top[1], bottom[0], bottom[1]]
        };
        fn rows_to_blocks(a: [Raw; 4]) -> [Raw; 4] = {
            let (top, bottom) = (join_pairs(a[0], a[1]), join_pairs(a[2], a[3]));
            [top[0], bottom[0], top[1], bottom[1]]
        };
        fn deinterleave(a: Raw, b: Raw) -> [Raw; 2] = {
            let even = ints(_mm256_shuffle_ps::<0x88>(floats(a), floats(b)));
            let odd = ints(_mm256_shuffle_ps::<0xdd>(floats(a), floats(b)));
            [_mm256_permute4x64_epi64::<0xd8>(even), _mm256_permute4x64_epi64::<0xd8>(odd)]
        };
        fn select(flags: Flags, a: Raw, b: Raw) -> Raw = opaque(ints(_mm256_blendv_ps(floats(b), floats(a), floats(flags))));
        fn flags_to_ints(a: Flags) -> Raw = opaque(a);
        fn flags_and(a: Flags, b: Flags) -> Flags = _mm256_and_si256(a, b);
        fn flags_or(a: Flags, b: Flags) -> Flags = _mm256_or_si256(a, b);
        fn flags_not(a: Flags) -> Flags = _mm256_xor_si256(a, _mm256_set1_epi32(-1));
        fn flags_to_bits(a: Flags) -> u32 = _mm256_movemask_ps(floats(a)) as u32;
        fn flags_from_bits(bits: u32) -> Flags = {
            let own = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
            _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi32(bits as i32), own), own)
        };
    }

    #[inline(always)]
    unsafe fn gather(base: *const u8, offsets: Raw) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe { _mm256_i32gather_epi32::<1>(base.cast(), offsets) }
    }

    #[inline(always)]
    unsafe fn load_words(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe {
            let low = four_words([address(0), address(1), address(2), address(3)]);
            _mm256_set_m128i(four_words([address(4), address(5), address(6), address(7)]), low)
        }
    }

    #[inline(always)]
    unsafe fn load_pairs(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe {
            let low = two_pairs(address(0), address(1));
            _mm256_set_m128i(two_pairs(address(2), address(3)), low)
        }
    }

    #[inline(always)]
    unsafe fn load_quads(address: impl Fn(usize) -> *const u8) -> Raw {
        // SAFETY: the caller vouches for the addresses.
        unsafe { _mm256_loadu2_m128i(address(1).cast(), address(0).cast()) }
    }

    #[inline(always)]
    unsafe fn load_halves(address: impl Fn(usize) -> *const u8) -> [Raw; 2] {
        // SAFETY: the caller vouches for the addresses.
        unsafe {
            let (a, b) = (_mm_loadu_si128(address(0).cast()), _mm_loadu_si128(address(1).cast()));
            [ints(_mm256_cvtph_ps(_mm_unpacklo_epi64(a, b))), ints(_mm256_cvtph_ps(_mm_unpackhi_epi64(a, b)))]
        }
    }
}

/// Hides where a value came from. Otherwise a select that is stored becomes a masked store, which took six times as
/// long on Zen 3, a mask that crosses a branch is packed and spread again, and cheap shuffles become slow ones.
#[target_feature(enable = "avx")]
#[inline]
fn opaque(mut value: Raw) -> Raw {
    // SAFETY: there is no instruction.
    unsafe { std::arch::asm!("/* {} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags)) };
    value
}

/// As floats, which go from memory into any lane in one step.
///
/// # Safety
/// Four bytes at each address must be readable.
#[inline(always)]
unsafe fn four_words([a, b, c, d]: [*const u8; 4]) -> __m128i {
    // SAFETY: the caller vouches for the addresses.
    let word = |address: *const u8| unsafe { address.cast::<f32>().read_unaligned() };
    // SAFETY: every x86-64 has these.
    unsafe { _mm_castps_si128(_mm_setr_ps(word(a), word(b), word(c), word(d))) }
}

/// # Safety
/// Eight bytes at each address must be readable.
#[inline(always)]
unsafe fn two_pairs(a: *const u8, b: *const u8) -> __m128i {
    // SAFETY: the caller vouches for the addresses.
    unsafe { _mm_castpd_si128(_mm_setr_pd(a.cast::<f64>().read_unaligned(), b.cast::<f64>().read_unaligned())) }
}

intrinsics! {
    fn floats(a: Raw) -> __m256 = _mm256_castsi256_ps(a);
    fn ints(a: __m256) -> Raw = _mm256_castps_si256(a);
    fn low_halves(a: Raw) -> __m128i = {
        let low = _mm256_and_si256(a, _mm256_set1_epi32(0xffff));
        _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256::<1>(low))
    };
    fn split_pairs(a: Raw, b: Raw) -> [Raw; 2] = {
        let (a, b) = (opaque(_mm256_permute2x128_si256::<0x20>(a, b)), opaque(_mm256_permute2x128_si256::<0x31>(a, b)));
        [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)]
    };
    fn join_pairs(a: Raw, b: Raw) -> [Raw; 2] = {
        let (a, b) = (opaque(_mm256_unpacklo_epi64(a, b)), opaque(_mm256_unpackhi_epi64(a, b)));
        [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)]
    };
}
