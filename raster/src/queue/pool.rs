//! The process's worker threads. They start on first need and are never awaited; a caller that waits works too.
//!
//! The locks are those of `std`, which unlike `parking_lot`'s keep no table that a `fork` could leave in disorder.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use tepui_lanes::FloatMode;

use super::tasks::Tasks;
use super::thread_count;

/// Waking a sleeping thread takes about this long, so an idle one first watches for as long.
const SPIN: Duration = Duration::from_micros(80);

/// Workers count from one.
const CALLER: usize = 0;

/// Tasks that may run in any order, and what follows them.
pub(super) trait Work: Send + Sync {
    fn run(&self, task: usize);
    /// Called once, after all tasks. `failed` if one of them panicked.
    fn finish(self: Box<Self>, failed: bool);
}

struct Job {
    work: RwLock<Option<Box<dyn Work>>>,
    tasks: Tasks,
    unfinished: AtomicUsize,
    failed: AtomicBool,
}

struct State {
    jobs: Vec<Arc<Job>>,
    workers: usize,
    sleepers: usize,
    /// Those of the sleepers that wait for a result.
    waiters: usize,
}

static STATE: Mutex<State> = Mutex::new(State { jobs: Vec::new(), workers: 0, sleepers: 0, waiters: 0 });
static CHANGED: Condvar = Condvar::new();
/// Counts jobs posted and finished, for threads that watch without the lock.
static EVENTS: AtomicU64 = AtomicU64::new(0);

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether posted work gets done without anyone waiting for it.
pub(crate) fn has_workers() -> bool {
    thread_count::get() > 1 && start_workers(&mut lock(&STATE))
}

fn start_workers(state: &mut State) -> bool {
    if state.workers == 0 {
        state.workers = with_signals_blocked(|| {
            let spawn =
                |thread| std::thread::Builder::new().name("tepui".into()).spawn(move || work_until(|| false, thread));
            (1..thread_count::get()).take_while(|&thread| spawn(thread).is_ok()).count()
        });
    }
    state.workers > 0
}

/// New threads inherit the mask, so the program's signals never land on ours.
fn with_signals_blocked<R>(spawn: impl FnOnce() -> R) -> R {
    // SAFETY: both sets are locals that the calls fill in, and the thread's own mask is put back.
    unsafe {
        let (mut all, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&raw mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &raw const all, &raw mut before);
        let result = spawn();
        libc::pthread_sigmask(libc::SIG_SETMASK, &raw const before, std::ptr::null_mut());
        result
    }
}

/// `poster_helps` spares waking a thread for a lone task.
pub(super) fn post(work: Box<dyn Work>, tasks: usize, poster_helps: bool) {
    if tasks == 0 {
        return work.finish(false);
    }
    let (dealt, unfinished, failed) =
        (Tasks::new(tasks as u32, thread_count::get()), AtomicUsize::new(tasks), AtomicBool::new(false));
    let job = Arc::new(Job { work: RwLock::new(Some(work)), tasks: dealt, unfinished, failed });
    let mut state = lock(&STATE);
    state.jobs.push(job);
    let wanted = tasks - usize::from(poster_helps);
    if wanted > 0 {
        start_workers(&mut state);
        EVENTS.fetch_add(1, Ordering::Release);
        let sleepers = state.sleepers;
        drop(state);
        wake(wanted, sleepers);
    }
}

fn wake(wanted: usize, sleepers: usize) {
    if sleepers > wanted {
        (0..wanted).for_each(|_| CHANGED.notify_one());
    } else if sleepers > 0 {
        CHANGED.notify_all();
    }
}

/// Runs tasks until `is_done`, which must only come true while some job finishes.
pub(super) fn help_until(is_done: impl Fn() -> bool) {
    if !is_done() {
        let _mode = FloatMode::standard();
        work_until(is_done, CALLER);
    }
}

fn work_until(is_done: impl Fn() -> bool, thread: usize) {
    let _mode = FloatMode::standard();
    loop {
        let mut state = lock(&STATE);
        let open_job = state.jobs.iter().find(|job| job.tasks.has_any()).cloned();
        if is_done() {
            // This thread may have posted that job, meaning to run it.
            if open_job.is_some() && start_workers(&mut state) {
                EVENTS.fetch_add(1, Ordering::Release);
                wake(1, state.sleepers);
            }
            return;
        }
        let events = EVENTS.load(Ordering::Acquire);
        drop(state);
        match open_job {
            Some(job) => job.take_part(thread),
            None => idle(events, thread == CALLER),
        }
    }
}

fn idle(events: u64, is_waiter: bool) {
    let (start, is_quiet) = (Instant::now(), || EVENTS.load(Ordering::Acquire) == events);
    while is_quiet() && start.elapsed() < SPIN {
        (0..16).for_each(|_| std::hint::spin_loop());
    }
    if !is_quiet() {
        return;
    }
    let mut state = lock(&STATE);
    if is_quiet() {
        (state.sleepers, state.waiters) = (state.sleepers + 1, state.waiters + usize::from(is_waiter));
        state = CHANGED.wait(state).unwrap_or_else(PoisonError::into_inner);
        (state.sleepers, state.waiters) = (state.sleepers - 1, state.waiters - usize::from(is_waiter));
    }
}

