//! From GL state and a draw call to the rasterizer's [`Draw`].

mod arrays;
mod capture;
mod clear;
mod pipeline;
mod prepare;
mod rectangle;

use tepui_raster::{Attributes, Draw, Topology, TracedPrimitive, VertexArray};

pub use arrays::{ArrayDraw, Elements};
pub use rectangle::PixelRectangle;
pub use tepui_fixed::PixelSource;

use crate::error::Result;
use crate::limits::DRAWN_VERTICES;
use crate::snapshot::DrawCall;
use crate::{Context, Feature, gl, invalid_enum, invalid_operation, out_of_memory};

/// In the order of their enums, with the input that a geometry shader must take to accept each.
const TOPOLOGIES: [(Topology, Feature, Option<u32>); 14] = [
    (Topology::Points, Feature::EVERYWHERE, Some(gl::POINTS)),
    (Topology::Lines, Feature::EVERYWHERE, Some(gl::LINES)),
    (Topology::LineLoop, Feature::EVERYWHERE, Some(gl::LINES)),
    (Topology::LineStrip, Feature::EVERYWHERE, Some(gl::LINES)),
    (Topology::Triangles, Feature::EVERYWHERE, Some(gl::TRIANGLES)),
    (Topology::TriangleStrip, Feature::EVERYWHERE, Some(gl::TRIANGLES)),
    (Topology::TriangleFan, Feature::EVERYWHERE, Some(gl::TRIANGLES)),
    (Topology::Quads, Feature::QUADS_AND_POLYGONS, None),
    (Topology::QuadStrip, Feature::QUADS_AND_POLYGONS, None),
    (Topology::Polygon, Feature::QUADS_AND_POLYGONS, None),
    (Topology::LinesAdjacency, Feature::GEOMETRY_SHADERS, Some(gl::LINES_ADJACENCY)),
    (Topology::LineStripAdjacency, Feature::GEOMETRY_SHADERS, Some(gl::LINES_ADJACENCY)),
    (Topology::TrianglesAdjacency, Feature::GEOMETRY_SHADERS, Some(gl::TRIANGLES_ADJACENCY)),
    (Topology::TriangleStripAdjacency, Feature::GEOMETRY_SHADERS, Some(gl::TRIANGLES_ADJACENCY)),
];

pub type Arrays<'a> = [(u8, VertexArray<'a>)];

impl Context {
    pub fn topology(&self, mode: u32) -> Result<Topology> {
        let row = TOPOLOGIES.get(mode as usize).filter(|row| self.features.has(row.1));
        row.map(|row| row.0)
            .ok_or_else(|| invalid_enum!("mode is {mode:#x}, which is no kind of primitive in this API"))
    }

    /// Checks that the geometry shader and transform feedback take this kind of primitive.
    pub(crate) fn check_topology(&self, topology: Topology) -> Result<()> {
        let mut primitive = topology.primitive();
        if let Some((input, output)) = self.snapshot.geometry {
            if TOPOLOGIES[topology as usize].2 != Some(input) {
                return Err(invalid_operation!("the geometry shader does not take {topology:?}"));
            }
            primitive = output;
        }
        let Some(captured) = self.transform_feedback.capturing() else { return Ok(()) };
        // OpenGL ES 3.0 would refuse strips too, but 3.2 takes them, and programs count on that.
        if primitive != captured {
            return Err(invalid_operation!("transform feedback captures {captured:?}s, which this draw does not give"));
        }
        Ok(())
    }

    /// Whether clears, pixel rectangles and draws reach the framebuffer.
    pub fn produces_fragments(&mut self) -> bool {
        self.render_modes.renders()
            && !self.rasterization.discards_primitives()
            && self.queries.passes_render_condition()
    }

    /// `varying_materials` are the material properties among the arrays.
    pub(crate) fn submit(&mut self, call: &DrawCall, arrays: &Arrays, varying_materials: u16) -> Result<()> {
        self.prepare(varying_materials, !self.render_modes.renders())?;
        self.submit_prepared(call, arrays)
    }

    fn submit_prepared(&mut self, call: &DrawCall, arrays: &Arrays) -> Result<()> {
        self.check_topology(call.topology)?;
        if call.count == 0 || call.instances == 0 || !self.queries.passes_render_condition() {
            return Ok(());
        }
        if u64::from(call.count) * u64::from(call.instances) > DRAWN_VERTICES {
            let DrawCall { count, instances, .. } = call;
            return Err(out_of_memory!(
                "{count} vertices in {instances} instances pass the limit of {DRAWN_VERTICES} for a draw"
            ));
        }
        let rasterizes = !self.rasterization.discards_primitives() && self.render_modes.renders();
        let recording = self.recording(call, rasterizes)?;
        let attributes = Attributes { arrays, current: self.immediate.all_current() };
        let Some(draw) = self.snapshot.draw(&self.programs, call, attributes) else { return Ok(()) };
        if rasterizes || recording.is_some() {
            self.device.draw_and_record(&draw, recording);
        }
        if !self.render_modes.renders() && !self.rasterization.discards_primitives() {
            self.device.trace(&draw, &mut |primitive| self.render_modes.add_primitive(primitive));
        }
        Ok(())
    }

    /// Runs a draw as far as clipping, with every output of the vertex stage.
    pub(crate) fn trace(
        &mut self,
        call: &DrawCall,
        arrays: &Arrays,
        report: &mut dyn FnMut(TracedPrimitive),
    ) -> Result<()> {
        self.prepare(0, true)?;
        let attributes = Attributes { arrays, current: self.immediate.all_current() };
        if let Some(draw) = self.snapshot.draw(&self.programs, call, attributes) {
            let state = std::sync::Arc::new(tepui_raster::DrawState { geometry: None, ..(**draw.state).clone() });
            self.device.trace(&Draw { state: &state, ..draw }, report);
        }
        Ok(())
    }

    /// Raises the errors that a draw would.
    pub fn prepare_draw(&mut self) -> Result<()> {
        self.prepare(0, !self.render_modes.renders())
    }
}
