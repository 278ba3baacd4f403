//! Starts the program so that its signals and exit status are as they would be without the launcher.

use libc::c_int;
use std::ffi::OsString;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitCode, ExitStatus};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fmt, io, mem};

#[derive(Debug)]
pub struct NotStarted {
    program: OsString,
    cause: io::Error,
}

impl NotStarted {
    /// As a shell has it.
    pub fn status(&self) -> ExitCode {
        ExitCode::from(if self.cause.kind() == io::ErrorKind::NotFound { 127 } else { 126 })
    }
}

impl fmt::Display for NotStarted {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "cannot run {:?}: {}", self.program, self.cause)
    }
}

impl std::error::Error for NotStarted {}

static SIGPIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);

/// Runs before Rust's runtime, which ignores SIGPIPE and then gives every child the default.
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn note_sigpipe() {
        SIGPIPE_WAS_IGNORED.store(set_ignored(libc::SIGPIPE, true), Relaxed);
    }
    note_sigpipe
};

/// Returns whether it was ignored.
fn set_ignored(signal: c_int, is_ignored: bool) -> bool {
    // SAFETY: neither action runs any code of ours.
    unsafe { libc::signal(signal, if is_ignored { libc::SIG_IGN } else { libc::SIG_DFL }) == libc::SIG_IGN }
}

fn keep_sigpipe(command: &mut Command) {
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            set_ignored(libc::SIGPIPE, SIGPIPE_WAS_IGNORED.load(Relaxed));
            Ok(())
        })
    };
}

/// Replaces the launcher with the program, and returns only if that fails.
pub fn become_program(mut command: Command) -> NotStarted {
    keep_sigpipe(&mut command);
    NotStarted { cause: command.exec(), program: command.get_program().into() }
}

/// Runs the program as a child until it ends, and passes signals on to it. They stay blocked afterwards.
pub fn watch(mut command: Command) -> Result<ExitStatus, NotStarted> {
    keep_sigpipe(&mut command);
    let sigchld_was_ignored = set_ignored(libc::SIGCHLD, false);
    // SAFETY: the sets are locals that the calls fill in; the closure makes only system calls.
    let all = unsafe {
        let (mut all, mut before) = (mem::zeroed(), mem::zeroed());
        libc::sigfillset(&raw mut all);
        libc::sigprocmask(libc::SIG_BLOCK, &raw const all, &raw mut before);
        command.pre_exec(move || {
            // SIGKILL is the one signal that would end the launcher without being passed on.
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            set_ignored(libc::SIGCHLD, sigchld_was_ignored);
            libc::sigprocmask(libc::SIG_SETMASK, &raw const before, null_mut());
            Ok(())
        });
        all
    };
    let child = command.spawn().map_err(|cause| NotStarted { cause, program: command.get_program().into() })?;
    Ok(relay(&all, child.id() as libc::pid_t))
}

/// A terminal signals the whole process group, so the program has those already; but only a session's leader is told
/// of a hang-up.
fn is_for_program(signal: &libc::siginfo_t, program: libc::pid_t) -> bool {
    // SAFETY: a signal with such a code has a sender, and the two calls cannot fail for this process.
    unsafe {
        match signal.si_code {
            ..=libc::SI_USER => signal.si_pid() != program,
            _ => signal.si_signo == libc::SIGHUP && libc::getsid(0) == libc::getpid(),
        }
    }
}

fn relay(signals: &libc::sigset_t, program: libc::pid_t) -> ExitStatus {
    let (mut is_stopped, mut is_asked_to_stop) = (false, false);
    // SAFETY: the calls write only to locals, and `program` is our child until `waitpid` says that it has ended.
    unsafe {
        loop {
            let (mut signal, mut raw) = (mem::zeroed(), 0);
            if libc::sigwaitinfo(signals, &raw mut signal) > 0 && is_for_program(&signal, program) {
                libc::kill(program, signal.si_signo);
            }
            while libc::waitpid(program, &raw mut raw, libc::WNOHANG | libc::WUNTRACED | libc::WCONTINUED) > 0 {
                let status = ExitStatus::from_raw(raw);
                is_stopped = status.stopped_signal().is_some();
                if !is_stopped && !status.continued() {
                    return status;
                }
            }
            // A shell waits for the launcher, so that must stop when Ctrl-Z has stopped the program.
            is_asked_to_stop |= matches!(signal.si_signo, libc::SIGTSTP | libc::SIGTTIN | libc::SIGTTOU);
            if is_stopped && mem::take(&mut is_asked_to_stop) {
                libc::raise(libc::SIGSTOP);
            }
        }
    }
}

/// Dies of the signal that the program died of, or returns its exit status.
pub fn end_alike(status: ExitStatus) -> ExitCode {
    let Some(signal) = status.signal() else { return ExitCode::from(status.code().unwrap_or(1) as u8) };
    set_ignored(signal, false);
    // SAFETY: the set is a local that the calls fill in.
    unsafe {
        // The launcher's core dump could replace the program's.
        libc::prctl(libc::PR_SET_DUMPABLE, 0);
        let mut set = mem::zeroed();
        libc::sigemptyset(&raw mut set);
        libc::sigaddset(&raw mut set, signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, &raw const set, null_mut());
        libc::raise(signal);
    }
    // A container's first process cannot signal itself.
    ExitCode::from(128 + signal as u8)
}
