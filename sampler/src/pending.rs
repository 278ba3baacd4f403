//! What the device notes in a [`Memory`], so that the usual question, whether anything uses it, costs one load.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering};

use crate::Memory;

#[derive(Debug, Default)]
pub struct Pending {
    readers: AtomicU32,
    writers: AtomicU32,
    /// Goes up with every write guard and every command that writes it.
    pub changes: AtomicU64,
    /// For a buffer that the program refills between draws: how many more of its bytes draws copy rather than hold.
    pub copy_allowance: AtomicUsize,
}

impl Pending {
    #[inline]
    pub fn is_written(&self) -> bool {
        self.writers.load(Ordering::Acquire) != 0
    }

    #[inline]
    pub fn is_used(&self) -> bool {
        self.is_written() || self.readers.load(Ordering::Acquire) != 0
    }

    fn count(&self, writes: bool) -> &AtomicU32 {
        if writes { &self.writers } else { &self.readers }
    }
}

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
