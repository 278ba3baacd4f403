//! From coordinates to the byte offsets of texels. Whatever the coordinates, only texels are loaded.
//!
//! Most vectors of a linear filter are *interior*: in every lane, one offset and fixed steps lead to all the corners.
//! The first pass does no more than that, and leaves the vectors at the image's edges to a second.
//! Until then their offsets may be anything, and those of a vector that is all border stay so.

use super::axis::Axis;
use super::{Job, Position, cube};
use crate::bound::Level;
use crate::{Operation, Target, Wrap};
use std::num::NonZeroUsize;
use tepui_lanes::{I32, Mask, Plane, Simd, Vectors};

/// Corners are numbered 0 to 3: left then right, in the lower row then the upper. A nearest filter has corner 0 alone.
#[derive(Default)]
pub(super) struct Addresses {
    pub offsets: [Plane; 4],
    /// Of the right column, the upper row and the far slice, in parts of `WHOLE`.
    pub weights: [Plane; 3],
    /// A bit for each corner that is the border colour, or the missing corner of a cube; then four for the far slice.
    pub outside: Plane,
    /// Bytes from the near slice to the far one, in an edge vector.
    pub slice_step: Plane,
}

/// What the address passes found out about each vector.
#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    pub interior: Vectors,
    /// Only these have offsets 1 to 3.
    pub edges: Vectors,
    /// Only these have `outside` bits.
    pub bordered: Vectors,
    /// Neither interior nor edges: all their corners are the border colour. Found only for formats of bytes.
    pub all_border: Vectors,
    /// Bytes from an interior vector's offsets to the slice in hand, and from its lower row to its upper.
    pub start: usize,
    pub row_step: usize,
    /// Whether the nearest texels of each row of each quad are neighbouring words, as where an image has its own size.
    pub is_side_by_side: bool,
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

/// One level, and where to sample it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub level: &'a Level,
    pub position: &'a Position<'a>,
    /// When this is a constant, the compiler drops all other cases.
    pub shape: Option<Plain>,
}

impl<'a> Site<'a> {
    #[inline(always)]
    fn layers(self) -> Option<&'a Plane> {
        self.position.layer.filter(|_| self.shape.is_none_or(|shape| shape.depth == Depth::Layers))
    }
}

#[inline(always)]
fn bits_where<S: Simd>(mask: Mask<S>, bits: i32) -> I32<S> {
    mask.select(I32::splat(bits), I32::splat(0))
}

