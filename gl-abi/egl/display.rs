//! EGL displays and their platforms.

use super::{Attrib, BAD_ATTRIBUTE, BAD_PARAMETER, Boolean, Error, Handle, Result, attributes, boolean, call, token};
use super::{context::Context, device, surface::Surface, sync::Fence};
use crate::door::handles::Handles;
use crate::door::x11::{Displays, KeptDisplay};
use crate::door::{images, store};
use once_cell::sync::Lazy;
use parking_lot::Mutex;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::Arc;
use tepui_wsi::x11::{Screen, XDisplay, xlib};

const CLIENT_EXTENSIONS: &CStr = c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration \
EGL_EXT_device_query EGL_EXT_platform_base EGL_EXT_platform_device EGL_EXT_platform_x11 \
EGL_KHR_client_get_all_proc_addresses EGL_KHR_platform_x11 EGL_MESA_platform_surfaceless";

const DISPLAY_EXTENSIONS: &CStr =
    c"EGL_EXT_create_context_robustness EGL_EXT_pixel_format_float EGL_KHR_config_attribs \
EGL_KHR_context_flush_control EGL_KHR_create_context EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses \
EGL_KHR_gl_colorspace EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image \
EGL_KHR_gl_texture_cubemap_image EGL_KHR_image_base EGL_KHR_no_config_context EGL_KHR_surfaceless_context \
EGL_KHR_wait_sync EGL_MESA_configless_context";

/// What tells one display from another.
#[derive(Clone, Copy, PartialEq)]
enum Platform {
    Surfaceless,
    Device,
    X11 { native: usize, screen: Option<usize> },
}

impl KeptDisplay for XDisplay {
    fn all() -> &'static Displays<Self> {
        static ALL: Displays<XDisplay> = Mutex::new(std::collections::BTreeMap::new());
        &ALL
    }

    fn x(&self) -> &XDisplay {
        self
    }
}

/// Where an initialised display's windows are.
#[derive(Clone, Default)]
pub struct Windowing(pub Option<(Arc<XDisplay>, usize)>);

impl Windowing {
    pub fn screen(&self) -> Option<&Screen> {
        self.0.as_ref().and_then(|(display, screen)| display.screens.get(*screen))
    }
}

pub struct Display {
    platform: Platform,
    /// None until initialised.
    windowing: Mutex<Option<Windowing>>,
    pub contexts: Handles<Context>,
    pub surfaces: Handles<Surface>,
    pub fences: Handles<Fence>,
}

/// Display handles stay valid for the life of the process.
static DISPLAYS: Mutex<Vec<&'static Display>> = Mutex::new(Vec::new());

/// Our own connection to `$DISPLAY`, or zero.
static DEFAULT_X_DISPLAY: Lazy<usize> = Lazy::new(|| {
    let named = std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty());
    // SAFETY: a null name is allowed.
    named.then(xlib).flatten().map_or(0, |xlib| unsafe { (xlib.XOpenDisplay)(null()) } as usize)
});

impl Display {
    fn of(platform: Platform) -> Handle {
        let mut displays = DISPLAYS.lock();
        if let Some(display) = displays.iter().find(|display| display.platform == platform) {
            return display.handle();
        }
        let display = Box::leak(Box::new(Display {
            platform,
            windowing: Mutex::new(None),
            contexts: Handles::new(),
            surfaces: Handles::new(),
            fences: Handles::new(),
        }));
        displays.push(display);
        display.handle()
    }

    pub fn handle(&self) -> Handle {
        std::ptr::from_ref(self) as Handle
    }

