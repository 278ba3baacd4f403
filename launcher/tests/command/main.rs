//! The launcher as a user meets it, on the library that `make lib` leaves in target/lib.

mod bad_input;
mod environment;
mod frames;
mod passing_through;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

const LAUNCHER: &str = env!("CARGO_BIN_EXE_tepui");

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn library_folder() -> PathBuf {
    root().join("target/lib").canonicalize().expect("run `make lib` first")
}

fn clean(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command.env_clear().env("PATH", env!("PATH")).env("TEPUI_LIBRARY_DIR", library_folder());
    command
}

fn tepui(arguments: &[&str]) -> Command {
    let mut command = clean(LAUNCHER);
    command.args(arguments);
    command
}

struct Ended {
    code: Option<i32>,
    out: String,
    errors: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), errors: text(&output.stderr) }
    }
}

fn finish(command: &mut Command) -> Ended {
    command.output().unwrap().into()
}

/// Starts a command, and returns once it has printed a line.
fn start(command: &mut Command) -> (Child, String) {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    (child, line)
}

/// A copy of the library's folder, made of links, in a new folder of that name.
fn library_in(parent: &Path, name: &str) -> PathBuf {
    let folder = parent.join(name);
    std::fs::create_dir_all(&folder).unwrap();
    for entry in library_folder().read_dir().unwrap().map(Result::unwrap) {
        std::os::unix::fs::symlink(entry.path(), folder.join(entry.file_name())).unwrap();
    }
    folder
}

#[test]
fn info_draws_and_describes_the_settings_in_force() {
    let ended = finish(&mut tepui(&["info", "--json", "--threads", "3", "--cpu", "portable"]));
    let facts: serde_json::Value = serde_json::from_str(&ended.out).expect(&ended.errors);
    assert_eq!(facts["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!((&facts["threads"], &facts["code_path"]), (&3.into(), &"portable".into()));
    assert_eq!(facts["front_doors"], serde_json::json!({ "egl": true, "osmesa": true, "glx": false }));
    assert_eq!(facts["library"], library_folder().join("libtepui.so").to_str().unwrap());
    assert!(finish(&mut tepui(&["info"])).out.contains("EGL, OSMesa; not GLX: DISPLAY is not set\n"));
}

#[test]
fn the_manual_names_every_option() {
    let manual = std::fs::read_to_string(root().join("docs/launcher.md")).unwrap();
    for command in ["run", "info", "env"] {
        let help = finish(&mut tepui(&[command, "--help"])).out;
        let options: Vec<_> =
            help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next()).collect();
        assert!(!options.is_empty());
        options.iter().for_each(|option| assert!(manual.contains(&format!("`--{option}")), "--{option}"));
    }
}
