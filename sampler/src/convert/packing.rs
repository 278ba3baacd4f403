//! Any layout of a pixel, a program's or ours, and the general way into and out of it.

use super::number::{self, SRGB};
use crate::{Channel, Encoding, Format};
use half::f16;

/// Red, green, blue and alpha, as the bits of floats or of integers.
pub type Texel = [u32; 4];

const ALPHA: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    pub bytes: u8,
    pub encoding: Encoding,
    /// For reading, several may name one field.
    pub channels: [Channel; 4],
    /// The rest of the pixel holds something else, as depth does beside stencil.
    pub keeps_other_bits: bool,
}

impl Packing {
    /// The colour or depth of a stored format.
    pub fn of(format: Format) -> Self {
        let layout = format.layout();
        let keeps_other_bits = layout.stencil.is_present();
        Self { bytes: layout.bytes, encoding: layout.encoding, channels: layout.channels, keeps_other_bits }
    }

    /// One field, read as red.
    pub fn single(bytes: u8, encoding: Encoding, field: Channel, keeps_other_bits: bool) -> Self {
        let absent = Channel::default();
        Self { bytes, encoding, channels: [field, absent, absent, absent], keeps_other_bits }
    }

    /// Elements of one size; `order` gives the channel of each.
    pub fn array(encoding: Encoding, bits: u8, order: &[usize]) -> Self {
        let mut channels = [Channel::default(); 4];
        for (position, &channel) in (0..).zip(order) {
            channels[channel] = Channel { offset: position * bits, bits };
        }
        Self { bytes: bits / 8 * order.len() as u8, encoding, channels, keeps_other_bits: false }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.encoding, Encoding::Uint | Encoding::Sint)
    }

    /// The size of every field, if the pixel is an array of bytes, shorts or words.
    pub(super) fn element_bits(&self) -> Option<u8> {
        let mut present = self.channels.iter().filter(|channel| channel.is_present());
        let bits = present.clone().next()?.bits;
        (matches!(bits, 8 | 16 | 32) && present.all(|c| c.bits == bits && c.offset % bits == 0)).then_some(bits)
    }

    /// Fills `texels` from the start of `source`.
    pub fn decode(&self, source: &[u8], texels: &mut [Texel]) {
        let one = if self.is_integer() { 1 } else { 1.0_f32.to_bits() };
        if self.encoding == Encoding::SharedExponent {
            for (texel, &bytes) in texels.iter_mut().zip(source.as_chunks().0) {
                let [red, green, blue] = number::from_shared_exponent(u32::from_ne_bytes(bytes)).map(f32::to_bits);
                *texel = [red, green, blue, one];
            }
            return;
        }
        for (index, &channel) in self.channels.iter().enumerate() {
            let field = Field::new(self.bytes, channel, index);
            let (max, unused) = (channel.max(), 32 - u32::from(channel.bits));
            let signed = |raw: u32| (raw << unused) as i32 >> unused;
            match (self.encoding, channel.bits) {
                (_, 0) => texels.iter_mut().for_each(|texel| texel[index] = if index == ALPHA { one } else { 0 }),
                (Encoding::Srgb, _) if index != ALPHA => {
                    let tables = &*SRGB;
                    field.read(source, texels, |raw| tables.decode(raw).to_bits());
                }
                (Encoding::Unorm | Encoding::Srgb, ..=16) => {
                    field.read(source, texels, |raw| (raw as f32 / max as f32).to_bits())
                }
                (Encoding::Unorm | Encoding::Srgb, _) => {
                    field.read(source, texels, |raw| number::from_wide_unorm(raw, max).to_bits());
                }
                (Encoding::Snorm, _) => field.read(source, texels, |raw| {
                    ((f64::from(signed(raw)) / f64::from(max / 2)) as f32).max(-1.0).to_bits()
                }),
                (Encoding::Sint, _) => field.read(source, texels, |raw| signed(raw) as u32),
                (Encoding::Float, 16) => {
                    field.read(source, texels, |raw| f16::from_bits(raw as u16).to_f32().to_bits())
                }
                (Encoding::Float, bits @ ..16) => {
                    field.read(source, texels, |raw| number::from_small_float(raw, bits).to_bits())
                }
                _ => field.read(source, texels, |raw| raw),
            }
        }
    }

    /// Stores `texels` at the start of `destination`. Integers saturate; `signed` says how to read them.
    pub fn encode(&self, texels: &[Texel], signed: bool, destination: &mut [u8]) {
        let float = f32::from_bits;
        if self.encoding == Encoding::SharedExponent {
            for (texel, bytes) in texels.iter().zip(destination.as_chunks_mut().0) {
                *bytes = number::to_shared_exponent([texel[0], texel[1], texel[2]].map(float)).to_ne_bytes();
            }
            return;
        }
        let destination = &mut destination[..texels.len() * usize::from(self.bytes)];
        if !self.keeps_other_bits {
            destination.fill(0);
        }
        for (index, &channel) in self.channels.iter().enumerate().filter(|(_, channel)| channel.is_present()) {
            let (field, max) = (Field::new(self.bytes, channel, index), channel.max());
            let integer = |value: u32| if signed { i64::from(value as i32) } else { i64::from(value) };
            match (self.encoding, channel.bits) {
                (Encoding::Srgb, _) if index != ALPHA => {
                    let tables = &*SRGB;
                    field.write(texels, destination, |value| tables.encode(float(value)));
                }
                (Encoding::Unorm | Encoding::Srgb, ..=16) => {
                    field.write(texels, destination, |value| number::to_narrow_unorm(float(value), max as f32));
                }
                (Encoding::Unorm | Encoding::Srgb, _) => {
                    field.write(texels, destination, |v| number::to_wide_unorm(float(v), max))
                }
                (Encoding::Snorm, _) => {
                    field.write(texels, destination, |value| number::to_snorm(float(value), max / 2))
                }
                (Encoding::Uint, _) => {
                    field.write(texels, destination, |value| integer(value).clamp(0, max.into()) as u32)
                }
                (Encoding::Sint, _) => {
                    let top = i64::from(max / 2);
                    field.write(texels, destination, |value| integer(value).clamp(-top - 1, top) as u32);
                }
                (Encoding::Float, 16) => {
                    field.write(texels, destination, |value| f16::from_f32(float(value)).to_bits().into())
                }
                (Encoding::Float, bits @ ..16) => {
                    field.write(texels, destination, |v| number::to_small_float(float(v), bits))
                }
                _ => field.write(texels, destination, |value| value),
            }
        }
    }
}

