//! The limit on loops. Each lane counts its own turns, so the verdict depends on no neighbour.

use std::sync::atomic::Ordering;

use tepui_lanes::{I32, Simd, Vectors};

use super::{Gang, Run};
use crate::routine::Checkpoint;
use crate::{LOOP_LIMIT, PlaneIndex};

/// The turns after which a loop is suspected of being endless.
const LONG: u32 = 1 << 16;

/// The gangs that may run. One with a long loop goes ahead alone, so that an endless one meets the limit soon.
pub(super) struct Focus {
    pub leaders: u64,
    /// The turns at which the next gang will.
    threshold: u32,
}

impl Default for Focus {
    #[inline(always)]
    fn default() -> Self {
        Self { leaders: u64::MAX, threshold: LONG }
    }
}

impl Focus {
    /// Whether some gangs had been held back.
    #[inline(always)]
    pub fn widen(&mut self) -> bool {
        std::mem::replace(&mut self.leaders, u64::MAX) != u64::MAX
    }
}

impl Run<'_, '_> {
    /// Those of `vectors` in which a lane has made more than `most` turns.
    #[inline(always)]
    fn beyond<S: Simd>(&self, turns: PlaneIndex, most: u32, vectors: Vectors) -> Vectors {
        let mut found = Vectors::default();
        for vector in vectors {
            let left = I32::<S>::splat(most as i32) - self.plane(turns).ints::<S>(vector);
            found.insert_if(vector, left.is_negative().any());
        }
        found
    }

    fn is_covered(&self, lane: usize) -> bool {
        self.invocation.covered.is_none_or(|covered| covered(self.moves.origin(lane)))
    }

    fn drop_draw(&self) {
        self.invocation.dropped.store(true, Ordering::Relaxed);
        self.workspace.reached_loop_limit.set(true);
    }

    #[inline(always)]
    pub(super) fn watch_turns<S: Simd>(&mut self, checkpoint: &Checkpoint, gang: Gang, vectors: Vectors) {
        let workspace = self.workspace;
        let (running, turns) = (workspace.plane(checkpoint.running), workspace.plane(checkpoint.turns));
        let long = self.beyond::<S>(checkpoint.turns, LONG, vectors);
        // Where all lanes take the same way, the shared values of a gang of helpers must stay right too.
        let helpers_limit = if checkpoint.is_divergent { LONG } else { LOOP_LIMIT };
        for quad in long.lanes::<S>().step_by(4).filter(|&first| running.quad(first / 4) != [0; 4]) {
            let is_real = |&lane: &usize| {
                running.lane(lane) != 0
                    && checkpoint.alive.is_none_or(|alive| workspace.plane(alive).lane(lane) != 0)
                    && self.is_covered(lane)
            };
            match (quad..quad + 4).filter(is_real).map(|lane| turns.lane(lane)).max() {
                Some(most) if most > LOOP_LIMIT => return self.drop_draw(),
                Some(most) if most > self.focus.threshold && self.focus.leaders == u64::MAX => {
                    let leaders = gang.leaders(Vectors(1 << (quad / S::LANES))).0;
                    self.focus = Focus { leaders, threshold: most.saturating_mul(2).min(LOOP_LIMIT / 16) };
                }
                Some(_) => {}
                None => (quad..quad + 4)
                    .filter(|&lane| turns.lane(lane) > helpers_limit)
                    .for_each(|lane| running.set_lane(lane, 0)),
            }
        }
    }

    #[inline(always)]
    pub(super) fn check_turns<S: Simd>(&self, turns: PlaneIndex) {
        let mut lanes = self.beyond::<S>(turns, LOOP_LIMIT, self.vectors).lanes::<S>();
        if lanes.any(|lane| self.plane(turns).lane(lane) > LOOP_LIMIT && self.is_covered(lane)) {
            self.drop_draw();
        }
    }
}
