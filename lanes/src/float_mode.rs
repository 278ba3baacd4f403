//! The floating-point mode under which everything is computed.

/// While it lives: round to nearest, denormals kept, no traps. Dropping it gives the caller's mode back, with the
/// caller's exception flags.
pub struct FloatMode {
    #[cfg(target_arch = "x86_64")]
    callers: u32,
    #[cfg(target_arch = "aarch64")]
    control: u64,
    #[cfg(target_arch = "aarch64")]
    status: u64,
}

#[cfg(target_arch = "x86_64")]
impl FloatMode {
    const STANDARD: u32 = 0x1f80;
    const EXCEPTION_FLAGS: u32 = 0x3f;

    #[inline]
    pub fn standard() -> Self {
        let callers = Self::read();
        if callers & !Self::EXCEPTION_FLAGS != Self::STANDARD {
            Self::write(Self::STANDARD);
        }
        Self { callers }
    }

    #[inline]
    fn read() -> u32 {
        let mut mode = 0_u32;
        // SAFETY: stores four bytes into a local.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
        mode
    }

    #[inline]
    fn write(mode: u32) {
        // SAFETY: `mode` is the default or was read from the register, so no reserved bit is set.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

#[cfg(target_arch = "x86_64")]
impl Drop for FloatMode {
    #[inline]
    fn drop(&mut self) {
        if Self::read() != self.callers {
            Self::write(self.callers);
        }
    }
}

#[cfg(target_arch = "aarch64")]
impl FloatMode {
    const STANDARD: u64 = 0;

    #[inline]
    pub fn standard() -> Self {
        let (control, status);
        // SAFETY: only reads two registers.
        unsafe { std::arch::asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack)) };
        if control != Self::STANDARD {
            Self::write_control(Self::STANDARD);
        }
        Self { control, status }
    }

    #[inline]
    fn write_control(control: u64) {
        // SAFETY: `control` is the default or was read from the register, so no reserved bit is set.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) control, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
impl Drop for FloatMode {
    #[inline]
    fn drop(&mut self) {
        if self.control != Self::STANDARD {
            Self::write_control(self.control);
        }
        // SAFETY: the flags were read from this register.
        unsafe { std::arch::asm!("msr fpsr, {}", in(reg) self.status, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
impl FloatMode {
    pub fn standard() -> Self {
        Self {}
    }
}
