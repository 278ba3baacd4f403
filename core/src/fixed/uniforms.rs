//! The values of the built-in uniforms.

use std::array::from_fn;

use tepui_fixed::MaterialProperty;
use tepui_ir::{LightColor, MatrixKind, StateUniform};

use super::BuiltIns;
use super::lighting::Light;
use crate::limits::{MAX_CLIP_DISTANCES, MAX_LIGHTS, MAX_TEXTURE_COORDS, MAX_TEXTURE_UNITS};
use crate::transform::matrix::{Vector, clamped_if, dot3, normalize3};
use crate::vertex::padded;

fn property(color: LightColor) -> MaterialProperty {
    match color {
        LightColor::Ambient => MaterialProperty::Ambient,
        LightColor::Diffuse => MaterialProperty::Diffuse,
        LightColor::Specular => MaterialProperty::Specular,
    }
}

fn with_w([x, y, z, _]: Vector, w: f32) -> Vector {
    [x, y, z, w]
}

impl BuiltIns<'_> {
    pub fn state_uniform(&self, uniform: StateUniform) -> Vector {
        let light = |index: u8| -> &Light { &self.fixed.lighting.lights[usize::from(index) % MAX_LIGHTS] };
        let generator =
            |unit: u8, axis: u8| &self.fixed.generators[usize::from(unit) % MAX_TEXTURE_COORDS][usize::from(axis) % 4];
        match uniform {
            StateUniform::Matrix { kind, inverse, transpose, index } => {
                let matrix = if inverse {
                    &self.transform.matrices().inverse(kind)
                } else {
                    self.transform.matrices().get(kind)
                };
                if transpose { matrix.row(usize::from(index) % 4) } else { matrix.0[usize::from(index) % 4] }
            }
            StateUniform::NormalMatrix(index) => with_w(
                self.transform.matrices().stack(MatrixKind::ModelView).inverse().row(usize::from(index) % 4),
                0.0,
            ),
            StateUniform::NormalScale => {
                let row = self.transform.matrices().stack(MatrixKind::ModelView).inverse().row(2);
                let length = dot3(row, row).sqrt();
                [if length > 0.0 { 1.0 / length } else { 1.0 }, 0.0, 0.0, 0.0]
            }
            StateUniform::DepthRange => {
                let [near, far] = self.transform.depth_range();
                [near, far, far - near, 1.0].map(|each| each as f32)
            }
            StateUniform::ClipPlane(index) => self.transform.clip_planes()[usize::from(index) % MAX_CLIP_DISTANCES],
            StateUniform::PointSize => self.rasterization.point_sizes(),
            StateUniform::PointAttenuation => padded(self.rasterization.point_attenuation()),
            StateUniform::Material(side, color) => self.fixed.material(self.immediate, side, property(color)),
            StateUniform::MaterialEmission(side) => {
                self.fixed.material(self.immediate, side, MaterialProperty::Emission)
            }
            StateUniform::MaterialShininess(side) => {
                self.fixed.material(self.immediate, side, MaterialProperty::Shininess)
            }
            StateUniform::Light(index, color) => light(index).colors[color as usize],
            StateUniform::LightPosition(index) => light(index).position,
            StateUniform::LightDirection(index) => with_w(normalize3(light(index).position), 0.0),
            StateUniform::LightHalfVector(index) => {
                let [x, y, z, _] = normalize3(light(index).position);
                normalize3([x, y, z + 1.0, 1.0])
            }
            StateUniform::LightAttenuation(index) => {
                let [constant, linear, quadratic] = light(index).attenuation;
                [constant, linear, quadratic, light(index).spot_exponent]
            }
            StateUniform::LightSpotDirection(index) => with_w(light(index).spot_direction, light(index).spot_cosine()),
            StateUniform::LightUnitSpotDirection(index) => {
                with_w(normalize3(light(index).spot_direction), light(index).spot_cosine())
            }
            StateUniform::LightSpotCutoff(index) => [light(index).spot_cutoff, 0.0, 0.0, 0.0],
            StateUniform::LightModelAmbient => self.fixed.lighting.ambient,
            StateUniform::SceneColor(side) => {
                let [ambient, emission, diffuse] =
                    [MaterialProperty::Ambient, MaterialProperty::Emission, MaterialProperty::Diffuse]
                        .map(|property| self.fixed.material(self.immediate, side, property));
                with_w(
                    from_fn(|channel| emission[channel] + ambient[channel] * self.fixed.lighting.ambient[channel]),
                    diffuse[3],
                )
            }
            StateUniform::LightProduct(index, side, color) => {
                let (light, material) =
                    (light(index).colors[color as usize], self.fixed.material(self.immediate, side, property(color)));
                with_w(from_fn(|channel| light[channel] * material[channel]), material[3])
            }
            StateUniform::TexGenEyePlane(unit, axis) => generator(unit, axis).eye_plane,
            StateUniform::TexGenObjectPlane(unit, axis) => generator(unit, axis).object_plane,
            StateUniform::TexEnvColor(unit) => {
                clamped_if(self.clamps_fragments, self.fixed.environments[usize::from(unit) % MAX_TEXTURE_UNITS].color)
            }
            StateUniform::TexEnvFormat(unit) => self.texture_formats[usize::from(unit) % MAX_TEXTURE_UNITS],
            StateUniform::FogColor => clamped_if(self.clamps_fragments, self.fixed.fog.color),
            StateUniform::FogParameters => {
                let fog = &self.fixed.fog;
                [fog.density, fog.start, fog.end, 1.0 / (fog.end - fog.start)]
            }
        }
    }
}
