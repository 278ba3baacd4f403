//! How points, lines and polygons are rasterized.

use std::array::from_fn;
use std::sync::Arc;

use tepui_raster::{DepthOffset, Face, LineState, LineStipple, PointState, PolygonMode, PolygonState};

use crate::attribute_stack::{AttributeGroup, group};
use crate::dirty::notes_changes;
use crate::error::Result;
use crate::get::state_rows;
use crate::limits::{MAX_LINE_WIDTH, MAX_POINT_SIZE, MAX_TEXTURE_COORDS};
use crate::parameters::{Parameter, unknown_name};
use crate::scalar::Scalar;
use crate::{Dirty, Feature, Features, gl, invalid_enum, invalid_value};

/// The faces that a `face` argument names: front, back.
pub const FACES: &[(u32, [bool; 2])] =
    &[(gl::FRONT_AND_BACK, [true, true]), (gl::FRONT, [true, false]), (gl::BACK, [false, true])];
const MODES: &[(u32, PolygonMode)] =
    &[(gl::FILL, PolygonMode::Fill), (gl::LINE, PolygonMode::Line), (gl::POINT, PolygonMode::Point)];
const WIDTH_GRANULARITY: f32 = 0.125;

/// What `GL_POINT_BIT` saves.
#[derive(Clone)]
struct Point {
    size: f32,
    min_size: f32,
    max_size: f32,
    fade_threshold: f32,
    attenuation: [f32; 3],
    smooth: bool,
    sprite: bool,
    coord_replace: [bool; MAX_TEXTURE_COORDS],
    sprite_origin: u32,
}

impl Default for Point {
    fn default() -> Self {
        Self {
            size: 1.0,
            min_size: 0.0,
            max_size: MAX_POINT_SIZE,
            fade_threshold: 1.0,
            attenuation: [1.0, 0.0, 0.0],
            smooth: false,
            sprite: false,
            coord_replace: Default::default(),
            sprite_origin: gl::UPPER_LEFT,
        }
    }
}

/// What `GL_LINE_BIT` saves.
#[derive(Clone)]
struct Line {
    width: f32,
    smooth: bool,
    stippled: bool,
    stipple_pattern: u16,
    stipple_factor: u16,
}

impl Default for Line {
    fn default() -> Self {
        Self { width: 1.0, smooth: false, stippled: false, stipple_pattern: u16::MAX, stipple_factor: 1 }
    }
}

/// What `GL_POLYGON_BIT` saves.
#[derive(Clone)]
struct Polygon {
    cull: bool,
    culled_faces: [bool; 2],
    front_face: u32,
    modes: [PolygonMode; 2],
    smooth: bool,
    stippled: bool,

    /// By [`PolygonMode`].
    offset_enabled: [bool; 3],
    offset_factor: f32,
    offset_units: f32,
}

impl Default for Polygon {
    fn default() -> Self {
        Self {
            cull: false,
            culled_faces: [false, true],
            front_face: gl::CCW,
            modes: [PolygonMode::Fill; 2],
            smooth: false,
            stippled: false,

            offset_enabled: [false; 3],
            offset_factor: 0.0,
            offset_units: 0.0,
        }
    }
}

/// Switches that only `GL_ENABLE_BIT` saves, if anything does.
#[derive(Default)]
struct Switches {
    program_point_size: bool,
    program_two_side: bool,
    rasterizer_discard: bool,
}

pub struct Rasterization {
    features: Features,
    forward_compatible: bool,
    point: Point,
    line: Line,
    polygon: Polygon,
    /// Rows from the bottom; bit x of a row is the pixel at x.
    stipple: Arc<[u32; 32]>,
    switches: Switches,
    changes: Dirty,
}

notes_changes!(Rasterization);

pub const ATTRIBUTE_GROUPS: &[AttributeGroup<Rasterization>] = &[
    group!(POINT_BIT => point, PIPELINE | FIXED_FUNCTION | BUILT_INS),
    group!(LINE_BIT => line, PIPELINE),
    group!(POLYGON_BIT => polygon, PIPELINE),
    group!(POLYGON_STIPPLE_BIT => stipple, PIPELINE),
];

impl Rasterization {
    pub fn new(features: Features, forward_compatible: bool) -> Self {
        let (point, line, polygon, switches, changes) = Default::default();
        let stipple = Arc::new([u32::MAX; 32]);
        Self { features, forward_compatible, point, line, polygon, stipple, switches, changes }
    }

