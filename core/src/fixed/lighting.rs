//! Lights, materials and the light model.

use tepui_fixed::MaterialProperty;
use tepui_ir::{LightColor, Side};
use tepui_raster::Shading;

use super::FixedFunction;
use crate::error::Result;
use crate::fragment::color::clamps;
use crate::get::{Value, state_rows};
use crate::limits::MAX_LIGHTS;
use crate::parameters::{Parameter, unknown_name};
use crate::scalar::Scalar;
use crate::transform::matrix::{Matrix, Vector};
use crate::vertex::Slot;
use crate::vertex::immediate::Immediate;
use crate::{Dirty, gl, invalid_enum};

const BLACK: Vector = [0.0, 0.0, 0.0, 1.0];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Light {
    pub enabled: bool,
    /// By [`LightColor`].
    pub colors: [Vector; 3],
    /// In eye space, as is the direction.
    pub position: Vector,
    pub spot_direction: Vector,
    pub spot_exponent: f32,
    pub spot_cutoff: f32,
    pub attenuation: [f32; 3],
}

impl Light {
    fn new(index: usize) -> Self {
        let color = if index == 0 { [1.0; 4] } else { BLACK };
        Self {
            enabled: false,
            colors: [BLACK, color, color],
            position: [0.0, 0.0, 1.0, 0.0],
            spot_direction: [0.0, 0.0, -1.0, 0.0],
            spot_exponent: 0.0,
            spot_cutoff: 180.0,
            attenuation: [1.0, 0.0, 0.0],
        }
    }

    pub fn spot_cosine(&self) -> f32 {
        if self.spot_cutoff == 180.0 { -1.0 } else { libm::cos(f64::from(self.spot_cutoff).to_radians()) as f32 }
    }
}

/// With the materials, which are current vertex values, this is what `GL_LIGHTING_BIT` saves.
#[derive(Clone)]
pub(super) struct Lighting {
    pub enabled: bool,
    pub lights: [Light; MAX_LIGHTS],
    pub ambient: Vector,
    pub local_viewer: bool,
    pub two_sided: bool,
    pub color_control: u32,
    pub shade_model: u32,
    pub provoking_vertex: u32,
    pub clamp_vertex_color: u32,
    color_material: bool,
    color_material_face: u32,
    color_material_mode: u32,
    color_indexes: [[f32; 3]; 2],
}

impl Default for Lighting {
    fn default() -> Self {
        Self {
            enabled: false,
            lights: std::array::from_fn(Light::new),
            ambient: [0.2, 0.2, 0.2, 1.0],
            local_viewer: false,
            two_sided: false,
            color_control: gl::SINGLE_COLOR,
            shade_model: gl::SMOOTH,
            provoking_vertex: gl::LAST_VERTEX_CONVENTION,
            clamp_vertex_color: gl::TRUE,
            color_material: false,
            color_material_face: gl::FRONT_AND_BACK,
            color_material_mode: gl::AMBIENT_AND_DIFFUSE,
            color_indexes: [[0.0, 1.0, 1.0]; 2],
        }
    }
}

// Sets of material properties are masks, with the bits that `MaterialProperty::index` gives.
const FACES: &[(u32, u16)] = &[(gl::FRONT, 0x155), (gl::BACK, 0x2aa), (gl::FRONT_AND_BACK, 0x3ff)];
const PROPERTIES: &[(u32, u16)] = &[
    (gl::AMBIENT, 0x003),
    (gl::DIFFUSE, 0x00c),
    (gl::SPECULAR, 0x030),
    (gl::EMISSION, 0x0c0),
    (gl::AMBIENT_AND_DIFFUSE, 0x00f),
    (gl::SHININESS, 0x300),
    (gl::COLOR_INDEXES, 0),
];
const COLOR_PROPERTIES: &[(u32, u16)] = PROPERTIES.split_at(5).0;

fn tracked_by(face: u32, mode: u32) -> Result<u16> {
    Ok(gl::parse("face", face, FACES)? & gl::parse("mode", mode, COLOR_PROPERTIES)?)
}

fn material_slots(properties: u16) -> impl Iterator<Item = Slot> {
    (0..MaterialProperty::COUNT).filter(move |index| properties >> index & 1 != 0).map(Slot::material)
}

fn light_index(light: u32) -> Result<usize> {
    let index = light.wrapping_sub(gl::LIGHT0) as usize;
    if index >= MAX_LIGHTS {
        return Err(invalid_enum!("light is {}, but must be GL_LIGHT0 to GL_LIGHT7", gl::name(light)));
    }
    Ok(index)
}

/// What a `glMaterial` call sets.
pub enum Material {
    /// The current values of these slots.
    Properties(u64, Vector),
    /// Of the sides in the mask.
    ColorIndexes(u16, [f32; 3]),
}