impl Job {
    fn take_part(self: Arc<Self>, thread: usize) {
        let mut done = 0;
        if let Some(work) = &*self.work.read().unwrap_or_else(PoisonError::into_inner) {
            for task in self.tasks.for_thread(thread) {
                if catch_unwind(AssertUnwindSafe(|| work.run(task))).is_err() {
                    self.failed.store(true, Ordering::Relaxed);
                }
                done += 1;
            }
        }
        if done == 0 || self.unfinished.fetch_sub(done, Ordering::AcqRel) != done {
            return;
        }
        let work = self.work.write().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(work) = work {
            // Whatever `finish` owns reports its own failure when it is dropped.
            let _ = catch_unwind(AssertUnwindSafe(|| work.finish(self.failed.load(Ordering::Relaxed))));
        }
        let mut state = lock(&STATE);
        state.jobs.retain(|job| !Arc::ptr_eq(job, &self));
        EVENTS.fetch_add(1, Ordering::Release);
        if state.waiters > 0 {
            CHANGED.notify_all();
        }
    }
}

thread_local!(static HELD_FOR_FORK: Cell<Option<MutexGuard<'static, State>>> = const { Cell::new(None) });

/// Waits until all posted work is done, and lets no more be posted until [`after_fork`].
pub fn before_fork() {
    loop {
        let (state, events) = (lock(&STATE), EVENTS.load(Ordering::Acquire));
        if state.jobs.is_empty() {
            let _ = HELD_FOR_FORK.try_with(|held| held.set(Some(state)));
            return;
        }
        drop(state);
        help_until(|| EVENTS.load(Ordering::Acquire) != events);
    }
}

/// The child starts workers of its own.
pub fn after_fork(is_child: bool) {
    if let Ok(Some(mut state)) = HELD_FOR_FORK.try_with(Cell::take)
        && is_child
    {
        (state.workers, state.sleepers, state.waiters) = (0, 0, 0);
    }
}

/// A thread's working memory.
#[derive(Default)]
pub(crate) struct Local {
    pub workspace: tepui_backend::Workspace,
    pub geometry: crate::geometry::Scratch,
    pub tile: crate::tile::Scratch,
}

pub(crate) fn with_local<R>(work: impl FnOnce(&mut Local) -> R) -> R {
    thread_local!(static LOCAL: Cell<Option<Box<Local>>> = const { Cell::new(None) });
    // Taken out, so that a panic drops it and an exit handler still gets one.
    let mut local = LOCAL.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut local);
    let _ = LOCAL.try_with(|slot| slot.set(Some(local)));
    result
}

/// Calls `work` on every item, on the workers and this thread, and returns when all are done.
pub fn parallel<T: Send>(items: Vec<T>, work: impl Fn(T) + Sync) {
    struct Borrowed(&'static (dyn Fn(usize) + Sync), Arc<Mutex<Option<bool>>>);
    impl Work for Borrowed {
        fn run(&self, task: usize) {
            self.0(task);
        }

        fn finish(self: Box<Self>, failed: bool) {
            *lock(&self.1) = Some(failed);
        }
    }
    if items.len() < 2 || thread_count::get() == 1 {
        return items.into_iter().for_each(work);
    }
    let items: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    let run = |task: usize| lock(&items[task]).take().into_iter().for_each(&work);
    let failed = Arc::new(Mutex::new(None));
    // SAFETY: the rows of image memory that `run` borrows are not used after `finish`, which is awaited below.
    let run = unsafe { std::mem::transmute::<&(dyn Fn(usize) + Sync), &'static (dyn Fn(usize) + Sync)>(&run) };
    post(Box::new(Borrowed(run, Arc::clone(&failed))), items.len(), true);
    help_until(|| lock(&failed).is_some());
    if *lock(&failed) == Some(true) {
        std::panic::resume_unwind(Box::new("a parallel task failed"));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, OnceLock};

    use super::{Work, help_until, post};

    struct Faulty(Arc<OnceLock<bool>>);

    impl Work for Faulty {
        fn run(&self, task: usize) {
            assert!(task.is_multiple_of(2), "a fault, on whichever thread takes the task");
        }

        fn finish(self: Box<Self>, failed: bool) {
            self.0.set(failed).unwrap();
            panic!("and another at the end");
        }
    }

    #[test]
    fn a_job_that_panics_ends_as_failed_and_the_next_one_runs() {
        for (tasks, fails) in [(64, true), (1, false)] {
            let failed = Arc::new(OnceLock::new());
            post(Box::new(Faulty(Arc::clone(&failed))), tasks, true);
            help_until(|| failed.get().is_some());
            assert_eq!(failed.get(), Some(&fails));
        }
    }
}
