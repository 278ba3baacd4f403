//! Setting the raster position, by the vertex stage or directly.

use tepui_raster::{Topology, TracedVertex, VertexArray, VertexFormat};

use crate::Context;
use crate::error::Result;
use crate::scalar::{Scalar, unit_range};
use crate::snapshot::DrawCall;
use crate::transform::matrix::{Vector, clamped_if};
use crate::vertex::{Slot, padded};

impl Context {
    /// `glRasterPos{2,3,4}{s,i,f,d}{,v}`
    pub fn set_raster_position<T: Scalar, const N: usize>(&mut self, position: [T; N]) -> Result<()> {
        self.transform_raster_position(padded(position.map(T::to_f32)))
    }

    /// The position goes through the vertex stage like any point, whether that is fixed function or a shader.
    fn transform_raster_position(&mut self, position: Vector) -> Result<()> {
        let source = tepui_raster::Source::Client(bytemuck::cast_slice(&position));
        let array = VertexArray { source, offset: 0, stride: 0, format: VertexFormat::floats(4), divisor: 0 };
        let mut traced = None;
        let call = DrawCall::arrays(Topology::Points, 0, 1);
        self.trace(&call, &[(0, array)], &mut |primitive| traced = primitive.vertices.first().copied())?;
        traced.inspect(|vertex| self.render_modes.hit(vertex.position[2]));
        self.raster_position.set(traced);
        Ok(())
    }

    /// `glWindowPos{2,3}{s,i,f,d}{,v}`
    pub fn set_window_position<T: Scalar, const N: usize>(&mut self, position: [T; N]) {
        let [x, y, z, _] = padded(position.map(T::to_f32));
        let [near, far] = self.transform.depth_range();
        let depth = (near + unit_range(z.into()) * (far - near)) as f32;
        let clamps = self.fixed_function.clamps_vertex_colors(|| self.framebuffers.draws_to_floats());
        let current = |slot| self.immediate.current_floats(slot);
        self.raster_position.set(Some(TracedVertex {
            position: [x, y, depth, 1.0],
            color: clamped_if(clamps, current(Slot::COLOR)),
            secondary_color: clamped_if(clamps, current(Slot::SECONDARY_COLOR)),
            tex_coords: std::array::from_fn(|unit| current(Slot::tex_coord(unit))),
            fog_coord: if self.fixed_function.fogs_by_coordinate() { current(Slot::FOG_COORD)[0] } else { 0.0 },
        }));
        self.render_modes.hit(depth);
    }
}
