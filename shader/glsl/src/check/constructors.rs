//! Constructors and initialiser lists.

use super::Checker;
use crate::language::since;
use crate::log::{Location, Result, fail, require};
use crate::tree::{ExpressionId, Kind};
use crate::types::{Basic, Type, UNSIZED};

impl Checker<'_> {
    pub fn construct(&mut self, ty: Type, arguments: Vec<ExpressionId>, at: Location) -> Result<ExpressionId> {
        require!(!arguments.is_empty(), at, "the constructor of `{ty}` needs arguments");
        match ty {
            Type::Basic(basic) => {
                self.check_components(basic, &arguments, at)?;
                self.node(Kind::Construct(arguments), ty, true, at)
            }
            Type::Void | Type::Sampler(_) | Type::Struct(_) | Type::Array(..) => {
                self.construct_from_parts(ty, arguments, at)
            }
        }
    }

    fn check_components(&self, made: Basic, arguments: &[ExpressionId], at: Location) -> Result<()> {
        let ty = Type::Basic(made);
        let mut components = 0;
        for &argument in arguments {
            let given = self.type_of(argument);
            let Some(given) = given.basic() else { fail!(at, "`{ty}` cannot be constructed from `{given}`") };
            require!(components < made.components(), at, "the constructor of `{ty}` has too many arguments");
            if made.is_matrix() && given.is_matrix() {
                self.require_feature(since(120, 100), "constructing a matrix from a matrix", at)?;
                require!(arguments.len() == 1, at, "a matrix must be the only argument of the constructor of `{ty}`");
                return Ok(());
            }
            components += given.components();
        }
        let wanted = made.components();
        require!(
            components == 1 || components >= wanted,
            at,
            "`{ty}` has {wanted} components, but {components} are given"
        );
        Ok(())
    }

    /// The type of one element, column or field of `ty`.
    pub fn part_type(&self, ty: &Type, index: usize, at: Location) -> Result<Type> {
        let part = match ty {
            Type::Struct(structure) => structure.fields.get(index).map(|field| field.ty.clone()),
            Type::Void | Type::Basic(_) | Type::Sampler(_) | Type::Array(..) => match ty.indexed() {
                Some((element, length)) => (length == UNSIZED || index < length as usize).then_some(element),
                None => fail!(at, "`{ty}` cannot be built from parts"),
            },
        };
        match part {
            Some(part) => Ok(part),
            None => fail!(at, "too many values for `{ty}`"),
        }
    }

    /// Builds a value from exactly one expression for each element, column or field.
    pub fn construct_from_parts(
        &mut self,
        mut ty: Type,
        mut parts: Vec<ExpressionId>,
        at: Location,
    ) -> Result<ExpressionId> {
        require!(!ty.contains_sampler(), at, "`{ty}` cannot be constructed, since samplers are only uniforms");
        if ty.is_unsized() {
            ty = self.array_of(ty.element().clone(), parts.len() as u32, at)?;
        }
        self.check_size(&ty, at)?;
        for (index, part) in parts.iter_mut().enumerate() {
            let wanted = self.part_type(&ty, index, at)?;
            let Some(converted) = self.converted(*part, &wanted, at)? else {
                fail!(at, "value {} of `{ty}` must be `{wanted}`, not `{}`", index + 1, self.type_of(*part));
            };
            *part = converted;
        }
        require!(self.part_type(&ty, parts.len(), at).is_err(), at, "too few values for `{ty}`");
        self.node(Kind::Construct(parts), ty, true, at)
    }
}
