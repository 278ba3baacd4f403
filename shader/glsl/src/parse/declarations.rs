//! Declarations of types, variables, blocks and functions.

use super::{Parser, qualifiers};
use crate::check::Identifier;
use crate::check::functions::Prototype;
use crate::check::qualifiers::Qualifiers;
use crate::check::variables::Declarator;
use crate::language::since;
use crate::limits;
use crate::log::{Result, require};
use crate::preprocess::lexer::TokenKind;
use crate::tree::{Kind, StatementId};
use crate::types::{Type, UNSIZED};

impl<'a> Parser<'a> {
    /// The type that the next token names.
    pub(super) fn type_name(&self) -> Option<Type> {
        match self.peek() {
            token if token.kind == TokenKind::Keyword => Type::named(token.text),
            token if token.kind == TokenKind::Identifier => self.checker.named_type(token.text),
            _ => None,
        }
    }

    /// Whether a declaration comes next, rather than an expression that starts with a constructor.
    pub(super) fn starts_declaration(&self) -> bool {
        if matches!(self.symbol(), "struct" | "precision") || qualifiers::is_qualifier(self.symbol()) {
            return true;
        }
        if self.type_name().is_none() {
            return false;
        }
        let (mut count, mut depth) = (1, 0);
        while (depth > 0 || self.ahead(count).text == "[") && self.ahead(count).kind != TokenKind::End {
            depth += i32::from(self.ahead(count).text == "[") - i32::from(self.ahead(count).text == "]");
            count += 1;
        }
        self.ahead(count).text != "("
    }

    /// Reads `[]` or `[length]`, if it comes next.
    fn array_length(&mut self) -> Result<Option<u32>> {
        let at = self.at();
        if !self.eat("[") {
            return Ok(None);
        }
        if self.eat("]") {
            return Ok(Some(UNSIZED));
        }
        let first = self.checker.unit.expressions.len();
        let expression = self.nested(Self::conditional)?;
        let has_comma =
            self.checker.unit.expressions[first..].iter().any(|part| matches!(part.kind, Kind::Sequence(..)));
        require!(
            !has_comma || self.checker.language.version < 120,
            at,
            "an array's size cannot use the comma operator"
        );
        let length = self.checker.constant_integer(expression, "an array's size", at)?;
        require!(length > 0, at, "an array's size must be positive, not {length}");
        self.expect("]").map(|()| Some(length as u32))
    }

    fn array_suffix(&mut self, mut ty: Type) -> Result<Type> {
        let at = self.at();
        while let Some(length) = self.array_length()? {
            ty = self.checker.array_of(ty, length, at)?;
        }
        Ok(ty)
    }

    /// Reads the brackets that may follow a type's name.
    pub(super) fn array_type(&mut self, ty: Type) -> Result<Type> {
        if self.symbol() == "[" {
            self.checker.require_feature(since(120, 100), "`[]` after a type", self.at())?;
        }
        self.array_suffix(ty)
    }

    fn type_specifier(&mut self) -> Result<Type> {
        let at = self.at();
        let ty = if self.eat("struct") {
            let name = self.optional_identifier();
            let old = self.checker.language.version == 110;
            let members = self.nested(|parser| parser.members(old))?;
            self.checker.structure(name, members, at)?
        } else if let Some(ty) = self.type_name() {
            self.position += 1;
            ty
        } else {
            return self.expected("a type");
        };
        self.array_type(ty)
    }

