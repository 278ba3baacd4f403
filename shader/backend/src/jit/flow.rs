//! Walks a routine's lines, and keeps the registers right across its jumps and pauses.
//!
//! The first jump to a label fixes what the registers hold there, and every other way to it is made to conform.

use rustc_hash::FxHashMap;
use tepui_ir::Op;
use tepui_lanes::Plane;

use super::machine::{Machine, Place, Register, Source, When};
use super::registers::{Registers, State};
use super::{gangs, select};
use crate::Kernel;
use crate::lives::{Lives, NEVER};
use crate::room::{Fallible, filled, push, reserved};
use crate::routine::{Cell, Condition, Label, Line, Loop, Position, Routine, Writes};
use crate::run::Gang;

/// In a longer loop, little is gained by keeping values in registers from turn to turn.
const LONGEST_TIGHT_LOOP: u32 = 512;

struct Target {
    state: State,
    /// A loop's head is known before the jumps to it.
    offset: Option<usize>,
    jumps: Vec<usize>,
}

struct Walker<'a, M> {
    registers: Registers<'a, M>,
    targets: FxHashMap<Label, Target>,
    falls_through: bool,
    fuel_plane: u32,
}

/// Compiles some kernels, each for a gang. Returns each site's entry, and how many planes the code needs from `planes`
/// on.
pub(super) fn compile<'a, M: Machine>(
    machine: &mut M,
    (routine, lives): (&Routine, &Lives),
    kernels: impl Iterator<Item = (&'a Kernel, Gang)> + Clone,
    planes: u32,
) -> Fallible<(Vec<usize>, usize)> {
    let Some(largest) = kernels.clone().map(|(_, gang)| gang.0).max() else { return Ok((Vec::new(), 0)) };
    let fuel_planes = usize::from(!routine.loops.is_empty());
    let spill_start = (planes as usize + fuel_planes) * size_of::<Plane>();
    let mut registers = Registers::new(machine, routine, lives, Gang(largest), spill_start)?;
    let next_reads = find_next_reads(routine, &mut registers.next_reads)?;
    let mut walker = Walker { registers, targets: FxHashMap::default(), falls_through: true, fuel_plane: planes };
    let mut entries = filled(0, routine.sites.len())?;
    for (kernel, gang) in kernels {
        walker.registers.gang = gang;
        for site in kernel.sites.clone() {
            entries[site] = walker.registers.machine.enter();
            let [start, end] = [site, site + 1].map(|site| routine.sites[site].position);
            (walker.registers.next_pause, walker.falls_through) = (end, true);
            for position in start + 1..end {
                walker.line(position, next_reads[position as usize])?;
            }
            walker.flush(end);
            let waits_at = (site + 1 < kernel.sites.end).then_some(site as u32 + 1);
            walker.registers.machine.leave(waits_at, (kernel.sites.len() == 1).then_some(entries[site]));
        }
    }
    let spill_bytes = walker.registers.spills as usize * walker.registers.shape.vector_bytes;
    Ok((entries, fuel_planes + spill_bytes.div_ceil(size_of::<Plane>())))
}

/// For each line, the next that reads each of its operands and its result. Leaves each cell's first in `first_reads`.
fn find_next_reads(routine: &Routine, first_reads: &mut [Position]) -> Fallible<Vec<[Position; 4]>> {
    let mut all = filled([NEVER; 4], routine.lines.len())?;
    for (position, (line, next)) in routine.lines.iter().zip(&mut all).enumerate().rev() {
        line.result().inspect(|&cell| next[3] = first_reads[cell as usize]);
        line.reads().iter().zip(next).for_each(|(&cell, next)| *next = first_reads[cell as usize]);
        line.reads().iter().for_each(|&cell| first_reads[cell as usize] = position as Position);
    }
    Ok(all)
}

