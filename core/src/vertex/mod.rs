//! Where vertices come from: `glBegin` and `glEnd`, current values, arrays and evaluators.

pub mod array;
pub mod array_object;

pub mod batch;
pub mod element;
pub mod evaluator;
pub mod format;
pub mod immediate;
pub mod pointer;
mod weld;

use tepui_fixed::MaterialProperty;
use tepui_ir::attribute as number;

use crate::error::{Result, below};
use crate::limits::MAX_VERTEX_ATTRIBS;

/// An attribute's four components, as float or integer bits.
pub type Words = [u32; 4];

/// A vertex attribute, by the shaders' numbers, with two more that no shader reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u8);

impl Slot {
    pub const GENERIC0: Self = Self(number::POSITION);
    pub const NORMAL: Self = Self(number::NORMAL);
    pub const COLOR: Self = Self(number::COLOR);
    pub const SECONDARY_COLOR: Self = Self(number::SECONDARY_COLOR);
    pub const FOG_COORD: Self = Self(number::FOG_COORD);
    pub const EDGE_FLAG: Self = Self(number::EDGE_FLAG);
    pub const COLOR_INDEX: Self = Self::material(MaterialProperty::COUNT);
    /// `glVertexPointer`'s array, which feeds attribute 0 when that has no array of its own.
    pub const POSITION: Self = Self(Self::COLOR_INDEX.0 + 1);
    pub const COUNT: usize = Self::POSITION.index() + 1;

    pub const fn tex_coord(unit: usize) -> Self {
        Self(number::TEX_COORD + unit as u8)
    }

    pub const fn material(property: usize) -> Self {
        Self(number::MATERIAL + property as u8)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn bit(self) -> u64 {
        1 << self.0
    }

    pub const fn is_material(self) -> bool {
        Self::materials_in(self.bit()) != 0
    }

    /// The slots of a mask, in order.
    pub fn each(mut mask: u64) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let slot = (mask != 0).then_some(Self(mask.trailing_zeros() as u8));
            mask &= mask.wrapping_sub(1);
            slot
        })
    }

    /// The material properties among a mask of slots.
    pub const fn materials_in(mask: u64) -> u16 {
        (mask >> number::MATERIAL) as u16 & ((1 << MaterialProperty::COUNT) - 1)
    }
}

#[inline(always)]
pub fn generic_slot(index: u32) -> Result<Slot> {
    below("index", index, MAX_VERTEX_ATTRIBS).map(|index| Slot(index as u8))
}

/// Fills a vector up from (0, 0, 0, 1).
#[inline(always)]
pub fn padded<T: Copy + From<bool>, const N: usize>(given: [T; N]) -> [T; 4] {
    let component = |index: usize| if index < N { given[index] } else { T::from(index == 3) };
    [component(0), component(1), component(2), component(3)]
}
