//! A draw in, pixels out: vertices, clipping, binning, tiles and worker threads.

mod draw;
mod renderer;
mod state;

pub use draw::{
    Attributes, CaptureBuffer, ComponentType, Conversion, Draw, IndexType, Indices, PrimitiveCounts, Source,
    StageInputs, Topology, TracedPrimitive, TracedVertex, VertexArray, VertexFormat,
};
pub use renderer::{Fence, Renderer, code_path, parallel};
pub use state::{
    AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, Clear, ClipState, ColorState, ColorTarget,
    DepthOffset, DepthState, DrawState, Face, Framebuffer, LineState, LineStipple, LogicOp, MAX_CLIP_PLANES,
    MAX_DRAW_BUFFERS, MAX_SAMPLES, MAX_WIDTH, Multisample, PointState, PolygonMode, PolygonState, Rect,
    SAMPLE_POSITIONS, SUBPIXEL_BITS, Shading, StencilFace, StencilOp, TargetState, Viewport,
};
