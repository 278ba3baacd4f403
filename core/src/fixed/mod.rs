//! The state of fixed-function vertex and fragment processing, and the shader keys that stand for it.

pub mod fog;
pub mod keys;
pub mod lighting;
pub mod raster_position;
pub mod texenv;
pub mod texgen;
mod uniforms;
