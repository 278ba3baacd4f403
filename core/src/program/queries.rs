//! Queries of shader and program objects.

use std::sync::Arc;

use tepui_glsl::{Primitive, Stage};

use super::Programs;
use super::objects::{Kind, Object, Objects, STAGES};
use super::reflection::ActiveKind;
use crate::error::Result;
use crate::{Feature, Features, gl, invalid_enum, invalid_operation};

pub(super) const PRIMITIVES: &[(u32, Primitive)] = &[
    (gl::POINTS, Primitive::Points),
    (gl::LINES, Primitive::Lines),
    (gl::LINES_ADJACENCY, Primitive::LinesAdjacency),
    (gl::TRIANGLES, Primitive::Triangles),
    (gl::TRIANGLES_ADJACENCY, Primitive::TrianglesAdjacency),
    (gl::LINE_STRIP, Primitive::LineStrip),
    (gl::TRIANGLE_STRIP, Primitive::TriangleStrip),
];

/// With its terminator, or 0 if there is no text.
fn length_of(text: &[u8]) -> u32 {
    if text.is_empty() { 0 } else { text.len() as u32 + 1 }
}

fn parameter(object: &Object, name: u32, features: Features) -> Result<u32> {
    let unknown = || invalid_enum!("pname is {}, which is no parameter of this kind of object", gl::name(name));
    let program = match (name, &object.kind) {
        (gl::DELETE_STATUS, _) => return Ok(object.deleted.into()),
        (gl::INFO_LOG_LENGTH, _) => return Ok(length_of(object.log.as_bytes())),
        (gl::SHADER_TYPE, Kind::Shader(shader)) => return Ok(gl::unparse(shader.stage, STAGES.rows())),
        (gl::COMPILE_STATUS, Kind::Shader(shader)) => return Ok(shader.unit.is_some().into()),
        (gl::SHADER_SOURCE_LENGTH, Kind::Shader(shader)) => {
            return Ok(shader.source.as_ref().map_or(0, |text| text.len() as u32 + 1));
        }
        (_, Kind::Shader(_)) => return Err(unknown()),
        (_, Kind::Program(program)) => program,
    };
    let linked = program.linked.as_ref().map(|linked| &*linked.program);
    let count = |kind: ActiveKind| linked.map_or(0, |linked| kind.count(linked) as u32);
    let longest = |kind: ActiveKind| linked.map_or(0, |linked| kind.longest_name(linked));
    let geometry = || {
        let problem = || invalid_operation!("the program is not linked with a {} shader", Stage::Geometry);
        linked.and_then(|linked| linked.geometry).ok_or_else(problem)
    };
    Ok(match name {
        gl::LINK_STATUS => linked.is_some().into(),
        gl::VALIDATE_STATUS => program.validated.into(),
        gl::ATTACHED_SHADERS => program.attached.len() as u32,
        gl::ACTIVE_ATTRIBUTES => count(ActiveKind::Attribute),
        gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => longest(ActiveKind::Attribute),
        gl::ACTIVE_UNIFORMS => count(ActiveKind::Uniform),
        gl::ACTIVE_UNIFORM_MAX_LENGTH => longest(ActiveKind::Uniform),
        gl::ACTIVE_UNIFORM_BLOCKS => count(ActiveKind::Block),
        gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => longest(ActiveKind::Block),
        gl::TRANSFORM_FEEDBACK_VARYINGS => count(ActiveKind::FeedbackVarying),
        gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => longest(ActiveKind::FeedbackVarying),
        gl::TRANSFORM_FEEDBACK_BUFFER_MODE if program.options.separate_feedback => gl::SEPARATE_ATTRIBS,
        gl::TRANSFORM_FEEDBACK_BUFFER_MODE => gl::INTERLEAVED_ATTRIBS,
        gl::PROGRAM_BINARY_LENGTH => 0,
        gl::PROGRAM_BINARY_RETRIEVABLE_HINT => program.binary_retrievable.into(),
        _ if !features.has(Feature::GEOMETRY_SHADERS) => return Err(unknown()),
        gl::GEOMETRY_VERTICES_OUT => geometry()?.max_vertices,
        gl::GEOMETRY_INPUT_TYPE => gl::unparse(geometry()?.input, PRIMITIVES),
        gl::GEOMETRY_OUTPUT_TYPE => gl::unparse(geometry()?.output, PRIMITIVES),
        _ => return Err(unknown()),
    })
}

/// The kind of object that a query takes.
#[derive(Clone, Copy)]
pub enum Subject {
    Shader,
    Program,
    /// ARB_shader_objects has one set of calls for both.
    Either,
}

impl Subject {
    fn find(self, objects: &mut Objects, name: u32) -> Result<&mut Object> {
        match self {
            Subject::Shader => objects.shader(name).map(drop)?,
            Subject::Program => objects.program(name).map(drop)?,
            Subject::Either => {}
        }
        objects.any(name)
    }
}

impl Programs {
    pub fn object_parameter(&self, subject: Subject, object: u32, name: u32) -> Result<u32> {
        self.with_objects(|objects| match (subject, name, subject.find(objects, object)?) {
            (Subject::Either, gl::OBJECT_TYPE_ARB, Object { kind: Kind::Shader(_), .. }) => Ok(gl::SHADER_OBJECT_ARB),
            (Subject::Either, gl::OBJECT_TYPE_ARB, _) => Ok(gl::PROGRAM_OBJECT_ARB),
            (.., object) => parameter(object, name, self.features),
        })
    }

    pub fn information_log(&self, subject: Subject, object: u32) -> Result<String> {
        self.with_objects(|objects| Ok(subject.find(objects, object)?.log.clone()))
    }

    pub fn shader_source(&self, shader: u32) -> Result<Arc<Vec<u8>>> {
        self.with_objects(|objects| Ok(objects.shader(shader)?.source.clone().unwrap_or_default()))
    }

    pub fn attached_shaders(&self, program: u32) -> Result<Vec<u32>> {
        self.with_objects(|objects| Ok(objects.program(program)?.attached.clone()))
    }

    /// `glGetHandleARB`
    pub fn program_handle(&mut self, name: u32) -> Result<u32> {
        gl::one_of("pname", name, &[gl::PROGRAM_OBJECT_ARB]).map(|_| self.current_name())
    }

    /// The range, as powers of two, and the precision in bits. Every precision is 32 bits wide here.
    pub fn precision_format(&self, stage: u32, precision: u32) -> Result<([i32; 2], i32)> {
        gl::one_of("shadertype", stage, &[gl::VERTEX_SHADER, gl::FRAGMENT_SHADER])?;
        let names = [gl::LOW_FLOAT, gl::MEDIUM_FLOAT, gl::HIGH_FLOAT, gl::LOW_INT, gl::MEDIUM_INT, gl::HIGH_INT];
        Ok(if gl::one_of("precisiontype", precision, &names)? < 3 { ([127, 127], 23) } else { ([31, 30], 0) })
    }
}
