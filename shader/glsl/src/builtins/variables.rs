//! The built-in variables, uniforms and constants.

use std::sync::Arc;

use tepui_ir::{Slot, attribute};

use crate::language::Stage::{Fragment, Geometry, Vertex};
use crate::language::{Extensions, Language, NEVER, Since, Stage, since, with};
use crate::limits;
use crate::tree::Storage::{Input, Output};
use crate::tree::{Builtin, Builtin as B, Storage, Variable};
use crate::types::{Field, Precision, Struct, Type, UNSIZED};

impl Builtin {
    /// The greatest length of an array that a shader sizes itself, and the limit's name.
    pub fn longest(self) -> Option<(u32, &'static str)> {
        match self {
            B::TexCoord => Some((limits::TEXTURE_COORDINATES, "gl_MaxTextureCoords")),
            B::ClipDistance => Some((limits::CLIP_DISTANCES, "gl_MaxClipDistances")),
            _ => None,
        }
    }

    /// Where the variable travels between stages.
    pub fn slot(self) -> Option<Slot> {
        Some(match self {
            B::Position => Slot::POSITION,
            B::PointSize => Slot::POINT_SIZE,
            B::ClipVertex => Slot::CLIP_VERTEX,
            B::ClipDistance => Slot::CLIP_DISTANCE,
            B::FrontColor => Slot::COLOR,
            B::BackColor => Slot::BACK_COLOR,
            B::FrontSecondaryColor => Slot::SECONDARY_COLOR,
            B::BackSecondaryColor => Slot::BACK_SECONDARY_COLOR,
            B::TexCoord => Slot::TEX_COORD,
            B::FogFragCoord => Slot::FOG_COORD,
            B::PrimitiveId => Slot::PRIMITIVE_ID,
            B::Layer => Slot::LAYER,
            _ => return None,
        })
    }

    pub fn is_color(self) -> bool {
        matches!(self, B::FrontColor | B::BackColor | B::FrontSecondaryColor | B::BackSecondaryColor)
    }
}

const ALWAYS: Since = Since::ALWAYS;
const OLD: Since = Since::COMPATIBILITY;
const V130: Since = since(130, NEVER);
const V150: Since = since(150, NEVER);
const DUAL_SOURCE: Since = with(Extensions::EXT_blend_func_extended);

/// The members of `gl_PerVertex`: outputs of vertex and geometry shaders, and the members of `gl_in`.
const PER_VERTEX: &[(&str, &str, Builtin, Since)] = &[
    ("gl_Position", "vec4", B::Position, ALWAYS),
    ("gl_PointSize", "float", B::PointSize, ALWAYS),
    ("gl_ClipDistance", "float[]", B::ClipDistance, V130),
    ("gl_ClipVertex", "vec4", B::ClipVertex, OLD),
    ("gl_FrontColor", "vec4", B::FrontColor, OLD),
    ("gl_BackColor", "vec4", B::BackColor, OLD),
    ("gl_FrontSecondaryColor", "vec4", B::FrontSecondaryColor, OLD),
    ("gl_BackSecondaryColor", "vec4", B::BackSecondaryColor, OLD),
    ("gl_TexCoord", "vec4[]", B::TexCoord, OLD),
    ("gl_FogFragCoord", "float", B::FogFragCoord, OLD),
];

