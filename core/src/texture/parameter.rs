//! `glTexParameter` and `glGetTexParameter`, with their direct forms (OpenGL 4.6 compatibility, sections 8.10, 8.11).

use std::sync::Arc;

use tepui_lanes::FloatMode;
use tepui_sampler::{Swizzle, Target};

use super::object::Contents;
use super::sampling::{Sampling, assign};
use super::target::{Form, is_multisample, parse_target, target_name};
use super::{Select, Texture, Textures};
use crate::error::Result;
use crate::format::Base;
use crate::scalar::Scalar;
use crate::{Feature, Features, gl, invalid_enum, invalid_operation, invalid_value};

/// The `pname` and value of a setter, in every sense that some parameter needs.
#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub name: u32,
    /// Holds every `GLint` and `GLfloat` exactly, so that taking one needs no floating-point mode.
    number: f64,
    /// Rounded, saturating.
    integer: i32,
    vector: Option<Vector>,
}

#[derive(Clone, Copy, Debug)]
pub struct Vector {
    /// The bits of floats, or of integers from the `I` calls.
    pub color: [u32; 4],
    enumerations: [u32; 4],
}

impl Argument {
    #[inline]
    pub fn scalar<T: Scalar>(name: u32, value: T) -> Self {
        let number = value.to_f64();
        Self { name, number, integer: if T::IS_FLOAT { value.to_i32() } else { number as i32 }, vector: None }
    }

    /// Integers stand for -1 to 1 in a colour.
    pub fn normalized<T: Scalar>(name: u32, values: [T; 4]) -> Self {
        Self::with_color(name, values, values.map(|value| value.normalized().to_bits()))
    }

    /// Integers keep their bits in a colour.
    pub fn exact<T: Scalar>(name: u32, values: [T; 4]) -> Self {
        Self::with_color(name, values, values.map(T::to_enum))
    }

    fn with_color<T: Scalar>(name: u32, values: [T; 4], color: [u32; 4]) -> Self {
        Self { vector: Some(Vector { color, enumerations: values.map(T::to_enum) }), ..Self::scalar(name, values[0]) }
    }

    #[inline(never)]
    pub(super) fn float(&self) -> f32 {
        let _mode = FloatMode::standard();
        std::hint::black_box(std::hint::black_box(self.number) as f32)
    }

    #[inline]
    pub(super) fn enumeration(&self) -> u32 {
        self.integer as u32
    }

    pub(super) fn vector(&self) -> Result<Vector> {
        self.vector
            .ok_or_else(|| invalid_enum!("pname is {}, whose four values need a vector call", gl::name(self.name)))
    }

    fn level(&self) -> Result<u32> {
        u32::try_from(self.integer)
            .map_err(|_| invalid_value!("the level is {}, but must not be negative", self.integer))
    }
}

/// What a getter finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Integer(u32),
    Integers([u32; 4]),
    Float(f32),
    /// From 0 to 1, which is an integer's whole positive range.
    Fraction(f32),
    /// The bits of floats or of integers.
    Color([u32; 4]),
}

impl From<u32> for Answer {
    fn from(value: u32) -> Self {
        Self::Integer(value)
    }
}

impl Answer {
    /// The values, and how many there are. The `I` calls, which are `exact`, give a colour's bits as they are.
    #[inline]
    pub fn converted<T: Scalar + bytemuck::Pod>(self, exact: bool) -> ([T; 4], usize) {
        let number = |value: f64| if T::IS_FLOAT { T::from_f64(value) } else { bytemuck::cast(i32::from_f64(value)) };
        match self {
            Self::Integer(value) => ([if T::IS_FLOAT { number(value.into()) } else { bytemuck::cast(value) }; 4], 1),
            Self::Integers(values) => (values.map(|value| number(value.into())), 4),
            Self::Float(value) => ([number(value.into()); 4], 1),
            Self::Fraction(value) if T::IS_FLOAT => ([number(value.into()); 4], 1),
            Self::Fraction(value) => ([bytemuck::cast(i32::from_normalized(value.into())); 4], 1),
            Self::Color(bits) if exact || T::IS_FLOAT => (bits.map(bytemuck::cast), 4),
            Self::Color(bits) => (bits.map(|bits| T::from_normalized(f32::from_bits(bits).into())), 4),
        }
    }
}

const SWIZZLES: &[(u32, Swizzle)] = &[
    (gl::RED, Swizzle::Red),
    (gl::GREEN, Swizzle::Green),
    (gl::BLUE, Swizzle::Blue),
    (gl::ALPHA, Swizzle::Alpha),
    (gl::ZERO, Swizzle::Zero),
    (gl::ONE, Swizzle::One),
];

