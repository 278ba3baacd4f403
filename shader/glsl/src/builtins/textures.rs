//! The texture functions. A row lists the samplers that a function takes; its signatures follow by rule.

use tepui_sampler::Target;

use super::functions::{Action, Overload};
use crate::language::{Extensions, Language, NEVER, Since, Stage, since, with};
use crate::tree::{Lookup, Method};
use crate::types::{Sampler, Scalar, Type};

impl Lookup {
    /// Which argument is the offset, among `count`.
    pub fn offset_argument(self, count: usize) -> Option<usize> {
        self.offset.then(|| count - 1 - usize::from(self.method == Method::Bias))
    }
}

const CLASSIC: Since = Since::ALWAYS.until_es3();
const CLASSIC_3D: Since = Since::DESKTOP.or(Extensions::OES_texture_3D);
const DESKTOP: Since = Since::DESKTOP;
const RECTANGLE: Since = with(Extensions::ARB_texture_rectangle);
const ARRAY: Since = with(Extensions::EXT_texture_array);
const ARB_LOD: Since = with(Extensions::ARB_shader_texture_lod);
const EXT_LOD: Since = with(Extensions::EXT_shader_texture_lod);
const EXT_SHADOW: Since = with(Extensions::EXT_shadow_samplers);
const CUBE_ARRAY: Since = with(Extensions::ARB_texture_cube_map_array);
const GATHER: Since = with(Extensions::ARB_texture_gather);
const QUERY_LOD: Since = with(Extensions::ARB_texture_query_lod);
const V130: Since = Since::V130;

const FILTERED: &str = "1D 2D 3D Cube 1DArray 2DArray 2DRect \
    1DShadow 2DShadow CubeShadow 1DArrayShadow 2DArrayShadow 2DRectShadow";
const MIPMAPPED: &str = "1D 2D 3D Cube 1DArray 2DArray CubeArray \
    1DShadow 2DShadow CubeShadow 1DArrayShadow 2DArrayShadow CubeArrayShadow";
const OFFSET: &str = "1D 2D 3D 1DArray 2DArray 2DRect 1DShadow 2DShadow 1DArrayShadow 2DArrayShadow 2DRectShadow";
const PROJECTED: &str = "1D 2D 3D 2DRect 1DShadow 2DShadow 2DRectShadow";

