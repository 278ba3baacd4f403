//! One of the program's Xlib displays.

use super::window::XWindow;
use super::xcb::{Connection, Geometry};
use libloading::Library;
use once_cell::sync::Lazy;
use std::ffi::{c_int, c_void};
use std::sync::Arc;
use x11_dl::xlib::{Display, TrueColor, VisualClassMask, VisualScreenMask, XExtCodes, XVisualInfo, Xlib};

pub fn xlib() -> Option<&'static Xlib> {
    static XLIB: Lazy<Option<Xlib>> = Lazy::new(|| Xlib::open().ok());
    XLIB.as_ref()
}

pub type CloseHook = unsafe extern "C" fn(*mut Display, *mut XExtCodes) -> c_int;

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
    pub opaque: Vec<u32>,
    /// Of depth 32.
    pub translucent: Vec<u32>,
}

pub struct XDisplay {
    address: usize,
    pub xlib: &'static Xlib,
    pub connection: Arc<Connection>,
    pub screens: Vec<Screen>,
    pub default_screen: usize,
}

impl XDisplay {
    /// # Safety
    /// `raw` is an open display, and `on_close` calls [`XDisplay::close`].
    pub unsafe fn new(raw: *mut Display, on_close: CloseHook) -> Option<Self> {
        let xlib = xlib()?;
        // SAFETY: the display is open, and `on_close` closes the connection with it.
        unsafe {
            let connection = match &*XLIB_XCB {
                Some((get_connection, _)) => Connection::borrow(get_connection(raw))?,
                None => Connection::open((xlib.XDisplayString)(raw))?,
            };
            let codes = (xlib.XAddExtension)(raw).as_ref()?;
            (xlib.XESetCloseDisplay)(raw, codes.extension, Some(on_close));
            Some(Self {
                address: raw as usize,
                xlib,
                connection: Arc::new(connection),
                screens: (0..(xlib.XScreenCount)(raw)).map(|screen| list_visuals(xlib, raw, screen)).collect(),
                default_screen: (xlib.XDefaultScreen)(raw) as usize,
            })
        }
    }

    /// From then on, every request fails quietly.
    pub fn close(&self) {
        self.connection.close();
    }

    /// If the server has gone, has Xlib find that out, so that it calls the program's I/O error handler. Our own
    /// requests pass Xlib by, and a program that only draws would never hear of it.
    pub fn report_if_broken(&self) {
        if self.connection.is_broken() {
            // SAFETY: the connection has not been closed, so the display is open.
            unsafe { (self.xlib.XSync)(self.raw(), 0) };
        }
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
    pub fn window(&self, drawable: u32, geometry: Geometry) -> Option<XWindow> {
        matches!(geometry.depth, 24 | 32).then(|| XWindow::new(self.connection.clone(), drawable, geometry.depth))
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
