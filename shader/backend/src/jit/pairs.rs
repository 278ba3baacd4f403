//! Runs two vectors in each turn of a segment's loop, line by line together.
//!
//! A long chain of dependent operations fills the processor's scheduler before the next vector's can start. On Zen 3,
//! lighting with `pow` and `normalize` ran at under 1.5 instructions a cycle that way. A pair also shares its uniforms.

use tepui_ir::Op;

use crate::PlaneIndex;
use crate::segment::{Line, Operand, Segment};

/// Marks a plane of the second vector.
pub(super) const SECOND: PlaneIndex = 1 << 31;

/// Roughly, in cycles.
fn latency(op: Op) -> usize {
    match op {
        Op::Div | Op::Sqrt => 12,
        Op::Fma => 4,
        Op::Add | Op::Sub | Op::Mul | Op::IntMul | Op::Floor | Op::RoundEven => 3,
        Op::FloatToInt | Op::RoundToInt | Op::IntToFloat => 3,
        _ => 1,
    }
}

/// Whether the segment would wait for results, and not for room to issue: twice the values mean more spills.
pub(super) fn is_worthwhile(segment: &Segment) -> bool {
    const SHORTEST: usize = 16;
    const LINES_A_CYCLE: usize = 6;
    let mut ready = Vec::with_capacity(segment.len());
    for line in segment {
        let ready_at = |operand: &Operand| if let Operand::Line(line) = *operand { ready[line as usize] } else { 0 };
        let start = line.operands().iter().map(ready_at).max().unwrap_or(0);
        ready.push(start + if let Line::Op(op, _) = line { latency(*op) } else { 0 });
    }
    segment.len() >= SHORTEST && ready.into_iter().max().unwrap_or(0) * LINES_A_CYCLE > segment.len()
}

/// Both may be the same vector, since no line reads a plane after another has stored to it.
pub(super) fn doubled(segment: &Segment) -> Segment {
    let copy = |line: Line, second: bool| {
        let plane = |plane: PlaneIndex| if second { plane | SECOND } else { plane };
        let operand = |operand: Operand| match operand {
            Operand::Line(line) => Operand::Line(2 * line + u32::from(second)),
            Operand::Plane(index) => Operand::Plane(plane(index)),
            Operand::Uniform(..) => operand,
        };
        match line {
            Line::Op(op, operands) => Line::Op(op, operands.map(operand)),
            Line::Store(index, source) => Line::Store(plane(index), operand(source)),
        }
    };
    segment.iter().flat_map(|&line| [copy(line, false), copy(line, true)]).collect()
}
