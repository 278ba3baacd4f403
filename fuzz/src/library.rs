//! The built library, loaded as any program would load it, and client memory that ends at an unmapped page.

use std::ffi::{CStr, CString, c_char};
use std::sync::{LazyLock, Mutex};

use tepui_core::gl;

static LIBRARY: LazyLock<libloading::Library> = LazyLock::new(|| {
    let path = std::env::var("TEPUI_LIBRARY").unwrap_or_else(|_| "libtepui.so".into());
    // SAFETY: it is our own library.
    unsafe { libloading::Library::new(path) }.expect("run this through `make test` or `make fuzz`")
});

/// Integers and floats travel in registers of their own, and the caller clears the stack, so the C calling
/// conventions of x86-64 and AArch64 Linux let this one type call every GL function.
#[rustfmt::skip]
type AnyFunction = unsafe extern "C" fn(
    i64, i64, i64, i64, i64, i64, i64, i64, i64, i64, i64, i64, i64, i64, i64, i64, f64, f64, f64, f64, f64, f64, f64, f64,
) -> i64;

/// # Safety
/// The arguments must be the function's, with pointers that are good for what the specification has it touch.
pub unsafe fn call(name: &str, integers: &[i64], floats: &[f64]) -> i64 {
    let [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = std::array::from_fn(|n| *integers.get(n).unwrap_or(&0));
    let [q, r, s, t, u, v, w, x] = std::array::from_fn(|n| *floats.get(n).unwrap_or(&0.0));
    // SAFETY: see `AnyFunction`, and the caller's promise.
    unsafe {
        let function = LIBRARY.get::<AnyFunction>(name.as_bytes()).expect(name);
        let usual = swap_float_mode(HOSTILE_MODE);
        let result = function(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x);
        assert_eq!(swap_float_mode(usual), HOSTILE_MODE, "{name} changed the floating-point mode");
        result
    }
}

/// Rounding upwards, denormals flushed, and every trap on but that for inexact results.
const HOSTILE_MODE: u32 = 0xd040;

/// Returns the mode before, without the flags of what has happened.
#[cfg(target_arch = "x86_64")]
fn swap_float_mode(mode: u32) -> u32 {
    let mut before = 0_u32;
    // SAFETY: both operands are locals, and no reserved bit is set.
    unsafe { std::arch::asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut before, in(reg) &raw const mode) };
    before & !0x3f
}

#[cfg(not(target_arch = "x86_64"))]
fn swap_float_mode(_mode: u32) -> u32 {
    HOSTILE_MODE
}

/// Calls a function whose arguments are integers and pointers.
macro_rules! c {
    ($name:ident($($argument:expr),*)) => {{
        #[allow(clippy::unnecessary_cast, clippy::fn_to_numeric_cast)]
        let arguments = [$($argument as i64),*];
        // SAFETY: each use keeps to the specification, as a C program must.
        unsafe { $crate::library::call(stringify!($name), &arguments, &[]) }
    }};
}
pub(crate) use c;

static FAULT: Mutex<Option<String>> = Mutex::new(None);

extern "C" fn listen(_source: u32, _kind: u32, _id: u32, _severity: u32, _length: i32, text: *const c_char) {
    // SAFETY: a debug message is a C string.
    let text = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    if text.contains("internal fault") || text.contains("queued work was lost") {
        *FAULT.lock().unwrap() = Some(text.into_owned());
    }
}

#[derive(Clone, Copy)]
pub enum Profile {
    Compatibility,
    Core,
    Es,
}

/// A current context on a pbuffer of more than one tile. Dropping it fails if the library stopped a panic.
pub struct Context {
    display: i64,
    surface: i64,
    context: i64,
}

impl Context {
    pub fn new(profile: Profile) -> Self {
        const NONE: i32 = 0x3038;
        let display = c!(eglGetDisplay(0));
        c!(eglInitialize(display, 0, 0));
        // A pbuffer with alpha, depth and stencil.
        let wanted = [0x3033, 1, 0x3021, 8, 0x3025, 24, 0x3026, 8, NONE];
        let (mut config, mut count) = (0_i64, 0_i32);
        c!(eglChooseConfig(display, wanted.as_ptr(), &raw mut config, 1, &raw mut count));
        let surface = c!(eglCreatePbufferSurface(display, config, [0x3057, 70, 0x3056, 21, NONE].as_ptr()));
        let (api, version): (_, &[i32]) = match profile {
            Profile::Compatibility => (0x30a2, &[NONE]),
            Profile::Core => (0x30a2, &[0x3098, 3, 0x30fb, 3, NONE]),
            Profile::Es => (0x30a0, &[0x3098, 3, NONE]),
        };
        c!(eglBindAPI(api));
        let context = c!(eglCreateContext(display, config, 0, version.as_ptr()));
        assert_eq!(c!(eglMakeCurrent(display, surface, surface, context)) as u32, 1);
        c!(glDebugMessageCallback(listen as *const (), 0));
        c!(glEnable(gl::DEBUG_OUTPUT));
        Self { display, surface, context }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        c!(glFinish());
        c!(glGetError());
        c!(eglMakeCurrent(self.display, 0, 0, 0));
        c!(eglDestroyContext(self.display, self.context));
        c!(eglDestroySurface(self.display, self.surface));
        assert_eq!(FAULT.lock().unwrap().take(), None);
    }
}

pub fn integer(name: u32) -> i32 {
    let mut value = 0;
    c!(glGetIntegerv(name, &raw mut value));
    value
}

pub fn c_string(text: &str) -> CString {
    CString::new(text).expect("no zero byte")
}

/// Zeroed memory that is followed by a page that faults. Only what is touched is backed.
pub struct Fenced {
    start: *mut u8,
    length: usize,
}

impl Fenced {
    const FENCE: usize = 1 << 16;

    pub fn new(length: usize) -> Self {
        let length = length.next_multiple_of(Self::FENCE);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new mapping, of which all but the end is opened.
        let start = unsafe {
            let start = libc::mmap(std::ptr::null_mut(), length + Self::FENCE, libc::PROT_NONE, flags, -1, 0);
            assert!(
                start != libc::MAP_FAILED && libc::mprotect(start, length, libc::PROT_READ | libc::PROT_WRITE) == 0
            );
            start
        };
        Self { start: start.cast(), length }
    }

    pub fn all(&mut self) -> &mut [u8] {
        // SAFETY: the opened part of our own mapping.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.length) }
    }

    /// The last `count` bytes before the fence.
    pub fn last(&mut self, count: usize) -> &mut [u8] {
        let start = self.length - count;
        &mut self.all()[start..]
    }
}

impl Drop for Fenced {
    fn drop(&mut self) {
        // SAFETY: our own mapping.
        unsafe { libc::munmap(self.start.cast(), self.length + Self::FENCE) };
    }
}
