//! The options, and their help.

use clap::error::ErrorKind;
use clap::{Args, Parser, ValueEnum, value_parser};
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  tepui info
  tepui run python render.py
  tepui run --screenshot gears.png --frame 100 --stats glxgears
  eval \"$(tepui env)\"";

const FRAMES: &str = "\
A frame ends when a window is swapped. With no window, it ends when something newly drawn leaves Tepui: by
glReadPixels, by a swap of a pbuffer, or by a flush to OSMesa's buffer.

The exit status is the program's own: 127 if it is not found, 126 if it cannot be started.";

/// Runs programs on Tepui, an OpenGL that renders on the CPU
#[derive(Parser)]
#[command(name = "tepui", version, after_help = EXAMPLES)]
pub enum Command {
    /// Run a program on Tepui, whether it uses GLX, EGL or OSMesa
    #[command(override_usage = "tepui run [OPTIONS] PROGRAM [ARGS]...", after_help = FRAMES)]
    Run(RunOptions),
    /// Draw a test frame, and show the version, code path, threads, front doors and library
    Info {
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        drawing: Drawing,
    },
    /// Print the lines that put every later program of a script or image on Tepui
    Env {
        /// The language of the lines
        #[arg(long, value_enum, default_value_t = Format::Sh)]
        format: Format,
        #[command(flatten)]
        settings: Settings,
    },
}

#[derive(Args)]
pub struct RunOptions {
    /// Write one frame to FILE as a PNG, as soon as it is drawn; the program runs on
    #[arg(long, value_name = "FILE")]
    pub screenshot: Option<PathBuf>,
    /// The frame to write, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1, requires = "screenshot", value_parser = frame_number)]
    pub frame: u64,
    /// End with the number of frames, the time in each stage and the time spent compiling
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub settings: Settings,
    /// The program, and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true)]
    pub command: Vec<OsString>,
}

#[derive(Args)]
pub struct Settings {
    /// Explain GL errors, failed shaders and black textures on stderr (sets TEPUI_DEBUG)
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub drawing: Drawing,
    /// Set LD_LIBRARY_PATH alone, and not LD_PRELOAD: for programs built with AddressSanitizer
    #[arg(long)]
    pub no_preload: bool,
}

#[derive(Args)]
pub struct Drawing {
    /// Draw with N threads (sets TEPUI_THREADS) [default: one for each CPU]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    /// Use no instructions beyond these (sets TEPUI_CPU)
    #[arg(long, value_name = "SET", value_parser = ["avx512", "avx2", "portable"])]
    pub cpu: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Sh,
    Dockerfile,
    Github,
}

fn frame_number(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("frames are counted from 1")
}

/// Ends the process after printing help, or one line about a bad option.
pub fn parse() -> Command {
    Command::try_parse().unwrap_or_else(|error| {
        if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
            error.exit();
        }
        let text = error.to_string();
        let reason: Vec<_> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
        crate::say(format_args!("{}; see --help", reason.join(" ").trim_start_matches("error: ")));
        std::process::exit(error.exit_code())
    })
}
