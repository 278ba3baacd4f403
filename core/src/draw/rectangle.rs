//! Pixel rectangles and bitmaps, which go through the tiles as textured quadrilaterals.

use std::sync::Arc;

use once_cell::sync::Lazy;
use tepui_fixed::{IMAGE_COORDINATE, PixelSource, rectangle_fragment_shader, rectangle_vertex_shader};
use tepui_ir::Shader;
use tepui_raster::{
    Attributes, ClipState, Draw, DrawState, PolygonState, Shading, Source, StageInputs, Topology, VertexArray,
    VertexFormat, Viewport,
};
use tepui_sampler::BoundTexture;

use super::DrawCall;
use crate::Context;
use crate::error::Result;
use crate::snapshot::{FRAGMENT, LastRectangle, Snapshot};
use crate::vertex::{Slot, padded};

static VERTEX_SHADER: Lazy<Arc<Shader>> = Lazy::new(rectangle_vertex_shader);

pub struct PixelRectangle {
    /// The window x and y of the image's first corner, then of the opposite one.
    pub corners: [f32; 4],
    /// The texture coordinates of those corners.
    pub coordinates: [f32; 4],
    pub source: PixelSource,
    pub texture: Arc<BoundTexture>,
}

/// The ends of a span, held to 0..limit, each with its texture coordinate.
fn clip_span([start, end]: [f32; 2], [first, last]: [f32; 2], limit: u32) -> [[f32; 2]; 2] {
    let held = |at: f32| at.clamp(0.0, limit as f32);
    let coordinate = |at: f32| first + (last - first) * ((held(at) - start) / (end - start));
    [[held(start), coordinate(start)], [held(end), coordinate(end)]]
}

/// With a power of two as the viewport, window coordinates survive the trip through clip space exactly.
fn viewport_size(state: &DrawState) -> u32 {
    state.framebuffer.width.max(state.framebuffer.height).next_power_of_two()
}

impl Snapshot {
    fn prepare_rectangle(&mut self, source: PixelSource, depth: f32) {
        let Some(base) = &self.state else { return self.last_rectangle = None };
        let key = (source, self.stages[FRAGMENT].textures.len() as u32, depth.to_bits());
        if self.last_rectangle.as_ref().is_some_and(|last| Arc::ptr_eq(&last.base, base) && last.key == key) {
            return;
        }
        let build = |_: &_| Arc::new(rectangle_fragment_shader(&base.fragment, source, key.1));
        let state = Arc::new(DrawState {
            vertex: Arc::clone(&VERTEX_SHADER),
            geometry: None,
            fragment: Arc::clone(self.rectangle_shaders.get(&(base.fragment.id(), source, key.1), build)),
            viewport: Viewport {
                near: depth,
                far: depth,
                ..Viewport::covering(viewport_size(base), viewport_size(base))
            },
            clip: ClipState::default(),
            shading: Shading::default(),
            polygon: PolygonState::default(),
            ..(**base).clone()
        });
        self.last_rectangle = Some(LastRectangle { base: Arc::clone(base), key, state });
    }
}

impl Context {
    /// Reports a bitmap or a pixel rectangle at the raster position to feedback, and says whether to draw it.
    pub(crate) fn begin_pixel_command(&mut self, token: u32) -> bool {
        if self.raster_position.is_valid() {
            self.render_modes.add_pixel_command(token, self.raster_position.vertex());
        }
        self.raster_position.is_valid() && self.produces_fragments()
    }

    /// Gives each fragment the raster position's data, and runs the fragment stage and all that follows.
    pub fn draw_pixel_rectangle(
        &mut self,
        PixelRectangle { corners, coordinates, source, texture }: PixelRectangle,
    ) -> Result<()> {
        self.prepare_draw()?;
        if !self.produces_fragments() {
            return Ok(());
        }
        self.snapshot.prepare_rectangle(source, self.raster_position.vertex().position[2]);
        let (snapshot, raster) = (&self.snapshot, self.raster_position.vertex());
        let Some(LastRectangle { state, .. }) = &snapshot.last_rectangle else { return Ok(()) };
        let span = |axis: usize, limit| {
            clip_span([corners[axis], corners[axis + 2]], [coordinates[axis], coordinates[axis + 2]], limit)
        };
        let ([left, right], [bottom, top]) = (span(0, state.framebuffer.width), span(1, state.framebuffer.height));
        let scale = 2.0 / viewport_size(state) as f32;
        let vertex = |[x, s]: [f32; 2], [y, t]: [f32; 2]| [x * scale - 1.0, y * scale - 1.0, s, t];
        let (lower_right, upper_left) = (vertex(right, bottom), vertex(left, top));
        let vertices = [vertex(left, bottom), lower_right, upper_left, upper_left, lower_right, vertex(right, top)];
        let source = Source::Client(bytemuck::cast_slice(&vertices));
        let array = |offset| VertexArray { source, offset, stride: 16, format: VertexFormat::floats(2), divisor: 0 };

        let mut current = [[0.0; 4]; Slot::COUNT];
        current[Slot::COLOR.index()] = raster.color;
        current[Slot::SECONDARY_COLOR.index()] = raster.secondary_color;
        current[Slot::FOG_COORD.index()] = padded([raster.fog_coord]);
        current[Slot::tex_coord(0).index()..][..raster.tex_coords.len()].copy_from_slice(&raster.tex_coords);
        let attributes = Attributes {
            arrays: &[(0, array(0)), (IMAGE_COORDINATE, array(8))],
            current: bytemuck::cast_slice(&current),
        };

        let textures: smallvec::SmallVec<[_; 4]> =
            snapshot.stages[FRAGMENT].textures.iter().cloned().chain([texture]).collect();
        if let Some(draw) = snapshot.draw(&self.programs, &DrawCall::arrays(Topology::Triangles, 0, 6), attributes) {
            let (none, fragment) = (StageInputs::default(), StageInputs { textures: &textures, ..draw.fragment });
            self.device.draw_joined(&Draw { state, vertex: none, geometry: none, fragment, ..draw });
        }
        Ok(())
    }

    /// Whether a rectangle's colours would just replace those of the one colour buffer.
    pub(crate) fn stores_colors_plainly(&mut self) -> Result<bool> {
        self.prepare_draw()?;
        let Some(state) = self.snapshot.state.as_deref().filter(|_| self.snapshot.passes_colors()) else {
            return Ok(false);
        };
        let (framebuffer, [target]) = (&state.framebuffer, &state.framebuffer.colors[..]) else { return Ok(false) };
        Ok(framebuffer.samples == 1
            && target.image.format().layout().encoding == tepui_sampler::Encoding::Unorm
            && state.color.targets[usize::from(target.buffer)] == tepui_raster::TargetState::default()
            && state.color.logic_op.is_none()
            && state.alpha_test.is_none()
            && (state.depth.is_none() || framebuffer.depth.is_none())
            && (state.stencil.is_none() || framebuffer.stencil.is_none())
            && state.occlusion_counters.is_empty())
    }
}
