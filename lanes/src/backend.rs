//! What an instruction set must provide. Kernels use it through [`crate::F32`], [`crate::I32`] and [`crate::Mask`],
//! where the operations are described.

pub trait Simd: Copy + 'static {
    /// 4, 8 or 16: a whole number of 2x2 quads.
    const LANES: usize;
    type Raw: Copy;
    type Flags: Copy;

    /// Runs `kernel` in a function compiled for this instruction set.
    fn enter<R>(kernel: impl FnOnce() -> R) -> R;

    fn splat(a: i32) -> Self::Raw;
    fn add_f32(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn sub_f32(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn mul_f32(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn div_f32(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn min_f32(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn max_f32(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn add(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn sub(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn mul(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn min(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn max(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn min_unsigned(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn max_unsigned(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn and(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn or(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn xor(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn shift_left(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn shift_right(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn shift_right_signed(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn add_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn sub_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn mul_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn mul_high_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn min_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn add_saturating_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn add_saturating_u8(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn sub_saturating_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn mul_round_i16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn weigh_bytes(weights: Self::Raw, bytes: Self::Raw) -> Self::Raw;
    fn narrow(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn narrow_u16(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn sqrt(a: Self::Raw) -> Self::Raw;
    fn floor(a: Self::Raw) -> Self::Raw;
    fn round_even(a: Self::Raw) -> Self::Raw;
    fn truncate_to_int(a: Self::Raw) -> Self::Raw;
    fn round_to_int(a: Self::Raw) -> Self::Raw;
    fn to_float(a: Self::Raw) -> Self::Raw;
    fn from_half(a: Self::Raw) -> Self::Raw;
    fn to_half(a: Self::Raw) -> Self::Raw;
    fn truncate_to_half(a: Self::Raw) -> Self::Raw;
    fn high_bytes(a: Self::Raw) -> Self::Raw;
    fn less_f32(a: Self::Raw, b: Self::Raw) -> Self::Flags;
    fn less_equal_f32(a: Self::Raw, b: Self::Raw) -> Self::Flags;
    fn equal_f32(a: Self::Raw, b: Self::Raw) -> Self::Flags;
    fn less(a: Self::Raw, b: Self::Raw) -> Self::Flags;
    fn equal(a: Self::Raw, b: Self::Raw) -> Self::Flags;
    fn fma(a: Self::Raw, b: Self::Raw, c: Self::Raw) -> Self::Raw;
    fn shuffle_quads<const ORDER: i32>(a: Self::Raw) -> Self::Raw;
    fn shuffle_two<const ORDER: i32>(a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn interleave_quads(a: Self::Raw, b: Self::Raw) -> [Self::Raw; 2];
    fn shuffle_bytes(a: Self::Raw, order: Self::Raw) -> Self::Raw;
    fn permute(a: Self::Raw, order: Self::Raw) -> Self::Raw;
    fn transpose_quads(a: [Self::Raw; 4]) -> [Self::Raw; 4];
    fn blocks_to_rows(a: [Self::Raw; 4]) -> [Self::Raw; 4];
    fn rows_to_blocks(a: [Self::Raw; 4]) -> [Self::Raw; 4];
    fn deinterleave(a: Self::Raw, b: Self::Raw) -> [Self::Raw; 2];

    fn select(flags: Self::Flags, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn flags_to_ints(a: Self::Flags) -> Self::Raw;
    fn flags_and(a: Self::Flags, b: Self::Flags) -> Self::Flags;
    fn flags_or(a: Self::Flags, b: Self::Flags) -> Self::Flags;
    fn flags_not(a: Self::Flags) -> Self::Flags;
    fn flags_to_bits(a: Self::Flags) -> u32;
    fn flags_from_bits(bits: u32) -> Self::Flags;

    /// # Safety
    /// Four bytes at each offset from `base` must be readable.
    unsafe fn gather(base: *const u8, offsets: Self::Raw) -> Self::Raw;

    /// # Safety
    /// Four bytes at each lane's address must be readable.
    unsafe fn load_words(address: impl Fn(usize) -> *const u8) -> Self::Raw;

    /// # Safety
    /// Eight bytes at the address of each pair of lanes must be readable.
    unsafe fn load_pairs(address: impl Fn(usize) -> *const u8) -> Self::Raw;

    /// # Safety
    /// Sixteen bytes at each quad's address must be readable.
    unsafe fn load_halves(address: impl Fn(usize) -> *const u8) -> [Self::Raw; 2];

    /// # Safety
    /// Sixteen bytes at each quad's address must be readable.
    unsafe fn load_quads(address: impl Fn(usize) -> *const u8) -> Self::Raw;

    /// Asks for a cache line that will soon be needed. Any address will do.
    fn prefetch(address: *const u8);
}

/// Defines methods of [`Simd`] from x86 intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident $(<const $constant:ident: i32>)? ($($argument:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name $(<const $constant: i32>)? ($($argument: $type),*) -> $result {
            // SAFETY: a backend is named only by `dispatch!`, after `Isa` has found its instructions.
            #[allow(unused_unsafe)]
            unsafe { $body }
        }
    )*};
}
#[cfg(target_arch = "x86_64")]
pub(crate) use intrinsics;
