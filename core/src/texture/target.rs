//! The texture targets, and which of them each call takes.

use std::sync::Arc;

use tepui_sampler::{Size, Target};

use super::{Texture, Textures};
use crate::error::{GlError, Result};
use crate::pixel::Extent;
use crate::{Api, Feature, Features, gl, invalid_enum, invalid_operation, invalid_value, limits};

#[derive(Clone, Copy)]
pub struct TargetRow {
    pub target: Target,
    pub name: u32,
    proxy: u32,
    pub feature: Feature,
}

const fn row(target: Target, name: u32, proxy: u32) -> TargetRow {
    TargetRow { target, name, proxy, feature: Feature::of_enum(name) }
}

/// In the order of [`Target`].
pub const TARGETS: [TargetRow; 11] = [
    row(Target::Texture1D, gl::TEXTURE_1D, gl::PROXY_TEXTURE_1D),
    row(Target::Texture2D, gl::TEXTURE_2D, gl::PROXY_TEXTURE_2D),
    row(Target::Texture3D, gl::TEXTURE_3D, gl::PROXY_TEXTURE_3D),
    row(Target::Cube, gl::TEXTURE_CUBE_MAP, gl::PROXY_TEXTURE_CUBE_MAP),
    row(Target::Rectangle, gl::TEXTURE_RECTANGLE, gl::PROXY_TEXTURE_RECTANGLE),
    row(Target::Array1D, gl::TEXTURE_1D_ARRAY, gl::PROXY_TEXTURE_1D_ARRAY),
    row(Target::Array2D, gl::TEXTURE_2D_ARRAY, gl::PROXY_TEXTURE_2D_ARRAY),
    row(Target::CubeArray, gl::TEXTURE_CUBE_MAP_ARRAY, gl::PROXY_TEXTURE_CUBE_MAP_ARRAY),
    row(Target::Buffer, gl::TEXTURE_BUFFER, gl::TEXTURE_BUFFER),
    row(Target::Multisample, gl::TEXTURE_2D_MULTISAMPLE, gl::PROXY_TEXTURE_2D_MULTISAMPLE),
    row(Target::MultisampleArray, gl::TEXTURE_2D_MULTISAMPLE_ARRAY, gl::PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY),
];

pub fn target_name(target: Target) -> u32 {
    TARGETS[target as usize].name
}

/// A target that a texture can be bound to.
#[inline]
pub fn parse_target(features: Features, name: u32) -> Result<Target> {
    let row = TARGETS.iter().find(|row| row.name == name && features.has(row.feature));
    row.map(|row| row.target).ok_or_else(|| wrong_target(features, name, &|_, form| form == Form::Whole))
}

pub fn is_multisample(target: Target) -> bool {
    matches!(target, Target::Multisample | Target::MultisampleArray)
}

/// The number in the names of the calls that give its images.
pub fn dimensions(target: Target) -> usize {
    target.axes() + usize::from(target.is_array())
}

/// The largest width, height and depth, in the sense of those calls.
pub fn max_size(target: Target) -> Extent {
    let side = match target {
        Target::Texture3D => limits::MAX_3D_TEXTURE_SIZE,
        Target::Cube | Target::CubeArray => limits::MAX_CUBE_MAP_TEXTURE_SIZE,
        Target::Rectangle => limits::MAX_RECTANGLE_TEXTURE_SIZE,
        Target::Texture1D
        | Target::Texture2D
        | Target::Array1D
        | Target::Array2D
        | Target::Buffer
        | Target::Multisample
        | Target::MultisampleArray => limits::MAX_TEXTURE_SIZE,
    };
    std::array::from_fn(|axis| match axis {
        _ if axis < target.axes() => side as u32,
        _ if axis < dimensions(target) => limits::MAX_ARRAY_TEXTURE_LAYERS as u32,
        _ => 1,
    })
}

pub fn max_levels(target: Target) -> usize {
    match target {
        Target::Rectangle | Target::Buffer | Target::Multisample | Target::MultisampleArray => 1,
        Target::Texture1D
        | Target::Texture2D
        | Target::Texture3D
        | Target::Cube
        | Target::Array1D
        | Target::Array2D
        | Target::CubeArray => max_size(target)[0].ilog2() as usize + 1,
    }
}