const DEPTH_MODES: &[(u32, Base)] = &[
    (gl::LUMINANCE, Base::Luminance),
    (gl::INTENSITY, Base::Intensity),
    (gl::ALPHA, Base::Alpha),
    (gl::RED, Base::Red),
];

const STENCIL_MODES: &[(u32, bool)] = &[(gl::DEPTH_COMPONENT, false), (gl::STENCIL_INDEX, true)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters {
    pub sampling: Sampling,
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [Swizzle; 4],
    pub depth_mode: Base,
    pub samples_stencil: bool,
    pub generates_mipmaps: bool,
    pub priority: f32,
}

impl Parameters {
    pub fn new(target: Target, features: Features) -> Self {
        Self {
            sampling: Sampling::new(Some(target)),
            base_level: 0,
            max_level: 1000,
            swizzle: Swizzle::IDENTITY,
            depth_mode: if features.has_enum::<{ gl::DEPTH_TEXTURE_MODE }>() { Base::Luminance } else { Base::Red },
            samples_stencil: false,
            generates_mipmaps: false,
            priority: 1.0,
        }
    }

    /// Returns whether anything changed, as nothing does if it fails.
    #[inline(always)]
    fn set(&mut self, features: Features, target: Target, argument: &Argument) -> Result<bool> {
        let value = argument.enumeration();
        Ok(match argument.name {
            gl::TEXTURE_BASE_LEVEL => {
                let level = argument.level()?;
                if level != 0 && (target == Target::Rectangle || is_multisample(target)) {
                    return Err(invalid_operation!(
                        "the base level is {level}, but must be 0 for {}",
                        gl::name(target_name(target))
                    ));
                }
                assign(&mut self.base_level, level)
            }
            gl::TEXTURE_MAX_LEVEL => assign(&mut self.max_level, argument.level()?),
            name @ gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                assign(&mut self.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize], gl::parse("param", value, SWIZZLES)?)
            }
            gl::TEXTURE_SWIZZLE_RGBA if features.has_enum::<{ gl::TEXTURE_SWIZZLE_RGBA }>() => {
                let [red, green, blue, alpha] =
                    argument.vector()?.enumerations.map(|value| gl::parse("params", value, SWIZZLES));
                assign(&mut self.swizzle, [red?, green?, blue?, alpha?])
            }
            gl::DEPTH_TEXTURE_MODE if features.has_enum::<{ gl::DEPTH_TEXTURE_MODE }>() => {
                assign(&mut self.depth_mode, gl::parse("param", value, DEPTH_MODES)?)
            }
            gl::DEPTH_STENCIL_TEXTURE_MODE if features.has_enum::<{ gl::DEPTH_STENCIL_TEXTURE_MODE }>() => {
                assign(&mut self.samples_stencil, gl::parse("param", value, STENCIL_MODES)?)
            }
            gl::GENERATE_MIPMAP if features.has_enum::<{ gl::GENERATE_MIPMAP }>() => {
                assign(&mut self.generates_mipmaps, argument.number != 0.0)
            }
            gl::TEXTURE_PRIORITY if features.has_enum::<{ gl::TEXTURE_PRIORITY }>() => {
                assign(&mut self.priority, priority(argument.float()))
            }
            name if is_multisample(target) => {
                return Err(invalid_enum!(
                    "pname is {}, but a multisample texture has no sampler state",
                    gl::name(name)
                ));
            }
            _ => self.sampling.set(features, target == Target::Rectangle, argument)?,
        })
    }
}

