//! The framebuffer state.

use crate::Api;
use crate::get::Row;

pub const STATE_ROWS: &[Row] = &[];

pub struct State;

impl State {
    pub fn new(_api: Api) -> Self {
        Self
    }
}

#[derive(Default)]
pub struct Shared;
