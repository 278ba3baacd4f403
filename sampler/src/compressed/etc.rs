//! ETC2 and EAC. The 11-bit formats are decoded here, as `texture2ddecoder` keeps only 8 of their bits.

use super::Tile;

/// The negative half of each row of EAC's modifier table; the positive half is its complement.
const MODIFIERS: [[i32; 4]; 16] = [
    [-3, -6, -9, -15],
    [-3, -7, -10, -13],
    [-2, -5, -8, -13],
    [-2, -4, -6, -13],
    [-3, -6, -8, -12],
    [-3, -7, -9, -11],
    [-4, -7, -8, -11],
    [-3, -5, -8, -11],
    [-2, -6, -8, -10],
    [-2, -5, -8, -10],
    [-2, -4, -8, -10],
    [-2, -5, -7, -10],
    [-3, -4, -7, -10],
    [-1, -2, -3, -10],
    [-4, -6, -8, -9],
    [-3, -5, -7, -9],
];

pub fn decode_color(decode: fn(&[u8], &mut [u32]), block: &[u8], tile: &mut Tile) {
    let mut colors = [0; 16];
    decode(block, &mut colors);
    for (texel, color) in tile.as_chunks_mut().0.iter_mut().zip(colors) {
        let [blue, green, red, alpha] = color.to_le_bytes();
        *texel = [red, green, blue, alpha];
    }
}

/// A transparent texel is black.
pub fn decode_punch_through(block: &[u8], tile: &mut Tile) {
    decode_color(texture2ddecoder::decode_etc2_rgba1_block, block, tile);
    tile.as_chunks_mut::<4>().0.iter_mut().filter(|texel| texel[3] == 0).for_each(|texel| *texel = [0; 4]);
}

pub fn decode_eac(block: &[u8], signed: bool, tile: &mut Tile) {
    let channels = block.len() / 8;
    for (channel, &bytes) in block.as_chunks::<8>().0.iter().enumerate() {
        let base = if signed { 8 * i32::from(bytes[0] as i8).max(-127) } else { 8 * i32::from(bytes[0]) + 4 };
        let multiplier = (8 * i32::from(bytes[1] >> 4)).max(1);
        for index in 0..16 {
            let code = (u64::from_be_bytes(bytes) >> (45 - 3 * index)) as usize % 8;
            let modifier = MODIFIERS[usize::from(bytes[1] % 16)][code % 4];
            let value = base + multiplier * if code < 4 { modifier } else { !modifier };
            let widened = if signed {
                let magnitude = value.abs().min(1023);
                value.signum() * (magnitude << 5 | magnitude >> 5)
            } else {
                let value = value.clamp(0, 2047);
                value << 5 | value >> 6
            };
            // The codes run down the columns.
            let texel = index % 4 * 4 + index / 4;
            tile.as_chunks_mut().0[texel * channels + channel] = (widened as u16).to_ne_bytes();
        }
    }
}
