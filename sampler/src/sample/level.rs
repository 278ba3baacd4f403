//! Samples one level: addresses, then loads, then the filter that suits the format.

use super::address::{Depth, Footprint, Pairs, Plain};
use super::{Channels, Job, Position, redirect};
use crate::{Filter, Target, Wrap};
use tepui_lanes::{I32, Simd, Vectors, kernel};

/// Compiles `$kernel` once for each common shape, and once for all the rest.
macro_rules! by_shape {
    ($shape:expr, $plain:ident => $kernel:expr) => {
        by_shape!($shape, $plain => $kernel,
            (Repeat, Flat), (ClampToEdge, Flat), (MirroredRepeat, Flat), (ClampToBorder, Flat),
            (Repeat, Layers), (ClampToEdge, Layers), (Repeat, Volume), (ClampToEdge, Volume))
    };
    ($shape:expr, $plain:ident => $kernel:expr, $(($wrap:ident, $depth:ident)),*) => {
        match $shape {
            $(Some(Plain { wrap: Wrap::$wrap, depth: Depth::$depth }) => kernel!(S, {
                let $plain = Some(Plain { wrap: Wrap::$wrap, depth: Depth::$depth });
                $kernel
            }),)*
            _ => kernel!(S, {
                let $plain = None;
                $kernel
            }),
        }
    };
}

impl<'a> Job<'a> {
    pub(super) fn sample_level<S: Simd>(
        &self,
        level: usize,
        filter: Filter,
        position: Position<'a>,
        channels: Channels,
        vectors: Vectors,
    ) {
        let texture = self.texture;
        if filter == Filter::Nearest || texture.is_integer {
            let shape = &texture.levels[level];
            let footprint =
                by_shape!(self.plain_shape(shape), plain => self.address_nearest::<S>(shape, position, plain, vectors));
            return self.read_single::<S>(level, footprint, channels, vectors);
        }
        let pairs = if texture.border_bytes.is_some() { Pairs::Loose } else { Pairs::Sorted };
        let footprint = self.address_corners::<S>(level, position, pairs, vectors);
        self.filter_corners::<S>(level, footprint, channels, vectors);
        if texture.target == Target::Texture3D {
            kernel!(S, self.address_far_slice::<S>(footprint, vectors));
            self.filter_corners::<S>(level, footprint, redirect(channels, &self.scratch.slice_results), vectors);
            kernel!(S, self.blend_slices::<S>(channels, vectors));
        }
    }

    fn address_corners<S: Simd>(
        &self,
        level: usize,
        position: Position<'a>,
        pairs: Pairs,
        vectors: Vectors,
    ) -> Footprint {
        let shape = &self.texture.levels[level];
        by_shape!(self.plain_shape(shape), plain => self.address_linear::<S>(shape, position, plain, pairs, vectors))
    }

    #[inline(always)]
    fn fetch_corners<S: Simd>(&self, level: usize, footprint: Footprint, vectors: Vectors) {
        let (image, scratch) = (&self.texture.levels()[level], self.scratch);
        // SAFETY: the address pass has just confined these vectors' offsets to this level, and `Level::of` has checked
        // for slack.
        unsafe { scratch.texels.fetch_pairs::<S>(image, &scratch.addresses, footprint, vectors) };
    }

    fn filter_corners<S: Simd>(&self, level: usize, footprint: Footprint, channels: Channels, vectors: Vectors) {
        let vectors = Vectors(vectors.0 & !footprint.all_border.0);
        self.fetch_corners::<S>(level, footprint, vectors);
        match self.texture.border_bytes {
            Some(border) => kernel!(S, self.filter_bytes::<S>(border, footprint, channels, vectors)),
            None => kernel!(S, self.filter_channels::<S>(footprint, channels, vectors)),
        }
    }

    fn read_single<S: Simd>(&self, level: usize, footprint: Footprint, channels: Channels, vectors: Vectors) {
        let (image, scratch) = (&self.texture.levels()[level], self.scratch);
        // SAFETY: as in `fetch_corners`.
        unsafe { scratch.texels.fetch_single::<S>(image, &scratch.addresses, vectors) };
        if self.texture.border_bytes.is_some() && footprint.bordered.is_empty() {
            kernel!(S, self.widen_bytes::<S>(channels, vectors));
        } else {
            kernel!(S, self.decode_single::<S>(footprint, channels, vectors));
        }
    }

    #[inline(always)]
    fn blend_slices<S: Simd>(&self, channels: Channels, vectors: Vectors) {
        let (weights, reduction) = (&self.scratch.addresses.weights[2], self.texture.state.reduction);
        for (near, far) in channels.into_iter().zip(&self.scratch.slice_results) {
            let Some(near) = near else { continue };
            for vector in vectors {
                near.set_floats::<S>(
                    vector,
                    reduction.combine(near.floats(vector), far.floats(vector), weights.floats(vector)),
                );
            }
        }
    }

    /// `texelFetch`. A texel or a level that does not exist is all zeros.
    pub(super) fn fetch<S: Simd>(&self, channels: Channels, vectors: Vectors) {
        kernel!(S, {
            let has_samples = matches!(self.texture.target, Target::Multisample | Target::MultisampleArray);
            let Some(levels) = self.plane(self.request.operands.lod).filter(|_| !has_samples) else {
                return self.fetch_level::<S>(0, channels, vectors);
            };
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
                self.fetch_level::<S>(level, redirect(channels, &self.scratch.level_results), users);
                for (result, fetched) in channels.into_iter().zip(&self.scratch.level_results) {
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

    fn fetch_level<S: Simd>(&self, level: usize, channels: Channels, vectors: Vectors) {
        let footprint = kernel!(S, self.address_texels::<S>(&self.texture.levels[level], vectors));
        self.read_single::<S>(level, footprint, channels, vectors);
    }

    pub(super) fn gather<S: Simd>(&self, component: usize, vectors: Vectors) {
        kernel!(S, {
            let is_shadow = self.texture.state.compare.is_some() && self.request.operands.reference.is_some();
            let source = if is_shadow { crate::Swizzle::Red } else { self.texture.swizzle[component] };
            if source as usize >= 4 {
                return self.request.fill::<S>(self.planes, vectors, [self.constant(source); 4]);
            }
            let footprint = self.address_corners::<S>(0, self.position::<S>(vectors), Pairs::Exact, vectors);
            self.fetch_corners::<S>(0, footprint, vectors);
            self.gather_channel::<S>(source as usize, footprint, vectors);
        });
    }
}
