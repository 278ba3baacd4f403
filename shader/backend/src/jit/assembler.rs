//! Encodes instructions at either width.
//!
//! In a function, `rdi` is the planes, `rsi` the uniforms, `edx` the vectors still to do, and `rax` the planes plus
//! the offset of the current vector. `rcx` is the same for the second vector of a pair.

use iced_x86::{Code, Encoder, IcedError, Instruction, MemoryOperand, OpKind, Register};

pub(super) type Encoded<T = ()> = Result<T, IcedError>;

/// An instruction's AVX2 and AVX-512 forms.
pub(super) type Forms = [Code; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Vector(u8),
    /// The lower half of a vector register.
    HalfVector(u8),
    Flags(u8),
    /// Bytes from the current vector's place in the first plane.
    Plane(i64),
    SecondPlane(i64),
    /// Bytes from the start of the planes.
    Spill(i64),
    /// One word, which AVX-512 instructions can broadcast.
    Uniform(i64),
    Immediate(u8),
}

pub(super) struct Assembler {
    encoder: Encoder,
    len: usize,
    pub is_wide: bool,
}

impl Assembler {
    pub fn new(is_wide: bool) -> Self {
        Self { encoder: Encoder::new(64), len: 0, is_wide }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.encoder.take_buffer()
    }

    pub fn vector_bytes(&self) -> usize {
        if self.is_wide { 64 } else { 32 }
    }

    fn encode(&mut self, instruction: Instruction) -> Encoded {
        self.len += self.encoder.encode(&instruction, self.len as u64)?;
        Ok(())
    }

    /// Returns the entry, which is also the top of the loop.
    pub fn begin_function(&mut self, is_paired: bool) -> Encoded<usize> {
        while !self.len.is_multiple_of(32) {
            self.encode(Instruction::with(Code::Int3))?;
        }
        let entry = self.len;
        self.encode(Instruction::with2(Code::Tzcnt_r32_rm32, Register::EAX, Register::EDX)?)?;
        if is_paired {
            // The last of an odd number is its own partner.
            self.encode(Instruction::with2(Code::VEX_Blsr_r32_rm32, Register::ECX, Register::EDX)?)?;
            self.encode(Instruction::with2(Code::Cmovne_r32_rm32, Register::EDX, Register::ECX)?)?;
            self.encode(Instruction::with2(Code::Tzcnt_r32_rm32, Register::ECX, Register::EDX)?)?;
        }
        for &(low, whole) in
            &[(Register::EAX, Register::RAX), (Register::ECX, Register::RCX)][..=usize::from(is_paired)]
        {
            self.encode(Instruction::with2(Code::Shl_rm32_imm8, low, self.vector_bytes().ilog2())?)?;
            self.encode(Instruction::with2(Code::Add_r64_rm64, whole, Register::RDI)?)?;
        }
        Ok(entry)
    }

    pub fn end_function(&mut self, entry: usize) -> Encoded {
        self.encode(Instruction::with2(Code::VEX_Blsr_r32_rm32, Register::EDX, Register::EDX)?)?;
        self.encode(Instruction::with_branch(Code::Jne_rel32_64, entry as u64)?)?;
        self.encode(Instruction::with(Code::VEX_Vzeroupper))?;
        self.encode(Instruction::with(Code::Retnq))
    }

    pub fn emit(&mut self, forms: Forms, arguments: &[Argument]) -> Encoded {
        self.emit_masked(forms, arguments, None)
    }

    pub fn emit_masked(&mut self, forms: Forms, arguments: &[Argument], flags: Option<u8>) -> Encoded {
        let mut instruction = Instruction::default();
        instruction.set_code(forms[usize::from(self.is_wide)]);
        let (whole, half) =
            if self.is_wide { (Register::ZMM0, Register::YMM0) } else { (Register::YMM0, Register::XMM0) };
        for (position, &argument) in (0..).zip(arguments) {
            let memory = match argument {
                Argument::Vector(number) | Argument::HalfVector(number) | Argument::Flags(number) => {
                    let first = match argument {
                        Argument::Vector(_) => whole,
                        Argument::HalfVector(_) => half,
                        _ => Register::K0,
                    };
                    instruction.try_set_op_kind(position, OpKind::Register)?;
                    instruction.try_set_op_register(position, first + u32::from(number))?;
                    continue;
                }
                Argument::Immediate(value) => {
                    instruction.try_set_op_kind(position, OpKind::Immediate8)?;
                    instruction.set_immediate8(value);
                    continue;
                }
                Argument::Plane(offset) => MemoryOperand::with_base_displ(Register::RAX, offset),
                Argument::SecondPlane(offset) => MemoryOperand::with_base_displ(Register::RCX, offset),
                Argument::Spill(offset) => MemoryOperand::with_base_displ(Register::RDI, offset),
                Argument::Uniform(offset) => {
                    instruction.set_is_broadcast(forms != BROADCAST);
                    MemoryOperand::with_base_displ(Register::RSI, offset)
                }
            };
            instruction.try_set_op_kind(position, OpKind::Memory)?;
            instruction.set_memory_base(memory.base);
            instruction.set_memory_displacement64(memory.displacement as u64);
            instruction.set_memory_displ_size(1);
        }
        if let Some(flags) = flags {
            instruction.set_op_mask(Register::K0 + u32::from(flags));
        }
        self.encode(instruction)
    }

    pub fn load(&mut self, register: u8, source: Argument) -> Encoded {
        let forms = if matches!(source, Argument::Uniform(_)) { BROADCAST } else { LOAD };
        self.emit(forms, &[Argument::Vector(register), source])
    }

    pub fn store(&mut self, target: Argument, register: u8) -> Encoded {
        self.emit(STORE, &[target, Argument::Vector(register)])
    }
}

const BROADCAST: Forms = [Code::VEX_Vbroadcastss_ymm_m32, Code::EVEX_Vbroadcastss_zmm_k1z_xmmm32];
const LOAD: Forms = [Code::VEX_Vmovaps_ymm_ymmm256, Code::EVEX_Vmovaps_zmm_k1z_zmmm512];
const STORE: Forms = [Code::VEX_Vmovaps_ymmm256_ymm, Code::EVEX_Vmovaps_zmmm512_k1z_zmm];
