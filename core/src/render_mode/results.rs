//! What feedback and selection gather.

use crate::error::{Result, non_negative};
use crate::invalid_value;

/// The words on their way to a buffer in the program's memory.
#[derive(Default)]
pub struct Results {
    pub address: usize,
    pub words: Vec<u32>,
    pub(super) capacity: usize,
    pub(super) is_given: bool,
    overflowed: bool,
}

impl Results {
    pub(super) fn new(size: i32, address: usize) -> Result<Self> {
        let capacity = non_negative("size", size)?;
        if address == 0 && capacity > 0 {
            return Err(invalid_value!("buffer is null, but size is {size}"));
        }
        Ok(Self { address, capacity, is_given: true, ..Self::default() })
    }

    pub(super) fn extend(&mut self, words: impl IntoIterator<Item = u32>) {
        for word in words {
            self.overflowed =
                self.overflowed || self.words.len() >= self.capacity || self.words.try_reserve(1).is_err();
            if !self.overflowed {
                self.words.push(word);
            }
        }
    }

    /// The words so far, and what `glRenderMode` returns for `count` results.
    pub(super) fn take(&mut self, count: usize) -> (Self, i32) {
        let count = if std::mem::take(&mut self.overflowed) { -1 } else { count as i32 };
        (Self { words: std::mem::take(&mut self.words), ..*self }, count)
    }
}
