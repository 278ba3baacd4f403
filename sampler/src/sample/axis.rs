//! From a coordinate to texel indices on one axis: the wrap modes (OpenGL 4.6, table 8.20).

use crate::Wrap;
use tepui_lanes::{F32, I32, Mask, Plane, Simd};

/// Positions between texels, and between levels, have this many bits of fraction.
pub(super) const FRACTION_BITS: i32 = 15;
pub(super) const WHOLE: i32 = 1 << FRACTION_BITS;

/// One axis of one level.
#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub wrap: Wrap,
    pub size: i32,
    pub border: i32,
    /// Texels for each unit of the coordinate.
    pub scale: f32,
    pub coordinates: &'a Plane,
    pub offsets: Option<&'a Plane>,
}

/// The two texels that a linear filter weighs, counted from the first stored one.
#[derive(Clone, Copy)]
pub(super) struct Span<S: Simd> {
    pub index: [I32<S>; 2],
    pub outside: [Mask<S>; 2],
    /// Of the second, in parts of [`WHOLE`].
    pub weight: I32<S>,
}

/// The same, where they are next to each other in the image.
#[derive(Clone, Copy)]
pub(super) struct Neighbours<S: Simd> {
    /// Of the first. Positions before it give large numbers.
    pub index: I32<S>,
    pub weight: I32<S>,
    /// Negative where they are not both in the image.
    pub room: I32<S>,
}

