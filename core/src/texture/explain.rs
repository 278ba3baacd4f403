//! Says why a texture is black, or otherwise not what the program meant, and how to mend it.

use std::hash::BuildHasher;

use tepui_sampler::{Encoding, Image, Target};

use super::Textures;
use super::completeness::Incomplete;
use super::object::Contents;
use super::sampling::Sampling;
use super::target::{dimensions, is_multisample, target_name};
use crate::format::{Base, InternalFormat};
use crate::gl;

/// The numbers that a lookup gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleKind {
    Float,
    Signed,
    Unsigned,
}

impl SampleKind {
    fn sampler_type(self) -> &'static str {
        match self {
            Self::Float => "a float sampler (sampler*)",
            Self::Signed => "a signed sampler (isampler*)",
            Self::Unsigned => "an unsigned sampler (usampler*)",
        }
    }
}

/// What a shader's sampler type says of its texture.
#[derive(Clone, Copy, Debug)]
pub struct Expectation {
    pub shadow: bool,
    pub kind: SampleKind,
    /// The shader takes a comparison's result from red, as GLSL 1.30 does.
    pub scalar_comparison: bool,
}

/// The ids of the debug messages.
#[derive(Clone, Copy)]
enum Topic {
    Incomplete = 1,
    NothingBound = 2,
    SamplerType = 3,
    CompareMode = 4,
    Feedback = 5,
}

/// Bounds the memory that a program which keeps making faulty textures can cost.
const MAX_REMEMBERED: usize = 4096;

fn advice(fault: Incomplete, target: Target, sampling: &Sampling) -> String {
    let filter = gl::name(sampling.min_filter_name());
    let size = |size: [u32; 3]| size[..dimensions(target)].iter().map(u32::to_string).collect::<Vec<_>>().join("x");
    let nearest = "Set GL_TEXTURE_MIN_FILTER and GL_TEXTURE_MAG_FILTER to GL_NEAREST";
    match fault {
        Incomplete::NoBaseImage { base: 0 } => {
            "level 0 has no image. Give it one with glTexImage or glTexStorage.".into()
        }
        Incomplete::NoBaseImage { base } => {
            format!(
                "GL_TEXTURE_BASE_LEVEL is {base}, but that level has no image. Give it one, or lower the base level."
            )
        }
        Incomplete::NoBuffer => "it has no buffer. Attach one with glTexBuffer.".into(),
        Incomplete::BaseAboveMax { base, max } => {
            format!("GL_TEXTURE_BASE_LEVEL is {base}, above GL_TEXTURE_MAX_LEVEL, which is {max}. Raise the maximum.")
        }
        Incomplete::OddFace { level, face } => format!(
            "at level {level}, {} is missing or unlike the other faces. Give all six faces one size and format.",
            gl::name(gl::TEXTURE_CUBE_MAP_POSITIVE_X + face as u32)
        ),
        Incomplete::MissingLevel { level } => format!(
            "GL_TEXTURE_MIN_FILTER is {filter}, but level {level} is missing. Call glGenerateMipmap, or set the filter to GL_LINEAR."
        ),
        Incomplete::WrongSize { level, found, expected } => format!(
            "GL_TEXTURE_MIN_FILTER is {filter}, but level {level} is {}, not {}. Call glGenerateMipmap, or set the filter to GL_LINEAR.",
            size(found),
            size(expected)
        ),
        Incomplete::WrongFormat { level, found, expected } => format!(
            "level {level} is {}, but the base level is {}. Give every level one internal format.",
            gl::name(found),
            gl::name(expected)
        ),
        Incomplete::WrongBorder { level } => {
            format!("level {level} and the base level differ in border. Give every level the same.")
        }
        Incomplete::FilteredIntegers => format!("it holds integers, which cannot be filtered. {nearest}."),
        Incomplete::FilteredStencil => format!("stencil values cannot be filtered. {nearest}."),
        Incomplete::FilteredDepth => {
            format!("OpenGL ES filters depth only when it compares. {nearest}, or set GL_TEXTURE_COMPARE_MODE.")
        }
    }
}