fn priority(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

impl Contents {
    /// ARB_texture_storage clamps a level to those that exist.
    fn hold_level_to_storage(&mut self, name: u32) {
        let (base, max) = self.level_range();
        match name {
            gl::TEXTURE_BASE_LEVEL => self.parameters.base_level = base as u32,
            _ => self.parameters.max_level = max as u32,
        }
    }

    #[inline(always)]
    fn parameter(&self, features: Features, target: Target, name: u32) -> Result<Answer> {
        let (parameters, immutable) = (&self.parameters, self.immutable.as_ref());
        let swizzle = |channel: usize| gl::unparse(parameters.swizzle[channel], SWIZZLES);
        Ok(Answer::Integer(match name {
            gl::TEXTURE_BASE_LEVEL => parameters.base_level,
            gl::TEXTURE_MAX_LEVEL => parameters.max_level,
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => swizzle((name - gl::TEXTURE_SWIZZLE_R) as usize),
            gl::TEXTURE_SWIZZLE_RGBA if features.has_enum::<{ gl::TEXTURE_SWIZZLE_RGBA }>() => {
                return Ok(Answer::Integers(std::array::from_fn(swizzle)));
            }
            gl::DEPTH_TEXTURE_MODE if features.has_enum::<{ gl::DEPTH_TEXTURE_MODE }>() => parameters.depth_mode as u32,
            gl::DEPTH_STENCIL_TEXTURE_MODE if features.has_enum::<{ gl::DEPTH_STENCIL_TEXTURE_MODE }>() => {
                gl::unparse(parameters.samples_stencil, STENCIL_MODES)
            }
            gl::GENERATE_MIPMAP if features.has_enum::<{ gl::GENERATE_MIPMAP }>() => {
                parameters.generates_mipmaps.into()
            }
            gl::TEXTURE_PRIORITY if features.has_enum::<{ gl::TEXTURE_PRIORITY }>() => {
                return Ok(Answer::Fraction(parameters.priority));
            }
            gl::TEXTURE_RESIDENT if features.has_enum::<{ gl::TEXTURE_RESIDENT }>() => 1,
            gl::TEXTURE_IMMUTABLE_FORMAT => immutable.is_some().into(),
            gl::TEXTURE_IMMUTABLE_LEVELS => immutable.map_or(0, |view| view.all_levels),
            gl::TEXTURE_VIEW_MIN_LEVEL if features.has(Feature::ARB_texture_view) => {
                immutable.map_or(0, |view| view.levels.start)
            }
            gl::TEXTURE_VIEW_NUM_LEVELS if features.has(Feature::ARB_texture_view) => {
                immutable.map_or(0, |view| view.levels.len() as u32)
            }
            gl::TEXTURE_VIEW_MIN_LAYER if features.has(Feature::ARB_texture_view) => {
                immutable.map_or(0, |view| view.layers.start)
            }
            gl::TEXTURE_VIEW_NUM_LAYERS if features.has(Feature::ARB_texture_view) => {
                immutable.map_or(0, |view| view.layers.len() as u32)
            }
            gl::TEXTURE_TARGET if features.has_enum::<{ gl::TEXTURE_TARGET }>() => target_name(target),
            _ => return parameters.sampling.get(features, name),
        }))
    }
}

impl Textures {
    /// Borrows a bound texture rather than counting a reference: these calls are frequent.
    #[inline(always)]
    fn with_parameters<R>(&self, select: Select, action: impl FnOnce(&Texture) -> Result<R>) -> Result<R> {
        let selected;
        let texture = match select {
            Select::Target(gl::TEXTURE_2D) => self.bound(self.active, Target::Texture2D),
            Select::Target(name)
                if name != gl::TEXTURE_BUFFER
                    && let Ok(target) = parse_target(self.features, name) =>
            {
                self.bound(self.active, target)
            }
            Select::Target(_) | Select::Name(_) => {
                let has_parameters =
                    |target, form| target != Target::Buffer && matches!(form, Form::Whole | Form::Named);
                selected = self.select(select, &has_parameters)?.texture;
                &selected
            }
        };
        action(texture)
    }

    #[inline]
    pub fn set_texture_parameter(&mut self, select: Select, argument: &Argument) -> Result<()> {
        let is_changed = self.with_parameters(
            select,
            #[inline(always)]
            |texture| {
                let mut contents = texture.lock();
                let result = contents.parameters.set(self.features, texture.target, argument);
                if result.is_err()
                    && is_multisample(texture.target)
                    && matches!(select, Select::Name(_))
                    && contents.parameters.sampling.get(self.features, argument.name).is_ok()
                {
                    return Err(invalid_operation!(
                        "{texture} is multisampled, so it has no {}",
                        gl::name(argument.name)
                    ));
                }
                if result.is_ok() && matches!(argument.name, gl::TEXTURE_BASE_LEVEL | gl::TEXTURE_MAX_LEVEL) {
                    contents.hold_level_to_storage(argument.name);
                }
                result
            },
        )?;
        if is_changed {
            self.parameters_changed();
            let moves_levels = matches!(argument.name, gl::TEXTURE_BASE_LEVEL | gl::TEXTURE_MAX_LEVEL);
            if moves_levels && self.features.has(Feature::ATTACHED_MIPMAPS_COMPLETE) {
                self.storage_changed();
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn texture_parameter(&self, select: Select, name: u32) -> Result<Answer> {
        self.with_parameters(
            select,
            #[inline(always)]
            |texture| texture.lock().parameter(self.features, texture.target, name),
        )
    }

    pub fn prioritize_texture(&mut self, name: u32, value: f32) {
        if let Some(texture) = self.texture_named(name) {
            texture.lock().parameters.priority = priority(value);
        }
    }

    /// Every texture is resident.
    pub fn check_resident(&self, name: u32) -> Result<Arc<Texture>> {
        self.texture_named(name).ok_or_else(|| invalid_value!("textures holds {name}, which names no texture object"))
    }
}
