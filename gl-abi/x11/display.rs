//! What we keep about each of the program's Xlib displays, until it closes them.

use super::window::WindowBacking;
use super::xcb::{Connection, Geometry};
use super::xlib;
use crate::door::config::{CONFIGS, Config};
use crate::door::guard;
use libloading::Library;
use once_cell::sync::Lazy;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::sync::Arc;
use x11_dl::xlib::{Display, TrueColor, VisualClassMask, VisualScreenMask, XExtCodes, XVisualInfo, Xlib};

static DISPLAYS: Mutex<BTreeMap<usize, Arc<XDisplay>>> = Mutex::new(BTreeMap::new());

type GetXcbConnection = unsafe extern "C" fn(*mut Display) -> *mut c_void;

static XLIB_XCB: Lazy<Option<(GetXcbConnection, Library)>> = Lazy::new(|| {
    // SAFETY: the type is that of Xlib-xcb.h, and the library stays loaded.
    unsafe {
        let library = Library::new("libX11-xcb.so.1").ok()?;
        Some((*library.get(b"XGetXCBConnection").ok()?, library))
    }
});

/// The visuals of one screen that hold 8-bit BGR pixels.
#[derive(Default)]
pub struct Screen {
    /// Of depth 24, the default visual first.
    opaque: Vec<u32>,
    translucent: Vec<u32>,
    /// Where there are fewer visuals than configs, a visual means the config that it was last given out for.
    given_out: Mutex<BTreeMap<u32, &'static Config>>,
}

impl Screen {
    /// Zero if the screen cannot show this config.
    pub fn visual_of(&self, config: &Config) -> u32 {
        let (visuals, index) = match config.translucent {
            _ if config.has_deep_color() => return 0,
            true => {
                (&self.translucent, CONFIGS.iter().rfind(|c| c.translucent).map_or(0, |c| c.id - config.id) as usize)
            }
            false => (&self.opaque, config.id as usize - 1),
        };
        visuals.get(index % visuals.len().max(1)).copied().unwrap_or(0)
    }

    /// A program that only looks through all the configs must not leave a shared visual meaning a slow one.
    pub fn give_out(&self, config: &'static Config, is_chosen: bool) -> u32 {
        let (visual, mut given_out) = (self.visual_of(config), self.given_out.lock());
        if is_chosen || !config.is_slow() || !given_out.contains_key(&visual) {
            given_out.insert(visual, config);
        }
        visual
    }

    pub fn config_of(&self, visual: u32) -> Option<&'static Config> {
        let given = self.given_out.lock().get(&visual).copied();
        let like = |translucent| CONFIGS.iter().find(|config| config.translucent == translucent);
        given
            .or_else(|| CONFIGS.iter().find(|config| !config.is_slow() && self.visual_of(config) == visual))
            .or_else(|| self.opaque.contains(&visual).then(|| like(false))?)
            .or_else(|| self.translucent.contains(&visual).then(|| like(true))?)
            .filter(|_| visual != 0)
    }
}

pub struct XDisplay {
    address: usize,
    pub xlib: &'static Xlib,
    pub connection: Arc<Connection>,
    pub screens: Vec<Screen>,
    pub default_screen: usize,
    pub glx: crate::glx::DisplayState,
}

impl XDisplay {
    /// # Safety
    /// `raw` is null or an open display.
    pub unsafe fn get(raw: *mut Display) -> Option<Arc<Self>> {
        if raw.is_null() {
            return None;
        }
        if let Some(display) = DISPLAYS.lock().get(&(raw as usize)) {
            return Some(display.clone());
        }
        let xlib = xlib()?;
        // SAFETY: the display is open, and `on_close` closes the connection with it.
        let display = unsafe {
            let connection = match &*XLIB_XCB {
                Some((get_connection, _)) => Connection::borrow(get_connection(raw))?,
                None => Connection::open((xlib.XDisplayString)(raw))?,
            };
            let codes = (xlib.XAddExtension)(raw).as_ref()?;
            (xlib.XESetCloseDisplay)(raw, codes.extension, Some(on_close));
            Self {
                address: raw as usize,
                xlib,
                connection: Arc::new(connection),
                screens: (0..(xlib.XScreenCount)(raw)).map(|screen| list_visuals(xlib, raw, screen)).collect(),
                default_screen: (xlib.XDefaultScreen)(raw) as usize,
                glx: Default::default(),
            }
        };
        Some(DISPLAYS.lock().entry(raw as usize).or_insert(Arc::new(display)).clone())
    }

    pub fn raw(&self) -> *mut Display {
        self.address as *mut Display
    }

    /// None if there is no such drawable.
    pub fn geometry(&self, drawable: u32) -> Option<Geometry> {
        if !self.connection.is_programs() {
            // SAFETY: the program is inside a call on this display, so it is open.
            unsafe { (self.xlib.XSync)(self.raw(), 0) };
        }
        self.connection.geometry(drawable)
    }

    /// None unless the drawable's pixels are 32-bit.
    pub fn backing(&self, drawable: u32, geometry: Geometry) -> Option<WindowBacking> {
        matches!(geometry.depth, 24 | 32).then(|| WindowBacking::new(self.connection.clone(), drawable, geometry.depth))
    }
}

unsafe fn list_visuals(xlib: &Xlib, raw: *mut Display, screen: c_int) -> Screen {
    let mut result = Screen::default();
    // SAFETY: the display is open, and Xlib returns `count` entries, ours to free.
    unsafe {
        let mut template = XVisualInfo { screen, class: TrueColor, ..std::mem::zeroed() };
        let mut count = 0;
        let list = (xlib.XGetVisualInfo)(raw, VisualScreenMask | VisualClassMask, &mut template, &mut count);
        if list.is_null() {
            return result;
        }
        for info in std::slice::from_raw_parts(list, count as usize) {
            match (info.depth, info.red_mask, info.blue_mask) {
                (24, 0xff_0000, 0xff) => result.opaque.push(info.visualid as u32),
                (32, 0xff_0000, 0xff) => result.translucent.push(info.visualid as u32),
                _ => {}
            }
        }
        (xlib.XFree)(list.cast());
        let default = (xlib.XVisualIDFromVisual)((xlib.XDefaultVisual)(raw, screen)) as u32;
        result.opaque.sort_by_key(|&visual| visual != default);
    }
    result
}

unsafe extern "C" fn on_close(raw: *mut Display, _: *mut XExtCodes) -> c_int {
    guard((), || {
        let display = DISPLAYS.lock().remove(&(raw as usize));
        if let Some(display) = display {
            display.connection.close();
        }
    });
    0
}
