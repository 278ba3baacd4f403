//! A state, in the form that the geometry stage and the tiles run.

pub(crate) mod operations;
pub(crate) mod view;

use std::sync::Arc;

use self::operations::Operations;
use self::view::View;
use crate::DrawState;
use crate::link::{Key, Programs, Purpose, word};

/// A state, worked out for one kind of primitive and one set of arrays.
pub struct Pipeline {
    pub state: Arc<DrawState>,
    pub(crate) programs: Arc<Programs>,
    pub(crate) words: [u32; word::COUNT],
    pub(crate) view: View,
    pub(crate) operations: Operations,
}

fn pipeline_words(state: &DrawState) -> [u32; word::COUNT] {
    let mut words = [0; word::COUNT];
    let reference = state.alpha_test.map_or(0.0, |test| test.reference);
    words[word::ALPHA_REFERENCE as usize] = reference.to_bits();
    words[word::FRAMEBUFFER_HEIGHT as usize] = (state.framebuffer.height as f32).to_bits();
    words[word::LINE_PATTERN as usize] = state.line.stipple.map_or(0, |stipple| stipple.pattern.into());
    for (word, coefficient) in words[word::CLIP_PLANES as usize..].iter_mut().zip(state.clip.planes.as_flattened()) {
        *word = coefficient.to_bits();
    }
    if let Some(pattern) = &state.polygon.stipple {
        words[word::POLYGON_PATTERN as usize..].copy_from_slice(&**pattern);
    }
    words
}

impl Pipeline {
    /// `programs` are those of `key`.
    pub fn new(state: &Arc<DrawState>, key: &Key, programs: Arc<Programs>) -> Self {
        Self {
            state: Arc::clone(state),
            words: pipeline_words(state),
            view: View::new(state, key.primitive, key.purpose == Purpose::Trace),
            operations: Operations::new(state, programs.fragment.as_ref()),
            programs,
        }
    }
}
