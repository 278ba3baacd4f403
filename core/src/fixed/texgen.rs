//! Texture coordinate generation.

use tepui_fixed::Generation;

use crate::error::Result;
use crate::get::{Value, state_rows};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::parameters::{Parameter, unknown_name};
use crate::scalar::Scalar;
use crate::transform::matrix::Vector;
use crate::{Context, Dirty, gl, invalid_operation};

const COORDINATES: [u32; 4] = [gl::S, gl::T, gl::R, gl::Q];
const MODES: &[(u32, Generation)] = &[
    (gl::OBJECT_LINEAR, Generation::ObjectLinear),
    (gl::EYE_LINEAR, Generation::EyeLinear),
    (gl::NORMAL_MAP, Generation::NormalMap),
    (gl::REFLECTION_MAP, Generation::ReflectionMap),
    (gl::SPHERE_MAP, Generation::SphereMap),
];
/// How many of the modes each coordinate can use.
const MODE_COUNTS: [usize; 4] = [5, 5, 4, 2];

#[derive(Clone, Copy, PartialEq)]
pub struct Generator {
    pub enabled: bool,
    pub mode: Generation,
    pub object_plane: Vector,
    pub eye_plane: Vector,
}

impl Generator {
    pub fn new(coordinate: usize) -> Self {
        let plane = std::array::from_fn(|axis| f32::from(axis == coordinate && coordinate < 2));
        Self { enabled: false, mode: Generation::EyeLinear, object_plane: plane, eye_plane: plane }
    }
}

impl Context {
    /// The active texture unit, which must be one of those that have coordinates.
    pub fn active_coordinate_unit(&self) -> Result<usize> {
        match self.textures.active_unit() {
            unit if unit < MAX_TEXTURE_COORDS => Ok(unit),
            unit => Err(invalid_operation!("unit {unit} is active, but only {MAX_TEXTURE_COORDS} have this state")),
        }
    }

    /// `glTexGen{f,i,d}`
    pub fn set_generator_scalar<T: Scalar>(&mut self, coordinate: u32, name: u32, value: T) -> Result<()> {
        self.set_generator(coordinate, &Parameter::scalar(name, value)?)
    }

    pub fn set_generator(&mut self, coordinate: u32, parameter: &Parameter) -> Result<()> {
        let (unit, axis) = (self.active_coordinate_unit()?, gl::one_of("coord", coordinate, &COORDINATES)?);
        let generator = &mut self.generators[unit][axis];
        match parameter.name {
            gl::TEXTURE_GEN_MODE => {
                generator.mode = gl::parse("param", parameter.enumeration, &MODES[..MODE_COUNTS[axis]])?
            }
            gl::OBJECT_PLANE => generator.object_plane = parameter.floats,
            gl::EYE_PLANE => generator.eye_plane = self.matrices.modelview.inverse().transform_row(parameter.floats),
            name => return Err(unknown_name(name, "coordinate generation")),
        }
        self.dirty.set(Dirty::BUILT_INS | Dirty::FIXED_FUNCTION);
        Ok(())
    }

    pub fn generator_parameter(&self, coordinate: u32, name: u32) -> Result<Value> {
        let generator =
            &self.generators[self.active_coordinate_unit()?][gl::one_of("coord", coordinate, &COORDINATES)?];
        Ok(match name {
            gl::TEXTURE_GEN_MODE => gl::unparse(generator.mode, MODES).into(),
            gl::OBJECT_PLANE => generator.object_plane.into(),
            gl::EYE_PLANE => generator.eye_plane.into(),
            _ => return Err(unknown_name(name, "coordinate generation")),
        })
    }

    fn generates(&self, axis: usize) -> bool {
        self.generators.get(self.textures.active_unit()).is_some_and(|unit| unit[axis].enabled)
    }

    fn enable_generator<const AXIS: usize>(&mut self, enabled: bool) -> Result<()> {
        let unit = self.active_coordinate_unit()?;
        self.dirty.assign(&mut self.generators[unit][AXIS].enabled, enabled, Dirty::FIXED_FUNCTION);
        Ok(())
    }
}

state_rows! { |c|
    switches {
        TEXTURE_GEN_S => c.generates(0), Context::enable_generator::<0>;
        TEXTURE_GEN_T => c.generates(1), Context::enable_generator::<1>;
        TEXTURE_GEN_R => c.generates(2), Context::enable_generator::<2>;
        TEXTURE_GEN_Q => c.generates(3), Context::enable_generator::<3>;
    }
}
