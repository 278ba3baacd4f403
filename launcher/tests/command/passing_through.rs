//! Arguments, signals and the exit status, both when the launcher becomes the program and when it watches it.

use crate::{LAUNCHER, clean, finish, start, tepui};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

const BOTH_WAYS: [&[&str]; 2] = [&["run"], &["run", "--stats"]];

fn shell(way: &[&str], script: &str) -> Command {
    tepui(&[way, &["sh", "-c", script]].concat())
}

fn send(child: &Child, signal: i32) {
    // SAFETY: the process is this test's own child.
    unsafe { libc::kill(child.id() as i32, signal) };
}

#[test]
fn arguments_are_the_programs_whatever_they_look_like() {
    for way in BOTH_WAYS {
        let mut command = tepui(&[way, &["echo", "--stats", "--", "--help", "", "a  b"]].concat());
        let output = command.arg(std::ffi::OsStr::from_bytes(b"\xff")).output().unwrap();
        assert_eq!(output.stdout, b"--stats -- --help  a  b \xff\n");
        assert_eq!(finish(&mut tepui(&[way, &["echo", "--", "x"]].concat())).out, "-- x\n");
    }
}

#[test]
fn the_exit_status_or_fatal_signal_is_the_programs() {
    for way in BOTH_WAYS {
        assert_eq!(finish(&mut shell(way, "exit 42")).code, Some(42));
        assert_eq!(shell(way, "kill -PIPE $$").output().unwrap().status.signal(), Some(libc::SIGPIPE));
        assert_eq!(shell(way, "kill -KILL $$").output().unwrap().status.signal(), Some(libc::SIGKILL));
    }
}

#[test]
fn a_signal_reaches_the_programs_handler() {
    for (way, signal) in BOTH_WAYS.into_iter().flat_map(|way| [libc::SIGTERM, libc::SIGUSR1].map(|each| (way, each))) {
        let script = format!("trap 'exit 7' {signal}; echo ready; for i in $(seq 999); do sleep 0.02; done");
        let (mut child, _) = start(&mut shell(way, &script));
        send(&child, signal);
        assert_eq!(child.wait().unwrap().code(), Some(7));
    }
}

#[test]
fn killing_the_launcher_kills_the_program() {
    let folder = tempfile::tempdir().unwrap();
    let (mut child, _) = start(shell(BOTH_WAYS[1], "echo ready; read line; echo alive").env("TMPDIR", folder.path()));
    let (input, mut rest) = (child.stdin.take(), String::new());
    send(&child, libc::SIGKILL);
    child.wait().unwrap();
    drop(input);
    child.stdout.unwrap().read_to_string(&mut rest).unwrap();
    assert_eq!(rest, "");
}

#[test]
fn ignored_and_blocked_signals_are_inherited() {
    for (way, traps) in BOTH_WAYS.into_iter().flat_map(|way| [(way, ""), (way, "trap '' PIPE HUP CHLD;")]) {
        let masks = |launcher: &[&str]| {
            let script = format!("{traps} exec \"$@\" grep -E 'Sig(Ign|Blk)' /proc/self/status");
            finish(clean("bash").args(["-c", &script, "bash"]).args(launcher)).out
        };
        assert_eq!(masks(&[&[LAUNCHER], way].concat()), masks(&[]));
    }
}

#[test]
fn options_say_so_when_there_was_no_context() {
    let folder = tempfile::tempdir().unwrap();
    for option in ["--stats", "--explain", "--threads=1", "--cpu=avx2", "--screenshot=a.png"] {
        let ended = finish(tepui(&["run", option, "true"]).current_dir(&folder).env("TMPDIR", folder.path()));
        let name = option.split('=').next().unwrap();
        assert_eq!(ended.errors, format!("tepui: \"true\" never made a context on Tepui, so {name} had no effect\n"));
        assert_eq!((ended.code, folder.path().read_dir().unwrap().count()), (Some(0), 0));
    }
    assert_eq!(finish(&mut tepui(&["run", "true"])).errors, "");
}
