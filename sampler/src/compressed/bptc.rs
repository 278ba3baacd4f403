//! BPTC. The encoders use only the modes with one pair of end points and 4-bit indices: quick, and good on gradients.

use super::Tile;
use super::line::{self, Point};

const WEIGHTS: [i64; 16] = [0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64];

pub fn decode_float(block: &[u8], signed: bool, tile: &mut Tile) {
    let mut halves = [0; 48];
    bcdec_rs::bc6h_half(block, &mut halves, 12, signed);
    for (texel, color) in tile.as_chunks_mut::<8>().0.iter_mut().zip(halves.as_chunks::<3>().0) {
        *texel = bytemuck::cast([color[0], color[1], color[2], 0]);
    }
}

/// The two ends of a line through the points, and each point's index on it. The first index is below 8.
fn fit(points: [Point; 16]) -> ([Point; 2], [u128; 16]) {
    let mut ends = line::ends(&points);
    let on_line = |index: usize| {
        std::array::from_fn(|c| (ends[0][c] * (64 - WEIGHTS[index]) + ends[1][c] * WEIGHTS[index] + 32) >> 6)
    };
    let palette: [Point; 16] = std::array::from_fn(on_line);
    let mut indices = points.map(|point| line::nearest(&palette, point) as u128);
    if indices[0] >= 8 {
        ends.reverse();
        indices = indices.map(|index| 15 - index);
    }
    (ends, indices)
}

/// Writes 65 bits of `fields` (value and width) and then the indices, the first without its top bit.
fn write_block(fields: impl Iterator<Item = (i64, u32)>, indices: [u128; 16], block: &mut [u8]) {
    let indices = indices.into_iter().enumerate().map(|(texel, index)| (index as i64, if texel == 0 { 3 } else { 4 }));
    let (bits, _) = fields.chain(indices).fold((0_u128, 0), |(bits, at), (value, width)| {
        (bits | (value as u128 & ((1 << width) - 1)) << at, at + width)
    });
    block.copy_from_slice(&bits.to_le_bytes());
}

/// Mode 6: seven bits a channel, and a last bit that an end point's channels share.
pub fn encode(colors: [[u8; 4]; 16], block: &mut [u8]) {
    let (ends, indices) = fit(colors.map(|color| color.map(i64::from)));
    let last_bits = ends.map(|end| i64::from(end[3] == 255 || end.iter().map(|value| value & 1).sum::<i64>() > 2));
    let channels = (0..4).flat_map(|channel| ends.map(|end| (end[channel] >> 1, 7)));
    write_block([(1 << 6, 7)].into_iter().chain(channels).chain(last_bits.map(|bit| (bit, 1))), indices, block);
}

/// Mode 3: ten bits a channel. The format interpolates the bits of halves as integers.
pub fn encode_float(tile: &Tile, signed: bool, block: &mut [u8]) {
    const LARGEST_HALF: i64 = 0x7bff;
    let as_integer = |half: u16| match (half >> 15, i64::from(half & 0x7fff).min(LARGEST_HALF)) {
        (0, magnitude) => magnitude,
        (_, magnitude) if signed => -magnitude,
        _ => 0,
    };
    let points = std::array::from_fn(|texel| {
        let [red, green, blue, _]: [u16; 4] = bytemuck::cast(tile.as_chunks::<8>().0[texel]);
        [red, green, blue, 0].map(as_integer)
    });
    let (ends, indices) = fit(points);
    let step = if signed { 62 } else { 31 };
    let channels = ends.into_iter().flat_map(|end| [0, 1, 2].map(|channel| (end[channel] / step, 10)));
    write_block([(3, 5)].into_iter().chain(channels), indices, block);
}