    fn find(handle: Handle) -> Result<&'static Display> {
        DISPLAYS.lock().iter().copied().find(|display| display.handle() == handle).ok_or(Error(token::BAD_DISPLAY))
    }

    pub fn exists(handle: Handle) -> Result<()> {
        Self::find(handle).map(drop)
    }

    /// Finds a display that is initialised.
    pub fn get(handle: Handle) -> Result<&'static Display> {
        let display = Self::find(handle)?;
        let initialised = display.windowing.lock().is_some();
        initialised.then_some(display).ok_or(Error(token::NOT_INITIALIZED))
    }

    pub fn windowing(&self) -> Windowing {
        self.windowing.lock().clone().unwrap_or_default()
    }

    fn connect(&self) -> Option<Windowing> {
        let open = |native: usize, screen: Option<usize>| {
            let native = if native == 0 { *DEFAULT_X_DISPLAY } else { native };
            // SAFETY: it is null, our own connection, or the display that the program named.
            let display = unsafe { XDisplay::get(native as *mut _) }?;
            let screen = screen.unwrap_or(display.default_screen);
            (screen < display.screens.len()).then_some(Windowing(Some((display, screen))))
        };
        match self.platform {
            Platform::Surfaceless | Platform::Device => Some(Windowing(None)),
            Platform::X11 { native, screen } => open(native, screen),
        }
    }
}

fn platform_display(platform: i32, native: *mut c_void, pairs: &[(i32, i32)]) -> Result<Handle> {
    let platform = match (platform, pairs) {
        (token::PLATFORM_X11_KHR, []) => Platform::X11 { native: native as usize, screen: None },
        (token::PLATFORM_X11_KHR, &[(token::PLATFORM_X11_SCREEN_KHR, screen)]) if screen >= 0 => {
            Platform::X11 { native: native as usize, screen: Some(screen as usize) }
        }
        (token::PLATFORM_SURFACELESS_MESA, []) if native.is_null() => Platform::Surfaceless,
        (token::PLATFORM_DEVICE_EXT, []) if native == device::handle() => Platform::Device,
        (token::PLATFORM_X11_KHR | token::PLATFORM_SURFACELESS_MESA | token::PLATFORM_DEVICE_EXT, [_, ..]) => {
            return Err(BAD_ATTRIBUTE);
        }
        _ => return Err(BAD_PARAMETER),
    };
    Ok(Display::of(platform))
}

exports! {
    fn eglGetDisplay(display_id: *mut c_void) -> Handle {
        call(null_mut(), || {
            let headless = std::env::var_os("EGL_PLATFORM").is_some_and(|name| name == "surfaceless" || name == "device");
            Ok(Display::of(match display_id as usize {
                0 if headless || *DEFAULT_X_DISPLAY == 0 => Platform::Surfaceless,
                _ if display_id == device::handle() => Platform::Device,
                native => Platform::X11 { native, screen: None },
            }))
        })
    }

    fn eglGetPlatformDisplay(platform: i32, native_display: *mut c_void, attrib_list: *const Attrib) -> Handle {
        call(null_mut(), || platform_display(platform, native_display, &attributes(attrib_list)))
    }

    fn eglGetPlatformDisplayEXT(platform: i32, native_display: *mut c_void, attrib_list: *const i32) -> Handle {
        call(null_mut(), || platform_display(platform, native_display, &attributes(attrib_list)))
    }

    fn eglInitialize(dpy: Handle, major: *mut i32, minor: *mut i32) -> Boolean {
        boolean(|| {
            let display = Display::find(dpy)?;
            let mut windowing = display.windowing.lock();
            if windowing.is_none() {
                *windowing = Some(display.connect().ok_or(Error(token::NOT_INITIALIZED))?);
            }
            store(major, 1);
            store(minor, 5);
            Ok(())
        })
    }

    fn eglTerminate(dpy: Handle) -> Boolean {
        boolean(|| {
            let display = Display::find(dpy)?;
            display.contexts.clear();
            display.surfaces.clear();
            display.fences.clear();
            images::remove_all(dpy);
            display.windowing.lock().take();
            Ok(())
        })
    }

    fn eglQueryString(dpy: Handle, name: i32) -> *const c_char {
        call(null(), || {
            let text = match (name, Display::get(dpy)) {
                (token::EXTENSIONS, _) if dpy.is_null() => CLIENT_EXTENSIONS,
                (token::VERSION, _) if dpy.is_null() => c"1.5",
                (_, Err(error)) => return Err(error),
                (token::CLIENT_APIS, _) => c"OpenGL OpenGL_ES",
                (token::EXTENSIONS, _) => DISPLAY_EXTENSIONS,
                (token::VENDOR, _) => c"Tepui",
                (token::VERSION, _) => c"1.5",
                _ => return Err(BAD_PARAMETER),
            };
            Ok(text.as_ptr())
        })
    }
}
