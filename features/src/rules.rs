//! The differences between contexts that are no enum or call of their own, so that the registry cannot tell them.

use crate::{Feature, gl};

impl Feature {
    // What the core profile removed.

    /// Stages without a shader, attribute 0 as the position, and the built-in variables that show such state.
    pub const FIXED_FUNCTION: Self = Self::COMPATIBILITY;
    /// Sized alpha, luminance and intensity formats, which can be drawn to, and 1 to 4 as internal formats.
    pub const LEGACY_FORMATS: Self = Self::COMPATIBILITY;
    /// `GL_ALPHA`, `GL_LUMINANCE` and `GL_LUMINANCE_ALPHA` as internal formats.
    pub const UNSIZED_LEGACY_FORMATS: Self = Self::NOT_CORE;
    pub const COLOR_INDICES: Self = Self::COMPATIBILITY;
    pub const ACCUMULATION: Self = Self::COMPATIBILITY;
    pub const DISPLAY_LISTS: Self = Self::COMPATIBILITY;
    pub const IMAGE_BORDERS: Self = Self::COMPATIBILITY;
    pub const QUADS_AND_POLYGONS: Self = Self::COMPATIBILITY;
    pub const POLYGON_MODE_BY_FACE: Self = Self::COMPATIBILITY;
    /// Binding a name that `glGen*` did not give makes a buffer, texture, renderbuffer or framebuffer.
    pub const UNGENERATED_NAMES: Self = Self::NOT_CORE;
    pub const UNGENERATED_QUERY_NAMES: Self = Self::COMPATIBILITY;
    pub const DEFAULT_VERTEX_ARRAY: Self = Self::NOT_CORE;
    pub const CLIENT_ARRAYS_IN_OBJECTS: Self = Self::COMPATIBILITY;
    pub const EXTENSION_STRING: Self = Self::NOT_CORE;
    /// A forward-compatible context refuses wide lines.
    pub const WIDE_LINES_DEPRECATED: Self = Self::CORE;

    // What OpenGL ES lacks.

    pub const DESKTOP_GLSL: Self = Self::DESKTOP;
    /// A stage can be made of several shader objects, and a program of one stage.
    pub const FREE_PROGRAM_SHAPES: Self = Self::DESKTOP;
    pub const GEOMETRY_SHADERS: Self = Self::of_enum(gl::GEOMETRY_SHADER);
    pub const PROXY_TEXTURES: Self = Self::of_enum(gl::PROXY_TEXTURE_2D);
    pub const MULTISAMPLE_TEXTURES: Self = Self::of_enum(gl::TEXTURE_2D_MULTISAMPLE);
    pub const MULTISAMPLE_INTEGERS: Self = Self::of_enum(gl::MAX_INTEGER_SAMPLES);
    /// Blending and write masks for each draw buffer.
    pub const INDEXED_BLENDING: Self = Self::of_call("glEnablei");
    /// Formats that leave the size to the driver, other than the few of OpenGL ES 2.0.
    pub const ALL_UNSIZED_FORMATS: Self = Self::DESKTOP;
    pub const UNSIZED_RENDERBUFFERS: Self = Self::DESKTOP;
    /// Signed normalised formats, and three-channel ones of integers, sRGB and 32-bit floats, can be drawn to.
    pub const ALL_COLORS_RENDERABLE: Self = Self::DESKTOP;
    /// Pixels of any format and type convert on their way into or out of an image. Otherwise a table pairs them.
    pub const PIXEL_CONVERSIONS: Self = Self::DESKTOP;
    /// A blit can convert or move while it resolves, write samples, and stay within one image.
    pub const FREE_BLITS: Self = Self::DESKTOP;
    /// Mipmaps can be made of depth and compressed formats, and of those that cannot be drawn to.
    pub const MIPMAPS_OF_ANY_FORMAT: Self = Self::DESKTOP;
    /// Depth textures filter without comparing.
    pub const FILTERED_DEPTH: Self = Self::DESKTOP;
    pub const SEPARATE_DEPTH_AND_STENCIL: Self = Self::DESKTOP;
    /// The window's front, back, left and right buffers have names. Otherwise `GL_BACK` is whichever it has.
    pub const NAMED_WINDOW_BUFFERS: Self = Self::DESKTOP;
    /// `glDrawBuffers` takes attachments in any order.
    pub const PERMUTED_DRAW_BUFFERS: Self = Self::DESKTOP;
    /// Transform feedback takes indexed draws, and stops quietly at the end of a buffer.
    pub const FREE_CAPTURE: Self = Self::GEOMETRY_SHADERS;

    // What came later, or only to OpenGL ES.

    pub const BACK_IN_DRAW_BUFFERS: Self = Self::ES.or(Self::since_desktop((4, 0)));
    /// Wide points and lines are cut off at the edge of the viewport, rather than clipped by their centres.
    pub const CUT_WIDE_SHAPES: Self = Self::ES;
    /// Depth textures of an unsized format read as luminance.
    pub const UNSIZED_DEPTH_AS_LUMINANCE: Self = Self::OES_depth_texture;
    /// A mutable texture can be drawn to above its base level only if all its levels are there.
    pub const ATTACHED_MIPMAPS_COMPLETE: Self = Self::ES;
    /// `GL_COMPRESSED_TEXTURE_FORMATS` lists the special formats too.
    pub const ALL_COMPRESSED_FORMATS_LISTED: Self = Self::ES;
}
