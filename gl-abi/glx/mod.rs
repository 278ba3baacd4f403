//! GLX 1.4. It is all done in the client: the server needs no GLX extension.
//!
//! Every exported function here takes its pointers on the terms of the GLX specification.

mod config;
mod context;
mod drawable;
mod error;
mod font;
mod query;

#[allow(dead_code, non_upper_case_globals)]
mod token {
    include!(concat!(env!("OUT_DIR"), "/glx_tokens.rs"));
}

use crate::door::guard;
use crate::x11::display::XDisplay;
use crate::x11::xcb::Extension;
use error::{Failure, Request};
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::c_void;
use x11_dl::xlib::Display;

type GlxContext = *mut c_void;
type GlxFbConfig = *mut c_void;

/// GLX's part of a display.
#[derive(Default)]
pub struct DisplayState {
    codes: OnceCell<Extension>,
    surfaces: Mutex<BTreeMap<u32, drawable::Surface>>,
}

/// Runs a call on a display. A failure goes to the program's X error handler, and gives `failed`.
unsafe fn call<T: Copy>(
    raw: *mut Display,
    request: Request,
    failed: T,
    body: impl FnOnce(&XDisplay) -> Result<T, Failure>,
) -> T {
    // SAFETY: the program passes an open display, or null.
    let Some(display) = guard(None, || unsafe { XDisplay::get(raw) }) else { return failed };
    guard(Ok(failed), || body(&display)).unwrap_or_else(|failure| {
        error::report(&display, request, failure);
        failed
    })
}
