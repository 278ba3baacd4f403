//! The built-in functions, other than texture lookups.

use crate::language::{Extensions, Language, NEVER, Since, Stage, since, with};
use crate::tree::{Operation, Operation as O};
use crate::types::{Basic, Scalar, Type};

impl Operation {
    /// Whether constant arguments give a constant expression.
    pub fn is_constant(self) -> bool {
        !matches!(self, O::Modf | O::Transform | O::Noise | O::EmitVertex | O::EndPrimitive)
    }

    pub fn has_effects(self) -> bool {
        matches!(self, O::Modf | O::EmitVertex | O::EndPrimitive)
    }

    fn only_stage(self) -> Option<Stage> {
        match self {
            O::Transform => Some(Stage::Vertex),
            O::EmitVertex | O::EndPrimitive => Some(Stage::Geometry),
            O::DerivativeX | O::DerivativeY | O::Width => Some(Stage::Fragment),
            _ => None,
        }
    }
}

const ALWAYS: Since = Since::ALWAYS;
const V120: Since = Since::V120;
const V130: Since = Since::V130;
/// GLSL 1.30 added these, but drivers offer them to earlier versions too, and shaders count on it.
const INTEGERS: Since = since(110, 300);
const BITS: Since = since(330, 300).or(Extensions::ARB_shader_bit_encoding);
const PACK_4: Since = with(Extensions::ARB_shading_language_packing);
const PACK_2: Since = since(NEVER, 300).or(Extensions::ARB_shading_language_packing);
const DERIVATIVES: Since = since(110, 300).or(Extensions::OES_standard_derivatives);

