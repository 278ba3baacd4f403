//! Instructions that become lines.

use tepui_ir::{Index, Instruction, Op, Value};

use super::{FALSE, Lowerer};
use crate::routine::{Cell, Class, Line, Writes};

impl Lowerer<'_> {
    pub(super) fn instruction(&mut self, value: Value) {
        let shader = self.shader;
        let halves = match shader[value] {
            Instruction::Op(op, operands) => {
                let operands = operands.map(|operand| self.halves(operand));
                self.operation(op, operands, shader.type_of(value).is_wide())
            }
            Instruction::TableLoad(table, index) => {
                let words = self.places.tables[table as usize].clone();
                let index = self.clamped(index, words.len() as u32);
                let result = self.cell_from(&[index]);
                self.push(Line::TableLoad { result, first_word: words.start, index });
                [result; 2]
            }
            Instruction::ArrayLoad(array, index) => {
                let index = self.clamped(index, shader.array_lengths[array.0 as usize]);
                let result = self.new_cell(Class::Lanes, Writes::Once);
                self.push(Line::ArrayLoad { result, first: self.array_starts[array.0 as usize], index });
                [result; 2]
            }
            Instruction::ArrayStore { array, index, value } => {
                let len = shader.array_lengths[array.0 as usize];
                let (index, value) = (self.clamped(index, len), self.cell(value));
                let is_inside = self.with_bits(Op::IntLess, index, len);
                let mask = self.op2(Op::And, self.running(), is_inside);
                let first = self.array_starts[array.0 as usize];
                return self.push(Line::ArrayStore { first, operands: [index, value, mask] });
            }
            Instruction::Texture(ref access) => return self.texture(value, access),
            Instruction::EmitVertex(ref outputs) => return self.emit_vertex(outputs),
            Instruction::EndPrimitive => return self.end_primitive(),
            Instruction::Constant(_) | Instruction::WideConstant(_) | Instruction::Uniform(..) => return,
            Instruction::Input(_) | Instruction::Component(..) => return,
            Instruction::Phi { .. } | Instruction::Result { .. } => return,
        };
        self.halves[value.index()] = Some(halves);
    }

    fn operation(&mut self, op: Op, operands: [[Cell; 2]; 3], is_wide: bool) -> [Cell; 2] {
        let [a, b, c] = operands;
        match op {
            Op::Join => [a[0], b[0]],
            Op::LowHalf => [a[0]; 2],
            Op::HighHalf => [a[1]; 2],
            Op::Select if is_wide => [0, 1].map(|half| self.op(op, [a[0], b[half], c[half]])),
            Op::IntDiv => {
                let quotient = self.op2(op, a[0], b[0]);
                [self.zero_if_zero(b[0], quotient); 2]
            }
            Op::UintDiv => [self.unsigned_quotient(a[0], b[0]); 2],
            _ if op.is_wide() => self.wide(op, operands),
            _ => [self.op(op, [a[0], b[0], c[0]]); 2],
        }
    }

    /// An index that is out of range becomes `len`, where every table and array has a zero.
    fn clamped(&mut self, index: Index, len: u32) -> Cell {
        let mut cell = self.cell(index.value);
        if index.offset != 0 {
            cell = self.with_bits(Op::IntAdd, cell, index.offset);
        }
        self.with_bits(Op::UintMin, cell, len)
    }

    /// A line of [`Op::IntDiv`] may give anything for a divisor of zero.
    fn zero_if_zero(&mut self, divisor: Cell, quotient: Cell) -> Cell {
        let is_zero = self.op2(Op::IntEqual, divisor, FALSE);
        self.op2(Op::AndNot, is_zero, quotient)
    }

    /// Half the dividend is never negative, and doubling its quotient gives at most one too few.
    fn unsigned_quotient(&mut self, dividend: Cell, divisor: Cell) -> Cell {
        let half = self.with_bits(Op::ShiftRight, dividend, 1);
        let (quotient, is_huge) = (self.op2(Op::IntDiv, half, divisor), self.op2(Op::IntLess, divisor, FALSE));
        let quotient = self.op2(Op::AndNot, is_huge, quotient);
        let estimate = self.op2(Op::IntAdd, quotient, quotient);
        let multiple = self.op2(Op::IntMul, estimate, divisor);
        let rest = self.op2(Op::IntSub, dividend, multiple);
        let lesser = self.op2(Op::UintMin, rest, divisor);
        let fits_again = self.op2(Op::IntEqual, lesser, divisor);
        let quotient = self.op2(Op::IntSub, estimate, fits_again);
        self.zero_if_zero(divisor, quotient)
    }
}
