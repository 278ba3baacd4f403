//! EGL windows, pixmaps and pbuffers, and swapping.

use super::display::Display;
use super::{Attrib, Boolean, Error, Handle, Result, answer, attributes, boolean, call, config, token};
use super::{BAD_ALLOC, BAD_ATTRIBUTE, BAD_CONTEXT, BAD_MATCH, BAD_PARAMETER, BAD_SURFACE};
use crate::current;
use crate::door::backing::Shown;
use crate::door::binding::{self, Door};
use crate::door::config::{Config, MAX_PBUFFER_SIDE};
use parking_lot::Mutex;
use std::ffi::{c_ulong, c_void};
use std::ptr::null_mut;
use std::sync::Arc;
use tepui_core::framebuffer::{Drawable, DrawableConfig};
use tepui_core::texture::TextureLoan;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Window,
    Pixmap,
    Pbuffer,
}

impl Kind {
    fn bad_native(self) -> Error {
        Error(if self == Kind::Window { token::BAD_NATIVE_WINDOW } else { token::BAD_NATIVE_PIXMAP })
    }
}

/// The attributes that are only stored.
#[derive(Clone, Copy)]
pub struct Settings {
    size: [i32; 2],
    largest: i32,
    colorspace: i32,
    render_buffer: i32,
    swap_behavior: i32,
    pub texture_format: i32,
    texture_target: i32,
    pub mipmap_texture: i32,
    mipmap_level: i32,
}

pub struct Surface {
    pub kind: Kind,
    native: u32,
    pub config: &'static Config,
    pub drawable: Arc<Drawable>,
    pub settings: Mutex<Settings>,
    /// From `eglBindTexImage`.
    pub loan: Mutex<Option<TextureLoan>>,
}

impl Surface {
    fn new(kind: Kind, native: u32, config: &'static Config, drawable: Arc<Drawable>, settings: Settings) -> Self {
        Self { kind, native, config, drawable, settings: Mutex::new(settings), loan: Mutex::default() }
    }

    /// The buffer that is really drawn to.
    pub fn render_buffer(&self) -> i32 {
        if self.kind == Kind::Pixmap { token::SINGLE_BUFFER } else { token::BACK_BUFFER }
    }
}

fn parse_settings(kind: Kind, config: &Config, pairs: &[(i32, i32)]) -> Result<Settings> {
    let mut settings = Settings {
        size: [0, 0],
        largest: 0,
        colorspace: token::GL_COLORSPACE_LINEAR,
        render_buffer: if kind == Kind::Pixmap { token::SINGLE_BUFFER } else { token::BACK_BUFFER },
        swap_behavior: token::BUFFER_DESTROYED,
        texture_format: token::NO_TEXTURE,
        texture_target: token::NO_TEXTURE,
        mipmap_texture: 0,
        mipmap_level: 0,
    };
    for &(name, value) in pairs {
        match (kind, name, value) {
            (_, token::GL_COLORSPACE, token::GL_COLORSPACE_SRGB) if config.has_deep_color() => return Err(BAD_MATCH),
            (_, token::GL_COLORSPACE, token::GL_COLORSPACE_LINEAR | token::GL_COLORSPACE_SRGB) => {
                settings.colorspace = value
            }
            (_, token::VG_COLORSPACE, token::VG_COLORSPACE_sRGB) => {}
            (_, token::VG_ALPHA_FORMAT, token::VG_ALPHA_FORMAT_NONPRE) => {}
            (_, token::VG_COLORSPACE, token::VG_COLORSPACE_LINEAR) => return Err(BAD_MATCH),
            (_, token::VG_ALPHA_FORMAT, token::VG_ALPHA_FORMAT_PRE) => return Err(BAD_MATCH),
            (Kind::Window, token::RENDER_BUFFER, token::BACK_BUFFER | token::SINGLE_BUFFER) => {
                settings.render_buffer = value
            }
            (Kind::Pbuffer, token::WIDTH | token::HEIGHT, ..0) => return Err(BAD_PARAMETER),
            (Kind::Pbuffer, token::WIDTH, _) => settings.size[0] = value,
            (Kind::Pbuffer, token::HEIGHT, _) => settings.size[1] = value,
            (Kind::Pbuffer, token::LARGEST_PBUFFER, _) => settings.largest = (value != 0).into(),
            (Kind::Pbuffer, token::MIPMAP_TEXTURE, _) => settings.mipmap_texture = (value != 0).into(),
            (Kind::Pbuffer, token::TEXTURE_FORMAT, token::TEXTURE_RGBA) if config.alpha_bits() == 0 => {
                return Err(BAD_ATTRIBUTE);
            }
            (Kind::Pbuffer, token::TEXTURE_FORMAT, token::NO_TEXTURE | token::TEXTURE_RGB | token::TEXTURE_RGBA) => {
                settings.texture_format = value
            }
            (Kind::Pbuffer, token::TEXTURE_TARGET, token::NO_TEXTURE | token::TEXTURE_2D) => {
                settings.texture_target = value
            }
            _ => return Err(BAD_ATTRIBUTE),
        }
    }
    let is_consistent =
        (settings.texture_format == token::NO_TEXTURE) == (settings.texture_target == token::NO_TEXTURE);
    is_consistent.then_some(settings).ok_or(BAD_MATCH)
}

