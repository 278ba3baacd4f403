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
pub(crate) trait Work: Send + Sync {
    fn run(&self, task: usize);
    /// Called once, after all tasks. `failed` if one of them panicked.
    fn finish(self: Box<Self>, failed: bool);
}

/// How some work is to run.
pub(crate) struct Posting<'a> {
    pub tasks: usize,
    /// Of the jobs that can run, the one with the lowest turn comes first.
    pub turn: u64,
    pub after: &'a [Signal],
    /// Spares waking a thread for a lone task.
    pub poster_helps: bool,
}

struct Job {
    work: RwLock<Option<Box<dyn Work>>>,
    /// If this is zero, `tasks` has one that does nothing.
    count: usize,
    tasks: Tasks,
    turn: u64,
    /// The signals that it still waits for.
    blockers: AtomicUsize,
    unfinished: AtomicUsize,
    failed: AtomicBool,
}

#[derive(Default)]
struct Flag {
    is_set: AtomicBool,
    /// Locked only under [`STATE`].
    followers: Mutex<Vec<Arc<Job>>>,
}

/// Is set once, when some work has ended.
#[derive(Clone, Default)]
pub(crate) struct Signal(Arc<Flag>);

impl PartialEq for Signal {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Signal {
    #[inline]
    pub fn is_set(&self) -> bool {
        self.0.is_set.load(Ordering::Acquire)
    }

