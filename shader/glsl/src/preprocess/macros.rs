//! Macro definitions and their expansion, by the rules of C++.

use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::lexer::{Lexer, TOKEN_BYTES, Token, TokenKind};
use crate::limits;
use crate::log::{Location, Result, fail, require};
use crate::room::Room;

struct Macro<'a> {
    parameters: Option<Vec<&'a str>>,
    body: Vec<Token<'a>>,
}

impl Macro<'_> {
    /// How much white space parts two tokens does not matter, but whether any does.
    fn spelling(&self) -> impl Iterator<Item = (&str, bool)> {
        self.body.iter().enumerate().map(|(index, token)| (token.text, token.spaced && index > 0))
    }

    fn same_as(&self, other: &Self) -> bool {
        self.parameters == other.parameters && self.spelling().eq(other.spelling())
    }
}

struct Entry<'a> {
    definition: Rc<Macro<'a>>,
    expanding: bool,
}

pub(super) struct Macros<'a> {
    strings: &'a Bump,
    table: FxHashMap<&'a str, Entry<'a>>,
    produced: usize,
    room: Room,
}

impl<'a> Macros<'a> {
    pub fn new(strings: &'a Bump) -> Self {
        Self { strings, table: FxHashMap::default(), produced: 0, room: Room::default() }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.table.contains_key(name) || matches!(name, "__LINE__" | "__FILE__")
    }

