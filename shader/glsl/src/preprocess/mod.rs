//! The preprocessor: text in, the shader's dialect and its tokens out.

mod condition;
pub(crate) mod lexer;
mod macros;

use bumpalo::Bump;
use tepui_features::{Api, Feature, Features};

use self::condition::Evaluator;
use self::lexer::{Lexer, Token, TokenKind};
use self::macros::Macros;
use crate::language::{Extensions, Language, Stage, implied_extensions};
use crate::log::{Location, Log, Result, fail, require};

const DESKTOP_VERSIONS: [u16; 13] = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];

pub(crate) struct Preprocessed<'a> {
    pub language: Language,
    /// Ends with a token of kind `End`.
    pub tokens: Vec<Token<'a>>,
    /// `#pragma STDGL invariant(all)` was seen.
    pub all_invariant: bool,
}

struct Conditional {
    at: Location,
    active: bool,
    /// No later branch can be taken.
    settled: bool,
    seen_else: bool,
}

struct Preprocessor<'a, 'l> {
    lexer: Lexer<'a>,
    macros: Macros<'a>,
    conditionals: Vec<Conditional>,
    /// Text waits here until the macros change, so that a macro's arguments may span conditionals.
    unexpanded: Vec<Token<'a>>,
    open_braces: i32,
    result: Preprocessed<'a>,
    log: &'l mut Log,
}

pub(crate) fn preprocess<'a>(
    text: &'a str,
    strings: &'a Bump,
    stage: Stage,
    features: Features,
    log: &mut Log,
) -> Result<Preprocessed<'a>> {
    let mut lexer = Lexer::new(text);
    let language = read_version(&mut lexer, stage, features)?;
    let mut preprocessor = Preprocessor {
        lexer,
        macros: predefined_macros(strings, &language),
        conditionals: Vec::new(),
        unexpanded: Vec::new(),
        open_braces: 0,
        result: Preprocessed { language, tokens: Vec::new(), all_invariant: false },
        log,
    };
    preprocessor.run()?;
    Ok(preprocessor.result)
}

/// Reads one line into `line`, and returns the token that ends it.
fn read_line<'a>(lexer: &mut Lexer<'a>, line: &mut Vec<Token<'a>>) -> Result<Token<'a>> {
    line.clear();
    loop {
        match lexer.next()? {
            end @ Token { kind: TokenKind::Newline | TokenKind::End, .. } => return Ok(end),
            token => line.push(token),
        }
    }
}

/// The version of OpenGL that brought a version of desktop GLSL.
fn gl_version_of(version: u16) -> (u32, u32) {
    let early = DESKTOP_VERSIONS.iter().zip([(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)]).find(|row| *row.0 == version);
    early.map_or(((version / 100).into(), (version / 10 % 10).into()), |row| row.1)
}

/// Consumes the `#version` line, if the shader starts with one.
fn read_version(lexer: &mut Lexer<'_>, stage: Stage, features: Features) -> Result<Language> {
    let (mut ahead, mut line) = (lexer.clone(), Vec::new());
    while read_line(&mut ahead, &mut line)?.kind != TokenKind::End && line.is_empty() {}
    let at = line.first().map_or(Location { source: 0, line: 1, column: 1 }, |token| token.at);
    let words: Vec<_> = line.iter().map(|token| token.text).collect();
    let (number, profile) = match words[..] {
        ["#", "version", number] => (number, None),
        ["#", "version", number, profile] => (number, Some(profile)),
        ["#", "version", ..] => fail!(at, "expected `#version NUMBER` or `#version NUMBER PROFILE`"),
        _ => (if features.has(Feature::DESKTOP_GLSL) { "110" } else { "100" }, None),
    };
    if words.starts_with(&["#", "version"]) {
        *lexer = ahead;
    }
    let is_offered = |version: &u16| features.has(Feature::since_desktop(gl_version_of(*version)));
    let desktop = DESKTOP_VERSIONS.into_iter().filter(is_offered);
    let offered: Vec<u16> = desktop.chain([100, 300]).collect();
    let Some(version) = number.parse().ok().filter(|version| offered.contains(version)) else {
        let offered: Vec<_> = offered.iter().map(u16::to_string).collect();
        fail!(
            at,
            "GLSL version {number} is not supported; the versions are {}",
            offered.join(", ").replace("300", "300 es")
        );
    };
    match (version, profile) {
        (300, Some("es")) => {}
        (300, _) => fail!(at, "version 300 must be written `#version 300 es`"),
        (150.., Some("core")) => {}
        (150.., Some("compatibility")) => {
            require!(
                features.has(Feature::FIXED_FUNCTION),
                at,
                "the compatibility profile needs a compatibility context"
            );
        }
        (_, Some(profile)) => fail!(at, "`{profile}` is not a profile of version {version}"),
        (_, None) => {}
    }
    let es = matches!(version, 100 | 300);
    require!(stage != Stage::Geometry || (!es && version >= 150), at, "geometry shaders need `#version 150` or later");
    let compatibility = !es
        && (version < 140
            || profile == Some("compatibility")
            || (version == 140 && features.has(Feature::FIXED_FUNCTION)));

    let extensions = if es { Extensions::empty() } else { implied_extensions(version) };
    // GLSL ES has its own extensions in a desktop context too.
    let family = if es && features.has(Feature::DESKTOP_GLSL) { Features::of(Api::Es) } else { features };
    Ok(Language { stage, version, es, compatibility, extensions, available: family.shader_extensions() })
}

