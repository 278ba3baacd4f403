//! ARB_vertex_program, ARB_fragment_program and EXT_gpu_program_parameters.

use tepui_core::Context;
use tepui_core::error::{Result, non_negative};
use tepui_core::program::arb::Scope;
use tepui_core::scalar::Scalar;

use crate::client::{In, Out};

/// `glGenProgramsARB`
pub fn generate_programs(context: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    names.write_names(count, || context.programs().generate_arb_program())
}

/// `glDeleteProgramsARB`
pub fn delete_programs(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    names.counted(count)?.iter().try_for_each(|&name| context.programs().delete_arb_program(name))
}

/// `glProgramStringARB`
pub fn program_string(context: &mut Context, target: u32, format: u32, length: i32, text: In<u8>) -> Result<()> {
    context.programs().load_arb_program(target, format, text.bytes(non_negative("len", length)?)?)
}

/// `glGetProgramStringARB`
pub fn get_program_string(context: &mut Context, target: u32, name: u32, text: Out<u8>) -> Result<()> {
    context.programs().arb_program_text(target, name).map(|bytes| text.write_all(bytes))
}

/// `glGetProgramivARB`
pub fn get_program(context: &mut Context, target: u32, name: u32, out: Out<i32>) -> Result<()> {
    context.programs().arb_program_property(target, name).map(|value| out.write(value as i32))
}

/// `glProgramEnvParameter4{f,d}{,v}ARB`
pub fn environment_parameter<T: Scalar>(context: &mut Context, target: u32, index: u32, value: [T; 4]) -> Result<()> {
    context
        .programs()
        .set_arb_parameters(target, Scope::Environment, [index as usize, 1], || Ok([value.map(T::to_f32)]))
}

/// `glProgramLocalParameter4{f,d}{,v}ARB`
pub fn local_parameter<T: Scalar>(context: &mut Context, target: u32, index: u32, value: [T; 4]) -> Result<()> {
    context.programs().set_arb_parameters(target, Scope::Local, [index as usize, 1], || Ok([value.map(T::to_f32)]))
}

/// `glProgramEnvParameters4fvEXT`
pub fn environment_parameters(
    context: &mut Context,
    target: u32,
    index: u32,
    count: i32,
    values: In<f32>,
) -> Result<()> {
    let count = non_negative("count", count)?;
    context
        .programs()
        .set_arb_parameters(target, Scope::Environment, [index as usize, count], || values.cast().slice(count))
}

/// `glProgramLocalParameters4fvEXT`
pub fn local_parameters(context: &mut Context, target: u32, index: u32, count: i32, values: In<f32>) -> Result<()> {
    let count = non_negative("count", count)?;
    context.programs().set_arb_parameters(target, Scope::Local, [index as usize, count], || values.cast().slice(count))
}

/// `glGetProgramEnvParameter{f,d}vARB`
pub fn get_environment_parameter<T: Scalar>(context: &mut Context, target: u32, index: u32, out: Out<T>) -> Result<()> {
    context.programs().arb_parameter(target, Scope::Environment, index).map(|value| out.write_value(&value.into()))
}

/// `glGetProgramLocalParameter{f,d}vARB`
pub fn get_local_parameter<T: Scalar>(context: &mut Context, target: u32, index: u32, out: Out<T>) -> Result<()> {
    context.programs().arb_parameter(target, Scope::Local, index).map(|value| out.write_value(&value.into()))
}