fn buffers(config: &Config, settings: &Settings) -> DrawableConfig {
    DrawableConfig { srgb: settings.colorspace == token::GL_COLORSPACE_SRGB, ..config.buffers }
}

fn native_backing(display: &Display, kind: Kind, native: u32) -> Result<(Box<Shown>, [u32; 2])> {
    let (x_display, _) = display.windowing().0.ok_or(kind.bad_native())?;
    let geometry = x_display.geometry(native).ok_or(kind.bad_native())?;
    Ok((Shown::in_window(x_display.window(native, geometry).ok_or(BAD_MATCH)?), geometry.size))
}

fn create_native(dpy: Handle, config: Handle, kind: Kind, native: c_ulong, pairs: &[(i32, i32)]) -> Result<Handle> {
    let (display, native) = (Display::get(dpy)?, native as u32);
    display.windowing().0.ok_or(kind.bad_native())?;
    let config = config::find(display, config)?;
    let settings = parse_settings(kind, config, pairs)?;
    if config.has_deep_color() {
        return Err(BAD_MATCH);
    }
    let (backing, size) = native_backing(display, kind, native)?;
    if display.surfaces.any(|surface| surface.native == native) {
        return Err(BAD_ALLOC);
    }
    let buffers = DrawableConfig { double_buffered: kind == Kind::Window, ..buffers(config, &settings) };
    let drawable = match kind {
        Kind::Window => Drawable::new(buffers, size, Some(backing)),
        Kind::Pixmap | Kind::Pbuffer => Drawable::with_one_buffer(buffers, size, Some(backing)),
    };
    Ok(display.surfaces.insert(Surface::new(kind, native, config, drawable, settings)))
}

/// The platform calls take the address of the window or pixmap.
unsafe fn create_from_pointer(
    dpy: Handle,
    config: Handle,
    kind: Kind,
    native: *mut c_void,
    pairs: &[(i32, i32)],
) -> Result<Handle> {
    let has_windows = Display::get(dpy)?.windowing().0.is_some();
    // SAFETY: on X11 the program passes the address of an XID, or null.
    let native =
        has_windows.then(|| unsafe { native.cast::<c_ulong>().as_ref() }).flatten().ok_or(kind.bad_native())?;
    create_native(dpy, config, kind, *native, pairs)
}

pub fn find(dpy: Handle, surface: Handle) -> Result<Arc<Surface>> {
    Display::get(dpy)?.surfaces.get(surface).ok_or(BAD_SURFACE)
}

