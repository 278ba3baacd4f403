//! How front ends write IR. Constants are folded and common subexpressions shared as they are emitted.

mod arithmetic;
mod control;
mod fold;
mod include;
mod liveness;
mod packed;
mod transcendental;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

pub use control::{Label, Variable};
pub use include::Linkage;
use rustc_hash::FxHashMap;
use tepui_lanes::FloatMode;
use tepui_sampler::{Lookup, Operands, Operation};

use crate::ir::{
    Array, Block, Index, Input, Instruction, Node, Op, Output, Region, RegionKind, Shader, Stage, Table, TextureAccess,
    Value,
};

/// A [`Value`] made inside an `if` or a loop must not be used after it: carry it out in a [`Variable`].
pub struct Builder {
    shader: Shader,
    known: FxHashMap<Instruction, Value>,
    /// The bodies of the regions that are open around `shader.body`.
    outer_bodies: Vec<Vec<Node>>,
    control: control::State,
    optimises: bool,
    _mode: FloatMode,
}

impl Builder {
    pub const FALSE: Value = Value(0);
    /// Also 0.0 and the integer 0.
    pub const ZERO: Value = Value(0);
    pub const TRUE: Value = Value(1);
    /// 1.0.
    pub const ONE: Value = Value(2);

    /// Front ends refuse a shader whose [`Builder::size`] passes this.
    pub const MOST_INSTRUCTIONS: usize = 1 << 20;

