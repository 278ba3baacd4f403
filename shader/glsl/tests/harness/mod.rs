//! Builds programs from source, and runs their stages on every back end.

#![allow(dead_code, unused_imports, reason = "each test file uses a part")]

#[path = "../../../backend/tests/harness/stage.rs"]
mod stage;

pub use stage::run;
use tepui_features::{Api, Features};
use tepui_glsl::{LinkOptions, Program, Stage};

/// The linked program, or the log of the step that failed.
pub fn build_with(sources: &[(Stage, &[u8])], options: &LinkOptions) -> Result<Program, String> {
    let compile = |&(stage, source): &(Stage, &[u8])| {
        let outcome = tepui_glsl::compile(source, stage, Features::of(Api::Compatibility));
        outcome.product.ok_or(outcome.log)
    };
    let units = sources.iter().map(compile).collect::<Result<Vec<_>, _>>()?;
    let outcome = tepui_glsl::link(&units.iter().collect::<Vec<_>>(), options, Features::of(Api::Compatibility));
    outcome.product.ok_or(outcome.log)
}

pub fn build(sources: &[(Stage, &str)]) -> Result<Program, String> {
    let sources: Vec<_> = sources.iter().map(|&(stage, source)| (stage, source.as_bytes())).collect();
    build_with(&sources, &LinkOptions::default())
}

/// The name and text of each file in `tests/shaders`.
pub fn shader_files() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shaders")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap())).collect()
}
