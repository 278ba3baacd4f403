//! Vertex arrays and their objects: the calls that take pointers.

use tepui_core::error::{Result, non_negative};
use tepui_core::limits::MAX_VERTEX_ATTRIB_BINDINGS;
use tepui_core::scalar::Scalar;
use tepui_core::vertex::Slot;
use tepui_core::vertex::pointer::Pointer;
use tepui_core::{Context, gl};

use crate::buffer::bind_each;
use crate::client::{In, Out};

/// What a binding gets when a multi-bind call is given no buffers.
const INITIAL_STRIDE: i32 = 16;

fn set_buffers(
    context: &mut Context,
    object: Option<u32>,
    first: u32,
    count: i32,
    buffers: In<u32>,
    offsets: In<isize>,
    strides: In<i32>,
) -> Result<()> {
    context.arrays().array_object(object)?;
    bind_each(first, count, MAX_VERTEX_ATTRIB_BINDINGS, |binding, index| {
        if buffers.is_null() {
            return context.arrays().set_vertex_buffer(object, binding, None, 0, INITIAL_STRIDE);
        }
        let buffer = context.buffers().buffer_or_none(buffers.skip(index).read()?)?;
        context.arrays().set_vertex_buffer(
            object,
            binding,
            buffer,
            offsets.skip(index).read()?,
            strides.skip(index).read()?,
        )
    })
}

/// `glVertexPointer`
pub fn vertex_pointer(context: &mut Context, size: i32, kind: u32, stride: i32, data: In<u8>) -> Result<()> {
    context
        .array_pointers()
        .set_conventional_pointer(Slot::POSITION, Pointer { size, kind, stride, address: data.address() })
}

/// `glVertexPointerEXT`
pub fn counted_vertex_pointer(
    context: &mut Context,
    size: i32,
    kind: u32,
    stride: i32,
    count: i32,
    data: In<u8>,
) -> Result<()> {
    non_negative("count", count)?;
    vertex_pointer(context, size, kind, stride, data)
}

/// `glColorPointer`
pub fn color_pointer(context: &mut Context, size: i32, kind: u32, stride: i32, data: In<u8>) -> Result<()> {
    context
        .array_pointers()
        .set_conventional_pointer(Slot::COLOR, Pointer { size, kind, stride, address: data.address() })
}

/// `glColorPointerEXT`
pub fn counted_color_pointer(
    context: &mut Context,
    size: i32,
    kind: u32,
    stride: i32,
    count: i32,
    data: In<u8>,
) -> Result<()> {
    non_negative("count", count)?;
    color_pointer(context, size, kind, stride, data)
}

/// `glSecondaryColorPointer`
pub fn secondary_color_pointer(context: &mut Context, size: i32, kind: u32, stride: i32, data: In<u8>) -> Result<()> {
    context
        .array_pointers()
        .set_conventional_pointer(Slot::SECONDARY_COLOR, Pointer { size, kind, stride, address: data.address() })
}

/// `glTexCoordPointer`
pub fn tex_coord_pointer(context: &mut Context, size: i32, kind: u32, stride: i32, data: In<u8>) -> Result<()> {
    let slot = context.arrays().tex_coord_slot();
    context.array_pointers().set_conventional_pointer(slot, Pointer { size, kind, stride, address: data.address() })
}

/// `glTexCoordPointerEXT`
pub fn counted_tex_coord_pointer(
    context: &mut Context,
    size: i32,
    kind: u32,
    stride: i32,
    count: i32,
    data: In<u8>,
) -> Result<()> {
    non_negative("count", count)?;
    tex_coord_pointer(context, size, kind, stride, data)
}

/// `glNormalPointer`
pub fn normal_pointer(context: &mut Context, kind: u32, stride: i32, data: In<u8>) -> Result<()> {
    context
        .array_pointers()
        .set_conventional_pointer(Slot::NORMAL, Pointer { size: 3, kind, stride, address: data.address() })
}

/// `glNormalPointerEXT`
pub fn counted_normal_pointer(context: &mut Context, kind: u32, stride: i32, count: i32, data: In<u8>) -> Result<()> {
    non_negative("count", count)?;
    normal_pointer(context, kind, stride, data)
}

/// `glFogCoordPointer`
pub fn fog_coord_pointer(context: &mut Context, kind: u32, stride: i32, data: In<u8>) -> Result<()> {
    context
        .array_pointers()
        .set_conventional_pointer(Slot::FOG_COORD, Pointer { size: 1, kind, stride, address: data.address() })
}

