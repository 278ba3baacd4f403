//! Which submitted commands use which bytes, in the whole process: contexts that share an object are ordered too.

use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use rustc_hash::FxHashMap;
use tepui_raster::Counter;
use tepui_sampler::Memory;

use crate::pool::{Signal, lock};

/// One thing that a command reads or writes.
#[derive(Clone)]
pub(crate) struct Access {
    /// The address of something that the command keeps alive.
    object: usize,
    bytes: Range<usize>,
    writes: bool,
}

impl Access {
    pub fn to_memory(memory: &Memory, bytes: Range<usize>, writes: bool) -> Self {
        Self { object: std::ptr::from_ref(memory).addr(), bytes, writes }
    }

    pub fn to_counter(counter: &Counter, writes: bool) -> Self {
        Self { object: Arc::as_ptr(counter).addr(), bytes: 0..1, writes }
    }

    pub fn conflicts_with(&self, other: &Self) -> bool {
        let overlaps = self.bytes.start < other.bytes.end && other.bytes.start < self.bytes.end;
        self.object == other.object && overlaps && (self.writes || other.writes)
    }
}

#[derive(Default)]
pub(crate) struct Hazards {
    users: FxHashMap<usize, Vec<(Access, Signal)>>,
    /// At this many objects, those that nothing uses any more are forgotten.
    next_sweep: usize,
}

/// Only GL calls lock this, and a `fork` waits for those.
pub(crate) fn hazards() -> MutexGuard<'static, Hazards> {
    static HAZARDS: LazyLock<Mutex<Hazards>> = LazyLock::new(Mutex::default);
    lock(&HAZARDS)
}

impl Hazards {
    /// What must end before these accesses.
    pub fn before(&self, accesses: impl IntoIterator<Item = Access>) -> Vec<Signal> {
        let mut signals = Vec::new();
        for access in accesses {
            for (earlier, signal) in self.users.get(&access.object).into_iter().flatten() {
                if earlier.conflicts_with(&access) && !signal.is_set() && !signals.contains(signal) {
                    signals.push(signal.clone());
                }
            }
        }
        signals
    }

    /// Notes an access that lasts until `end`, which must come after all that is [`Hazards::before`] it.
    pub fn add(&mut self, access: Access, end: &Signal) {
        if self.users.len() >= self.next_sweep {
            self.users.retain(|_, users| users.iter().any(|(_, signal)| !signal.is_set()));
            self.next_sweep = 2 * self.users.len() + 256;
        }
        let hides = |earlier: &Access| {
            access.writes && access.bytes.start <= earlier.bytes.start && earlier.bytes.end <= access.bytes.end
        };
        let users = self.users.entry(access.object).or_default();
        users.retain(|(earlier, signal)| !signal.is_set() && !hides(earlier));
        users.push((access, end.clone()));
    }
}
