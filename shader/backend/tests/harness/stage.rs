//! Runs a stage on every back end, for the tests of the front ends.

use tepui_backend::{Backend, Invocation, Resources, Workspace};
use tepui_ir::{Input, Output, Shader};
use tepui_lanes::{BATCH, FloatMode};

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
            (tepui_backend::Program::compile(shader, backend).expect("memory"), Workspace::default(), Vec::new());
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
