//! A frame whose pixels are known: a green quarter on blue.

use super::call;
use anyhow::{Result, ensure};
use libloading::Library;
use std::ffi::{CStr, c_char};

/// Several tiles, so that the worker threads take part.
pub const SIDE: i32 = 256;
pub const GL_RGBA: u32 = 0x1908;
pub const GL_UNSIGNED_BYTE: u32 = 0x1401;
const GL_COLOR_BUFFER_BIT: u32 = 0x4000;
const GL_RENDERER: u32 = 0x1F01;
const GL_VERSION: u32 = 0x1F02;

pub struct Strings {
    pub renderer: String,
    pub version: String,
}

pub fn blank() -> Vec<[u8; 4]> {
    vec![[0; 4]; (SIDE * SIDE) as usize]
}

/// Draws in the current context, and checks every pixel.
pub fn draw(gl: &Library) -> Result<Strings> {
    let mut pixels = blank();
    // SAFETY: the signatures are OpenGL's, `pixels` has room for the frame, and the strings are checked for null.
    let [renderer, version] = unsafe {
        call!(gl, glClearColor(0.0 => f32, 0.0 => f32, 1.0 => f32, 1.0 => f32));
        call!(gl, glClear(GL_COLOR_BUFFER_BIT => u32));
        call!(gl, glColor3f(0.0 => f32, 1.0 => f32, 0.0 => f32));
        call!(gl, glRectf(-1.0 => f32, -1.0 => f32, 0.0 => f32, 0.0 => f32));
        call!(gl, glReadPixels(
            0 => i32, 0 => i32, SIDE => i32, SIDE => i32,
            GL_RGBA => u32, GL_UNSIGNED_BYTE => u32, pixels.as_mut_ptr() => *mut [u8; 4]
        ));
        let string = |name| -> Result<String> {
            let text = call!(gl, glGetString(name => u32) -> *const c_char);
            ensure!(!text.is_null(), "no context is current");
            Ok(CStr::from_ptr(text).to_string_lossy().into())
        };
        [string(GL_RENDERER)?, string(GL_VERSION)?]
    };
    for (index, pixel) in (0..).zip(pixels) {
        let (x, y) = (index % SIDE, index / SIDE);
        let expected = if x.max(y) < SIDE / 2 { [0, 255, 0, 255] } else { [0, 0, 255, 255] };
        ensure!(pixel == expected, "pixel ({x}, {y}) is {pixel:?}, not {expected:?}");
    }
    Ok(Strings { renderer, version })
}
