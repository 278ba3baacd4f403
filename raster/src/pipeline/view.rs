//! From clip space to the screen.
//!
//! Triangles and thin lines are clipped only at a guard band far outside the framebuffer, and scissored to the viewport.

use tepui_ir::Primitive;
use tepui_lanes::{F32, I32, Isa, Simd, dispatch};

use crate::link::Record;
use crate::{DrawState, Rect, SUBPIXEL_BITS};

/// In pixels. Edges no longer than this keep their functions within 32 bits across a tile.
pub(crate) const GUARD_BAND: [f32; 2] = [-7936.0, 24320.0];
pub(crate) const SUBPIXELS: f32 = (1 << SUBPIXEL_BITS) as f32;
/// The screen x of a vertex that is outside some plane.
pub(crate) const NEEDS_CLIPPING: i32 = i32::MIN;

/// Outcodes have a bit for each of the view volume's planes, then for each user plane that is on, then this one.
pub(crate) const VIEW_PLANES: usize = 6;
pub(crate) const NOT_FINITE: u32 = 1 << 30;
/// At the eye itself: inside every plane, but nowhere on the screen.
pub(crate) const AT_EYE: u32 = 1 << 29;

#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    scale: [f32; 3],
    offset: [f32; 3],
    /// The lowest and highest x/w, y/w and z/w that need no clipping.
    pub(crate) limits: [[f32; 2]; 3],
    clips_depth: bool,
    pub(crate) counter_clockwise_is_front: bool,
    /// Where triangles may draw, and where points and lines may.
    pub(crate) polygon_bounds: Rect,
    pub(crate) other_bounds: Rect,
}

impl View {
    /// `exact` does without the guard band.
    pub fn new(state: &DrawState, primitive: Primitive, exact: bool) -> Self {
        let (viewport, clip) = (&state.viewport, &state.clip);
        let half = [viewport.width / 2.0, viewport.height / 2.0];
        let depth = viewport.far - viewport.near;
        let (depth_scale, depth_offset) = if clip.zero_to_one_depth {
            (depth, viewport.near)
        } else {
            (depth / 2.0, (viewport.near + viewport.far) / 2.0)
        };
        let scale = [half[0], if clip.upper_left_origin { -half[1] } else { half[1] }, depth_scale];
        let offset = [viewport.x + half[0], viewport.y + half[1], depth_offset];

        let is_wide = state.line.width >= 1.5 || state.line.smooth;
        let is_filled = state.polygon.faces.iter().all(|face| face.culled || face.mode == crate::PolygonMode::Fill);
        let has_band = !exact
            && half[0] > 0.0
            && half[1] > 0.0
            && match primitive {
                _ if clip.cuts_wide_shapes => true,
                Primitive::Point => false,
                Primitive::Line => !is_wide,
                Primitive::Triangle => is_filled,
            };
        let band = |axis: usize| {
            let [a, b] = GUARD_BAND.map(|edge| (edge - offset[axis]) / scale[axis]);
            if has_band { [a.min(b), a.max(b)] } else { [-1.0, 1.0] }
        };
        let framebuffer = state.framebuffer.bounds();
        let scissor = state.scissor.map_or(framebuffer, |scissor| scissor.intersection(framebuffer));
        let viewport = Rect::new(viewport.x as i32, viewport.y as i32, viewport.width as i32, viewport.height as i32);
        Self {
            scale,
            offset,
            limits: [band(0), band(1), [if clip.zero_to_one_depth { 0.0 } else { -1.0 }, 1.0]],
            clips_depth: !clip.depth_clamp,
            counter_clockwise_is_front: state.polygon.clockwise_is_front == clip.upper_left_origin,
            polygon_bounds: scissor.intersection(viewport),
            other_bounds: if has_band { scissor.intersection(viewport) } else { scissor },
        }
    }

