//! From the IR to a [`Routine`]: regions become masks and jumps, indices are clamped, and 64-bit values are halved.

mod calls;
mod control;
mod loops;
mod merges;
mod values;

use rustc_hash::FxHashMap;
use tepui_ir::{Input, Instruction, Node, Op, Output, Shader, Uniformity, Value};
use tepui_sampler::OutOfMemory;

use crate::PlaneIndex;
use crate::room::{Fallible, filled, reserved};
use crate::routine::{Call, Cell, Class, Line, Position, Routine, Writes};
use crate::uniforms::{Layout, Places};

pub(crate) struct Lowered {
    pub routine: Routine,
    pub uniforms: Layout,
    pub inputs: Vec<(Input, Cell)>,
    pub outputs: Vec<(Output, Cell)>,
}

const FALSE: Cell = 0;
const TRUE: Cell = 1;

struct Lowerer<'a> {
    shader: &'a Shader,
    routine: Routine,
    uniforms: Layout,
    places: Places,
    /// The low and the high half of each value that has been lowered. A narrow value has one cell, twice.
    halves: Vec<Option<[Cell; 2]>>,
    constants: FxHashMap<u32, Cell>,
    /// Where each cell was last written.
    written: Vec<Position>,
    array_starts: Vec<PlaneIndex>,
    /// Roughly, the cycles that the lines so far take a vector.
    cost: u32,
    control: control::State,
    calls: calls::State,
}

pub(crate) fn lower(shader: &Shader) -> Fallible<Lowered> {
    let (uniforms, places) = Layout::of(shader)?;
    let mut lowerer = Lowerer {
        shader,
        routine: Routine::default(),
        uniforms,
        places,
        halves: filled(None, shader.instructions.len())?,
        constants: FxHashMap::default(),
        written: Vec::new(),
        array_starts: Vec::new(),
        cost: 0,
        control: control::State::of(shader)?,
        calls: calls::State::default(),
    };
    assert_eq!([0, u32::MAX].map(|bits| lowerer.constant(bits)), [FALSE, TRUE]);
    lowerer.pause();
    let inputs = lowerer.place_inputs();
    lowerer.place_arrays()?;
    lowerer.prepare_loops();
    for &node in &shader.body {
        lowerer.make_room(node)?;
        match node {
            Node::Instruction(value) if shader.uniformity(value) == Uniformity::Draw => {}
            Node::Instruction(value) => {
                lowerer.skip_if_idle();
                lowerer.instruction(value);
            }
            Node::Begin(region) => lowerer.begin(region),
            Node::Exit(exit) => lowerer.exit(exit),
            Node::End(region) => lowerer.end(region),
        }
    }
    let outputs = lowerer.finish();
    Ok(Lowered { routine: lowerer.routine, uniforms: lowerer.uniforms, inputs, outputs })
}