pub fn check_level(target: Target, level: i32) -> Result<usize> {
    let count = max_levels(target);
    let name = gl::name(target_name(target));
    Some(level as usize)
        .filter(|&level| level < count)
        .ok_or_else(|| invalid_value!("level is {level}, but {name} has 0 to {}", count - 1))
}

/// How a level of this size is stored.
pub fn stored_size(target: Target, [width, height, depth]: Extent, is_multisampled: bool) -> Size {
    let (height, layers) = match target {
        Target::Array1D => (1, height),
        Target::Cube => (height, 6),
        _ => (height, depth),
    };
    Size { width, height, layers, samples: if is_multisampled { limits::MAX_SAMPLES as u32 } else { 1 } }
}

/// How a call names its texture: by what is bound, or directly.
#[derive(Clone, Copy)]
pub enum Select {
    Target(u32),
    Name(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Whole,
    Face(u32),
    Proxy,
    /// The texture was named directly.
    Named,
}

pub struct Selected {
    /// For a proxy, texture 0 of its target.
    pub texture: Arc<Texture>,
    pub form: Form,
}

impl Selected {
    pub fn face(&self) -> Option<u32> {
        if let Form::Face(face) = self.form { Some(face) } else { None }
    }
}

fn forms(features: Features) -> impl Iterator<Item = (u32, Target, Form)> {
    let rows = TARGETS.iter().filter(move |row| features.has(row.feature));
    let proxies = rows
        .clone()
        .filter(move |row| features.has(Feature::PROXY_TEXTURES) && row.proxy != row.name)
        .map(|row| (row.proxy, row.target, Form::Proxy));
    let faces = (0..6).map(|face| (gl::TEXTURE_CUBE_MAP_POSITIVE_X + face, Target::Cube, Form::Face(face)));
    rows.map(|row| (row.name, row.target, Form::Whole)).chain(faces).chain(proxies)
}

#[cold]
fn wrong_target(features: Features, name: u32, takes: &dyn Fn(Target, Form) -> bool) -> GlError {
    let allowed: Vec<_> =
        forms(features).filter(|row| takes(row.1, row.2)).map(|row| gl::name(row.0).to_string()).collect();
    invalid_enum!("target is {}, but must be one of {}", gl::name(name), allowed.join(", "))
}

/// Whether it names a target or a cube face in some API.
pub fn is_target_name(name: u32) -> bool {
    forms(Features::of(Api::Compatibility)).any(|row| row.0 == name && row.2 != Form::Proxy)
}

pub fn is_proxy(features: Features, name: u32) -> bool {
    forms(features).any(|row| row.0 == name && row.2 == Form::Proxy)
}

/// Whether a call that names one image, with this many dimensions, takes the target. Named directly, a cube map is
/// six layers.
pub fn is_image_target(count: usize, target: Target, form: Form) -> bool {
    match (target, form) {
        (Target::Buffer | Target::Multisample | Target::MultisampleArray, _) | (Target::Cube, Form::Whole) => false,
        (Target::Cube, Form::Named) => count == 3,
        _ => dimensions(target) == count,
    }
}

impl Textures {
    pub fn texture_named(&self, name: u32) -> Option<Arc<Texture>> {
        self.shared.texture_named(name)
    }

    pub(super) fn existing_texture(&self, name: u32) -> Result<Arc<Texture>> {
        self.texture_named(name).ok_or_else(|| invalid_operation!("texture is {name}, which names no texture object"))
    }

    /// Finds the texture of a call that `takes` some targets.
    pub(super) fn select(&self, select: Select, takes: &dyn Fn(Target, Form) -> bool) -> Result<Selected> {
        match select {
            Select::Target(name) => {
                let found = forms(self.features).find(|row| row.0 == name && takes(row.1, row.2));
                let (_, target, form) = found.ok_or_else(|| wrong_target(self.features, name, takes))?;
                let texture =
                    if form == Form::Proxy { &self.defaults[target as usize] } else { self.bound(self.active, target) };
                Ok(Selected { texture: texture.clone(), form })
            }
            Select::Name(name) => match self.existing_texture(name)? {
                texture if takes(texture.target, Form::Named) => Ok(Selected { texture, form: Form::Named }),
                texture => Err(invalid_operation!(
                    "{texture} is a {}, which this call does not take",
                    gl::name(target_name(texture.target))
                )),
            },
        }
    }
}
