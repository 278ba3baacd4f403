//! The layout that linking gives to uniforms, blocks, attributes and captured varyings.

mod harness;

use tepui_backend::Resources;
use tepui_features::{Api, Features};
use tepui_glsl::Stage::{Fragment, Vertex};
use tepui_glsl::{LinkOptions, UniformStorage};
use tepui_ir::{Output, Slot};

#[test]
fn blocks_follow_the_std140_rules() {
    let source = "#version 330
        struct S { bvec2 flag; float weight[2]; };
        layout(std140) uniform B { float a; vec2 b; vec3 c; float d; S e[2];
            layout(row_major) mat2x3 f; mat2x3 g; int h; };
        void main() {}";
    let program = harness::build(&[(Vertex, source)]).unwrap();
    let layout = |uniform: &tepui_glsl::Uniform| match uniform.storage {
        UniformStorage::Block(layout) => (layout.offset, layout.array_stride, layout.matrix_stride),
        other => panic!("{other:?}"),
    };
    let expected = [
        ("a", (0, 0, 0)),
        ("b", (8, 0, 0)),
        ("c", (16, 0, 0)),
        ("d", (28, 0, 0)),
        ("e[0].flag", (32, 0, 0)),
        ("e[0].weight", (48, 16, 0)),
        ("e[1].flag", (80, 0, 0)),
        ("e[1].weight", (96, 16, 0)),
        ("f", (128, 0, 16)),
        ("g", (176, 0, 16)),
        ("h", (208, 0, 0)),
    ];
    assert_eq!(program.uniforms.iter().map(|uniform| (&*uniform.name, layout(uniform))).collect::<Vec<_>>(), expected);
    assert_eq!(program.blocks[0].bytes, 224);
}

#[test]
fn uniforms_take_the_locations_that_explicit_ones_leave() {
    let source = "#version 330
        #extension GL_ARB_explicit_uniform_location : require
        uniform vec4 list[3], unused, single;
        layout(location = 1) uniform vec4 placed;
        void main() { gl_Position = list[2] + placed + single; }";
    let program = harness::build(&[(Vertex, source)]).unwrap();
    let names = ["placed", "list", "list[0]", "list[2]", "single", "unused", "list[3]", "list[02]", "single[0]"];
    assert_eq!(
        names.map(|name| program.uniform_location(name)),
        [Some(1), Some(2), Some(2), Some(4), Some(0), None, None, None, None]
    );
}

#[test]
fn a_location_in_the_shader_beats_a_bound_one_and_the_rest_fill_the_gaps() {
    let source = "#version 330
        layout(location = 2) in vec4 declared; in vec4 bound, free, unused; in mat3 matrix;
        void main() { gl_Position = declared + bound + free + matrix[0].xyzz; }";
    let attribute_locations = [("declared".to_owned(), 9), ("bound".to_owned(), 4)].into();
    let program = harness::build_with(
        &[(Vertex, source.as_bytes())],
        &LinkOptions { attribute_locations, ..LinkOptions::default() },
    )
    .unwrap();
    let names = ["declared", "bound", "matrix", "free", "unused"];
    assert_eq!(names.map(|name| program.attribute_location(name)), [Some(2), Some(4), Some(5), Some(0), None]);
}

#[test]
fn objects_of_one_stage_share_functions_and_globals() {
    let first =
        "float list[]; float total = 1.0; void add(); void main() { list[1] = 2.0; add(); gl_Position = vec4(total); }";
    let second = "float list[]; float total; void add() { list[4] = 4.0; total += list[1] + list[4]; }";
    let program = harness::build(&[(Vertex, first), (Vertex, second)]).unwrap();
    let shader = &program.stages[0].as_ref().unwrap().shader;
    assert_eq!(shader.constant_output(Output::Slot(Slot::POSITION)), Some(7f32.to_bits()));
}

#[test]
fn transform_feedback_captures_the_named_parts_in_order() {
    let vertex = "#version 330
        out vec2 pair[2]; out Block { float member; } instance;
        void main() { pair = vec2[](vec2(1, 2), vec2(3, 4)); instance.member = 5.0; gl_PointSize = 6.0; }";
    let feedback_varyings = ["gl_PointSize", "pair[1]", "Block.member", "pair[0]"].map(String::from).into();
    let sources = [(Vertex, vertex.as_bytes()), (Fragment, b"#version 330\nvoid main() {}")];
    let program = harness::build_with(&sources, &LinkOptions { feedback_varyings, ..LinkOptions::default() }).unwrap();
    let outputs: Vec<_> = program.feedback_buffers[0].iter().map(|slot| Output::Slot(slot.unwrap())).collect();
    let lanes = harness::run(&program.stages[0].as_ref().unwrap().shader, &Resources::default(), &outputs, |_, _| 0);
    assert_eq!(lanes[0], [6f32, 3.0, 4.0, 5.0, 1.0, 2.0].map(f32::to_bits));
}

#[test]
fn a_granted_version_compiles_and_matches_varyings_by_location() {
    let offer = Features::new(Api::Core, (4, 1)).unwrap();
    let compile = |stage, source: &str| tepui_glsl::compile(source.as_bytes(), stage, offer).product;
    assert!(compile(Vertex, "#version 420\nvoid main() {}").is_none());
    let vertex = "#version 410 core
        layout(location = 0) out float color; layout(location = 1) out float sent;
        void main() { color = 1.0; sent = fma(2.0, 3.0, 1.0); }";
    let fragment = "#version 410 core
        layout(location = 1) in float color; out float result;
        void main() { result = color; }";
    let units = [&compile(Vertex, vertex).unwrap(), &compile(Fragment, fragment).unwrap()];
    let program = tepui_glsl::link(&units, &LinkOptions::default(), Features::of(Api::Core)).product.unwrap();
    let shader = &program.stages[0].as_ref().unwrap().shader;
    assert_eq!(shader.constant_output(Output::Slot(Slot::GENERIC)), Some(7f32.to_bits()));
}
