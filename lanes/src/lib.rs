//! SIMD lanes with the same results on every instruction set.
