//! The level of detail, and the line of taps of an anisotropic lookup (OpenGL 4.6, section 8.14).

use super::{Job, cube};
use crate::{Operation, SamplerState, Target};
use tepui_lanes::{F32, Plane, Simd, Vectors, kernel};

#[derive(Default)]
pub(super) struct Planes {
    /// Biased, but not yet clamped.
    pub lod: Plane,
    /// How many taps, and the line that they spread over.
    pub taps: Plane,
    pub line: [Plane; 3],
    /// The lower level, or -1 where the texture is magnified, and the weight of the level above it.
    pub level: Plane,
    pub upper_weight: Plane,
}

/// Within 0.0002, and exact at powers of two. The sign is ignored.
#[inline(always)]
fn log2<S: Simd>(x: F32<S>) -> F32<S> {
    let exponent = (((x.bits() >> 23) & 0xff) - 127).to_float();
    let excess = ((x.bits() & 0x007f_ffff) | 0x3f80_0000).as_floats() - 1.0;
    let mut slope = F32::splat(-0.080_307_3);
    for coefficient in [0.317_000_72, -0.674_766_67, 1.438_073_3] {
        slope = slope.fma(excess, F32::splat(coefficient));
    }
    slope.fma(excess, exponent)
}

impl Job<'_> {
    pub(super) fn is_anisotropic(&self) -> bool {
        self.texture.state.max_anisotropy > 1.0 && self.request.lookup.operation != Operation::SampleLod
    }

    /// Fills `lod`, and `taps` and `line` if the lookup is anisotropic.
    pub(super) fn measure_detail<S: Simd>(&self, vectors: Vectors) {
        let is_plain = self.request.lookup.operation == Operation::Sample && !self.is_anisotropic();
        match self.texture.target {
            Target::Texture2D | Target::Array2D if is_plain => kernel!(S, self.detail_with::<S, true>(vectors)),
            _ => kernel!(S, self.detail_with::<S, false>(vectors)),
        }
    }

    /// `PLAIN_2D` promises an isotropic lookup by the quad's own derivatives, on two axes.
    #[inline(always)]
    fn detail_with<S: Simd, const PLAIN_2D: bool>(&self, vectors: Vectors) {
        let (texture, planes, operands) = (self.texture, &self.scratch.detail, &self.request.operands);
        let (operation, shader_lod) = (self.request.lookup.operation, self.plane(operands.lod));
        let limit = SamplerState::MAX_LOD_BIAS;
        let own_bias = F32::<S>::splat(texture.state.lod_bias);
        if !PLAIN_2D && operation == Operation::SampleLod {
            for vector in vectors {
                planes.lod.set_floats(
                    vector,
                    self.plane_or_zeros(operands.lod).floats(vector) + own_bias.clamp(-limit, limit),
                );
            }
            return;
        }
        let size = if texture.target == Target::Rectangle { [1; 3] } else { texture.levels[0].size };
        let directions = if PLAIN_2D { 2 } else { texture.target.directions() };
        let is_anisotropic = !PLAIN_2D && self.is_anisotropic();
        let coordinates = [self.coordinate(0), self.coordinate(1), self.coordinate(2)];
        for vector in vectors {
            let mut gradients = [[F32::<S>::splat(0.0); 3]; 2];
            for axis in 0..3 {
                if axis >= directions {
                    break;
                }
                let value = coordinates[axis].floats::<S>(vector);
                let corner = value.shuffle_quads::<0>();
                gradients[0][axis] = value.shuffle_quads::<0x55>() - corner;
                gradients[1][axis] = value.shuffle_quads::<0xaa>() - corner;
                if !PLAIN_2D && operation == Operation::SampleGradient {
                    gradients[0][axis] = self.plane_or_zeros(operands.gradients[0][axis]).floats(vector);
                    gradients[1][axis] = self.plane_or_zeros(operands.gradients[1][axis]).floats(vector);
                } else if !PLAIN_2D && texture.target.is_cube() {
                    // Each lane projects onto its own face, so it takes the derivatives that pass through it.
                    (gradients[0][axis], gradients[1][axis]) = (value.derivative_x(), value.derivative_y());
                }
            }
            if !PLAIN_2D && texture.target.is_cube() {
                let direction =
                    [coordinates[0].floats(vector), coordinates[1].floats(vector), coordinates[2].floats(vector)];
                gradients = cube::gradients_on_face(direction, gradients);
            }
            let mut squares = [F32::splat(0.0); 2];
            for (square, gradient) in squares.iter_mut().zip(gradients) {
                let (u, v, w) =
                    (gradient[0] * size[0] as f32, gradient[1] * size[1] as f32, gradient[2] * size[2] as f32);
                *square = v.fma(v, u * u);
                if !PLAIN_2D {
                    *square = w.fma(w, *square);
                }
            }
            let mut longest = squares[0].max(squares[1]);
            if is_anisotropic {
                longest = self.spread_taps(vector, gradients, squares);
            }
            let bias = match shader_lod {
                Some(bias) => own_bias + bias.floats(vector),
                None => own_bias,
            };
            planes.lod.set_floats(vector, log2(longest).fma(F32::splat(0.5), bias.clamp(-limit, limit)));
        }
    }

    /// Returns the squared length that each tap stands for.
    #[inline(always)]
    fn spread_taps<S: Simd>(&self, vector: usize, gradients: [[F32<S>; 3]; 2], squares: [F32<S>; 2]) -> F32<S> {
        let planes = &self.scratch.detail;
        let most = self.texture.state.max_anisotropy.min(SamplerState::MAX_ANISOTROPY);
        let (longest, shortest) = (squares[0].max(squares[1]), squares[0].min(squares[1]));
        // Taps closer than a texel of the base level add nothing.
        let ratio = (longest / shortest.max(F32::splat(1.0))).sqrt().clamp(1.0, most);
        // Rounding errors alone should not bring in another tap.
        planes.taps.set_floats(vector, -(F32::splat(1.0 / 64.0) - ratio).floor());
        let along_x = squares[1].less(squares[0]);
        for (axis, line) in planes.line.iter().enumerate() {
            line.set_floats(vector, along_x.select_floats(gradients[0][axis], gradients[1][axis]));
        }
        longest / (ratio * ratio)
    }
}
