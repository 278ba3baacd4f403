//! Every enum of the Khronos registry, without its `GL_`. A name that starts with a digit keeps the underscore.

#![allow(non_upper_case_globals)]

use std::fmt;

include!(concat!(env!("OUT_DIR"), "/gl.rs"));

/// Shows as `GL_TEXTURE_2D`, or in hexadecimal where the value has no name of its own.
#[derive(Clone, Copy, Debug)]
pub struct Name(u32);

pub fn name(value: u32) -> Name {
    Name(value)
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAME_ROWS.binary_search_by_key(&self.0, |row| row.0) {
            Ok(row) => {
                let (_, start, length) = NAME_ROWS[row];
                out.write_str(&NAME_TEXT[start as usize..][..usize::from(length)])
            }
            Err(_) => write!(out, "{:#06x}", self.0),
        }
    }
}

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
