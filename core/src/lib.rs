//! The OpenGL state machine: objects, validation, errors and display lists.

#![forbid(unsafe_code)]

pub mod attribute_stack;
pub mod buffer;
mod calls;
pub mod context;
pub mod debug;
mod dirty;
pub mod draw;
pub mod error;
pub mod fixed;
pub mod format;
pub mod fragment;
pub mod framebuffer;
pub mod get;
pub mod gl;
pub mod hint;
pub mod list;
pub mod names;
pub mod parameters;
pub mod pixel;
pub mod program;
pub mod query;
pub mod raster_position;
pub mod rasterization;
pub mod render_mode;
pub mod room;
pub mod scalar;
mod snapshot;
pub mod sync;
pub mod texture;
pub mod transform;
pub mod transform_feedback;
pub mod version;
pub mod vertex;

pub use context::{Context, ContextConfig, ShareGroup};
use dirty::Dirty;
pub use tepui_features::{Api, Feature, Features, limits};
