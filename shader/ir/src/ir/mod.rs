//! The one IR of every front end: typed, structured, scalar SSA that says what one invocation does.
//!
//! Regions nest, but the body is a flat list in which they begin and end, so that no pass needs recursion.

mod instruction;
mod interface;
mod op;
mod text;
mod types;
mod verify;

pub use instruction::{Array, Effect, Index, Instruction, Table, TextureAccess};
pub use interface::{Block, GeometryLayout, Input, Interpolation, Output, Primitive, Slot, Stage, attribute};
pub use op::Op;
pub use types::{Type, Uniformity};

macro_rules! handles {
    ($($name:ident in $list:ident: $item:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$name> for Shader {
            type Output = $item;

            fn index(&self, handle: $name) -> &$item {
                &self.$list[handle.index()]
            }
        }
    )*};
}

handles! {
    Value in instructions: Instruction;
    RegionId in regions: Region;
    ExitId in exits: Exit;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionKind {
    If {
        condition: Value,
    },
    /// Left only by exits.
    Block,
    /// Repeats until it is left by an exit. Where `alive` is false the invocation has been discarded.
    Loop {
        alive: Value,
    },
}

impl RegionKind {
    pub fn operand(self) -> Option<Value> {
        match self {
            Self::If { condition: operand } | Self::Loop { alive: operand } => Some(operand),
            Self::Block => None,
        }
    }
}

/// Of what it defines, only [`Region::merged`] is valid after it.
#[derive(Clone, Debug)]
pub struct Region {
    pub kind: RegionKind,
    /// Among whom the branch, or the exit that is taken, is the same.
    pub control: Uniformity,
    pub phis: Vec<Value>,
    pub results: Vec<Value>,
    /// Those that lead to its end, in order.
    pub exits: Vec<ExitId>,
}

impl Region {
    /// The values that go from turn to turn.
    pub fn carried(&self) -> &[Value] {
        if matches!(self.kind, RegionKind::Loop { .. }) { &self.phis } else { &[] }
    }

    pub fn merged(&self) -> &[Value] {
        if matches!(self.kind, RegionKind::If { .. }) { &self.phis } else { &self.results }
    }
}

/// If `condition` holds, goes on after the end of a block or loop around it, with an argument for each result.
#[derive(Clone, Debug)]
pub struct Exit {
    pub target: RegionId,
    pub condition: Value,
    pub arguments: Vec<Value>,
}

#[derive(Clone, Copy, Debug)]
pub enum Node {
    Instruction(Value),
    Begin(RegionId),
    Exit(ExitId),
    End(RegionId),
}

/// One stage of a program, as [`crate::Builder`] leaves it.
#[derive(Clone, Debug)]
pub struct Shader {
    pub id: u64,
    pub stage: Stage,
    pub instructions: Vec<Instruction>,
    pub types: Vec<Type>,
    pub(crate) uniformities: Vec<Uniformity>,
    /// Whether an output or an effect depends on each value.
    pub live: Vec<bool>,
    pub regions: Vec<Region>,
    pub exits: Vec<Exit>,
    /// Only what is live.
    pub body: Vec<Node>,
    pub outputs: Vec<(Output, Value)>,
    pub array_lengths: Vec<u32>,
    pub tables: Vec<Table>,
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
        self.sole_writer(output).is_some_and(|value| self.uniformity(value) == Uniformity::Draw)
    }

    /// The value that `output` always has.
    pub fn sole_writer(&self, output: Output) -> Option<Value> {
        let mut writers = self.writers(output);
        writers.next().filter(|&first| writers.all(|value| value == first))
    }

    fn writers(&self, output: Output) -> impl Iterator<Item = Value> {
        let emits = if matches!(self.stage, Stage::Geometry(_)) { &self.instructions[..] } else { &[] };
        let emitted = emits.iter().flat_map(|instruction| match instruction {
            Instruction::EmitVertex(outputs) => &outputs[..],
            _ => &[],
        });
        self.outputs.iter().chain(emitted).filter(move |written| written.0 == output).map(|written| written.1)
    }

    /// What each exit of a region gives one of its results.
    pub fn arguments(&self, region: RegionId, position: u32) -> impl Iterator<Item = Value> {
        self[region].exits.iter().map(move |&exit| self[exit].arguments[position as usize])
    }

    /// The live results of an exit's target, each with its argument.
    pub fn live_arguments(&self, exit: ExitId) -> impl Iterator<Item = (Value, Value)> {
        let results = self[self[exit].target].results.iter().copied();
        results.zip(self[exit].arguments.iter().copied()).filter(|pair| self.live[pair.0.index()])
    }

    pub fn live_instructions(&self) -> impl Iterator<Item = (Value, &Instruction)> {
        (0..).map(Value).zip(&self.instructions).filter(|(value, _)| self.live[value.index()])
    }
}