impl<M: Machine> Walker<'_, M> {
    fn line(&mut self, position: Position, next_reads: [Position; 4]) -> Fallible {
        let routine = self.registers.routine;
        let line = &routine.lines[position as usize];
        self.registers.position = position;
        match *line {
            Line::Label(label) => self.label(label),
            Line::Head(label, number) => self.head(label, &routine.loops[number as usize])?,
            Line::Jump(label, condition) => self.jump(label, condition)?,
            Line::Refuel { tank, turns } => self.registers.machine.refuel(self.tank(tank), turns),
            Line::Pause(_) | Line::Nothing => {}
            Line::Op { .. }
            | Line::Copy { .. }
            | Line::TableLoad { .. }
            | Line::ArrayLoad { .. }
            | Line::ArrayStore { .. } => {
                select::emit(&mut self.registers, line, &next_reads);
            }
        }
        let registers = &mut self.registers;
        line.reads().iter().zip(next_reads).for_each(|(&cell, next)| registers.next_reads[cell as usize] = next);
        // A result that is next needed after the pause makes room at once.
        if let Some(result) = line.result().filter(|&cell| routine.writes(cell) == Writes::Once)
            && next_reads[3] > registers.next_pause
        {
            for slot in registers.slots(result) {
                registers.register_of(slot).inspect(|&register| registers.evict(register));
            }
        }
        Ok(())
    }

    fn tank(&self, tank: u8) -> usize {
        self.registers.lanes_offset(self.fuel_plane, 0) + usize::from(tank) * size_of::<u32>()
    }

    /// Empties the registers of whatever no line from `position` on needs.
    fn drop_dead(&mut self, position: Position) {
        for held in self.registers.state.into_iter().flatten() {
            if !self.registers.lives[held.slot.cell].reaches(position) {
                self.registers.release(held.slot);
            }
        }
    }

    /// Leaves every live value in its home alone.
    fn flush(&mut self, position: Position) {
        self.registers.position = position;
        self.registers.spread_all_flags();
        self.drop_dead(position);
        (0..self.registers.shape.registers).for_each(|register| self.registers.evict(register as Register));
    }

    fn label(&mut self, label: Label) {
        let (position, Some(target)) = (self.registers.position, self.targets.remove(&label)) else { return };
        self.registers.spread_all_flags();
        if std::mem::replace(&mut self.falls_through, true) {
            self.conform(&target.state, position);
        }
        self.registers.adopt(&target.state);
        self.drop_dead(position);
        let offset = self.registers.machine.offset();
        target.jumps.into_iter().for_each(|jump| self.registers.machine.aim(jump, offset));
    }

    /// Loads what a tight loop reads, as far as its own values leave room, and clears out the rest.
    fn head(&mut self, label: Label, turn: &Loop) -> Fallible {
        self.registers.spread_all_flags();
        self.drop_dead(turn.head);
        let registers = &mut self.registers;
        let (routine, lives) = (registers.routine, registers.lives);
        let is_tight = turn.sites.len() == 1 && turn.turn_end - turn.head < LONGEST_TIGHT_LOOP;
        let lines = if is_tight { &routine.lines[turn.head as usize..turn.turn_end as usize] } else { &[] };
        let written: Vec<_> =
            lines.iter().filter_map(Line::result).filter(|&cell| lives[cell].birth < turn.head).collect();
        let is_written = |cell: Cell| written.contains(&cell);
        let mut kept: Vec<Cell> = Vec::new();
        for &cell in lines.iter().flat_map(Line::reads).filter(|&&cell| lives[cell].birth < turn.head) {
            if !kept.contains(&cell) {
                kept.push(cell);
            }
        }
        // What goes from turn to turn is on the critical path. Words cost the least room for each use.
        kept.sort_by_cached_key(|&cell| {
            (routine.writes(cell) != Writes::EachTurn, !is_written(cell), registers.varies(cell))
        });
        let pressure = if is_tight { gangs::pressure(routine, lives, turn, registers.gang) } else { 0 };
        let (mut room, mut taken) = (registers.shape.registers.saturating_sub(pressure + 1), 0);
        kept.retain(|&cell| {
            let needed = registers.slots(cell).len();
            let is_carried =
                routine.writes(cell) == Writes::EachTurn && taken + needed <= registers.shape.registers / 2;
            let fits = needed <= room || is_carried;
            if fits {
                (room, taken) = (room.saturating_sub(needed), taken + needed);
            }
            fits
        });
        for (register, held) in (0..).zip(registers.state) {
            if held.is_some_and(|held| !kept.contains(&held.slot.cell)) {
                registers.evict(register);
            }
        }
        registers.wished = 0;
        for &cell in &kept {
            let next = lines.iter().rev().find_map(|line| match *line {
                Line::Copy { result, source } if result == cell && lives[source].birth > turn.head => Some(source),
                _ => None,
            });
            for slot in registers.slots(cell) {
                registers.pin(&[]);
                let register = registers.register(slot);
                if is_written(cell) {
                    registers.hold(register, slot, true)
                } else {
                    registers.write_back(register)
                }
                registers.wish(slot, register);
                next.inspect(|&next| registers.wish(registers.slot(next, slot.member), register));
            }
        }
        let target = Target { state: registers.state, offset: Some(registers.machine.offset()), jumps: Vec::new() };
        reserved(self.targets.try_reserve(1))?;
        self.targets.insert(label, target);
        Ok(())
    }

    fn test(&mut self, mask: Cell) {
        let registers = &mut self.registers;
        let first = registers.slot(mask, 0);
        registers.pin(&[first]);
        let mut any = registers.register(first);
        if registers.slots(mask).len() > 1 {
            let all = registers.fresh();
            for slot in registers.slots(mask).skip(1) {
                let source = registers.source(slot, false);
                registers.machine.binary(Op::Or, all, std::mem::replace(&mut any, all), source);
            }
        }
        registers.machine.test(any);
    }

    fn jump(&mut self, label: Label, condition: Condition) -> Fallible {
        self.registers.spread_all_flags();
        let (when, otherwise) = match condition {
            Condition::Always => (When::Always, None),
            Condition::NoLane(_) => (When::Zero, Some(When::NotZero)),
            Condition::AnyLane(_) | Condition::Fuel(_) => (When::NotZero, Some(When::Zero)),
        };
        match condition {
            Condition::NoLane(mask) | Condition::AnyLane(mask) => self.test(mask),
            Condition::Fuel(tank) => self.registers.machine.use_fuel(self.tank(tank)),
            Condition::Always => {}
        }
        let position = self.registers.position;
        if let Some(&Target { state, offset: Some(head), .. }) = self.targets.get(&label) {
            self.conform(&state, position);
            let jump = self.registers.machine.jump(when);
            self.registers.machine.aim(jump, head);
            if !matches!(condition, Condition::Fuel(_)) {
                self.targets.remove(&label);
                self.registers.wished = 0;
            }
        } else {
            self.drop_dead(position + 1);
            self.jump_forward(label, when, otherwise)?;
        }
        self.drop_dead(position + 1);
        self.falls_through &= otherwise.is_some();
        Ok(())
    }

    fn jump_forward(&mut self, label: Label, when: When, otherwise: Option<When>) -> Fallible {
        let (present, position) = (self.registers.state, self.registers.routine.labels[label as usize]);
        reserved(self.targets.try_reserve(1))?;
        let wanted =
            self.targets.entry(label).or_insert(Target { state: present, offset: None, jumps: Vec::new() }).state;
        let detour = otherwise.filter(|_| wanted != present).map(|otherwise| self.registers.machine.jump(otherwise));
        self.conform(&wanted, position);
        let jump = self.registers.machine.jump(if detour.is_some() { When::Always } else { when });
        let offset = self.registers.machine.offset();
        detour.inspect(|&detour| self.registers.machine.aim(detour, offset));
        self.registers.adopt(&present);
        self.targets.get_mut(&label).map_or(Ok(()), |target| push(&mut target.jumps, jump))
    }

    /// Brings about a state, for the values that the lines from `position` on need.
    fn conform(&mut self, wanted: &State, position: Position) {
        if self.registers.state == *wanted {
            return;
        }
        self.drop_dead(position);
        let registers = &mut self.registers;
        let wanted = wanted.map(|held| held.filter(|held| registers.lives[held.slot.cell].reaches(position)));
        // The register from which each is to be filled, and a bit for each whose value may stay out of its home.
        let sources = wanted.map(|held| registers.register_of(held?.slot));
        let dirty = wanted
            .iter()
            .zip(sources)
            .filter_map(|(held, source)| source.filter(|_| held.is_some_and(|held| held.is_dirty)));
        let dirty = dirty.fold(0_u32, |bits, source| bits | 1 << source);
        let all = 0..registers.shape.registers as Register;
        all.clone().filter(|register| dirty >> register & 1 == 0).for_each(|register| registers.write_back(register));
        move_in_parallel(registers, sources);
        for register in all.filter(|&register| sources[usize::from(register)].is_none()) {
            if let Some(held) = wanted[usize::from(register)] {
                let home = registers.home(held.slot);
                registers.machine.load(register, Source::Memory(home));
            }
        }
        registers.adopt(&wanted);
    }
}

