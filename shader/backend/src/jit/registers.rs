//! Register allocation in one pass: a segment has no branches, so the best value to evict is simply the one whose
//! next use is furthest away. Planes and uniforms are reloaded from where they are; only results are spilled.

use rustc_hash::FxHashMap;
use tepui_lanes::Plane;

use super::assembler::{Argument, Assembler, Encoded};
use super::pairs::SECOND;
use crate::segment::{Line, Operand, Segment};

#[derive(Default)]
struct Tracked {
    /// The lines that will still read it, last first.
    uses: Vec<u32>,
    register: Option<u8>,
    /// Where a result has been spilled.
    spill: Option<i64>,
}

pub(super) struct Registers<'a> {
    pub assembler: &'a mut Assembler,
    operands: FxHashMap<Operand, Tracked>,
    holders: Vec<Option<Operand>>,
    /// A bit for each register that the current line needs.
    pinned: u32,
    line: u32,
    spill_start: usize,
    free_spills: Vec<i64>,
    pub spill_bytes: usize,
}

impl<'a> Registers<'a> {
    pub fn new(assembler: &'a mut Assembler, segment: &Segment, plane_count: usize) -> Self {
        let mut operands: FxHashMap<Operand, Tracked> = FxHashMap::default();
        for (position, line) in segment.iter().enumerate().rev() {
            line.operands().iter().for_each(|&operand| operands.entry(operand).or_default().uses.push(position as u32));
        }
        let holders = vec![None; if assembler.is_wide { 32 } else { 16 }];
        let spill_start = plane_count * size_of::<Plane>();
        Self { assembler, operands, holders, pinned: 0, line: 0, spill_start, free_spills: Vec::new(), spill_bytes: 0 }
    }

    pub fn plane(plane: u32) -> Argument {
        let offset = i64::from(plane & !SECOND) * size_of::<Plane>() as i64;
        if plane & SECOND == 0 { Argument::Plane(offset) } else { Argument::SecondPlane(offset) }
    }

    fn tracked(&mut self, operand: Operand) -> &mut Tracked {
        self.operands.entry(operand).or_default()
    }

    pub fn uses(&self, operand: Operand) -> &[u32] {
        self.operands.get(&operand).map_or(&[], |tracked| &tracked.uses)
    }

    fn is_needed_later(&self, operand: Operand) -> bool {
        self.uses(operand).first().is_some_and(|&last| last > self.line)
    }

    pub fn is_in_register(&self, operand: Operand) -> bool {
        self.operands.get(&operand).is_some_and(|tracked| tracked.register.is_some())
    }

    /// Whether it is in a register and dies at the current line.
    pub fn is_expendable(&self, operand: Operand) -> bool {
        self.is_in_register(operand) && !self.is_needed_later(operand)
    }

    pub fn begin_line(&mut self, position: usize, line: &Line) {
        (self.line, self.pinned) = (position as u32, 0);
        for &operand in line.operands() {
            self.pinned |= self.tracked(operand).register.map_or(0, |register| 1 << register);
        }
    }

    /// Frees what died, and notes where the line's result is.
    pub fn end_line(&mut self, line: &Line, result: Option<u8>) {
        for &operand in line.operands() {
            let tracked = self.tracked(operand);
            tracked.uses.pop();
            if tracked.uses.is_empty() {
                let (register, spill) = (tracked.register.take(), tracked.spill.take());
                self.free_spills.extend(spill);
                register.inspect(|&register| self.holders[usize::from(register)] = None);
            }
        }
        if let Some(register) = result {
            self.assign(register, Operand::Line(self.line));
        }
    }

    fn assign(&mut self, register: u8, operand: Operand) {
        self.holders[usize::from(register)] = Some(operand);
        self.tracked(operand).register = Some(register);
    }

    fn home(&mut self, operand: Operand) -> Argument {
        match operand {
            Operand::Plane(plane) => Self::plane(plane),
            Operand::Uniform(word, _) => Argument::Uniform(i64::from(word) * 4),
            Operand::Line(_) => Argument::Spill(self.tracked(operand).spill.unwrap_or_default()),
        }
    }

    /// A register that holds nothing needed.
    pub fn fresh(&mut self) -> Encoded<u8> {
        let worth = |register: &usize| match self.holders[*register] {
            None => u64::MAX,
            // What need not be stored first is cheaper to lose.
            Some(holder) => {
                let distance = self.uses(holder).last().map_or(u32::MAX, |next| next - self.line);
                u64::from(distance) * if matches!(holder, Operand::Line(_)) { 1 } else { 4 }
            }
        };
        let candidates = (0..self.holders.len()).filter(|register| self.pinned >> register & 1 == 0);
        let empty = candidates.clone().find(|&register| self.holders[register].is_none());
        let register = empty.or_else(|| candidates.max_by_key(worth)).unwrap_or_default();
        self.pinned |= 1 << register;
        if let Some(evicted) = self.holders[register].take() {
            self.tracked(evicted).register = None;
            if matches!(evicted, Operand::Line(_)) && self.tracked(evicted).spill.is_none() {
                let place = self.free_spills.pop().unwrap_or_else(|| {
                    self.spill_bytes += self.assembler.vector_bytes();
                    (self.spill_start + self.spill_bytes - self.assembler.vector_bytes()) as i64
                });
                self.tracked(evicted).spill = Some(place);
                self.assembler.store(Argument::Spill(place), register as u8)?;
            }
        }
        Ok(register as u8)
    }

    pub fn register(&mut self, operand: Operand) -> Encoded<u8> {
        if let Some(register) = self.tracked(operand).register {
            return Ok(register);
        }
        let (register, home) = (self.fresh()?, self.home(operand));
        self.assembler.load(register, home)?;
        self.assign(register, operand);
        Ok(register)
    }

    /// For the one place in an instruction that may be memory. What will be read again soon is loaded instead.
    pub fn register_or_memory(&mut self, operand: Operand) -> Encoded<Argument> {
        let can_address = self.assembler.is_wide || !matches!(operand, Operand::Uniform(..));
        let worth_keeping =
            self.is_needed_later(operand) && self.holders.iter().filter(|holder| holder.is_none()).count() > 3;
        if self.is_in_register(operand) || !can_address || worth_keeping {
            return self.register(operand).map(Argument::Vector);
        }
        Ok(self.home(operand))
    }

    /// A register with the operand's value, to be overwritten by the result.
    pub fn overwritable(&mut self, operand: Operand) -> Encoded<u8> {
        if self.is_expendable(operand) {
            return self.register(operand);
        }
        let source = self.tracked(operand).register.map_or(self.home(operand), Argument::Vector);
        let register = self.fresh()?;
        self.assembler.load(register, source)?;
        Ok(register)
    }

    /// A register for a result that is written after all operands have been read.
    pub fn result(&mut self, operands: &[Operand]) -> Encoded<u8> {
        match operands.iter().find(|&&operand| self.is_expendable(operand)) {
            Some(&dying) => self.register(dying),
            None => self.fresh(),
        }
    }
}
