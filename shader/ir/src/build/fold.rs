//! Constant folding and algebraic identities. As GLSL allows, `x * 0` is 0 and `x + 0` is `x` whatever `x` holds.

use super::Builder;
use crate::Uniformity;
use crate::ir::{Instruction, Op, Value};

impl Builder {
    pub fn op1(&mut self, op: Op, a: Value) -> Value {
        self.op(op, [a; 3])
    }

    pub fn op2(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.op(op, [a, b, a])
    }

    pub(super) fn op(&mut self, op: Op, mut operands: [Value; 3]) -> Value {
        if op == Op::Select {
            operands[0] = self.condition(operands[0]);
        }
        // Constants, then uniforms, go second: there the identities look for them, and x86 can read them from memory.
        let rank = |value: Value| (self.constant_of(value).is_some(), self.is_fixed(value), value);
        if op.is_commutative() && rank(operands[0]) > rank(operands[1]) {
            operands.swap(0, 1);
        }
        let first = operands[0];
        operands[op.arity()..].fill(first);
        if let [Some(a), Some(b), Some(c)] = operands.map(|operand| self.constant_bits(operand)) {
            let (bits, ty) = (op.evaluate_wide([a, b, c]), self.shader.infer_type(&Instruction::Op(op, operands)));
            return if ty.is_wide() { self.wide_constant(bits) } else { self.constant(bits as u32) };
        }
        if !self.optimises {
            return self.append(Instruction::Op(op, operands));
        }
        self.identity(op, operands).unwrap_or_else(|| self.share(Instruction::Op(op, operands)))
    }

    fn constant_bits(&self, value: Value) -> Option<u64> {
        match *self.instruction(value) {
            Instruction::WideConstant(bits) => Some(bits),
            _ => self.constant_of(value).map(u64::from),
        }
    }

    pub(super) fn operands_of(&self, value: Value, wanted: Op) -> Option<[Value; 3]> {
        match *self.instruction(value) {
            Instruction::Op(op, operands) if op == wanted => Some(operands),
            _ => None,
        }
    }

    /// The value that `value` is the complement of.
    fn negated(&self, value: Value) -> Option<Value> {
        self.operands_of(value, Op::Xor).filter(|operands| operands[1] == Self::TRUE).map(|operands| operands[0])
    }

    fn identity(&mut self, op: Op, [a, b, c]: [Value; 3]) -> Option<Value> {
        const ZERO: Value = Builder::ZERO;
        const TRUE: Value = Builder::TRUE;
        const ONE: Value = Builder::ONE;
        Some(match (op, b) {
            (Op::Add | Op::Sub | Op::IntAdd | Op::IntSub | Op::Or | Op::Xor, ZERO) => a,
            (Op::ShiftLeft | Op::ShiftRight | Op::ShiftRightSigned, ZERO) => a,
            (Op::Mul | Op::Div, ONE) | (Op::And, TRUE) => a,
            (Op::Mul | Op::IntMul | Op::And | Op::AndNot, ZERO) | (Op::Or, TRUE) => b,
            (Op::And | Op::Or | Op::Min | Op::Max, _) if a == b => a,
            (Op::Xor | Op::AndNot | Op::IntSub, _) if a == b => ZERO,
            (Op::DerivativeX | Op::DerivativeY, _) if self.shader.uniformity(a) <= Uniformity::Primitive => ZERO,
            (Op::Fma, ZERO) => c,
            (Op::Fma, ONE) => self.op2(Op::Add, a, c),
            (Op::Fma, _) if c == ZERO => self.op2(Op::Mul, a, b),
            (Op::AndNot, _) if a == ZERO => b,
            (Op::AndNot, _) if a == TRUE => ZERO,
            (Op::AndNot, TRUE) => self.not(a),
            (Op::AndNot, _) if let Some(a) = self.negated(a) => self.and(a, b),
            (Op::And, _) if let Some(b) = self.negated(b) => self.op2(Op::AndNot, b, a),
            (Op::And, _) if let Some(a) = self.negated(a) => self.op2(Op::AndNot, a, b),
            (Op::Select, _) => return self.select_identity(a, b, c),
            (Op::IntAdd | Op::Xor | Op::IntMul, _) if let Some(bits) = self.constant_of(b) => {
                return self.integer_identity(op, a, bits);
            }
            (Op::IntDiv | Op::UintDiv, _) if let Some(bits) = self.constant_of(b) => {
                return self.quotient_by_shift(op, a, bits);
            }
            _ => return None,
        })
    }

    fn quotient_by_shift(&mut self, op: Op, dividend: Value, divisor: u32) -> Option<Value> {
        let count = (divisor.is_power_of_two() && divisor.cast_signed() > 0).then(|| divisor.ilog2())?;
        if op == Op::UintDiv {
            return Some(self.with_bits(Op::ShiftRight, dividend, count));
        }
        // A shift rounds down, and a quotient towards zero.
        let sign = self.with_bits(Op::ShiftRightSigned, dividend, 31);
        let bias = self.with_bits(Op::And, sign, divisor - 1);
        let biased = self.op2(Op::IntAdd, dividend, bias);
        Some(self.with_bits(Op::ShiftRightSigned, biased, count))
    }

    fn select_identity(&mut self, mask: Value, set: Value, clear: Value) -> Option<Value> {
        Some(match (mask, set, clear) {
            (Self::TRUE, ..) => set,
            (Self::FALSE, ..) => clear,
            _ if set == clear => set,
            (_, _, Self::ZERO) => self.and(mask, set),
            (_, Self::ZERO, _) => self.op2(Op::AndNot, mask, clear),
            (_, Self::TRUE, _) => self.or(mask, clear),
            _ if let Some(mask) = self.negated(mask) => self.select(mask, clear, set),
            _ if let Some(inner) = self.operands_of(clear, Op::Select).filter(|inner| inner[0] == mask) => {
                self.select(mask, set, inner[2])
            }
            _ if let Some(inner) = self.operands_of(set, Op::Select).filter(|inner| inner[0] == mask) => {
                self.select(mask, inner[1], clear)
            }
            _ => return None,
        })
    }

    fn integer_identity(&mut self, op: Op, value: Value, bits: u32) -> Option<Value> {
        if op == Op::IntMul && bits.is_power_of_two() {
            let count = self.constant(bits.trailing_zeros());
            return Some(self.op2(Op::ShiftLeft, value, count));
        }
        let [inner, constant, _] = self.operands_of(value, op)?;
        let combined = self.constant(op.evaluate([self.constant_of(constant)?, bits, 0]));
        Some(self.op2(op, inner, combined))
    }
}
