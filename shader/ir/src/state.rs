//! The GL state that shaders can read: GLSL's built-in uniforms, the `state.*` bindings of ARB programs, and what
//! fixed function needs. Each value is one vec4.

use std::sync::Arc;

use crate::{Block, Builder, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MatrixKind {
    ModelView,
    Projection,
    ModelViewProjection,
    Texture(u8),
    /// `state.matrix.program[n]`.
    Program(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Front,
    Back,
}

/// The three colours that lights and materials both have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LightColor {
    Ambient,
    Diffuse,
    Specular,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StateUniform {
    /// Column `index` of the matrix, or with `transpose` its row. ARB programs bind rows, so they flip `transpose`.
    /// Column i of `gl_NormalMatrix` is the xyz of `NormalMatrix(i)`.
    Matrix {
        kind: MatrixKind,
        inverse: bool,
        transpose: bool,
        index: u8,
    },
    NormalMatrix(u8),
    /// (`gl_NormalScale`, 0, 0, 0)
    NormalScale,
    /// (near, far, far - near, 1)
    DepthRange,
    /// In eye space.
    ClipPlane(u8),
    /// (size, minimum, maximum, fade threshold)
    PointSize,
    /// (constant, linear, quadratic, 1)
    PointAttenuation,
    Material(Side, LightColor),
    MaterialEmission(Side),
    /// (shininess, 0, 0, 1)
    MaterialShininess(Side),
    Light(u8, LightColor),
    /// In eye space.
    LightPosition(u8),
    /// (unit vector towards the light's position taken as a direction, 0)
    LightDirection(u8),
    /// (unit half vector for an infinite light and viewer, 1)
    LightHalfVector(u8),
    /// (constant, linear, quadratic, spot exponent)
    LightAttenuation(u8),
    /// (direction in eye space, cosine of the cut-off)
    LightSpotDirection(u8),
    /// As `LightSpotDirection`, with a direction of unit length.
    LightUnitSpotDirection(u8),
    /// (cut-off in degrees, 0, 0, 0)
    LightSpotCutoff(u8),
    LightModelAmbient,
    /// Emission plus the lit scene ambient; alpha is the material's diffuse alpha.
    SceneColor(Side),
    /// The light's colour times the material's; alpha is the material's.
    LightProduct(u8, Side, LightColor),
    /// The unit, and the coordinate: 0 to 3 for s, t, r and q.
    TexGenEyePlane(u8, u8),
    TexGenObjectPlane(u8, u8),
    TexEnvColor(u8),
    /// Which part of a colour the base format of a unit's texture has, as 0 or 1: (colour, alpha, is intensity, 0).
    /// All are 0 when the texture is incomplete.
    TexEnvFormat(u8),
    FogColor,
    /// (density, start, end, 1 / (end - start))
    FogParameters,
}

/// The state that a shader has read so far, in the order of its [`Block::STATE`].
#[derive(Default)]
pub struct StateBlock(Vec<StateUniform>);

impl StateBlock {
    pub fn component(&mut self, builder: &mut Builder, (vector, component): (StateUniform, u8)) -> Value {
        builder.uniform(Block::STATE, self.run(&[vector]) * 4 + u32::from(component))
    }

    /// Where these vectors lie, one after another.
    pub fn run(&mut self, vectors: &[StateUniform]) -> u32 {
        let index = self.0.windows(vectors.len()).position(|known| known == vectors).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.extend(vectors);
        }
        index as u32
    }

    pub fn finish(self) -> Arc<[StateUniform]> {
        self.0.into()
    }
}
