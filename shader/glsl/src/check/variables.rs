//! Declarations of variables and structures.

use std::sync::Arc;

use super::qualifiers::{Layout, Qualifiers, StorageWord, agree};
use super::{Checker, Identifier, Symbol};
use crate::language::{Extensions, NEVER, Since, Stage, since};
use crate::limits;
use crate::log::{Location, Result, fail, require};
use crate::tree::{
    Builtin, Decorations, ExpressionId, Interpolation, Statement, StatementId, Storage, Variable, VariableId,
};
use crate::types::{Field, Scalar, Struct, Type, UNSIZED};

/// One name in a declaration, with its whole type.
#[derive(Clone)]
pub(crate) struct Declarator<'a> {
    pub qualifiers: Qualifiers,
    pub name: Identifier<'a>,
    pub ty: Type,
}

impl<'a> Checker<'a> {
    pub fn structure(
        &mut self,
        name: Option<Identifier<'a>>,
        members: Vec<Declarator<'a>>,
        at: Location,
    ) -> Result<Type> {
        let mut fields = Vec::with_capacity(members.len());
        let mut names = rustc_hash::FxHashSet::default();
        for Declarator { qualifiers, name, ty } in members {
            require!(qualifiers.has_only_precision(), name.at, "a field takes no qualifier but a precision");
            require!(!ty.is_unsized(), name.at, "the array `{}` needs a size", name.text);
            require!(names.insert(name.text), name.at, "there is already a field `{}`", name.text);
            self.check_new_name(name)?;
            let precision = self.precision(&qualifiers, &ty, name.at)?;
            fields.push(Field { name: name.text.into(), ty, precision });
        }
        let ty = Type::Struct(Arc::new(Struct::new(name.map_or("", |name| name.text).into(), fields)));
        let limit = limits::STRUCT_NESTING;
        require!(ty.depth() <= limit, at, "structures nest deeper than the limit of {limit}");
        if let Some(name) = name {
            let is_function = self.scopes.is_global() && self.functions.contains_key(name.text);
            require!(!is_function, name.at, "`{}` is already declared as a function", name.text);
            self.declare(name, Symbol::Type(ty.clone()))?;
        }
        Ok(ty)
    }

    pub(super) fn storage(&self, qualifiers: &Qualifiers, at: Location) -> Result<Storage> {
        let Some(word) = qualifiers.storage else {
            return Ok(if self.scopes.is_global() { Storage::Global } else { Storage::Local });
        };
        require!(self.scopes.is_global(), at, "`{word}` is not allowed inside a function");
        require!(!qualifiers.constant, at, "`const` cannot be combined with `{word}`");
        if matches!(word, StorageWord::In | StorageWord::Out) {
            let feature =
                Since::V130.or(Extensions::ARB_explicit_attrib_location).or(Extensions::ARB_fragment_coord_conventions);
            self.require_feature(feature, &format!("`{word}` outside a parameter list"), at)?;
        }
        Ok(match (word, self.language.stage) {
            (StorageWord::Uniform, _) => Storage::Uniform,
            (StorageWord::In, _) | (StorageWord::Attribute, Stage::Vertex) => Storage::Input,
            (StorageWord::Varying, Stage::Fragment) => Storage::Input,
            (StorageWord::Out, _) | (StorageWord::Varying, _) => Storage::Output,
            (_, stage) => fail!(at, "`{word}` is not allowed here in a {stage} shader"),
        })
    }

    /// Whether variables of this storage pass between two stages.
    pub(super) fn is_varying(&self, storage: Storage) -> bool {
        match storage {
            Storage::Input => self.language.stage != Stage::Vertex,
            Storage::Output => self.language.stage != Stage::Fragment,
            Storage::Local | Storage::Global | Storage::Uniform => false,
        }
    }

    fn check_invariant(&self, storage: Storage, name: Identifier<'_>) -> Result<()> {
        let allowed = match storage {
            Storage::Input => self.is_varying(storage) && !self.language.has(since(NEVER, 300)),
            Storage::Output => self.is_varying(storage) || self.language.has(since(130, 100)),
            Storage::Local | Storage::Global | Storage::Uniform => false,
        };
        require!(allowed, name.at, "`{}` cannot be `invariant`: only what passes between stages can", name.text);
        Ok(())
    }

