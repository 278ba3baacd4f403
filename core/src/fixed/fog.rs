//! Fog and the colour sum.

use tepui_fixed::{FogMode, FogSource};

use super::FixedFunction;
use crate::error::Result;
use crate::get::state_rows;
use crate::parameters::{Parameter, unknown_name};
use crate::scalar::Scalar;
use crate::transform::matrix::Vector;
use crate::{Dirty, gl};

const MODES: &[(u32, FogMode)] = &[(gl::LINEAR, FogMode::Linear), (gl::EXP, FogMode::Exp), (gl::EXP2, FogMode::Exp2)];
const SOURCES: &[(u32, FogSource)] = &[(gl::FOG_COORD, FogSource::Coordinate), (gl::FRAGMENT_DEPTH, FogSource::Depth)];

/// What `GL_FOG_BIT` saves.
#[derive(Clone)]
pub(super) struct Fog {
    pub enabled: bool,
    pub color_sum: bool,
    pub mode: FogMode,
    pub source: FogSource,
    pub color: Vector,
    pub density: f32,
    pub start: f32,
    pub end: f32,
    index: f32,
}

impl Default for Fog {
    fn default() -> Self {
        Self {
            enabled: false,
            color_sum: false,
            mode: FogMode::Exp,
            source: FogSource::Depth,
            color: [0.0; 4],
            density: 1.0,
            start: 0.0,
            end: 1.0,
            index: 0.0,
        }
    }
}

impl FixedFunction {
    pub fn fog_color(&self) -> Vector {
        self.fog.color
    }

    pub fn fogs_by_coordinate(&self) -> bool {
        self.fog.source == FogSource::Coordinate
    }

    /// `glFog{f,i}`
    pub fn set_fog_scalar<T: Scalar>(&mut self, name: u32, value: T) -> Result<()> {
        self.set_fog(&Parameter::scalar(name, value)?)
    }

    pub fn set_fog(&mut self, parameter: &Parameter) -> Result<()> {
        let fog = &mut self.fog;
        match parameter.name {
            gl::FOG_MODE => fog.mode = gl::parse("param", parameter.enumeration, MODES)?,
            gl::FOG_COORD_SRC => fog.source = gl::parse("param", parameter.enumeration, SOURCES)?,
            gl::FOG_COLOR => fog.color = parameter.color,
            gl::FOG_DENSITY => fog.density = parameter.non_negative()?,
            gl::FOG_START => fog.start = parameter.float(),
            gl::FOG_END => fog.end = parameter.float(),
            gl::FOG_INDEX => fog.index = parameter.float(),
            name => return Err(unknown_name(name, "fog")),
        }
        self.changes.set(Dirty::BUILT_INS | Dirty::FIXED_FUNCTION);
        Ok(())
    }
}

state_rows! { |c: FixedFunction|
    values {
        FOG_MODE => gl::unparse(c.fog.mode, MODES);
        FOG_COORD_SRC => gl::unparse(c.fog.source, SOURCES);
        FOG_DENSITY => c.fog.density;
        FOG_START => c.fog.start;
        FOG_END => c.fog.end;
        FOG_INDEX => c.fog.index;
    }
    capabilities {
        FOG => c.fog.enabled, FIXED_FUNCTION;
        COLOR_SUM => c.fog.color_sum, FIXED_FUNCTION;
    }
}
