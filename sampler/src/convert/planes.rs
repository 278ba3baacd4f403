//! The general way into and out of a packing. A run of pixels is split into a plane for each word and for each channel,
//! so that every step is a plain loop that vectorises.

use tepui_lanes::{F32, I32, Isa, Simd, Staging, dispatch};

use super::number::{self, SRGB};
use super::{Packing, RUN, Texel};
use crate::{Channel, Encoding};

const ALPHA: usize = 3;

pub type Plane = [u32; RUN];

/// Up to [`RUN`] pixels on their way.
pub struct PixelRun {
    /// The bits of floats or integers.
    pub channels: [Plane; 4],
    words: [Plane; 4],
    staging: Staging,
}

impl Default for PixelRun {
    fn default() -> Self {
        Self { channels: [[0; RUN]; 4], words: [[0; RUN]; 4], staging: Staging::default() }
    }
}

#[inline(always)]
fn split_each<const BYTES: usize>(pixels: &[u8], words: &mut [Plane; 4]) {
    let [low, high, ..] = words;
    for ((pixel, low), high) in pixels.as_chunks::<BYTES>().0.iter().zip(low).zip(high) {
        let mut bytes = [0; 8];
        bytes[..BYTES].copy_from_slice(pixel);
        *low = u64::from_le_bytes(bytes) as u32;
        if BYTES > 4 {
            *high = (u64::from_le_bytes(bytes) >> 32) as u32;
        }
    }
}

#[inline(always)]
fn join_each<const BYTES: usize>(words: &[Plane; 4], pixels: &mut [u8]) {
    for ((pixel, &low), &high) in pixels.as_chunks_mut::<BYTES>().0.iter_mut().zip(&words[0]).zip(&words[1]) {
        pixel.copy_from_slice(&(u64::from(high) << 32 | u64::from(low)).to_le_bytes()[..BYTES]);
    }
}

#[inline(always)]
fn split<S: Simd>(bytes: u8, pixels: &[u8], staging: &mut Staging, words: &mut [Plane; 4]) {
    match bytes {
        1 => return split_each::<1>(pixels, words),
        2 => return split_each::<2>(pixels, words),
        3 => return split_each::<3>(pixels, words),
        4 => return split_each::<4>(pixels, words),
        6 => return split_each::<6>(pixels, words),
        8 => return split_each::<8>(pixels, words),
        12 => {
            for (staged, pixel) in staging.0.iter_mut().zip(pixels.as_chunks::<12>().0) {
                bytemuck::bytes_of_mut(staged)[..12].copy_from_slice(pixel);
            }
        }
        _ => bytemuck::cast_slice_mut(&mut staging.0)[..pixels.len()].copy_from_slice(pixels),
    }
    for vector in 0..(pixels.len() / usize::from(bytes)).div_ceil(S::LANES) {
        for (plane, word) in words.iter_mut().zip(staging.words::<S>(vector)) {
            word.store(&mut plane[vector * S::LANES..]);
        }
    }
}

