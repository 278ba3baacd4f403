//! Runs a shader whose inputs are numbered varyings and whose outputs are numbered words.

use tepui_backend::{Backend, Invocation, Program, Resources, Workspace};
use tepui_ir::{Builder, Input, Interpolation, Output, Shader, Slot, Value};
use tepui_lanes::{BATCH, Vectors};

pub fn input(builder: &mut Builder, number: usize) -> Value {
    builder.input(Input::varying(Slot::GENERIC.plus(number), Interpolation::Smooth))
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
    let (program, mut workspace, mut words) =
        (Program::compile(shader, backend).expect("memory"), Workspace::default(), Vec::new());
    assert_eq!(program.is_native(), backend.generates_code, "no code for\n{shader}");
    workspace.fit(&program);
    program.append_uniforms(&Resources { default: uniforms, ..Resources::default() }, [&[], &[]], &mut words);
    let planes: Vec<_> = (0..).map_while(|word| program.output(Output::Word(word))).collect();
    let mut results = vec![[0; BATCH]; planes.len()];
    // In two runs, so that gangs have gaps, in which the planes hold leftovers.
    for vectors in [0x9e37_79b9_7f4a_fff2_u64, !0x9e37_79b9_7f4a_fff2] {
        let lanes = || (0..BATCH).filter(|lane| vectors >> (lane / backend.isa.lanes()) & 1 != 0);
        for &(input, plane) in program.inputs() {
            let Input::Varying { slot, .. } = input else { panic!("unexpected {input:?}") };
            lanes().for_each(|lane| {
                workspace.plane(plane).set_lane(lane, inputs[usize::from(slot.0 - Slot::GENERIC.0)][lane])
            });
        }
        let invocation =
            Invocation { uniforms: &words, textures: &[], emitter: None, covered: None, dropped: &false.into() };
        assert!(program.run_vectors(&workspace, Vectors(vectors), invocation));
        for (result, &plane) in results.iter_mut().zip(&planes) {
            lanes().for_each(|lane| result[lane] = workspace.plane(plane).lane(lane));
        }
    }
    results
}
