//! Pixels of one bit: `glBitmap` and the polygon stipple.

use std::sync::Arc;

use smallvec::SmallVec;
use tepui_sampler::Format;
use tepui_sampler::convert::Packing;

use super::glyphs::{Bits, HEADER, size_of_bits};
use super::{Bytes, ClientFormat, Fields, Pixels, Readable, Request, Rows, Shape, Source, Steps, Writable, extent};
use crate::draw::{PixelRectangle, PixelSource};
use crate::error::Result;
use crate::{Context, gl};

const STIPPLE: [u32; 3] = [32, 32, 1];

/// As a display list keeps it.
#[derive(Clone)]
pub struct Bitmap {
    bits: Option<Arc<Bits>>,
    origin: [f32; 2],
    advance: [f32; 2],
}

impl Bitmap {
    /// `pixels` has a byte for each, bottom row first, or is empty.
    pub fn new(size: [u32; 2], pixels: &[u8], origin: [f32; 2], advance: [f32; 2]) -> Self {
        let byte =
            |pixels: &[u8]| (0..).zip(pixels).fold(0, |byte, (x, &pixel)| byte | u8::from(pixel != 0) << (7 - x));
        let rows = || pixels.chunks(size[0] as usize).flat_map(|row| row.chunks(8).map(byte));
        Self {
            bits: (!pixels.is_empty()).then(|| bytemuck::bytes_of(&size).iter().copied().chain(rows()).collect()),
            origin,
            advance,
        }
    }
}

impl Context {
    /// A byte for each bit; none for a null pointer.
    fn unpack_bits(&mut self, bits: &dyn Readable, extent: [u32; 3]) -> Result<Vec<u8>> {
        let pixels =
            self.unpack(Source::Pointer(bits), Shape::Plain { format: ClientFormat::BITMAP, extent, dimensions: 2 })?;
        Ok(pixels.map_or_else(Vec::new, |pixels| {
            self.device.read(&pixels, |rows| (0..extent[1]).flat_map(|y| rows.row(y, 0)).copied().collect())
        }))
    }

    /// Leaves `bits` empty for a null pointer.
    fn read_bitmap(&mut self, size: [i32; 2], pointer: &dyn Readable, bits: &mut SmallVec<[u8; 256]>) -> Result<()> {
        let (extent @ [width, height, _], store) = (extent([size[0], size[1], 1])?, self.pixels.unpack);
        let Some((bytes, rows)) = self.find_bytes(pointer, store.span(&ClientFormat::BITMAP, extent, 2)?, 1)? else {
            return Ok(());
        };
        let (row_bytes, skipped) = (width.div_ceil(8) as usize, store.skip_pixels % 8);
        bits.try_reserve(HEADER + row_bytes * height as usize).map_err(|_| tepui_sampler::OutOfMemory)?;
        bits.extend_from_slice(bytemuck::bytes_of(&[width, height]));
        self.device.read(&Pixels { bytes, rows, fields: Fields::default(), extent }, |rows| {
            for row in (0..height).map(|y| rows.row(y, 0)) {
                let byte = |x: usize| {
                    row.get(x).map_or(0, |&byte| if store.lsb_first != 0 { byte.reverse_bits() } else { byte })
                };
                (0..row_bytes)
                    .for_each(|x| bits.push((u16::from_be_bytes([byte(x), byte(x + 1)]) >> (8 - skipped)) as u8));
            }
        });
        Ok(())
    }

    fn draw_bitmap(&mut self, Bitmap { bits, origin, advance }: &Bitmap) -> Result<()> {
        self.draw_bits(bits.as_deref().unwrap_or_default(), *origin, *advance)
    }

    fn draw_bits(&mut self, bits: &Bits, origin: [f32; 2], advance: [f32; 2]) -> Result<()> {
        if !self.raster_position.valid {
            return Ok(());
        }
        if self.begin_pixel_command(gl::BITMAP_TOKEN) && !bits.is_empty() {
            // A position that was meant to be whole may come out of the transform a little short.
            let corner = |axis: usize| libm::floorf(self.raster_position.window[axis] - origin[axis] + 1e-4);
            let (x, y, [width, height]) = (corner(0), corner(1), size_of_bits(bits));
            let (texture, coordinates) = self.pixels.glyphs.place(&mut self.device, bits)?;
            let corners = [x, y, x + width as f32, y + height as f32];
            self.draw_pixel_rectangle(PixelRectangle { corners, coordinates, source: PixelSource::Bitmap, texture })?;
        }
        (0..2).for_each(|axis| self.raster_position.window[axis] += advance[axis]);
        Ok(())
    }

    pub fn bitmap(
        &mut self,
        size: [i32; 2],
        origin: [f32; 2],
        advance: [f32; 2],
        pointer: &dyn Readable,
    ) -> Result<()> {
        let mut bits = SmallVec::new();
        let read = self.read_bitmap(size, pointer, &mut bits);
        if !self.is_recording() {
            return read.and_then(|()| self.draw_bits(&bits, origin, advance));
        }
        let bitmap = read.map(|()| Bitmap { bits: (!bits.is_empty()).then(|| bits[..].into()), origin, advance });
        self.record(move |context| context.draw_bitmap(bitmap.as_ref().map_err(Clone::clone)?))
    }

    /// Defines a list that draws one glyph, or an empty one.
    pub fn define_bitmap_list(&mut self, list: u32, bitmap: Option<Bitmap>) -> Result<()> {
        self.new_list(list, gl::COMPILE)?;
        let recorded = bitmap.map_or(Ok(()), |bitmap| self.record(move |context| context.draw_bitmap(&bitmap)));
        self.end_list().and(recorded)
    }

    pub fn polygon_stipple(&mut self, bits: &dyn Readable) -> Result<()> {
        let pattern = self.unpack_bits(bits, STIPPLE).map(|bits| {
            let row = |y: usize| bits[32 * y..][..32].iter().rev().fold(0, |row, &bit| row << 1 | u32::from(bit));
            (!bits.is_empty()).then(|| std::array::from_fn(row))
        });
        self.record(move |context| {
            pattern.clone().map(|pattern| pattern.into_iter().for_each(|rows| context.set_polygon_stipple(rows)))
        })
    }

    pub fn get_polygon_stipple(&mut self, output: &mut dyn Writable) -> Result<()> {
        let bits: Vec<u8> =
            self.polygon.stipple.iter().flat_map(|&row| (0..32).map(move |x| (row >> x & 1) as u8)).collect();
        let fields = Fields { stencil: Some(Packing::of(Format::R8Uint)), ..Fields::default() };
        let pixels = Pixels { bytes: Bytes::Borrowed(&bits), rows: Rows::tight(1, STIPPLE), fields, extent: STIPPLE };
        let request =
            Request { format: ClientFormat::BITMAP, extent: STIPPLE, dimensions: 2, origin: [0; 2], top_down: false };
        self.pack(Some(&pixels), &Steps::default(), &request, output)
    }
}
