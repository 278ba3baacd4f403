//! Where the rows of a block of pixels lie in some bytes, and loops over them that use every core.

use std::ops::Range;

use tepui_sampler::Image;

/// Below this many bytes, waking the workers costs more than it saves.
const BAND_BYTES: usize = 128 * 1024;

/// Width, height and depth in pixels.
pub type Extent = [u32; 3];

#[derive(Clone, Copy, Debug)]
pub struct Rows {
    /// Of row 0 of image 0.
    pub start: usize,
    pub row_bytes: usize,
    pub row_step: isize,
    pub image_step: usize,
}

impl Rows {
    /// With nothing between the rows.
    pub fn tight(pixel_bytes: usize, extent: Extent) -> Self {
        let row_bytes = pixel_bytes * extent[0] as usize;
        Self { start: 0, row_bytes, row_step: row_bytes as isize, image_step: row_bytes * extent[1] as usize }
    }

    /// A block of the first sample of an image. The layers of a 1D array may be counted as rows.
    pub fn of_image(image: &Image, origin: [u32; 3], width: u32) -> Self {
        let pixel_bytes = image.format().bytes();
        let row_step = if image.is_top_down() { -(image.pitch() as isize) } else { image.pitch() as isize };
        let corner =
            image.row(0, 0, 0).start + origin[2] as usize * image.layer_pitch() + origin[0] as usize * pixel_bytes;
        Self {
            start: corner.wrapping_add_signed(row_step * origin[1] as isize),
            row_bytes: pixel_bytes * width as usize,
            row_step,
            image_step: image.layer_pitch(),
        }
    }

    pub fn of_sample(self, image: &Image, sample: u32) -> Self {
        Self { start: self.start + sample as usize * image.sample_pitch(), ..self }
    }

    /// A part that is `width` pixels wide and starts at `origin`.
    pub fn part(self, pixel_bytes: usize, origin: [u32; 2], width: u32) -> Self {
        let start = self.row(origin[1], 0).start + origin[0] as usize * pixel_bytes;
        Self { start, row_bytes: pixel_bytes * width as usize, ..self }
    }

    /// The same `height` rows, last first.
    pub fn flipped(self, height: u32) -> Self {
        Self { start: self.row(height.saturating_sub(1), 0).start, row_step: -self.row_step, ..self }
    }

    #[inline]
    pub fn row(&self, y: u32, z: u32) -> Range<usize> {
        let start = (self.start + z as usize * self.image_step).wrapping_add_signed(self.row_step * y as isize);
        start..start + self.row_bytes
    }

    /// Calls `fill` with the position and bytes of each row, from several threads if there are many.
    pub fn fill(self, bytes: &mut [u8], extent: Extent, fill: &(dyn Fn(u32, u32, &mut [u8]) + Sync)) {
        let ([_, height, depth], step) = (extent, self.row_step.unsigned_abs());
        if self.row_bytes == 0 || height == 0 {
            return;
        }
        for z in 0..depth {
            if self.row_bytes * (height as usize) < 2 * BAND_BYTES || step < self.row_bytes {
                (0..height).for_each(|y| fill(y, z, &mut bytes[self.row(y, z)]));
                continue;
            }
            let (first, last) = (self.row(0, z), self.row(height - 1, z));
            let span = &mut bytes[first.start.min(last.start)..first.end.max(last.end)];
            let band_rows = BAND_BYTES.div_ceil(self.row_bytes);
            let bands: Vec<_> = span.chunks_mut(band_rows * step).enumerate().collect();
            tepui_raster::parallel(bands, |(band, bytes)| {
                for (row, bytes) in (band * band_rows..).zip(bytes.chunks_mut(step)) {
                    let y = if self.row_step < 0 { height - 1 - row as u32 } else { row as u32 };
                    fill(y, z, &mut bytes[..self.row_bytes]);
                }
            });
        }
    }
}

/// Zeroed bytes, or `GL_OUT_OF_MEMORY`.
pub fn scratch(pixel_bytes: usize, extent: Extent) -> crate::error::Result<tepui_sampler::Memory> {
    let bytes = extent.iter().try_fold(pixel_bytes, |bytes, &side| bytes.checked_mul(side as usize));
    let memory = bytes.and_then(|bytes| tepui_sampler::Memory::zeroed(bytes).ok());
    memory.ok_or_else(|| crate::out_of_memory!("there is no room for {}x{}x{} pixels", extent[0], extent[1], extent[2]))
}
