//! The S3TC encoder. `texpresso` is not used: it turns a block of red and blue texels all red, since its search for
//! the main axis starts at right angles to that line.

use super::line::{self, Point};
use super::{Codec, rgtc};

/// The shift and largest value of red, green and blue.
const FIELDS: [(u32, i64); 3] = [(11, 31), (5, 63), (0, 31)];
const TRANSPARENT: usize = 3;
const REFINEMENTS: usize = 2;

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

/// The colours that two end points give, and how far each is towards the second, in sixths.
struct Palette {
    words: [u16; 2],
    shares: &'static [i64],
    colors: [Point; 4],
}

impl Palette {
    fn new(ends: [Point; 2], needs_hole: bool) -> Self {
        let mut words = ends.map(|end| pack(std::array::from_fn(|c| (end[c] / WEIGHTS[c].max(1)).clamp(0, 255))));
        words.sort_unstable();
        // With the larger end first there are two colours between the ends; otherwise one, and transparency.
        let shares: &[i64] = if needs_hole || words[0] == words[1] { &[0, 6, 3] } else { &[0, 6, 2, 4] };
        if shares.len() == 4 {
            words.reverse();
        }
        let [first, second] = words.map(unpack).map(weighted);
        let mixed = |share: i64| std::array::from_fn(|c| (first[c] * (6 - share) + second[c] * share) / 6);
        Self { words, shares, colors: std::array::from_fn(|code| mixed(shares.get(code).copied().unwrap_or(0))) }
    }

    fn code(&self, point: Point) -> usize {
        line::nearest(&self.colors[..self.shares.len()], point)
    }

    /// The end points with the least squared error, if each point keeps its code.
    fn better_ends(&self, points: &[Point]) -> Option<[Point; 2]> {
        let (mut near, mut both, mut far, mut sums) = (0, 0, 0, [[0; 4]; 2]);
        for &point in points {
            let share = self.shares[self.code(point)];
            (near, both, far) = (near + (6 - share) * (6 - share), both + (6 - share) * share, far + share * share);
            for (channel, value) in point.into_iter().enumerate() {
                sums[0][channel] += 6 * (6 - share) * value;
                sums[1][channel] += 6 * share * value;
            }
        }
        let determinant = near * far - both * both;
        let solve = |own: Point, other: Point, weight: i64| {
            std::array::from_fn(|c| (own[c] * weight - other[c] * both) / determinant)
        };
        (determinant != 0).then(|| [solve(sums[0], sums[1], far), solve(sums[1], sums[0], near)])
    }
}

fn encode_colors(colors: &[[u8; 4]; 16], has_holes: bool, block: &mut [u8]) {
    let is_hole = |color: &[u8; 4]| has_holes && color[3] < 128;
    let point = |color: &[u8; 4]| weighted(color.map(i64::from));
    // Not a `Vec`: threads that allocate for every block can end up waiting for each other.
    let (mut points, mut count) = ([[0; 4]; 16], 0);
    for color in colors.iter().filter(|color| !is_hole(color)) {
        points[count] = point(color);
        count += 1;
    }
    let (solid, needs_hole) = (&points[..count], count < colors.len());
    let mut palette = Palette::new(line::ends(solid), needs_hole);
    for _ in 0..REFINEMENTS {
        let Some(ends) = palette.better_ends(solid) else { break };
        palette = Palette::new(ends, needs_hole);
    }
    let code = |color| if is_hole(color) { TRANSPARENT } else { palette.code(point(color)) };
    let codes = colors.iter().rev().fold(0, |codes, color| codes << 2 | code(color) as u64);
    let [first, second] = palette.words.map(u64::from);
    block.copy_from_slice(&(codes << 32 | second << 16 | first).to_le_bytes());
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
