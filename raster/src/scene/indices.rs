//! What the caller's thread must learn from a draw's indices.

use std::ops::Range;

use tepui_lanes::Isa;

use crate::{IndexType, Topology};

/// Indices between two restarts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strip {
    pub first_index: u32,
    pub indices: u32,
    pub first_primitive: u32,
    pub first_id: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct IndexList<'a> {
    pub bytes: &'a [u8],
    pub kind: IndexType,
}

impl IndexList<'_> {
    pub fn len(self) -> u32 {
        (self.bytes.len() / self.kind as usize) as u32
    }

    #[inline(always)]
    pub fn get(self, place: u32) -> u32 {
        let place = place as usize;
        match self.kind {
            IndexType::U8 => self.bytes[place].into(),
            IndexType::U16 => u16::from_ne_bytes(self.bytes.as_chunks().0[place]).into(),
            IndexType::U32 => u32::from_ne_bytes(self.bytes.as_chunks().0[place]),
        }
    }

    #[inline(always)]
    pub fn part(self, places: Range<u32>) -> Self {
        let size = self.kind as usize;
        Self { bytes: &self.bytes[places.start as usize * size..places.end as usize * size], ..self }
    }

    #[inline(always)]
    fn fold<T>(self, first: T, step: impl Fn(T, u32) -> T) -> T {
        match self.kind {
            IndexType::U8 => self.bytes.iter().map(|&index| index.into()).fold(first, step),
            IndexType::U16 => {
                self.bytes.as_chunks().0.iter().map(|&index| u16::from_ne_bytes(index).into()).fold(first, step)
            }
            IndexType::U32 => self.bytes.as_chunks().0.iter().map(|&index| u32::from_ne_bytes(index)).fold(first, step),
        }
    }

    /// From the lowest to past the highest.
    pub(super) fn span(self, isa: Isa, restart: Option<u32>) -> Range<i64> {
        let (skips, skipped) = (restart.is_some(), restart.unwrap_or(0));
        let (lowest, highest) = isa.run(
            #[inline(always)]
            || {
                self.fold((u32::MAX, 0), |(lowest, highest), index| {
                    let ignored = u32::from(skips & (index == skipped)).wrapping_neg();
                    (lowest.min(index | ignored), highest.max(index & !ignored))
                })
            },
        );
        lowest.into()..i64::from(highest) + 1
    }

    /// Appends the strips that have primitives, or nothing if no index is `restart`. Returns the number of primitives,
    /// or `None` if there is no memory.
    pub(super) fn split(self, isa: Isa, topology: Topology, restart: u32, strips: &mut Vec<Strip>) -> Option<u32> {
        const GLANCE: u32 = 256;
        let has_restart = |places: &Range<u32>| {
            isa.run(
                #[inline(always)]
                || self.part(places.clone()).fold(false, |found, index| found | (index == restart)),
            )
        };
        let glances =
            (0..self.len()).step_by(GLANCE as usize).map(|start| start..self.len().min(start.saturating_add(GLANCE)));
        let mut ends = glances.filter(has_restart).flatten().filter(|&place| self.get(place) == restart).peekable();
        if ends.peek().is_none() {
            return Some(topology.primitive_count(self.len()));
        }
        let mut next = Strip { first_index: 0, indices: 0, first_primitive: 0, first_id: 0 };
        for end in ends.chain([self.len()]) {
            next.indices = end - next.first_index;
            let primitives = topology.primitive_count(next.indices);
            if primitives > 0 {
                strips.try_reserve(1).ok()?;
                strips.push(next);
                next.first_primitive += primitives;
                next.first_id += topology.id_count(primitives);
            }
            next.first_index = end + 1;
        }
        Some(next.first_primitive)
    }

    /// Numbers the vertices in the order of their first use. Returns the new indices, and each one's old number.
    pub(super) fn renumber(self, base: i32) -> Option<[Vec<u32>; 2]> {
        let (mut indices, mut originals) = (Vec::new(), Vec::new());
        indices.try_reserve_exact(self.len() as usize).ok()?;
        originals.try_reserve_exact(self.len() as usize).ok()?;
        // A collision only copies a vertex again.
        let bits = (self.len().ilog2() + 2).min(14);
        let mut known = vec![0_u32; 1 << bits];
        for vertex in (0..self.len()).map(|place| self.get(place).wrapping_add_signed(base)) {
            let number = &mut known[(vertex.wrapping_mul(0x9e37_79b9) >> (32 - bits)) as usize];
            if originals.get(*number as usize) != Some(&vertex) {
                *number = originals.len() as u32;
                originals.push(vertex);
            }
            indices.push(*number);
        }
        Some([indices, originals])
    }
}
