//! The texture environments, and which target each fixed-function unit applies.

use tepui_fixed::{CombineFunction, CombineOperand, CombineSource, Combiner, TextureFunction};
use tepui_sampler::Target;

use super::{BuiltIns, FixedFunction};
use crate::attribute_stack::Restore;
use crate::error::Result;
use crate::get::Value;
use crate::limits::MAX_TEXTURE_UNITS;
use crate::parameters::{Parameter, coordinate_unit, unknown_name};
use crate::rasterization::Rasterization;
use crate::transform::matrix::{Vector, clamped_if};
use crate::{Dirty, gl, invalid_value};

const MODES: [u32; 6] = [gl::REPLACE, gl::MODULATE, gl::DECAL, gl::BLEND, gl::ADD, gl::COMBINE];
const FUNCTIONS: &[(u32, CombineFunction)] = &[
    (gl::REPLACE, CombineFunction::Replace),
    (gl::MODULATE, CombineFunction::Modulate),
    (gl::ADD, CombineFunction::Add),
    (gl::ADD_SIGNED, CombineFunction::AddSigned),
    (gl::INTERPOLATE, CombineFunction::Interpolate),
    (gl::SUBTRACT, CombineFunction::Subtract),
    (gl::DOT3_RGB, CombineFunction::Dot3Rgb),
    (gl::DOT3_RGBA, CombineFunction::Dot3Rgba),
    (gl::DOT3_RGB_EXT, CombineFunction::UnscaledDot3Rgb),
    (gl::DOT3_RGBA_EXT, CombineFunction::UnscaledDot3Rgba),
];
const SOURCES: &[(u32, CombineSource)] = &[
    (gl::TEXTURE, CombineSource::Texture),
    (gl::CONSTANT, CombineSource::Constant),
    (gl::PRIMARY_COLOR, CombineSource::Primary),
    (gl::PREVIOUS, CombineSource::Previous),
    (gl::TEXTURE0, CombineSource::Unit(0)),
    (gl::TEXTURE1, CombineSource::Unit(1)),
    (gl::TEXTURE2, CombineSource::Unit(2)),
    (gl::TEXTURE3, CombineSource::Unit(3)),
    (gl::TEXTURE4, CombineSource::Unit(4)),
    (gl::TEXTURE5, CombineSource::Unit(5)),
    (gl::TEXTURE6, CombineSource::Unit(6)),
    (gl::TEXTURE7, CombineSource::Unit(7)),
];
const OPERANDS: &[(u32, CombineOperand)] = &[
    (gl::SRC_ALPHA, CombineOperand::Alpha),
    (gl::ONE_MINUS_SRC_ALPHA, CombineOperand::OneMinusAlpha),
    (gl::SRC_COLOR, CombineOperand::Color),
    (gl::ONE_MINUS_SRC_COLOR, CombineOperand::OneMinusColor),
];
/// What the colour and the alpha combiner accept.
const CHANNEL_FUNCTIONS: [&[(u32, CombineFunction)]; 2] = [FUNCTIONS, FUNCTIONS.split_at(6).0];
const CHANNEL_OPERANDS: [&[(u32, CombineOperand)]; 2] = [OPERANDS, OPERANDS.split_at(2).0];

/// The targets that can be enabled, the one that wins first.
const TARGETS: [Target; 5] = [Target::Cube, Target::Texture3D, Target::Rectangle, Target::Texture2D, Target::Texture1D];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Environment {
    /// In the order of `TARGETS`.
    pub enabled: [bool; TARGETS.len()],
    pub color: Vector,
    pub lod_bias: f32,
    mode: u32,
    combiners: [Combiner; 2],
}

impl Default for Environment {
    fn default() -> Self {
        let combiner = |operand| Combiner {
            function: CombineFunction::Modulate,
            sources: [CombineSource::Texture, CombineSource::Previous, CombineSource::Constant],
            operands: [operand, operand, CombineOperand::Alpha],
            scale: 1,
        };
        let combiners = [CombineOperand::Color, CombineOperand::Alpha].map(combiner);
        Self { enabled: Default::default(), color: [0.0; 4], lod_bias: 0.0, mode: gl::MODULATE, combiners }
    }
}

impl Environment {
    pub fn target(&self) -> Option<Target> {
        self.enabled.iter().position(|&enabled| enabled).map(|index| TARGETS[index])
    }

    pub fn function(&self) -> TextureFunction {
        match self.mode {
            gl::REPLACE => TextureFunction::Replace,
            gl::MODULATE => TextureFunction::Modulate,
            gl::DECAL => TextureFunction::Decal,
            gl::BLEND => TextureFunction::Blend,
            gl::ADD => TextureFunction::Add,
            _ => TextureFunction::Combine(self.combiners),
        }
    }
}

/// A parameter of `glTexEnv`; the first index is 0 for colour and 1 for alpha, the second the argument.
enum Field {
    Mode,
    Color,
    LodBias,
    CoordReplace,
    Function(usize),
    Scale(usize),
    Source(usize, usize),
    Operand(usize, usize),
}

