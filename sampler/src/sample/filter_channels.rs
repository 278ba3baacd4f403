//! Decodes, compares and filters any format as floats, one wanted channel at a time.

use super::address::Footprint;
use super::{Channels, Job};
use crate::{Codec, Comparison, Encoding, Operation};
use tepui_lanes::{F32, Plane, Simd, Vectors};

/// Turns one channel of fetched texels into the values that are filtered.
#[derive(Clone, Copy)]
struct Reader<'a> {
    job: &'a Job<'a>,
    codec: Codec,
    border: f32,
    footprint: Footprint,
    compare: Option<(Comparison, &'a Plane)>,
}

impl Reader<'_> {
    #[inline(always)]
    fn corners<S: Simd, const CORNERS: usize>(self, vector: usize) -> [F32<S>; CORNERS] {
        let scratch = self.job.scratch;
        let mut values = [F32::splat(0.0); CORNERS];
        for (value, words) in values.iter_mut().zip(&scratch.texels.words) {
            *value = self.codec.decode(words[self.codec.channel.word() % 4].ints::<S>(vector));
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

    /// Tells the compiler the encoding, which takes the choice out of the loop.
    #[inline(always)]
    fn knowing(mut self, encoding: Encoding) -> Self {
        self.codec.encoding = encoding;
        self
    }

    #[inline(always)]
    fn filter<S: Simd>(self, result: &Plane, vectors: Vectors) {
        let (weights, reduction) = (&self.job.scratch.addresses.weights, self.job.texture.state.reduction);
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
        Reader {
            job: self,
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
            match reader.codec.encoding {
                Encoding::Unorm => reader.knowing(Encoding::Unorm).filter::<S>(result, vectors),
                Encoding::Srgb => reader.knowing(Encoding::Srgb).filter::<S>(result, vectors),
                Encoding::Float => reader.knowing(Encoding::Float).filter::<S>(result, vectors),
                _ => reader.filter::<S>(result, vectors),
            }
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
