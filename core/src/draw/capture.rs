//! Draws under transform feedback, and of what it captured.

use tepui_raster::Recording;

use super::ArrayDraw;
use crate::Context;
use crate::error::Result;
use crate::snapshot::DrawCall;

impl Context {
    /// What transform feedback and the queries want of a draw, if anything.
    #[inline]
    pub(crate) fn recording(&mut self, call: &DrawCall, rasterizes: bool) -> Result<Option<Recording>> {
        let capture = match self.transform_feedback.is_active_unpaused() {
            true => self
                .transform_feedback
                .capture(call.topology.primitive_count(call.count) as usize * call.instances as usize)?,
            false => None,
        };
        let [generated, written] = self.queries.primitive_counters();
        Ok((capture.is_some() || generated.is_some()).then(|| Recording {
            capture,
            generated: generated.cloned(),
            written: written.cloned(),
            rasterizes,
        }))
    }

    /// The draw that `glDrawTransformFeedback` stands for.
    pub fn draw_of_captured(&mut self, mode: u32, name: u32) -> Result<ArrayDraw> {
        let vertices = self.transform_feedback.captured_vertices(name)?;
        Ok(ArrayDraw::arrays(mode, 0, self.device.captured_vertices(vertices) as i32))
    }
}
