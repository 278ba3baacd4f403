//! What GLX, EGL and OSMesa share: the config table, context handles and the thread's binding.

pub mod backing;
pub mod binding;
pub mod config;
pub mod context;
#[macro_use]
mod exports;
pub mod fork;
pub mod handles;
pub mod images;
pub mod x11;

use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

/// Runs the body of an exported function, so that a panic never reaches C.
pub fn guard<T>(failure: T, body: impl FnOnce() -> T) -> T {
    static HOOKED: Once = Once::new();
    let _inside = fork::Inside::enter();
    // The hook belongs to this library's own copy of the standard library, so a Rust host keeps its own.
    HOOKED.call_once(|| std::panic::set_hook(Box::new(|fault| tepui_core::debug::report_fault(fault))));
    let _mode = tepui_lanes::FloatMode::standard();
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(failure)
}

/// Reads name and value pairs up to `end`, one at a time: after a bad name, the list may be anything.
/// A null list is empty.
///
/// # Safety
/// `list` is null or holds pairs followed by `end`, and outlives the iterator.
pub unsafe fn each_attribute<T: Copy + PartialEq>(list: *const T, end: T) -> impl Iterator<Item = (T, T)> {
    // SAFETY: the caller promises that the list is terminated.
    (0..).map_while(move |index| unsafe {
        (!list.is_null() && *list.add(2 * index) != end).then(|| (*list.add(2 * index), *list.add(2 * index + 1)))
    })
}

/// # Safety
/// As for [`each_attribute`].
pub unsafe fn attribute_pairs<T: Copy + PartialEq>(list: *const T, end: T) -> Vec<(T, T)> {
    // SAFETY: promised by the caller.
    unsafe { each_attribute(list, end) }.collect()
}

/// Stores a result through a pointer that may be null.
///
/// # Safety
/// `output` is null or writable.
pub unsafe fn store<T>(output: *mut T, value: T) {
    if !output.is_null() {
        // SAFETY: promised by the caller.
        unsafe { output.write(value) };
    }
}

/// As `GL_RENDERER`.
pub fn renderer_name() -> &'static CStr {
    static NAME: once_cell::sync::Lazy<std::ffi::CString> = once_cell::sync::Lazy::new(|| {
        std::ffi::CString::new(format!("Tepui ({})", tepui_device::code_path())).unwrap_or_default()
    });
    &NAME
}

#[cfg(test)]
mod tests {
    use tepui_core::gl;

    use super::binding::{self, Binding, Door, Names};
    use super::context::{Profile, Request, SharedContext};
    use crate::{current, entry};

    #[test]
    fn a_panic_in_a_gl_call_is_an_error_and_the_context_goes_on() {
        let context = SharedContext::new(Request::new(Profile::Compatibility), None).unwrap();
        let names = Names { context: 1, ..Names::default() };
        assert!(binding::bind(Binding { door: Door::Egl, names, context, draw: None, read: None }).is_ok());
        current::with(|context| {
            context.new_list(1, gl::COMPILE).unwrap();
            context.record(|_| panic!("a fault")).unwrap();
            context.end_list().unwrap();
        });
        // More often than lists may nest.
        for _ in 0..100 {
            // SAFETY: the calls take no pointers.
            unsafe {
                entry::glCallList(1);
                assert_eq!([entry::glGetError(), entry::glGetError()], [gl::OUT_OF_MEMORY, gl::NO_ERROR]);
            }
        }
    }
}
