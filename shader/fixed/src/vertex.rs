//! Transformation, coordinate generation, fog distance and point size (OpenGL 4.6 compatibility, chapter 12).

use std::array::from_fn;

use tepui_ir::{Builder, MatrixKind, Op, Slot, Stage, StateUniform, attribute};

use super::emitter::{Emitter, FixedShader, Vec3, Vec4, eye_position, xyz};
use super::key::{CoordinateKey, FogSource, Generation, NormalScaling, VertexKey};
use crate::lighting;

pub fn vertex_shader(key: &VertexKey) -> FixedShader {
    let mut emitter = Emitter::new(Stage::Vertex);
    let e = &mut emitter;
    let object = e.attribute(attribute::POSITION);
    let clip = e.transform(MatrixKind::ModelViewProjection, object);
    e.write(Slot::POSITION, &clip);

    if let Some(lights) = &key.lighting {
        let normal = eye_normal(e, key.normals);
        lighting::emit(e, lights, normal);
    } else {
        let color = e.attribute(attribute::COLOR);
        e.write(Slot::COLOR, &color);
        if key.secondary_color {
            let secondary = e.attribute(attribute::SECONDARY_COLOR);
            e.write(Slot::SECONDARY_COLOR, &secondary);
        }
    }
    for (unit, coordinates) in key.coordinates.iter().enumerate() {
        if let Some(coordinates) = coordinates {
            let values = texture_coordinates(e, unit as u8, coordinates, key.normals);
            e.write(Slot::TEX_COORD.plus(unit * 4), &values);
        }
    }
    if let Some(source) = key.fog {
        let distance = match source {
            FogSource::Coordinate => e.attribute(attribute::FOG_COORD)[0],
            // The specification lets |z| stand for the distance, and be taken at the vertices. llvmpipe does both.
            FogSource::Depth => {
                let [_, _, z, _] = eye_position(e);
                e.abs(z)
            }
        };
        e.write(Slot::FOG_COORD, &[distance]);
    }
    if key.clip_vertex {
        let eye = eye_position(e);
        e.write(Slot::CLIP_VERTEX, &eye);
    }
    if key.point_attenuation {
        attenuate_point(e);
    }
    emitter.finish()
}

fn eye_normal(e: &mut Emitter, scaling: NormalScaling) -> Vec3 {
    let normal = xyz(e.attribute(attribute::NORMAL));
    let columns: [Vec4; 3] = from_fn(|index| e.state(StateUniform::NormalMatrix(index as u8)));
    let normal = from_fn(|row| e.dot(&columns.map(|column| column[row]), &normal));
    match scaling {
        NormalScaling::None => normal,
        NormalScaling::Normalize => e.normalized(normal),
        NormalScaling::Rescale => {
            let [scale, ..] = e.state(StateUniform::NormalScale);
            e.scaled(normal, scale)
        }
    }
}

fn reflection(e: &mut Emitter, scaling: NormalScaling) -> Vec3 {
    let (eye, normal) = (xyz(eye_position(e)), eye_normal(e, scaling));
    let incident = e.normalized(eye);
    let cosine = e.dot(&normal, &incident);
    let factor = e.with_float(Op::Mul, cosine, -2.0);
    e.add_scaled(incident, normal, factor)
}

fn texture_coordinates(e: &mut Emitter, unit: u8, key: &CoordinateKey, scaling: NormalScaling) -> Vec4 {
    let given = e.attribute(attribute::TEX_COORD + unit);
    let coordinates = from_fn(|axis| match key.generation[axis] {
        None => given[axis],
        Some(Generation::ObjectLinear) => {
            let (plane, object) =
                (e.state(StateUniform::TexGenObjectPlane(unit, axis as u8)), e.attribute(attribute::POSITION));
            e.dot(&plane, &object)
        }
        Some(Generation::EyeLinear) => {
            let (plane, eye) = (e.state(StateUniform::TexGenEyePlane(unit, axis as u8)), eye_position(e));
            e.dot(&plane, &eye)
        }
        Some(Generation::NormalMap) => eye_normal(e, scaling)[axis],
        Some(Generation::ReflectionMap) => reflection(e, scaling)[axis],
        Some(Generation::SphereMap) => {
            let [x, y, z] = reflection(e, scaling);
            let towards_viewer = [x, y, e.add(z, Builder::ONE)];
            let (direction, half) = (e.normalized(towards_viewer), e.float(0.5));
            e.fma(direction[axis], half, half)
        }
    });
    if key.matrix { e.transform(MatrixKind::Texture(unit), coordinates) } else { coordinates }
}

fn attenuate_point(e: &mut Emitter) {
    let eye = xyz(eye_position(e));
    let squared = e.dot(&eye, &eye);
    let powers = [Builder::ONE, e.sqrt(squared), squared];
    let coefficients = xyz(e.state(StateUniform::PointAttenuation));
    let divisor = e.dot(&coefficients, &powers);
    let (factor, [size, ..]) = (e.inverse_length(divisor), e.state(StateUniform::PointSize));
    let size = e.mul(size, factor);
    e.write(Slot::POINT_SIZE, &[size]);
}
