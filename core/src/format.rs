//! The internal formats: one row for each.

use crate::{Feature, Features, gl};
use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;
use tepui_sampler::compressed::Codec;
use tepui_sampler::{Encoding, Format, Swizzle};

/// Which components an image has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Base {
    Alpha = gl::ALPHA,
    Luminance = gl::LUMINANCE,
    LuminanceAlpha = gl::LUMINANCE_ALPHA,
    Intensity = gl::INTENSITY,
    Red = gl::RED,
    Rg = gl::RG,
    Rgb = gl::RGB,
    Rgba = gl::RGBA,
    Depth = gl::DEPTH_COMPONENT,
    Stencil = gl::STENCIL_INDEX,
    DepthStencil = gl::DEPTH_STENCIL,
}

/// What the size and type queries ask about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Intensity,
    Depth,
    Stencil,
}

impl Base {
    pub fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }

    pub fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    pub fn is_legacy(self) -> bool {
        matches!(self, Self::Alpha | Self::Luminance | Self::LuminanceAlpha | Self::Intensity)
    }

    /// For each stored channel, the channel of an RGBA colour that goes into it.
    pub fn stored_channels(self) -> &'static [usize] {
        match self {
            Self::Alpha => &[3],
            Self::LuminanceAlpha => &[0, 3],
            Self::Rg => &[0, 1],
            Self::Rgb => &[0, 1, 2],
            Self::Rgba => &[0, 1, 2, 3],
            Self::Luminance | Self::Intensity | Self::Red | Self::Depth | Self::Stencil | Self::DepthStencil => &[0],
        }
    }

    /// From stored channels to the colour that a lookup gives.
    pub fn swizzle(self) -> [Swizzle; 4] {
        use Swizzle::{Blue, Green, One, Red, Zero};
        match self {
            Self::Alpha => [Zero, Zero, Zero, Red],
            Self::Luminance => [Red, Red, Red, One],
            Self::LuminanceAlpha => [Red, Red, Red, Green],
            Self::Intensity => [Red; 4],
            Self::Rg => [Red, Green, Zero, One],
            Self::Rgb => [Red, Green, Blue, One],
            Self::Rgba => Swizzle::IDENTITY,
            Self::Red | Self::Depth | Self::Stencil | Self::DepthStencil => [Red, Zero, Zero, One],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The name leaves the size to us.
    Unsized,
    /// The name leaves the compression to us, and we use none.
    GenericCompressed,
    /// Stored in a wider format than its name says, so its bits cannot be viewed or copied as another's.
    Widened,
    Exact,
    Compressed(Codec),
}

#[derive(Debug, PartialEq, Eq)]
pub struct InternalFormat {
    pub name: u32,
    pub base: Base,
    pub storage: Format,
    pub kind: Kind,
    pub feature: Feature,
}

/// A context has the formats whose enums it has. A group that names a rule also needs that.
macro_rules! table {
    ($($kind:ident $(if $rule:ident)? { $($base:ident: $($name:ident $storage:ident $(($codec:expr))?),+;)* })*) => {
        table!(@rows $($kind (Feature::EVERYWHERE$(.and(Feature::$rule))?) { $($base: $($name $storage $(($codec))?),+;)* })*)
    };
        // The registry files this name under another extension.
    (@enum BGRA8_EXT) => { gl::BGRA };
    (@enum $name:ident) => { gl::$name };
    (@rows $($kind:ident $rule:tt { $($base:ident: $($name:ident $storage:ident $(($codec:expr))?),+;)* })*) => {
        &[$($($(InternalFormat {
            name: gl::$name,
            base: Base::$base,
            storage: Format::$storage,
            kind: Kind::$kind $(($codec))?,
            feature: $rule.and(Feature::of_enum(table!(@enum $name))),
        },)+)*)*]
    };
}

const fn rgtc(channels: u8, signed: bool) -> Codec {
    Codec::Rgtc { channels, signed }
}

const fn eac(channels: u8, signed: bool) -> Codec {
    Codec::Eac { channels, signed }
}

/// Each name is followed by its storage.
pub static FORMATS: &[InternalFormat] = table! {
    Unsized {
        Red: RED R8;
        Rg: RG Rg8;
        Rgb: RGB Rgbx8, SRGB Rgbx8Srgb;
        Rgba: RGBA Rgba8, SRGB_ALPHA Rgba8Srgb;
        Depth: DEPTH_COMPONENT Depth24;
        DepthStencil: DEPTH_STENCIL Depth24Stencil8;
    }
    Unsized if ALL_UNSIZED_FORMATS {
        Red: RED_SNORM R8Snorm;
        Rg: RG_SNORM Rg8Snorm;
        Rgb: RGB_SNORM Rgbx8Snorm;
        Rgba: RGBA_SNORM Rgba8Snorm;
        Stencil: STENCIL_INDEX Stencil8;
    }
    Unsized if EXT_texture_format_BGRA8888 {
        Rgba: BGRA Bgra8;
    }
    Widened if EXT_texture_format_BGRA8888 {
        Rgba: BGRA8_EXT Bgra8;
    }
    Unsized if UNSIZED_LEGACY_FORMATS {
        Alpha: ALPHA R8;
        Luminance: LUMINANCE R8;
        LuminanceAlpha: LUMINANCE_ALPHA Rg8;
    }
    Unsized if LEGACY_FORMATS {
        Alpha: ALPHA_SNORM R8Snorm;
        Luminance: LUMINANCE_SNORM R8Snorm, SLUMINANCE Rgbx8Srgb;
        LuminanceAlpha: LUMINANCE_ALPHA_SNORM Rg8Snorm, SLUMINANCE_ALPHA Rgba8Srgb;
        Intensity: INTENSITY R8, INTENSITY_SNORM R8Snorm;
    }
    Exact {
        Red: R8 R8, R8_SNORM R8Snorm, R16F R16Float, R32F R32Float,
            R8UI R8Uint, R8I R8Sint, R16UI R16Uint, R16I R16Sint, R32UI R32Uint, R32I R32Sint;
        Rg: RG8 Rg8, RG8_SNORM Rg8Snorm, RG16F Rg16Float, RG32F Rg32Float,
            RG8UI Rg8Uint, RG8I Rg8Sint, RG16UI Rg16Uint, RG16I Rg16Sint, RG32UI Rg32Uint, RG32I Rg32Sint;
        Rgb: RGB8 Rgbx8, SRGB8 Rgbx8Srgb, RGB8_SNORM Rgbx8Snorm, RGB16F Rgbx16Float, RGB32F Rgb32Float,
            RGB8UI Rgbx8Uint, RGB8I Rgbx8Sint, RGB16UI Rgbx16Uint, RGB16I Rgbx16Sint, RGB32UI Rgb32Uint, RGB32I Rgb32Sint,
            R11F_G11F_B10F Rg11B10Float, RGB9_E5 Rgb9E5;
        Rgba: RGBA8 Rgba8, SRGB8_ALPHA8 Rgba8Srgb, RGBA8_SNORM Rgba8Snorm, RGBA16F Rgba16Float, RGBA32F Rgba32Float,
            RGBA8UI Rgba8Uint, RGBA8I Rgba8Sint, RGBA16UI Rgba16Uint, RGBA16I Rgba16Sint, RGBA32UI Rgba32Uint,
            RGBA32I Rgba32Sint, RGB10_A2 Rgb10A2, RGB10_A2UI Rgb10A2Uint;
        Depth: DEPTH_COMPONENT16 Depth16, DEPTH_COMPONENT24 Depth24, DEPTH_COMPONENT32F Depth32Float;
        DepthStencil: DEPTH24_STENCIL8 Depth24Stencil8, DEPTH32F_STENCIL8 Depth32FloatStencil8;
        Stencil: STENCIL_INDEX8 Stencil8;
        Red: R16 R16, R16_SNORM R16Snorm;
        Rg: RG16 Rg16, RG16_SNORM Rg16Snorm;
        Rgb: RGB16 Rgbx16, RGB16_SNORM Rgbx16Snorm;
        Rgba: RGBA16 Rgba16, RGBA16_SNORM Rgba16Snorm;
    }
    Widened {
        Rgb: RGB565 Rgb565;
        Rgba: RGBA4 Rgba8, RGB5_A1 Rgba8;
        Rgb: R3_G3_B2 Rgbx8, RGB4 Rgbx8, RGB5 Rgbx8, RGB10 Rgb10X2, RGB12 Rgbx16;
        Rgba: RGBA2 Rgba8, RGBA12 Rgba16;
        Depth: DEPTH_COMPONENT32 Depth24;
        Stencil: STENCIL_INDEX1 Stencil8, STENCIL_INDEX4 Stencil8, STENCIL_INDEX16 Stencil8;
    }
    Widened if LEGACY_FORMATS {
        Alpha: ALPHA4 R8, ALPHA12 R16;
        Luminance: LUMINANCE4 R8, LUMINANCE12 R16, SLUMINANCE8 Rgbx8Srgb;
        LuminanceAlpha: LUMINANCE4_ALPHA4 Rg8, LUMINANCE6_ALPHA2 Rg8, LUMINANCE12_ALPHA4 Rg16, LUMINANCE12_ALPHA12 Rg16,
            SLUMINANCE8_ALPHA8 Rgba8Srgb;
        Intensity: INTENSITY4 R8, INTENSITY12 R16;
    }
    Exact if LEGACY_FORMATS {
        Alpha: ALPHA8 R8, ALPHA16 R16, ALPHA8_SNORM R8Snorm, ALPHA16_SNORM R16Snorm,
            ALPHA16F_ARB R16Float, ALPHA32F_ARB R32Float, ALPHA8UI_EXT R8Uint, ALPHA8I_EXT R8Sint,
            ALPHA16UI_EXT R16Uint, ALPHA16I_EXT R16Sint, ALPHA32UI_EXT R32Uint, ALPHA32I_EXT R32Sint;
        Luminance: LUMINANCE8 R8, LUMINANCE16 R16, LUMINANCE8_SNORM R8Snorm, LUMINANCE16_SNORM R16Snorm,
            LUMINANCE16F_ARB R16Float, LUMINANCE32F_ARB R32Float, LUMINANCE8UI_EXT R8Uint, LUMINANCE8I_EXT R8Sint,
            LUMINANCE16UI_EXT R16Uint, LUMINANCE16I_EXT R16Sint, LUMINANCE32UI_EXT R32Uint, LUMINANCE32I_EXT R32Sint;
        LuminanceAlpha: LUMINANCE8_ALPHA8 Rg8, LUMINANCE16_ALPHA16 Rg16,
            LUMINANCE8_ALPHA8_SNORM Rg8Snorm, LUMINANCE16_ALPHA16_SNORM Rg16Snorm,
            LUMINANCE_ALPHA16F_ARB Rg16Float, LUMINANCE_ALPHA32F_ARB Rg32Float,
            LUMINANCE_ALPHA8UI_EXT Rg8Uint, LUMINANCE_ALPHA8I_EXT Rg8Sint, LUMINANCE_ALPHA16UI_EXT Rg16Uint,
            LUMINANCE_ALPHA16I_EXT Rg16Sint, LUMINANCE_ALPHA32UI_EXT Rg32Uint, LUMINANCE_ALPHA32I_EXT Rg32Sint;
        Intensity: INTENSITY8 R8, INTENSITY16 R16, INTENSITY8_SNORM R8Snorm, INTENSITY16_SNORM R16Snorm,
            INTENSITY16F_ARB R16Float, INTENSITY32F_ARB R32Float, INTENSITY8UI_EXT R8Uint, INTENSITY8I_EXT R8Sint,
            INTENSITY16UI_EXT R16Uint, INTENSITY16I_EXT R16Sint, INTENSITY32UI_EXT R32Uint, INTENSITY32I_EXT R32Sint;
    }
    GenericCompressed {
        Red: COMPRESSED_RED R8;
        Rg: COMPRESSED_RG Rg8;
        Rgb: COMPRESSED_RGB Rgbx8, COMPRESSED_SRGB Rgbx8Srgb;
        Rgba: COMPRESSED_RGBA Rgba8, COMPRESSED_SRGB_ALPHA Rgba8Srgb;
    }
    GenericCompressed if LEGACY_FORMATS {
        Alpha: COMPRESSED_ALPHA R8;
        Luminance: COMPRESSED_LUMINANCE R8, COMPRESSED_SLUMINANCE Rgbx8Srgb;
        LuminanceAlpha: COMPRESSED_LUMINANCE_ALPHA Rg8, COMPRESSED_SLUMINANCE_ALPHA Rgba8Srgb;
        Intensity: COMPRESSED_INTENSITY R8;
    }
    Compressed {
        Red: COMPRESSED_RED_RGTC1 R8 (rgtc(1, false)), COMPRESSED_SIGNED_RED_RGTC1 R8Snorm (rgtc(1, true)),
            COMPRESSED_R11_EAC R16 (eac(1, false)), COMPRESSED_SIGNED_R11_EAC R16Snorm (eac(1, true));
        Rg: COMPRESSED_RG_RGTC2 Rg8 (rgtc(2, false)), COMPRESSED_SIGNED_RG_RGTC2 Rg8Snorm (rgtc(2, true)),
            COMPRESSED_RG11_EAC Rg16 (eac(2, false)), COMPRESSED_SIGNED_RG11_EAC Rg16Snorm (eac(2, true));
        Rgb: COMPRESSED_RGB_S3TC_DXT1_EXT Rgbx8 (Codec::Dxt1), COMPRESSED_SRGB_S3TC_DXT1_EXT Rgbx8Srgb (Codec::Dxt1),
            COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT Rgbx16Float (Codec::BptcFloat { signed: false }),
            COMPRESSED_RGB_BPTC_SIGNED_FLOAT Rgbx16Float (Codec::BptcFloat { signed: true }),
            COMPRESSED_RGB8_ETC2 Rgbx8 (Codec::Etc2), COMPRESSED_SRGB8_ETC2 Rgbx8Srgb (Codec::Etc2);
        Rgba: COMPRESSED_RGBA_S3TC_DXT1_EXT Rgba8 (Codec::Dxt1Alpha),
            COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT Rgba8Srgb (Codec::Dxt1Alpha),
            COMPRESSED_RGBA_S3TC_DXT3_EXT Rgba8 (Codec::Dxt3), COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT Rgba8Srgb (Codec::Dxt3),
            COMPRESSED_RGBA_S3TC_DXT5_EXT Rgba8 (Codec::Dxt5), COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT Rgba8Srgb (Codec::Dxt5),
            COMPRESSED_RGBA_BPTC_UNORM Rgba8 (Codec::Bptc), COMPRESSED_SRGB_ALPHA_BPTC_UNORM Rgba8Srgb (Codec::Bptc),
            COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2 Rgba8 (Codec::Etc2PunchThrough),
            COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2 Rgba8Srgb (Codec::Etc2PunchThrough),
            COMPRESSED_RGBA8_ETC2_EAC Rgba8 (Codec::Etc2Alpha), COMPRESSED_SRGB8_ALPHA8_ETC2_EAC Rgba8Srgb (Codec::Etc2Alpha);
        Rgb: ETC1_RGB8_OES Rgbx8 (Codec::Etc2);
    }
};

static BY_NAME: Lazy<FxHashMap<u32, &InternalFormat>> =
    Lazy::new(|| FORMATS.iter().map(|row| (row.name, row)).collect());

/// Formats in one class can be views of each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ViewClass {
    Bits(u32),
    Compressed(Codec),
}