impl Field {
    fn parse(target: u32, name: u32) -> Result<Self> {
        gl::one_of("target", target, &[gl::TEXTURE_ENV, gl::TEXTURE_FILTER_CONTROL, gl::POINT_SPRITE])?;
        let argument = |first: u32| (name - first) as usize;
        Ok(match (target, name) {
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => Self::LodBias,
            (gl::POINT_SPRITE, gl::COORD_REPLACE) => Self::CoordReplace,
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) => Self::Mode,
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => Self::Color,
            (gl::TEXTURE_ENV, gl::COMBINE_RGB) => Self::Function(0),
            (gl::TEXTURE_ENV, gl::COMBINE_ALPHA) => Self::Function(1),
            (gl::TEXTURE_ENV, gl::RGB_SCALE) => Self::Scale(0),
            (gl::TEXTURE_ENV, gl::ALPHA_SCALE) => Self::Scale(1),
            (gl::TEXTURE_ENV, gl::SRC0_RGB..=gl::SRC2_RGB) => Self::Source(0, argument(gl::SRC0_RGB)),
            (gl::TEXTURE_ENV, gl::SRC0_ALPHA..=gl::SRC2_ALPHA) => Self::Source(1, argument(gl::SRC0_ALPHA)),
            (gl::TEXTURE_ENV, gl::OPERAND0_RGB..=gl::OPERAND2_RGB) => Self::Operand(0, argument(gl::OPERAND0_RGB)),
            (gl::TEXTURE_ENV, gl::OPERAND0_ALPHA..=gl::OPERAND2_ALPHA) => {
                Self::Operand(1, argument(gl::OPERAND0_ALPHA))
            }
            _ => return Err(unknown_name(name, "this target")),
        })
    }
}

pub(super) fn save_enables(fixed: &mut FixedFunction) -> Restore<FixedFunction> {
    let saved: [_; MAX_TEXTURE_UNITS] = std::array::from_fn(|unit| fixed.environments[unit].enabled);
    Box::new(move |fixed| {
        for (environment, enabled) in fixed.environments.iter_mut().zip(saved) {
            fixed.changes.assign(&mut environment.enabled, enabled, Dirty::FIXED_FUNCTION);
        }
    })
}

impl FixedFunction {
    /// `target` counts in the order of precedence: cube map, 3D, rectangle, 2D, 1D.
    pub fn applies(&self, unit: usize, target: usize) -> bool {
        self.environments[unit].enabled[target]
    }

    pub fn apply(&mut self, unit: usize, target: usize, enabled: bool) -> Result<()> {
        // Programs switch texturing off on every image unit, though only the first few can have it on.
        let unit = if enabled { coordinate_unit(unit)? } else { unit };
        self.changes.assign(&mut self.environments[unit].enabled[target], enabled, Dirty::FIXED_FUNCTION);
        Ok(())
    }

    pub fn set_environment(
        &mut self,
        unit: usize,
        points: &mut Rasterization,
        target: u32,
        parameter: &Parameter,
    ) -> Result<()> {
        let (mut environment, value) = (self.environments[unit], parameter.enumeration);
        let (combiners, mut changed) = (&mut environment.combiners, Dirty::FIXED_FUNCTION);
        match Field::parse(target, parameter.name)? {
            Field::Mode => environment.mode = MODES[gl::one_of("param", value, &MODES)?],
            Field::Color => (environment.color, changed) = (parameter.color, Dirty::BUILT_INS),
            Field::LodBias => (environment.lod_bias, changed) = (parameter.float(), Dirty::TEXTURES),
            Field::Function(channel) => {
                combiners[channel].function = gl::parse("param", value, CHANNEL_FUNCTIONS[channel])?
            }
            Field::Source(channel, argument) => {
                combiners[channel].sources[argument] = gl::parse("param", value, SOURCES)?
            }
            Field::Operand(channel, argument) => {
                combiners[channel].operands[argument] = gl::parse("param", value, CHANNEL_OPERANDS[channel])?;
            }
            Field::Scale(channel) => match parameter.float() {
                scale @ (1.0 | 2.0 | 4.0) => combiners[channel].scale = scale as u8,
                scale => return Err(invalid_value!("the scale is {scale}, but must be 1, 2 or 4")),
            },
            Field::CoordReplace if value > gl::TRUE => {
                return Err(invalid_value!("GL_COORD_REPLACE is {value}, but must be GL_TRUE or GL_FALSE"));
            }
            Field::CoordReplace => points.replace_coordinates(coordinate_unit(unit)?, value == gl::TRUE),
        }
        self.changes.assign(&mut self.environments[unit], environment, changed);
        Ok(())
    }

    pub fn unit_lod_bias(&self, unit: usize) -> f32 {
        self.environments[unit].lod_bias
    }
}

impl BuiltIns<'_> {
    pub fn environment_parameter(&self, unit: usize, target: u32, name: u32) -> Result<Value> {
        let environment = &self.fixed.environments[unit];
        let combiners = &environment.combiners;
        Ok(match Field::parse(target, name)? {
            Field::Mode => environment.mode.into(),
            Field::Color => Value::normalized(clamped_if(self.clamps_fragments, environment.color)),
            Field::LodBias => environment.lod_bias.into(),
            Field::CoordReplace => self.rasterization.replaces_coordinates(coordinate_unit(unit)?).into(),
            Field::Function(channel) => gl::unparse(combiners[channel].function, FUNCTIONS).into(),
            Field::Scale(channel) => i32::from(combiners[channel].scale).into(),
            Field::Source(channel, argument) => gl::unparse(combiners[channel].sources[argument], SOURCES).into(),
            Field::Operand(channel, argument) => gl::unparse(combiners[channel].operands[argument], OPERANDS).into(),
        })
    }
}
