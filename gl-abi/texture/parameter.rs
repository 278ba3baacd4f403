//! The setters and getters of texture and sampler parameters. The three families differ only in the object.

use bytemuck::Pod;
use tepui_core::error::Result;
use tepui_core::scalar::Scalar;
use tepui_core::texture::{Answer, Argument, Select};
use tepui_core::{Context, gl};
use tepui_lanes::FloatMode;

use crate::client::{In, Out};

/// As many values as the parameter has.
fn values<T: Scalar>(name: u32, values: In<T>) -> Result<[T; 4]> {
    if matches!(name, gl::TEXTURE_BORDER_COLOR | gl::TEXTURE_SWIZZLE_RGBA) {
        values.array()
    } else {
        Ok([values.read()?; 4])
    }
}

#[inline]
fn write<T: Scalar + Pod>(context: &Context, answer: Answer, exact: bool, out: Out<T>) {
    match answer {
        Answer::Integer(value) if !T::IS_FLOAT => out.write(bytemuck::cast(value)),
        Answer::Integer(_) | Answer::Integers(_) | Answer::Float(_) | Answer::Fraction(_) | Answer::Color(_) => {
            write_converted(context, answer, exact, out)
        }
    }
}

#[inline(never)]
fn write_converted<T: Scalar + Pod>(context: &Context, answer: Answer, exact: bool, out: Out<T>) {
    let _mode = FloatMode::standard();
    let answer = if T::IS_FLOAT { context.as_float_answer(answer) } else { answer };
    let (values, count) = answer.converted(exact);
    out.write_all(values.into_iter().take(count));
}

fn get<T: Scalar + Pod>(context: &mut Context, select: Select, name: u32, exact: bool, out: Out<T>) -> Result<()> {
    context.textures().texture_parameter(select, name).map(|answer| write(context, answer, exact, out))
}

/// `glTexParameter{f,i}`
#[inline]
pub fn tex_parameter<T: Scalar>(context: &mut Context, target: u32, name: u32, value: T) -> Result<()> {
    context.textures().set_texture_parameter(Select::Target(target), &Argument::scalar(name, value))
}

/// `glTexParameter{f,i}v`
pub fn tex_parameter_vector<T: Scalar>(context: &mut Context, target: u32, name: u32, given: In<T>) -> Result<()> {
    context.textures().set_texture_parameter(Select::Target(target), &Argument::normalized(name, values(name, given)?))
}

/// `glTexParameterI{i,ui}v`
pub fn tex_parameter_exact<T: Scalar>(context: &mut Context, target: u32, name: u32, given: In<T>) -> Result<()> {
    context.textures().set_texture_parameter(Select::Target(target), &Argument::exact(name, values(name, given)?))
}

/// `glGetTexParameter{f,i}v`
#[inline]
pub fn get_tex_parameter<T: Scalar + Pod>(context: &mut Context, target: u32, name: u32, out: Out<T>) -> Result<()> {
    get(context, Select::Target(target), name, false, out)
}

/// `glGetTexParameterI{i,ui}v`
pub fn get_tex_parameter_exact<T: Scalar + Pod>(
    context: &mut Context,
    target: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    get(context, Select::Target(target), name, true, out)
}

/// `glGetTexLevelParameter{f,i}v`
pub fn get_tex_level_parameter<T: Scalar>(
    context: &mut Context,
    target: u32,
    level: i32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    context
        .textures()
        .level_parameter(Select::Target(target), level, name)
        .map(|value| out.write(T::from_f64(value as f64)))
}

/// `glTextureParameter{f,i}`
pub fn texture_parameter<T: Scalar>(context: &mut Context, texture: u32, name: u32, value: T) -> Result<()> {
    context.textures().set_texture_parameter(Select::Name(texture), &Argument::scalar(name, value))
}

/// `glTextureParameter{f,i}v`
pub fn texture_parameter_vector<T: Scalar>(context: &mut Context, texture: u32, name: u32, given: In<T>) -> Result<()> {
    context.textures().set_texture_parameter(Select::Name(texture), &Argument::normalized(name, values(name, given)?))
}

/// `glTextureParameterI{i,ui}v`
pub fn texture_parameter_exact<T: Scalar>(context: &mut Context, texture: u32, name: u32, given: In<T>) -> Result<()> {
    context.textures().set_texture_parameter(Select::Name(texture), &Argument::exact(name, values(name, given)?))
}

/// `glGetTextureParameter{f,i}v`
pub fn get_texture_parameter<T: Scalar + Pod>(
    context: &mut Context,
    texture: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    get(context, Select::Name(texture), name, false, out)
}

/// `glGetTextureParameterI{i,ui}v`
pub fn get_texture_parameter_exact<T: Scalar + Pod>(
    context: &mut Context,
    texture: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    get(context, Select::Name(texture), name, true, out)
}

/// `glGetTextureLevelParameter{f,i}v`
pub fn get_texture_level_parameter<T: Scalar>(
    context: &mut Context,
    texture: u32,
    level: i32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    context
        .textures()
        .level_parameter(Select::Name(texture), level, name)
        .map(|value| out.write(T::from_f64(value as f64)))
}

/// `glSamplerParameter{f,i}`
pub fn sampler_parameter<T: Scalar>(context: &mut Context, sampler: u32, name: u32, value: T) -> Result<()> {
    context.textures().set_sampler_parameter(sampler, &Argument::scalar(name, value))
}

/// `glSamplerParameter{f,i}v`
pub fn sampler_parameter_vector<T: Scalar>(context: &mut Context, sampler: u32, name: u32, given: In<T>) -> Result<()> {
    context.textures().set_sampler_parameter(sampler, &Argument::normalized(name, values(name, given)?))
}

/// `glSamplerParameterI{i,ui}v`
pub fn sampler_parameter_exact<T: Scalar>(context: &mut Context, sampler: u32, name: u32, given: In<T>) -> Result<()> {
    context.textures().set_sampler_parameter(sampler, &Argument::exact(name, values(name, given)?))
}

/// `glGetSamplerParameter{f,i}v`
pub fn get_sampler_parameter<T: Scalar + Pod>(
    context: &mut Context,
    sampler: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    context.textures().sampler_parameter(sampler, name).map(|answer| write(context, answer, false, out))
}

/// `glGetSamplerParameterI{i,ui}v`
pub fn get_sampler_parameter_exact<T: Scalar + Pod>(
    context: &mut Context,
    sampler: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    context.textures().sampler_parameter(sampler, name).map(|answer| write(context, answer, true, out))
}

/// `glGetInternalformativ`
pub fn get_internal_format(
    context: &mut Context,
    target: u32,
    format: u32,
    name: u32,
    capacity: i32,
    out: Out<i32>,
) -> Result<()> {
    let value = context.textures().internal_format_parameter(target, format, name)?;
    out.write_all(value.into_iter().take(tepui_core::error::non_negative("bufSize", capacity)?));
    Ok(())
}
