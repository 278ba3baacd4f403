//! Register allocation as the code is written. The value to evict is the one whose next use is furthest away, and
//! whatever is in no register is in its home: its plane, its word of the uniforms, or a spill.

use tepui_lanes::Plane;

use super::machine::{Flags, Machine, Place, Register, Shape, Source};
use crate::lives::{Lives, NEVER};
use crate::room::{Fallible, filled};
use crate::routine::{Cell, Class, Position, Routine};
use crate::run::Gang;

/// A cell's vector for one member of the gang. A cell that does not vary has only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    pub cell: Cell,
    pub member: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Held {
    pub slot: Slot,
    /// Its home is out of date.
    pub is_dirty: bool,
}

/// What each register holds.
pub(super) type State = [Option<Held>; 32];

#[derive(Clone, Copy, Default)]
struct Tracked {
    register: Option<Register>,
    flags: Option<Flags>,
    /// Where the next turn of a loop expects it.
    wish: Option<Register>,
    spill: Option<u32>,
}

pub(super) struct Registers<'a, M> {
    pub machine: &'a mut M,
    pub shape: Shape,
    pub routine: &'a Routine,
    pub lives: &'a Lives,
    pub gang: Gang,
    pub position: Position,
    pub next_pause: Position,
    /// The next line that reads each cell.
    pub next_reads: Vec<Position>,
    pub state: State,
    /// A bit for each register that some slot wishes for.
    pub wished: u32,
    flagged: [Option<Slot>; 8],
    tracked: Vec<Tracked>,
    largest_gang: usize,
    /// A bit for each register that the current instruction needs.
    pinned: u32,
    /// As in [`Place::Spill`]. The first vectors there are scratch.
    pub spill_start: usize,
    pub spills: u32,
    free_spills: Vec<u32>,
}

impl<'a, M: Machine> Registers<'a, M> {
    const SCRATCH: u32 = 3;

    pub fn new(
        machine: &'a mut M,
        routine: &'a Routine,
        lives: &'a Lives,
        largest: Gang,
        spill_start: usize,
    ) -> Fallible<Self> {
        Ok(Self {
            shape: machine.shape(),
            machine,
            routine,
            lives,
            gang: Gang(1),
            position: 0,
            next_pause: 0,
            next_reads: filled(NEVER, routine.cells.len())?,
            state: [None; _],
            wished: 0,
            flagged: [None; _],
            tracked: filled(Tracked::default(), routine.cells.len() * usize::from(largest.0))?,
            largest_gang: largest.0.into(),
            pinned: 0,
            spill_start,
            spills: Self::SCRATCH,
            free_spills: Vec::new(),
        })
    }

    pub fn varies(&self, cell: Cell) -> bool {
        self.routine.class(cell) == Class::Lanes
    }

    pub fn slot(&self, cell: Cell, member: u8) -> Slot {
        Slot { cell, member: if self.varies(cell) { member } else { 0 } }
    }

    pub fn slots(&self, cell: Cell) -> impl ExactSizeIterator<Item = Slot> + use<M> {
        (0..if self.varies(cell) { self.gang.0 } else { 1 }).map(move |member| Slot { cell, member })
    }

    fn tracked(&mut self, slot: Slot) -> &mut Tracked {
        &mut self.tracked[slot.cell as usize * self.largest_gang + usize::from(slot.member)]
    }

    fn known(&self, slot: Slot) -> Tracked {
        self.tracked[slot.cell as usize * self.largest_gang + usize::from(slot.member)]
    }

    pub fn register_of(&self, slot: Slot) -> Option<Register> {
        self.known(slot).register
    }

    pub fn flags_of(&self, slot: Slot) -> Option<Flags> {
        self.known(slot).flags
    }

    pub fn wish(&mut self, slot: Slot, register: Register) {
        self.tracked(slot).wish = Some(register);
        self.wished |= 1 << register;
    }

    /// Bytes from the gang's place in the first plane to a member's in another.
    pub fn lanes_offset(&self, plane: u32, member: u8) -> usize {
        plane as usize * size_of::<Plane>() + usize::from(member) * self.shape.vector_bytes
    }

    pub fn home(&mut self, slot: Slot) -> Place {
        match (self.routine.class(slot.cell), self.lives[slot.cell].plane) {
            (Class::Word(word, _), _) => Place::Word(word),
            (_, Some(plane)) => Place::Lanes(self.lanes_offset(plane, slot.member)),
            (_, None) => {
                let spill = self.known(slot).spill.or_else(|| self.free_spills.pop()).unwrap_or(self.spills);
                self.spills = self.spills.max(spill + 1);
                self.tracked(slot).spill = Some(spill);
                Place::Spill(self.spill_start + spill as usize * self.shape.vector_bytes)
            }
        }
    }

    /// Brings the home of what a register holds up to date. In a plane, calls may read any member of a shared cell.
    pub fn write_back(&mut self, register: Register) {
        let Some(Held { slot, is_dirty: true }) = self.state[usize::from(register)] else { return };
        self.state[usize::from(register)] = Some(Held { slot, is_dirty: false });
        let is_for_all = !self.varies(slot.cell) && self.lives[slot.cell].plane.is_some();
        for member in if is_for_all { 0..self.gang.0 } else { slot.member..slot.member + 1 } {
            let home = self.home(Slot { member, ..slot });
            self.machine.store(home, register);
        }
    }