const STAGE_VARIABLES: &[(&str, &str, Builtin, Since, Stage, Storage)] = &[
    ("gl_Vertex", "vec4", B::Attribute(attribute::POSITION), OLD, Vertex, Input),
    ("gl_Normal", "vec3", B::Attribute(attribute::NORMAL), OLD, Vertex, Input),
    ("gl_Color", "vec4", B::Attribute(attribute::COLOR), OLD, Vertex, Input),
    ("gl_SecondaryColor", "vec4", B::Attribute(attribute::SECONDARY_COLOR), OLD, Vertex, Input),
    ("gl_FogCoord", "float", B::Attribute(attribute::FOG_COORD), OLD, Vertex, Input),
    ("gl_MultiTexCoord0", "vec4", B::Attribute(attribute::TEX_COORD), OLD, Vertex, Input),
    ("gl_MultiTexCoord1", "vec4", B::Attribute(attribute::TEX_COORD + 1), OLD, Vertex, Input),
    ("gl_MultiTexCoord2", "vec4", B::Attribute(attribute::TEX_COORD + 2), OLD, Vertex, Input),
    ("gl_MultiTexCoord3", "vec4", B::Attribute(attribute::TEX_COORD + 3), OLD, Vertex, Input),
    ("gl_MultiTexCoord4", "vec4", B::Attribute(attribute::TEX_COORD + 4), OLD, Vertex, Input),
    ("gl_MultiTexCoord5", "vec4", B::Attribute(attribute::TEX_COORD + 5), OLD, Vertex, Input),
    ("gl_MultiTexCoord6", "vec4", B::Attribute(attribute::TEX_COORD + 6), OLD, Vertex, Input),
    ("gl_MultiTexCoord7", "vec4", B::Attribute(attribute::TEX_COORD + 7), OLD, Vertex, Input),
    ("gl_VertexID", "int", B::VertexId, Since::V130, Vertex, Input),
    ("gl_InstanceID", "int", B::InstanceId, since(140, 300).or(Extensions::ARB_draw_instanced), Vertex, Input),
    ("gl_InstanceIDARB", "int", B::InstanceId, with(Extensions::ARB_draw_instanced), Vertex, Input),
    ("gl_InstanceIDEXT", "int", B::InstanceId, with(Extensions::EXT_draw_instanced), Vertex, Input),
    ("gl_PrimitiveIDIn", "int", B::PrimitiveId, V150, Geometry, Input),
    ("gl_PrimitiveID", "int", B::PrimitiveId, V150, Geometry, Output),
    ("gl_Layer", "int", B::Layer, V150, Geometry, Output),
    ("gl_FragCoord", "vec4", B::FragCoord, ALWAYS, Fragment, Input),
    ("gl_FrontFacing", "bool", B::FrontFacing, ALWAYS, Fragment, Input),
    ("gl_PointCoord", "vec2", B::PointCoord, ALWAYS, Fragment, Input),
    ("gl_PrimitiveID", "int", B::PrimitiveId, V150, Fragment, Input),
    ("gl_ClipDistance", "float[]", B::ClipDistance, V130, Fragment, Input),
    ("gl_Color", "vec4", B::FrontColor, OLD, Fragment, Input),
    ("gl_SecondaryColor", "vec4", B::FrontSecondaryColor, OLD, Fragment, Input),
    ("gl_TexCoord", "vec4[]", B::TexCoord, OLD, Fragment, Input),
    ("gl_FogFragCoord", "float", B::FogFragCoord, OLD, Fragment, Input),
    ("gl_FragColor", "vec4", B::FragColor, ALWAYS.until_es3(), Fragment, Output),
    ("gl_FragData", "vec4[gl_MaxDrawBuffers]", B::FragData, ALWAYS.until_es3(), Fragment, Output),
    ("gl_FragDepth", "float", B::FragDepth, since(110, 300), Fragment, Output),
    ("gl_FragDepthEXT", "float", B::FragDepth, with(Extensions::EXT_frag_depth), Fragment, Output),
    ("gl_SecondaryFragColorEXT", "vec4", B::SecondaryFragColor, DUAL_SOURCE.until_es3(), Fragment, Output),
    ("gl_SecondaryFragDataEXT", "vec4[1]", B::SecondaryFragData, DUAL_SOURCE.until_es3(), Fragment, Output),
];

/// Names, their type and their versions.
const UNIFORMS: &[(&str, &str, Since)] = &[
    ("gl_DepthRange", "gl_DepthRangeParameters", ALWAYS),
    ("gl_ModelViewMatrix gl_ModelViewMatrixInverse", "mat4", OLD),
    ("gl_ModelViewMatrixTranspose gl_ModelViewMatrixInverseTranspose", "mat4", OLD),
    ("gl_ProjectionMatrix gl_ProjectionMatrixInverse", "mat4", OLD),
    ("gl_ProjectionMatrixTranspose gl_ProjectionMatrixInverseTranspose", "mat4", OLD),
    ("gl_ModelViewProjectionMatrix gl_ModelViewProjectionMatrixInverse", "mat4", OLD),
    ("gl_ModelViewProjectionMatrixTranspose gl_ModelViewProjectionMatrixInverseTranspose", "mat4", OLD),
    ("gl_TextureMatrix gl_TextureMatrixInverse", "mat4[gl_MaxTextureCoords]", OLD),
    ("gl_TextureMatrixTranspose gl_TextureMatrixInverseTranspose", "mat4[gl_MaxTextureCoords]", OLD),
    ("gl_NormalMatrix", "mat3", OLD),
    ("gl_NormalScale", "float", OLD),
    ("gl_ClipPlane", "vec4[gl_MaxClipPlanes]", OLD),
    ("gl_Point", "gl_PointParameters", OLD),
    ("gl_FrontMaterial gl_BackMaterial", "gl_MaterialParameters", OLD),
    ("gl_LightSource", "gl_LightSourceParameters[gl_MaxLights]", OLD),
    ("gl_LightModel", "gl_LightModelParameters", OLD),
    ("gl_FrontLightModelProduct gl_BackLightModelProduct", "gl_LightModelProducts", OLD),
    ("gl_FrontLightProduct gl_BackLightProduct", "gl_LightProducts[gl_MaxLights]", OLD),
    ("gl_TextureEnvColor", "vec4[gl_MaxTextureUnits]", OLD),
    ("gl_EyePlaneS gl_EyePlaneT gl_EyePlaneR gl_EyePlaneQ", "vec4[gl_MaxTextureCoords]", OLD),
    ("gl_ObjectPlaneS gl_ObjectPlaneT gl_ObjectPlaneR gl_ObjectPlaneQ", "vec4[gl_MaxTextureCoords]", OLD),
    ("gl_Fog", "gl_FogParameters", OLD),
];

