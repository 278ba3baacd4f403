//! The exported GL functions, as `build/entry_points.rs` generates them, and their addresses by name.

#![allow(non_snake_case, unused_variables, unused_parens, unused_imports, clippy::all)]

use std::ffi::c_void;

use tepui_core::error::Result;
use tepui_core::{Context, gl};

use crate::client::{In, Out};
use crate::dispatch::{Capture, Entry, Kind, Length, Word, dispatch, dispatch_vertex, missing};

include!(concat!(env!("OUT_DIR"), "/entry_points.rs"));

/// The GL function of this name, for the `GetProcAddress` calls.
pub fn address(name: &[u8]) -> Option<*const c_void> {
    let row = ADDRESSES.binary_search_by(|row| row.0.as_bytes().cmp(name)).ok()?;
    Some(ADDRESSES[row].1.cast())
}