impl Material {
    pub fn parse(face: u32, parameter: &Parameter) -> Result<Self> {
        let sides = gl::parse("face", face, FACES)?;
        let slots = u64::from(sides & gl::parse("pname", parameter.name, PROPERTIES)?) << Slot::material(0).0;
        let [x, y, z, _] = parameter.floats;
        Ok(match parameter.name {
            gl::COLOR_INDEXES => Self::ColorIndexes(sides, [x, y, z]),
            gl::SHININESS => Self::Properties(slots, [parameter.within(0.0..=128.0)?, 0.0, 0.0, 1.0]),
            _ => Self::Properties(slots, parameter.color),
        })
    }
}

impl FixedFunction {
    /// The material properties that follow the current colour.
    pub fn tracked_properties(&self) -> u16 {
        let Lighting { color_material, color_material_face, color_material_mode, .. } = self.lighting;
        if color_material { tracked_by(color_material_face, color_material_mode).unwrap_or(0) } else { 0 }
    }

    pub fn tracks_color(&self) -> bool {
        self.lighting.color_material
    }

    pub fn track_color(&mut self, immediate: &mut Immediate, tracks: bool) {
        if self.lighting.color_material != tracks {
            self.store_tracked_materials(immediate);
            self.lighting.color_material = tracks;
        }
    }

    pub fn set_color_indexes(&mut self, sides: u16, indexes: [f32; 3]) {
        (0..2).filter(|side| sides >> side & 1 != 0).for_each(|side| self.lighting.color_indexes[side] = indexes);
    }

    pub fn clamps_vertex_colors(&self, draws_to_floats: impl FnOnce() -> bool) -> bool {
        clamps(self.lighting.clamp_vertex_color, draws_to_floats)
    }

    pub fn clamp_vertex_colors(&mut self, clamp: u32) {
        self.changes.assign(&mut self.lighting.clamp_vertex_color, clamp, Dirty::PIPELINE);
    }

    /// As it is without a vertex shader.
    pub fn shading(&self, draws_to_floats: bool) -> Shading {
        let lighting = &self.lighting;
        Shading {
            flat: lighting.shade_model == gl::FLAT,
            first_vertex_provokes: lighting.provoking_vertex == gl::FIRST_VERTEX_CONVENTION,
            two_sided: lighting.enabled && lighting.two_sided,
            clamp_vertex_colors: self.clamps_vertex_colors(|| draws_to_floats),
        }
    }

    pub fn set_light(&mut self, light: u32, parameter: &Parameter, modelview: &Matrix) -> Result<()> {
        let index = light_index(light)?;
        let mut light = self.lighting.lights[index];
        let [x, y, z, _] = parameter.floats;
        match parameter.name {
            gl::AMBIENT => light.colors[LightColor::Ambient as usize] = parameter.color,
            gl::DIFFUSE => light.colors[LightColor::Diffuse as usize] = parameter.color,
            gl::SPECULAR => light.colors[LightColor::Specular as usize] = parameter.color,
            gl::POSITION => light.position = modelview.transform(parameter.floats),
            gl::SPOT_DIRECTION => light.spot_direction = modelview.transform([x, y, z, 0.0]),
            gl::SPOT_EXPONENT => light.spot_exponent = parameter.within(0.0..=128.0)?,
            gl::SPOT_CUTOFF => light.spot_cutoff = if x == 180.0 { x } else { parameter.within(0.0..=90.0)? },
            gl::CONSTANT_ATTENUATION => light.attenuation[0] = parameter.non_negative()?,
            gl::LINEAR_ATTENUATION => light.attenuation[1] = parameter.non_negative()?,
            gl::QUADRATIC_ATTENUATION => light.attenuation[2] = parameter.non_negative()?,
            name => return Err(unknown_name(name, "a light")),
        }
        self.changes.assign(&mut self.lighting.lights[index], light, Dirty::BUILT_INS | Dirty::FIXED_FUNCTION);
        Ok(())
    }

    pub fn light(&self, light: u32, name: u32) -> Result<Value> {
        let light = &self.lighting.lights[light_index(light)?];
        Ok(match name {
            gl::AMBIENT => Value::normalized(light.colors[LightColor::Ambient as usize]),
            gl::DIFFUSE => Value::normalized(light.colors[LightColor::Diffuse as usize]),
            gl::SPECULAR => Value::normalized(light.colors[LightColor::Specular as usize]),
            gl::POSITION => light.position.into(),
            gl::SPOT_DIRECTION => Value::list(light.spot_direction.into_iter().take(3)),
            gl::SPOT_EXPONENT => light.spot_exponent.into(),
            gl::SPOT_CUTOFF => light.spot_cutoff.into(),
            gl::CONSTANT_ATTENUATION => light.attenuation[0].into(),
            gl::LINEAR_ATTENUATION => light.attenuation[1].into(),
            gl::QUADRATIC_ATTENUATION => light.attenuation[2].into(),
            _ => return Err(unknown_name(name, "a light")),
        })
    }

    /// `glLightModel{f,i}`
    pub fn set_light_model_scalar<T: Scalar>(&mut self, name: u32, value: T) -> Result<()> {
        self.set_light_model(&Parameter::vector(name, &[value]))
    }

