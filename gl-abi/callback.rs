//! Calls the program's debug callback, after the GL call that made the messages has let go of the context.
//!
//! The callback may call GL, and may throw a C++ exception through us. Ours may be another copy of the unwinder than the
//! one that throws, so no frame between an export and the callback may have anything to drop.

use std::ffi::{c_char, c_void};

use tepui_core::debug::Callback;
use tepui_core::gl;
use tepui_core::limits::MAX_DEBUG_MESSAGE_LENGTH;

use crate::current;

type DebugProc = unsafe extern "C-unwind" fn(u32, u32, u32, u32, i32, *const c_char, *const c_void);

#[derive(Clone, Copy)]
struct Envelope {
    callback: Callback,
    /// Source, type, id and severity.
    header: [u32; 4],
    length: usize,
    /// The message's error, if `glGetError` would have given it. It is the caller's to take, not the callback's.
    withheld: Option<u32>,
}

#[inline(never)]
fn next_message(text: &mut [u8; MAX_DEBUG_MESSAGE_LENGTH]) -> Option<Envelope> {
    current::with(|context| {
        let (callback, message) = context.messages().next_for_callback()?;
        let length = message.text.len().min(text.len() - 1);
        text[..length].copy_from_slice(&message.text[..length]);
        text[length] = 0;
        let is_error = (message.source, message.kind) == (gl::DEBUG_SOURCE_API, gl::DEBUG_TYPE_ERROR);
        let withheld = (is_error && context.withhold_error(message.id)).then_some(message.id);
        let header = [message.source, message.kind, message.id, message.severity];
        Some(Envelope { callback, header, length, withheld })
    })?
}

#[inline(never)]
fn restore_error(code: u32) {
    current::with(|context| context.restore_error(code));
}

#[cold]
#[inline(never)]
pub fn deliver_messages() {
    let (context, mut text) = (current::get(), [0; MAX_DEBUG_MESSAGE_LENGTH]);
    while let Some(Envelope { callback, header: [source, kind, id, severity], length, withheld }) =
        next_message(&mut text)
    {
        let user = std::ptr::with_exposed_provenance(callback.user);
        // SAFETY: the program registered this `GLDEBUGPROC` for just such calls, and the text outlives this one.
        unsafe {
            let function = std::mem::transmute::<usize, DebugProc>(callback.function);
            function(source, kind, id, severity, length as i32, text.as_ptr().cast(), user);
        }
        if current::get() != context {
            return;
        }
        if let Some(code) = withheld {
            restore_error(code);
        }
    }
}
