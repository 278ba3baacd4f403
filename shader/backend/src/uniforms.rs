//! The words that are the same in all lanes: gathered and computed once for a draw.

use std::ops::Range;
use std::sync::Arc;

use tepui_ir::{Block, Instruction, Op, Shader, Table, Value};
use tepui_sampler::Memory;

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
}

enum Derived {
    Op(Op, [u32; 3]),
    TableLoad { table: Range<u32>, index: u32, offset: u32 },
}

/// Constants, then runs, then derived words.
pub(super) struct Layout {
    constants: Vec<u32>,
    runs: Vec<Run>,
    derived: Vec<Derived>,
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

    pub fn of(shader: &Shader) -> (Self, Places) {
        let mut layout = Self { constants: Vec::new(), runs: Vec::new(), derived: Vec::new(), len: 0 };
        let mut places = Places { words: vec![0; shader.instructions.len()], tables: vec![0..0; shader.tables.len()] };
        let mut loads: Vec<(Block, usize, Value)> = Vec::new();
        let mut table_is_live = vec![false; shader.tables.len()];
        for (value, instruction) in shader.live_instructions() {
            match *instruction {
                Instruction::Constant(bits) => places.words[value.index()] = layout.add_constants(&[bits]).start,
                Instruction::Uniform(block, word) => loads.push((block, word as usize, value)),
                Instruction::TableLoad(table, _) => table_is_live[table as usize] = true,
                _ => {}
            }
        }
        let live_tables = || shader.tables.iter().enumerate().filter(|&(number, _)| table_is_live[number]);
        for (number, table) in live_tables() {
            if let Table::Constants(words) = table {
                places.tables[number] = layout.add_constants(words);
            }
        }
        loads.sort_unstable_by_key(|&(block, word, _)| (block.0, word));
        for (block, word, value) in loads {
            places.words[value.index()] = layout.add_run(block, word, 1).start;
        }
        for (number, table) in live_tables() {
            if let Table::Uniforms { block, start, len } = *table {
                places.tables[number] = layout.add_run(block, start as usize, len as usize);
            }
        }
        for (value, instruction) in shader.live_instructions().filter(|(value, _)| shader.uniform[value.index()]) {
            let word = |operand: Value| places.words[operand.index()];
            layout.derived.push(match *instruction {
                Instruction::Op(op, operands) => Derived::Op(op, operands.map(word)),
                Instruction::TableLoad(table, index) => Derived::TableLoad {
                    table: places.tables[table as usize].clone(),
                    index: word(index.value),
                    offset: index.offset,
                },
                _ => continue,
            });
            places.words[value.index()] = layout.grow(1).start;
        }
        (layout, places)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    fn grow(&mut self, words: usize) -> Range<u32> {
        self.len += words;
        (self.len - words) as u32..self.len as u32
    }

    fn add_constants(&mut self, words: &[u32]) -> Range<u32> {
        self.constants.extend(words);
        self.grow(words.len())
    }

    fn add_run(&mut self, block: Block, start: usize, len: usize) -> Range<u32> {
        let gap_after = |run: &Run| start.checked_sub(run.start + run.len).filter(|&gap| gap <= Self::BRIDGED_GAP);
        match self.runs.last_mut() {
            Some(run) if let Some(gap) = gap_after(run).filter(|_| run.block == block) => {
                run.len += gap + len;
                self.len += gap;
            }
            _ => self.runs.push(Run { block, start, len }),
        }
        self.grow(len)
    }

    /// `own` is [`Block::PIPELINE`] and [`Block::CURRENT_ATTRIBUTES`].
    pub fn append(&self, resources: &Resources, own: [&[u32]; 2], words: &mut Vec<u32>) {
        let base = words.len();
        words.reserve(self.len);
        words.extend_from_slice(&self.constants);
        for run in &self.runs {
            let end = words.len() + run.len;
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
            words.push(match derived {
                Derived::Op(op, operands) => op.evaluate(operands.map(word)),
                Derived::TableLoad { table, index, offset } => {
                    let index = word(*index).wrapping_add(*offset);
                    if index < table.end - table.start { word(table.start + index) } else { 0 }
                }
            });
        }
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
