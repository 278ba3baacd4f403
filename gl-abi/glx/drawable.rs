//! GLX windows, pixmaps and pbuffers, and swapping.

use super::config::ScreenConfig;
use super::display::{GlxDisplay, Kind, Surface};
use super::error::{Failure, Request};
use super::{GlxFbConfig, call, token};
use crate::door::backing::Shown;
use crate::door::binding::{self, Door};
use crate::door::config::{Config, MAX_PBUFFER_SIDE};
use crate::door::{attribute_pairs, store};
use std::ffi::{c_int, c_uint, c_ulong};
use std::sync::Arc;
use tepui_core::framebuffer::{Drawable, DrawableConfig};
use x11_dl::xlib::{Display, XID, XVisualInfo};

impl Surface {
    fn new(kind: Kind, native: u32, config: &'static Config, drawable: Arc<Drawable>) -> Self {
        Self { kind, native, config, drawable, swap_interval: 0, event_mask: 0, largest: false }
    }

    fn over(display: &GlxDisplay, kind: Kind, native: u32, config: &'static Config) -> Result<Self, Failure> {
        let geometry = display.geometry(native).ok_or(match kind {
            Kind::Window => Failure::Window,
            Kind::Pixmap => Failure::Pixmap,
            Kind::Plain | Kind::Pbuffer => Failure::GlxDrawable,
        })?;
        let backing = Shown::in_window(
            display.window(native, geometry).filter(|_| !config.has_deep_color()).ok_or(Failure::Match)?,
        );
        let double_buffered = config.buffers.double_buffered && kind != Kind::Pixmap;
        let buffers = DrawableConfig { double_buffered, ..config.buffers };
        let drawable = match kind {
            Kind::Pixmap => Drawable::with_one_buffer(buffers, geometry.size, Some(backing)),
            Kind::Plain | Kind::Window | Kind::Pbuffer => Drawable::new(buffers, geometry.size, Some(backing)),
        };
        Ok(Self::new(kind, native, config, drawable))
    }
}

/// Finds a GLX drawable, or starts to use an X drawable as one.
fn find(display: &GlxDisplay, id: XID, context_config: Option<&'static Config>) -> Result<Surface, Failure> {
    let id = id as u32;
    let known = {
        let surfaces = display.surfaces.lock();
        surfaces.get(&id).or_else(|| surfaces.values().find(|surface| surface.native == id && id != 0)).cloned()
    };
    if let Some(surface) = known {
        return Ok(surface);
    }
    display.geometry(id).ok_or(Failure::GlxDrawable)?;
    let of_visual = || ScreenConfig::from_visual(display, display.connection.visual_of(id)?).map(|found| found.config);
    let surface =
        Surface::over(display, Kind::Plain, id, context_config.or_else(of_visual).ok_or(Failure::GlxDrawable)?)?;
    forget_destroyed_windows(display);
    Ok(display.surfaces.lock().entry(id).or_insert(surface).clone())
}

/// Nobody tells us when a plain window goes, so look each time that another comes.
fn forget_destroyed_windows(display: &GlxDisplay) {
    let plain: Vec<u32> =
        display.surfaces.lock().values().filter(|s| s.kind == Kind::Plain).map(|surface| surface.native).collect();
    for id in plain.into_iter().filter(|&id| display.connection.geometry(id).is_none()) {
        display.surfaces.lock().remove(&id);
    }
}

pub fn for_context(display: &GlxDisplay, id: XID, config: Option<&'static Config>) -> Result<Arc<Drawable>, Failure> {
    let mut surface = find(display, id, config)?;
    // A plain window that was only queried so far takes the config of the first context that draws to it.
    if let Some(config) = config
        && surface.kind == Kind::Plain
        && surface.config.id != config.id
        && !surface.drawable.was_bound()
    {
        let fresh = Surface::over(display, Kind::Plain, surface.native, config)?;
        surface = Surface { config, drawable: fresh.drawable, ..surface };
        display.surfaces.lock().insert(surface.native, surface.clone());
    }
    Ok(surface.drawable)
}

fn register(display: &GlxDisplay, surface: Surface) -> XID {
    let id = display.connection.new_id();
    let mut surfaces = display.surfaces.lock();
    surfaces.remove(&surface.native);
    surfaces.insert(id, surface);
    id.into()
}

