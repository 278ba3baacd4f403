//! From GL state and a draw call to the rasterizer's [`Draw`].

mod arrays;
mod pipeline;
mod rectangle;
mod snapshot;

pub use arrays::{ArrayDraw, ClientMemory, Elements};
pub use rectangle::PixelRectangle;
pub use snapshot::Snapshot;
pub use tepui_fixed::PixelSource;
use tepui_raster::{Attributes, Draw, Indices, Topology, TracedPrimitive, VertexArray};

use crate::error::Result;
use crate::feedback::RenderMode;
use crate::limits::DRAWN_VERTICES;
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

/// Which vertices to draw, as what.
#[derive(Clone, Copy)]
pub struct DrawCall<'a> {
    pub topology: Topology,
    /// The first vertex; with indices, the base vertex.
    pub first: i32,
    pub count: u32,
    pub indices: Option<Indices<'a>>,
    pub instances: u32,
    pub base_instance: u32,
}

impl DrawCall<'_> {
    pub fn arrays(topology: Topology, first: i32, count: u32) -> Self {
        Self { topology, first, count, indices: None, instances: 1, base_instance: 0 }
    }
}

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
        self.feedback.mode == RenderMode::Render && !self.switches.rasterizer_discard && self.passes_render_condition()
    }

    /// `varying_materials` are the material properties among the arrays.
    pub(crate) fn submit(&mut self, call: &DrawCall, arrays: &Arrays, varying_materials: u16) -> Result<()> {
        self.prepare(varying_materials, self.feedback.mode != RenderMode::Render)?;
        self.submit_prepared(call, arrays)
    }

    fn submit_prepared(&mut self, call: &DrawCall, arrays: &Arrays) -> Result<()> {
        self.check_topology(call.topology)?;
        if call.count == 0 || call.instances == 0 || !self.passes_render_condition() {
            return Ok(());
        }
        if u64::from(call.count) * u64::from(call.instances) > DRAWN_VERTICES {
            let DrawCall { count, instances, .. } = call;
            return Err(out_of_memory!(
                "{count} vertices in {instances} instances pass the limit of {DRAWN_VERTICES} for a draw"
            ));
        }
        let rasterizes = !self.switches.rasterizer_discard && self.feedback.mode == RenderMode::Render;
        let recording = self.recording(call, rasterizes)?;
        let attributes = Attributes { arrays, current: self.immediate.all_current() };
        let Some(draw) = self.snapshot.draw(&self.programs, call, attributes) else { return Ok(()) };
        if rasterizes || recording.is_some() {
            self.device.draw_and_record(&draw, recording);
        }
        match self.feedback.mode {
            _ if self.switches.rasterizer_discard => {}
            RenderMode::Render => {}
            RenderMode::Feedback => self.device.trace(&draw, &mut |primitive| self.feedback.add_primitive(primitive)),
            RenderMode::Select => self.device.trace(&draw, &mut |primitive| {
                primitive.vertices.iter().for_each(|vertex| self.selection.hit(vertex.position[2]));
            }),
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
        self.prepare(0, self.feedback.mode != RenderMode::Render)
    }
}
