//! Any layout of a pixel, a program's or ours, and the general way into and out of it.

use super::{PixelRun, RUN};
use crate::{Channel, Encoding, Format};

/// Red, green, blue and alpha, as the bits of floats or of integers.
pub type Texel = [u32; 4];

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
        let (mut run, bytes) = (PixelRun::default(), usize::from(self.bytes));
        for (source, texels) in source.chunks(RUN * bytes).zip(texels.chunks_mut(RUN)) {
            let count = texels.len().min(source.len() / bytes);
            run.decode(self, &source[..count * bytes]);
            run.get_texels(&mut texels[..count]);
        }
    }

    /// Stores `texels` at the start of `destination`. Integers saturate; `signed` says how to read them.
    pub fn encode(&self, texels: &[Texel], signed: bool, destination: &mut [u8]) {
        let mut run = PixelRun::default();
        let destination = &mut destination[..texels.len() * usize::from(self.bytes)];
        for (texels, destination) in texels.chunks(RUN).zip(destination.chunks_mut(RUN * usize::from(self.bytes))) {
            run.set_texels(texels);
            run.encode(self, signed, destination);
        }
    }

    /// What a channel that the pixel lacks reads as.
    pub(super) fn absent(&self) -> Texel {
        [0, 0, 0, if self.is_integer() { 1 } else { 1.0_f32.to_bits() }]
    }
}