    pub fn evict(&mut self, register: Register) {
        self.write_back(register);
        if let Some(held) = self.state[usize::from(register)].take() {
            self.tracked(held.slot).register = None;
        }
    }

    /// Forgets a slot's value, but keeps its spill.
    pub fn release(&mut self, slot: Slot) {
        let tracked = self.tracked(slot);
        let (register, flags) = (tracked.register.take(), tracked.flags.take());
        register.inspect(|&register| self.state[usize::from(register)] = None);
        flags.inspect(|&flags| self.flagged[usize::from(flags)] = None);
    }

    /// For a slot that is never used again.
    pub fn bury(&mut self, slot: Slot) {
        self.release(slot);
        if let Some(spill) = self.tracked(slot).spill.take()
            && self.free_spills.try_reserve(1).is_ok()
        {
            self.free_spills.push(spill);
        }
    }

    pub fn hold(&mut self, register: Register, slot: Slot, is_dirty: bool) {
        self.state[usize::from(register)] = Some(Held { slot, is_dirty });
        self.tracked(slot).register = Some(register);
    }

    /// Takes on another state, without any code.
    pub fn adopt(&mut self, state: &State) {
        for held in std::mem::take(&mut self.state).into_iter().flatten() {
            self.tracked(held.slot).register = None;
        }
        for (register, held) in (0..).zip(state) {
            held.inspect(|held| self.hold(register, held.slot, held.is_dirty));
        }
    }

    pub fn free_flags(&self) -> Option<Flags> {
        (1..=self.shape.flags as Flags).find(|&flags| self.flagged[usize::from(flags)].is_none())
    }

    pub fn hold_in_flags(&mut self, flags: Flags, slot: Slot) {
        self.flagged[usize::from(flags)] = Some(slot);
        self.tracked(slot).flags = Some(flags);
    }

    /// Flags last only through straight code.
    pub fn spread_all_flags(&mut self) {
        for slot in self.flagged.into_iter().flatten() {
            self.pin(&[]);
            self.register(slot);
        }
    }

    /// Begins an instruction.
    pub fn pin(&mut self, slots: &[Slot]) {
        self.pinned =
            slots.iter().filter_map(|&slot| self.register_of(slot)).fold(0, |bits, register| bits | 1 << register);
    }

    fn empty(&self) -> u32 {
        let held = self.state[..self.shape.registers].iter().enumerate();
        held.fold(0, |bits, (register, held)| bits | u32::from(held.is_none()) << register) & !self.pinned
    }

    /// A register that holds nothing needed.
    pub fn fresh(&mut self) -> Register {
        let worth = |register: &usize| {
            self.state[*register].map_or(0, |held| {
                let distance =
                    self.next_reads[held.slot.cell as usize].min(self.next_pause).saturating_sub(self.position);
                // What need not be stored first is cheaper to lose, and so is what a pause would store anyway.
                let must_be_stored = held.is_dirty && self.lives[held.slot.cell].plane.is_none();
                u64::from(distance) * if must_be_stored { 1 } else { 4 }
            })
        };
        let register = match self.empty() {
            0 => (0..self.shape.registers)
                .filter(|register| self.pinned >> register & 1 == 0)
                .max_by_key(worth)
                .unwrap_or(0) as u32,
            empty if empty & !self.wished != 0 => (empty & !self.wished).trailing_zeros(),
            empty => empty.trailing_zeros(),
        } as Register;
        self.pinned |= 1 << register;
        self.evict(register);
        register
    }

    /// The register that a slot wishes for, if it is empty or one of `dying` has it.
    pub fn granted(&mut self, slot: Slot, dying: &[Slot]) -> Option<Register> {
        let is_free = |&wish: &Register| match self.state[usize::from(wish)] {
            Some(held) => dying.contains(&held.slot),
            None => self.pinned >> wish & 1 == 0,
        };
        self.known(slot).wish.filter(is_free).inspect(|wish| self.pinned |= 1 << wish)
    }

    pub fn register(&mut self, slot: Slot) -> Register {
        if let Some(register) = self.register_of(slot) {
            return register;
        }
        let register = self.granted(slot, &[]).unwrap_or_else(|| self.fresh());
        let is_dirty = self.flags_of(slot).is_some();
        self.fetch(register, slot);
        self.release(slot);
        self.hold(register, slot, is_dirty);
        register
    }

    /// Copies a slot from wherever it is.
    pub fn fetch(&mut self, target: Register, slot: Slot) {
        let source = match self.known(slot) {
            Tracked { flags: Some(flags), .. } => return self.machine.spread(target, flags),
            Tracked { register: Some(register), .. } => Source::Register(register),
            Tracked { .. } => Source::Memory(self.home(slot)),
        };
        self.machine.load(target, source);
    }

    /// For the one place in an instruction that may be memory. What will be read again is loaded, if there is room.
    pub fn source(&mut self, slot: Slot, is_read_again: bool) -> Source {
        let is_word = matches!(self.routine.class(slot.cell), Class::Word(..));
        let can_address = if is_word { self.shape.reads_words } else { self.shape.reads_vectors };
        let Tracked { register, flags, .. } = self.known(slot);
        if register.or(flags).is_some() || !can_address || is_read_again && self.empty().count_ones() > 3 {
            return Source::Register(self.register(slot));
        }
        Source::Memory(self.home(slot))
    }
}