    /// The fields of a structure or the members of a block, with their braces.
    fn members(&mut self, may_define_structures: bool) -> Result<Vec<Declarator<'a>>> {
        self.expect("{")?;
        let mut members = Vec::new();
        while members.is_empty() || !self.eat("}") {
            let qualifiers = self.qualifiers()?;
            require!(
                may_define_structures || self.symbol() != "struct",
                self.at(),
                "a structure cannot be defined here"
            );
            let base = self.type_specifier()?;
            require!(base != Type::Void, self.at(), "a member cannot be `void`");
            loop {
                let name = self.identifier()?;
                require!(
                    members.len() < limits::SIBLINGS,
                    name.at,
                    "there are more than the limit of {} members",
                    limits::SIBLINGS
                );
                members.push(Declarator { qualifiers, name, ty: self.array_suffix(base.clone())? });
                if !self.eat(",") {
                    break;
                }
            }
            self.expect(";")?;
        }
        Ok(members)
    }

    /// Reads any declaration, and gives the statements that initialise its variables.
    pub(super) fn declaration(&mut self) -> Result<Vec<StatementId>> {
        let at = self.at();
        if self.eat("precision") {
            return self.default_precision().map(|()| Vec::new());
        }
        let qualifiers = self.qualifiers()?;
        let names_no_type = self.peek().kind == TokenKind::Identifier && self.type_name().is_none();
        if self.eat(";") {
            self.checker.default_layout(&qualifiers, at)?;
        } else if self.peek().kind == TokenKind::Identifier && self.ahead(1).text == "{" {
            self.block(&qualifiers)?;
        } else if names_no_type && qualifiers == (Qualifiers { invariant: true, ..Qualifiers::default() }) {
            self.invariant_names()?;
        } else {
            let defines_structure = self.symbol() == "struct";
            let ty = self.type_specifier()?;
            if self.eat(";") {
                require!(!(ty.is_unsized() && self.checker.language.es), at, "an array type needs a size");
                require!(
                    !defines_structure || qualifiers.precision.is_none(),
                    at,
                    "a structure cannot have a precision"
                );
            } else if self.ahead(1).text == "(" {
                let refused = defines_structure && self.checker.language.es && self.checker.language.version >= 300;
                require!(!refused, at, "a structure cannot be defined in a function's result");
                self.function(&qualifiers, ty)?;
            } else {
                // The grammar lets a list begin with the type alone.
                self.eat(",");
                return self.variables(qualifiers, &ty);
            }
        }
        Ok(Vec::new())
    }

    fn default_precision(&mut self) -> Result<()> {
        let Some(precision) = qualifiers::precision(self.symbol()) else {
            return self.expected("`lowp`, `mediump` or `highp`");
        };
        let at = self.advance().at;
        let ty = self.type_specifier()?;
        self.checker.default_precision(precision, &ty, at)?;
        self.expect(";")
    }

    fn invariant_names(&mut self) -> Result<()> {
        loop {
            let name = self.identifier()?;
            self.checker.make_invariant(name)?;
            if !self.eat(",") {
                return self.expect(";");
            }
        }
    }

    fn block(&mut self, qualifiers: &Qualifiers) -> Result<()> {
        let name = self.identifier()?;
        let members = self.members(!self.checker.language.has(since(140, 100)))?;
        let instance = match self.optional_identifier() {
            Some(instance) => Some((instance, self.array_length()?)),
            None => None,
        };
        self.expect(";")?;
        self.checker.declare_block(qualifiers, name, members, instance)
    }

    fn variables(&mut self, qualifiers: Qualifiers, base: &Type) -> Result<Vec<StatementId>> {
        let mut statements = Vec::new();
        loop {
            let name = self.identifier()?;
            let ty = self.array_suffix(base.clone())?;
            let initializer = if self.eat("=") { Some(self.initializer(&ty)?) } else { None };
            statements.extend(self.checker.declare_variable(Declarator { qualifiers, name, ty }, initializer)?);
            if !self.eat(",") {
                return self.expect(";").map(|()| statements);
            }
        }
    }

    /// `type name = value`, as the condition of a loop.
    pub(super) fn condition_variable(&mut self) -> Result<(Identifier<'a>, Option<StatementId>)> {
        let qualifiers = self.qualifiers()?;
        let ty = self.type_specifier()?;
        let name = self.identifier()?;
        self.expect("=")?;
        let value = self.initializer(&ty)?;
        Ok((name, self.checker.declare_variable(Declarator { qualifiers, name, ty }, Some(value))?))
    }

    fn function(&mut self, qualifiers: &Qualifiers, result: Type) -> Result<()> {
        let mut prototype = Prototype { name: self.identifier()?, result, parameters: Vec::new() };
        self.expect("(")?;
        let mut done = self.empty_list();
        while !done {
            let at = self.at();
            let qualifiers = self.qualifiers()?;
            require!(self.symbol() != "struct", at, "a structure cannot be defined in a parameter list");
            let ty = self.type_specifier()?;
            let name = self.optional_identifier();
            let ty = self.array_suffix(ty)?;
            prototype.parameters.push((self.checker.parameter(&qualifiers, ty, at)?, name));
            done = !self.eat(",");
            if done {
                self.expect(")")?;
            }
        }
        let defines = self.symbol() == "{";
        let id = self.checker.declare_function(qualifiers, &prototype, defines)?;
        if defines { self.function_body(id, prototype) } else { self.expect(";") }
    }
}
