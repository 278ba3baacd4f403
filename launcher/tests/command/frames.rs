//! Screenshots and statistics of a headless program, `frames.c`.

use crate::{Ended, finish, library_folder, root, start, tepui};
use std::process::Command;
use tempfile::TempDir;

/// A folder with the program in it, as `./frames`.
fn built(flags: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut compiler = Command::new("cc");
    compiler.current_dir(root()).args(["-Wall", "-Wextra", "-Werror", "-Iinclude", "launcher/tests/command/frames.c"]);
    compiler.args(flags).arg("-L").arg(library_folder()).args(["-lGL", "-o"]).arg(folder.path().join("frames"));
    assert!(compiler.status().unwrap().success());
    folder
}

fn run_in(folder: &TempDir, arguments: &[&str]) -> Ended {
    finish(tepui(&["run"]).args(arguments).current_dir(folder))
}

#[track_caller]
fn take_picture_of_frame(folder: &TempDir, frame: u8) {
    let path = folder.path().join("a b.png");
    let mut reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(&path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let picture = reader.next_frame(&mut bytes).unwrap();
    assert_eq!((picture.width, picture.height), (8, 4));
    assert_eq!(bytes, [[255; 3].repeat(8), [50 * frame, 0, 0].repeat(24)].concat());
    std::fs::remove_file(path).unwrap();
}

#[test]
fn every_way_of_ending_a_frame_counts_it_once_and_shows_it_upright() {
    let egl = ["read", "rows", "swap", "read swap", "framebuffer read", "wander read"];
    for (flags, ways) in [(&[][..], &egl[..]), (&["-DOSMESA"], &["finish", "read", "framebuffer read"])] {
        let folder = built(flags);
        for way in ways {
            let ended = run_in(&folder, &["--stats", "--screenshot", "a b.png", "--frame", "2", "./frames", way]);
            assert!(ended.errors.starts_with("tepui: 3 frames in "), "{way}: {}", ended.errors);
            take_picture_of_frame(&folder, 2);
        }
    }
}

#[test]
fn the_screenshot_is_there_while_the_program_runs_and_statistics_outlive_it() {
    let folder = built(&[]);
    let (mut child, _) =
        start(tepui(&["run", "--stats", "--screenshot", "a b.png", "./frames", "read wait"]).current_dir(&folder));
    take_picture_of_frame(&folder, 1);
    let _input = child.stdin.take();
    // SAFETY: the process is this test's own child.
    unsafe { libc::kill(child.id() as i32, libc::SIGTERM) };
    let ended = Ended::from(child.wait_with_output().unwrap());
    assert!(ended.code.is_none() && ended.errors.starts_with("tepui: 3 frames"), "{}", ended.errors);
}

#[test]
fn statistics_add_up_over_processes() {
    let ended = run_in(&built(&[]), &["--stats", "--threads=3", "--cpu=portable", "sh", "-c", "./frames; ./frames"]);
    assert_eq!(ended.out, "Tepui (portable)\n".repeat(2));
    let lines: Vec<_> = ended.errors.lines().collect();
    assert!(lines[0].starts_with("tepui: 6 frames") && lines[0].ends_with("2 contexts, 3 threads"), "{lines:?}");
    let endings = [
        ("geometry", "threads"),
        ("tiles", "threads"),
        ("transfers", "threads"),
        ("GLSL", " 4 calls"),
        ("code", " variants"),
    ];
    for (index, (stage, ending)) in endings.into_iter().enumerate() {
        assert!(lines[index + 1].contains(stage) && lines[index + 1].ends_with(ending), "{lines:?}");
    }
}

#[test]
fn a_screenshot_that_was_not_taken_is_explained() {
    let folder = built(&[]);
    let ended = run_in(&folder, &["--screenshot", "a.png", "--frame", "4", "./frames"]);
    assert_eq!((ended.code, &*ended.errors), (Some(0), "tepui: no screenshot: frame 4 never came; the last was 3\n"));
    assert!(run_in(&folder, &["--screenshot", "a.png", "./frames", "finish"]).errors.contains("ended no frame"));
    assert!(!folder.path().join("a.png").exists());

    std::fs::create_dir(folder.path().join("gone")).unwrap();
    let ended = run_in(&folder, &["--screenshot", "gone/a.png", "sh", "-c", "rmdir gone; ./frames"]);
    assert!(ended.code == Some(1) && ended.errors.contains("cannot write the screenshot"), "{}", ended.errors);
}

#[test]
fn errors_are_explained_only_on_request() {
    let folder = built(&[]);
    assert_eq!(run_in(&folder, &["./frames", "mistake"]).errors, "");
    assert!(run_in(&folder, &["--explain", "./frames", "mistake"]).errors.contains("GL_INVALID_ENUM in glEnable"));
}
