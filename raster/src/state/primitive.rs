//! How vertices become points, lines and polygons on the screen.

use super::MAX_CLIP_PLANES;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
    pub near: f32,
    pub far: f32,
}

impl Viewport {
    pub fn covering(width: u32, height: u32) -> Self {
        Self { x: 0.0, y: 0.0, width: width as f32, height: height as f32, near: 0.0, far: 1.0 }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClipState {
    /// A bit for each user plane or clip distance that is on.
    pub enabled: u8,
    /// Used when the shader writes no clip distance: against its clip vertex if it writes one (so in eye space),
    /// else against its position (so in clip space).
    pub planes: [[f32; 4]; MAX_CLIP_PLANES],
    pub depth_clamp: bool,
    /// As in OpenGL ES, wide points and lines are cut off at the viewport's edge. Otherwise their centres are clipped
    /// there, and what is left may reach over it.
    pub cuts_wide_shapes: bool,
    /// `glClipControl`. An upper-left origin flips y and the winding with it, so that faces stay as they were.
    pub upper_left_origin: bool,
    pub zero_to_one_depth: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shading {
    /// `glShadeModel(GL_FLAT)`.
    pub flat: bool,
    /// Quads follow this too.
    pub first_vertex_provokes: bool,
    /// Back faces take the back colours.
    pub two_sided: bool,
    pub clamp_vertex_colors: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointState {
    pub size: f32,
    /// The size comes from the shader, if it writes one.
    pub size_from_shader: bool,
    /// Holds the size from either source.
    pub size_range: [f32; 2],
    /// With multisampling, a smaller point is drawn at this size and fainter.
    pub fade_threshold: f32,
    pub smooth: bool,
    /// Exact squares, as always in core and ES. Otherwise size and centre snap to pixels.
    pub sprite: bool,
    /// A bit for each texture coordinate that a sprite replaces.
    pub replace_coordinates: u8,
    pub lower_left_origin: bool,
}

impl Default for PointState {
    fn default() -> Self {
        Self {
            size: 1.0,
            size_from_shader: false,
            size_range: [0.0, super::MAX_WIDTH],
            fade_threshold: 1.0,
            smooth: false,
            sprite: false,
            replace_coordinates: 0,
            lower_left_origin: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStipple {
    pub pattern: u16,
    pub factor: u16,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineState {
    pub width: f32,
    pub smooth: bool,
    pub stipple: Option<LineStipple>,
}

impl Default for LineState {
    fn default() -> Self {
        Self { width: 1.0, smooth: false, stipple: None }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PolygonMode {
    #[default]
    Fill,
    Line,
    Point,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthOffset {
    pub factor: f32,
    pub units: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Face {
    pub culled: bool,
    pub mode: PolygonMode,
    /// Zero unless offset is on for `mode`.
    pub offset: DepthOffset,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PolygonState {
    pub clockwise_is_front: bool,
    /// Front and back.
    pub faces: [Face; 2],
    pub smooth: bool,
    /// Rows from the bottom; bit x of a row is the pixel at x modulo 32.
    pub stipple: Option<Arc<[u32; 32]>>,
}
