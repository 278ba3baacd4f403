//! Versions, strings, the renderer query and function addresses.

use super::error::{self, Request};
use super::{call, token};
use crate::door::binding::{self, Door};
use crate::door::context::desktop_version;
use crate::door::{guard, store};
use crate::proc_address::proc_address;
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::ptr::null;
use x11_dl::xlib::{Bool, Display};

const EXTENSIONS: &CStr = c"GLX_ARB_context_flush_control GLX_ARB_create_context GLX_ARB_create_context_profile \
GLX_ARB_create_context_robustness GLX_ARB_fbconfig_float GLX_ARB_framebuffer_sRGB GLX_ARB_get_proc_address \
GLX_ARB_multisample \
GLX_EXT_create_context_es2_profile GLX_EXT_create_context_es_profile GLX_EXT_framebuffer_sRGB \
GLX_EXT_no_config_context GLX_EXT_swap_control GLX_EXT_visual_info GLX_EXT_visual_rating GLX_MESA_query_renderer \
GLX_MESA_swap_control GLX_SGIX_fbconfig GLX_SGIX_pbuffer GLX_SGI_make_current_read GLX_SGI_swap_control ";

fn string(name: c_int) -> *const c_char {
    match name {
        token::VENDOR => c"Tepui".as_ptr(),
        token::VERSION => c"1.4".as_ptr(),
        token::EXTENSIONS => EXTENSIONS.as_ptr(),
        _ => null(),
    }
}

fn memory_megabytes() -> c_uint {
    // SAFETY: `sysconf` has no preconditions.
    let (pages, page_size) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    ((pages as u64).saturating_mul(page_size as u64) >> 20) as c_uint
}

unsafe fn renderer_integers(attribute: c_int, output: *mut c_uint) -> Bool {
    let (major, minor) = desktop_version();
    let values = match attribute {
        // There is no PCI device.
        token::RENDERER_VENDOR_ID_MESA | token::RENDERER_DEVICE_ID_MESA => vec![c_uint::MAX],
        token::RENDERER_VERSION_MESA => {
            env!("CARGO_PKG_VERSION").split('.').take(3).map(|n| n.parse().unwrap_or(0)).collect()
        }
        token::RENDERER_ACCELERATED_MESA => vec![0],
        token::RENDERER_VIDEO_MEMORY_MESA => vec![memory_megabytes()],
        token::RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => vec![1],
        token::RENDERER_PREFERRED_PROFILE_MESA => vec![token::CONTEXT_CORE_PROFILE_BIT_ARB as c_uint],
        token::RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA
        | token::RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => {
            vec![major as c_uint, minor as c_uint]
        }
        token::RENDERER_OPENGL_ES_PROFILE_VERSION_MESA => vec![0, 0],
        token::RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => vec![3, 0],
        _ => return 0,
    };
    if !output.is_null() {
        // SAFETY: the extension says how many values the program must make room for.
        unsafe { output.copy_from(values.as_ptr(), values.len()) };
    }
    1
}

fn renderer_string(attribute: c_int) -> *const c_char {
    match attribute {
        token::RENDERER_VENDOR_ID_MESA => string(token::VENDOR),
        token::RENDERER_DEVICE_ID_MESA => crate::door::renderer_name().as_ptr(),
        _ => null(),
    }
}

exports! {
    fn glXQueryExtension(dpy: *mut Display, error_base: *mut c_int, event_base: *mut c_int) -> Bool {
        call(dpy, Request::QueryVersion, 0, |display| {
            let codes = error::codes(display);
            store(error_base, codes.first_error.into());
            store(event_base, codes.first_event.into());
            Ok(1)
        })
    }

    fn glXQueryVersion(dpy: *mut Display, major: *mut c_int, minor: *mut c_int) -> Bool {
        call(dpy, Request::QueryVersion, 0, |_| {
            store(major, 1);
            store(minor, 4);
            Ok(1)
        })
    }

    fn glXQueryExtensionsString(_dpy: *mut Display, _screen: c_int) -> *const c_char {
        EXTENSIONS.as_ptr()
    }

    fn glXQueryServerString(_dpy: *mut Display, _screen: c_int, name: c_int) -> *const c_char {
        string(name)
    }

    fn glXGetClientString(_dpy: *mut Display, name: c_int) -> *const c_char {
        string(name)
    }

    fn glXGetProcAddress | glXGetProcAddressARB(name: *const c_char) -> *mut c_void {
        guard(std::ptr::null_mut(), || proc_address(name))
    }

    fn glXQueryRendererIntegerMESA(
        dpy: *mut Display, screen: c_int, renderer: c_int, attribute: c_int, value: *mut c_uint
    ) -> Bool {
        call(dpy, Request::VendorPrivate, 0, |display| {
            Ok(if renderer == 0 && (screen as usize) < display.screens.len() { renderer_integers(attribute, value) } else { 0 })
        })
    }

    fn glXQueryRendererStringMESA(dpy: *mut Display, screen: c_int, renderer: c_int, attribute: c_int) -> *const c_char {
        call(dpy, Request::VendorPrivate, null(), |display| {
            Ok(if renderer == 0 && (screen as usize) < display.screens.len() { renderer_string(attribute) } else { null() })
        })
    }

    fn glXQueryCurrentRendererIntegerMESA(attribute: c_int, value: *mut c_uint) -> Bool {
        guard(0, || if binding::names(Door::Glx).context == 0 { 0 } else { renderer_integers(attribute, value) })
    }

    fn glXQueryCurrentRendererStringMESA(attribute: c_int) -> *const c_char {
        guard(null(), || if binding::names(Door::Glx).context == 0 { null() } else { renderer_string(attribute) })
    }
}
