//! The rows of `glGet` and `glEnable` that concern programs.

use tepui_glsl::arb::Kind;
use tepui_glsl::limits as glsl;

use crate::get::{Row, Value};
use crate::{Apis, gl, limits};

// Shaders see these limits as `gl_Max*` constants, so the compiler has its own copy.
const _: () = {
    assert!(glsl::VERTEX_ATTRIBUTES as usize == limits::MAX_VERTEX_ATTRIBS);
    assert!(glsl::STAGE_TEXTURE_UNITS as usize == limits::MAX_TEXTURE_IMAGE_UNITS);
    assert!(glsl::COMBINED_TEXTURE_UNITS as usize == limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS);
    assert!(glsl::FIXED_TEXTURE_UNITS as usize == limits::MAX_TEXTURE_UNITS);
    assert!(glsl::TEXTURE_COORDINATES as usize == limits::MAX_TEXTURE_COORDS);
    assert!(glsl::LIGHTS as usize == limits::MAX_LIGHTS);
    assert!(glsl::CLIP_DISTANCES as usize == limits::MAX_CLIP_DISTANCES);
    assert!(glsl::DRAW_BUFFERS as usize == limits::MAX_DRAW_BUFFERS);
    assert!(glsl::DUAL_SOURCE_DRAW_BUFFERS as usize == limits::MAX_DUAL_SOURCE_DRAW_BUFFERS);
    assert!(glsl::UNIFORM_BUFFER_BINDINGS as usize == limits::MAX_UNIFORM_BUFFER_BINDINGS);
    assert!(glsl::UNIFORM_BLOCK_BYTES as usize == limits::MAX_UNIFORM_BLOCK_SIZE);
    assert!(glsl::FEEDBACK_BUFFERS as usize == limits::MAX_TRANSFORM_FEEDBACK_BUFFERS);
    assert!(glsl::FEEDBACK_SEPARATE_COMPONENTS as usize == limits::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS);
    assert!(glsl::FEEDBACK_INTERLEAVED_COMPONENTS as usize == limits::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS);
};

const COMBINED_UNIFORM_COMPONENTS: u32 =
    glsl::UNIFORM_COMPONENTS + glsl::STAGE_UNIFORM_BLOCKS * glsl::UNIFORM_BLOCK_BYTES / 4;

macro_rules! constant {
    ($name:ident, $apis:ident, $value:expr) => {
        Row::new(gl::$name, Apis::$apis, |_| $value.into())
    };
}

pub const STATE_ROWS: &[Row] = &[
    Row::new(gl::CURRENT_PROGRAM, Apis::ALL, |context| context.programs.current_name().into()),
    Row::new(gl::PROGRAM_ERROR_POSITION_ARB, Apis::COMPATIBILITY, |context| context.programs.arb.error_position.into()),
    Row::capability(
        gl::VERTEX_PROGRAM_ARB,
        Apis::COMPATIBILITY,
        |context| context.programs.arb.vertex.enabled,
        |context, enabled| context.enable_arb_program(Kind::Vertex, enabled),
    ),
    Row::capability(
        gl::FRAGMENT_PROGRAM_ARB,
        Apis::COMPATIBILITY,
        |context| context.programs.arb.fragment.enabled,
        |context, enabled| context.enable_arb_program(Kind::Fragment, enabled),
    ),
    constant!(SHADER_COMPILER, ALL, true),
    constant!(NUM_SHADER_BINARY_FORMATS, ALL, 0),
    constant!(SHADER_BINARY_FORMATS, ALL, Value::list::<u32>([])),
    constant!(NUM_PROGRAM_BINARY_FORMATS, ALL, 0),
    constant!(PROGRAM_BINARY_FORMATS, ALL, Value::list::<u32>([])),
    constant!(MAX_VERTEX_UNIFORM_COMPONENTS, ALL, glsl::UNIFORM_COMPONENTS),
    constant!(MAX_GEOMETRY_UNIFORM_COMPONENTS, DESKTOP, glsl::UNIFORM_COMPONENTS),
    constant!(MAX_FRAGMENT_UNIFORM_COMPONENTS, ALL, glsl::UNIFORM_COMPONENTS),
    constant!(MAX_VERTEX_UNIFORM_VECTORS, ALL, (glsl::UNIFORM_COMPONENTS / 4)),
    constant!(MAX_FRAGMENT_UNIFORM_VECTORS, ALL, (glsl::UNIFORM_COMPONENTS / 4)),
    constant!(MAX_UNIFORM_LOCATIONS, DESKTOP, glsl::UNIFORM_LOCATIONS),
    constant!(MAX_VERTEX_UNIFORM_BLOCKS, ALL, glsl::STAGE_UNIFORM_BLOCKS),
    constant!(MAX_GEOMETRY_UNIFORM_BLOCKS, DESKTOP, glsl::STAGE_UNIFORM_BLOCKS),
    constant!(MAX_FRAGMENT_UNIFORM_BLOCKS, ALL, glsl::STAGE_UNIFORM_BLOCKS),
    constant!(MAX_COMBINED_UNIFORM_BLOCKS, ALL, glsl::UNIFORM_BUFFER_BINDINGS),
    constant!(MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS, ALL, COMBINED_UNIFORM_COMPONENTS),
    constant!(MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS, DESKTOP, COMBINED_UNIFORM_COMPONENTS),
    constant!(MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS, ALL, COMBINED_UNIFORM_COMPONENTS),
    constant!(MAX_VARYING_COMPONENTS, ALL, glsl::VARYING_COMPONENTS),
    constant!(MAX_VARYING_VECTORS, ALL, (glsl::VARYING_COMPONENTS / 4)),
    constant!(MAX_VERTEX_OUTPUT_COMPONENTS, ALL, glsl::VARYING_COMPONENTS),
    constant!(MAX_GEOMETRY_INPUT_COMPONENTS, DESKTOP, glsl::VARYING_COMPONENTS),
    constant!(MAX_GEOMETRY_OUTPUT_COMPONENTS, DESKTOP, glsl::VARYING_COMPONENTS),
    constant!(MAX_FRAGMENT_INPUT_COMPONENTS, ALL, glsl::VARYING_COMPONENTS),
    constant!(MAX_GEOMETRY_OUTPUT_VERTICES, DESKTOP, glsl::GEOMETRY_OUTPUT_VERTICES),
    constant!(MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS, DESKTOP, glsl::GEOMETRY_TOTAL_OUTPUT_COMPONENTS),
    constant!(MIN_PROGRAM_TEXEL_OFFSET, ALL, glsl::MIN_TEXEL_OFFSET),
    constant!(MAX_PROGRAM_TEXEL_OFFSET, ALL, glsl::MAX_TEXEL_OFFSET),
    constant!(MIN_PROGRAM_TEXTURE_GATHER_OFFSET, DESKTOP, glsl::MIN_TEXEL_OFFSET),
    constant!(MAX_PROGRAM_TEXTURE_GATHER_OFFSET, DESKTOP, glsl::MAX_TEXEL_OFFSET),
    constant!(MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB, DESKTOP, 4),
];