    /// Checks qualifiers and type against each other, for a variable or a block's member.
    pub(super) fn decorations(&self, declarator: &Declarator<'_>, storage: Storage) -> Result<Decorations> {
        let Declarator { qualifiers, name, ty } = declarator;
        self.check_size(ty, name.at)?;
        if qualifiers.invariant {
            self.check_invariant(storage, *name)?;
        }
        if qualifiers.has_interpolation_words() {
            require!(
                self.is_varying(storage),
                name.at,
                "`{}` does not pass between stages, so it is not interpolated",
                name.text
            );
            let old_word = qualifiers.storage == Some(StorageWord::Varying) && qualifiers.interpolation.is_some();
            require!(!old_word, name.at, "interpolation qualifiers go with `in` and `out`, not `varying`");
        }
        require!(storage == Storage::Uniform || !ty.contains_sampler(), name.at, "a sampler must be a uniform");
        if matches!(storage, Storage::Input | Storage::Output) {
            self.check_interface_type(declarator, storage)?;
        }
        Ok(Decorations {
            interpolation: qualifiers.interpolation,
            centroid: qualifiers.centroid,
            invariant: qualifiers.invariant,
            precision: self.precision(qualifiers, ty, name.at)?,
            location: qualifiers.layout.location,
            index: qualifiers.layout.index,
            binding: qualifiers.layout.binding,
            row_major: false,
        })
    }

    fn check_interface_type(&self, declarator: &Declarator<'_>, storage: Storage) -> Result<()> {
        let Declarator { qualifiers, name: Identifier { text, at }, ty } = declarator;
        let (language, at) = (&self.language, *at);
        let is_struct = |ty: &Type| matches!(ty, Type::Struct(_));
        let integers = ty.contains_scalar(Scalar::is_integer);
        require!(
            !ty.contains_scalar(|scalar| scalar == Scalar::Bool),
            at,
            "the input or output `{text}` cannot hold `bool`"
        );
        if integers {
            self.require_feature(Since::V130, "an integer input or output", at)?;
        }
        match (language.stage, storage) {
            (Stage::Vertex, Storage::Input) => {
                require!(!is_struct(ty.element()), at, "the vertex attribute `{text}` cannot be a structure");
                if ty.is_array() {
                    self.require_feature(since(150, NEVER), "an array as a vertex attribute", at)?;
                }
            }
            (Stage::Fragment, Storage::Output) => {
                let is_vector = ty.element().basic().is_some_and(|basic| !basic.is_matrix());
                require!(is_vector, at, "the fragment output `{text}` must be made of scalars or vectors, not `{ty}`");
            }
            (stage, _) => {
                if let Type::Struct(structure) = ty.element() {
                    self.require_feature(since(150, 300), "a structure that passes between stages", at)?;
                    let nested = ty.is_array() || structure.fields.iter().any(|f| f.ty.is_array() || is_struct(&f.ty));
                    require!(!(nested && language.es), at, "`{text}` cannot nest arrays and structures in {language}");
                }
                let needs_flat = integers && (stage == Stage::Fragment || language.es);
                let flat = qualifiers.interpolation == Some(Interpolation::Flat);
                require!(flat || !needs_flat, at, "`{text}` holds integers, so it must be `flat`");
            }
        }
        Ok(())
    }

    fn check_layout(&self, layout: &Layout, ty: &Type, storage: Storage, name: Identifier<'_>) -> Result<()> {
        let at = name.at;
        let allowed: &[&str] = match (storage, self.language.stage) {
            (Storage::Uniform, _) if matches!(ty.element(), Type::Sampler(_)) => &["location", "binding"],
            (Storage::Uniform, _) | (Storage::Input, Stage::Vertex) => &["location"],
            (Storage::Output, Stage::Fragment) => &["location", "index"],
            (Storage::Input | Storage::Output, _) if self.language.has(since(410, NEVER)) => &["location"],
            _ => &[],
        };
        layout.allow_only(allowed, &format!("`{}`", name.text), at)?;
        let locations = since(330, 300).or(Extensions::ARB_explicit_attrib_location);
        if layout.location.is_some() {
            self.require_feature(locations, "`location`", at)?;
        }
        let count = ty.length().unwrap_or(1);
        if let (Some(location), Storage::Uniform) = (layout.location, storage) {
            self.require_feature(
                crate::language::with(Extensions::ARB_explicit_uniform_location),
                "a uniform's `location`",
                at,
            )?;
            let limit = limits::UNIFORM_LOCATIONS;
            require!(location.saturating_add(count) <= limit, at, "uniform locations must be below {limit}");
        }
        if let Some(index) = layout.index {
            self.require_feature(since(110, NEVER).or(Extensions::EXT_blend_func_extended), "`index`", at)?;
            require!(layout.location.is_some() && index <= 1, at, "`index` must be 0 or 1, and needs a `location`");
        }
        let units = limits::COMBINED_TEXTURE_UNITS;
        require!(
            layout.binding.is_none_or(|unit| unit.saturating_add(count) <= units),
            at,
            "texture units must be below {units}"
        );
        Ok(())
    }

