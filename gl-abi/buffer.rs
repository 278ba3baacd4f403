//! Buffer objects: the calls that take pointers.

use std::ops::Range;

use tepui_core::buffer::Buffer;
use tepui_core::error::{Result, non_negative};
use tepui_core::scalar::Scalar;
use tepui_core::{Context, gl, invalid_operation};

use crate::client::{In, Out};

fn contents<'call>(data: In<u8>, size: isize) -> Result<Option<&'call [u8]>> {
    (!data.is_null()).then(|| data.bytes(non_negative("size", size)?)).transpose()
}

fn read(context: &mut Context, buffer: &Buffer, range: Range<usize>, out: Out<u8>) -> Result<()> {
    let destination = out.bytes(range.len())?;
    context.buffer_access().read_buffer(buffer, range, |bytes| destination.copy_from_slice(bytes))
}

fn write_pointer(buffer: &Buffer, name: u32, out: Out<usize>) -> Result<()> {
    gl::one_of("pname", name, &[gl::BUFFER_MAP_POINTER])?;
    out.write(buffer.mapped_address());
    Ok(())
}

/// A multi-bind call: `bind` gets each binding and its position in the arrays. One that fails stops no other.
pub fn bind_each(first: u32, count: i32, limit: usize, mut bind: impl FnMut(u32, usize) -> Result<()>) -> Result<()> {
    let count = non_negative("count", count)?;
    if first as usize + count > limit {
        return Err(invalid_operation!("first is {first} and count {count}, but there are only {limit} bindings"));
    }
    let mut outcome = Ok(());
    for index in 0..count {
        outcome = outcome.and(bind(first + index as u32, index));
    }
    outcome
}

/// `glGenBuffers`
pub fn generate(context: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    out.write_names(count, || context.buffers().generate_buffer())
}

/// `glCreateBuffers`
pub fn create(context: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    (0..non_negative("n", count)?)
        .try_for_each(|index| context.buffers().create_buffer().map(|name| out.skip(index).write(name)))
}

/// `glDeleteBuffers`
pub fn delete(context: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    names.counted(count)?.iter().for_each(|&name| context.delete_buffer(name));
    Ok(())
}

/// `glBufferData`
pub fn data(context: &mut Context, target: u32, size: isize, data: In<u8>, usage: u32) -> Result<()> {
    let buffer = context.buffer_access().buffer_bound_to(target)?;
    context.buffer_access().buffer_data(&buffer, non_negative("size", size)?, contents(data, size)?, usage)
}

/// `glNamedBufferData`
pub fn named_data(context: &mut Context, buffer: u32, size: isize, data: In<u8>, usage: u32) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    context.buffer_access().buffer_data(&buffer, non_negative("size", size)?, contents(data, size)?, usage)
}

/// `glBufferStorage`
pub fn storage(context: &mut Context, target: u32, size: isize, data: In<u8>, flags: u32) -> Result<()> {
    let buffer = context.buffer_access().buffer_bound_to(target)?;
    context.buffer_access().buffer_storage(&buffer, non_negative("size", size)?, contents(data, size)?, flags)
}

/// `glNamedBufferStorage`
pub fn named_storage(context: &mut Context, buffer: u32, size: isize, data: In<u8>, flags: u32) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    context.buffer_access().buffer_storage(&buffer, non_negative("size", size)?, contents(data, size)?, flags)
}

/// `glBufferSubData`
pub fn sub_data(context: &mut Context, target: u32, offset: isize, size: isize, data: In<u8>) -> Result<()> {
    let buffer = context.buffer_access().buffer_bound_to(target)?;
    context.buffer_access().buffer_sub_data(
        &buffer,
        buffer.range(offset, size)?,
        contents(data, size)?.unwrap_or_default(),
    )
}

/// `glNamedBufferSubData`
pub fn named_sub_data(context: &mut Context, buffer: u32, offset: isize, size: isize, data: In<u8>) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    context.buffer_access().buffer_sub_data(
        &buffer,
        buffer.range(offset, size)?,
        contents(data, size)?.unwrap_or_default(),
    )
}

