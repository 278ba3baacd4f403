//! The formats of vertex arrays: which call takes which, and how one element is read.

use std::ops::RangeInclusive;

use half::f16;
use tepui_raster::{ComponentType, Conversion, VertexFormat};

use super::{Words, padded};
use crate::error::Result;
use crate::{Feature, Features, gl, invalid_enum, invalid_operation, invalid_value};
use ComponentType::{F10_11_11, F16, F32, F64, Fixed, I2_10_10_10, I8, I16, I32, U2_10_10_10, U8, U16, U32};

static TYPES: gl::Table<ComponentType, 14> = gl::Table::new([
    (gl::FLOAT, F32),
    (gl::UNSIGNED_BYTE, U8),
    (gl::BYTE, I8),
    (gl::SHORT, I16),
    (gl::UNSIGNED_SHORT, U16),
    (gl::INT, I32),
    (gl::UNSIGNED_INT, U32),
    (gl::HALF_FLOAT, F16),
    (gl::HALF_FLOAT_OES, F16),
    (gl::DOUBLE, F64),
    (gl::FIXED, Fixed),
    (gl::INT_2_10_10_10_REV, I2_10_10_10),
    (gl::UNSIGNED_INT_2_10_10_10_REV, U2_10_10_10),
    (gl::UNSIGNED_INT_10F_11F_11F_REV, F10_11_11),
]);

/// What one of the `gl*Pointer` calls accepts.
pub struct Rules {
    sizes: RangeInclusive<i32>,
    types: &'static [ComponentType],
    bgra: bool,
    /// The call has no size argument, so a packed type needs no size of 4.
    implied_size: bool,
}

impl Rules {
    const COORDINATE_TYPES: &[ComponentType] = &[F32, I16, I32, F16, F64, I2_10_10_10, U2_10_10_10];
    const COLOR_TYPES: &[ComponentType] = &[F32, U8, I8, I16, U16, I32, U32, F16, F64, I2_10_10_10, U2_10_10_10];

    pub const POSITION: Self = Self::sized(2..=4, Self::COORDINATE_TYPES, false);
    pub const TEX_COORD: Self = Self::sized(1..=4, Self::COORDINATE_TYPES, false);
    pub const COLOR: Self = Self::sized(3..=4, Self::COLOR_TYPES, true);
    pub const SECONDARY_COLOR: Self = Self::sized(3..=4, Self::COLOR_TYPES, true);
    pub const NORMAL: Self = Self::implied(3, &[F32, I8, I16, I32, F16, F64, I2_10_10_10, U2_10_10_10]);
    pub const FOG_COORD: Self = Self::implied(1, &[F32, F16, F64]);
    pub const COLOR_INDEX: Self = Self::implied(1, &[F32, U8, I16, I32, F64]);
    pub const EDGE_FLAG: Self = Self::implied(1, &[U8]);
    pub const INTEGER: Self = Self::sized(1..=4, &[U8, I8, I16, U16, I32, U32], false);
    pub const GENERIC: Self = Self::sized(
        1..=4,
        &[F32, U8, I8, I16, U16, I32, U32, F16, F64, Fixed, I2_10_10_10, U2_10_10_10, F10_11_11],
        true,
    );

    const fn sized(sizes: RangeInclusive<i32>, types: &'static [ComponentType], bgra: bool) -> Self {
        Self { sizes, types, bgra, implied_size: false }
    }

    const fn implied(size: i32, types: &'static [ComponentType]) -> Self {
        Self { sizes: size..=size, types, bgra: false, implied_size: true }
    }

    pub fn parse(&self, features: Features, size: i32, kind: u32, conversion: Conversion) -> Result<Format> {
        let component = TYPES.find(features, kind).filter(|component| {
            self.types.contains(component)
                && (*component != F10_11_11 || features.has(Feature::ARB_vertex_type_10f_11f_11f_rev))
        });
        let component =
            component.ok_or_else(|| invalid_enum!("type is {}, which this array cannot have", gl::name(kind)))?;
        let bgra = self.bgra && features.has(Feature::ARB_vertex_array_bgra) && size == gl::BGRA as i32;
        let packed = matches!(component, I2_10_10_10 | U2_10_10_10);
        if bgra && (conversion != Conversion::Normalized || !(packed || component == U8)) {
            return Err(invalid_operation!("a size of GL_BGRA needs normalised unsigned bytes or a 2_10_10_10 type"));
        }
        if !bgra && !self.sizes.contains(&size) {
            return Err(invalid_value!(
                "size is {size}, but must be from {} to {}",
                self.sizes.start(),
                self.sizes.end()
            ));
        }
        let count = if bgra { 4 } else { size as u8 };
        if (packed && count != 4 && !self.implied_size) || (component == F10_11_11 && count != 3) {
            return Err(invalid_operation!(
                "size is {size}, which is not the number of components in {}",
                gl::name(kind)
            ));
        }
        Ok(Format { layout: VertexFormat { component, count, conversion, bgra }, kind })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub layout: VertexFormat,
    /// The `type` that the program gave.
    pub kind: u32,
}

impl Format {
    pub const fn floats(count: u8) -> Self {
        Self { layout: VertexFormat::floats(count), kind: gl::FLOAT }
    }