fn mismatch(
    expects: Expectation,
    format: &InternalFormat,
    contents: &Contents,
    compares: bool,
) -> Option<(Topic, String)> {
    let is_depth =
        format.base.has_depth() && !(format.base == Base::DepthStencil && contents.parameters.samples_stencil);
    let kind = match format.encoding() {
        _ if is_depth => SampleKind::Float,
        _ if format.base.has_stencil() => SampleKind::Unsigned,
        Encoding::Uint => SampleKind::Unsigned,
        Encoding::Sint => SampleKind::Signed,
        Encoding::Unorm | Encoding::Srgb | Encoding::Snorm | Encoding::Float | Encoding::SharedExponent => {
            SampleKind::Float
        }
    };
    let name = gl::name(format.name);
    Some(match (expects.shadow, is_depth, compares) {
        _ if kind != expects.kind => {
            (Topic::SamplerType, format!("is {name}, but is read through {}. Use {}.", expects.kind.sampler_type(), kind.sampler_type()))
        }
        (true, false, _) => (Topic::SamplerType, format!("is {name}, but is read through a shadow sampler. Use a depth format.")),
        (true, true, false) => (
            Topic::CompareMode,
            "is read through a shadow sampler, but GL_TEXTURE_COMPARE_MODE is GL_NONE. Set it to GL_COMPARE_REF_TO_TEXTURE.".into(),
        ),
        (false, true, true) => (
            Topic::CompareMode,
            "has GL_TEXTURE_COMPARE_MODE on, but is not read through a shadow sampler. Use one, or set the mode to GL_NONE.".into(),
        ),
        _ => return None,
    })
}

impl Textures {
    fn diagnose(
        &self,
        unit: usize,
        target: Target,
        fault: Option<&Incomplete>,
        expects: Option<Expectation>,
        drawn: &[Image],
    ) -> Option<(Topic, String)> {
        let texture = self.bound(unit, target);
        let contents = texture.lock();
        let sampling = self.effective_sampling(unit, target, &contents);
        let subject = format!("{texture} on unit {unit}");
        match fault {
            Some(Incomplete::NoBaseImage { .. } | Incomplete::NoBuffer) if texture.name == 0 => {
                let name = gl::name(target_name(target));
                let hint = match self.units[unit].textures.iter().flatten().next() {
                    Some(other) => {
                        format!("The unit has {other}, but that is a {}.", gl::name(target_name(other.target)))
                    }
                    None => {
                        "Call glActiveTexture and glBindTexture, or point the sampler uniform at another unit.".into()
                    }
                };
                return Some((
                    Topic::NothingBound,
                    format!("unit {unit} is read as {name}, but no texture is bound there. {hint}"),
                ));
            }
            Some(&fault) => {
                let sampler = self.units[unit].sampler.as_ref();
                let with = sampler
                    .map(|sampler| format!(" with sampler {}{}", sampler.name, sampler.label))
                    .unwrap_or_default();
                return Some((
                    Topic::Incomplete,
                    format!("{subject}{with} is incomplete: {}", advice(fault, target, &sampling)),
                ));
            }
            None => {}
        }
        let levels = contents.complete_levels(target, &sampling, self.features).unwrap_or(0..0);
        let format = contents.level(levels.start, 0).map_or(contents.buffer.format, |level| level.description.format);
        let compares = sampling.state.compare.is_some() && !is_multisample(target);
        if let Some((topic, text)) = expects.and_then(|expects| mismatch(expects, format, &contents, compares)) {
            return Some((topic, format!("{subject} {text}")));
        }
        let overlaps = |level: &usize| {
            let Some(image) = contents.level(*level, 0).map(|level| &level.image) else { return false };
            let (ours, shares) =
                (image.bytes(), |other: &tepui_sampler::Image| std::sync::Arc::ptr_eq(image.memory(), other.memory()));
            drawn.iter().any(|other| shares(other) && ours.start < other.bytes().end && other.bytes().start < ours.end)
        };
        let level = levels.take(if sampling.state.mip_filter.is_some() { usize::MAX } else { 1 }).find(overlaps)?;
        let advice = "Draw to another image, or keep that level out of GL_TEXTURE_BASE_LEVEL to GL_TEXTURE_MAX_LEVEL.";
        Some((Topic::Feedback, format!("{subject} is sampled while its level {level} is being drawn to. {advice}")))
    }

    /// The id and text of a message, once for each thing. `drawn` are the images that are being drawn to.
    #[cold]
    pub fn explain_sampling(
        &mut self,
        unit: usize,
        target: Target,
        fault: Option<&Incomplete>,
        expects: Option<Expectation>,
        drawn: &[Image],
    ) -> Option<(u32, String)> {
        let (topic, text) = self.diagnose(unit, target, fault, expects, drawn)?;
        let explained = &mut self.explained;
        if explained.len() == MAX_REMEMBERED {
            explained.clear();
        }
        explained.insert(rustc_hash::FxBuildHasher.hash_one(&text)).then_some((topic as u32, text))
    }
}
