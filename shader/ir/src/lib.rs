//! The shader IR: its types, builder, text form, verifier and passes.

#![forbid(unsafe_code)]

mod build;
mod ir;
mod state;

pub use build::{Builder, Label, Linkage, Variable};
pub use ir::{
    Array, Block, GeometryLayout, Index, Input, Instruction, Interpolation, Node, Op, Output, Primitive, Region,
    RegionKind, Shader, Slot, Stage, Table, TextureAccess, Value, attribute,
};
pub use state::{LightColor, MatrixKind, Side, StateBlock, StateUniform};
