//! Picks levels and filters by the level of detail, and blends levels and anisotropic taps.

use super::{Channels, Job, Position, redirect};
use crate::{Filter, Reduction};
use tepui_lanes::{F32, I32, Simd, Vectors, kernel};

/// In the place of a level: the base level, through the magnification filter.
const MAGNIFIED: i32 = -1;

/// The vectors that use each level, from `MAGNIFIED` up.
struct Usage {
    vectors: [Vectors; 32],
    levels: u32,
}

impl Job<'_> {
    #[inline(always)]
    pub(super) fn sample<S: Simd>(&self, position: Position, channels: Channels, vectors: Vectors) {
        let state = &self.texture.state;
        let has_one_level = state.mip_filter.is_none() || self.texture.levels.len() == 1;
        if has_one_level && state.min_filter == state.mag_filter && !self.is_anisotropic() {
            return self.sample_level::<S>(0, state.mag_filter, position, channels, vectors);
        }
        self.measure_detail::<S>(vectors);
        let usage = kernel!(S, self.choose_levels::<S>(vectors));
        if self.is_anisotropic() {
            kernel!(S, self.sample_taps::<S>(&usage, position, channels, vectors));
        } else {
            self.sample_levels::<S>(&usage, position, channels, vectors);
        }
    }

    /// The level of detail within the parameters' range, and the level that it reads, which may be between two.
    #[inline(always)]
    pub(super) fn level_at<S: Simd>(&self, vector: usize) -> (F32<S>, F32<S>) {
        let state = &self.texture.state;
        let lod = self.scratch.detail.lod.floats::<S>(vector);
        let lod = F32::splat(state.max_lod).min(F32::splat(state.min_lod).max(lod));
        let level = match state.mip_filter {
            Some(Filter::Linear) => lod,
            Some(Filter::Nearest) => -(F32::splat(0.5) - lod).floor(),
            None => F32::splat(0.0),
        };
        (lod, level.clamp(0.0, (self.texture.levels.len().min(30) - 1) as f32))
    }

    #[inline(always)]
    fn choose_levels<S: Simd>(&self, vectors: Vectors) -> Usage {
        let (state, planes) = (&self.texture.state, &self.scratch.detail);
        let mut usage = Usage { vectors: [Vectors::default(); 32], levels: 0 };
        let magnified = I32::<S>::splat(if state.min_filter == state.mag_filter { 0 } else { MAGNIFIED });
        let mut all_levels = I32::<S>::splat(0);
        for vector in vectors {
            let (lod, level) = self.level_at::<S>(vector);
            let lower = level.floor();
            let (weight, lower) = (level - lower, F32::splat(0.0).less(lod).select(lower.truncate_to_int(), magnified));
            planes.level.set_ints(vector, lower);
            planes.upper_weight.set_floats(vector, weight);
            all_levels = all_levels | levels_read(lower, weight);
        }
        usage.levels = all_levels.to_table().into_iter().fold(0, |all, levels| all | levels as u32);
        if usage.levels.is_power_of_two() {
            usage.vectors[usage.levels.ilog2() as usize] = vectors;
            return usage;
        }
        for vector in vectors {
            let read = levels_read::<S>(planes.level.ints(vector), planes.upper_weight.floats(vector));
            for slot in Vectors(usage.levels.into()) {
                usage.vectors[slot].insert_if(vector, (read << (31 - slot as i32)).is_negative().any());
            }
        }
        usage
    }

    fn sample_levels<S: Simd>(&self, usage: &Usage, position: Position, channels: Channels, vectors: Vectors) {
        let state = &self.texture.state;
        let mut begun = 0;
        for slot in Vectors(usage.levels.into()) {
            let (level, users) = (slot as i32 + MAGNIFIED, usage.vectors[slot].0 & vectors.0);
            let filter = if level == MAGNIFIED { state.mag_filter } else { state.min_filter };
            // A vector's lowest level goes straight to the results; lanes that do not read it are replaced later.
            let (first, later) = (Vectors(users & !begun), Vectors(users & begun));
            begun |= users;
            if !first.is_empty() {
                self.sample_level::<S>(level.max(0) as usize, filter, position, channels, first);
            }
            if !later.is_empty() {
                let upper = redirect(channels, &self.scratch.level_results);
                self.sample_level::<S>(level as usize, filter, position, upper, later);
                kernel!(S, self.blend_level::<S>(level, channels, later));
            }
        }
    }

    #[inline(always)]
    fn blend_level<S: Simd>(&self, level: i32, channels: Channels, vectors: Vectors) {
        let (planes, reduction) = (&self.scratch.detail, self.texture.state.reduction);
        for vector in vectors {
            let (lower, weight) = (planes.level.ints::<S>(vector), planes.upper_weight.floats::<S>(vector));
            let is_lower = lower.equal(I32::splat(level));
            let is_upper = lower.equal(I32::splat(level - 1)) & F32::splat(0.0).less(weight);
            for (result, sampled) in channels.into_iter().zip(&self.scratch.level_results) {
                let Some(result) = result else { continue };
                let (old, new) = (result.floats(vector), sampled.floats(vector));
                let blended = is_upper.select_floats(reduction.combine(old, new, weight), old);
                result.set_floats(vector, is_lower.select_floats(new, blended));
            }
        }
    }

    /// Averages taps spread evenly along the longer axis of the pixel's footprint.
    #[inline(always)]
    fn sample_taps<S: Simd>(&self, usage: &Usage, centre: Position, channels: Channels, mut vectors: Vectors) {
        let (scratch, reduction) = (self.scratch, self.texture.state.reduction);
        let position = Position { axes: scratch.tap.each_ref(), ..centre };
        let mut tap = 0.0;
        while !vectors.is_empty() {
            let mut remaining = Vectors::default();
            for vector in vectors {
                let taps = scratch.detail.taps.floats::<S>(vector);
                let along = F32::splat(tap + 0.5) / taps - 0.5;
                for axis in 0..3 {
                    let line = scratch.detail.line[axis].floats::<S>(vector);
                    scratch.tap[axis].set_floats(vector, line.fma(along, centre.axes[axis].floats(vector)));
                }
                remaining.insert_if(vector, F32::splat(tap + 1.0).less(taps).any());
            }
            if tap == 0.0 {
                self.sample_levels::<S>(usage, position, channels, vectors);
            } else {
                self.sample_levels::<S>(usage, position, redirect(channels, &scratch.tap_results), vectors);
                for vector in vectors {
                    let counts = F32::splat(tap).less(scratch.detail.taps.floats::<S>(vector));
                    for (result, sampled) in channels.into_iter().zip(&scratch.tap_results) {
                        let Some(result) = result else { continue };
                        let mean = result.floats(vector);
                        let next = reduction.combine(mean, sampled.floats(vector), F32::splat(1.0 / (tap + 1.0)));
                        result.set_floats(vector, counts.select_floats(next, mean));
                    }
                }
            }
            (tap, vectors) = (tap + 1.0, remaining);
        }
    }
}

/// A bit for each level that a lane reads, from `MAGNIFIED` up.
#[inline(always)]
fn levels_read<S: Simd>(lower: I32<S>, upper_weight: F32<S>) -> I32<S> {
    F32::splat(0.0).less(upper_weight).select(I32::splat(3), I32::splat(1)) << (lower - MAGNIFIED)
}

impl Reduction {
    /// `weight` is that of `b`. A texel of weight zero takes no part in a minimum or a maximum.
    #[inline(always)]
    pub(super) fn combine<S: Simd>(self, a: F32<S>, b: F32<S>, weight: F32<S>) -> F32<S> {
        let extreme = match self {
            Self::WeightedAverage => return a.lerp(b, weight),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        };
        weight.equal(F32::splat(0.0)).select_floats(a, weight.equal(F32::splat(1.0)).select_floats(b, extreme))
    }
}
