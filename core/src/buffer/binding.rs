//! The places where buffers are bound.

use std::ops::Range;
use std::sync::Arc;

use super::{Buffer, name_of};
use crate::error::{Result, below};
use crate::get::state_rows;
use crate::limits::{
    MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_UNIFORM_BLOCK_SIZE, MAX_UNIFORM_BUFFER_BINDINGS, MIN_MAP_BUFFER_ALIGNMENT,
    UNIFORM_BUFFER_OFFSET_ALIGNMENT,
};
use crate::{Context, Dirty, gl, invalid_operation, invalid_value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Array,
    CopyRead,
    CopyWrite,
    PixelPack,
    PixelUnpack,
    Texture,
    TransformFeedback,
    Uniform,
    /// Belongs to the vertex array object.
    Elements,
}

static TARGETS: gl::Table<Target, 9> = gl::Table::new([
    (gl::ARRAY_BUFFER, Target::Array),
    (gl::ELEMENT_ARRAY_BUFFER, Target::Elements),
    (gl::UNIFORM_BUFFER, Target::Uniform),
    (gl::COPY_READ_BUFFER, Target::CopyRead),
    (gl::COPY_WRITE_BUFFER, Target::CopyWrite),
    (gl::PIXEL_PACK_BUFFER, Target::PixelPack),
    (gl::PIXEL_UNPACK_BUFFER, Target::PixelUnpack),
    (gl::TEXTURE_BUFFER, Target::Texture),
    (gl::TRANSFORM_FEEDBACK_BUFFER, Target::TransformFeedback),
]);

#[derive(Clone, Default)]
pub struct IndexedBinding {
    pub buffer: Option<Arc<Buffer>>,
    pub offset: usize,
    /// 0 stands for all the rest, however the buffer grows.
    pub size: usize,
}

impl IndexedBinding {
    /// The bound bytes of a buffer that is `length` long.
    pub fn range_within(&self, length: usize) -> Range<usize> {
        let end = if self.size == 0 { length } else { length.min(self.offset + self.size) };
        self.offset.min(end)..end
    }
}

pub struct State {
    general: [Option<Arc<Buffer>>; Target::Elements as usize],
    pub uniform: [IndexedBinding; MAX_UNIFORM_BUFFER_BINDINGS],
}

impl Default for State {
    fn default() -> Self {
        Self { general: Default::default(), uniform: std::array::from_fn(|_| IndexedBinding::default()) }
    }
}

impl State {
    pub fn bound(&self, target: Target) -> Option<&Arc<Buffer>> {
        self.general.get(target as usize)?.as_ref()
    }

    fn bound_name(&self, target: Target) -> u32 {
        self.bound(target).map_or(0, |buffer| buffer.name)
    }
}

impl Context {
    fn buffer_target(&self, target: u32) -> Result<Target> {
        TARGETS.parse(self.features, "target", target)
    }

    pub fn buffer_binding(&mut self, target: Target) -> &mut Option<Arc<Buffer>> {
        self.buffers.general.get_mut(target as usize).unwrap_or(&mut self.arrays.bound.elements)
    }

    pub fn buffer_bound_to(&mut self, target: u32) -> Result<Arc<Buffer>> {
        let buffer = self.buffer_binding(self.buffer_target(target)?).clone();
        buffer.ok_or_else(|| invalid_operation!("no buffer is bound to {}", gl::name(target)))
    }

    /// ARB_clear_buffer_object has an error of its own for an empty binding.
    pub fn buffer_to_clear(&mut self, target: u32) -> Result<Arc<Buffer>> {
        self.buffer_target(target)?;
        self.buffer_bound_to(target).map_err(|error| invalid_value!("{}", error.message()))
    }

    /// `glBindBuffer`
    pub fn bind_buffer(&mut self, target: u32, name: u32) -> Result<()> {
        let target = self.buffer_target(target)?;
        *self.buffer_binding(target) = self.buffer_to_bind(name)?;
        Ok(())
    }

