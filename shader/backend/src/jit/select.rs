//! Chooses the instructions for each operation.

use iced_x86::Code as C;
use tepui_ir::Op;

use super::assembler::Argument::{Flags, HalfVector, Immediate, Vector};
use super::assembler::{Assembler, Encoded, Forms};
use super::registers::Registers;
use crate::segment::{Line, Operand, Segment};

/// Emits one turn of the segment's loop, and returns how many bytes of spills it needs.
pub(super) fn emit(assembler: &mut Assembler, segment: &Segment, plane_count: usize) -> Encoded<usize> {
    let mut selector =
        Selector { registers: Registers::new(assembler, segment, plane_count), segment, flags: [None; 8] };
    for (position, line) in segment.iter().enumerate() {
        selector.registers.begin_line(position, line);
        let result = match *line {
            Line::Op(op, operands) => selector.operation(op, operands, Operand::Line(position as u32))?,
            Line::Store(plane, source) => {
                let register = selector.registers.register(source)?;
                selector.registers.assembler.store(Registers::plane(plane), register)?;
                None
            }
        };
        selector.registers.end_line(line, result);
    }
    Ok(selector.registers.spill_bytes)
}

enum Shape {
    Unary(Forms, Option<u8>),
    Binary(Forms),
    /// With the form for a constant count.
    Shift(Forms, Forms),
    Compare {
        forms: Forms,
        predicate: Option<u8>,
        reversed: bool,
    },
    Special,
}

fn shape(op: Op) -> Shape {
    use Shape::{Binary, Compare, Shift, Unary};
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
        Op::Xor => Binary([C::VEX_Vpxor_ymm_ymm_ymmm256, C::EVEX_Vpxord_zmm_k1z_zmm_zmmm512b32]),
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
        Op::Fma | Op::Select | Op::DerivativeX | Op::DerivativeY | Op::HalfToFloat | Op::FloatToHalf => Shape::Special,
        // These are steps, and never reach a segment.
        Op::IntDiv | Op::UintDiv => Binary([C::INVALID; 2]),
    }
}

const SUBTRACT: Forms = [C::VEX_Vsubps_ymm_ymm_ymmm256, C::EVEX_Vsubps_zmm_k1z_zmm_zmmm512b32_er];
const SHIFT_LEFT: Forms = [C::VEX_Vpslld_ymm_ymm_imm8, C::EVEX_Vpslld_zmm_k1z_zmmm512b32_imm8];
const SHIFT_RIGHT: Forms = [C::VEX_Vpsrld_ymm_ymm_imm8, C::EVEX_Vpsrld_zmm_k1z_zmmm512b32_imm8];
const SHIFT_RIGHT_SIGNED: Forms = [C::VEX_Vpsrad_ymm_ymm_imm8, C::EVEX_Vpsrad_zmm_k1z_zmmm512b32_imm8];

struct Selector<'a> {
    registers: Registers<'a>,
    segment: &'a Segment,
    /// The comparisons that live in AVX-512 mask registers alone. The first register is for passing through.
    flags: [Option<Operand>; 8],
}

