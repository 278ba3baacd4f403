//! Edge functions and gradients for a vector of triangles at once, relative to one tile.
//!
//! An edge's function is positive inside. Samples are whole pixels apart, so its 8 low bits never change a sign and can
//! go; what is left fits 32 bits wherever the edge comes near the tile.

use tepui_lanes::{F32, I32, Simd, Staging};

use super::early_tests::Facet;
use super::sheet::Bands;
use crate::geometry::Triangle;
use crate::pipeline::Pipeline;
use crate::tiling::TILE;
use crate::{MAX_SAMPLES, Rect, SAMPLE_POSITIONS, SUBPIXEL_BITS};

const BITS: i32 = SUBPIXEL_BITS as i32;
const PIXEL: i32 = 1 << BITS;
/// An edge that is this far off cannot change sign within the tile.
const FAR: f32 = (1 << 30) as f32 - (1 << 22) as f32;

/// A broad triangle has rows this long on average, and bounds of this many pixels within the tile.
const BROAD_WIDTH: i32 = 8;
const BROAD_AREA: i32 = 192;

/// One word for each of the [`Triangles`].
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Column([i32; 16]);

impl Column {
    #[inline(always)]
    pub fn of<S: Simd>(vector: I32<S>) -> Self {
        Self(vector.to_table())
    }

    #[inline(always)]
    pub fn of_floats<S: Simd>(vector: F32<S>) -> Self {
        Self::of(vector.bits())
    }

    #[inline(always)]
    pub fn all<S: Simd>(&self) -> I32<S> {
        I32::from_table(&self.0)
    }

    #[inline(always)]
    pub fn int(&self, triangle: usize) -> i32 {
        self.0[triangle % 16]
    }

    #[inline(always)]
    pub fn float(&self, triangle: usize) -> f32 {
        f32::from_bits(self.int(triangle) as u32)
    }
}

/// A quantity that is linear on the screen: its value at the triangle's origin, then its change a pixel along x and y.
pub(super) type Gradient = [Column; 3];

#[inline(always)]
pub(super) fn evaluate<S: Simd>([at_origin, along_x, along_y]: [F32<S>; 3], x: F32<S>, y: F32<S>) -> F32<S> {
    x.fma(along_x, y.fma(along_y, at_origin))
}

/// From the pixel's centre.
#[inline(always)]
pub(super) fn sample_offset(sample: usize) -> [f32; 2] {
    let [x, y] = SAMPLE_POSITIONS[sample % MAX_SAMPLES];
    [x - 0.5, y - 0.5]
}

#[derive(Default)]
pub(super) struct Edge {
    pub along: [Column; 2],
    /// At each sample of the tile's first pixel.
    pub at_start: [Column; MAX_SAMPLES],
}

/// Up to a vector of them, all of one draw.
#[derive(Default)]
pub(super) struct Triangles {
    pub list: [Triangle; 16],
    pub len: usize,
    /// Opposite each vertex.
    pub edges: [Edge; 3],
    /// The first and the last pixel of the bounds, as candidates' words.
    pub bounds: [Column; 2],
    /// A pixel of the tile near the triangle, as floats: gradients are most exact there.
    pub origin: [Column; 2],
    /// Of each vertex, on the screen.
    pub weights: [Gradient; 3],
    pub inverse_w: [Column; 3],
    pub depth: Gradient,
    /// Added last on a float buffer, where the gradient's own rounding would swallow an offset of one unit.
    pub depth_offset: Column,
    pub ids: Column,
    /// A bit for each triangle that faces back, and for each whose rows are mostly whole patches.
    pub back: u32,
    pub broad: u32,
    /// Those that any of them may touch.
    pub bands: Bands,
    pub staging: Staging,
}

#[inline(always)]
fn whole_pixels<S: Simd>(subpixels: I32<S>) -> I32<S> {
    subpixels.shift_right_signed(I32::splat(BITS))
}

/// An edge's function at a point.
#[derive(Clone, Copy)]
struct EdgeValue<S: Simd> {
    /// Without its low bits, and held to `FAR`.
    high: I32<S>,
    low: I32<S>,
    whole: F32<S>,
}

