//! The texture and sampler calls that take pointers.

pub mod image;
pub mod object;
pub mod parameter;
pub mod read;
