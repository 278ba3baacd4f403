//! Writing a buffer that commands use, without waiting for them and without copying much.
//!
//! Bytes that no command uses are just written. Once a write has met a command, the buffer counts as refilled: each
//! write then lets draws copy about as much as it wrote, instead of holding it, so the next write meets nothing.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tepui_sampler::Memory;

use super::{Buffer, BufferAccess, allocate};
use crate::Dirty;
use crate::error::Result;

/// Copying this much costs less than ending a pass.
const CHEAP_BYTES: usize = 64 << 10;

/// What a write does to the bytes that were there.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Discards {
    Nothing,
    Range,
    All,
}

fn is_refilled(memory: &Memory) -> bool {
    memory.pending.copy_allowance.load(Relaxed) > 0
}

fn note_refill(memory: &Memory, bytes: usize) {
    memory.pending.copy_allowance.store(CHEAP_BYTES + 2 * bytes, Relaxed);
}

impl BufferAccess<'_> {
    /// Storage of `size` bytes to follow `old`. It is zeros, unless the caller `fills` all of it.
    pub(super) fn next_storage(&mut self, old: &Arc<Memory>, size: usize, fills: bool) -> Result<Arc<Memory>> {
        let was_used = old.pending.is_used();
        let memory = if old.len() == size && !was_used {
            if !fills {
                old.erase();
            }
            Arc::clone(old)
        } else {
            self.device.make_room(size);
            Arc::new(allocate(size)?)
        };
        if was_used || is_refilled(old) {
            note_refill(&memory, if fills { size } else { 0 });
        }
        Ok(memory)
    }

    /// The memory to write `range` in. It is new if commands use the old one and little of that must be kept; otherwise
    /// the write must still come after them.
    pub(super) fn memory_for_writing(
        &mut self,
        buffer: &Buffer,
        range: &Range<usize>,
        discards: Discards,
    ) -> Result<Arc<Memory>> {
        let mut store = buffer.store.lock();
        buffer.check_holds(&store.memory, range)?;
        let (size, written) = (store.memory.len(), store.memory.written());
        let is_busy = self.device.is_busy(&store.memory, range.clone(), true);
        if is_busy {
            let kept = match discards {
                Discards::All => 0,
                Discards::Range if range.end >= written => range.start.min(written),
                Discards::Range | Discards::Nothing => written,
            };
            // New storage costs time too, which a small write to a large buffer would spend again and again.
            let is_cheap =
                kept <= CHEAP_BYTES && (size <= 4 * (CHEAP_BYTES + range.len()) || discards == Discards::All);
            if is_cheap && store.mapping.is_none() && !store.memory.pending.is_written() {
                self.device.make_room(size);
                let mut copy = allocate(size)?;
                copy.get_mut()[..kept].copy_from_slice(&store.memory.read_part(0..kept));
                copy.note_written(written);
                store.memory = Arc::new(copy);
                self.buffers.changes.set(Dirty::TEXTURES);
            }
        }
        if is_busy || is_refilled(&store.memory) {
            note_refill(&store.memory, range.len());
        }
        store.memory.note_written(range.end);
        Ok(Arc::clone(&store.memory))
    }
}