    /// `is_shaded` says that a shader of the program gives the vertices.
    pub fn point_state(&self, is_shaded: bool) -> PointState {
        let point = &self.point;
        let size_from_shader = match is_shaded {
            true => self.switches.program_point_size || !self.features.has_enum::<{ gl::PROGRAM_POINT_SIZE }>(),
            false => self.attenuates_points(),
        };
        let sprite = point.sprite || !self.features.has_enum::<{ gl::POINT_SPRITE }>();
        let replaced = point.coord_replace.iter().rev().fold(0, |mask, &replace| mask << 1 | u8::from(replace));
        PointState {
            size: point.size,
            size_from_shader,
            size_range: [point.min_size, point.max_size].map(|size| size.min(MAX_POINT_SIZE)),
            fade_threshold: point.fade_threshold,
            smooth: point.smooth && !sprite,
            sprite,
            replace_coordinates: if sprite { replaced } else { 0 },
            lower_left_origin: point.sprite_origin == gl::LOWER_LEFT,
        }
    }

    pub fn line_state(&self) -> LineState {
        let line = &self.line;
        let stipple = LineStipple { pattern: line.stipple_pattern, factor: line.stipple_factor };
        LineState {
            width: line.width.min(MAX_LINE_WIDTH),
            smooth: line.smooth,
            stipple: line.stippled.then_some(stipple),
        }
    }

    pub fn polygon_state(&self) -> PolygonState {
        let polygon = &self.polygon;
        let offset = DepthOffset { factor: polygon.offset_factor, units: polygon.offset_units };
        PolygonState {
            clockwise_is_front: polygon.front_face == gl::CW,
            faces: from_fn(|side| Face {
                culled: polygon.cull && polygon.culled_faces[side],
                mode: polygon.modes[side],
                offset: if polygon.offset_enabled[polygon.modes[side] as usize] {
                    offset
                } else {
                    DepthOffset::default()
                },
            }),
            smooth: polygon.smooth,
            stipple: polygon.stippled.then(|| Arc::clone(&self.stipple)),
        }
    }

    pub fn attenuates_points(&self) -> bool {
        self.point.attenuation != [1.0, 0.0, 0.0]
    }

    pub fn point_attenuation(&self) -> [f32; 3] {
        self.point.attenuation
    }

    /// As `gl_Point` begins.
    pub fn point_sizes(&self) -> [f32; 4] {
        [self.point.size, self.point.min_size, self.point.max_size, self.point.fade_threshold]
    }

    pub fn replaces_coordinates(&self, unit: usize) -> bool {
        self.point.coord_replace[unit]
    }

    pub fn stipple_rows(&self) -> [u32; 32] {
        *self.stipple
    }

    pub fn has_two_sided_programs(&self) -> bool {
        self.switches.program_two_side
    }

    #[inline]
    pub fn discards_primitives(&self) -> bool {
        self.switches.rasterizer_discard
    }
}

fn positive(argument: &str, value: f32) -> Result<f32> {
    if value > 0.0 { Ok(value) } else { Err(invalid_value!("{argument} is {value}, but must be positive")) }
}

impl Rasterization {
    /// `glPointSize`
    pub fn point_size(&mut self, size: f32) -> Result<()> {
        self.changes.assign(&mut self.point.size, positive("size", size)?, Dirty::PIPELINE | Dirty::BUILT_INS);
        Ok(())
    }

    /// `glPointParameter{f,i}`
    pub fn set_point_parameter_scalar<T: Scalar>(&mut self, name: u32, value: T) -> Result<()> {
        self.set_point_parameter(&Parameter::scalar(name, value)?)
    }

    pub fn set_point_parameter(&mut self, parameter: &Parameter) -> Result<()> {
        let (point, legacy, [a, b, c, _]) =
            (&mut self.point, self.features.has(Feature::FIXED_FUNCTION), parameter.floats);
        match parameter.name {
            gl::POINT_SIZE_MIN if legacy => point.min_size = parameter.non_negative()?,
            gl::POINT_SIZE_MAX if legacy => point.max_size = parameter.non_negative()?,
            gl::POINT_DISTANCE_ATTENUATION if legacy => point.attenuation = [a, b, c],
            gl::POINT_FADE_THRESHOLD_SIZE => point.fade_threshold = parameter.non_negative()?,
            gl::POINT_SPRITE_COORD_ORIGIN => {
                gl::one_of("param", parameter.enumeration, &[gl::LOWER_LEFT, gl::UPPER_LEFT])?;
                point.sprite_origin = parameter.enumeration;
            }
            name => return Err(unknown_name(name, "points")),
        }
        self.changes.set(Dirty::PIPELINE | Dirty::BUILT_INS | Dirty::FIXED_FUNCTION);
        Ok(())
    }

    pub fn replace_coordinates(&mut self, unit: usize, replaces: bool) {
        self.changes.assign(&mut self.point.coord_replace[unit], replaces, Dirty::PIPELINE);
    }

    /// `glLineWidth`
    pub fn line_width(&mut self, width: f32) -> Result<()> {
        if width > 1.0 && self.features.has(Feature::WIDE_LINES_DEPRECATED) && self.forward_compatible {
            return Err(invalid_value!("width is {width}, but a forward-compatible context has no wide lines"));
        }
        self.changes.assign(&mut self.line.width, positive("width", width)?, Dirty::PIPELINE);
        Ok(())
    }

