//! Which formats and types OpenGL ES takes for each internal format (OpenGL ES 3.0, table 3.2).

use tepui_sampler::{Encoding, Format};

use super::Description;
use crate::error::Result;
use crate::format::{Base, Component, InternalFormat};
use crate::{gl, invalid_operation};

/// What an unsized format becomes with each type.
const UNSIZED: &[(u32, u32, u32)] = &[
    (gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4, gl::RGBA4),
    (gl::RGBA, gl::UNSIGNED_SHORT_5_5_5_1, gl::RGB5_A1),
    (gl::RGBA, gl::UNSIGNED_INT_2_10_10_10_REV, gl::RGB10_A2),
    (gl::RGB, gl::UNSIGNED_INT_2_10_10_10_REV, gl::RGB10),
    (gl::RGB, gl::UNSIGNED_SHORT_5_6_5, gl::RGB565),
    (gl::RGBA, gl::FLOAT, gl::RGBA32F),
    (gl::RGB, gl::FLOAT, gl::RGB32F),
    (gl::RG, gl::FLOAT, gl::RG32F),
    (gl::RED, gl::FLOAT, gl::R32F),
    (gl::ALPHA, gl::FLOAT, gl::ALPHA32F_ARB),
    (gl::LUMINANCE, gl::FLOAT, gl::LUMINANCE32F_ARB),
    (gl::LUMINANCE_ALPHA, gl::FLOAT, gl::LUMINANCE_ALPHA32F_ARB),
    (gl::RGBA, gl::HALF_FLOAT_OES, gl::RGBA16F),
    (gl::RGB, gl::HALF_FLOAT_OES, gl::RGB16F),
    (gl::RG, gl::HALF_FLOAT_OES, gl::RG16F),
    (gl::RED, gl::HALF_FLOAT_OES, gl::R16F),
    (gl::ALPHA, gl::HALF_FLOAT_OES, gl::ALPHA16F_ARB),
    (gl::LUMINANCE, gl::HALF_FLOAT_OES, gl::LUMINANCE16F_ARB),
    (gl::LUMINANCE_ALPHA, gl::HALF_FLOAT_OES, gl::LUMINANCE_ALPHA16F_ARB),
    (gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT, gl::DEPTH_COMPONENT16),
    (gl::DEPTH_COMPONENT, gl::UNSIGNED_INT, gl::DEPTH_COMPONENT24),
    (gl::DEPTH_STENCIL, gl::UNSIGNED_INT_24_8, gl::DEPTH24_STENCIL8),
];

/// The format and the types that fill an internal format; the first type loses nothing.
pub fn natural_layout(format: &InternalFormat) -> (u32, &'static [u32]) {
    let bits = format.storage.layout().channels[0].bits;
    let types: &[u32] = match (format.name, format.storage, format.encoding(), bits) {
        (gl::RGBA4, ..) => &[gl::UNSIGNED_BYTE, gl::UNSIGNED_SHORT_4_4_4_4],
        (gl::RGB5_A1, ..) => &[gl::UNSIGNED_BYTE, gl::UNSIGNED_SHORT_5_5_5_1, gl::UNSIGNED_INT_2_10_10_10_REV],
        (_, Format::Rgb565, ..) => &[gl::UNSIGNED_SHORT_5_6_5, gl::UNSIGNED_BYTE],
        (_, Format::Rgb10A2 | Format::Rgb10X2 | Format::Rgb10A2Uint, ..) => &[gl::UNSIGNED_INT_2_10_10_10_REV],
        (_, Format::Rg11B10Float, ..) => &[gl::UNSIGNED_INT_10F_11F_11F_REV, gl::HALF_FLOAT, gl::FLOAT],
        (_, Format::Rgb9E5, ..) => &[gl::UNSIGNED_INT_5_9_9_9_REV, gl::HALF_FLOAT, gl::FLOAT],
        (_, Format::Depth16, ..) => &[gl::UNSIGNED_SHORT, gl::UNSIGNED_INT],
        (_, Format::Depth24Stencil8, ..) => &[gl::UNSIGNED_INT_24_8],
        (_, Format::Depth32FloatStencil8, ..) => &[gl::FLOAT_32_UNSIGNED_INT_24_8_REV],
        (.., Encoding::Float, 16) => &[gl::HALF_FLOAT, gl::HALF_FLOAT_OES, gl::FLOAT],
        (.., Encoding::Float, _) => &[gl::FLOAT],
        (.., Encoding::Snorm | Encoding::Sint, 8) => &[gl::BYTE],
        (.., Encoding::Snorm | Encoding::Sint, 16) => &[gl::SHORT],
        (.., Encoding::Sint, _) => &[gl::INT],
        (.., 0 | 8) => &[gl::UNSIGNED_BYTE],
        (.., ..=16) => &[gl::UNSIGNED_SHORT],
        _ => &[gl::UNSIGNED_INT],
    };
    let client = match (format.base, format.is_integer()) {
        _ if format.storage == Format::Bgra8 => gl::BGRA,
        (Base::Red, true) => gl::RED_INTEGER,
        (Base::Rg, true) => gl::RG_INTEGER,
        (Base::Rgb, true) => gl::RGB_INTEGER,
        (_, true) => gl::RGBA_INTEGER,
        (Base::Intensity, false) => gl::RGBA,
        (base, false) => base as u32,
    };
    (client, types)
}

