//! RGTC: for each channel, two end values and a 3-bit choice among them and what lies between.

fn value(byte: u8, signed: bool) -> i32 {
    if signed { i32::from(byte as i8) } else { byte.into() }
}

fn palette(ends: [u8; 2], signed: bool) -> [i32; 8] {
    let (lowest, highest) = if signed { (-127, 127) } else { (0, 255) };
    let [first, second] = ends.map(|end| value(end, signed));
    let steps = if first > second { 7 } else { 5 };
    let (first, second) = (first.max(lowest), second.max(lowest));
    std::array::from_fn(|code| match code as i32 {
        0 => first,
        1 => second,
        code if code <= steps => (2 * (first * (steps + 1 - code) + second * (code - 1)) + steps).div_euclid(2 * steps),
        6 => lowest,
        _ => highest,
    })
}

pub fn encode(tile: &[u8], signed: bool, block: &mut [u8]) {
    let channels = block.len() / 8;
    for (channel, bytes) in block.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let values: [i32; 16] = std::array::from_fn(|texel| value(tile[texel * channels + channel], signed));
        let ends = [values.into_iter().max(), values.into_iter().min()].map(|end| end.unwrap_or(0) as u8);
        let palette = palette(ends, signed);
        let nearest = |value: i32| (0..8).min_by_key(|&code| (palette[code] - value).abs()).unwrap_or(0) as u64;
        let codes = values.into_iter().rev().fold(0, |codes, value| codes << 3 | nearest(value));
        *bytes = (codes << 16 | u64::from(u16::from_le_bytes(ends))).to_le_bytes();
    }
}