impl<S: Simd> EdgeValue<S> {
    /// `along` times `distance`, in pieces that fit 32 bits. The large piece may wrap on the way to a small sum.
    #[inline(always)]
    fn new(along: [I32<S>; 2], distance: [I32<S>; 2]) -> Self {
        let (mut high, mut low) = (I32::splat(0), I32::splat(0));
        for (along, distance) in along.into_iter().zip(distance) {
            let fraction = distance & (PIXEL - 1);
            high = high + along * whole_pixels(distance) + whole_pixels(along) * fraction;
            low = low + (along & (PIXEL - 1)) * fraction;
        }
        let (high, low) = (high + (low >> BITS), low & (PIXEL - 1));
        let estimate = along[0].to_float().fma(distance[0].to_float(), along[1].to_float() * distance[1].to_float());
        let scaled = estimate * (1.0 / PIXEL as f32);
        let is_near = scaled.abs().less(F32::splat(FAR));
        Self {
            high: is_near.select(high, scaled.clamp(-FAR, FAR).truncate_to_int()),
            low,
            whole: is_near.select_floats(high.to_float().fma(F32::splat(PIXEL as f32), low.to_float()), estimate),
        }
    }
}

impl Triangles {
    #[inline(always)]
    pub fn origin_of(&self, triangle: usize) -> [f32; 2] {
        [self.origin[0].float(triangle), self.origin[1].float(triangle)]
    }

    #[inline(always)]
    pub fn facet(&self, triangle: usize) -> Facet {
        Facet {
            depth: [self.depth[0].float(triangle), self.depth[1].float(triangle), self.depth[2].float(triangle)],
            depth_offset: self.depth_offset.float(triangle),
            is_back: self.back >> triangle & 1 != 0,
        }
    }

