//! Display lists, feedback and selection: the calls that take pointers.

use tepui_core::error::{Result, non_negative};
use tepui_core::scalar::Scalar;
use tepui_core::{Context, gl, invalid_enum, room};

use crate::client::{In, Out};

fn offsets<T: Scalar>(lists: In<u8>, count: usize) -> Result<Vec<u32>> {
    room::collect(lists.cast::<T>().slice(count)?.iter().map(|offset| offset.to_f64() as i64 as u32))
}

/// `glCallLists`
pub fn call_lists(context: &mut Context, count: i32, kind: u32, lists: In<u8>) -> Result<()> {
    let count = non_negative("n", count).map(|count| if lists.is_null() { 0 } else { count })?;
    let big_endian = |width: usize| -> Result<Vec<u32>> {
        let join = |bytes: &[u8]| bytes.iter().fold(0, |name, &byte| name << 8 | u32::from(byte));
        room::collect(lists.bytes(count * width)?.chunks(width).map(join))
    };
    let offsets = match kind {
        gl::UNSIGNED_BYTE => big_endian(1),
        gl::_2_BYTES => big_endian(2),
        gl::_3_BYTES => big_endian(3),
        gl::_4_BYTES => big_endian(4),
        gl::BYTE => offsets::<i8>(lists, count),
        gl::SHORT => offsets::<i16>(lists, count),
        gl::UNSIGNED_SHORT => offsets::<u16>(lists, count),
        gl::INT | gl::UNSIGNED_INT => offsets::<u32>(lists, count),
        gl::FLOAT => offsets::<f32>(lists, count),
        _ => Err(invalid_enum!("type is {}, which is no type of list names", gl::name(kind))),
    };
    context.call_lists(offsets?)
}

/// `glFeedbackBuffer`
pub fn feedback_buffer(context: &mut Context, size: i32, kind: u32, buffer: Out<f32>) -> Result<()> {
    context.render_modes().feedback_buffer(size, kind, buffer.address())
}

/// `glSelectBuffer`
pub fn select_buffer(context: &mut Context, size: i32, buffer: Out<u32>) -> Result<()> {
    context.render_modes().select_buffer(size, buffer.address())
}

/// `glRenderMode`
pub fn render_mode(context: &mut Context, mode: u32) -> Result<i32> {
    let (results, count) = context.render_modes().set_render_mode(mode)?;
    // SAFETY: the program gave this buffer for the length of the mode, and the words are no more than it holds.
    unsafe { Out::new(results.address) }.write_all(results.words);
    Ok(count)
}