/// `glGetBufferSubData`
pub fn get_sub_data(context: &mut Context, target: u32, offset: isize, size: isize, out: Out<u8>) -> Result<()> {
    let buffer = context.buffer_access().buffer_bound_to(target)?;
    read(context, &buffer, buffer.range(offset, size)?, out)
}

/// `glGetNamedBufferSubData`
pub fn named_get_sub_data(context: &mut Context, buffer: u32, offset: isize, size: isize, out: Out<u8>) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    read(context, &buffer, buffer.range(offset, size)?, out)
}

/// `glGetBufferParameter{i,i64}v`
pub fn get_parameter<T: Scalar>(context: &mut Context, target: u32, name: u32, out: Out<T>) -> Result<()> {
    let buffer = context.buffer_access().buffer_bound_to(target)?;
    out.write_value(&buffer.parameter(name)?);
    Ok(())
}

/// `glGetNamedBufferParameter{i,i64}v`
pub fn named_get_parameter<T: Scalar>(context: &mut Context, buffer: u32, name: u32, out: Out<T>) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    out.write_value(&buffer.parameter(name)?);
    Ok(())
}

/// `glGetBufferPointerv`
pub fn get_pointer(context: &mut Context, target: u32, name: u32, out: Out<usize>) -> Result<()> {
    let buffer = context.buffer_access().buffer_bound_to(target)?;
    write_pointer(&buffer, name, out)
}

/// `glGetNamedBufferPointerv`
pub fn named_get_pointer(context: &mut Context, buffer: u32, name: u32, out: Out<usize>) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    write_pointer(&buffer, name, out)
}

/// `glClearBufferData`
pub fn clear(context: &mut Context, target: u32, internal: u32, layout: [u32; 2], data: In<u8>) -> Result<()> {
    let buffer = context.buffer_access().buffer_to_clear(target)?;
    context.fill_buffer(&buffer, 0..buffer.size(), internal, layout, &data)
}

/// `glClearNamedBufferData`
pub fn named_clear(context: &mut Context, buffer: u32, internal: u32, layout: [u32; 2], data: In<u8>) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    context.fill_buffer(&buffer, 0..buffer.size(), internal, layout, &data)
}

/// `glClearBufferSubData`
pub fn clear_part(
    context: &mut Context,
    target: u32,
    internal: u32,
    offset: isize,
    size: isize,
    layout: [u32; 2],
    data: In<u8>,
) -> Result<()> {
    let buffer = context.buffer_access().buffer_to_clear(target)?;
    context.fill_buffer(&buffer, buffer.range(offset, size)?, internal, layout, &data)
}

/// `glClearNamedBufferSubData`
pub fn named_clear_part(
    context: &mut Context,
    buffer: u32,
    internal: u32,
    offset: isize,
    size: isize,
    layout: [u32; 2],
    data: In<u8>,
) -> Result<()> {
    let buffer = context.buffers().buffer_named(buffer)?;
    context.fill_buffer(&buffer, buffer.range(offset, size)?, internal, layout, &data)
}

/// `glBindBuffersBase`
pub fn bind_bases(context: &mut Context, target: u32, first: u32, count: i32, buffers: In<u32>) -> Result<()> {
    bind_each(first, count, context.indexed_binding_count(target)?, |binding, index| {
        let name = if buffers.is_null() { 0 } else { buffers.skip(index).read()? };
        let buffer = context.buffers().buffer_or_none(name)?;
        context.set_indexed_binding(target, binding, buffer, 0, None)
    })
}

/// `glBindBuffersRange`
pub fn bind_ranges(
    context: &mut Context,
    target: u32,
    first: u32,
    count: i32,
    buffers: In<u32>,
    offsets: In<isize>,
    sizes: In<isize>,
) -> Result<()> {
    if buffers.is_null() {
        return bind_bases(context, target, first, count, buffers);
    }
    bind_each(first, count, context.indexed_binding_count(target)?, |binding, index| {
        let buffer = context.buffers().buffer_or_none(buffers.skip(index).read()?)?;
        context.set_indexed_binding(
            target,
            binding,
            buffer,
            offsets.skip(index).read()?,
            Some(sizes.skip(index).read()?),
        )
    })
}
