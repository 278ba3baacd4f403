//! GL errors, each with a message that names the argument and what is allowed.

use std::fmt;

use tepui_features::gl;

#[doc(hidden)]
pub use tepui_features::gl as codes;

/// Boxed, so that `Result<()>` fits a register.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GlError(Box<(u32, String)>);

pub type Result<T> = std::result::Result<T, GlError>;

impl GlError {
    #[cold]
    #[inline(never)]
    pub fn new(code: u32, message: fmt::Arguments<'_>) -> Self {
        Self(Box::new((code, message.to_string())))
    }

    /// What `glGetError` returns for it.
    pub fn code(&self) -> u32 {
        self.0.0
    }

    pub fn message(&self) -> &str {
        &self.0.1
    }
}

impl fmt::Display for GlError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", gl::name(self.code()), self.message())
    }
}

impl std::error::Error for GlError {}

/// Checks a count, size or offset that the caller gave as a signed number.
pub fn non_negative<T: TryInto<usize> + fmt::Display + Copy>(argument: &str, value: T) -> Result<usize> {
    value.try_into().map_err(|_| crate::invalid_value!("{argument} is {value}, but must not be negative"))
}

/// Checks an index against the number of things that it picks from.
pub fn below(argument: &str, index: u32, limit: usize) -> Result<usize> {
    if (index as usize) < limit {
        Ok(index as usize)
    } else {
        Err(crate::invalid_value!("{argument} is {index}, but must be less than {limit}"))
    }
}

#[macro_export]
macro_rules! invalid_enum {
    ($($message:tt)*) => { $crate::error::GlError::new($crate::error::codes::INVALID_ENUM, format_args!($($message)*)) };
}

#[macro_export]
macro_rules! invalid_value {
    ($($message:tt)*) => { $crate::error::GlError::new($crate::error::codes::INVALID_VALUE, format_args!($($message)*)) };
}

#[macro_export]
macro_rules! invalid_operation {
    ($($message:tt)*) => { $crate::error::GlError::new($crate::error::codes::INVALID_OPERATION, format_args!($($message)*)) };
}

#[macro_export]
macro_rules! invalid_framebuffer_operation {
    ($($message:tt)*) => {
        $crate::error::GlError::new($crate::error::codes::INVALID_FRAMEBUFFER_OPERATION, format_args!($($message)*))
    };
}

#[macro_export]
macro_rules! out_of_memory {
    ($($message:tt)*) => { $crate::error::GlError::new($crate::error::codes::OUT_OF_MEMORY, format_args!($($message)*)) };
}

#[macro_export]
macro_rules! stack_overflow {
    ($($message:tt)*) => { $crate::error::GlError::new($crate::error::codes::STACK_OVERFLOW, format_args!($($message)*)) };
}

#[macro_export]
macro_rules! stack_underflow {
    ($($message:tt)*) => { $crate::error::GlError::new($crate::error::codes::STACK_UNDERFLOW, format_args!($($message)*)) };
}

impl From<tepui_sampler::OutOfMemory> for GlError {
    fn from(_: tepui_sampler::OutOfMemory) -> Self {
        out_of_memory!("there is no room for a copy of the data")
    }
}
