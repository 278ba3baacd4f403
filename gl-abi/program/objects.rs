//! Shader and program objects.

use tepui_core::error::{Result, non_negative};
use tepui_core::program::Subject;
use tepui_core::scalar::Scalar;
use tepui_core::{Context, gl, invalid_enum, invalid_operation};

use crate::client::{In, Out};

/// Reads `count` terminated names.
pub(super) fn names(count: i32, names: In<In<u8>>) -> Result<Vec<String>> {
    names.counted(count)?.iter().map(|name| Ok(String::from_utf8_lossy(name.string(-1)?).into_owned())).collect()
}

/// `glShaderSource`
pub fn shader_source(
    context: &mut Context,
    shader: u32,
    count: i32,
    strings: In<In<u8>>,
    lengths: In<i32>,
) -> Result<()> {
    context.programs().shader_source(shader)?;
    let lengths = (!lengths.is_null()).then(|| lengths.counted(count)).transpose()?;
    let mut source = Vec::new();
    for (index, string) in strings.counted(count)?.iter().enumerate() {
        if string.is_null() {
            return Err(invalid_operation!("string {index} is null"));
        }
        let text = string.string(lengths.as_ref().map_or(-1, |lengths| lengths[index]))?;
        // Programs often give a buffer's size for the length, with a terminator and anything at all after it.
        tepui_core::room::reserve(&mut source, text.len())?;
        source.extend(text.iter().take_while(|&&byte| byte != 0));
    }
    context.programs().set_shader_source(shader, source)
}

/// `glGetShaderSource`
pub fn get_shader_source(
    context: &mut Context,
    shader: u32,
    capacity: i32,
    length: Out<i32>,
    text: Out<u8>,
) -> Result<()> {
    text.write_string(&context.programs().shader_source(shader)?, capacity, length)
}

/// `glGetShaderiv`
pub fn get_shader(context: &mut Context, shader: u32, name: u32, out: Out<i32>) -> Result<()> {
    context.programs().object_parameter(Subject::Shader, shader, name).map(|value| out.write(value as i32))
}

/// `glGetProgramiv`
pub fn get_program(context: &mut Context, program: u32, name: u32, out: Out<i32>) -> Result<()> {
    context.programs().object_parameter(Subject::Program, program, name).map(|value| out.write(value as i32))
}

/// `glGetObjectParameter{f,i}vARB`
pub fn get_object_parameter<T: Scalar>(context: &mut Context, object: u32, name: u32, out: Out<T>) -> Result<()> {
    context.programs().object_parameter(Subject::Either, object, name).map(|value| out.write_value(&value.into()))
}

/// `glGetShaderInfoLog`
pub fn get_shader_log(context: &mut Context, shader: u32, capacity: i32, length: Out<i32>, log: Out<u8>) -> Result<()> {
    log.write_string(context.programs().information_log(Subject::Shader, shader)?.as_bytes(), capacity, length)
}

/// `glGetProgramInfoLog`
pub fn get_program_log(
    context: &mut Context,
    program: u32,
    capacity: i32,
    length: Out<i32>,
    log: Out<u8>,
) -> Result<()> {
    log.write_string(context.programs().information_log(Subject::Program, program)?.as_bytes(), capacity, length)
}

/// `glGetInfoLogARB`
pub fn get_object_log(context: &mut Context, object: u32, capacity: i32, length: Out<i32>, log: Out<u8>) -> Result<()> {
    log.write_string(context.programs().information_log(Subject::Either, object)?.as_bytes(), capacity, length)
}

/// `glGetAttachedShaders` `glGetAttachedObjectsARB`
pub fn get_attached_shaders(
    context: &mut Context,
    program: u32,
    capacity: i32,
    count: Out<i32>,
    shaders: Out<u32>,
) -> Result<()> {
    let capacity = non_negative("maxCount", capacity)?;
    let attached = context.programs().attached_shaders(program)?;
    count.write(attached.len().min(capacity) as i32);
    shaders.write_all(attached.into_iter().take(capacity));
    Ok(())
}

/// `glBindAttribLocation`
pub fn bind_attribute_location(context: &mut Context, program: u32, index: u32, name: In<u8>) -> Result<()> {
    context.programs().bind_attribute_location(program, index, name.string(-1)?)
}

/// `glBindFragDataLocation`
pub fn bind_output_location(context: &mut Context, program: u32, buffer: u32, name: In<u8>) -> Result<()> {
    context.programs().bind_output_location(program, buffer, 0, name.string(-1)?)
}

/// `glBindFragDataLocationIndexed`
pub fn bind_output_location_indexed(
    context: &mut Context,
    program: u32,
    buffer: u32,
    index: u32,
    name: In<u8>,
) -> Result<()> {
    context.programs().bind_output_location(program, buffer, index, name.string(-1)?)
}

/// `glTransformFeedbackVaryings`
pub fn transform_feedback_varyings(
    context: &mut Context,
    program: u32,
    count: i32,
    varyings: In<In<u8>>,
    mode: u32,
) -> Result<()> {
    context.programs().set_feedback_varyings(program, count, mode, || names(count, varyings))
}

/// `glGetShaderPrecisionFormat`
pub fn get_precision_format(
    context: &mut Context,
    stage: u32,
    kind: u32,
    range: Out<i32>,
    precision: Out<i32>,
) -> Result<()> {
    let format = context.programs().precision_format(stage, kind)?;
    range.write_all(format.0);
    precision.write(format.1);
    Ok(())
}

/// `glShaderBinary`
pub fn shader_binary(
    _: &mut Context,
    count: i32,
    _shaders: In<u32>,
    format: u32,
    _binary: In<u8>,
    length: i32,
) -> Result<()> {
    non_negative("count", count)?;
    non_negative("length", length)?;
    Err(invalid_enum!("binaryFormat is {}, but GL_NUM_SHADER_BINARY_FORMATS is 0", gl::name(format)))
}

/// `glProgramBinary`
pub fn program_binary(context: &mut Context, program: u32, format: u32, _binary: In<u8>, length: i32) -> Result<()> {
    non_negative("length", length)?;
    context.programs().load_program_binary(program, format)
}

/// `glGetProgramBinary`
pub fn get_program_binary(
    context: &mut Context,
    program: u32,
    capacity: i32,
    length: Out<i32>,
    _format: Out<u32>,
    _binary: Out<u8>,
) -> Result<()> {
    non_negative("bufSize", capacity)?;
    context.programs().program_interface(program)?;
    length.write(0);
    Err(invalid_operation!("there is no binary to get: GL_NUM_PROGRAM_BINARY_FORMATS is 0"))
}
