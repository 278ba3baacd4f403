//! The instruction for each operation.

use iced_x86::Code as C;
use tepui_ir::Op;

use super::encode::Forms;
use super::sequences::Sequence;

pub(super) enum Encoding {
    Unary(Forms, Option<u8>),
    Binary(Forms),
    /// With the form for a constant count.
    Shift(Forms, Forms),
    Compare {
        forms: Forms,
        predicate: Option<u8>,
        reversed: bool,
    },
    Fma,
    Select,
    Sequence(Sequence),
}

pub(super) fn encoding(op: Op) -> Encoding {
    use Encoding::{Binary, Compare, Shift, Unary};
    const NONE: Encoding = Binary([C::INVALID; 2]);
    const ROUND: Forms = [C::VEX_Vroundps_ymm_ymmm256_imm8, C::EVEX_Vrndscaleps_zmm_k1z_zmmm512b32_imm8_sae];
    const COMPARE: Forms = [C::VEX_Vcmpps_ymm_ymm_ymmm256_imm8, C::EVEX_Vcmpps_kr_k1_zmm_zmmm512b32_imm8_sae];
    const GREATER: Forms = [C::VEX_Vpcmpgtd_ymm_ymm_ymmm256, C::EVEX_Vpcmpgtd_kr_k1_zmm_zmmm512b32];
    const EQUAL: Forms = [C::VEX_Vpcmpeqd_ymm_ymm_ymmm256, C::EVEX_Vpcmpeqd_kr_k1_zmm_zmmm512b32];
    match op {
        Op::Add => Binary([C::VEX_Vaddps_ymm_ymm_ymmm256, C::EVEX_Vaddps_zmm_k1z_zmm_zmmm512b32_er]),
        Op::Sub => Binary(SUBTRACT),
        Op::Mul => Binary([C::VEX_Vmulps_ymm_ymm_ymmm256, C::EVEX_Vmulps_zmm_k1z_zmm_zmmm512b32_er]),
        Op::Div => Binary([C::VEX_Vdivps_ymm_ymm_ymmm256, C::EVEX_Vdivps_zmm_k1z_zmm_zmmm512b32_er]),
        Op::Min => Binary([C::VEX_Vminps_ymm_ymm_ymmm256, C::EVEX_Vminps_zmm_k1z_zmm_zmmm512b32_sae]),
        Op::Max => Binary([C::VEX_Vmaxps_ymm_ymm_ymmm256, C::EVEX_Vmaxps_zmm_k1z_zmm_zmmm512b32_sae]),
        Op::IntAdd => Binary([C::VEX_Vpaddd_ymm_ymm_ymmm256, C::EVEX_Vpaddd_zmm_k1z_zmm_zmmm512b32]),
        Op::IntSub => Binary([C::VEX_Vpsubd_ymm_ymm_ymmm256, C::EVEX_Vpsubd_zmm_k1z_zmm_zmmm512b32]),
        Op::IntMul => Binary([C::VEX_Vpmulld_ymm_ymm_ymmm256, C::EVEX_Vpmulld_zmm_k1z_zmm_zmmm512b32]),
        Op::IntMin => Binary([C::VEX_Vpminsd_ymm_ymm_ymmm256, C::EVEX_Vpminsd_zmm_k1z_zmm_zmmm512b32]),
        Op::IntMax => Binary([C::VEX_Vpmaxsd_ymm_ymm_ymmm256, C::EVEX_Vpmaxsd_zmm_k1z_zmm_zmmm512b32]),
        Op::UintMin => Binary([C::VEX_Vpminud_ymm_ymm_ymmm256, C::EVEX_Vpminud_zmm_k1z_zmm_zmmm512b32]),
        Op::UintMax => Binary([C::VEX_Vpmaxud_ymm_ymm_ymmm256, C::EVEX_Vpmaxud_zmm_k1z_zmm_zmmm512b32]),
        Op::And => Binary([C::VEX_Vpand_ymm_ymm_ymmm256, C::EVEX_Vpandd_zmm_k1z_zmm_zmmm512b32]),
        Op::AndNot => Binary([C::VEX_Vpandn_ymm_ymm_ymmm256, C::EVEX_Vpandnd_zmm_k1z_zmm_zmmm512b32]),
        Op::Or => Binary([C::VEX_Vpor_ymm_ymm_ymmm256, C::EVEX_Vpord_zmm_k1z_zmm_zmmm512b32]),
        Op::Xor => Binary(XOR),
        Op::Sqrt => Unary([C::VEX_Vsqrtps_ymm_ymmm256, C::EVEX_Vsqrtps_zmm_k1z_zmmm512b32_er], None),
        Op::FloatToInt => Unary([C::VEX_Vcvttps2dq_ymm_ymmm256, C::EVEX_Vcvttps2dq_zmm_k1z_zmmm512b32_sae], None),
        Op::RoundToInt => Unary([C::VEX_Vcvtps2dq_ymm_ymmm256, C::EVEX_Vcvtps2dq_zmm_k1z_zmmm512b32_er], None),
        Op::IntToFloat => Unary([C::VEX_Vcvtdq2ps_ymm_ymmm256, C::EVEX_Vcvtdq2ps_zmm_k1z_zmmm512b32_er], None),
        Op::ShiftLeft => Shift([C::VEX_Vpsllvd_ymm_ymm_ymmm256, C::EVEX_Vpsllvd_zmm_k1z_zmm_zmmm512b32], SHIFT_LEFT),
        Op::ShiftRight => Shift([C::VEX_Vpsrlvd_ymm_ymm_ymmm256, C::EVEX_Vpsrlvd_zmm_k1z_zmm_zmmm512b32], SHIFT_RIGHT),
        Op::ShiftRightSigned => {
            Shift([C::VEX_Vpsravd_ymm_ymm_ymmm256, C::EVEX_Vpsravd_zmm_k1z_zmm_zmmm512b32], SHIFT_RIGHT_SIGNED)
        }
        Op::Floor => Unary(ROUND, Some(9)),
        Op::RoundEven => Unary(ROUND, Some(8)),
        Op::Less => Compare { forms: COMPARE, predicate: Some(0x11), reversed: false },
        Op::LessEqual => Compare { forms: COMPARE, predicate: Some(0x12), reversed: false },
        Op::Equal => Compare { forms: COMPARE, predicate: Some(0), reversed: false },
        Op::IntLess => Compare { forms: GREATER, predicate: None, reversed: true },
        Op::IntEqual => Compare { forms: EQUAL, predicate: None, reversed: false },
        Op::Fma => Encoding::Fma,
        Op::Select => Encoding::Select,
        Op::DerivativeX => Encoding::Sequence(Sequence::Derivative([0xf5, 0xa0])),
        Op::DerivativeY => Encoding::Sequence(Sequence::Derivative([0xee, 0x44])),
        Op::HalfToFloat => Encoding::Sequence(Sequence::WidenHalf),
        Op::FloatToHalf => Encoding::Sequence(Sequence::NarrowToHalf),
        Op::IntDiv => Encoding::Sequence(Sequence::Divide),
        // Lowering leaves none of these in a line.
        Op::UintDiv | Op::Join | Op::LowHalf | Op::HighHalf => NONE,
        Op::LongAdd | Op::LongSub | Op::LongMul | Op::LongLess | Op::LongEqual => NONE,
        Op::DoubleAdd | Op::DoubleSub | Op::DoubleMul | Op::DoubleDiv | Op::DoubleSqrt => NONE,
        Op::DoubleLess | Op::DoubleLessEqual | Op::DoubleEqual => NONE,
        Op::FloatToDouble | Op::DoubleToFloat | Op::IntToDouble | Op::DoubleToInt => NONE,
    }
}

pub(super) const SUBTRACT: Forms = [C::VEX_Vsubps_ymm_ymm_ymmm256, C::EVEX_Vsubps_zmm_k1z_zmm_zmmm512b32_er];
pub(super) const SHIFT_LEFT: Forms = [C::VEX_Vpslld_ymm_ymm_imm8, C::EVEX_Vpslld_zmm_k1z_zmmm512b32_imm8];
pub(super) const SHIFT_RIGHT: Forms = [C::VEX_Vpsrld_ymm_ymm_imm8, C::EVEX_Vpsrld_zmm_k1z_zmmm512b32_imm8];
pub(super) const SHIFT_RIGHT_SIGNED: Forms = [C::VEX_Vpsrad_ymm_ymm_imm8, C::EVEX_Vpsrad_zmm_k1z_zmmm512b32_imm8];

pub(super) const XOR: Forms = [C::VEX_Vpxor_ymm_ymm_ymmm256, C::EVEX_Vpxord_zmm_k1z_zmm_zmmm512b32];
