//! The one IR of every front end: scalar SSA, run on many lanes at once.
//!
//! A value is 32 untyped bits in each lane; a boolean is all ones or zero. Divergence is already lowered to masks and
//! selects, so control flow only says which work may be skipped or must be repeated.

mod interface;
mod op;
mod text;
mod verify;

use std::sync::Arc;

pub use interface::{Block, GeometryLayout, Input, Interpolation, Output, Primitive, Slot, Stage, attribute};
pub use op::Op;
use tepui_sampler::{Lookup, Operands};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Words of each lane's own, indexed at run time. They start as zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Array(pub u32);

/// Words that are the same in all lanes, indexed at run time.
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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    Constant(u32),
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
        mask: Value,
    },
    Texture(Box<TextureAccess>),
    /// One of the four results of a `Texture`.
    Component(Value, u8),
    /// `first` until its region has run, then `next` as of the region's latest run.
    Phi {
        first: Value,
        next: Value,
    },
    EmitVertex {
        mask: Value,
        outputs: Box<[(Output, Value)]>,
    },
    EndPrimitive {
        mask: Value,
    },
}

impl Instruction {
    /// Valid everywhere, so listed in no body.
    pub fn is_leaf(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Uniform(..) | Self::Input(_))
    }

    pub fn has_effect(&self) -> bool {
        matches!(self, Self::ArrayStore { .. } | Self::EmitVertex { .. } | Self::EndPrimitive { .. })
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        match self {
            Self::Constant(_) | Self::Uniform(..) | Self::Input(_) => {}
            Self::Op(op, operands) => operands[..op.arity()].iter().copied().for_each(visit),
            Self::TableLoad(_, index) | Self::ArrayLoad(_, index) => visit(index.value),
            Self::ArrayStore { index, value, mask, .. } => [index.value, *value, *mask].into_iter().for_each(visit),
            Self::Texture(access) => drop(access.operands.map(visit)),
            Self::Component(value, _) | Self::EndPrimitive { mask: value } => visit(*value),
            Self::Phi { first, next } => [*first, *next].into_iter().for_each(visit),
            Self::EmitVertex { mask, outputs } => {
                visit(*mask);
                outputs.iter().for_each(|&(_, value)| visit(value));
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionKind {
    /// Runs once, and may be skipped for any quad in which `mask` has no lane.
    If,
    /// Runs once, then again for every quad in which `mask`, computed by the body, has a lane.
    Loop,
}

/// Only its phis are valid after a region; a loop's are valid inside it too.
#[derive(Clone, Debug)]
pub struct Region {
    pub kind: RegionKind,
    pub mask: Value,
    pub phis: Vec<Value>,
    pub body: Vec<Node>,
}

#[derive(Clone, Debug)]
pub enum Node {
    Instruction(Value),
    Region(Region),
}

/// One stage of a program, as [`crate::Builder`] leaves it.
#[derive(Debug)]
pub struct Shader {
    pub id: u64,
    pub stage: Stage,
    pub instructions: Vec<Instruction>,
    /// Whether each value is the same in all lanes and throughout a draw.
    pub uniform: Vec<bool>,
    pub body: Vec<Node>,
    pub outputs: Vec<(Output, Value)>,
    pub array_lengths: Vec<u32>,
    pub tables: Vec<Table>,
    /// Whether an output depends on each value.
    pub live: Vec<bool>,
}

impl Shader {
    /// Never the same for two shaders of one process.
    pub fn id(&self) -> u64 {
        self.id
    }

    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The inputs that an output depends on.
    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        self.live_instructions().filter_map(|(_, instruction)| match instruction {
            Instruction::Input(input) => Some(*input),
            _ => None,
        })
    }

    /// Whether an output depends on a lookup in this texture.
    pub fn reads_texture(&self, number: u32) -> bool {
        self.live_instructions()
            .any(|(_, instruction)| matches!(instruction, Instruction::Texture(access) if access.texture == number))
    }

    /// A bit for each vertex attribute that is read.
    pub fn attributes_read(&self) -> u64 {
        self.inputs().fold(0, |bits, input| match input {
            Input::Attribute { index, .. } => bits | 1 << index,
            _ => bits,
        })
    }

    /// A geometry shader's are those of its emitted vertices.
    pub fn writes(&self, output: Output) -> bool {
        self.writers(output).next().is_some()
    }

    /// The constant that `output` always has.
    pub fn constant_output(&self, output: Output) -> Option<u32> {
        match self.instructions[self.sole_writer(output)?.index()] {
            Instruction::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    /// Whether `output` is the same for all vertices of a draw.
    pub fn is_uniform_output(&self, output: Output) -> bool {
        self.sole_writer(output).is_some_and(|value| self.uniform[value.index()])
    }

    /// The value that `output` always has.
    pub fn sole_writer(&self, output: Output) -> Option<Value> {
        let mut writers = self.writers(output);
        writers.next().filter(|&first| writers.all(|value| value == first))
    }

    fn writers(&self, output: Output) -> impl Iterator<Item = Value> {
        let emits = if matches!(self.stage, Stage::Geometry(_)) { &self.instructions[..] } else { &[] };
        let emitted = emits.iter().flat_map(|instruction| match instruction {
            Instruction::EmitVertex { outputs, .. } => &outputs[..],
            _ => &[],
        });
        self.outputs.iter().chain(emitted).filter(move |written| written.0 == output).map(|written| written.1)
    }

    pub fn live_instructions(&self) -> impl Iterator<Item = (Value, &Instruction)> {
        (0..).map(Value).zip(&self.instructions).filter(|(value, _)| self.live[value.index()])
    }
}