    pub fn new(stage: Stage) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let shader = Shader {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            stage,
            instructions: Vec::new(),
            uniform: Vec::new(),
            body: Vec::new(),
            outputs: Vec::new(),
            array_lengths: Vec::new(),
            tables: Vec::new(),
            live: Vec::new(),
        };
        let (known, control) = (FxHashMap::default(), control::State::default());
        let _mode = FloatMode::standard();
        let mut builder = Self { shader, known, outer_bodies: Vec::new(), control, optimises: true, _mode };
        for bits in [0, u32::MAX, 1.0_f32.to_bits()] {
            builder.constant(bits);
        }
        builder.begin_root();
        builder
    }

    /// From here on only constants are folded: no identities, no shared operations, and every branch stays one.
    pub fn stop_optimising(&mut self) {
        self.optimises = false;
    }

    /// Instructions so far, for front ends that limit inlining and unrolling.
    pub fn size(&self) -> usize {
        self.shader.instructions.len()
    }

    pub fn constant(&mut self, bits: u32) -> Value {
        self.share(Instruction::Constant(bits))
    }

    pub fn float(&mut self, value: f32) -> Value {
        self.constant(value.to_bits())
    }

    pub fn int(&mut self, value: i32) -> Value {
        self.constant(value as u32)
    }

    pub fn boolean(value: bool) -> Value {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn constant_of(&self, value: Value) -> Option<u32> {
        match *self.instruction(value) {
            Instruction::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    pub fn input(&mut self, input: Input) -> Value {
        self.share(Instruction::Input(input))
    }

    pub fn uniform(&mut self, block: Block, word: u32) -> Value {
        self.share(Instruction::Uniform(block, word))
    }

    /// The word at `words.start + index`, or zero outside `words`. Each draw copies the range: give the whole array's,
    /// the same for all its members.
    pub fn uniform_at(&mut self, block: Block, words: Range<u32>, index: Value) -> Value {
        self.table_load(Table::Uniforms { block, start: words.start, len: words.len() as u32 }, index)
    }

    /// `constants[index]`, or zero.
    pub fn constant_at(&mut self, constants: &[u32], index: Value) -> Value {
        self.table_load(Table::Constants(constants.into()), index)
    }

    fn table_load(&mut self, table: Table, index: Value) -> Value {
        match (&table, self.constant_of(index)) {
            (&Table::Uniforms { block, start, len }, Some(index)) if index < len => self.uniform(block, start + index),
            (Table::Uniforms { .. }, Some(_)) => Self::ZERO,
            (Table::Constants(words), Some(index)) => self.constant(words.get(index as usize).copied().unwrap_or(0)),
            (_, None) => {
                let tables = &mut self.shader.tables;
                let number = tables.iter().position(|known| *known == table).unwrap_or_else(|| {
                    tables.push(table);
                    tables.len() - 1
                });
                self.share(Instruction::TableLoad(number as u32, self.split_index(index)))
            }
        }
    }

    /// Loads that differ by a constant then share one index, and run back to back.
    fn split_index(&self, index: Value) -> Index {
        match *self.instruction(index) {
            Instruction::Op(Op::IntAdd, [value, term, _]) if let Some(offset) = self.constant_of(term) => {
                Index { value, offset }
            }
            _ => Index { value: index, offset: 0 },
        }
    }

    /// Slower than variables and selects for up to about eight elements.
    pub fn array(&mut self, words: u32) -> Array {
        self.shader.array_lengths.push(words);
        Array(self.shader.array_lengths.len() as u32 - 1)
    }

    pub fn load(&mut self, array: Array, index: Value) -> Value {
        self.append(Instruction::ArrayLoad(array, self.split_index(index)))
    }

    pub fn store(&mut self, array: Array, index: Value, value: Value) {
        let mask = self.active();
        self.append(Instruction::ArrayStore { array, index: self.split_index(index), value, mask });
    }

    /// `texture` is an index into the textures that the draw gives this stage.
    pub fn texture(&mut self, texture: u32, mut lookup: Lookup, operands: Operands<Value>) -> [Value; 4] {
        if lookup.operation == Operation::Sample && self.shader.stage != Stage::Fragment {
            lookup.operation = Operation::SampleLod;
        }
        self.texture_with_components(TextureAccess { texture, lookup, operands }).1
    }

    /// The scheduler counts on the components following their lookup at once.
    fn texture_with_components(&mut self, access: TextureAccess) -> (Value, [Value; 4]) {
        let result = self.share(Instruction::Texture(Box::new(access)));
        (result, [0, 1, 2, 3].map(|component| self.share(Instruction::Component(result, component))))
    }

    /// Gives every slot that the shader writes anywhere, each time.
    pub fn emit_vertex(&mut self, outputs: &[(Output, Value)]) {
        let mask = self.active();
        self.append(Instruction::EmitVertex { mask, outputs: outputs.into() });
    }

    pub fn end_primitive(&mut self) {
        let mask = self.active();
        self.append(Instruction::EndPrimitive { mask });
    }

    /// Call this outside all control flow. A second value replaces the first.
    pub fn output(&mut self, output: Output, value: Value) {
        self.shader.outputs.retain(|written| written.0 != output);
        self.shader.outputs.push((output, value));
    }

    pub fn finish(mut self) -> Shader {
        let alive = self.alive();
        if alive != Self::TRUE {
            self.output(Output::Alive, alive);
        }
        self.shader.find_live_values();
        debug_assert_eq!(self.shader.verify(), Ok(()));
        self.shader
    }

    fn instruction(&self, value: Value) -> &Instruction {
        &self.shader.instructions[value.index()]
    }

    fn share(&mut self, instruction: Instruction) -> Value {
        if let Some(&value) = self.known.get(&instruction) {
            return value;
        }
        let value = self.append(instruction.clone());
        self.known.insert(instruction, value);
        value
    }

    fn append(&mut self, instruction: Instruction) -> Value {
        let is_leaf = instruction.is_leaf();
        let value = self.allocate(instruction);
        if !is_leaf {
            self.shader.body.push(Node::Instruction(value));
        }
        value
    }

    fn allocate(&mut self, instruction: Instruction) -> Value {
        let uniform = &self.shader.uniform;
        let is_uniform = match &instruction {
            Instruction::Constant(_) | Instruction::Uniform(..) => true,
            Instruction::Op(_, operands) => operands.iter().all(|operand| uniform[operand.index()]),
            Instruction::TableLoad(_, index) => uniform[index.value.index()],
            _ => false,
        };
        self.shader.uniform.push(is_uniform);
        self.shader.instructions.push(instruction);
        Value(self.shader.instructions.len() as u32 - 1)
    }

    fn open_body(&mut self) {
        self.outer_bodies.push(std::mem::take(&mut self.shader.body));
    }

    fn close_body(&mut self) -> Vec<Node> {
        std::mem::replace(&mut self.shader.body, self.outer_bodies.pop().unwrap_or_default())
    }

    /// What a region computed cannot be shared with code after it.
    fn forget(&mut self, body: &[Node]) {
        for node in body {
            if let Node::Instruction(value) = node {
                self.known.remove(&self.shader.instructions[value.index()]);
            }
        }
    }

    /// Ends the body of an `if`. A short one costs less to run than to skip, and joins the code around it.
    /// `changes` are pairs of values before and after; the result is what each is from here on.
    fn close_if(&mut self, mask: Value, changes: &[(Value, Value)]) -> Vec<Value> {
        const WORTH_SKIPPING: usize = 20;
        let body = self.close_body();
        let cost = |node: &Node| match node {
            Node::Instruction(value) if self.shader.uniform[value.index()] => 0,
            Node::Instruction(value) if matches!(self.instruction(*value), Instruction::Op(..)) => 1,
            _ => WORTH_SKIPPING,
        };
        let is_short = self.optimises && body.iter().map(cost).sum::<usize>() < WORTH_SKIPPING + changes.len() / 2;
        if self.constant_of(mask).is_some() || is_short {
            self.shader.body.extend(body);
            return changes.iter().map(|change| change.1).collect();
        }
        self.forget(&body);
        let mut phis = Vec::new();
        let mut merge = |&(first, next): &(Value, Value)| {
            if first == next {
                return first;
            }
            phis.push(self.allocate(Instruction::Phi { first, next }));
            phis[phis.len() - 1]
        };
        let merged = changes.iter().map(&mut merge).collect();
        self.shader.body.push(Node::Region(Region { kind: RegionKind::If, mask, phis, body }));
        merged
    }

    /// Ends the body of a loop, given each phi with its value at the end of a turn.
    fn close_loop(&mut self, mask: Value, carried: &[(Value, Value)]) {
        for &(phi, last) in carried {
            if let Instruction::Phi { next, .. } = &mut self.shader.instructions[phi.index()] {
                *next = last;
            }
        }
        let body = self.close_body();
        self.forget(&body);
        let phis = carried.iter().map(|pair| pair.0).collect();
        self.shader.body.push(Node::Region(Region { kind: RegionKind::Loop, mask, phis, body }));
    }
}
