//! Blends any target as floats (OpenGL 4.6, section 17.3.6), in a pass over the lanes for each component.

use std::ops::Range;

use tepui_lanes::{F32, Plane, Simd};
use tepui_sampler::Encoding;

use crate::state::Operand;
use crate::target::texels::{Texels, fill, vector_starts};
use crate::{Blend, BlendEquation, BlendFactor};

/// Working memory.
#[derive(Default)]
pub(super) struct BlendPlanes {
    destination: [Plane; 4],
    /// For the source's factor and the destination's, if no other plane holds them.
    factors: [Plane; 2],
    pub result: [Plane; 4],
}

/// A value or one minus it, where no plane stands for zero.
#[derive(Clone, Copy)]
struct Weight<'a> {
    plane: Option<&'a Plane>,
    is_inverted: bool,
}

pub(super) struct FloatBlend<'a> {
    pub blend: Blend,
    pub texels: &'a Texels,
    pub source: [&'a Plane; 4],
    pub second: [&'a Plane; 4],
    pub constant: [f32; 4],
    pub planes: &'a BlendPlanes,
}

/// For a fixed-point target, the colours and the factors are held to its range, from `lowest` to one.
#[inline(always)]
fn held<S: Simd>(plane: &Plane, lane: usize, lowest: Option<f32>) -> F32<S> {
    let value = plane.ints_from::<S>(lane).as_floats();
    match lowest {
        Some(lowest) => value.clamp(lowest, 1.0),
        None => value,
    }
}

impl Weight<'_> {
    #[inline(always)]
    fn times<S: Simd>(self, value: F32<S>, lane: usize, lowest: Option<f32>) -> F32<S> {
        match (self.plane, self.is_inverted) {
            (Some(plane), false) => value * held(plane, lane, lowest),
            (Some(plane), true) => value * (F32::splat(1.0) - held(plane, lane, lowest)),
            // Not a product, so that an infinity that is weighed by zero leaves no NaN.
            (None, false) => F32::splat(0.0),
            (None, true) => value,
        }
    }
}

impl<'a> FloatBlend<'a> {
    /// Fills the planes' `result`, given the words of the old texels.
    #[inline(always)]
    pub fn run<S: Simd>(&self, old: &[Plane; 4], lanes: Range<usize>) {
        let lowest = match self.texels.codecs[0].encoding {
            Encoding::Float | Encoding::SharedExponent => None,
            Encoding::Snorm => Some(-1.0),
            Encoding::Unorm | Encoding::Srgb | Encoding::Uint | Encoding::Sint => Some(0.0),
        };
        // Alpha comes first, since the others may be weighed by it.
        for component in [3, 0, 1, 2] {
            let is_stored = self.texels.sources.contains(&Some(component));
            if is_stored || component == 3 {
                self.texels.decode::<S>(component, old, &self.planes.destination[component], lanes.clone());
            }
            match lowest {
                _ if !is_stored => {}
                Some(lowest) => self.combine::<S>(component, Some(lowest), lanes.clone()),
                None => self.combine::<S>(component, None, lanes.clone()),
            }
        }
    }

    #[inline(always)]
    fn combine<S: Simd>(&self, component: usize, lowest: Option<f32>, lanes: Range<usize>) {
        let function = if component == 3 { self.blend.alpha } else { self.blend.color };
        let [spare, other_spare] = &self.planes.factors;
        let of_source = self.weight::<S>(function.source, component, (spare, lanes.clone()), lowest);
        let of_destination = self.weight::<S>(function.destination, component, (other_spare, lanes.clone()), lowest);
        let (sources, destinations) = (self.source[component], &self.planes.destination[component]);
        macro_rules! each {
            (|$source:ident, $destination:ident, $lane:pat_param| $result:expr) => {
                for lane in vector_starts::<S>(lanes) {
                    let ($source, $destination, $lane) =
                        (held::<S>(sources, lane, lowest), held::<S>(destinations, lane, None), lane);
                    self.planes.result[component].set_ints_from(lane, $result.bits());
                }
            };
        }
        match function.equation {
            BlendEquation::Add => {
                each!(|s, d, lane| of_source.times(s, lane, lowest) + of_destination.times(d, lane, lowest))
            }
            BlendEquation::Subtract => {
                each!(|s, d, lane| of_source.times(s, lane, lowest) - of_destination.times(d, lane, lowest))
            }
            BlendEquation::ReverseSubtract => {
                each!(|s, d, lane| of_destination.times(d, lane, lowest) - of_source.times(s, lane, lowest))
            }
            BlendEquation::Min => each!(|s, d, _| s.min(d)),
            BlendEquation::Max => each!(|s, d, _| s.max(d)),
        }
    }

    #[inline(always)]
    fn weight<S: Simd>(
        &self,
        factor: BlendFactor,
        component: usize,
        (spare, lanes): (&'a Plane, Range<usize>),
        lowest: Option<f32>,
    ) -> Weight<'a> {
        let ((operand, is_inverted), destination) = (factor.split(), &self.planes.destination);
        let plane = match operand {
            Operand::Zero => None,
            Operand::Source(part) => Some(self.source[part.of(component)]),
            Operand::Destination(part) => Some(&destination[part.of(component)]),
            Operand::Second(part) => Some(self.second[part.of(component)]),
            Operand::Constant(part) => {
                fill::<S>(spare, self.constant[part.of(component)], lanes);
                Some(spare)
            }
            Operand::Saturate if component == 3 => return Weight { plane: None, is_inverted: true },
            Operand::Saturate => {
                for lane in vector_starts::<S>(lanes) {
                    let room = F32::splat(1.0) - held::<S>(&destination[3], lane, None);
                    spare.set_ints_from(lane, held(self.source[3], lane, lowest).min(room).bits());
                }
                Some(spare)
            }
        };
        Weight { plane, is_inverted }
    }
}
