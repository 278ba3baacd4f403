//! The words that are the same in all lanes: gathered and computed once for a draw.

use std::ops::Range;
use std::sync::Arc;

use tepui_ir::{Block, Instruction, Op, Shader, Table, Uniformity, Value};
use tepui_sampler::Memory;

use crate::room::{Fallible, filled, push, reserved};

/// The bound part of a uniform buffer.
#[derive(Clone, Debug, Default)]
pub struct BufferRange {
    pub memory: Option<Arc<Memory>>,
    pub bytes: Range<usize>,
}

/// A stage's uniform blocks. They are read when the draw is made, and never later.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resources<'a> {
    /// [`Block::DEFAULT`].
    pub default: &'a [u32],
    /// [`Block::STATE`].
    pub state: &'a [u32],
    /// [`Block::buffer`].
    pub buffers: &'a [BufferRange],
}

/// Words that are next to each other in their block.
struct Run {
    block: Block,
    start: usize,
    len: usize,
    /// A table is followed by a zero, for the indices that are out of its range.
    is_table: bool,
}

enum Derived {
    Op(Op, [u32; 3]),
    /// On the low and high halves of its operands. It gives two words.
    Wide(Op, [[u32; 2]; 3]),
    TableLoad {
        table: Range<u32>,
        index: u32,
        offset: u32,
    },
}

/// Constants, runs, derived words, and the constants that lowering adds.
#[derive(Default)]
pub(super) struct Layout {
    constants: Vec<u32>,
    runs: Vec<Run>,
    derived: Vec<Derived>,
    last_constants: Vec<u32>,
    len: usize,
}

/// Where a [`Layout`] puts each uniform value and each table.
pub(super) struct Places {
    pub words: Vec<u32>,
    pub tables: Vec<Range<u32>>,
}

impl Layout {
    /// Copying this many unused words is cheaper than starting another run.
    const BRIDGED_GAP: usize = 8;

    pub fn of(shader: &Shader) -> Fallible<(Self, Places)> {
        let mut layout = Self::default();
        let mut places =
            Places { words: filled(0, shader.instructions.len())?, tables: filled(0..0, shader.tables.len())? };
        let mut loads: Vec<(Block, usize, Value)> = Vec::new();
        let mut table_is_live = filled(false, shader.tables.len())?;
        for (value, instruction) in shader.live_instructions() {
            match *instruction {
                Instruction::Constant(bits) => places.words[value.index()] = layout.add_constants(&[bits])?.start,
                Instruction::WideConstant(bits) => {
                    places.words[value.index()] = layout.add_constants(&[bits as u32, (bits >> 32) as u32])?.start;
                }
                Instruction::Uniform(block, word) => push(&mut loads, (block, word as usize, value))?,
                Instruction::TableLoad(table, _) => table_is_live[table as usize] = true,
                Instruction::Input(_) | Instruction::Op(..) | Instruction::Phi { .. } | Instruction::Result { .. } => {}
                Instruction::ArrayLoad(..) | Instruction::ArrayStore { .. } | Instruction::Texture(_) => {}
                Instruction::Component(..) | Instruction::EmitVertex(_) | Instruction::EndPrimitive => {}
            }
        }
        let live_tables = || shader.tables.iter().enumerate().filter(|&(number, _)| table_is_live[number]);
        for (number, table) in live_tables() {
            if let Table::Constants(words) = table {
                places.tables[number] = layout.add_constants(words)?;
                layout.add_constants(&[0])?;
            }
        }
        loads.sort_unstable_by_key(|&(block, word, _)| (block.0, word));
        for (block, word, value) in loads {
            places.words[value.index()] = layout.add_word(block, word)?;
        }
        for (number, table) in live_tables() {
            if let Table::Uniforms { block, start, len } = *table {
                push(&mut layout.runs, Run { block, start: start as usize, len: len as usize, is_table: true })?;
                places.tables[number] = layout.grow(len as usize);
                layout.grow(1);
            }
        }
        layout.derive(shader, &mut places)?;
        Ok((layout, places))
    }

