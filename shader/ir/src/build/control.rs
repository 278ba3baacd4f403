//! Variables and structured control flow, lowered to SSA and lane masks as they are emitted.
//!
//! Every construct is a frame with a mask of the lanes still running in it. An assignment is a select on the innermost
//! mask, and leaving a construct clears the leaving lanes from each frame on the way out.

use rustc_hash::FxHashSet;

use super::Builder;
use crate::ir::{Instruction, Op, Value};

/// A mutable scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(u32);

/// An open block or loop, for [`Builder::exit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(usize);

const ALIVE: Variable = Variable(0);

struct Binding {
    value: Value,
    /// The last value assigned, with the depth and serial of its frame: right for every lane still running there.
    assigned: Option<(Value, usize, u32)>,
    /// The depth of the frame that declared it.
    frame: usize,
    /// How many of the open loops either declared it or have a phi for it.
    loops: usize,
}

struct Frame {
    serial: u32,
    running: Variable,
    entry_mask: Value,
    condition: Value,
    /// Each assignment's variable and the value that it replaced.
    replaced: Vec<(Variable, Value)>,
}

struct Loop {
    frame: usize,
    /// Variable, phi and value on entry.
    carried: Vec<(Variable, Value, Value)>,
}

#[derive(Default)]
pub(super) struct State {
    bindings: Vec<Binding>,
    frames: Vec<Frame>,
    loops: Vec<Loop>,
    frames_made: u32,
}

impl Builder {
    pub(super) fn begin_root(&mut self) {
        self.declare(Self::TRUE, 0, 0);
        self.push_frame(Self::TRUE, Self::TRUE);
    }

    /// A variable that lasts until the innermost open construct ends.
    pub fn variable(&mut self, initial: Value) -> Variable {
        self.declare(initial, self.depth(), self.control.loops.len())
    }

    /// A variable that has been zero since the shader began, wherever it is declared.
    pub fn global_variable(&mut self) -> Variable {
        self.declare(Self::ZERO, 0, 0)
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        let value = self.current(variable);
        match self.control.bindings[variable.0 as usize].assigned {
            Some((assigned, depth, serial)) if self.control.frames.get(depth).is_some_and(|f| f.serial == serial) => {
                assigned
            }
            _ => value,
        }
    }

    /// Changes the variable in the running lanes.
    pub fn set(&mut self, variable: Variable, value: Value) {
        let (old, active) = (self.current(variable), self.active());
        let home = self.binding(variable).frame.min(self.depth());
        let in_same_turn = self.control.loops.last().is_none_or(|innermost| innermost.frame <= home);
        let all_readers_run = in_same_turn && self.current(self.control.frames[home].running) == active;
        let merged = if all_readers_run { value } else { self.select(active, value, old) };
        self.replace(variable, merged);
        let depth = self.depth();
        self.binding(variable).assigned = Some((value, depth, self.control.frames[depth].serial));
    }

    /// The lanes that are running.
    pub fn active(&mut self) -> Value {
        self.current(self.control.frames[self.depth()].running)
    }

    /// Whether it is known that no lane gets here, so that the front end may skip the code.
    pub fn is_unreachable(&mut self) -> bool {
        self.active() == Self::FALSE
    }

    pub fn begin_if(&mut self, condition: Value) {
        let active = self.active();
        let mask = self.and(active, condition);
        self.open_body();
        self.push_frame(mask, condition);
    }

    pub fn begin_else(&mut self) {
        let condition = self.control.frames[self.depth()].condition;
        self.end_if();
        let otherwise = self.not(condition);
        self.begin_if(otherwise);
    }

    pub fn end_if(&mut self) {
        let Some(Frame { entry_mask, mut replaced, .. }) = self.control.frames.pop() else { return };
        let (mut seen, depth) = (FxHashSet::default(), self.depth());
        replaced.retain(|&(variable, _)| self.binding(variable).frame <= depth && seen.insert(variable));
        let changes: Vec<_> = replaced.iter().map(|&(variable, old)| (old, self.binding(variable).value)).collect();
        for (&(variable, _), merged) in replaced.iter().zip(self.close_if(entry_mask, &changes)) {
            self.binding(variable).value = merged;
        }
        self.control.frames[depth].replaced.extend(replaced);
    }

