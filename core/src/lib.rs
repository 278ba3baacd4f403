//! The OpenGL state machine: objects, validation, errors and display lists.

#![forbid(unsafe_code)]

pub mod attribute_stack;
pub mod buffer;
pub mod context;
pub mod debug;
pub mod dirty;
pub mod draw;
pub mod error;

pub mod feedback;
pub mod fixed;
pub mod fragment;
pub mod framebuffer;
pub mod get;
pub mod gl;
pub mod hint;
pub mod identity;

pub mod list;
pub mod names;
pub mod parameters;
pub mod pixel;
pub mod primitive;
pub mod program;
pub mod query;
pub mod room;
pub mod scalar;
pub mod selection;
pub mod sync;
pub mod texture;
pub mod transform;
pub mod transform_feedback;
pub mod version;
pub mod vertex;

pub use context::{Context, ContextConfig, ShareGroup};
pub use dirty::Dirty;
pub use tepui_features::{Api, Feature, Features, limits};