    #[inline(always)]
    pub(crate) fn outcode<S: Simd>(&self, [x, y, z, w]: [F32<S>; 4]) -> I32<S> {
        let none = I32::splat(0);
        let is_finite =
            (x.abs().max(y.abs()) + z.abs().max(w.abs())).less(F32::splat(f32::INFINITY)) & x.equal(x) & z.equal(z);
        let mut code = is_finite
            .select(F32::splat(0.0).less(w).select(none, I32::splat(AT_EYE as i32)), I32::splat(NOT_FINITE as i32));
        for (axis, value) in [x, y, z].into_iter().enumerate() {
            if axis < 2 || self.clips_depth {
                let [low, high] = self.limits[axis];
                code = value.less(w * low).select(code | (1 << (2 * axis)), code);
                code = (w * high).less(value).select(code | (2 << (2 * axis)), code);
            }
        }
        code
    }

    /// The first four words of a record.
    #[inline(always)]
    pub(crate) fn project<S: Simd>(&self, [x, y, z, w]: [F32<S>; 4], outcode: I32<S>) -> [I32<S>; 4] {
        let inverse_w = F32::splat(1.0) / w;
        let mut screen = [x, y, z];
        for (axis, value) in screen.iter_mut().enumerate() {
            *value = (*value * inverse_w).fma(F32::splat(self.scale[axis]), F32::splat(self.offset[axis]));
        }
        let [low, high] = GUARD_BAND;
        let (x, y) = (
            (screen[0].clamp(low, high) * SUBPIXELS).round_to_int(),
            (screen[1].clamp(low, high) * SUBPIXELS).round_to_int(),
        );
        [outcode.equal(I32::splat(0)).select(x, I32::splat(NEEDS_CLIPPING)), y, screen[2].bits(), inverse_w.bits()]
    }

    /// Fills in one record's place on the screen, and returns its outcode.
    pub(crate) fn place(&self, isa: Isa, vertex: &mut [u32], record: &Record) -> u32 {
        dispatch!(isa, S => {
            let position = splat_position::<S>(vertex);
            let mut outcode = self.outcode(position);
            for (plane, &distance) in vertex[record.clip_distances.clone()].iter().enumerate() {
                outcode = outcode | user_outcode(plane, F32::splat(f32::from_bits(distance)));
            }
            for (word, value) in vertex.iter_mut().zip(self.project(position, outcode)) {
                *word = value.first() as u32;
            }
            outcode.first() as u32
        })
    }

    /// For a vertex that clipping has made. The position is exact enough that rounding it once is all the error.
    pub(crate) fn window(&self, [x, y, z, w]: [f64; 4]) -> [f64; 3] {
        let position = [x, y, z];
        [0, 1, 2].map(|axis| position[axis] / w * f64::from(self.scale[axis]) + f64::from(self.offset[axis]))
    }
}

#[inline(always)]
fn splat_position<S: Simd>(vertex: &[u32]) -> [F32<S>; 4] {
    let mut position = [F32::splat(0.0); 4];
    for (axis, &bits) in position.iter_mut().zip(&vertex[Record::POSITION..]) {
        *axis = F32::splat(f32::from_bits(bits));
    }
    position
}

#[inline(always)]
pub(crate) fn user_outcode<S: Simd>(plane: usize, distance: F32<S>) -> I32<S> {
    let outside = distance.less(F32::splat(0.0)).select(I32::splat(1 << (VIEW_PLANES + plane)), I32::splat(0));
    distance.equal(distance).select(outside, I32::splat(NOT_FINITE as i32))
}

/// Pixels to fixed point, with room for a wide point at the edge of the guard band.
pub(crate) fn snap(pixels: f64) -> i32 {
    let [low, high] = GUARD_BAND.map(f64::from);
    let subpixels = pixels.clamp(low - 255.0, high + 255.0) * f64::from(SUBPIXELS);
    (subpixels + 0.5_f64.copysign(subpixels)) as i32
}
