//! The texture calls.
