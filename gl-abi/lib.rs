//! The C boundary: the `gl*` functions, the window systems, and the thread's current context.
//!
//! `build/entry_points.rs` says how a function here becomes an exported GL call.

#[macro_use]
mod door;

mod callback;
mod egl;
mod glx;
mod osmesa;
mod preload;
mod proc_address;
mod screenshot;

pub mod buffer;
pub mod client;
pub mod current;
pub mod debug;
mod dispatch;
pub mod draw;
pub mod entry;
pub mod evaluator;
pub mod fixed;
pub mod frame;
pub mod framebuffer;
pub mod get;
pub mod list;
pub mod pixel;
pub mod program;
pub mod query;
pub mod texture;
pub mod vertex_array;

/// The release, as a C string. The launcher and the Python package know this library by it.
#[unsafe(no_mangle)]
pub extern "C" fn tepuiVersion() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
