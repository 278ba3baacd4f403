//! Texture coordinate generation.

use tepui_fixed::Generation;
use tepui_ir::MatrixKind;

use super::FixedFunction;
use crate::attribute_stack::Restore;
use crate::error::Result;
use crate::get::Value;
use crate::parameters::{Parameter, coordinate_unit, unknown_name};
use crate::transform::matrix::Vector;
use crate::transform::stacks::Matrices;
use crate::{Dirty, gl};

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
pub(super) struct Generator {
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

pub(super) fn save_enables(fixed: &mut FixedFunction) -> Restore<FixedFunction> {
    let saved = fixed.generators.map(|unit| unit.map(|generator| generator.enabled));
    Box::new(move |fixed| {
        for (generator, &enabled) in fixed.generators.as_flattened_mut().iter_mut().zip(saved.as_flattened()) {
            fixed.changes.assign(&mut generator.enabled, enabled, Dirty::FIXED_FUNCTION);
        }
    })
}

impl FixedFunction {
    pub fn generates(&self, unit: usize, axis: usize) -> bool {
        self.generators.get(unit).is_some_and(|unit| unit[axis].enabled)
    }

    pub fn generate(&mut self, unit: usize, axis: usize, enabled: bool) -> Result<()> {
        let generator = &mut self.generators[coordinate_unit(unit)?][axis];
        self.changes.assign(&mut generator.enabled, enabled, Dirty::FIXED_FUNCTION);
        Ok(())
    }

    pub fn set_generator(
        &mut self,
        unit: usize,
        coordinate: u32,
        parameter: &Parameter,
        matrices: &Matrices,
    ) -> Result<()> {
        let (unit, axis) = (coordinate_unit(unit)?, gl::one_of("coord", coordinate, &COORDINATES)?);
        let generator = &mut self.generators[unit][axis];
        match parameter.name {
            gl::TEXTURE_GEN_MODE => {
                generator.mode = gl::parse("param", parameter.enumeration, &MODES[..MODE_COUNTS[axis]])?
            }
            gl::OBJECT_PLANE => generator.object_plane = parameter.floats,
            gl::EYE_PLANE => {
                generator.eye_plane = matrices.inverse(MatrixKind::ModelView).transform_row(parameter.floats)
            }
            name => return Err(unknown_name(name, "coordinate generation")),
        }
        self.changes.set(Dirty::BUILT_INS | Dirty::FIXED_FUNCTION);
        Ok(())
    }

    pub fn generator_parameter(&self, unit: usize, coordinate: u32, name: u32) -> Result<Value> {
        let generator = &self.generators[coordinate_unit(unit)?][gl::one_of("coord", coordinate, &COORDINATES)?];
        Ok(match name {
            gl::TEXTURE_GEN_MODE => gl::unparse(generator.mode, MODES).into(),
            gl::OBJECT_PLANE => generator.object_plane.into(),
            gl::EYE_PLANE => generator.eye_plane.into(),
            _ => return Err(unknown_name(name, "coordinate generation")),
        })
    }
}