impl Selector<'_> {
    /// Returns the vector register with the result.
    fn operation(&mut self, op: Op, operands: [Operand; 3], result: Operand) -> Encoded<Option<u8>> {
        let [a, b, _] = operands;
        let registers = &mut self.registers;
        let target = match (shape(op), b) {
            (Shape::Unary(forms, immediate), _) => {
                let (source, target) = (registers.register_or_memory(a)?, registers.result(&[a])?);
                let arguments = [Vector(target), source, Immediate(immediate.unwrap_or(0))];
                registers.assembler.emit(forms, &arguments[..2 + usize::from(immediate.is_some())])?;
                target
            }
            (Shape::Shift(_, by_constant), Operand::Uniform(_, Some(count @ 0..32))) => {
                let (source, target) = (registers.register(a)?, registers.result(&[a])?);
                registers.assembler.emit(by_constant, &[Vector(target), Vector(source), Immediate(count as u8)])?;
                target
            }
            (Shape::Binary(forms) | Shape::Shift(forms, _), _) => {
                let swap = op.is_commutative() && !registers.is_in_register(a) && registers.is_in_register(b);
                let (a, b) = if swap { (b, a) } else { (a, b) };
                let (first, second) = (registers.register(a)?, registers.register_or_memory(b)?);
                let target = registers.result(&[a, b])?;
                registers.assembler.emit(forms, &[Vector(target), Vector(first), second])?;
                target
            }
            (Shape::Compare { forms, predicate, reversed }, _) => {
                return self.compare(forms, predicate, if reversed { [b, a] } else { [a, b] }, result);
            }
            (Shape::Special, _) => match op {
                Op::Fma => self.fma(operands)?,
                Op::Select => self.select(operands)?,
                Op::DerivativeX => self.derivative(a, [0xf5, 0xa0])?,
                Op::DerivativeY => self.derivative(a, [0xee, 0x44])?,
                Op::HalfToFloat => self.widen_half(a)?,
                _ => self.narrow_to_half(a)?,
            },
        };
        Ok(Some(target))
    }

    fn compare(
        &mut self,
        forms: Forms,
        predicate: Option<u8>,
        [a, b]: [Operand; 2],
        result: Operand,
    ) -> Encoded<Option<u8>> {
        let (first, second) = (self.registers.register(a)?, self.registers.register_or_memory(b)?);
        let kept_in = self.flags_register_for(result);
        let target = if kept_in.is_none() { Some(self.registers.result(&[a, b])?) } else { None };
        let assembler = &mut *self.registers.assembler;
        let written = if assembler.is_wide { Flags(kept_in.unwrap_or(0)) } else { Vector(target.unwrap_or(0)) };
        let arguments = [written, Vector(first), second, Immediate(predicate.unwrap_or(0))];
        assembler.emit(forms, &arguments[..3 + usize::from(predicate.is_some())])?;
        if let Some(target) = target.filter(|_| assembler.is_wide) {
            assembler.emit([C::INVALID, C::EVEX_Vpmovm2d_zmm_kr], &[Vector(target), Flags(0)])?;
        }
        Ok(target)
    }

    /// A comparison that only selects need never become a vector.
    fn flags_register_for(&mut self, comparison: Operand) -> Option<u8> {
        let only_selects = self.registers.uses(comparison).iter().all(|&line| match self.segment[line as usize] {
            Line::Op(Op::Select, [_, set, clear]) => set != comparison && clear != comparison,
            _ => false,
        });
        let is_free = |&register: &usize| self.flags[register].is_none_or(|held| self.registers.uses(held).is_empty());
        let register = (1..8).find(is_free).filter(|_| only_selects && self.registers.assembler.is_wide)?;
        self.flags[register] = Some(comparison);
        Some(register as u8)
    }

    /// Which operand a three-operand instruction overwrites: one that dies, else one that must be loaded anyway.
    fn to_overwrite(&self, operands: [Operand; 3]) -> usize {
        let registers = &self.registers;
        let dying = (0..3).rfind(|&index| registers.is_expendable(operands[index]));
        dying.or_else(|| (0..3).rfind(|&index| !registers.is_in_register(operands[index]))).unwrap_or(2)
    }

    /// The indices of the overwritten operand, of the one in a register, and of the one that may be in memory.
    fn arrange(&self, operands: [Operand; 3]) -> [usize; 3] {
        let overwritten = self.to_overwrite(operands);
        let (second, third) = ((overwritten + 1) % 3, (overwritten + 2) % 3);
        if self.registers.is_in_register(operands[second]) {
            [overwritten, second, third]
        } else {
            [overwritten, third, second]
        }
    }

    fn ternary(
        &mut self,
        forms: Forms,
        operands: [Operand; 3],
        order: [usize; 3],
        immediate: Option<u8>,
    ) -> Encoded<u8> {
        let registers = &mut self.registers;
        let (second, third) =
            (registers.register(operands[order[1]])?, registers.register_or_memory(operands[order[2]])?);
        let target = registers.overwritable(operands[order[0]])?;
        let arguments = [Vector(target), Vector(second), third, Immediate(immediate.unwrap_or(0))];
        registers.assembler.emit(forms, &arguments[..3 + usize::from(immediate.is_some())])?;
        Ok(target)
    }

    fn fma(&mut self, operands: [Operand; 3]) -> Encoded<u8> {
        let order = self.arrange(operands);
        let forms = match order {
            [2, ..] => [C::VEX_Vfmadd231ps_ymm_ymm_ymmm256, C::EVEX_Vfmadd231ps_zmm_k1z_zmm_zmmm512b32_er],
            [_, 2, _] => [C::VEX_Vfmadd132ps_ymm_ymm_ymmm256, C::EVEX_Vfmadd132ps_zmm_k1z_zmm_zmmm512b32_er],
            _ => [C::VEX_Vfmadd213ps_ymm_ymm_ymmm256, C::EVEX_Vfmadd213ps_zmm_k1z_zmm_zmmm512b32_er],
        };
        self.ternary(forms, operands, order, None)
    }

    fn select(&mut self, operands: [Operand; 3]) -> Encoded<u8> {
        let [mask, set, clear] = operands;
        let flags = self.flags.iter().position(|&held| held == Some(mask));
        if self.registers.assembler.is_wide && flags.is_none() {
            // The truth table of each of the instruction's three places.
            let (order, mut tables) = (self.arrange(operands), [0_u8; 3]);
            order.into_iter().zip([0xf0, 0xcc, 0xaa]).for_each(|(operand, table)| tables[operand] = table);
            let forms = [C::INVALID, C::EVEX_Vpternlogd_zmm_k1z_zmm_zmmm512b32_imm8];
            return self.ternary(forms, operands, order, Some(tables[0] & tables[1] | !tables[0] & tables[2]));
        }
        let registers = &mut self.registers;
        let (clear, set) = (registers.register(clear)?, registers.register_or_memory(set)?);
        let mask = if flags.is_none() { registers.register(mask)? } else { 0 };
        let target = registers.result(&operands)?;
        let forms = [C::VEX_Vblendvps_ymm_ymm_ymmm256_ymm, C::EVEX_Vblendmps_zmm_k1z_zmm_zmmm512b32];
        let arguments = [Vector(target), Vector(clear), set, Vector(mask)];
        let count = 3 + usize::from(flags.is_none());
        registers.assembler.emit_masked(forms, &arguments[..count], flags.map(|flags| flags as u8))?;
        Ok(target)
    }

    fn derivative(&mut self, operand: Operand, [ahead, behind]: [u8; 2]) -> Encoded<u8> {
        const SHUFFLE: Forms = [C::VEX_Vpshufd_ymm_ymmm256_imm8, C::EVEX_Vpshufd_zmm_k1z_zmmm512b32_imm8];
        let registers = &mut self.registers;
        let (source, target, other) = (registers.register(operand)?, registers.fresh()?, registers.fresh()?);
        registers.assembler.emit(SHUFFLE, &[Vector(target), Vector(source), Immediate(ahead)])?;
        registers.assembler.emit(SHUFFLE, &[Vector(other), Vector(source), Immediate(behind)])?;
        registers.assembler.emit(SUBTRACT, &[Vector(target), Vector(target), Vector(other)])?;
        Ok(target)
    }

    fn widen_half(&mut self, operand: Operand) -> Encoded<u8> {
        let (source, target) = (self.registers.register(operand)?, self.registers.result(&[operand])?);
        let (assembler, whole) = (&mut *self.registers.assembler, Vector(target));
        if assembler.is_wide {
            assembler.emit([C::INVALID, C::EVEX_Vpmovdw_ymmm256_k1z_zmm], &[HalfVector(target), Vector(source)])?;
        } else {
            assembler.emit(SHIFT_LEFT, &[whole, Vector(source), Immediate(16)])?;
            assembler.emit(SHIFT_RIGHT, &[whole, whole, Immediate(16)])?;
            assembler.emit([C::VEX_Vpackusdw_ymm_ymm_ymmm256, C::INVALID], &[whole; 3])?;
            assembler.emit([C::VEX_Vpermq_ymm_ymmm256_imm8, C::INVALID], &[whole, whole, Immediate(0x08)])?;
        }
        let widen = [C::VEX_Vcvtph2ps_ymm_xmmm128, C::EVEX_Vcvtph2ps_zmm_k1z_ymmm256_sae];
        assembler.emit(widen, &[whole, HalfVector(target)]).map(|()| target)
    }

    fn narrow_to_half(&mut self, operand: Operand) -> Encoded<u8> {
        let (source, target) = (self.registers.register(operand)?, self.registers.result(&[operand])?);
        let narrow = [C::VEX_Vcvtps2ph_xmmm128_ymm_imm8, C::EVEX_Vcvtps2ph_ymmm256_k1z_zmm_imm8_sae];
        self.registers.assembler.emit(narrow, &[HalfVector(target), Vector(source), Immediate(0)])?;
        let spread = [C::VEX_Vpmovzxwd_ymm_xmmm128, C::EVEX_Vpmovzxwd_zmm_k1z_ymmm256];
        self.registers.assembler.emit(spread, &[Vector(target), HalfVector(target)]).map(|()| target)
    }
}
