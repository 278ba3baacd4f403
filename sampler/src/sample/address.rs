//! From coordinates to the byte offsets of texels. Whatever the coordinates, every offset is that of a texel.

use super::{Job, Position, cube};
use crate::bound::Level;
use crate::{Target, Wrap};
use tepui_lanes::{F32, I32, Mask, Plane, Simd, Vectors};

/// Corners are numbered 0 to 3: left then right, in the lower row then the upper. A nearest filter has corner 0 alone.
#[derive(Default)]
pub(super) struct Addresses {
    pub offsets: [Plane; 4],
    /// Of the right column, the upper row and the far slice.
    pub weights: [Plane; 3],
    /// A bit for each corner that is the border colour, or the missing corner of a cube; then four for the far slice.
    pub outside: Plane,
    /// Bytes from the near slice to the far one.
    pub slice_step: Plane,
}

/// What the address pass found out about each vector.
#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    /// Some right corner does not follow its left one in memory. Only these vectors have offsets 1 and 3.
    pub scattered: Vectors,
    /// Only these vectors have `outside` bits.
    pub bordered: Vectors,
    /// These have no corner inside, and need no texels. Found only for loose pairs on two axes.
    pub all_border: Vectors,
    /// The image is one texel high, so the upper corners are the lower ones again.
    pub is_one_row: bool,
}

impl Footprint {
    #[inline(always)]
    pub fn rows(self) -> usize {
        2 - usize::from(self.is_one_row)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pairs {
    /// In the specification's order, for a gather.
    Exact,
    /// In rising order.
    Sorted,
    /// In rising order, and one of weight zero may be any bytes at all.
    Loose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    Flat,
    Layers,
    Volume,
}

/// A texture with one wrap mode, no border texels and no offsets: the cases with kernels of their own.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    pub wrap: Wrap,
    pub depth: Depth,
}

/// One axis of one level.
#[derive(Clone, Copy)]
struct Axis<'a> {
    wrap: Wrap,
    size: i32,
    border: i32,
    /// Texels for each unit of the coordinate.
    scale: f32,
    coordinates: &'a Plane,
    offsets: Option<&'a Plane>,
}

/// The two texels that a linear filter weighs on one axis, counted from the first stored one.
#[derive(Clone, Copy)]
struct Span<S: Simd> {
    index: [I32<S>; 2],
    outside: [Mask<S>; 2],
    weight: F32<S>,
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

    /// In texels, within one period of a repeating mode, and near the image otherwise.
    #[inline(always)]
    fn in_texels<S: Simd>(self, coordinate: F32<S>) -> F32<S> {
        let size = self.size as f32;
        match self.wrap {
            Wrap::Repeat => (coordinate - coordinate.floor()) * size,
            Wrap::MirroredRepeat => ((coordinate - (coordinate * 0.5).floor() * 2.0) * size).clamp(0.0, 2.0 * size),
            Wrap::Clamp => (coordinate * self.scale).clamp(0.0, size),
            Wrap::MirrorClamp => (coordinate * self.scale).clamp(-size, size),
            _ => (coordinate * self.scale).clamp(-size - 2.0, size + 2.0),
        }
    }

