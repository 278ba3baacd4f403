//! Structured control flow. Each construct is a frame, which becomes a region only if it has to.

use rustc_hash::FxHashMap;

use super::Builder;
use super::variables::{ALIVE, Change, Variable};
use crate::Uniformity;
use crate::ir::{Exit, ExitId, Instruction, Node, Region, RegionId, RegionKind, Value};

/// An open block or loop, for [`Builder::exit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(usize);

pub(super) struct Frame {
    kind: RegionKind,
    /// The place in the body that is kept for its `Begin`, and how many values had been shared by then.
    start: usize,
    shared: usize,
    is_reachable: bool,
    exits: Vec<ExitId>,
    /// The value on entry of each outer variable that has been set since.
    pub replaced: FxHashMap<Variable, Value>,
}

/// An exit whose target is still open.
pub(super) struct OpenExit {
    label: Label,
    node: usize,
    /// The variables that it gives other values than they had when the target began.
    values: FxHashMap<Variable, Value>,
}

pub(super) struct Loop {
    frame: usize,
    first_exit: usize,
    /// Variable, phi and value on entry.
    pub carried: Vec<(Variable, Value, Value)>,
}

impl Builder {
    /// Whether it is known that nothing gets here, so that the front end may skip the code.
    pub fn is_unreachable(&self) -> bool {
        self.frames.last().is_some_and(|frame| !frame.is_reachable)
    }

    pub fn begin_if(&mut self, condition: Value) {
        let condition = self.condition(condition);
        self.push_frame(RegionKind::If { condition });
        if condition == Self::FALSE {
            self.set_reachable(false);
        }
    }

    pub fn begin_else(&mut self) {
        let RegionKind::If { condition } = self.frames[self.depth()].kind else { return };
        self.end_if();
        let otherwise = self.not(condition);
        self.begin_if(otherwise);
    }

    pub fn end_if(&mut self) {
        let Some((frame, mut changes)) = self.pop_frame() else { return };
        let RegionKind::If { condition } = frame.kind else { return };
        if condition == Self::TRUE {
            return self.dissolve(&frame, &changes);
        }
        changes.retain(|change| frame.is_reachable && change.before != change.after);
        if self.optimises && self.is_short(&frame, changes.len()) {
            self.flatten(&frame, condition);
            for Change { variable, before, after } in changes {
                let merged = self.select(condition, after, before);
                self.set(variable, merged);
            }
            return;
        }
        let id = self.close_region(&frame);
        for Change { variable, before, after } in changes {
            let phi = self.allocate(Instruction::Phi { first: before, next: after });
            self.shader.regions[id.index()].phis.push(phi);
            self.set(variable, phi);
        }
    }

    /// Whether the body of an `if` may run everywhere, and costs less to run than to skip.
    fn is_short(&self, frame: &Frame, changes: usize) -> bool {
        const WORTH_SKIPPING: usize = 20;
        let limit = WORTH_SKIPPING + changes / 2;
        let cost = |node: &Node| match *node {
            Node::Instruction(value) if self.is_fixed(value) => Some(0),
            Node::Instruction(value) => match &self.shader[value] {
                op @ Instruction::Op(..) if op.effect().is_repeatable() => Some(1),
                _ => None,
            },
            Node::Exit(_) => Some(2),
            Node::Begin(_) | Node::End(_) => None,
        };
        let mut nodes = self.body[frame.start..].iter().flatten();
        nodes.try_fold(0, |total, node| Some(total + cost(node)?).filter(|&total| total < limit)).is_some()
    }

    /// Joins the body of an `if` to the code around it.
    fn flatten(&mut self, frame: &Frame, condition: Value) {
        for node in self.body.split_off(frame.start).into_iter().flatten() {
            if let Node::Exit(id) = node {
                // Not shared: the same instruction may already be among those that are still to be put back.
                let both = match self.shader[id].condition {
                    Self::TRUE => condition,
                    own => self.append(Instruction::Op(crate::Op::And, [condition, own, condition])),
                };
                self.shader.exits[id.index()].condition = both;
                self.open_exits[id.index()].node = self.body.len();
            }
            self.body.push(Some(node));
        }
    }

