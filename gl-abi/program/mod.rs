//! The program calls.
