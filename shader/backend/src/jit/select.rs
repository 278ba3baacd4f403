//! Chooses the instructions for one line and one member of the gang.

use tepui_ir::Op;

use super::machine::{Form, Indices, Machine, Register, Source, Truth};
use super::registers::{Registers, Slot};
use crate::routine::{Class, Line, Position};

struct Selector<'a, 'b, M> {
    registers: &'a mut Registers<'b, M>,
    result: Option<Slot>,
    /// The operands that are not needed after this instruction.
    dying: &'a [Slot],
    /// The operands that the kernel reads again before it pauses.
    recurring: &'a [Slot],
}

/// Some of a line's operands.
struct Few([Slot; 3], usize);

impl Few {
    fn of(slots: [Slot; 3], count: usize, wanted: impl Fn(usize) -> bool) -> Self {
        let mut few = Self(slots, 0);
        for index in (0..count).filter(|&index| wanted(index)) {
            few.0[few.1] = slots[index];
            few.1 += 1;
        }
        few
    }

    fn slots(&self) -> &[Slot] {
        &self.0[..self.1]
    }
}

/// `next_reads` are those of the line's operands after it.
pub(super) fn emit<M: Machine>(registers: &mut Registers<M>, line: &Line, next_reads: &[Position]) {
    let (reads, after) = (line.reads(), registers.position + 1);
    let members = line.result().map_or(registers.gang.0, |result| registers.slots(result).len() as u8);
    for member in 0..members {
        let operands = [0, 1, 2].map(|index| registers.slot(reads[index.min(reads.len() - 1)], member));
        let result = line.result().map(|result| registers.slot(result, member));
        let is_last = |index: usize| member + 1 == members || registers.varies(reads[index]);
        let is_spent = |index: usize| !registers.lives[reads[index]].reaches(after) || Some(operands[index]) == result;
        let dying = Few::of(operands, reads.len(), |index| is_last(index) && is_spent(index));
        let recurring =
            Few::of(operands, reads.len(), |index| !is_last(index) || next_reads[index] < registers.next_pause);
        if let Some(overwritten) = result.filter(|result| !operands.contains(result)) {
            registers.release(overwritten);
        }
        registers.pin(&operands);
        let mut selector = Selector { registers, result, dying: dying.slots(), recurring: recurring.slots() };
        let written = selector.line(line, operands, member);
        for &slot in dying.slots() {
            if registers.lives[slot.cell].death < after { registers.bury(slot) } else { registers.release(slot) }
        }
        match result.zip(written) {
            Some((slot, _)) if !registers.lives[slot.cell].reaches(after) => registers.bury(slot),
            Some((slot, Truth::Vector(register))) => registers.hold(register, slot, true),
            Some((slot, Truth::Flags(flags))) => registers.hold_in_flags(flags, slot),
            None => {}
        }
    }
}

impl<M: Machine> Selector<'_, '_, M> {
    fn register(&mut self, slot: Slot) -> Register {
        self.registers.register(slot)
    }

    fn source(&mut self, slot: Slot) -> Source {
        self.registers.source(slot, self.recurring.contains(&slot))
    }

    fn is_in_register(&self, slot: Slot) -> bool {
        self.registers.register_of(slot).is_some()
    }

    /// Its register, if that may be overwritten.
    fn expendable(&self, slot: Slot) -> Option<Register> {
        self.registers.register_of(slot).filter(|_| self.dying.contains(&slot))
    }

    /// A register that differs from all the operands'.
    fn own_target(&mut self) -> Register {
        self.result.and_then(|result| self.registers.granted(result, &[])).unwrap_or_else(|| self.registers.fresh())
    }

    /// A register for a result that is written after all operands have been read.
    fn target(&mut self) -> Register {
        let granted = self.result.and_then(|result| self.registers.granted(result, self.dying));
        granted
            .or_else(|| self.dying.iter().find_map(|&slot| self.expendable(slot)))
            .unwrap_or_else(|| self.registers.fresh())
    }

    /// A register with the operand's value, to be overwritten by the result.
    fn overwritable(&mut self, slot: Slot) -> Register {
        self.expendable(slot).unwrap_or_else(|| {
            let target = self.own_target();
            self.registers.fetch(target, slot);
            target
        })
    }

    fn indices(&mut self, slot: Slot, always_needs_temporary: bool) -> Indices {
        let (register, is_shared) = (self.register(slot), !self.registers.varies(slot.cell));
        let temporary = if is_shared && !always_needs_temporary { register } else { self.registers.fresh() };
        Indices { register, is_shared, temporary, scratch: self.registers.spill_start }
    }