/// A structure's fields are names, each of the type last given.
const STRUCTS: &[(&str, &str, Since)] = &[
    ("gl_DepthRangeParameters", "float near far diff", ALWAYS),
    (
        "gl_PointParameters",
        "float size sizeMin sizeMax fadeThresholdSize \
         distanceConstantAttenuation distanceLinearAttenuation distanceQuadraticAttenuation",
        OLD,
    ),
    ("gl_MaterialParameters", "vec4 emission ambient diffuse specular float shininess", OLD),
    (
        "gl_LightSourceParameters",
        "vec4 ambient diffuse specular position halfVector vec3 spotDirection \
         float spotExponent spotCutoff spotCosCutoff constantAttenuation linearAttenuation quadraticAttenuation",
        OLD,
    ),
    ("gl_LightModelParameters", "vec4 ambient", OLD),
    ("gl_LightModelProducts", "vec4 sceneColor", OLD),
    ("gl_LightProducts", "vec4 ambient diffuse specular", OLD),
    ("gl_FogParameters", "vec4 color float density start end scale", OLD),
];

const TEXEL_OFFSETS: Since = Since::V130.or(Extensions::ARB_shading_language_420pack);

const CONSTANTS: &[(&str, u32, Since)] = &[
    ("gl_MaxLights", limits::LIGHTS, OLD),
    ("gl_MaxClipPlanes", limits::CLIP_DISTANCES, OLD),
    ("gl_MaxTextureUnits", limits::FIXED_TEXTURE_UNITS, OLD),
    ("gl_MaxTextureCoords", limits::TEXTURE_COORDINATES, OLD),
    ("gl_MaxVertexAttribs", limits::VERTEX_ATTRIBUTES, ALWAYS),
    ("gl_MaxVertexUniformComponents", limits::UNIFORM_COMPONENTS, Since::DESKTOP),
    ("gl_MaxFragmentUniformComponents", limits::UNIFORM_COMPONENTS, Since::DESKTOP),
    ("gl_MaxVaryingFloats", limits::VARYING_COMPONENTS, Since::DESKTOP),
    ("gl_MaxVertexTextureImageUnits", limits::STAGE_TEXTURE_UNITS, ALWAYS),
    ("gl_MaxTextureImageUnits", limits::STAGE_TEXTURE_UNITS, ALWAYS),
    ("gl_MaxCombinedTextureImageUnits", limits::COMBINED_TEXTURE_UNITS, ALWAYS),
    ("gl_MaxDrawBuffers", limits::DRAW_BUFFERS, ALWAYS),
    ("gl_MaxDualSourceDrawBuffersEXT", limits::DUAL_SOURCE_DRAW_BUFFERS, DUAL_SOURCE),
    ("gl_MaxVertexUniformVectors", limits::UNIFORM_COMPONENTS / 4, since(NEVER, 100)),
    ("gl_MaxFragmentUniformVectors", limits::UNIFORM_COMPONENTS / 4, since(NEVER, 100)),
    ("gl_MaxVaryingVectors", limits::VARYING_COMPONENTS / 4, since(NEVER, 100).until_es3()),
    ("gl_MaxVertexOutputVectors", limits::VARYING_COMPONENTS / 4, since(NEVER, 300)),
    ("gl_MaxFragmentInputVectors", limits::VARYING_COMPONENTS / 4, since(NEVER, 300)),
    ("gl_MinProgramTexelOffset", limits::MIN_TEXEL_OFFSET as u32, TEXEL_OFFSETS),
    ("gl_MaxProgramTexelOffset", limits::MAX_TEXEL_OFFSET as u32, TEXEL_OFFSETS),
    ("gl_MaxClipDistances", limits::CLIP_DISTANCES, V130),
    ("gl_MaxVaryingComponents", limits::VARYING_COMPONENTS, V130),
    ("gl_MaxVertexOutputComponents", limits::VARYING_COMPONENTS, V150),
    ("gl_MaxGeometryInputComponents", limits::VARYING_COMPONENTS, V150),
    ("gl_MaxGeometryOutputComponents", limits::VARYING_COMPONENTS, V150),
    ("gl_MaxFragmentInputComponents", limits::VARYING_COMPONENTS, V150),
    ("gl_MaxGeometryVaryingComponents", limits::VARYING_COMPONENTS, V150),
    ("gl_MaxGeometryTextureImageUnits", limits::STAGE_TEXTURE_UNITS, V150),
    ("gl_MaxGeometryOutputVertices", limits::GEOMETRY_OUTPUT_VERTICES, V150),
    ("gl_MaxGeometryTotalOutputComponents", limits::GEOMETRY_TOTAL_OUTPUT_COMPONENTS, V150),
    ("gl_MaxGeometryUniformComponents", limits::UNIFORM_COMPONENTS, V150),
];

