//! Where a pass leaves its colours. Slices, levels and anisotropic taps are all blended the same way.

use super::axis::WHOLE;
use super::{Channels, Job};
use crate::Reduction;
use tepui_lanes::{F32, I32, Plane, Simd, Vectors, kernel};

/// Colours stand at whole positions. Each lane wants the one at its own position, which may be between two.
#[derive(Clone, Copy)]
pub(super) struct Mix<'a> {
    /// In parts of `WHOLE`.
    pub positions: &'a Plane,
    /// Of the new colour. The old one stands for all before it.
    pub at: i32,
}

/// For a format of bytes, channels are two planes of 16-bit components.
#[derive(Clone, Copy)]
pub(super) enum Sink<'a> {
    Keep(Channels<'a>),
    Blend(Channels<'a>, Mix<'a>),
    /// The request's, swizzled. Only formats of bytes go there directly.
    Results,
}

/// Planes in which each stage builds up a colour for the one around it.
#[derive(Default)]
pub(super) struct Spare {
    pub taps: [Plane; 4],
    pub levels: [Plane; 4],
    pub slices: [Plane; 4],
    pub filtered: [Plane; 4],
}

/// The same channels, in other planes.
#[inline(always)]
pub(super) fn redirect<'a>(channels: Channels, planes: &'a [Plane; 4]) -> Channels<'a> {
    let [r, g, b, a] = planes;
    [channels[0].and(Some(r)), channels[1].and(Some(g)), channels[2].and(Some(b)), channels[3].and(Some(a))]
}

impl<'a> Job<'a> {
    /// Lets `work` build up a colour in planes, and gives that to `sink`.
    #[inline(always)]
    pub(super) fn build_up<S: Simd>(
        &self,
        sink: &Sink<'a>,
        spare: &'a [Plane; 4],
        vectors: Vectors,
        work: impl FnOnce(Channels<'a>),
    ) {
        let channels = match *sink {
            Sink::Keep(channels) => channels,
            Sink::Blend(channels, _) => redirect(channels, spare),
            Sink::Results => spare.each_ref().map(Some),
        };
        work(channels);
        match *sink {
            Sink::Keep(_) => {}
            Sink::Blend(old, mix) if self.texture.border_bytes.is_none() => {
                self.blend_floats::<S>([old, channels], mix, vectors);
            }
            Sink::Blend(..) | Sink::Results => self.pour_kept_bytes::<S>(channels, sink, vectors),
        }
    }

    fn blend_floats<S: Simd>(&self, [old, new]: [Channels; 2], mix: Mix, vectors: Vectors) {
        let unwanted = &self.scratch.unwanted;
        let pairs = [0, 1, 2, 3].map(|channel| old[channel].zip(new[channel]).unwrap_or((unwanted, unwanted)));
        match (self.texture.state.reduction, old) {
            (Reduction::WeightedAverage, [_, None, None, None]) => {
                kernel!(S, mix.blend::<S, 1>([pairs[0]], Reduction::WeightedAverage, vectors));
            }
            (Reduction::WeightedAverage, _) => {
                kernel!(S, mix.blend::<S, 4>(pairs, Reduction::WeightedAverage, vectors))
            }
            (reduction, _) => kernel!(S, mix.blend::<S, 4>(pairs, reduction, vectors)),
        }
    }
}

impl Mix<'_> {
    /// Blends the second plane of each pair into the first.
    #[inline(always)]
    fn blend<S: Simd, const CHANNELS: usize>(
        self,
        pairs: [(&Plane, &Plane); CHANNELS],
        reduction: Reduction,
        vectors: Vectors,
    ) {
        for vector in vectors {
            let ahead = (self.positions.ints::<S>(vector) - (self.at - 1) * WHOLE).clamp(0, WHOLE);
            let (is_old, is_new) = (ahead.equal(I32::splat(0)), ahead.equal(I32::splat(WHOLE)));
            for (results, sampled) in pairs {
                let (old, new) = (results.floats(vector), sampled.floats(vector));
                let blended = reduction.combine(old, new, fraction(ahead));
                results.set_floats(vector, is_new.select_floats(new, is_old.select_floats(old, blended)));
            }
        }
    }
}

/// From parts of `WHOLE`.
#[inline(always)]
pub(super) fn fraction<S: Simd>(weight: I32<S>) -> F32<S> {
    weight.to_float() * (1.0 / WHOLE as f32)
}

impl Reduction {
    /// `weight` is that of `b`. A texel of weight zero takes no part in a minimum or a maximum.
    #[inline(always)]
    pub(super) fn combine<S: Simd>(self, a: F32<S>, b: F32<S>, weight: F32<S>) -> F32<S> {
        let extreme = match self {
            Self::WeightedAverage => return a.lerp(b, weight),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        };
        weight.equal(F32::splat(0.0)).select_floats(a, weight.equal(F32::splat(1.0)).select_floats(b, extreme))
    }
}
