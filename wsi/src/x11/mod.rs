//! X11, loaded on first use. Xlib serves the types in the API; pixels go through XCB, whose
//! errors come back to us and not to the program's handler.

mod display;
mod segment;
mod window;
mod xcb;

pub use display::{CloseHook, Screen, XDisplay, xlib};
pub use window::XWindow;
pub use xcb::{Extension, Geometry};