    /// As `glGet` gives it.
    pub fn size(self) -> u32 {
        if self.layout.bgra { gl::BGRA } else { self.layout.count.into() }
    }
}

/// Reads one element, as the rasterizer's vertex fetch does. `bytes` holds exactly that element.
pub fn decode(format: VertexFormat, bytes: &[u8]) -> Words {
    let count = usize::from(format.count);
    let integer = |value: i64, most: i64| match format.conversion {
        Conversion::Integer => value as u32,
        Conversion::Float => (value as f32).to_bits(),
        Conversion::NormalizedWithoutZero if matches!(format.component, I8 | I16 | I32 | I2_10_10_10) => {
            ((2 * value + 1) as f32 / (2 * most + 1) as f32).to_bits()
        }
        Conversion::Normalized | Conversion::NormalizedWithoutZero => (value as f32 / most as f32).max(-1.0).to_bits(),
    };
    macro_rules! read {
        ($type:ty, $index:expr) => {
            bytemuck::pod_read_unaligned::<$type>(&bytes[$index * size_of::<$type>()..][..size_of::<$type>()])
        };
    }
    let component = |index: usize| match format.component {
        I8 => integer(read!(i8, index).into(), i8::MAX.into()),
        U8 => integer(read!(u8, index).into(), u8::MAX.into()),
        I16 => integer(read!(i16, index).into(), i16::MAX.into()),
        U16 => integer(read!(u16, index).into(), u16::MAX.into()),
        I32 => integer(read!(i32, index).into(), i32::MAX.into()),
        U32 => integer(read!(u32, index).into(), u32::MAX.into()),
        F16 => f16::from_bits(read!(u16, index)).to_f32().to_bits(),
        F32 => read!(u32, index),
        F64 => (read!(f64, index) as f32).to_bits(),
        Fixed => (read!(i32, index) as f32 / 65536.0).to_bits(),
        F10_11_11 => unpack_small_floats(3, read!(u32, 0))[index],
        I2_10_10_10 | U2_10_10_10 => {
            let width = if index == 3 { 2 } else { 10 };
            let at_top = read!(u32, 0) << (32 - width - 10 * index);
            match format.component {
                I2_10_10_10 => integer((at_top as i32 >> (32 - width)).into(), (1 << (width - 1)) - 1),
                _ => integer((at_top >> (32 - width)).into(), (1 << width) - 1),
            }
        }
    };
    let absent = if format.conversion == Conversion::Integer {
        padded::<u32, 0>([])
    } else {
        padded::<f32, 0>([]).map(f32::to_bits)
    };
    let mut words: Words = std::array::from_fn(|index| if index < count { component(index) } else { absent[index] });
    if format.bgra {
        words.swap(0, 2);
    }
    words
}

/// The first `count` components of a `GL_UNSIGNED_INT_10F_11F_11F_REV` word, which are halves without a sign.
pub fn unpack_small_floats(count: usize, word: u32) -> Words {
    let halves = [(word & 0x7ff) << 4, (word >> 11 & 0x7ff) << 4, word >> 22 << 5];
    let floats: [f32; 3] =
        std::array::from_fn(|index| if index < count { f16::from_bits(halves[index] as u16).to_f32() } else { 0.0 });
    padded(floats).map(f32::to_bits)
}

/// The argument of a call such as `glColorP3ui`, by OpenGL 3.3's rule for signed values.
pub fn unpack_attribute(kind: u32, count: usize, normalized: bool, word: u32) -> Result<Words> {
    let types = [(gl::INT_2_10_10_10_REV, I2_10_10_10), (gl::UNSIGNED_INT_2_10_10_10_REV, U2_10_10_10)];
    let conversion = if normalized { Conversion::NormalizedWithoutZero } else { Conversion::Float };
    let format =
        VertexFormat { component: gl::parse("type", kind, &types)?, count: count as u8, conversion, bgra: false };
    Ok(decode(format, &word.to_ne_bytes()))
}
