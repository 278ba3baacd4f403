//! Queries of context state.

use tepui_core::error::Result;
use tepui_core::scalar::Scalar;
use tepui_core::{Context, gl};

use crate::client::Out;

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

/// `glGet{Integer,Integer64,Float,Double}i_v`
pub fn get_indexed<T: Scalar>(context: &mut Context, name: u32, index: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.get_indexed(name, index)?);
    Ok(())
}

/// `glGetBooleani_v`
pub fn get_boolean_indexed(context: &mut Context, name: u32, index: u32, out: Out<u8>) -> Result<()> {
    out.write_all(context.get_indexed(name, index)?.booleans().map(u8::from));
    Ok(())
}

/// `glGetPointerv`
pub fn get_pointer(context: &mut Context, name: u32, out: Out<usize>) -> Result<()> {
    out.write(context.pointer(name)?);
    Ok(())
}

/// `glGetString`
pub fn get_string(context: &mut Context, name: u32) -> Result<usize> {
    let text = match name {
        gl::PROGRAM_ERROR_STRING_ARB if context.features().has_enum::<{ gl::PROGRAM_ERROR_STRING_ARB }>() => {
            context.programs().arb_error_string()
        }
        _ => context.string(name)?,
    };
    Ok(text.as_ptr().expose_provenance())
}

/// `glGetStringi`
pub fn get_indexed_string(context: &mut Context, name: u32, index: u32) -> Result<usize> {
    Ok(context.indexed_string(name, index)?.as_ptr().expose_provenance())
}
