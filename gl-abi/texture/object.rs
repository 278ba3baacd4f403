//! Making, deleting and binding textures and samplers.

use tepui_core::Context;
use tepui_core::error::Result;

use crate::client::{In, Out};

/// `glGenTextures{,EXT}`
pub fn gen_textures(context: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    names.write_names(count, || context.textures().generate_texture())
}

/// `glCreateTextures`
pub fn create_textures(context: &mut Context, target: u32, count: i32, names: Out<u32>) -> Result<()> {
    names.write_all(context.textures().create_textures(target, count)?);
    Ok(())
}

/// `glDeleteTextures{,EXT}`
pub fn delete_textures(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    if count < 0 || !names.is_null() {
        names.counted(count)?.iter().for_each(|&name| context.delete_texture(name));
    }
    Ok(())
}

/// A null list stands for zeros.
fn name_reader(names: In<u32>) -> impl Fn(usize) -> Result<u32> {
    move |index| if names.is_null() { Ok(0) } else { Ok(names.slice(index + 1)?[index]) }
}

/// `glBindTextures`
pub fn bind_textures(context: &mut Context, first: u32, count: i32, names: In<u32>) -> Result<()> {
    context.textures().bind_textures(first, count, name_reader(names))
}

/// `glPrioritizeTextures`
pub fn prioritize_textures(context: &mut Context, count: i32, names: In<u32>, priorities: In<f32>) -> Result<()> {
    let (names, priorities) = (names.counted(count)?, priorities.counted(count)?);
    names
        .iter()
        .zip(priorities.iter())
        .for_each(|(&name, &priority)| context.textures().prioritize_texture(name, priority));
    Ok(())
}

/// `glAreTexturesResident{,EXT}`
pub fn are_textures_resident(context: &mut Context, count: i32, names: In<u32>, _residences: Out<u8>) -> Result<bool> {
    // When all are resident, the array is left alone.
    names.counted(count)?.iter().try_for_each(|&name| context.textures().check_resident(name).map(drop))?;
    Ok(true)
}

/// `gl{Gen,Create}Samplers`
pub fn create_samplers(context: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    names.write_names(count, || context.textures().create_sampler())
}

/// `glDeleteSamplers`
pub fn delete_samplers(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    names.counted(count)?.iter().for_each(|&name| context.textures().delete_sampler(name));
    Ok(())
}

/// `glBindSamplers`
pub fn bind_samplers(context: &mut Context, first: u32, count: i32, names: In<u32>) -> Result<()> {
    context.textures().bind_samplers(first, count, name_reader(names))
}
