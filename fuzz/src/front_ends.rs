//! Any text, as GLSL or as an ARB program: it is refused with a message, or becomes code that runs.

use tepui_arb::{self as arb, Kind};
use tepui_backend::{Backend, Invocation, Program, Resources, Workspace};
use tepui_features::{Api, Features};
use tepui_glsl::{LinkOptions, Stage};
use tepui_ir::Shader;
use tepui_lanes::{FloatMode, Isa};

/// Up to three shaders, parted by form feeds: a vertex, a fragment and a geometry shader. One alone is tried as each.
pub fn glsl(input: &[u8]) {
    let sources: Vec<_> = input.splitn(3, |&byte| byte == b'\x0c').collect();
    let is_es = [&b"precision"[..], b"300 es", b"version 100"].iter().any(|mark| contains(input, mark));
    let features = if is_es { Features::of(Api::Es) } else { Features::new(Api::Compatibility, (4, 6)).unwrap() };
    let compile = |(source, stage): (&&[u8], Stage)| {
        let outcome = tepui_glsl::compile(source, stage, features);
        assert!(outcome.product.is_some() || !outcome.log.is_empty(), "a refusal has no message");
        outcome.product
    };
    let stages = [Stage::Vertex, Stage::Fragment, Stage::Geometry];
    let units: Vec<_> = match sources[..] {
        [source] => [source; 2].iter().zip(stages).find_map(compile).into_iter().collect(),
        _ => sources.iter().zip(stages).filter_map(compile).collect(),
    };
    if units.is_empty() {
        return;
    }
    let mut options = LinkOptions::default();
    if contains(input, b"captured") {
        options.feedback_varyings = vec!["captured".into(), "gl_Position".into()];
    }
    let outcome = tepui_glsl::link(&units.iter().collect::<Vec<_>>(), &options, Features::of(Api::Compatibility));
    assert!(outcome.product.is_some() || !outcome.log.is_empty(), "a refusal has no message");
    // An endless loop is cut off, but under the sanitizer that takes seconds. `shaders` runs loops.
    let lanes = if contains(input, b"for") || contains(input, b"while") { 0 } else { 4 };
    for stage in outcome.product.iter().flat_map(|program| program.stages.iter().flatten()) {
        run(&stage.shader, lanes);
    }
}

pub fn arb(input: &[u8]) {
    match arb::compile(input, if input.starts_with(b"!!ARBv") { Kind::Vertex } else { Kind::Fragment }) {
        Ok(program) => run(&program.shader, 4),
        Err(error) => assert!(error.position <= input.len() && !error.message.is_empty()),
    }
}

fn contains(text: &[u8], part: &[u8]) -> bool {
    text.windows(part.len()).any(|window| window == part)
}

fn run(shader: &Shader, lanes: usize) {
    let _mode = FloatMode::standard();
    let program = Program::compile(shader, Backend::fastest(Isa::current())).expect("memory");
    let (mut workspace, mut uniforms) = (Workspace::default(), Vec::new());
    workspace.fit(&program);
    program.append_uniforms(&Resources::default(), [&[], &[]], &mut uniforms);
    program.run(
        &workspace,
        lanes,
        Invocation { uniforms: &uniforms, textures: &[], emitter: None, covered: None, dropped: &false.into() },
    );
}
