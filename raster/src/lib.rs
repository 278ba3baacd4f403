//! A draw in, pixels out: vertices, clipping, binning, tiles and worker threads.

mod draw;
mod geometry;
mod link;
mod queue;
mod renderer;
mod room;
mod state;
mod tile;
mod tiling;

pub use draw::{
    Attributes, CaptureBuffer, ComponentType, Conversion, Draw, IndexType, Indices, PrimitiveCounts, Source,
    StageInputs, Topology, TracedPrimitive, TracedVertex, VertexArray, VertexFormat,
};
pub use queue::{Fence, after_fork, before_fork, parallel};
pub use renderer::{Renderer, code_path};
pub use state::{
    AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, Clear, ClipState, ColorState, ColorTarget,
    DepthOffset, DepthState, DrawState, Face, Framebuffer, LineState, LineStipple, LogicOp, MAX_CLIP_PLANES,
    MAX_DRAW_BUFFERS, MAX_SAMPLES, MAX_WIDTH, Multisample, PointState, PolygonMode, PolygonState, Rect,
    SAMPLE_POSITIONS, SUBPIXEL_BITS, Shading, StencilFace, StencilOp, TargetState, Viewport,
};