fn create(display: &GlxDisplay, kind: Kind, config: GlxFbConfig, native: XID) -> Result<XID, Failure> {
    let config = ScreenConfig::from_handle(display, config).ok_or(Failure::GlxFbConfig)?;
    Ok(register(display, Surface::over(display, kind, native as u32, config.config)?))
}

fn create_pbuffer(display: &GlxDisplay, config: GlxFbConfig, pairs: &[(c_int, c_int)]) -> Result<XID, Failure> {
    let config = ScreenConfig::from_handle(display, config).ok_or(Failure::GlxFbConfig)?.config;
    let value = |name| pairs.iter().rev().find(|pair| pair.0 == name).map_or(0, |pair| pair.1);
    let size = [value(token::PBUFFER_WIDTH), value(token::PBUFFER_HEIGHT)];
    let largest = value(token::LARGEST_PBUFFER) != 0;
    if size.iter().any(|&side| side < 0 || (side > MAX_PBUFFER_SIDE && !largest)) {
        return Err(Failure::Alloc);
    }
    let drawable = Drawable::new(config.buffers, size.map(|side| side.min(MAX_PBUFFER_SIDE) as u32), None);
    Ok(register(display, Surface { largest, ..Surface::new(Kind::Pbuffer, 0, config, drawable) }))
}

fn destroy(display: &GlxDisplay, id: XID, kind: Kind, failure: Failure) -> Result<(), Failure> {
    let mut surfaces = display.surfaces.lock();
    surfaces.get(&(id as u32)).filter(|surface| surface.kind == kind).ok_or(failure)?;
    let native = surfaces.remove(&(id as u32)).map_or(0, |surface| surface.native);
    drop(surfaces);
    // A GLX window goes with its X window.
    if kind == Kind::Window && display.geometry(native).is_none() { Err(failure) } else { Ok(()) }
}

fn change(display: &GlxDisplay, id: XID, edit: impl Fn(&mut Surface)) -> Result<(), Failure> {
    let drawable = find(display, id, None)?.drawable;
    display.surfaces.lock().values_mut().filter(|surface| Arc::ptr_eq(&surface.drawable, &drawable)).for_each(edit);
    Ok(())
}

/// There is no vertical blank to wait for, so the interval is only remembered.
unsafe fn set_current_swap_interval(interval: c_uint) -> c_int {
    let names = binding::names(Door::Glx);
    // SAFETY: the display of the current context is open, or null.
    unsafe {
        call(names.display as *mut Display, Request::VendorPrivate, token::BAD_CONTEXT, |display| {
            Ok(change(display, names.draw as XID, |s| s.swap_interval = interval).map_or(token::BAD_CONTEXT, |()| 0))
        })
    }
}

