//! The parameters that textures and sampler objects have in common.

use tepui_sampler::{Comparison, Filter, Reduction, SamplerState, Target, Wrap};

use super::parameter::{Answer, Argument};
use crate::error::Result;
use crate::fragment::COMPARISONS;
use crate::limits::MAX_TEXTURE_MAX_ANISOTROPY;
use crate::{Features, gl, invalid_enum, invalid_value};

const MAG_FILTERS: &[(u32, Filter)] = &[(gl::NEAREST, Filter::Nearest), (gl::LINEAR, Filter::Linear)];

const MIN_FILTERS: &[(u32, (Filter, Option<Filter>))] = &[
    (gl::NEAREST, (Filter::Nearest, None)),
    (gl::LINEAR, (Filter::Linear, None)),
    (gl::NEAREST_MIPMAP_NEAREST, (Filter::Nearest, Some(Filter::Nearest))),
    (gl::LINEAR_MIPMAP_NEAREST, (Filter::Linear, Some(Filter::Nearest))),
    (gl::NEAREST_MIPMAP_LINEAR, (Filter::Nearest, Some(Filter::Linear))),
    (gl::LINEAR_MIPMAP_LINEAR, (Filter::Linear, Some(Filter::Linear))),
];

static WRAPS: gl::Table<Wrap, 8> = gl::Table::new([
    (gl::CLAMP, Wrap::Clamp),
    (gl::CLAMP_TO_EDGE, Wrap::ClampToEdge),
    (gl::CLAMP_TO_BORDER, Wrap::ClampToBorder),
    (gl::REPEAT, Wrap::Repeat),
    (gl::MIRRORED_REPEAT, Wrap::MirroredRepeat),
    (gl::MIRROR_CLAMP_TO_EDGE, Wrap::MirrorClampToEdge),
    (gl::MIRROR_CLAMP_TO_BORDER_EXT, Wrap::MirrorClampToBorder),
    (gl::MIRROR_CLAMP_EXT, Wrap::MirrorClamp),
]);

#[inline]
fn parse_wrap(features: Features, is_rectangle: bool, value: u32) -> Result<Wrap> {
    match WRAPS.parse(features, "param", value)? {
        wrap if is_rectangle && !matches!(wrap, Wrap::Clamp | Wrap::ClampToEdge | Wrap::ClampToBorder) => {
            Err(invalid_enum!("param is {}, but a rectangle texture can only clamp", gl::name(value)))
        }
        wrap => Ok(wrap),
    }
}

const COMPARE_MODES: &[(u32, bool)] = &[(gl::NONE, false), (gl::COMPARE_REF_TO_TEXTURE, true)];
const SRGB_MODES: &[(u32, bool)] = &[(gl::DECODE_EXT, true), (gl::SKIP_DECODE_EXT, false)];
const REDUCTIONS: &[(u32, Reduction)] =
    &[(gl::WEIGHTED_AVERAGE_ARB, Reduction::WeightedAverage), (gl::MIN, Reduction::Min), (gl::MAX, Reduction::Max)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    /// Its border colour is RGBA, as the program gave it.
    pub state: SamplerState,
    /// Kept while the compare mode is off.
    comparison: Comparison,
    pub decodes_srgb: bool,
}

/// Returns whether that changed it.
#[inline]
pub(super) fn assign<T: PartialEq>(slot: &mut T, value: T) -> bool {
    std::mem::replace(slot, value) != *slot
}

/// Comparing floats could trap on what the program has stored.
#[inline]
fn assign_bits(slot: &mut f32, value: f32) -> bool {
    std::mem::replace(slot, value).to_bits() != value.to_bits()
}

impl Sampling {
    /// A sampler object has no target.
    pub fn new(target: Option<Target>) -> Self {
        let mut state = SamplerState { mag_filter: Filter::Linear, ..SamplerState::default() };
        match target {
            Some(Target::Rectangle) => state.min_filter = Filter::Linear,
            // Never filtered or wrapped; piglit expects them to say so.
            Some(Target::Multisample | Target::MultisampleArray) => state.mag_filter = Filter::Nearest,
            _ => (state.mip_filter, state.wrap) = (Some(Filter::Linear), [Wrap::Repeat; 3]),
        }
        Self { state, comparison: Comparison::LessEqual, decodes_srgb: true }
    }

    #[inline]
    pub fn min_filter_name(&self) -> u32 {
        gl::unparse((self.state.min_filter, self.state.mip_filter), MIN_FILTERS)
    }

    /// Whether no texels are ever mixed, as integers need.
    pub fn is_nearest(&self) -> bool {
        let state = &self.state;
        (state.mag_filter, state.min_filter) == (Filter::Nearest, Filter::Nearest)
            && state.mip_filter != Some(Filter::Linear)
    }