/// Name, samplers and versions. `Proj`, `Lod`, `Grad`, `Offset` and so on in a name say what the function does.
const FUNCTIONS: &[(&str, &str, Since)] = &[
    ("texture", FILTERED, V130),
    ("textureOffset", "1D 2D 3D 1DArray 2DArray 2DRect 1DShadow 2DShadow 1DArrayShadow 2DRectShadow", V130),
    ("textureOffset", "2DArrayShadow", since(130, NEVER)),
    ("textureProj", PROJECTED, V130),
    ("textureProjOffset", PROJECTED, V130),
    ("textureLod", "1D 2D 3D Cube 1DArray 2DArray 1DShadow 2DShadow 1DArrayShadow", V130),
    ("textureLodOffset", "1D 2D 3D 1DArray 2DArray 1DShadow 2DShadow 1DArrayShadow", V130),
    ("textureProjLod", "1D 2D 3D 1DShadow 2DShadow", V130),
    ("textureProjLodOffset", "1D 2D 3D 1DShadow 2DShadow", V130),
    ("textureGrad", OFFSET, V130),
    ("textureGrad", "Cube CubeShadow", V130),
    ("textureGradOffset", OFFSET, V130),
    ("textureProjGrad", PROJECTED, V130),
    ("textureProjGradOffset", PROJECTED, V130),
    ("texelFetch", "1D 2D 3D 1DArray 2DArray 2DRect Buffer 2DMS 2DMSArray", V130),
    ("texelFetchOffset", "1D 2D 3D 1DArray 2DArray 2DRect", V130),
    ("textureSize", FILTERED, V130),
    ("textureSize", "Buffer 2DMS 2DMSArray", V130),
    ("texture", "CubeArray CubeArrayShadow", CUBE_ARRAY),
    ("textureLod", "CubeArray", CUBE_ARRAY),
    ("textureGrad", "CubeArray", CUBE_ARRAY),
    ("textureSize", "CubeArray CubeArrayShadow", CUBE_ARRAY),
    ("textureGather", "2D 2DArray Cube CubeArray", GATHER),
    ("textureGatherOffset", "2D 2DArray", GATHER),
    ("textureQueryLevels", MIPMAPPED, with(Extensions::ARB_texture_query_levels)),
    ("textureQueryLOD", MIPMAPPED, QUERY_LOD),
    ("textureQueryLod", MIPMAPPED, QUERY_LOD),
    ("texture1D", "1D", DESKTOP),
    ("texture1DProj", "1D", DESKTOP),
    ("texture1DLod", "1D", DESKTOP),
    ("texture1DProjLod", "1D", DESKTOP),
    ("texture2D", "2D", CLASSIC),
    ("texture2DProj", "2D", CLASSIC),
    ("texture2DLod", "2D", CLASSIC),
    ("texture2DProjLod", "2D", CLASSIC),
    ("texture3D", "3D", CLASSIC_3D),
    ("texture3DProj", "3D", CLASSIC_3D),
    ("texture3DLod", "3D", CLASSIC_3D),
    ("texture3DProjLod", "3D", CLASSIC_3D),
    ("textureCube", "Cube", CLASSIC),
    ("textureCubeLod", "Cube", CLASSIC),
    ("shadow1D", "1DShadow", DESKTOP),
    ("shadow1DProj", "1DShadow", DESKTOP),
    ("shadow1DLod", "1DShadow", DESKTOP),
    ("shadow1DProjLod", "1DShadow", DESKTOP),
    ("shadow2D", "2DShadow", DESKTOP),
    ("shadow2DProj", "2DShadow", DESKTOP),
    ("shadow2DLod", "2DShadow", DESKTOP),
    ("shadow2DProjLod", "2DShadow", DESKTOP),
    ("texture2DRect", "2DRect", RECTANGLE),
    ("texture2DRectProj", "2DRect", RECTANGLE),
    ("shadow2DRect", "2DRectShadow", RECTANGLE),
    ("shadow2DRectProj", "2DRectShadow", RECTANGLE),
    ("texture1DArray", "1DArray", ARRAY),
    ("texture1DArrayLod", "1DArray", ARRAY),
    ("texture2DArray", "2DArray", ARRAY),
    ("texture2DArrayLod", "2DArray", ARRAY),
    ("shadow1DArray", "1DArrayShadow", ARRAY),
    ("shadow1DArrayLod", "1DArrayShadow", ARRAY),
    ("shadow2DArray", "2DArrayShadow", ARRAY),
    ("texture1DGradARB", "1D", ARB_LOD),
    ("texture1DProjGradARB", "1D", ARB_LOD),
    ("texture2DGradARB", "2D", ARB_LOD),
    ("texture2DProjGradARB", "2D", ARB_LOD),
    ("texture3DGradARB", "3D", ARB_LOD),
    ("texture3DProjGradARB", "3D", ARB_LOD),
    ("textureCubeGradARB", "Cube", ARB_LOD),
    ("shadow1DGradARB", "1DShadow", ARB_LOD),
    ("shadow1DProjGradARB", "1DShadow", ARB_LOD),
    ("shadow2DGradARB", "2DShadow", ARB_LOD),
    ("shadow2DProjGradARB", "2DShadow", ARB_LOD),
    ("texture2DRectGradARB", "2DRect", ARB_LOD),
    ("texture2DRectProjGradARB", "2DRect", ARB_LOD),
    ("shadow2DRectGradARB", "2DRectShadow", ARB_LOD),
    ("shadow2DRectProjGradARB", "2DRectShadow", ARB_LOD),
    ("texture2DLodEXT", "2D", EXT_LOD),
    ("texture2DProjLodEXT", "2D", EXT_LOD),
    ("textureCubeLodEXT", "Cube", EXT_LOD),
    ("texture2DGradEXT", "2D", EXT_LOD),
    ("texture2DProjGradEXT", "2D", EXT_LOD),
    ("textureCubeGradEXT", "Cube", EXT_LOD),
    ("shadow2DEXT", "2DShadow", EXT_SHADOW),
    ("shadow2DProjEXT", "2DShadow", EXT_SHADOW),
];

const METHODS: [(&str, Method); 7] = [
    ("QueryLevels", Method::Levels),
    ("Query", Method::QueryLod),
    ("Lod", Method::Lod),
    ("Grad", Method::Gradient),
    ("Fetch", Method::Fetch),
    ("Gather", Method::Gather),
    ("Size", Method::Size),
];

