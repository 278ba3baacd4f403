//! From where to where each cell of a routine is needed, and the plane in which it waits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::PlaneIndex;
use crate::lower::Lowered;
use crate::room::{Fallible, filled, push, reserved};
use crate::routine::{Cell, Class, Line, Position, Routine, Writes};

pub(crate) const NEVER: Position = Position::MAX;
/// A site lists at most this many planes of shared cells.
const MOST_SHARED: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Life {
    pub birth: Position,
    pub death: Position,
    /// The cell is dead between these, in a loop that then writes it anew.
    rest: [Position; 2],
    pub plane: Option<PlaneIndex>,
}

impl Life {
    /// Whether a line from this position on may need what the cell holds before it.
    pub fn reaches(&self, position: Position) -> bool {
        position <= self.death && !(self.rest[0] < position && position <= self.rest[1])
    }
}

pub(crate) struct Lives(Vec<Life>);

impl std::ops::Index<Cell> for Lives {
    type Output = Life;

    fn index(&self, cell: Cell) -> &Life {
        &self.0[cell as usize]
    }
}

impl Lives {
    /// Also takes out the lines whose results nothing reads.
    pub fn of(lowered: &mut Lowered) -> Fallible<Self> {
        remove_unread_lines(lowered)?;
        let Lowered { routine, inputs, outputs, .. } = lowered;
        let mut lives = Self(filled(Life { birth: NEVER, death: 0, rest: [0; 2], plane: None }, routine.cells.len())?);
        let Routine { lines, cells, sites, loops, .. } = routine;
        inputs.iter().for_each(|input| lives.0[input.1 as usize].birth = 0);
        let mut open: Vec<[Position; 2]> = Vec::new();
        for (position, line) in (0..).zip(&*lines) {
            let mut touch = |cell: Cell, is_write: bool| {
                let (life, (class, writes)) = (&mut lives.0[cell as usize], cells[cell as usize]);
                life.birth = life.birth.min(if matches!(class, Class::Word(..)) { 0 } else { position });
                // What is older than a loop must last through all its turns.
                let mut outermost = open.partition_point(|around| around[0] < life.birth);
                if writes == Writes::EachTurn && position > life.birth {
                    if is_write {
                        life.rest = [life.death, position];
                    } else {
                        outermost += 1;
                    }
                }
                life.death = life.death.max(open.get(outermost).map_or(position, |around| around[1]));
            };
            line.reads().iter().for_each(|&cell| touch(cell, false));
            line.result().inspect(|&cell| touch(cell, true));
            if let Line::Pause(site) = *line {
                sites[site as usize].calls.iter_mut().for_each(|call| call.visit(|cell| touch(*cell, false)));
            }
            if let Line::Head(_, number) = *line {
                open.push([position, loops[number as usize].end]);
            }
            open.pop_if(|around| around[1] == position);
        }
        outputs.iter().for_each(|output| lives.0[output.1 as usize].death = lines.len() as Position);
        Ok(lives)
    }

    /// Packs into as few planes as possible the cells that live through a pause, or else all of them, and lists each
    /// site's shared ones. Returns how many planes there are.
    pub fn assign_planes(&mut self, routine: &mut Routine, to_all: bool) -> Fallible<u32> {
        let mut by_birth = Vec::new();
        for (cell, life) in (0..).zip(&mut self.0) {
            life.plane = None;
            let next_site = routine.sites.get(routine.sites.partition_point(|site| site.position < life.birth));
            let waits = next_site.is_some_and(|site| to_all || site.position <= life.death);
            if waits && !matches!(routine.class(cell), Class::Word(..)) {
                push(&mut by_birth, (life.birth, cell))?;
            }
        }
        by_birth.sort_unstable();
        let (mut count, mut free, mut taken) = (routine.array_planes, Vec::new(), BinaryHeap::new());
        for &(birth, cell) in &by_birth {
            while let Some(&Reverse((_, freed))) = taken.peek().filter(|next: &&Reverse<(u32, _)>| next.0.0 < birth) {
                push(&mut free, freed)?;
                taken.pop();
            }
            let plane = free.pop().unwrap_or_else(|| {
                count += 1;
                count - 1
            });
            self.0[cell as usize].plane = Some(plane);
            reserved(taken.try_reserve(1))?;
            taken.push(Reverse((self[cell].death, plane)));
        }
        by_birth.retain(|&(_, cell)| routine.class(cell) == Class::Shared);
        self.list_shared_planes(routine, &by_birth)?;
        Ok(count)
    }

    fn list_shared_planes(&self, routine: &mut Routine, by_birth: &[(Position, Cell)]) -> Fallible {
        let (mut unborn, mut live) = (by_birth.iter().peekable(), BinaryHeap::new());
        for site in &mut routine.sites {
            while let Some(&(_, cell)) = unborn.next_if(|next| next.0 <= site.position) {
                reserved(live.try_reserve(1))?;
                live.push(Reverse((self[cell].death, cell)));
            }
            while live.peek().is_some_and(|next| next.0.0 < site.position) {
                live.pop();
            }
            // What a loop has yet to give as a result is no part of its state.
            let holds_state = |&cell: &Cell| {
                let is_unset = site.within.is_some_and(|within| {
                    let around = &routine.loops[within as usize];
                    self[cell].birth > around.head && self[cell].death > around.end
                });
                !is_unset
            };
            let planes = live.iter().map(|entry| entry.0.1).filter(holds_state).filter_map(|cell| self[cell].plane);
            site.shared = (live.len() <= MOST_SHARED).then(|| planes.collect());
        }
        Ok(())
    }

    pub fn plane(&self, cell: Cell) -> PlaneIndex {
        self[cell].plane.unwrap_or_default()
    }
}

fn remove_unread_lines(Lowered { routine, outputs, .. }: &mut Lowered) -> Fallible {
    let mut is_read = filled(false, routine.cells.len())?;
    outputs.iter().for_each(|output| is_read[output.1 as usize] = true);
    for call in routine.sites.iter_mut().flat_map(|site| &mut site.calls) {
        call.visit(|cell| is_read[*cell as usize] = true);
    }
    for line in routine.lines.iter_mut().rev() {
        if line.result().is_some_and(|cell| !is_read[cell as usize] && routine.cells[cell as usize].1 == Writes::Once) {
            *line = Line::Nothing;
        }
        line.reads().iter().for_each(|&cell| is_read[cell as usize] = true);
    }
    Ok(())
}
