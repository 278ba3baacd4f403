//! Fixed function, as a front end to the IR.

mod uniform;

pub use uniform::{LightColor, MatrixKind, Side, StateUniform};
