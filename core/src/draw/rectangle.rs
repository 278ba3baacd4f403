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
use super::snapshot::FRAGMENT;
use crate::Context;
use crate::error::Result;
use crate::vertex::{Slot, padded};

static VERTEX_SHADER: Lazy<Arc<Shader>> = Lazy::new(rectangle_vertex_shader);

pub struct PixelRectangle {
    /// The window x and y of the image's first corner, then of the opposite one.
    pub corners: [f32; 4],
    pub source: PixelSource,
    pub texture: Arc<BoundTexture>,
}

/// The ends of a span, held to 0..limit, each with its position within the image.
fn clip_span(start: f32, end: f32, limit: u32) -> [[f32; 2]; 2] {
    [start, end].map(|at| at.clamp(0.0, limit as f32)).map(|at| [at, (at - start) / (end - start)])
}

impl Context {
    /// Gives each fragment the raster position's data, and runs the fragment stage and all that follows.
    pub fn draw_pixel_rectangle(&mut self, PixelRectangle { corners, source, texture }: PixelRectangle) -> Result<()> {
        self.prepare_draw()?;
        let Some(base) = self.snapshot.state.clone().filter(|_| self.produces_fragments()) else { return Ok(()) };
        let snapshot = &mut self.snapshot;
        let stage = &snapshot.stages[FRAGMENT];
        let key = (base.fragment.id(), source, stage.textures.len() as u32);
        let fragment = snapshot
            .rectangle_shaders
            .get(&key, |key| Arc::new(rectangle_fragment_shader(&base.fragment, source, key.2)));

        // With a power of two as the viewport, window coordinates survive the trip through clip space exactly.
        let (width, height) = (base.framebuffer.width, base.framebuffer.height);
        let (size, raster) = (width.max(height).next_power_of_two(), &self.raster_position);
        let state = Arc::new(DrawState {
            vertex: Arc::clone(&VERTEX_SHADER),
            geometry: None,
            fragment: Arc::clone(fragment),
            viewport: Viewport { near: raster.window[2], far: raster.window[2], ..Viewport::covering(size, size) },
            clip: ClipState::default(),
            shading: Shading::default(),
            polygon: PolygonState::default(),
            ..(*base).clone()
        });
        let (across, up) = (clip_span(corners[0], corners[2], width), clip_span(corners[1], corners[3], height));
        let to_clip = |window: f32| window * (2.0 / size as f32) - 1.0;
        let vertices = up.map(|[y, t]| across.map(|[x, s]| [to_clip(x), to_clip(y), s, t]));
        let source = Source::Client(bytemuck::cast_slice(&vertices));
        let array = |offset| VertexArray { source, offset, stride: 16, format: VertexFormat::floats(2), divisor: 0 };

        let mut current = [[0.0; 4]; Slot::COUNT];
        current[Slot::COLOR.index()] = raster.color;
        current[Slot::SECONDARY_COLOR.index()] = raster.secondary_color;
        current[Slot::FOG_COORD.index()] = padded([raster.distance]);
        current[Slot::tex_coord(0).index()..][..raster.texcoords.len()].copy_from_slice(&raster.texcoords);
        let attributes = Attributes {
            arrays: &[(0, array(0)), (IMAGE_COORDINATE, array(8))],
            current: bytemuck::cast_slice(&current),
        };

        let textures: Vec<_> = stage.textures.iter().cloned().chain([texture]).collect();
        if let Some(draw) = snapshot.draw(&self.programs, &DrawCall::arrays(Topology::TriangleStrip, 0, 4), attributes)
        {
            let (none, fragment) = (StageInputs::default(), StageInputs { textures: &textures, ..draw.fragment });
            self.device.draw(&Draw { state: &state, vertex: none, geometry: none, fragment, ..draw });
        }
        Ok(())
    }
}
