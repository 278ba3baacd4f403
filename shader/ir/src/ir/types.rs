//! What a value holds.

use super::{Input, Instruction, Op, Shader, Value};

/// A number may be read as the other type of its size, bit for bit, and a boolean as 32 ones or zeros. Nothing may be
/// read at another size, and only a boolean can be a condition. Signedness belongs to operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    I32,
    F32,
    I64,
    F64,
    /// Four values of 32 bits, for [`Instruction::Component`] to take.
    Texel,
    Nothing,
}

impl Type {
    pub fn is_wide(self) -> bool {
        matches!(self, Self::I64 | Self::F64)
    }

    pub fn can_be_read_as(self, wanted: Self) -> bool {
        match wanted {
            Self::I32 | Self::F32 => matches!(self, Self::Bool | Self::I32 | Self::F32),
            Self::I64 | Self::F64 => self.is_wide(),
            Self::Bool | Self::Texel => self == wanted,
            Self::Nothing => false,
        }
    }

    /// The type of a value that may be either of two.
    pub(crate) fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Bool, _) | (Self::I32, Self::F32) | (Self::I64, Self::F64) => other,
            _ => self,
        }
    }
}

impl Shader {
    pub fn type_of(&self, value: Value) -> Type {
        self.types[value.index()]
    }

    /// The type that its operands give an instruction. A result's exits must be in place.
    pub(crate) fn infer_type(&self, instruction: &Instruction) -> Type {
        let either = |a: Value, b: Value| self.type_of(a).or(self.type_of(b));
        match *instruction {
            Instruction::Constant(0 | u32::MAX) | Instruction::Input(Input::FrontFacing) => Type::Bool,
            Instruction::WideConstant(_) => Type::I64,
            Instruction::Input(input) if input.is_float() => Type::F32,
            Instruction::Constant(_) | Instruction::Uniform(..) | Instruction::Input(_) => Type::I32,
            Instruction::TableLoad(..) | Instruction::ArrayLoad(..) => Type::I32,
            Instruction::Op(Op::And | Op::AndNot | Op::Or | Op::Xor, [a, b, _]) => either(a, b),
            Instruction::Op(Op::Select, [_, a, b]) | Instruction::Phi { first: a, next: b } => either(a, b),
            Instruction::Op(op, _) => op.result_type(),
            Instruction::Texture(_) => Type::Texel,
            Instruction::Component(texel, _) => match &self[texel] {
                Instruction::Texture(access) if access.gives_floats() => Type::F32,
                _ => Type::I32,
            },
            Instruction::Result { region, position } => {
                self.arguments(region, position).fold(Type::Bool, |ty, argument| ty.or(self.type_of(argument)))
            }
            Instruction::ArrayStore { .. } | Instruction::EmitVertex(_) | Instruction::EndPrimitive => Type::Nothing,
        }
    }
}

/// Among which invocations a value is the same. Each implies those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Uniformity {
    /// All of a draw, always: it can be computed once, before any of them runs.
    Draw,
    /// All of a draw that are in the same turn of each loop around it, as with a loop's counter.
    Turn,
    /// Those of one primitive, and so of one quad.
    Primitive,
    Varying,
}
