//! The `tepui` command.

mod bundle;
mod command_line;
mod environment;
mod info;
mod library;
mod process;
mod run;
mod summary;

use anyhow::{Context, Result};
use command_line::Command;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// Unlike `eprintln!`, this survives a closed stderr.
fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "tepui: {line}");
}

fn print(text: &[u8]) -> Result<()> {
    match io::stdout().write_all(text) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

fn main() -> ExitCode {
    let outcome = match command_line::parse() {
        Command::Run(options) => run::run(&options),
        Command::Info { json, drawing } => info::show(json, &drawing).map(|()| ExitCode::SUCCESS),
        Command::Env { format, settings } => environment::show(format, &settings).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        say(format_args!("{error:#}"));
        error.downcast_ref::<process::NotStarted>().map_or(ExitCode::FAILURE, process::NotStarted::status)
    })
}
