//! The calling thread's current context.

use std::cell::Cell;
use std::ptr::NonNull;

use tepui_core::Context;

thread_local! {
    // Constant and without a destructor, so reading it needs no check and works while the thread exits.
    static CURRENT: Cell<Option<NonNull<Context>>> = const { Cell::new(None) };
}

/// Makes `context` the one that this thread's GL calls act on.
///
/// # Safety
/// Until the next `set` on this thread, the context must stay alive and in place, and no other thread may use it.
pub unsafe fn set(context: Option<NonNull<Context>>) {
    CURRENT.set(context);
}

#[inline(always)]
pub fn get() -> Option<NonNull<Context>> {
    CURRENT.get()
}

/// Runs `action` on the current context, if there is one. Inside it the thread has none, so uses cannot overlap.
pub fn with<R>(action: impl FnOnce(&mut Context) -> R) -> Option<R> {
    struct PutBack(NonNull<Context>);
    impl Drop for PutBack {
        fn drop(&mut self) {
            CURRENT.set(Some(self.0));
        }
    }
    let mut taken = PutBack(CURRENT.take()?);
    // SAFETY: `set` promised that the context is alive and this thread's alone.
    Some(action(unsafe { taken.0.as_mut() }))
}
