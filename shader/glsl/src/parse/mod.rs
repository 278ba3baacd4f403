//! The grammar, by recursive descent. What is read goes straight to the checker.

mod declarations;
mod expressions;
mod qualifiers;
mod recovery;
mod statements;
mod words;

use self::recovery::Faults;
use self::statements::Surroundings;
use self::words::Word;
use crate::check::{Checker, Identifier};
use crate::limits;
use crate::log::{Location, Log, Result, fail, require};
use crate::preprocess::Preprocessed;
use crate::preprocess::lexer::{Token, TokenKind};
use crate::room::Room;
use crate::tree::Unit;

/// What the tree takes for one token, at most, with the slack of its growing lists.
const NODE_BYTES: usize = 320;

struct Parser<'a> {
    /// Ends with a token of kind `End`, which is never passed.
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: u32,
    surroundings: Surroundings,
    faults: Faults<'a>,
    checker: Checker<'a>,
}

pub(crate) fn parse<'a>(source: Preprocessed<'a>, log: &'a mut Log) -> Result<Unit> {
    let Preprocessed { language, mut tokens, all_invariant } = source;
    for token in &mut tokens {
        if matches!(token.kind, TokenKind::Identifier | TokenKind::Painted) {
            require!(
                !language.es || token.text.len() <= 1024,
                token.at,
                "a name has at most 1024 characters in {language}"
            );
            token.kind = match words::classify(token.text, &language) {
                Word::Name => TokenKind::Identifier,
                Word::Keyword => TokenKind::Keyword,
                Word::Reserved(_) => TokenKind::Reserved,
            };
        }
    }
    Room::default().check(tokens.len(), NODE_BYTES)?;
    let (checker, surroundings) = (Checker::new(language, all_invariant, log), Surroundings::default());
    let mut parser = Parser { tokens, position: 0, depth: 0, surroundings, faults: Faults::default(), checker };
    let result = parser.declarations();
    parser.conclude(result)?;
    let end = parser.at();
    parser.checker.finish(end)
}

impl<'a> Parser<'a> {
    fn declarations(&mut self) -> Result<()> {
        while self.peek().kind != TokenKind::End {
            if !self.eat(";") {
                let initializers = self.recovering(Self::declaration)?;
                self.checker.unit.initializers.extend(initializers.into_iter().flatten());
            }
        }
        Ok(())
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> Token<'a> {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    fn at(&self) -> Location {
        self.peek().at
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += 1;
        token
    }

    /// The next token's text if it is a keyword or punctuation, and otherwise nothing.
    fn symbol(&self) -> &'a str {
        let token = self.peek();
        if matches!(token.kind, TokenKind::Keyword | TokenKind::Punctuation) { token.text } else { "" }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.symbol() == symbol;
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { self.expected(&format!("`{symbol}`")) }
    }

    #[cold]
    fn expected<T>(&self, wanted: &str) -> Result<T> {
        let (token, language) = (self.peek(), &self.checker.language);
        if let (TokenKind::Reserved, Word::Reserved(feature)) = (token.kind, words::classify(token.text, language)) {
            fail!(token.at, "the reserved word `{}` {}", token.text, language.lacks(feature));
        }
        self.explain_missing_keyword()?;
        fail!(token.at, "expected {wanted}, found {}", token.describe())
    }

    /// Fails if the next word is undeclared, but a keyword of another version.
    fn explain_missing_keyword(&self) -> Result<()> {
        let token = self.peek();
        if token.kind == TokenKind::Identifier
            && !self.checker.is_declared(token.text)
            && let Some(reason) = words::why_missing(token.text, &self.checker.language)
        {
            fail!(token.at, "`{}` {reason}", token.text);
        }
        Ok(())
    }

    fn optional_identifier(&mut self) -> Option<Identifier<'a>> {
        let Token { kind: TokenKind::Identifier, text, at, .. } = self.peek() else { return None };
        self.position += 1;
        Some(Identifier { text, at })
    }

    fn identifier(&mut self) -> Result<Identifier<'a>> {
        self.optional_identifier().map_or_else(|| self.expected("a name"), Ok)
    }

    /// Runs `read` one level of nesting down.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        require!(
            self.depth < limits::NESTING,
            self.at(),
            "the code nests deeper than the limit of {}",
            limits::NESTING
        );
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }
}
