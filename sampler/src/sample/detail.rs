//! The level of detail, and the line of taps of an anisotropic lookup (OpenGL 4.6, section 8.14).

use super::axis::WHOLE;
use super::{Job, cube};
use crate::{Filter, Operation, SamplerState, Target};
use tepui_lanes::{F32, I32, Mask, Plane, Simd, Vectors, kernel};

/// In the place of a level: the base level, through the magnification filter.
pub(super) const MAGNIFIED: i32 = -1;
/// Of an image of the largest size.
const LAST_LEVEL: usize = 14;

#[derive(Default)]
pub(super) struct Planes {
    /// The level to read, which may be between two, in parts of `WHOLE`.
    pub level: Plane,
    /// One over the number of taps, and the line that they spread over.
    pub tap_step: Plane,
    pub line: [Plane; 3],
}

/// The bounds of a batch's `level`, and its most taps.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub lowest: i32,
    pub highest: i32,
    pub taps: f32,
}

/// What one turn of the loop works on.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Lanes(usize),
    /// Four vectors from this one on, with a lane for each of their quads: a quarter of the work, where a quad's lanes all agree.
    Quads(usize),
}

impl Unit {
    /// The change from a quad's first lane along x and y.
    #[inline(always)]
    fn gradients<S: Simd>(self, plane: &Plane) -> [F32<S>; 2] {
        let [corner, beside, above] = match self {
            Self::Lanes(vector) => {
                let value = plane.floats::<S>(vector);
                [value.shuffle_quads::<0>(), value.shuffle_quads::<0x55>(), value.shuffle_quads::<0xaa>()]
            }
            Self::Quads(a) => {
                let [b, c, d] = [a | 1, a | 2, a | 3];
                let lanes = I32::transpose_quads([plane.ints::<S>(a), plane.ints(b), plane.ints(c), plane.ints(d)]);
                [lanes[0].as_floats(), lanes[1].as_floats(), lanes[2].as_floats()]
            }
        };
        [beside - corner, above - corner]
    }

    /// The quads of vectors that are not among `vectors` take the values of one that is.
    #[inline(always)]
    fn at_work<S: Simd>(self, values: I32<S>, vectors: Vectors) -> I32<S> {
        let at_work = match self {
            Self::Quads(first) if vectors.0 >> first & 0xf != 0xf => (vectors.0 >> first & 0xf) as u32,
            Self::Lanes(_) | Self::Quads(_) => return values,
        };
        let stand_in = I32::splat(at_work.trailing_zeros() as i32);
        values.permute(Mask::<S>::from_bits(at_work * 0x1111).select(I32::lane_numbers(), stand_in))
    }

    #[inline(always)]
    fn store<S: Simd>(self, plane: &Plane, value: F32<S>) {
        match self {
            Self::Lanes(vector) => plane.set_floats(vector, value),
            Self::Quads(a) => {
                let [b, c, d] = [a | 1, a | 2, a | 3];
                plane.set_floats(a, value.shuffle_quads::<0>());
                plane.set_floats(b, value.shuffle_quads::<0x55>());
                plane.set_floats(c, value.shuffle_quads::<0xaa>());
                plane.set_floats(d, value.shuffle_quads::<0xff>());
            }
        }
    }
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

    /// Fills `level`, and `tap_step` and `line` if the lookup is anisotropic.
    pub(super) fn choose_levels<S: Simd>(&self, vectors: Vectors) -> Reach {
        let is_by_quad = self.request.lookup.operation == Operation::Sample
            && self.request.operands.lod.is_none()
            && !self.texture.target.is_cube();
        let (measure, is_flat) =
            (Measure::of(self), matches!(self.texture.target, Target::Texture2D | Target::Array2D));
        match (is_by_quad, is_flat, measure.is_anisotropic) {
            (true, true, false) => kernel!(S, measure.flat(false).choose_levels::<S, true>(vectors)),
            (true, true, true) => kernel!(S, measure.flat(true).choose_levels::<S, true>(vectors)),
            (true, ..) => kernel!(S, measure.choose_levels::<S, true>(vectors)),
            _ => kernel!(S, measure.choose_levels::<S, false>(vectors)),
        }
    }
}