    /// Runs tasks meanwhile.
    pub fn wait(&self) {
        help_until(|| self.is_set());
    }
}

/// Sets its signal when it is dropped, so that a panic cannot leave anyone waiting. Only a [`Work`] may own one.
#[derive(Default)]
pub(crate) struct Promise(Signal);

impl Promise {
    pub fn signal(&self) -> &Signal {
        &self.0
    }
}

impl Drop for Promise {
    fn drop(&mut self) {
        let (mut state, flag) = (lock(&STATE), &self.0.0);
        flag.is_set.store(true, Ordering::Release);
        let followers = std::mem::take(&mut *lock(&flag.followers));
        let free = followers.into_iter().filter(|job| job.blockers.fetch_sub(1, Ordering::Relaxed) == 1);
        let tasks: usize = free.map(|job| state.make_ready(job)).sum();
        // This thread looks for more work next.
        announce(state, tasks.saturating_sub(1));
    }
}

struct State {
    /// By turn.
    ready: Vec<Arc<Job>>,
    /// Those too that wait for signals.
    jobs: usize,
    workers: usize,
    sleeping_workers: usize,
    sleeping_callers: usize,
}

impl State {
    /// Returns its number of tasks.
    fn make_ready(&mut self, job: Arc<Job>) -> usize {
        let (place, tasks) = (self.ready.partition_point(|other| other.turn <= job.turn), job.count.max(1));
        self.ready.insert(place, job);
        tasks
    }
}

static STATE: Mutex<State> =
    Mutex::new(State { ready: Vec::new(), jobs: 0, workers: 0, sleeping_workers: 0, sleeping_callers: 0 });
static FOR_WORKERS: Condvar = Condvar::new();
static FOR_CALLERS: Condvar = Condvar::new();
/// Counts jobs made ready and signals set, for threads that watch without the lock.
static EVENTS: AtomicU64 = AtomicU64::new(0);

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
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

pub(crate) fn post(work: Box<dyn Work>, Posting { tasks, turn, after, poster_helps }: Posting) {
    let job = Arc::new(Job {
        work: RwLock::new(Some(work)),
        count: tasks,
        tasks: Tasks::new(tasks.max(1) as u32, thread_count::get()),
        turn,
        blockers: AtomicUsize::new(0),
        unfinished: AtomicUsize::new(tasks.max(1)),
        failed: AtomicBool::new(false),
    });
    let mut state = lock(&STATE);
    state.jobs += 1;
    for signal in after.iter().filter(|signal| !signal.is_set()) {
        lock(&signal.0.followers).push(Arc::clone(&job));
        job.blockers.fetch_add(1, Ordering::Relaxed);
    }
    if job.blockers.load(Ordering::Relaxed) == 0 {
        let wanted = state.make_ready(job) - usize::from(poster_helps);
        if wanted > 0 {
            announce(state, wanted);
        }
    }
}

/// Tells the callers that wait, and `wanted` workers, that something has changed.
fn announce(mut state: MutexGuard<State>, wanted: usize) {
    if wanted > 0 && thread_count::get() > 1 {
        start_workers(&mut state);
    }
    EVENTS.fetch_add(1, Ordering::Release);
    let (workers, callers) = (state.sleeping_workers, state.sleeping_callers);
    drop(state);
    if callers > 0 {
        FOR_CALLERS.notify_all();
    }
    if workers > wanted {
        (0..wanted).for_each(|_| FOR_WORKERS.notify_one());
    } else if workers > 0 {
        FOR_WORKERS.notify_all();
    }
}

/// Runs tasks until `is_done`, which must only come true with an announcement.
fn help_until(is_done: impl Fn() -> bool) {
    if !is_done() {
        work_until(is_done, CALLER);
    }
}

fn work_until(is_done: impl Fn() -> bool, thread: usize) {
    let _mode = FloatMode::standard();
    loop {
        let state = lock(&STATE);
        let open_job = state.ready.iter().find(|job| job.tasks.has_any()).cloned();
        if is_done() {
            // This thread may have posted that job, meaning to run it.
            if open_job.is_some() {
                announce(state, 1);
            }
            return;
        }
        let events = EVENTS.load(Ordering::Acquire);
        drop(state);
        match open_job {
            Some(job) => job.take_part(thread, &is_done),
            None => idle(events, thread == CALLER),
        }
    }
}

fn idle(events: u64, is_caller: bool) {
    let (start, is_quiet) = (Instant::now(), || EVENTS.load(Ordering::Acquire) == events);
    while is_quiet() && start.elapsed() < SPIN {
        (0..16).for_each(|_| std::hint::spin_loop());
    }
    if !is_quiet() {
        return;
    }
    let mut state = lock(&STATE);
    if is_quiet() {
        let (workers, callers) = (usize::from(!is_caller), usize::from(is_caller));
        (state.sleeping_workers, state.sleeping_callers) =
            (state.sleeping_workers + workers, state.sleeping_callers + callers);
        state = if is_caller { &FOR_CALLERS } else { &FOR_WORKERS }.wait(state).unwrap_or_else(PoisonError::into_inner);
        (state.sleeping_workers, state.sleeping_callers) =
            (state.sleeping_workers - workers, state.sleeping_callers - callers);
    }
}

impl Job {
    fn take_part(self: Arc<Self>, thread: usize, is_done: &impl Fn() -> bool) {
        let mut done = 0;
        if let Some(work) = &*self.work.read().unwrap_or_else(PoisonError::into_inner) {
            for task in self.tasks.for_thread(thread) {
                if self.count > 0 && catch_unwind(AssertUnwindSafe(|| work.run(task))).is_err() {
                    self.failed.store(true, Ordering::Relaxed);
                }
                done += 1;
                if is_done() {
                    break;
                }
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
        state.ready.retain(|job| !Arc::ptr_eq(job, &self));
        state.jobs -= 1;
        if state.jobs == 0 {
            // A fork may be waiting for this.
            announce(state, 0);
        }
    }
}

thread_local!(static HELD_FOR_FORK: Cell<Option<MutexGuard<'static, State>>> = const { Cell::new(None) });

/// Waits until all posted work is done, and lets no more be posted until [`after_fork`].
pub fn before_fork() {
    loop {
        let (state, events) = (lock(&STATE), EVENTS.load(Ordering::Acquire));
        if state.jobs == 0 {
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
        (state.workers, state.sleeping_workers, state.sleeping_callers) = (0, 0, 0);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, OnceLock};

    use super::{Posting, Promise, Work, post};

    struct Faulty {
        failed: Arc<OnceLock<bool>>,
        _end: Promise,
    }

    impl Work for Faulty {
        fn run(&self, task: usize) {
            assert!(task.is_multiple_of(2), "a fault, on whichever thread takes the task");
        }

        fn finish(self: Box<Self>, failed: bool) {
            self.failed.set(failed).unwrap();
            panic!("and another at the end");
        }
    }

    #[test]
    fn a_job_that_panics_ends_as_failed_and_the_next_one_runs() {
        for (tasks, fails) in [(64, true), (1, false)] {
            let (failed, end) = (Arc::new(OnceLock::new()), Promise::default());
            let (signal, posting) = (end.signal().clone(), Posting { tasks, turn: 0, after: &[], poster_helps: true });
            post(Box::new(Faulty { failed: Arc::clone(&failed), _end: end }), posting);
            signal.wait();
            assert_eq!(failed.get(), Some(&fails));
        }
    }
}
