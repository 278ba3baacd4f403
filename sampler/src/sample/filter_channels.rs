//! Decodes, compares and filters any format as floats, one wanted channel at a time.

use super::address::Footprint;
use super::{Channels, Job};
use crate::{Codec, Comparison, Encoding, Operation, Reduction};
use tepui_lanes::{F32, Plane, Simd, Vectors};

/// Turns one channel of fetched texels into the values that are filtered.
#[derive(Clone, Copy)]
struct Reader<'a> {
    job: &'a Job<'a>,
    codec: Codec,
    /// The word of each corner that holds the channel.
    words: [&'a Plane; 4],
    reduction: Reduction,
    border: f32,
    footprint: Footprint,
    compare: Option<(Comparison, &'a Plane)>,
}

impl Reader<'_> {
    #[inline(always)]
    fn corners<S: Simd, const CORNERS: usize>(self, vector: usize) -> [F32<S>; CORNERS] {
        let mut values = [F32::splat(0.0); CORNERS];
        for (value, words) in values.iter_mut().zip(self.words) {
            *value = self.codec.decode(words.ints::<S>(vector));
        }
        let is_bordered = self.footprint.bordered.0 >> vector & 1 != 0;
        let lacks_corner = is_bordered && self.job.texture.state.seamless;
        if is_bordered {
            self.replace_outside(&mut values, F32::splat(self.border), vector);
        }
        if let Some((comparison, references)) = self.compare {
            let reference = references.floats::<S>(vector);
            let reference = if self.codec.encoding == Encoding::Unorm { reference.clamp(0.0, 1.0) } else { reference };
            for value in &mut values {
                *value = comparison.test_floats(reference, *value).select_floats(F32::splat(1.0), F32::splat(0.0));
            }
        }
        if lacks_corner && CORNERS == 4 && !self.job.texture.is_integer {
            self.replace_outside(&mut values, F32::splat(0.0), vector);
            let mean = (values[0] + values[1] + values[2] + values[3]) / 3.0;
            self.replace_outside(&mut values, mean, vector);
        }
        values
    }

    #[inline(always)]
    fn replace_outside<S: Simd>(self, values: &mut [F32<S>], stand_in: F32<S>, vector: usize) {
        for (corner, value) in values.iter_mut().enumerate() {
            *value = self.job.scratch.addresses.is_outside(corner, vector).select_floats(stand_in, *value);
        }
    }

    /// Tells the compiler what it has been checked to be, which takes those choices out of the loop.
    #[inline(always)]
    fn plain(mut self, encoding: Encoding, bits: Option<u8>, compare: Option<Comparison>) -> Self {
        (self.codec.encoding, self.codec.channel.bits) = (encoding, bits.unwrap_or(self.codec.channel.bits));
        (self.footprint.bordered, self.reduction) = (Vectors::default(), Reduction::WeightedAverage);
        self.compare = compare.zip(self.compare.map(|compare| compare.1));
        self
    }

    #[inline(always)]
    fn filter<S: Simd>(self, result: &Plane, vectors: Vectors) {
        let (weights, reduction) = (&self.job.scratch.addresses.weights, self.reduction);
        for vector in vectors {
            let [a, b, c, d] = self.corners::<S, 4>(vector);
            let (right, up) = (weights[0].floats(vector), weights[1].floats(vector));
            result.set_floats(
                vector,
                reduction.combine(reduction.combine(a, b, right), reduction.combine(c, d, right), up),
            );
        }
    }
}

impl Job<'_> {
    #[inline(always)]
    fn reader(&self, channel: usize, footprint: Footprint) -> Reader<'_> {
        let (texture, is_fetch) = (self.texture, self.request.lookup.operation == Operation::Fetch);
        let ([a, b, c, d], word) = (&self.scratch.texels.words, texture.codecs[channel].channel.word() % 4);
        let [c, d] = if footprint.is_one_row { [a, b] } else { [c, d] };
        Reader {
            job: self,
            words: [&a[word], &b[word], &c[word], &d[word]],
            reduction: texture.state.reduction,
            codec: texture.codecs[channel],
            border: if is_fetch { 0.0 } else { f32::from_bits(texture.state.border[channel]) },
            footprint,
            compare: texture.state.compare.zip(self.plane(self.request.operands.reference)),
        }
    }

    #[inline(always)]
    pub(super) fn decode_single<S: Simd>(&self, footprint: Footprint, channels: Channels, vectors: Vectors) {
        self.scratch.texels.spread_single::<S>(self.texture.texel_bytes, vectors);
        for (channel, result) in channels.into_iter().enumerate() {
            let (Some(result), reader) = (result, self.reader(channel, footprint)) else { continue };
            for vector in vectors {
                result.set_floats(vector, reader.corners::<S, 1>(vector)[0]);
            }
        }
    }

    #[inline(always)]
    pub(super) fn filter_channels<S: Simd>(&self, footprint: Footprint, channels: Channels, vectors: Vectors) {
        self.scratch.texels.spread_pairs::<S>(self.texture.texel_bytes, footprint, vectors);
        for (channel, result) in channels.into_iter().enumerate() {
            let (Some(result), reader) = (result, self.reader(channel, footprint)) else { continue };
            let is_plain = footprint.bordered.is_empty() && reader.reduction == Reduction::WeightedAverage;
            macro_rules! filter_as {
                ($(($encoding:ident, $bits:pat => $known_bits:expr, $compare:pat => $known_compare:expr)),*) => {
                    match (reader.codec.encoding, reader.codec.channel.bits, reader.compare.map(|compare| compare.0)) {
                        $((Encoding::$encoding, $bits, $compare) if is_plain => {
                            reader.plain(Encoding::$encoding, $known_bits, $known_compare).filter::<S>(result, vectors);
                        })*
                        _ => reader.filter::<S>(result, vectors),
                    }
                };
            }
            filter_as!(
                (Unorm, _ => None, None => None),
                (Srgb, _ => None, None => None),
                (Float, 16 => Some(16), None => None),
                (Float, 32 => Some(32), None => None),
                (Unorm, _ => None, Some(Comparison::LessEqual) => Some(Comparison::LessEqual))
            );
        }
    }

    #[inline(always)]
    pub(super) fn gather_channel<S: Simd>(&self, channel: usize, footprint: Footprint, vectors: Vectors) {
        self.scratch.texels.spread_pairs::<S>(self.texture.texel_bytes, footprint, vectors);
        let reader = self.reader(channel, footprint);
        for vector in vectors {
            let [a, b, c, d] = reader.corners::<S, 4>(vector);
            for (component, value) in [c, d, b, a].into_iter().enumerate() {
                self.result(component).unwrap_or(&self.scratch.unwanted).set_floats(vector, value);
            }
        }
    }
}