/// What the loop needs, by value, so that the compiler knows that no store changes it.
#[derive(Clone, Copy)]
pub(super) struct Measure<'a> {
    job: &'a Job<'a>,
    state: SamplerState,
    target: Target,
    is_anisotropic: bool,
    size: [f32; 3],
    last_level: f32,
    coordinates: [&'a Plane; 3],
    planes: &'a Planes,
}

impl<'a> Measure<'a> {
    #[inline(always)]
    pub fn of(job: &'a Job<'a>) -> Self {
        let (texture, [width, height, depth]) = (job.texture, job.texture.levels[0].size);
        Self {
            job,
            state: texture.state,
            target: texture.target,
            is_anisotropic: job.is_anisotropic(),
            size: if texture.target == Target::Rectangle {
                [1.0; 3]
            } else {
                [width as f32, height as f32, depth as f32]
            },
            last_level: (texture.levels.len() - 1).min(LAST_LEVEL) as f32,
            coordinates: [job.coordinate(0), job.coordinate(1), job.coordinate(2)],
            planes: &job.scratch.detail,
        }
    }

    /// Tells the compiler what it has been checked to be.
    #[inline(always)]
    fn flat(self, is_anisotropic: bool) -> Self {
        Self { target: Target::Texture2D, is_anisotropic, ..self }
    }

    /// In two loops: as one, its chain of dependent operations was too long for turns to overlap.
    #[inline(always)]
    fn choose_levels<S: Simd, const BY_QUAD: bool>(self, vectors: Vectors) -> Reach {
        let magnified =
            I32::<S>::splat(if self.state.min_filter == self.state.mag_filter { 0 } else { MAGNIFIED * WHOLE });
        let (mut lowest, mut highest, mut most) = (I32::<S>::splat(i32::MAX), magnified, F32::<S>::splat(1.0));
        let pairs = vectors.0 | vectors.0 >> 1;
        let firsts = if BY_QUAD { Vectors((pairs | pairs >> 2) & 0x1111_1111_1111_1111) } else { vectors };
        let unit = |first: usize| if BY_QUAD { Unit::Quads(first & !3) } else { Unit::Lanes(first) };
        for first in firsts {
            let (square, taps) = self.measure_footprint::<S>(unit(first));
            self.planes.level.set_floats(first, square);
            most = most.max(unit(first).at_work(taps.bits(), vectors).as_floats());
        }
        for first in firsts {
            let (lod, level) = self.level_at(self.detail_of(self.planes.level.floats::<S>(first), unit(first)));
            let level = F32::splat(0.0).less(lod).select((level * WHOLE as f32).round_to_int(), magnified);
            unit(first).store(&self.planes.level, level.as_floats());
            let level = unit(first).at_work(level, vectors);
            (lowest, highest) = (lowest.min(level), highest.max(level));
        }
        Reach {
            lowest: -(I32::splat(0) - lowest).greatest(),
            highest: highest.greatest(),
            taps: if self.is_anisotropic { f32::from_bits(most.bits().greatest() as u32) } else { 1.0 },
        }
    }

    /// The level of detail within the parameters' range, and the level that it reads, which may be between two.
    #[inline(always)]
    pub fn level_at<S: Simd>(&self, lod: F32<S>) -> (F32<S>, F32<S>) {
        let state = &self.state;
        let lod = F32::splat(state.max_lod).min(F32::splat(state.min_lod).max(lod));
        let level = match state.mip_filter {
            Some(Filter::Linear) => lod,
            Some(Filter::Nearest) => -(F32::splat(0.5) - lod).floor(),
            None => F32::splat(0.0),
        };
        (lod, level.clamp(0.0, self.last_level))
    }

