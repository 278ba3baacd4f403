//! Setting and reading uniforms.

use tepui_core::error::Result;
use tepui_core::program::UniformScalar;
use tepui_core::scalar::Scalar;
use tepui_core::{Context, invalid_operation};

use crate::client::{In, Out};

/// `glUniform{1,2,3,4}{f,i,ui}`
pub fn uniform<T: UniformScalar, const N: usize>(context: &mut Context, location: i32, value: [T; N]) -> Result<()> {
    context.programs().set_uniform::<T, _, 1, N>(None, location, 1, false, |_| Ok(value))
}

/// `glUniform{1,2,3,4}{f,i,ui}v`
pub fn uniforms<T: UniformScalar, const N: usize>(
    context: &mut Context,
    location: i32,
    count: i32,
    values: In<T>,
) -> Result<()> {
    context.programs().set_uniform::<T, _, 1, N>(None, location, count, false, |needed| values.slice(needed))
}

/// `glUniformMatrix{2,3,4,2x3,2x4,3x2,3x4,4x2,4x3}fv`
pub fn uniform_matrices<const COLUMNS: usize, const ROWS: usize>(
    context: &mut Context,
    location: i32,
    count: i32,
    transpose: bool,
    values: In<f32>,
) -> Result<()> {
    context
        .programs()
        .set_uniform::<f32, _, COLUMNS, ROWS>(None, location, count, transpose, |needed| values.slice(needed))
}

/// `glProgramUniform{1,2,3,4}{f,i,ui}`
pub fn program_uniform<T: UniformScalar, const N: usize>(
    context: &mut Context,
    program: u32,
    location: i32,
    value: [T; N],
) -> Result<()> {
    context.programs().set_uniform::<T, _, 1, N>(Some(program), location, 1, false, |_| Ok(value))
}

/// `glProgramUniform{1,2,3,4}{f,i,ui}v`
pub fn program_uniforms<T: UniformScalar, const N: usize>(
    context: &mut Context,
    program: u32,
    location: i32,
    count: i32,
    values: In<T>,
) -> Result<()> {
    context.programs().set_uniform::<T, _, 1, N>(Some(program), location, count, false, |needed| values.slice(needed))
}

/// `glProgramUniformMatrix{2,3,4,2x3,2x4,3x2,3x4,4x2,4x3}fv`
pub fn program_uniform_matrices<const COLUMNS: usize, const ROWS: usize>(
    context: &mut Context,
    program: u32,
    location: i32,
    count: i32,
    transpose: bool,
    values: In<f32>,
) -> Result<()> {
    context
        .programs()
        .set_uniform::<f32, _, COLUMNS, ROWS>(Some(program), location, count, transpose, |needed| values.slice(needed))
}

/// `glGetUniform{f,i,ui}v`
pub fn get_uniform<T: Scalar>(context: &mut Context, program: u32, location: i32, out: Out<T>) -> Result<()> {
    context.programs().uniform_value(program, location).map(|value| out.write_value(&value))
}

/// `glGetnUniform{f,i,ui}v` `glGetnUniform{f,i,ui,d}vARB`
pub fn get_uniform_within<T: Scalar>(
    context: &mut Context,
    program: u32,
    location: i32,
    bytes: i32,
    out: Out<T>,
) -> Result<()> {
    let value = context.programs().uniform_value(program, location)?;
    let needed = value.converted::<T>().len() * size_of::<T>();
    if i64::from(bytes) < needed as i64 {
        return Err(invalid_operation!("bufSize is {bytes}, but the uniform takes {needed} bytes"));
    }
    out.write_value(&value);
    Ok(())
}