#[inline(always)]
fn join<S: Simd>(bytes: u8, words: &[Plane; 4], staging: &mut Staging, pixels: &mut [u8]) {
    match bytes {
        1 => return join_each::<1>(words, pixels),
        2 => return join_each::<2>(words, pixels),
        3 => return join_each::<3>(words, pixels),
        4 => return join_each::<4>(words, pixels),
        6 => return join_each::<6>(words, pixels),
        8 => return join_each::<8>(words, pixels),
        _ => {}
    }
    for vector in 0..(pixels.len() / usize::from(bytes)).div_ceil(S::LANES) {
        let ([a, b, c, d], start) = (words, vector * S::LANES);
        staging.set_words::<S>(
            vector,
            [I32::load(&a[start..]), I32::load(&b[start..]), I32::load(&c[start..]), I32::load(&d[start..])],
        );
    }
    if bytes == 16 {
        return pixels.copy_from_slice(&bytemuck::cast_slice(&staging.0)[..pixels.len()]);
    }
    for (pixel, staged) in pixels.as_chunks_mut::<12>().0.iter_mut().zip(&staging.0) {
        pixel.copy_from_slice(&bytemuck::bytes_of(staged)[..12]);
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

/// One correction makes a product the exactly rounded quotient, in a third of a division's time.
#[inline(always)]
fn divide<S: Simd>(values: &mut [u32], divisor: f32) {
    let (inverse, divisor) = (F32::<S>::splat(1.0 / divisor), F32::splat(-divisor));
    for vector in values.chunks_exact_mut(S::LANES) {
        let value = I32::<S>::load(vector).to_float();
        let estimate = value * inverse;
        estimate.fma(divisor, value).fma(inverse, estimate).bits().store(vector);
    }
}

#[inline(always)]
fn to_halves<S: Simd>(values: &mut [u32]) {
    for vector in values.chunks_exact_mut(S::LANES) {
        I32::<S>::load(vector).as_floats().to_half().store(vector);
    }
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
        (Encoding::Unorm, ..=16) => divide::<S>(values, max as f32),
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

impl PixelRun {
    /// `pixels` are at most a run. Channels that they lack get their defaults.
    pub fn decode(&mut self, packing: &Packing, pixels: &[u8]) {
        dispatch!(Isa::current(), S => self.decode_with::<S>(packing, pixels));
    }

    /// Integers saturate; `signed` says how to read them. This spoils the channels.
    pub fn encode(&mut self, packing: &Packing, signed: bool, pixels: &mut [u8]) {
        dispatch!(Isa::current(), S => self.encode_with::<S>(packing, signed, pixels));
    }

    pub fn get_texels(&mut self, texels: &mut [Texel]) {
        dispatch!(Isa::current(), S => join::<S>(16, &self.channels, &mut self.staging, bytemuck::cast_slice_mut(texels)));
    }

    pub fn set_texels(&mut self, texels: &[Texel]) {
        dispatch!(Isa::current(), S => split::<S>(16, bytemuck::cast_slice(texels), &mut self.staging, &mut self.channels));
    }

    #[inline(always)]
    fn decode_with<S: Simd>(&mut self, packing: &Packing, pixels: &[u8]) {
        // Loads come in bursts, which the processor does not fetch ahead of by itself.
        for line in (0..pixels.len()).step_by(64) {
            S::prefetch(pixels.as_ptr().wrapping_add(2 * pixels.len() + line));
        }
        split::<S>(packing.bytes, pixels, &mut self.staging, &mut self.words);
        let padded = (pixels.len() / usize::from(packing.bytes)).next_multiple_of(S::LANES);
        for (index, (plane, channel)) in self.channels.iter_mut().zip(packing.channels).enumerate() {
            let (values, words) = (&mut plane[..padded], &self.words[channel.word()]);
            if !channel.is_present() {
                values.fill(packing.absent()[index]);
            } else if packing.encoding == Encoding::SharedExponent {
                for (value, &word) in values.iter_mut().zip(words) {
                    *value = number::from_shared_exponent(word, index).to_bits();
                }
            } else {
                for (value, word) in values.iter_mut().zip(words) {
                    *value = word >> channel.shift() & channel.max();
                }
                decode_fields::<S>(encoding_of(packing, index), channel, values);
            }
        }
    }

    #[inline(always)]
    fn encode_with<S: Simd>(&mut self, packing: &Packing, signed: bool, pixels: &mut [u8]) {
        let padded = (pixels.len() / usize::from(packing.bytes)).next_multiple_of(S::LANES);
        if packing.encoding == Encoding::SharedExponent {
            let [red, green, blue, _] = &self.channels;
            for (index, word) in self.words[0][..padded].iter_mut().enumerate() {
                *word = number::to_shared_exponent([red[index], green[index], blue[index]].map(f32::from_bits));
            }
            return join_each::<4>(&self.words, pixels);
        }
        if packing.keeps_other_bits {
            split::<S>(packing.bytes, pixels, &mut self.staging, &mut self.words);
        } else {
            self.words[..usize::from(packing.bytes).div_ceil(4)].fill([0; RUN]);
        }
        for (index, (plane, channel)) in self.channels.iter_mut().zip(packing.channels).enumerate() {
            if channel.is_present() {
                let (values, mask) = (&mut plane[..padded], channel.max() << channel.shift());
                encode_fields::<S>(encoding_of(packing, index), channel, signed, values);
                for (word, value) in self.words[channel.word()].iter_mut().zip(&*values) {
                    *word = *word & !mask | value << channel.shift() & mask;
                }
            }
        }
        join::<S>(packing.bytes, &self.words, &mut self.staging, pixels);
    }
}

#[cfg(test)]
mod tests {
    use tepui_lanes::{Isa, dispatch};

    #[test]
    fn every_normalised_field_gives_its_exact_quotient() {
        for (isa, bits) in Isa::available().flat_map(|isa| (1..=16).map(move |bits| (isa, bits))) {
            let max = (1_u32 << bits) - 1;
            let mut values: Vec<u32> = (0..=max.max(15)).collect();
            dispatch!(isa, S => super::divide::<S>(&mut values, max as f32));
            assert!(
                (0..=max).zip(values).all(|(field, value)| value == (field as f32 / max as f32).to_bits()),
                "{bits}"
            );
        }
    }
}