fn predefined_macros<'a>(strings: &'a Bump, language: &Language) -> Macros<'a> {
    let mut macros = Macros::new(strings);
    macros.predefine("__VERSION__", language.version.into());
    let flags = [
        ("GL_ES", language.es),
        ("GL_FRAGMENT_PRECISION_HIGH", language.es || language.version >= 130),
        ("GL_core_profile", !language.es && language.version >= 150 && !language.compatibility),
        ("GL_compatibility_profile", language.version >= 150 && language.compatibility),
    ];
    flags.iter().filter(|flag| flag.1).for_each(|flag| macros.predefine(flag.0, 1));
    for (name, _) in language.available.iter_names() {
        macros.predefine(&["GL_", name].concat(), 1);
    }
    macros
}

impl<'a> Preprocessor<'a, '_> {
    fn run(&mut self) -> Result<()> {
        let mut line = Vec::new();
        loop {
            let end = read_line(&mut self.lexer, &mut line)?;
            match &line[..] {
                [Token { text: "#", .. }] => {}
                [Token { text: "#", .. }, name, rest @ ..] => self.directive(*name, rest)?,
                _ if self.is_active() => {
                    self.open_braces += line
                        .iter()
                        .map(|token| i32::from(token.text == "{") - i32::from(token.text == "}"))
                        .sum::<i32>();
                    self.unexpanded.extend(&line);
                }
                _ => {}
            }
            if end.kind == TokenKind::End {
                if let Some(open) = self.conditionals.last() {
                    fail!(open.at, "this conditional has no `#endif`");
                }
                self.flush()?;
                self.result.tokens.push(end);
                return Ok(());
            }
        }
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    fn flush(&mut self) -> Result<()> {
        self.macros.expand(&self.unexpanded, &mut self.result.tokens, false)?;
        self.unexpanded.clear();
        Ok(())
    }

    fn directive(&mut self, name: Token<'a>, rest: &[Token<'a>]) -> Result<()> {
        let at = name.at;
        match name.text {
            "if" | "ifdef" | "ifndef" => {
                let enclosing = self.is_active();
                let active = enclosing && self.test(name, rest)?;
                self.conditionals.push(Conditional { at, active, settled: active || !enclosing, seen_else: false });
            }
            "elif" | "else" | "endif" => self.continue_conditional(name, rest)?,
            _ if !self.is_active() => {}
            "define" => {
                let target = self.changeable_macro(name, rest)?;
                let language = &self.result.language;
                let pastes = rest.iter().any(|token| token.text == "##");
                require!(!(pastes && language.es && language.version >= 300), at, "`##` is not part of {language}");
                self.macros.define(target, &rest[1..])?;
            }
            "undef" => {
                let target = self.changeable_macro(name, rest)?;
                require!(rest.len() == 1, at, "`#undef` takes one name");
                self.macros.undefine(target.text);
            }
            "line" => self.line(at, rest)?,
            "extension" => self.extension(at, rest)?,
            "pragma" => self.pragma(at, rest)?,
            "error" => {
                let words = rest.iter().flat_map(|token| [if token.spaced { " " } else { "" }, token.text]);
                fail!(at, "#error{}", words.collect::<String>());
            }
            "version" => fail!(at, "`#version` must come before anything else, and only once"),
            _ => fail!(at, "{} is not a preprocessor directive", name.describe()),
        }
        Ok(())
    }

    fn continue_conditional(&mut self, name: Token<'a>, rest: &[Token<'a>]) -> Result<()> {
        let Some(mut open) = self.conditionals.pop() else { fail!(name.at, "`#{}` has no `#if`", name.text) };
        if name.text != "elif" && self.is_active() {
            require!(rest.is_empty(), name.at, "nothing may follow `#{}` on its line", name.text);
        }
        if name.text != "endif" {
            require!(!open.seen_else, name.at, "`#{}` cannot follow `#else`", name.text);
            open.seen_else = name.text == "else";
            open.active = !open.settled && (open.seen_else || self.test(name, rest)?);
            open.settled |= open.active;
            self.conditionals.push(open);
        }
        Ok(())
    }

    fn test(&mut self, directive: Token<'a>, rest: &[Token<'a>]) -> Result<bool> {
        if let "ifdef" | "ifndef" = directive.text {
            let [Token { kind: TokenKind::Identifier, text, .. }] = rest else {
                fail!(directive.at, "`#{}` takes one name", directive.text);
            };
            return Ok(self.macros.is_defined(text) == (directive.text == "ifdef"));
        }
        let mut tokens = Vec::new();
        self.macros.expand(rest, &mut tokens, true)?;
        let mut evaluator = Evaluator { tokens: &tokens, at: directive.at, strict: self.result.language.es };
        let value = evaluator.expression()?;
        evaluator.finish()?;
        Ok(value != 0)
    }

    /// The name in a `#define` or `#undef`.
    fn changeable_macro(&mut self, directive: Token<'a>, rest: &[Token<'a>]) -> Result<Token<'a>> {
        let Some(&name @ Token { kind: TokenKind::Identifier, text, at, .. }) = rest.first() else {
            fail!(directive.at, "expected a name after `#{}`", directive.text);
        };
        let is_fixed = matches!(text, "defined" | "__LINE__" | "__FILE__")
            || text.ends_with("_profile") && text.starts_with("GL_");
        // Desktop programs undefine an extension's macro to turn their own use of it off.
        let may_undefine = directive.text == "undef" && !self.result.language.es;
        let is_predefined = text.starts_with("GL_") || text == "__VERSION__";
        require!(!is_fixed && (may_undefine || !is_predefined), at, "the macro name `{text}` is reserved");
        if text.contains("__") {
            self.log.warn(at, format_args!("macro names with `__` are reserved"));
        }
        self.flush()?;
        Ok(name)
    }

    fn line(&mut self, at: Location, rest: &[Token<'a>]) -> Result<()> {
        let mut tokens = Vec::new();
        self.macros.expand(rest, &mut tokens, false)?;
        let mut evaluator = Evaluator { tokens: &tokens, at, strict: true };
        // Before GLSL 3.30 the number is that of the directive's own line.
        let language = &self.result.language;
        self.lexer.line =
            (evaluator.expression()? as u32).wrapping_add((!language.es && language.version < 330).into());
        if !evaluator.tokens.is_empty() {
            self.lexer.source = evaluator.expression()? as u32;
        }
        evaluator.finish()
    }

    fn extension(&mut self, at: Location, rest: &[Token<'a>]) -> Result<()> {
        let [Token { text: name, .. }, Token { text: ":", .. }, Token { text: behavior, .. }] = *rest else {
            fail!(at, "expected `#extension NAME : BEHAVIOR`");
        };
        let known = matches!(behavior, "require" | "enable" | "warn" | "disable");
        require!(known, at, "expected `require`, `enable`, `warn` or `disable`, found `{behavior}`");
        let after_code = !self.unexpanded.is_empty() || !self.result.tokens.is_empty();
        let language = &mut self.result.language;
        require!(!(after_code && language.es), at, "`#extension` must come before any declaration");
        let available = language.available;
        let extensions = if name == "all" {
            require!(matches!(behavior, "warn" | "disable"), at, "`#extension all` takes `warn` or `disable`");
            Some(available)
        } else {
            name.strip_prefix("GL_").and_then(Extensions::from_name).filter(|&flag| available.contains(flag))
        };
        match extensions {
            // The whole shader is parsed in one dialect, so what earlier code may have used stays on.
            Some(_) if behavior == "disable" && after_code => {}
            Some(extensions) => language.extensions.set(extensions, behavior != "disable"),
            None if behavior == "require" => fail!(at, "extension `{name}` is not supported in {language}"),
            None => self.log.warn(at, format_args!("extension `{name}` is not supported in {language}")),
        }
        Ok(())
    }

    fn pragma(&mut self, at: Location, rest: &[Token<'a>]) -> Result<()> {
        if let [Token { text: word @ ("debug" | "optimize"), .. }, Token { text: "(", .. }, ..] = rest {
            require!(self.open_braces <= 0, at, "`#pragma {word}` is not allowed inside a function");
        }
        if rest.iter().map(|token| token.text).eq(["STDGL", "invariant", "(", "all", ")"]) {
            let language = &self.result.language;
            let refused = language.stage == Stage::Fragment && language.es && language.version >= 300;
            require!(!refused, at, "`#pragma STDGL invariant(all)` is not allowed in a fragment shader of {language}");
            self.result.all_invariant = language.es || language.version >= 120;
        }
        Ok(())
    }
}