fn find_current(dpy: Handle, surface: Handle) -> Result<Arc<Surface>> {
    find(dpy, surface)
        .and_then(|found| (binding::names(Door::Egl).draw == surface as usize).then_some(found).ok_or(BAD_SURFACE))
}

/// None where the specification leaves the program's value as it is.
fn query(surface: &Surface, attribute: i32) -> Result<Option<i32>> {
    let settings = *surface.settings.lock();
    let of_pbuffer = |value| Ok((surface.kind == Kind::Pbuffer).then_some(value));
    Ok(Some(match attribute {
        token::CONFIG_ID => surface.config.id,
        token::WIDTH if surface.kind == Kind::Pbuffer => settings.size[0],
        token::HEIGHT if surface.kind == Kind::Pbuffer => settings.size[1],
        token::WIDTH => surface.drawable.native_size()[0] as i32,
        token::HEIGHT => surface.drawable.native_size()[1] as i32,
        token::GL_COLORSPACE => settings.colorspace,
        token::VG_COLORSPACE => token::VG_COLORSPACE_sRGB,
        token::VG_ALPHA_FORMAT => token::VG_ALPHA_FORMAT_NONPRE,
        token::HORIZONTAL_RESOLUTION | token::VERTICAL_RESOLUTION | token::PIXEL_ASPECT_RATIO => token::UNKNOWN,
        token::RENDER_BUFFER => settings.render_buffer,
        token::SWAP_BEHAVIOR => settings.swap_behavior,
        token::MULTISAMPLE_RESOLVE => token::MULTISAMPLE_RESOLVE_DEFAULT,
        token::LARGEST_PBUFFER => return of_pbuffer(settings.largest),
        token::TEXTURE_FORMAT => return of_pbuffer(settings.texture_format),
        token::TEXTURE_TARGET => return of_pbuffer(settings.texture_target),
        token::MIPMAP_TEXTURE => return of_pbuffer(settings.mipmap_texture),
        token::MIPMAP_LEVEL => return of_pbuffer(settings.mipmap_level),
        _ => return Err(BAD_ATTRIBUTE),
    }))
}

