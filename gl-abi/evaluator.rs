//! The maps of evaluators.

use tepui_core::error::Result;
use tepui_core::scalar::Scalar;
use tepui_core::vertex::evaluator::Axis;
use tepui_core::{Context, invalid_operation};

use crate::client::{In, Out};

fn axis<T: Scalar>(domain: [T; 2], [stride, order]: [i32; 2]) -> Axis {
    Axis { domain: domain.map(T::to_f32), stride, order }
}

fn define<T: Scalar>(context: &mut Context, target: u32, axes: &[Axis], points: In<T>) -> Result<()> {
    context.define_map(target, axes, &|offset, count| {
        Ok(points.skip(offset).slice(count)?.iter().map(|value| value.to_f32()).collect())
    })
}

/// `glMap1{f,d}`
pub fn curve<T: Scalar>(
    context: &mut Context,
    target: u32,
    domain: [T; 2],
    spacing: [i32; 2],
    points: In<T>,
) -> Result<()> {
    define(context, target, &[axis(domain, spacing)], points)
}

/// `glMap2{f,d}`
pub fn surface<T: Scalar>(
    context: &mut Context,
    target: u32,
    u: [T; 2],
    u_spacing: [i32; 2],
    v: [T; 2],
    v_spacing: [i32; 2],
    points: In<T>,
) -> Result<()> {
    define(context, target, &[axis(u, u_spacing), axis(v, v_spacing)], points)
}

/// `glGetMap{f,i,d}v`
pub fn get_map<T: Scalar>(context: &mut Context, target: u32, query: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.evaluators().map_parameter(target, query)?);
    Ok(())
}

/// `glGetnMap{f,i,d}v{,ARB}`
pub fn get_map_bounded<T: Scalar>(
    context: &mut Context,
    target: u32,
    query: u32,
    capacity: i32,
    out: Out<T>,
) -> Result<()> {
    let value = context.evaluators().map_parameter(target, query)?;
    let needed = value.converted::<T>().len() * size_of::<T>();
    if needed as i64 > capacity.into() {
        return Err(invalid_operation!("bufSize is {capacity}, but {needed} bytes are needed"));
    }
    out.write_value(&value);
    Ok(())
}
