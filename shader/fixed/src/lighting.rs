//! The lighting equation (OpenGL 4.6 compatibility, section 12.2.1.1).

use tepui_ir::{Builder, LightColor, Side, Slot, StateUniform, Value, attribute};

use super::emitter::{Emitter, Vec3, Vec4, eye_position, xyz};
use super::key::{LightKey, LightingKey, MaterialProperty};

/// What one light does at the vertex, whichever side faces it.
struct Incidence {
    direction: Vec3,
    /// Attenuation times the spotlight's effect.
    strength: Value,
}

pub(super) fn emit(e: &mut Emitter, key: &LightingKey, normal: Vec3) {
    let (primary, secondary) = light_side(e, key, Side::Front, normal);
    e.write(Slot::COLOR, &primary);
    e.write(Slot::SECONDARY_COLOR, &secondary);
    if key.two_sided {
        let reversed = normal.map(|component| e.neg(component));
        let (primary, secondary) = light_side(e, key, Side::Back, reversed);
        e.write(Slot::BACK_COLOR, &primary);
        e.write(Slot::BACK_SECONDARY_COLOR, &secondary);
    }
}

fn light_side(e: &mut Emitter, key: &LightingKey, side: Side, normal: Vec3) -> (Vec4, Vec4) {
    let material = |e: &mut Emitter, property| material(e, key, side, property);
    // The lights' colours are summed first, so that each material colour is multiplied in once.
    let mut ambient = xyz(e.state(StateUniform::LightModelAmbient));
    let (mut diffuse, mut specular) = ([Builder::ZERO; 3], None);
    for (index, light) in (0..).zip(&key.lights).filter_map(|(index, light)| Some((index, light.as_ref()?))) {
        let color = |e: &mut Emitter, which| xyz(e.state(StateUniform::Light(index, which)));
        let Incidence { direction, strength } = incidence(e, index, light);
        let light_ambient = color(e, LightColor::Ambient);
        ambient = e.add_scaled(ambient, light_ambient, strength);

        let cosine = e.dot(&normal, &direction);
        let facing = e.max(cosine, Builder::ZERO);
        let (light_diffuse, weight) = (color(e, LightColor::Diffuse), e.mul(facing, strength));
        diffuse = e.add_scaled(diffuse, light_diffuse, weight);

        if light.specular {
            let half = half_vector(e, key, index, light, direction);
            let (alignment, [shininess, ..]) = (e.dot(&normal, &half), material(e, MaterialProperty::Shininess));
            let (highlight, is_lit) = (e.pow(alignment, shininess), e.less(Builder::ZERO, cosine));
            let highlight = e.and(is_lit, highlight);
            let (light_specular, weight) = (color(e, LightColor::Specular), e.mul(highlight, strength));
            specular = Some(e.add_scaled(specular.unwrap_or([Builder::ZERO; 3]), light_specular, weight));
        }
    }

    let reflected = |e: &mut Emitter, light: Vec3, property| {
        let color = xyz(material(e, property));
        e.zip(light, color, Builder::mul)
    };
    let mut primary = xyz(material(e, MaterialProperty::Emission));
    for (light, property) in [(ambient, MaterialProperty::Ambient), (diffuse, MaterialProperty::Diffuse)] {
        let term = reflected(e, light, property);
        primary = e.zip(primary, term, Builder::add);
    }
    let mut secondary = [Builder::ZERO; 3];
    if let Some(specular) = specular {
        let term = reflected(e, specular, MaterialProperty::Specular);
        if key.separate_specular { secondary = term } else { primary = e.zip(primary, term, Builder::add) }
    }
    let with_alpha = |[red, green, blue]: Vec3, alpha| [red, green, blue, alpha];
    (with_alpha(primary, material(e, MaterialProperty::Diffuse)[3]), with_alpha(secondary, Builder::ONE))
}

fn material(e: &mut Emitter, key: &LightingKey, side: Side, property: MaterialProperty) -> Vec4 {
    let index = property.index(side);
    if key.from_color >> index & 1 != 0 {
        return e.attribute(attribute::COLOR);
    }
    if key.from_attribute >> index & 1 != 0 {
        return e.attribute(attribute::MATERIAL + index as u8);
    }
    e.state(match property {
        MaterialProperty::Ambient => StateUniform::Material(side, LightColor::Ambient),
        MaterialProperty::Diffuse => StateUniform::Material(side, LightColor::Diffuse),
        MaterialProperty::Specular => StateUniform::Material(side, LightColor::Specular),
        MaterialProperty::Emission => StateUniform::MaterialEmission(side),
        MaterialProperty::Shininess => StateUniform::MaterialShininess(side),
    })
}

fn from_homogeneous(e: &mut Emitter, point: Vec4) -> Vec3 {
    let scale = e.reciprocal(point[3]);
    e.scaled(xyz(point), scale)
}

fn incidence(e: &mut Emitter, index: u8, light: &LightKey) -> Incidence {
    let mut strength = Builder::ONE;
    let direction = if light.positional {
        let position = e.state(StateUniform::LightPosition(index));
        let (position, eye) = (from_homogeneous(e, position), xyz(eye_position(e)));
        let offset = e.zip(position, eye, Builder::sub);
        let squared = e.dot(&offset, &offset);
        let inverse_distance = e.inverse_length(squared);
        if light.attenuated {
            let powers = [Builder::ONE, e.mul(squared, inverse_distance), squared];
            let coefficients = xyz(e.state(StateUniform::LightAttenuation(index)));
            let divisor = e.dot(&coefficients, &powers);
            strength = e.reciprocal(divisor);
        }
        e.scaled(offset, inverse_distance)
    } else {
        xyz(e.state(StateUniform::LightDirection(index)))
    };
    if light.spot {
        let spot = e.state(StateUniform::LightUnitSpotDirection(index));
        let opposite = e.dot(&direction, &xyz(spot));
        let (cosine, [.., exponent]) = (e.neg(opposite), e.state(StateUniform::LightAttenuation(index)));
        let (falloff, in_cone) = (e.pow(cosine, exponent), e.less_equal(spot[3], cosine));
        let effect = e.and(in_cone, falloff);
        strength = e.mul(strength, effect);
    }
    Incidence { direction, strength }
}

fn half_vector(e: &mut Emitter, key: &LightingKey, index: u8, light: &LightKey, direction: Vec3) -> Vec3 {
    let sum = if key.local_viewer {
        let eye = xyz(eye_position(e));
        let from_viewer = e.normalized(eye);
        e.zip(direction, from_viewer, Builder::sub)
    } else if light.positional {
        [direction[0], direction[1], e.add(direction[2], Builder::ONE)]
    } else {
        return xyz(e.state(StateUniform::LightHalfVector(index)));
    };
    e.normalized(sum)
}
