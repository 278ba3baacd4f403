//! The state that decides what the fixed-function shaders compute. Equal keys give equal shaders.

use tepui_sampler::Target;

pub const LIGHTS: usize = 8;
pub const UNITS: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexKey {
    pub lighting: Option<LightingKey>,
    pub normals: NormalScaling,
    /// `None` where no later stage reads the unit's coordinates.
    pub coordinates: [Option<CoordinateKey>; UNITS],
    pub secondary_color: bool,
    pub fog: Option<FogSource>,
    /// Some user clip plane is on.
    pub clip_vertex: bool,
    pub point_attenuation: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NormalScaling {
    #[default]
    None,
    Rescale,
    Normalize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct LightingKey {
    pub lights: [Option<LightKey>; LIGHTS],
    pub two_sided: bool,
    pub local_viewer: bool,
    pub separate_specular: bool,
    /// A bit for each material property, by [`MaterialProperty::index`], that follows the vertex's colour.
    pub from_color: u16,
    /// Likewise, for those that `glMaterial` sets from vertex to vertex.
    pub from_attribute: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LightKey {
    pub positional: bool,
    pub attenuated: bool,
    pub spot: bool,
    /// False where the light or the material has no specular colour, which spares a power.
    pub specular: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MaterialProperty {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    Shininess,
}

impl MaterialProperty {
    /// The properties of both sides.
    pub const COUNT: usize = 10;

    pub const fn index(self, side: tepui_ir::Side) -> usize {
        self as usize * 2 + side as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CoordinateKey {
    pub generation: [Option<Generation>; 4],
    /// The texture matrix is not the identity.
    pub matrix: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Generation {
    ObjectLinear,
    EyeLinear,
    SphereMap,
    NormalMap,
    ReflectionMap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FogSource {
    Coordinate,
    Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FogMode {
    Linear,
    Exp,
    Exp2,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FragmentKey {
    pub units: [Option<UnitKey>; UNITS],
    pub color_sum: bool,
    pub fog: Option<FogMode>,
    /// `GL_CLAMP_FRAGMENT_COLOR`, as it applies to this framebuffer.
    pub clamp: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnitKey {
    pub target: Target,
    pub function: TextureFunction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureFunction {
    Replace,
    Modulate,
    Decal,
    Blend,
    Add,
    /// For colour, then for alpha.
    Combine([Combiner; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Combiner {
    pub function: CombineFunction,
    pub sources: [CombineSource; 3],
    pub operands: [CombineOperand; 3],
    /// 1, 2 or 4.
    pub scale: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombineFunction {
    Replace,
    Modulate,
    Add,
    AddSigned,
    Interpolate,
    Subtract,
    Dot3Rgb,
    Dot3Rgba,
    /// EXT_texture_env_dot3's, which ignore the scale.
    UnscaledDot3Rgb,
    UnscaledDot3Rgba,
}

impl CombineFunction {
    pub const fn arguments(self) -> usize {
        match self {
            Self::Replace => 1,
            Self::Interpolate => 3,
            _ => 2,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombineSource {
    Texture,
    Unit(u8),
    Constant,
    Primary,
    Previous,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombineOperand {
    Color,
    OneMinusColor,
    Alpha,
    OneMinusAlpha,
}
