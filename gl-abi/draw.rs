//! Draws from arrays, clears, and flushing.

use tepui_core::draw::{ArrayDraw, Elements};
use tepui_core::error::{Result, non_negative};
use tepui_core::parameters::parameter_count;
use tepui_core::vertex::element::ClientMemory;
use tepui_core::{Context, gl, invalid_value};

use crate::client::In;

/// The memory behind the pointers that the program gave for its arrays and indices.
struct ClientArrays;

impl ClientMemory for ClientArrays {
    fn bytes(&self, address: usize, length: usize) -> Result<&[u8]> {
        // SAFETY: a draw asks only for the span of the elements that it uses, which the program must keep valid.
        unsafe { In::new(address) }.bytes(length)
    }
}

/// The type of a `glClearBuffer` call, and the buffers that it can clear.
pub trait ClearValue: Copy {
    const BUFFERS: &[u32];
}

impl ClearValue for f32 {
    const BUFFERS: &[u32] = &[gl::COLOR, gl::DEPTH];
}

impl ClearValue for i32 {
    const BUFFERS: &[u32] = &[gl::COLOR, gl::STENCIL];
}

impl ClearValue for u32 {
    const BUFFERS: &[u32] = &[gl::COLOR];
}

fn clear_words<T: ClearValue>(buffer: u32, value: In<T>) -> Result<[u32; 4]> {
    let words = value.cast::<u32>().slice(parameter_count(buffer))?;
    Ok(std::array::from_fn(|index| words.get(index).copied().unwrap_or(0)))
}

fn indexed(mode: u32, count: i32, kind: u32, indices: In<u8>, base_vertex: i32) -> ArrayDraw {
    ArrayDraw {
        elements: Some(Elements { kind, address: indices.address() }),
        ..ArrayDraw::arrays(mode, base_vertex, count)
    }
}

fn draw_each(
    context: &mut Context,
    mode: u32,
    counts: &[i32],
    draw: impl Fn(usize) -> Result<ArrayDraw>,
) -> Result<()> {
    context.topology(mode)?;
    counts.iter().try_for_each(|&count| non_negative("count", count).map(drop))?;
    (0..counts.len()).try_for_each(|index| context.draw_arrays(&ClientArrays, &draw(index)?))
}

/// `glArrayElement`
pub fn array_element(context: &mut Context, index: i32) -> Result<()> {
    context.array_element(&ClientArrays, index)
}

/// `glDrawArrays`
pub fn arrays(context: &mut Context, mode: u32, first: i32, count: i32) -> Result<()> {
    context.draw_arrays(&ClientArrays, &ArrayDraw::arrays(mode, first, count))
}

/// `glDrawArraysInstanced`
pub fn arrays_instanced(context: &mut Context, mode: u32, first: i32, count: i32, instances: i32) -> Result<()> {
    arrays_from_instance(context, mode, first, count, instances, 0)
}

/// `glDrawArraysInstancedBaseInstance`
pub fn arrays_from_instance(
    context: &mut Context,
    mode: u32,
    first: i32,
    count: i32,
    instances: i32,
    base: u32,
) -> Result<()> {
    context.draw_arrays(
        &ClientArrays,
        &ArrayDraw { instanced: Some((instances, base)), ..ArrayDraw::arrays(mode, first, count) },
    )
}

/// `glDrawElements`
pub fn elements(context: &mut Context, mode: u32, count: i32, kind: u32, indices: In<u8>) -> Result<()> {
    elements_from_vertex(context, mode, count, kind, indices, 0)
}

/// `glDrawElementsBaseVertex`
pub fn elements_from_vertex(
    context: &mut Context,
    mode: u32,
    count: i32,
    kind: u32,
    indices: In<u8>,
    base: i32,
) -> Result<()> {
    context.draw_arrays(&ClientArrays, &indexed(mode, count, kind, indices, base))
}

/// `glDrawRangeElements`
pub fn range(context: &mut Context, mode: u32, range: [u32; 2], count: i32, kind: u32, indices: In<u8>) -> Result<()> {
    range_from_vertex(context, mode, range, count, kind, indices, 0)
}

