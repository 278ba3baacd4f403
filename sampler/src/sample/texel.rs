//! `texelFetch`. A texel or a level that does not exist is all zeros.

use super::sink::{Sink, redirect};
use super::{Channels, Job};
use crate::Target;
use tepui_lanes::{I32, Simd, Vectors, kernel};

impl Job<'_> {
    /// The level that all lanes name, if it exists.
    #[inline(always)]
    pub(super) fn sole_level<S: Simd>(&self, vectors: Vectors) -> Option<usize> {
        let has_samples = matches!(self.texture.target, Target::Multisample | Target::MultisampleArray);
        let Some(levels) = self.plane(self.request.operands.lod).filter(|_| !has_samples) else { return Some(0) };
        let first = levels.lane({ vectors }.next()? * S::LANES);
        let mut differences = I32::<S>::splat(0);
        for vector in vectors {
            differences = differences | (levels.ints(vector) ^ first as i32);
        }
        (differences.equal(I32::splat(0)).all() && (first as usize) < self.texture.levels.len())
            .then_some(first as usize)
    }

    pub(super) fn fetch_bytes<S: Simd>(&self, level: usize, vectors: Vectors) {
        kernel!(S, {
            let footprint = self.address_texels::<S>(&self.texture.levels[level], vectors);
            self.nearest_bytes::<S>(&self.fetcher(level, &footprint), 0, &Sink::Results, vectors);
        });
    }

    pub(super) fn fetch_levels<S: Simd>(&self, channels: Channels, vectors: Vectors) {
        kernel!(S, {
            let levels = self.plane_or_zeros(self.request.operands.lod);
            for result in channels.into_iter().flatten() {
                result.fill::<S>(vectors, 0);
            }
            for level in 0..self.texture.levels.len() {
                let (number, mut users) = (I32::<S>::splat(level as i32), Vectors::default());
                for vector in vectors {
                    users.insert_if(vector, levels.ints(vector).equal(number).any());
                }
                if users.is_empty() {
                    continue;
                }
                self.fetch_level::<S>(level, redirect(channels, &self.scratch.spare.levels), users);
                for (result, fetched) in channels.into_iter().zip(&self.scratch.spare.levels) {
                    let Some(result) = result else { continue };
                    for vector in users {
                        result.set_ints(
                            vector,
                            levels.ints(vector).equal(number).select(fetched.ints(vector), result.ints(vector)),
                        );
                    }
                }
            }
        });
    }

    pub(super) fn fetch_level<S: Simd>(&self, level: usize, channels: Channels, vectors: Vectors) {
        let footprint = kernel!(S, self.address_texels::<S>(&self.texture.levels[level], vectors));
        self.decode_single::<S>(&self.fetcher(level, &footprint), channels, vectors);
    }
}
