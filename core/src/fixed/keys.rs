//! From state to shader keys. A key holds only what changes the code, so that most state changes find their shader.

use std::array::from_fn;

use tepui_fixed::{
    CoordinateKey, FragmentKey, LightKey, LightingKey, MaterialProperty, NormalScaling, UnitKey, VertexKey,
};
use tepui_ir::{Input, LightColor, MatrixKind, Shader, Side, Slot};

use super::BuiltIns;
use crate::gl;
use crate::limits::MAX_TEXTURE_COORDS;
use crate::transform::matrix::{Matrix, Vector};

/// What the stages after the vertex stage read, beside the position and the primary colour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    coordinates: [bool; MAX_TEXTURE_COORDS],
    secondary_color: bool,
    fog: bool,
}

impl Needs {
    pub const ALL: Self = Self { coordinates: [true; MAX_TEXTURE_COORDS], secondary_color: true, fog: true };

    pub fn of_key(key: &FragmentKey) -> Self {
        let coordinates = key.units.map(|unit| unit.is_some());
        Self { coordinates, secondary_color: key.color_sum, fog: key.fog.is_some() }
    }

    pub fn of_shader(fragment: &Shader) -> Self {
        let mut needs = Self::default();
        for input in fragment.inputs() {
            let Input::Varying { slot, .. } = input else { continue };
            if let Some(offset) = slot.offset_in(Slot::TEX_COORD, MAX_TEXTURE_COORDS * 4) {
                needs.coordinates[offset / 4] = true;
            }
            needs.secondary_color |= slot.offset_in(Slot::SECONDARY_COLOR, 4).is_some();
            needs.fog |= slot == Slot::FOG_COORD;
        }
        needs
    }
}

fn is_black([red, green, blue, _]: Vector) -> bool {
    [red, green, blue] == [0.0; 3]
}

impl BuiltIns<'_> {
    /// `varying_materials` are the material properties that the draw gives for each vertex.
    pub(crate) fn vertex_key(&self, needs: Needs, varying_materials: u16) -> VertexKey {
        let lighting = self.fixed.lighting.enabled.then(|| self.lighting_key(varying_materials));
        let coordinates = from_fn(|unit| {
            needs.coordinates[unit].then(|| CoordinateKey {
                generation: self.fixed.generators[unit]
                    .each_ref()
                    .map(|generator| generator.enabled.then_some(generator.mode)),
                matrix: *self.transform.matrices().get(MatrixKind::Texture(unit as u8)) != Matrix::IDENTITY,
            })
        });
        let generates = |key: &CoordinateKey| key.generation != [None; 4];
        let normals = if lighting.is_none() && !coordinates.iter().flatten().any(generates) {
            NormalScaling::None
        } else {
            self.transform.normal_scaling()
        };
        VertexKey {
            lighting,
            normals,
            coordinates,
            secondary_color: needs.secondary_color,
            fog: needs.fog.then_some(self.fixed.fog.source),
            clip_vertex: self.transform.clip_mask() != 0,
            point_attenuation: self.rasterization.attenuates_points(),
        }
    }

    fn lighting_key(&self, from_attribute: u16) -> LightingKey {
        let lighting = &self.fixed.lighting;
        let from_color = self.fixed.tracked_properties();
        let shines = |side| {
            (from_color | from_attribute) >> MaterialProperty::Specular.index(side) & 1 != 0
                || !is_black(self.fixed.material(self.immediate, side, MaterialProperty::Specular))
        };
        let material_shines = shines(Side::Front) || (lighting.two_sided && shines(Side::Back));
        LightingKey {
            lights: lighting.lights.each_ref().map(|light| {
                light.enabled.then(|| LightKey {
                    positional: light.position[3] != 0.0,
                    attenuated: light.position[3] != 0.0 && light.attenuation != [1.0, 0.0, 0.0],
                    spot: light.spot_cutoff != 180.0,
                    specular: material_shines && !is_black(light.colors[LightColor::Specular as usize]),
                })
            }),
            two_sided: lighting.two_sided,
            local_viewer: lighting.local_viewer,
            separate_specular: lighting.color_control == gl::SEPARATE_SPECULAR_COLOR,
            from_color,
            from_attribute,
        }
    }

    /// `after_fixed_vertex` says that fixed function also runs the vertex stage, with nothing in between.
    pub(crate) fn fragment_key(&self, after_fixed_vertex: bool) -> FragmentKey {
        let lit = after_fixed_vertex && self.fixed.lighting.enabled;
        FragmentKey {
            units: from_fn(|unit| {
                let environment = &self.fixed.environments[unit];
                environment.target().map(|target| UnitKey { target, function: environment.function() })
            }),
            color_sum: if lit {
                self.fixed.lighting.color_control == gl::SEPARATE_SPECULAR_COLOR
            } else {
                self.fixed.fog.color_sum
            },
            fog: self.fixed.fog.enabled.then_some(self.fixed.fog.mode),
            clamp: self.clamps_fragments,
        }
    }
}
