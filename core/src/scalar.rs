//! The number types of GL's call suffixes, and the specification's conversions between them and state.

pub trait Scalar: Copy + Default + PartialEq + Send + Sync + 'static {
    const IS_FLOAT: bool;

    fn to_f64(self) -> f64;

    /// As a colour or normal: an integer type's range becomes 0 to 1, or -1 to 1.
    fn normalized(self) -> f32;

    /// Rounded to the nearest value of this type, saturating.
    fn from_f64(value: f64) -> Self;

    /// The inverse of `normalized`.
    fn from_normalized(value: f64) -> Self;

    #[inline]
    fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }

    fn to_i32(self) -> i32 {
        i32::from_f64(self.to_f64())
    }

    fn to_enum(self) -> u32 {
        i64::from_f64(self.to_f64()) as u32
    }
}

macro_rules! integer_scalars {
    ($($integer:ty, $unit:expr;)*) => {$(
        impl Scalar for $integer {
            const IS_FLOAT: bool = false;

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }

            #[inline]
            fn normalized(self) -> f32 {
                (self as f32 / $unit as f32).max(-1.0)
            }

            fn from_f64(value: f64) -> Self {
                libm::round(value) as Self
            }

            fn from_normalized(value: f64) -> Self {
                Self::from_f64(value.clamp(-1.0, 1.0) * $unit as f64)
            }
        }
    )*};
}

integer_scalars! {
    i8, i8::MAX; u8, u8::MAX; i16, i16::MAX; u16, u16::MAX; i32, i32::MAX; u32, u32::MAX;
    i64, i32::MAX; u64, u32::MAX;
}

macro_rules! float_scalars {
    ($($float:ty),*) => {$(
        impl Scalar for $float {
            const IS_FLOAT: bool = true;

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }

            #[inline]
            fn to_f32(self) -> f32 {
                self as f32
            }

            #[inline]
            fn normalized(self) -> f32 {
                self as f32
            }

            fn from_f64(value: f64) -> Self {
                value as Self
            }

            fn from_normalized(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}

float_scalars!(f32, f64);

/// Clamps to 0 to 1; NaN becomes 0.
pub fn unit_range(value: f64) -> f64 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
