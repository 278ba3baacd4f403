//! One device's commands in flight, and the limits on them.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use tepui_raster::{Chunk, Scene};
use tepui_sampler::Memory;

use crate::pool::{self, Signal};

/// Past either limit the caller helps instead of going on. They bound what a program that never flushes can pile up.
const MOST_COMMANDS: usize = 96;
const MOST_BYTES: u64 = 48 << 20;
/// However large they are, this many may overlap.
const LEAST_COMMANDS: usize = 3;

/// What a device shares with its running commands.
#[derive(Default)]
pub(crate) struct Shared {
    pub failed: AtomicBool,
    pub reached_loop_limit: AtomicBool,
    /// Kept for their allocations.
    pub spare_scenes: Mutex<VecDeque<Box<Scene>>>,
    pub spare_chunks: Mutex<Vec<Chunk>>,
}

impl Shared {
    pub fn note_failure(&self, failed: bool) {
        if failed {
            self.failed.store(true, Relaxed);
        }
    }
}

/// A place among a device's passes and timestamps.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Mark(pub(crate) u64);

struct InFlight {
    end: Signal,
    mark: Option<Mark>,
    own_bytes: u64,
    /// [`Memory::ever_allocated`] when it was submitted. What it holds may have been replaced by all that came since.
    allocated: u64,
}

#[derive(Default)]
pub(crate) struct Queue {
    pub shared: Arc<Shared>,
    in_flight: VecDeque<InFlight>,
    own_bytes: u64,
}

/// A command's place in the order of the whole process. Older commands run first.
pub(crate) fn next_turn() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}

impl Queue {
    /// Notes a command that has been posted. Without workers, that runs it.
    pub fn add(&mut self, end: Signal, mark: Option<Mark>, own_bytes: usize, will_wait: bool) {
        if !will_wait && !pool::has_workers() {
            end.wait();
        }
        self.own_bytes += own_bytes as u64;
        self.in_flight.push_back(InFlight {
            end,
            mark,
            own_bytes: own_bytes as u64,
            allocated: Memory::ever_allocated(),
        });
        self.make_room(0);
    }

    /// Waits until the commands are within the limits, even if `coming` more bytes are allocated.
    pub fn make_room(&mut self, coming: u64) {
        while let Some(oldest) = self.in_flight.front() {
            let is_too_much = self.in_flight.len() > MOST_COMMANDS
                || Memory::ever_allocated().saturating_add(coming) - oldest.allocated > MOST_BYTES
                || self.in_flight.len() > LEAST_COMMANDS && self.own_bytes > MOST_BYTES;
            if !is_too_much && !oldest.end.is_set() {
                return;
            }
            oldest.end.wait();
            self.own_bytes -= oldest.own_bytes;
            self.in_flight.pop_front();
        }
    }

    pub fn up_to(&self, mark: Mark) -> Fence {
        let commands = self.in_flight.iter().filter(|command| command.mark.is_some_and(|own| own <= mark));
        Fence(commands.map(|command| &command.end).filter(|end| !end.is_set()).cloned().collect())
    }

    pub fn unfinished(&self) -> impl Iterator<Item = &Signal> {
        self.in_flight.iter().map(|command| &command.end).filter(|end| !end.is_set())
    }
}

/// The end of some commands. Any thread may wait for it.
#[derive(Clone, Default)]
pub struct Fence(pub(crate) Vec<Signal>);

impl Fence {
    pub fn is_reached(&self) -> bool {
        self.0.iter().all(Signal::is_set)
    }

    /// Helps with the work until the fence is reached.
    pub fn wait(&self) {
        self.0.iter().rev().for_each(Signal::wait);
    }
}