/// A channel, placed in the smallest aligned unit of 1, 2 or 4 bytes that holds it.
#[derive(Clone, Copy)]
struct Field {
    stride: usize,
    start: usize,
    unit: usize,
    shift: u32,
    mask: u32,
    index: usize,
}

impl Field {
    fn new(stride: u8, channel: Channel, index: usize) -> Self {
        let (offset, bits) = (usize::from(channel.offset), usize::from(channel.bits));
        let unit = [1, 2].into_iter().find(|unit| offset % (8 * unit) + bits <= 8 * unit).unwrap_or(4);
        let shift = offset % (8 * unit);
        Self {
            stride: stride.into(),
            start: (offset - shift) / 8,
            unit,
            shift: shift as u32,
            mask: channel.max(),
            index,
        }
    }

    #[inline(always)]
    fn read(self, source: &[u8], texels: &mut [Texel], convert: impl Fn(u32) -> u32) {
        match self.unit {
            1 => self.read_units::<1>(source, texels, convert),
            2 => self.read_units::<2>(source, texels, convert),
            _ => self.read_units::<4>(source, texels, convert),
        }
    }

    #[inline(always)]
    fn read_units<const UNIT: usize>(self, source: &[u8], texels: &mut [Texel], convert: impl Fn(u32) -> u32) {
        for (pixel, texel) in source.chunks_exact(self.stride).zip(texels) {
            let mut word = [0; 4];
            word[..UNIT].copy_from_slice(&pixel[self.start..self.start + UNIT]);
            texel[self.index % 4] = convert(u32::from_le_bytes(word) >> self.shift & self.mask);
        }
    }

    #[inline(always)]
    fn write(self, texels: &[Texel], destination: &mut [u8], convert: impl Fn(u32) -> u32) {
        match self.unit {
            1 => self.write_units::<1>(texels, destination, convert),
            2 => self.write_units::<2>(texels, destination, convert),
            _ => self.write_units::<4>(texels, destination, convert),
        }
    }

    #[inline(always)]
    fn write_units<const UNIT: usize>(self, texels: &[Texel], destination: &mut [u8], convert: impl Fn(u32) -> u32) {
        for (pixel, texel) in destination.chunks_exact_mut(self.stride).zip(texels) {
            let unit = &mut pixel[self.start..self.start + UNIT];
            let mut word = [0; 4];
            word[..UNIT].copy_from_slice(unit);
            let kept = u32::from_le_bytes(word) & !(self.mask << self.shift);
            let merged = kept | (convert(texel[self.index % 4]) & self.mask) << self.shift;
            unit.copy_from_slice(&merged.to_le_bytes()[..UNIT]);
        }
    }
}