/// The format that `glTexImage` makes from the one it is given, or an error if they do not go together.
pub fn effective_format(format: &'static InternalFormat, [client, kind]: [u32; 2]) -> Result<&'static InternalFormat> {
    let sized = UNSIZED.iter().find(|row| (row.0, row.0, row.1) == (format.name, client, kind));
    let (natural, types) = natural_layout(format);
    let is_natural = (client == natural || client == format.name) && types.contains(&kind) || format.codec().is_some();
    sized.and_then(|row| InternalFormat::named(row.2)).or(is_natural.then_some(format)).ok_or_else(|| {
        let [internal, natural, natural_type] = [format.name, natural, types[0]].map(gl::name);
        invalid_operation!(
            "format and type are {} and {}, but {internal} takes {natural} and {natural_type}",
            gl::name(client),
            gl::name(kind)
        )
    })
}

pub fn check_update(description: &Description, layout: [u32; 2]) -> Result<()> {
    let requested = InternalFormat::named(description.requested).unwrap_or(description.format);
    effective_format(description.format, layout).or_else(|_| effective_format(requested, layout)).map(drop)
}

/// A copy from the framebuffer cannot make up components, nor change their kind.
pub fn check_copy(from: &InternalFormat, to: &InternalFormat) -> Result<()> {
    let has_components = to.base.stored_channels().iter().all(|channel| from.base.stored_channels().contains(channel));
    if to.base.is_color() && to.codec().is_none() && has_components && from.encoding() == to.encoding() {
        return Ok(());
    }
    Err(invalid_operation!(
        "OpenGL ES cannot copy a {} buffer into a {} texture",
        gl::name(from.name),
        gl::name(to.name)
    ))
}

/// Red, green, blue and alpha bits as the name gives them, though some are stored with more.
pub fn nominal_bits(format: &InternalFormat) -> [u32; 4] {
    match format.name {
        gl::RGBA4 => [4; 4],
        gl::RGB5_A1 => [5, 5, 5, 1],
        _ => [Component::Red, Component::Green, Component::Blue, Component::Alpha].map(|each| format.bits(each)),
    }
}

/// Nor can a copy that defines an image change the size of a component. No unsized format stands for more than 8 bits.
pub fn check_copied_sizes(from: &InternalFormat, to: &InternalFormat) -> Result<()> {
    let mut pairs = nominal_bits(from).into_iter().zip(nominal_bits(to));
    if pairs.all(|(from, bits)| if to.is_sized() { bits == 0 || bits == from } else { from <= 8 }) {
        return Ok(());
    }
    let [from, to] = [from.name, to.name].map(gl::name);
    Err(invalid_operation!("the read buffer is {from}, whose components differ in size from those of {to}"))
}

/// Whether an image that extensions made from an unsized format and a type can be drawn to.
pub fn is_renderable(description: &Description) -> bool {
    !matches!(description.requested, gl::RGB | gl::RGBA)
        || matches!(description.format.bits(Component::Red), 0..=8 | 16)
}

/// Each kind of buffer is read in one layout that always works, and in its own.
pub fn check_read(format: &InternalFormat, layout @ [client, kind]: [u32; 2]) -> Result<()> {
    let usual = match format.encoding() {
        Encoding::Uint => [gl::RGBA_INTEGER, gl::UNSIGNED_INT],
        Encoding::Sint => [gl::RGBA_INTEGER, gl::INT],
        Encoding::Float => [gl::RGBA, gl::FLOAT],
        Encoding::Unorm | Encoding::Snorm | Encoding::Srgb | Encoding::SharedExponent => [gl::RGBA, gl::UNSIGNED_BYTE],
    };
    let ((natural, types), is_float) = (natural_layout(format), usual[1] == gl::FLOAT);
    let fits = match (client, kind) {
        // NV_read_depth_stencil and EXT_read_format_bgra.
        (gl::STENCIL_INDEX, _) => kind == gl::UNSIGNED_BYTE,
        (gl::DEPTH_COMPONENT, gl::FLOAT) | (gl::DEPTH_STENCIL, gl::FLOAT_32_UNSIGNED_INT_24_8_REV) => is_float,
        (gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT | gl::UNSIGNED_INT | gl::UNSIGNED_INT_24_8)
        | (gl::DEPTH_STENCIL, _) => !is_float,
        (gl::DEPTH_COMPONENT, _) => false,
        (gl::BGRA, gl::UNSIGNED_BYTE | gl::UNSIGNED_SHORT_4_4_4_4_REV | gl::UNSIGNED_SHORT_1_5_5_5_REV) => {
            usual[1] == gl::UNSIGNED_BYTE
        }
        (_, gl::HALF_FLOAT_OES) => [natural, types[0]] == [client, gl::HALF_FLOAT],
        _ => layout == usual || layout == [natural, types[0]],
    };
    let [format, client, kind] = [format.name, client, kind].map(gl::name);
    if fits {
        Ok(())
    } else {
        Err(invalid_operation!("OpenGL ES cannot read a {format} buffer as {client} and {kind}"))
    }
}
