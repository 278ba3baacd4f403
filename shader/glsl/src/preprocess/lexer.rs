//! Splits source text into preprocessing tokens.

use crate::log::{Location, Result, fail};
use crate::room::Room;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Identifier,
    /// An identifier that named a macro during that macro's own expansion, and so never expands.
    Painted,
    Keyword,
    Reserved,
    Number,
    Punctuation,
    /// A character outside the language: an error unless a conditional skips it.
    Stray,
    Newline,
    /// Marks where the expansion of the macro named by the token's text ends.
    EndOfMacro,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub at: Location,
    /// White space comes before it.
    pub spaced: bool,
}

impl Token<'_> {
    /// The token as a message quotes it.
    pub fn describe(&self) -> String {
        match self.kind {
            TokenKind::End => "the end of the shader".to_owned(),
            TokenKind::Newline => "the end of the line".to_owned(),
            TokenKind::Stray if self.text == NOT_ASCII => "a character that is not ASCII".to_owned(),
            _ => format!("`{}`", self.text.escape_debug()),
        }
    }
}

/// What a token takes in the lists that it passes through.
pub(crate) const TOKEN_BYTES: usize = 4 * size_of::<Token>();

/// Stands for any byte outside ASCII.
const NOT_ASCII: &str = "\x7f";

/// Makes source as people save it into ASCII with `\n` line ends and no continued lines.
pub(crate) fn normalize(source: &[u8]) -> String {
    let mut text = String::with_capacity(source.len());
    let mut joined_lines = 0;
    let mut rest = source;
    loop {
        rest = match rest {
            [] => return text,
            // Each of several strings may bring its own byte-order mark.
            [0xef, 0xbb, 0xbf, rest @ ..] | [0, rest @ ..] => rest,
            [b'\\', b'\r', b'\n', rest @ ..] | [b'\\', b'\n', b'\r', rest @ ..] | [b'\\', b'\n' | b'\r', rest @ ..] => {
                joined_lines += 1;
                rest
            }
            [b'\r', b'\n', rest @ ..] | [b'\n', b'\r', rest @ ..] | [b'\n' | b'\r', rest @ ..] => {
                // Joined lines are made up for here, so that later lines keep their numbers.
                text.extend(std::iter::repeat_n('\n', 1 + std::mem::take(&mut joined_lines)));
                rest
            }
            [byte, rest @ ..] => {
                text.push(char::from(*byte.min(&0x7f)));
                rest
            }
        };
    }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    line_start: usize,
    pub source: u32,
    pub line: u32,
    tokens: usize,
    room: Room,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0, line_start: 0, source: 0, line: 1, tokens: 0, room: Room::default() }
    }

    fn location(&self) -> Location {
        Location { source: self.source, line: self.line, column: (self.position - self.line_start + 1) as u32 }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    fn pass_newline(&mut self) {
        self.position += 1;
        self.line = self.line.wrapping_add(1);
        self.line_start = self.position;
    }

    fn skip_space(&mut self) -> Result<()> {
        loop {
            match self.rest() {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => self.position += 1,
                rest @ [b'/', b'/', ..] => self.position += rest.iter().take_while(|&&byte| byte != b'\n').count(),
                [b'/', b'*', ..] => self.skip_block_comment()?,
                _ => return Ok(()),
            }
        }
    }

    fn skip_block_comment(&mut self) -> Result<()> {
        let start = self.location();
        self.position += 2;
        loop {
            match self.rest() {
                [] => fail!(start, "this comment has no closing `*/`"),
                [b'*', b'/', ..] => break,
                [b'\n', ..] => self.pass_newline(),
                _ => self.position += 1,
            }
        }
        self.position += 2;
        Ok(())
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        self.tokens += 1;
        self.room.check(self.tokens, TOKEN_BYTES)?;
        let before = self.position;
        self.skip_space()?;
        let (start, at, rest) = (self.position, self.location(), self.rest());
        let (kind, length) = match rest {
            [] => (TokenKind::End, 0),
            [b'\n', ..] => (TokenKind::Newline, 0),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                (TokenKind::Identifier, rest.iter().take_while(|&&byte| is_word(byte)).count())
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number_length(rest)),
            [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (TokenKind::Punctuation, 3),
            [first @ (b'<' | b'>' | b'+' | b'-' | b'&' | b'|' | b'^' | b'#'), second, ..] if first == second => {
                (TokenKind::Punctuation, 2)
            }
            [first, b'=', ..] if b"<>=!+-*/%&|^".contains(first) => (TokenKind::Punctuation, 2),
            [first, ..] if b"()[]{}.,;:?<>=!+-*/%&|^~#".contains(first) => (TokenKind::Punctuation, 1),
            _ => (TokenKind::Stray, 1),
        };
        self.position += length;
        if kind == TokenKind::Newline {
            self.pass_newline();
        }
        Ok(Token { kind, text: &self.text[start..start + length], at, spaced: start != before })
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// A number runs on through any letters, so that `1.0q` is one bad number and `2D` can be pasted.
fn number_length(text: &[u8]) -> usize {
    let hexadecimal = matches!(text, [b'0', b'x' | b'X', ..]);
    let mut past_point = hexadecimal;
    let mut length = 0;
    while let Some(&byte) = text.get(length) {
        match byte {
            b'.' if !past_point => past_point = true,
            b'+' | b'-' if !hexadecimal && matches!(text[length - 1], b'e' | b'E') => {}
            b'e' | b'E' => past_point = true,
            _ if is_word(byte) => {}
            _ => break,
        }
        length += 1;
    }
    length
}

/// Reads a decimal, octal or hexadecimal integer without its suffix. Too large a value saturates.
pub(crate) fn integer(text: &str) -> Option<u64> {
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (&text[2..], 16),
        [b'0', ..] => (text, 8),
        _ => (text, 10),
    };
    digits.chars().try_fold(0u64, |value, digit| {
        Some(value.saturating_mul(radix.into()).saturating_add(digit.to_digit(radix)?.into()))
    })
}
