//! The S3TC encoder. `texpresso` is not used: it turns a block of red and blue texels all red, since its search for
//! the main axis starts at right angles to that line.

use super::line::{self, Point};
use super::{Codec, rgtc};

/// The shift and largest value of red, green and blue.
const FIELDS: [(u32, i64); 3] = [(11, 31), (5, 63), (0, 31)];
const TRANSPARENT: usize = 3;

/// The eye minds an error in green most and in blue least. Squared, these are near the channels' shares of luminance.
const WEIGHTS: Point = [5, 9, 3, 0];

fn weighted(color: Point) -> Point {
    std::array::from_fn(|channel| color[channel] * WEIGHTS[channel])
}

fn pack(color: Point) -> u16 {
    FIELDS.iter().zip(color).map(|(&(shift, max), value)| (((value * max + 127) / 255) as u16) << shift).sum()
}

fn unpack(word: u16) -> Point {
    let [red, green, blue] = FIELDS.map(|(shift, max)| ((i64::from(word >> shift) & max) * 255 + max / 2) / max);
    [red, green, blue, 0]
}

fn encode_colors(colors: &[[u8; 4]; 16], has_holes: bool, block: &mut [u8]) {
    let is_hole = |color: &[u8; 4]| has_holes && color[3] < 128;
    let point = |color: &[u8; 4]| weighted(color.map(i64::from));
    let solid: Vec<Point> = colors.iter().filter(|color| !is_hole(color)).map(point).collect();
    let mut words = line::ends(&solid).map(|end| pack(std::array::from_fn(|c| end[c] / WEIGHTS[c].max(1))));
    words.sort_unstable();
    // With the larger end first there are two colours between the ends; otherwise one, and transparency.
    let shares: &[i64] = if solid.len() == colors.len() && words[0] != words[1] { &[0, 6, 2, 4] } else { &[0, 6, 3] };
    if shares.len() == 4 {
        words.reverse();
    }
    let [first, second] = words.map(unpack).map(weighted);
    let palette: Vec<Point> =
        shares.iter().map(|share| std::array::from_fn(|c| (first[c] * (6 - share) + second[c] * share) / 6)).collect();
    let code = |color| if is_hole(color) { TRANSPARENT } else { line::nearest(&palette, point(color)) };
    let codes = colors.iter().rev().fold(0, |codes, color| codes << 2 | code(color) as u64);
    block.copy_from_slice(&(codes << 32 | u64::from(words[1]) << 16 | u64::from(words[0])).to_le_bytes());
}

pub fn encode(codec: Codec, colors: &[[u8; 4]; 16], block: &mut [u8]) {
    let (alphas, rest) = block.split_at_mut(block.len() - 8);
    encode_colors(colors, codec == Codec::Dxt1Alpha, rest);
    match codec {
        Codec::Dxt3 => {
            let nibbles = colors.iter().rev().fold(0, |nibbles, color| nibbles << 4 | ((u64::from(color[3]) + 8) / 17));
            alphas.copy_from_slice(&u64::to_le_bytes(nibbles));
        }
        Codec::Dxt5 => rgtc::encode(&colors.map(|color| color[3]), false, alphas),
        _ => {}
    }
}