    /// The length of a geometry shader's input array that was declared with `length`.
    pub(super) fn input_length(&mut self, length: Option<u32>, name: Identifier<'_>) -> Result<u32> {
        match length {
            None => fail!(name.at, "the geometry shader input `{}` must be an array", name.text),
            Some(UNSIZED) => Ok(self.unit.layout.input.map_or(UNSIZED, |primitive| primitive.vertices())),
            Some(length) => {
                agree(&mut self.input_vertices, Some(length), "number of input vertices", name.at).map(|()| length)
            }
        }
    }

    /// Declares a variable. A local one, or one with a run-time initialiser, gives a statement.
    pub fn declare_variable(
        &mut self,
        mut declarator: Declarator<'a>,
        initializer: Option<ExpressionId>,
    ) -> Result<Option<StatementId>> {
        let (qualifiers, name @ Identifier { text, at }) = (declarator.qualifiers, declarator.name);
        let storage = self.storage(&qualifiers, at)?;
        let old_word = matches!(qualifiers.storage, Some(StorageWord::Attribute | StorageWord::Varying));
        require!(!old_word || qualifiers.layout.location.is_none(), at, "`location` goes with `in` and `out`");
        require!(declarator.ty != Type::Void, at, "the variable `{text}` cannot be `void`");
        if text.starts_with("gl_")
            && self.scopes.is_global()
            && initializer.is_none()
            && let Some(id) = self.builtin(text)
        {
            return self.redeclare_builtin(id, &declarator, storage).map(|()| None);
        }
        if let Some(given) = initializer.map(|value| self.type_of(value))
            && declarator.ty.is_unsized()
            && given.is_array()
        {
            declarator.ty = declarator.ty.element().clone().array(given.length().unwrap_or(UNSIZED));
        }
        if storage == Storage::Input && self.language.stage == Stage::Geometry {
            declarator.ty = declarator.ty.element().clone().array(self.input_length(declarator.ty.length(), name)?);
        }
        require!(!(declarator.ty.is_unsized() && self.language.es), at, "the array `{text}` needs a size");
        require!(initializer.is_some() || !qualifiers.constant, at, "the constant `{text}` needs a value");
        if qualifiers.layout != Layout::default() {
            self.check_layout(&qualifiers.layout, &declarator.ty, storage, name)?;
        }
        let decorations = self.decorations(&declarator, storage)?;
        let mut variable = Variable { decorations, ..Variable::new(text.into(), declarator.ty, storage) };
        variable.read_only |= qualifiers.constant;
        let initializer = initializer.map(|value| self.initialize(&mut variable, value, at)).transpose()?;
        let mut has_code = variable.constant().is_none()
            && (storage == Storage::Local || (initializer.is_some() && variable.value.is_none()));
        let id = match self.scopes.find_innermost(text) {
            Some(&Symbol::Variable(id))
                if self.unit[id].ty.is_unsized()
                    && self.unit[id].storage == storage
                    && self.unit[id].block.is_none() =>
            {
                self.give_length(id, &variable.ty, name)?;
                self.unit[id].value = variable.value;
                has_code &= initializer.is_some();
                id
            }
            _ => {
                let id = self.unit.add(variable);
                self.declare(name, Symbol::Variable(id))?;
                id
            }
        };
        Ok(has_code.then(|| self.unit.add(Statement::Declare(id, initializer))))
    }

