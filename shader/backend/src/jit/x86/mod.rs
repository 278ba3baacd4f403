//! The last step for x86-64, with AVX2 or AVX-512.

mod encode;
mod indexed;
mod sequences;
mod table;

use iced_x86::{Code as C, Instruction, Register as R};
use tepui_ir::Op;

use self::encode::Argument::{self, Immediate, Vector};
use self::encode::{Assembler, BROADCAST, ENTRY, Forms, GANG, LEADERS, PLANES, WAITING, at};
use self::table::{Encoding, XOR, encoding};
use super::machine::{Flags, Form, Indices, Machine, Place, Register, Shape, Source, Truth, When};
use crate::room::Fallible;

const LOAD: Forms = [C::VEX_Vmovaps_ymm_ymmm256, C::EVEX_Vmovaps_zmm_k1z_zmmm512];
const STORE: Forms = [C::VEX_Vmovaps_ymmm256_ymm, C::EVEX_Vmovaps_zmmm512_k1z_zmm];
/// The flags register that no value is given. Number 0 serves too, but cannot mask.
const OWN_FLAGS: Flags = 7;

pub(super) struct X86(Assembler);

impl X86 {
    pub fn new(is_wide: bool) -> Self {
        Self(Assembler::new(is_wide))
    }

    fn jump_back(&mut self, when: When, target: usize) {
        let jump = self.jump(when);
        self.aim(jump, target);
    }

    fn land(&mut self, jump: usize) {
        self.aim(jump, self.offset());
    }
}

impl Machine for X86 {
    fn shape(&self) -> Shape {
        match self.0.is_wide {
            true => Shape { registers: 32, flags: 6, vector_bytes: 64, reads_vectors: true, reads_words: true },
            false => Shape { registers: 16, flags: 0, vector_bytes: 32, reads_vectors: true, reads_words: false },
        }
    }

    fn form(&self, op: Op) -> Form {
        match encoding(op) {
            Encoding::Unary(..) => Form::Unary,
            Encoding::Binary(_) => Form::Binary,
            Encoding::Shift(..) => Form::Shift,
            Encoding::Compare { reversed, .. } => Form::Compare { is_reversed: reversed },
            Encoding::Select if !self.0.is_wide => Form::Blend,
            Encoding::Select | Encoding::Fma => Form::Ternary,
            Encoding::Sequence(sequence) => Form::Sequence { temporaries: sequence.temporaries() },
        }
    }

    fn offset(&self) -> usize {
        self.0.code.len()
    }

    fn finish(self) -> Fallible<Option<Vec<u8>>> {
        self.0.finish()
    }

    fn enter(&mut self) -> usize {
        const TRAP: u8 = 0xcc;
        self.0.bytes(&[TRAP; 32][..self.offset().next_multiple_of(32) - self.offset()]);
        let entry = self.offset();
        self.0.encode(Instruction::with2(C::Tzcnt_r32_rm32, R::EAX, LEADERS));
        self.0.encode(Instruction::with2(C::Shl_rm32_imm8, R::EAX, self.shape().vector_bytes.ilog2()));
        self.0.encode(Instruction::with2(C::Add_r64_rm64, GANG, PLANES));
        entry
    }

    fn leave(&mut self, site: Option<u32>, entry: Option<usize>) {
        if let Some(site) = site {
            self.0.encode(Instruction::with2(C::VEX_Blsi_r32_rm32, R::R9D, LEADERS));
            self.0.encode(Instruction::with2(C::Or_rm64_r64, at(WAITING, site as usize * 8), R::R9));
        }
        self.0.encode(Instruction::with2(C::VEX_Blsr_r32_rm32, LEADERS, LEADERS));
        if let Some(entry) = entry {
            self.jump_back(When::NotZero, entry);
        } else {
            let done = self.jump(When::Zero);
            self.0.encode(Instruction::with1(C::Jmp_rm64, ENTRY));
            self.land(done);
        }
        self.0.encode(Ok(Instruction::with(C::VEX_Vzeroupper)));
        self.0.encode(Ok(Instruction::with(C::Retnq)));
    }

    fn jump(&mut self, when: When) -> usize {
        self.0.bytes(match when {
            When::Always => &[0xe9, 0, 0, 0, 0],
            When::Zero => &[0x0f, 0x84, 0, 0, 0, 0],
            When::NotZero => &[0x0f, 0x85, 0, 0, 0, 0],
        });
        self.offset()
    }

    fn aim(&mut self, jump: usize, target: usize) {
        if let Some(distance) = self.0.code[..jump].last_chunk_mut() {
            *distance = (target.wrapping_sub(jump) as i32).to_le_bytes();
        }
    }

    fn test(&mut self, mask: Register) {
        if self.0.is_wide {
            let flags = Argument::Flags(0);
            self.0.emit([C::EVEX_Vptestmd_kr_k1_zmm_zmmm512b32; 2], &[flags, Vector(mask), Vector(mask)]);
            self.0.emit([C::VEX_Kortestw_kr_kr; 2], &[flags, flags]);
        } else {
            self.0.emit([C::VEX_Vptest_ymm_ymmm256; 2], &[Vector(mask); 2]);
        }
    }

    fn refuel(&mut self, tank: usize, turns: u32) {
        self.0.encode(Instruction::with2(C::Mov_rm32_imm32, at(GANG, tank), turns));
    }

