//! Regions and exits. Where all lanes agree they are plain jumps; elsewhere each region has a mask of the lanes that
//! are running in it, and jumps only skip what no lane needs.
//!
//! Lines compute all lanes. Whatever outlives a stretch that may be skipped is written under a mask, so that no lane
//! of a quad with work to do can tell how wide its vector was.

use tepui_ir::{ExitId, Instruction, Node, Op, RegionId, RegionKind, Shader, Uniformity, Value};

use super::loops::Repeats;
use super::{FALSE, Lowerer, TRUE};
use crate::room::{Fallible, filled};
use crate::routine::{Cell, Class, Condition, Label, Line, Position, Writes};

/// The cost below which a stretch is run whether or not a lane needs it.
const WORTH_SKIPPING: u32 = 12;

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// Some lanes may leave it for a region further out, while others stay.
    pub is_crossed: bool,
    /// Its first exit is in its own body, and in no region within.
    exits_plainly: bool,
    pub has_loop: bool,
    depth: usize,
}

pub(super) struct Frame {
    pub region: RegionId,
    pub running: Cell,
    /// Every lane of the run is running.
    pub is_whole: bool,
    pub end: Label,
    /// Lanes have left since the last jump that tested for none.
    has_narrowed: bool,
    /// Those jumps, each with the cost up to it.
    skips: Vec<(Position, u32)>,
    pub cost_before: u32,
    /// The longest chain of loops within it.
    pub height: u8,
    pub repeats: Option<Repeats>,
}

#[derive(Default)]
pub(super) struct State {
    pub facts: Vec<Facts>,
    pub frames: Vec<Frame>,
    pub innermost_loop: Option<u32>,
    /// In a shader with loops: the lanes that are part of the run, and the turns that each has made.
    pub counters: Option<[Cell; 2]>,
}

pub(super) fn is_divergent(shader: &Shader, region: RegionId) -> bool {
    shader[region].control > Uniformity::Turn
}

impl State {
    pub fn of(shader: &Shader) -> Fallible<Self> {
        let (mut facts, mut open) = (filled(Facts::default(), shader.regions.len())?, Vec::<RegionId>::new());
        for node in &shader.body {
            match *node {
                Node::Begin(id) => {
                    facts[id.index()].has_loop = matches!(shader[id].kind, RegionKind::Loop { .. });
                    facts[id.index()].depth = open.len();
                    open.push(id);
                }
                Node::Exit(exit) => {
                    let target = shader[exit].target;
                    facts[target.index()].exits_plainly |=
                        shader[target].exits[0] == exit && open.last() == Some(&target);
                    for id in &open[facts[target.index()].depth + 1..] {
                        facts[id.index()].is_crossed |= is_divergent(shader, target);
                    }
                }
                Node::End(id) => {
                    open.pop();
                    if let Some(outer) = open.last() {
                        facts[outer.index()].has_loop |= facts[id.index()].has_loop;
                    }
                }
                Node::Instruction(_) => {}
            }
        }
        Ok(Self { facts, ..Self::default() })
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn is_whole(&self) -> bool {
        self.frames.last().is_none_or(|frame| frame.is_whole)
    }

    pub fn turns(&self) -> Option<Cell> {
        self.counters.map(|counters| counters[1])
    }
}

impl Lowerer<'_> {
    pub(super) fn running(&self) -> Cell {
        self.control.frames.last().map_or(TRUE, |frame| frame.running)
    }

    pub(super) fn begin(&mut self, id: RegionId) {
        self.skip_if_idle();
        let (region, facts) = (&self.shader[id], self.control.facts[id.index()]);
        // A kernel of its own lets a loop run as many vectors together as suits it.
        if facts.has_loop && facts.depth == 0 && !matches!(self.routine.lines.last(), Some(Line::Pause(_))) {
            self.pause();
        }
        let (outer, diverges, end) = (self.running(), is_divergent(self.shader, id), self.new_label());
        let mut frame = Frame {
            region: id,
            running: outer,
            is_whole: self.control.is_whole() && !diverges && !facts.is_crossed,
            end,
            has_narrowed: false,
            skips: Vec::new(),
            cost_before: self.cost,
            height: 0,
            repeats: None,
        };
        for &result in region.results.iter().filter(|result| self.shader.live[result.index()]) {
            self.declare(result, Writes::Often);
            if diverges && !self.first_exit_sets_all(id) {
                self.assign(result, [FALSE; 2], TRUE);
            }
        }
        match region.kind {
            RegionKind::If { condition } => {
                self.enter_phis(&region.phis, Writes::Often);
                if diverges {
                    let lanes = self.lanes_where(outer, condition);
                    frame.running = if facts.is_crossed { self.new_mask(lanes) } else { lanes };
                    self.jump(end, Condition::NoLane(frame.running));
                } else {
                    self.jump_when(end, condition, false);
                }
            }
            RegionKind::Block if diverges => frame.running = self.new_mask(outer),
            RegionKind::Block => {}
            RegionKind::Loop { .. } => self.begin_loop(&mut frame),
        }
        self.control.frames.push(frame);
    }

