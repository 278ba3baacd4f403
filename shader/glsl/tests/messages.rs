//! What a wrong shader is told.

mod harness;

use tepui_features::{Api, Features};
use tepui_glsl::Stage::{self, Fragment, Geometry, Vertex};

#[rustfmt::skip]
const COMPILE_ERRORS: &[(Stage, &str, &str)] = &[
    (Vertex, "void main() {\n  gl_Position = colour;\n}", "0:2(17): error: `colour` is not declared"),
    (Vertex, "void main() {\r\n  int a = 1\r\n}", "0:3(1): error: expected `;`, found `}`"),
    (Vertex, "void main() {", "0:1(14): error: expected an expression, found the end of the shader"),
    (Vertex, "/* never\nclosed", "0:1(1): error: this comment has no closing `*/`"),
    (Vertex, "float größe;", "0:1(9): error: expected `;`, found a character that is not ASCII"),
    (Vertex, "#version 330\n#line 7 3\nint x = y;", "3:7(9): error: `y` is not declared"),
    (Vertex, "#define F(a) a\nF(1, 2)", "0:2(1): error: macro `F` takes 1 arguments, not 2"),
    (Vertex, "#error stop  here", "0:1(2): error: #error stop here"),
    (Vertex, "#version 450", "0:1(1): error: GLSL version 450 is not supported; the versions are \
        110, 120, 130, 140, 150, 330, 100, 300 es"),
    (Vertex, "uint count;", "0:1(1): error: `uint` is not part of GLSL 1.10: it needs `#version 130`"),
    (Vertex, "float input;", "0:1(7): error: the reserved word `input` is not part of GLSL 1.10"),
    (Vertex, "#version 130\nlayout(location = 0) in vec4 p;", "0:2(1): error: `layout` is not part of GLSL 1.30: \
        it needs `#version 140` or `#extension GL_ARB_explicit_attrib_location : enable`"),
    (Vertex, "#version 330\nvoid main() { gl_Position = gl_Vertex; }",
        "0:2(29): error: `gl_Vertex` is not part of GLSL 3.30: it needs the compatibility profile"),
    (Vertex, "float f = dFdx(1.0);", "0:1(11): error: `dFdx` is not available in vertex shaders"),
    (Vertex, "vec3 v = vec4(1.0);", "0:1(6): error: the value of `v` must be `vec3`, not `vec4`"),
    (Vertex, "vec3 v = vec3(1.0) * mat4(1.0);", "0:1(20): error: `*` cannot combine `vec3` and `mat4`"),
    (Vertex, "vec4 v = vec4(1.0, 2.0);", "0:1(10): error: `vec4` has 4 components, but 2 are given"),
    (Vertex, "float f = vec2(0.0).z;", "0:1(21): error: `z` is not a swizzle of `vec2`"),
    (Vertex, "float a[2]; float f = a[2];", "0:1(24): error: index 2 is outside `float[2]`"),
    (Vertex, "uniform float u; void main() { u = 1.0; }",
        "0:1(34): error: `u` is a uniform and cannot be assigned to"),
    (Vertex, "void f(float x) {} void main() { f(1); }", "0:1(34): error: no function matches `f(int)` \
        (GLSL 1.10 does not convert `int` to `float`); candidates include `f(float)`"),
    (Vertex, "#version 120\nvoid f(float a, int b); void f(int a, float b); void main() { f(1, 2); }",
        "0:2(63): error: `f(int, int)` could mean `f(float, int)` or `f(int, float)`"),
    (Vertex, "void f() { f(); }", "0:1(18): error: `f` is recursive, which GLSL does not allow"),
    (Fragment, "#version 130\nin int id;", "0:2(8): error: `id` holds integers, so it must be `flat`"),
    (Fragment, "#version 100\nvarying vec2 uv;",
        "0:2(14): error: `vec2` has no precision here; add `precision mediump float;` above"),
    (Fragment, "#version 300 es\nvoid main() { gl_FragColor = vec4(1); }",
        "0:2(15): error: `gl_FragColor` is not part of GLSL ES 3.00"),
    (Geometry, "#version 150\nlayout(lines) in; in float v[3];",
        "0:2(28): error: the number of input vertices differs from an earlier declaration"),
];

#[test]
fn a_compile_error_names_the_place_the_thing_and_what_is_expected() {
    for &(stage, source, message) in COMPILE_ERRORS {
        assert_eq!(harness::build(&[(stage, source)]).err().as_deref(), Some(&*format!("{message}\n")), "{source}");
    }
}

#[rustfmt::skip]
const LINK_ERRORS: &[(&str, &str, &str)] = &[
    ("", "void main() {}", "the vertex shader has no `main`"),
    ("void f(); void main() { f(); }", "void main() {}", "`f` is called, but no vertex shader defines it"),
    ("void main() {}", "in B { vec4 v; }; out vec4 c; void main() { c = v; }",
        "the fragment shader reads `v`, but the vertex shader has no such output"),
    ("out vec3 v; void main() {}", "in vec4 v; void main() {}",
        "`v` is `vec3` in the vertex shader, but `vec4` in the fragment shader"),
    ("flat out vec4 v; void main() {}", "in vec4 v; void main() {}",
        "`v` has different interpolation qualifiers in the vertex and fragment shaders"),
    ("uniform int u; void main() {}", "uniform float u; void main() {}", "`u` is declared as both `int` and `float`"),
    ("uniform B { int a; }; void main() {}", "uniform B { int b; }; void main() {}",
        "the uniform block `B` is declared differently in two stages"),
    ("layout(location = 14) in mat4 m; void main() { gl_Position = m[0]; }", "void main() {}",
        "`m` does not fit at location 14: there are 16 locations"),
    ("#extension GL_ARB_shading_language_420pack : enable\nlayout(binding = 90) uniform sampler2D s[];
        void main() { gl_Position = texture(s[9], vec2(0)); }", "void main() {}",
        "the texture units of `s` must be below 96"),
    ("out vec4 v[33]; void main() {}", "in vec4 v[33]; out vec4 c; void main() { c = v[32]; }",
        "the vertex shader passes on more than 128 components"),
];

#[test]
fn a_link_error_names_the_variable_and_the_stages() {
    for &(vertex, fragment, message) in LINK_ERRORS {
        let [vertex, fragment] = [vertex, fragment].map(|source| format!("#version 330\n{source}"));
        assert_eq!(
            harness::build(&[(Vertex, &vertex), (Fragment, &fragment)]).err(),
            Some(format!("error: {message}\n"))
        );
    }
}

#[test]
fn source_in_utf_16_is_named_as_such() {
    let outcome = tepui_glsl::compile(b"\xff\xfev\0o\0", Vertex, Features::of(Api::Core));
    assert_eq!(outcome.log, "0:1(1): error: the source is UTF-16, but must be ASCII or UTF-8\n");
}

#[test]
fn a_warning_does_not_stop_compilation() {
    let outcome =
        tepui_glsl::compile(b"#extension GL_NV_none : enable\nvoid main() {}", Vertex, Features::of(Api::Core));
    assert!(outcome.product.is_some());
    assert_eq!(outcome.log, "0:1(2): warning: extension `GL_NV_none` is not supported in GLSL 1.10\n");
}
