//! The integer expressions of `#if`, `#elif` and `#line`.

use super::lexer::{self, Token, TokenKind};
use crate::limits;
use crate::log::{Location, Result, fail, require};

/// From the loosest binding to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub(super) struct Evaluator<'t, 'a> {
    pub tokens: &'t [Token<'a>],
    pub at: Location,
    /// GLSL ES refuses names that are not macros; elsewhere they count as 0.
    pub strict: bool,
}

impl Evaluator<'_, '_> {
    pub fn expression(&mut self) -> Result<i64> {
        self.binary(0, true, 0)
    }

    pub fn finish(&self) -> Result<()> {
        match self.tokens.first() {
            Some(token) => fail!(token.at, "expected the end of the line, found {}", token.describe()),
            None => Ok(()),
        }
    }

    /// `live` is false in an operand that `&&` or `||` skips, where nothing is an error but syntax.
    fn binary(&mut self, loosest: usize, live: bool, depth: u32) -> Result<i64> {
        let mut left = self.unary(live, depth)?;
        while let Some(operator) = self.tokens.first() {
            let Some(level) = LEVELS.iter().position(|level| level.contains(&operator.text)) else { break };
            if level < loosest {
                break;
            }
            self.tokens = &self.tokens[1..];
            let skipped = matches!((operator.text, left != 0), ("||", true) | ("&&", false));
            let right = self.binary(level + 1, live && !skipped, depth)?;
            left = match operator.text {
                "/" | "%" if right == 0 && live => fail!(operator.at, "division by zero in a preprocessor expression"),
                "/" => left.checked_div(right).unwrap_or(0),
                "%" => left.checked_rem(right).unwrap_or(0),
                "*" => left.wrapping_mul(right),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "<<" => left.wrapping_shl(right as u32),
                ">>" => left.wrapping_shr(right as u32),
                "&" => left & right,
                "^" => left ^ right,
                "|" => left | right,
                "<" => (left < right).into(),
                ">" => (left > right).into(),
                "<=" => (left <= right).into(),
                ">=" => (left >= right).into(),
                "==" => (left == right).into(),
                "!=" => (left != right).into(),
                "&&" => (left != 0 && right != 0).into(),
                _ => (left != 0 || right != 0).into(),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool, depth: u32) -> Result<i64> {
        let Some((token, rest)) = self.tokens.split_first() else {
            fail!(self.at, "expected an integer expression, found the end of the line");
        };
        require!(depth < limits::NESTING, token.at, "expressions nest deeper than the limit of {}", limits::NESTING);
        self.tokens = rest;
        Ok(match (token.kind, token.text) {
            (_, "+") => self.unary(live, depth + 1)?,
            (_, "-") => self.unary(live, depth + 1)?.wrapping_neg(),
            (_, "~") => !self.unary(live, depth + 1)?,
            (_, "!") => (self.unary(live, depth + 1)? == 0).into(),
            (_, "(") => {
                let value = self.binary(0, live, depth + 1)?;
                require!(self.tokens.first().is_some_and(|t| t.text == ")"), token.at, "this `(` has no closing `)`");
                self.tokens = &self.tokens[1..];
                value
            }
            (TokenKind::Identifier | TokenKind::Painted, name) => {
                require!(!(self.strict && live), token.at, "`{name}` is not a macro; GLSL ES does not take it for 0");
                0
            }
            (TokenKind::Number, text) => match lexer::integer(text.trim_end_matches(['u', 'U'])) {
                Some(value) => value as i64,
                None => fail!(token.at, "expected an integer, found `{text}`"),
            },
            _ => fail!(token.at, "expected an integer expression, found {}", token.describe()),
        })
    }
}
