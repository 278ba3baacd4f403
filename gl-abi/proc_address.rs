//! Function addresses by name.

use std::ffi::{CStr, c_char, c_void};

/// The one answer of all three GetProcAddress calls.
///
/// # Safety
/// `name` is null or a C string.
pub unsafe fn proc_address(name: *const c_char) -> *mut c_void {
    if name.is_null() {
        return std::ptr::null_mut();
    }
    // SAFETY: promised by the caller.
    let name = unsafe { CStr::from_ptr(name) };
    let bytes = name.to_bytes();
    if [&b"glX"[..], b"egl", b"OSMesa"].iter().any(|prefix| bytes.starts_with(prefix)) {
        return crate::preload::own_symbol(name);
    }
    crate::entry::address(bytes).map_or(std::ptr::null_mut(), <*const c_void>::cast_mut)
}
