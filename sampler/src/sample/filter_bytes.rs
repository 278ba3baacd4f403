//! Filters 8-bit unsigned normalised channels in 16-bit fixed point, from the loads to the result in one loop.
//!
//! The shuffle that sets a row's two texels side by side also applies the swizzle. A result is within 0.6/255 of the
//! exact one, and exact where the texels agree.

use tepui_lanes::{F32, I32, Plane, Simd, Vectors, kernel};

use super::address::Footprint;
use super::axis::WHOLE;
use super::fetch::Fetcher;
use super::sink::{Mix, Sink};
use super::{Channels, Job};
use crate::bound::ByteSwizzle;

/// Four 16-bit components for each lane, in the order of [`I32::interleave_quads`]. A byte `b` is `255 (b - 128)`.
type Wide<S> = [I32<S>; 2];

/// The bytes that give each half of a [`Wide`] its lane's low half, and its lane's bytes twice each.
const LOW_HALVES: [[i32; 4]; 2] =
    [[0x0100_0100, 0x0100_0100, 0x0504_0504, 0x0504_0504], [0x0908_0908, 0x0908_0908, 0x0d0c_0d0c, 0x0d0c_0d0c]];
const DOUBLED: [[i32; 4]; 2] =
    [[0x0101_0000, 0x0303_0202, 0x0505_0404, 0x0707_0606], [0x0909_0808, 0x0b0b_0a0a, 0x0d0d_0c0c, 0x0f0f_0e0e]];

#[inline(always)]
fn spread<S: Simd>(lanes: I32<S>, [first, last]: [[i32; 4]; 2]) -> Wide<S> {
    [lanes.shuffle_bytes(I32::each_quad(first)), lanes.shuffle_bytes(I32::each_quad(last))]
}

/// Hidden from the compiler, which would spend two shuffles on each.
#[inline(always)]
fn low_halves<S: Simd>() -> Wide<S> {
    let [first, last] = *std::hint::black_box(&LOW_HALVES);
    [I32::each_quad(first), I32::each_quad(last)]
}

#[inline(always)]
fn halves<S: Simd>(value: u16) -> I32<S> {
    I32::splat((u32::from(value) * 0x1_0001) as i32)
}

/// `negated` is minus the weight of `b`, since 16 bits hold `-WHOLE` but not `WHOLE`.
#[inline(always)]
fn mix<S: Simd>(a: Wide<S>, b: Wide<S>, negated: Wide<S>) -> Wide<S> {
    let mut mixed = a;
    for part in 0..2 {
        mixed[part] =
            a[part].add_u16(a[part].mul_round_i16(negated[part])).sub_u16(b[part].mul_round_i16(negated[part]));
    }
    mixed
}

impl ByteSwizzle {
    /// The bytes that are set in `ignored` become one.
    #[inline(always)]
    pub(super) fn ignoring(self, ignored: u32) -> Self {
        Self { sources: self.sources | ignored & 0x8080_8080, ones: self.ones | ignored }
    }
}

/// Weighs two texels that lie `step` bytes apart, in each half of a quad.
#[derive(Clone, Copy)]
struct RowFilter<S: Simd> {
    order: I32<S>,
    /// Makes bytes signed, and sets the constants.
    flips: I32<S>,
    low_halves: Wide<S>,
}

impl<S: Simd> RowFilter<S> {
    #[inline(always)]
    fn new(swizzle: ByteSwizzle, step: usize) -> Self {
        let (twice, second) = (I32::each_quad(DOUBLED[0]), I32::each_quad([0, 0, 0x0808_0808, 0x0808_0808]));
        Self {
            order: I32::splat(swizzle.sources as i32).shuffle_bytes(twice) + second + step as i32 * 0x0100_0100,
            flips: I32::splat((swizzle.ones ^ 0x8080_8080) as i32).shuffle_bytes(twice),
            low_halves: low_halves(),
        }
    }

    #[inline(always)]
    fn apply(self, [first, last]: [I32<S>; 2], weights: Wide<S>) -> Wide<S> {
        [
            weights[0].weigh_bytes(first.shuffle_bytes(self.order) ^ self.flips),
            weights[1].weigh_bytes(last.shuffle_bytes(self.order) ^ self.flips),
        ]
    }

