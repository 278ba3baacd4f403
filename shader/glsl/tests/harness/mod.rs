//! Builds programs from source, and runs their stages on every back end.

#![allow(dead_code, reason = "each test file uses a part")]

use tepui_backend::{Backend, Invocation, Resources, Workspace};
use tepui_features::{Api, Features};
use tepui_glsl::{LinkOptions, Program, Stage};
use tepui_ir::{Input, Output, Shader};
use tepui_lanes::{BATCH, FloatMode};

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

/// The words of `outputs` in each lane, on which all back ends must agree. `input` is asked for each lane's inputs.
pub fn run(
    shader: &Shader,
    resources: &Resources,
    outputs: &[Output],
    input: impl Fn(Input, usize) -> u32,
) -> Vec<Vec<u32>> {
    let _mode = FloatMode::standard();
    let run_on = |backend| {
        let (program, mut workspace, mut words) =
            (tepui_backend::Program::compile(shader, backend), Workspace::default(), Vec::new());
        workspace.fit(&program);
        program.append_uniforms(resources, [&[], &[]], &mut words);
        for &(wanted, plane) in program.inputs() {
            (0..BATCH).for_each(|lane| workspace.plane(plane).set_lane(lane, input(wanted, lane)));
        }
        program.run(
            &workspace,
            BATCH,
            Invocation { uniforms: &words, textures: &[], emitter: None, covered: None, dropped: &false.into() },
        );
        let planes: Vec<_> =
            outputs.iter().map(|&output| program.output(output).expect("the output is written")).collect();
        (0..BATCH)
            .map(|lane| planes.iter().map(|&plane| workspace.plane(plane).lane(lane)).collect())
            .collect::<Vec<Vec<u32>>>()
    };
    let mut backends = Backend::all();
    let reference = run_on(backends.next().expect("the portable interpreter"));
    for backend in backends {
        assert_eq!(run_on(backend), reference, "{backend:?} differs from the portable interpreter on\n{shader}");
    }
    reference
}

/// The name and text of each file in `tests/shaders`.
pub fn shader_files() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shaders")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap())).collect()
}
