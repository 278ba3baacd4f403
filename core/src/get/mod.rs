//! `glGet`, `glEnable` and `glIsEnabled`, from one table. Each subject keeps its own rows, as `STATE_ROWS`.

mod rows;
mod value;

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;

pub(crate) use rows::state_rows;
pub use value::Value;

use crate::error::{Result, below};
use crate::{Context, Feature, gl, invalid_enum};

#[derive(Clone, Copy)]
enum Access {
    Plain(fn(&Context) -> Value),
    Fallible(fn(&Context) -> Result<Value>),
    Capability(fn(&Context) -> bool, fn(&mut Context, bool) -> Result<()>),
    Indexed(usize, fn(&Context, usize) -> Value),
}

#[derive(Clone, Copy)]
pub struct Row {
    name: u32,
    feature: Feature,
    access: Access,
}

impl Row {
    /// A row is for the contexts that have its enum, unless this names others.
    pub const fn only_with(self, feature: Feature) -> Self {
        Self { feature, ..self }
    }

    pub const fn new(name: u32, read: fn(&Context) -> Value) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Plain(read) }
    }

    pub const fn fallible(name: u32, read: fn(&Context) -> Result<Value>) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Fallible(read) }
    }

    /// A name that `glEnable`, `glDisable` and `glIsEnabled` take too.
    pub const fn capability(
        name: u32,
        read: fn(&Context) -> bool,
        write: fn(&mut Context, bool) -> Result<()>,
    ) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Capability(read, write) }
    }

    /// A name for `glGet*i_v`, with `count` indices. If `glGet` takes it too, that is another row.
    pub const fn indexed(name: u32, count: usize, read: fn(&Context, usize) -> Value) -> Self {
        Self { name, feature: Feature::of_enum(name), access: Access::Indexed(count, read) }
    }
}

const SUBJECTS: &[&[Row]] = &[
    crate::attribute_stack::STATE_ROWS,
    crate::buffer::binding::STATE_ROWS,
    crate::debug::STATE_ROWS,
    crate::feedback::STATE_ROWS,
    crate::fixed::fog::STATE_ROWS,
    crate::fixed::lighting::STATE_ROWS,
    crate::fixed::raster_position::STATE_ROWS,
    crate::fixed::texenv::STATE_ROWS,
    crate::fixed::texgen::STATE_ROWS,
    crate::fragment::color::STATE_ROWS,
    crate::fragment::coverage::STATE_ROWS,
    crate::fragment::depth_stencil::STATE_ROWS,
    crate::framebuffer::STATE_ROWS,
    crate::hint::STATE_ROWS,
    crate::identity::STATE_ROWS,
    crate::list::STATE_ROWS,
    crate::pixel::STATE_ROWS,
    crate::pixel::STORE_ROWS,
    crate::pixel::TRANSFER_ROWS,
    crate::primitive::STATE_ROWS,
    crate::program::STATE_ROWS,
    crate::query::STATE_ROWS,
    crate::selection::STATE_ROWS,
    crate::sync::STATE_ROWS,
    crate::texture::STATE_ROWS,
    crate::transform::STATE_ROWS,
    crate::transform::stacks::STATE_ROWS,
    crate::transform_feedback::STATE_ROWS,
    crate::vertex::array::STATE_ROWS,
    crate::vertex::attribute::STATE_ROWS,
    crate::vertex::evaluator::STATE_ROWS,
];

/// Rows by name and by whether they are indexed.
static TABLE: Lazy<FxHashMap<(u32, bool), &'static Row>> = Lazy::new(|| {
    let rows = SUBJECTS.iter().copied().flatten();
    rows.map(|row| ((row.name, matches!(row.access, Access::Indexed(..))), row)).collect()
});

impl Context {
    fn access(&self, name: u32, indexed: bool) -> Option<Access> {
        TABLE.get(&(name, indexed)).filter(|row| self.features.has(row.feature)).map(|row| row.access)
    }

    pub fn get(&self, name: u32) -> Result<Value> {
        match self.access(name, false) {
            Some(Access::Plain(read)) => Ok(read(self)),
            Some(Access::Fallible(read)) => read(self),
            Some(Access::Capability(read, _)) => Ok(read(self).into()),
            _ => Err(invalid_enum!("pname is {}, which names no state of this kind of context", gl::name(name))),
        }
    }

