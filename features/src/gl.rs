//! Every enum of the Khronos registry, without its `GL_`. A name that starts with a digit keeps the underscore.

#![allow(non_upper_case_globals)]

use std::fmt;

include!(concat!(env!("OUT_DIR"), "/constants.rs"));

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
