//! The vector calls and queries of fixed-function state.

use tepui_core::Context;
use tepui_core::error::Result;
use tepui_core::scalar::Scalar;

use crate::client::{In, Out};

/// `glLight{f,i}v`
pub fn set_light<T: Scalar>(context: &mut Context, light: u32, name: u32, values: In<T>) -> Result<()> {
    context.set_light(light, &values.parameter(name)?)
}

/// `glGetLight{f,i}v`
pub fn get_light<T: Scalar>(context: &mut Context, light: u32, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.fixed_function().light(light, name)?);
    Ok(())
}

/// `glLightModel{f,i}v`
pub fn set_light_model<T: Scalar>(context: &mut Context, name: u32, values: In<T>) -> Result<()> {
    context.fixed_function().set_light_model(&values.parameter(name)?)
}

/// `glMaterial{f,i}v`
pub fn set_material<T: Scalar>(context: &mut Context, face: u32, name: u32, values: In<T>) -> Result<()> {
    context.set_material(face, &values.parameter(name)?)
}

/// `glGetMaterial{f,i}v`
pub fn get_material<T: Scalar>(context: &mut Context, face: u32, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.material_parameter(face, name)?);
    Ok(())
}

/// `glFog{f,i}v`
pub fn set_fog<T: Scalar>(context: &mut Context, name: u32, values: In<T>) -> Result<()> {
    context.fixed_function().set_fog(&values.parameter(name)?)
}

/// `glPointParameter{f,i}v`
pub fn set_point_parameter<T: Scalar>(context: &mut Context, name: u32, values: In<T>) -> Result<()> {
    context.rasterization().set_point_parameter(&values.parameter(name)?)
}

/// `glTexGen{f,i,d}v`
pub fn set_generator<T: Scalar>(context: &mut Context, coordinate: u32, name: u32, values: In<T>) -> Result<()> {
    context.set_generator(coordinate, &values.parameter(name)?)
}

/// `glGetTexGen{f,i,d}v`
pub fn get_generator<T: Scalar>(context: &mut Context, coordinate: u32, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.generator_parameter(coordinate, name)?);
    Ok(())
}

/// `glTexEnv{f,i}v`
pub fn set_environment<T: Scalar>(context: &mut Context, target: u32, name: u32, values: In<T>) -> Result<()> {
    context.set_environment(target, &values.parameter(name)?)
}

/// `glGetTexEnv{f,i}v`
pub fn get_environment<T: Scalar>(context: &mut Context, target: u32, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.environment_parameter(target, name)?);
    Ok(())
}

/// `glGetClipPlane`
pub fn get_clip_plane(context: &mut Context, plane: u32, out: Out<f64>) -> Result<()> {
    out.write_value(&context.transform().clip_plane(plane)?);
    Ok(())
}
