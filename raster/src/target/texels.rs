//! Between a target's texels and floats, for many lanes at a time, so that a format costs one branch a channel.

use std::ops::Range;

use tepui_lanes::{BATCH, F32, I32, Plane, Simd};
use tepui_sampler::{Codec, Encoding, Swizzle};

use crate::ColorTarget;

/// Gives each of the common encodings a copy of a loop, in which the compiler knows it.
macro_rules! by_encoding {
    ($codec:ident, $body:block) => {
        match ($codec.encoding, $codec.channel.bits) {
            (Encoding::Unorm, _) => $body,
            (Encoding::Srgb, _) => $body,
            (Encoding::Float, 16) => $body,
            (Encoding::Float, 32) => $body,
            (Encoding::Float | Encoding::Snorm | Encoding::Uint | Encoding::Sint | Encoding::SharedExponent, _) => {
                $body
            }
        }
    };
}

/// How a target's texels hold the four components.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Texels {
    pub codecs: [Codec; 4],
    pub swizzle: [Swizzle; 4],
    /// The component that each stored channel takes.
    pub sources: [Option<usize>; 4],
    /// The bits of each word that are written; all of them, if every component is.
    pub written: [u32; 4],
}

impl Texels {
    pub fn new(target: &ColorTarget, write_mask: [bool; 4]) -> Self {
        let layout = target.image.format().layout();
        let codecs = [0, 1, 2, 3].map(|channel| Codec::of(layout, channel));
        let absent = [Swizzle::Zero, Swizzle::Zero, Swizzle::Zero, Swizzle::One];
        let stored =
            [0, 1, 2, 3].map(|c| if codecs[c].channel.is_present() { Swizzle::IDENTITY[c] } else { absent[c] });
        let swizzle = Swizzle::compose(stored, target.swizzle);
        let sources = Swizzle::IDENTITY.map(|channel| swizzle.iter().position(|&shown| shown == channel));
        let mut written = [0; 4];
        for (codec, _) in codecs.iter().zip(sources).filter(|(_, source)| source.is_some_and(|c| write_mask[c])) {
            written[codec.channel.word()] |= codec.mask();
        }
        let is_whole = sources.iter().flatten().all(|&component| write_mask[component]);
        Self { codecs, swizzle, sources, written: if is_whole { [u32::MAX; 4] } else { written } }
    }

    /// The words of one colour.
    #[inline(always)]
    pub fn encode_one<S: Simd>(&self, color: [u32; 4]) -> [u32; 4] {
        let mut words = [0; 4];
        for (codec, source) in self.codecs.iter().zip(self.sources) {
            if let Some(component) = source {
                let value = F32::<S>::splat(f32::from_bits(color[component % 4]));
                words[codec.channel.word() % 4] |= codec.encode_drawn(value).first() as u32;
            }
        }
        words
    }

    #[inline(always)]
    pub fn encode<S: Simd>(&self, color: [&Plane; 4], words: &[Plane], lanes: Range<usize>) {
        for (word, plane) in words.iter().enumerate() {
            let mut kept = 0;
            for (&codec, source) in self.codecs.iter().zip(self.sources) {
                let Some(component) = source.filter(|_| codec.channel.word() == word) else { continue };
                let values = color[component % 4];
                by_encoding!(codec, {
                    for lane in vector_starts::<S>(lanes.clone()) {
                        let field = codec.encode_drawn(values.ints_from::<S>(lane).as_floats());
                        plane.set_ints_from(lane, field | (plane.ints_from(lane) & kept));
                    }
                });
                kept = -1;
            }
            if kept == 0 {
                fill::<S>(plane, 0.0, lanes.clone());
            }
        }
    }

    #[inline(always)]
    pub fn decode<S: Simd>(&self, component: usize, words: &[Plane; 4], values: &Plane, lanes: Range<usize>) {
        let source = self.swizzle[component % 4];
        let Some(&codec) = self.codecs.get(source as usize) else {
            return fill::<S>(values, if source == Swizzle::One { 1.0 } else { 0.0 }, lanes);
        };
        let plane = &words[codec.channel.word() % 4];
        by_encoding!(codec, {
            for lane in vector_starts::<S>(lanes) {
                values.set_ints_from(lane, codec.decode(plane.ints_from::<S>(lane)).bits());
            }
        });
    }
}

#[inline(always)]
pub(crate) fn fill<S: Simd>(plane: &Plane, value: f32, lanes: Range<usize>) {
    for lane in vector_starts::<S>(lanes) {
        plane.set_ints_from(lane, I32::<S>::splat(value.to_bits() as i32));
    }
}

/// The first lane of each vector that it takes to go over some lanes. The last may spill over into later ones.
#[inline(always)]
pub(crate) fn vector_starts<S: Simd>(lanes: Range<usize>) -> impl Iterator<Item = usize> {
    let (mut next, end) = (lanes.start, lanes.end.min(BATCH));
    std::iter::from_fn(move || {
        let lane = next;
        next += S::LANES;
        (lane < end).then_some(lane)
    })
}
