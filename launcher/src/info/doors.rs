//! Draws the test frame through each front door, as a program would. The contexts last until the process ends.

use super::call;
use super::test_frame::{self, GL_RGBA, GL_UNSIGNED_BYTE, SIDE, Strings};
use anyhow::{Context, Result, ensure};
use libloading::Library;
use std::ffi::{c_char, c_ulong, c_void};
use std::ptr::{null, null_mut};

type Handle = *mut c_void;
type List = *const i32;

const EGL_PLATFORM_SURFACELESS: u32 = 0x31DD;
const EGL_OPENGL_API: u32 = 0x30A2;
const EGL_SURFACE_TYPE: i32 = 0x3033;
const EGL_PBUFFER_BIT: i32 = 1;
const EGL_HEIGHT: i32 = 0x3056;
const EGL_WIDTH: i32 = 0x3057;
const EGL_NONE: i32 = 0x3038;
const GLX_DRAWABLE_TYPE: i32 = 0x8010;
const GLX_PBUFFER_BIT: i32 = 4;
const GLX_RGBA_TYPE: i32 = 0x8014;
const GLX_PBUFFER_HEIGHT: i32 = 0x8040;
const GLX_PBUFFER_WIDTH: i32 = 0x8041;

pub fn egl(gl: &Library) -> Result<Strings> {
    let (wanted, size) = ([EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_NONE], [EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_NONE]);
    let (mut config, mut count) = (null_mut(), 0);
    // SAFETY: the signatures are EGL's, the lists are ended, and after a failure each later call fails too.
    unsafe {
        let display = call!(gl, eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS => u32, null_mut() => Handle, null() => List) -> Handle);
        call!(gl, eglInitialize(display => Handle, null() => List, null() => List) -> u32);
        call!(gl, eglBindAPI(EGL_OPENGL_API => u32) -> u32);
        call!(gl, eglChooseConfig(
            display => Handle, wanted.as_ptr() => List, &mut config => &mut Handle, 1 => i32, &mut count => &mut i32
        ) -> u32);
        let surface =
            call!(gl, eglCreatePbufferSurface(display => Handle, config => Handle, size.as_ptr() => List) -> Handle);
        let context = call!(gl, eglCreateContext(display => Handle, config => Handle, null_mut() => Handle, null() => List) -> Handle);
        call!(gl, eglMakeCurrent(display => Handle, surface => Handle, surface => Handle, context => Handle) -> u32);
    }
    test_frame::draw(gl)
}

pub fn osmesa(gl: &Library) -> Result<Strings> {
    let buffer = test_frame::blank().leak().as_mut_ptr();
    // SAFETY: the signatures are OSMesa's, and the buffer has room for the frame and is never freed.
    let is_current = unsafe {
        let context = call!(gl, OSMesaCreateContext(GL_RGBA => u32, null_mut() => Handle) -> Handle);
        call!(gl, OSMesaMakeCurrent(
            context => Handle, buffer.cast() => Handle, GL_UNSIGNED_BYTE => u32, SIDE => i32, SIDE => i32
        ) -> u8)
    };
    ensure!(is_current != 0, "there is no context");
    test_frame::draw(gl)
}

pub fn glx(gl: &Library) -> Result<Strings> {
    let name = std::env::var("DISPLAY").ok().filter(|name| !name.is_empty()).context("DISPLAY is not set")?;
    let (wanted, size) =
        ([GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, 0], [GLX_PBUFFER_WIDTH, SIDE, GLX_PBUFFER_HEIGHT, SIDE, 0]);
    let mut count = 0;
    // SAFETY: the signatures are Xlib's and GLX's, the lists are ended, and Xlib stays loaded.
    let is_current = unsafe {
        let xlib = std::mem::ManuallyDrop::new(Library::new("libX11.so.6").context("libX11 is not installed")?);
        let display = call!(xlib, XOpenDisplay(null() => *const c_char) -> Handle);
        ensure!(!display.is_null(), "the X display {name:?} cannot be opened");
        let screen = call!(xlib, XDefaultScreen(display => Handle) -> i32);
        let configs = call!(gl, glXChooseFBConfig(
            display => Handle, screen => i32, wanted.as_ptr() => List, &mut count => &mut i32
        ) -> *const Handle);
        ensure!(count > 0, "the X display {name:?} has no TrueColor visual of depth 24");
        let surface =
            call!(gl, glXCreatePbuffer(display => Handle, *configs => Handle, size.as_ptr() => List) -> c_ulong);
        let context = call!(gl, glXCreateNewContext(
            display => Handle, *configs => Handle, GLX_RGBA_TYPE => i32, null_mut() => Handle, 1 => i32
        ) -> Handle);
        call!(gl, glXMakeCurrent(display => Handle, surface => c_ulong, context => Handle) -> i32)
    };
    ensure!(is_current != 0, "there is no context");
    test_frame::draw(gl)
}
