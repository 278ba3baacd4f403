//! Lookups that read no texel.

use super::Job;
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
        self.measure_detail::<S>(vectors);
        kernel!(S, {
            let unwanted = &self.scratch.unwanted;
            for vector in vectors {
                self.result(0).unwrap_or(unwanted).set_floats(vector, self.level_at::<S>(vector).1);
            }
            self.result(1).unwrap_or(unwanted).copy_from::<S>(vectors, &self.scratch.detail.lod);
        });
    }
}
