//! From object coordinates to the window: matrices, clip planes, the viewport.

pub mod matrix;
pub mod stacks;

use crate::error::{Result, non_negative};
use crate::get::{Value, state_rows};
use crate::limits::{MAX_CLIP_DISTANCES, MAX_VIEWPORT_DIMS};
use crate::scalar::Scalar;
use crate::{Context, Dirty, gl, invalid_enum};
use matrix::Vector;

/// What `GL_TRANSFORM_BIT` saves.
#[derive(Clone)]
pub struct State {
    pub matrix_mode: u32,
    /// In eye space.
    pub clip_planes: [Vector; MAX_CLIP_DISTANCES],
    pub clip_enabled: [bool; MAX_CLIP_DISTANCES],
    pub normalize: bool,
    pub rescale_normal: bool,
    pub depth_clamp: bool,
    pub clip_origin: u32,
    pub clip_depth_mode: u32,
}

impl Default for State {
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

impl State {
    pub fn clip_mask(&self) -> u8 {
        self.clip_enabled.iter().rev().fold(0, |mask, &enabled| mask << 1 | u8::from(enabled))
    }
}

/// What `GL_VIEWPORT_BIT` saves.
#[derive(Clone)]
pub struct Viewport {
    /// x, y, width and height.
    pub rectangle: [i32; 4],
    pub depth_range: [f64; 2],
}

impl Default for Viewport {
    fn default() -> Self {
        Self { rectangle: [0; 4], depth_range: [0.0, 1.0] }
    }
}

/// Clamps to 0 to 1; NaN becomes 0.
pub fn unit_range(value: f64) -> f64 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

fn plane_index(plane: u32) -> Result<usize> {
    let index = plane.wrapping_sub(gl::CLIP_PLANE0) as usize;
    if index >= MAX_CLIP_DISTANCES {
        return Err(invalid_enum!("plane is {}, but must be GL_CLIP_PLANE0 + 0 to 7", gl::name(plane)));
    }
    Ok(index)
}

impl Context {
    /// `glViewport`
    pub fn set_viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result<()> {
        let width = non_negative("width", width)?.min(MAX_VIEWPORT_DIMS) as i32;
        let height = non_negative("height", height)?.min(MAX_VIEWPORT_DIMS) as i32;
        self.dirty.assign(&mut self.viewport.rectangle, [x, y, width, height], Dirty::PIPELINE);
        self.notice_viewport([x.saturating_add(width), y.saturating_add(height)]);
        Ok(())
    }

    /// The viewport and the scissor box start as large as the first drawable that the context is bound to.
    pub fn set_initial_viewport(&mut self, width: u32, height: u32) {
        self.viewport.rectangle = [0, 0, width as i32, height as i32];
        self.scissor.rectangle = self.viewport.rectangle;
        self.dirty.set(Dirty::PIPELINE);
    }

    /// `glDepthRange{,f}`
    pub fn set_depth_range<T: Scalar>(&mut self, range: [T; 2]) {
        let range = range.map(|end| unit_range(end.to_f64()));
        self.dirty.assign(&mut self.viewport.depth_range, range, Dirty::PIPELINE | Dirty::BUILT_INS);
    }

    /// `glClipControl`
    pub fn clip_control(&mut self, origin: u32, depth: u32) -> Result<()> {
        gl::one_of("origin", origin, &[gl::LOWER_LEFT, gl::UPPER_LEFT])?;
        gl::one_of("depth", depth, &[gl::NEGATIVE_ONE_TO_ONE, gl::ZERO_TO_ONE])?;
        (self.transform.clip_origin, self.transform.clip_depth_mode) = (origin, depth);
        self.dirty.set(Dirty::PIPELINE);
        Ok(())
    }

    /// `glClipPlane`
    pub fn set_clip_plane(&mut self, plane: u32, equation: [f64; 4]) -> Result<()> {
        let in_eye_space = self.matrices.modelview.inverse().transform_row(equation.map(f64::to_f32));
        self.dirty.assign(
            &mut self.transform.clip_planes[plane_index(plane)?],
            in_eye_space,
            Dirty::BUILT_INS | Dirty::PIPELINE,
        );
        Ok(())
    }

    pub fn clip_plane(&self, plane: u32) -> Result<Value> {
        Ok(self.transform.clip_planes[plane_index(plane)?].into())
    }
}

state_rows! { |c|
    values {
        VIEWPORT => c.viewport.rectangle;
        DEPTH_RANGE => Value::normalized(c.viewport.depth_range);
        CLIP_ORIGIN => c.transform.clip_origin;
        CLIP_DEPTH_MODE => c.transform.clip_depth_mode;
        MAX_VIEWPORT_DIMS => [MAX_VIEWPORT_DIMS; 2];
        // Code shared with desktop GL, piglit's among it, asks in OpenGL ES too.
        MAX_CLIP_DISTANCES if EVERYWHERE => MAX_CLIP_DISTANCES;
    }
    capabilities {
        NORMALIZE => c.transform.normalize, FIXED_FUNCTION;
        RESCALE_NORMAL => c.transform.rescale_normal, FIXED_FUNCTION;
        DEPTH_CLAMP => c.transform.depth_clamp, PIPELINE;
        CLIP_DISTANCE0 => c.transform.clip_enabled[0], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE1 => c.transform.clip_enabled[1], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE2 => c.transform.clip_enabled[2], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE3 => c.transform.clip_enabled[3], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE4 => c.transform.clip_enabled[4], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE5 => c.transform.clip_enabled[5], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE6 => c.transform.clip_enabled[6], FIXED_FUNCTION | PIPELINE;
        CLIP_DISTANCE7 => c.transform.clip_enabled[7], FIXED_FUNCTION | PIPELINE;
    }
}
