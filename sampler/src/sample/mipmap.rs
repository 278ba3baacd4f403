//! Samples the levels, and the anisotropic taps, that the level of detail asks for.

use super::axis::{FRACTION_BITS, WHOLE};
use super::detail::{MAGNIFIED, Reach};
use super::sink::{Mix, Sink};
use super::{Channels, Job, Position, Scratch};
use tepui_lanes::{F32, I32, Simd, Vectors, kernel};

/// The levels in use, and the vectors that use each, from `MAGNIFIED` up.
struct Usage {
    first: i32,
    last: i32,
    vectors: [Vectors; 16],
}

impl<'a> Job<'a> {
    pub(super) fn sample<S: Simd>(&self, position: &Position<'a>, sink: &Sink<'a>, vectors: Vectors) {
        let state = &self.texture.state;
        let has_one_level = state.mip_filter.is_none() || self.texture.levels.len() == 1;
        if has_one_level && state.min_filter == state.mag_filter && !self.is_anisotropic() {
            return self.sample_level::<S>(0, state.mag_filter, position, sink, vectors);
        }
        let reach = self.choose_levels::<S>(vectors);
        let usage = &kernel!(S, self.find_usage::<S>(reach, vectors));
        if reach.taps > 1.0 {
            self.build_up::<S>(sink, &self.scratch.spare.taps, vectors, |channels| {
                self.sample_taps::<S>(usage, position, channels, vectors);
            });
        } else {
            self.sample_levels::<S>(usage, position, sink, vectors);
        }
    }

    #[inline(always)]
    fn find_usage<S: Simd>(&self, Reach { lowest, highest, .. }: Reach, vectors: Vectors) -> Usage {
        let (first, last) = (lowest >> FRACTION_BITS, (highest + WHOLE - 1) >> FRACTION_BITS);
        let mut usage = Usage { first, last, vectors: [vectors; _] };
        if first == last || first + 1 == last && lowest % WHOLE != 0 && highest % WHOLE != 0 {
            return usage;
        }
        for level in first..=last {
            let mut users = Vectors::default();
            for vector in vectors {
                let past_previous = self.scratch.detail.level.ints::<S>(vector) - ((level - 1) * WHOLE + 1);
                users.insert_if(vector, past_previous.less_unsigned(I32::splat(2 * WHOLE - 1)).any());
            }
            usage.vectors[(level - MAGNIFIED) as usize] = users;
        }
        usage
    }

    fn sample_levels<S: Simd>(&self, usage: &Usage, position: &Position<'a>, sink: &Sink<'a>, vectors: Vectors) {
        let state = &self.texture.state;
        let sample = |level: i32, sink: &Sink<'a>, vectors: Vectors| {
            let filter = if level == MAGNIFIED { state.mag_filter } else { state.min_filter };
            if !vectors.is_empty() {
                self.sample_level::<S>(level.max(0) as usize, filter, position, sink, vectors);
            }
        };
        if usage.first == usage.last {
            return sample(usage.first, sink, vectors);
        }
        self.build_up::<S>(sink, &self.scratch.spare.levels, vectors, |channels| {
            let mut begun = 0;
            for level in usage.first..=usage.last {
                // A vector's lowest level is kept as it is; lanes that do not read it are replaced later.
                let users = usage.vectors[(level - MAGNIFIED) as usize].0 & vectors.0;
                let mix = Mix { positions: &self.scratch.detail.level, at: level };
                sample(level, &Sink::Keep(channels), Vectors(users & !begun));
                sample(level, &Sink::Blend(channels, mix), Vectors(users & begun));
                begun |= users;
            }
        });
    }

    /// Averages taps spread evenly along the longer axis of the pixel's footprint.
    fn sample_taps<S: Simd>(&self, usage: &Usage, centre: &Position<'a>, channels: Channels<'a>, mut vectors: Vectors) {
        let (scratch, is_volume) = (self.scratch, self.texture.target.axes() == 3);
        let position = &Position { axes: scratch.tap.each_ref(), layer: centre.layer };
        let mut tap = 0;
        while !vectors.is_empty() {
            let remaining = match is_volume {
                false => kernel!(S, scratch.place_tap::<S, 2>(centre, tap, vectors)),
                true => kernel!(S, scratch.place_tap::<S, 3>(centre, tap, vectors)),
            };
            let mix = Mix { positions: &scratch.tap_share, at: 1 };
            let sink = &if tap == 0 { Sink::Keep(channels) } else { Sink::Blend(channels, mix) };
            self.sample_levels::<S>(usage, position, sink, vectors);
            (tap, vectors) = (tap + 1, remaining);
        }
    }
}

impl Scratch {
    /// Fills `tap` and `tap_share`, and returns the vectors that have further taps.
    #[inline(always)]
    fn place_tap<S: Simd, const AXES: usize>(&self, centre: &Position, tap: i32, vectors: Vectors) -> Vectors {
        let centre = centre.axes;
        let (mut remaining, share, end) = (Vectors::default(), I32::<S>::splat(WHOLE / (tap + 1)), F32::splat(0.5));
        for vector in vectors {
            let step = self.detail.tap_step.floats::<S>(vector);
            let along = step.fma(F32::splat(tap as f32 + 0.5), -end);
            for (axis, centre) in centre.into_iter().enumerate().take(AXES) {
                let line = self.detail.line[axis].floats::<S>(vector);
                self.tap[axis].set_floats(vector, line.fma(along, centre.floats(vector)));
            }
            self.tap_share.set_ints(vector, along.less(end).to_ints() & share);
            remaining.insert_if(vector, (along + step).less(end).any());
        }
        remaining
    }
}