    fn initialize(&mut self, variable: &mut Variable, value: ExpressionId, at: Location) -> Result<ExpressionId> {
        let name = variable.name.clone();
        self.check_whole_value(&variable.ty, "initialised", at)?;
        let value = self.convert(value, &variable.ty, &format!("the value of `{name}`"), at)?;
        let must_be_constant = match variable.storage {
            Storage::Input | Storage::Output => fail!(at, "the input or output `{name}` cannot be initialised"),
            Storage::Uniform => self.require_feature(since(120, NEVER), "initialising a uniform", at).map(|()| true)?,
            Storage::Global => variable.read_only || self.language.es,
            Storage::Local => variable.read_only && !self.language.has(Since::PACK_420),
        };
        let constant = self.unit[value].constant;
        require!(constant || !must_be_constant, at, "the value of `{name}` must be a constant expression");
        if constant && (variable.read_only || variable.storage != Storage::Local) {
            variable.value = Some(self.evaluate(value)?);
        }
        variable.initialized = true;
        Ok(value)
    }

    /// Redeclares an array that had no size.
    pub(super) fn give_length(&mut self, id: VariableId, ty: &Type, name: Identifier<'_>) -> Result<()> {
        let (variable, Identifier { text, at }) = (&mut self.unit[id], name);
        let Some(length) = ty.length().filter(|_| ty.element() == variable.ty.element()) else {
            fail!(at, "`{text}` is already declared as `{}`", variable.ty);
        };
        let implied = variable.implied_lengths[0];
        require!(length == UNSIZED || length >= implied, at, "`{text}` was already indexed as far as {}", implied - 1);
        if let Some((longest, limit)) = variable.builtin.and_then(Builtin::longest) {
            require!(length <= longest, at, "`{text}` cannot be longer than {limit} ({longest})");
        }
        variable.ty = ty.clone();
        Ok(())
    }

    fn redeclare_builtin(&mut self, id: VariableId, declarator: &Declarator<'a>, storage: Storage) -> Result<()> {
        let Declarator { qualifiers, name: name @ Identifier { text, at }, ty } = declarator;
        let (variable, at) = (self.unit[id].clone(), *at);

        require!(
            storage == variable.storage && variable.block.is_none(),
            at,
            "`{text}` cannot be redeclared like this"
        );
        let conventions = since(150, NEVER).or(Extensions::ARB_fragment_coord_conventions);
        match variable.builtin {
            _ if variable.ty.is_unsized() => self.give_length(id, ty, *name)?,
            _ if variable.ty != *ty => fail!(at, "`{text}` is already declared as `{}`", variable.ty),
            Some(Builtin::FragCoord) => {
                self.require_feature(conventions, "redeclaring `gl_FragCoord`", at)?;
                require!(
                    variable.redeclared || !variable.used,
                    at,
                    "`gl_FragCoord` must be redeclared before it is used"
                );
                agree(
                    &mut self.unit.layout.frag_coord,
                    Some(qualifiers.layout.frag_coord),
                    "layout of `gl_FragCoord`",
                    at,
                )?;
            }
            Some(builtin) if builtin.is_color() => {
                self.require_feature(since(130, NEVER), "redeclaring a colour", at)?
            }
            _ => fail!(at, "`{text}` is built in and cannot be redeclared"),
        }
        let allowed: &[&str] =
            if variable.builtin == Some(Builtin::FragCoord) { &["coordinate convention"] } else { &[] };
        qualifiers.layout.allow_only(allowed, &format!("`{text}`"), at)?;
        self.unit[id].decorations = self.decorations(declarator, variable.storage)?;
        self.unit[id].redeclared = true;
        Ok(())
    }

    /// `invariant name;`
    pub fn make_invariant(&mut self, name: Identifier<'a>) -> Result<()> {
        require!(self.scopes.is_global(), name.at, "`invariant` is not allowed inside a function");
        let id = self.find_variable(name)?;
        self.check_invariant(self.unit[id].storage, name)?;
        let variable = &mut self.unit[id];
        require!(variable.builtin != Some(Builtin::FrontFacing), name.at, "`gl_FrontFacing` cannot be `invariant`");
        require!(!variable.used, name.at, "`{}` must be made `invariant` before it is used", name.text);
        variable.decorations.invariant = true;
        Ok(())
    }

    pub(super) fn check_written_outputs(&self, at: Location) -> Result<()> {
        match crate::link::conflicting_outputs(self.language.stage, self.unit.variables.iter()) {
            Some(conflict) => fail!(at, "{conflict}"),
            None => Ok(()),
        }
    }
}
