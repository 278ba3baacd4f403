//! Running shaders.
mod uniforms;
pub use uniforms::{BufferRange, Resources};
