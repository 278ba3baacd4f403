//! The parameters that say how a texture is sampled.

use tepui_lanes::{F32, Mask, Simd};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Target {
    Texture1D,
    Texture2D,
    Texture3D,
    Cube,
    Rectangle,
    Array1D,
    Array2D,
    CubeArray,
    Buffer,
    Multisample,
    MultisampleArray,
}

impl Target {
    /// The axes that are wrapped and filtered; a cube's face has two.
    #[inline]
    pub const fn axes(self) -> usize {
        match self {
            Self::Texture1D | Self::Array1D | Self::Buffer => 1,
            Self::Texture3D => 3,
            Self::Texture2D
            | Self::Cube
            | Self::Rectangle
            | Self::Array2D
            | Self::CubeArray
            | Self::Multisample
            | Self::MultisampleArray => 2,
        }
    }

    #[inline]
    pub const fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }

    #[inline]
    pub const fn is_array(self) -> bool {
        matches!(self, Self::Array1D | Self::Array2D | Self::CubeArray | Self::MultisampleArray)
    }

    /// The coordinates of a lookup that have gradients: all but the layer.
    #[inline]
    pub const fn directions(self) -> usize {
        self.axes() + self.is_cube() as usize
    }

    /// The coordinates of a lookup; an array's layer is the last.
    #[inline]
    pub const fn coordinates(self) -> usize {
        self.directions() + self.is_array() as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Repeat,
    MirroredRepeat,
    ClampToEdge,
    ClampToBorder,
    Clamp,
    MirrorClampToEdge,
    MirrorClampToBorder,
    MirrorClamp,
}

/// The reference, or the incoming value, is on the left. The bits are: less, equal, greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Never = 0,
    Less = 1,
    Equal = 2,
    LessEqual = 3,
    Greater = 4,
    NotEqual = 5,
    GreaterEqual = 6,
    Always = 7,
}

impl Comparison {
    #[inline(always)]
    pub fn test_floats<S: Simd>(self, a: F32<S>, b: F32<S>) -> Mask<S> {
        match self {
            Self::LessEqual => a.less_equal(b),
            Self::Less => a.less(b),
            Self::GreaterEqual => b.less_equal(a),
            Self::Greater => b.less(a),
            Self::Equal => a.equal(b),
            Self::NotEqual => !a.equal(b),
            Self::Always | Self::Never => Mask::splat(self == Self::Always),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

impl Swizzle {
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];

    /// One swizzle that does `first`, then `second`.
    pub fn compose(first: [Self; 4], second: [Self; 4]) -> [Self; 4] {
        second.map(|source| first.get(source as usize).copied().unwrap_or(source))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    WeightedAverage,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerState {
    pub mag_filter: Filter,
    pub min_filter: Filter,
    /// Between levels; `None` samples the base level alone.
    pub mip_filter: Option<Filter>,
    pub wrap: [Wrap; 3],
    /// Float or integer bits, for the stored channels: the swizzle comes after. Clamped to the format when sampled.
    pub border: [u32; 4],
    pub min_lod: f32,
    pub max_lod: f32,
    /// The texture's plus the unit's.
    pub lod_bias: f32,
    pub max_anisotropy: f32,
    /// Has no effect unless depth is sampled.
    pub compare: Option<Comparison>,
    pub reduction: Reduction,
    pub seamless: bool,
}

impl SamplerState {
    /// The sum of all biases is held to this.
    pub const MAX_LOD_BIAS: f32 = 16.0;
    pub const MAX_ANISOTROPY: f32 = 16.0;
}

/// Nearest texel of the base level, clamped to the edge.
impl Default for SamplerState {
    fn default() -> Self {
        Self {
            mag_filter: Filter::Nearest,
            min_filter: Filter::Nearest,
            mip_filter: None,
            wrap: [Wrap::ClampToEdge; 3],
            border: [0; 4],
            min_lod: -1000.0,
            max_lod: 1000.0,
            lod_bias: 0.0,
            max_anisotropy: 1.0,
            compare: None,
            reduction: Reduction::WeightedAverage,
            seamless: false,
        }
    }
}
