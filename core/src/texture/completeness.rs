//! Whether a texture is complete (OpenGL 4.6 compatibility, section 8.17), and what a draw then samples.

use std::ops::Range;
use std::sync::Arc;

use once_cell::sync::Lazy;
use smallvec::SmallVec;
use tepui_sampler::{BoundTexture, SamplerState, Swizzle, Target, TextureView};

use super::object::Contents;
use super::parameter::Parameters;
use super::sampling::Sampling;
use super::target::is_multisample;
use super::{Description, Expectation, Level, Textures};
use crate::format::Base;
use crate::{Feature, Features};

#[derive(Clone, Copy, Debug)]
pub enum Incomplete {
    NoBaseImage { base: usize },
    NoBuffer,
    BaseAboveMax { base: usize, max: usize },
    OddFace { level: usize, face: usize },
    MissingLevel { level: usize },
    WrongSize { level: usize, found: [u32; 3], expected: [u32; 3] },
    WrongFormat { level: usize, found: u32, expected: u32 },
    WrongBorder { level: usize },
    FilteredIntegers,
    FilteredStencil,
    FilteredDepth,
}

/// A complete texture, and the base format that fixed function sees.
pub type Sampled = (Arc<BoundTexture>, Base);

/// The last few results, by everything but the images that they depend on. Programs flip between a few filters.
#[derive(Default)]
pub struct Cache(SmallVec<[CacheEntry; 1]>);

type CacheEntry = (Parameters, Features, Result<Sampled, Incomplete>);

impl Cache {
    const CAPACITY: usize = 4;

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// Reads (0, 0, 0, 1).
pub fn incomplete_texture() -> Arc<BoundTexture> {
    static INCOMPLETE: Lazy<Arc<BoundTexture>> = Lazy::new(|| Arc::new(BoundTexture::incomplete()));
    Arc::clone(&INCOMPLETE)
}

impl Contents {
    fn reads_stencil(&self, description: &Description) -> bool {
        let base = description.format.base;
        base == Base::Stencil || (base == Base::DepthStencil && self.parameters.samples_stencil)
    }

    pub(super) fn complete_levels(
        &self,
        target: Target,
        sampling: &Sampling,
        features: Features,
    ) -> Result<Range<usize>, Incomplete> {
        let (base, max) = self.level_range();
        let any_face =
            (0..self.faces()).find_map(|face| self.level(base, face)).filter(|level| !level.description.is_empty());
        let first = &any_face.ok_or(Incomplete::NoBaseImage { base })?.description;
        if let Some(face) = self.odd_face(base) {
            return Err(Incomplete::OddFace { level: base, face });
        }
        if is_multisample(target) {
            return Ok(0..1);
        }
        let format = first.format;
        match () {
            () if sampling.is_nearest() => {}
            () if format.is_integer() => return Err(Incomplete::FilteredIntegers),
            () if self.reads_stencil(first) => return Err(Incomplete::FilteredStencil),
            () if !features.has(Feature::FILTERED_DEPTH)
                && format.base.has_depth()
                && first.requested == format.name
                && format.is_sized()
                && sampling.state.compare.is_none() =>
            {
                return Err(Incomplete::FilteredDepth);
            }
            () => {}
        }
        let needs_mipmaps = sampling.state.mip_filter.is_some();
        if needs_mipmaps && (base > max || target == Target::Rectangle && first.chain_length(target) > 1) {
            return Err(if base > max {
                Incomplete::BaseAboveMax { base, max }
            } else {
                Incomplete::MissingLevel { level: 1 }
            });
        }
        let end = (base + first.chain_length(target)).min(max.max(base) + 1);
        // Without a mipmap filter, `texelFetch` and `textureSize` still reach the levels that are there.
        match (base + 1..end).find_map(|level| {
            self.check_level(level, &first.minified(target, level - base)).err().map(|fault| (level, fault))
        }) {
            Some((_, fault)) if needs_mipmaps => Err(fault),
            Some((level, _)) => Ok(base..level),
            None => Ok(base..end),
        }
    }

