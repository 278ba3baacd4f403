//! `glGet`, `glEnable` and `glIsEnabled`, from one table of the rows of all parts.

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;

use crate::error::{GlError, Result};
use crate::get::{Access, Row, Value};
use crate::parameters::unknown_name;
use crate::{Context, Feature, gl, invalid_enum};

/// A row of any part.
trait AnyRow: Sync {
    fn name(&self) -> u32;
    fn feature(&self) -> Feature;
    fn is_indexed(&self) -> bool;
    fn is_capability(&self) -> bool;
    fn read(&self, context: &Context, index: u32) -> Result<Value>;
    fn is_enabled(&self, context: &Context) -> Result<bool>;
    fn enable(&self, context: &mut Context, enabled: bool) -> Result<()>;
}

impl<P> AnyRow for Row<P>
where
    Context: AsRef<P> + AsMut<P>,
{
    fn name(&self) -> u32 {
        self.name
    }

    fn feature(&self) -> Feature {
        self.feature
    }

    fn is_indexed(&self) -> bool {
        matches!(self.access, Access::Indexed(..))
    }

    fn is_capability(&self) -> bool {
        matches!(self.access, Access::Capability(..))
    }

    fn read(&self, context: &Context, index: u32) -> Result<Value> {
        Row::read(self, context.as_ref(), index)
    }

    fn is_enabled(&self, context: &Context) -> Result<bool> {
        let Access::Capability(read, _) = self.access else { return Err(no_capability(self.name)) };
        Ok(read(context.as_ref()))
    }

    fn enable(&self, context: &mut Context, enabled: bool) -> Result<()> {
        let Access::Capability(_, write) = self.access else { return Err(no_capability(self.name)) };
        write(context.as_mut(), enabled)
    }
}

macro_rules! gather {
    ($($rows:path,)*) => {
        fn all_rows() -> Vec<&'static dyn AnyRow> {
            let mut all = Vec::new();
            $(all.extend($rows.iter().map(|row| row as &dyn AnyRow));)*
            all
        }
    };
}

gather! {
    crate::buffer::binding::STATE_ROWS,
    crate::debug::STATE_ROWS,
    crate::fixed::fog::STATE_ROWS,
    crate::fixed::lighting::STATE_ROWS,
    crate::fragment::color::STATE_ROWS,
    crate::fragment::coverage::STATE_ROWS,
    crate::fragment::depth_stencil::STATE_ROWS,
    crate::framebuffer::STATE_ROWS,
    crate::hint::STATE_ROWS,
    crate::pixel::STATE_ROWS,
    crate::pixel::STORE_ROWS,
    crate::pixel::TRANSFER_ROWS,
    crate::program::STATE_ROWS,
    crate::query::STATE_ROWS,
    crate::raster_position::STATE_ROWS,
    crate::rasterization::STATE_ROWS,
    crate::render_mode::STATE_ROWS,
    crate::sync::STATE_ROWS,
    crate::texture::STATE_ROWS,
    crate::transform::STATE_ROWS,
    crate::transform::stacks::STATE_ROWS,
    crate::transform_feedback::STATE_ROWS,
    crate::vertex::array::STATE_ROWS,
    crate::vertex::evaluator::STATE_ROWS,
    super::attributes::STATE_ROWS,
    super::colors::STATE_ROWS,
    super::fixed_function::STATE_ROWS,
    super::identity::STATE_ROWS,
    super::lists::STATE_ROWS,
    super::vertex_attributes::STATE_ROWS,
}

/// Rows by name and by whether they are indexed.
type Table = FxHashMap<(u32, bool), (Feature, &'static dyn AnyRow)>;

static TABLE: Lazy<Table> =
    Lazy::new(|| all_rows().into_iter().map(|row| ((row.name(), row.is_indexed()), (row.feature(), row))).collect());

impl Context {
    fn row(&self, name: u32, indexed: bool) -> Option<&'static dyn AnyRow> {
        TABLE.get(&(name, indexed)).filter(|(feature, _)| self.features.has(*feature)).map(|&(_, row)| row)
    }

    pub fn get(&self, name: u32) -> Result<Value> {
        let unknown = || invalid_enum!("pname is {}, which names no state of this kind of context", gl::name(name));
        self.row(name, false).ok_or_else(unknown)?.read(self, 0)
    }

    pub fn get_indexed(&self, name: u32, index: u32) -> Result<Value> {
        let unknown = || invalid_enum!("target is {}, which names no indexed state", gl::name(name));
        self.row(name, true).ok_or_else(unknown)?.read(self, index)
    }

    fn capability(&self, name: u32) -> Result<&'static dyn AnyRow> {
        self.row(name, false).ok_or_else(|| no_capability(name))
    }

    /// `glIsEnabled`
    pub fn is_enabled(&self, name: u32) -> Result<bool> {
        self.capability(name)?.is_enabled(self)
    }

    /// `glEnable`
    pub fn enable(&mut self, name: u32) -> Result<()> {
        self.capability(name)?.enable(self, true)
    }

    /// `glDisable`
    pub fn disable(&mut self, name: u32) -> Result<()> {
        self.capability(name)?.enable(self, false)
    }

    /// A closure that puts the chosen capabilities back as they are now.
    pub(crate) fn save_capabilities(&self, is_chosen: fn(u32) -> bool) -> impl FnOnce(&mut Context) + Send + use<> {
        static CAPABILITIES: Lazy<Vec<(u32, Feature, &dyn AnyRow)>> = Lazy::new(|| {
            let rows = all_rows().into_iter().filter(|row| row.is_capability());
            rows.map(|row| (row.name(), row.feature(), row)).collect()
        });
        let rows = CAPABILITIES.iter().filter(|&&(name, feature, _)| self.features.has(feature) && is_chosen(name));
        let saved: Vec<_> = rows.map(|&(.., row)| (row, row.is_enabled(self) == Ok(true))).collect();
        // Only the capabilities of a texture unit can fail to be set, and those are not chosen.
        move |context| saved.into_iter().for_each(|(row, enabled)| drop(row.enable(context, enabled)))
    }

    /// `glGetPointerv`'s answers.
    pub fn pointer(&self, name: u32) -> Result<usize> {
        let legacy = self.arrays.pointer(name).or(self.render_modes.pointer(name));
        let found = legacy.filter(|_| self.features.has(Feature::FIXED_FUNCTION)).or(self.messages.pointer(name));
        found.ok_or_else(|| unknown_name(name, "glGetPointerv"))
    }
}

fn no_capability(name: u32) -> GlError {
    invalid_enum!("cap is {}, which is no capability of this kind of context", gl::name(name))
}

#[cfg(test)]
mod tests {
    use super::all_rows;
    use crate::{Api, Context, ContextConfig, Feature, gl};

    #[test]
    fn no_name_has_two_rows() {
        let mut seen = std::collections::HashSet::new();
        let shadowed = all_rows().into_iter().filter(|row| !seen.insert((row.name(), row.is_indexed())));
        assert_eq!(shadowed.map(|row| gl::name(row.name()).to_string()).collect::<Vec<_>>(), [""; 0]);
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
            let unknown = names.filter(|&name| context.row(name, false).or(context.row(name, true)).is_none());
            assert_eq!(unknown.map(|name| gl::name(name).to_string()).collect::<Vec<_>>(), [""; 0], "{api:?}");
        }
    }
}
