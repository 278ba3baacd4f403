//! Feedback, and the render mode. Results gather here and reach the program's buffer when the mode is left.

use tepui_raster::{TracedPrimitive, TracedVertex};

use crate::error::{Result, non_negative};
use crate::get::state_rows;
use crate::{Context, gl, invalid_operation, invalid_value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RenderMode {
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

/// The words on their way to a buffer in the program's memory.
#[derive(Default)]
pub struct Results {
    pub address: usize,
    pub words: Vec<u32>,
    pub(crate) capacity: usize,
    pub(crate) is_given: bool,
    overflowed: bool,
}

impl Results {
    pub(crate) fn new(size: i32, address: usize) -> Result<Self> {
        let capacity = non_negative("size", size)?;
        if address == 0 && capacity > 0 {
            return Err(invalid_value!("buffer is null, but size is {size}"));
        }
        Ok(Self { address, capacity, is_given: true, ..Self::default() })
    }

    pub(crate) fn extend(&mut self, words: impl IntoIterator<Item = u32>) {
        for word in words {
            self.overflowed =
                self.overflowed || self.words.len() >= self.capacity || self.words.try_reserve(1).is_err();
            if !self.overflowed {
                self.words.push(word);
            }
        }
    }

    /// The words so far, and what `glRenderMode` returns for `count` results.
    fn take(&mut self, count: usize) -> (Self, i32) {
        let count = if std::mem::take(&mut self.overflowed) { -1 } else { count as i32 };
        (Self { words: std::mem::take(&mut self.words), ..*self }, count)
    }
}

pub struct State {
    pub mode: RenderMode,
    results: Results,
    sizes: [usize; 3],
}

impl Default for State {
    fn default() -> Self {
        Self { mode: RenderMode::Render, results: Results::default(), sizes: TYPES[0].1 }
    }
}

impl State {
    pub fn address(&self) -> usize {
        self.results.address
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
        match primitive.vertices.len() {
            1 => self.add(&[gl::POINT_TOKEN as f32]),
            2 if primitive.resets_stipple => self.add(&[gl::LINE_RESET_TOKEN as f32]),
            2 => self.add(&[gl::LINE_TOKEN as f32]),
            count => self.add(&[gl::POLYGON_TOKEN as f32, count as f32]),
        }
        primitive.vertices.iter().for_each(|vertex| self.add_vertex(vertex));
    }
}

impl Context {
    pub fn feedback_buffer(&mut self, size: i32, kind: u32, address: usize) -> Result<()> {
        if self.feedback.mode == RenderMode::Feedback {
            return Err(invalid_operation!("the buffer cannot change in GL_FEEDBACK mode"));
        }
        (self.feedback.results, self.feedback.sizes) = (Results::new(size, address)?, gl::parse("type", kind, TYPES)?);
        Ok(())
    }

    /// What the mode that is left has gathered, and the call's result.
    pub fn set_render_mode(&mut self, mode: u32) -> Result<(Results, i32)> {
        let mode = gl::parse("mode", mode, MODES)?;
        match mode {
            RenderMode::Feedback if !self.feedback.results.is_given => {
                return Err(invalid_operation!("call glFeedbackBuffer first"));
            }
            RenderMode::Select if !self.selection.results.is_given => {
                return Err(invalid_operation!("call glSelectBuffer first"));
            }
            _ => {}
        }
        let gathered = match std::mem::replace(&mut self.feedback.mode, mode) {
            RenderMode::Render => (Results::default(), 0),
            RenderMode::Feedback => self.feedback.results.take(self.feedback.results.words.len()),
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
        if self.feedback.mode == RenderMode::Feedback {
            self.feedback.add(&[gl::PASS_THROUGH_TOKEN as f32, token]);
        }
    }

    /// Reports a bitmap or a pixel rectangle at the raster position, if this is feedback mode, and says whether to
    /// draw it.
    pub fn begin_pixel_command(&mut self, token: u32) -> bool {
        let raster = &self.raster_position;
        if self.feedback.mode == RenderMode::Feedback && raster.valid {
            let vertex = TracedVertex {
                position: raster.window,
                color: raster.color,
                tex_coords: raster.texcoords,
                ..TracedVertex::default()
            };
            self.feedback.add(&[token as f32]);
            self.feedback.add_vertex(&vertex);
        }
        self.raster_position.valid && self.produces_fragments()
    }
}

state_rows! { |c|
    values {
        RENDER_MODE => gl::unparse(c.feedback.mode, MODES);
        FEEDBACK_BUFFER_SIZE => c.feedback.results.capacity;
        FEEDBACK_BUFFER_TYPE => gl::unparse(c.feedback.sizes, TYPES);
    }
}
