//! How texels are stored: one row for each layout.
//!
//! Luminance, intensity and alpha formats are red or red-green storage with a swizzle. Compressed images are decoded
//! into one of these when they are uploaded.

/// What the bits of a channel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Unorm,
    /// Colours in sRGB, alpha linear.
    Srgb,
    Snorm,
    Uint,
    Sint,
    /// 32 or 16 bits, or 11 or 10 without a sign.
    Float,
    /// Three 9-bit mantissas under the exponent in the top five bits.
    SharedExponent,
}

/// A field of a texel, counted from the lowest bit of its first byte. It never crosses a 32-bit word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Channel {
    pub offset: u8,
    /// Zero when the format lacks the channel: it then reads as 0, or as 1 if it is alpha.
    pub bits: u8,
}

impl Channel {
    #[inline]
    pub const fn is_present(self) -> bool {
        self.bits != 0
    }

    #[inline]
    pub const fn word(self) -> usize {
        self.offset as usize / 32
    }

    /// Within its word.
    #[inline]
    pub const fn shift(self) -> i32 {
        self.offset as i32 % 32
    }

    /// The field's largest unsigned value.
    #[inline]
    pub const fn max(self) -> u32 {
        ((1_u64 << self.bits) - 1) as u32
    }
}

#[derive(Debug)]
pub struct Layout {
    pub bytes: u8,
    pub encoding: Encoding,
    /// Red, green, blue, alpha. Depth is red.
    pub channels: [Channel; 4],
    pub has_depth: bool,
    pub stencil: Channel,
}

impl Layout {
    const fn color(bytes: u8, encoding: Encoding, fields: [(u8, u8); 4]) -> Self {
        let mut channels = [Channel { offset: 0, bits: 0 }; 4];
        let mut index = 0;
        while index < 4 {
            channels[index] = Channel { offset: fields[index].0, bits: fields[index].1 };
            index += 1;
        }
        Self { bytes, encoding, channels, has_depth: false, stencil: Channel { offset: 0, bits: 0 } }
    }

    /// `count` channels of one size in RGBA order, in a texel with room for `room`.
    const fn array(encoding: Encoding, bits: u8, count: u8, room: u8) -> Self {
        let mut fields = [NONE; 4];
        let mut index = 0;
        while index < count {
            fields[index as usize] = (index * bits, bits);
            index += 1;
        }
        Self::color(bits / 8 * room, encoding, fields)
    }

    const fn depth_stencil(bytes: u8, encoding: Encoding, depth: (u8, u8), stencil: (u8, u8)) -> Self {
        let color = Self::color(bytes, encoding, [depth, NONE, NONE, NONE]);
        Self { has_depth: depth.1 != 0, stencil: Channel { offset: stencil.0, bits: stencil.1 }, ..color }
    }

    /// 32-bit words in a texel, rounded up.
    #[inline]
    pub const fn words(&self) -> usize {
        (self.bytes as usize).div_ceil(4)
    }

    #[inline]
    pub const fn is_integer(&self) -> bool {
        matches!(self.encoding, Uint | Sint)
    }
}

use Encoding::{Float, SharedExponent, Sint, Snorm, Srgb, Uint, Unorm};
const NONE: (u8, u8) = (0, 0);

macro_rules! formats {
    ($($name:ident = $constructor:ident $arguments:tt,)*) => {
        /// An `x` is padding whose bits mean nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Format { $($name),* }

        impl Format {
            pub const ALL: &[Self] = &[$(Self::$name),*];
            const LAYOUTS: &[Layout] = &[$(Layout::$constructor $arguments),*];
        }
    };
}

