//! The general way into and out of a packing. A run of pixels is split into a plane for each word and for each channel,
//! so that every step is a plain loop that vectorises.

use tepui_lanes::{I32, Simd};

use super::number::{self, SRGB};
use super::{Packing, RUN, Texel};
use crate::{Channel, Encoding};

const ALPHA: usize = 3;

type Plane = [u32; RUN];

/// Calls a function with the bytes of a pixel as its constant.
macro_rules! by_size {
    ($bytes:expr, $function:ident $arguments:tt) => {
        match $bytes {
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            6 => $function::<6> $arguments,
            8 => $function::<8> $arguments,
            12 => $function::<12> $arguments,
            _ => $function::<16> $arguments,
        }
    };
}

#[inline(always)]
fn split<const BYTES: usize>(pixels: &[u8], words: &mut [Plane; 4]) {
    let pixels = pixels.as_chunks::<BYTES>().0;
    for (index, pixel) in pixels[..pixels.len().min(RUN)].iter().enumerate() {
        for word in 0..BYTES.div_ceil(4) {
            let (mut bytes, len) = ([0; 4], (BYTES - 4 * word).min(4));
            bytes[..len].copy_from_slice(&pixel[4 * word..][..len]);
            words[word][index] = u32::from_le_bytes(bytes);
        }
    }
}

#[inline(always)]
fn join<const BYTES: usize>(words: &[Plane; 4], pixels: &mut [u8]) {
    let pixels = pixels.as_chunks_mut::<BYTES>().0;
    let count = pixels.len().min(RUN);
    for (index, pixel) in pixels[..count].iter_mut().enumerate() {
        for word in 0..BYTES.div_ceil(4) {
            let len = (BYTES - 4 * word).min(4);
            pixel[4 * word..][..len].copy_from_slice(&words[word][index].to_le_bytes()[..len]);
        }
    }
}

#[inline(always)]
fn map(values: &mut [u32], convert: impl Fn(u32) -> u32) {
    for value in values {
        *value = convert(*value);
    }
}

/// `values` are whole vectors.
#[inline(always)]
fn from_halves<S: Simd>(values: &mut [u32]) {
    for vector in values.chunks_exact_mut(S::LANES) {
        I32::<S>::load(vector).half_to_float().bits().store(vector);
    }
}

#[inline(always)]
fn to_halves<S: Simd>(values: &mut [u32]) {
    for vector in values.chunks_exact_mut(S::LANES) {
        I32::<S>::load(vector).as_floats().to_half().store(vector);
    }
}

/// The size of each element, if they are red, green, blue and alpha, and all convert alike.
#[inline(always)]
fn ordered_bits(packing: &Packing) -> Option<u8> {
    let bits = packing.bytes * 2;
    let is_ordered =
        (0..).zip(packing.channels).all(|(place, channel)| channel == Channel { offset: place * bits, bits });
    (is_ordered && matches!(bits, 8 | 16 | 32) && packing.encoding != Encoding::Srgb).then_some(bits)
}

/// From fields, in place.
#[inline(always)]
fn decode_fields<S: Simd>(encoding: Encoding, channel: Channel, values: &mut [u32]) {
    let (max, unused) = (channel.max(), 32 - u32::from(channel.bits));
    let signed = |raw: u32| (raw << unused) as i32 >> unused;
    match (encoding, channel.bits) {
        (Encoding::Srgb, _) => {
            let tables = &*SRGB;
            map(values, |raw| tables.decode(raw).to_bits());
        }
        (Encoding::Unorm, ..=16) => map(values, |raw| (raw as i32 as f32 / max as f32).to_bits()),
        (Encoding::Unorm, _) => map(values, |raw| number::from_wide_unorm(raw, max).to_bits()),
        (Encoding::Snorm, _) => {
            map(values, |raw| ((f64::from(signed(raw)) / f64::from(max / 2)) as f32).max(-1.0).to_bits())
        }
        (Encoding::Sint, _) => map(values, |raw| signed(raw) as u32),
        (Encoding::Float, bits @ ..=16) => {
            if bits < 16 {
                map(values, |raw| raw << (15 - bits));
            }
            from_halves::<S>(values);
        }
        (Encoding::Float | Encoding::Uint | Encoding::SharedExponent, _) => {}
    }
}

