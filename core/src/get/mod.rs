//! The rows that answer `glGet`, `glEnable` and `glIsEnabled`. Each part keeps its own, as `STATE_ROWS`.

mod rows;
mod value;

pub(crate) use rows::state_rows;
pub use value::Value;

use crate::Feature;
use crate::error::{Result, below};

/// How a row reads and writes a part `P`.
pub(crate) enum Access<P> {
    Plain(fn(&P) -> Value),
    Fallible(fn(&P) -> Result<Value>),
    Capability(fn(&P) -> bool, fn(&mut P, bool) -> Result<()>),
    Indexed(usize, fn(&P, usize) -> Value),
}

pub struct Row<P> {
    pub(crate) name: u32,
    pub(crate) feature: Feature,
    pub(crate) access: Access<P>,
}

impl<P> Row<P> {
    pub(crate) fn read(&self, part: &P, index: u32) -> Result<Value> {
        match self.access {
            Access::Plain(read) => Ok(read(part)),
            Access::Fallible(read) => read(part),
            Access::Capability(read, _) => Ok(read(part).into()),
            Access::Indexed(count, read) => Ok(read(part, below("index", index, count)?)),
        }
    }

    /// A row is for the contexts that have its enum, unless this names others.
    pub const fn only_with(mut self, feature: Feature) -> Self {
        self.feature = feature;
        self
    }

    pub const fn new(name: u32, read: fn(&P) -> Value) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Plain(read) }
    }

    pub const fn fallible(name: u32, read: fn(&P) -> Result<Value>) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Fallible(read) }
    }

    /// A name that `glEnable`, `glDisable` and `glIsEnabled` take too.
    pub const fn capability(name: u32, read: fn(&P) -> bool, write: fn(&mut P, bool) -> Result<()>) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Capability(read, write) }
    }

    /// A name for `glGet*i_v`, with `count` indices. If `glGet` takes it too, that is another row.
    pub const fn indexed(name: u32, count: usize, read: fn(&P, usize) -> Value) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Indexed(count, read) }
    }
}
