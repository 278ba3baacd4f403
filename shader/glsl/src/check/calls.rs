//! Function calls: choosing an overload and checking its arguments.

use super::{Checker, Identifier, Symbol};
use crate::builtins::functions::{self, Action, Overload};
use crate::language::{NEVER, since};
use crate::limits;
use crate::log::{Location, Result, fail, require};
use crate::tree::{Direction, ExpressionId, FunctionId, Kind, Lookup, Operation};
use crate::types::Type;

#[derive(Clone, Copy)]
enum Callee<'o> {
    User(FunctionId),
    Builtin(&'o Overload),
}

impl Callee<'_> {
    fn arity(self, checker: &Checker<'_>) -> usize {
        match self {
            Callee::User(id) => checker.unit[id].parameters.len(),
            Callee::Builtin(overload) => overload.parameters.len(),
        }
    }

    fn parameter<'r>(&'r self, index: usize, checker: &'r Checker<'_>) -> (&'r Type, Direction) {
        match *self {
            Callee::User(id) => {
                let parameter = &checker.unit[id].parameters[index];
                (&parameter.ty, parameter.direction)
            }
            Callee::Builtin(overload) => {
                let is_output = matches!(overload.action, Action::Compute(Operation::Modf)) && index == 1;
                (&overload.parameters[index], if is_output { Direction::Out } else { Direction::In })
            }
        }
    }
}

pub(super) fn signature<'t>(name: &str, types: impl Iterator<Item = &'t Type>) -> String {
    format!("{name}({})", types.map(Type::to_string).collect::<Vec<_>>().join(", "))
}

impl<'a> Checker<'a> {
    pub fn call(&mut self, name: Identifier<'a>, mut arguments: Vec<ExpressionId>) -> Result<ExpressionId> {
        let Identifier { text, at } = name;
        let hidden = !matches!(self.scopes.find(text), None | Some(Symbol::Function)) && self.has_one_namespace();
        require!(!hidden, at, "`{text}` is not a function here");
        let own = self.functions.get(text).map_or(&[][..], Vec::as_slice);
        // Before GLSL 1.30, declaring a function hides every built-in of its name.
        let sees_builtins = own.is_empty() || self.language.has(since(130, 100));
        let overloads = if sees_builtins { functions::overloads(text, &self.language) } else { Vec::new() };
        let candidates: Vec<_> =
            own.iter().map(|&id| Callee::User(id)).chain(overloads.iter().map(Callee::Builtin)).collect();
        let callee = self.choose(name, &candidates, &arguments)?;
        for (index, argument) in arguments.iter_mut().enumerate() {
            let (ty, direction) = callee.parameter(index, self);
            match (ty.clone(), direction) {
                (ty, Direction::In) => *argument = self.convert(*argument, &ty, "this argument", at)?,
                (ty, _) => {
                    require!(
                        !ty.is_array() || self.language.has(since(120, 100)),
                        at,
                        "arrays cannot be output arguments"
                    );
                    self.write_to(*argument, at)?;
                }
            }
        }
        match callee {
            Callee::User(id) => {
                self.uses.functions.push(id);
                let size = self.unit[id].definition.as_ref().map_or(limits::UNROLLED_SIZE / 16, |body| body.size);
                self.called_size = self.called_size.wrapping_add(size);
                self.node(Kind::Call(id, arguments), self.unit[id].result.clone(), false, at)
            }
            Callee::Builtin(Overload { result, action: Action::Compute(operation), .. }) => {
                if *operation == Operation::Transform {
                    for text in ["gl_ModelViewProjectionMatrix", "gl_Vertex"] {
                        arguments.push(self.variable(Identifier { text, at })?);
                    }
                }
                let may_be_constant = operation.is_constant() && self.language.has(since(120, 100));
                self.node(Kind::Builtin(*operation, arguments), result.clone(), may_be_constant, at)
            }
            Callee::Builtin(Overload { result, action: Action::Texture(lookup), .. }) => {
                self.check_texel_offset(*lookup, &arguments, at)?;
                self.node(Kind::Texture(*lookup, arguments), result.clone(), false, at)
            }
        }
    }

    /// GLSL 1.10 lets a variable and a function share a name.
    pub(super) fn has_one_namespace(&self) -> bool {
        self.language.has(since(120, 100))
    }

    fn choose<'o>(
        &self,
        name: Identifier<'_>,
        candidates: &[Callee<'o>],
        arguments: &[ExpressionId],
    ) -> Result<Callee<'o>> {
        let Identifier { text, at } = name;
        let given = || arguments.iter().map(|&argument| self.type_of(argument));
        let fits = |callee: &&Callee<'_>, exactly: bool| {
            callee.arity(self) == arguments.len()
                && given().enumerate().all(|(index, given)| match callee.parameter(index, self) {
                    (wanted, Direction::In) if !exactly => self.converts(given, wanted),
                    (wanted, Direction::Out) if !exactly => self.converts(wanted, given),
                    (wanted, _) => wanted == given,
                })
        };
        if let Some(exact) = candidates.iter().find(|callee| fits(callee, true)) {
            return Ok(*exact);
        }
        let mut loose = candidates.iter().filter(|callee| fits(callee, false));
        let describe =
            |callee: &Callee<'_>| signature(text, (0..callee.arity(self)).map(|n| callee.parameter(n, self).0));
        match (loose.next(), loose.next()) {
            (Some(only), None) => Ok(*only),
            // The shader's own version of a built-in comes first, and wins.
            (Some(first), Some(second)) if describe(first) == describe(second) => Ok(*first),
            (Some(first), Some(second)) => {
                fail!(at, "`{}` could mean `{}` or `{}`", signature(text, given()), describe(first), describe(second))
            }
            (None, _) if candidates.is_empty() => match functions::why_missing(text, &self.language) {
                Some(reason) => fail!(at, "`{text}` {reason}"),
                None => fail!(at, "function `{text}` is not declared"),
            },
            (None, _) => {
                let first = given().next();
                let mut near: Vec<_> = candidates.iter().collect();
                near.sort_by_key(|callee| (callee.arity(self) > 0).then(|| callee.parameter(0, self).0) != first);
                let listed: Vec<_> = near.into_iter().take(4).map(|callee| format!("`{}`", describe(callee))).collect();
                let hint = if self.language.has(since(120, NEVER)) || !given().any(|ty| *ty == Type::INT) {
                    String::new()
                } else {
                    format!(" ({} does not convert `int` to `float`)", self.language)
                };
                fail!(
                    at,
                    "no function matches `{}`{hint}; candidates include {}",
                    signature(text, given()),
                    listed.join(", ")
                )
            }
        }
    }

    fn check_texel_offset(&self, lookup: Lookup, arguments: &[ExpressionId], at: Location) -> Result<()> {
        let Some(offset) = lookup.offset_argument(arguments.len()).map(|index| arguments[index]) else { return Ok(()) };
        require!(self.unit[offset].constant, at, "a texel offset must be a constant expression");
        let range = limits::MIN_TEXEL_OFFSET..=limits::MAX_TEXEL_OFFSET;
        let within = self.evaluate(offset)?.iter().all(|&bits| range.contains(&(bits as i32)));
        require!(within, at, "a texel offset must be from {} to {}", range.start(), range.end());
        Ok(())
    }
}
