//! From a direction to a face of a cube, and from one face to its neighbours (OpenGL 4.6, table 8.19).

use super::Job;
use super::address::Addresses;
use crate::Target;
use crate::bound::Level;
use tepui_lanes::{F32, I32, Mask, Simd, Vectors, kernel};

/// Which face each lane's direction points at.
#[derive(Clone, Copy)]
struct Faces<S: Simd> {
    is_y: Mask<S>,
    is_z: Mask<S>,
    /// The sign bit of the major coordinate.
    sign: I32<S>,
}

impl<S: Simd> Faces<S> {
    #[inline(always)]
    fn of([x, y, z]: [F32<S>; 3]) -> Self {
        let is_z = x.abs().max(y.abs()).less_equal(z.abs());
        let is_y = !is_z & x.abs().less_equal(y.abs());
        let is_negative = is_z.select_floats(z, is_y.select_floats(y, x)).less(F32::splat(0.0));
        Self { is_y, is_z, sign: is_negative.select(I32::splat(i32::MIN), I32::splat(0)) }
    }

    #[inline(always)]
    fn signed(self, value: F32<S>) -> F32<S> {
        (value.bits() ^ self.sign).as_floats()
    }

    /// A vector along the face's s and t, and out through it.
    #[inline(always)]
    fn align(self, [x, y, z]: [F32<S>; 3]) -> [F32<S>; 3] {
        let s = self.is_y.select_floats(x, self.signed(self.is_z.select_floats(x, -z)));
        let t = self.is_y.select_floats(self.signed(z), -y);
        [s, t, self.signed(self.is_z.select_floats(z, self.is_y.select_floats(y, x)))]
    }

    #[inline(always)]
    fn number(self) -> I32<S> {
        self.is_z.select(I32::splat(4), self.is_y.select(I32::splat(2), I32::splat(0))) + (self.sign >> 31)
    }
}

/// The gradients of a direction as gradients of the coordinates on its face.
#[inline(always)]
pub(super) fn gradients_on_face<S: Simd>(direction: [F32<S>; 3], mut gradients: [[F32<S>; 3]; 2]) -> [[F32<S>; 3]; 2] {
    let faces = Faces::of(direction);
    let [s, t, major] = faces.align(direction);
    let inverse = F32::splat(1.0) / major;
    for gradient in &mut gradients {
        let [ds, dt, outwards] = faces.align(*gradient);
        let shrink = -(outwards * inverse);
        *gradient = [s.fma(shrink, ds) * (inverse * 0.5), t.fma(shrink, dt) * (inverse * 0.5), F32::splat(0.0)];
    }
    gradients
}

impl Job<'_> {
    pub(super) fn project_onto_faces<S: Simd>(&self, vectors: Vectors) {
        kernel!(S, {
            let (x, y, z, elements) = (self.coordinate(0), self.coordinate(1), self.coordinate(2), self.coordinate(3));
            let last_element = (self.texture.levels[0].layers / 6 - 1) as f32;
            for vector in vectors {
                let direction = [x.floats::<S>(vector), y.floats(vector), z.floats(vector)];
                let faces = Faces::of(direction);
                let [s, t, major] = faces.align(direction);
                let (scale, half) = (F32::splat(0.5) / major, F32::splat(0.5));
                let mut layer = faces.number();
                if self.texture.target == Target::CubeArray {
                    layer = layer + (elements.floats::<S>(vector) + 0.5).clamp(0.0, last_element).truncate_to_int() * 6;
                }
                self.scratch.face[0].set_floats(vector, s.fma(scale, half));
                self.scratch.face[1].set_floats(vector, t.fma(scale, half));
                self.scratch.face[2].set_ints(vector, layer);
            }
        });
    }
}

/// Addresses a vector in which some corners lie on other faces, given its lower left texels' columns, rows and layers.
/// Returns whether a corner is missing.
#[inline(always)]
pub(super) fn address_across_edges<S: Simd>(
    addresses: &Addresses,
    level: &Level,
    [left, lower, layer]: [I32<S>; 3],
    vector: usize,
) -> bool {
    let size = level.size[0];
    let first_face = ((layer.to_float() + 0.5) / 6.0).truncate_to_int() * 6;
    let face = layer - first_face;
    let (is_x, is_z, is_negative) = (face.less(I32::splat(2)), I32::splat(3).less(face), (face << 31).is_negative());
    let own = Faces { is_y: !is_x & !is_z, is_z, sign: is_negative.select(I32::splat(i32::MIN), I32::splat(0)) };
    let mut missing = I32::splat(0);
    for (corner, offsets) in (0..).zip(&addresses.offsets) {
        // In half texels from the cube's centre, a texel past an edge is further out than its face, and so points at
        // the neighbouring face: at the texel just over the edge.
        let s = ((left + (corner & 1)).clamp(-1, size) * 2 + (1 - size)).to_float();
        let t = ((lower + (corner >> 1)).clamp(-1, size) * 2 + (1 - size)).to_float();
        let major = F32::splat(size as f32);
        let x = is_x.select_floats(own.signed(major), is_z.select_floats(own.signed(s), s));
        let y = own.is_y.select_floats(own.signed(major), -t);
        let z = is_z.select_floats(own.signed(major), own.signed(is_x.select_floats(-s, t)));
        let faces = Faces::of([x, y, z]);
        let [across, up, _] = faces.align([x, y, z]);
        let column = ((across + major) * 0.5).truncate_to_int().clamp(0, size - 1);
        let row = ((up + major) * 0.5).truncate_to_int().clamp(0, size - 1);
        let layer = (first_face + faces.number()).min_unsigned(I32::splat(level.layers - 1));
        offsets.set_ints(vector, column * level.pitch[0] + row * level.pitch[1] + layer * level.pitch[2]);
        missing = missing | (major.less(s.abs()) & major.less(t.abs())).select(I32::splat(1 << corner), I32::splat(0));
    }
    addresses.outside.set_ints(vector, missing);
    !missing.equal(I32::splat(0)).all()
}
