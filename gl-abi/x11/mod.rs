//! X11, loaded on first use. Xlib serves the types in the API; pixels go through XCB, whose
//! errors come back to us and not to the program's handler.

pub mod display;
mod segment;
pub mod window;
pub mod xcb;

use once_cell::sync::Lazy;
use x11_dl::xlib::Xlib;

pub fn xlib() -> Option<&'static Xlib> {
    static XLIB: Lazy<Option<Xlib>> = Lazy::new(|| Xlib::open().ok());
    XLIB.as_ref()
}
