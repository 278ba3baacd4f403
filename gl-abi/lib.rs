//! The C boundary: the `gl*` functions, the window systems, and the thread's current context.
//!
//! `build/entry_points.rs` says how a function here becomes an exported GL call.

#[macro_use]
mod door;

mod egl;
mod glx;
mod osmesa;
mod preload;
mod x11;

pub mod client;
pub mod current;
mod dispatch;
pub mod entry;
pub mod framebuffer;
pub mod get;
pub mod pixel;
pub mod program;
pub mod texture;