    /// How many bindings a target has, if they may be changed now.
    pub fn indexed_binding_count(&self, target: u32) -> Result<usize> {
        let counts = [
            (gl::UNIFORM_BUFFER, MAX_UNIFORM_BUFFER_BINDINGS),
            (gl::TRANSFORM_FEEDBACK_BUFFER, MAX_TRANSFORM_FEEDBACK_BUFFERS),
        ];
        if target == gl::TRANSFORM_FEEDBACK_BUFFER {
            self.transform_feedback.bound.check_inactive()?;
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
        let binding = checked_binding(target, buffer, offset, size)?;
        match target {
            gl::UNIFORM_BUFFER => self.buffers.uniform[index] = binding,
            _ => self.transform_feedback.bound.bindings[index] = binding,
        }
        Ok(())
    }

    fn bind_both(&mut self, target: u32, index: u32, name: u32, offset: isize, size: Option<isize>) -> Result<()> {
        self.indexed_binding_count(target)?;
        self.set_indexed_binding(target, index, self.buffer_to_bind(name)?, offset, size)?;
        self.bind_buffer(target, name)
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
        let buffer = self.buffer_or_none(name);
        let object = self.transform_feedback.object(object)?;
        object.check_inactive()?;
        let buffer = buffer.map_err(|error| invalid_value!("{}", error.message()))?;
        let binding = checked_binding(gl::TRANSFORM_FEEDBACK_BUFFER, buffer, offset, size)?;
        object.bindings[below("index", index, MAX_TRANSFORM_FEEDBACK_BUFFERS)?] = binding;
        Ok(())
    }

    /// A deleted buffer leaves this context's bindings, and those of its bound container objects.
    pub(super) fn unbind_buffer(&mut self, deleted: &Arc<Buffer>) {
        let is_deleted =
            |place: &Option<Arc<Buffer>>| place.as_ref().is_some_and(|buffer| Arc::ptr_eq(buffer, deleted));
        let arrays = &mut *self.arrays.bound;
        for place in self.buffers.general.iter_mut().chain([&mut arrays.elements]).filter(|place| is_deleted(place)) {
            *place = None;
        }
        // The offset must not live on as an address.
        for binding in arrays.bindings.iter_mut().filter(|binding| is_deleted(&binding.buffer)) {
            (binding.buffer, binding.offset) = (None, 0);
        }
        let indexed = self.buffers.uniform.iter_mut().chain(&mut self.transform_feedback.bound.bindings);
        indexed.filter(|binding| is_deleted(&binding.buffer)).for_each(|binding| *binding = IndexedBinding::default());
        self.dirty.set(Dirty::UNIFORMS);
    }
}

fn checked_binding(
    target: u32,
    buffer: Option<Arc<Buffer>>,
    offset: isize,
    size: Option<isize>,
) -> Result<IndexedBinding> {
    if buffer.is_none() {
        return Ok(IndexedBinding::default());
    }
    let (offset_unit, size_unit) =
        if target == gl::UNIFORM_BUFFER { (UNIFORM_BUFFER_OFFSET_ALIGNMENT as isize, 1) } else { (4, 4) };
    if offset < 0 || offset % offset_unit != 0 {
        return Err(invalid_value!("offset is {offset}, but must be a multiple of {offset_unit} and not negative"));
    }
    match size {
        Some(size) if size <= 0 || size % size_unit != 0 => {
            Err(invalid_value!("size is {size}, but must be a positive multiple of {size_unit}"))
        }
        _ => Ok(IndexedBinding { buffer, offset: offset as usize, size: size.unwrap_or(0) as usize }),
    }
}

state_rows! { |c|
    values {
        ARRAY_BUFFER_BINDING => c.buffers.bound_name(Target::Array);
        COPY_READ_BUFFER_BINDING => c.buffers.bound_name(Target::CopyRead);
        COPY_WRITE_BUFFER_BINDING => c.buffers.bound_name(Target::CopyWrite);
        PIXEL_PACK_BUFFER_BINDING => c.buffers.bound_name(Target::PixelPack);
        PIXEL_UNPACK_BUFFER_BINDING => c.buffers.bound_name(Target::PixelUnpack);
        TEXTURE_BUFFER_BINDING => c.buffers.bound_name(Target::Texture);
        TRANSFORM_FEEDBACK_BUFFER_BINDING => c.buffers.bound_name(Target::TransformFeedback);
        UNIFORM_BUFFER_BINDING => c.buffers.bound_name(Target::Uniform);
        MAX_UNIFORM_BUFFER_BINDINGS => MAX_UNIFORM_BUFFER_BINDINGS;
        MAX_UNIFORM_BLOCK_SIZE => MAX_UNIFORM_BLOCK_SIZE;
        UNIFORM_BUFFER_OFFSET_ALIGNMENT => UNIFORM_BUFFER_OFFSET_ALIGNMENT;
        MIN_MAP_BUFFER_ALIGNMENT => MIN_MAP_BUFFER_ALIGNMENT;
    }
    indexed |index| {
        UNIFORM_BUFFER_BINDING, MAX_UNIFORM_BUFFER_BINDINGS => name_of(&c.buffers.uniform[index].buffer);
        UNIFORM_BUFFER_START, MAX_UNIFORM_BUFFER_BINDINGS => c.buffers.uniform[index].offset;
        UNIFORM_BUFFER_SIZE, MAX_UNIFORM_BUFFER_BINDINGS => c.buffers.uniform[index].size;
    }
}
