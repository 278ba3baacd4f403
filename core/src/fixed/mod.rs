//! The state of fixed-function vertex and fragment processing, and the shader keys that stand for it.

pub mod fog;
pub mod keys;
pub mod lighting;

pub mod texenv;
pub mod texgen;
mod uniforms;

use crate::attribute_stack::{AttributeGroup, group};
use crate::dirty::notes_changes;
use crate::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_TEXTURE_COORDS, MAX_TEXTURE_UNITS};
use crate::rasterization::Rasterization;
use crate::transform::Transform;
use crate::transform::matrix::Vector;
use crate::vertex::immediate::Immediate;
use crate::{Dirty, gl};

pub struct FixedFunction {
    lighting: lighting::Lighting,
    fog: fog::Fog,
    generators: [[texgen::Generator; 4]; MAX_TEXTURE_COORDS],
    environments: Box<[texenv::Environment]>,
    changes: Dirty,
}

notes_changes!(FixedFunction);

impl Default for FixedFunction {
    fn default() -> Self {
        let (lighting, fog, changes) = Default::default();
        let generators = [std::array::from_fn(texgen::Generator::new); MAX_TEXTURE_COORDS];
        let environments = [texenv::Environment::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS].into();
        Self { lighting, fog, generators, environments, changes }
    }
}

pub const ATTRIBUTE_GROUPS: &[AttributeGroup<FixedFunction>] = &[
    group!(LIGHTING_BIT => lighting, PIPELINE | FIXED_FUNCTION | BUILT_INS),
    group!(FOG_BIT => fog, FIXED_FUNCTION | BUILT_INS),
    group!(TEXTURE_BIT => generators, FIXED_FUNCTION | BUILT_INS),
    group!(TEXTURE_BIT => environments, FIXED_FUNCTION | BUILT_INS | TEXTURES),
    (gl::ENABLE_BIT, texgen::save_enables),
    (gl::ENABLE_BIT, texenv::save_enables),
];

/// All that shader keys and built-in uniforms are made from.
pub struct BuiltIns<'a> {
    pub(crate) fixed: &'a FixedFunction,
    pub(crate) transform: &'a Transform,
    pub(crate) rasterization: &'a Rasterization,
    pub(crate) immediate: &'a Immediate,
    pub(crate) clamps_fragments: bool,
    /// By unit, as [`tepui_ir::StateUniform::TexEnvFormat`] has them.
    pub(crate) texture_formats: &'a [Vector; MAX_TEXTURE_UNITS],
}