/// Name, signatures (result first), operation and versions.
///
/// `F`, `I`, `U` and `B` stand for the float, int, uint and bool types of one size from 1 to 4; `Fv` and so on leave
/// out size 1. `M` is any matrix, `Mt` its transpose, `Mc` and `Mr` its column and row, and `Q` a square matrix.
const FUNCTIONS: &[(&str, &str, Operation, Since)] = &[
    ("radians", "F F", O::Radians, ALWAYS),
    ("degrees", "F F", O::Degrees, ALWAYS),
    ("sin", "F F", O::Sin, ALWAYS),
    ("cos", "F F", O::Cos, ALWAYS),
    ("tan", "F F", O::Tan, ALWAYS),
    ("asin", "F F", O::Asin, ALWAYS),
    ("acos", "F F", O::Acos, ALWAYS),
    ("atan", "F F", O::Atan, ALWAYS),
    ("atan", "F F F", O::Atan2, ALWAYS),
    ("sinh", "F F", O::Sinh, V130),
    ("cosh", "F F", O::Cosh, V130),
    ("tanh", "F F", O::Tanh, V130),
    ("asinh", "F F", O::Asinh, V130),
    ("acosh", "F F", O::Acosh, V130),
    ("atanh", "F F", O::Atanh, V130),
    ("pow", "F F F", O::Pow, ALWAYS),
    ("exp", "F F", O::Exp, ALWAYS),
    ("log", "F F", O::Log, ALWAYS),
    ("exp2", "F F", O::Exp2, ALWAYS),
    ("log2", "F F", O::Log2, ALWAYS),
    ("sqrt", "F F", O::Sqrt, ALWAYS),
    ("inversesqrt", "F F", O::InverseSqrt, ALWAYS),
    ("abs", "F F", O::Abs, ALWAYS),
    ("abs", "I I", O::Abs, INTEGERS),
    ("sign", "F F", O::Sign, ALWAYS),
    ("sign", "I I", O::Sign, INTEGERS),
    ("floor", "F F", O::Floor, ALWAYS),
    ("trunc", "F F", O::Trunc, V130),
    ("round", "F F", O::RoundEven, V130),
    ("roundEven", "F F", O::RoundEven, V130),
    ("ceil", "F F", O::Ceil, ALWAYS),
    ("fract", "F F", O::Fract, ALWAYS),
    ("mod", "F F F, Fv Fv float", O::Mod, ALWAYS),
    ("modf", "F F F", O::Modf, V130),
    ("min", "F F F, Fv Fv float", O::Min, ALWAYS),
    ("min", "I I I, Iv Iv int, U U U, Uv Uv uint", O::Min, INTEGERS),
    ("max", "F F F, Fv Fv float", O::Max, ALWAYS),
    ("max", "I I I, Iv Iv int, U U U, Uv Uv uint", O::Max, INTEGERS),
    ("clamp", "F F F F, Fv Fv float float", O::Clamp, ALWAYS),
    ("clamp", "I I I I, Iv Iv int int, U U U U, Uv Uv uint uint", O::Clamp, INTEGERS),
    ("mix", "F F F F, Fv Fv Fv float", O::Mix, ALWAYS),
    ("mix", "F F F B", O::Select, V130),
    ("fma", "F F F F", O::Fma, since(400, NEVER)),
    ("step", "F F F, Fv float Fv", O::Step, ALWAYS),
    ("smoothstep", "F F F F, Fv float float Fv", O::Smoothstep, ALWAYS),
    ("isnan", "B F", O::IsNan, V130),
    ("isinf", "B F", O::IsInf, V130),
    ("floatBitsToInt", "I F", O::Reinterpret, BITS),
    ("floatBitsToUint", "U F", O::Reinterpret, BITS),
    ("intBitsToFloat", "F I", O::Reinterpret, BITS),
    ("uintBitsToFloat", "F U", O::Reinterpret, BITS),
    ("packSnorm2x16", "uint vec2", O::PackSnorm, PACK_2),
    ("packUnorm2x16", "uint vec2", O::PackUnorm, PACK_2),
    ("packHalf2x16", "uint vec2", O::PackHalf, PACK_2),
    ("packSnorm4x8", "uint vec4", O::PackSnorm, PACK_4),
    ("packUnorm4x8", "uint vec4", O::PackUnorm, PACK_4),
    ("unpackSnorm2x16", "vec2 uint", O::UnpackSnorm, PACK_2),
    ("unpackUnorm2x16", "vec2 uint", O::UnpackUnorm, PACK_2),
    ("unpackHalf2x16", "vec2 uint", O::UnpackHalf, PACK_2),
    ("unpackSnorm4x8", "vec4 uint", O::UnpackSnorm, PACK_4),
    ("unpackUnorm4x8", "vec4 uint", O::UnpackUnorm, PACK_4),
    ("length", "float F", O::Length, ALWAYS),
    ("distance", "float F F", O::Distance, ALWAYS),
    ("dot", "float F F", O::Dot, ALWAYS),
    ("cross", "vec3 vec3 vec3", O::Cross, ALWAYS),
    ("normalize", "F F", O::Normalize, ALWAYS),
    ("faceforward", "F F F F", O::FaceForward, ALWAYS),
    ("reflect", "F F F", O::Reflect, ALWAYS),
    ("refract", "F F F float", O::Refract, ALWAYS),
    ("ftransform", "vec4", O::Transform, Since::COMPATIBILITY),
    ("matrixCompMult", "M M M", O::Multiply, ALWAYS),
    ("outerProduct", "M Mc Mr", O::OuterProduct, V120),
    ("transpose", "Mt M", O::Transpose, V120),
    ("determinant", "float Q", O::Determinant, since(150, 300)),
    ("inverse", "Q Q", O::Inverse, since(140, 300)),
    ("lessThan", "Bv Fv Fv, Bv Iv Iv, Bv Uv Uv", O::Less, ALWAYS),
    ("lessThanEqual", "Bv Fv Fv, Bv Iv Iv, Bv Uv Uv", O::LessEqual, ALWAYS),
    ("greaterThan", "Bv Fv Fv, Bv Iv Iv, Bv Uv Uv", O::Greater, ALWAYS),
    ("greaterThanEqual", "Bv Fv Fv, Bv Iv Iv, Bv Uv Uv", O::GreaterEqual, ALWAYS),
    ("equal", "Bv Fv Fv, Bv Iv Iv, Bv Uv Uv, Bv Bv Bv", O::Equal, ALWAYS),
    ("notEqual", "Bv Fv Fv, Bv Iv Iv, Bv Uv Uv, Bv Bv Bv", O::NotEqual, ALWAYS),
    ("any", "bool Bv", O::Any, ALWAYS),
    ("all", "bool Bv", O::All, ALWAYS),
    ("not", "Bv Bv", O::Not, ALWAYS),
    ("dFdx", "F F", O::DerivativeX, DERIVATIVES),
    ("dFdy", "F F", O::DerivativeY, DERIVATIVES),
    ("fwidth", "F F", O::Width, DERIVATIVES),
    ("noise1", "float F", O::Noise, Since::DESKTOP),
    ("noise2", "vec2 F", O::Noise, Since::DESKTOP),
    ("noise3", "vec3 F", O::Noise, Since::DESKTOP),
    ("noise4", "vec4 F", O::Noise, Since::DESKTOP),
    ("EmitVertex", "void", O::EmitVertex, since(150, NEVER)),
    ("EndPrimitive", "void", O::EndPrimitive, since(150, NEVER)),
];

