//! GLX 1.4. It is all done in the client: the server needs no GLX extension.
//!
//! Every exported function here takes its pointers on the terms of the GLX specification.

mod config;
mod context;
mod display;
mod drawable;
mod error;
mod font;
mod query;

#[allow(dead_code, non_upper_case_globals)]
mod token {
    include!(concat!(env!("OUT_DIR"), "/glx_tokens.rs"));
}

use crate::door::guard;
use crate::door::x11::KeptDisplay;
use display::GlxDisplay;
use error::{Failure, Request};
use std::ffi::c_void;
use x11_dl::xlib::Display;

type GlxContext = *mut c_void;
type GlxFbConfig = *mut c_void;

/// Runs a call on a display. A failure goes to the program's X error handler, and gives `failed`.
unsafe fn call<T: Copy>(
    raw: *mut Display,
    request: Request,
    failed: T,
    body: impl FnOnce(&GlxDisplay) -> Result<T, Failure>,
) -> T {
    // SAFETY: the program passes an open display, or null.
    let Some(display) = guard(None, || unsafe { GlxDisplay::get(raw) }) else { return failed };
    let result = guard(Ok(failed), || body(&display));
    display.report_if_broken();
    result.unwrap_or_else(|failure| {
        error::report(&display, request, failure);
        failed
    })
}
