//! Pbuffers as textures (EGL 1.5, section 3.6).

use super::surface::{self, Kind, Surface};
use super::{BAD_ACCESS, BAD_ALLOC, BAD_MATCH, BAD_PARAMETER, BAD_SURFACE, Boolean, Handle, Result, boolean, token};
use crate::current;
use std::sync::Arc;
use tepui_core::gl;
use tepui_core::texture::TextureLoan;

fn find_bindable(dpy: Handle, surface: Handle, buffer: i32) -> Result<Arc<Surface>> {
    let surface = surface::find(dpy, surface)?;
    let format = surface.settings.lock().texture_format;
    match surface.kind {
        _ if buffer != token::BACK_BUFFER => Err(BAD_PARAMETER),
        Kind::Window | Kind::Pixmap => Err(BAD_SURFACE),
        Kind::Pbuffer if format == token::NO_TEXTURE => Err(BAD_MATCH),
        Kind::Pbuffer => Ok(surface),
    }
}

exports! {
    /// With no current context, the specification has this do nothing.
    fn eglBindTexImage(dpy: Handle, surface: Handle, buffer: i32) -> Boolean {
        boolean(|| {
            let surface = find_bindable(dpy, surface, buffer)?;
            let (settings, mut loan) = (*surface.settings.lock(), surface.loan.lock());
            if loan.as_ref().is_some_and(TextureLoan::is_running) {
                return Err(BAD_ACCESS);
            }
            let (has_alpha, has_levels) = (settings.texture_format == token::TEXTURE_RGBA, settings.mipmap_texture != 0);
            let borrowed = current::with(|context| context.borrow_pbuffer(&surface.drawable, has_alpha, has_levels));
            *loan = borrowed.transpose().map_err(|error| if error.code() == gl::OUT_OF_MEMORY { BAD_ALLOC } else { BAD_MATCH })?;
            Ok(())
        })
    }

    fn eglReleaseTexImage(dpy: Handle, surface: Handle, buffer: i32) -> Boolean {
        boolean(|| {
            let loan = find_bindable(dpy, surface, buffer)?.loan.lock().take();
            if let Some(loan) = loan {
                // Another context may draw to the pbuffer next.
                current::with(|context| context.finish());
                loan.end();
            }
            Ok(())
        })
    }
}
