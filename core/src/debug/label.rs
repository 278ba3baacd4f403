//! The names that programs give their objects through `glObjectLabel`.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::error::Result;
use crate::{Context, Feature, gl, invalid_enum, invalid_value};

/// Clones refer to the same text. Shows as ` ("grass")`, or as nothing when there is none.
#[derive(Clone, Debug, Default)]
pub struct Label(Arc<Mutex<Vec<u8>>>);

impl Label {
    pub fn set(&self, text: &[u8]) {
        text.clone_into(&mut self.0.lock());
    }

    pub fn text(&self) -> Vec<u8> {
        self.0.lock().clone()
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0.lock();
        if text.is_empty() { Ok(()) } else { write!(out, " (\"{}\")", String::from_utf8_lossy(&text)) }
    }
}

impl Context {
    pub fn object_label(&mut self, identifier: u32, name: u32) -> Result<Label> {
        let label = match identifier {
            gl::BUFFER => self.buffer_named(name).ok().map(|buffer| buffer.label.clone()),
            gl::SHADER => self.shader_label(name),
            gl::PROGRAM => self.program_label(name),
            gl::VERTEX_ARRAY => {
                self.array_object(Some(name)).ok().filter(|_| name != 0).map(|object| object.label.clone())
            }
            gl::QUERY => self.queries.label(name),
            gl::TRANSFORM_FEEDBACK => self.transform_feedback.object(name).ok().map(|object| object.label.clone()),
            gl::SAMPLER => self.sampler_label(name),
            gl::TEXTURE => self.texture_label(name),
            gl::RENDERBUFFER => self.renderbuffer_label(name),
            gl::FRAMEBUFFER => self.framebuffer_label(name),
            gl::DISPLAY_LIST if self.features.has(Feature::DISPLAY_LISTS) => self.list_label(name),
            _ => return Err(invalid_enum!("identifier is {}, which is no kind of object", gl::name(identifier))),
        };
        label.ok_or_else(|| invalid_value!("name is {name}, which is no object of the kind {}", gl::name(identifier)))
    }
}