impl<'a> Job<'a> {
    #[inline(always)]
    pub(super) fn site(&self, level: usize, position: &'a Position<'a>) -> Site<'a> {
        let (level, [s, t, r]) = (&self.texture.levels[level], self.texture.state.wrap);
        let depth = match self.texture.target {
            Target::Texture2D | Target::Rectangle => Some(Depth::Flat),
            Target::Array2D | Target::Cube | Target::CubeArray => Some(Depth::Layers),
            Target::Texture3D if s == r => Some(Depth::Volume),
            Target::Texture1D
            | Target::Texture3D
            | Target::Array1D
            | Target::Buffer
            | Target::Multisample
            | Target::MultisampleArray => None,
        };
        let is_plain = s == t && level.border[0] == 0 && self.request.operands.offset == [None; 3];
        Site { level, position, shape: depth.filter(|_| is_plain).map(|depth| Plain { wrap: s, depth }) }
    }

    #[inline(always)]
    fn axis(&self, axis: usize, Site { level, position, shape }: Site<'a>) -> Axis<'a> {
        Axis {
            wrap: shape.map_or(self.texture.state.wrap[axis], |shape| shape.wrap),
            size: level.size[axis],
            border: if shape.is_some() { 0 } else { level.border[axis] },
            scale: if self.texture.target == Target::Rectangle { 1.0 } else { level.size[axis] as f32 },
            coordinates: position.axes[axis],
            offsets: if shape.is_some() { None } else { self.plane(self.request.operands.offset[axis]) },
        }
    }

    #[inline(always)]
    fn uncached(&self, level: &Level) -> Option<NonZeroUsize> {
        level.uncached.filter(|_| !self.request.is_repeated)
    }

    #[inline(always)]
    fn is_volume(&self, site: Site) -> bool {
        site.shape.map_or(self.texture.target == Target::Texture3D, |shape| shape.depth == Depth::Volume)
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
    pub(super) fn address_nearest<S: Simd>(&self, site: Site<'a>, vectors: Vectors) -> Footprint {
        let (x, y, z) = (self.axis(0, site), self.axis(1, site), self.axis(2, site));
        let (addresses, pitch, mut footprint) = (&self.scratch.addresses, site.level.pitch, Footprint::default());
        let (uncached, mut strays) = (self.uncached(site.level), I32::<S>::splat(0));
        for vector in vectors {
            let ((column, beside), (row, beyond)) = (x.nearest::<S>(vector), y.nearest::<S>(vector));
            let (mut offset, mut outside) = (column * pitch[0] + row * pitch[1], beside | beyond);
            if let Some(layers) = site.layers() {
                offset = offset + self.layer::<S>(layers, site.level, vector) * pitch[2];
            } else if self.is_volume(site) {
                let (slice, behind) = z.nearest::<S>(vector);
                (offset, outside) = (offset + slice * pitch[2], outside | behind);
            }
            addresses.offsets[0].set_ints(vector, offset);
            addresses.prefetch::<S>(uncached, 0, vector);
            strays =
                strays | (offset.as_floats().shuffle_quads::<0xa0>().bits() + I32::each_quad([0, 4, 0, 4])) ^ offset;
            if outside.any() {
                footprint.bordered.insert_if(vector, true);
                addresses.outside.set_ints(vector, bits_where(outside, 1));
            }
        }
        Footprint { is_side_by_side: strays.equal(I32::splat(0)).all(), ..footprint }
    }

    /// With `LOOSE`, for the filter of bytes, a texel of weight zero may be any bytes at all.
    #[inline(always)]
    pub(super) fn address_interior<S: Simd, const LOOSE: bool>(&self, site: Site<'a>, vectors: Vectors) -> Footprint {
        let (mut axes, level) = ([self.axis(0, site), self.axis(1, site), self.axis(2, site)], site.level);
        let (is_volume, is_seamless) = (self.is_volume(site), site.layers().is_some() && self.texture.state.seamless);
        let is_gather = matches!(self.request.lookup.operation, Operation::Gather(_));
        let lacks_neighbours = |axis: Axis| axis.size == 1 && !axis.is_constant() || is_gather && axis.is_mirrored();
        if axes[..2 + usize::from(is_volume)].iter().any(|&axis| lacks_neighbours(axis))
            || level.size[0] == 1 && (is_seamless || !LOOSE)
        {
            return Footprint { edges: vectors, ..Footprint::default() };
        }
        // The centre of the only texel, wherever the lanes are.
        for axis in axes.iter_mut().filter(|axis| axis.size == 1) {
            *axis = Axis { coordinates: &self.scratch.middles.0, scale: 1.0, offsets: None, ..*axis };
        }
        if is_seamless {
            (axes[0].wrap, axes[1].wrap) = (Wrap::ClampToBorder, Wrap::ClampToBorder);
        }
        let ([x, y, z], addresses, pitch) = (axes, &self.scratch.addresses, level.pitch);
        let finds_border = LOOSE && site.shape.is_some_and(|shape| shape.wrap == Wrap::ClampToBorder);
        let (uncached, mut edges, mut all_border) = (self.uncached(level), Vectors::default(), Vectors::default());
        for vector in vectors {
            let (columns, rows) = (x.neighbours::<S, LOOSE>(vector), y.neighbours::<S, LOOSE>(vector));
            let (mut offset, mut room) = (columns.index * pitch[0] + rows.index * pitch[1], columns.room | rows.room);
            if let Some(layers) = site.layers() {
                offset = offset + self.layer::<S>(layers, level, vector) * pitch[2];
            } else if is_volume {
                let slices = z.neighbours::<S, LOOSE>(vector);
                (offset, room) = (offset + slices.index * pitch[2], room | slices.room);
                addresses.weights[2].set_ints(vector, slices.weight);
            }
            addresses.offsets[0].set_ints(vector, offset);
            addresses.weights[0].set_ints(vector, columns.weight);
            addresses.weights[1].set_ints(vector, rows.weight);
            if room.is_negative().any() {
                let is_border = finds_border && (x.is_beyond(columns) | y.is_beyond(rows)).all();
                all_border.insert_if(vector, is_border);
                edges.insert_if(vector, !is_border);
            } else {
                // Other offsets may be anything, and a page that is not there costs a walk of the page tables.
                addresses.prefetch::<S>(uncached, pitch[1] as usize, vector);
            }
        }
        let bytes = |axis: usize| level.pitch[axis] as u32 as usize;
        Footprint {
            interior: vectors.without(edges).without(all_border),
            edges,
            bordered: Vectors::default(),
            all_border,
            start: (0..3).map(|axis| level.border[axis] as usize * bytes(axis)).sum(),
            row_step: if level.size[1] == 1 { 0 } else { bytes(1) },
            is_side_by_side: false,
        }
    }

    /// Returns the vectors that have `outside` bits.
    #[inline(always)]
    pub(super) fn address_edges<S: Simd>(&self, site: Site<'a>, edges: Vectors) -> Vectors {
        let (x, y, z) = (self.axis(0, site), self.axis(1, site), self.axis(2, site));
        let (addresses, pitch, mut bordered) = (&self.scratch.addresses, site.level.pitch, Vectors::default());
        let folds = !matches!(self.request.lookup.operation, Operation::Gather(_));
        for vector in edges {
            let (mut start, mut slices_outside) = (I32::<S>::splat(0), [Mask::splat(false); 2]);
            if let Some(layers) = site.layers() {
                let layer = self.layer::<S>(layers, site.level, vector);
                if self.texture.state.seamless {
                    let ((column, right), (row, up)) = (x.unwrapped::<S>(vector, false), y.unwrapped(vector, false));
                    addresses.weights[0].set_ints(vector, right);
                    addresses.weights[1].set_ints(vector, up);
                    let lacks_corner = cube::address_across_edges(addresses, site.level, [column, row, layer], vector);
                    bordered.insert_if(vector, lacks_corner);
                    continue;
                }
                start = layer * pitch[2];
            } else if self.is_volume(site) {
                let slices = z.linear::<S>(vector, folds);
                (start, slices_outside) = (slices.index[0] * pitch[2], slices.outside);
                addresses.slice_step.set_ints(vector, slices.index[1] * pitch[2] - start);
                addresses.weights[2].set_ints(vector, slices.weight);
            }
            let (columns, rows) = (x.linear::<S>(vector, folds), y.linear::<S>(vector, folds));
            let (lower, upper) = (start + rows.index[0] * pitch[1], start + rows.index[1] * pitch[1]);
            let (left, right) = (columns.index[0] * pitch[0], columns.index[1] * pitch[0]);
            for (offsets, corner) in
                addresses.offsets.iter().zip([lower + left, lower + right, upper + left, upper + right])
            {
                offsets.set_ints(vector, corner);
            }
            addresses.weights[0].set_ints(vector, columns.weight);
            addresses.weights[1].set_ints(vector, rows.weight);

            let ([a, b], [c, d], [e, f]) = (columns.outside, rows.outside, slices_outside);
            if (a | b | c | d | e | f).any() {
                bordered.insert_if(vector, true);
                let mut outside = I32::splat(0);
                for (side, corners) in [a, b, c, d, e, f].into_iter().zip([0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0]) {
                    outside = outside | bits_where(side, corners);
                }
                addresses.outside.set_ints(vector, outside);
            }
        }
        bordered
    }

    /// Moves a volume's addresses from the near slice to the far one.
    #[inline(always)]
    pub(super) fn address_far_slice<S: Simd>(&self, level: &Level, footprint: &Footprint) -> Footprint {
        let addresses = &self.scratch.addresses;
        for vector in footprint.edges {
            for offsets in &addresses.offsets {
                offsets.set_ints(vector, offsets.ints::<S>(vector) + addresses.slice_step.ints(vector));
            }
        }
        for vector in footprint.bordered {
            addresses.outside.set_ints(vector, addresses.outside.ints::<S>(vector) >> 4);
        }
        let step = if level.size[2] == 1 { 0 } else { level.pitch[2] as u32 as usize };
        Footprint { start: footprint.start + step, ..*footprint }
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
    /// Asks for the texels at two opposite corners of a vector, which makes a trilinear frame 8% faster. Asking for
    /// more was slower again.
    #[inline(always)]
    fn prefetch<S: Simd>(&self, uncached: Option<NonZeroUsize>, row_step: usize, vector: usize) {
        if let Some(first) = uncached {
            let texel = |lane| {
                std::ptr::without_provenance::<u8>(first.get())
                    .wrapping_add(self.offsets[0].lane_of::<S>(vector, lane) as usize)
            };
            S::prefetch(texel(0));
            S::prefetch(texel(S::LANES - 1).wrapping_add(row_step));
        }
    }

    #[inline(always)]
    pub fn is_outside<S: Simd>(&self, corner: usize, vector: usize) -> Mask<S> {
        (self.outside.ints::<S>(vector) << (31 - corner as i32)).is_negative()
    }
}
