//! The implementation's limits, named as `glGet` names them.

pub const MAX_TEXTURE_SIZE: usize = 16384;
pub const MAX_3D_TEXTURE_SIZE: usize = 2048;
pub const MAX_CUBE_MAP_TEXTURE_SIZE: usize = 16384;
pub const MAX_RECTANGLE_TEXTURE_SIZE: usize = 16384;
pub const MAX_ARRAY_TEXTURE_LAYERS: usize = 2048;
pub const MAX_TEXTURE_BUFFER_SIZE: usize = 1 << 27;
pub const MAX_TEXTURE_LOD_BIAS: f32 = 16.0;
pub const MAX_TEXTURE_MAX_ANISOTROPY: f32 = 16.0;
pub const TEXTURE_BUFFER_OFFSET_ALIGNMENT: usize = 16;
/// Fixed-function texture environments.
pub const MAX_TEXTURE_UNITS: usize = 8;
pub const MAX_TEXTURE_COORDS: usize = 8;
/// For each shader stage.
pub const MAX_TEXTURE_IMAGE_UNITS: usize = 32;
pub const MAX_COMBINED_TEXTURE_IMAGE_UNITS: usize = 96;

pub const MAX_RENDERBUFFER_SIZE: usize = 16384;
pub const MAX_VIEWPORT_DIMS: usize = 16384;
pub const MAX_DRAW_BUFFERS: usize = 8;
pub const MAX_COLOR_ATTACHMENTS: usize = 8;
pub const MAX_DUAL_SOURCE_DRAW_BUFFERS: usize = 1;
pub const MAX_SAMPLES: usize = 4;
pub const MAX_PIXEL_MAP_TABLE: usize = 256;
pub const SUBPIXEL_BITS: usize = 8;
pub const MAX_POINT_SIZE: f32 = 255.0;
pub const MAX_LINE_WIDTH: f32 = 255.0;

pub const MAX_VERTEX_ATTRIBS: usize = 16;
pub const MAX_VERTEX_ATTRIB_BINDINGS: usize = 16;
pub const MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: usize = 2047;
pub const MAX_VERTEX_ATTRIB_STRIDE: usize = 2048;
pub const MAX_CLIP_DISTANCES: usize = 8;

pub const MAX_UNIFORM_BUFFER_BINDINGS: usize = 36;
pub const MAX_UNIFORM_BLOCK_SIZE: usize = 65536;
pub const UNIFORM_BUFFER_OFFSET_ALIGNMENT: usize = 16;
pub const MIN_MAP_BUFFER_ALIGNMENT: usize = 64;
pub const MAX_TRANSFORM_FEEDBACK_BUFFERS: usize = 4;
pub const MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS: usize = 4;
pub const MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS: usize = 64;
pub const MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS: usize = 64;

/// For each stage, as are the next two.
pub const MAX_UNIFORM_COMPONENTS: usize = 16384;
pub const MAX_UNIFORM_BLOCKS: usize = 12;
pub const MAX_COMBINED_UNIFORM_COMPONENTS: usize =
    MAX_UNIFORM_COMPONENTS + MAX_UNIFORM_BLOCKS * MAX_UNIFORM_BLOCK_SIZE / 4;
pub const MAX_UNIFORM_LOCATIONS: usize = 3 * MAX_UNIFORM_COMPONENTS;
pub const MAX_VARYING_COMPONENTS: usize = 128;
pub const MAX_GEOMETRY_OUTPUT_VERTICES: usize = 256;
/// Only reported. Programs divide it to choose a number of vertices, so a truer value would lead them past that limit.
pub const MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS: usize = 1024;
pub const MIN_PROGRAM_TEXEL_OFFSET: i32 = -8;
pub const MAX_PROGRAM_TEXEL_OFFSET: i32 = 7;

pub const MAX_LIGHTS: usize = 8;
pub const MAX_MODELVIEW_STACK_DEPTH: usize = 64;
pub const MAX_PROJECTION_STACK_DEPTH: usize = 32;
pub const MAX_TEXTURE_STACK_DEPTH: usize = 10;
pub const MAX_PROGRAM_MATRICES: usize = 8;
pub const MAX_PROGRAM_MATRIX_STACK_DEPTH: usize = 4;
pub const MAX_ATTRIB_STACK_DEPTH: usize = 16;
pub const MAX_CLIENT_ATTRIB_STACK_DEPTH: usize = 16;
pub const MAX_NAME_STACK_DEPTH: usize = 64;
pub const MAX_LIST_NESTING: usize = 64;
pub const MAX_EVAL_ORDER: usize = 30;

// These have no name in GL.
/// The vectors of one `glBegin`, or of one draw in a display list.
pub const GATHERED_VECTORS: usize = 1 << 28;
/// The grid points of one `glEvalMesh1` or `glEvalMesh2`.
pub const MESH_POINTS: u64 = 1 << 24;
/// The vertices of one draw, times its instances.
pub const DRAWN_VERTICES: u64 = 1 << 34;
/// The debug callback gets no more than this from one call, as a display list can make.
pub const MESSAGES_OF_ONE_CALL: usize = 1024;
pub const GENERATED_LISTS: u32 = 1 << 22;
/// The lists that one call runs, and the calls among them that are ignored for their depth.
pub const LISTS_RUN: u32 = 1 << 24;
pub const LISTS_TOO_DEEP: u32 = 1 << 10;

pub const MAX_DEBUG_MESSAGE_LENGTH: usize = 4096;
pub const MAX_DEBUG_LOGGED_MESSAGES: usize = 16;
pub const MAX_DEBUG_GROUP_STACK_DEPTH: usize = 64;
pub const MAX_LABEL_LENGTH: usize = 256;
