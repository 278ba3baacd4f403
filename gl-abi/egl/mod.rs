//! EGL 1.5, on the surfaceless, device and X11 platforms.
//!
//! Every exported function here takes its pointers on the terms of the EGL specification.

mod config;
mod context;
mod device;
mod display;
mod image;
mod surface;
mod sync;
mod texture;

#[allow(dead_code, non_upper_case_globals)]
mod token {
    include!(concat!(env!("OUT_DIR"), "/egl_tokens.rs"));
}

use crate::door::{attribute_pairs, guard};
use crate::proc_address::proc_address;
use std::cell::Cell;
use std::ffi::{c_char, c_void};

type Boolean = u32;
type Attrib = isize;
/// A display, config, context, surface, sync object, image or device.
type Handle = *mut c_void;

/// An EGL error code.
#[derive(Clone, Copy)]
struct Error(i32);

type Result<T> = std::result::Result<T, Error>;

const BAD_ACCESS: Error = Error(token::BAD_ACCESS);
const BAD_ALLOC: Error = Error(token::BAD_ALLOC);
const BAD_ATTRIBUTE: Error = Error(token::BAD_ATTRIBUTE);
const BAD_CONTEXT: Error = Error(token::BAD_CONTEXT);
const BAD_MATCH: Error = Error(token::BAD_MATCH);
const BAD_PARAMETER: Error = Error(token::BAD_PARAMETER);
const BAD_SURFACE: Error = Error(token::BAD_SURFACE);

thread_local! {
    static LAST_ERROR: Cell<i32> = const { Cell::new(token::SUCCESS) };
    static BOUND_API: Cell<i32> = const { Cell::new(token::OPENGL_ES_API) };
}

/// Runs a call and records its error, or its success.
fn call<T>(failed: T, body: impl FnOnce() -> Result<T>) -> T {
    let result = guard(Err(BAD_ALLOC), body);
    LAST_ERROR.set(result.as_ref().map_or_else(|error| error.0, |_| token::SUCCESS));
    result.unwrap_or(failed)
}

fn boolean(body: impl FnOnce() -> Result<()>) -> Boolean {
    call(0, || body().map(|()| 1))
}

/// An attribute list of either width.
unsafe fn attributes<T: Copy + PartialEq + TryFrom<i32> + TryInto<isize> + Default>(list: *const T) -> Vec<(i32, i32)> {
    let narrow = |value: T| value.try_into().unwrap_or(0) as i32;
    // SAFETY: the program ends the list with EGL_NONE.
    let pairs = unsafe { attribute_pairs(list, T::try_from(token::NONE).unwrap_or_default()) };
    pairs.into_iter().map(|(name, value)| (narrow(name), narrow(value))).collect()
}

/// Stores the result of a query, for which the program must give room.
unsafe fn answer<T>(output: *mut T, value: T) -> Result<()> {
    // SAFETY: the program passes a writable pointer, or null.
    unsafe { output.as_mut() }.map(|output| *output = value).ok_or(BAD_PARAMETER)
}

exports! {
    fn eglGetError() -> i32 {
        LAST_ERROR.replace(token::SUCCESS)
    }

    fn eglBindAPI(api: i32) -> Boolean {
        boolean(|| matches!(api, token::OPENGL_API | token::OPENGL_ES_API).then(|| BOUND_API.set(api)).ok_or(BAD_PARAMETER))
    }

    fn eglQueryAPI() -> i32 {
        call(token::NONE, || Ok(BOUND_API.get()))
    }

    fn eglReleaseThread() -> Boolean {
        boolean(|| {
            context::release();
            BOUND_API.set(token::OPENGL_ES_API);
            Ok(())
        })
    }

    fn eglGetProcAddress(procname: *const c_char) -> *mut c_void {
        call(std::ptr::null_mut(), || Ok(proc_address(procname)))
    }
}
