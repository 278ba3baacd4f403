//! The shader IR, its optimiser, its interpreter and its x86-64 JIT.

mod build;
pub mod fixed;
mod ir;
mod run;

pub use build::{Builder, LOOP_BUDGET, Label, Linkage, Variable};
pub use ir::{
    Array, Block, GeometryLayout, Input, Interpolation, Op, Output, Primitive, Shader, Slot, Stage, Value, attribute,
};
pub use run::{Backend, BufferRange, Emitter, Invocation, PlaneIndex, Program, Resources, Workspace};
