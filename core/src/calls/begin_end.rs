//! `glBegin` and `glEnd`. Vertices wait in a batch until some state changes, so that runs of small pairs merge.

use smallvec::SmallVec;
use tepui_lanes::FloatMode;
use tepui_raster::{IndexType, Indices, Source, Topology, VertexArray, VertexFormat};

use crate::error::{GlError, Result};
use crate::list::Command;
use crate::scalar::Scalar;
use crate::snapshot::DrawCall;
use crate::transform::matrix::Vector;
use crate::vertex::batch::{Layout, RESTART, Run, separate_vertices, stride};
use crate::vertex::{Slot, Words, padded};
use crate::{Context, invalid_operation};

fn inside_begin() -> GlError {
    invalid_operation!("this call is not allowed between glBegin and glEnd")
}

impl Context {
    /// What every call but the per-vertex ones does first: refuses to run inside `glBegin`, and draws the vertices
    /// that wait for more of their kind, since state is about to change.
    #[inline]
    pub fn leave_immediate_mode(&mut self) -> Result<()> {
        if self.immediate.open_topology().is_some() {
            return Err(inside_begin());
        }
        if self.immediate.has_waiting() {
            self.draw_waiting_vertices();
        }
        Ok(())
    }

    #[inline(never)]
    fn draw_waiting_vertices(&mut self) {
        // Any call can end up here, also one that has no need of this itself.
        let _mode = FloatMode::standard();
        let (waiting, whole) = self.immediate.take_waiting();
        let sources =
            [bytemuck::cast_slice(&waiting.vertices), bytemuck::cast_slice(&waiting.indices)].map(Source::Client);
        if let Err(error) = whole.and_then(|()| self.draw_runs(sources, waiting.layout, &waiting.runs)) {
            self.raise("glEnd", &error);
        }
        self.immediate.recycle(waiting);
        self.update_direct_paths();
    }

    /// Draws the vertices and indices of a batch.
    pub(crate) fn draw_runs(&mut self, [vertices, indices]: [Source; 2], layout: Layout, runs: &[Run]) -> Result<()> {
        let stride = (stride(layout.varying) * size_of::<Words>()) as u32;
        let array = |components, offset| VertexArray {
            source: vertices,
            offset,
            stride,
            format: VertexFormat::floats(components),
            divisor: 0,
        };
        let placed = layout.slots().zip((0..).step_by(size_of::<Words>()));
        let arrays: SmallVec<[_; 8]> =
            placed.map(|((slot, components), offset)| (slot.0, array(components, offset))).collect();
        for run in runs {
            let mut call = DrawCall::arrays(run.topology, run.first as i32, run.count);
            if run.indexed {
                let offset = run.first as usize * size_of::<u32>();
                let restart = separate_vertices(run.topology).is_none().then_some(RESTART);
                call.indices = Some(Indices { source: indices, offset, kind: IndexType::U32, restart });
                call.first = 0;
            }
            self.submit(&call, &arrays, Slot::materials_in(layout.varying))?;
        }
        Ok(())
    }

    pub(crate) fn update_direct_paths(&mut self) {
        self.immediate.update_direct_paths(self.lists.is_recording());
    }

    #[inline(always)]
    pub fn set_floats(&mut self, slot: Slot, value: Vector) {
        self.set_attribute(slot, bytemuck::cast(value));
    }

    #[inline(always)]
    pub fn set_attribute(&mut self, slot: Slot, value: Words) {
        if !self.immediate.set_directly(slot, value) {
            self.set_attribute_slowly(slot, value);
        }
    }

    #[inline(never)]
    fn set_attribute_slowly(&mut self, slot: Slot, value: Words) {
        if self.lists.record_vertex_command(Command::Attribute(slot, value)) {
            self.execute_attribute(slot, value);
        }
    }