/// `glDrawRangeElementsBaseVertex`
pub fn range_from_vertex(
    context: &mut Context,
    mode: u32,
    [start, end]: [u32; 2],
    count: i32,
    kind: u32,
    indices: In<u8>,
    base: i32,
) -> Result<()> {
    if end < start {
        return Err(invalid_value!("end is {end}, but must not be less than start, {start}"));
    }
    elements_from_vertex(context, mode, count, kind, indices, base)
}

/// `glDrawElementsInstanced`
pub fn elements_instanced(
    context: &mut Context,
    mode: u32,
    count: i32,
    kind: u32,
    indices: In<u8>,
    instances: i32,
) -> Result<()> {
    elements_from_both(context, mode, count, kind, indices, [instances, 0], 0)
}

/// `glDrawElementsInstancedBaseVertex`
pub fn elements_instanced_from_vertex(
    context: &mut Context,
    mode: u32,
    count: i32,
    kind: u32,
    indices: In<u8>,
    instances: i32,
    base: i32,
) -> Result<()> {
    elements_from_both(context, mode, count, kind, indices, [instances, base], 0)
}

/// `glDrawElementsInstancedBaseInstance`
pub fn elements_from_instance(
    context: &mut Context,
    mode: u32,
    count: i32,
    kind: u32,
    indices: In<u8>,
    instances: i32,
    base: u32,
) -> Result<()> {
    elements_from_both(context, mode, count, kind, indices, [instances, 0], base)
}

/// `glDrawElementsInstancedBaseVertexBaseInstance`
pub fn elements_from_both(
    context: &mut Context,
    mode: u32,
    count: i32,
    kind: u32,
    indices: In<u8>,
    [instances, base_vertex]: [i32; 2],
    base_instance: u32,
) -> Result<()> {
    let draw = indexed(mode, count, kind, indices, base_vertex);
    context.draw_arrays(&ClientArrays, &ArrayDraw { instanced: Some((instances, base_instance)), ..draw })
}

/// `glMultiDrawArrays`
pub fn multiple_arrays(context: &mut Context, mode: u32, firsts: In<i32>, counts: In<i32>, draws: i32) -> Result<()> {
    let (firsts, counts) = (firsts.counted(draws)?, counts.counted(draws)?);
    firsts.iter().try_for_each(|&first| non_negative("first", first).map(drop))?;
    draw_each(context, mode, &counts, |index| Ok(ArrayDraw::arrays(mode, firsts[index], counts[index])))
}

/// `glMultiDrawElements`
pub fn multiple_elements(
    context: &mut Context,
    mode: u32,
    counts: In<i32>,
    kind: u32,
    indices: In<In<u8>>,
    draws: i32,
) -> Result<()> {
    let counts = counts.counted(draws)?;
    draw_each(context, mode, &counts, |index| Ok(indexed(mode, counts[index], kind, indices.skip(index).read()?, 0)))
}

/// `glMultiDrawElementsBaseVertex`
pub fn multiple_elements_from_vertex(
    context: &mut Context,
    mode: u32,
    counts: In<i32>,
    kind: u32,
    indices: In<In<u8>>,
    draws: i32,
    bases: In<i32>,
) -> Result<()> {
    let (counts, bases) = (counts.counted(draws)?, bases.counted(draws)?);
    draw_each(context, mode, &counts, |index| {
        Ok(indexed(mode, counts[index], kind, indices.skip(index).read()?, bases[index]))
    })
}

/// `glDrawTransformFeedback`
pub fn captured(context: &mut Context, mode: u32, object: u32) -> Result<()> {
    let draw = context.draw_of_captured(mode, object)?;
    context.draw_arrays(&ClientArrays, &draw)
}

/// `glClearBuffer{f,i,ui}v`
pub fn clear_buffer<T: ClearValue>(context: &mut Context, buffer: u32, index: i32, value: In<T>) -> Result<()> {
    context.clear_buffer(None, T::BUFFERS, buffer, index, clear_words(buffer, value)?)
}

/// `glClearNamedFramebuffer{f,i,ui}v`
pub fn clear_named_buffer<T: ClearValue>(
    context: &mut Context,
    name: u32,
    buffer: u32,
    index: i32,
    value: In<T>,
) -> Result<()> {
    context.clear_buffer(Some(name), T::BUFFERS, buffer, index, clear_words(buffer, value)?)
}

/// `glFlush`
pub fn flush(context: &mut Context) {
    context.flush_and_present();
}

/// `glFinish`
pub fn finish(context: &mut Context) {
    context.finish_and_present();
}
