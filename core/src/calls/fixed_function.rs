//! The calls of fixed function that need the active texture unit, the modelview matrix or current values.

use tepui_ir::MatrixKind;

use crate::Context;
use crate::error::Result;
use crate::fixed::lighting::Material;
use crate::get::{Value, state_rows};
use crate::limits::MAX_TEXTURE_UNITS;
use crate::parameters::{Parameter, coordinate_unit};
use crate::scalar::Scalar;
use crate::transform::stacks::Stack;
use crate::vertex::Slot;

impl Context {
    /// `glLight{f,i}`
    pub fn set_light_scalar<T: Scalar>(&mut self, light: u32, name: u32, value: T) -> Result<()> {
        self.set_light(light, &Parameter::scalar(name, value)?)
    }

    /// `glMaterial{f,i}`
    ///
    /// This and `glLightModel` take a colour's name too, with zeros for the rest, as piglit and old programs expect.
    pub fn set_material_scalar<T: Scalar>(&mut self, face: u32, name: u32, value: T) -> Result<()> {
        self.set_material(face, &Parameter::vector(name, &[value]))
    }

    /// `glTexEnv{f,i}`
    pub fn set_environment_scalar<T: Scalar>(&mut self, target: u32, name: u32, value: T) -> Result<()> {
        self.set_environment(target, &Parameter::scalar(name, value)?)
    }

    /// `glTexGen{f,i,d}`
    pub fn set_generator_scalar<T: Scalar>(&mut self, coordinate: u32, name: u32, value: T) -> Result<()> {
        self.set_generator(coordinate, &Parameter::scalar(name, value)?)
    }

    pub fn set_light(&mut self, light: u32, parameter: &Parameter) -> Result<()> {
        self.fixed_function.set_light(light, parameter, self.transform.matrices().get(MatrixKind::ModelView))
    }

    pub fn set_material(&mut self, face: u32, parameter: &Parameter) -> Result<()> {
        match Material::parse(face, parameter)? {
            Material::Properties(slots, value) => {
                Slot::each(slots).for_each(|slot| self.set_floats(slot, value));
                Ok(())
            }
            Material::ColorIndexes(sides, indexes) => self.record_anywhere(move |context| {
                context.fixed_function.set_color_indexes(sides, indexes);
                Ok(())
            }),
        }
    }

    pub fn material_parameter(&self, face: u32, name: u32) -> Result<Value> {
        self.fixed_function.material_parameter(&self.immediate, face, name)
    }

    /// `glColorMaterial`
    pub fn color_material(&mut self, face: u32, mode: u32) -> Result<()> {
        self.fixed_function.color_material(&mut self.immediate, face, mode)
    }

    fn enable_color_material(&mut self, enabled: bool) -> Result<()> {
        self.fixed_function.track_color(&mut self.immediate, enabled);
        Ok(())
    }

    pub fn set_environment(&mut self, target: u32, parameter: &Parameter) -> Result<()> {
        self.fixed_function.set_environment(self.textures.active_unit(), &mut self.rasterization, target, parameter)
    }

    pub fn environment_parameter(&self, target: u32, name: u32) -> Result<Value> {
        let built_ins = self.built_ins(self.framebuffers.draws_to_floats());
        built_ins.environment_parameter(self.textures.active_unit(), target, name)
    }

    fn applies(&self, target: usize) -> bool {
        self.fixed_function.applies(self.textures.active_unit(), target)
    }

    fn enable_target<const TARGET: usize>(&mut self, enabled: bool) -> Result<()> {
        self.fixed_function.apply(self.textures.active_unit(), TARGET, enabled)
    }

    pub fn set_generator(&mut self, coordinate: u32, parameter: &Parameter) -> Result<()> {
        self.fixed_function.set_generator(self.textures.active_unit(), coordinate, parameter, self.transform.matrices())
    }

    pub fn generator_parameter(&self, coordinate: u32, name: u32) -> Result<Value> {
        self.fixed_function.generator_parameter(self.textures.active_unit(), coordinate, name)
    }

    fn generates(&self, axis: usize) -> bool {
        self.fixed_function.generates(self.textures.active_unit(), axis)
    }

    fn enable_generator<const AXIS: usize>(&mut self, enabled: bool) -> Result<()> {
        self.fixed_function.generate(self.textures.active_unit(), AXIS, enabled)
    }

    pub(super) fn active_coordinate_unit(&self) -> Result<usize> {
        coordinate_unit(self.textures.active_unit())
    }

    fn texture_stack(&self) -> Result<&Stack> {
        Ok(self.transform.matrices().stack(MatrixKind::Texture(self.active_coordinate_unit()? as u8)))
    }
}

state_rows! { |c: Context|
    values {
        MAX_TEXTURE_UNITS => MAX_TEXTURE_UNITS;
    }
    fallible {
        TEXTURE_MATRIX => c.texture_stack()?.top().elements();
        TRANSPOSE_TEXTURE_MATRIX => c.texture_stack()?.top().transposed().elements();
        TEXTURE_STACK_DEPTH => c.texture_stack()?.depth();
        CURRENT_MATRIX_ARB => c.transform.current_stack(c.textures.active_unit())?.top().elements();
        TRANSPOSE_CURRENT_MATRIX_ARB => c.transform.current_stack(c.textures.active_unit())?.top().transposed().elements();
        CURRENT_MATRIX_STACK_DEPTH_ARB => c.transform.current_stack(c.textures.active_unit())?.depth();
        CURRENT_RASTER_TEXTURE_COORDS => c.raster_position.vertex().tex_coords[c.active_coordinate_unit()?];
    }
    switches {
        COLOR_MATERIAL => c.fixed_function.tracks_color(), Context::enable_color_material;
        TEXTURE_CUBE_MAP if FIXED_FUNCTION => c.applies(0), Context::enable_target::<0>;
        TEXTURE_3D if FIXED_FUNCTION => c.applies(1), Context::enable_target::<1>;
        TEXTURE_RECTANGLE if FIXED_FUNCTION => c.applies(2), Context::enable_target::<2>;
        TEXTURE_2D if FIXED_FUNCTION => c.applies(3), Context::enable_target::<3>;
        TEXTURE_1D if FIXED_FUNCTION => c.applies(4), Context::enable_target::<4>;
        TEXTURE_GEN_S => c.generates(0), Context::enable_generator::<0>;
        TEXTURE_GEN_T => c.generates(1), Context::enable_generator::<1>;
        TEXTURE_GEN_R => c.generates(2), Context::enable_generator::<2>;
        TEXTURE_GEN_Q => c.generates(3), Context::enable_generator::<3>;
    }
}
