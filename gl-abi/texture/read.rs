//! Reading textures back.

#![expect(clippy::too_many_arguments, reason = "the C signatures")]

use tepui_core::Context;
use tepui_core::error::Result;
use tepui_core::texture::Select;

use crate::client::Out;
use crate::pixel::Output;

/// `glGetTexImage`
pub fn get_tex_image(context: &mut Context, target: u32, level: i32, layout: [u32; 2], out: Out<u8>) -> Result<()> {
    context.texture_images().get_tex_image(Select::Target(target), level, None, layout, &mut Output::unbounded(out))
}

/// `glGetnTexImage{,ARB}`
pub fn get_tex_image_bounded(
    context: &mut Context,
    target: u32,
    level: i32,
    layout: [u32; 2],
    capacity: i32,
    out: Out<u8>,
) -> Result<()> {
    context.texture_images().get_tex_image(
        Select::Target(target),
        level,
        None,
        layout,
        &mut Output::bounded(out, capacity),
    )
}

/// `glGetTextureImage`
pub fn get_texture_image(
    context: &mut Context,
    texture: u32,
    level: i32,
    layout: [u32; 2],
    capacity: i32,
    out: Out<u8>,
) -> Result<()> {
    context.texture_images().get_tex_image(
        Select::Name(texture),
        level,
        None,
        layout,
        &mut Output::bounded(out, capacity),
    )
}

/// `glGetTextureSubImage`
pub fn get_texture_sub_image(
    context: &mut Context,
    texture: u32,
    level: i32,
    offset: [i32; 3],
    size: [i32; 3],
    layout: [u32; 2],
    capacity: i32,
    out: Out<u8>,
) -> Result<()> {
    context.texture_images().get_tex_image(
        Select::Name(texture),
        level,
        Some([offset, size]),
        layout,
        &mut Output::bounded(out, capacity),
    )
}

/// `glGetCompressedTexImage`
pub fn get_compressed_tex_image(context: &mut Context, target: u32, level: i32, out: Out<u8>) -> Result<()> {
    context.texture_images().get_compressed_tex_image(Select::Target(target), level, None, &mut Output::unbounded(out))
}

/// `glGetnCompressedTexImage{,ARB}`
pub fn get_compressed_tex_image_bounded(
    context: &mut Context,
    target: u32,
    level: i32,
    capacity: i32,
    out: Out<u8>,
) -> Result<()> {
    context.texture_images().get_compressed_tex_image(
        Select::Target(target),
        level,
        None,
        &mut Output::bounded(out, capacity),
    )
}

/// `glGetCompressedTextureImage`
pub fn get_compressed_texture_image(
    context: &mut Context,
    texture: u32,
    level: i32,
    capacity: i32,
    out: Out<u8>,
) -> Result<()> {
    context.texture_images().get_compressed_tex_image(
        Select::Name(texture),
        level,
        None,
        &mut Output::bounded(out, capacity),
    )
}

/// `glGetCompressedTextureSubImage`
pub fn get_compressed_texture_sub_image(
    context: &mut Context,
    texture: u32,
    level: i32,
    offset: [i32; 3],
    size: [i32; 3],
    capacity: i32,
    out: Out<u8>,
) -> Result<()> {
    context.texture_images().get_compressed_tex_image(
        Select::Name(texture),
        level,
        Some([offset, size]),
        &mut Output::bounded(out, capacity),
    )
}
