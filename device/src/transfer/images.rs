//! Transfers between whole images: resolves, mipmaps and compression.

use tepui_sampler::compressed::{BLOCK_SIDE, Codec};
use tepui_sampler::convert::{Packing, average_rows};
use tepui_sampler::mipmap::Downsampler;
use tepui_sampler::resample::RowCache;
use tepui_sampler::{Image, Rows, Size};

use super::{CONVERTING, Destination, Pixels, Result};
use crate::Device;

const DECODING: usize = 16;
const ENCODING: usize = 128;

impl Device {
    /// Writes the mean of each pixel's samples, as `averaged` has them, or else its first.
    pub fn resolve(
        &mut self,
        source: &Image,
        [x, y]: [u32; 2],
        target: Destination,
        averaged: Option<Packing>,
    ) -> Result {
        let first = Pixels::raw(source, [x, y, 0], 0, target.extent);
        let Some(packing) = averaged.filter(|packing| !packing.is_integer()) else {
            return self.map_rows(&first, target, 1, |source, row| row.copy_from_slice(source));
        };
        let (rows, extent) =
            (Rows { image_step: source.sample_pitch(), ..first.rows }, [first.extent[0], first.extent[1], 4]);
        self.transfer(Some(&Pixels { rows, extent, ..first }), target, 1, move |samples, band| {
            band.each_row(|y, _, row| average_rows(packing, [0, 1, 2, 3].map(|sample| samples.row(y, sample)), row));
        })
    }

    /// Makes a mipmap level from the one above.
    pub fn downsample(&mut self, from: &Image, to: &Image, border: u32) -> Result {
        let extent = |Size { width, height, layers, .. }: Size| [width, height, layers];
        let downsampler = Downsampler::new(from.format(), from.size(), to.size(), border);
        let effort = if matches!(downsampler, Downsampler::Halving(_)) { 1 } else { CONVERTING };
        let (source, target) =
            (Pixels::raw(from, [0; 3], 0, extent(from.size())), Destination::raw(to, [0; 3], 0, extent(to.size())));
        self.transfer(Some(&source), target, effort, move |source, band| {
            let mut cache = RowCache::default();
            band.each_row(|y, z, row| downsampler.row(|y, z| source.row(y, z), [y, z], &mut cache, row));
        })
    }

    pub fn decode_blocks(&mut self, codec: Codec, blocks: &Pixels, texels: Destination) -> Result {
        self.transfer(Some(blocks), texels, DECODING, move |blocks, band| {
            band.each_strip(|y, z, rows| codec.decode_strip(blocks.row(y / BLOCK_SIDE, z), rows));
        })
    }

    /// Past the texels' edge, the last is repeated.
    pub fn encode_blocks(&mut self, codec: Codec, texels: &Pixels, blocks: Destination) -> Result {
        let last = texels.extent[1].saturating_sub(1);
        self.transfer(Some(texels), blocks, ENCODING, move |texels, band| {
            band.each_row(|y, z, row| {
                codec.encode_strip([0, 1, 2, 3].map(|dy| texels.row(last.min(y * BLOCK_SIDE + dy), z)), row)
            });
        })
    }
}
