//! Where the rows of a block of pixels lie in some bytes.

use std::ops::Range;

use crate::Image;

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

    /// From the first byte of a block that is not empty to its last.
    pub fn span(&self, [_, height, depth]: Extent) -> Range<usize> {
        let (first, last) = (self.row(0, 0), self.row(height - 1, 0));
        first.start.min(last.start)..first.end.max(last.end) + (depth - 1) as usize * self.image_step
    }

    /// Whether no byte of a block that is not empty is in two of its rows.
    pub fn are_apart(&self, [width, height, depth]: Extent) -> bool {
        (height == 1 || self.row_step.unsigned_abs() >= self.row_bytes)
            && (depth == 1 || self.image_step >= self.span([width, height, 1]).len())
    }
}
