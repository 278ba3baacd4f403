//! SIMD lanes with the same results on every instruction set.
//!
//! A kernel is written once over [`Simd`] and started with [`dispatch!`]. The general SIMD crates leave
//! minimum, maximum and float-to-int conversion to the hardware; here each has one meaning, stated in
//! [`scalar`], because a release draws the same bytes everywhere.
//!
//! Everything that a kernel calls must be `#[inline(always)]`, closures too, or enter [`Simd::enter`] itself:
//! other code is compiled for baseline instructions.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod float_mode;
mod isa;
mod plane;
mod portable;
pub mod scalar;
mod staging;
mod vector;

pub use backend::Simd;
pub use float_mode::FloatMode;
pub use isa::{Isa, Level};
pub use plane::{BATCH, Plane, Vectors};
pub use staging::Staging;
pub use vector::{F32, I32, Mask};

/// For [`dispatch!`] alone, which names one only after [`Isa`] has shown that the CPU has it.
#[doc(hidden)]
pub mod backends {
    pub use crate::portable::Portable;
    #[cfg(not(target_arch = "x86_64"))]
    pub use crate::portable::{Portable as Avx2, Portable as Avx512};
    #[cfg(target_arch = "x86_64")]
    pub use crate::{avx2::Avx2, avx512::Avx512};
}

/// `dispatch!(isa, S => kernel::<S>(..))` runs the expression with `S` as the lanes of `isa`.
#[macro_export]
macro_rules! dispatch {
    ($isa:expr, $simd:ident => $body:expr) => {
        match $crate::Isa::level($isa) {
            $crate::Level::Portable => $crate::dispatch!(@as Portable, $simd, $body),
            $crate::Level::Avx2 => $crate::dispatch!(@as Avx2, $simd, $body),
            $crate::Level::Avx512 => $crate::dispatch!(@as Avx512, $simd, $body),
        }
    };
    (@as $backend:ident, $simd:ident, $body:expr) => {{
        type $simd = $crate::backends::$backend;
        $crate::kernel!($simd, $body)
    }};
}

/// `kernel!(S, { .. })` compiles its body as a function of its own, with the instructions of `S`.
#[macro_export]
macro_rules! kernel {
    ($simd:ty, $body:expr) => {
        <$simd as $crate::Simd>::enter(
            #[inline(always)]
            || $body,
        )
    };
}
