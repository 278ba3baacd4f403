//! The reference back end: each line runs for all the vectors that have got to it, by [`Op::evaluate`].
//!
//! Every vector takes its own jumps and every cell has a plane, so nothing here relies on a cell being shared.

use std::array::from_fn;

use tepui_ir::Op;
use tepui_lanes::{BATCH, Plane, Vectors};

use crate::PlaneIndex;
use crate::lives::Lives;
use crate::room::{Fallible, push};
use crate::routine::{Cell, Class, Condition, Line, Position, Routine};
use crate::run::Memory;

#[derive(Clone, Copy)]
enum Home {
    Word(u32),
    Plane(PlaneIndex),
}

pub(crate) struct Interpreter {
    lines: Vec<Line>,
    labels: Vec<Position>,
    homes: Vec<Home>,
    fuel: PlaneIndex,
    lanes: usize,
}

/// One stretch of a run.
struct Pass<'a> {
    interpreter: &'a Interpreter,
    memory: Memory<'a>,
    active: Vectors,
    /// The vectors that have jumped ahead, the nearest last.
    ahead: Vec<(Position, Vectors)>,
}

impl Interpreter {
    /// Takes the routine's lines.
    pub fn new(routine: &mut Routine, lives: &Lives, fuel: PlaneIndex, lanes: usize) -> Fallible<Self> {
        let mut homes = Vec::new();
        for (cell, &(class, _)) in (0..).zip(&routine.cells) {
            let home = match class {
                Class::Word(word, _) => Home::Word(word),
                Class::Shared | Class::Lanes => Home::Plane(lives.plane(cell)),
            };
            push(&mut homes, home)?;
        }
        let (lines, labels) = (std::mem::take(&mut routine.lines), std::mem::take(&mut routine.labels));
        Ok(Self { lines, labels, homes, fuel, lanes })
    }

    /// Runs each vector from a pause to the next that it meets.
    #[inline(never)]
    pub fn resume(&self, pause: Position, memory: Memory, vectors: Vectors) {
        let (mut pass, mut position) =
            (Pass { interpreter: self, memory, active: vectors, ahead: Vec::new() }, pause + 1);
        loop {
            if let Some((target, joining)) = pass.ahead.pop_if(|next| next.0 == position || pass.active.is_empty()) {
                (position, pass.active.0) = (target, pass.active.0 | joining.0);
            } else if pass.active.is_empty() {
                return;
            }
            position = pass.line(position);
        }
    }
}