    #[inline(always)]
    fn is_mirrored(self) -> bool {
        matches!(
            self.wrap,
            Wrap::MirroredRepeat | Wrap::MirrorClampToEdge | Wrap::MirrorClampToBorder | Wrap::MirrorClamp
        )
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
    fn nearest<S: Simd>(self, vector: usize) -> (I32<S>, Mask<S>) {
        let mut index = self.in_texels(self.coordinate::<S>(vector)).floor().truncate_to_int();
        if self.wrap == Wrap::Repeat {
            return (index.min_unsigned(I32::splat(self.size - 1)) + self.border, Mask::splat(false));
        }
        if self.is_mirrored() {
            index = self.mirror(index);
        }
        self.confine(index, matches!(self.wrap, Wrap::ClampToBorder | Wrap::MirrorClampToBorder))
    }

    /// The lower index before wrapping, and the weight of the next.
    #[inline(always)]
    fn unwrapped<S: Simd>(self, vector: usize) -> (I32<S>, F32<S>) {
        let position = self.in_texels(self.coordinate::<S>(vector)) - 0.5;
        let whole = position.floor();
        (whole.truncate_to_int(), position - whole)
    }

    #[inline(always)]
    fn linear<S: Simd>(self, vector: usize, pairs: Pairs) -> Span<S> {
        let (mut low, mut weight) = self.unwrapped::<S>(vector);
        if self.wrap == Wrap::Repeat {
            // As unsigned numbers, -1 and the conversion of NaN are both too large.
            let low = low.min_unsigned(I32::splat(self.size - 1));
            let high = (low + 1).min_unsigned(low + (1 - self.size));
            return Span { index: [low + self.border, high + self.border], outside: [Mask::splat(false); 2], weight };
        }
        let mut high = low + 1;
        if self.is_mirrored() {
            (low, high) = (self.mirror(low), self.mirror(high));
            if pairs != Pairs::Exact {
                weight = high.less(low).select_floats(F32::splat(1.0) - weight, weight);
                (low, high) = (low.min(high), low.max(high));
            }
        }
        let reaches_border = !matches!(self.wrap, Wrap::ClampToEdge | Wrap::MirroredRepeat | Wrap::MirrorClampToEdge);
        let ((low, low_outside), (high, high_outside)) =
            (self.confine(low, reaches_border), self.confine(high, reaches_border));
        if !reaches_border {
            weight = low.equal(high).select_floats(F32::splat(0.0), weight);
        }
        Span { index: [low, high], outside: [low_outside, high_outside], weight }
    }
}

#[inline(always)]
fn may_have(shape: Option<Plain>, depth: Depth) -> bool {
    shape.is_none_or(|shape| shape.depth == depth)
}

#[inline(always)]
fn bits_where<S: Simd>(mask: Mask<S>, bits: i32) -> I32<S> {
    mask.select(I32::splat(bits), I32::splat(0))
}

impl<'a> Job<'a> {
    #[inline(always)]
    fn axis(&self, axis: usize, level: &Level, position: Position<'a>) -> Axis<'a> {
        Axis {
            wrap: self.texture.state.wrap[axis],
            size: level.size[axis],
            border: level.border[axis],
            scale: if self.texture.target == Target::Rectangle { 1.0 } else { level.size[axis] as f32 },
            coordinates: position.axes[axis],
            offsets: self.plane(self.request.operands.offset[axis]),
        }
    }

    #[inline(always)]
    fn layer<S: Simd>(&self, layers: &Plane, level: &Level, vector: usize) -> I32<S> {
        let layer = if self.texture.target.is_cube() {
            layers.ints::<S>(vector)
        } else {
            (layers.floats::<S>(vector) + 0.5).clamp(0.0, level.layers as f32).truncate_to_int()
        };
        layer.min_unsigned(I32::splat(level.layers - 1))
    }

    #[inline(always)]
    pub(super) fn plain_shape(&self, level: &Level) -> Option<Plain> {
        let (texture, [s, t, r]) = (self.texture, self.texture.state.wrap);
        let depth = match texture.target {
            Target::Texture2D | Target::Rectangle => Depth::Flat,
            Target::Array2D | Target::Cube | Target::CubeArray => Depth::Layers,
            Target::Texture3D if s == r => Depth::Volume,
            _ => return None,
        };
        (s == t && level.border[0] == 0 && self.request.operands.offset == [None; 3])
            .then_some(Plain { wrap: s, depth })
    }

    /// Given a constant `shape`, the compiler drops all other cases.
    #[inline(always)]
    fn axes(&self, level: &Level, position: Position<'a>, shape: Option<Plain>) -> [Axis<'a>; 3] {
        let mut axes = [self.axis(0, level, position), self.axis(1, level, position), self.axis(2, level, position)];
        if let Some(Plain { wrap, .. }) = shape {
            for axis in &mut axes {
                *axis = Axis { wrap, border: 0, offsets: None, ..*axis };
            }
        }
        axes
    }

    #[inline(always)]
    pub(super) fn address_nearest<S: Simd>(
        &self,
        level: &Level,
        position: Position<'a>,
        shape: Option<Plain>,
        vectors: Vectors,
    ) -> Footprint {
        let [x, y, z] = self.axes(level, position, shape);
        let (addresses, pitch, mut footprint) = (&self.scratch.addresses, level.pitch, Footprint::default());
        for vector in vectors {
            let ((column, beside), (row, beyond)) = (x.nearest::<S>(vector), y.nearest::<S>(vector));
            let (mut offset, mut outside) = (column * pitch[0] + row * pitch[1], beside | beyond);
            if let Some(layers) = position.layer.filter(|_| may_have(shape, Depth::Layers)) {
                offset = offset + self.layer::<S>(layers, level, vector) * pitch[2];
            } else if may_have(shape, Depth::Volume) && self.texture.target == Target::Texture3D {
                let (slice, behind) = z.nearest::<S>(vector);
                (offset, outside) = (offset + slice * pitch[2], outside | behind);
            }
            addresses.offsets[0].set_ints(vector, offset);
            if outside.any() {
                footprint.bordered.insert_if(vector, true);
                addresses.outside.set_ints(vector, bits_where(outside, 1));
            }
        }
        footprint
    }

    #[inline(always)]
    pub(super) fn address_linear<S: Simd>(
        &self,
        level: &Level,
        position: Position<'a>,
        shape: Option<Plain>,
        pairs: Pairs,
        vectors: Vectors,
    ) -> Footprint {
        let [x, y, z] = self.axes(level, position, shape);
        let (addresses, pitch, mut footprint) = (&self.scratch.addresses, level.pitch, Footprint::default());
        let is_volume = may_have(shape, Depth::Volume) && self.texture.target == Target::Texture3D;
        footprint.is_one_row = level.size[1] + level.border[1] == 1 && !self.texture.state.seamless;
        for vector in vectors {
            let (columns, rows) = (x.linear::<S>(vector, pairs), y.linear::<S>(vector, pairs));
            let (mut start, mut slices_outside) = (I32::<S>::splat(0), [Mask::splat(false); 2]);
            if let Some(layers) = position.layer.filter(|_| may_have(shape, Depth::Layers)) {
                let layer = self.layer::<S>(layers, level, vector);
                if self.texture.state.seamless {
                    let ((column, across), (row, up)) = (x.unwrapped::<S>(vector), y.unwrapped::<S>(vector));
                    if !column.max_unsigned(row).less_unsigned(I32::splat(x.size - 1)).all() {
                        addresses.weights[0].set_floats(vector, across);
                        addresses.weights[1].set_floats(vector, up);
                        cube::address_across_edges(addresses, level, [column, row, layer], vector, &mut footprint);
                        continue;
                    }
                }
                start = layer * pitch[2];
            } else if is_volume {
                let slices = z.linear::<S>(vector, pairs);
                (start, slices_outside) = (slices.index[0] * pitch[2], slices.outside);
                addresses.slice_step.set_ints(vector, slices.index[1] * pitch[2] - start);
                addresses.weights[2].set_floats(vector, slices.weight);
            }
            let (lower, upper) = (start + rows.index[0] * pitch[1], start + rows.index[1] * pitch[1]);
            let left = columns.index[0] * pitch[0];
            addresses.offsets[0].set_ints(vector, lower + left);
            addresses.offsets[2].set_ints(vector, upper + left);
            addresses.weights[0].set_floats(vector, columns.weight);
            addresses.weights[1].set_floats(vector, rows.weight);

            let is_border = (columns.outside[0] & columns.outside[1]) | (rows.outside[0] & rows.outside[1]);
            if pairs == Pairs::Loose && !is_volume && is_border.all() {
                footprint.all_border.insert_if(vector, true);
                continue;
            }
            let mut follows = columns.index[1].equal(columns.index[0] + 1) | columns.outside[1];
            if pairs == Pairs::Loose && x.wrap != Wrap::Repeat {
                follows = follows | columns.weight.equal(F32::splat(0.0));
            }
            if !follows.all() {
                footprint.scattered.insert_if(vector, true);
                let right = columns.index[1] * pitch[0];
                addresses.offsets[1].set_ints(vector, lower + right);
                addresses.offsets[3].set_ints(vector, upper + right);
            }
            let sides = [
                columns.outside[0],
                columns.outside[1],
                rows.outside[0],
                rows.outside[1],
                slices_outside[0],
                slices_outside[1],
            ];
            if (sides[0] | sides[1] | sides[2] | sides[3] | sides[4] | sides[5]).any() {
                footprint.bordered.insert_if(vector, true);
                let mut outside = I32::splat(0);
                for (side, corners) in sides.into_iter().zip([0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0]) {
                    outside = outside | bits_where(side, corners);
                }
                addresses.outside.set_ints(vector, outside);
            }
        }
        footprint
    }

    /// Moves a volume's addresses from the near slice to the far one.
    #[inline(always)]
    pub(super) fn address_far_slice<S: Simd>(&self, footprint: Footprint, vectors: Vectors) {
        let addresses = &self.scratch.addresses;
        for vector in vectors {
            for offsets in &addresses.offsets {
                offsets.set_ints(vector, offsets.ints::<S>(vector) + addresses.slice_step.ints(vector));
            }
        }
        for vector in footprint.bordered {
            addresses.outside.set_ints(vector, addresses.outside.ints::<S>(vector) >> 4);
        }
    }

    /// For integer coordinates. A texel that does not exist is marked as outside.
    #[inline(always)]
    pub(super) fn address_texels<S: Simd>(&self, level: &Level, vectors: Vectors) -> Footprint {
        let (target, operands, addresses) = (self.texture.target, &self.request.operands, &self.scratch.addresses);
        let mut footprint = Footprint::default();
        for vector in vectors {
            let (mut offset, mut inside) = (I32::<S>::splat(0), Mask::splat(true));
            for axis in 0..target.axes() {
                let index =
                    self.coordinate(axis).ints::<S>(vector) + self.plane_or_zeros(operands.offset[axis]).ints(vector);
                inside = inside & index.less_unsigned(I32::splat(level.size[axis]));
                offset = offset + (index + level.border[axis]) * level.pitch[axis];
            }
            if target.is_array() {
                let layer = self.coordinate(target.axes()).ints::<S>(vector);
                (inside, offset) =
                    (inside & layer.less_unsigned(I32::splat(level.layers)), offset + layer * level.pitch[2]);
            }
            if matches!(target, Target::Multisample | Target::MultisampleArray) {
                let sample = self.plane_or_zeros(operands.lod).ints::<S>(vector);
                (inside, offset) =
                    (inside & sample.less_unsigned(I32::splat(level.samples)), offset + sample * level.sample_pitch);
            }
            addresses.offsets[0].set_ints(vector, inside.select(offset, I32::splat(0)));
            addresses.outside.set_ints(vector, bits_where(!inside, 1));
            footprint.bordered.insert_if(vector, !inside.all());
        }
        footprint
    }
}

impl Addresses {
    #[inline(always)]
    pub fn is_outside<S: Simd>(&self, corner: usize, vector: usize) -> Mask<S> {
        (self.outside.ints::<S>(vector) << (31 - corner as i32)).is_negative()
    }
}
