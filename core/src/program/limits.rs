//! The rows of `glGet` and `glEnable` that concern programs.

use tepui_arb::Kind;

use super::Programs;
use crate::get::{Row, Value};
use crate::{Feature, gl, limits};

macro_rules! constant {
    ($name:ident, $value:expr) => {
        Row::new(gl::$name, |_| $value.into())
    };
}

pub const STATE_ROWS: &[Row<Programs>] = &[
    Row::new(gl::CURRENT_PROGRAM, |c| c.current_name().into()),
    Row::new(gl::PROGRAM_ERROR_POSITION_ARB, |c| c.arb.error_position.into()),
    Row::capability(
        gl::VERTEX_PROGRAM_ARB,
        |c| c.arb.vertex.enabled,
        |c, enabled| c.enable_arb_program(Kind::Vertex, enabled),
    ),
    Row::capability(
        gl::FRAGMENT_PROGRAM_ARB,
        |c| c.arb.fragment.enabled,
        |c, enabled| c.enable_arb_program(Kind::Fragment, enabled),
    ),
    constant!(SHADER_COMPILER, true),
    constant!(NUM_SHADER_BINARY_FORMATS, 0),
    constant!(SHADER_BINARY_FORMATS, Value::list::<u32>([])),
    constant!(NUM_PROGRAM_BINARY_FORMATS, 0).only_with(Feature::EVERYWHERE),
    constant!(PROGRAM_BINARY_FORMATS, Value::list::<u32>([])).only_with(Feature::EVERYWHERE),
    constant!(MAX_VERTEX_UNIFORM_COMPONENTS, limits::MAX_UNIFORM_COMPONENTS),
    constant!(MAX_GEOMETRY_UNIFORM_COMPONENTS, limits::MAX_UNIFORM_COMPONENTS),
    constant!(MAX_FRAGMENT_UNIFORM_COMPONENTS, limits::MAX_UNIFORM_COMPONENTS),
    constant!(MAX_VERTEX_UNIFORM_VECTORS, (limits::MAX_UNIFORM_COMPONENTS / 4)),
    constant!(MAX_FRAGMENT_UNIFORM_VECTORS, (limits::MAX_UNIFORM_COMPONENTS / 4)),
    constant!(MAX_UNIFORM_LOCATIONS, limits::MAX_UNIFORM_LOCATIONS),
    constant!(MAX_VERTEX_UNIFORM_BLOCKS, limits::MAX_UNIFORM_BLOCKS),
    constant!(MAX_GEOMETRY_UNIFORM_BLOCKS, limits::MAX_UNIFORM_BLOCKS),
    constant!(MAX_FRAGMENT_UNIFORM_BLOCKS, limits::MAX_UNIFORM_BLOCKS),
    constant!(MAX_COMBINED_UNIFORM_BLOCKS, limits::MAX_UNIFORM_BUFFER_BINDINGS),
    constant!(MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS, limits::MAX_COMBINED_UNIFORM_COMPONENTS),
    constant!(MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS, limits::MAX_COMBINED_UNIFORM_COMPONENTS),
    constant!(MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS, limits::MAX_COMBINED_UNIFORM_COMPONENTS),
    constant!(MAX_VARYING_COMPONENTS, limits::MAX_VARYING_COMPONENTS),
    constant!(MAX_VARYING_VECTORS, (limits::MAX_VARYING_COMPONENTS / 4)),
    constant!(MAX_VERTEX_OUTPUT_COMPONENTS, limits::MAX_VARYING_COMPONENTS),
    constant!(MAX_GEOMETRY_INPUT_COMPONENTS, limits::MAX_VARYING_COMPONENTS),
    constant!(MAX_GEOMETRY_OUTPUT_COMPONENTS, limits::MAX_VARYING_COMPONENTS),
    constant!(MAX_FRAGMENT_INPUT_COMPONENTS, limits::MAX_VARYING_COMPONENTS),
    constant!(MAX_GEOMETRY_OUTPUT_VERTICES, limits::MAX_GEOMETRY_OUTPUT_VERTICES),
    constant!(MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS, limits::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS),
    constant!(MIN_PROGRAM_TEXEL_OFFSET, limits::MIN_PROGRAM_TEXEL_OFFSET),
    constant!(MAX_PROGRAM_TEXEL_OFFSET, limits::MAX_PROGRAM_TEXEL_OFFSET),
    constant!(MIN_PROGRAM_TEXTURE_GATHER_OFFSET, limits::MIN_PROGRAM_TEXEL_OFFSET),
    constant!(MAX_PROGRAM_TEXTURE_GATHER_OFFSET, limits::MAX_PROGRAM_TEXEL_OFFSET),
    constant!(MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB, 4),
];