    fn derive(&mut self, shader: &Shader, places: &mut Places) -> Fallible {
        for (value, instruction) in
            shader.live_instructions().filter(|pair| shader.uniformity(pair.0) == Uniformity::Draw)
        {
            let word = |operand: Value| places.words[operand.index()];
            let halves = |operand: Value| [word(operand), word(operand) + u32::from(shader.type_of(operand).is_wide())];
            let (derived, words) = match *instruction {
                Instruction::Op(op, operands) if op.is_wide() || shader.type_of(value).is_wide() => {
                    (Derived::Wide(op, operands.map(halves)), 2)
                }
                Instruction::Op(op, operands) => (Derived::Op(op, operands.map(word)), 1),
                Instruction::TableLoad(table, index) => {
                    let table = places.tables[table as usize].clone();
                    (Derived::TableLoad { table, index: word(index.value), offset: index.offset }, 1)
                }
                Instruction::Constant(_) | Instruction::WideConstant(_) | Instruction::Uniform(..) => continue,
                // These are never the same throughout a draw.
                Instruction::Input(_) | Instruction::Phi { .. } | Instruction::Result { .. } => continue,
                Instruction::ArrayLoad(..) | Instruction::ArrayStore { .. } | Instruction::Texture(_) => continue,
                Instruction::Component(..) | Instruction::EmitVertex(_) | Instruction::EndPrimitive => continue,
            };
            push(&mut self.derived, derived)?;
            places.words[value.index()] = self.grow(words).start;
        }
        Ok(())
    }

    pub fn add_last_constant(&mut self, bits: u32) -> u32 {
        self.last_constants.push(bits);
        self.grow(1).start
    }

    pub fn len(&self) -> usize {
        self.len
    }

    fn grow(&mut self, words: usize) -> Range<u32> {
        self.len += words;
        (self.len - words) as u32..self.len as u32
    }

    fn add_constants(&mut self, words: &[u32]) -> Fallible<Range<u32>> {
        reserved(self.constants.try_reserve(words.len()))?;
        self.constants.extend(words);
        Ok(self.grow(words.len()))
    }

    fn add_word(&mut self, block: Block, start: usize) -> Fallible<u32> {
        let gap_after = |run: &Run| start.checked_sub(run.start + run.len).filter(|&gap| gap <= Self::BRIDGED_GAP);
        match self.runs.last_mut() {
            Some(run) if let Some(gap) = gap_after(run).filter(|_| run.block == block) => {
                run.len += gap + 1;
                self.len += gap;
            }
            _ => push(&mut self.runs, Run { block, start, len: 1, is_table: false })?,
        }
        Ok(self.grow(1).start)
    }

    /// `own` is [`Block::PIPELINE`] and [`Block::CURRENT_ATTRIBUTES`].
    pub fn append(&self, resources: &Resources, own: [&[u32]; 2], words: &mut Vec<u32>) {
        let base = words.len();
        words.reserve(self.len);
        words.extend_from_slice(&self.constants);
        for run in &self.runs {
            let end = words.len() + run.len + usize::from(run.is_table);
            let source = match run.block {
                Block::DEFAULT => resources.default,
                Block::STATE => resources.state,
                Block::PIPELINE => own[0],
                Block::CURRENT_ATTRIBUTES => own[1],
                Block(number) => {
                    let buffer = resources.buffers.get(usize::from(number - Block::buffer(0).0));
                    buffer.inspect(|buffer| buffer.append(run, words));
                    &[]
                }
            };
            words.extend_from_slice(&source[run.start.min(source.len())..(run.start + run.len).min(source.len())]);
            words.resize(end, 0);
        }
        for derived in &self.derived {
            let word = |index: u32| words[base + index as usize];
            match derived {
                Derived::Op(op, operands) => words.push(op.evaluate(operands.map(word))),
                Derived::Wide(op, operands) => {
                    let bits = op
                        .evaluate_wide(operands.map(|[low, high]| u64::from(word(high)) << 32 | u64::from(word(low))));
                    words.extend([bits as u32, (bits >> 32) as u32]);
                }
                Derived::TableLoad { table, index, offset } => {
                    words.push(word(table.start + word(*index).wrapping_add(*offset).min(table.end - table.start)));
                }
            }
        }
        words.extend_from_slice(&self.last_constants);
    }
}

impl BufferRange {
    /// As much of `run` as is bound.
    fn append(&self, run: &Run, words: &mut Vec<u32>) {
        let Some(memory) = &self.memory else { return };
        let bytes = memory.read();
        let end = self.bytes.end.min(bytes.len());
        let start = self.bytes.start.saturating_add(run.start * 4).min(end);
        words.extend(bytes[start..end].as_chunks().0.iter().take(run.len).map(|&word| u32::from_ne_bytes(word)));
    }
}
