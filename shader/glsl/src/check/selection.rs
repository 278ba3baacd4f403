//! Indexing, fields, swizzles and `length()`.

use super::{Checker, Identifier};
use crate::language::{Since, Stage, since};
use crate::limits;
use crate::log::{Location, Result, fail, require};
use crate::tree::{ExpressionId, Kind, Storage, Swizzle};
use crate::types::{Scalar, Type, UNSIZED};

impl Checker<'_> {
    pub fn index(&mut self, base: ExpressionId, index: ExpressionId, at: Location) -> Result<ExpressionId> {
        let ty = self.type_of(base).clone();
        let Some((element, length)) = ty.indexed() else { fail!(at, "`{ty}` cannot be indexed") };
        if self.unit[index].constant {
            let value = self.constant_integer(index, "an index", at)?;
            require!(value >= 0 && (length == UNSIZED || value < length.into()), at, "index {value} is outside `{ty}`");
            if let Kind::Variable(id) = self.unit[base].kind {
                let variable = &mut self.unit[id];
                variable.whole_uses -= 1;
                variable.elements_used = variable.elements_used.max((value as u32).saturating_add(1));
            }
            if length == UNSIZED {
                self.imply_length(base, &element, (value as u32).saturating_add(1), at)?;
            }
        } else {
            let index_type = self.type_of(index);
            let is_integer = *index_type == Type::INT || *index_type == Type::UINT;
            require!(is_integer, at, "an index must be an integer, not `{index_type}`");
            self.check_dynamic_index(base, &ty, at)?;
        }
        self.node(Kind::Index(base, index), element, true, at)
    }

    fn imply_length(&mut self, array: ExpressionId, element: &Type, length: u32, at: Location) -> Result<()> {
        let Some(id) = self.unit.root(array) else { return Ok(()) };
        let inner = !matches!(self.unit[array].kind, Kind::Variable(_));
        let variable = &mut self.unit[id];
        if let Some((longest, limit)) = variable.builtin.and_then(|builtin| builtin.longest()) {
            require!(
                element.is_array() || length <= longest,
                at,
                "`{}` cannot be longer than {limit} ({longest})",
                variable.name
            );
        }
        let limit = limits::TYPE_COMPONENTS;
        let fits = element.components().max(1).saturating_mul(length) <= limit;
        require!(fits, at, "`{}` would have more than the limit of {limit} components", variable.name);
        let implied = &mut variable.implied_lengths[usize::from(inner)];
        *implied = length.max(*implied);
        Ok(())
    }

    fn check_dynamic_index(&mut self, base: ExpressionId, ty: &Type, at: Location) -> Result<()> {
        require!(!ty.is_unsized(), at, "an array without a declared size can only be indexed by constants");
        let samplers = matches!(ty.element(), Type::Sampler(_)) && self.language.has(Since::V130);
        require!(!samplers, at, "an array of samplers can only be indexed by constants in {}", self.language);
        let Some(id) = self.unit.root(base).filter(|_| ty.is_array()) else { return Ok(()) };
        let variable = &mut self.unit[id];
        let is_color = variable.storage == Storage::Output && self.language.stage == Stage::Fragment;
        let refused = is_color && self.language.es && self.language.version >= 300;
        require!(!refused, at, "fragment outputs can only be indexed by constants in {}", self.language);
        variable.indexed_dynamically = true;
        Ok(())
    }

    pub fn field(&mut self, base: ExpressionId, name: Identifier<'_>) -> Result<ExpressionId> {
        let Identifier { text, at } = name;
        match self.type_of(base).clone() {
            Type::Struct(structure) => {
                let Some(index) = structure.fields.iter().position(|field| &*field.name == text) else {
                    fail!(at, "`{}` has no field `{text}`", self.type_of(base));
                };
                self.node(Kind::Field(base, index), structure.fields[index].ty.clone(), true, at)
            }
            Type::Basic(basic) if !basic.is_matrix() => {
                if basic.is_scalar() {
                    self.require_feature(Since::PACK_420, "swizzling a scalar", at)?;
                }
                let Some(swizzle) = read_swizzle(text, basic.rows) else {
                    fail!(at, "`{text}` is not a swizzle of `{}`", Type::Basic(basic));
                };
                self.node(Kind::Swizzle(base, swizzle), Type::vector(basic.scalar, swizzle.length), true, at)
            }
            ty => fail!(at, "`{ty}` has no field `{text}`"),
        }
    }

    pub fn length(&mut self, base: ExpressionId, at: Location) -> Result<ExpressionId> {
        self.require_feature(since(120, 300), "`length()`", at)?;
        let ty = self.type_of(base);
        let Some((_, length)) = ty.indexed() else { fail!(at, "`{ty}` has no `length()`") };
        if !ty.is_array() {
            self.require_feature(Since::PACK_420, "`length()` of a vector or matrix", at)?;
        }
        let length = self.known_length(length, at)?;
        if self.unit[base].needs_branch {
            self.node(Kind::Sequence(base, length), Type::INT, false, at)
        } else {
            Ok(length)
        }
    }

    pub fn known_length(&mut self, length: u32, at: Location) -> Result<ExpressionId> {
        require!(length != UNSIZED, at, "`length()` needs an array with a declared size");
        Ok(self.literal(Scalar::Int, length))
    }
}

fn read_swizzle(text: &str, size: u8) -> Option<Swizzle> {
    let set = ["xyzw", "rgba", "stpq"].into_iter().find(|set| text.starts_with(|letter| set.contains(letter)))?;
    let mut swizzle = Swizzle { components: [0; 4], length: text.len() as u8 };
    for (index, letter) in text.chars().enumerate() {
        *swizzle.components.get_mut(index)? = set[..size.into()].find(letter)? as u8;
    }
    Some(swizzle)
}
