//! Queries of context state, and the capabilities of `glEnable`.

use tepui_core::Context;
use tepui_core::error::Result;
use tepui_core::scalar::Scalar;

use crate::client::Out;

/// `glGetError`
pub fn get_error(context: &mut Context) -> Result<u32> {
    Ok(context.take_error())
}

/// `glGet{Integer,Integer64,Float,Double}v`
pub fn get<T: Scalar>(context: &mut Context, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.get(name)?);
    Ok(())
}

/// `glGetBooleanv`
pub fn get_boolean(context: &mut Context, name: u32, out: Out<u8>) -> Result<()> {
    out.write_all(context.get(name)?.booleans().map(u8::from));
    Ok(())
}

/// `glGet{Integer,Integer64}i_v`
pub fn get_indexed<T: Scalar>(context: &mut Context, name: u32, index: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.get_indexed(name, index)?);
    Ok(())
}

/// `glGetBooleani_v`
pub fn get_boolean_indexed(context: &mut Context, name: u32, index: u32, out: Out<u8>) -> Result<()> {
    out.write_all(context.get_indexed(name, index)?.booleans().map(u8::from));
    Ok(())
}

/// `glEnable`
pub fn enable(context: &mut Context, capability: u32) -> Result<()> {
    context.set_enabled(capability, true)
}

/// `glDisable`
pub fn disable(context: &mut Context, capability: u32) -> Result<()> {
    context.set_enabled(capability, false)
}

/// `glIsEnabled`
pub fn is_enabled(context: &mut Context, capability: u32) -> Result<bool> {
    context.is_enabled(capability)
}
