//! The limit on loops. Each lane counts its own turns, so the verdict depends on no neighbour.

use std::sync::atomic::Ordering;

use tepui_lanes::{BATCH, I32, Simd, Vectors};

use super::Run;
use super::regroup::whole_quads;
use crate::routine::Checkpoint;
use crate::{LOOP_LIMIT, PlaneIndex};

/// The turns after which a loop is suspected of being endless.
const LONG: u32 = 1 << 16;

pub(super) struct Watch {
    /// The vectors that may run. A gang with a long loop goes ahead alone, so that an endless one meets the limit soon.
    pub focus: u64,
    /// The turns at which the next gang will.
    threshold: u32,
    /// A bit for each lane that is covered, once that has been asked and while no lane has moved.
    pub covered: Option<[u64; BATCH / 64]>,
}

impl Default for Watch {
    #[inline(always)]
    fn default() -> Self {
        Self { focus: u64::MAX, threshold: LONG, covered: None }
    }
}

impl Watch {
    /// Whether some vectors had been held back.
    #[inline(always)]
    pub fn widen(&mut self) -> bool {
        std::mem::replace(&mut self.focus, u64::MAX) != u64::MAX
    }
}

impl Run<'_, '_> {
    /// A bit for each lane of a vector that has made more than `most` turns.
    #[inline(always)]
    fn beyond<S: Simd>(&self, turns: PlaneIndex, most: u32, vector: usize) -> u64 {
        (I32::<S>::splat(most as i32) - self.plane(turns).ints::<S>(vector)).is_negative().bits().into()
    }

    /// The low bits are those of the lanes from `first` on.
    #[inline(never)]
    fn covered_from(&mut self, first: usize) -> u64 {
        let is_covered = |lane| self.invocation.covered.is_none_or(|covered| covered(self.moves.origin(lane)));
        let word = |word: usize| (0..64).map(|bit| u64::from(is_covered(word * 64 + bit)) << bit).sum();
        self.watch.covered.get_or_insert_with(|| std::array::from_fn(word))[first / 64] >> (first % 64)
    }

    fn drop_draw(&self) {
        self.invocation.dropped.store(true, Ordering::Relaxed);
        self.workspace.reached_loop_limit.set(true);
    }

    #[inline(always)]
    pub(super) fn watch_turns<S: Simd>(&mut self, checkpoint: &Checkpoint, vectors: Vectors) {
        let Checkpoint { turns, alive, is_divergent, .. } = *checkpoint;
        for vector in vectors {
            if self.beyond::<S>(turns, LONG, vector) == 0 {
                continue;
            }
            let running = self.lanes_in::<S>(checkpoint.running, vector);
            let alive = alive.map_or(u64::MAX, |alive| self.lanes_in::<S>(alive, vector));
            let real = running & alive & self.covered_from(vector * S::LANES);
            if real & self.beyond::<S>(turns, LOOP_LIMIT, vector) != 0 {
                return self.drop_draw();
            }
            if self.watch.focus == u64::MAX && real & self.beyond::<S>(turns, self.watch.threshold, vector) != 0 {
                self.watch.focus = self.gang.members(self.gang.leaders(Vectors(1 << vector))).0;
                self.watch.threshold = (2 * self.watch.threshold).min(LOOP_LIMIT / 16);
            }
            // Where all lanes take the same way, the shared values of a gang of helpers must stay right too.
            let spent = self.beyond::<S>(turns, if is_divergent { LONG } else { LOOP_LIMIT }, vector);
            for lane in Vectors(running & spent & !whole_quads(real)) {
                self.plane(checkpoint.running).set_lane(vector * S::LANES + lane, 0);
            }
        }
    }

    #[inline(always)]
    pub(super) fn check_turns<S: Simd>(&mut self, turns: PlaneIndex) {
        for vector in self.vectors {
            let over = self.beyond::<S>(turns, LOOP_LIMIT, vector);
            if over != 0 && over & self.covered_from(vector * S::LANES) != 0 {
                return self.drop_draw();
            }
        }
    }
}
