//! Rules of the language that are easily got wrong, what dead code is excused, and going on after an error.

mod harness;

use tepui_features::{Api, Features};
use tepui_glsl::Stage::{Fragment, Geometry, Vertex};

fn log_of(source: &str) -> Result<String, String> {
    let outcome = tepui_glsl::compile(source.as_bytes(), Vertex, Features::of(Api::Compatibility));
    if outcome.product.is_some() { Ok(outcome.log) } else { Err(outcome.log) }
}

#[test]
fn sources_compile_as_their_version_says() {
    let cases = [
        ("#version 300 es\nvoid main() { int ,a; }", true),
        ("#version 330\nfloat f(sampler2DArrayShadow s) { return textureOffset(s, vec4(0), ivec2(0)); }", true),
        (
            "#version 300 es\nfloat f(lowp sampler2DArrayShadow s) { return textureOffset(s, vec4(0), ivec2(0)); }",
            false,
        ),
        ("#define A (1 - 2)\n#define A (1  -  2)", true),
        ("#define A (1 - 2)\n#define A (1- 2)", false),
        ("#version 330\n#define A(n) a##n", true),
        ("#version 300 es\n#define A(n) a##n", false),
        ("#version 330\n#undef __VERSION__", true),
        ("#version 300 es\n#undef __VERSION__", false),
        ("#version 330\n#undef GL_core_profile", false),
        ("#version 100\nvoid main() { for (int i = 0; i < 2; i++) { int i = 3; } }", false),
        ("#version 100\nfloat a[gl_MaxDrawBuffers - 7];", true),
        ("#version 330\nstruct Big { uvec4 items[1000000]; };", true),
        ("#version 330\nstruct Big { uvec4 items[1000000]; };\nBig big;", false),
        ("#version 330\nstruct Big { uvec4 items[1000000]; };\nvoid take(Big big);", false),
    ];
    for (source, compiles) in cases {
        assert_eq!(log_of(source).is_ok(), compiles, "{source}");
    }
}

#[test]
fn precisions_must_agree_in_a_uniform_structure_but_not_in_a_block() {
    let links = |declaration: &str| {
        let source = |precision, body| format!("#version 300 es\n{}\n{body}", declaration.replace('#', precision));
        let vertex = source("highp", "void main() { gl_Position = vec4(u.x); }");
        let fragment = source("mediump", "out lowp vec4 c; void main() { c = vec4(u.x); }");
        harness::build(&[(Vertex, &vertex), (Fragment, &fragment)]).is_ok()
    };
    assert!(!links("struct S { # float x; }; uniform S u;"));
    assert!(links("uniform B { # float x; } u;"));
}

#[test]
fn a_missing_output_is_an_error_only_where_other_drivers_say_so_and_its_value_is_used() {
    let links = |version: &str, body: &str| {
        let vertex = format!("#version {version}\nvoid main() {{ gl_Position = vec4(0); }}");
        let fragment = format!("#version {version}\nvarying vec4 lost; void main() {{ {body} }}");
        harness::build(&[(Vertex, &vertex), (Fragment, &fragment)]).is_ok()
    };
    assert!(links("120", "vec4 spare = lost * 2.0; gl_FragColor = vec4(1);"));
    assert!(links("120", "gl_FragColor = false ? lost : vec4(1);"));
    assert!(!links("120", "gl_FragColor = lost;"));
    assert!(links("330", "gl_FragColor = lost;"));
}

#[test]
fn an_old_vertex_shader_needs_no_position_before_a_geometry_shader() {
    let vertex = (Vertex, "#version 130\nvoid main() {}");
    let geometry = "#version 150\nlayout(points) in; layout(points, max_vertices = 1) out; void main() {}";
    assert!(harness::build(&[vertex, (Geometry, geometry)]).is_ok());
    assert!(harness::build(&[vertex]).is_err());
}

#[test]
fn every_wrong_statement_is_reported_and_none_that_only_follows_from_another() {
    let source = "\
        uniform vec5 tint;
        float twice(float x) { return x * y; }
        void main() {
            vec3 a = vec4(1.0);
            for (int i = 0; i < n; i++) { a += 1.0; }
            if (true) { gl_Position = vec4(a, twice(1.0)) * tint; } else { bool b = 1.0; }
            gl_Position = 1.0
        }
        int twice;
        int twice;";
    let log = log_of(source).unwrap_err();
    let lines: Vec<_> = log.lines().map(|line| line[2..].split('(').next().unwrap()).collect();
    assert_eq!(lines, ["1", "2", "4", "5", "6", "7", "10"], "{log}");
}

#[test]
fn a_log_holds_a_readable_number_of_errors() {
    let log = log_of(&"int a = 1.0;\n".repeat(10_000)).unwrap_err();
    assert!((2..50).contains(&log.lines().count()), "{log}");
}