    #[inline(always)]
    pub fn set_up<S: Simd>(&mut self, records: &[u32], tile: Rect, pipeline: &Pipeline) {
        let (mut lowest, mut highest) = (tile.top - 1, tile.bottom + 1);
        for (lane, triangle) in self.list[..self.len.min(S::LANES)].iter().enumerate() {
            for (corner, start) in triangle.vertices.into_iter().enumerate() {
                self.staging.lane(corner * S::LANES + lane).copy_from_slice(&records[start as usize..][..4]);
            }
            let [left, bottom, right, top] = triangle.bounds.map(u32::from);
            (lowest, highest) = (lowest.min(bottom as i32), highest.max(top as i32));
            *self.staging.lane(3 * S::LANES + lane) =
                [left | bottom << 16, right | top << 16, triangle.id, triangle.flags.into()];
        }
        let corners = [self.staging.words::<S>(0), self.staging.words::<S>(1), self.staging.words::<S>(2)];
        let [first, end, ids, flags] = self.staging.words::<S>(3);
        let start = I32::splat(tile.left | tile.bottom << 16);
        let last = I32::splat((tile.right - 1) | (tile.top - 1) << 16) - start;
        let (first, final_pixel) =
            (first.sub_saturating_u16(start), (end - 0x1_0001).sub_saturating_u16(start).min_u16(last));
        self.bounds = [
            Column::of(first.mul_u16(I32::splat(0x1_0100))),
            Column::of(final_pixel.mul_u16(I32::splat(0x1_0100)) | 0xff),
        ];
        self.bands =
            Bands::between((lowest - tile.bottom).max(0) as usize, (highest.min(tile.top) - tile.bottom - 1) as usize);
        let is_back = I32::splat(0).less(flags & i32::from(Triangle::IS_BACK));
        (self.ids, self.back) = (Column::of(ids), is_back.bits());

        let x = (whole_pixels(corners[0][0]) - tile.left).clamp(0, TILE as i32 - 1);
        let y = (whole_pixels(corners[0][1]) - tile.bottom).clamp(0, TILE as i32 - 1);
        self.origin = [Column::of_floats(x.to_float()), Column::of_floats(y.to_float())];
        let centre = [((x + tile.left) << BITS) + PIXEL / 2, ((y + tile.bottom) << BITS) + PIXEL / 2];
        let mut weights = [[F32::<S>::splat(0.0); 3]; 3];
        for (corner, (edge, weight)) in self.edges.iter_mut().zip(&mut weights).enumerate() {
            let (from, to) = (corners[(corner + 1) % 3], corners[(corner + 2) % 3]);
            let along = [from[1] - to[1], to[0] - from[0]];
            let value = EdgeValue::new(along, [centre[0] - from[0], centre[1] - from[1]]);
            edge.set::<S>(along, value, [x, y], pipeline);
            *weight = [value.whole, along[0].to_float(), along[1].to_float()];
            self.inverse_w[corner] = Column::of(corners[corner][3]);
        }

        // Carrying the product's rounding error keeps the area of a sliver exact.
        let product = -(weights[2][1] * weights[1][2]);
        let area = weights[1][1].fma(weights[2][2], product) - weights[2][1].fma(weights[1][2], product);
        // Rounded down, so that errors lean to the first vertex. Pixel centres often lie on the edge between two texels,
        // and errors of both signs would show there as noise.
        let inverse_area = F32::splat(1.0) / area;
        let is_above = F32::splat(0.0).less(inverse_area.fma(area, F32::splat(-1.0)));
        let inverse_area = (inverse_area.bits() + is_above.to_ints()).as_floats();
        let height = weights[0][1].abs().max(weights[1][1].abs()).max(weights[2][1].abs());
        let size = final_pixel.sub_u16(first);
        let is_large = I32::splat(BROAD_AREA).less((size & 0xffff) * (size >> 16));
        self.broad =
            (is_large & (height * inverse_area * (2 * BROAD_WIDTH * PIXEL) as f32).less(F32::splat(1.0))).bits();
        for (weight, stored) in weights.iter_mut().zip(&mut self.weights) {
            let step = inverse_area * PIXEL as f32;
            *weight = [weight[0] * inverse_area, weight[1] * step, weight[2] * step];
            *stored = [Column::of_floats(weight[0]), Column::of_floats(weight[1]), Column::of_floats(weight[2])];
        }
        let depths = [corners[0][2].as_floats(), corners[1][2].as_floats(), corners[2][2].as_floats()];
        let mut depth = [depths[0]; 3];
        for (term, depth) in depth.iter_mut().enumerate() {
            *depth = weights[1][term].fma(depths[1] - depths[0], weights[2][term] * (depths[2] - depths[0]));
        }
        depth[0] = depth[0] + depths[0];
        self.depth_offset = Column::default();
        if pipeline.operations.has_offset {
            let is_polygon = I32::splat(0).less(flags & i32::from(Triangle::IS_POLYGON));
            let offset = pipeline.operations.depth_offset(is_back, [depth[1], depth[2]], depths);
            let offset = is_polygon.select_floats(offset, F32::splat(0.0));
            if pipeline.operations.depth_format.is_float() {
                self.depth_offset = Column::of_floats(offset);
            } else {
                depth[0] = depth[0] + offset;
            }
        }
        self.depth = [Column::of_floats(depth[0]), Column::of_floats(depth[1]), Column::of_floats(depth[2])];
    }
}

impl Edge {
    /// `value` is at the centre of the pixel `origin`.
    #[inline(always)]
    fn set<S: Simd>(&mut self, along: [I32<S>; 2], value: EdgeValue<S>, origin: [I32<S>; 2], pipeline: &Pipeline) {
        let zero = I32::splat(0);
        self.along = [Column::of(along[0]), Column::of(along[1])];
        // A left or a bottom edge owns the samples on it.
        let owns = zero.less(along[0]) | (along[0].equal(zero) & zero.less(along[1]));
        let (high, low) =
            (value.high - along[0] * origin[0] - along[1] * origin[1], owns.select(value.low, value.low - 1));
        self.at_start[0] = Column::of(high + whole_pixels(low));
        if pipeline.state.framebuffer.samples > 1 {
            for (sample, at_start) in self.at_start.iter_mut().enumerate() {
                // Samples lie on eighths of a pixel.
                let [x, y] = if pipeline.programs.shapes.multisampled { sample_offset(sample) } else { [0.0; 2] };
                let eighths = low.shift_right_signed(I32::splat(BITS - 3))
                    + along[0] * (x * 8.0) as i32
                    + along[1] * (y * 8.0) as i32;
                *at_start = Column::of(high + eighths.shift_right_signed(I32::splat(3)));
            }
        }
    }
}