    /// Code that can be left early: a function, a `switch`, a loop's body for `continue`, an unrolled loop.
    pub fn begin_block(&mut self) -> Label {
        self.push_frame(RegionKind::Block)
    }

    pub fn end_block(&mut self) {
        let (label, frame) = (Label(self.depth()), &self.frames[self.depth()]);
        if !frame.exits.is_empty() {
            self.exit(label);
        }
        let Some((frame, changes)) = self.pop_frame() else { return };
        match frame.exits[..] {
            [] => self.dissolve(&frame, &changes),
            [only] if self.shader[only].condition == Self::TRUE && self.is_last_of_its_level(only) => {
                self.body[self.open_exits[only.index()].node] = None;
                for (variable, value) in std::mem::take(&mut self.open_exits[only.index()].values) {
                    self.set(variable, value);
                }
            }
            _ => {
                let id = self.close_region(&frame);
                self.merge_exits(id, &frame.exits);
            }
        }
    }

    fn is_last_of_its_level(&self, exit: ExitId) -> bool {
        self.body[self.open_exits[exit.index()].node..].iter().flatten().all(|node| !matches!(node, Node::End(_)))
    }

    /// Repeats until it is left by [`Builder::exit`].
    pub fn begin_loop(&mut self) -> Label {
        let alive = self.get(ALIVE);
        self.begin_loop_of(alive)
    }

    pub(super) fn begin_loop_of(&mut self, alive: Value) -> Label {
        let alive = self.condition(alive);
        let label = self.push_frame(RegionKind::Loop { alive });
        self.loops.push(Loop { frame: label.0, first_exit: self.open_exits.len(), carried: Vec::new() });
        label
    }

    pub fn end_loop(&mut self) {
        let Some(Loop { first_exit, carried, .. }) = self.loops.pop() else { return };
        let repeats = !self.is_unreachable();
        let mut phis = Vec::new();
        for &(variable, phi, first) in &carried {
            let next = if repeats { self.present_value(variable) } else { phi };
            self.shader.instructions[phi.index()] = Instruction::Phi { first, next };
            self.shader.types[phi.index()] = self.shader.type_of(phi).or(self.shader.type_of(next));
            phis.push(phi);
            if next != phi {
                self.carry_to_exits(first_exit, variable, phi);
            }
        }
        let popped = self.pop_frame();
        carried.iter().for_each(|&(variable, _, first)| self.leave_loop(variable, first));
        let Some((frame, _)) = popped else { return };
        let id = self.close_region(&frame);
        self.shader.regions[id.index()].phis = phis;
        self.merge_exits(id, &frame.exits);
    }

    /// An exit that stands before a variable's first assignment in a loop still sees that of the turn before.
    fn carry_to_exits(&mut self, first_exit: usize, variable: Variable, phi: Value) {
        let home = self.home_of(variable);
        for exit in &mut self.open_exits[first_exit..] {
            if exit.label.0 > home && exit.label.0 < self.frames.len() && self.arguments < Self::MOST_ARGUMENTS {
                exit.values.entry(variable).or_insert(phi);
                self.arguments += 1;
            }
        }
    }

    /// Goes on after the end of `label`.
    pub fn exit(&mut self, label: Label) {
        self.exit_if(label, Self::TRUE);
    }

    pub fn exit_if(&mut self, label: Label, condition: Value) {
        self.exit_with(label, condition, FxHashMap::default());
    }

    /// `values` are set only if the exit is taken.
    pub(super) fn exit_with(&mut self, label: Label, condition: Value, mut values: FxHashMap<Variable, Value>) {
        let condition = self.condition(condition);
        if condition == Self::FALSE || self.is_unreachable() {
            return;
        }
        let changed: Vec<_> = self.frames[label.0..].iter().flat_map(|frame| frame.replaced.keys()).copied().collect();
        for variable in changed {
            if self.home_of(variable) < label.0 && !values.contains_key(&variable) {
                values.insert(variable, self.get(variable));
            }
        }
        self.arguments += values.len() + (self.frames.len() - label.0) / 4;
        let id = ExitId(self.open_exits.len() as u32);
        self.open_exits.push(OpenExit { label, node: self.body.len(), values });
        self.shader.exits.push(Exit { target: RegionId(0), condition, arguments: Vec::new() });
        self.frames[label.0].exits.push(id);
        self.body.push(Some(Node::Exit(id)));
        self.set_reachable(condition != Self::TRUE);
    }