pub(super) fn since_of(name: &str) -> Option<Since> {
    FUNCTIONS.iter().find(|row| row.0 == name).map(|row| row.2)
}

pub(super) fn add_overloads(name: &str, language: &Language, found: &mut Vec<Overload>) {
    for &(_, samplers, _) in FUNCTIONS.iter().filter(|row| row.0 == name && language.has(row.2)) {
        let lookup = Lookup {
            method: METHODS.iter().find(|row| name.contains(row.0)).map_or(Method::Implicit, |row| row.1),
            projective: name.contains("Proj"),
            offset: name.contains("Offset"),
            classic: name.contains('D') && !name.contains("LOD") || name.contains("Cube"),
        };
        let fragment = language.stage == Stage::Fragment;
        let explicit_lod =
            language.has(since(130, NEVER).or(Extensions::ARB_shader_texture_lod)) || name.ends_with("EXT");
        if (lookup.method == Method::QueryLod && !fragment)
            || (lookup.method == Method::Lod && lookup.classic && fragment && !explicit_lod)
        {
            continue;
        }
        let results = &[Scalar::Float, Scalar::Int, Scalar::Uint][..if lookup.classic { 1 } else { 3 }];
        for suffix in samplers.split_ascii_whitespace() {
            for sampler in results.iter().filter_map(|&result| Sampler::from_suffix(suffix, result)) {
                add_signatures(lookup, sampler, language, found);
            }
        }
    }
}

fn add_signatures(lookup: Lookup, sampler: Sampler, language: &Language, found: &mut Vec<Overload>) {
    let target = sampler.target;
    let (coordinates, directions) = (target.coordinates() as u8, target.directions() as u8);
    let float = |size| Type::vector(Scalar::Float, size);
    let int = |size| Type::vector(Scalar::Int, size);
    let result = match lookup.method {
        Method::Size => int(coordinates - u8::from(target.is_cube())),
        Method::Levels => Type::INT,
        Method::QueryLod => float(2),
        _ if sampler.shadow && (!lookup.classic || language.es) => Type::FLOAT,
        Method::Implicit | Method::Bias | Method::Lod | Method::Gradient | Method::Fetch | Method::Gather => {
            Type::vector(sampler.result, 4)
        }
    };
    // A reference value is never earlier than third.
    let size = if sampler.shadow { coordinates.max(2) + 1 } else { coordinates };
    let heads = match lookup.method {
        Method::Size if sampler.has_levels() => vec![vec![Type::INT]],
        Method::Size | Method::Levels => vec![vec![]],
        Method::QueryLod => vec![vec![float(directions)]],
        Method::Fetch if sampler.has_levels() || sampler.is_multisample() => vec![vec![int(size), Type::INT]],
        Method::Fetch => vec![vec![int(size)]],
        _ if lookup.projective && size < 3 => vec![vec![float(size + 1)], vec![float(4)]],
        _ if lookup.projective => vec![vec![float(4)]],
        _ if size == 5 => vec![vec![float(4), Type::FLOAT]],
        Method::Implicit | Method::Bias | Method::Lod | Method::Gradient | Method::Gather => vec![vec![float(size)]],
    };
    let takes_bias = lookup.method == Method::Implicit
        && language.stage == Stage::Fragment
        && sampler.has_levels()
        && !(sampler.shadow && (matches!(target, Target::Array2D | Target::CubeArray)));
    for mut parameters in heads {
        parameters.insert(0, Type::Sampler(sampler));
        match lookup.method {
            Method::Lod => parameters.push(Type::FLOAT),
            Method::Gradient => parameters.extend([float(directions), float(directions)]),
            Method::Implicit
            | Method::Bias
            | Method::Fetch
            | Method::Gather
            | Method::Size
            | Method::Levels
            | Method::QueryLod => {}
        }
        parameters.extend(lookup.offset.then(|| int(directions)));
        if takes_bias {
            let action = Action::Texture(Lookup { method: Method::Bias, ..lookup });
            found.push(Overload {
                result: result.clone(),
                parameters: [&parameters[..], &[Type::FLOAT]].concat(),
                action,
            });
        }
        found.push(Overload { result: result.clone(), parameters, action: Action::Texture(lookup) });
    }
}
