//! The formats and types of a program's pixels (OpenGL 4.6 compatibility, section 8.4.4).

use tepui_sampler::convert::{Fields, Packing};
use tepui_sampler::{Channel, Encoding};

use crate::error::Result;
use crate::format::{Base, InternalFormat};
use crate::{Feature, Features, gl, invalid_enum, invalid_operation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Color,
    Integer,
    Index,
    Depth,
    Stencil,
    DepthStencil,
}

struct FormatRow {
    name: u32,
    class: Class,
    /// The RGBA channel of each element.
    order: &'static [usize],
    feature: Feature,
}

const fn format(name: u32, class: Class, order: &'static [usize]) -> FormatRow {
    FormatRow { name, class, order, feature: Feature::of_enum(name) }
}

const FORMATS: &[FormatRow] = &[
    format(gl::RGBA, Class::Color, &[0, 1, 2, 3]),
    format(gl::RGB, Class::Color, &[0, 1, 2]),
    format(gl::BGRA, Class::Color, &[2, 1, 0, 3]),
    format(gl::BGR, Class::Color, &[2, 1, 0]),
    format(gl::ABGR_EXT, Class::Color, &[3, 2, 1, 0]),
    format(gl::RG, Class::Color, &[0, 1]),
    format(gl::RED, Class::Color, &[0]),
    FormatRow { feature: Feature::PIXEL_CONVERSIONS, ..format(gl::GREEN, Class::Color, &[1]) },
    FormatRow { feature: Feature::PIXEL_CONVERSIONS, ..format(gl::BLUE, Class::Color, &[2]) },
    format(gl::ALPHA, Class::Color, &[3]),
    format(gl::LUMINANCE, Class::Color, &[0]),
    format(gl::LUMINANCE_ALPHA, Class::Color, &[0, 3]),
    FormatRow { feature: Feature::EXT_sRGB, ..format(gl::SRGB, Class::Color, &[0, 1, 2]) },
    FormatRow { feature: Feature::EXT_sRGB, ..format(gl::SRGB_ALPHA, Class::Color, &[0, 1, 2, 3]) },
    format(gl::RGBA_INTEGER, Class::Integer, &[0, 1, 2, 3]),
    format(gl::RGB_INTEGER, Class::Integer, &[0, 1, 2]),
    format(gl::BGRA_INTEGER, Class::Integer, &[2, 1, 0, 3]),
    format(gl::BGR_INTEGER, Class::Integer, &[2, 1, 0]),
    format(gl::RG_INTEGER, Class::Integer, &[0, 1]),
    format(gl::RED_INTEGER, Class::Integer, &[0]),
    format(gl::GREEN_INTEGER, Class::Integer, &[1]),
    format(gl::BLUE_INTEGER, Class::Integer, &[2]),
    format(gl::ALPHA_INTEGER, Class::Integer, &[3]),
    FormatRow { feature: Feature::LEGACY_FORMATS, ..format(gl::LUMINANCE_INTEGER_EXT, Class::Integer, &[0]) },
    FormatRow { feature: Feature::LEGACY_FORMATS, ..format(gl::LUMINANCE_ALPHA_INTEGER_EXT, Class::Integer, &[0, 3]) },
    format(gl::COLOR_INDEX, Class::Index, &[0]),
    format(gl::DEPTH_COMPONENT, Class::Depth, &[0]),
    format(gl::STENCIL_INDEX, Class::Stencil, &[0]),
    format(gl::DEPTH_STENCIL, Class::DepthStencil, &[0]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Type {
    Element(Encoding, u8),
    /// The widths of the elements in order, which starts at the top bit unless reversed.
    Packed {
        encoding: Encoding,
        bytes: u8,
        widths: &'static [u8],
        reversed: bool,
    },
    Depth24Stencil8,
    Depth32Stencil8,
    Bitmap,
}

const fn packed(bytes: u8, widths: &'static [u8], reversed: bool) -> Type {
    Type::Packed { encoding: Encoding::Unorm, bytes, widths, reversed }
}

const fn packed_floats(encoding: Encoding, widths: &'static [u8]) -> Type {
    Type::Packed { encoding, bytes: 4, widths, reversed: true }
}

static TYPES: gl::Table<Type, 26> = gl::Table::new([
    (gl::UNSIGNED_BYTE, Type::Element(Encoding::Unorm, 8)),
    (gl::FLOAT, Type::Element(Encoding::Float, 32)),
    (gl::BYTE, Type::Element(Encoding::Snorm, 8)),
    (gl::UNSIGNED_SHORT, Type::Element(Encoding::Unorm, 16)),
    (gl::SHORT, Type::Element(Encoding::Snorm, 16)),
    (gl::UNSIGNED_INT, Type::Element(Encoding::Unorm, 32)),
    (gl::INT, Type::Element(Encoding::Snorm, 32)),
    (gl::HALF_FLOAT, Type::Element(Encoding::Float, 16)),
    (gl::HALF_FLOAT_OES, Type::Element(Encoding::Float, 16)),
    (gl::UNSIGNED_BYTE_3_3_2, packed(1, &[3, 3, 2], false)),
    (gl::UNSIGNED_BYTE_2_3_3_REV, packed(1, &[3, 3, 2], true)),
    (gl::UNSIGNED_SHORT_5_6_5, packed(2, &[5, 6, 5], false)),
    (gl::UNSIGNED_SHORT_5_6_5_REV, packed(2, &[5, 6, 5], true)),
    (gl::UNSIGNED_SHORT_4_4_4_4, packed(2, &[4; 4], false)),
    (gl::UNSIGNED_SHORT_4_4_4_4_REV, packed(2, &[4; 4], true)),
    (gl::UNSIGNED_SHORT_5_5_5_1, packed(2, &[5, 5, 5, 1], false)),
    (gl::UNSIGNED_SHORT_1_5_5_5_REV, packed(2, &[5, 5, 5, 1], true)),
    (gl::UNSIGNED_INT_8_8_8_8, packed(4, &[8; 4], false)),
    (gl::UNSIGNED_INT_8_8_8_8_REV, packed(4, &[8; 4], true)),
    (gl::UNSIGNED_INT_10_10_10_2, packed(4, &[10, 10, 10, 2], false)),
    (gl::UNSIGNED_INT_2_10_10_10_REV, packed(4, &[10, 10, 10, 2], true)),
    (gl::UNSIGNED_INT_10F_11F_11F_REV, packed_floats(Encoding::Float, &[11, 11, 10])),
    (gl::UNSIGNED_INT_5_9_9_9_REV, packed_floats(Encoding::SharedExponent, &[9; 3])),
    (gl::UNSIGNED_INT_24_8, Type::Depth24Stencil8),
    (gl::FLOAT_32_UNSIGNED_INT_24_8_REV, Type::Depth32Stencil8),
    (gl::BITMAP, Type::Bitmap),
]);

/// A valid pair of format and type.
#[derive(Clone, Copy, Debug)]
pub struct ClientFormat {
    pub format: u32,
    pub class: Class,
    order: &'static [usize],
    kind: Type,
}

impl ClientFormat {
    /// One bit a pixel, as `glBitmap` takes.
    pub const BITMAP: Self = Self { format: gl::STENCIL_INDEX, class: Class::Stencil, order: &[0], kind: Type::Bitmap };

    pub fn parse(features: Features, format: u32, type_name: u32) -> Result<Self> {
        let kind = TYPES.parse(features, "type", type_name)?;
        let row = FORMATS.iter().find(|row| row.name == format && features.has(row.feature));
        let row = row
            .ok_or_else(|| invalid_enum!("format is {}, which is no pixel format such as GL_RGBA", gl::name(format)))?;
        let (format_name, type_name) = (gl::name(format), gl::name(type_name));
        let fits = match (kind, row.class) {
            (Type::Bitmap, Class::Index | Class::Stencil) if features.has(Feature::COLOR_INDICES) => true,
            (Type::Bitmap, _) => {
                return Err(invalid_enum!("type is GL_BITMAP, which needs an index format, not {format_name}"));
            }
            (Type::Depth24Stencil8, Class::Depth) => features.has(Feature::NV_read_depth),
            (Type::Depth24Stencil8 | Type::Depth32Stencil8, class) => class == Class::DepthStencil,
            (Type::Element(..) | Type::Packed { .. }, Class::DepthStencil)
                if features.has(Feature::PIXEL_CONVERSIONS) =>
            {
                return Err(invalid_enum!(
                    "type is {type_name}, but GL_DEPTH_STENCIL needs one such as GL_UNSIGNED_INT_24_8"
                ));
            }
            (Type::Element(Encoding::Float, _), Class::Integer) if features.has(Feature::PIXEL_CONVERSIONS) => {
                return Err(invalid_enum!("type is {type_name}, but {format_name} needs an integer type"));
            }
            (Type::Element(encoding, _), class) => {
                class != Class::DepthStencil && (class, encoding) != (Class::Integer, Encoding::Float)
            }
            (Type::Packed { encoding, widths, .. }, class) => {
                let drops_alpha = (format, widths) == (gl::RGB, &[10, 10, 10, 2])
                    && features.has(Feature::EXT_texture_type_2_10_10_10_REV);
                let is_ordered =
                    if widths.len() == 3 || drops_alpha { row.order == [0, 1, 2] } else { row.order.len() == 4 };
                let is_uneven_abgr = format == gl::ABGR_EXT && widths[0] != widths[widths.len() - 1];
                is_ordered
                    && !is_uneven_abgr
                    && (class == Class::Color || (class, encoding) == (Class::Integer, Encoding::Unorm))
            }
        };
        if !fits {
            return Err(invalid_operation!("type is {type_name}, which cannot hold the components of {format_name}"));
        }
        Ok(Self { format, class: row.class, order: row.order, kind })
    }

    /// Such pixels are handled as one byte each, once their bits are spread out.
    pub fn is_bitmap(&self) -> bool {
        self.kind == Type::Bitmap
    }

    pub fn is_luminance(&self) -> bool {
        matches!(
            self.format,
            gl::LUMINANCE | gl::LUMINANCE_ALPHA | gl::LUMINANCE_INTEGER_EXT | gl::LUMINANCE_ALPHA_INTEGER_EXT
        )
    }

    /// The unit of alignment and of byte swapping.
    pub fn element_bytes(&self) -> usize {
        match self.kind {
            Type::Element(_, bits) => usize::from(bits / 8),
            Type::Packed { bytes, .. } => bytes.into(),
            Type::Depth24Stencil8 | Type::Depth32Stencil8 => 4,
            Type::Bitmap => 1,
        }
    }

    pub fn pixel_bytes(&self) -> usize {
        match self.kind {
            Type::Element(..) => self.element_bytes() * self.order.len(),
            Type::Depth32Stencil8 => 8,
            Type::Packed { .. } | Type::Depth24Stencil8 | Type::Bitmap => self.element_bytes(),
        }
    }

    /// For writing pixels: luminance is red.
    pub fn fields(&self) -> Fields {
        let field = |offset, bits| Channel { offset, bits };
        let mut packing = match self.kind {
            Type::Element(encoding, bits) => Packing::array(encoding, bits, self.order),
            Type::Bitmap => Packing::array(Encoding::Unorm, 8, self.order),
            Type::Packed { encoding, bytes, widths, reversed } => {
                let (mut channels, mut used) = ([Channel::default(); 4], 0);
                for (&channel, &bits) in self.order.iter().zip(widths) {
                    channels[channel] = field(if reversed { used } else { 8 * bytes - used - bits }, bits);
                    used += bits;
                }
                Packing { bytes, encoding, channels, keeps_other_bits: false }
            }
            Type::Depth24Stencil8 | Type::Depth32Stencil8 => {
                let (bytes, encoding, depth, stencil) = match self.kind {
                    Type::Depth24Stencil8 => (4, Encoding::Unorm, field(8, 24), field(0, 8)),
                    Type::Element(..) | Type::Packed { .. } | Type::Depth32Stencil8 | Type::Bitmap => {
                        (8, Encoding::Float, field(0, 32), field(32, 8))
                    }
                };
                // Depth is written first, and clears the rest.
                let depth = Some(Packing::single(bytes, encoding, depth, false));
                return Fields {
                    depth,
                    stencil: Some(Packing::single(bytes, Encoding::Uint, stencil, true)),
                    ..Fields::default()
                };
            }
        };
        if !matches!(self.class, Class::Color | Class::Depth) {
            packing.encoding = match packing.encoding {
                Encoding::Unorm => Encoding::Uint,
                Encoding::Snorm => Encoding::Sint,
                other => other,
            };
        }
        let only = |class| (self.class == class).then_some(packing);
        let color = only(Class::Color).or(only(Class::Integer));
        Fields { color, index: only(Class::Index), depth: only(Class::Depth), stencil: only(Class::Stencil) }
    }

    /// For reading pixels: luminance is red, green and blue.
    pub fn source_fields(&self) -> Fields {
        let mut fields = self.fields();
        if let Some(color) = fields.color.as_mut().filter(|_| self.is_luminance()) {
            let luminance = color.channels[0];
            color.channels[1..3].fill(luminance);
        }
        fields
    }

    /// Checks that such pixels can be stored in an image of `internal` format.
    pub fn check_fills(&self, internal: &InternalFormat) -> Result<()> {
        let fits = match self.class {
            Class::Color | Class::Index => internal.base.is_color() && !internal.is_integer(),
            Class::Integer => internal.is_integer(),
            Class::Depth | Class::DepthStencil => internal.base.has_depth(),
            Class::Stencil => internal.base == Base::Stencil,
        };
        self.require(fits, internal)
    }

    /// Checks that an image of `internal` format has what such pixels hold.
    pub fn check_reads(&self, internal: &InternalFormat) -> Result<()> {
        let fits = match self.class {
            Class::Color => internal.base.is_color() && !internal.is_integer(),
            Class::Integer => internal.is_integer(),
            Class::Index => false,
            Class::Depth => internal.base.has_depth(),
            Class::Stencil => internal.base.has_stencil(),
            Class::DepthStencil => internal.base == Base::DepthStencil,
        };
        self.require(fits, internal)
    }

    fn require(&self, fits: bool, internal: &InternalFormat) -> Result<()> {
        if fits {
            return Ok(());
        }
        let wanted = match internal.base {
            _ if internal.is_integer() => gl::RGBA_INTEGER,
            base if base.is_color() => gl::RGBA,
            base => base as u32,
        };
        let [format, internal, wanted] = [self.format, internal.name, wanted].map(gl::name);
        Err(invalid_operation!("format is {format}, but an image of {internal} needs one such as {wanted}"))
    }
}
