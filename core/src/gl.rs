//! The enums of the Khronos registry, and tables that turn them into types.

pub use tepui_features::gl::*;
use tepui_features::{Feature, Features};

/// Finds `value` in a table of the enums that `argument` takes; the error lists them.
pub fn parse<T: Copy>(argument: &str, value: u32, table: &[(u32, T)]) -> crate::error::Result<T> {
    match table.iter().find(|row| row.0 == value) {
        Some(row) => Ok(row.1),
        None => Err(not_one_of(argument, value, &mut table.iter().map(|row| row.0))),
    }
}

/// Checks that `value` is among the enums that `argument` takes, and returns its position.
pub fn one_of(argument: &str, value: u32, allowed: &[u32]) -> crate::error::Result<usize> {
    let position = allowed.iter().position(|&each| each == value);
    position.ok_or_else(|| not_one_of(argument, value, &mut allowed.iter().copied()))
}

/// The enum that `parse` turns into `parsed`.
pub fn unparse<T: PartialEq>(parsed: T, table: &[(u32, T)]) -> u32 {
    table.iter().find(|row| row.1 == parsed).map_or(NONE, |row| row.0)
}

#[cold]
fn not_one_of(argument: &str, value: u32, allowed: &mut dyn Iterator<Item = u32>) -> crate::error::GlError {
    let allowed: Vec<String> = allowed.map(|each| name(each).to_string()).collect();
    crate::invalid_enum!("{argument} is {}, but must be one of {}", name(value), allowed.join(", "))
}

/// A table of what each enum stands for, which only the contexts that have the enum can find.
pub struct Table<T: 'static, const N: usize>([(u32, T); N], [Feature; N]);

impl<T: Copy, const N: usize> Table<T, N> {
    pub const fn new(rows: [(u32, T); N]) -> Self {
        let (mut features, mut index) = ([Feature::NOWHERE; N], 0);
        while index < N {
            features[index] = Feature::of_enum(rows[index].0);
            index += 1;
        }
        Self(rows, features)
    }

    #[inline]
    pub fn find(&self, features: Features, value: u32) -> Option<T> {
        let index = self.0.iter().position(|row| row.0 == value)?;
        features.has(self.1[index]).then_some(self.0[index].1)
    }

    /// The error lists the enums that `argument` takes.
    #[inline]
    pub fn parse(&self, features: Features, argument: &str, value: u32) -> crate::error::Result<T> {
        self.find(features, value).ok_or_else(|| {
            let rows = self.0.iter().zip(self.1).filter(|(_, feature)| features.has(*feature));
            not_one_of(argument, value, &mut rows.map(|(row, _)| row.0))
        })
    }

    pub const fn rows(&self) -> &[(u32, T)] {
        &self.0
    }
}