exports! {
    fn eglCreateWindowSurface(dpy: Handle, config: Handle, win: c_ulong, attrib_list: *const i32) -> Handle {
        call(null_mut(), || create_native(dpy, config, Kind::Window, win, &attributes(attrib_list)))
    }

    fn eglCreatePixmapSurface(dpy: Handle, config: Handle, pixmap: c_ulong, attrib_list: *const i32) -> Handle {
        call(null_mut(), || create_native(dpy, config, Kind::Pixmap, pixmap, &attributes(attrib_list)))
    }

    fn eglCreatePlatformWindowSurface(dpy: Handle, config: Handle, window: *mut c_void, attrib_list: *const Attrib) -> Handle {
        call(null_mut(), || create_from_pointer(dpy, config, Kind::Window, window, &attributes(attrib_list)))
    }

    fn eglCreatePlatformWindowSurfaceEXT(dpy: Handle, config: Handle, window: *mut c_void, attrib_list: *const i32) -> Handle {
        call(null_mut(), || create_from_pointer(dpy, config, Kind::Window, window, &attributes(attrib_list)))
    }

    fn eglCreatePlatformPixmapSurface(dpy: Handle, config: Handle, pixmap: *mut c_void, attrib_list: *const Attrib) -> Handle {
        call(null_mut(), || create_from_pointer(dpy, config, Kind::Pixmap, pixmap, &attributes(attrib_list)))
    }

    fn eglCreatePlatformPixmapSurfaceEXT(dpy: Handle, config: Handle, pixmap: *mut c_void, attrib_list: *const i32) -> Handle {
        call(null_mut(), || create_from_pointer(dpy, config, Kind::Pixmap, pixmap, &attributes(attrib_list)))
    }

    fn eglCreatePbufferSurface(dpy: Handle, config: Handle, attrib_list: *const i32) -> Handle {
        call(null_mut(), || {
            let display = Display::get(dpy)?;
            let config = config::find(display, config)?;
            let mut settings = parse_settings(Kind::Pbuffer, config, &attributes(attrib_list))?;
            if settings.largest == 0 && settings.size.iter().any(|&side| side > MAX_PBUFFER_SIDE) {
                return Err(BAD_ALLOC);
            }
            settings.size = settings.size.map(|side| side.min(MAX_PBUFFER_SIDE));
            let drawable = Drawable::with_one_buffer(buffers(config, &settings), settings.size.map(|side| side as u32), None);
            if settings.mipmap_texture != 0 && settings.texture_format != token::NO_TEXTURE {
                drawable.add_levels();
            }
            Ok(display.surfaces.insert(Surface::new(Kind::Pbuffer, 0, config, drawable, settings)))
        })
    }

    /// The only kind of client buffer is an OpenVG image, and there is no OpenVG.
    fn eglCreatePbufferFromClientBuffer(
        dpy: Handle, _buftype: i32, _buffer: Handle, config: Handle, _attrib_list: *const i32
    ) -> Handle {
        call(null_mut(), || config::find(Display::get(dpy)?, config).and(Err(BAD_PARAMETER)))
    }

    fn eglDestroySurface(dpy: Handle, surface: Handle) -> Boolean {
        boolean(|| Display::get(dpy)?.surfaces.remove(surface).map(drop).ok_or(BAD_SURFACE))
    }

    fn eglQuerySurface(dpy: Handle, surface: Handle, attribute: i32, value: *mut i32) -> Boolean {
        boolean(|| query(&*find(dpy, surface)?, attribute)?.map_or(Ok(()), |found| answer(value, found)))
    }

    fn eglSurfaceAttrib(dpy: Handle, surface: Handle, attribute: i32, value: i32) -> Boolean {
        boolean(|| {
            let surface = find(dpy, surface)?;
            let mut settings = surface.settings.lock();
            match (attribute, value) {
                (token::MIPMAP_LEVEL, _) => {
                    settings.mipmap_level = value;
                    current::with(|context| context.select_drawable_level(&surface.drawable, value.max(0) as usize))
                        .unwrap_or_else(|| surface.drawable.select_level(value.max(0) as usize));
                }
                (token::SWAP_BEHAVIOR, token::BUFFER_DESTROYED | token::BUFFER_PRESERVED) => settings.swap_behavior = value,
                (token::MULTISAMPLE_RESOLVE, token::MULTISAMPLE_RESOLVE_DEFAULT) => {}
                (token::MULTISAMPLE_RESOLVE, token::MULTISAMPLE_RESOLVE_BOX) => return Err(BAD_MATCH),
                (token::SWAP_BEHAVIOR | token::MULTISAMPLE_RESOLVE, _) => return Err(BAD_PARAMETER),
                _ => return Err(BAD_ATTRIBUTE),
            }
            Ok(())
        })
    }

    fn eglSwapBuffers(dpy: Handle, surface: Handle) -> Boolean {
        boolean(|| {
            let surface = find_current(dpy, surface)?;
            binding::swap_buffers(&surface.drawable);
            if surface.drawable.is_lost() { Err(surface.kind.bad_native()) } else { Ok(()) }
        })
    }

    /// There is no vertical blank to wait for.
    fn eglSwapInterval(dpy: Handle, _interval: i32) -> Boolean {
        boolean(|| {
            Display::get(dpy)?;
            binding::get(Door::Egl).ok_or(BAD_CONTEXT)?.draw.map(drop).ok_or(BAD_SURFACE)
        })
    }

    fn eglCopyBuffers(dpy: Handle, surface: Handle, target: c_ulong) -> Boolean {
        boolean(|| {
            let surface = find_current(dpy, surface)?;
            let (backing, _) = native_backing(Display::get(dpy)?, Kind::Pixmap, target as u32)?;
            current::with(|context| context.finish());
            surface.drawable.copy_to(&*backing);
            Ok(())
        })
    }
}
