//! GL's rasterization and per-fragment state, in the rasterizer's terms.

use std::sync::Arc;

use tepui_ir::Shader;
use tepui_raster::DrawState;

use crate::{Context, Feature};

impl Context {
    pub(super) fn draw_state(&self, vertex: Arc<Shader>, fragment: Arc<Shader>) -> DrawState {
        let (snapshot, fragments, rasterization) = (&self.snapshot, &self.fragments, &self.rasterization);
        let mut shading = self.fixed_function.shading(snapshot.draws_to_floats);
        shading.clamp_vertex_colors &= self.features.has(Feature::FIXED_FUNCTION);
        if snapshot.has_vertex_program() {
            shading.two_sided = rasterization.has_two_sided_programs();
        }
        DrawState {
            vertex,
            geometry: None,
            fragment,
            framebuffer: Arc::clone(&snapshot.framebuffer),
            viewport: self.transform.viewport(),
            scissor: fragments.scissor_box(),
            clip: self.transform.clip_state(self.features.has(Feature::CUT_WIDE_SHAPES)),
            shading,
            point: rasterization.point_state(snapshot.has_vertex_program() || snapshot.geometry.is_some()),
            line: rasterization.line_state(),
            polygon: rasterization.polygon_state(),
            multisample: fragments.multisample_state(),
            alpha_test: fragments.alpha_test(),
            stencil: fragments.stencil_state(),
            depth: fragments.depth_state(),
            color: fragments.color_state(snapshot.draws_to_floats),
            occlusion_counters: self.queries.occlusion_counters(),
        }
    }
}
