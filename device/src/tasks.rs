//! Deals out a job's tasks. Each thread starts on a run of its own, and then helps with the others' from their far ends.
//!
//! Neighbouring tiles share texels and prefetched lines, so they are best drawn by one core, one after the other. With
//! one counter for all, textured frames took 3% longer on two cores, and up to a third longer on a busy host.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The first task that is left in the low half, and the end in the high one. On a cache line of its own.
#[repr(align(64))]
struct Run(AtomicU64);

pub(crate) struct Tasks(Box<[Run]>);

impl Run {
    fn take(&self, from_end: bool) -> Option<usize> {
        let step = |left: u64| if from_end { left - (1 << 32) } else { left + 1 };
        let left = self.0.fetch_update(Relaxed, Relaxed, |left| has_any(left).then(|| step(left))).ok()?;
        Some(if from_end { (left >> 32) as usize - 1 } else { left as u32 as usize })
    }
}

fn has_any(left: u64) -> bool {
    (left as u32) < (left >> 32) as u32
}

impl Tasks {
    pub fn new(count: u32, threads: usize) -> Self {
        let runs = (threads as u64).min(count.into());
        let start = |run: u64| u64::from(count) * run / runs;
        Self((0..runs).map(|run| Run(AtomicU64::new(start(run) | start(run + 1) << 32))).collect())
    }

    pub fn has_any(&self) -> bool {
        self.0.iter().any(|run| has_any(run.0.load(Relaxed)))
    }

    /// Each task goes to one caller alone.
    pub fn for_thread(&self, thread: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).flat_map(move |later| {
            let run = &self.0[(thread + later) % self.0.len()];
            std::iter::from_fn(move || run.take(later > 0))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Tasks;

    #[test]
    fn every_task_is_dealt_once_whoever_takes_part() {
        for (count, threads, takers) in [(1, 8, 3), (5, 2, 1), (240, 7, 4), (10_000, 2, 5)] {
            let tasks = &Tasks::new(count, threads);
            let mut dealt: Vec<usize> = std::thread::scope(|scope| {
                let take = |thread| scope.spawn(move || tasks.for_thread(thread).collect::<Vec<_>>());
                let takers: Vec<_> = (0..takers).map(take).collect();
                takers.into_iter().flat_map(|taker| taker.join().unwrap()).collect()
            });
            dealt.sort_unstable();
            assert!(dealt.into_iter().eq(0..count as usize) && !tasks.has_any());
        }
    }
}
