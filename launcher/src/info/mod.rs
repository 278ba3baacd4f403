//! `tepui info`.

mod doors;
mod test_frame;

use crate::bundle::FILE;
use crate::command_line::Drawing;
use crate::library::Library;
use crate::{environment, run};
use anyhow::{Context, Result};
use serde_json::json;
use std::sync::atomic::Ordering::Relaxed;

/// Calls a C function of a `libloading::Library`, by its name and with the given types. Only for `unsafe` code.
macro_rules! call {
    ($library:expr, $name:ident($($argument:expr => $kind:ty),*) $(-> $result:ty)?) => {
        $library.get::<unsafe extern "C" fn($($kind),*) $(-> $result)?>(stringify!($name).as_bytes())?($($argument),*)
    };
}
use call;

pub fn show(as_json: bool, drawing: &Drawing) -> Result<()> {
    let (file, report) = run::start_report(None)?;
    // SAFETY: there is no other thread yet.
    unsafe {
        std::env::set_var(tepui_report::VARIABLE, file.path());
        environment::for_drawing(drawing).for_each(|variable| std::env::set_var(variable.name, variable.joined()));
    }
    let library = Library::find()?;
    let strings = doors::egl(&library.handle).context("the test frame failed through EGL")?;
    doors::osmesa(&library.handle).context("the test frame failed through OSMesa")?;
    let glx_problem = doors::glx(&library.handle).err().map(|problem| problem.to_string());

    let code_path = strings.renderer.trim_start_matches("Tepui (").trim_end_matches(')');
    let (threads, path) = (report.threads.load(Relaxed), library.folder.join(FILE));
    let text = if as_json {
        let facts = json!({
            "version": library.version,
            "gl_version": strings.version,
            "renderer": strings.renderer,
            "code_path": code_path,
            "threads": threads,
            "front_doors": { "egl": true, "osmesa": true, "glx": glx_problem.is_none() },
            "glx_problem": glx_problem,
            "library": path.to_string_lossy(),
            "test_frame": "correct",
        });
        format!("{facts:#}\n")
    } else {
        let doors = glx_problem.map_or("EGL, OSMesa, GLX".into(), |problem| format!("EGL, OSMesa; not GLX: {problem}"));
        let rows = [
            ("Version", library.version.as_str()),
            ("OpenGL", &strings.version),
            ("Code path", code_path),
            ("Threads", &threads.to_string()),
            ("Front doors", &doors),
            ("Library", &path.to_string_lossy()),
            ("Test frame", "correct"),
        ];
        rows.map(|(name, value)| format!("{name:<12} {value}\n")).concat()
    };
    crate::print(text.as_bytes())
}
