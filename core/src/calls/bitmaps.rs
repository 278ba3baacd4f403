//! `glBitmap` and the polygon stipple.

use smallvec::SmallVec;
use tepui_fixed::PixelSource;

use crate::draw::PixelRectangle;
use crate::error::Result;
use crate::pixel::{Bitmap, Bits, Readable, Writable, size_of_bits};
use crate::{Context, gl};

impl Context {
    fn draw_bitmap(&mut self, Bitmap { bits, origin, advance }: &Bitmap) -> Result<()> {
        self.draw_bits(bits.as_deref().unwrap_or_default(), *origin, *advance)
    }

    fn draw_bits(&mut self, bits: &Bits, origin: [f32; 2], advance: [f32; 2]) -> Result<()> {
        if !self.raster_position.is_valid() {
            return Ok(());
        }
        if self.begin_pixel_command(gl::BITMAP_TOKEN) && !bits.is_empty() {
            // A position that was meant to be whole may come out of the transform a little short.
            let corner = |axis: usize| libm::floorf(self.raster_position.vertex().position[axis] - origin[axis] + 1e-4);
            let (x, y, [width, height]) = (corner(0), corner(1), size_of_bits(bits));
            let (texture, coordinates) = self.snapshot.glyphs.place(&mut self.device, bits)?;
            let corners = [x, y, x + width as f32, y + height as f32];
            self.draw_pixel_rectangle(PixelRectangle { corners, coordinates, source: PixelSource::Bitmap, texture })?;
        }
        self.raster_position.advance(advance);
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
        let read = self.pixel_transfer().read_bitmap(size, pointer, &mut bits);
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
        let pattern = self.pixel_transfer().unpack_stipple(bits);
        self.record(move |context| {
            pattern
                .clone()
                .map(|pattern| pattern.into_iter().for_each(|rows| context.rasterization.set_polygon_stipple(rows)))
        })
    }

    pub fn get_polygon_stipple(&mut self, output: &mut dyn Writable) -> Result<()> {
        let rows = self.rasterization.stipple_rows();
        self.pixel_transfer().pack_stipple(rows, output)
    }
}
