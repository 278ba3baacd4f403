//! `tepui run`.

use crate::command_line::RunOptions;
use crate::{environment, process, say, summary};
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;
use tempfile::NamedTempFile;
use tepui_report::Report;

/// The report lasts for as long as its file.
pub fn start_report(screenshot: Option<(&Path, u64)>) -> Result<(NamedTempFile, &'static Report)> {
    let start_in = |folder: &Path| {
        let file = NamedTempFile::with_prefix_in("tepui-report-", folder)?;
        Report::create(file.as_file(), screenshot).map(|report| (file, report))
    };
    // Containers with a read-only root still have /dev/shm.
    start_in(&std::env::temp_dir())
        .or_else(|error| start_in(Path::new("/dev/shm")).map_err(|_| error))
        .context("cannot make a temporary file; set TMPDIR")
}

/// Finds out now, not after a long run, whether the file can be written. The program may change its working folder.
fn screenshot_path(given: &Path) -> Result<PathBuf> {
    let path = given.canonicalize().or_else(|_| std::path::absolute(given))?;
    if path.metadata().is_ok_and(|found| !found.is_file()) || given.as_os_str().as_encoded_bytes().ends_with(b"/") {
        bail!("it is not a regular file");
    }
    match std::fs::File::options().append(true).open(&path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => bail!(error),
        _ => drop(tempfile::tempfile_in(path.parent().unwrap_or(&path))?),
    }
    Ok(path)
}

/// False if the frame came and could not be written.
fn tell_of_screenshot(file: &Path, report: &Report) -> bool {
    let (wanted, frames) = (report.screenshot.frame, report.frames.load(Relaxed));
    match report.screenshot.outcome() {
        Some(Ok(())) => {}
        Some(Err(error)) => {
            say(format_args!("cannot write the screenshot {file:?}: {error}"));
            return false;
        }
        None if frames >= wanted => say(format_args!("no screenshot: the program ended while {file:?} was written")),
        None if frames == 0 => say("no screenshot: the program ended no frame; `tepui run --help` says what one is"),
        None => say(format_args!("no screenshot: frame {wanted} never came; the last was {frames}")),
    }
    true
}

/// Those of the given options that act only through a context.
fn options_for_contexts(options: &RunOptions) -> Vec<&'static str> {
    let given = [
        ("--screenshot", options.screenshot.is_some()),
        ("--stats", options.stats),
        ("--explain", options.settings.explain),
        ("--threads", options.settings.drawing.threads.is_some()),
        ("--cpu", options.settings.drawing.cpu.is_some()),
    ];
    given.into_iter().filter_map(|(name, is_given)| is_given.then_some(name)).collect()
}

pub fn run(options: &RunOptions) -> Result<ExitCode> {
    let program = &options.command[0];
    let mut command = Command::new(program);
    command.args(&options.command[1..]);
    command.envs(environment::for_programs(&options.settings)?.iter().map(|each| (each.name, each.joined())));
    let watching = options_for_contexts(options);
    if watching.is_empty() {
        return Err(process::become_program(command).into());
    }

    let check = |file| screenshot_path(file).with_context(|| format!("cannot write the screenshot {file:?}"));
    let screenshot = options.screenshot.as_deref().map(check).transpose()?;
    let (file, report) = start_report(screenshot.as_deref().map(|path| (path, options.frame)))?;
    command.env(tepui_report::VARIABLE, file.path());
    let start = Instant::now();
    let status = process::watch(command)?;
    let duration = start.elapsed();
    drop(file);

    if report.contexts.load(Relaxed) == 0 {
        say(format_args!("{program:?} never made a context on Tepui, so {} had no effect", watching.join(" and ")));
        return Ok(process::end_alike(status));
    }
    if options.stats {
        summary::lines(report, duration).into_iter().for_each(say);
    }
    let could_write = options.screenshot.as_ref().is_none_or(|file| tell_of_screenshot(file, report));
    Ok(if status.success() && !could_write { ExitCode::FAILURE } else { process::end_alike(status) })
}
