//! The qualifiers before a type, and their order.

use super::Parser;
use crate::check::qualifiers::{Layout, Qualifiers, StorageWord};
use crate::language::{Extensions, NEVER, Since, since};
use crate::log::{Result, fail, require};
use crate::preprocess::lexer::TokenKind;
use crate::tree::{Interpolation, Packing, Primitive};
use crate::types::Precision;

/// The order that qualifiers must come in, unless ARB_shading_language_420pack frees it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Invariant,
    Interpolation,
    Centroid,
    Const,
    Storage,
    Precision,
}

const PRIMITIVES: [(&str, Primitive); 7] = [
    ("points", Primitive::Points),
    ("lines", Primitive::Lines),
    ("lines_adjacency", Primitive::LinesAdjacency),
    ("triangles", Primitive::Triangles),
    ("triangles_adjacency", Primitive::TrianglesAdjacency),
    ("line_strip", Primitive::LineStrip),
    ("triangle_strip", Primitive::TriangleStrip),
];

pub(super) fn precision(word: &str) -> Option<Precision> {
    match word {
        "lowp" => Some(Precision::Low),
        "mediump" => Some(Precision::Medium),
        "highp" => Some(Precision::High),
        _ => None,
    }
}

/// Adds a qualifier, and gives its rank and whether one of its kind came before.
fn add(qualifiers: &mut Qualifiers, word: &str) -> Option<(Rank, bool)> {
    let mut storage = |word| Some((Rank::Storage, qualifiers.storage.replace(word).is_some()));
    let mut interpolation = |mode| Some((Rank::Interpolation, qualifiers.interpolation.replace(mode).is_some()));
    match word {
        "invariant" => Some((Rank::Invariant, std::mem::replace(&mut qualifiers.invariant, true))),
        "centroid" => Some((Rank::Centroid, std::mem::replace(&mut qualifiers.centroid, true))),
        "const" => Some((Rank::Const, std::mem::replace(&mut qualifiers.constant, true))),
        "smooth" => interpolation(Interpolation::Smooth),
        "flat" => interpolation(Interpolation::Flat),
        "noperspective" => interpolation(Interpolation::NoPerspective),
        "attribute" => storage(StorageWord::Attribute),
        "varying" => storage(StorageWord::Varying),
        "uniform" => storage(StorageWord::Uniform),
        "in" => storage(StorageWord::In),
        "out" => storage(StorageWord::Out),
        "inout" => storage(StorageWord::InOut),
        _ => Some((Rank::Precision, qualifiers.precision.replace(precision(word)?).is_some())),
    }
}

pub(super) fn is_qualifier(word: &str) -> bool {
    word == "layout" || add(&mut Qualifiers::default(), word).is_some()
}

impl Parser<'_> {
    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers> {
        let any_order = self.checker.language.has(Since::PACK_420);
        let mut qualifiers = Qualifiers::default();
        let (mut reached, mut previous, mut seen_layout) = (Rank::Invariant, "", false);
        loop {
            let (word, at) = (self.symbol(), self.at());
            if self.eat("layout") {
                require!(any_order || !seen_layout, at, "a declaration takes one `layout(...)`");
                require!(any_order || reached < Rank::Centroid, at, "`layout` must come before `{previous}`");
                seen_layout = true;
                self.layout(&mut qualifiers.layout)?;
            } else if let Some((rank, repeated)) = add(&mut qualifiers, word) {
                require!(!repeated, at, "`{word}` repeats or contradicts an earlier qualifier");
                require!(any_order || rank >= reached, at, "`{word}` must come before `{previous}`");
                (reached, previous) = (rank, self.advance().text);
            } else {
                return Ok(qualifiers);
            }
        }
    }

    fn layout(&mut self, layout: &mut Layout) -> Result<()> {
        self.expect("(")?;
        self.layout_item(layout)?;
        while self.eat(",") {
            self.layout_item(layout)?;
        }
        self.expect(")")
    }

    fn layout_item(&mut self, layout: &mut Layout) -> Result<()> {
        if !matches!(self.peek().kind, TokenKind::Identifier | TokenKind::Reserved) {
            return self.expected("a layout qualifier");
        }
        let token = self.advance();
        let (language, at) = (self.checker.language, token.at);
        let word = if language.es { token.text.to_owned() } else { token.text.to_ascii_lowercase() };
        let feature = match &*word {
            "location" | "index" => since(330, 300).or(Extensions::ARB_explicit_attrib_location),
            "binding" => Since::PACK_420,
            "shared" | "packed" | "std140" | "row_major" | "column_major" => Since::UNIFORM_BLOCKS,
            "origin_upper_left" | "pixel_center_integer" => {
                since(150, NEVER).or(Extensions::ARB_fragment_coord_conventions)
            }
            _ if word == "max_vertices" || PRIMITIVES.iter().any(|row| row.0 == word) => since(150, NEVER),
            _ => fail!(at, "`{}` is not a layout qualifier", token.text),
        };
        self.checker.require_feature(feature, &format!("the layout qualifier `{word}`"), at)?;
        match &*word {
            "location" => layout.location = Some(self.layout_value()?),
            "index" => layout.index = Some(self.layout_value()?),
            "binding" => layout.binding = Some(self.layout_value()?),
            "max_vertices" => layout.max_vertices = Some(self.layout_value()?),
            "shared" => layout.packing = Some(Packing::Shared),
            "packed" => layout.packing = Some(Packing::Packed),
            "std140" => layout.packing = Some(Packing::Std140),
            "row_major" | "column_major" => layout.row_major = Some(word == "row_major"),
            "origin_upper_left" => layout.frag_coord.origin_upper_left = true,
            "pixel_center_integer" => layout.frag_coord.pixel_center_integer = true,
            _ => {
                require!(layout.primitive.is_none(), at, "a layout takes one primitive");
                layout.primitive = PRIMITIVES.iter().find(|row| row.0 == word).map(|row| row.1);
            }
        }
        Ok(())
    }

    fn layout_value(&mut self) -> Result<u32> {
        self.expect("=")?;
        let Some(at) =
            (self.peek().kind == TokenKind::Number && matches!(self.ahead(1).text, "," | ")")).then(|| self.at())
        else {
            return self.expected("an integer literal that is not negative");
        };
        let literal = self.conditional()?;
        let value = self.checker.constant_integer(literal, "a layout qualifier's value", at)?;
        require!(value >= 0, at, "a layout qualifier's value cannot be negative");
        Ok(value as u32)
    }
}
