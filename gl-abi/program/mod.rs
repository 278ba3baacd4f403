//! Shaders and programs. The calls that take no pointer are bound in `core`.

pub mod arb;
pub mod objects;
pub mod reflection;
pub mod uniforms;