/// `glIndexPointer`
pub fn index_pointer(context: &mut Context, kind: u32, stride: i32, data: In<u8>) -> Result<()> {
    context
        .array_pointers()
        .set_conventional_pointer(Slot::COLOR_INDEX, Pointer { size: 1, kind, stride, address: data.address() })
}

/// `glIndexPointerEXT`
pub fn counted_index_pointer(context: &mut Context, kind: u32, stride: i32, count: i32, data: In<u8>) -> Result<()> {
    non_negative("count", count)?;
    index_pointer(context, kind, stride, data)
}

/// `glEdgeFlagPointer`
pub fn edge_flag_pointer(context: &mut Context, stride: i32, data: In<u8>) -> Result<()> {
    context.array_pointers().set_conventional_pointer(
        Slot::EDGE_FLAG,
        Pointer { size: 1, kind: gl::UNSIGNED_BYTE, stride, address: data.address() },
    )
}

/// `glEdgeFlagPointerEXT`
pub fn counted_edge_flag_pointer(context: &mut Context, stride: i32, count: i32, data: In<u8>) -> Result<()> {
    non_negative("count", count)?;
    edge_flag_pointer(context, stride, data)
}

/// `glInterleavedArrays`
pub fn interleaved_arrays(context: &mut Context, format: u32, stride: i32, data: In<u8>) -> Result<()> {
    context.array_pointers().interleaved_arrays(format, stride, data.address())
}

/// `glVertexAttribPointer`
pub fn attribute_pointer(
    context: &mut Context,
    index: u32,
    size: i32,
    kind: u32,
    normalized: bool,
    stride: i32,
    data: In<u8>,
) -> Result<()> {
    context.array_pointers().set_generic_pointer(
        index,
        normalized,
        Pointer { size, kind, stride, address: data.address() },
    )
}

/// `glVertexAttribIPointer`
pub fn integer_attribute_pointer(
    context: &mut Context,
    index: u32,
    size: i32,
    kind: u32,
    stride: i32,
    data: In<u8>,
) -> Result<()> {
    context.array_pointers().set_integer_pointer(index, Pointer { size, kind, stride, address: data.address() })
}

/// `glGetVertexAttrib{f,i,d}v`
pub fn get_attribute<T: Scalar>(context: &mut Context, index: u32, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.vertex_attribute_parameter(index, name, |words| words.map(f32::from_bits).into())?);
    Ok(())
}

/// `glGetVertexAttribI{i,ui}v`
pub fn get_integer_attribute<T: Scalar>(context: &mut Context, index: u32, name: u32, out: Out<T>) -> Result<()> {
    out.write_value(&context.vertex_attribute_parameter(index, name, Into::into)?);
    Ok(())
}

/// `glGetVertexAttribPointerv`
pub fn get_attribute_pointer(context: &mut Context, index: u32, name: u32, out: Out<usize>) -> Result<()> {
    out.write(context.arrays().vertex_attribute_pointer(index, name)?);
    Ok(())
}

/// `glGenVertexArrays`
pub fn generate(context: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    out.write_names(count, || context.arrays().generate_array_object())
}

/// `glCreateVertexArrays`
pub fn create(context: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    out.write_names(count, || context.arrays().create_array_object())
}

/// `glDeleteVertexArrays`
pub fn delete(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    names.counted(count)?.iter().try_for_each(|&name| context.arrays().delete_array_object(name))
}

/// `glGetVertexArrayiv`
pub fn get_object(context: &mut Context, object: u32, name: u32, out: Out<i32>) -> Result<()> {
    out.write_value(&context.arrays().array_object_parameter(object, name)?);
    Ok(())
}

/// `glGetVertexArrayIndexed{,64}iv`
pub fn get_object_indexed<T: Scalar>(
    context: &mut Context,
    object: u32,
    index: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    out.write_value(&context.arrays().array_object_indexed_parameter(object, index, name)?);
    Ok(())
}

/// `glBindVertexBuffers`
pub fn bind_buffers(
    context: &mut Context,
    first: u32,
    count: i32,
    buffers: In<u32>,
    offsets: In<isize>,
    strides: In<i32>,
) -> Result<()> {
    set_buffers(context, None, first, count, buffers, offsets, strides)
}

/// `glVertexArrayVertexBuffers`
pub fn named_buffers(
    context: &mut Context,
    object: u32,
    first: u32,
    count: i32,
    buffers: In<u32>,
    offsets: In<isize>,
    strides: In<i32>,
) -> Result<()> {
    set_buffers(context, Some(object), first, count, buffers, offsets, strides)
}
