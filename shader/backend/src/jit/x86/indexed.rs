//! Loads and stores through indices. When all lanes have the same, as they mostly do, one access serves them all.

use iced_x86::{Code as C, Instruction, MemoryOperand, Register as R};
use tepui_lanes::Plane;

use super::encode::Argument::{Flags, General, Low, Memory, Vector, Word};
use super::encode::{BROADCAST, GANG, PLANES, UNIFORMS, indexed};
use super::table::XOR;
use super::{LOAD, OWN_FLAGS, STORE, X86};
use crate::jit::machine::{Indices, Machine, Place, Register, Source, When};

/// The index that is being used, and the offset of the lane that is being done.
const INDEX: [R; 2] = [R::R9D, R::R9];
const LANE: [R; 2] = [R::R10D, R::R10];
const WORD: R = R::R11D;

impl X86 {
    /// Runs `for_all` with the lanes' one index in `INDEX`, or else `for_each`.
    fn by_agreement(&mut self, index: Indices, for_all: impl FnOnce(&mut Self), for_each: impl FnOnce(&mut Self)) {
        let Indices { register, temporary, .. } = index;
        let differs = (!index.is_shared).then(|| {
            let first_lane = [C::VEX_Vpbroadcastd_ymm_xmmm32, C::EVEX_Vpbroadcastd_zmm_k1z_xmmm32];
            self.0.emit(first_lane, &[Vector(temporary), Low(register)]);
            self.0.emit(XOR, &[Vector(temporary), Vector(temporary), Vector(register)]);
            self.test(temporary);
            self.jump(When::NotZero)
        });
        self.0.emit([C::VEX_Vmovd_rm32_xmm, C::EVEX_Vmovd_rm32_xmm], &[General(INDEX[0]), Low(register)]);
        for_all(self);
        if let Some(differs) = differs {
            let done = self.jump(When::Always);
            self.land(differs);
            for_each(self);
            self.land(done);
        }
    }

    pub(super) fn load_word(&mut self, target: Register, first: usize, index: Indices) {
        let broadcast =
            |x86: &mut Self| x86.0.emit(BROADCAST, &[Vector(target), Word(indexed(UNIFORMS, INDEX[1], 4, first))]);
        self.by_agreement(index, broadcast, |x86| {
            let (words, all) =
                (Memory(indexed(UNIFORMS, x86.0.vector(index.register), 4, first)), Vector(index.temporary));
            // A gather would otherwise wait for its target's old value.
            x86.0.emit(XOR, &[Vector(target); 3]);
            if x86.0.is_wide {
                x86.0.emit([C::VEX_Kxnorw_kr_kr_kr; 2], &[Flags(OWN_FLAGS), Flags(0), Flags(0)]);
                x86.0.emit_masked(C::EVEX_Vpgatherdd_zmm_k1_vm32z, &[Vector(target), words], OWN_FLAGS, false);
            } else {
                x86.0.emit([C::VEX_Vpcmpeqd_ymm_ymm_ymmm256; 2], &[all; 3]);
                x86.0.emit([C::VEX_Vpgatherdd_ymm_vm32y_ymm; 2], &[Vector(target), words, all]);
            }
        });
    }

    /// The vector of the element whose number is in `INDEX`.
    fn element(&mut self, first: usize) -> MemoryOperand {
        self.0.encode(Instruction::with3(C::Imul_r32_rm32_imm32, INDEX[0], INDEX[0], size_of::<Plane>() as u32));
        indexed(GANG, INDEX[1], 1, first)
    }

    /// Runs `body` for each lane, with the place of its element and of its word in each of the scratch vectors.
    fn for_each_lane(
        &mut self,
        first: usize,
        index: Indices,
        body: impl FnOnce(&mut Self, MemoryOperand, [MemoryOperand; 3]),
    ) {
        let bytes = self.shape().vector_bytes;
        let scratch = [0, 1, 2].map(|number| indexed(PLANES, LANE[1], 1, index.scratch + number * bytes));
        self.store(Place::Spill(index.scratch), index.register);
        self.0.encode(Instruction::with2(C::Xor_r32_rm32, LANE[0], LANE[0]));
        let head = self.offset();
        self.0.encode(Instruction::with2(C::Mov_r32_rm32, INDEX[0], scratch[0]));
        let element = self.element(first);
        self.0.encode(Instruction::with2(C::Add_r32_rm32, INDEX[0], LANE[0]));
        body(self, element, scratch);
        self.0.encode(Instruction::with2(C::Add_rm32_imm8, LANE[0], 4));
        self.0.encode(Instruction::with2(C::Cmp_rm32_imm8, LANE[0], bytes as u32));
        self.jump_back(When::NotZero, head);
    }

    pub(super) fn load_element(&mut self, target: Register, first: usize, index: Indices) {
        let whole = |x86: &mut Self| {
            let element = x86.element(first);
            x86.0.emit(LOAD, &[Vector(target), Memory(element)]);
        };
        self.by_agreement(index, whole, |x86| {
            x86.for_each_lane(first, index, |x86, element, [_, result, _]| {
                x86.0.encode(Instruction::with2(C::Mov_r32_rm32, WORD, element));
                x86.0.encode(Instruction::with2(C::Mov_rm32_r32, result, WORD));
            });
            x86.load(target, Source::Memory(Place::Spill(index.scratch + x86.shape().vector_bytes)));
        });
    }

    pub(super) fn store_element(&mut self, first: usize, index: Indices, value: Register, mask: Register) {
        let whole = |x86: &mut Self| {
            let (element, merged) = (Memory(x86.element(first)), Vector(index.temporary));
            x86.0.emit(LOAD, &[merged, element]);
            if x86.0.is_wide {
                x86.ternary(tepui_ir::Op::Select, [2, 0, 1], index.temporary, mask, Source::Register(value));
            } else {
                x86.0.emit([C::VEX_Vblendvps_ymm_ymm_ymmm256_ymm; 2], &[merged, merged, Vector(value), Vector(mask)]);
            }
            x86.0.emit(STORE, &[element, merged]);
        };
        self.by_agreement(index, whole, |x86| {
            let bytes = x86.shape().vector_bytes;
            x86.store(Place::Spill(index.scratch + bytes), value);
            x86.store(Place::Spill(index.scratch + 2 * bytes), mask);
            x86.for_each_lane(first, index, |x86, element, [_, value, mask]| {
                x86.0.encode(Instruction::with2(C::Mov_r32_rm32, WORD, element));
                x86.0.encode(Instruction::with2(C::Xor_r32_rm32, WORD, value));
                x86.0.encode(Instruction::with2(C::And_r32_rm32, WORD, mask));
                x86.0.encode(Instruction::with2(C::Xor_rm32_r32, element, WORD));
            });
        });
    }
}