pub(crate) fn structure(name: &str, language: &Language) -> Option<Type> {
    let &(_, words, _) = STRUCTS.iter().find(|row| row.0 == name && language.has(row.2))?;
    let (mut ty, mut fields) = (Type::Void, Vec::new());
    for word in words.split_ascii_whitespace() {
        match Type::named(word) {
            Some(next) => ty = next,
            None => fields.push(Field { name: word.into(), ty: ty.clone(), precision: Some(Precision::High) }),
        }
    }
    Some(Type::Struct(Arc::new(Struct::new(name.into(), fields))))
}

fn read_type(text: &str, language: &Language) -> Option<Type> {
    let Some((element, length)) = text.strip_suffix(']').and_then(|text| text.split_once('[')) else {
        return Type::named(text).or_else(|| structure(text, language));
    };
    let length = constant(length, language).or(length.parse().ok()).unwrap_or(UNSIZED);
    Some(read_type(element, language)?.array(length))
}

fn constant(name: &str, language: &Language) -> Option<u32> {
    CONSTANTS.iter().find(|row| row.0 == name && language.has(row.2)).map(|row| row.1)
}

fn make(name: &str, ty: &str, builtin: Builtin, storage: Storage, language: &Language) -> Option<Variable> {
    Some(Variable { builtin: Some(builtin), ..Variable::new(name.into(), read_type(ty, language)?, storage) })
}

/// The members of `gl_PerVertex` in this language.
pub(crate) fn per_vertex(storage: Storage, language: &Language) -> impl Iterator<Item = Variable> {
    let rows = PER_VERTEX.iter().filter(|row| language.has(row.3));
    rows.filter_map(move |&(name, ty, builtin, _)| make(name, ty, builtin, storage, language))
}

pub(crate) fn is_per_vertex(builtin: Builtin) -> bool {
    PER_VERTEX.iter().any(|row| row.2 == builtin)
}

pub(crate) fn variable(name: &str, language: &Language) -> Option<Variable> {
    let in_stage = |stage| stage == language.stage;
    if let Some(row) = STAGE_VARIABLES.iter().find(|row| row.0 == name && in_stage(row.4) && language.has(row.3)) {
        make(name, row.1, row.2, row.5, language)
    } else if let Some(row) = PER_VERTEX.iter().find(|row| row.0 == name && language.has(row.3)) {
        make(name, row.1, row.2, Output, language).filter(|_| !in_stage(Fragment))
    } else if let Some(value) = constant(name, language) {
        let variable = make(name, "int", B::Constant, Storage::Global, language)?;
        Some(Variable { read_only: true, value: Some([value].into()), ..variable })
    } else {
        let row = UNIFORMS.iter().find(|row| row.0.split(' ').any(|word| word == name) && language.has(row.2))?;
        make(name, row.1, B::State, Storage::Uniform, language)
    }
}

/// Why `name` is missing from this language, if another has it.
pub(crate) fn why_missing(name: &str, language: &Language) -> Option<String> {
    let since = (PER_VERTEX.iter().map(|row| (row.0, row.3)))
        .chain(STAGE_VARIABLES.iter().map(|row| (row.0, row.3)))
        .chain(CONSTANTS.iter().map(|row| (row.0, row.2)))
        .chain(UNIFORMS.iter().map(|row| (row.0, row.2)))
        .find(|row| row.0.split(' ').any(|word| word == name))?
        .1;
    Some(if language.has(since) {
        format!("is not available in {} shaders", language.stage)
    } else {
        language.lacks(since)
    })
}