formats! {
    R8 = array(Unorm, 8, 1, 1),
    Rg8 = array(Unorm, 8, 2, 2),
    Rgbx8 = array(Unorm, 8, 3, 4),
    Rgba8 = array(Unorm, 8, 4, 4),
    R16 = array(Unorm, 16, 1, 1),
    Rg16 = array(Unorm, 16, 2, 2),
    Rgbx16 = array(Unorm, 16, 3, 4),
    Rgba16 = array(Unorm, 16, 4, 4),
    R8Snorm = array(Snorm, 8, 1, 1),
    Rg8Snorm = array(Snorm, 8, 2, 2),
    Rgbx8Snorm = array(Snorm, 8, 3, 4),
    Rgba8Snorm = array(Snorm, 8, 4, 4),
    R16Snorm = array(Snorm, 16, 1, 1),
    Rg16Snorm = array(Snorm, 16, 2, 2),
    Rgbx16Snorm = array(Snorm, 16, 3, 4),
    Rgba16Snorm = array(Snorm, 16, 4, 4),
    R16Float = array(Float, 16, 1, 1),
    Rg16Float = array(Float, 16, 2, 2),
    Rgbx16Float = array(Float, 16, 3, 4),
    Rgba16Float = array(Float, 16, 4, 4),
    R32Float = array(Float, 32, 1, 1),
    Rg32Float = array(Float, 32, 2, 2),
    Rgb32Float = array(Float, 32, 3, 3),
    Rgba32Float = array(Float, 32, 4, 4),
    R8Uint = array(Uint, 8, 1, 1),
    Rg8Uint = array(Uint, 8, 2, 2),
    Rgbx8Uint = array(Uint, 8, 3, 4),
    Rgba8Uint = array(Uint, 8, 4, 4),
    R8Sint = array(Sint, 8, 1, 1),
    Rg8Sint = array(Sint, 8, 2, 2),
    Rgbx8Sint = array(Sint, 8, 3, 4),
    Rgba8Sint = array(Sint, 8, 4, 4),
    R16Uint = array(Uint, 16, 1, 1),
    Rg16Uint = array(Uint, 16, 2, 2),
    Rgbx16Uint = array(Uint, 16, 3, 4),
    Rgba16Uint = array(Uint, 16, 4, 4),
    R16Sint = array(Sint, 16, 1, 1),
    Rg16Sint = array(Sint, 16, 2, 2),
    Rgbx16Sint = array(Sint, 16, 3, 4),
    Rgba16Sint = array(Sint, 16, 4, 4),
    R32Uint = array(Uint, 32, 1, 1),
    Rg32Uint = array(Uint, 32, 2, 2),
    Rgb32Uint = array(Uint, 32, 3, 3),
    Rgba32Uint = array(Uint, 32, 4, 4),
    R32Sint = array(Sint, 32, 1, 1),
    Rg32Sint = array(Sint, 32, 2, 2),
    Rgb32Sint = array(Sint, 32, 3, 3),
    Rgba32Sint = array(Sint, 32, 4, 4),
    Rgbx8Srgb = array(Srgb, 8, 3, 4),
    Rgba8Srgb = array(Srgb, 8, 4, 4),
    Bgrx8 = color(4, Unorm, [(16, 8), (8, 8), (0, 8), NONE]),
    Bgra8 = color(4, Unorm, [(16, 8), (8, 8), (0, 8), (24, 8)]),
    Bgrx8Srgb = color(4, Srgb, [(16, 8), (8, 8), (0, 8), NONE]),
    Bgra8Srgb = color(4, Srgb, [(16, 8), (8, 8), (0, 8), (24, 8)]),
    Rgb565 = color(2, Unorm, [(11, 5), (5, 6), (0, 5), NONE]),
    Rgba4 = color(2, Unorm, [(12, 4), (8, 4), (4, 4), (0, 4)]),
    Rgb5A1 = color(2, Unorm, [(11, 5), (6, 5), (1, 5), (0, 1)]),
    Rgb10X2 = color(4, Unorm, [(0, 10), (10, 10), (20, 10), NONE]),
    Rgb10A2 = color(4, Unorm, [(0, 10), (10, 10), (20, 10), (30, 2)]),
    Rgb10A2Uint = color(4, Uint, [(0, 10), (10, 10), (20, 10), (30, 2)]),
    Rg11B10Float = color(4, Float, [(0, 11), (11, 11), (22, 10), NONE]),
    Rgb9E5 = color(4, SharedExponent, [(0, 9), (9, 9), (18, 9), NONE]),
    Depth16 = depth_stencil(2, Unorm, (0, 16), NONE),
    Depth24 = depth_stencil(4, Unorm, (0, 24), NONE),
    Depth32Float = depth_stencil(4, Float, (0, 32), NONE),
    Depth24Stencil8 = depth_stencil(4, Unorm, (0, 24), (24, 8)),
    Depth32FloatStencil8 = depth_stencil(8, Float, (0, 32), (32, 8)),
    Stencil8 = depth_stencil(1, Uint, NONE, (0, 8)),
}

impl Format {
    #[inline]
    pub const fn layout(self) -> &'static Layout {
        &Self::LAYOUTS[self as usize]
    }

    #[inline]
    pub const fn bytes(self) -> usize {
        self.layout().bytes as usize
    }

    /// The same bits without sRGB conversion.
    pub const fn linear(self) -> Self {
        match self {
            Self::Rgbx8Srgb => Self::Rgbx8,
            Self::Rgba8Srgb => Self::Rgba8,
            Self::Bgrx8Srgb => Self::Bgrx8,
            Self::Bgra8Srgb => Self::Bgra8,
            other => other,
        }
    }
}
