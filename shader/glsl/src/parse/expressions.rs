//! Expressions and literals.

use super::Parser;
use crate::language::Since;
use crate::log::{Result, fail, require};
use crate::preprocess::lexer::{self, Token, TokenKind};
use crate::tree::{Binary, BlockId, ExpressionId};
use crate::types::{Scalar, Type};

fn binary_operator(symbol: &str) -> Option<(Binary, u8)> {
    Binary::TABLE.iter().find(|row| row.0 == symbol).map(|row| (row.1, row.2))
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<ExpressionId> {
        let mut left = self.assignment()?;
        while self.symbol() == "," {
            let at = self.advance().at;
            let right = self.assignment()?;
            left = self.checker.sequence(left, right, at)?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Result<ExpressionId> {
        self.nested(|parser| {
            let target = parser.conditional()?;
            let Some(prefix) = parser.symbol().strip_suffix('=') else { return Ok(target) };
            let at = parser.advance().at;
            let value = parser.assignment()?;
            parser.checker.assign(target, binary_operator(prefix).map(|found| found.0), value, at)
        })
    }

    pub(super) fn conditional(&mut self) -> Result<ExpressionId> {
        let test = self.binary(1)?;
        let at = self.at();
        if !self.eat("?") {
            return Ok(test);
        }
        let yes = self.expression()?;
        self.expect(":")?;
        let no = self.assignment()?;
        self.checker.conditional([test, yes, no], at)
    }

    fn binary(&mut self, loosest: u8) -> Result<ExpressionId> {
        let mut left = self.unary()?;
        while let Some((operator, precedence)) = binary_operator(self.symbol()).filter(|found| found.1 >= loosest) {
            let at = self.advance().at;
            let right = self.binary(precedence + 1)?;
            left = self.checker.binary(operator, left, right, at)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<ExpressionId> {
        let operator @ ("+" | "-" | "!" | "~" | "++" | "--") = self.symbol() else { return self.postfix() };
        let at = self.advance().at;
        let operand = self.nested(Self::unary)?;
        match operator {
            "++" | "--" => self.checker.step(operator, operand, false, at),
            _ => self.checker.unary(operator, operand, at),
        }
    }

    fn postfix(&mut self) -> Result<ExpressionId> {
        let mut value = self.primary()?;
        loop {
            let at = self.at();
            value = if let Some(index) = self.subscript()? {
                self.checker.index(value, index, at)?
            } else if self.length_method()? {
                self.checker.length(value, at)?
            } else if self.eat(".") {
                let name = self.identifier()?;
                self.checker.field(value, name)?
            } else if let "++" | "--" = self.symbol() {
                let operator = self.advance().text;
                self.checker.step(operator, value, true, at)?
            } else {
                return Ok(value);
            };
        }
    }

    fn subscript(&mut self) -> Result<Option<ExpressionId>> {
        if !self.eat("[") {
            return Ok(None);
        }
        let index = self.expression()?;
        self.expect("]").map(|()| Some(index))
    }

    fn length_method(&mut self) -> Result<bool> {
        if [0, 1, 2].map(|count| self.ahead(count).text) != [".", "length", "("] {
            return Ok(false);
        }
        self.position += 3;
        self.expect(")").map(|()| true)
    }

    fn primary(&mut self) -> Result<ExpressionId> {
        let token = self.peek();
        if token.kind == TokenKind::Number {
            self.position += 1;
            return self.number(token);
        }
        if let "true" | "false" = self.symbol() {
            self.position += 1;
            return Ok(self.checker.literal(Scalar::Bool, if token.text == "true" { u32::MAX } else { 0 }));
        }
        if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        }
        if let Some(ty) = self.type_name() {
            self.position += 1;
            let ty = self.array_type(ty)?;
            if ty.is_array() {
                self.checker.require_feature(Since::V120, "an array constructor", token.at)?;
            }
            let arguments = self.arguments()?;
            return self.checker.construct(ty, arguments, token.at);
        }
        self.explain_missing_keyword()?;
        let Some(name) = self.optional_identifier() else { return self.expected("an expression") };
        if self.symbol() == "(" {
            let arguments = self.arguments()?;
            self.checker.call(name, arguments)
        } else if let Some(block) = self.checker.instance(name.text) {
            self.block_member(block)
        } else {
            self.checker.variable(name)
        }
    }

    fn block_member(&mut self, block: BlockId) -> Result<ExpressionId> {
        let at = self.at();
        if let Some(length) = self.checker.unit[block].length
            && self.length_method()?
        {
            return self.checker.known_length(length, at);
        }
        let element = self.subscript()?;
        self.expect(".")?;
        let name = self.identifier()?;
        self.checker.member(block, element, name)
    }

    fn arguments(&mut self) -> Result<Vec<ExpressionId>> {
        self.expect("(")?;
        let mut arguments = Vec::new();
        if !self.empty_list() {
            arguments.push(self.assignment()?);
            while self.eat(",") {
                arguments.push(self.assignment()?);
            }
            self.expect(")")?;
        }
        Ok(arguments)
    }

    /// Consumes `)` or `void)`.
    pub(super) fn empty_list(&mut self) -> bool {
        self.position += usize::from(self.symbol() == "void" && self.ahead(1).text == ")");
        self.eat(")")
    }

    /// An expression or, with ARB_shading_language_420pack, a list in braces.
    pub(super) fn initializer(&mut self, ty: &Type) -> Result<ExpressionId> {
        let at = self.at();
        if !self.eat("{") {
            return self.assignment();
        }
        self.checker.require_feature(Since::PACK_420, "an initialiser list", at)?;
        let mut parts = Vec::new();
        while parts.is_empty() || (self.eat(",") && self.symbol() != "}") {
            let part = self.checker.part_type(ty, parts.len(), self.at())?;
            parts.push(self.nested(|parser| parser.initializer(&part))?);
        }
        self.expect("}")?;
        self.checker.construct_from_parts(ty.clone(), parts, at)
    }

    fn number(&mut self, token: Token<'_>) -> Result<ExpressionId> {
        let Token { text, at, .. } = token;
        let hexadecimal = text.starts_with("0x") || text.starts_with("0X");
        if !hexadecimal && text.contains(['.', 'e', 'E']) {
            let digits = text.strip_suffix(['f', 'F']).unwrap_or(text);
            if digits.len() < text.len() {
                let language = self.checker.language;
                if !language.has(Since::V120) {
                    self.checker.log.warn(at, format_args!("the suffix `f` is not part of {language}"));
                }
            }
            let Ok(value) = digits.parse::<f32>() else { fail!(at, "`{text}` is not a number") };
            return Ok(self.checker.literal(Scalar::Float, value.to_bits()));
        }
        let (digits, scalar) =
            text.strip_suffix(['u', 'U']).map_or((text, Scalar::Int), |digits| (digits, Scalar::Uint));
        if scalar == Scalar::Uint {
            self.checker.require_feature(Since::V130, "the suffix `u`", at)?;
        }
        let Some(value) = lexer::integer(digits) else { fail!(at, "`{text}` is not a number") };
        if value > u32::MAX.into() {
            require!(!self.checker.language.has(Since::V130), at, "`{text}` does not fit in 32 bits");
            self.checker.log.warn(at, format_args!("`{text}` does not fit in 32 bits"));
        }
        Ok(self.checker.literal(scalar, value as u32))
    }
}
