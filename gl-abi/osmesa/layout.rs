//! The pixels of the program's buffer.

use super::token;
use tepui_core::framebuffer::ColorBits;
use tepui_core::gl;
use tepui_sampler::convert::Packing;
use tepui_sampler::{Encoding, Format};

/// How the program's pixels are laid out, and what we draw to for them. None if the two do not go together.
pub fn layout(format: i32, kind: u32) -> Option<(Packing, ColorBits)> {
    let order: &[usize] = match format {
        token::OSMESA_RGBA => &[0, 1, 2, 3],
        token::OSMESA_BGRA => &[2, 1, 0, 3],
        token::OSMESA_ARGB => &[3, 0, 1, 2],
        token::OSMESA_RGB => &[0, 1, 2],
        token::OSMESA_BGR => &[2, 1, 0],
        token::OSMESA_RGB_565 if kind == gl::UNSIGNED_SHORT_5_6_5 => {
            return Some((Packing::of(Format::Rgb565), ColorBits::Rgb565));
        }
        _ => return None,
    };
    let (encoding, bits, color) = match kind {
        gl::UNSIGNED_BYTE => (Encoding::Unorm, 8, if order.len() == 4 { ColorBits::Rgba8 } else { ColorBits::Rgb8 }),
        gl::UNSIGNED_SHORT => (Encoding::Unorm, 16, ColorBits::Rgba16),
        gl::FLOAT => (Encoding::Float, 32, ColorBits::Rgba32Float),
        _ => return None,
    };
    Some((Packing::array(encoding, bits, order), color))
}
