//! The raster position, where pixel rectangles and bitmaps are drawn.

use tepui_raster::TracedVertex;

use crate::get::{Value, state_rows};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::transform::matrix::Vector;

#[derive(Clone)]
pub struct RasterPosition {
    /// Its position is window x, y and z, and clip w.
    vertex: TracedVertex,
    is_valid: bool,
}

impl Default for RasterPosition {
    fn default() -> Self {
        const ORIGIN: Vector = [0.0, 0.0, 0.0, 1.0];
        let vertex = TracedVertex {
            position: ORIGIN,
            color: [1.0; 4],
            secondary_color: ORIGIN,
            tex_coords: [ORIGIN; MAX_TEXTURE_COORDS],
            fog_coord: 0.0,
        };
        Self { vertex, is_valid: true }
    }
}

impl RasterPosition {
    /// The last valid one.
    pub fn vertex(&self) -> &TracedVertex {
        &self.vertex
    }

    pub fn is_valid(&self) -> bool {
        self.is_valid
    }

    /// None stands for a position that was clipped away.
    pub fn set(&mut self, vertex: Option<TracedVertex>) {
        (self.vertex, self.is_valid) = (vertex.unwrap_or(self.vertex), vertex.is_some());
    }

    pub fn advance(&mut self, by: [f32; 2]) {
        (0..2).for_each(|axis| self.vertex.position[axis] += by[axis]);
    }
}

state_rows! { |c: RasterPosition|
    values {
        CURRENT_RASTER_POSITION => c.vertex.position;
        CURRENT_RASTER_POSITION_VALID => c.is_valid;
        CURRENT_RASTER_COLOR => Value::normalized(c.vertex.color);
        CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(c.vertex.secondary_color);
        CURRENT_RASTER_DISTANCE => c.vertex.fog_coord;
        CURRENT_RASTER_INDEX => 1;
    }
}
