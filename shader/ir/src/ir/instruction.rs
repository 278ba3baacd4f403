//! Instructions, and what each does besides giving a value.

use std::sync::Arc;

use tepui_sampler::{Lookup, Operands, Operation};

use super::{Block, Input, Op, Output, RegionId, Value};

/// Words of each invocation's own, indexed at run time. They start as zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Array(pub u32);

/// Words that are the same throughout a draw, indexed at run time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Table {
    Uniforms { block: Block, start: u32, len: u32 },
    Constants(Arc<[u32]>),
}

/// `value + offset`. Out of range, it reads zero and writes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Index {
    pub value: Value,
    pub offset: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TextureAccess {
    pub texture: u32,
    pub lookup: Lookup,
    pub operands: Operands<Value>,
}

impl TextureAccess {
    pub(super) fn gives_floats(&self) -> bool {
        let counts = matches!(self.lookup.operation, Operation::Size | Operation::Levels);
        !counts && !self.lookup.integer && self.operands.tint.is_none()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    Constant(u32),
    WideConstant(u64),
    Uniform(Block, u32),
    Input(Input),
    /// Operands past the operation's arity repeat the first.
    Op(Op, [Value; 3]),
    TableLoad(u32, Index),
    ArrayLoad(Array, Index),
    ArrayStore {
        array: Array,
        index: Index,
        value: Value,
    },
    Texture(Box<TextureAccess>),
    /// One of the four results of a `Texture`. All four follow it at once.
    Component(Value, u8),
    /// After an `if`: `next` if its body ran, else `first`. In a loop: `first` on the first turn, then `next` as of the
    /// end of the turn before.
    Phi {
        first: Value,
        next: Value,
    },
    /// After a block or a loop: an argument of the exit that was taken.
    Result {
        region: RegionId,
        position: u32,
    },
    EmitVertex(Box<[(Output, Value)]>),
    EndPrimitive,
}

/// What an instruction touches besides its operands and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    /// Its operands in the other invocations of its 2x2 quad.
    ReadsQuad,
    Reads(Array),
    Writes(Array),
    /// The primitives that leave the stage.
    Emits,
}

impl Effect {
    /// Whether the same operands always give the same value, so that it may be shared, and run where it is not wanted.
    pub fn is_repeatable(self) -> bool {
        match self {
            Self::None | Self::ReadsQuad => true,
            Self::Reads(_) | Self::Writes(_) | Self::Emits => false,
        }
    }
}

impl Instruction {
    /// Valid everywhere, so no node of the body.
    pub fn is_leaf(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::WideConstant(_) | Self::Uniform(..) | Self::Input(_))
    }

    pub fn effect(&self) -> Effect {
        match self {
            Self::Op(Op::DerivativeX | Op::DerivativeY, _) => Effect::ReadsQuad,
            Self::Texture(access) if matches!(access.lookup.operation, Operation::Sample | Operation::QueryLod) => {
                Effect::ReadsQuad
            }
            Self::ArrayLoad(array, _) => Effect::Reads(*array),
            Self::ArrayStore { array, .. } => Effect::Writes(*array),
            Self::EmitVertex(_) | Self::EndPrimitive => Effect::Emits,
            Self::Constant(_) | Self::WideConstant(_) | Self::Uniform(..) | Self::Input(_) => Effect::None,
            Self::Op(..) | Self::TableLoad(..) | Self::Texture(_) | Self::Component(..) => Effect::None,
            Self::Phi { .. } | Self::Result { .. } => Effect::None,
        }
    }

    /// A result's operands are in its region's exits, and are not visited.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        match self {
            Self::Constant(_) | Self::WideConstant(_) | Self::Uniform(..) | Self::Input(_) => {}
            Self::Result { .. } | Self::EndPrimitive => {}
            Self::Op(op, operands) => operands[..op.arity()].iter().copied().for_each(visit),
            Self::TableLoad(_, index) | Self::ArrayLoad(_, index) => visit(index.value),
            Self::ArrayStore { index, value, .. } => [index.value, *value].into_iter().for_each(visit),
            Self::Texture(access) => drop(access.operands.map(visit)),
            Self::Component(value, _) => visit(*value),
            Self::Phi { first, next } => [*first, *next].into_iter().for_each(visit),
            Self::EmitVertex(outputs) => outputs.iter().for_each(|&(_, value)| visit(value)),
        }
    }
}