    fn number(&self, value: u32, at: Location) -> Token<'a> {
        Token { kind: TokenKind::Number, text: self.strings.alloc_str(&value.to_string()), at, spaced: true }
    }

    pub fn predefine(&mut self, name: &str, value: u32) {
        let definition = Rc::new(Macro { parameters: None, body: vec![self.number(value, Location::default())] });
        self.table.insert(self.strings.alloc_str(name), Entry { definition, expanding: false });
    }

    pub fn undefine(&mut self, name: &str) {
        self.table.remove(name);
    }

    /// Takes what follows the name in a `#define`.
    pub fn define(&mut self, name: Token<'a>, mut body: &[Token<'a>]) -> Result<()> {
        let mut parameters = None;
        if body.first().is_some_and(|token| token.text == "(" && !token.spaced) {
            let Some(close) = body.iter().position(|token| token.text == ")") else {
                fail!(name.at, "the parameters of macro `{}` have no closing `)`", name.text);
            };
            parameters = Some(parameter_names(&body[1..close], name)?);
            body = &body[close + 1..];
        }
        for end in [body.first(), body.last()].into_iter().flatten() {
            require!(end.text != "##", end.at, "`##` cannot stand at either end of a macro");
        }
        if let Some(hash) = body.iter().find(|token| token.text == "#" && parameters.is_some()) {
            fail!(hash.at, "GLSL has no strings, and so no `#` operator");
        }
        let definition = Rc::new(Macro { parameters, body: body.to_vec() });
        let agrees = self.table.get(name.text).is_none_or(|old| old.definition.same_as(&definition));
        require!(agrees, name.at, "macro `{}` is redefined differently", name.text);
        self.table.insert(name.text, Entry { definition, expanding: false });
        Ok(())
    }

    /// Appends `input` to `output` with every macro expanded. In a condition, `defined` is evaluated too.
    pub fn expand(&mut self, input: &[Token<'a>], output: &mut Vec<Token<'a>>, in_condition: bool) -> Result<()> {
        self.expand_nested(input, output, in_condition, 0)
    }

    fn expand_nested(
        &mut self,
        input: &[Token<'a>],
        output: &mut Vec<Token<'a>>,
        test: bool,
        depth: u32,
    ) -> Result<()> {
        let mut pending: Vec<_> = input.iter().rev().copied().collect();
        while let Some(token) = self.pop(&mut pending) {
            if token.kind != TokenKind::Identifier {
                output.push(token);
                continue;
            }
            let Some(entry) = self.table.get(token.text) else {
                output.push(match token.text {
                    "__LINE__" => self.number(token.at.line, token.at),
                    "__FILE__" => self.number(token.at.source, token.at),
                    "defined" if test => self.defined(token.at, &mut pending)?,
                    _ => token,
                });
                continue;
            };
            if entry.expanding {
                output.push(Token { kind: TokenKind::Painted, ..token });
                continue;
            }
            let definition = Rc::clone(&entry.definition);
            let mut arguments = Vec::new();
            if let Some(parameters) = &definition.parameters {
                let next = pending.iter().rev().find(|token| token.kind != TokenKind::EndOfMacro);
                if next.is_none_or(|token| token.text != "(") {
                    output.push(token);
                    continue;
                }
                arguments = self.arguments(token, parameters.len(), &mut pending)?;
            }
            require!(
                depth < limits::NESTING,
                token.at,
                "macro calls nest deeper than the limit of {}",
                limits::NESTING
            );
            let replacement = self.substitute(&definition, &arguments, token.at, test, depth)?;
            self.set_expanding(token.text, true);
            pending.push(Token { kind: TokenKind::EndOfMacro, ..token });
            pending.extend(replacement.into_iter().rev());
        }
        Ok(())
    }

    fn set_expanding(&mut self, name: &str, expanding: bool) {
        if let Some(entry) = self.table.get_mut(name) {
            entry.expanding = expanding;
        }
    }

    fn pop(&mut self, pending: &mut Vec<Token<'a>>) -> Option<Token<'a>> {
        loop {
            match pending.pop()? {
                Token { kind: TokenKind::EndOfMacro, text, .. } => self.set_expanding(text, false),
                token => return Some(token),
            }
        }
    }

    fn count(&mut self, tokens: usize, at: Location) -> Result<()> {
        self.produced += tokens;
        let limit = limits::EXPANDED_TOKENS;
        require!(self.produced <= limit, at, "macros expand to more than the limit of {limit} tokens");
        self.room.check(self.produced, TOKEN_BYTES)
    }

    fn defined(&mut self, at: Location, pending: &mut Vec<Token<'a>>) -> Result<Token<'a>> {
        let mut name = self.pop(pending);
        if name.is_some_and(|token| token.text == "(") {
            name = self.pop(pending);
            require!(self.pop(pending).is_some_and(|token| token.text == ")"), at, "expected `)` after `defined(NAME`");
        }
        match name {
            Some(Token { kind: TokenKind::Identifier | TokenKind::Painted, text, .. }) => {
                Ok(self.number(self.is_defined(text).into(), at))
            }
            _ => fail!(at, "expected a macro's name after `defined`"),
        }
    }

    fn arguments(
        &mut self,
        name: Token<'a>,
        wanted: usize,
        pending: &mut Vec<Token<'a>>,
    ) -> Result<Vec<Vec<Token<'a>>>> {
        self.pop(pending);
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let Some(token) = self.pop(pending) else {
                fail!(name.at, "the arguments of macro `{}` have no closing `)`", name.text);
            };
            self.count(1, name.at)?;
            match token.text {
                ")" if depth == 0 => break,
                "," if depth == 0 => arguments.push(std::mem::take(&mut current)),
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    current.push(token);
                }
            }
        }
        if wanted > 0 || !arguments.is_empty() || !current.is_empty() {
            arguments.push(current);
        }
        let given = arguments.len();
        require!(given == wanted, name.at, "macro `{}` takes {wanted} arguments, not {given}", name.text);
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        definition: &Macro<'a>,
        arguments: &[Vec<Token<'a>>],
        at: Location,
        test: bool,
        depth: u32,
    ) -> Result<Vec<Token<'a>>> {
        let body = &definition.body;
        let mut result: Vec<Token<'a>> = Vec::with_capacity(body.len());
        let mut left_is_empty = true;
        for (index, token) in body.iter().enumerate().filter(|(_, token)| token.text != "##") {
            let pastes_left = index > 0 && body[index - 1].text == "##";
            let pastes_right = body.get(index + 1).is_some_and(|next| next.text == "##");
            let after_defined = test && body[index.saturating_sub(2)..index].iter().any(|t| t.text == "defined");
            let start = result.len();
            match definition.parameters.iter().flatten().position(|name| *name == token.text) {
                Some(n) if pastes_left || pastes_right || after_defined => result.extend(&arguments[n]),
                Some(n) => self.expand_nested(&arguments[n], &mut result, test, depth + 1)?,
                None => result.push(Token { at, ..*token }),
            }
            self.count(1 + result.len() - start, at)?;
            let is_empty = result.len() == start;
            if pastes_left && !left_is_empty && !is_empty {
                let right = result.remove(start);
                result[start - 1] = self.paste(result[start - 1], right)?;
            }
            left_is_empty = is_empty && (left_is_empty || !pastes_left);
        }
        Ok(result)
    }

    fn paste(&mut self, left: Token<'a>, right: Token<'a>) -> Result<Token<'a>> {
        self.count(left.text.len() + right.text.len(), left.at)?;
        let text = self.strings.alloc_str(&[left.text, right.text].concat());
        match Lexer::new(text).next() {
            Ok(token) if token.text.len() == text.len() => Ok(Token { at: left.at, ..token }),
            _ => fail!(left.at, "pasting `{}` and `{}` does not give one token", left.text, right.text),
        }
    }
}

fn parameter_names<'a>(tokens: &[Token<'a>], name: Token<'a>) -> Result<Vec<&'a str>> {
    let mut names = Vec::new();
    for part in tokens.split(|token| token.text == ",").filter(|_| !tokens.is_empty()) {
        let [Token { kind: TokenKind::Identifier, text, at, .. }] = part else {
            fail!(name.at, "the parameters of macro `{}` must be names between commas", name.text);
        };
        require!(!names.contains(text), *at, "macro `{}` has two parameters named `{text}`", name.text);
        require!(names.len() < limits::NESTING as usize, *at, "a macro has at most {} parameters", limits::NESTING);
        names.push(*text);
    }
    Ok(names)
}
