//! The value of a `pname, param` call, whether it came through the scalar or the vector form, in any type.

use crate::error::Result;
use crate::limits::MAX_TEXTURE_COORDS;
use crate::scalar::Scalar;
use crate::{gl, invalid_enum, invalid_operation};

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: u32,
    pub floats: [f32; 4],
    /// The same values, with integers normalised.
    pub color: [f32; 4],
    pub enumeration: u32,
}

impl Parameter {
    pub fn scalar<T: Scalar>(name: u32, value: T) -> Result<Self> {
        match parameter_count(name) {
            1 => Ok(Self::vector(name, &[value])),
            count => Err(invalid_enum!("pname is {}, whose {count} values need the vector call", gl::name(name))),
        }
    }

    pub fn vector<T: Scalar>(name: u32, values: &[T]) -> Self {
        let values: [T; 4] = std::array::from_fn(|index| values.get(index).copied().unwrap_or_default());
        Self { name, floats: values.map(T::to_f32), color: values.map(T::normalized), enumeration: values[0].to_enum() }
    }

    pub fn float(&self) -> f32 {
        self.floats[0]
    }

    pub fn boolean(&self) -> bool {
        self.float() != 0.0
    }

    pub fn within(&self, range: std::ops::RangeInclusive<f32>) -> Result<f32> {
        if range.contains(&self.float()) {
            return Ok(self.float());
        }
        let (name, value, least, most) = (gl::name(self.name), self.float(), range.start(), range.end());
        Err(crate::invalid_value!("{name} is {value}, but must be from {least} to {most}"))
    }

    pub fn non_negative(&self) -> Result<f32> {
        self.within(0.0..=f32::INFINITY)
    }
}

/// The error for a `pname` that the call does not have.
pub fn unknown_name(name: u32, subject: &str) -> crate::error::GlError {
    invalid_enum!("pname is {}, which is no parameter of {subject}", gl::name(name))
}

/// How many values a vector call such as `glLightfv`, `glTexParameteriv` or `glClearBufferfv` reads for this name.
pub fn parameter_count(name: u32) -> usize {
    match name {
        gl::AMBIENT | gl::DIFFUSE | gl::SPECULAR | gl::EMISSION | gl::AMBIENT_AND_DIFFUSE | gl::POSITION => 4,
        gl::LIGHT_MODEL_AMBIENT | gl::FOG_COLOR | gl::OBJECT_PLANE | gl::EYE_PLANE | gl::COLOR => 4,
        gl::TEXTURE_ENV_COLOR | gl::TEXTURE_BORDER_COLOR | gl::TEXTURE_SWIZZLE_RGBA => 4,
        gl::SPOT_DIRECTION | gl::COLOR_INDEXES | gl::POINT_DISTANCE_ATTENUATION => 3,
        _ => 1,
    }
}

/// Checks that the active texture unit is one of those that have coordinates.
pub fn coordinate_unit(unit: usize) -> Result<usize> {
    if unit >= MAX_TEXTURE_COORDS {
        return Err(invalid_operation!("unit {unit} is active, but only {MAX_TEXTURE_COORDS} have this state"));
    }
    Ok(unit)
}
