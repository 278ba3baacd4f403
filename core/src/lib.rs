//! The OpenGL state machine: objects, validation, errors and display lists.

#![forbid(unsafe_code)]

pub mod api;
pub mod context;
pub mod debug;
pub mod dirty;
pub mod error;
pub mod framebuffer;
pub mod get;
pub mod gl;
pub mod limits;
pub mod list;
pub mod names;
pub mod pixel;
pub mod program;
pub mod scalar;
pub mod texture;
pub mod version;

pub use api::{Api, Apis};
pub use context::{Context, ContextConfig, ShareGroup};
pub use dirty::Dirty;
pub mod pending;
pub use pending::{buffer, draw};