/// Fills each register from its source at once. No register is the source of two, and those without one are free.
fn move_in_parallel<M: Machine>(registers: &mut Registers<M>, sources: [Option<Register>; 32]) {
    let spare = (0..registers.shape.registers).find(|&register| sources[register].is_none());
    let mut pending: Vec<_> =
        (0..).zip(sources).filter_map(|(target, source)| Some((target, Source::Register(source?)))).collect();
    pending.retain(|&(target, source)| source != Source::Register(target));
    while let Some(&(blocked, _)) = pending.first() {
        let is_ready = |(target, _): &(Register, _)| pending.iter().all(|other| other.1 != Source::Register(*target));
        if let Some(index) = pending.iter().position(is_ready) {
            let (target, source) = pending.swap_remove(index);
            registers.machine.load(target, source);
            continue;
        }
        // Only cycles are left, so the spare register has been read, if it had to be.
        let aside = spare
            .map_or(Source::Memory(Place::Spill(registers.spill_start)), |spare| Source::Register(spare as Register));
        match aside {
            Source::Register(spare) => registers.machine.load(spare, Source::Register(blocked)),
            Source::Memory(place) => registers.machine.store(place, blocked),
        }
        pending.iter_mut().filter(|other| other.1 == Source::Register(blocked)).for_each(|other| other.1 = aside);
    }
}
