//! The variables that put a program on Tepui, and `tepui env`, which prints them.

use crate::bundle::FILE;
use crate::command_line::{Drawing, Format, Settings};
use crate::library::Library;
use anyhow::{Result, bail};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

/// Where a value goes among those that a variable already has.
#[derive(Clone, Copy)]
enum Place {
    Alone,
    First,
    /// Tracers and sanitizers that the user preloads must come before the GL that they wrap.
    Last,
}

pub struct Variable {
    pub name: &'static str,
    value: OsString,
    place: Place,
}

fn alone(name: &'static str, value: impl ToString) -> Variable {
    Variable { name, value: value.to_string().into(), place: Place::Alone }
}

pub fn for_drawing(drawing: &Drawing) -> impl Iterator<Item = Variable> {
    let threads = drawing.threads.map(|count| alone("TEPUI_THREADS", count));
    threads.into_iter().chain(drawing.cpu.as_ref().map(|set| alone("TEPUI_CPU", set)))
}

pub fn for_programs(settings: &Settings) -> Result<Vec<Variable>> {
    let folder = Library::find()?.folder;
    let text = folder.to_string_lossy();
    if let Some(sign) = text.chars().find(|sign| ":;$\n".contains(*sign)) {
        bail!("the library is in {folder:?}, and {sign:?} has a meaning in LD_LIBRARY_PATH; move it to another folder");
    }
    // A space ends a path in LD_PRELOAD, but a bare name is looked up in LD_LIBRARY_PATH.
    let preload = if text.contains(' ') { FILE.into() } else { folder.join(FILE).into() };
    let mut variables = vec![Variable { name: "LD_LIBRARY_PATH", value: folder.into(), place: Place::First }];
    if !settings.no_preload {
        variables.push(Variable { name: "LD_PRELOAD", value: preload, place: Place::Last });
    }
    variables.extend(settings.explain.then(|| alone("TEPUI_DEBUG", 1)));
    variables.extend(for_drawing(&settings.drawing));
    Ok(variables)
}

impl Variable {
    /// Joined with the value that this process was given. An empty entry would mean the working folder.
    pub fn joined(&self) -> OsString {
        let given = std::env::var_os(self.name).filter(|given| !given.is_empty());
        match (self.place, given.as_deref()) {
            (Place::First, Some(given)) => [&self.value, given].join(OsStr::new(":")),
            (Place::Last, Some(given)) => [given, &self.value].join(OsStr::new(":")),
            _ => self.value.clone(),
        }
    }

    /// Joined with the value that the variable has when the line is run, in the syntax of both sh and Dockerfiles.
    fn expression(&self, special: &[u8]) -> Vec<u8> {
        let (name, mut text) = (self.name, Vec::from(b"\""));
        if let Place::Last = self.place {
            text.extend(format!("${{{name}:+${name}:}}").bytes());
        }
        for byte in self.value.as_bytes() {
            text.extend(special.contains(byte).then_some(b'\\'));
            text.push(*byte);
        }
        if let Place::First = self.place {
            text.extend(format!("${{{name}:+:${name}}}").bytes());
        }
        text.push(b'"');
        text
    }

    fn line(&self, format: Format) -> Vec<u8> {
        let (keyword, value) = match format {
            Format::Sh => ("export ", self.expression(b"\"\\`$")),
            Format::Dockerfile => ("ENV ", self.expression(b"\"\\$")),
            Format::Github => ("", self.joined().into_encoded_bytes()),
        };
        [keyword.as_bytes(), self.name.as_bytes(), b"=", &value, b"\n"].concat()
    }
}

pub fn show(format: Format, settings: &Settings) -> Result<()> {
    crate::print(&for_programs(settings)?.iter().flat_map(|variable| variable.line(format)).collect::<Vec<_>>())
}
