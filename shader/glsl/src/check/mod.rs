//! The rules of the language. The parser calls in as it reads, so a shader is checked in one pass.

mod blocks;
mod calls;
mod constructors;
pub(crate) mod functions;
mod operators;
pub(crate) mod qualifiers;
mod scopes;
mod selection;
pub(crate) mod variables;

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::qualifiers::Layout;
use self::scopes::Scopes;
pub(crate) use self::scopes::Symbol;
use crate::builtins;
use crate::language::{Language, NEVER, Since, since};
use crate::limits;
use crate::log::{Location, Log, Result, fail, require};
use crate::tree::{Expression, ExpressionId, Function, FunctionId, Kind, Unit, Uses, VariableId};
use crate::types::{Scalar, Type};

/// A name as the source spells it.
#[derive(Clone, Copy)]
pub(crate) struct Identifier<'a> {
    pub text: &'a str,
    pub at: Location,
}

pub(crate) struct Checker<'a> {
    pub unit: Unit,
    pub language: Language,
    pub log: &'a mut Log,
    pub scopes: Scopes<'a>,
    functions: FxHashMap<&'a str, Vec<FunctionId>>,
    /// The built-in variables named so far.
    builtins: FxHashMap<&'a str, VariableId>,
    /// What the function being read, or else the global initialisers, have named.
    uses: Uses,
    /// The size of the functions called so far, once for each call.
    pub called_size: u32,
    evaluated_size: Cell<u32>,
    uniform_defaults: Layout,
    /// The length of a geometry shader's input arrays, once a declaration has given it.
    input_vertices: Option<u32>,
}

impl<'a> Checker<'a> {
    pub fn new(language: Language, all_invariant: bool, log: &'a mut Log) -> Self {
        Self {
            unit: Unit { all_invariant, ..Unit::new(language) },
            language,
            log,
            scopes: Scopes::new(&language),
            functions: FxHashMap::default(),
            builtins: FxHashMap::default(),
            uses: Uses::default(),
            called_size: 0,
            evaluated_size: Cell::new(0),
            uniform_defaults: Layout::default(),
            input_vertices: None,
        }
    }

    pub fn finish(mut self, at: Location) -> Result<Unit> {
        self.check_written_outputs(at)?;
        let calls = |function: &Function| {
            function.definition.iter().flat_map(|body| &body.uses.functions).map(|id| id.0 as usize).collect()
        };
        if let Some(index) = crate::link::find_cycle(&self.unit.functions.iter().map(calls).collect::<Vec<_>>()) {
            fail!(at, "`{}` is recursive, which GLSL does not allow", self.unit.functions[index].name);
        }
        self.unit.initializer_uses = self.uses;
        Ok(self.unit)
    }

    pub fn require_feature(&self, feature: Since, what: &str, at: Location) -> Result<()> {
        require!(self.language.has(feature), at, "{what} {}", self.language.lacks(feature));
        Ok(())
    }

    pub fn type_of(&self, expression: ExpressionId) -> &Type {
        &self.unit[expression].ty
    }

    /// Adds a node that is constant if `may_be_constant` and all its operands are.
    fn node(&mut self, kind: Kind, ty: Type, may_be_constant: bool, at: Location) -> Result<ExpressionId> {
        let operands: &[ExpressionId] = match &kind {
            Kind::Literal(_) | Kind::Variable(_) => &[],
            Kind::Field(a, _) | Kind::Swizzle(a, _) | Kind::Unary(_, a) => &[*a],
            Kind::Index(a, b) | Kind::Binary(_, a, b) | Kind::Sequence(a, b) => &[*a, *b],
            Kind::Assign { target, value, .. } => &[*target, *value],
            Kind::Conditional(a, b, c) => &[*a, *b, *c],
            Kind::Construct(all) | Kind::Call(_, all) | Kind::Builtin(_, all) | Kind::Texture(_, all) => all,
        };
        let operands = operands.iter().map(|&operand| &self.unit[operand]);
        let depth = 1 + operands.clone().map(|operand| operand.depth).max().unwrap_or(0);
        let limit = limits::EXPRESSION_DEPTH;
        require!(depth <= limit, at, "this expression chains more than the limit of {limit} operations");
        let constant = may_be_constant && operands.clone().all(|operand| operand.constant);
        let needs_branch = match &kind {
            Kind::Assign { .. } | Kind::Call(..) | Kind::Texture(..) => true,
            Kind::Builtin(operation, _) if operation.has_effects() => true,
            _ => operands.clone().any(|operand| operand.needs_branch),
        };
        Ok(self.unit.add(Expression { kind, ty, constant, needs_branch, depth }))
    }

    pub fn literal(&mut self, scalar: Scalar, bits: u32) -> ExpressionId {
        let ty = Type::vector(scalar, 1);
        self.unit.add(Expression { kind: Kind::Literal(bits), ty, constant: true, needs_branch: false, depth: 1 })
    }

