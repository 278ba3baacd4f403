//! Blends any target as floats (OpenGL 4.6, section 17.3.6).

use crate::{Blend, BlendEquation, BlendFactor};
use tepui_lanes::{F32, Simd};
use tepui_sampler::Encoding;

impl BlendFactor {
    /// The factor that this is, or is one minus.
    #[inline(always)]
    pub(super) fn split(self) -> (Self, bool) {
        match self {
            Self::One => (Self::Zero, true),
            Self::OneMinusSourceColor => (Self::SourceColor, true),
            Self::OneMinusSourceAlpha => (Self::SourceAlpha, true),
            Self::OneMinusDestinationColor => (Self::DestinationColor, true),
            Self::OneMinusDestinationAlpha => (Self::DestinationAlpha, true),
            Self::OneMinusConstantColor => (Self::ConstantColor, true),
            Self::OneMinusConstantAlpha => (Self::ConstantAlpha, true),
            Self::OneMinusSecondColor => (Self::SecondColor, true),
            Self::OneMinusSecondAlpha => (Self::SecondAlpha, true),
            plain => (plain, false),
        }
    }
}

pub(super) struct Operands<S: Simd> {
    pub source: [F32<S>; 4],
    pub second: [F32<S>; 4],
    pub destination: [F32<S>; 4],
    pub constant: [f32; 4],
}

impl<S: Simd> Operands<S> {
    /// For a fixed-point target, the colours and the factors are held to its range.
    #[inline(always)]
    pub fn blend(mut self, blend: Blend, encoding: Encoding) -> [F32<S>; 4] {
        let lowest = match encoding {
            Encoding::Float => None,
            Encoding::Snorm => Some(-1.0),
            _ => Some(0.0),
        };
        if let Some(lowest) = lowest {
            for component in 0..4 {
                self.source[component] = self.source[component].clamp(lowest, 1.0);
                self.second[component] = self.second[component].clamp(lowest, 1.0);
                self.constant[component] = self.constant[component].clamp(lowest, 1.0);
            }
        }
        let mut result = self.source;
        for (component, result) in result.iter_mut().enumerate() {
            let function = if component == 3 { blend.alpha } else { blend.color };
            let (source, destination) = (self.source[component], self.destination[component]);
            let (weighed_source, weighed_destination) = (
                self.weigh(source, function.source, component),
                self.weigh(destination, function.destination, component),
            );
            *result = match function.equation {
                BlendEquation::Add => weighed_source + weighed_destination,
                BlendEquation::Subtract => weighed_source - weighed_destination,
                BlendEquation::ReverseSubtract => weighed_destination - weighed_source,
                BlendEquation::Min => source.min(destination),
                BlendEquation::Max => source.max(destination),
            };
        }
        result
    }

    #[inline(always)]
    fn weigh(&self, value: F32<S>, factor: BlendFactor, component: usize) -> F32<S> {
        let (one, (plain, is_inverted)) = (F32::splat(1.0), factor.split());
        let weight = match plain {
            BlendFactor::SourceColor => self.source[component],
            BlendFactor::SourceAlpha => self.source[3],
            BlendFactor::DestinationColor => self.destination[component],
            BlendFactor::DestinationAlpha => self.destination[3],
            BlendFactor::ConstantColor => F32::splat(self.constant[component]),
            BlendFactor::ConstantAlpha => F32::splat(self.constant[3]),
            BlendFactor::SecondColor => self.second[component],
            BlendFactor::SecondAlpha => self.second[3],
            BlendFactor::SourceAlphaSaturate if component == 3 => one,
            BlendFactor::SourceAlphaSaturate => self.source[3].min(one - self.destination[3]),
            // Not a product, so that an infinity that is weighed by zero leaves no NaN.
            _ => return if is_inverted { value } else { F32::splat(0.0) },
        };
        value * if is_inverted { one - weight } else { weight }
    }
}
