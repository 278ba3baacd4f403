//! The places where buffers are bound.

use std::ops::Range;
use std::sync::Arc;

use super::{Buffer, BufferAccess, Buffers, name_of};
use crate::attribute_stack::{AttributeGroup, Restore};
use crate::error::Result;
use crate::get::state_rows;
use crate::limits::{
    MAX_UNIFORM_BLOCK_SIZE, MAX_UNIFORM_BUFFER_BINDINGS, MIN_MAP_BUFFER_ALIGNMENT, UNIFORM_BUFFER_OFFSET_ALIGNMENT,
};
use crate::{gl, invalid_operation, invalid_value};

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
    pub fn forget(&mut self, deleted: &Arc<Buffer>) {
        if self.buffer.take_if(|buffer| Arc::ptr_eq(buffer, deleted)).is_some() {
            *self = Self::default();
        }
    }

    pub fn checked(target: u32, buffer: Option<Arc<Buffer>>, offset: isize, size: Option<isize>) -> Result<Self> {
        if buffer.is_none() {
            return Ok(Self::default());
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
            _ => Ok(Self { buffer, offset: offset as usize, size: size.unwrap_or(0) as usize }),
        }
    }

    /// The bound bytes of a buffer that is `length` long.
    pub fn range_within(&self, length: usize) -> Range<usize> {
        let end = if self.size == 0 { length } else { length.min(self.offset + self.size) };
        self.offset.min(end)..end
    }
}

pub const CLIENT_GROUPS: &[AttributeGroup<Buffers>] = &[
    (gl::CLIENT_VERTEX_ARRAY_BIT, |buffers| buffers.save_binding(Target::Array)),
    (gl::CLIENT_PIXEL_STORE_BIT, |buffers| buffers.save_binding(Target::PixelPack)),
    (gl::CLIENT_PIXEL_STORE_BIT, |buffers| buffers.save_binding(Target::PixelUnpack)),
];

impl Buffers {
    /// A buffer that has been deleted meanwhile is not brought back.
    fn save_binding(&self, target: Target) -> Restore<Self> {
        let saved = self.bound(target).cloned();
        Box::new(move |buffers| {
            let exists =
                |buffer: &Arc<Buffer>| buffers.buffer_named(buffer.name).is_ok_and(|named| Arc::ptr_eq(&named, buffer));
            buffers.general[target as usize] = saved.filter(exists);
        })
    }

    #[inline]
    pub fn uniform_binding(&self, index: usize) -> Option<&IndexedBinding> {
        self.uniform.get(index)
    }

    pub fn bind_uniform(&mut self, index: usize, binding: IndexedBinding) {
        self.uniform[index] = binding;
    }

    pub fn bound(&self, target: Target) -> Option<&Arc<Buffer>> {
        self.general.get(target as usize)?.as_ref()
    }

    fn bound_name(&self, target: Target) -> u32 {
        self.bound(target).map_or(0, |buffer| buffer.name)
    }
}

impl BufferAccess<'_> {
    fn buffer_target(&self, target: u32) -> Result<Target> {
        TARGETS.parse(self.buffers.features, "target", target)
    }

    fn buffer_binding(&mut self, target: Target) -> &mut Option<Arc<Buffer>> {
        self.buffers.general.get_mut(target as usize).unwrap_or(self.elements)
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
        *self.buffer_binding(target) = self.buffers.buffer_to_bind(name)?;
        Ok(())
    }
}

state_rows! { |c: Buffers|
    values {
        ARRAY_BUFFER_BINDING => c.bound_name(Target::Array);
        COPY_READ_BUFFER_BINDING => c.bound_name(Target::CopyRead);
        COPY_WRITE_BUFFER_BINDING => c.bound_name(Target::CopyWrite);
        PIXEL_PACK_BUFFER_BINDING => c.bound_name(Target::PixelPack);
        PIXEL_UNPACK_BUFFER_BINDING => c.bound_name(Target::PixelUnpack);
        TEXTURE_BUFFER_BINDING => c.bound_name(Target::Texture);
        TRANSFORM_FEEDBACK_BUFFER_BINDING => c.bound_name(Target::TransformFeedback);
        UNIFORM_BUFFER_BINDING => c.bound_name(Target::Uniform);
        MAX_UNIFORM_BUFFER_BINDINGS => MAX_UNIFORM_BUFFER_BINDINGS;
        MAX_UNIFORM_BLOCK_SIZE => MAX_UNIFORM_BLOCK_SIZE;
        UNIFORM_BUFFER_OFFSET_ALIGNMENT => UNIFORM_BUFFER_OFFSET_ALIGNMENT;
        MIN_MAP_BUFFER_ALIGNMENT => MIN_MAP_BUFFER_ALIGNMENT;
    }
    indexed |index| {
        UNIFORM_BUFFER_BINDING, MAX_UNIFORM_BUFFER_BINDINGS => name_of(&c.uniform[index].buffer);
        UNIFORM_BUFFER_START, MAX_UNIFORM_BUFFER_BINDINGS => c.uniform[index].offset;
        UNIFORM_BUFFER_SIZE, MAX_UNIFORM_BUFFER_BINDINGS => c.uniform[index].size;
    }
}
