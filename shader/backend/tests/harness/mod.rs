//! Runs a shader whose inputs are numbered varyings and whose outputs are numbered words.

use tepui_backend::{Backend, Invocation, Program, Resources, Workspace};
use tepui_ir::{Builder, Input, Interpolation, Output, Shader, Slot, Value};
use tepui_lanes::BATCH;

pub fn input(builder: &mut Builder, number: usize) -> Value {
    builder.input(Input::varying(Slot::GENERIC.plus(number), Interpolation::Flat))
}

/// Each output's lanes, given each input's. All back ends must agree, but for which NaN they give.
pub fn run(shader: &Shader, uniforms: &[u32], inputs: &[[u32; BATCH]]) -> Vec<[u32; BATCH]> {
    assert_eq!(shader.verify(), Ok(()));
    let mut results = Backend::all().map(|backend| (backend, run_on(backend, shader, uniforms, inputs)));
    let (_, reference) = results.next().expect("the portable interpreter");
    for (backend, result) in results {
        let agrees = result.as_flattened().iter().zip(reference.as_flattened()).all(|(&a, &b)| same(a, b));
        assert!(agrees, "{backend:?} differs from the portable interpreter on\n{shader}");
    }
    reference
}

pub fn same(a: u32, b: u32) -> bool {
    a == b || f32::from_bits(a).is_nan() && f32::from_bits(b).is_nan()
}

fn run_on(backend: Backend, shader: &Shader, uniforms: &[u32], inputs: &[[u32; BATCH]]) -> Vec<[u32; BATCH]> {
    let (program, mut workspace, mut words) = (Program::compile(shader, backend), Workspace::default(), Vec::new());
    assert_eq!(program.is_native(), backend.generates_code, "no code for\n{shader}");
    workspace.fit(&program);
    program.append_uniforms(&Resources { default: uniforms, ..Resources::default() }, [&[], &[]], &mut words);
    for &(input, plane) in program.inputs() {
        let Input::Varying { slot, .. } = input else { panic!("unexpected {input:?}") };
        let lanes = inputs[usize::from(slot.0 - Slot::GENERIC.0)];
        lanes.into_iter().enumerate().for_each(|(lane, value)| workspace.plane(plane).set_lane(lane, value));
    }
    program.run(
        &workspace,
        BATCH,
        Invocation { uniforms: &words, textures: &[], emitter: None, covered: None, dropped: &false.into() },
    );
    let planes = (0..).map_while(|word| program.output(Output::Word(word)));
    planes.map(|plane| std::array::from_fn(|lane| workspace.plane(plane).lane(lane))).collect()
}