impl<'a> Pass<'a> {
    #[inline(always)]
    fn source(&self, cell: Cell) -> Result<&'a Plane, u32> {
        match self.interpreter.homes[cell as usize] {
            Home::Plane(plane) => Ok(&self.memory.planes[plane as usize]),
            Home::Word(word) => Err(self.memory.uniforms[word as usize]),
        }
    }

    fn read(&self, cell: Cell, lane: usize) -> u32 {
        self.source(cell).map_or_else(|word| word, |plane| plane.lane(lane))
    }

    fn lanes_of(&self, vectors: Vectors) -> impl Iterator<Item = usize> + use<> {
        let lanes = self.interpreter.lanes;
        vectors.flat_map(move |vector| vector * lanes..(vector + 1) * lanes)
    }

    /// A bit for each quad.
    #[inline(always)]
    fn quads_of(&self, vectors: Vectors) -> Vectors {
        match self.interpreter.lanes / 4 {
            1 => vectors,
            count => Vectors(vectors.map(|vector| ((1 << count) - 1) << (vector * count)).sum()),
        }
    }

    #[inline(always)]
    fn has_lane(&self, mask: Cell, vector: usize) -> bool {
        match self.source(mask) {
            Ok(plane) => self.quads_of(Vectors(1 << vector)).any(|quad| plane.quad(quad) != [0; 4]),
            Err(word) => word != 0,
        }
    }

    fn write_lanes(&self, result: Cell, value: impl Fn(usize) -> u32) {
        if let Ok(plane) = self.source(result) {
            self.lanes_of(self.active).for_each(|lane| plane.set_lane(lane, value(lane)));
        }
    }

    /// Returns the position of the next.
    #[inline(always)]
    fn line(&mut self, position: Position) -> Position {
        let Memory { planes, uniforms, waiting } = self.memory;
        match self.interpreter.lines[position as usize] {
            Line::Op { op, result, operands } => self.operation(op, result, operands),
            Line::Copy { result, source } => self.operation(Op::Or, result, [source; 3]),
            Line::TableLoad { result, first_word, index } => {
                self.write_lanes(result, |lane| uniforms[(first_word + self.read(index, lane)) as usize]);
            }
            Line::ArrayLoad { result, first, index } => {
                self.write_lanes(result, |lane| planes[(first + self.read(index, lane)) as usize].lane(lane));
            }
            Line::ArrayStore { first, operands: [index, value, mask] } => {
                for lane in self.lanes_of(self.active).filter(|&lane| self.read(mask, lane) != 0) {
                    planes[(first + self.read(index, lane)) as usize].set_lane(lane, self.read(value, lane));
                }
            }
            Line::Jump(label, condition) => {
                return self.jump(position, self.interpreter.labels[label as usize], condition);
            }
            Line::Refuel { tank, turns } => self.active.for_each(|vector| self.set_fuel(vector, tank, |_| turns)),
            Line::Pause(site) => waiting[site as usize].update(|vectors| vectors | std::mem::take(&mut self.active).0),
            Line::Label(_) | Line::Head(..) | Line::Nothing => {}
        }
        position + 1
    }

    #[inline(always)]
    fn operation(&self, op: Op, result: Cell, operands: [Cell; 3]) {
        let (Ok(result), [a, b, c]) = (self.source(result), operands) else { return };
        let sources = [self.source(a), self.source(b), self.source(c)];
        let quads = self.quads_of(self.active);
        let read =
            |operand: usize, quad: usize| sources[operand].map_or_else(|word| [word; 4], |plane| plane.quad(quad));
        let neighbour = match op {
            Op::DerivativeX => 1,
            Op::DerivativeY => 2,
            _ => return op.evaluate_quads(quads, read, |quad, words| result.set_quad(quad, words)),
        };
        for quad in quads {
            let values = read(0, quad).map(f32::from_bits);
            result.set_quad(quad, from_fn(|lane| (values[lane | neighbour] - values[lane & !neighbour]).to_bits()));
        }
    }

    #[inline(always)]
    fn set_fuel(&self, vector: usize, tank: u8, change: impl FnOnce(u32) -> u32) {
        let plane = &self.memory.planes[self.interpreter.fuel as usize];
        let lane = (vector * self.interpreter.lanes + usize::from(tank)) % BATCH;
        plane.set_lane(lane, change(plane.lane(lane)));
    }

    #[inline(always)]
    fn jump(&mut self, position: Position, target: Position, condition: Condition) -> Position {
        let mut taken = Vectors::default();
        for vector in self.active {
            let mut holds = true;
            match condition {
                Condition::Always => {}
                Condition::NoLane(cell) => holds = !self.has_lane(cell, vector),
                Condition::AnyLane(cell) => holds = self.has_lane(cell, vector),
                Condition::Fuel(tank) => self.set_fuel(vector, tank, |fuel| {
                    holds = fuel > 1;
                    fuel.saturating_sub(1)
                }),
            }
            taken.insert_if(vector, holds);
        }
        // Whoever is further back goes first, so that the others are joined again as soon as possible.
        let mut ways = [(position + 1, self.active.without(taken)), (target, taken)];
        if target < position && !taken.is_empty() {
            ways.reverse();
        }
        let [(next, active), (later, others)] = ways;
        if !others.is_empty() {
            match self.ahead.binary_search_by(|known| later.cmp(&known.0)) {
                Ok(index) => self.ahead[index].1.0 |= others.0,
                Err(index) => self.ahead.insert(index, (later, others)),
            }
        }
        self.active = active;
        next
    }
}
