//! Makes `fork` wait until no other thread is inside the library: the child has none of those threads, so a lock that
//! one of them held would stay held for ever.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize, compiler_fence};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tepui_core::Context;

use super::context::SharedContext;

/// A call may be waiting for the very thread that forks.
const PATIENCE: Duration = Duration::from_secs(5);
const PAUSE: Duration = Duration::from_micros(50);

static FORKS: AtomicUsize = AtomicUsize::new(0);
static THREADS_INSIDE: AtomicUsize = AtomicUsize::new(0);
/// Until a door is entered, a fork takes no lock and allocates nothing, so it is as safe in a signal handler as it was.
static IS_USED: AtomicBool = AtomicBool::new(false);
/// The contexts that are current in some thread.
static CURRENT: Mutex<Vec<Arc<SharedContext>>> = Mutex::new(Vec::new());

thread_local! {
    /// A thread that forks counts as inside, so that the fork handlers of other libraries may call us.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// While it lives, other threads do not fork.
pub struct Inside(());

impl Inside {
    pub fn enter() -> Self {
        if DEPTH.replace(DEPTH.get() + 1) == 0 {
            THREADS_INSIDE.fetch_add(1, SeqCst);
            while FORKS.load(SeqCst) != 0 {
                THREADS_INSIDE.fetch_sub(1, SeqCst);
                wait_for_forks();
                THREADS_INSIDE.fetch_add(1, SeqCst);
            }
        }
        IS_USED.store(true, Relaxed);
        Self(())
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        if DEPTH.replace(DEPTH.get() - 1) == 1 {
            THREADS_INSIDE.fetch_sub(1, SeqCst);
        }
    }
}

/// The same for a GL call, with two plain stores and a load: the thread that forks pays for the ordering.
pub struct InCall<'a>(&'a AtomicBool);

impl InCall<'_> {
    /// # Safety
    /// `context` must be current, and stay so while the result lives.
    #[inline(always)]
    pub unsafe fn enter(context: NonNull<Context>) -> Self {
        // SAFETY: a current context is the first field of a `SharedContext`.
        let flag = unsafe { &(*context.cast::<SharedContext>().as_ptr()).in_call };
        flag.store(true, Relaxed);
        compiler_fence(SeqCst);
        if FORKS.load(Relaxed) != 0 {
            step_aside(flag);
        }
        Self(flag)
    }
}

impl Drop for InCall<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.store(false, Release);
    }
}

#[cold]
#[inline(never)]
fn step_aside(flag: &AtomicBool) {
    while DEPTH.get() == 0 && FORKS.load(SeqCst) != 0 {
        flag.store(false, SeqCst);
        wait_for_forks();
        flag.store(true, SeqCst);
    }
}

pub(super) fn note_current(context: &Arc<SharedContext>, is_current: bool) {
    let mut all = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
    all.retain(|other| !Arc::ptr_eq(other, context));
    all.extend(is_current.then(|| Arc::clone(context)));
}

fn wait_for_forks() {
    while FORKS.load(SeqCst) != 0 {
        std::thread::sleep(PAUSE);
    }
}

extern "C" fn before() {
    let own = usize::from(DEPTH.replace(DEPTH.get() + 1) > 0);
    FORKS.fetch_add(1, SeqCst);
    let start = Instant::now();
    while THREADS_INSIDE.load(SeqCst) > own && start.elapsed() < PATIENCE {
        std::thread::sleep(PAUSE);
    }
    if !IS_USED.load(Relaxed) {
        return;
    }
    let all = CURRENT.lock().unwrap_or_else(PoisonError::into_inner).clone();
    for other in all.iter().filter(|other| Some(other.pointer()) != crate::current::get()) {
        // The first pause is far longer than a store takes to be seen by another core.
        std::thread::sleep(PAUSE);
        while other.in_call.load(Acquire) && start.elapsed() < PATIENCE {
            std::thread::sleep(PAUSE);
        }
    }
    // Last, since the calls that we waited for may have needed the workers.
    tepui_device::before_fork();
}

extern "C" fn in_parent() {
    if IS_USED.load(Relaxed) {
        tepui_device::after_fork(false);
    }
    DEPTH.set(DEPTH.get() - 1);
    FORKS.fetch_sub(1, SeqCst);
}

extern "C" fn in_child() {
    if IS_USED.load(Relaxed) {
        tepui_device::after_fork(true);
    }
    DEPTH.set(DEPTH.get() - 1);
    THREADS_INSIDE.store(usize::from(DEPTH.get() > 0), SeqCst);
    FORKS.store(0, SeqCst);
    for context in CURRENT.try_lock().iter().flat_map(|all| all.iter()) {
        context.in_call.store(false, Relaxed);
    }
}

/// Runs when the library is loaded: a fork that had begun before a first call would miss handlers registered by it.
#[used]
// SAFETY: the section holds pointers to C functions, which the loader calls.
#[unsafe(link_section = ".init_array")]
static WATCH: extern "C" fn() = watch;

extern "C" fn watch() {
    // SAFETY: the handlers are plain functions of a library that is never unloaded.
    unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
}