    #[inline(always)]
    fn bilinear(self, [lower, upper]: [[I32<S>; 2]; 2], weights: &[Plane; 3], vector: usize) -> Wide<S> {
        let right = (weights[0].ints::<S>(vector) + WHOLE / 510).mul_high_u16(halves(510));
        // 255 less the weight in the low byte, and the weight in the high one.
        let (across, up) = ((right + 1).mul_u16(halves(255)), I32::splat(0) - weights[1].ints(vector));
        let [first, last] = self.low_halves;
        let across = [across.shuffle_bytes(first), across.shuffle_bytes(last)];
        mix(self.apply(lower, across), self.apply(upper, across), [up.shuffle_bytes(first), up.shuffle_bytes(last)])
    }
}

/// Where the colours of some vectors come from.
trait Source<S: Simd>: Copy {
    fn wide(&self, vector: usize) -> Wide<S>;

    #[inline(always)]
    fn bytes(&self, vector: usize) -> I32<S> {
        let [first, last] = self.wide(vector);
        rounded(first.add_u16(halves(0x8000))).narrow_u16(rounded(last.add_u16(halves(0x8000))))
    }

    #[inline(always)]
    fn floats(&self, vector: usize) -> [F32<S>; 4] {
        let mut color = self.wide(vector);
        for part in &mut color {
            // From 255 b to 256 b, so that a plain byte becomes the same float however it is read.
            *part = unsigned(*part).add_u16(unsigned(*part).mul_high_u16(halves(258)));
        }
        let ([first, last], step) = (I32::deinterleave_quads(color), 1.0 / 255.0 / 256.0);
        scaled([first & 0xffff, first >> 16, last & 0xffff, last >> 16], step)
    }
}

#[inline(always)]
fn scaled<S: Simd>([r, g, b, a]: [I32<S>; 4], step: f32) -> [F32<S>; 4] {
    [r.to_float() * step, g.to_float() * step, b.to_float() * step, a.to_float() * step]
}

/// From `255 b + 128` to the nearest `b`.
#[inline(always)]
fn rounded<S: Simd>(scaled: I32<S>) -> I32<S> {
    scaled.mul_high_u16(halves(257))
}

/// `255 b`.
#[inline(always)]
fn unsigned<S: Simd>(part: I32<S>) -> I32<S> {
    part.add_u16(halves(255 * 128))
}

#[derive(Clone, Copy)]
struct Interior<'a, S: Simd>(Fetcher<'a>, RowFilter<S>);

impl<S: Simd> Source<S> for Interior<'_, S> {
    #[inline(always)]
    fn wide(&self, vector: usize) -> Wide<S> {
        self.1.bilinear(self.0.pairs(vector), &self.0.addresses.weights, vector)
    }
}

#[derive(Clone, Copy)]
struct Edges<'a, S: Simd> {
    fetcher: Fetcher<'a>,
    filter: RowFilter<S>,
    /// `None` on a seamless cube.
    border: Option<u32>,
}

impl<S: Simd> Source<S> for Edges<'_, S> {
    #[inline(always)]
    fn wide(&self, vector: usize) -> Wide<S> {
        let (fetcher, addresses) = (&self.fetcher, self.fetcher.addresses);
        let mut corners = [
            fetcher.corner::<S>(0, vector),
            fetcher.corner(1, vector),
            fetcher.corner(2, vector),
            fetcher.corner(3, vector),
        ];
        if fetcher.footprint.bordered.contains(vector) {
            let stand_in = match self.border {
                Some(border) => I32::splat(border as i32),
                None => self.mean_of_three(corners, vector),
            };
            for (corner, texel) in corners.iter_mut().enumerate() {
                *texel = addresses.is_outside(corner, vector).select(stand_in, *texel);
            }
        }
        let [a, b, c, d] = corners;
        self.filter.bilinear([a.interleave_quads(b), c.interleave_quads(d)], &addresses.weights, vector)
    }
}

