//! Samples one level: addresses, then loads, then the filter that suits the format.

use super::address::{Depth, Footprint, Plain, Site};
use super::fetch::Fetcher;
use super::sink::{Mix, Sink};
use super::{Job, Position};
use crate::{Filter, Target, Wrap};
use tepui_lanes::{Simd, Vectors, kernel};

/// Compiles `$kernel` once for each of some common shapes, and once for all the rest.
macro_rules! by_shape {
    ($site:ident => $kernel:expr) => {
        by_shape!($site => $kernel,
            (Repeat, Flat), (ClampToEdge, Flat), (MirroredRepeat, Flat), (ClampToBorder, Flat), (Clamp, Flat),
            (Repeat, Layers), (ClampToEdge, Layers), (Repeat, Volume), (ClampToEdge, Volume))
    };
    ($site:ident => $kernel:expr, $(($wrap:ident, $depth:ident)),*) => {
        match $site.shape {
            $(Some(Plain { wrap: Wrap::$wrap, depth: Depth::$depth }) => kernel!(S, {
                let $site = Site { shape: Some(Plain { wrap: Wrap::$wrap, depth: Depth::$depth }), ..*$site };
                $kernel
            }),)*
            _ => kernel!(S, {
                let $site = Site { shape: None, ..*$site };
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
        position: &Position<'a>,
        sink: &Sink<'a>,
        vectors: Vectors,
    ) {
        let (texture, site, spare) = (self.texture, &self.site(level, position), &self.scratch.spare);
        if filter == Filter::Nearest || texture.is_integer {
            let footprint = by_shape!(site => self.address_nearest::<S>(site, vectors));
            let fetcher = &self.fetcher(level, &footprint);
            return match texture.border_bytes {
                Some(border) => kernel!(S, self.nearest_bytes::<S>(fetcher, border, sink, vectors)),
                None => self.build_up::<S>(sink, &spare.filtered, vectors, |channels| {
                    self.decode_single::<S>(fetcher, channels, vectors);
                }),
            };
        }
        let footprint = &self.address_corners::<S>(site, texture.border_bytes.is_some(), vectors);
        if texture.target != Target::Texture3D {
            return self.filter_corners::<S>(level, footprint, sink, vectors);
        }
        self.build_up::<S>(sink, &spare.slices, vectors, |channels| {
            self.filter_corners::<S>(level, footprint, &Sink::Keep(channels), vectors);
            let far = &kernel!(S, self.address_far_slice::<S>(site.level, footprint));
            let mix = Mix { positions: &self.scratch.addresses.weights[2], at: 1 };
            self.filter_corners::<S>(level, far, &Sink::Blend(channels, mix), vectors);
        });
    }

    #[inline(always)]
    fn address_corners<S: Simd>(&self, site: &Site, is_loose: bool, vectors: Vectors) -> Footprint {
        let mut footprint = match is_loose {
            true => by_shape!(site => self.address_interior::<S, true>(site, vectors)),
            false => by_shape!(site => self.address_interior::<S, false>(site, vectors)),
        };
        let edges = footprint.edges;
        if !edges.is_empty() {
            footprint.bordered = by_shape!(site => self.address_edges::<S>(site, edges), (Repeat, Flat), (ClampToEdge, Flat), (Clamp, Flat));
        }
        footprint
    }

    /// For the offsets that an address pass has just given for this level.
    #[inline(always)]
    pub(super) fn fetcher<'f>(&'f self, level: usize, footprint: &'f Footprint) -> Fetcher<'f> {
        // SAFETY: the address passes confine their offsets to the level, but for vectors that are all border, which load
        // nothing. `Level::of` has checked for slack. Every caller loads at once, and only the vectors that it addressed.
        unsafe { Fetcher::new(&self.texture.levels()[level], &self.scratch.addresses, footprint) }
    }

    fn filter_corners<S: Simd>(&self, level: usize, footprint: &Footprint, sink: &Sink<'a>, vectors: Vectors) {
        let fetcher = &self.fetcher(level, footprint);
        match self.texture.border_bytes {
            Some(border) => kernel!(S, self.filter_bytes::<S>(fetcher, border, sink)),
            None => self.build_up::<S>(sink, &self.scratch.spare.filtered, vectors, |channels| {
                self.filter_channels::<S>(fetcher, channels);
            }),
        }
    }

    pub(super) fn gather<S: Simd>(&self, component: usize, vectors: Vectors) {
        kernel!(S, {
            let is_shadow = self.texture.state.compare.is_some() && self.reference.is_some();
            let source = if is_shadow { crate::Swizzle::Red } else { self.texture.swizzle[component] };
            if source as usize >= 4 {
                return self.request.fill::<S>(self.planes, vectors, [self.constant(source); 4]);
            }
            let footprint = &self.address_corners::<S>(&self.site(0, &self.position::<S>(vectors)), false, vectors);
            self.gather_channel::<S>(source as usize, &self.fetcher(0, footprint), vectors);
        });
    }
}