/// What a call to a built-in function does.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Compute(Operation),
    Texture(crate::tree::Lookup),
}

pub(crate) struct Overload {
    pub result: Type,
    pub parameters: Vec<Type>,
    pub action: Action,
}

/// The type that a word of a signature stands for, at one size. Vectors have one column.
fn instantiate(word: &str, columns: u8, rows: u8) -> Option<Type> {
    let vector = |scalar| (columns == 1 && (rows > 1 || word.len() == 1)).then_some(Basic::vector(scalar, rows));
    let matrix = |basic| (columns > 1 && rows > 1).then_some(basic);
    let basic = match word {
        "F" | "Fv" => vector(Scalar::Float),
        "I" | "Iv" => vector(Scalar::Int),
        "U" | "Uv" => vector(Scalar::Uint),
        "B" | "Bv" => vector(Scalar::Bool),
        "M" => matrix(Basic::matrix(columns, rows)),
        "Mt" => matrix(Basic::matrix(rows, columns)),
        "Mc" => matrix(Basic::vector(Scalar::Float, rows)),
        "Mr" => matrix(Basic::vector(Scalar::Float, columns)),
        "Q" => matrix(Basic::matrix(columns, rows)).filter(|_| columns == rows),
        _ => return Type::named(word),
    };
    basic.map(Type::Basic)
}

/// Every overload of `name` in this language.
pub(crate) fn overloads(name: &str, language: &Language) -> Vec<Overload> {
    let mut found = Vec::new();
    for &(_, signatures, operation, since) in FUNCTIONS.iter().filter(|row| row.0 == name) {
        if !language.has(since) || operation.only_stage().is_some_and(|stage| stage != language.stage) {
            continue;
        }
        for signature in signatures.split(',') {
            let generic = signature.contains(char::is_uppercase);
            let columns = if signature.contains(['M', 'Q']) { 2..=4 } else { 1..=1 };
            for (columns, rows) in columns.flat_map(|c| (1..=if generic { 4 } else { 1 }).map(move |r| (c, r))) {
                let mut types = signature.split_ascii_whitespace().map(|word| instantiate(word, columns, rows));
                if let (Some(Some(result)), Some(parameters)) = (types.next(), types.collect()) {
                    found.push(Overload { result, parameters, action: Action::Compute(operation) });
                }
            }
        }
    }
    super::textures::add_overloads(name, language, &mut found);
    found
}

/// Why `name`, which has no overload in this language, is missing, if another language has it.
pub(crate) fn why_missing(name: &str, language: &Language) -> Option<String> {
    let row = FUNCTIONS.iter().find(|row| row.0 == name).map(|row| row.3);
    let since = row.or_else(|| super::textures::since_of(name))?;
    Some(if language.has(since) {
        format!("is not available in {} shaders", language.stage)
    } else {
        language.lacks(since)
    })
}
