//! GLSL, as a front end to the shader IR.
//!
//! [`compile`] preprocesses, parses and checks one shader object into a [`Unit`]. [`link`] joins units, lays out their
//! interfaces and lowers each stage to the IR, with every call inlined and every aggregate split into scalars.

#![forbid(unsafe_code)]

mod builtins;
mod check;
mod language;
mod limits;
mod link;
mod log;
mod lower;
mod parse;
mod preprocess;
mod program;
mod room;
mod tree;
mod types;

pub use language::Stage;
pub use program::{
    Executable, FeedbackVarying, Geometry, InterfaceVariable, LinkOptions, MemberLayout, Program, TextureSlot, Uniform,
    UniformBlock, UniformLocation, UniformStorage,
};
pub use tree::{Primitive, Unit};
pub use types::{Basic, Sampler, Scalar, Type};

use log::Log;
use tepui_features::Features;

/// What a compilation or a link made, if it succeeded, and its information log.
pub struct Outcome<T> {
    pub product: Option<T>,
    pub log: String,
}

/// Runs a step on a stack of its own: the caller's may be small, and the limits bound our depth but not to that size.
fn run<T>(step: impl FnOnce(&mut Log) -> log::Result<T>) -> Outcome<T> {
    let mut log = Log::default();
    let result = room::require_stack().and_then(|()| stacker::grow(limits::STACK_BYTES, || step(&mut log)));
    Outcome { product: result.map_err(|error| log.error(&error)).ok(), log: log.into_text() }
}

pub fn compile(source: &[u8], stage: Stage, features: Features) -> Outcome<Unit> {
    run(|log| {
        let (start, limit) = (log::Location { source: 0, line: 1, column: 1 }, limits::SOURCE_BYTES);
        log::require!(source.len() <= limit, start, "the source is longer than the limit of {limit} bytes");
        let is_utf16 = matches!(source, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
        log::require!(!is_utf16, start, "the source is UTF-16, but must be ASCII or UTF-8");
        room::Room::default().check(source.len(), 2)?;
        let (text, strings) = (preprocess::lexer::normalize(source), bumpalo::Bump::new());
        parse::parse(preprocess::preprocess(&text, &strings, stage, features, log)?, log)
    })
}

pub fn link(units: &[&Unit], options: &LinkOptions, features: Features) -> Outcome<Program> {
    run(|log| link::link(units, options, features, log, |stage| lower::lower(stage, options)))
}
