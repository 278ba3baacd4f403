//! Lookups that read no texel.

use super::Job;
use super::detail::{Measure, Unit};
use tepui_lanes::{Simd, Vectors, kernel};

impl Job<'_> {
    /// A level that does not exist has size zero.
    pub(super) fn size<S: Simd>(&self, vectors: Vectors) {
        let (target, levels) = (self.texture.target, self.plane_or_zeros(self.request.operands.lod));
        for component in 0..4 {
            let Some(result) = self.result(component) else { continue };
            for lane in vectors.lanes::<S>() {
                let size = self.texture.levels.get(levels.lane(lane) as usize).map_or(0, |level| match component {
                    axis if axis < target.axes() => level.size[axis],
                    _ if target.is_cube() => level.layers / 6,
                    _ => level.layers,
                });
                result.set_lane(lane, size as u32);
            }
        }
    }

    pub(super) fn query_lod<S: Simd>(&self, vectors: Vectors) {
        kernel!(S, {
            let (unwanted, measure) = (&self.scratch.unwanted, Measure::of(self));
            for vector in vectors {
                let unit = Unit::Lanes(vector);
                let lod = measure.detail_of(measure.measure_footprint::<S>(unit).0, unit);
                self.result(0).unwrap_or(unwanted).set_floats(vector, measure.level_at(lod).1);
                self.result(1).unwrap_or(unwanted).set_floats(vector, lod);
            }
        });
    }
}
