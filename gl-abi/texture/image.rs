//! Giving textures their images.

#![expect(clippy::too_many_arguments, reason = "the C signatures")]

use tepui_core::error::Result;
use tepui_core::texture::{ImageCall, Region, Select};
use tepui_core::{Context, invalid_value};

use crate::client::In;
use crate::door::images::find_image;

/// `glTexImage{1,2,3}D`, `glTexImage3DOES`
pub fn tex_image<F: Into<i64>, const N: usize>(
    context: &mut Context,
    target: u32,
    level: i32,
    format: F,
    size: [i32; N],
    border: i32,
    layout: [u32; 2],
    pixels: In<u8>,
) -> Result<()> {
    context.tex_image(ImageCall::new(target, level, format.into() as u32, size, border), layout, &pixels)
}

/// `glCompressedTexImage{1,2,3}D`, `glCompressedTexImage3DOES`
pub fn compressed_tex_image<const N: usize>(
    context: &mut Context,
    target: u32,
    level: i32,
    format: u32,
    size: [i32; N],
    border: i32,
    image_size: i32,
    data: In<u8>,
) -> Result<()> {
    context.compressed_tex_image(ImageCall::new(target, level, format, size, border), image_size, &data)
}

/// `glTexSubImage{1,2,3}D`, `glTexSubImage3DOES`
pub fn tex_sub_image<const N: usize>(
    context: &mut Context,
    target: u32,
    level: i32,
    offset: [i32; N],
    size: [i32; N],
    layout: [u32; 2],
    pixels: In<u8>,
) -> Result<()> {
    context.tex_sub_image(Region::new(Select::Target(target), level, offset, size), layout, &pixels)
}

/// `glCompressedTexSubImage{1,2,3}D`, `glCompressedTexSubImage3DOES`
pub fn compressed_tex_sub_image<const N: usize>(
    context: &mut Context,
    target: u32,
    level: i32,
    offset: [i32; N],
    size: [i32; N],
    format: u32,
    image_size: i32,
    data: In<u8>,
) -> Result<()> {
    context.compressed_tex_sub_image(
        Region::new(Select::Target(target), level, offset, size),
        format,
        image_size,
        &data,
    )
}

/// `glTextureSubImage{1,2,3}D`
pub fn texture_sub_image<const N: usize>(
    context: &mut Context,
    texture: u32,
    level: i32,
    offset: [i32; N],
    size: [i32; N],
    layout: [u32; 2],
    pixels: In<u8>,
) -> Result<()> {
    context.tex_sub_image(Region::new(Select::Name(texture), level, offset, size), layout, &pixels)
}

/// `glCompressedTextureSubImage{1,2,3}D`
pub fn compressed_texture_sub_image<const N: usize>(
    context: &mut Context,
    texture: u32,
    level: i32,
    offset: [i32; N],
    size: [i32; N],
    format: u32,
    image_size: i32,
    data: In<u8>,
) -> Result<()> {
    context.compressed_tex_sub_image(Region::new(Select::Name(texture), level, offset, size), format, image_size, &data)
}

/// `glClearTexImage`
pub fn clear_tex_image(context: &mut Context, texture: u32, level: i32, layout: [u32; 2], value: In<u8>) -> Result<()> {
    context.texture_images().clear_texture(texture, level, None, layout, &value)
}

/// `glClearTexSubImage`
pub fn clear_tex_sub_image(
    context: &mut Context,
    texture: u32,
    level: i32,
    offset: [i32; 3],
    size: [i32; 3],
    layout: [u32; 2],
    value: In<u8>,
) -> Result<()> {
    context.texture_images().clear_texture(texture, level, Some([offset, size]), layout, &value)
}

fn shared_image(handle: usize) -> Result<std::sync::Arc<tepui_core::texture::SharedImage>> {
    find_image(handle as *mut _)
        .ok_or_else(|| invalid_value!("image is {handle:#x}, which is no EGL image of the current display"))
}

/// `glEGLImageTargetTexture2DOES`
pub fn egl_image_target_texture(context: &mut Context, target: u32, image: usize) -> Result<()> {
    context.texture_images().import_texture_image(target, &*shared_image(image)?)
}

/// `glEGLImageTargetRenderbufferStorageOES`
pub fn egl_image_target_renderbuffer(context: &mut Context, target: u32, image: usize) -> Result<()> {
    context.framebuffers().import_renderbuffer_image(target, &*shared_image(image)?)
}
