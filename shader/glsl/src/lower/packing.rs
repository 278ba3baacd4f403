//! The functions that pack a vector into one word, and back.

use tepui_ir::{Builder, Op, Value};

use super::Values;
use crate::tree::Operation;

/// The code that stands for 1.0 in a field of `bits` bits.
fn scale(bits: u32, signed: bool) -> f32 {
    ((1u32 << (bits - u32::from(signed))) - 1) as f32
}

pub(super) fn pack(builder: &mut Builder, operation: Operation, components: &[Value]) -> Value {
    let (bits, signed) = (32 / components.len() as u32, operation == Operation::PackSnorm);
    let mut word = Builder::ZERO;
    for (index, &component) in (0..).zip(components) {
        let code = if operation == Operation::PackHalf {
            builder.op1(Op::FloatToHalf, component)
        } else {
            let low = builder.float(if signed { -1.0 } else { 0.0 });
            let clamped = builder.clamp(component, low, Builder::ONE);
            let scaled = builder.with_float(Op::Mul, clamped, scale(bits, signed));
            builder.op1(Op::RoundToInt, scaled)
        };
        let field = builder.with_bits(Op::And, code, (1 << bits) - 1);
        let field = builder.with_bits(Op::ShiftLeft, field, index * bits);
        word = builder.or(word, field);
    }
    word
}

pub(super) fn unpack(builder: &mut Builder, operation: Operation, word: Value, count: u32) -> Values {
    let (bits, signed) = (32 / count, operation == Operation::UnpackSnorm);
    let component = |index: u32| {
        let at_top = builder.with_bits(Op::ShiftLeft, word, 32 - (index + 1) * bits);
        let code = builder.with_bits(if signed { Op::ShiftRightSigned } else { Op::ShiftRight }, at_top, 32 - bits);
        if operation == Operation::UnpackHalf {
            return builder.op1(Op::HalfToFloat, code);
        }
        let number = builder.op1(Op::IntToFloat, code);
        let scaled = builder.with_float(Op::Div, number, scale(bits, signed));
        if signed { builder.with_float(Op::Max, scaled, -1.0) } else { scaled }
    };
    (0..count).map(component).collect()
}