    /// `glLineStipple`
    pub fn line_stipple(&mut self, factor: i32, pattern: u16) {
        self.changes.assign(&mut self.line.stipple_factor, factor.clamp(1, 256) as u16, Dirty::PIPELINE);
        self.changes.assign(&mut self.line.stipple_pattern, pattern, Dirty::PIPELINE);
    }

    /// `glCullFace`
    pub fn cull_face(&mut self, mode: u32) -> Result<()> {
        self.changes.assign(&mut self.polygon.culled_faces, gl::parse("mode", mode, FACES)?, Dirty::PIPELINE);
        Ok(())
    }

    /// `glFrontFace`
    pub fn front_face(&mut self, mode: u32) -> Result<()> {
        gl::one_of("mode", mode, &[gl::CW, gl::CCW])?;
        self.changes.assign(&mut self.polygon.front_face, mode, Dirty::PIPELINE);
        Ok(())
    }

    /// `glPolygonMode`
    pub fn polygon_mode(&mut self, face: u32, mode: u32) -> Result<()> {
        if face != gl::FRONT_AND_BACK && !self.features.has(Feature::POLYGON_MODE_BY_FACE) {
            return Err(invalid_enum!("face is {}, but must be GL_FRONT_AND_BACK in this profile", gl::name(face)));
        }
        let (faces, mode) = (gl::parse("face", face, FACES)?, gl::parse("mode", mode, MODES)?);
        for side in (0..2).filter(|&side| faces[side]) {
            self.changes.assign(&mut self.polygon.modes[side], mode, Dirty::PIPELINE);
        }
        Ok(())
    }

    /// `glPolygonOffset`
    pub fn polygon_offset(&mut self, factor: f32, units: f32) {
        self.changes.assign(&mut self.polygon.offset_factor, factor, Dirty::PIPELINE);
        self.changes.assign(&mut self.polygon.offset_units, units, Dirty::PIPELINE);
    }

    pub fn set_polygon_stipple(&mut self, rows: [u32; 32]) {
        self.changes.assign(&mut self.stipple, Arc::new(rows), Dirty::PIPELINE);
    }
}

state_rows! { |c: Rasterization|
    values {
        POINT_SIZE => c.point.size;
        POINT_SIZE_MIN => c.point.min_size;
        POINT_SIZE_MAX => c.point.max_size;
        POINT_DISTANCE_ATTENUATION => c.point.attenuation;
        POINT_FADE_THRESHOLD_SIZE => c.point.fade_threshold;
        POINT_SPRITE_COORD_ORIGIN => c.point.sprite_origin;
        POINT_SIZE_RANGE => [1.0, MAX_POINT_SIZE];
        ALIASED_POINT_SIZE_RANGE if EVERYWHERE => [1.0, MAX_POINT_SIZE];
        POINT_SIZE_GRANULARITY => WIDTH_GRANULARITY;
        LINE_WIDTH => c.line.width;
        LINE_WIDTH_RANGE => [1.0, MAX_LINE_WIDTH];
        ALIASED_LINE_WIDTH_RANGE => [1.0, MAX_LINE_WIDTH];
        LINE_WIDTH_GRANULARITY => WIDTH_GRANULARITY;
        LINE_STIPPLE_PATTERN => i32::from(c.line.stipple_pattern);
        LINE_STIPPLE_REPEAT => i32::from(c.line.stipple_factor);
        CULL_FACE_MODE => gl::unparse(c.polygon.culled_faces, FACES);
        FRONT_FACE => c.polygon.front_face;
        POLYGON_MODE => c.polygon.modes.map(|mode| gl::unparse(mode, MODES));
        POLYGON_OFFSET_FACTOR => c.polygon.offset_factor;
        POLYGON_OFFSET_UNITS => c.polygon.offset_units;
    }
    capabilities {
        POINT_SMOOTH => c.point.smooth, PIPELINE;
        POINT_SPRITE => c.point.sprite, PIPELINE;
        LINE_SMOOTH => c.line.smooth, PIPELINE;
        LINE_STIPPLE => c.line.stippled, PIPELINE;
        CULL_FACE => c.polygon.cull, PIPELINE;
        POLYGON_SMOOTH => c.polygon.smooth, PIPELINE;
        POLYGON_STIPPLE => c.polygon.stippled, PIPELINE;
        POLYGON_OFFSET_FILL => c.polygon.offset_enabled[PolygonMode::Fill as usize], PIPELINE;
        POLYGON_OFFSET_LINE => c.polygon.offset_enabled[PolygonMode::Line as usize], PIPELINE;
        POLYGON_OFFSET_POINT => c.polygon.offset_enabled[PolygonMode::Point as usize], PIPELINE;
        PROGRAM_POINT_SIZE => c.switches.program_point_size, PIPELINE;
        VERTEX_PROGRAM_TWO_SIDE => c.switches.program_two_side, PIPELINE;
    }
    flags {
        RASTERIZER_DISCARD => c.switches.rasterizer_discard;
    }
}
