//! From object coordinates to the window: matrices, clip planes, the viewport.

pub mod matrix;
pub mod stacks;

use tepui_fixed::NormalScaling;
use tepui_raster::ClipState;

use crate::attribute_stack::{AttributeGroup, group};
use crate::dirty::notes_changes;
use crate::error::{Result, non_negative};
use crate::get::{Value, state_rows};
use crate::limits::{MAX_CLIP_DISTANCES, MAX_VIEWPORT_DIMS};
use crate::scalar::{Scalar, unit_range};
use crate::{Dirty, gl, invalid_enum};
use matrix::Vector;
use stacks::Matrices;

#[derive(Default)]
pub struct Transform {
    settings: Settings,
    viewport: Viewport,
    matrices: Matrices,
    changes: Dirty,
}

notes_changes!(Transform);

pub const ATTRIBUTE_GROUPS: &[AttributeGroup<Transform>] = &[
    group!(TRANSFORM_BIT => settings, PIPELINE | FIXED_FUNCTION | BUILT_INS),
    group!(VIEWPORT_BIT => viewport, PIPELINE | BUILT_INS),
];

/// What `GL_TRANSFORM_BIT` saves.
#[derive(Clone)]
struct Settings {
    matrix_mode: u32,
    /// In eye space.
    clip_planes: [Vector; MAX_CLIP_DISTANCES],
    clip_enabled: [bool; MAX_CLIP_DISTANCES],
    normalize: bool,
    rescale_normal: bool,
    depth_clamp: bool,
    clip_origin: u32,
    clip_depth_mode: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            matrix_mode: gl::MODELVIEW,
            clip_planes: Default::default(),
            clip_enabled: Default::default(),
            normalize: false,
            rescale_normal: false,
            depth_clamp: false,
            clip_origin: gl::LOWER_LEFT,
            clip_depth_mode: gl::NEGATIVE_ONE_TO_ONE,
        }
    }
}

/// What `GL_VIEWPORT_BIT` saves.
#[derive(Clone)]
struct Viewport {
    /// x, y, width and height.
    rectangle: [i32; 4],
    depth_range: [f64; 2],
}

impl Default for Viewport {
    fn default() -> Self {
        Self { rectangle: [0; 4], depth_range: [0.0, 1.0] }
    }
}

fn plane_index(plane: u32) -> Result<usize> {
    let index = plane.wrapping_sub(gl::CLIP_PLANE0) as usize;
    if index >= MAX_CLIP_DISTANCES {
        return Err(invalid_enum!("plane is {}, but must be GL_CLIP_PLANE0 + 0 to 7", gl::name(plane)));
    }
    Ok(index)
}

impl Transform {
    #[inline]
    pub fn matrices(&self) -> &Matrices {
        &self.matrices
    }

    pub fn clip_mask(&self) -> u8 {
        self.settings.clip_enabled.iter().rev().fold(0, |mask, &enabled| mask << 1 | u8::from(enabled))
    }

    pub fn clip_state(&self, cuts_wide_shapes: bool) -> ClipState {
        let settings = &self.settings;
        ClipState {
            cuts_wide_shapes,
            enabled: self.clip_mask(),
            planes: settings.clip_planes,
            depth_clamp: settings.depth_clamp,
            upper_left_origin: settings.clip_origin == gl::UPPER_LEFT,
            zero_to_one_depth: settings.clip_depth_mode == gl::ZERO_TO_ONE,
        }
    }

    pub fn viewport(&self) -> tepui_raster::Viewport {
        let [x, y, width, height] = self.viewport.rectangle.map(|each| each as f32);
        let [near, far] = self.viewport.depth_range.map(|each| each as f32);
        tepui_raster::Viewport { x, y, width, height, near, far }
    }

    pub fn clip_planes(&self) -> &[Vector; MAX_CLIP_DISTANCES] {
        &self.settings.clip_planes
    }

    pub fn depth_range(&self) -> [f64; 2] {
        self.viewport.depth_range
    }

    pub fn normal_scaling(&self) -> NormalScaling {
        match self.settings {
            Settings { normalize: true, .. } => NormalScaling::Normalize,
            Settings { rescale_normal: true, .. } => NormalScaling::Rescale,
            _ => NormalScaling::None,
        }
    }

    /// Returns its right and top edges.
    pub fn set_viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result<[i32; 2]> {
        let width = non_negative("width", width)?.min(MAX_VIEWPORT_DIMS) as i32;
        let height = non_negative("height", height)?.min(MAX_VIEWPORT_DIMS) as i32;
        self.changes.assign(&mut self.viewport.rectangle, [x, y, width, height], Dirty::PIPELINE);
        Ok([x.saturating_add(width), y.saturating_add(height)])
    }

    /// `glDepthRange{,f}`
    pub fn set_depth_range<T: Scalar>(&mut self, range: [T; 2]) {
        let range = range.map(|end| unit_range(end.to_f64()));
        self.changes.assign(&mut self.viewport.depth_range, range, Dirty::PIPELINE | Dirty::BUILT_INS);
    }

    /// `glClipControl`
    pub fn clip_control(&mut self, origin: u32, depth: u32) -> Result<()> {
        gl::one_of("origin", origin, &[gl::LOWER_LEFT, gl::UPPER_LEFT])?;
        gl::one_of("depth", depth, &[gl::NEGATIVE_ONE_TO_ONE, gl::ZERO_TO_ONE])?;
        (self.settings.clip_origin, self.settings.clip_depth_mode) = (origin, depth);
        self.changes.set(Dirty::PIPELINE);
        Ok(())
    }

    /// `glClipPlane`
    pub fn set_clip_plane(&mut self, plane: u32, equation: [f64; 4]) -> Result<()> {
        let in_eye_space = self.matrices.modelview.inverse().transform_row(equation.map(f64::to_f32));
        self.changes.assign(
            &mut self.settings.clip_planes[plane_index(plane)?],
            in_eye_space,
            Dirty::BUILT_INS | Dirty::PIPELINE,
        );
        Ok(())
    }

    pub fn clip_plane(&self, plane: u32) -> Result<Value> {
        Ok(self.settings.clip_planes[plane_index(plane)?].into())
    }
}

state_rows! { |c: Transform|
    values {
        VIEWPORT => c.viewport.rectangle;
        DEPTH_RANGE => Value::normalized(c.viewport.depth_range);
        CLIP_ORIGIN => c.settings.clip_origin;
        CLIP_DEPTH_MODE => c.settings.clip_depth_mode;
        MAX_VIEWPORT_DIMS => [MAX_VIEWPORT_DIMS; 2];
        // Code shared with desktop GL, piglit's among it, asks in OpenGL ES too.
        MAX_CLIP_DISTANCES if EVERYWHERE => MAX_CLIP_DISTANCES;
    }
    capabilities {
        NORMALIZE => c.settings.normalize, FIXED_FUNCTION;
        RESCALE_NORMAL => c.settings.rescale_normal, FIXED_FUNCTION;
        DEPTH_CLAMP => c.settings.depth_clamp, PIPELINE;
        CLIP_DISTANCE0 => c.settings.clip_enabled[0], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE1 => c.settings.clip_enabled[1], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE2 => c.settings.clip_enabled[2], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE3 => c.settings.clip_enabled[3], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE4 => c.settings.clip_enabled[4], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE5 => c.settings.clip_enabled[5], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE6 => c.settings.clip_enabled[6], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE7 => c.settings.clip_enabled[7], FIXED_FUNCTION | PIPELINE;
    }
}