    fn line(&mut self, line: &Line, operands: [Slot; 3], member: u8) -> Option<Truth> {
        let [a, b, c] = operands;
        Some(Truth::Vector(match *line {
            Line::Op { op, .. } => return Some(self.operation(op, operands)),
            Line::Copy { .. } => self.overwritable(a),
            Line::TableLoad { first_word, .. } => {
                let (index, target) = (self.indices(a, false), self.own_target());
                self.registers.machine.table_load(target, first_word, index);
                target
            }
            Line::ArrayLoad { first, .. } => {
                let (index, target, first) =
                    (self.indices(a, false), self.own_target(), self.registers.lanes_offset(first, member));
                self.registers.machine.array_load(target, first, index);
                target
            }
            Line::ArrayStore { first, .. } => {
                let (value, mask, index) = (self.register(b), self.register(c), self.indices(a, true));
                let first = self.registers.lanes_offset(first, member);
                self.registers.machine.array_store(first, index, value, mask);
                return None;
            }
            Line::Label(_) | Line::Head(..) | Line::Jump(..) => return None,
            Line::Refuel { .. } | Line::Pause(_) | Line::Nothing => return None,
        }))
    }

    fn operation(&mut self, op: Op, operands: [Slot; 3]) -> Truth {
        if let Some(target) = self.with_flags(op, operands) {
            return Truth::Vector(target);
        }
        let [a, b, c] = operands;
        Truth::Vector(match (self.registers.machine.form(op), self.registers.routine.class(b.cell)) {
            (Form::Unary, _) => {
                let (source, target) = (self.source(a), self.target());
                self.registers.machine.unary(op, target, source);
                target
            }
            (Form::Shift, Class::Word(_, Some(count @ 0..32))) => {
                let (source, target) = (self.register(a), self.target());
                self.registers.machine.shift(op, target, source, count as u8);
                target
            }
            (Form::Binary | Form::Shift, _) => {
                let swaps = op.is_commutative() && !self.is_in_register(a) && self.is_in_register(b);
                let (a, b) = if swaps { (b, a) } else { (a, b) };
                let (first, second, target) = (self.register(a), self.source(b), self.target());
                self.registers.machine.binary(op, target, first, second);
                target
            }
            (Form::Compare { is_reversed }, _) => {
                let (a, b) = if is_reversed { (b, a) } else { (a, b) };
                let (first, second) = (self.register(a), self.source(b));
                let target = self.registers.free_flags().map_or_else(|| Truth::Vector(self.target()), Truth::Flags);
                self.registers.machine.compare(op, target, first, second);
                return target;
            }
            (Form::Ternary, _) => self.ternary(op, operands),
            (Form::Blend, _) => {
                let (condition, clear, set, target) =
                    (self.register(a), self.register(c), self.source(b), self.target());
                self.registers.machine.blend(target, Truth::Vector(condition), set, clear);
                target
            }
            (Form::Sequence { temporaries: count }, _) => {
                let (operands, target, mut temporaries) =
                    ([self.register(a), self.register(b)], self.own_target(), [0; 2]);
                temporaries[..count].fill_with(|| self.registers.fresh());
                self.registers.machine.sequence(op, target, operands, &temporaries[..count]);
                target
            }
        })
    }

    /// The operations that can use a comparison where it is.
    fn with_flags(&mut self, op: Op, [a, b, c]: [Slot; 3]) -> Option<Register> {
        let (a, b) = if op == Op::And && self.registers.flags_of(a).is_none() { (b, a) } else { (a, b) };
        let flags = self.registers.flags_of(a).filter(|_| a != b && (a != c || op != Op::Select))?;
        let target;
        match op {
            Op::Select => {
                let (clear, set) = (self.register(c), self.source(b));
                target = self.target();
                self.registers.machine.blend(target, Truth::Flags(flags), set, clear);
            }
            Op::And => {
                let source = self.register(b);
                target = self.target();
                self.registers.machine.keep_flagged(target, flags, source);
            }
            Op::AndNot => {
                target = self.overwritable(b);
                self.registers.machine.clear_flagged(target, flags);
            }
            _ => return None,
        }
        Some(target)
    }

    /// The instruction overwrites an operand: the result's old value, or one that dies, or one that must be loaded
    /// anyway.
    fn ternary(&mut self, op: Op, operands: [Slot; 3]) -> Register {
        let last_where = |wanted: &dyn Fn(Slot) -> bool| (0..3).rfind(|&index| wanted(operands[index]));
        let overwritten = last_where(&|slot| Some(slot) == self.result)
            .or_else(|| last_where(&|slot| self.expendable(slot).is_some()))
            .or_else(|| last_where(&|slot| !self.is_in_register(slot)))
            .unwrap_or(2);
        let mut order = [overwritten, (overwritten + 1) % 3, (overwritten + 2) % 3];
        if !self.is_in_register(operands[order[1]]) {
            order.swap(1, 2);
        }
        let (second, third) = (self.register(operands[order[1]]), self.source(operands[order[2]]));
        let target = self.overwritable(operands[overwritten]);
        self.registers.machine.ternary(op, order, target, second, third);
        target
    }
}
