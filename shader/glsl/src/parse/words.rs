//! Which words are keywords, and which are reserved, in each version.

use tepui_sampler::Target;

use crate::language::{Extensions, Language, NEVER, Since, since};
use crate::types::{Scalar, Type};

pub(super) enum Word {
    Name,
    Keyword,
    /// Neither a name nor usable here; a keyword where the feature exists.
    Reserved(Since),
}

const NOWHERE: Since = since(NEVER, NEVER);

const LAYOUT: Since = Since::UNIFORM_BLOCKS
    .or(Extensions::ARB_explicit_attrib_location)
    .or(Extensions::ARB_explicit_uniform_location)
    .or(Extensions::ARB_fragment_coord_conventions)
    .or(Extensions::ARB_shading_language_420pack);

/// Where a word is reserved, and where it is a keyword.
fn versions(word: &str) -> Option<(Since, Since)> {
    Some(match word {
        "const" | "uniform" | "break" | "continue" | "do" | "for" | "while" | "if" | "else" | "in" | "out"
        | "inout" | "true" | "false" | "discard" | "return" | "struct" => (Since::ALWAYS, Since::ALWAYS),
        "attribute" | "varying" => (Since::ALWAYS, Since::ALWAYS.until_es3()),
        "centroid" => (Since::V120, Since::V120),
        "invariant" => (since(120, 100), since(120, 100)),
        "flat" => (since(130, 100), Since::V130),
        "smooth" | "case" => (Since::V130, Since::V130),
        "noperspective" => (Since::V130, since(130, NEVER)),
        "switch" | "default" => (Since::ALWAYS, Since::V130),
        "lowp" | "mediump" | "highp" | "precision" => (since(120, 100), since(130, 100)),
        "layout" => (LAYOUT, LAYOUT),
        "asm" | "class" | "union" | "enum" | "typedef" | "template" | "this" | "goto" | "inline" | "noinline"
        | "volatile" | "public" | "static" | "extern" | "external" | "interface" | "long" | "short" | "double"
        | "half" | "fixed" | "unsigned" | "input" | "output" | "hvec2" | "hvec3" | "hvec4" | "dvec2" | "dvec3"
        | "dvec4" | "fvec2" | "fvec3" | "fvec4" | "sampler3DRect" | "sizeof" | "cast" | "namespace" | "using" => {
            (Since::ALWAYS, NOWHERE)
        }
        "packed" => (Since::ALWAYS.until_es3(), NOWHERE),
        "superp" => (since(130, 100), NOWHERE),
        "common" | "partition" | "active" | "filter" => (Since::V130, NOWHERE),
        "row_major" => (since(130, NEVER), NOWHERE),
        "coherent" | "restrict" | "readonly" | "writeonly" | "resource" | "atomic_uint" | "patch" | "sample"
        | "subroutine" => (since(NEVER, 300), NOWHERE),
        _ if is_image_type(word) => (Since::V130, NOWHERE),
        _ => type_versions(word, &Type::named(word)?),
    })
}

fn is_image_type(word: &str) -> bool {
    let suffix = ["image", "iimage", "uimage"].iter().find_map(|prefix| word.strip_prefix(prefix));
    suffix.is_some_and(|suffix| {
        matches!(suffix.trim_end_matches("Shadow"), "1D" | "2D" | "3D" | "Cube" | "1DArray" | "2DArray" | "Buffer")
    })
}

fn type_versions(word: &str, ty: &Type) -> (Since, Since) {
    let everywhere = |since| (since, since);
    let sampler = match ty {
        Type::Sampler(sampler) => sampler,
        Type::Basic(basic) if basic.scalar == Scalar::Uint => return everywhere(Since::V130),
        Type::Void | Type::Basic(_) | Type::Struct(_) | Type::Array(..) => {
            return everywhere(if word.contains('x') { Since::V120 } else { Since::ALWAYS });
        }
    };
    let multisample = since(150, NEVER).or(Extensions::ARB_texture_multisample);
    match (sampler.target, sampler.result == Scalar::Float, sampler.shadow) {
        (Target::Texture2D | Target::Cube, true, false) => everywhere(Since::ALWAYS),
        (Target::Texture1D, true, _) => (Since::ALWAYS, Since::DESKTOP),
        (Target::Texture2D, true, true) => (Since::ALWAYS, since(110, 300).or(Extensions::EXT_shadow_samplers)),
        (Target::Texture3D, true, _) => (Since::ALWAYS, since(110, 300).or(Extensions::OES_texture_3D)),
        (Target::Rectangle, true, _) => (Since::ALWAYS, since(140, NEVER).or(Extensions::ARB_texture_rectangle)),
        (Target::Rectangle, false, _) => (since(140, 300), since(140, NEVER)),
        (Target::Buffer, ..) => (Since::V130, since(140, NEVER)),
        (Target::Array1D, true, _) => (Since::V130, since(130, NEVER).or(Extensions::EXT_texture_array)),
        (Target::Array2D, true, _) => (Since::V130, Since::V130.or(Extensions::EXT_texture_array)),
        (Target::Texture1D | Target::Array1D, ..) => (Since::V130, since(130, NEVER)),
        (Target::CubeArray, ..) => everywhere(NOWHERE.or(Extensions::ARB_texture_cube_map_array)),
        (Target::Multisample | Target::MultisampleArray, ..) => (since(150, 300), multisample),
        _ => everywhere(Since::V130),
    }
}

pub(super) fn classify(word: &str, language: &Language) -> Word {
    match versions(word) {
        Some((_, keyword)) if language.has(keyword) => Word::Keyword,
        Some((reserved, keyword)) if language.has(reserved) => Word::Reserved(keyword),
        _ => Word::Name,
    }
}

/// Why a word that is a keyword elsewhere is none here.
pub(super) fn why_missing(word: &str, language: &Language) -> Option<String> {
    versions(word).filter(|versions| !language.has(versions.1)).map(|versions| language.lacks(versions.1))
}
