//! Decodes, compares and filters any format as floats, one wanted channel at a time.

use super::address::Footprint;
use super::fetch::Fetcher;
use super::sink::fraction;
use super::{Channels, Job};
use crate::{Codec, Comparison, Encoding, Format, Operation, Reduction};
use tepui_lanes::{F32, I32, Plane, Simd, Vectors, kernel};

/// Turns one channel of fetched texels into the values that are filtered.
#[derive(Clone, Copy)]
struct Reader<'a> {
    job: &'a Job<'a>,
    codec: Codec,
    /// The word of each corner that holds the channel.
    words: [&'a Plane; 4],
    reduction: Reduction,
    border: f32,
    bordered: Vectors,
    compare: Option<(Comparison, &'a Plane)>,
}

impl Reader<'_> {
    #[inline(always)]
    fn corners<S: Simd, const CORNERS: usize>(self, vector: usize) -> [F32<S>; CORNERS] {
        let mut words = [I32::splat(0); CORNERS];
        for (word, plane) in words.iter_mut().zip(self.words) {
            *word = plane.ints::<S>(vector);
        }
        self.values(words, vector)
    }

    #[inline(always)]
    fn values<S: Simd, const CORNERS: usize>(self, words: [I32<S>; CORNERS], vector: usize) -> [F32<S>; CORNERS] {
        let mut values = self.codec.decode_all(words);
        let is_bordered = self.bordered.contains(vector);
        let lacks_corner = is_bordered && self.job.texture.state.seamless;
        if is_bordered {
            self.replace_outside(&mut values, F32::splat(self.border), vector);
        }
        if let Some((comparison, references)) = self.compare {
            let reference = references.floats::<S>(vector);
            let reference = if self.codec.encoding == Encoding::Unorm { reference.clamp(0.0, 1.0) } else { reference };
            for value in &mut values {
                *value = (comparison.test_floats(reference, *value).to_ints() & F32::splat(1.0).bits()).as_floats();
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
        (self.bordered, self.reduction) = (Vectors::default(), Reduction::WeightedAverage);
        let references = self.compare.map_or(self.words[0], |compare| compare.1);
        self.compare = compare.map(|comparison| (comparison, references));
        if matches!(bits, Some(24 | 32)) {
            self.codec.channel.offset = 0;
        }
        self
    }

    #[inline(always)]
    fn bilinear<S: Simd>(self, [a, b, c, d]: [F32<S>; 4], [right, up]: [F32<S>; 2]) -> F32<S> {
        self.reduction.combine(self.reduction.combine(a, b, right), self.reduction.combine(c, d, right), up)
    }
}

/// Compiles `$kernel` once for each common kind of channel, and once for all the rest.
macro_rules! by_channel {
    ($reader:ident, $is_plain:expr => $kernel:expr) => {
        by_channel!($reader, $is_plain => $kernel,
            (Unorm, _ => None, None => None),
            (Srgb, _ => Some(8), None => None),
            (Float, 16 => Some(16), None => None),
            (Float, 32 => Some(32), None => None),
            (Unorm, 24 => Some(24), Some(Comparison::LessEqual) => Some(Comparison::LessEqual)),
            (Unorm, _ => None, Some(Comparison::LessEqual) => Some(Comparison::LessEqual)),
            (Float, 32 => Some(32), Some(Comparison::LessEqual) => Some(Comparison::LessEqual)))
    };
    ($reader:ident, $is_plain:expr => $kernel:expr,
        $(($encoding:ident, $bits:pat => $known_bits:expr, $compare:pat => $known_compare:expr)),*) => {
        match ($reader.codec.encoding, $reader.codec.channel.bits, $reader.compare.map(|compare| compare.0)) {
            $((Encoding::$encoding, $bits, $compare) if $is_plain => kernel!(S, {
                let $reader = $reader.plain(Encoding::$encoding, $known_bits, $known_compare);
                $kernel
            }),)*
            _ => kernel!(S, $kernel),
        }
    };
}

impl Job<'_> {
    #[inline(always)]
    fn reader(&self, channel: usize, bordered: Vectors) -> Reader<'_> {
        let (texture, is_fetch) = (self.texture, self.request.lookup.operation == Operation::Fetch);
        let ([a, b, c, d], word) = (&self.scratch.texels.words, texture.codecs[channel].channel.word() % 4);
        Reader {
            job: self,
            words: [&a[word], &b[word], &c[word], &d[word]],
            reduction: texture.state.reduction,
            codec: texture.codecs[channel],
            border: if is_fetch { 0.0 } else { f32::from_bits(texture.state.border[channel]) },
            bordered,
            compare: texture.state.compare.zip(self.reference),
        }
    }

    #[inline(always)]
    fn weights<S: Simd>(&self, vector: usize) -> [F32<S>; 2] {
        let [right, up, _] = &self.scratch.addresses.weights;
        [fraction(right.ints(vector)), fraction(up.ints(vector))]
    }

    pub(super) fn decode_single<S: Simd>(&self, fetcher: &Fetcher, channels: Channels, vectors: Vectors) {
        let bordered = fetcher.footprint.bordered;
        kernel!(S, self.scratch.texels.fetch_single::<S>(fetcher, vectors));
        for (channel, result) in channels.into_iter().enumerate() {
            let (Some(result), reader) = (result, self.reader(channel, bordered)) else { continue };
            by_channel!(reader, bordered.is_empty() => for vector in vectors {
                result.set_floats(vector, reader.corners::<S, 1>(vector)[0]);
            });
        }
    }

    pub(super) fn filter_channels<S: Simd>(&self, fetcher: &Fetcher, channels: Channels) {
        let is_average = self.texture.state.reduction == Reduction::WeightedAverage;
        let Footprint { mut interior, edges, bordered, .. } = *fetcher.footprint;
        if is_average && self.filter_interior::<S>(fetcher, channels) {
            interior = Vectors::default();
        }
        let vectors = Vectors(interior.0 | edges.0);
        if vectors.is_empty() {
            return;
        }
        kernel!(S, self.scratch.texels.fetch_corners::<S>(fetcher, interior));
        for (channel, result) in channels.into_iter().enumerate() {
            let (Some(result), reader) = (result, self.reader(channel, bordered)) else { continue };
            by_channel!(reader, is_average && bordered.is_empty() => for vector in vectors {
                result.set_floats(vector, reader.bilinear(reader.corners::<S, 4>(vector), self.weights(vector)));
            });
        }
    }

    /// The formats whose interior goes from the loads to the results in one loop. Returns whether this is one.
    #[inline(always)]
    fn filter_interior<S: Simd>(&self, fetcher: &Fetcher, channels: Channels) -> bool {
        match (self.texture.levels()[0].format(), channels) {
            (Format::Rgba16Float | Format::Rgbx16Float, _) => {
                kernel!(S, self.filter_texels::<S, true, 2>(*fetcher, channels))
            }
            // Transfer functions and other tables have one row.
            (Format::Rgba32Float | Format::Rgb32Float, _) => match fetcher.footprint.row_step {
                0 => kernel!(S, self.filter_texels::<S, false, 1>(*fetcher, channels)),
                _ => kernel!(S, self.filter_texels::<S, false, 2>(*fetcher, channels)),
            },
            (_, [Some(result), None, None, None]) if fetcher.bytes <= 4 => {
                let reader = self.reader(0, Vectors::default());
                by_channel!(reader, true => {
                    let mut fetcher = *fetcher;
                    if reader.codec.channel.bits > 16 {
                        fetcher.bytes = 4;
                    }
                    for vector in fetcher.footprint.interior {
                        let corners = reader.values(fetcher.interior_words::<S>(vector), vector);
                        result.set_floats(vector, reader.bilinear(corners, self.weights(vector)));
                    }
                });
            }
            _ => return false,
        }
        true
    }

    /// A quad of lanes holds one texel, since that is how floats come straight from memory.
    #[inline(always)]
    fn filter_texels<S: Simd, const HALVES: bool, const ROWS: usize>(&self, fetcher: Fetcher, channels: Channels) {
        let results = channels.map(|channel| channel.unwrap_or(&self.scratch.unwanted));
        for vector in fetcher.footprint.interior {
            let [right, up] = self.weights::<S>(vector);
            macro_rules! lanes {
                ($($lane:literal),*) => {[$({
                    let [a, b, c, d] = fetcher.float_texels::<S, HALVES, ROWS>(vector, $lane);
                    let right = right.shuffle_quads::<{ $lane * 0x55 }>();
                    a.lerp(b, right).lerp(c.lerp(d, right), up.shuffle_quads::<{ $lane * 0x55 }>()).bits()
                }),*]};
            }
            for (result, channel) in results.into_iter().zip(I32::transpose_quads(lanes![0, 1, 2, 3])) {
                result.set_ints(vector, channel);
            }
        }
    }

    #[inline(always)]
    pub(super) fn gather_channel<S: Simd>(&self, channel: usize, fetcher: &Fetcher, vectors: Vectors) {
        self.scratch.texels.fetch_corners::<S>(fetcher, fetcher.footprint.interior);
        let reader = self.reader(channel, fetcher.footprint.bordered);
        for vector in vectors {
            let [a, b, c, d] = reader.corners::<S, 4>(vector);
            for (component, value) in [c, d, b, a].into_iter().enumerate() {
                self.result(component).unwrap_or(&self.scratch.unwanted).set_floats(vector, value);
            }
        }
    }
}