exports! {
    fn glXCreateWindow(dpy: *mut Display, config: GlxFbConfig, win: XID, _attrib_list: *const c_int) -> XID {
        call(dpy, Request::CreateWindow, 0, |display| create(display, Kind::Window, config, win))
    }

    fn glXDestroyWindow(dpy: *mut Display, win: XID) {
        call(dpy, Request::DestroyWindow, (), |display| destroy(display, win, Kind::Window, Failure::GlxWindow))
    }

    fn glXCreatePixmap(dpy: *mut Display, config: GlxFbConfig, pixmap: XID, _attrib_list: *const c_int) -> XID {
        call(dpy, Request::CreatePixmap, 0, |display| create(display, Kind::Pixmap, config, pixmap))
    }

    fn glXCreateGLXPixmapWithConfigSGIX(dpy: *mut Display, config: GlxFbConfig, pixmap: XID) -> XID {
        call(dpy, Request::CreatePixmap, 0, |display| create(display, Kind::Pixmap, config, pixmap))
    }

    fn glXCreateGLXPixmap(dpy: *mut Display, visual: *mut XVisualInfo, pixmap: XID) -> XID {
        call(dpy, Request::CreateGlxPixmap, 0, |display| {
            let config = ScreenConfig::from_visual_info(display, visual).ok_or(Failure::Value)?.config;
            Ok(register(display, Surface::over(display, Kind::Pixmap, pixmap as u32, config)?))
        })
    }

    fn glXDestroyPixmap | glXDestroyGLXPixmap(dpy: *mut Display, pixmap: XID) {
        call(dpy, Request::DestroyPixmap, (), |display| destroy(display, pixmap, Kind::Pixmap, Failure::GlxPixmap))
    }

    fn glXCreatePbuffer(dpy: *mut Display, config: GlxFbConfig, attrib_list: *const c_int) -> XID {
        call(dpy, Request::CreatePbuffer, 0, |display| create_pbuffer(display, config, &attribute_pairs(attrib_list, 0)))
    }

    fn glXCreateGLXPbufferSGIX(
        dpy: *mut Display, config: GlxFbConfig, width: c_uint, height: c_uint, attrib_list: *mut c_int
    ) -> XID {
        call(dpy, Request::CreatePbuffer, 0, |display| {
            let mut pairs = attribute_pairs(attrib_list, 0);
            pairs.extend([(token::PBUFFER_WIDTH, width as c_int), (token::PBUFFER_HEIGHT, height as c_int)]);
            create_pbuffer(display, config, &pairs)
        })
    }

    fn glXDestroyPbuffer | glXDestroyGLXPbufferSGIX(dpy: *mut Display, pbuf: XID) {
        call(dpy, Request::DestroyPbuffer, (), |display| destroy(display, pbuf, Kind::Pbuffer, Failure::GlxPbuffer))
    }

    fn glXQueryDrawable | glXQueryGLXPbufferSGIX(dpy: *mut Display, draw: XID, attribute: c_int, value: *mut c_uint) {
        call(dpy, Request::GetDrawableAttributes, (), |display| {
            let surface = find(display, draw, None)?;
            let found = match attribute {
                token::WIDTH => surface.drawable.native_size()[0],
                token::HEIGHT => surface.drawable.native_size()[1],
                token::FBCONFIG_ID => surface.config.id as c_uint,
                token::PRESERVED_CONTENTS => 1,
                token::LARGEST_PBUFFER => surface.largest.into(),
                token::EVENT_MASK => surface.event_mask as c_uint,
                token::SWAP_INTERVAL_EXT => surface.swap_interval,
                token::MAX_SWAP_INTERVAL_EXT => c_int::MAX as c_uint,
                _ => return Ok(()),
            };
            store(value, found);
            Ok(())
        })
    }

    /// Our pbuffers are never clobbered, so no event ever follows.
    fn glXSelectEvent | glXSelectEventSGIX(dpy: *mut Display, draw: XID, event_mask: c_ulong) {
        call(dpy, Request::ChangeDrawableAttributes, (), |display| change(display, draw, |s| s.event_mask = event_mask))
    }

    fn glXGetSelectedEvent | glXGetSelectedEventSGIX(dpy: *mut Display, draw: XID, event_mask: *mut c_ulong) {
        call(dpy, Request::GetDrawableAttributes, (), |display| {
            find(display, draw, None).map(|surface| store(event_mask, surface.event_mask))
        })
    }

    fn glXSwapBuffers(dpy: *mut Display, drawable: XID) {
        call(dpy, Request::SwapBuffers, (), |display| {
            // The current drawable works on even if its name has been destroyed.
            let current = binding::get(Door::Glx).filter(|b| (b.names.display, b.names.draw) == (dpy as usize, drawable as usize));
            let swapped = match current.and_then(|binding| binding.draw) {
                Some(current) => current,
                None => find(display, drawable, None)?.drawable,
            };
            binding::swap_buffers(&swapped);
            Ok(())
        })
    }

    fn glXSwapIntervalEXT(dpy: *mut Display, drawable: XID, interval: c_int) {
        call(dpy, Request::VendorPrivate, (), |display| {
            let interval = c_uint::try_from(interval).map_err(|_| Failure::Value)?;
            change(display, drawable, |surface| surface.swap_interval = interval).map_err(|_| Failure::Window)
        })
    }

    fn glXSwapIntervalSGI(interval: c_int) -> c_int {
        if interval <= 0 { token::BAD_VALUE } else { set_current_swap_interval(interval as c_uint) }
    }

    fn glXSwapIntervalMESA(interval: c_uint) -> c_int {
        if (interval as c_int) < 0 { token::BAD_VALUE } else { set_current_swap_interval(interval) }
    }

    fn glXGetSwapIntervalMESA() -> c_int {
        let names = binding::names(Door::Glx);
        call(names.display as *mut Display, Request::VendorPrivate, 0, |display| {
            Ok(find(display, names.draw as XID, None).map_or(0, |surface| surface.swap_interval as c_int))
        })
    }
}
