//! The operations that take several instructions.

use iced_x86::Code as C;

use super::encode::Argument::{Half, Immediate, Vector};
use super::encode::{Assembler, Forms};
use super::table::{SHIFT_LEFT, SHIFT_RIGHT, SUBTRACT};
use crate::jit::machine::Register;

#[derive(Clone, Copy)]
pub(super) enum Sequence {
    Divide,
    /// With the shuffles that pick the lane ahead and the lane behind.
    Derivative([u8; 2]),
    WidenHalf,
    NarrowToHalf,
}

impl Sequence {
    pub fn temporaries(self) -> usize {
        match self {
            Self::Divide => 2,
            Self::Derivative(_) => 1,
            Self::WidenHalf | Self::NarrowToHalf => 0,
        }
    }

    pub fn emit(self, assembler: &mut Assembler, target: Register, operands: [Register; 2], temporaries: &[Register]) {
        match self {
            Self::Divide => divide(assembler, target, operands, [temporaries[0], temporaries[1]]),
            Self::Derivative(shuffles) => derivative(assembler, [target, temporaries[0]], operands[0], shuffles),
            Self::WidenHalf => widen_half(assembler, target, operands[0]),
            Self::NarrowToHalf => narrow_to_half(assembler, target, operands[0]),
        }
    }
}

/// Doubles hold every quotient of 32-bit integers closely enough to be cut off right.
fn divide(assembler: &mut Assembler, target: Register, operands: [Register; 2], temporaries: [Register; 2]) {
    const WIDEN: Forms = [C::VEX_Vcvtdq2pd_ymm_xmmm128, C::EVEX_Vcvtdq2pd_zmm_k1z_ymmm256b32_er];
    const DIVIDE: Forms = [C::VEX_Vdivpd_ymm_ymm_ymmm256, C::EVEX_Vdivpd_zmm_k1z_zmm_zmmm512b64_er];
    const NARROW: Forms = [C::VEX_Vcvttpd2dq_xmm_ymmm256, C::EVEX_Vcvttpd2dq_ymm_k1z_zmmm512b64_sae];
    const EXTRACT: Forms = [C::VEX_Vextracti128_xmmm128_ymm_imm8, C::EVEX_Vextracti64x4_ymmm256_k1z_zmm_imm8];
    const INSERT: Forms = [C::VEX_Vinserti128_ymm_ymm_xmmm128_imm8, C::EVEX_Vinserti64x4_zmm_k1z_zmm_ymmm256_imm8];
    let [first, second] = temporaries;
    for (is_upper, quotient) in [(false, target), (true, first)] {
        for (operand, wide) in operands.into_iter().zip(temporaries) {
            if is_upper {
                assembler.emit(EXTRACT, &[Half(wide), Vector(operand), Immediate(1)]);
            }
            assembler.emit(WIDEN, &[Vector(wide), Half(if is_upper { wide } else { operand })]);
        }
        assembler.emit(DIVIDE, &[Vector(first), Vector(first), Vector(second)]);
        assembler.emit(NARROW, &[Half(quotient), Vector(first)]);
    }
    assembler.emit(INSERT, &[Vector(target), Vector(target), Half(first), Immediate(1)]);
}

fn derivative(assembler: &mut Assembler, [target, other]: [Register; 2], source: Register, [ahead, behind]: [u8; 2]) {
    const SHUFFLE: Forms = [C::VEX_Vpshufd_ymm_ymmm256_imm8, C::EVEX_Vpshufd_zmm_k1z_zmmm512b32_imm8];
    assembler.emit(SHUFFLE, &[Vector(target), Vector(source), Immediate(ahead)]);
    assembler.emit(SHUFFLE, &[Vector(other), Vector(source), Immediate(behind)]);
    assembler.emit(SUBTRACT, &[Vector(target), Vector(target), Vector(other)]);
}

fn widen_half(assembler: &mut Assembler, target: Register, source: Register) {
    let whole = Vector(target);
    if assembler.is_wide {
        assembler.emit([C::EVEX_Vpmovdw_ymmm256_k1z_zmm; 2], &[Half(target), Vector(source)]);
    } else {
        assembler.emit(SHIFT_LEFT, &[whole, Vector(source), Immediate(16)]);
        assembler.emit(SHIFT_RIGHT, &[whole, whole, Immediate(16)]);
        assembler.emit([C::VEX_Vpackusdw_ymm_ymm_ymmm256; 2], &[whole; 3]);
        assembler.emit([C::VEX_Vpermq_ymm_ymmm256_imm8; 2], &[whole, whole, Immediate(0x08)]);
    }
    assembler.emit([C::VEX_Vcvtph2ps_ymm_xmmm128, C::EVEX_Vcvtph2ps_zmm_k1z_ymmm256_sae], &[whole, Half(target)]);
}

fn narrow_to_half(assembler: &mut Assembler, target: Register, source: Register) {
    let narrow = [C::VEX_Vcvtps2ph_xmmm128_ymm_imm8, C::EVEX_Vcvtps2ph_ymmm256_k1z_zmm_imm8_sae];
    assembler.emit(narrow, &[Half(target), Vector(source), Immediate(0)]);
    let spread = [C::VEX_Vpmovzxwd_ymm_xmmm128, C::EVEX_Vpmovzxwd_zmm_k1z_ymmm256];
    assembler.emit(spread, &[Vector(target), Half(target)]);
}
