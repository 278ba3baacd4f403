//! Each mistake gets one line, and a status other than 0.

use crate::{finish, library_in, tepui};
use std::process::Command;

#[track_caller]
fn refused(command: &mut Command, code: i32, reason: &str) {
    let ended = finish(command);
    assert!(ended.errors.starts_with("tepui: ") && ended.errors.contains(reason), "{}", ended.errors);
    assert_eq!((ended.code, ended.errors.lines().count(), &*ended.out), (Some(code), 1, ""), "{}", ended.errors);
}

#[test]
fn a_program_that_cannot_start_gets_a_shells_status() {
    refused(&mut tepui(&["run", "no-such-program"]), 127, "cannot run \"no-such-program\"");
    refused(&mut tepui(&["run", "--stats", "no-such-program"]), 127, "cannot run \"no-such-program\"");
    refused(&mut tepui(&["run", "./Cargo.toml"]), 126, "Permission denied");
}

#[test]
fn a_bad_option_is_named() {
    refused(&mut tepui(&["run", "--fast", "echo"]), 2, "--fast");
    refused(&mut tepui(&["run", "--threads", "0", "echo"]), 2, "1..=256");
    refused(&mut tepui(&["run", "--cpu", "sse", "echo"]), 2, "avx512, avx2, portable");
    refused(&mut tepui(&["run", "--frame", "2", "echo"]), 2, "--screenshot");
    refused(&mut tepui(&["run", "--screenshot", "a.png", "--frame", "0", "echo"]), 2, "counted from 1");
    refused(&mut tepui(&["run", "--stats"]), 2, "PROGRAM");
    refused(&mut tepui(&["glxgears"]), 2, "glxgears");
}

#[test]
fn an_unwritable_screenshot_is_refused_before_the_program_runs() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file"), "").unwrap();
    for path in ["missing/a.png", ".", "new/", "file/a.png", &"long".repeat(100)] {
        let mut command = tepui(&["run", "--screenshot", path, "echo", "ran"]);
        refused(command.current_dir(&folder), 1, "cannot write the screenshot");
    }
}

#[test]
fn a_missing_or_broken_library_is_refused() {
    let parent = tempfile::tempdir().unwrap();
    let folder = library_in(parent.path(), "lib");
    for arguments in [&["run", "echo"][..], &["info"], &["env"]] {
        refused(tepui(arguments).env("TEPUI_LIBRARY_DIR", parent.path()), 1, "the library is missing");
    }
    std::fs::remove_file(folder.join("libtepui.so")).unwrap();
    std::fs::write(folder.join("libtepui.so"), "not a library").unwrap();
    refused(tepui(&["run", "echo"]).env("TEPUI_LIBRARY_DIR", &folder), 1, "cannot load the library");
    std::fs::remove_file(folder.join("libEGL.so.1")).unwrap();
    refused(tepui(&["run", "echo"]).env("TEPUI_LIBRARY_DIR", &folder), 1, "has no libEGL.so.1");
}

#[test]
fn a_folder_that_the_dynamic_linker_would_split_is_refused() {
    let parent = tempfile::tempdir().unwrap();
    refused(tepui(&["run", "echo"]).env("TEPUI_LIBRARY_DIR", library_in(parent.path(), "a:b")), 1, "':'");
}
