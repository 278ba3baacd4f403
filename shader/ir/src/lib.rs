//! The shader IR: its types, builder, text form, verifier and passes.

#![forbid(unsafe_code)]

mod build;
mod ir;
mod passes;
mod state;

pub use build::{Builder, Label, Linkage, Variable};
pub use ir::{
    Array, Block, Effect, Exit, ExitId, GeometryLayout, Index, Input, Instruction, Interpolation, Node, Op, Output,
    Primitive, Region, RegionId, RegionKind, Shader, Slot, Stage, Table, TextureAccess, Type, Uniformity, Value,
    attribute,
};
pub use state::{LightColor, MatrixKind, Side, StateBlock, StateUniform};