/// To fields, in place, with anything above them.
#[inline(always)]
fn encode_fields<S: Simd>(encoding: Encoding, channel: Channel, signed: bool, values: &mut [u32]) {
    let (float, max) = (f32::from_bits, channel.max());
    match (encoding, channel.bits) {
        (Encoding::Srgb, _) => {
            let tables = &*SRGB;
            map(values, |value| tables.encode(float(value)));
        }
        (Encoding::Unorm, ..=16) => map(values, |value| number::to_narrow_unorm(float(value), max as f32)),
        (Encoding::Unorm, _) => map(values, |value| number::to_wide_unorm(float(value), max)),
        (Encoding::Snorm, _) => map(values, |value| number::to_snorm(float(value), max / 2)),
        (Encoding::Uint, _) => map(values, |value| if signed && (value as i32) < 0 { 0 } else { value.min(max) }),
        (Encoding::Sint, _) if signed => {
            map(values, |value| (value as i32).max(!(max / 2) as i32).min((max / 2) as i32) as u32)
        }
        (Encoding::Sint, _) => map(values, |value| value.min(max / 2)),
        (Encoding::Float, 16) => to_halves::<S>(values),
        (Encoding::Float, bits @ ..16) => {
            let mut halves = [0; RUN];
            halves[..values.len()].copy_from_slice(values);
            map(&mut halves, |value| number::held(float(value), 0.0, 65504.0).to_bits());
            to_halves::<S>(&mut halves);
            for (value, half) in values.iter_mut().zip(halves) {
                *value = number::to_small_float(float(*value), half, bits);
            }
        }
        (Encoding::Float | Encoding::SharedExponent, _) => {}
    }
}

fn encoding_of(packing: &Packing, channel: usize) -> Encoding {
    if packing.encoding == Encoding::Srgb && channel == ALPHA { Encoding::Unorm } else { packing.encoding }
}

/// At most a run.
#[inline(always)]
pub fn decode<S: Simd>(packing: &Packing, source: &[u8], texels: &mut [Texel]) {
    let count = texels.len().min(source.len() / usize::from(packing.bytes)).min(RUN);
    if let Some(bits) = ordered_bits(packing).filter(|_| count.is_multiple_of(4)) {
        let values = texels[..count].as_flattened_mut();
        match bits {
            8 => values.iter_mut().zip(source).for_each(|(value, &byte)| *value = byte.into()),
            16 => values
                .iter_mut()
                .zip(source.as_chunks().0)
                .for_each(|(value, &bytes)| *value = u16::from_le_bytes(bytes).into()),
            _ => bytemuck::cast_slice_mut(values).copy_from_slice(&source[..16 * count]),
        }
        return decode_fields::<S>(packing.encoding, packing.channels[0], values);
    }
    let (mut words, mut planes) = ([[0; RUN]; 4], [[0; RUN]; 4]);
    by_size!(packing.bytes, split(source, &mut words));
    for (index, (plane, channel)) in planes.iter_mut().zip(packing.channels).enumerate() {
        let values = &mut plane[..count.next_multiple_of(S::LANES)];
        if !channel.is_present() {
            values.fill(packing.absent()[index]);
            continue;
        }
        for (value, word) in values.iter_mut().zip(&words[channel.word()]) {
            *value = word >> channel.shift() & channel.max();
        }
        decode_fields::<S>(encoding_of(packing, index), channel, values);
    }
    join::<16>(&planes, bytemuck::cast_slice_mut(&mut texels[..count]));
}

/// At most a run, and just as many as `destination` holds.
#[inline(always)]
pub fn encode<S: Simd>(packing: &Packing, texels: &[Texel], signed: bool, destination: &mut [u8]) {
    let (mut planes, padded) = ([[0; RUN]; 4], texels.len().next_multiple_of(S::LANES));
    if let Some(bits) = ordered_bits(packing) {
        let values = &mut planes.as_flattened_mut()[..4 * padded];
        values[..4 * texels.len()].copy_from_slice(texels.as_flattened());
        encode_fields::<S>(packing.encoding, packing.channels[0], signed, values);
        return match bits {
            8 => destination.iter_mut().zip(&*values).for_each(|(byte, &value)| *byte = value as u8),
            16 => destination
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(&*values)
                .for_each(|(bytes, &value)| *bytes = (value as u16).to_le_bytes()),
            _ => destination.copy_from_slice(bytemuck::cast_slice(&values[..4 * texels.len()])),
        };
    }
    let mut words = [[0; RUN]; 4];
    if packing.keeps_other_bits {
        by_size!(packing.bytes, split(destination, &mut words));
    }
    split::<16>(bytemuck::cast_slice(texels), &mut planes);
    for (index, (plane, channel)) in planes.iter_mut().zip(packing.channels).enumerate() {
        if channel.is_present() {
            let (values, mask) = (&mut plane[..padded], channel.max() << channel.shift());
            encode_fields::<S>(encoding_of(packing, index), channel, signed, values);
            for (word, value) in words[channel.word()].iter_mut().zip(&*values) {
                *word = *word & !mask | value << channel.shift() & mask;
            }
        }
    }
    by_size!(packing.bytes, join(&words, destination));
}
