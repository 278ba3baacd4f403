//! A command's hold on a memory.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::Memory;

/// Keeps a memory alive for a command, and counts the command as its reader or writer.
pub struct Hold {
    memory: Arc<Memory>,
    writes: bool,
}

impl Hold {
    pub fn new(memory: &Arc<Memory>, writes: bool) -> Self {
        memory.pending.count(writes).fetch_add(1, Ordering::Relaxed);
        Self { memory: Arc::clone(memory), writes }
    }

    #[inline]
    pub fn memory(&self) -> &Arc<Memory> {
        &self.memory
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.memory.pending.count(self.writes).fetch_sub(1, Ordering::Release);
    }
}