    pub fn get_indexed(&self, name: u32, index: u32) -> Result<Value> {
        match self.access(name, true) {
            Some(Access::Indexed(count, read)) => Ok(read(self, below("index", index, count)?)),
            _ => Err(invalid_enum!("target is {}, which names no indexed state", gl::name(name))),
        }
    }

    /// `glIsEnabled`
    pub fn is_enabled(&self, name: u32) -> Result<bool> {
        match self.access(name, false) {
            Some(Access::Capability(read, _)) => Ok(read(self)),
            _ => Err(no_capability(name)),
        }
    }

    /// `glEnable`
    pub fn enable(&mut self, name: u32) -> Result<()> {
        self.set_enabled(name, true)
    }

    /// `glDisable`
    pub fn disable(&mut self, name: u32) -> Result<()> {
        self.set_enabled(name, false)
    }

    /// A closure that puts the chosen capabilities back as they are now.
    pub(crate) fn save_capabilities(&self, is_chosen: fn(u32) -> bool) -> impl FnOnce(&mut Context) + Send + use<> {
        static CAPABILITIES: Lazy<Vec<&Row>> = Lazy::new(|| {
            SUBJECTS.iter().copied().flatten().filter(|row| matches!(row.access, Access::Capability(..))).collect()
        });
        let rows = CAPABILITIES.iter().filter(|row| self.features.has(row.feature) && is_chosen(row.name));
        let saved: Vec<_> = rows
            .filter_map(|row| match row.access {
                Access::Capability(read, write) => Some((write, read(self))),
                _ => None,
            })
            .collect();
        // Only the capabilities of a texture unit can fail to be set, and those are not chosen.
        move |context| saved.into_iter().for_each(|(write, enabled)| drop(write(context, enabled)))
    }

    fn set_enabled(&mut self, name: u32, enabled: bool) -> Result<()> {
        match self.access(name, false) {
            Some(Access::Capability(_, write)) => write(self, enabled),
            _ => Err(no_capability(name)),
        }
    }
}

fn no_capability(name: u32) -> crate::error::GlError {
    invalid_enum!("cap is {}, which is no capability of this kind of context", gl::name(name))
}

/// How many values a vector call such as `glLightfv`, `glTexParameteriv` or `glClearBufferfv` reads for this name.
pub fn parameter_count(name: u32) -> usize {
    match name {
        gl::AMBIENT | gl::DIFFUSE | gl::SPECULAR | gl::EMISSION | gl::AMBIENT_AND_DIFFUSE | gl::POSITION => 4,
        gl::LIGHT_MODEL_AMBIENT | gl::FOG_COLOR | gl::OBJECT_PLANE | gl::EYE_PLANE | gl::COLOR => 4,
        gl::TEXTURE_ENV_COLOR | gl::TEXTURE_BORDER_COLOR | gl::TEXTURE_SWIZZLE_RGBA => 4,
        gl::SPOT_DIRECTION | gl::COLOR_INDEXES | gl::POINT_DISTANCE_ATTENUATION => 3,
        _ => 1,
    }
}

#[cfg(test)]
mod tests {
    use super::{Access, SUBJECTS};
    use crate::{Api, Context, ContextConfig, Feature, gl};

    #[test]
    fn no_name_has_two_rows() {
        let mut seen = std::collections::HashSet::new();
        let shadowed = SUBJECTS
            .iter()
            .copied()
            .flatten()
            .filter(|row| !seen.insert((row.name, matches!(row.access, Access::Indexed(..)))));
        assert_eq!(shadowed.map(|row| gl::name(row.name).to_string()).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn every_query_of_every_version_and_extension_on_offer_is_answered() {
        for api in Api::ALL {
            let context = Context::new(ContextConfig { api, ..ContextConfig::default() }, None);
            // These are also texture targets, kinds of object and the like, and only fixed function has them as state.
            let is_only_legacy_state =
                |name| matches!(name, gl::TEXTURE_1D | gl::TEXTURE_2D | gl::TEXTURE_3D | gl::VERTEX_ARRAY);
            let is_query = |name: &u32| {
                context.features.has(Feature::of_enum(*name))
                    && (api == Api::Compatibility || !is_only_legacy_state(*name))
            };
            let names = gl::QUERIES.iter().copied().filter(is_query);
            let unknown = names.filter(|&name| context.access(name, false).or(context.access(name, true)).is_none());
            assert_eq!(unknown.map(|name| gl::name(name).to_string()).collect::<Vec<_>>(), [""; 0], "{api:?}");
        }
    }
}