    pub(crate) fn execute_attribute(&mut self, slot: Slot, value: Words) {
        let inside = self.immediate.open_topology().is_some();
        if slot == Slot::GENERIC0 {
            // Attribute 0 is the position inside `glBegin`, and an ordinary current value elsewhere.
            return if inside { self.execute_vertex(value) } else { self.immediate.restore_current(slot, value) };
        }
        if slot.is_material() {
            if inside && self.snapshot.has_vertex_program() {
                return self.immediate.defer_material(slot, value);
            }
            if self.immediate.current(slot) == value
                || Slot::materials_in(slot.bit()) & self.fixed_function.tracked_properties() != 0
            {
                return;
            }
            // Between primitives a material stays a uniform, which is cheaper and all that a shader can read.
            if !inside && self.immediate.has_waiting() {
                self.draw_waiting_vertices();
            }
        }
        self.immediate.set(slot, value);
        self.update_direct_paths();
    }

    #[inline(always)]
    pub fn add_vertex(&mut self, [x, y, z, w]: Words) {
        if self.immediate.takes_vertices_directly() {
            self.immediate.push_vertex([x, y, z, w]);
        } else {
            self.add_vertex_slowly(x, y, z, w);
        }
    }

    /// An array would be passed in memory, and the quick path would then stall on reading it back.
    #[inline(never)]
    fn add_vertex_slowly(&mut self, x: u32, y: u32, z: u32, w: u32) {
        let position = [x, y, z, w];
        if self.lists.record_vertex_command(Command::Vertex(position)) {
            self.execute_vertex(position);
        }
    }

    pub(crate) fn execute_vertex(&mut self, position: Words) {
        if self.immediate.open_topology().is_some() {
            self.immediate.push_vertex(position);
        }
    }

    /// `glBegin`
    pub fn begin(&mut self, mode: u32) -> Result<()> {
        match self.topology(mode) {
            Ok(topology) if self.lists.record_vertex_command(Command::Begin(topology)) => self.execute_begin(topology),
            Ok(_) => Ok(()),
            Err(error) => self.record_error(error),
        }
    }

    pub(crate) fn execute_begin(&mut self, topology: Topology) -> Result<()> {
        if self.immediate.open_topology().is_some() {
            return Err(invalid_operation!("glBegin was called twice without glEnd"));
        }
        if !self.immediate.has_waiting() {
            self.prepare_draw()?;
        }
        self.check_topology(topology)?;
        self.immediate.begin(topology);
        self.update_direct_paths();
        Ok(())
    }

    /// `glEnd`
    pub fn end(&mut self) -> Result<()> {
        if self.lists.record_vertex_command(Command::End) { self.execute_end() } else { Ok(()) }
    }

    pub(crate) fn execute_end(&mut self) -> Result<()> {
        if self.immediate.open_topology().is_none() {
            return Err(invalid_operation!("glEnd was called without glBegin"));
        }
        let ended = self.immediate.end();
        if self.immediate.is_full() || self.snapshot.tells_primitives_apart() {
            self.draw_waiting_vertices();
        }
        while let Some((slot, value)) = self.immediate.next_deferred_material() {
            self.execute_attribute(slot, value);
        }
        self.update_direct_paths();
        ended
    }

    /// `glPrimitiveRestartNV`
    pub fn restart_primitive(&mut self) -> Result<()> {
        self.record_anywhere(|context| {
            let topology = context.immediate.open_topology();
            let topology =
                topology.ok_or_else(|| invalid_operation!("there is no primitive to restart outside glBegin"))?;
            let ended = context.immediate.end();
            context.immediate.begin(topology);
            context.update_direct_paths();
            ended
        })
    }

    /// `glRect{s,i,f,d}{,v}`
    pub fn rectangle<T: Scalar>(&mut self, from: [T; 2], to: [T; 2]) -> Result<()> {
        let ([left, bottom], [right, top]) = (from.map(T::to_f32), to.map(T::to_f32));
        if self.lists.is_inside_begin() {
            return self.record_error(inside_begin());
        }
        self.begin(crate::gl::POLYGON)?;
        for corner in [[left, bottom], [right, bottom], [right, top], [left, top]] {
            self.add_vertex(bytemuck::cast(padded(corner)));
        }
        self.end()
    }
}
