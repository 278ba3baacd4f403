//! The program's own memory as the place where a drawable is shown.

use super::token;
use parking_lot::Mutex;
use std::sync::Arc;
use tepui_core::framebuffer::{Backing, ColorBits};
use tepui_core::gl;
use tepui_core::pixel::{BytesMut, Destination, Device, Fields, Rows, Steps, Surface};
use tepui_sampler::convert::Packing;
use tepui_sampler::{Encoding, Format, Image, Size};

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

#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// Zero while there is none.
    pub address: usize,
    pub kind: u32,
    pub size: [u32; 2],
    pub row_length: u32,
    pub y_down: bool,
}

/// Pixels are copied out at a flush rather than drawn in place: programs free the buffer without telling us.
pub struct ProgramBuffer {
    pub settings: Arc<Mutex<Settings>>,
    pub packing: Packing,
}

impl Backing for ProgramBuffer {
    fn size(&self) -> Option<[u32; 2]> {
        Some(self.settings.lock().size)
    }

    fn allocate(&self, _: Format, _: Size) -> Option<Image> {
        None
    }

    fn show(&self, surface: &Surface) {
        let (settings, extent, pixel_bytes) =
            (*self.settings.lock(), surface.extent(), usize::from(self.packing.bytes));
        if settings.address == 0 || settings.size != [extent[0], extent[1]] {
            return;
        }
        crate::frame::handed_over(surface);
        let row_length = if settings.row_length == 0 { extent[0] } else { settings.row_length };
        let rows = Rows { row_step: (row_length as usize * pixel_bytes) as isize, ..Rows::tight(pixel_bytes, extent) };
        // SAFETY: the program gave OSMesaMakeCurrent a buffer of this many rows of this length.
        let bytes =
            unsafe { std::slice::from_raw_parts_mut(settings.address as *mut u8, rows.row(extent[1] - 1, 0).end) };
        let rows = if settings.y_down { rows.flipped(extent[1]) } else { rows };
        let fields = Fields { color: Some(self.packing), ..Fields::default() };
        let target = Destination { bytes: BytesMut::Borrowed(bytes), rows, fields, extent };
        // Only a copy could fail, and the program's buffer is apart from the image.
        let _ = Device::new().convert(&surface.pixels([0; 3], extent), target, &Steps::default());
    }

    fn load(&self, _: &Surface) -> bool {
        false
    }
}
