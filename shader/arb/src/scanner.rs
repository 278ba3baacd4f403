//! Reads words, numbers and punctuation as the grammar asks for them, and keeps the position for errors.

use std::fmt;

use super::{Error, Result};

pub(super) struct Scanner<'a> {
    text: &'a [u8],
    position: usize,
    /// Where the latest token starts.
    token: usize,
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$')
}

impl<'a> Scanner<'a> {
    pub fn after_header(text: &'a [u8], header: &str) -> Result<Self> {
        let scanner = Self { text, position: header.len(), token: 0 };
        if text.starts_with(header.as_bytes()) {
            Ok(scanner)
        } else {
            scanner.fail(format_args!("the program must start with `{header}`"))
        }
    }

    /// An error at the latest token.
    pub fn fail<T>(&self, message: fmt::Arguments<'_>) -> Result<T> {
        let before = &self.text[..self.token];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        let column = 1 + before.iter().rev().take_while(|&&byte| byte != b'\n').count();
        Err(Error { position: self.token, message: format!("line {line}, char {column}: error: {message}") })
    }

    pub fn expected<T>(&mut self, wanted: &str) -> Result<T> {
        let rest = self.rest();
        self.token = self.position;
        let length = rest.iter().take_while(|&&byte| is_word(byte)).count().max(1);
        match rest.get(..length) {
            Some(found) => self.fail(format_args!("expected {wanted}, found `{}`", found.escape_ascii())),
            None => self.fail(format_args!("expected {wanted}, but the program stops without `END`")),
        }
    }

    /// The text from the next token on.
    fn rest(&mut self) -> &'a [u8] {
        loop {
            let rest = &self.text[self.position..];
            self.position += match rest {
                [b' ' | b'\t' | b'\n' | b'\r', ..] => 1,
                [b'#', ..] => rest.iter().take_while(|&&byte| byte != b'\n' && byte != b'\r').count(),
                _ => return rest,
            };
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        (self.token, self.position) = (self.position, self.position + length);
        std::str::from_utf8(&self.text[self.token..self.position]).unwrap_or_default()
    }

    pub fn sees(&mut self, symbol: &str) -> bool {
        self.rest().starts_with(symbol.as_bytes())
    }

    pub fn sees_number(&mut self) -> bool {
        matches!(self.rest(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        self.sees(symbol) && !self.take(symbol.len()).is_empty()
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { self.expected(&format!("`{symbol}`")) }
    }

    pub fn sees_word(&mut self, words: &[&str]) -> bool {
        words.iter().any(|word| self.sees(word) && !self.rest().get(word.len()).is_some_and(|&byte| is_word(byte)))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.sees_word(&[word]) && self.eat(word)
    }

    pub fn word(&mut self) -> Result<&'a str> {
        match self.rest().iter().take_while(|&&byte| is_word(byte)).count() {
            length if length > 0 && !self.sees_number() => Ok(self.take(length)),
            _ => self.expected("a name"),
        }
    }

    /// Consumes one of `words`, and gives its value.
    pub fn one_of<T: Copy>(&mut self, words: &[(&str, T)]) -> Result<T> {
        match words.iter().find(|row| self.eat_word(row.0)) {
            Some(row) => Ok(row.1),
            None => self.expected(&words.iter().map(|row| format!("`{}`", row.0)).collect::<Vec<_>>().join(" or ")),
        }
    }

    /// Consumes a point and one of `words`.
    pub fn member<T: Copy>(&mut self, words: &[(&str, T)]) -> Result<T> {
        self.expect(".").and_then(|()| self.one_of(words))
    }

    /// As `member`, but consumes nothing if something else comes next.
    pub fn optional_member<T: Copy>(&mut self, words: &[(&str, T)]) -> Option<T> {
        let start = self.position;
        let found = self.eat(".").then(|| words.iter().find(|row| self.eat_word(row.0))).flatten();
        if found.is_none() {
            self.position = start;
        }
        found.map(|row| row.1)
    }

    pub fn integer(&mut self, what: &str, count: u32) -> Result<u32> {
        let length = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        if length == 0 {
            return self.expected("an integer");
        }
        let digits = self.take(length);
        let value = digits.parse().ok().filter(|&value| value < count);
        value.map_or_else(|| self.fail(format_args!("{what} must be less than {count}, not {digits}")), Ok)
    }

    /// `[n]`
    pub fn index(&mut self, what: &str, count: u32) -> Result<u32> {
        self.expect("[")?;
        let index = self.integer(what, count)?;
        self.expect("]").map(|()| index)
    }

    pub fn optional_index(&mut self, what: &str, count: u32) -> Result<u32> {
        if self.sees("[") { self.index(what, count) } else { Ok(0) }
    }

    /// `[n]`, or where `several` are allowed, `[first..last]`.
    pub fn range(&mut self, what: &str, count: u32, several: bool) -> Result<std::ops::RangeInclusive<u32>> {
        self.expect("[")?;
        let first = self.integer(what, count)?;
        let last = if several && self.eat("..") { self.integer(what, count)? } else { first };
        if last < first {
            return self.fail(format_args!("the range {first}..{last} runs backwards"));
        }
        self.expect("]").map(|()| first..=last)
    }

    /// Consumes an optional sign, and says whether it was a minus.
    pub fn minus(&mut self) -> bool {
        !self.eat("+") && self.eat("-")
    }

    pub fn number(&mut self) -> Result<f32> {
        let negative = self.minus();
        let rest = self.rest();
        let digits_from = |start: usize| start + rest[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let mut length = digits_from(0);
        if rest.get(length) == Some(&b'.') {
            length = digits_from(length + 1);
        }
        length = match rest[length..] {
            [b'e' | b'E', b'0'..=b'9', ..] => digits_from(length + 1),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(length + 2),
            _ => length,
        };
        match self.sees_number().then(|| self.take(length).parse::<f32>()) {
            Some(Ok(value)) => Ok(if negative { -value } else { value }),
            _ => self.expected("a number"),
        }
    }
}
