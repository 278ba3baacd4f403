//! Copies a rectangle to another of any size and direction (OpenGL 4.6 compatibility, section 18.3.2).

use std::ops::Range;

use tepui_raster::Rect;
use tepui_sampler::convert::{Fields, Steps};
use tepui_sampler::resample::{Resampler, RowCache, Tap, pick};
use tepui_sampler::{Extent, Image};

use super::{CONVERTING, Destination, Pixels, Result};
use crate::Device;

/// One axis, cut down to the pixels that exist on both sides.
#[derive(Clone)]
struct Axis {
    /// Where each side starts, and its length with a sign.
    from: [f64; 2],
    to: [f64; 2],
    source_length: u32,
    pixels: Range<i32>,
}

impl Axis {
    fn new(from: [i32; 2], to: [i32; 2], source_length: u32, allowed: Range<i32>) -> Self {
        let mut pixels = to[0].min(to[1]).max(allowed.start)..to[0].max(to[1]).min(allowed.end);
        let [from, to] = [from, to].map(|ends| [ends[0].into(), f64::from(ends[1]) - f64::from(ends[0])]);
        let axis = Self { from, to, source_length, pixels: 0..0 };
        let exists = |&pixel: &i32| from[1] != 0.0 && (0.0..f64::from(source_length)).contains(&axis.position(pixel));
        let pixels = pixels.find(exists).map_or(0..0, |first| first..pixels.rfind(exists).unwrap_or(first) + 1);
        Self { pixels, ..axis }
    }

    /// Where a destination pixel's centre is in the source.
    fn position(&self, pixel: i32) -> f64 {
        self.from[0] + (f64::from(pixel) + 0.5 - self.to[0]) * self.from[1] / self.to[1]
    }

    fn is_scaled(&self) -> bool {
        self.from[1].abs() != self.to[1].abs()
    }

    fn is_reversed(&self) -> bool {
        self.from[1] * self.to[1] < 0.0
    }

    /// The source pixels that are read, with `margin` more on each side.
    fn read(&self, margin: u32) -> Range<u32> {
        let [first, last] = [self.pixels.start, self.pixels.end - 1].map(|pixel| self.position(pixel) as u32);
        first.min(last).saturating_sub(margin)..self.source_length.min(first.max(last) + 1 + margin)
    }

    fn nearest(&self) -> Vec<u32> {
        let first = self.read(0).start;
        self.pixels.clone().map(|pixel| self.position(pixel) as u32 - first).collect()
    }

    fn taps(&self) -> Vec<Tap> {
        let first = self.read(1).start;
        let tap = |pixel| {
            let after = self.position(pixel) + 0.5;
            let above = after as u32;
            let pair = [above.saturating_sub(1), above.min(self.source_length - 1)].map(|place| place - first);
            Tap { pair, weight: (after - f64::from(above)) as f32 }
        };
        self.pixels.clone().map(tap).collect()
    }
}

#[derive(Clone)]
pub struct Stretch([Axis; 2]);

impl Stretch {
    /// Each rectangle is two corners. Only `allowed` is written.
    pub fn new(from: [i32; 4], to: [i32; 4], source_size: [u32; 2], allowed: Rect) -> Self {
        let axis = |axis: usize, allowed| {
            Axis::new([from[axis], from[axis + 2]], [to[axis], to[axis + 2]], source_size[axis], allowed)
        };
        Self([axis(0, allowed.left..allowed.right), axis(1, allowed.bottom..allowed.top)])
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().any(|axis| axis.pixels.is_empty())
    }

    pub fn is_scaled(&self) -> bool {
        self.0.iter().any(Axis::is_scaled)
    }

    pub fn is_reversed(&self) -> bool {
        self.0.iter().any(Axis::is_reversed)
    }

    /// The lower left of the pixels that are read without a filter.
    pub fn source_corner(&self) -> [u32; 2] {
        self.0.each_ref().map(|axis| axis.read(0).start)
    }

    pub fn extent(&self) -> Extent {
        [self.0[0].pixels.len() as u32, self.0[1].pixels.len() as u32, 1]
    }

    /// The pixels of one sample that are written.
    pub fn target(&self, image: &Image, sample: u32) -> Destination<'static> {
        Destination::raw(
            image,
            [self.0[0].pixels.start as u32, self.0[1].pixels.start as u32, 0],
            sample,
            self.extent(),
        )
    }

    fn source(&self, image: &Image, sample: u32, margin: u32) -> Pixels<'static> {
        let [across, up] = self.0.each_ref().map(|axis| axis.read(margin));
        Pixels::raw(image, [across.start, up.start, 0], sample, [across.len() as u32, up.len() as u32, 1])
    }
}

impl Device {
    /// Reads `fields` of one sample of `image`. Only colours can be filtered.
    pub fn stretch(
        &mut self,
        stretch: &Stretch,
        (image, sample, fields): (&Image, u32, Fields),
        target: Destination,
        filters: bool,
    ) -> Result {
        let [across, up] = &stretch.0;
        if let Some((from, to)) = fields.color.zip(target.fields.color).filter(|_| filters) {
            let resampler = Resampler::new(from, to, [across.taps(), up.taps(), vec![Tap::on(0)]]);
            return self.transfer(Some(&stretch.source(image, sample, 1)), target, CONVERTING, move |source, band| {
                let mut cache = RowCache::default();
                band.each_row(|y, z, row| resampler.row(|y, z| source.row(y, z), [y, z], &mut cache, row));
            });
        }
        let source = Pixels { fields, ..stretch.source(image, sample, 0) };
        if !stretch.is_scaled() && !across.is_reversed() {
            let rows = if up.is_reversed() { source.rows.flipped(source.extent[1]) } else { source.rows };
            return self.convert(&Pixels { rows, ..source }, target, &Steps::default());
        }
        let (columns, rows, texel_bytes) = (across.nearest(), up.nearest(), image.format().bytes());
        let conversion = Steps::default().between(fields, target.fields);
        self.transfer(Some(&source), target, if conversion.is_slow { CONVERTING } else { 2 }, move |source, band| {
            let (mut picked, mut last) = (vec![0; columns.len() * texel_bytes], None);
            band.each_row(|y, _, row| {
                let y = rows[y as usize];
                if last.replace(y) != Some(y) {
                    pick(source.row(y, 0), texel_bytes, &columns, &mut picked);
                }
                conversion.row(&picked, row);
            });
        })
    }
}