impl InternalFormat {
    /// Whatever the API.
    pub fn named(name: u32) -> Option<&'static Self> {
        BY_NAME.get(&name).copied()
    }

    pub fn find(features: Features, name: u32) -> Option<&'static Self> {
        let name = match name {
            1..=4 if features.has(Feature::LEGACY_FORMATS) => {
                [gl::LUMINANCE, gl::LUMINANCE_ALPHA, gl::RGB, gl::RGBA][name as usize - 1]
            }
            _ => name,
        };

        Self::named(name).filter(|format| features.has(format.feature))
    }

    pub fn codec(&self) -> Option<Codec> {
        if let Kind::Compressed(codec) = self.kind { Some(codec) } else { None }
    }

    pub fn is_sized(&self) -> bool {
        !matches!(self.kind, Kind::Unsized | Kind::GenericCompressed)
    }

    pub fn encoding(&self) -> Encoding {
        self.storage.layout().encoding
    }

    /// Of colour formats only.
    pub fn is_integer(&self) -> bool {
        self.base.is_color() && self.storage.layout().is_integer()
    }

    /// For each stored channel, the channel of an RGBA colour that goes into it.
    pub fn stored_channels(&self) -> &'static [usize] {
        if self.is_srgb_luminance() { Base::Rgba.stored_channels() } else { self.base.stored_channels() }
    }

    /// From stored channels to the colour that a lookup gives.
    pub fn swizzle(&self) -> [Swizzle; 4] {
        let [red, green, blue, alpha] = self.base.swizzle();
        [red, green, blue, if self.is_srgb_luminance() { Swizzle::Alpha } else { alpha }]
    }

    /// These keep alpha in its own place, where it escapes sRGB decoding.
    fn is_srgb_luminance(&self) -> bool {
        self.base.is_legacy() && self.encoding() == Encoding::Srgb
    }

    pub fn bits(&self, component: Component) -> u32 {
        let layout = self.storage.layout();
        let channel = match (component, self.base) {
            (Component::Stencil, _) => return layout.stencil.bits.into(),
            (Component::Red, Base::Red | Base::Rg | Base::Rgb | Base::Rgba)
            | (Component::Alpha, Base::Alpha | Base::LuminanceAlpha)
            | (Component::Luminance, Base::Luminance | Base::LuminanceAlpha)
            | (Component::Intensity, Base::Intensity)
            | (Component::Depth, Base::Depth | Base::DepthStencil) => 0,
            (Component::Green, Base::Rg | Base::Rgb | Base::Rgba) => 1,
            (Component::Blue, Base::Rgb | Base::Rgba) => 2,
            (Component::Alpha, Base::Rgba) => 3,
            _ => return 0,
        };
        // S3TC's end points have five or six bits, and its interpolated colours are as good as that.
        match (self.codec(), component) {
            (Some(Codec::Dxt1Alpha | Codec::Etc2PunchThrough), Component::Alpha) => 1,
            (Some(Codec::Dxt1 | Codec::Dxt1Alpha | Codec::Dxt3 | Codec::Dxt5), _) => 4,
            (Some(Codec::Eac { .. }), _) => 11,
            _ => layout.channels[channel].bits.into(),
        }
    }

    pub fn component_type(&self) -> u32 {
        match self.encoding() {
            Encoding::Unorm | Encoding::Srgb => gl::UNSIGNED_NORMALIZED,
            Encoding::Snorm => gl::SIGNED_NORMALIZED,
            Encoding::Uint => gl::UNSIGNED_INT,
            Encoding::Sint => gl::INT,
            Encoding::Float | Encoding::SharedExponent => gl::FLOAT,
        }
    }

    /// Whether a framebuffer may have it as a colour, depth or stencil attachment.
    pub fn is_renderable(&self, features: Features) -> bool {
        match (self.encoding(), self.base) {
            _ if matches!(self.kind, Kind::Compressed(_) | Kind::GenericCompressed) => false,
            (Encoding::SharedExponent, _) => false,
            _ if features.has(Feature::ALL_COLORS_RENDERABLE) => {
                features.has(Feature::LEGACY_FORMATS) || !self.base.is_legacy()
            }
            (Encoding::Snorm, _) | (Encoding::Uint | Encoding::Sint | Encoding::Srgb, Base::Rgb) => false,
            (_, base) => !base.is_legacy() && self.storage != Format::Rgb32Float,
        }
    }

    /// Whether a renderbuffer or multisample texture may have it. EXT_texture_shared_exponent allows its format there,
    /// though no framebuffer is complete with it.
    pub fn suits_render_storage(&self, features: Features) -> bool {
        self.is_renderable(features)
            || (self.encoding() == Encoding::SharedExponent && features.has(Feature::EXT_texture_shared_exponent))
    }

    pub fn view_class(&self) -> Option<ViewClass> {
        match self.kind {
            Kind::Compressed(Codec::Rgtc { channels, .. }) => Some(ViewClass::Compressed(rgtc(channels, false))),
            Kind::Compressed(Codec::Eac { channels, .. }) => Some(ViewClass::Compressed(eac(channels, false))),
            Kind::Compressed(Codec::BptcFloat { .. }) => {
                Some(ViewClass::Compressed(Codec::BptcFloat { signed: false }))
            }
            Kind::Compressed(codec) => Some(ViewClass::Compressed(codec)),
            Kind::Exact | Kind::Unsized if self.base.is_color() && !self.base.is_legacy() => {
                let bits: u32 = self.storage.layout().channels.iter().map(|channel| u32::from(channel.bits)).sum();
                Some(ViewClass::Bits(bits.next_multiple_of(8)))
            }
            Kind::Unsized | Kind::GenericCompressed | Kind::Widened | Kind::Exact => None,
        }
    }

    /// Whether a buffer's bytes can be read as texels of this format.
    pub fn suits_buffer_textures(&self) -> bool {
        let layout = self.storage.layout();
        let bits = layout.channels[0].bits;
        self.kind == Kind::Exact
            && self.base.is_color()
            && matches!(layout.encoding, Encoding::Unorm | Encoding::Float | Encoding::Uint | Encoding::Sint)
            && bits.is_multiple_of(8)
            && usize::from(layout.bytes) == usize::from(bits / 8) * self.base.stored_channels().len()
    }
}
