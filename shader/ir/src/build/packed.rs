//! Colours as four bytes in one value, with red lowest.

use tepui_sampler::{Operands, Operation};

use super::Builder;
use crate::ir::{Instruction, Op, TextureAccess, Value};

impl Builder {
    /// Adding 2^23 rounds, and leaves the byte in the low bits of the float.
    pub fn scaled_to_byte(&mut self, value: Value) -> Value {
        let (clamped, scale, no_fraction) = (self.saturate(value), self.float(255.0), self.float(8_388_608.0));
        self.fma(clamped, scale, no_fraction)
    }

    pub fn pack_color(&mut self, color: [Value; 4]) -> Value {
        (0..).step_by(8).zip(color).fold(Self::ZERO, |texel, (shift, component)| {
            let scaled = self.scaled_to_byte(component);
            let byte = if shift == 0 {
                self.with_bits(Op::And, scaled, 0xff)
            } else {
                self.with_bits(Op::ShiftLeft, scaled, shift)
            };
            self.or(texel, byte)
        })
    }

    /// If `color` is just what one lookup filtered, the same lookup packed: see [`Operands::tint`].
    pub fn packed_lookup(&mut self, color: [Value; 4], tint: Value, ignored: Value) -> Option<Value> {
        let &Instruction::Component(lookup, 0) = self.instruction(color[0]) else { return None };
        let Instruction::Texture(access) = self.instruction(lookup) else { return None };
        let is_whole =
            (0..).zip(color).all(|(index, value)| *self.instruction(value) == Instruction::Component(lookup, index));
        let filters =
            matches!(access.lookup.operation, Operation::Sample | Operation::SampleLod | Operation::SampleGradient);
        let operands = Operands { tint: Some(tint), ignored: Some(ignored), ..access.operands };
        let packed = TextureAccess { operands, ..**access };
        (is_whole && filters && !packed.lookup.integer).then(|| self.texture_with_components(packed).1[0])
    }
}