impl<S: Simd> Edges<'_, S> {
    /// What stands in for the texel that the corner of a cube lacks.
    #[inline(always)]
    fn mean_of_three(&self, corners: [I32<S>; 4], vector: usize) -> I32<S> {
        let (mut even, mut odd) = (halves::<S>(1), halves::<S>(1));
        for (corner, texel) in corners.into_iter().enumerate() {
            let texel = self.fetcher.addresses.is_outside(corner, vector).select(I32::splat(0), texel);
            (even, odd) = (even + texel.low_bytes(), odd + texel.high_bytes());
        }
        even.mul_high_u16(halves(0x5556)) | (odd.mul_high_u16(halves(0x5556)) << 8)
    }
}

/// With `UNSCALED` the texels lie side by side and none is the border, which halves the loads of image filters.
#[derive(Clone, Copy)]
struct Nearest<'a, S: Simd, const UNSCALED: bool> {
    fetcher: Fetcher<'a>,
    border: I32<S>,
    order: I32<S>,
    ones: I32<S>,
}

impl<S: Simd, const UNSCALED: bool> Nearest<'_, S, UNSCALED> {
    #[inline(always)]
    fn texels(&self, vector: usize) -> I32<S> {
        let fetcher = &self.fetcher;
        if UNSCALED {
            return fetcher.side_by_side(vector);
        }
        let texels = fetcher.corner(0, vector);
        match fetcher.footprint.bordered.contains(vector) {
            true => fetcher.addresses.is_outside(0, vector).select(self.border, texels),
            false => texels,
        }
    }
}

impl<S: Simd, const UNSCALED: bool> Source<S> for Nearest<'_, S, UNSCALED> {
    #[inline(always)]
    fn bytes(&self, vector: usize) -> I32<S> {
        self.texels(vector).shuffle_bytes(self.order) | self.ones
    }

    #[inline(always)]
    fn wide(&self, vector: usize) -> Wide<S> {
        let ([first, last], whole) = (spread(self.bytes(vector) ^ halves(0x8080), DOUBLED), halves::<S>(255));
        [whole.weigh_bytes(first), whole.weigh_bytes(last)]
    }

    #[inline(always)]
    fn floats(&self, vector: usize) -> [F32<S>; 4] {
        let (texels, mut color) = (self.texels(vector), [F32::splat(0.0); 4]);
        for (component, shift) in color.iter_mut().zip([0, 8, 16, 24]) {
            let (order, one) = ((self.order >> shift) | !0xff, ((self.ones >> shift) & 1).to_float());
            *component = texels.shuffle_bytes(order).to_float().fma(F32::splat(1.0 / 255.0), one);
        }
        color
    }
}

/// What earlier passes have built up.
#[derive(Clone, Copy)]
struct Kept<'a>([&'a Plane; 2]);

impl<S: Simd> Source<S> for Kept<'_> {
    #[inline(always)]
    fn wide(&self, vector: usize) -> Wide<S> {
        [self.0[0].ints(vector), self.0[1].ints(vector)]
    }
}

impl Kept<'_> {
    #[inline(always)]
    fn set<S: Simd>(self, vector: usize, [first, last]: Wide<S>) {
        self.0[0].set_ints(vector, first);
        self.0[1].set_ints(vector, last);
    }
}

