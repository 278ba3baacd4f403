//! The qualifiers of a declaration, and the rules for those that need no variable.

use std::fmt;

use super::Checker;
use super::scopes::PrecisionClass;
use crate::language::Stage;
use crate::limits;
use crate::log::{Location, Result, fail, require};
use crate::tree::{FragCoordLayout, Interpolation, Packing, Primitive, Storage};
use crate::types::{Precision, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StorageWord {
    Attribute,
    Varying,
    Uniform,
    In,
    Out,
    InOut,
}

impl fmt::Display for StorageWord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["attribute", "varying", "uniform", "in", "out", "inout"][*self as usize])
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Layout {
    pub location: Option<u32>,
    pub index: Option<u32>,
    pub binding: Option<u32>,
    pub packing: Option<Packing>,
    pub row_major: Option<bool>,
    pub primitive: Option<Primitive>,
    pub max_vertices: Option<u32>,
    pub frag_coord: FragCoordLayout,
}

impl Layout {
    /// Checks that only `allowed` kinds of qualifier were given to `what`.
    pub fn allow_only(&self, allowed: &[&str], what: &str, at: Location) -> Result<()> {
        let given = [
            ("location", self.location.is_some()),
            ("index", self.index.is_some()),
            ("binding", self.binding.is_some()),
            ("packing", self.packing.is_some()),
            ("matrix order", self.row_major.is_some()),
            ("primitive", self.primitive.is_some()),
            ("max_vertices", self.max_vertices.is_some()),
            ("coordinate convention", self.frag_coord != FragCoordLayout::default()),
        ];
        match given.iter().find(|(kind, given)| *given && !allowed.contains(kind)) {
            Some((kind, _)) => fail!(at, "{what} takes no {kind} layout qualifier"),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Qualifiers {
    pub storage: Option<StorageWord>,
    pub constant: bool,
    pub invariant: bool,
    pub centroid: bool,
    pub interpolation: Option<Interpolation>,
    pub precision: Option<Precision>,
    pub layout: Layout,
}

impl Qualifiers {
    pub fn has_only_precision(&self) -> bool {
        *self == Self { precision: self.precision, ..Self::default() }
    }

    pub fn has_interpolation_words(&self) -> bool {
        self.centroid || self.interpolation.is_some()
    }

    pub fn has_interface_words(&self) -> bool {
        self.invariant || self.has_interpolation_words() || self.layout != Layout::default()
    }
}

impl Checker<'_> {
    /// The precision of a declaration, which only GLSL ES gives meaning to.
    pub(super) fn precision(&self, qualifiers: &Qualifiers, ty: &Type, at: Location) -> Result<Option<Precision>> {
        let class = PrecisionClass::of(ty);
        require!(class.is_some() || qualifiers.precision.is_none(), at, "`{ty}` cannot have a precision");
        let Some(class) = class.filter(|_| self.language.es) else { return Ok(None) };
        match qualifiers.precision.or(self.scopes.precision(class)) {
            None if class == PrecisionClass::Float => {
                fail!(at, "`{ty}` has no precision here; add `precision mediump float;` above")
            }
            None => fail!(at, "`{ty}` has no precision here; add `precision mediump {};` above", ty.element()),
            precision => Ok(precision),
        }
    }

    pub fn default_precision(&mut self, precision: Precision, ty: &Type, at: Location) -> Result<()> {
        let allowed = matches!(ty, Type::Sampler(_)) || *ty == Type::FLOAT || *ty == Type::INT;
        let Some(class) = PrecisionClass::of(ty).filter(|_| allowed) else {
            fail!(at, "a default precision is for `float`, `int` or a sampler, not `{ty}`");
        };
        self.scopes.set_precision(class, precision);
        Ok(())
    }

    /// `layout(...) uniform;`, `layout(...) in;` or `layout(...) out;`.
    pub fn default_layout(&mut self, qualifiers: &Qualifiers, at: Location) -> Result<()> {
        let layout = qualifiers.layout;
        let bare = *qualifiers == Qualifiers { storage: qualifiers.storage, layout, ..Qualifiers::default() };
        require!(
            bare && layout != Layout::default() && self.scopes.is_global(),
            at,
            "expected a type after these qualifiers"
        );
        let geometry = self.language.stage == Stage::Geometry;
        match qualifiers.storage {
            Some(StorageWord::Uniform) => {
                layout.allow_only(&["packing", "matrix order"], "the default for uniform blocks", at)?;
                let defaults = &mut self.uniform_defaults;
                defaults.packing = layout.packing.or(defaults.packing);
                defaults.row_major = layout.row_major.or(defaults.row_major);
                Ok(())
            }
            Some(StorageWord::In) if geometry => self.input_layout(layout, at),
            Some(StorageWord::Out) if geometry => self.output_layout(layout, at),
            _ => fail!(at, "these layout qualifiers need a variable in a {} shader", self.language.stage),
        }
    }

    fn input_layout(&mut self, layout: Layout, at: Location) -> Result<()> {
        layout.allow_only(&["primitive"], "`in`", at)?;
        let Some(primitive) = layout.primitive else { return Ok(()) };
        require!(
            !matches!(primitive, Primitive::LineStrip | Primitive::TriangleStrip),
            at,
            "a strip cannot be an input"
        );
        agree(&mut self.unit.layout.input, Some(primitive), "input primitive", at)?;
        let vertices = primitive.vertices();
        agree(&mut self.input_vertices, Some(vertices), "number of input vertices", at)?;
        for variable in &mut self.unit.variables {
            if variable.storage == Storage::Input && variable.ty.is_unsized() {
                let implied = variable.implied_lengths[0];
                require!(implied <= vertices, at, "`{}` was indexed beyond {vertices} vertices", variable.name);
                variable.ty = variable.ty.element().clone().array(vertices);
            }
        }
        self.unit.blocks.iter_mut().filter(|b| b.storage == Storage::Input).for_each(|b| b.length = Some(vertices));
        Ok(())
    }

    fn output_layout(&mut self, layout: Layout, at: Location) -> Result<()> {
        layout.allow_only(&["primitive", "max_vertices"], "`out`", at)?;
        let is_output = matches!(
            layout.primitive,
            None | Some(Primitive::Points | Primitive::LineStrip | Primitive::TriangleStrip)
        );
        require!(is_output, at, "the output primitive must be `points`, `line_strip` or `triangle_strip`");
        let limit = limits::GEOMETRY_OUTPUT_VERTICES;
        require!(layout.max_vertices.is_none_or(|count| count <= limit), at, "`max_vertices` is at most {limit}");
        agree(&mut self.unit.layout.output, layout.primitive, "output primitive", at)?;
        agree(&mut self.unit.layout.max_vertices, layout.max_vertices, "`max_vertices`", at)
    }
}

/// Records a value that every declaration must give alike.
pub(super) fn agree<T: PartialEq>(known: &mut Option<T>, given: Option<T>, what: &str, at: Location) -> Result<()> {
    if given.is_some() {
        require!(known.is_none() || *known == given, at, "the {what} differs from an earlier declaration");
        *known = given;
    }
    Ok(())
}
