//! Walks what the bins hold for one tile.

use tepui_lanes::Simd;

use super::setup::Triangles;
use crate::geometry::{Binned, Entry, Triangle, Visit};

/// The triangles and clears that a tile has still to draw.
#[derive(Clone)]
pub(super) struct Backlog<'a> {
    /// From the one that `entries` is of.
    visits: &'a [Visit<'a>],
    entries: &'a [Entry],
    pub layer: u16,
}

impl<'a> Backlog<'a> {
    pub fn new(visits: &'a [Visit<'a>], layer: u16) -> Self {
        Self { visits, entries: visits.first().map_or(&[], |visit| visit.entries), layer }
    }

    #[inline(always)]
    pub fn peek(&mut self) -> Option<Binned<'a>> {
        while self.entries.is_empty() {
            self.visits.split_off_first()?;
            self.entries = self.visits.first()?.entries;
        }
        Some(self.visits[0].chunk.get(self.entries[0]))
    }

    /// Falls as entries are taken.
    #[inline(always)]
    pub fn remaining(&self) -> (usize, usize) {
        (self.visits.len(), self.entries.len())
    }

    #[inline(always)]
    pub fn skip(&mut self) {
        self.entries = &self.entries[1..];
    }

    /// Takes up to a vector of the command's triangles that are wanted, all of one chunk, and returns its records.
    #[inline(always)]
    pub fn next_triangles<S: Simd>(
        &mut self,
        command: u16,
        taken: &mut Triangles,
        is_wanted: impl Fn(&Triangle) -> bool,
    ) -> Option<&'a [u32]> {
        self.peek().filter(|next| matches!(next, Binned::Triangle(next) if next.command == command))?;
        let chunk = self.visits[0].chunk;
        taken.len = 0;
        while let Some(Binned::Triangle(triangle)) = self.entries.first().map(|&entry| chunk.get(entry)) {
            if triangle.command != command || taken.len == S::LANES {
                break;
            }
            taken.list[taken.len % 16] = *triangle;
            taken.len += usize::from(triangle.flags & Triangle::LAYER == self.layer && is_wanted(triangle));
            self.skip();
        }
        Some(&chunk.records)
    }
}
