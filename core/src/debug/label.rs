//! The names that programs give their objects through `glObjectLabel`.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

/// Clones refer to the same text. Shows as ` ("grass")`, or as nothing when there is none.
#[derive(Clone, Debug, Default)]
pub struct Label(Arc<Mutex<Vec<u8>>>);

impl Label {
    pub fn set(&self, text: &[u8]) {
        text.clone_into(&mut self.0.lock());
    }

    pub fn text(&self) -> Vec<u8> {
        self.0.lock().clone()
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0.lock();
        if text.is_empty() { Ok(()) } else { write!(out, " (\"{}\")", String::from_utf8_lossy(&text)) }
    }
}
