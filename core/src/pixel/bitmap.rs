//! Pixels of one bit: `glBitmap` and the polygon stipple.

use std::sync::Arc;

use smallvec::SmallVec;
use tepui_sampler::Format;
use tepui_sampler::convert::Packing;

use super::glyphs::{Bits, HEADER};
use super::{
    Bytes, ClientFormat, Fields, PixelTransfer, Pixels, Readable, Request, Rows, Shape, Source, Steps, Writable, extent,
};
use crate::error::Result;

const STIPPLE: [u32; 3] = [32, 32, 1];

/// As a display list keeps it.
#[derive(Clone)]
pub struct Bitmap {
    pub(crate) bits: Option<Arc<Bits>>,
    pub(crate) origin: [f32; 2],
    pub(crate) advance: [f32; 2],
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

impl PixelTransfer<'_> {
    /// A byte for each bit; none for a null pointer.
    fn unpack_bits(&mut self, bits: &dyn Readable, extent: [u32; 3]) -> Result<Vec<u8>> {
        let pixels =
            self.unpack(Source::Pointer(bits), Shape::Plain { format: ClientFormat::BITMAP, extent, dimensions: 2 })?;
        Ok(pixels.map_or_else(Vec::new, |pixels| {
            self.device.read(&pixels, |rows| (0..extent[1]).flat_map(|y| rows.row(y, 0)).copied().collect())
        }))
    }

    /// Leaves `bits` empty for a null pointer.
    pub fn read_bitmap(
        &mut self,
        size: [i32; 2],
        pointer: &dyn Readable,
        bits: &mut SmallVec<[u8; 256]>,
    ) -> Result<()> {
        let (extent @ [width, height, _], store) = (extent([size[0], size[1], 1])?, self.modes.unpack);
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

    pub fn unpack_stipple(&mut self, bits: &dyn Readable) -> Result<Option<[u32; 32]>> {
        let bits = self.unpack_bits(bits, STIPPLE)?;
        let row = |y: usize| bits[32 * y..][..32].iter().rev().fold(0, |row, &bit| row << 1 | u32::from(bit));
        Ok((!bits.is_empty()).then(|| std::array::from_fn(row)))
    }

    pub fn pack_stipple(&mut self, rows: [u32; 32], output: &mut dyn Writable) -> Result<()> {
        let bits: Vec<u8> = rows.iter().flat_map(|&row| (0..32).map(move |x| (row >> x & 1) as u8)).collect();
        let fields = Fields { stencil: Some(Packing::of(Format::R8Uint)), ..Fields::default() };
        let pixels = Pixels { bytes: Bytes::Borrowed(&bits), rows: Rows::tight(1, STIPPLE), fields, extent: STIPPLE };
        let request =
            Request { format: ClientFormat::BITMAP, extent: STIPPLE, dimensions: 2, origin: [0; 2], top_down: false };
        self.pack(Some(&pixels), &Steps::default(), &request, output)
    }
}