    /// A discarded invocation goes on as a helper, so that its neighbours keep their derivatives, but it leaves all
    /// open loops.
    pub fn discard_if(&mut self, condition: Value) {
        let alive = self.get(ALIVE);
        let alive = self.op2(crate::Op::AndNot, condition, alive);
        self.set(ALIVE, alive);
        if let Some(outermost) = self.loops.first() {
            self.exit_if(Label(outermost.frame), condition);
        }
    }

    /// Gives a region a result for each variable on which its exits disagree.
    fn merge_exits(&mut self, id: RegionId, exits: &[ExitId]) {
        let mut given = Vec::new();
        for exit in exits {
            let open = &mut self.open_exits[exit.index()];
            open.label = Label(0);
            given.push(std::mem::take(&mut open.values));
            self.shader.exits[exit.index()].target = id;
        }
        let mut variables: Vec<_> = given.iter().flat_map(FxHashMap::keys).copied().collect();
        variables.sort_unstable();
        variables.dedup();
        for variable in variables {
            let before = self.get(variable);
            let arguments = given.iter().map(|values| values.get(&variable).copied().unwrap_or(before));
            let first = arguments.clone().next().unwrap_or(before);
            let stands_outside = first == before || self.shader[first].is_leaf();
            if stands_outside && arguments.clone().all(|argument| argument == first) {
                self.set(variable, first);
            } else if self.arguments < Self::MOST_ARGUMENTS {
                self.arguments += exits.len();
                for (exit, argument) in exits.iter().zip(arguments) {
                    self.shader.exits[exit.index()].arguments.push(argument);
                }
                let position = self.shader[id].results.len() as u32;
                let result = self.allocate(Instruction::Result { region: id, position });
                self.shader.regions[id.index()].results.push(result);
                self.set(variable, result);
            }
        }
        self.set_reachable(!exits.is_empty());
    }

    pub(super) fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    fn set_reachable(&mut self, is_reachable: bool) {
        let depth = self.depth();
        self.frames[depth].is_reachable = is_reachable;
    }

    pub(super) fn push_frame(&mut self, kind: RegionKind) -> Label {
        let (start, shared, is_reachable) = (self.body.len(), self.shared.len(), !self.is_unreachable());
        self.frames.push(Frame {
            kind,
            start,
            shared,
            is_reachable,
            exits: Vec::new(),
            replaced: FxHashMap::default(),
        });
        self.body.push(None);
        Label(self.depth())
    }

    /// Gives all variables back the values that they had on entry. `None` if nothing ever entered.
    fn pop_frame(&mut self) -> Option<(Frame, Vec<Change>)> {
        let frame = self.frames.pop()?;
        let changes = frame.replaced.iter().map(|(&variable, &before)| self.restore(variable, before)).collect();
        if self.is_unreachable() {
            self.forget_shared(frame.shared);
            self.body.truncate(frame.start);
            return None;
        }
        Some((frame, changes))
    }

    /// Joins the body of a frame that is always run to its end to the code around it.
    fn dissolve(&mut self, frame: &Frame, changes: &[Change]) {
        changes.iter().for_each(|change| self.set(change.variable, change.after));
        self.set_reachable(frame.is_reachable);
    }

    fn close_region(&mut self, frame: &Frame) -> RegionId {
        let id = RegionId(self.shader.regions.len() as u32);
        let (kind, control, exits) = (frame.kind, Uniformity::Varying, frame.exits.clone());
        self.shader.regions.push(Region { kind, control, exits, phis: Vec::new(), results: Vec::new() });
        self.forget_shared(frame.shared);
        self.body[frame.start] = Some(Node::Begin(id));
        self.body.push(Some(Node::End(id)));
        id
    }
}
