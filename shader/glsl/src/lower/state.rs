//! The built-in uniforms, as vectors of GL state.

use tepui_ir::{LightColor, MatrixKind, Side, StateUniform as S};

use crate::types::Type;

/// A vector of state, and one of its components.
pub(crate) type StateComponent = (S, u8);

/// Where each component of a built-in uniform comes from.
pub(super) fn components(name: &str, ty: &Type) -> Vec<StateComponent> {
    let mut all = Vec::with_capacity(ty.components() as usize);
    (0..ty.length().unwrap_or(1) as u8).for_each(|element| push_element(name, element, &mut all));
    all
}

fn push_element(name: &str, n: u8, all: &mut Vec<StateComponent>) {
    const COLORS: [LightColor; 3] = [LightColor::Ambient, LightColor::Diffuse, LightColor::Specular];
    let mut push =
        |vector: S, components: std::ops::Range<u8>| all.extend(components.map(|component| (vector, component)));
    let side = if name.starts_with("gl_Back") { Side::Back } else { Side::Front };
    let plane = name.chars().last().and_then(|letter| "STRQ".find(letter)).unwrap_or(0) as u8;
    match name {
        "gl_DepthRange" => push(S::DepthRange, 0..3),
        "gl_NormalMatrix" => (0..3).for_each(|column| push(S::NormalMatrix(column), 0..3)),
        "gl_NormalScale" => push(S::NormalScale, 0..1),
        "gl_ClipPlane" => push(S::ClipPlane(n), 0..4),
        "gl_Point" => {
            push(S::PointSize, 0..4);
            push(S::PointAttenuation, 0..3);
        }
        "gl_FrontMaterial" | "gl_BackMaterial" => {
            push(S::MaterialEmission(side), 0..4);
            COLORS.into_iter().for_each(|color| push(S::Material(side, color), 0..4));
            push(S::MaterialShininess(side), 0..1);
        }
        "gl_LightSource" => {
            COLORS.into_iter().for_each(|color| push(S::Light(n, color), 0..4));
            push(S::LightPosition(n), 0..4);
            push(S::LightHalfVector(n), 0..4);
            push(S::LightSpotDirection(n), 0..3);
            push(S::LightAttenuation(n), 3..4);
            push(S::LightSpotCutoff(n), 0..1);
            push(S::LightSpotDirection(n), 3..4);
            push(S::LightAttenuation(n), 0..3);
        }
        "gl_LightModel" => push(S::LightModelAmbient, 0..4),
        "gl_FrontLightModelProduct" | "gl_BackLightModelProduct" => push(S::SceneColor(side), 0..4),
        "gl_FrontLightProduct" | "gl_BackLightProduct" => {
            COLORS.into_iter().for_each(|color| push(S::LightProduct(n, side, color), 0..4));
        }
        "gl_TextureEnvColor" => push(S::TexEnvColor(n), 0..4),
        "gl_Fog" => [S::FogColor, S::FogParameters].into_iter().for_each(|vector| push(vector, 0..4)),
        _ if name.starts_with("gl_EyePlane") => push(S::TexGenEyePlane(n, plane), 0..4),
        _ if name.starts_with("gl_ObjectPlane") => push(S::TexGenObjectPlane(n, plane), 0..4),
        _ => {
            let kind = match name.split("Matrix").next() {
                Some("gl_ModelView") => MatrixKind::ModelView,
                Some("gl_Projection") => MatrixKind::Projection,
                Some("gl_ModelViewProjection") => MatrixKind::ModelViewProjection,
                _ => MatrixKind::Texture(n),
            };
            let (inverse, transpose) = (name.contains("Inverse"), name.contains("Transpose"));
            (0..4).for_each(|index| push(S::Matrix { kind, inverse, transpose, index }, 0..4));
        }
    }
}
