//! GL's rasterization and per-fragment state, in the rasterizer's terms.

use std::array::from_fn;
use std::sync::Arc;

use tepui_ir::Shader;
use tepui_raster::{
    ClipState, DepthOffset, DrawState, Face, LineState, LineStipple, PointState, PolygonState, Shading, Viewport,
};

use crate::limits::{MAX_LINE_WIDTH, MAX_POINT_SIZE};
use crate::{Context, Feature, gl};

impl Context {
    pub(super) fn draw_state(&self, vertex: Arc<Shader>, fragment: Arc<Shader>) -> DrawState {
        let [x, y, width, height] = self.viewport.rectangle.map(|each| each as f32);
        let [near, far] = self.viewport.depth_range.map(|each| each as f32);
        let (transform, line) = (&self.transform, &self.line);
        DrawState {
            vertex,
            geometry: None,
            fragment,
            framebuffer: Arc::clone(&self.snapshot.framebuffer),
            viewport: Viewport { x, y, width, height, near, far },
            scissor: self.scissor.rect(),
            clip: ClipState {
                enabled: transform.clip_mask(),
                planes: transform.clip_planes,
                depth_clamp: transform.depth_clamp,
                cuts_wide_shapes: self.features.has(crate::Feature::CUT_WIDE_SHAPES),
                upper_left_origin: transform.clip_origin == gl::UPPER_LEFT,
                zero_to_one_depth: transform.clip_depth_mode == gl::ZERO_TO_ONE,
            },
            shading: self.shading(),
            point: self.point_state(),
            line: LineState {
                width: line.width.min(MAX_LINE_WIDTH),
                smooth: line.smooth,
                stipple: line
                    .stippled
                    .then_some(LineStipple { pattern: line.stipple_pattern, factor: line.stipple_factor }),
            },
            polygon: self.polygon_state(),
            multisample: self.multisample.for_draw(),
            alpha_test: self.color.alpha_test(),
            stencil: self.stencil.for_draw(),
            depth: self.depth.for_draw(),
            color: self.color.for_draw(self.resolve_clamp(self.color.clamp_fragment)),
            occlusion_counters: self.queries.occlusion_counters(),
        }
    }

    fn shading(&self) -> Shading {
        let (lighting, is_program) = (&self.lighting, self.snapshot.has_vertex_program());
        Shading {
            flat: lighting.shade_model == gl::FLAT,
            first_vertex_provokes: lighting.provoking_vertex == gl::FIRST_VERTEX_CONVENTION,
            two_sided: if is_program { self.switches.program_two_side } else { lighting.enabled && lighting.two_sided },
            clamp_vertex_colors: self.features.has(Feature::FIXED_FUNCTION)
                && self.resolve_clamp(lighting.clamp_vertex_color),
        }
    }

    fn point_state(&self) -> PointState {
        let point = &self.point;
        let size_from_shader = match self.snapshot.has_vertex_program() || self.snapshot.geometry.is_some() {
            true => self.switches.program_point_size || !self.features.has_enum::<{ gl::PROGRAM_POINT_SIZE }>(),
            false => point.is_attenuated(),
        };
        let sprite = point.sprite || !self.features.has_enum::<{ gl::POINT_SPRITE }>();
        let replaced = point.coord_replace.iter().rev().fold(0, |mask, &replace| mask << 1 | u8::from(replace));
        PointState {
            size: point.size,
            size_from_shader,
            size_range: [point.min_size, point.max_size].map(|size| size.min(MAX_POINT_SIZE)),
            fade_threshold: point.fade_threshold,
            smooth: point.smooth && !sprite,
            sprite,
            replace_coordinates: if sprite { replaced } else { 0 },
            lower_left_origin: point.sprite_origin == gl::LOWER_LEFT,
        }
    }

    fn polygon_state(&self) -> PolygonState {
        let polygon = &self.polygon;
        let offset = DepthOffset { factor: polygon.offset_factor, units: polygon.offset_units };
        PolygonState {
            clockwise_is_front: polygon.front_face == gl::CW,
            faces: from_fn(|side| Face {
                culled: polygon.cull && polygon.culled_faces[side],
                mode: polygon.modes[side],
                offset: if polygon.offset_enabled[polygon.modes[side] as usize] {
                    offset
                } else {
                    DepthOffset::default()
                },
            }),
            smooth: polygon.smooth,
            stipple: polygon.stippled.then(|| Arc::clone(&polygon.stipple)),
        }
    }
}
