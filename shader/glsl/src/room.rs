//! Fails a compilation that is about to run out of memory, while the program can still go on.

use crate::log::{Result, refuse};

/// Watches a count of things that pile up. Small shaders never reach the first look.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    next_look: usize,
}

impl Default for Room {
    fn default() -> Self {
        Self { next_look: 4096 }
    }
}

impl Room {
    /// Each look is for as much again as there is, and the next comes before half of that is used.
    #[inline]
    pub fn check(&mut self, count: usize, bytes_each: usize) -> Result<()> {
        if count < self.next_look {
            return Ok(());
        }
        self.next_look = count + count / 2;
        require_room(count.saturating_mul(bytes_each))
    }
}

#[cold]
pub(crate) fn require_room(bytes: usize) -> Result<()> {
    if !tepui_sampler::has_headroom(bytes) {
        refuse!("there is not enough memory for this shader");
    }
    Ok(())
}

/// Asks for the compiler's stack, and a little more.
pub(crate) fn require_stack() -> Result<()> {
    require_room(crate::limits::STACK_BYTES - tepui_sampler::HEADROOM + (1 << 20))
}
