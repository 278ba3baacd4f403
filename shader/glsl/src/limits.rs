//! What a shader may use, and how far the compiler goes. `docs/limits.md` lists the second kind.

use tepui_features::limits as gl;

// GL's own limits, in the width that types and locations are counted in.
pub(crate) const VERTEX_ATTRIBUTES: u32 = gl::MAX_VERTEX_ATTRIBS as u32;
pub(crate) const UNIFORM_COMPONENTS: u32 = gl::MAX_UNIFORM_COMPONENTS as u32;
pub(crate) const UNIFORM_LOCATIONS: u32 = gl::MAX_UNIFORM_LOCATIONS as u32;
pub(crate) const VARYING_COMPONENTS: u32 = gl::MAX_VARYING_COMPONENTS as u32;
pub(crate) const STAGE_TEXTURE_UNITS: u32 = gl::MAX_TEXTURE_IMAGE_UNITS as u32;
pub(crate) const COMBINED_TEXTURE_UNITS: u32 = gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS as u32;
pub(crate) const FIXED_TEXTURE_UNITS: u32 = gl::MAX_TEXTURE_UNITS as u32;
pub(crate) const TEXTURE_COORDINATES: u32 = gl::MAX_TEXTURE_COORDS as u32;
pub(crate) const LIGHTS: u32 = gl::MAX_LIGHTS as u32;
pub(crate) const CLIP_DISTANCES: u32 = gl::MAX_CLIP_DISTANCES as u32;
pub(crate) const DRAW_BUFFERS: u32 = gl::MAX_DRAW_BUFFERS as u32;
pub(crate) const DUAL_SOURCE_DRAW_BUFFERS: u32 = gl::MAX_DUAL_SOURCE_DRAW_BUFFERS as u32;
pub(crate) const STAGE_UNIFORM_BLOCKS: u32 = gl::MAX_UNIFORM_BLOCKS as u32;
pub(crate) const UNIFORM_BUFFER_BINDINGS: u32 = gl::MAX_UNIFORM_BUFFER_BINDINGS as u32;
pub(crate) const UNIFORM_BLOCK_BYTES: u32 = gl::MAX_UNIFORM_BLOCK_SIZE as u32;
pub(crate) const GEOMETRY_OUTPUT_VERTICES: u32 = gl::MAX_GEOMETRY_OUTPUT_VERTICES as u32;
pub(crate) const GEOMETRY_TOTAL_OUTPUT_COMPONENTS: u32 = gl::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS as u32;
pub(crate) const FEEDBACK_BUFFERS: u32 = gl::MAX_TRANSFORM_FEEDBACK_BUFFERS as u32;
pub(crate) const FEEDBACK_INTERLEAVED_COMPONENTS: u32 = gl::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS as u32;
pub(crate) const FEEDBACK_SEPARATE_COMPONENTS: u32 = gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS as u32;
pub(crate) const MIN_TEXEL_OFFSET: i32 = gl::MIN_PROGRAM_TEXEL_OFFSET;
pub(crate) const MAX_TEXEL_OFFSET: i32 = gl::MAX_PROGRAM_TEXEL_OFFSET;

pub(crate) const SOURCE_BYTES: usize = 16 << 20;
/// Tokens that macro expansion may produce, in all.
pub(crate) const EXPANDED_TOKENS: usize = 4 << 20;
/// Statements, parentheses, initialiser lists and macro arguments within each other.
pub(crate) const NESTING: u32 = 1024;
/// The height of one expression's tree; `a + b + c` has three levels.
pub(crate) const EXPRESSION_DEPTH: u16 = 4096;
pub(crate) const STRUCT_NESTING: u32 = 64;
/// The members of one structure or block, the blocks of one shader, and the overloads of one name.
pub(crate) const SIBLINGS: usize = 4096;
/// The components of one type.
pub(crate) const TYPE_COMPONENTS: u32 = 1 << 18;
/// The components of the arrays that one stage indexes with variables. Each takes a kibibyte in every thread.
pub(crate) const INDEXED_COMPONENTS: u32 = 1 << 17;
/// Statements and expressions within each other, once calls are inlined.
pub(crate) const INLINED_DEPTH: u32 = 8192;
/// Components computed by one stage, once calls are inlined and loops unrolled; also those of one shader's constants.
pub(crate) const INLINED_SIZE: u32 = 4 << 20;
/// Loops within each other, once calls are inlined.
pub(crate) const REGION_DEPTH: u32 = 64;
/// IR instructions of one stage.
pub(crate) const INSTRUCTIONS: usize = tepui_ir::Builder::MOST_INSTRUCTIONS;
/// A loop unrolls if it runs at most this often...
pub(crate) const UNROLLED_ITERATIONS: u32 = 32;
/// ...or this often if it may break, since only a real loop regroups the lanes that are left...
pub(crate) const UNROLLED_BREAKING_ITERATIONS: u32 = 8;
/// ...and the copies, with those of the loops around it, hold at most this many expressions.
pub(crate) const UNROLLED_SIZE: u32 = 4096;
/// The compiler's own stack. Only the pages that it touches are ever backed by memory.
pub(crate) const STACK_BYTES: usize = 64 << 20;
