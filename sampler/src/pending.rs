//! What the device notes in a [`crate::Memory`], so that the usual question, whether anything uses it, costs one load.

use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering};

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

    pub(crate) fn count(&self, writes: bool) -> &AtomicU32 {
        if writes { &self.writers } else { &self.readers }
    }
}