    /// Returns whether anything changed.
    #[inline(always)]
    pub fn set(&mut self, features: Features, is_rectangle: bool, argument: &Argument) -> Result<bool> {
        let (state, value) = (&mut self.state, argument.enumeration());
        let wrap = || parse_wrap(features, is_rectangle, value);
        Ok(match argument.name {
            gl::TEXTURE_MIN_FILTER => {
                let (within, between) =
                    gl::parse("param", value, if is_rectangle { &MIN_FILTERS[..2] } else { MIN_FILTERS })?;
                assign(&mut state.min_filter, within) | assign(&mut state.mip_filter, between)
            }
            gl::TEXTURE_MAG_FILTER => assign(&mut state.mag_filter, gl::parse("param", value, MAG_FILTERS)?),
            gl::TEXTURE_WRAP_S => assign(&mut state.wrap[0], wrap()?),
            gl::TEXTURE_WRAP_T => assign(&mut state.wrap[1], wrap()?),
            gl::TEXTURE_WRAP_R => assign(&mut state.wrap[2], wrap()?),
            gl::TEXTURE_BORDER_COLOR => assign(&mut state.border, argument.vector()?.color),
            gl::TEXTURE_MIN_LOD => assign_bits(&mut state.min_lod, argument.float()),
            gl::TEXTURE_MAX_LOD => assign_bits(&mut state.max_lod, argument.float()),
            gl::TEXTURE_LOD_BIAS if features.has_enum::<{ gl::TEXTURE_LOD_BIAS }>() => {
                assign_bits(&mut state.lod_bias, argument.float())
            }
            gl::TEXTURE_COMPARE_MODE => {
                assign(&mut state.compare, gl::parse("param", value, COMPARE_MODES)?.then_some(self.comparison))
            }
            gl::TEXTURE_COMPARE_FUNC => {
                let comparison = gl::parse("param", value, COMPARISONS)?;
                state.compare = state.compare.and(Some(comparison));
                assign(&mut self.comparison, comparison)
            }
            gl::TEXTURE_MAX_ANISOTROPY => match argument.float() {
                most if most >= 1.0 => assign(&mut state.max_anisotropy, most.min(MAX_TEXTURE_MAX_ANISOTROPY)),
                most => return Err(invalid_value!("the anisotropy is {most}, but must be 1 or more")),
            },
            gl::TEXTURE_SRGB_DECODE_EXT => assign(&mut self.decodes_srgb, gl::parse("param", value, SRGB_MODES)?),
            gl::TEXTURE_REDUCTION_MODE_ARB => assign(&mut state.reduction, gl::parse("param", value, REDUCTIONS)?),
            gl::TEXTURE_CUBE_MAP_SEAMLESS if features.has_enum::<{ gl::TEXTURE_CUBE_MAP_SEAMLESS }>() && value <= 1 => {
                assign(&mut state.seamless, value == 1)
            }
            gl::TEXTURE_CUBE_MAP_SEAMLESS if features.has_enum::<{ gl::TEXTURE_CUBE_MAP_SEAMLESS }>() => {
                return Err(invalid_enum!("param is {}, but must be GL_TRUE or GL_FALSE", gl::name(value)));
            }
            name => {
                return Err(invalid_enum!("pname is {}, which is no parameter that can be set here", gl::name(name)));
            }
        })
    }

    #[inline(always)]
    pub fn get(&self, features: Features, name: u32) -> Result<Answer> {
        let state = &self.state;
        Ok(match name {
            gl::TEXTURE_MIN_FILTER => self.min_filter_name().into(),
            gl::TEXTURE_MAG_FILTER => gl::unparse(state.mag_filter, MAG_FILTERS).into(),
            gl::TEXTURE_WRAP_S => gl::unparse(state.wrap[0], WRAPS.rows()).into(),
            gl::TEXTURE_WRAP_T => gl::unparse(state.wrap[1], WRAPS.rows()).into(),
            gl::TEXTURE_WRAP_R => gl::unparse(state.wrap[2], WRAPS.rows()).into(),
            gl::TEXTURE_BORDER_COLOR => Answer::Color(state.border),
            gl::TEXTURE_MIN_LOD => Answer::Float(state.min_lod),
            gl::TEXTURE_MAX_LOD => Answer::Float(state.max_lod),
            gl::TEXTURE_LOD_BIAS if features.has_enum::<{ gl::TEXTURE_LOD_BIAS }>() => Answer::Float(state.lod_bias),
            gl::TEXTURE_COMPARE_MODE => gl::unparse(state.compare.is_some(), COMPARE_MODES).into(),
            gl::TEXTURE_COMPARE_FUNC => gl::unparse(self.comparison, COMPARISONS).into(),
            gl::TEXTURE_MAX_ANISOTROPY => Answer::Float(state.max_anisotropy),
            gl::TEXTURE_SRGB_DECODE_EXT => gl::unparse(self.decodes_srgb, SRGB_MODES).into(),
            gl::TEXTURE_REDUCTION_MODE_ARB => gl::unparse(state.reduction, REDUCTIONS).into(),
            gl::TEXTURE_CUBE_MAP_SEAMLESS if features.has_enum::<{ gl::TEXTURE_CUBE_MAP_SEAMLESS }>() => {
                u32::from(state.seamless).into()
            }
            _ => return Err(invalid_enum!("pname is {}, which is no parameter of this object", gl::name(name))),
        })
    }
}
