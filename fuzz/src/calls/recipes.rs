//! Steps of several calls, which chance would seldom put together: they make the objects that other calls then upset.

use tepui_core::gl;

use super::arguments::ClientMemory;
use crate::choices::Choices;
use crate::library::{c, c_string, call, integer};
use crate::registry::REGISTRY;

const VERTEX: &str = "layout(location = 0) in vec4 p; layout(location = 1) in vec4 q; out vec4 v; uniform vec4 u[4];
    uniform mat4 m; uniform B { vec4 b[9]; };
    void main() { gl_Position = p + m * q; v = q + p + u[gl_VertexID] + b[int(q.x) + gl_InstanceID]; gl_PointSize = v.x; }";
const GEOMETRY: &str = "layout(triangles) in; layout(triangle_strip, max_vertices = 4) out;
    void main() { for (int i = 0; i < 6; i++) { gl_Position = gl_in[i].gl_Position; gl_Layer = i - 1; EmitVertex(); } }";

/// A sampler type, and what to do with it. `w` is any coordinates, and `i` any integers.
#[rustfmt::skip]
const LOOKUPS: &[(&str, &str)] = &[
    ("sampler2D", "v"), ("sampler2D", "texture(t, w.xy)"), ("sampler2D", "textureGrad(t, w.xy, w.zw, w.wz)"),
    ("sampler2D", "texelFetch(t, i.xy, i.z)"), ("sampler2D", "textureProjLodOffset(t, w, w.z, ivec2(-8, 7))"),
    ("sampler3D", "texture(t, w.xyz, w.w)"), ("sampler3D", "texelFetch(t, i.xyz, i.w)"),
    ("samplerCube", "texture(t, w.xyz)"), ("sampler2DArray", "texture(t, w.xyz)"), ("sampler1D", "texture(t, w.x)"),
    ("sampler2DShadow", "texture(t, w.xyz)"), ("samplerBuffer", "texelFetch(t, i.x)"), ("isampler2D", "texture(t, w.xy)"),
    ("sampler2DRect", "texture(t, w.xy)"), ("sampler2DMS", "texelFetch(t, i.xy, i.z)"),
    ("sampler1DArray", "texelFetch(t, i.xy, i.z)"), ("samplerCubeShadow", "texture(t, w)"),
];

const ARB_PROGRAMS: [(u32, &str); 2] = [
    (gl::VERTEX_PROGRAM_ARB, include_str!("../../seeds/arb/vertex")),
    (gl::FRAGMENT_PROGRAM_ARB, include_str!("../../seeds/arb/fragment")),
];

#[rustfmt::skip]
const TARGETS: &[u32] = &[
    gl::TEXTURE_2D, gl::TEXTURE_2D, gl::TEXTURE_3D, gl::TEXTURE_CUBE_MAP, gl::TEXTURE_2D_ARRAY, gl::TEXTURE_1D,
    gl::TEXTURE_RECTANGLE, gl::TEXTURE_1D_ARRAY, gl::TEXTURE_2D_MULTISAMPLE, gl::TEXTURE_BUFFER,
];

#[rustfmt::skip]
const BUFFER_TARGETS: &[u32] = &[
    gl::ARRAY_BUFFER, gl::ELEMENT_ARRAY_BUFFER, gl::UNIFORM_BUFFER, gl::TRANSFORM_FEEDBACK_BUFFER, gl::PIXEL_PACK_BUFFER,
    gl::PIXEL_UNPACK_BUFFER,
];

fn from_group(choices: &mut Choices, group: &str) -> u32 {
    choices.pick(&REGISTRY.groups[group])
}

fn with_floats(name: &str, choices: &mut Choices) {
    let floats = [(); 4].map(|()| f64::from_bits(choices.float().to_bits().into()));
    // SAFETY: the calls named here take only floats.
    unsafe { call(name, &[], &floats) };
}