    /// The level of detail, biased but not yet clamped, from what [`Measure::measure_footprint`] gave.
    #[inline(always)]
    pub fn detail_of<S: Simd>(&self, square: F32<S>, unit: Unit) -> F32<S> {
        let (job, limit) = (self.job, SamplerState::MAX_LOD_BIAS);
        let mut bias = F32::<S>::splat(self.state.lod_bias);
        if let Unit::Lanes(vector) = unit {
            let lod = job.plane_or_zeros(job.request.operands.lod);
            if job.request.lookup.operation == Operation::SampleLod {
                return lod.floats(vector) + bias.clamp(-limit, limit);
            }
            bias = bias + lod.floats(vector);
        }
        log2(square).fma(F32::splat(0.5), bias.clamp(-limit, limit))
    }

    /// The squared length in texels that each tap stands for, and the number of taps.
    #[inline(always)]
    pub fn measure_footprint<S: Simd>(&self, unit: Unit) -> (F32<S>, F32<S>) {
        let one = F32::splat(1.0);
        if matches!(unit, Unit::Lanes(_)) && self.job.request.lookup.operation == Operation::SampleLod {
            return (one, one);
        }
        let (gradients, mut squares) = (self.gradients::<S>(unit), [F32::splat(0.0); 2]);
        for (square, [s, t, r]) in squares.iter_mut().zip(gradients) {
            let (u, v, w) = (s * self.size[0], t * self.size[1], r * self.size[2]);
            *square = if self.target.axes() == 3 { w.fma(w, v.fma(v, u * u)) } else { v.fma(v, u * u) };
        }
        if self.is_anisotropic { self.spread_taps(unit, gradients, squares) } else { (squares[0].max(squares[1]), one) }
    }

    /// Along x, then along y.
    #[inline(always)]
    fn gradients<S: Simd>(&self, unit: Unit) -> [[F32<S>; 3]; 2] {
        let (target, job, given) = (self.target, self.job, &self.job.request.operands.gradients);
        let mut gradients = [[F32::<S>::splat(0.0); 3]; 2];
        for axis in 0..3 {
            if axis >= target.directions() {
                break;
            }
            [gradients[0][axis], gradients[1][axis]] = match unit {
                Unit::Lanes(vector) if job.request.lookup.operation == Operation::SampleGradient => [
                    job.plane_or_zeros(given[0][axis]).floats(vector),
                    job.plane_or_zeros(given[1][axis]).floats(vector),
                ],
                // Each lane projects onto its own face, so it takes the derivatives that pass through it.
                Unit::Lanes(vector) if target.is_cube() => {
                    let value = self.coordinates[axis].floats::<S>(vector);
                    [value.derivative_x(), value.derivative_y()]
                }
                Unit::Lanes(_) | Unit::Quads(_) => unit.gradients(self.coordinates[axis]),
            };
        }
        match unit {
            Unit::Lanes(vector) if target.is_cube() => {
                let [x, y, z] = self.coordinates;
                cube::gradients_on_face([x.floats(vector), y.floats(vector), z.floats(vector)], gradients)
            }
            Unit::Lanes(_) | Unit::Quads(_) => gradients,
        }
    }

    #[inline(always)]
    fn spread_taps<S: Simd>(&self, unit: Unit, gradients: [[F32<S>; 3]; 2], squares: [F32<S>; 2]) -> (F32<S>, F32<S>) {
        let planes = self.planes;
        let most = self.state.max_anisotropy.min(SamplerState::MAX_ANISOTROPY);
        let (longest, shortest) = (squares[0].max(squares[1]), squares[0].min(squares[1]));
        // Taps closer than a texel of the base level add nothing.
        let ratio = (longest / shortest.max(F32::splat(1.0))).sqrt().clamp(1.0, most);
        // Rounding errors alone should not bring in another tap.
        let taps = -(F32::splat(1.0 / 64.0) - ratio).floor();
        unit.store(&planes.tap_step, F32::splat(1.0) / taps);
        let (along_x, has_line) = (squares[1].less(squares[0]), F32::splat(1.0).less(taps));
        for (axis, line) in planes.line.iter().enumerate().take(self.target.axes()) {
            let longer = along_x.select_floats(gradients[0][axis], gradients[1][axis]);
            unit.store(line, has_line.select_floats(longer, F32::splat(0.0)));
        }
        (longest / (ratio * ratio), taps)
    }
}
