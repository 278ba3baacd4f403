//! Queries, sync objects and transform feedback objects: the calls that take pointers.

use tepui_core::error::{Result, non_negative};
use tepui_core::scalar::Scalar;
use tepui_core::{Context, gl};

use crate::client::{In, Out};

/// `glGenQueries`
pub fn generate(context: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    out.write_names(count, || context.queries().generate())
}

/// `glCreateQueries`
pub fn create(context: &mut Context, target: u32, count: i32, out: Out<u32>) -> Result<()> {
    context.queries().check_query_target(target)?;
    out.write_names(count, || context.queries().create_query(target))
}

/// `glDeleteQueries`
pub fn delete(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    names.counted(count)?.iter().for_each(|&name| context.queries().delete_query(name));
    Ok(())
}

/// `glGetQueryiv`
pub fn get_target(context: &mut Context, target: u32, name: u32, out: Out<i32>) -> Result<()> {
    out.write(context.queries().query_target_parameter(target, name)? as i32);
    Ok(())
}

/// `glGetQueryObject{i,ui,i64,ui64}v`
pub fn get_object<T: Scalar>(context: &mut Context, id: u32, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.query_access().query_parameter(id, name)?.into());
    Ok(())
}

/// `glGetSynciv`
pub fn get_sync(
    context: &mut Context,
    sync: usize,
    name: u32,
    capacity: i32,
    length: Out<i32>,
    out: Out<i32>,
) -> Result<()> {
    let value = context.syncs().sync_parameter(sync, name)?;
    let count = non_negative("bufSize", capacity)?.min(1);
    out.write_all([value as i32].into_iter().take(count));
    length.write(count as i32);
    Ok(())
}

/// `glGenTransformFeedbacks`
pub fn generate_captures(context: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    out.write_names(count, || context.transform_feedback().generate())
}

/// `glCreateTransformFeedbacks`
pub fn create_captures(context: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    out.write_names(count, || context.transform_feedback().create())
}

/// `glDeleteTransformFeedbacks`
pub fn delete_captures(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    context.transform_feedback().delete(&names.counted(count)?)
}

/// `glGetTransformFeedbackiv`
pub fn get_capture(context: &mut Context, object: u32, name: u32, out: Out<i32>) -> Result<()> {
    out.write_value(&context.transform_feedback().object(object)?.parameter(name)?);
    Ok(())
}

/// `glGetTransformFeedbacki_v`
pub fn get_capture_buffer(context: &mut Context, object: u32, name: u32, index: u32, out: Out<i32>) -> Result<()> {
    gl::one_of("pname", name, &[gl::TRANSFORM_FEEDBACK_BUFFER_BINDING])?;
    out.write_value(&context.transform_feedback().object(object)?.binding_parameter(name, index)?);
    Ok(())
}

/// `glGetTransformFeedbacki64_v`
pub fn get_capture_range(context: &mut Context, object: u32, name: u32, index: u32, out: Out<i64>) -> Result<()> {
    gl::one_of("pname", name, &[gl::TRANSFORM_FEEDBACK_BUFFER_START, gl::TRANSFORM_FEEDBACK_BUFFER_SIZE])?;
    out.write_value(&context.transform_feedback().object(object)?.binding_parameter(name, index)?);
    Ok(())
}