pub fn follow(choices: &mut Choices, memory: &mut ClientMemory, is_traced: bool) {
    let recipe = choices.below(14);
    if is_traced {
        eprintln!("recipe {recipe} {:?}", &choices.0[..choices.0.len().min(8)]);
    }
    match recipe {
        0 => program(choices),
        1 | 2 => texture(choices, memory),
        3 => framebuffer(choices),
        4 => buffer(choices, memory),
        5 => {
            let (target, text) = choices.pick(&ARB_PROGRAMS);
            c!(glProgramStringARB(target, gl::PROGRAM_FORMAT_ASCII_ARB, text.len(), text.as_ptr()));
            c!(glEnable(target));
        }
        6 | 7 => _ = c!(glEnable(from_group(choices, "EnableCap"))),
        8 | 9 => {
            c!(glBegin(choices.below(14)));
            end_primitive(choices);
        }
        10 => {
            c!(glEndList());
            c!(glCallList(choices.below(3)));
        }
        11 => client_arrays(choices, memory),
        _ => _ = c!(glDrawArrays(choices.below(14), 0, choices.below(20))),
    }
}

pub fn end_primitive(choices: &mut Choices) {
    for _ in 0..choices.below(7) {
        if choices.one_in(2) {
            with_floats(choices.pick(&["glTexCoord4f", "glColor4f", "glNormal3f", "glEvalCoord2f"]), choices);
        }
        with_floats(choices.pick(&["glVertex2f", "glVertex3f", "glVertex4f"]), choices);
    }
    c!(glEnd());
}

fn program(choices: &mut Choices) {
    let (sampler, lookup) = choices.pick(LOOKUPS);
    let is_es = integer(gl::MINOR_VERSION) == 0;
    let (version, scale) = (if is_es { "300 es\nprecision highp float;" } else { "330" }, choices.float().to_bits());
    let fragment = format!(
        "in vec4 v; out vec4 color; uniform highp {sampler} t; void main() {{
            vec4 w = (v + gl_FragCoord / 16.0) * uintBitsToFloat({scale}u); ivec4 i = ivec4(w); color = vec4({lookup}); }}"
    );
    let stages = [(gl::VERTEX_SHADER, VERTEX), (gl::FRAGMENT_SHADER, &fragment), (gl::GEOMETRY_SHADER, GEOMETRY)];
    let (program, has_geometry) = (c!(glCreateProgram()), choices.one_in(6));
    for (stage, text) in stages.into_iter().take(2 + usize::from(has_geometry)) {
        let text = if has_geometry { text.replace("in vec4 v;", "vec4 v;") } else { text.to_owned() };
        let (shader, source) = (c!(glCreateShader(stage)), c_string(&format!("#version {version}\n{text}")));
        let sources = [source.as_ptr()];
        c!(glShaderSource(shader, 1, sources.as_ptr(), 0));
        c!(glCompileShader(shader));
        c!(glAttachShader(program, shader));
    }
    let captured = [c"gl_Position".as_ptr()];
    c!(glTransformFeedbackVaryings(program, 1, captured.as_ptr(), gl::INTERLEAVED_ATTRIBS));
    c!(glLinkProgram(program));
    c!(glUseProgram(program));
}

fn texture(choices: &mut Choices, memory: &mut ClientMemory) {
    let (target, format) = (choices.pick(TARGETS), from_group(choices, "InternalFormat"));
    let ([width, height, depth], mut name) = ([(); 3].map(|()| 1 + choices.below(18)), 0_u32);
    let levels = 1 + choices.below(2);
    c!(glGenTextures(1, &raw mut name));
    c!(glBindTexture(target, name));
    c!(glEnable(target));
    match target {
        gl::TEXTURE_1D => c!(glTexStorage1D(target, levels, format, width)),
        gl::TEXTURE_3D | gl::TEXTURE_2D_ARRAY => c!(glTexStorage3D(target, levels, format, width, height, depth)),
        gl::TEXTURE_CUBE_MAP => c!(glTexStorage2D(target, levels, format, width, width)),
        gl::TEXTURE_2D_MULTISAMPLE => c!(glTexImage2DMultisample(target, 4, format, width, height, 1)),
        gl::TEXTURE_BUFFER => c!(glTexBuffer(target, format, 1)),
        _ if choices.one_in(2) => c!(glTexStorage2D(target, levels, format, width, height)),
        _ => {
            let border = usize::from(choices.one_in(8));
            c!(glTexImage2D(target, 0, format, width, height, border, gl::RGBA, gl::UNSIGNED_BYTE, memory.pattern(3)));
            c!(glGenerateMipmap(target))
        }
    };
    c!(glTexParameteri(target, gl::TEXTURE_MIN_FILTER, from_group(choices, "TextureMinFilter")));
    c!(glTexParameteri(target, gl::TEXTURE_WRAP_S, from_group(choices, "TextureWrapMode")));
}

