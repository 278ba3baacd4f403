//! The raster position, where pixel rectangles and bitmaps are drawn.

use std::array::from_fn;

use tepui_fixed::FogSource;
use tepui_raster::{Source, Topology, VertexArray, VertexFormat};

use crate::Context;
use crate::draw::DrawCall;
use crate::error::Result;
use crate::get::{Value, state_rows};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::scalar::Scalar;
use crate::transform::matrix::Vector;
use crate::transform::unit_range;
use crate::vertex::{Slot, padded};

#[derive(Clone, Debug)]
pub struct RasterPosition {
    /// Window x, y and z, and clip w.
    pub window: Vector,
    pub valid: bool,
    pub color: Vector,
    pub secondary_color: Vector,
    pub texcoords: [Vector; MAX_TEXTURE_COORDS],
    pub distance: f32,
}

impl Default for RasterPosition {
    fn default() -> Self {
        const ORIGIN: Vector = [0.0, 0.0, 0.0, 1.0];
        Self {
            window: ORIGIN,
            valid: true,
            color: [1.0; 4],
            secondary_color: ORIGIN,
            texcoords: [ORIGIN; MAX_TEXTURE_COORDS],
            distance: 0.0,
        }
    }
}

impl Context {
    /// `glRasterPos{2,3,4}{s,i,f,d}{,v}`
    pub fn set_raster_position<T: Scalar, const N: usize>(&mut self, position: [T; N]) -> Result<()> {
        self.transform_raster_position(padded(position.map(T::to_f32)))
    }

    /// The position goes through the vertex stage like any point, whether that is fixed function or a shader.
    fn transform_raster_position(&mut self, position: Vector) -> Result<()> {
        let source = Source::Client(bytemuck::cast_slice(&position));
        let array = VertexArray { source, offset: 0, stride: 0, format: VertexFormat::floats(4), divisor: 0 };
        let mut traced = None;
        let call = DrawCall::arrays(Topology::Points, 0, 1);
        self.trace(&call, &[(0, array)], &mut |primitive| traced = primitive.vertices.first().copied())?;
        let Some(vertex) = traced else {
            self.raster_position.valid = false;
            return Ok(());
        };
        self.selection.hit(vertex.position[2]);
        self.raster_position = RasterPosition {
            window: vertex.position,
            valid: true,
            color: vertex.color,
            secondary_color: vertex.secondary_color,
            texcoords: vertex.tex_coords,
            distance: vertex.fog_coord,
        };
        Ok(())
    }

    /// `glWindowPos{2,3}{s,i,f,d}{,v}`
    pub fn set_window_position<T: Scalar, const N: usize>(&mut self, position: [T; N]) {
        let [x, y, z, _] = padded(position.map(T::to_f32));
        let [near, far] = self.viewport.depth_range;
        let depth = (near + unit_range(z.into()) * (far - near)) as f32;
        let clamp = self.resolve_clamp(self.lighting.clamp_vertex_color);
        let color =
            |slot| self.current_floats(slot).map(|channel| if clamp { channel.clamp(0.0, 1.0) } else { channel });
        self.raster_position = RasterPosition {
            window: [x, y, depth, 1.0],
            valid: true,
            color: color(Slot::COLOR),
            secondary_color: color(Slot::SECONDARY_COLOR),
            texcoords: from_fn(|unit| self.current_floats(Slot::tex_coord(unit))),
            distance: if self.fog.source == FogSource::Coordinate {
                self.current_floats(Slot::FOG_COORD)[0]
            } else {
                0.0
            },
        };
        self.selection.hit(depth);
    }
}

state_rows! { |c|
    values {
        CURRENT_RASTER_POSITION => c.raster_position.window;
        CURRENT_RASTER_POSITION_VALID => c.raster_position.valid;
        CURRENT_RASTER_COLOR => Value::normalized(c.raster_position.color);
        CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(c.raster_position.secondary_color);
        CURRENT_RASTER_DISTANCE => c.raster_position.distance;
        CURRENT_RASTER_INDEX => 1;
    }
    fallible {
        CURRENT_RASTER_TEXTURE_COORDS => c.raster_position.texcoords[c.active_coordinate_unit()?];
    }
}
