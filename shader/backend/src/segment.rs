//! Straight-line arithmetic, as the back ends get it.

use tepui_ir::Op;

use super::PlaneIndex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    /// The result of this line of the segment.
    Line(u32),
    Plane(PlaneIndex),
    /// A word of the uniforms, with its bits if it is a constant.
    Uniform(u32, Option<u32>),
}

/// No line reads a plane after another has stored to it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Line {
    Op(Op, [Operand; 3]),
    Store(PlaneIndex, Operand),
}

impl Line {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Op(op, operands) => &operands[..op.arity()],
            Self::Store(_, operand) => std::slice::from_ref(operand),
        }
    }
}

pub(super) type Segment = Vec<Line>;
