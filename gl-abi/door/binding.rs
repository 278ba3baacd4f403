//! What is current in the calling thread, and through which door.

use super::context::SharedContext;
use crate::current;
use once_cell::sync::Lazy;
use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use tepui_core::framebuffer::Drawable;

#[derive(Clone, Copy, PartialEq)]
pub enum Door {
    Glx,
    Egl,
    OsMesa,
}

/// The handles that the program gave, for the GetCurrent calls.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Names {
    pub display: usize,
    pub context: usize,
    pub draw: usize,
    pub read: usize,
}

#[derive(Clone)]
pub struct Binding {
    pub door: Door,
    pub names: Names,
    pub context: Arc<SharedContext>,
    pub draw: Option<Arc<Drawable>>,
    pub read: Option<Arc<Drawable>>,
}

/// The context is current in another thread.
pub struct Busy;

thread_local! {
    // No Rust destructor: `exit` would run it before the program's own handlers, which may still draw.
    static BINDING: ManuallyDrop<RefCell<Option<Binding>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

/// Releases the context of a thread that ends, so that another can take it.
static THREAD_EXIT: Lazy<Option<libc::pthread_key_t>> = Lazy::new(|| {
    extern "C" fn on_exit(_: *mut c_void) {
        // The buffer that OSMesa would copy to may have gone with the thread's stack.
        super::guard((), || unbind_and_flush(names(Door::OsMesa).context == 0));
    }
    let mut key = 0;
    // SAFETY: `key` is writable, and the library is never unloaded.
    (unsafe { libc::pthread_key_create(&mut key, Some(on_exit)) } == 0).then_some(key)
});

pub fn get(door: Door) -> Option<Binding> {
    BINDING.with(|slot| slot.borrow().as_ref().filter(|binding| binding.door == door).cloned())
}

/// All zero when nothing is current through this door.
pub fn names(door: Door) -> Names {
    BINDING.with(|slot| slot.borrow().as_ref().filter(|b| b.door == door).map(|b| b.names).unwrap_or_default())
}

pub fn is_current(context: &Arc<SharedContext>) -> bool {
    BINDING.with(|slot| slot.borrow().as_ref().is_some_and(|binding| Arc::ptr_eq(&binding.context, context)))
}

pub fn bind(binding: Binding) -> Result<(), Busy> {
    if !is_current(&binding.context) {
        if !binding.context.claim() {
            return Err(Busy);
        }
        unbind();
        super::fork::note_current(&binding.context, true);
        // SAFETY: the context is claimed, and the binding keeps it alive until `unbind`.
        unsafe { current::set(Some(binding.context.pointer())) };
        if let Some(key) = *THREAD_EXIT {
            // SAFETY: the key is valid; the value only has to be other than null.
            unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
        }
    }
    let (draw, read) = (binding.draw.clone(), binding.read.clone());
    let previous = BINDING.with(|slot| slot.replace(Some(binding)));
    current::with(|context| context.bind_drawables(draw, read));
    drop(previous);
    Ok(())
}

/// Releases the current context if it came through this door.
pub fn release(door: Door) {
    if names(door).context != 0 {
        unbind();
    }
}

fn unbind() {
    unbind_and_flush(true);
}

fn unbind_and_flush(may_flush: bool) {
    let Some(binding) = BINDING.with(|slot| slot.take()) else { return };
    current::with(|context| context.release_drawables(may_flush && binding.context.request.flush_on_release));
    // SAFETY: no context is always valid.
    unsafe { current::set(None) };
    super::fork::note_current(&binding.context, false);
    binding.context.unclaim();
}

/// Swaps a drawable, after the current context's work.
pub fn swap_buffers(drawable: &Arc<Drawable>) {
    if current::with(|context| context.swap_buffers(drawable)).is_none() {
        drawable.swap();
    }
    crate::frame::swapped(drawable);
}
