//! Phis and results, as cells that are written more than once.

use tepui_ir::{Instruction, Op, Uniformity, Value};

use super::{FALSE, Lowerer, TRUE};
use crate::routine::{Cell, Class, Line, Writes};

impl Lowerer<'_> {
    pub(super) fn declare(&mut self, value: Value, writes: Writes) {
        let class = if self.shader.uniformity(value) <= Uniformity::Turn { Class::Shared } else { Class::Lanes };
        let low = self.new_cell(class, writes);
        let high = if self.shader.type_of(value).is_wide() { self.new_cell(class, writes) } else { low };
        self.halves[value.index()] = Some([low, high]);
    }

    pub(super) fn assign(&mut self, value: Value, sources: [Cell; 2], mask: Cell) {
        let count = 1 + usize::from(self.shader.type_of(value).is_wide());
        for (result, source) in self.halves(value).into_iter().zip(sources).take(count) {
            self.push(match mask {
                TRUE => Line::Copy { result, source },
                _ => Line::Op { op: Op::Select, result, operands: [mask, source, result] },
            });
        }
    }

    /// Its first value, or its next.
    pub(super) fn phi_operand(&mut self, phi: Value, is_next: bool) -> [Cell; 2] {
        match self.shader[phi] {
            Instruction::Phi { first, next } => self.halves(if is_next { next } else { first }),
            _ => [FALSE; 2],
        }
    }

    fn changes(&self, phi: Value) -> bool {
        !matches!(self.shader[phi], Instruction::Phi { next, .. } if next == phi)
    }

    pub(super) fn enter_phis(&mut self, phis: &[Value], writes: Writes) {
        for &phi in phis {
            let first = self.phi_operand(phi, false);
            if self.changes(phi) {
                self.declare(phi, writes);
                self.assign(phi, first, TRUE);
            } else {
                self.halves[phi.index()] = Some(first);
            }
        }
    }

    /// A loop's phis change together, so one that another takes is read before either is written.
    pub(super) fn carry_phis(&mut self, phis: &[Value]) {
        let mut carried = Vec::new();
        for &phi in phis {
            if self.changes(phi) {
                let next = self.phi_operand(phi, true).map(|source| {
                    if self.routine.writes(source) != Writes::EachTurn {
                        return source;
                    }
                    let result = self.cell_from(&[source]);
                    self.push(Line::Copy { result, source });
                    result
                });
                carried.push((phi, next));
            }
        }
        carried.into_iter().for_each(|(phi, next)| self.assign(phi, next, TRUE));
    }
}
