//! Function prototypes and definitions.

use super::calls::signature;
use super::qualifiers::{Qualifiers, StorageWord};
use super::{Checker, Identifier, Symbol};
use crate::builtins;
use crate::language::{Since, since};
use crate::limits;
use crate::log::{Location, Result, fail, require};
use crate::tree::{
    Definition, Direction, ExpressionId, Function, FunctionId, Parameter, StatementId, Storage, Uses, Variable,
    VariableId,
};
use crate::types::Type;

pub(crate) struct Prototype<'a> {
    pub name: Identifier<'a>,
    pub result: Type,
    pub parameters: Vec<(Parameter, Option<Identifier<'a>>)>,
}

/// A definition whose body is being read.
pub(crate) struct OpenFunction {
    pub id: FunctionId,
    parameters: Vec<VariableId>,
    outer_uses: Uses,
    size_before: u32,
}

impl<'a> Checker<'a> {
    pub fn parameter(&self, qualifiers: &Qualifiers, ty: Type, at: Location) -> Result<Parameter> {
        let direction = match qualifiers.storage {
            None | Some(StorageWord::In) => Direction::In,
            Some(StorageWord::Out) => Direction::Out,
            Some(StorageWord::InOut) => Direction::InOut,
            Some(word) => fail!(at, "a parameter cannot be `{word}`"),
        };
        require!(!qualifiers.has_interface_words(), at, "a parameter takes only `const`, `in`, `out` and a precision");
        require!(ty != Type::Void, at, "a parameter cannot be `void`");
        require!(!ty.is_unsized(), at, "an array parameter needs a size");
        require!(direction == Direction::In || !qualifiers.constant, at, "an output parameter cannot be `const`");
        require!(direction == Direction::In || !ty.contains_sampler(), at, "a sampler cannot be an output parameter");
        let array_output = direction != Direction::In && ty.is_array();
        require!(
            !array_output || self.language.has(since(120, 100)),
            at,
            "arrays cannot be output parameters in GLSL 1.10"
        );
        self.check_size(&ty, at)?;
        self.precision(qualifiers, &ty, at)?;
        Ok(Parameter { ty, direction, constant: qualifiers.constant })
    }

    pub fn declare_function(
        &mut self,
        qualifiers: &Qualifiers,
        prototype: &Prototype<'a>,
        defines: bool,
    ) -> Result<FunctionId> {
        let Prototype { name: name @ Identifier { text, at }, result, .. } = prototype;
        let (text, at) = (*text, *at);
        let parameters: Vec<_> = prototype.parameters.iter().map(|parameter| parameter.0.clone()).collect();
        let types = || parameters.iter().map(|parameter| &parameter.ty);
        require!(self.scopes.is_global() || !(defines || self.has_one_namespace()), at, "functions cannot be nested");
        require!(qualifiers.has_only_precision(), at, "a function's result takes no qualifier but a precision");
        require!(!result.is_unsized(), at, "an array that a function returns needs a size");
        require!(!result.contains_sampler(), at, "a function cannot return a sampler");
        if self.language.es && result.contains_array() {
            self.require_feature(Since::V120, "returning an array", at)?;
        }
        self.check_size(result, at)?;
        let precision = self.precision(qualifiers, result, at)?;
        require!(
            text != "main" || (*result == Type::Void && parameters.is_empty()),
            at,
            "`main` must be `void main()`"
        );
        if self.language.es {
            let overloads = builtins::functions::overloads(text, &self.language);
            let clashes =
                overloads.iter().any(|other| self.language.version >= 300 || other.parameters.iter().eq(types()));
            require!(!clashes, at, "the built-in function `{text}` cannot be redefined in {}", self.language);
        }
        if !self.has_one_namespace() {
            self.check_new_name(*name)?;
            require!(self.named_type(text).is_none(), at, "`{text}` is already declared as a structure");
        } else if !matches!(self.scopes.find(text), Some(Symbol::Function)) {
            self.declare(*name, Symbol::Function)?;
        }
        let overloads = self.functions.entry(text).or_default();
        let Some(&id) = overloads.iter().find(|&&id| self.unit[id].parameters.iter().map(|p| &p.ty).eq(types())) else {
            let id = self.unit.add(Function {
                name: text.into(),
                result: result.clone(),
                precision,
                parameters,
                definition: None,
            });
            require!(
                overloads.len() < limits::SIBLINGS,
                at,
                "`{text}` has more than the limit of {} overloads",
                limits::SIBLINGS
            );
            overloads.push(id);
            return Ok(id);
        };
        let (earlier, full) = (&self.unit[id], signature(text, types()));
        require!(earlier.result == *result, at, "`{full}` was declared to return `{}`", earlier.result);
        require!(earlier.precision == precision, at, "`{full}` was declared with another precision");
        require!(earlier.parameters == parameters, at, "`{full}` was declared with other parameter qualifiers");
        require!(!defines || earlier.definition.is_none(), at, "`{full}` is already defined");
        require!(defines || self.language.version != 100, at, "`{full}` is already declared");
        Ok(id)
    }

    /// The number of expressions read so far, with those of called functions. Only differences have meaning.
    pub fn size_so_far(&self) -> u32 {
        self.called_size.wrapping_add(self.unit.expressions.len() as u32)
    }

    pub fn size_since(&self, before: u32) -> u32 {
        self.size_so_far().wrapping_sub(before).min(limits::UNROLLED_SIZE + 1)
    }

    pub fn open_function(&mut self, id: FunctionId, prototype: Prototype<'a>) -> Result<OpenFunction> {
        self.scopes.open();
        let mut parameters = Vec::new();
        for (parameter, name) in prototype.parameters {
            let Some(name) = name else { fail!(prototype.name.at, "the parameters of a definition need names") };
            let variable = Variable::new(name.text.into(), parameter.ty, Storage::Local);
            let variable = self.unit.add(Variable { read_only: parameter.constant, ..variable });
            self.declare(name, Symbol::Variable(variable))?;
            parameters.push(variable);
        }
        Ok(OpenFunction { id, parameters, outer_uses: std::mem::take(&mut self.uses), size_before: self.size_so_far() })
    }

    pub fn close_function(&mut self, open: OpenFunction, body: Vec<StatementId>, returns_early: bool) {
        self.scopes.close();
        let uses = std::mem::replace(&mut self.uses, open.outer_uses);
        let size = self.size_since(open.size_before);
        self.unit[open.id].definition =
            Some(Definition { parameters: open.parameters, body, uses, returns_early, size });
    }

    pub fn returned(
        &mut self,
        function: FunctionId,
        value: Option<ExpressionId>,
        at: Location,
    ) -> Result<Option<ExpressionId>> {
        let (name, result) = (self.unit[function].name.clone(), self.unit[function].result.clone());
        let Some(value) = value else {
            require!(result == Type::Void, at, "`{name}` must return `{result}`");
            return Ok(None);
        };
        require!(result != Type::Void, at, "`{name}` is `void` and cannot return a value");
        let given = self.type_of(value);
        require!(
            *given == result || self.language.has(Since::PACK_420),
            at,
            "`{name}` must return `{result}`, not `{given}`"
        );
        self.convert(value, &result, "the returned value", at).map(Some)
    }
}