    pub fn set_light_model(&mut self, parameter: &Parameter) -> Result<()> {
        let lighting = &mut self.lighting;
        match parameter.name {
            gl::LIGHT_MODEL_AMBIENT => lighting.ambient = parameter.color,
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer = parameter.boolean(),
            gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided = parameter.boolean(),
            gl::LIGHT_MODEL_COLOR_CONTROL => {
                gl::one_of("param", parameter.enumeration, &[gl::SINGLE_COLOR, gl::SEPARATE_SPECULAR_COLOR])?;
                lighting.color_control = parameter.enumeration;
            }
            name => return Err(unknown_name(name, "the light model")),
        }
        self.changes.set(Dirty::BUILT_INS | Dirty::FIXED_FUNCTION | Dirty::PIPELINE);
        Ok(())
    }

    /// A property that follows the current colour is only stored when it stops following.
    pub(super) fn material(&self, immediate: &Immediate, side: Side, property: MaterialProperty) -> Vector {
        let index = property.index(side);
        let tracked = self.tracked_properties() >> index & 1 != 0;
        immediate.current_floats(if tracked { Slot::COLOR } else { Slot::material(index) })
    }

    pub fn material_parameter(&self, immediate: &Immediate, face: u32, name: u32) -> Result<Value> {
        let side = gl::parse("face", face, &[(gl::FRONT, Side::Front), (gl::BACK, Side::Back)])?;
        let color = |property| Value::normalized(self.material(immediate, side, property));
        Ok(match name {
            gl::AMBIENT => color(MaterialProperty::Ambient),
            gl::DIFFUSE => color(MaterialProperty::Diffuse),
            gl::SPECULAR => color(MaterialProperty::Specular),
            gl::EMISSION => color(MaterialProperty::Emission),
            gl::SHININESS => self.material(immediate, side, MaterialProperty::Shininess)[0].into(),
            gl::COLOR_INDEXES => self.lighting.color_indexes[side as usize].into(),
            _ => return Err(unknown_name(name, "a material")),
        })
    }

    pub(crate) fn store_tracked_materials(&mut self, immediate: &mut Immediate) {
        let color = immediate.current(Slot::COLOR);
        material_slots(self.tracked_properties()).for_each(|slot| immediate.restore_current(slot, color));
        self.changes.set(Dirty::BUILT_INS | Dirty::FIXED_FUNCTION);
    }

    pub fn color_material(&mut self, immediate: &mut Immediate, face: u32, mode: u32) -> Result<()> {
        tracked_by(face, mode)?;
        self.store_tracked_materials(immediate);
        (self.lighting.color_material_face, self.lighting.color_material_mode) = (face, mode);
        Ok(())
    }

    /// `glShadeModel`
    pub fn shade_model(&mut self, mode: u32) -> Result<()> {
        gl::one_of("mode", mode, &[gl::FLAT, gl::SMOOTH])?;
        self.changes.assign(&mut self.lighting.shade_model, mode, Dirty::PIPELINE);
        Ok(())
    }

    /// `glProvokingVertex`
    pub fn provoking_vertex(&mut self, mode: u32) -> Result<()> {
        gl::one_of("mode", mode, &[gl::FIRST_VERTEX_CONVENTION, gl::LAST_VERTEX_CONVENTION])?;
        self.changes.assign(&mut self.lighting.provoking_vertex, mode, Dirty::PIPELINE);
        Ok(())
    }
}

state_rows! { |c: FixedFunction|
    values {
        LIGHT_MODEL_AMBIENT => Value::normalized(c.lighting.ambient);
        LIGHT_MODEL_LOCAL_VIEWER => c.lighting.local_viewer;
        LIGHT_MODEL_TWO_SIDE => c.lighting.two_sided;
        LIGHT_MODEL_COLOR_CONTROL => c.lighting.color_control;
        COLOR_MATERIAL_FACE => c.lighting.color_material_face;
        COLOR_MATERIAL_PARAMETER => c.lighting.color_material_mode;
        SHADE_MODEL => c.lighting.shade_model;
        CLAMP_VERTEX_COLOR => c.lighting.clamp_vertex_color;
        PROVOKING_VERTEX => c.lighting.provoking_vertex;
        QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION if QUADS_AND_POLYGONS => true;
        MAX_LIGHTS => MAX_LIGHTS;
    }
    capabilities {
        LIGHTING => c.lighting.enabled, FIXED_FUNCTION | PIPELINE;
        LIGHT0 => c.lighting.lights[0].enabled, FIXED_FUNCTION;
        LIGHT1 => c.lighting.lights[1].enabled, FIXED_FUNCTION;
        LIGHT2 => c.lighting.lights[2].enabled, FIXED_FUNCTION;
        LIGHT3 => c.lighting.lights[3].enabled, FIXED_FUNCTION;
        LIGHT4 => c.lighting.lights[4].enabled, FIXED_FUNCTION;
        LIGHT5 => c.lighting.lights[5].enabled, FIXED_FUNCTION;
        LIGHT6 => c.lighting.lights[6].enabled, FIXED_FUNCTION;
        LIGHT7 => c.lighting.lights[7].enabled, FIXED_FUNCTION;
    }
}