impl<'a> Job<'a> {
    #[inline(always)]
    fn kept(&self, channels: Channels<'a>) -> Kept<'a> {
        Kept([channels[0].unwrap_or(&self.scratch.unwanted), channels[1].unwrap_or(&self.scratch.unwanted)])
    }

    #[inline(always)]
    pub(super) fn filter_bytes<S: Simd>(&self, fetcher: &Fetcher<'a>, border: u32, sink: &Sink<'a>) {
        let Footprint { interior, edges, all_border, .. } = *fetcher.footprint;
        let fetcher = *fetcher;
        self.pour::<S, _>(Interior(fetcher, RowFilter::new(self.byte_swizzle, fetcher.bytes)), sink, interior);
        if !edges.is_empty() {
            let border = (!self.texture.state.seamless).then_some(border);
            self.pour::<S, _>(Edges { fetcher, filter: RowFilter::new(self.byte_swizzle, 4), border }, sink, edges);
        }
        if !all_border.is_empty() {
            let [first, last, ..] = &self.scratch.spare.filtered;
            let color =
                RowFilter::new(self.byte_swizzle, 0).apply([I32::<S>::splat(border as i32); 2], [halves(255); 2]);
            for vector in all_border {
                Kept([first, last]).set(vector, color);
            }
            self.pour::<S, _>(Kept([first, last]), sink, all_border);
        }
    }

    #[inline(always)]
    pub(super) fn nearest_bytes<S: Simd>(&self, fetcher: &Fetcher<'a>, border: u32, sink: &Sink<'a>, vectors: Vectors) {
        let (fetcher, footprint) = (*fetcher, fetcher.footprint);
        let order = I32::each_quad([0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c]) + self.byte_swizzle.sources as i32;
        let (border, ones) = (I32::splat(border as i32), I32::splat(self.byte_swizzle.ones as i32));
        if matches!(sink, Sink::Results) && footprint.is_side_by_side && footprint.bordered.is_empty() {
            return self.pour::<S, _>(Nearest::<S, true> { fetcher, border, order, ones }, &Sink::Results, vectors);
        }
        self.pour::<S, _>(Nearest::<S, false> { fetcher, border, order, ones }, sink, vectors);
    }

    pub(super) fn pour_kept_bytes<S: Simd>(&self, channels: Channels<'a>, sink: &Sink<'a>, vectors: Vectors) {
        self.pour::<S, _>(self.kept(channels), sink, vectors);
    }

    /// One loop for each kind of sink.
    #[inline(always)]
    fn pour<S: Simd, From: Source<S>>(&self, source: From, sink: &Sink<'a>, vectors: Vectors) {
        let source = &source;
        match (*sink, self.packing) {
            (Sink::Keep(channels), _) => kernel!(S, {
                let (source, kept) = (*source, self.kept(channels));
                for vector in vectors {
                    kept.set(vector, source.wide(vector));
                }
            }),
            (Sink::Blend(channels, Mix { positions, at }), _) => kernel!(S, {
                let (source, kept, positions) = (*source, self.kept(channels), positions);
                let (at, [first, last]) = (I32::splat(at * WHOLE), low_halves::<S>());
                for vector in vectors {
                    let behind = (positions.ints::<S>(vector) - at).clamp(-WHOLE, 0);
                    let behind = [behind.shuffle_bytes(first), behind.shuffle_bytes(last)];
                    kept.set(vector, mix(source.wide(vector), kept.wide(vector), behind));
                }
            }),
            (Sink::Results, Some(packing)) if packing.tint.is_none() => kernel!(S, {
                let source = *source;
                for vector in vectors {
                    packing.result.set_ints(vector, source.bytes(vector));
                }
            }),
            (Sink::Results, Some(packing)) => kernel!(S, {
                let (source, tints) = (*source, packing.tint.unwrap_or(&self.scratch.zeros));
                for vector in vectors {
                    let (mut color, tint) = (source.wide(vector), spread(tints.ints::<S>(vector), DOUBLED));
                    for (color, tint) in color.iter_mut().zip(tint) {
                        // The product is up to one short, which the rounding makes up for.
                        *color = rounded(unsigned(*color).mul_high_u16(tint).add_u16(halves(129)));
                    }
                    packing.result.set_ints(vector, color[0].narrow_u16(color[1]));
                }
            }),
            (Sink::Results, None) => kernel!(S, self.widen::<S, From>(*source, vectors)),
        }
    }

    #[inline(always)]
    fn widen<S: Simd, From: Source<S>>(&self, source: From, vectors: Vectors) {
        // Alpha alone is left out often enough to be worth a branch.
        let result = |component: usize| self.result(component).or(Some(&self.scratch.unwanted));
        let results = [result(0), result(1), result(2), self.result(3)];
        for vector in vectors {
            for (result, component) in results.into_iter().zip(source.floats(vector)) {
                if let Some(result) = result {
                    result.set_floats(vector, component);
                }
            }
        }
    }
}