    /// The built-in variable of this name, made on first mention.
    fn builtin(&mut self, name: &'a str) -> Option<VariableId> {
        if let Some(&id) = self.builtins.get(name) {
            return Some(id);
        }
        let variable = builtins::variables::variable(name, &self.language)?;
        if self.is_left_out_of_per_vertex(&variable) {
            return None;
        }
        let id = self.unit.add(variable);
        self.builtins.insert(name, id);
        Some(id)
    }

    fn find_variable(&mut self, name: Identifier<'a>) -> Result<VariableId> {
        let Identifier { text, at } = name;
        match self.scopes.find(text) {
            Some(Symbol::Variable(id)) => Ok(*id),
            Some(_) => fail!(at, "`{text}` is not a variable"),
            None => match self.builtin(text) {
                Some(id) => Ok(id),
                None => match builtins::variables::why_missing(text, &self.language) {
                    Some(reason) => fail!(at, "`{text}` {reason}"),
                    None => fail!(at, "`{text}` is not declared"),
                },
            },
        }
    }

    pub fn variable(&mut self, name: Identifier<'a>) -> Result<ExpressionId> {
        let id = self.find_variable(name)?;
        self.use_variable(id, name.at)
    }

    pub fn use_variable(&mut self, id: VariableId, at: Location) -> Result<ExpressionId> {
        let variable = &mut self.unit[id];
        variable.used = true;
        variable.whole_uses += 1;
        let (ty, constant) = (variable.ty.clone(), variable.constant().is_some());
        if variable.storage != crate::tree::Storage::Local {
            self.uses.variables.push(id);
        }
        self.node(Kind::Variable(id), ty, constant, at)
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.scopes.find(name).is_some() || self.functions.contains_key(name)
    }

    /// The user's or built-in structure of this name.
    pub fn named_type(&self, name: &str) -> Option<Type> {
        match self.scopes.find(name) {
            Some(Symbol::Type(ty)) => Some(ty.clone()),
            None if name.starts_with("gl_") => builtins::variables::structure(name, &self.language),
            _ => None,
        }
    }

    /// The components of a constant expression.
    pub fn evaluate(&self, expression: ExpressionId) -> Result<Arc<[u32]>> {
        match self.unit[expression].kind {
            Kind::Literal(bits) => Ok([bits].into()),
            _ => crate::lower::evaluate(&self.unit, expression, &self.evaluated_size),
        }
    }

    pub fn constant_integer(&self, expression: ExpressionId, what: &str, at: Location) -> Result<i64> {
        let ty = self.type_of(expression);
        require!(*ty == Type::INT || *ty == Type::UINT, at, "{what} must be an integer, not `{ty}`");
        require!(self.unit[expression].constant, at, "{what} must be a constant expression");
        let bits = self.evaluate(expression)?[0];
        Ok(if *ty == Type::INT { (bits as i32).into() } else { bits.into() })
    }

    pub fn array_of(&self, element: Type, length: u32, at: Location) -> Result<Type> {
        require!(!element.is_array(), at, "arrays of arrays are not part of {}", self.language);
        require!(element != Type::Void, at, "an array cannot hold `void`");
        Ok(element.array(length))
    }

    /// For the type of a value. A type that nothing has costs nothing.
    fn check_size(&self, ty: &Type, at: Location) -> Result<()> {
        let limit = limits::TYPE_COMPONENTS;
        require!(ty.components() <= limit, at, "`{ty}` has more than the limit of {limit} components");
        Ok(())
    }

    fn converts(&self, from: &Type, to: &Type) -> bool {
        match (from, to) {
            (Type::Basic(from), Type::Basic(to)) if from.scalar.is_integer() && from.of(Scalar::Float) == *to => {
                self.language.has(since(120, NEVER))
            }
            _ => from == to,
        }
    }

    /// The expression as type `to`, if it has that type or converts to it implicitly.
    fn converted(&mut self, expression: ExpressionId, to: &Type, at: Location) -> Result<Option<ExpressionId>> {
        let from = self.type_of(expression);
        if from == to {
            Ok(Some(expression))
        } else if self.converts(from, to) {
            self.node(Kind::Construct(vec![expression]), to.clone(), true, at).map(Some)
        } else {
            Ok(None)
        }
    }

    pub fn convert(&mut self, expression: ExpressionId, to: &Type, what: &str, at: Location) -> Result<ExpressionId> {
        match self.converted(expression, to, at)? {
            Some(converted) => Ok(converted),
            None => fail!(at, "{what} must be `{to}`, not `{}`", self.type_of(expression)),
        }
    }

    fn check_new_name(&mut self, name: Identifier<'_>) -> Result<()> {
        require!(!name.text.starts_with("gl_"), name.at, "`{}`: names that start with `gl_` are reserved", name.text);
        if name.text.contains("__") {
            self.log.warn(name.at, format_args!("`{}`: names with `__` are reserved", name.text));
        }
        Ok(())
    }

    pub fn declare(&mut self, name: Identifier<'a>, symbol: Symbol) -> Result<()> {
        self.check_new_name(name)?;
        require!(self.scopes.find_innermost(name.text).is_none(), name.at, "`{}` is already declared", name.text);
        self.scopes.insert(name.text, symbol);
        Ok(())
    }
}
