//! Loops. Each counts its turns, and stops at a checkpoint whenever its fuel is used up.

use tepui_ir::{Op, Value};

use super::control::{Frame, is_divergent};
use super::{FALSE, Lowerer, TRUE};
use crate::routine::{Call, Cell, Checkpoint, Class, Condition, Label, Line, Loop, Writes};

/// The cost that a loop runs up before it first looks whether its lanes should be regrouped.
const WORK_BEFORE_CHECKPOINT: u32 = 512;

pub(super) struct Repeats {
    head: Label,
    after: Label,
    /// Of turns not yet added to each lane's, if all lanes make the same.
    count: Option<Cell>,
}

impl Lowerer<'_> {
    pub(super) fn prepare_loops(&mut self) {
        if self.control.facts.iter().any(|facts| facts.has_loop) {
            let (present, turns) = (self.call_result(Class::Lanes, Writes::Once), self.in_plane(FALSE));
            self.routine.cells[turns as usize].1 = Writes::Often;
            self.add_call(Call::MarkPresent(present));
            self.control.counters = Some([present, turns]);
        }
    }

    pub(super) fn begin_loop(&mut self, frame: &mut Frame) {
        let (id, present) = (frame.region, self.control.counters.map_or(TRUE, |counters| counters[0]));
        let lanes =
            self.op2(Op::And, frame.running, if self.control.innermost_loop.is_none() { present } else { TRUE });
        let (head, after) = (self.new_label(), self.new_label());
        frame.running = self.new_mask(lanes);
        if !self.control.is_whole() {
            self.jump(after, Condition::NoLane(frame.running));
        }
        self.enter_phis(&self.shader[id].phis, Writes::EachTurn);
        let keeps_its_lanes = !is_divergent(self.shader, id) && !self.control.facts[id.index()].is_crossed;
        let count = keeps_its_lanes.then(|| self.new_cell(Class::Shared, Writes::Often));
        count.inspect(|&count| self.push(Line::Copy { result: count, source: FALSE }));
        // The place of the first fuel, whose amount is not known yet.
        self.push(Line::Nothing);
        let (number, position, site) =
            (self.routine.loops.len() as u32, self.position(), self.routine.sites.len() as u32);
        let within = self.control.innermost_loop.replace(number);
        self.routine.loops.push(Loop { head: position, turn_end: position, end: position, sites: site..site, within });
        self.routine.labels[head as usize] = position;
        self.push(Line::Head(head, number));
        self.calls.planes_left = 0;
        frame.repeats = Some(Repeats { head, after, count });
    }

    pub(super) fn end_loop(&mut self, alive: Value) {
        let depth = self.control.depth() - 1;
        let frame = &mut self.control.frames[depth];
        let (Some(Repeats { head, after, count }), Some(number), Some([_, turns])) =
            (frame.repeats.take(), self.control.innermost_loop, self.control.counters)
        else {
            return;
        };
        let Frame { region, running, end, height, is_whole, .. } = *frame;
        frame.height = height.saturating_add(1);
        let cost = (self.cost - frame.cost_before).max(1);
        let turns_of_work = (WORK_BEFORE_CHECKPOINT / cost).max(4);
        // Loops within each other cannot share a tank, so from the third level on each turn ends at the checkpoint.
        let (tank, first_fuel, fuel) = match (height, is_whole) {
            (0, true) => (0, 1024, 1024),
            (0, false) => (0, turns_of_work, 4 * turns_of_work),
            (1, true) => (1, 16, 16),
            _ => (height.min(2), 1, 1),
        };
        if let Some(count) = count {
            self.update(count, Op::IntSub, [count, TRUE]);
        } else {
            self.jump(end, Condition::NoLane(running));
            self.update(turns, Op::IntSub, [turns, running]);
        }
        self.carry_phis(&self.shader[region].phis);
        let turn_end = self.position();
        self.jump(head, Condition::Fuel(tank));

        self.settle_turns(count, running, turns);
        self.pause();
        let alive = Some(self.cell(alive)).filter(|&alive| alive != TRUE).map(|alive| self.in_plane(alive));
        let (is_divergent, work) =
            (is_divergent(self.shader, region), cost.saturating_mul(if height > 0 { 16 } else { fuel }));
        self.add_call(Call::Checkpoint(Checkpoint { running, turns, alive, is_divergent, work }));
        self.push(Line::Refuel { tank, turns: fuel });
        let (last_jump, sites) = (self.position(), self.routine.sites.len() as u32);
        let facts = &mut self.routine.loops[number as usize];
        (facts.turn_end, facts.end, facts.sites.end) = (turn_end, last_jump, sites);
        self.routine.lines[facts.head as usize - 1] = Line::Refuel { tank, turns: first_fuel };
        self.control.innermost_loop = facts.within;
        self.jump(head, Condition::AnyLane(running));
        self.place(end);
        self.settle_turns(count, running, turns);
        self.place(after);
    }

    fn settle_turns(&mut self, count: Option<Cell>, running: Cell, turns: Cell) {
        let Some(count) = count else { return };
        let made = self.op2(Op::And, running, count);
        self.update(turns, Op::IntAdd, [turns, made]);
        self.push(Line::Copy { result: count, source: FALSE });
    }
}
