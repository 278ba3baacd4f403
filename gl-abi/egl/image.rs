//! EGL images: one image of a texture or renderbuffer, shared with any context of the display.

use super::display::Display;
use super::{Attrib, Boolean, Handle, Result, attributes, boolean, call, token};
use super::{BAD_ACCESS, BAD_CONTEXT, BAD_MATCH, BAD_PARAMETER};
use crate::door::images;
use std::ptr::null_mut;
use tepui_core::gl;
use tepui_core::texture::ExportError;

fn create(dpy: Handle, ctx: Handle, target: i32, buffer: Handle, pairs: &[(i32, i32)]) -> Result<Handle> {
    let display = Display::get(dpy)?;
    let target = match target {
        token::GL_TEXTURE_2D => gl::TEXTURE_2D,
        token::GL_TEXTURE_3D => gl::TEXTURE_3D,
        token::GL_RENDERBUFFER => gl::RENDERBUFFER,
        face @ token::GL_TEXTURE_CUBE_MAP_POSITIVE_X..=token::GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            gl::TEXTURE_CUBE_MAP_POSITIVE_X + (face - token::GL_TEXTURE_CUBE_MAP_POSITIVE_X) as u32
        }
        _ => return Err(BAD_PARAMETER),
    };
    let context = display.contexts.get(ctx).ok_or(BAD_CONTEXT)?;
    let (mut level, mut slice) = (0, 0);
    for &(name, value) in pairs {
        match name {
            token::GL_TEXTURE_LEVEL => level = value,
            token::GL_TEXTURE_ZOFFSET => slice = value,
            token::IMAGE_PRESERVED => {}
            _ => return Err(BAD_PARAMETER),
        }
    }
    let name = buffer as usize as u32;
    match context.shared.with(|context| context.export_image(target, name, level, slice)).ok_or(BAD_ACCESS)? {
        Ok(image) => Ok(images::insert(dpy, image)),
        Err(ExportError::Object) => Err(BAD_PARAMETER),
        Err(ExportError::Level) => Err(BAD_MATCH),
    }
}

exports! {
    fn eglCreateImage(dpy: Handle, ctx: Handle, target: i32, buffer: Handle, attrib_list: *const Attrib) -> Handle {
        call(null_mut(), || create(dpy, ctx, target, buffer, &attributes(attrib_list)))
    }

    fn eglCreateImageKHR(dpy: Handle, ctx: Handle, target: i32, buffer: Handle, attrib_list: *const i32) -> Handle {
        call(null_mut(), || create(dpy, ctx, target, buffer, &attributes(attrib_list)))
    }

    fn eglDestroyImage | eglDestroyImageKHR(dpy: Handle, image: Handle) -> Boolean {
        boolean(|| Display::get(dpy).and_then(|_| images::remove(dpy, image).ok_or(BAD_PARAMETER)))
    }
}
