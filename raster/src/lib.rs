//! The tasks of one pass: vertices, clipping, binning and tiles. Who runs them, and when, is the device's business.

mod draw;
mod geometry;
mod link;
mod pipeline;
mod room;
mod scene;
mod state;
mod target;
mod tile;
mod tiling;
mod wave;

pub use draw::{
    Attributes, Capture, CaptureBuffer, ComponentType, Conversion, Counter, Draw, IndexType, Indices, Recording,
    Source, StageInputs, Topology, TracedPrimitive, TracedVertex, VertexArray, VertexFormat,
};
pub use geometry::Chunk;
pub use link::{Key, Programs, Purpose, Variant};
pub use pipeline::Pipeline;
pub use scene::{Notebook, Role, Scene};
pub use state::{
    AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, Clear, ClipState, ColorState, ColorTarget,
    DepthOffset, DepthState, DrawState, Face, Framebuffer, LineState, LineStipple, LogicOp, MAX_CLIP_PLANES,
    MAX_DRAW_BUFFERS, MAX_SAMPLES, MAX_WIDTH, Multisample, PointState, PolygonMode, PolygonState, Rect,
    SAMPLE_POSITIONS, SUBPIXEL_BITS, Shading, StencilFace, StencilOp, TargetState, Viewport,
};
pub use wave::{CaptureTasks, GeometryTasks, Plan, Scratch, TileTasks};
