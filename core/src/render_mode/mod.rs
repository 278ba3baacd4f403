//! Feedback, and the render mode. Results gather here and reach the program's buffer when the mode is left.

mod results;
mod selection;

use tepui_raster::{TracedPrimitive, TracedVertex};

pub use results::Results;

use crate::error::Result;
use crate::get::state_rows;
use crate::limits::MAX_NAME_STACK_DEPTH;
use crate::{gl, invalid_operation};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum RenderMode {
    #[default]
    Render,
    Feedback,
    Select,
}

const MODES: &[(u32, RenderMode)] =
    &[(gl::RENDER, RenderMode::Render), (gl::FEEDBACK, RenderMode::Feedback), (gl::SELECT, RenderMode::Select)];

/// How many values of a vertex's position, colour and texture coordinates each type reports.
const TYPES: &[(u32, [usize; 3])] = &[
    (gl::_2D, [2, 0, 0]),
    (gl::_3D, [3, 0, 0]),
    (gl::_3D_COLOR, [3, 4, 0]),
    (gl::_3D_COLOR_TEXTURE, [3, 4, 4]),
    (gl::_4D_COLOR_TEXTURE, [4, 4, 4]),
];

pub struct RenderModes {
    mode: RenderMode,
    results: Results,
    sizes: [usize; 3],
    selection: selection::Selection,
}

impl Default for RenderModes {
    fn default() -> Self {
        Self { mode: RenderMode::Render, results: Results::default(), sizes: TYPES[0].1, selection: Default::default() }
    }
}

impl RenderModes {
    #[inline]
    pub fn renders(&self) -> bool {
        self.mode == RenderMode::Render
    }

    pub(crate) fn pointer(&self, name: u32) -> Option<usize> {
        match name {
            gl::FEEDBACK_BUFFER_POINTER => Some(self.results.address),
            gl::SELECTION_BUFFER_POINTER => Some(self.selection.results.address),
            _ => None,
        }
    }

    /// Reports a bitmap or a pixel rectangle, if this is feedback mode.
    pub fn add_pixel_command(&mut self, token: u32, at: &TracedVertex) {
        if self.mode == RenderMode::Feedback {
            self.add(&[token as f32]);
            self.add_vertex(at);
        }
    }

    fn add(&mut self, values: &[f32]) {
        self.results.extend(values.iter().map(|value| value.to_bits()));
    }

    fn add_vertex(&mut self, vertex: &TracedVertex) {
        for (values, size) in [vertex.position, vertex.color, vertex.tex_coords[0]].iter().zip(self.sizes) {
            self.add(&values[..size]);
        }
    }

    pub fn add_primitive(&mut self, primitive: TracedPrimitive) {
        if self.mode == RenderMode::Select {
            return primitive.vertices.iter().for_each(|vertex| self.hit(vertex.position[2]));
        }
        match primitive.vertices.len() {
            1 => self.add(&[gl::POINT_TOKEN as f32]),
            2 if primitive.resets_stipple => self.add(&[gl::LINE_RESET_TOKEN as f32]),
            2 => self.add(&[gl::LINE_TOKEN as f32]),
            count => self.add(&[gl::POLYGON_TOKEN as f32, count as f32]),
        }
        primitive.vertices.iter().for_each(|vertex| self.add_vertex(vertex));
    }

    pub fn feedback_buffer(&mut self, size: i32, kind: u32, address: usize) -> Result<()> {
        if self.mode == RenderMode::Feedback {
            return Err(invalid_operation!("the buffer cannot change in GL_FEEDBACK mode"));
        }
        (self.results, self.sizes) = (Results::new(size, address)?, gl::parse("type", kind, TYPES)?);
        Ok(())
    }

    /// What the mode that is left has gathered, and the call's result.
    pub fn set_render_mode(&mut self, mode: u32) -> Result<(Results, i32)> {
        let mode = gl::parse("mode", mode, MODES)?;
        match mode {
            RenderMode::Feedback if !self.results.is_given => {
                return Err(invalid_operation!("call glFeedbackBuffer first"));
            }
            RenderMode::Select if !self.selection.results.is_given => {
                return Err(invalid_operation!("call glSelectBuffer first"));
            }
            RenderMode::Render | RenderMode::Feedback | RenderMode::Select => {}
        }
        let gathered = match std::mem::replace(&mut self.mode, mode) {
            RenderMode::Render => (Results::default(), 0),
            RenderMode::Feedback => self.results.take(self.results.words.len()),
            RenderMode::Select => {
                let hits = self.selection.finish();
                self.selection.results.take(hits)
            }
        };
        self.selection.is_active = mode == RenderMode::Select;
        Ok(gathered)
    }

    /// `glPassThrough`
    pub fn pass_through(&mut self, token: f32) {
        if self.mode == RenderMode::Feedback {
            self.add(&[gl::PASS_THROUGH_TOKEN as f32, token]);
        }
    }
}

state_rows! { |c: RenderModes|
    values {
        RENDER_MODE => gl::unparse(c.mode, MODES);
        SELECTION_BUFFER_SIZE => c.selection.results.capacity;
        NAME_STACK_DEPTH => c.selection.names.len();
        MAX_NAME_STACK_DEPTH => MAX_NAME_STACK_DEPTH;
        FEEDBACK_BUFFER_SIZE => c.results.capacity;
        FEEDBACK_BUFFER_TYPE => gl::unparse(c.sizes, TYPES);
    }
}
