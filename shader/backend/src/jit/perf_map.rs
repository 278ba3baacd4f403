//! Names generated code for `perf`, which reads such names from `/tmp/perf-PID.map`.

use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::sync::OnceLock;

use tepui_ir::{Shader, Stage};

/// `starts` are the kernels' offsets in code of `len` bytes at `address`.
pub(super) fn announce(shader: &Shader, address: usize, starts: impl Iterator<Item = usize> + Clone, len: usize) {
    static IS_WANTED: OnceLock<bool> = OnceLock::new();
    if !IS_WANTED.get_or_init(|| std::env::var_os("TEPUI_PERF_MAP").is_some_and(|value| value == "1")) {
        return;
    }
    let stage = match shader.stage() {
        Stage::Vertex => "vertex",
        Stage::Geometry(_) => "geometry",
        Stage::Fragment => "fragment",
    };
    let spans = starts.clone().zip(starts.skip(1).chain([len]));
    let line = |(number, (start, end)): (usize, (usize, usize))| {
        format!("{:x} {:x} tepui_{stage}_{}_kernel_{number}\n", address + start, end - start, shader.id())
    };
    let text: String = spans.enumerate().map(line).collect();
    // Opened each time, so that a forked child writes to its own. Without the file, only the names are lost.
    let mut options = std::fs::OpenOptions::new();
    options.create(true).append(true).mode(0o600).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
    let _ = options
        .open(format!("/tmp/perf-{}.map", std::process::id()))
        .and_then(|mut file| file.write_all(text.as_bytes()));
}
