//! Makes a mipmap level from the one above: a linear filter at each new texel's centre, in linear light.

mod halve;

use crate::convert::Packing;
use crate::resample::{Resampler, RowCache, Tap};
use crate::{Format, Size};

/// An axis that keeps its length, such as an array's, is copied. Border texels come from border texels.
fn taps(from: u32, to: u32, border: u32) -> Vec<Tap> {
    let tap = |index: u32| match index {
        _ if from == to || index < border => Tap::on(index),
        _ if index >= to - border => Tap::on(from - 1),
        _ => {
            let (inner_from, inner_to) = (u64::from(from - 2 * border), u64::from(to - 2 * border));
            // The centre, in units of half a new texel's share of an old one.
            let position = (2 * u64::from(index - border) + 1) * inner_from - inner_to;
            let first = (position / (2 * inner_to)) as u32 + border;
            let weight = (position % (2 * inner_to)) as f32 / (2 * inner_to) as f32;
            Tap { pair: [first, (first + 1).min(from - border - 1)], weight }
        }
    };
    (0..to).map(tap).collect()
}

pub enum Downsampler {
    /// Every new texel is the mean of 2x2, in a format that has a kernel for that.
    Halving(Format),
    General(Resampler),
}

impl Downsampler {
    pub fn new(format: Format, from: Size, to: Size, border: u32) -> Self {
        let halves = border == 0 && (from.width, from.height, from.layers) == (2 * to.width, 2 * to.height, to.layers);
        if halves && halve::has_kernel(format) {
            Self::Halving(format)
        } else {
            Self::general(format, from, to, border)
        }
    }

    fn general(format: Format, from: Size, to: Size, border: u32) -> Self {
        let axes = [(from.width, to.width), (from.height, to.height), (from.layers, to.layers)];
        Self::General(Resampler::new(
            Packing::of(format),
            Packing::of(format),
            axes.map(|(from, to)| taps(from, to, border)),
        ))
    }

    /// `source` gives a row by its number and layer.
    pub fn row<'a>(
        &self,
        source: impl Fn(u32, u32) -> &'a [u8],
        [y, z]: [u32; 2],
        cache: &mut RowCache,
        destination: &mut [u8],
    ) {
        match self {
            Self::Halving(format) => halve::row(*format, [source(2 * y, z), source(2 * y + 1, z)], destination),
            Self::General(resampler) => resampler.row(source, [y, z], cache, destination),
        }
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
            let [fast, general] = [Downsampler::new, Downsampler::general].map(|new| {
                let (mut row, mut means) = (vec![0; 37 * format.bytes()], [[0; 4]; 37]);
                let downsampler = new(format, image.size(), Size::flat(37, 1), 0);
                downsampler.row(|y, z| &bytes[image.row(y, z, 0)], [0, 0], &mut Default::default(), &mut row);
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