impl Lowerer<'_> {
    /// Reserves all that one node can need, so that lowering it cannot fail.
    fn make_room(&mut self, node: Node) -> Fallible {
        let values = match node {
            Node::Instruction(value) if let Instruction::EmitVertex(outputs) = &self.shader[value] => outputs.len(),
            Node::Instruction(_) => 0,
            Node::Begin(id) | Node::End(id) => self.shader[id].phis.len() + self.shader[id].results.len(),
            Node::Exit(exit) => self.shader[exit].arguments.len() + self.control.depth(),
        };
        let (most, routine) = (64 + 6 * values, &mut self.routine);
        reserved(routine.lines.try_reserve(most))?;
        reserved(routine.cells.try_reserve(most))?;
        reserved(routine.labels.try_reserve(4))?;
        reserved(routine.sites.try_reserve(4))?;
        reserved(routine.loops.try_reserve(1))?;
        reserved(self.written.try_reserve(most))
    }

    fn place_inputs(&mut self) -> Vec<(Input, Cell)> {
        let mut inputs = Vec::new();
        for (value, instruction) in self.shader.live_instructions() {
            if let Instruction::Input(input) = *instruction {
                let cell = self.new_cell(Class::Lanes, Writes::Once);
                self.halves[value.index()] = Some([cell; 2]);
                inputs.push((input, cell));
            }
        }
        inputs
    }

    fn place_arrays(&mut self) -> Fallible {
        let mut planes = filled(0, self.shader.array_lengths.len())?;
        for (_, instruction) in self.shader.live_instructions() {
            if let Instruction::ArrayLoad(array, _) = instruction {
                planes[array.0 as usize] = self.shader.array_lengths[array.0 as usize].saturating_add(1);
            }
        }
        for planes in &mut planes {
            let start = self.routine.array_planes;
            // Generated code reaches planes by 32-bit offsets.
            self.routine.array_planes = start.checked_add(*planes).filter(|&end| end < 1 << 20).ok_or(OutOfMemory)?;
            *planes = start;
        }
        self.array_starts = planes;
        if self.routine.array_planes > 0 {
            self.routine.sites[0].calls.push(Call::ClearArrays(self.routine.array_planes));
        }
        Ok(())
    }

    fn position(&self) -> Position {
        self.routine.lines.len() as Position
    }

    fn push(&mut self, line: Line) {
        if let Some(result) = line.result() {
            self.written[result as usize] = self.position();
        }
        self.cost += match line {
            Line::Op { op: Op::Div | Op::Sqrt | Op::IntDiv, .. } => 8,
            Line::TableLoad { .. } | Line::ArrayLoad { .. } | Line::ArrayStore { .. } => 4,
            _ => 1,
        };
        self.routine.lines.push(line);
    }

    fn new_cell(&mut self, class: Class, writes: Writes) -> Cell {
        self.routine.cells.push((class, writes));
        self.written.push(0);
        self.routine.cells.len() as Cell - 1
    }

    /// A cell for something that is computed from these.
    fn cell_from(&mut self, operands: &[Cell]) -> Cell {
        let varies = operands.iter().any(|&operand| self.routine.class(operand) == Class::Lanes);
        self.new_cell(if varies { Class::Lanes } else { Class::Shared }, Writes::Once)
    }

    fn constant(&mut self, bits: u32) -> Cell {
        if let Some(&cell) = self.constants.get(&bits) {
            return cell;
        }
        let word = self.uniforms.add_last_constant(bits);
        let cell = self.new_cell(Class::Word(word, Some(bits)), Writes::Once);
        self.constants.insert(bits, cell);
        cell
    }

    fn halves(&mut self, value: Value) -> [Cell; 2] {
        if let Some(halves) = self.halves[value.index()] {
            return halves;
        }
        let (word, is_wide) = (self.places.words[value.index()], self.shader.type_of(value).is_wide());
        let halves = match self.shader[value] {
            Instruction::Constant(0) => [FALSE; 2],
            Instruction::Constant(u32::MAX) => [TRUE; 2],
            Instruction::Constant(bits) => [self.new_cell(Class::Word(word, Some(bits)), Writes::Once); 2],
            _ if is_wide => [word, word + 1].map(|word| self.new_cell(Class::Word(word, None), Writes::Once)),
            _ => [self.new_cell(Class::Word(word, None), Writes::Once); 2],
        };
        self.halves[value.index()] = Some(halves);
        halves
    }

    fn cell(&mut self, value: Value) -> Cell {
        self.halves(value)[0]
    }

    fn op(&mut self, op: Op, operands: [Cell; 3]) -> Cell {
        let result = self.cell_from(&operands);
        self.push(Line::Op { op, result, operands });
        result
    }

    fn op2(&mut self, op: Op, a: Cell, b: Cell) -> Cell {
        match (op, a, b) {
            (Op::And, TRUE, other) | (Op::And, other, TRUE) => other,
            _ => self.op(op, [a, b, a]),
        }
    }

    fn with_bits(&mut self, op: Op, a: Cell, bits: u32) -> Cell {
        let constant = self.constant(bits);
        self.op2(op, a, constant)
    }
}
