//! Mutable scalars, which become SSA values as they are used.

use super::Builder;
use crate::ir::{Instruction, Type, Value};

/// A mutable scalar. It keeps the size of its first value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);

/// False once the fragment has been discarded.
pub(super) const ALIVE: Variable = Variable(0);

pub(super) struct Binding {
    value: Value,
    /// The depth of the frame that declared it.
    home: usize,
    /// How many of the open loops either declared it or have a phi for it.
    loops: usize,
}

/// What a frame did to an outer variable.
pub(super) struct Change {
    pub variable: Variable,
    pub before: Value,
    pub after: Value,
}

impl Builder {
    /// A variable that lasts until the innermost open construct ends.
    pub fn variable(&mut self, initial: Value) -> Variable {
        self.bindings.push(Binding { value: initial, home: self.depth(), loops: self.loops.len() });
        Variable(self.bindings.len() as u32 - 1)
    }

    /// The first use inside a loop makes the loop carry the variable.
    pub fn get(&mut self, variable: Variable) -> Value {
        while self.binding(variable).loops < self.loops.len() {
            let Binding { value: first, loops, .. } = *self.binding(variable);
            let phi = self.allocate(Instruction::Phi { first, next: first });
            // Zero is also false, and later turns may bring any number.
            self.shader.types[phi.index()] = self.shader.type_of(first).or(Type::I32);
            self.loops[loops].carried.push((variable, phi, first));
            let binding = self.binding(variable);
            (binding.value, binding.loops) = (phi, loops + 1);
        }
        self.present_value(variable)
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        let (before, depth) = (self.get(variable), self.depth());
        if self.home_of(variable) < depth && value != before {
            self.frames[depth].replaced.entry(variable).or_insert(before);
        }
        self.binding(variable).value = value;
    }

    pub(super) fn present_value(&self, variable: Variable) -> Value {
        self.bindings[variable.0 as usize].value
    }

    pub(super) fn home_of(&self, variable: Variable) -> usize {
        self.bindings[variable.0 as usize].home
    }

    pub(super) fn restore(&mut self, variable: Variable, before: Value) -> Change {
        Change { variable, before, after: std::mem::replace(&mut self.binding(variable).value, before) }
    }

    pub(super) fn leave_loop(&mut self, variable: Variable, first: Value) {
        let binding = self.binding(variable);
        (binding.value, binding.loops) = (first, binding.loops - 1);
    }

    fn binding(&mut self, variable: Variable) -> &mut Binding {
        &mut self.bindings[variable.0 as usize]
    }
}
