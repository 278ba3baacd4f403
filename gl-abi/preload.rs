//! The `dlopen` hook, through which programs that load GL at run time get this library.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering};

const LIBRARIES: [&str; 6] = ["libGL", "libGLX", "libOpenGL", "libEGL", "libGLESv2", "libOSMesa"];

fn names_gl_library(path: &[u8]) -> bool {
    let file = path.rsplit(|&byte| byte == b'/').next().unwrap_or(path);
    LIBRARIES.iter().filter_map(|stem| file.strip_prefix(stem.as_bytes())?.strip_prefix(b".so")).any(|version| {
        version.first().is_none_or(|&byte| byte == b'.') && version.iter().all(|&b| b == b'.' || b.is_ascii_digit())
    })
}

/// The name under which the dynamic linker knows this library.
fn own_path() -> *const c_char {
    // SAFETY: all zeros is a valid `Dl_info`, and `dladdr` only fills it.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(own_path as *const c_void, &mut info) == 0 { null() } else { info.dli_fname }
    }
}

/// The address of a function that this library exports, whatever comes before it in the search order.
pub fn own_symbol(name: &CStr) -> *mut c_void {
    static HANDLE: AtomicPtr<c_void> = AtomicPtr::new(null_mut());
    let mut handle = HANDLE.load(Ordering::Relaxed);
    // SAFETY: both names are C strings, and the handle is never closed.
    unsafe {
        if handle.is_null() {
            handle = libc::dlopen(own_path(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            HANDLE.store(handle, Ordering::Relaxed);
        }
        let address = libc::dlsym(handle, name.as_ptr());
        if address.is_null() {
            // Leave no message for the program's next `dlerror`.
            libc::dlerror();
        }
        address
    }
}

/// Returned in two registers.
#[repr(C)]
struct Onward {
    function: *mut c_void,
    file: *const c_char,
}

/// Takes no lock and allocates nothing: it runs inside other libraries' constructors.
unsafe extern "C" fn redirect(file: *const c_char) -> Onward {
    static NEXT: AtomicPtr<c_void> = AtomicPtr::new(null_mut());
    let mut function = NEXT.load(Ordering::Relaxed);
    // SAFETY: `file` is null or a C string, as `dlopen` requires.
    unsafe {
        if function.is_null() {
            function = libc::dlsym(libc::RTLD_NEXT, c"dlopen".as_ptr());
            if function.is_null() {
                // The C library comes before us in the program's search order. `RTLD_DEFAULT` would start with us.
                let program = libc::dlmopen(libc::LM_ID_BASE, null(), libc::RTLD_LAZY);
                function = libc::dlsym(program, c"dlopen".as_ptr());
            }
            NEXT.store(function, Ordering::Relaxed);
        }
        let ours = !file.is_null() && names_gl_library(CStr::from_ptr(file).to_bytes());
        Onward { function, file: if ours { own_path() } else { file } }
    }
}

/// Goes on by a jump: the C library finds the caller's RUNPATH and `$ORIGIN` from the return address.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn dlopen(file: *const c_char, mode: c_int) -> *mut c_void {
    #[cfg(target_arch = "x86_64")]
    std::arch::naked_asm!("push rsi", "call {}", "pop rsi", "mov rdi, rdx", "jmp rax", sym redirect);
    #[cfg(target_arch = "aarch64")]
    std::arch::naked_asm!(
        "stp x1, x30, [sp, #-16]!",
        "bl {}",
        "mov x16, x0",
        "mov x0, x1",
        "ldp x1, x30, [sp], #16",
        "br x16",
        sym redirect
    );
}

#[cfg(test)]
mod tests {
    use super::names_gl_library;

    #[test]
    fn only_the_libraries_that_we_replace_are_redirected() {
        for name in ["libGL.so", "libGL.so.1.2.0", "/usr/lib/libEGL.so.1", "libOSMesa.so.8", "libGLX.so.0"] {
            assert!(names_gl_library(name.as_bytes()), "{name}");
        }
        for name in ["libGLU.so.1", "libGLX_mesa.so.0", "libGL.something", "mylibGL.so", "libGL.so/libz.so", ""] {
            assert!(!names_gl_library(name.as_bytes()), "{name}");
        }
    }
}
