//! The answer to a query, before it is converted to the type that the caller asked for.

use smallvec::SmallVec;

use crate::scalar::Scalar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Number,
    /// A colour, normal or depth, which integer queries spread over their whole range.
    Normalized,
    /// An unsigned 32-bit value or mask, which a signed 32-bit query returns bit for bit.
    Bits,
}

/// Made with `.into()` from a boolean, a number or an array of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    kind: Kind,
    numbers: SmallVec<[f64; 4]>,
}

impl Value {
    /// A colour, normal or depth.
    pub fn normalized<T: Into<f64>>(numbers: impl IntoIterator<Item = T>) -> Self {
        Self { kind: Kind::Normalized, numbers: numbers.into_iter().map(Into::into).collect() }
    }

    pub fn list<T: Into<f64>>(numbers: impl IntoIterator<Item = T>) -> Self {
        Self { kind: Kind::Number, numbers: numbers.into_iter().map(Into::into).collect() }
    }

    pub fn converted<T: Scalar>(&self) -> impl ExactSizeIterator<Item = T> + '_ {
        self.numbers.iter().map(|&number| match self.kind {
            Kind::Normalized => T::from_normalized(number),
            Kind::Bits if !T::IS_FLOAT && T::from_f64(number).to_f64() != number => {
                T::from_f64(f64::from(number as u32 as i32))
            }
            Kind::Number | Kind::Bits => T::from_f64(number),
        })
    }

    pub fn booleans(&self) -> impl ExactSizeIterator<Item = bool> + '_ {
        self.numbers.iter().map(|&number| number != 0.0)
    }
}

macro_rules! values_from {
    ($($source:ty => $kind:ident, $convert:expr;)*) => {$(
        impl From<$source> for Value {
            fn from(number: $source) -> Self {
                [number].into()
            }
        }

        impl<const N: usize> From<[$source; N]> for Value {
            fn from(numbers: [$source; N]) -> Self {
                Self { kind: Kind::$kind, numbers: numbers.into_iter().map($convert).collect() }
            }
        }
    )*};
}

values_from! {
    bool => Number, f64::from;
    i32 => Number, f64::from;
    u32 => Bits, f64::from;
    i64 => Number, |number| number as f64;
    u64 => Number, |number| number as f64;
    usize => Number, |number| number as f64;
    f32 => Number, f64::from;
    f64 => Number, f64::from;
}
