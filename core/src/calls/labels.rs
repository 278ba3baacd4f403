//! `glObjectLabel`: finding an object of any kind.

use crate::debug::Label;
use crate::error::Result;
use crate::{Context, Feature, gl, invalid_enum, invalid_value};

impl Context {
    pub fn object_label(&mut self, identifier: u32, name: u32) -> Result<Label> {
        let label = match identifier {
            gl::BUFFER => self.buffers.buffer_named(name).ok().map(|buffer| buffer.label.clone()),
            gl::SHADER => self.programs.shader_label(name),
            gl::PROGRAM => self.programs.program_label(name),
            gl::VERTEX_ARRAY => self.arrays.label(name),
            gl::QUERY => self.queries.label(name),
            gl::TRANSFORM_FEEDBACK => self.transform_feedback.label(name),
            gl::SAMPLER => self.textures.sampler_label(name),
            gl::TEXTURE => self.textures.texture_label(name),
            gl::RENDERBUFFER => self.framebuffers.renderbuffer_label(name),
            gl::FRAMEBUFFER => self.framebuffers.framebuffer_label(name),
            gl::DISPLAY_LIST if self.features.has(Feature::DISPLAY_LISTS) => self.lists.label(name),
            _ => return Err(invalid_enum!("identifier is {}, which is no kind of object", gl::name(identifier))),
        };
        label.ok_or_else(|| invalid_value!("name is {name}, which is no object of the kind {}", gl::name(identifier)))
    }
}
