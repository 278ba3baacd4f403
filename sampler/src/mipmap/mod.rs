//! Makes a mipmap level from the one above: a linear filter at each new texel's centre, in linear light.

mod halve;

use crate::convert::{Packing, Texel, mix};
use crate::{Image, Size};

/// The two texels that a new one lies between, and the weight of the second.
#[derive(Clone, Copy)]
struct Tap(u32, u32, f32);

/// An axis that keeps its length, such as an array's, is copied. Border texels come from border texels.
fn taps(from: u32, to: u32, border: u32) -> Vec<Tap> {
    let tap = |index: u32| match index {
        _ if from == to || index < border => Tap(index, index, 0.0),
        _ if index >= to - border => Tap(from - 1, from - 1, 0.0),
        _ => {
            let (inner_from, inner_to) = (u64::from(from - 2 * border), u64::from(to - 2 * border));
            // The centre, in units of half a new texel's share of an old one.
            let position = (2 * u64::from(index - border) + 1) * inner_from - inner_to;
            let first = (position / (2 * inner_to)) as u32 + border;
            Tap(first, (first + 1).min(from - border - 1), (position % (2 * inner_to)) as f32 / (2 * inner_to) as f32)
        }
    };
    (0..to).map(tap).collect()
}

pub struct Downsampler<'a> {
    source: &'a Image,
    bytes: &'a [u8],
    packing: Packing,
    taps: [Vec<Tap>; 3],
    /// Every new texel is the mean of 2x2, in a format that has a kernel for that.
    halves: bool,
}

impl<'a> Downsampler<'a> {
    /// `bytes` is the memory of `source`.
    pub fn new(source: &'a Image, bytes: &'a [u8], to: Size, border: u32) -> Self {
        let (from, packing) = (source.size(), Packing::of(source.format()));
        let taps = [
            taps(from.width, to.width, border),
            taps(from.height, to.height, border),
            taps(from.layers, to.layers, border),
        ];
        let halves = border == 0 && (from.width, from.height, from.layers) == (2 * to.width, 2 * to.height, to.layers);
        Self { source, bytes, packing, taps, halves: halves && halve::has_kernel(source.format()) }
    }

    fn source_row(&self, y: u32, layer: u32) -> &'a [u8] {
        &self.bytes[self.source.row(y, layer, 0)]
    }

    pub fn row(&self, y: u32, layer: u32, destination: &mut [u8]) {
        let (Tap(y0, y1, y_weight), Tap(z0, z1, z_weight)) = (self.taps[1][y as usize], self.taps[2][layer as usize]);
        if self.halves {
            return halve::row(self.source.format(), [self.source_row(y0, z0), self.source_row(y1, z0)], destination);
        }
        let decoded = |y, z| {
            let mut texels: Vec<Texel> = vec![[0; 4]; self.source.size().width as usize];
            self.packing.decode(self.source_row(y, z), &mut texels);
            texels
        };
        let slice = |z| {
            let mut texels = decoded(y0, z);
            if y_weight != 0.0 {
                mix(&mut texels, &decoded(y1, z), y_weight);
            }
            texels
        };
        let mut wide = slice(z0);
        if z_weight != 0.0 {
            mix(&mut wide, &slice(z1), z_weight);
        }
        let narrow = self.taps[0].iter().map(|&Tap(x0, x1, weight)| {
            let mut texel = [wide[x0 as usize]];
            mix(&mut texel, &[wide[x1 as usize]], weight);
            texel[0]
        });
        self.packing.encode(&narrow.collect::<Vec<_>>(), false, destination);
    }
}

#[cfg(test)]
mod tests {
    use super::{Downsampler, Packing, halve};
    use crate::{Format, Image, Size};

    #[test]
    fn halving_agrees_with_the_general_filter_to_the_last_step() {
        for &format in Format::ALL.iter().filter(|&&format| halve::has_kernel(format)) {
            let (image, packing) = (Image::new(format, Size::flat(74, 2)).unwrap(), Packing::of(format));
            let texels = (0..148_u32).map(|n| [7, 13, 29, 3].map(|k| ((n * k % 101) as f32 / 100.0).to_bits()));
            packing.encode(&texels.collect::<Vec<_>>(), false, &mut image.memory().write());
            let bytes = image.memory().read();
            let [fast, general] = [true, false].map(|halves| {
                let (mut row, mut means) = (vec![0; 37 * format.bytes()], [[0; 4]; 37]);
                Downsampler { halves, ..Downsampler::new(&image, &bytes, Size::flat(37, 1), 0) }.row(0, 0, &mut row);
                packing.decode(&row, &mut means);
                means.map(|texel| texel.map(f32::from_bits))
            });
            for (index, (fast, general)) in fast.as_flattened().iter().zip(general.as_flattened()).enumerate() {
                let step = match (packing.encoding, packing.channels[index % 4]) {
                    (crate::Encoding::Float, channel) => 0.5_f32.powi(i32::from(channel.bits.clamp(6, 28)) - 6),
                    (_, channel) => 2.3 / channel.max().max(1) as f32,
                };
                assert!((fast - general).abs() <= step, "{format:?}: {fast} for {general}");
            }
        }
    }
}
