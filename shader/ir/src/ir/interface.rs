//! What goes into and comes out of a shader. Fixed function, ARB programs and GLSL share these names, so that any
//! vertex stage can feed any fragment stage.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    Geometry(GeometryLayout),
    Fragment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Point,
    Line,
    Triangle,
}

impl Primitive {
    pub const fn vertices(self) -> usize {
        self as usize + 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GeometryLayout {
    /// Lines and triangles are emitted as strips.
    pub output: Primitive,
    pub max_vertices: u32,
}

/// A source of uniforms, addressed in 32-bit words. Words past its end are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block(pub u8);

impl Block {
    /// A program's own uniforms, or an ARB program's parameters.
    pub const DEFAULT: Self = Self(0);
    /// Built-in state, such as matrices and lights.
    pub const STATE: Self = Self(1);
    /// Filled by the rasterizer.
    pub const PIPELINE: Self = Self(u8::MAX);
    /// Also the rasterizer's: four words for each attribute that has no array.
    pub const CURRENT_ATTRIBUTES: Self = Self(u8::MAX - 1);

    /// The shader's `index`th uniform buffer.
    pub const fn buffer(index: u8) -> Self {
        Self(2 + index)
    }
}

/// Vertex attribute numbers. The generic ones are 0 to 15, and the first of them is also the position.
pub mod attribute {
    pub const POSITION: u8 = 0;
    pub const NORMAL: u8 = 16;
    pub const COLOR: u8 = 17;
    pub const SECONDARY_COLOR: u8 = 18;
    pub const FOG_COORD: u8 = 19;
    /// Read by the rasterizer when polygons are drawn as lines or points; zero hides the edge.
    pub const EDGE_FLAG: u8 = 20;
    /// The first of eight.
    pub const TEX_COORD: u8 = 21;
    /// From here up they are free, for materials given between `glBegin` and `glEnd`.
    pub const MATERIAL: u8 = 29;
    pub const COUNT: usize = 48;
}

/// One scalar that a vertex passes on. A slot that is not written reads as zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u16);

impl Slot {
    pub const POSITION: Self = Self(0);
    /// What user clip planes are applied to, unless clip distances are written. The position stands in for it.
    pub const CLIP_VERTEX: Self = Self(4);
    /// The first of eight.
    pub const CLIP_DISTANCE: Self = Self(8);
    /// A fragment shader reads this and the next, and gets the back colours when they apply.
    pub const COLOR: Self = Self(16);
    pub const SECONDARY_COLOR: Self = Self(20);
    pub const BACK_COLOR: Self = Self(24);
    pub const BACK_SECONDARY_COLOR: Self = Self(28);
    /// The first of eight vectors.
    pub const TEX_COORD: Self = Self(32);
    pub const FOG_COORD: Self = Self(64);
    pub const POINT_SIZE: Self = Self(65);
    pub const LAYER: Self = Self(66);
    /// A geometry shader writes this; the fragment shader reads [`Input::PrimitiveId`].
    pub const PRIMITIVE_ID: Self = Self(67);
    pub const EDGE_FLAG: Self = Self(68);
    /// The first of a program's own varyings; there may be any number.
    pub const GENERIC: Self = Self(72);

    pub const fn plus(self, scalars: usize) -> Self {
        Self(self.0 + scalars as u16)
    }

    /// How far this is past `first`, if it is among the `count` slots that start there.
    pub fn offset_in(self, first: Self, count: usize) -> Option<usize> {
        self.0.checked_sub(first.0).map(usize::from).filter(|&offset| offset < count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Interpolation {
    Smooth,
    NoPerspective,
    /// Bits are passed on untouched, so this serves integers too.
    Flat,
    /// Smooth or flat, as `glShadeModel` says.
    ShadeModel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    /// Floats or integers, as the array's format says.
    Attribute {
        index: u8,
        component: u8,
    },
    VertexId,
    InstanceId,
    /// In geometry and fragment shaders.
    PrimitiveId,
    /// A geometry shader's input.
    Vertex {
        vertex: u8,
        slot: Slot,
    },
    Varying {
        slot: Slot,
        interpolation: Interpolation,
        centroid: bool,
    },
    /// Window x, y (from the lower left, with centres at halves), depth and 1/w.
    FragCoord(u8),
    /// As a float, for a shader that counts rows from the top.
    FramebufferHeight,
    FrontFacing,
    PointCoord(u8),
}

impl Input {
    pub const fn varying(slot: Slot, interpolation: Interpolation) -> Self {
        Self::Varying { slot, interpolation, centroid: false }
    }

    /// The others are integers, or whatever the stage before has put there.
    pub(super) fn is_float(self) -> bool {
        let is_interpolated =
            matches!(self, Self::Varying { interpolation, .. } if interpolation != Interpolation::Flat);
        is_interpolated || matches!(self, Self::FragCoord(_) | Self::FramebufferHeight | Self::PointCoord(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    Slot(Slot),
    /// For one draw buffer.
    Color {
        buffer: u8,
        component: u8,
    },
    /// `gl_FragColor`: for every draw buffer.
    SharedColor(u8),
    /// The shared colour again, as four bytes with red lowest, from a shader that has a cheaper way to those.
    PackedColor,
    /// The second source of dual-source blending.
    SecondColor(u8),
    Depth,
    /// False where the fragment was discarded. The builder writes this.
    Alive,
    /// A numbered result: what the rasterizer's variants and the tests write.
    Word(u16),
}
