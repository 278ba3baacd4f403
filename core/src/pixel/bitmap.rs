//! Pixels of one bit: `glBitmap` and the polygon stipple.

use std::sync::Arc;

use tepui_sampler::convert::Packing;
use tepui_sampler::{BoundTexture, Format, Size, Swizzle};

use super::draw::nearest_texture;
use super::{
    Bytes, ClientFormat, Fields, Pixels, Readable, Request, Rows, Shape, Source, Steps, Writable, extent, new_image,
};
use crate::draw::{PixelRectangle, PixelSource};
use crate::error::Result;
use crate::{Context, gl};

const STIPPLE: [u32; 3] = [32, 32, 1];

/// Ready to draw, so a font's display lists convert nothing when they are called.
#[derive(Clone)]
pub struct Bitmap {
    size: [u32; 2],
    coverage: Option<Arc<BoundTexture>>,
    origin: [f32; 2],
    advance: [f32; 2],
}

impl Bitmap {
    /// `bits` has a byte for each pixel, bottom row first, or is empty.
    pub fn new(size: [u32; 2], bits: &[u8], origin: [f32; 2], advance: [f32; 2]) -> Result<Self> {
        if bits.is_empty() {
            return Ok(Self { size, coverage: None, origin, advance });
        }
        let image = new_image(Format::R8, Size::flat(size[0], size[1]))?;
        for (row, bits) in image.memory().write().chunks_mut(image.pitch()).zip(bits.chunks(size[0] as usize)) {
            row.iter_mut().zip(bits).for_each(|(texel, &bit)| *texel = if bit == 0 { 0 } else { u8::MAX });
        }
        Ok(Self { size, coverage: Some(nearest_texture(image, [Swizzle::Red; 4])), origin, advance })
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

    pub fn draw_bitmap(&mut self, bitmap: &Bitmap) -> Result<()> {
        if !self.raster_position.valid {
            return Ok(());
        }
        if let (true, Some(texture)) = (self.begin_pixel_command(gl::BITMAP_TOKEN), bitmap.coverage.clone()) {
            // A position that was meant to be whole may come out of the transform a little short.
            let [x, y] =
                [0, 1].map(|axis| libm::floorf(self.raster_position.window[axis] - bitmap.origin[axis] + 1e-4));
            let corners = [x, y, x + bitmap.size[0] as f32, y + bitmap.size[1] as f32];
            self.draw_pixel_rectangle(PixelRectangle { corners, source: PixelSource::Bitmap, texture })?;
        }
        (0..2).for_each(|axis| self.raster_position.window[axis] += bitmap.advance[axis]);
        Ok(())
    }

    pub fn bitmap(&mut self, size: [i32; 2], origin: [f32; 2], advance: [f32; 2], bits: &dyn Readable) -> Result<()> {
        let bitmap = extent([size[0], size[1], 1])
            .and_then(|extent| Bitmap::new([extent[0], extent[1]], &self.unpack_bits(bits, extent)?, origin, advance));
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
