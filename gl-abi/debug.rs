//! KHR_debug and ARB_debug_output.

use tepui_core::debug::{Callback, Filter, Label, Message};
use tepui_core::error::{Result, non_negative};
use tepui_core::limits::{MAX_DEBUG_MESSAGE_LENGTH, MAX_LABEL_LENGTH};
use tepui_core::{Context, invalid_value};

use crate::client::{In, Out};

fn bounded<'call>(text: In<u8>, length: i32, limit: usize) -> Result<&'call [u8]> {
    let too_long = || invalid_value!("the text must be shorter than {limit} bytes");
    if length >= limit as i32 {
        return Err(too_long());
    }
    Some(text.string(length)?).filter(|text| text.len() < limit).ok_or_else(too_long)
}

fn store(label: &Label, text: In<u8>, length: i32) -> Result<()> {
    label.set(if text.is_null() { &[] } else { bounded(text, length, MAX_LABEL_LENGTH)? });
    Ok(())
}

/// With nowhere to write, the length is that of the whole label.
fn load(label: &Label, capacity: i32, length: Out<i32>, out: Out<u8>) -> Result<()> {
    match non_negative("bufSize", capacity)? {
        room if room == 0 || out.is_null() => length.write(label.text().len() as i32),
        _ => out.write_string(&label.text(), capacity, length)?,
    }
    Ok(())
}

/// `glDebugMessageCallback`
pub fn set_callback(context: &mut Context, function: usize, user: In<u8>) {
    context.messages().set_callback((function != 0).then(|| Callback { function, user: user.address() }));
}

/// `glDebugMessageControl`
pub fn control(
    context: &mut Context,
    [source, kind, severity]: [u32; 3],
    count: i32,
    ids: In<u32>,
    enabled: bool,
) -> Result<()> {
    context.messages().control(Filter { source, kind, severity }, &ids.counted(count)?, enabled)
}

/// `glDebugMessageInsert`
pub fn insert(context: &mut Context, [source, kind, id, severity]: [u32; 4], length: i32, text: In<u8>) -> Result<()> {
    context.messages().insert(Message {
        source,
        kind,
        id,
        severity,
        text: bounded(text, length, MAX_DEBUG_MESSAGE_LENGTH)?.to_vec(),
    })
}

/// `glPushDebugGroup`
pub fn push_group(context: &mut Context, source: u32, id: u32, length: i32, text: In<u8>) -> Result<()> {
    context.messages().push_group(source, id, bounded(text, length, MAX_DEBUG_MESSAGE_LENGTH)?.to_vec())
}

/// `glPopDebugGroup`
pub fn pop_group(context: &mut Context) -> Result<()> {
    context.messages().pop_group()
}

/// `glGetDebugMessageLog`
#[expect(clippy::too_many_arguments, reason = "the C signature")]
pub fn read_log(
    context: &mut Context,
    count: u32,
    capacity: i32,
    sources: Out<u32>,
    kinds: Out<u32>,
    ids: Out<u32>,
    severities: Out<u32>,
    lengths: Out<i32>,
    texts: Out<u8>,
) -> Result<u32> {
    let capacity = if texts.is_null() { usize::MAX } else { non_negative("bufSize", capacity)? };
    let mut used = 0;
    for index in 0..count as usize {
        let Some(message) = context.messages().take_logged(|message| used + message.text.len() < capacity) else {
            return Ok(index as u32);
        };
        for (out, value) in
            [(sources, message.source), (kinds, message.kind), (ids, message.id), (severities, message.severity)]
        {
            out.skip(index).write(value);
        }
        lengths.skip(index).write(message.text.len() as i32 + 1);
        texts.skip(used).write_all(message.text.iter().copied().chain([0]));
        used += message.text.len() + 1;
    }
    Ok(count)
}

/// `glObjectLabel`
pub fn set_label(context: &mut Context, identifier: u32, name: u32, length: i32, text: In<u8>) -> Result<()> {
    store(&context.object_label(identifier, name)?, text, length)
}

/// `glObjectPtrLabel`
pub fn set_sync_label(context: &mut Context, sync: In<u8>, length: i32, text: In<u8>) -> Result<()> {
    store(&context.syncs().sync_object(sync.address())?.label, text, length)
}

/// `glGetObjectLabel`
pub fn get_label(
    context: &mut Context,
    identifier: u32,
    name: u32,
    capacity: i32,
    length: Out<i32>,
    out: Out<u8>,
) -> Result<()> {
    load(&context.object_label(identifier, name)?, capacity, length, out)
}

/// `glGetObjectPtrLabel`
pub fn get_sync_label(
    context: &mut Context,
    sync: In<u8>,
    capacity: i32,
    length: Out<i32>,
    out: Out<u8>,
) -> Result<()> {
    load(&context.syncs().sync_object(sync.address())?.label, capacity, length, out)
}