fn framebuffer(choices: &mut Choices) {
    let mut names = [0_u32; 2];
    if integer(gl::FRAMEBUFFER_BINDING) == 0 {
        c!(glGenFramebuffers(1, &raw mut names[0]));
        c!(glBindFramebuffer(gl::FRAMEBUFFER, names[0]));
    }
    let point =
        choices.pick(&[gl::COLOR_ATTACHMENT0, gl::COLOR_ATTACHMENT1, gl::DEPTH_ATTACHMENT, gl::STENCIL_ATTACHMENT]);
    if choices.one_in(2) {
        c!(glFramebufferTexture(gl::FRAMEBUFFER, point, 1 + choices.below(3), choices.below(2)));
        return;
    }
    let (format, samples) = (from_group(choices, "InternalFormat"), choices.pick(&[0, 0, 4]));
    c!(glGenRenderbuffers(1, &raw mut names[1]));
    c!(glBindRenderbuffer(gl::RENDERBUFFER, names[1]));
    c!(glRenderbufferStorageMultisample(
        gl::RENDERBUFFER,
        samples,
        format,
        1 + choices.below(70),
        1 + choices.below(9)
    ));
    c!(glFramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, names[1]));
}

fn buffer(choices: &mut Choices, memory: &mut ClientMemory) {
    let (target, mut names) = (choices.pick(BUFFER_TARGETS), [0_u32; 2]);
    if integer(gl::VERTEX_ARRAY_BINDING) == 0 && choices.one_in(2) {
        c!(glGenVertexArrays(1, &raw mut names[1]));
        c!(glBindVertexArray(names[1]));
    }
    c!(glGenBuffers(1, &raw mut names[0]));
    c!(glBindBuffer(target, names[0]));
    c!(glBufferData(target, choices.below(1024), memory.pattern(choices.below(4)), gl::STATIC_DRAW));
    match target {
        gl::ARRAY_BUFFER => {
            let index = choices.below(2);
            c!(glVertexAttribPointer(index, 4, gl::FLOAT, 0, 0, 0));
            c!(glEnableVertexAttribArray(index));
        }
        gl::UNIFORM_BUFFER | gl::TRANSFORM_FEEDBACK_BUFFER => _ = c!(glBindBufferBase(target, 0, names[0])),
        _ => {}
    }
}

/// Draws from an array that ends with its last vertex, and forgets the pointer again.
fn client_arrays(choices: &mut Choices, memory: &mut ClientMemory) {
    let (kind, bytes) = choices.pick(&[(gl::FLOAT, 4), (gl::SHORT, 2), (gl::UNSIGNED_BYTE, 1), (gl::DOUBLE, 8)]);
    let (size, count, gap) = (2 + choices.below(3), 1 + choices.below(20), choices.below(6));
    let stride = size * bytes + gap;
    let vertices = memory.fenced_coordinates(count * stride - gap);
    let mut name = 0_u32;
    c!(glBindBuffer(gl::ARRAY_BUFFER, 0));
    c!(glVertexAttribPointer(0, size, kind, 0, stride, vertices));
    c!(glVertexAttribDivisor(0, 0));
    c!(glEnableVertexAttribArray(0));
    c!(glDrawArrays(choices.below(14), 0, count));
    c!(glGenBuffers(1, &raw mut name));
    c!(glBindBuffer(gl::ARRAY_BUFFER, name));
    c!(glVertexAttribPointer(0, 4, gl::FLOAT, 0, 0, 0));
}