    fn use_fuel(&mut self, tank: usize) {
        self.0.encode(Instruction::with2(C::Sub_rm32_imm8, at(GANG, tank), 1));
    }

    fn load(&mut self, target: Register, source: Source) {
        let forms = if matches!(source, Source::Memory(Place::Word(_))) { BROADCAST } else { LOAD };
        self.0.emit(forms, &[Vector(target), source.into()]);
    }

    fn store(&mut self, place: Place, source: Register) {
        self.0.emit(STORE, &[Source::Memory(place).into(), Vector(source)]);
    }

    fn spread(&mut self, target: Register, flags: Flags) {
        self.0.emit([C::EVEX_Vpmovm2d_zmm_kr; 2], &[Vector(target), Argument::Flags(flags)]);
    }

    fn unary(&mut self, op: Op, target: Register, a: Source) {
        let Encoding::Unary(forms, immediate) = encoding(op) else { return };
        let arguments = [Vector(target), a.into(), Immediate(immediate.unwrap_or(0))];
        self.0.emit(forms, &arguments[..2 + usize::from(immediate.is_some())]);
    }

    fn binary(&mut self, op: Op, target: Register, a: Register, b: Source) {
        let (Encoding::Binary(forms) | Encoding::Shift(forms, _)) = encoding(op) else { return };
        self.0.emit(forms, &[Vector(target), Vector(a), b.into()]);
    }

    fn shift(&mut self, op: Op, target: Register, a: Register, count: u8) {
        let Encoding::Shift(_, forms) = encoding(op) else { return };
        self.0.emit(forms, &[Vector(target), Vector(a), Immediate(count)]);
    }

    fn compare(&mut self, op: Op, target: Truth, a: Register, b: Source) {
        let Encoding::Compare { forms, predicate, .. } = encoding(op) else { return };
        let (written, spread_to) = match target {
            Truth::Flags(flags) => (Argument::Flags(flags), None),
            Truth::Vector(target) if self.0.is_wide => (Argument::Flags(0), Some(target)),
            Truth::Vector(target) => (Vector(target), None),
        };
        let arguments = [written, Vector(a), b.into(), Immediate(predicate.unwrap_or(0))];
        self.0.emit(forms, &arguments[..3 + usize::from(predicate.is_some())]);
        spread_to.inspect(|&target| self.spread(target, 0));
    }

    fn ternary(&mut self, op: Op, order: [usize; 3], target: Register, second: Register, third: Source) {
        // The truth table of each of the instruction's three places.
        let mut tables = [0_u8; 3];
        order.into_iter().zip([0xf0, 0xcc, 0xaa]).for_each(|(operand, table)| tables[operand] = table);
        let arguments =
            [Vector(target), Vector(second), third.into(), Immediate(tables[0] & tables[1] | !tables[0] & tables[2])];
        let forms = match (op, order) {
            (Op::Select, _) => return self.0.emit([C::EVEX_Vpternlogd_zmm_k1z_zmm_zmmm512b32_imm8; 2], &arguments),
            (_, [2, ..]) => [C::VEX_Vfmadd231ps_ymm_ymm_ymmm256, C::EVEX_Vfmadd231ps_zmm_k1z_zmm_zmmm512b32_er],
            (_, [_, 2, _]) => [C::VEX_Vfmadd132ps_ymm_ymm_ymmm256, C::EVEX_Vfmadd132ps_zmm_k1z_zmm_zmmm512b32_er],
            _ => [C::VEX_Vfmadd213ps_ymm_ymm_ymmm256, C::EVEX_Vfmadd213ps_zmm_k1z_zmm_zmmm512b32_er],
        };
        self.0.emit(forms, &arguments[..3]);
    }

    fn blend(&mut self, target: Register, condition: Truth, set: Source, clear: Register) {
        let [target, clear, set] = [Vector(target), Vector(clear), set.into()];
        match condition {
            Truth::Vector(mask) => {
                self.0.emit([C::VEX_Vblendvps_ymm_ymm_ymmm256_ymm; 2], &[target, clear, set, Vector(mask)])
            }
            Truth::Flags(flags) => {
                self.0.emit_masked(C::EVEX_Vblendmps_zmm_k1z_zmm_zmmm512b32, &[target, clear, set], flags, false)
            }
        }
    }

    fn keep_flagged(&mut self, target: Register, flags: Flags, source: Register) {
        self.0.emit_masked(LOAD[1], &[Vector(target), Vector(source)], flags, true);
    }

    fn clear_flagged(&mut self, target: Register, flags: Flags) {
        self.0.emit_masked(XOR[1], &[Vector(target); 3], flags, false);
    }

    fn sequence(&mut self, op: Op, target: Register, operands: [Register; 2], temporaries: &[Register]) {
        let Encoding::Sequence(sequence) = encoding(op) else { return };
        sequence.emit(&mut self.0, target, operands, temporaries);
    }

    fn table_load(&mut self, target: Register, first_word: u32, index: Indices) {
        self.load_word(target, first_word as usize * 4, index);
    }

    fn array_load(&mut self, target: Register, first: usize, index: Indices) {
        self.load_element(target, first, index);
    }

    fn array_store(&mut self, first: usize, index: Indices, value: Register, mask: Register) {
        self.store_element(first, index, value, mask);
    }
}
