//! Encodes instructions at either width.

use iced_x86::{Code, Encoder, IcedError, Instruction, MemoryOperand, OpKind, Register};
use tepui_sampler::OutOfMemory;

use super::super::machine::{Place, Source};
use crate::room::Fallible;

/// An instruction's AVX2 and AVX-512 forms.
pub(super) type Forms = [Code; 2];

/// The arguments of an entry, in the order of the calling convention.
pub(super) const PLANES: Register = Register::RDI;
pub(super) const UNIFORMS: Register = Register::RSI;
pub(super) const LEADERS: Register = Register::EDX;
pub(super) const WAITING: Register = Register::RCX;
pub(super) const ENTRY: Register = Register::R8;
/// The planes, plus the offset of the current gang. `r9` to `r11` are free.
pub(super) const GANG: Register = Register::RAX;

pub(super) const BROADCAST: Forms = [Code::VEX_Vbroadcastss_ymm_m32, Code::EVEX_Vbroadcastss_zmm_k1z_xmmm32];

#[derive(Clone, Copy)]
pub(super) enum Argument {
    Vector(u8),
    /// The lower half of a vector register, and its lowest 128 bits.
    Half(u8),
    Low(u8),
    Flags(u8),
    General(Register),
    Memory(MemoryOperand),
    /// One word, which AVX-512 instructions can broadcast.
    Word(MemoryOperand),
    Immediate(u8),
}

pub(super) fn at(base: Register, offset: usize) -> MemoryOperand {
    MemoryOperand::with_base_displ(base, offset as i64)
}

pub(super) fn indexed(base: Register, index: Register, scale: u32, offset: usize) -> MemoryOperand {
    MemoryOperand::with_base_index_scale_displ_size(base, index, scale, offset as i64, 1)
}

impl From<Source> for Argument {
    fn from(source: Source) -> Self {
        match source {
            Source::Register(register) => Self::Vector(register),
            Source::Memory(Place::Lanes(offset)) => Self::Memory(at(GANG, offset)),
            Source::Memory(Place::Spill(offset)) => Self::Memory(at(PLANES, offset)),
            Source::Memory(Place::Word(word)) => Self::Word(at(UNIFORMS, word as usize * 4)),
        }
    }
}

/// After a failure it goes on without effect, and [`Assembler::finish`] tells.
pub(super) struct Assembler {
    encoder: Encoder,
    pub code: Vec<u8>,
    pub is_wide: bool,
    is_invalid: bool,
    is_out_of_memory: bool,
}

impl Assembler {
    pub fn new(is_wide: bool) -> Self {
        Self { encoder: Encoder::new(64), code: Vec::new(), is_wide, is_invalid: false, is_out_of_memory: false }
    }

    pub fn finish(self) -> Fallible<Option<Vec<u8>>> {
        if self.is_out_of_memory { Err(OutOfMemory) } else { Ok((!self.is_invalid).then_some(self.code)) }
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.is_out_of_memory = self.is_out_of_memory || self.code.try_reserve(bytes.len()).is_err();
        if !self.is_out_of_memory {
            self.code.extend_from_slice(bytes);
        }
    }

    pub fn encode(&mut self, instruction: Result<Instruction, IcedError>) {
        let encoded = instruction.and_then(|instruction| self.encoder.encode(&instruction, 0));
        debug_assert!(encoded.is_ok(), "{encoded:?}");
        self.is_invalid |= encoded.is_err();
        let mut buffer = self.encoder.take_buffer();
        self.bytes(&buffer);
        buffer.clear();
        self.encoder.set_buffer(buffer);
    }

    pub fn emit(&mut self, forms: Forms, arguments: &[Argument]) {
        self.encode(self.instruction(forms, arguments));
    }

    /// Writes only the lanes of `flags`, and keeps or clears the others.
    pub fn emit_masked(&mut self, form: Code, arguments: &[Argument], flags: u8, clears: bool) {
        self.encode(self.instruction([form; 2], arguments).map(|mut instruction| {
            instruction.set_op_mask(Register::K0 + u32::from(flags));
            instruction.set_zeroing_masking(clears);
            instruction
        }));
    }

    pub fn vector(&self, number: u8) -> Register {
        (if self.is_wide { Register::ZMM0 } else { Register::YMM0 }) + u32::from(number)
    }

    fn instruction(&self, forms: Forms, arguments: &[Argument]) -> Result<Instruction, IcedError> {
        let mut instruction = Instruction::default();
        instruction.set_code(forms[usize::from(self.is_wide)]);
        for (position, &argument) in (0..).zip(arguments) {
            let register = match argument {
                Argument::Vector(number) => self.vector(number),
                Argument::Half(number) if self.is_wide => Register::YMM0 + u32::from(number),
                Argument::Half(number) | Argument::Low(number) => Register::XMM0 + u32::from(number),
                Argument::Flags(number) => Register::K0 + u32::from(number),
                Argument::General(register) => register,
                Argument::Immediate(value) => {
                    instruction.try_set_op_kind(position, OpKind::Immediate8)?;
                    instruction.set_immediate8(value);
                    continue;
                }
                Argument::Memory(memory) | Argument::Word(memory) => {
                    instruction.try_set_op_kind(position, OpKind::Memory)?;
                    instruction.set_is_broadcast(matches!(argument, Argument::Word(_)) && forms != BROADCAST);
                    instruction.set_memory_base(memory.base);
                    instruction.set_memory_index(memory.index);
                    instruction.set_memory_index_scale(memory.scale);
                    instruction.set_memory_displacement64(memory.displacement as u64);
                    instruction.set_memory_displ_size(1);
                    continue;
                }
            };
            instruction.try_set_op_kind(position, OpKind::Register)?;
            instruction.try_set_op_register(position, register)?;
        }
        Ok(instruction)
    }
}
