//! The one path from an exported function to its entry point.
//!
//! Arguments travel as a slice of words, so that this code exists once rather than once for each of a thousand calls,
//! and so that a display list can keep any call as its words.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tepui_core::error::{GlError, Result};
use tepui_core::parameters::parameter_count;
use tepui_core::{Context, Feature, invalid_operation, out_of_memory};
use tepui_lanes::FloatMode;

use crate::client::In;
use crate::current;
use crate::door::fork::InCall;

pub type Word = u64;

/// A call that has let go of the context.
pub struct Done {
    result: Word,
    has_messages: bool,
}

impl Done {
    /// The last thing that an export does, in a frame of its own; see `callback.rs`.
    #[inline(always)]
    pub fn tell_callback(self) -> Word {
        if self.has_messages {
            crate::callback::deliver_messages();
        }
        self.result
    }
}

pub struct Entry {
    pub name: &'static str,
    pub kind: Kind,
    /// The contexts that have the call.
    pub feature: Feature,
    /// Whether the call needs the standard floating-point mode.
    pub computes: bool,
    /// What the call returns after an error.
    pub failure: u32,
    pub body: unsafe fn(&mut Context, &[Word]) -> Result<Word>,
}

pub enum Kind {
    /// Allowed between `glBegin` and `glEnd`; records itself.
    InsideBegin,
    SelfRecording,
    NeverListed,
    Listed(&'static [Capture]),
}

/// A pointer argument whose elements a display list must copy.
pub struct Capture {
    pub argument: usize,
    pub element_size: usize,
    pub length: Length,
}

pub enum Length {
    Fixed(usize),
    /// The argument that holds a count, and the elements for each.
    Counted(usize, usize),
    /// The argument that holds a parameter's name.
    ByName(usize),
}

/// # Safety
/// `words` must be the arguments of the call that `entry` describes, valid as the specification demands.
#[inline(never)]
pub unsafe fn dispatch(entry: &'static Entry, words: &[Word]) -> Done {
    // SAFETY: the caller's promise.
    unsafe { dispatch_frequent(entry, words) }
}

/// As `dispatch`, but inlined with the entry point, for the calls that programs make for every draw.
///
/// # Safety
/// As for `dispatch`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn dispatch_frequent(entry: &'static Entry, words: &[Word]) -> Done {
    let _mode = entry.computes.then(FloatMode::standard);
    guarded::<true>(
        entry,
        #[inline(always)]
        |context| {
            match entry.kind {
                Kind::InsideBegin => {}
                Kind::SelfRecording if context.is_recording() => {}
                Kind::Listed(captures) if context.is_recording() => {
                    // SAFETY: the caller's promise.
                    return unsafe { record(context, entry, captures, words) };
                }
                Kind::SelfRecording | Kind::NeverListed | Kind::Listed(_) => context.leave_immediate_mode()?,
            }
            // SAFETY: the caller's promise.
            unsafe { (entry.body)(context, words) }
        },
    )
}

/// As `dispatch`, but inlined with the entry point, for the calls that programs make for every vertex.
///
/// # Safety
/// As for `dispatch`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn dispatch_vertex(entry: &'static Entry, words: &[Word]) -> Done {
    let _mode = entry.computes.then(FloatMode::standard);
    // SAFETY: the caller's promise.
    guarded::<false>(entry, |context| unsafe { (entry.body)(context, words) })
}

#[inline(always)]
fn guarded<const TAKES_LOCKS: bool>(entry: &'static Entry, call: impl FnOnce(&mut Context) -> Result<Word>) -> Done {
    let Some(mut context) = current::get() else { return Done { result: entry.failure.into(), has_messages: false } };
    // SAFETY: it is current throughout the call.
    let _in_call = TAKES_LOCKS.then(|| unsafe { InCall::enter(context) });
    // SAFETY: a current context is alive and this thread's alone. Calls do not nest, as the callback runs after them.
    let context = unsafe { context.as_mut() };
    let result = if context.features().has(entry.feature) {
        match catch_unwind(AssertUnwindSafe(|| call(context))) {
            Ok(Ok(result)) => result,
            Ok(Err(error)) => fail(context, entry, error),
            // After this error the specification leaves the state undefined, which is the truth here.
            Err(_) => fail(context, entry, out_of_memory!("Tepui met an internal fault; please report it")),
        }
    } else {
        fail(context, entry, invalid_operation!("this kind of context does not have the call"))
    };
    Done { result, has_messages: context.messages().has_new_for_callback() }
}

#[cold]
#[inline(never)]
fn fail(context: &mut Context, entry: &Entry, error: GlError) -> Word {
    context.raise(entry.name, &error);
    entry.failure.into()
}

/// The body of every exported function that has no entry point.
#[inline(never)]
pub fn missing(name: &str) -> Done {
    current::with(|context| context.raise(name, &invalid_operation!("Tepui does not offer this call")));
    Done { result: 0, has_messages: true }
}

/// # Safety
/// As for `dispatch`.
#[inline(never)]
unsafe fn record(context: &mut Context, entry: &'static Entry, captures: &[Capture], words: &[Word]) -> Result<Word> {
    let mut words: Box<[Word]> = words.into();
    let mut copies = Vec::new();
    for capture in captures {
        let count = match capture.length {
            Length::Fixed(count) => count,
            Length::Counted(argument, factor) => usize::try_from(words[argument] as i32).unwrap_or(0) * factor,
            Length::ByName(argument) => parameter_count(words[argument] as u32),
        };
        // SAFETY: the pointer is good for the elements that the call reads, which `count` is.
        let source = unsafe { In::<u8>::new(words[capture.argument] as usize) };
        if !source.is_null() {
            let copy = tepui_core::room::copy_of(source.bytes(count * capture.element_size)?)?;
            words[capture.argument] = copy.as_ptr().expose_provenance() as Word;
            copies.push(copy);
        }
    }
    context.record(move |context| {
        let _keep_alive = &copies;
        // SAFETY: the words are the call's own, with each pointer turned to a copy that this closure owns.
        if let Err(error) = unsafe { (entry.body)(context, &words) } {
            fail(context, entry, error);
        }
        Ok(())
    })?;
    Ok(0)
}
