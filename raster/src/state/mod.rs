//! Everything about a draw that changes less often than its vertices, uniforms and textures. Plain data.

mod fragment;
mod framebuffer;
mod primitive;

use std::sync::Arc;

pub(crate) use fragment::Operand;
pub use fragment::{
    AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, ColorState, DepthState, LogicOp, Multisample,
    StencilFace, StencilOp, TargetState,
};
pub use framebuffer::{Clear, ColorTarget, Framebuffer, Rect};
pub use primitive::{
    ClipState, DepthOffset, Face, LineState, LineStipple, PointState, PolygonMode, PolygonState, Shading, Viewport,
};
use tepui_ir::Shader;

pub const MAX_DRAW_BUFFERS: usize = 8;
pub const MAX_CLIP_PLANES: usize = 8;
pub const MAX_SAMPLES: usize = 4;
pub const SUBPIXEL_BITS: u32 = 8;
/// Of points and lines.
pub const MAX_WIDTH: f32 = 255.0;
/// Within a pixel, from its lower left corner.
pub const SAMPLE_POSITIONS: [[f32; 2]; MAX_SAMPLES] = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];

/// Keep one `Arc` for as long as nothing in it changes: the device recognises it and repeats no work.
/// A new one costs a hash look-up, and a compile only if its shaders or the few switches that they depend on are new.
#[derive(Clone, Debug)]
pub struct DrawState {
    pub vertex: Arc<Shader>,
    pub geometry: Option<Arc<Shader>>,
    pub fragment: Arc<Shader>,
    pub framebuffer: Arc<Framebuffer>,
    pub viewport: Viewport,
    pub scissor: Option<Rect>,
    pub clip: ClipState,
    pub shading: Shading,
    pub point: PointState,
    pub line: LineState,
    pub polygon: PolygonState,
    pub multisample: Multisample,
    pub alpha_test: Option<AlphaTest>,
    /// Front and back. The test passes if the framebuffer has no stencil buffer.
    pub stencil: Option<[StencilFace; 2]>,
    /// The test passes if the framebuffer has no depth buffer.
    pub depth: Option<DepthState>,
    pub color: ColorState,
    /// Each gets the number of samples that pass added to it.
    pub occlusion_counters: Vec<Arc<std::sync::atomic::AtomicU64>>,
}

impl DrawState {
    /// OpenGL's initial state, with a viewport over the whole framebuffer.
    pub fn new(vertex: Arc<Shader>, fragment: Arc<Shader>, framebuffer: Arc<Framebuffer>) -> Self {
        Self {
            vertex,
            geometry: None,
            fragment,
            viewport: Viewport::covering(framebuffer.width, framebuffer.height),
            framebuffer,
            scissor: None,
            clip: ClipState::default(),
            shading: Shading::default(),
            point: PointState::default(),
            line: LineState::default(),
            polygon: PolygonState::default(),
            multisample: Multisample::default(),
            alpha_test: None,
            stencil: None,
            depth: None,
            color: ColorState::default(),
            occlusion_counters: Vec::new(),
        }
    }
}
