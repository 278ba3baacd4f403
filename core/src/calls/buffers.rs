//! Buffers in the bindings of other parts, and filling one with a pixel.

use std::ops::Range;
use std::sync::Arc;

use crate::buffer::{Buffer, IndexedBinding};
use crate::error::{Result, below};
use crate::format::InternalFormat;
use crate::limits::{MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_UNIFORM_BUFFER_BINDINGS};
use crate::pixel::{ClientFormat, Readable, texel_of};
use crate::{Context, gl, invalid_enum, invalid_value};

impl Context {
    /// A deleted buffer leaves this context's bindings, and those of its bound container objects.
    pub fn delete_buffer(&mut self, name: u32) {
        let Some(deleted) = self.buffers.remove(name) else { return };
        self.arrays.forget_buffer(&deleted);
        self.transform_feedback.bound_mut().forget_buffer(&deleted);
        self.device.let_go(&deleted.memory());
    }

    /// How many bindings a target has, if they may be changed now.
    pub fn indexed_binding_count(&self, target: u32) -> Result<usize> {
        let counts = [
            (gl::UNIFORM_BUFFER, MAX_UNIFORM_BUFFER_BINDINGS),
            (gl::TRANSFORM_FEEDBACK_BUFFER, MAX_TRANSFORM_FEEDBACK_BUFFERS),
        ];
        if target == gl::TRANSFORM_FEEDBACK_BUFFER {
            self.transform_feedback.bound().check_inactive()?;
        }
        gl::parse("target", target, &counts)
    }

    /// Leaves the target's general binding alone. Without a `size`, the binding runs to the buffer's end.
    pub fn set_indexed_binding(
        &mut self,
        target: u32,
        index: u32,
        buffer: Option<Arc<Buffer>>,
        offset: isize,
        size: Option<isize>,
    ) -> Result<()> {
        let index = below("index", index, self.indexed_binding_count(target)?)?;
        let binding = IndexedBinding::checked(target, buffer, offset, size)?;
        match target {
            gl::UNIFORM_BUFFER => self.buffers.bind_uniform(index, binding),
            _ => self.transform_feedback.bound_mut().bind_buffer(index, binding),
        }
        Ok(())
    }

    fn bind_both(&mut self, target: u32, index: u32, name: u32, offset: isize, size: Option<isize>) -> Result<()> {
        self.indexed_binding_count(target)?;
        self.set_indexed_binding(target, index, self.buffers.buffer_to_bind(name)?, offset, size)?;
        self.buffer_access().bind_buffer(target, name)
    }

    /// `glBindBufferBase`
    pub fn bind_buffer_base(&mut self, target: u32, index: u32, name: u32) -> Result<()> {
        self.bind_both(target, index, name, 0, None)
    }

    /// `glBindBufferOffsetEXT`
    pub fn bind_buffer_offset(&mut self, target: u32, index: u32, name: u32, offset: isize) -> Result<()> {
        self.bind_both(target, index, name, offset, None)
    }

    /// `glBindBufferRange`
    pub fn bind_buffer_range(&mut self, target: u32, index: u32, name: u32, offset: isize, size: isize) -> Result<()> {
        self.bind_both(target, index, name, offset, Some(size))
    }

    /// `glTransformFeedbackBufferBase`
    pub fn capture_buffer_base(&mut self, object: u32, index: u32, name: u32) -> Result<()> {
        self.set_capture_buffer(object, index, name, 0, None)
    }

    /// `glTransformFeedbackBufferRange`
    pub fn capture_buffer_range(
        &mut self,
        object: u32,
        index: u32,
        name: u32,
        offset: isize,
        size: isize,
    ) -> Result<()> {
        self.set_capture_buffer(object, index, name, offset, Some(size))
    }

    fn set_capture_buffer(
        &mut self,
        object: u32,
        index: u32,
        name: u32,
        offset: isize,
        size: Option<isize>,
    ) -> Result<()> {
        let buffer = self.buffers.buffer_or_none(name);
        let object = self.transform_feedback.object(object)?;
        object.check_inactive()?;
        let buffer = buffer.map_err(|error| invalid_value!("{}", error.message()))?;
        let binding = IndexedBinding::checked(gl::TRANSFORM_FEEDBACK_BUFFER, buffer, offset, size)?;
        object.bind_buffer(below("index", index, MAX_TRANSFORM_FEEDBACK_BUFFERS)?, binding);
        Ok(())
    }

    /// `glBindVertexBuffer`
    pub fn bind_vertex_buffer(&mut self, binding: u32, buffer: u32, offset: isize, stride: i32) -> Result<()> {
        let buffer = self.buffers.buffer_to_bind(buffer)?;
        self.arrays.set_vertex_buffer(None, binding, buffer, offset, stride)
    }

    /// `glVertexArrayVertexBuffer`
    pub fn named_vertex_buffer(
        &mut self,
        object: u32,
        binding: u32,
        buffer: u32,
        offset: isize,
        stride: i32,
    ) -> Result<()> {
        let buffer = self.buffers.buffer_to_bind(buffer)?;
        self.arrays.set_vertex_buffer(Some(object), binding, buffer, offset, stride)
    }

    /// `glVertexArrayElementBuffer`
    pub fn named_element_buffer(&mut self, object: u32, buffer: u32) -> Result<()> {
        self.arrays.set_element_buffer(object, self.buffers.buffer_or_none(buffer)?)
    }

    /// One texel of a buffer-texture format, from a pixel in the program's format and type. A null one is zero.
    fn buffer_element(&mut self, internal: u32, [format, kind]: [u32; 2], value: &dyn Readable) -> Result<Vec<u8>> {
        let stored = InternalFormat::find(self.features, internal).filter(|format| format.suits_buffer_textures());
        let stored = stored.ok_or_else(|| {
            invalid_enum!("internalformat is {}, which no buffer texture can have", gl::name(internal))
        })?;
        let client =
            ClientFormat::parse(self.features, format, kind).map_err(|error| invalid_value!("{}", error.message()))?;
        client.check_fills(stored)?;
        texel_of(&mut self.device, stored, client, value)
    }

    pub fn fill_buffer(
        &mut self,
        buffer: &Buffer,
        range: Range<usize>,
        internal: u32,
        layout: [u32; 2],
        value: &dyn Readable,
    ) -> Result<()> {
        let element = self.buffer_element(internal, layout, value)?;
        self.buffer_access().fill(buffer, range, &element)
    }
}
