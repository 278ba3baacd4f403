//! Going on after an error, so that one compilation reports a shader's other errors too.

use rustc_hash::FxHashSet;

use super::Parser;
use crate::log::{Error, Result};
use crate::preprocess::lexer::TokenKind;

const MOST_ERRORS: usize = 32;

#[derive(Default)]
pub(super) struct Faults<'a> {
    /// The latest error. The earlier ones are in the log.
    last: Option<Error>,
    count: usize,
    is_given_up: bool,
    /// The undeclared names of the code that was skipped. An error at one of them only follows from an earlier one.
    suspects: FxHashSet<&'a str>,
}

impl Faults<'_> {
    pub fn count(&self) -> usize {
        self.count
    }
}

impl Parser<'_> {
    /// Reads a statement or a declaration. After an error it notes that, and skips to the next one.
    pub(super) fn recovering<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let (start, scopes) = (self.position, self.checker.scopes.depth());
        let error = match read(self) {
            Ok(read) => return Ok(Some(read)),
            Err(error) => error,
        };
        let (failed_at, end) = (self.position.min(self.tokens.len() - 1), self.end_of_statement(start));
        self.faults.is_given_up |= error.ends_compilation() || self.faults.count == MOST_ERRORS;
        if self.faults.is_given_up {
            return Err(error);
        }
        while self.checker.scopes.depth() > scopes {
            self.checker.scopes.close();
        }
        let mut near = self.tokens[failed_at.saturating_sub(1).max(start).min(failed_at)..=failed_at].iter();
        let is_suspect = |name| self.faults.suspects.contains(name) && !self.checker.is_declared(name);
        if !near.any(|token| is_suspect(token.text)) {
            self.faults.last.replace(error).inspect(|earlier| self.checker.log.error(earlier));
        }
        self.faults.count += 1;
        let names = self.tokens[start.min(end)..end].iter().filter(|token| token.kind == TokenKind::Identifier);
        self.faults.suspects.extend(names.map(|token| token.text).filter(|name| !self.checker.is_declared(name)));
        self.position = end;
        // Whatever is still open at the end would only report the end.
        self.faults.is_given_up = self.peek().kind == TokenKind::End;
        match self.faults.last.take_if(|_| self.faults.is_given_up) {
            Some(error) => Err(error),
            None => Ok(None),
        }
    }

    /// What reading the whole shader came to, once the errors on the way are counted.
    pub(super) fn conclude(&mut self, result: Result<()>) -> Result<()> {
        match (self.faults.last.take(), result) {
            (Some(earlier), Err(error)) => {
                self.checker.log.error(&earlier);
                Err(error)
            }
            (Some(error), Ok(())) => Err(error),
            (None, result) => result,
        }
    }

    /// The token after the statement that begins at `start`, going by its punctuation alone.
    fn end_of_statement(&self, start: usize) -> usize {
        let (last, text) = (self.tokens.len() - 1, |index: usize| self.tokens[index].text);
        let (mut braces, mut loop_semicolons, mut is_code) = (0, 0, false);
        for index in start..last {
            let ends = match text(index) {
                "for" if braces == 0 => {
                    loop_semicolons = 2;
                    false
                }
                "{" => {
                    // After the braces of a structure, a block or a list, the declaration goes on.
                    is_code =
                        if braces > 0 { is_code } else { index == start || matches!(text(index - 1), ")" | "else") };
                    braces += 1;
                    false
                }
                "}" if braces == 0 => return index.max(start + 1),
                "}" => {
                    braces -= 1;
                    braces == 0 && is_code
                }
                ";" if braces == 0 && loop_semicolons > 0 => {
                    loop_semicolons -= 1;
                    false
                }
                ";" => braces == 0,
                _ => false,
            };
            if ends && text(index + 1) != "else" {
                return index + 1;
            }
        }
        last
    }
}
