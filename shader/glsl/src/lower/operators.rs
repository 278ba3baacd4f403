//! Operators and conversions, component by component.

use smallvec::smallvec;
use tepui_ir::{Builder, Op, Value};

use super::{Lowerer, Values};
use crate::tree::{Binary, Unary};
use crate::types::{Scalar, Type};

/// Component `index`, where a scalar stands for all components.
pub(super) fn spread(values: &[Value], index: usize) -> Value {
    values[index.min(values.len() - 1)]
}

impl Lowerer<'_> {
    pub(super) fn convert(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        let builder = &mut self.builder;
        match (from, to) {
            (Scalar::Float, Scalar::Int) => builder.op1(Op::FloatToInt, value),
            (Scalar::Float, Scalar::Uint) => builder.float_to_uint(value),
            (Scalar::Int, Scalar::Float) => builder.op1(Op::IntToFloat, value),
            (Scalar::Uint, Scalar::Float) => builder.uint_to_float(value),
            (Scalar::Bool, Scalar::Float) => builder.and(value, Builder::ONE),
            (Scalar::Bool, Scalar::Int | Scalar::Uint) => builder.with_bits(Op::And, value, 1),
            (Scalar::Float | Scalar::Int | Scalar::Uint, Scalar::Bool) => {
                self.operate(Binary::NotEqual, from, value, Builder::ZERO)
            }
            _ => value,
        }
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: &[Value], ty: &Type) -> Values {
        let apply = |&value: &Value| match operator {
            Unary::Negate if ty.scalar() == Some(Scalar::Float) => self.builder.neg(value),
            Unary::Negate => self.builder.op2(Op::IntSub, Builder::ZERO, value),
            Unary::Not | Unary::Complement => self.builder.not(value),
        };
        operand.iter().map(apply).collect()
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        (a, left): (&[Value], &Type),
        (b, right): (&[Value], &Type),
    ) -> Values {
        if let Binary::Equal | Binary::NotEqual = operator {
            let mut all = Builder::TRUE;
            for ((&a, &b), scalar) in a.iter().zip(b).zip(left.scalars()) {
                let equal = self.operate(Binary::Equal, scalar.unwrap_or(Scalar::Int), a, b);
                all = self.builder.and(all, equal);
            }
            return smallvec![if operator == Binary::Equal { all } else { self.builder.not(all) }];
        }
        let (Some(left), Some(right)) = (left.basic(), right.basic()) else { return a.into() };
        if operator == Binary::Multiply && (left.is_matrix() || right.is_matrix()) && a.len() > 1 && b.len() > 1 {
            return self.matrix_product(a, b, right.rows.into());
        }
        (0..a.len().max(b.len())).map(|n| self.operate(operator, left.scalar, spread(a, n), spread(b, n))).collect()
    }

    pub(super) fn operate(&mut self, operator: Binary, scalar: Scalar, a: Value, b: Value) -> Value {
        let pick = |float, int, uint| match scalar {
            Scalar::Float => float,
            Scalar::Int => int,
            Scalar::Uint | Scalar::Bool => uint,
        };
        let op = match (operator, scalar) {
            (Binary::Add, Scalar::Float) => return self.builder.add(a, b),
            (Binary::Divide, Scalar::Float) => return self.builder.div(a, b),
            (Binary::Remainder, _) => return self.builder.remainder(pick(Op::Div, Op::IntDiv, Op::UintDiv), a, b),
            (Binary::Less, Scalar::Uint) => return self.builder.uint_less(a, b),
            (Binary::Greater, _) => return self.operate(Binary::Less, scalar, b, a),
            (Binary::GreaterEqual, _) => return self.operate(Binary::LessEqual, scalar, b, a),
            (Binary::LessEqual, Scalar::Float) => Op::LessEqual,
            (Binary::LessEqual | Binary::NotEqual, _) => {
                let opposite = if operator == Binary::NotEqual { Binary::Equal } else { Binary::Greater };
                let opposite = self.operate(opposite, scalar, a, b);
                return self.builder.not(opposite);
            }
            (Binary::Add, _) => Op::IntAdd,
            (Binary::Subtract, _) => pick(Op::Sub, Op::IntSub, Op::IntSub),
            (Binary::Multiply, _) => pick(Op::Mul, Op::IntMul, Op::IntMul),
            (Binary::Divide, _) => pick(Op::Div, Op::IntDiv, Op::UintDiv),
            (Binary::Less, _) => pick(Op::Less, Op::IntLess, Op::IntLess),
            (Binary::Equal, _) => pick(Op::Equal, Op::IntEqual, Op::IntEqual),
            // A count outside 0 to 31 is undefined; rotations are written for hardware that takes its low five bits.
            (Binary::ShiftLeft | Binary::ShiftRight, _) => {
                let right = pick(Op::ShiftRight, Op::ShiftRightSigned, Op::ShiftRight);
                let count = self.builder.with_bits(Op::And, b, 31);
                return self.builder.op2(if operator == Binary::ShiftLeft { Op::ShiftLeft } else { right }, a, count);
            }
            (Binary::BitAnd | Binary::And, _) => Op::And,
            (Binary::BitOr | Binary::Or, _) => Op::Or,
            (Binary::BitXor | Binary::Xor, _) => Op::Xor,
        };
        self.builder.op2(op, a, b)
    }
}
