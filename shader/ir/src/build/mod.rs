//! How front ends write IR. Constants are folded and common subexpressions shared as they are emitted.

mod arithmetic;
mod control;
mod fold;
mod include;
mod packed;
mod transcendental;
mod variables;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

pub use control::Label;
pub use include::Linkage;
use rustc_hash::FxHashMap;
use tepui_lanes::FloatMode;
use tepui_sampler::{Lookup, Operands, Operation};

pub use variables::Variable;

use crate::Uniformity;
use crate::ir::{
    Array, Block, Index, Input, Instruction, Node, Op, Output, RegionKind, Shader, Stage, Table, TextureAccess, Type,
    Value,
};

/// A [`Value`] made inside an `if`, a block or a loop must not be used after it: carry it out in a [`Variable`].
pub struct Builder {
    shader: Shader,
    /// With a gap where a construct that is still open, or that needed no region, begins.
    body: Vec<Option<Node>>,
    known: FxHashMap<Instruction, Value>,
    /// What `known` holds besides leaves, oldest first.
    shared: Vec<Value>,
    bindings: Vec<variables::Binding>,
    frames: Vec<control::Frame>,
    loops: Vec<control::Loop>,
    open_exits: Vec<control::OpenExit>,
    /// The work that exits have caused, which may grow with the square of the source.
    arguments: usize,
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

    /// Front ends must refuse a shader whose [`Builder::size`] passes this: far beyond it, the builder loses values.
    pub const MOST_INSTRUCTIONS: usize = 1 << 20;
    const MOST_ARGUMENTS: usize = 32 * Self::MOST_INSTRUCTIONS;

    pub fn new(stage: Stage) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let shader = Shader {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            stage,
            instructions: Vec::new(),
            types: Vec::new(),
            uniformities: Vec::new(),
            regions: Vec::new(),
            exits: Vec::new(),
            body: Vec::new(),
            outputs: Vec::new(),
            array_lengths: Vec::new(),
            tables: Vec::new(),
            live: Vec::new(),
        };
        let mut builder = Self {
            shader,
            body: Vec::new(),
            known: FxHashMap::default(),
            shared: Vec::new(),
            bindings: Vec::new(),
            frames: Vec::new(),
            loops: Vec::new(),
            open_exits: Vec::new(),
            arguments: 0,
            optimises: true,
            _mode: FloatMode::standard(),
        };
        for bits in [0, u32::MAX, 1.0_f32.to_bits()] {
            builder.constant(bits);
        }
        builder.push_frame(RegionKind::Block);
        builder.variable(Self::TRUE);
        builder
    }

    /// From here on only constants are folded: no identities, no shared operations, and every branch stays one.
    pub fn stop_optimising(&mut self) {
        self.optimises = false;
    }

    /// Instructions so far, for front ends that limit inlining and unrolling. Four arguments of exits count as one.
    pub fn size(&self) -> usize {
        self.shader.instructions.len() + self.arguments / 4
    }

    pub fn constant(&mut self, bits: u32) -> Value {
        self.share(Instruction::Constant(bits))
    }

    pub fn wide_constant(&mut self, bits: u64) -> Value {
        self.share(Instruction::WideConstant(bits))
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

    /// `value` as a boolean. One that has been kept as a word must be all ones or zero.
    fn condition(&mut self, value: Value) -> Value {
        if self.shader.type_of(value) == Type::Bool { value } else { self.op2(Op::IntLess, value, Self::ZERO) }
    }

    /// Whether it can be computed once for a draw.
    fn is_fixed(&self, value: Value) -> bool {
        self.shader.uniformity(value) == Uniformity::Draw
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
        self.share(Instruction::ArrayLoad(array, self.split_index(index)))
    }

    pub fn store(&mut self, array: Array, index: Value, value: Value) {
        self.perform(Instruction::ArrayStore { array, index: self.split_index(index), value });
    }

    /// `texture` is an index into the textures that the draw gives this stage.
    pub fn texture(&mut self, texture: u32, mut lookup: Lookup, operands: Operands<Value>) -> [Value; 4] {
        if lookup.operation == Operation::Sample && self.shader.stage != Stage::Fragment {
            lookup.operation = Operation::SampleLod;
        }
        self.texture_with_components(TextureAccess { texture, lookup, operands }).1
    }

    fn texture_with_components(&mut self, access: TextureAccess) -> (Value, [Value; 4]) {
        let result = self.share(Instruction::Texture(Box::new(access)));
        (result, [0, 1, 2, 3].map(|component| self.share(Instruction::Component(result, component))))
    }

    /// Gives every slot that the shader writes anywhere, each time.
    pub fn emit_vertex(&mut self, outputs: &[(Output, Value)]) {
        self.perform(Instruction::EmitVertex(outputs.into()));
    }

    pub fn end_primitive(&mut self) {
        self.perform(Instruction::EndPrimitive);
    }

    /// Call this outside all control flow. A second value replaces the first.
    pub fn output(&mut self, output: Output, value: Value) {
        self.shader.outputs.retain(|written| written.0 != output);
        self.shader.outputs.push((output, value));
    }

    pub fn finish(mut self) -> Shader {
        let alive = self.get(variables::ALIVE);
        if alive != Self::TRUE {
            self.output(Output::Alive, alive);
        }
        self.shader.body = self.body.into_iter().flatten().collect();
        self.shader.remove_dead_code();
        self.shader.hoist_invariants();
        self.shader.analyse_uniformity();
        debug_assert_eq!(self.shader.verify(), Ok(()));
        self.shader
    }

    fn instruction(&self, value: Value) -> &Instruction {
        &self.shader.instructions[value.index()]
    }

    /// Uses an equal instruction again, if its effect allows that.
    fn share(&mut self, instruction: Instruction) -> Value {
        if !instruction.effect().is_repeatable() {
            return self.append(instruction);
        }
        if let Some(&value) = self.known.get(&instruction) {
            return value;
        }
        let value = self.append(instruction.clone());
        self.shared.extend((!instruction.is_leaf()).then_some(value));
        self.known.insert(instruction, value);
        value
    }

    /// What a region computed cannot be shared with code after it.
    fn forget_shared(&mut self, kept: usize) {
        for value in self.shared.drain(kept..) {
            self.known.remove(&self.shader[value]);
        }
    }

    /// For an instruction that is there for its effect.
    fn perform(&mut self, instruction: Instruction) {
        if !self.is_unreachable() {
            self.append(instruction);
        }
    }

    fn append(&mut self, instruction: Instruction) -> Value {
        let is_leaf = instruction.is_leaf();
        let value = self.allocate(instruction);
        if !is_leaf {
            self.body.push(Some(Node::Instruction(value)));
        }
        value
    }

    fn allocate(&mut self, instruction: Instruction) -> Value {
        self.shader.types.push(self.shader.infer_type(&instruction));
        self.shader.uniformities.push(self.shader.infer_uniformity(&instruction));
        self.shader.instructions.push(instruction);
        Value(self.shader.instructions.len() as u32 - 1)
    }
}