    /// Code that lanes can leave early: a function, a `switch`, a loop's body for `continue`, an unrolled loop.
    pub fn begin_block(&mut self) -> Label {
        let active = self.active();
        self.push_frame(active, Self::TRUE)
    }

    pub fn end_block(&mut self) {
        let Some(Frame { mut replaced, .. }) = self.control.frames.pop() else { return };
        let depth = self.depth();
        replaced.retain(|&(variable, _)| self.binding(variable).frame <= depth);
        self.control.frames[depth].replaced.extend(replaced);
    }

    /// Repeats until every lane has left by [`Builder::exit`]. The whole body runs on each turn, so test the condition
    /// before the loop and at its end, not at its start.
    pub fn begin_loop(&mut self) -> Label {
        let active = self.active();
        let label = self.push_frame(active, Self::TRUE);
        self.open_body();
        self.control.loops.push(Loop { frame: label.0, carried: Vec::new() });
        label
    }

    pub fn end_loop(&mut self) {
        let again = self.active();
        self.control.frames.pop();
        let Some(Loop { carried, .. }) = self.control.loops.pop() else { return };
        let ends: Vec<_> = carried.iter().map(|&(variable, phi, _)| (phi, self.binding(variable).value)).collect();
        self.close_loop(again, &ends);
        let depth = self.depth();
        for ((variable, phi, entry), (_, last)) in carried.into_iter().zip(ends) {
            let binding = self.binding(variable);
            binding.loops -= 1;
            binding.value = if last == phi { entry } else { phi };
            self.control.frames[depth].replaced.push((variable, entry));
        }
    }

    /// The running lanes go on after the end of `label`.
    pub fn exit(&mut self, label: Label) {
        self.exit_if(label, Self::TRUE);
    }

    pub fn exit_if(&mut self, label: Label, condition: Value) {
        let active = self.active();
        let leaving = self.and(active, condition);
        for depth in label.0..self.control.frames.len() {
            let running = self.control.frames[depth].running;
            let before = self.current(running);
            let after = self.op2(Op::AndNot, if before == active { condition } else { leaving }, before);
            self.replace(running, after);
        }
    }

    /// Discarded lanes go on as helpers, so that their neighbours keep their derivatives, but they leave all loops.
    pub fn discard_if(&mut self, condition: Value) {
        let (active, alive) = (self.active(), self.current(ALIVE));
        let discarded = self.and(active, condition);
        let alive = self.op2(Op::AndNot, discarded, alive);
        self.replace(ALIVE, alive);
        if let Some(outermost) = self.control.loops.first() {
            self.exit_if(Label(outermost.frame), condition);
        }
    }

    pub(super) fn alive(&mut self) -> Value {
        self.current(ALIVE)
    }

    fn depth(&self) -> usize {
        self.control.frames.len() - 1
    }

    fn binding(&mut self, variable: Variable) -> &mut Binding {
        &mut self.control.bindings[variable.0 as usize]
    }

    fn declare(&mut self, value: Value, frame: usize, loops: usize) -> Variable {
        self.control.bindings.push(Binding { value, assigned: None, frame, loops });
        Variable(self.control.bindings.len() as u32 - 1)
    }

    fn push_frame(&mut self, entry_mask: Value, condition: Value) -> Label {
        let depth = self.control.frames.len();
        let running = self.declare(entry_mask, depth, self.control.loops.len());
        self.control.frames_made += 1;
        let serial = self.control.frames_made;
        self.control.frames.push(Frame { serial, running, entry_mask, condition, replaced: Vec::new() });
        Label(depth)
    }

    /// The value in all lanes. The first use inside a loop makes the loop carry the variable.
    fn current(&mut self, variable: Variable) -> Value {
        while self.binding(variable).loops < self.control.loops.len() {
            let Binding { value: entry, loops, .. } = *self.binding(variable);
            let phi = self.allocate(Instruction::Phi { first: entry, next: entry });
            self.control.loops[loops].carried.push((variable, phi, entry));
            let binding = self.binding(variable);
            (binding.value, binding.assigned, binding.loops) = (phi, None, loops + 1);
        }
        self.binding(variable).value
    }

    fn replace(&mut self, variable: Variable, value: Value) {
        let old = std::mem::replace(&mut self.binding(variable).value, value);
        let depth = self.depth();
        if self.binding(variable).frame < depth {
            self.control.frames[depth].replaced.push((variable, old));
        }
    }
}
