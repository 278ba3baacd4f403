//! Gathers the lanes that are still in a loop into fewer gangs, so that the others can leave it, and disbands the
//! gangs that have too few.
//!
//! At a checkpoint all of a lane's state is in planes, its masks too, so two lanes can simply change places.

use tepui_ir::Output;
use tepui_lanes::{BATCH, Simd, Vectors};

use super::{Gang, Run};
use crate::routine::{Checkpoint, Site};
use crate::{PlaneIndex, Workspace};

/// What may change places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Lane,
    /// For a shader that reads its neighbours.
    Quad,
    /// For one whose effects are told apart by their lanes.
    Nothing,
}

/// For each lane, the one in which its invocation began, once any has moved.
#[derive(Default)]
pub(super) struct Moves(Option<[u8; BATCH]>);

fn swap(workspace: &Workspace, plane: PlaneIndex, [a, b]: [usize; 2]) {
    let plane = workspace.plane(plane);
    let first = plane.lane(a);
    plane.set_lane(a, plane.lane(b));
    plane.set_lane(b, first);
}

impl Moves {
    pub fn origin(&self, lane: usize) -> usize {
        self.0.as_ref().map_or(lane, |origins| origins[lane].into())
    }

    /// Puts each invocation's outputs in the lane in which it began.
    #[inline(always)]
    pub fn undo(&self, workspace: &Workspace, outputs: &[(Output, PlaneIndex)]) {
        let Some(origins) = &self.0 else { return };
        for (number, &(_, index)) in outputs.iter().enumerate() {
            if outputs[..number].iter().all(|earlier| earlier.1 != index) {
                let (plane, moved) = (workspace.plane(index), workspace.plane(index).clone());
                origins.iter().enumerate().for_each(|(lane, &origin)| plane.set_lane(origin.into(), moved.lane(lane)));
            }
        }
    }
}

/// One gang's lanes, a bit each.
#[derive(Clone, Copy, Default)]
struct Census {
    first_lane: usize,
    busy: u64,
    idle: u64,
}

fn lanes_of(first_lane: usize, bits: u64) -> impl Iterator<Item = usize> {
    Vectors(bits).map(move |bit| first_lane + bit)
}

/// The lanes of a vector's quads that have one of `lanes`.
#[inline(always)]
pub(super) fn whole_quads(lanes: u64) -> u64 {
    ((lanes | lanes >> 1 | lanes >> 2 | lanes >> 3) & 0x1111) * 15
}

impl Run<'_, '_> {
    /// Swapping one word costs about as much as running this many lines for a vector.
    const SWAP_COST: u64 = 3;

    /// A bit for each lane of a vector in which a mask is set.
    #[inline(always)]
    pub(super) fn lanes_in<S: Simd>(&self, mask: PlaneIndex, vector: usize) -> u64 {
        self.plane(mask).ints::<S>(vector).is_negative().bits().into()
    }

    /// Those that must move together if the running lanes do.
    #[inline(always)]
    fn busy_lanes<S: Simd>(&self, checkpoint: &Checkpoint, vector: usize) -> u64 {
        let running = self.lanes_in::<S>(checkpoint.running, vector);
        if self.program.unit == Unit::Lane { running } else { whole_quads(running) }
    }

    #[inline(always)]
    pub(super) fn regroup<S: Simd>(&mut self, site: &Site, checkpoint: &Checkpoint, vectors: Vectors) {
        let (gang, ganged) = (self.gang, vectors.without(self.singles));
        self.gather::<S>(site, checkpoint, gang, ganged);
        // In an inner loop, the lanes that wait will be back with the outer one's next turn.
        let is_outermost = site.within.is_some_and(|number| self.program.loops[number as usize].within.is_none());
        for leader in gang.leaders(if is_outermost && gang != Gang(1) { ganged } else { Vectors(0) }) {
            let (members, mut busy) = (gang.members(Vectors(1 << leader)), 0);
            for vector in Vectors(members.0 & ganged.0) {
                busy += self.busy_lanes::<S>(checkpoint, vector).count_ones() as usize;
            }
            if (1..=S::LANES).contains(&busy) {
                self.singles.0 |= members.0;
            }
        }
        self.gather::<S>(site, checkpoint, Gang(1), Vectors(vectors.0 & self.singles.0));
    }

    #[inline(always)]
    fn gather<S: Simd>(&mut self, site: &Site, checkpoint: &Checkpoint, gang: Gang, vectors: Vectors) {
        let leaders = gang.leaders(vectors);
        let Some(shared) =
            site.shared.as_ref().filter(|_| self.program.unit != Unit::Nothing && leaders.0.count_ones() > 1)
        else {
            return;
        };
        let (mut all, mut count) = ([Census::default(); BATCH / 4], 0);
        for leader in leaders {
            let mut census = Census { first_lane: leader * S::LANES, ..Census::default() };
            for vector in Vectors(gang.members(Vectors(1 << leader)).0 & vectors.0) {
                let busy = self.busy_lanes::<S>(checkpoint, vector);
                census.busy |= busy << ((vector - leader) * S::LANES);
                census.idle |= (busy ^ ((1 << S::LANES) - 1)) << ((vector - leader) * S::LANES);
            }
            // Only gangs that are in the same turn can mix.
            let agrees = |&plane: &PlaneIndex| {
                self.plane(plane).lane(census.first_lane) == self.plane(plane).lane(all[0].first_lane)
            };
            if census.busy != 0 && (count == 0 || shared.iter().all(agrees)) {
                all[count] = census;
                count += 1;
            }
        }
        let idle: u32 = all[..count].iter().map(|census| census.idle.count_ones()).sum();
        if idle as usize >= usize::from(gang.0) * S::LANES {
            self.empty_the_sparsest(&mut all[..count], u64::from(checkpoint.work) * u64::from(gang.0));
        }
    }

    /// `saving` is what each gang that leaves the loop saves.
    #[inline(never)]
    fn empty_the_sparsest(&mut self, gangs: &mut [Census], saving: u64) {
        gangs.sort_unstable_by_key(|census| std::cmp::Reverse(census.busy.count_ones()));
        let planes = self.program.lane_planes;
        let (mut kept, mut room) = (gangs.len(), gangs.iter().map(|census| census.idle.count_ones()).sum::<u32>());
        while let Some(sparsest) = gangs[..kept].last() {
            let cost = u64::from(sparsest.busy.count_ones()) * u64::from(planes) * Self::SWAP_COST;
            match room.checked_sub((sparsest.busy | sparsest.idle).count_ones()) {
                Some(left) if cost < saving => (kept, room) = (kept - 1, left),
                _ => break,
            }
        }
        let busy = gangs[kept..].iter().flat_map(|census| lanes_of(census.first_lane, census.busy));
        let idle = gangs[..kept].iter().flat_map(|census| lanes_of(census.first_lane, census.idle));
        for (from, to) in busy.zip(idle) {
            (0..planes).for_each(|plane| swap(self.workspace, plane, [from, to]));
            self.moves.0.get_or_insert_with(|| std::array::from_fn(|lane| lane as u8)).swap(from, to);
            self.watch.covered = None;
        }
    }
}