    pub(super) fn end(&mut self, id: RegionId) {
        let (region, depth) = (&self.shader[id], self.control.depth() - 1);
        let frame = &mut self.control.frames[depth];
        let least = if frame.repeats.is_some() { 8 * WORTH_SKIPPING } else { WORTH_SKIPPING };
        for (position, _) in frame.skips.drain(..).filter(|skip| self.cost - skip.1 < least) {
            self.routine.lines[position as usize] = Line::Nothing;
        }
        let (end, mask) = (frame.end, if is_divergent(self.shader, id) { frame.running } else { TRUE });
        match region.kind {
            RegionKind::If { .. } => {
                for &phi in &region.phis {
                    let next = self.phi_operand(phi, true);
                    self.assign(phi, next, mask);
                }
                self.place(end);
            }
            RegionKind::Block => self.place(end),
            RegionKind::Loop { alive } => self.end_loop(alive),
        }
        let height = self.control.frames.pop().map_or(0, |frame| frame.height);
        match self.control.frames.last_mut() {
            Some(outer) => outer.height = outer.height.max(height),
            None if height > 0 => self.pause(),
            None => {}
        }
    }

    pub(super) fn exit(&mut self, id: ExitId) {
        let (shader, exit) = (self.shader, &self.shader[id]);
        let (depth, is_certain) = (self.control.facts[exit.target.index()].depth, self.cell(exit.condition) == TRUE);
        let is_block_end =
            is_certain && depth + 1 == self.control.depth() && shader[exit.target].kind == RegionKind::Block;
        if is_divergent(shader, exit.target) {
            let leaving = self.lanes_where(self.running(), exit.condition);
            self.give_arguments(id, leaving);
            if !is_block_end {
                self.narrow(depth, leaving, exit.condition);
            }
            return;
        }
        let end = self.control.frames[depth].end;
        if !is_certain && shader.live_arguments(id).next().is_none() {
            return self.jump_when(end, exit.condition, true);
        }
        let stay = (!is_certain).then(|| self.new_label());
        stay.inspect(|&stay| self.jump_when(stay, exit.condition, false));
        self.give_arguments(id, TRUE);
        if !is_block_end {
            self.jump(end, Condition::Always);
        }
        stay.inspect(|&stay| self.place(stay));
    }

    /// Whether the lanes that do not take a region's first exit may be given its arguments too.
    fn first_exit_sets_all(&self, region: RegionId) -> bool {
        let is_masked_block = self.shader[region].kind == RegionKind::Block && is_divergent(self.shader, region);
        is_masked_block && self.control.facts[region.index()].exits_plainly
    }

    fn give_arguments(&mut self, id: ExitId, leaving: Cell) {
        let (shader, target) = (self.shader, self.shader[id].target);
        let first = shader[target].exits[0];
        for ((result, argument), (_, first_argument)) in shader.live_arguments(id).zip(shader.live_arguments(first)) {
            let halves = self.halves(argument);
            match self.first_exit_sets_all(target) {
                true if id == first => self.assign(result, halves, TRUE),
                true if argument == first_argument => {}
                _ => self.assign(result, halves, leaving),
            }
        }
    }

    /// Takes lanes out of every region from `depth` inwards. The innermost mask goes last, since `leaving` may be it.
    fn narrow(&mut self, depth: usize, leaving: Cell, condition: Value) {
        let (innermost, mut last) = (self.running(), TRUE);
        let (test, holds) = self.test_of(condition);
        for depth in depth..self.control.depth() {
            let frame = &mut self.control.frames[depth];
            frame.has_narrowed = true;
            let running = frame.running;
            if std::mem::replace(&mut last, running) == running {
                continue;
            }
            match (running == innermost, holds) {
                (true, true) => self.update(running, Op::AndNot, [test, running]),
                (true, false) => self.update(running, Op::And, [test, running]),
                (false, _) => self.update(running, Op::AndNot, [leaving, running]),
            }
        }
    }

    /// Jumps over the rest of a region that all lanes may have left.
    pub(super) fn skip_if_idle(&mut self) {
        let (position, cost) = (self.position(), self.cost);
        let Some(frame) = self.control.frames.last_mut().filter(|frame| frame.has_narrowed) else { return };
        if frame.skips.last().is_none_or(|last| cost - last.1 >= WORTH_SKIPPING) {
            frame.has_narrowed = false;
            frame.skips.push((position, cost));
            let (end, running) = (frame.end, frame.running);
            self.jump(end, Condition::NoLane(running));
        }
    }

    /// A cell, and whether the condition holds where that is set or where it is clear.
    fn test_of(&mut self, condition: Value) -> (Cell, bool) {
        match self.shader[condition] {
            Instruction::Op(Op::Xor, [negated, other, _]) if self.cell(other) == TRUE => (self.cell(negated), false),
            _ => (self.cell(condition), true),
        }
    }

    fn lanes_where(&mut self, running: Cell, condition: Value) -> Cell {
        let (test, holds) = self.test_of(condition);
        self.op2(if holds { Op::And } else { Op::AndNot }, test, running)
    }

    pub(super) fn new_mask(&mut self, lanes: Cell) -> Cell {
        let result = self.new_cell(Class::Lanes, Writes::Often);
        self.push(Line::Copy { result, source: lanes });
        result
    }

    pub(super) fn update(&mut self, result: Cell, op: Op, [a, b]: [Cell; 2]) {
        self.push(Line::Op { op, result, operands: [a, b, a] });
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.routine.labels.push(0);
        self.routine.labels.len() as Label - 1
    }

    pub(super) fn place(&mut self, label: Label) {
        self.routine.labels[label as usize] = self.position();
        self.push(Line::Label(label));
        self.calls.planes_left = 0;
    }

    pub(super) fn jump(&mut self, label: Label, condition: Condition) {
        self.push(Line::Jump(label, condition));
        self.calls.planes_left = 0;
    }

    /// For a condition on which all lanes agree.
    fn jump_when(&mut self, label: Label, condition: Value, wanted: bool) {
        let (test, holds) = self.test_of(condition);
        self.jump(label, if holds == wanted { Condition::AnyLane(test) } else { Condition::NoLane(test) });
    }
}
