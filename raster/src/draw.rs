//! One draw call, borrowed from the caller. A scene copies or holds what it needs of it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use tepui_backend::Resources;
use tepui_ir::{Primitive, Slot};
use tepui_sampler::{BoundTexture, Memory};

use crate::DrawState;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
}

impl Topology {
    pub fn primitive(self) -> Primitive {
        match self {
            Self::Points => Primitive::Point,
            Self::Lines | Self::LineLoop | Self::LineStrip | Self::LinesAdjacency | Self::LineStripAdjacency => {
                Primitive::Line
            }
            Self::Triangles
            | Self::TriangleStrip
            | Self::TriangleFan
            | Self::Quads
            | Self::QuadStrip
            | Self::Polygon
            | Self::TrianglesAdjacency
            | Self::TriangleStripAdjacency => Primitive::Triangle,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F16,
    F32,
    F64,
    /// 16.16.
    Fixed,
    I2_10_10_10,
    U2_10_10_10,
    F10_11_11,
}

/// What the shader gets from an integer component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    Float,
    /// Signed: max(c / (2^(b-1) - 1), -1).
    Normalized,
    /// Signed: (2c + 1) / (2^b - 1), as up to OpenGL 4.1.
    NormalizedWithoutZero,
    Integer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexFormat {
    pub component: ComponentType,
    /// 1 to 4.
    pub count: u8,
    pub conversion: Conversion,
    pub bgra: bool,
}

impl VertexFormat {
    pub const fn floats(count: u8) -> Self {
        Self { component: ComponentType::F32, count, conversion: Conversion::Float, bgra: false }
    }

    /// Of one element.
    pub fn bytes(self) -> usize {
        use ComponentType as C;
        usize::from(self.count)
            * match self.component {
                C::I8 | C::U8 => 1,
                C::I16 | C::U16 | C::F16 => 2,
                C::I32 | C::U32 | C::F32 | C::Fixed => 4,
                C::F64 => 8,
                C::I2_10_10_10 | C::U2_10_10_10 | C::F10_11_11 => return 4,
            }
    }
}

/// Bytes that a draw reads.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// Held until the draw is done, unless the program keeps refilling it.
    Buffer(&'a Arc<Memory>),
    /// Copied at once. Arrays that are interleaved should name the very same slice, which is then copied once.
    Client(&'a [u8]),
}

/// Element `i` is at `offset + i * stride`. One that lies outside the source reads as zeros.
#[derive(Clone, Copy, Debug)]
pub struct VertexArray<'a> {
    pub source: Source<'a>,
    /// Negative when a client slice starts after element 0.
    pub offset: i64,
    pub stride: u32,
    pub format: VertexFormat,
    pub divisor: u32,
}

/// The attributes of a draw, by the numbers of `tepui_ir::attribute`.
#[derive(Clone, Copy, Debug)]
pub struct Attributes<'a> {
    /// Those that the shader does not read are ignored.
    pub arrays: &'a [(u8, VertexArray<'a>)],
    /// For each attribute without an array: float or integer bits. Zeros past its end.
    pub current: &'a [[u32; 4]],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexType {
    U8 = 1,
    U16 = 2,
    U32 = 4,
}

#[derive(Clone, Copy, Debug)]
pub struct Indices<'a> {
    pub source: Source<'a>,
    /// Of the first index, in bytes. The draw ends where the source does.
    pub offset: usize,
    pub kind: IndexType,
    pub restart: Option<u32>,
}

/// What one shader stage reads.
#[derive(Clone, Copy, Debug, Default)]
pub struct StageInputs<'a> {
    pub uniforms: Resources<'a>,
    /// By the shader's texture numbers. One that is missing reads as incomplete.
    pub textures: &'a [Arc<BoundTexture>],
}

#[derive(Clone, Copy, Debug)]
pub struct Draw<'a> {
    pub state: &'a Arc<DrawState>,
    pub vertex: StageInputs<'a>,
    pub geometry: StageInputs<'a>,
    pub fragment: StageInputs<'a>,
    pub attributes: Attributes<'a>,
    pub topology: Topology,
    /// The first vertex; with indices, the base vertex.
    pub first: i32,
    pub count: u32,
    pub indices: Option<Indices<'a>>,
    pub instances: u32,
    pub base_instance: u32,
}

/// A number that commands add to.
pub type Counter = Arc<AtomicU64>;

#[derive(Clone, Debug)]
pub struct CaptureBuffer {
    pub memory: Arc<Memory>,
    /// From the capture's first vertex on, and inside the memory.
    pub bytes: Range<usize>,
}

/// Where transform feedback writes. Whole primitives are written while all buffers have room.
#[derive(Clone, Debug)]
pub struct Capture {
    pub buffers: Vec<CaptureBuffer>,
    /// For each buffer, each word of a vertex; `None` leaves the word alone.
    pub layout: Arc<[Vec<Option<Slot>>]>,
    /// How many earlier draws have written.
    pub vertices: Counter,
}

/// What is kept of a draw's primitives before they are clipped.
#[derive(Clone, Debug)]
pub struct Recording {
    pub capture: Option<Capture>,
    pub generated: Option<Counter>,
    pub written: Option<Counter>,
    pub rasterizes: bool,
}

/// A vertex after clipping, for feedback, selection and the raster position.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TracedVertex {
    /// Window x, y and z, and clip w.
    pub position: [f32; 4],
    /// After two-sided and flat shading.
    pub color: [f32; 4],
    pub secondary_color: [f32; 4],
    pub tex_coords: [[f32; 4]; 8],
    pub fog_coord: f32,
}

/// A point, a line or a polygon, by its number of vertices, after culling and the polygon mode.
#[derive(Clone, Copy, Debug)]
pub struct TracedPrimitive<'a> {
    pub vertices: &'a [TracedVertex],
    /// A line starts its stipple pattern afresh.
    pub resets_stipple: bool,
}