    /// A level above the base of a mutable texture can be drawn to only if the mipmaps are complete.
    pub fn can_attach(&self, level: usize) -> bool {
        let (base, max) = self.level_range();
        if self.is_immutable() || level <= base {
            return true;
        }
        self.level(base, 0).filter(|_| self.odd_face(base).is_none()).is_some_and(|Level { description, .. }| {
            let mut above = base + 1..(base + description.chain_length(self.target)).min(max + 1);
            above.all(|level| self.check_level(level, &description.minified(self.target, level - base)).is_ok())
        })
    }

    fn check_level(&self, level: usize, expected: &Description) -> Result<(), Incomplete> {
        let found = &self.level(level, 0).ok_or(Incomplete::MissingLevel { level })?.description;
        match self.odd_face(level) {
            _ if found.border != expected.border => Err(Incomplete::WrongBorder { level }),
            _ if found.size != expected.size => {
                Err(Incomplete::WrongSize { level, found: found.size, expected: expected.size })
            }
            _ if !found.has_format_of(expected) => {
                Err(Incomplete::WrongFormat { level, found: found.format.name, expected: expected.format.name })
            }
            Some(face) => Err(Incomplete::OddFace { level, face }),
            None => Ok(()),
        }
    }

    fn build(&self, target: Target, parameters: &Parameters, features: Features) -> Result<Sampled, Incomplete> {
        let sampling = &parameters.sampling;
        let range = self.complete_levels(target, sampling, features)?;
        let description = self.level(range.start, 0).ok_or(Incomplete::NoBaseImage { base: range.start })?.description;
        let (format, stencil) = (description.format, self.reads_stencil(&description));
        let (base, swizzle) = match format.base {
            _ if stencil => (Base::Red, Base::Red.swizzle()),
            // OES_depth_texture's unsized formats read as luminance.
            base if base.has_depth()
                && features.has(Feature::UNSIZED_DEPTH_AS_LUMINANCE)
                && description.requested == base as u32 =>
            {
                (Base::Luminance, Base::Luminance.swizzle())
            }
            base if base.has_depth() => (parameters.depth_mode, parameters.depth_mode.swizzle()),
            base => (base, format.swizzle()),
        };
        let images = range.filter_map(|level| self.level(level, 0)).map(|level| &level.image);
        let levels = match sampling.decodes_srgb {
            true => images.cloned().collect(),
            false => images.filter_map(|image| image.reinterpreted(image.format().linear())).collect(),
        };
        let mut border = [0; 4];
        for (stored, &channel) in border.iter_mut().zip(format.stored_channels()) {
            *stored = sampling.state.border[channel];
        }
        let swizzle = Swizzle::compose(swizzle, parameters.swizzle);
        let view = TextureView { target, levels, has_border_texels: description.border != 0, stencil, swizzle };
        Ok((Arc::new(BoundTexture::new(view, SamplerState { border, ..sampling.state })), base))
    }
}

impl Textures {
    /// The sampler state in force for a texture on a unit.
    pub(super) fn effective_sampling(&self, unit: usize, target: Target, contents: &Contents) -> Sampling {
        let sampler = self.units[unit].sampler.as_ref();
        let mut sampling = sampler.map_or(contents.parameters.sampling, |sampler| *sampler.sampling.lock());
        sampling.state.seamless = target.is_cube() && (sampling.state.seamless || self.seamless_cube_maps);
        sampling
    }

    /// `lod_bias` is the unit's own.
    pub fn sampled(
        &self,
        unit: usize,
        target: Target,
        lod_bias: f32,
        expects: Option<Expectation>,
    ) -> Result<Sampled, Incomplete> {
        let texture = self.bound(unit, target);
        let mut contents = texture.lock();
        if texture.target == Target::Buffer {
            return contents.buffer.sampled().ok_or(Incomplete::NoBuffer);
        }
        let mut parameters =
            Parameters { sampling: self.effective_sampling(unit, texture.target, &contents), ..contents.parameters };
        parameters.sampling.state.lod_bias += lod_bias;
        if parameters.depth_mode == Base::Alpha && expects.is_some_and(|expects| expects.scalar_comparison) {
            parameters.depth_mode = Base::Intensity;
        }
        if let Some(entry) = contents.cache.0.iter().find(|entry| entry.0 == parameters && entry.1 == self.features) {
            return entry.2.clone();
        }
        let result = contents.build(texture.target, &parameters, self.features);
        contents.cache.0.truncate(Cache::CAPACITY - 1);
        contents.cache.0.insert(0, (parameters, self.features, result.clone()));
        result
    }
}
