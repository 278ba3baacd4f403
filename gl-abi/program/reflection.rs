//! Queries of a linked program's interface.

use tepui_core::error::Result;
use tepui_core::program::{Active, ActiveKind};
use tepui_core::{Context, gl};

use super::objects::names;
use crate::client::{In, Out};

/// Where `glGetActiveAttrib` and its kin write.
#[derive(Clone, Copy)]
struct Answer {
    capacity: i32,
    length: Out<i32>,
    size: Out<i32>,
    ty: Out<u32>,
    name: Out<u8>,
}

impl Answer {
    fn write(self, active: &Active) -> Result<()> {
        self.name.write_string(active.name.as_bytes(), self.capacity, self.length)?;
        self.size.write(active.size as i32);
        self.ty.write(active.type_enum);
        Ok(())
    }
}

/// `glGetActiveAttrib`
#[expect(clippy::too_many_arguments, reason = "the signature is OpenGL's")]
pub fn get_active_attribute(
    context: &mut Context,
    program: u32,
    index: u32,
    capacity: i32,
    length: Out<i32>,
    size: Out<i32>,
    ty: Out<u32>,
    name: Out<u8>,
) -> Result<()> {
    Answer { capacity, length, size, ty, name }.write(&context.programs().active(
        program,
        ActiveKind::Attribute,
        index,
    )?)
}

/// `glGetActiveUniform`
#[expect(clippy::too_many_arguments, reason = "the signature is OpenGL's")]
pub fn get_active_uniform(
    context: &mut Context,
    program: u32,
    index: u32,
    capacity: i32,
    length: Out<i32>,
    size: Out<i32>,
    ty: Out<u32>,
    name: Out<u8>,
) -> Result<()> {
    Answer { capacity, length, size, ty, name }.write(&context.programs().active(
        program,
        ActiveKind::Uniform,
        index,
    )?)
}

/// `glGetTransformFeedbackVarying`
#[expect(clippy::too_many_arguments, reason = "the signature is OpenGL's")]
pub fn get_feedback_varying(
    context: &mut Context,
    program: u32,
    index: u32,
    capacity: i32,
    length: Out<i32>,
    size: Out<i32>,
    ty: Out<u32>,
    name: Out<u8>,
) -> Result<()> {
    Answer { capacity, length, size, ty, name }.write(&context.programs().active(
        program,
        ActiveKind::FeedbackVarying,
        index,
    )?)
}

/// `glGetActiveUniformName`
pub fn get_uniform_name(
    context: &mut Context,
    program: u32,
    index: u32,
    capacity: i32,
    length: Out<i32>,
    name: Out<u8>,
) -> Result<()> {
    name.write_string(context.programs().active(program, ActiveKind::Uniform, index)?.name.as_bytes(), capacity, length)
}

/// `glGetActiveUniformBlockName`
pub fn get_block_name(
    context: &mut Context,
    program: u32,
    index: u32,
    capacity: i32,
    length: Out<i32>,
    name: Out<u8>,
) -> Result<()> {
    name.write_string(context.programs().active(program, ActiveKind::Block, index)?.name.as_bytes(), capacity, length)
}

/// `glGetActiveUniformsiv`
pub fn get_uniform_properties(
    context: &mut Context,
    program: u32,
    count: i32,
    indices: In<u32>,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    context.programs().uniform_properties(program, &indices.counted(count)?, name).map(|values| out.write_all(values))
}

/// `glGetActiveUniformBlockiv`
pub fn get_block_property(context: &mut Context, program: u32, index: u32, name: u32, out: Out<i32>) -> Result<()> {
    context.programs().block_property(program, index, name).map(|values| out.cast().write_all(values))
}

/// `glGetUniformIndices`
pub fn get_uniform_indices(
    context: &mut Context,
    program: u32,
    count: i32,
    uniforms: In<In<u8>>,
    out: Out<u32>,
) -> Result<()> {
    let program = context.programs().program_interface(program)?;
    out.write_all(names(count, uniforms)?.iter().map(|name| program.uniform_index(name).unwrap_or(gl::INVALID_INDEX)));
    Ok(())
}

/// `glGetUniformBlockIndex`
pub fn get_block_index(context: &mut Context, program: u32, name: In<u8>) -> Result<u32> {
    let program = context.programs().program_interface(program)?;
    Ok(program.block_index(&String::from_utf8_lossy(name.string(-1)?)).unwrap_or(gl::INVALID_INDEX))
}

/// `glGetUniformLocation`
pub fn get_uniform_location(context: &mut Context, program: u32, name: In<u8>) -> Result<i32> {
    context.programs().find_location(program, name.string(-1)?, |program, name| program.uniform_location(name))
}

/// `glGetAttribLocation`
pub fn get_attribute_location(context: &mut Context, program: u32, name: In<u8>) -> Result<i32> {
    context.programs().find_location(program, name.string(-1)?, |program, name| program.attribute_location(name))
}

/// `glGetFragDataLocation`
pub fn get_output_location(context: &mut Context, program: u32, name: In<u8>) -> Result<i32> {
    context.programs().find_location(program, name.string(-1)?, |program, name| Some(program.output_location(name)?.0))
}

/// `glGetFragDataIndex`
pub fn get_output_index(context: &mut Context, program: u32, name: In<u8>) -> Result<i32> {
    context.programs().find_location(program, name.string(-1)?, |program, name| Some(program.output_location(name)?.1))
}