impl Axis<'_> {
    #[inline(always)]
    fn coordinate<S: Simd>(self, vector: usize) -> F32<S> {
        let coordinate = self.coordinates.floats::<S>(vector);
        match self.offsets {
            Some(offsets) => coordinate + offsets.ints::<S>(vector).to_float() / self.scale,
            None => coordinate,
        }
    }

    #[inline(always)]
    pub fn is_mirrored(self) -> bool {
        matches!(
            self.wrap,
            Wrap::MirroredRepeat | Wrap::MirrorClampToEdge | Wrap::MirrorClampToBorder | Wrap::MirrorClamp
        )
    }

    #[inline(always)]
    fn stops_at_edge(self) -> bool {
        matches!(self.wrap, Wrap::ClampToEdge | Wrap::MirroredRepeat | Wrap::MirrorClampToEdge)
    }

    /// Whether a linear filter always weighs the one texel that there is.
    #[inline(always)]
    pub fn is_constant(self) -> bool {
        self.size == 1 && (self.stops_at_edge() || self.wrap == Wrap::Repeat)
    }

    #[inline(always)]
    fn mirror<S: Simd>(self, index: I32<S>) -> I32<S> {
        let index = index ^ index.shift_right_signed(I32::splat(31));
        if self.wrap == Wrap::MirroredRepeat { index.min(I32::splat(2 * self.size - 1) - index) } else { index }
    }

    /// The stored index, and whether the border colour stands in for it.
    #[inline(always)]
    fn confine<S: Simd>(self, index: I32<S>, reaches_border: bool) -> (I32<S>, Mask<S>) {
        let margin = if reaches_border { self.border } else { 0 };
        let inside = index.clamp(-margin, self.size - 1 + margin);
        let outside = if reaches_border && margin == 0 { !inside.equal(index) } else { Mask::splat(false) };
        (inside + self.border, outside)
    }

    #[inline(always)]
    pub fn nearest<S: Simd>(self, vector: usize) -> (I32<S>, Mask<S>) {
        let (coordinate, size, none) = (self.coordinate::<S>(vector), self.size as f32, Mask::splat(false));
        let position = match self.wrap {
            Wrap::Repeat => {
                let index = ((coordinate - coordinate.floor()) * size).truncate_to_int();
                return (index.min_unsigned(I32::splat(self.size - 1)) + self.border, none);
            }
            Wrap::ClampToEdge | Wrap::Clamp => {
                let index = F32::splat(size - 1.0).min(coordinate * self.scale).truncate_to_int();
                return (index.max(I32::splat(0)) + self.border, none);
            }
            Wrap::MirroredRepeat => ((coordinate - (coordinate * 0.5).floor() * 2.0) * size).clamp(0.0, 2.0 * size),
            Wrap::ClampToBorder | Wrap::MirrorClampToEdge | Wrap::MirrorClampToBorder | Wrap::MirrorClamp => {
                (coordinate * self.scale).clamp(-size - 2.0, size + 2.0)
            }
        };
        let index = position.floor().truncate_to_int();
        let index = if self.is_mirrored() { self.mirror(index) } else { index };
        self.confine(index, matches!(self.wrap, Wrap::ClampToBorder | Wrap::MirrorClampToBorder))
    }

    /// From the first texel's centre, in parts of [`WHOLE`], and within one period of a repeating mode. `folds` lays
    /// the mirrored half onto the other, which swaps the two texels: only a gather can tell.
    #[inline(always)]
    fn position<S: Simd>(self, vector: usize, folds: bool) -> F32<S> {
        let coordinate = self.coordinate::<S>(vector);
        let reduced = match self.wrap {
            Wrap::Repeat => coordinate - coordinate.floor(),
            Wrap::MirroredRepeat => (coordinate * 0.5).round_even().fma(F32::splat(-2.0), coordinate),
            Wrap::ClampToEdge
            | Wrap::ClampToBorder
            | Wrap::Clamp
            | Wrap::MirrorClampToEdge
            | Wrap::MirrorClampToBorder
            | Wrap::MirrorClamp => coordinate,
        };
        let reduced = if folds && self.is_mirrored() { reduced.abs() } else { reduced };
        reduced.fma(F32::splat(self.scale * WHOLE as f32), F32::splat(-0.5 * WHOLE as f32))
    }

    /// With `LOOSE` a clamped edge has neighbours too, of which the second may have all the weight.
    #[inline(always)]
    pub fn neighbours<S: Simd, const LOOSE: bool>(self, vector: usize) -> Neighbours<S> {
        let (position, last) = (self.position::<S>(vector, true), I32::splat((self.size - 2).max(0)));
        if LOOSE && self.stops_at_edge() {
            let position = position.clamp(0.0, ((self.size - 1) * WHOLE) as f32).round_to_int();
            let index = (position >> FRACTION_BITS).min(last);
            return Neighbours { index, weight: position - (index << FRACTION_BITS), room: I32::splat(0) };
        }
        let position = position.round_to_int();
        let index = position >> FRACTION_BITS;
        Neighbours { index, weight: position & (WHOLE - 1), room: last - index }
    }

    /// Whether both neighbours are the border colour, in a mode that clamps to it.
    #[inline(always)]
    pub fn is_beyond<S: Simd>(self, neighbours: Neighbours<S>) -> Mask<S> {
        I32::splat(self.size).less((neighbours.index + 1) & (u32::MAX >> FRACTION_BITS) as i32)
    }

    /// The lower index before wrapping, and the weight of the next.
    #[inline(always)]
    pub fn unwrapped<S: Simd>(self, vector: usize, folds: bool) -> (I32<S>, I32<S>) {
        let (mut position, size) = (self.position::<S>(vector, folds), self.size as f32);
        let [low, high] = match self.wrap {
            Wrap::Clamp => [-0.5, size - 0.5],
            Wrap::MirrorClamp => [-size - 0.5, size - 0.5],
            Wrap::Repeat
            | Wrap::MirroredRepeat
            | Wrap::ClampToEdge
            | Wrap::ClampToBorder
            | Wrap::MirrorClampToEdge
            | Wrap::MirrorClampToBorder => [-size - 2.0, size + 2.0],
        };
        if self.wrap != Wrap::Repeat {
            position = position.clamp(low * WHOLE as f32, high * WHOLE as f32);
        }
        let position = position.round_to_int();
        (position.shift_right_signed(I32::splat(FRACTION_BITS)), position & (WHOLE - 1))
    }

    #[inline(always)]
    pub fn linear<S: Simd>(self, vector: usize, folds: bool) -> Span<S> {
        let (mut low, mut weight) = self.unwrapped::<S>(vector, folds);
        let mut high = low + 1;
        let mut outside = [Mask::splat(false); 2];
        if self.wrap == Wrap::Repeat {
            // As unsigned numbers, -1 and the conversion of NaN are both too large.
            low = low.min_unsigned(I32::splat(self.size - 1));
            (low, high) = (low + self.border, (low + 1).min_unsigned(low + (1 - self.size)) + self.border);
        } else {
            if self.is_mirrored() {
                (low, high) = (self.mirror(low), self.mirror(high));
            }
            ((low, outside[0]), (high, outside[1])) =
                (self.confine(low, !self.stops_at_edge()), self.confine(high, !self.stops_at_edge()));
        }
        if self.is_constant() {
            weight = I32::splat(0);
        }
        Span { index: [low, high], outside, weight }
    }
}
