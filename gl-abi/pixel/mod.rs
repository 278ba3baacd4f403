//! The pixel calls.
