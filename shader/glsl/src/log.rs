//! Errors and warnings, in the form that tools already parse: `0:LINE(COLUMN): error: ...`.

use std::fmt::{self, Write};

/// A place in the source, as `#line` directives number it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Location {
    pub source: u32,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}({})", self.source, self.line, self.column)
    }
}

/// Why a shader or a program was refused. Link errors have no location.
#[derive(Debug)]
pub(crate) struct Error(Box<(Option<Location>, String)>);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    #[cold]
    pub fn new(location: Option<Location>, message: String) -> Self {
        Self(Box::new((location, message)))
    }

    /// An error with no place is a limit that was passed, which later code would only meet again.
    pub fn ends_compilation(&self) -> bool {
        self.0.0.is_none()
    }
}

/// Returns a compile error.
macro_rules! fail {
    ($at:expr, $($message:tt)*) => { return Err($crate::log::Error::new(Some($at), format!($($message)*))) };
}

/// Returns a compile error unless the condition holds.
macro_rules! require {
    ($condition:expr, $at:expr, $($message:tt)*) => { if $condition {} else { $crate::log::fail!($at, $($message)*) } };
}

/// Returns a link error.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::log::Error::new(None, format!($($message)*))) };
}

pub(crate) use {fail, refuse, require};

/// The information log of one compilation or link.
#[derive(Default)]
pub(crate) struct Log {
    text: String,
}

impl Log {
    /// Warnings past this size are dropped, so that a log stays readable.
    const WARNING_BYTES: usize = 16 << 10;

    pub fn warn(&mut self, at: Location, message: fmt::Arguments<'_>) {
        if self.text.len() < Self::WARNING_BYTES {
            let _ = writeln!(self.text, "{at}: warning: {message}");
        }
    }

    pub fn warn_of_link(&mut self, message: fmt::Arguments<'_>) {
        if self.text.len() < Self::WARNING_BYTES {
            let _ = writeln!(self.text, "warning: {message}");
        }
    }

    pub fn error(&mut self, error: &Error) {
        let _ = match &*error.0 {
            (Some(at), message) => writeln!(self.text, "{at}: error: {message}"),
            (None, message) => writeln!(self.text, "error: {message}"),
        };
    }

    pub fn into_text(self) -> String {
        self.text
    }
}
