//! Random images of any format, with the values that their bits stand for.

use crate::model::Color;
use fastrand::Rng;
use tepui_sampler::{Channel, Encoding, Format, Image, Size};

fn small_float(bits: u32, mantissa_bits: u32) -> f64 {
    let (exponent, mantissa) =
        ((bits >> mantissa_bits & 31) as i32, f64::from(bits % (1 << mantissa_bits)) / f64::from(1 << mantissa_bits));
    if exponent == 0 { mantissa * 2.0_f64.powi(-14) } else { (1.0 + mantissa) * 2.0_f64.powi(exponent - 15) }
}

/// A field's bits and its value, which is within -2..2.
fn random_field(random: &mut Rng, channel: Channel, encoding: Encoding) -> (u32, f64) {
    let (bits, max) = (random.u32(..=channel.max()), f64::from(channel.max()));
    let unit = f64::from(bits) / max;
    match (encoding, channel.bits) {
        (Encoding::Srgb, _) => (bits, if unit <= 0.04045 { unit / 12.92 } else { ((unit + 0.055) / 1.055).powf(2.4) }),
        (Encoding::Snorm, width) => {
            (bits, (f64::from((bits << (32 - width)) as i32 >> (32 - width)) / (max / 2.0).floor()).max(-1.0))
        }
        (Encoding::Float, 32) => ((unit as f32).to_bits(), (unit as f32).into()),
        (Encoding::Float, 16) => {
            (bits & 0xbfff, small_float(bits & 0x3fff, 10) * if bits >> 15 == 1 { -1.0 } else { 1.0 })
        }
        (Encoding::Float, width) => (bits / 2, small_float(bits / 2, u32::from(width) - 5)),
        (Encoding::SharedExponent, _) => (bits | 15 << (27 - channel.offset), f64::from(bits) / 512.0),
        _ => (bits, unit),
    }
}

pub fn random_image(random: &mut Rng, format: Format, size: Size) -> (Image, Vec<Color>) {
    let (image, layout, mut colors) = (Image::new(format, size).expect("a small image"), format.layout(), Vec::new());
    for (layer, y) in (0..size.layers).flat_map(|layer| (0..size.height).map(move |y| (layer, y))) {
        for texel in image.memory().write()[image.row(y, layer, 0)].chunks_mut(format.bytes()) {
            let (mut bits, mut color) = (0_u128, [0.0, 0.0, 0.0, 1.0]);
            for (index, channel) in layout.channels.into_iter().enumerate().filter(|(_, channel)| channel.is_present())
            {
                let encoding =
                    if index == 3 && layout.encoding == Encoding::Srgb { Encoding::Unorm } else { layout.encoding };
                let (field, value) = random_field(random, channel, encoding);
                (bits, color[index]) = (bits | u128::from(field) << channel.offset, value);
            }
            texel.copy_from_slice(&bits.to_le_bytes()[..texel.len()]);
            colors.push(color);
        }
    }
    (image, colors)
}
