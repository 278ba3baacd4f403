//! What a linked program tells about its attributes, uniforms, blocks, outputs and captured varyings.

use std::sync::Arc;

use tepui_glsl::{Program, Sampler, Scalar, Stage, Type, Uniform, UniformStorage};
use tepui_sampler::Target;

use super::Programs;
use crate::error::{Result, below};
use crate::{Feature, gl, invalid_enum};

/// By kind of scalar, then by size.
const VECTORS: [[u32; 4]; 4] = [
    [gl::FLOAT, gl::FLOAT_VEC2, gl::FLOAT_VEC3, gl::FLOAT_VEC4],
    [gl::INT, gl::INT_VEC2, gl::INT_VEC3, gl::INT_VEC4],
    [gl::UNSIGNED_INT, gl::UNSIGNED_INT_VEC2, gl::UNSIGNED_INT_VEC3, gl::UNSIGNED_INT_VEC4],
    [gl::BOOL, gl::BOOL_VEC2, gl::BOOL_VEC3, gl::BOOL_VEC4],
];

/// By columns, then by rows.
const MATRICES: [[u32; 3]; 3] = [
    [gl::FLOAT_MAT2, gl::FLOAT_MAT2x3, gl::FLOAT_MAT2x4],
    [gl::FLOAT_MAT3x2, gl::FLOAT_MAT3, gl::FLOAT_MAT3x4],
    [gl::FLOAT_MAT4x2, gl::FLOAT_MAT4x3, gl::FLOAT_MAT4],
];

/// The float, signed, unsigned and shadow samplers of a target.
#[rustfmt::skip]
fn sampler_types(target: Target) -> [u32; 4] {
    match target {
        Target::Texture1D => [gl::SAMPLER_1D, gl::INT_SAMPLER_1D, gl::UNSIGNED_INT_SAMPLER_1D, gl::SAMPLER_1D_SHADOW],
        Target::Texture2D => [gl::SAMPLER_2D, gl::INT_SAMPLER_2D, gl::UNSIGNED_INT_SAMPLER_2D, gl::SAMPLER_2D_SHADOW],
        Target::Texture3D => [gl::SAMPLER_3D, gl::INT_SAMPLER_3D, gl::UNSIGNED_INT_SAMPLER_3D, gl::NONE],
        Target::Cube => [
            gl::SAMPLER_CUBE, gl::INT_SAMPLER_CUBE, gl::UNSIGNED_INT_SAMPLER_CUBE, gl::SAMPLER_CUBE_SHADOW,
        ],
        Target::Rectangle => [
            gl::SAMPLER_2D_RECT, gl::INT_SAMPLER_2D_RECT, gl::UNSIGNED_INT_SAMPLER_2D_RECT, gl::SAMPLER_2D_RECT_SHADOW,
        ],
        Target::Array1D => [
            gl::SAMPLER_1D_ARRAY, gl::INT_SAMPLER_1D_ARRAY,
            gl::UNSIGNED_INT_SAMPLER_1D_ARRAY, gl::SAMPLER_1D_ARRAY_SHADOW,
        ],
        Target::Array2D => [
            gl::SAMPLER_2D_ARRAY, gl::INT_SAMPLER_2D_ARRAY,
            gl::UNSIGNED_INT_SAMPLER_2D_ARRAY, gl::SAMPLER_2D_ARRAY_SHADOW,
        ],
        Target::CubeArray => [
            gl::SAMPLER_CUBE_MAP_ARRAY, gl::INT_SAMPLER_CUBE_MAP_ARRAY,
            gl::UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY, gl::SAMPLER_CUBE_MAP_ARRAY_SHADOW,
        ],
        Target::Buffer => [gl::SAMPLER_BUFFER, gl::INT_SAMPLER_BUFFER, gl::UNSIGNED_INT_SAMPLER_BUFFER, gl::NONE],
        Target::Multisample => [
            gl::SAMPLER_2D_MULTISAMPLE, gl::INT_SAMPLER_2D_MULTISAMPLE,
            gl::UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE, gl::NONE,
        ],
        Target::MultisampleArray => [
            gl::SAMPLER_2D_MULTISAMPLE_ARRAY, gl::INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
            gl::UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY, gl::NONE,
        ],
    }
}

fn type_enum(ty: &Type) -> u32 {
    match *ty {
        Type::Basic(basic) if basic.is_matrix() => {
            MATRICES[usize::from(basic.columns) - 2][usize::from(basic.rows) - 2]
        }
        Type::Basic(basic) => VECTORS[basic.scalar as usize][usize::from(basic.rows) - 1],
        Type::Sampler(Sampler { target, shadow: true, .. }) => sampler_types(target)[3],
        Type::Sampler(Sampler { target, result, .. }) if result != Scalar::Bool => {
            sampler_types(target)[result as usize]
        }
        Type::Void | Type::Sampler(_) | Type::Struct(_) | Type::Array(..) => gl::NONE,
    }
}

/// One entry of a program's lists.
pub struct Active {
    pub name: String,
    pub size: u32,
    pub type_enum: u32,
}

impl Active {
    fn variable(name: &str, ty: &Type, length: Option<u32>) -> Self {
        let name = [name, if length.is_some() { "[0]" } else { "" }].concat();
        Self { name, size: length.unwrap_or(1), type_enum: type_enum(ty) }
    }
}

#[derive(Clone, Copy)]
pub enum ActiveKind {
    Attribute,
    Uniform,
    Block,
    FeedbackVarying,
}

impl ActiveKind {
    pub(super) fn count(self, program: &Program) -> usize {
        match self {
            ActiveKind::Attribute => program.attributes.len(),
            ActiveKind::Uniform => program.uniforms.len(),
            ActiveKind::Block => program.blocks.len(),
            ActiveKind::FeedbackVarying => program.feedback_varyings.len(),
        }
    }

    fn entry(self, program: &Program, index: usize) -> Active {
        match self {
            ActiveKind::Attribute => {
                let attribute = &program.attributes[index];
                Active { size: attribute.length.unwrap_or(1), ..Active::variable(&attribute.name, &attribute.ty, None) }
            }
            ActiveKind::Uniform => {
                let uniform = &program.uniforms[index];
                Active::variable(&uniform.name, &uniform.ty, uniform.length)
            }
            ActiveKind::Block => Active::variable(&program.blocks[index].name, &Type::Void, None),
            ActiveKind::FeedbackVarying => {
                let varying = &program.feedback_varyings[index];
                Active { size: varying.length, ..Active::variable(&varying.name, &varying.ty, None) }
            }
        }
    }

    /// With its terminator.
    pub(super) fn longest_name(self, program: &Program) -> u32 {
        (0..self.count(program)).map(|index| self.entry(program, index).name.len() as u32 + 1).max().unwrap_or(0)
    }
}

fn uniform_property(uniform: &Uniform, name: u32) -> Result<i32> {
    let entry = Active::variable(&uniform.name, &uniform.ty, uniform.length);
    let layout = if let UniformStorage::Block(layout) = uniform.storage { Some(layout) } else { None };
    Ok(match name {
        gl::UNIFORM_TYPE => entry.type_enum as i32,
        gl::UNIFORM_SIZE => entry.size as i32,
        gl::UNIFORM_NAME_LENGTH => entry.name.len() as i32 + 1,
        gl::UNIFORM_BLOCK_INDEX => layout.map_or(-1, |layout| layout.block as i32),
        gl::UNIFORM_OFFSET => layout.map_or(-1, |layout| layout.offset as i32),
        gl::UNIFORM_ARRAY_STRIDE => layout.map_or(-1, |layout| layout.array_stride as i32),
        gl::UNIFORM_MATRIX_STRIDE => layout.map_or(-1, |layout| layout.matrix_stride as i32),
        gl::UNIFORM_IS_ROW_MAJOR => layout.is_some_and(|layout| layout.row_major).into(),
        _ => return Err(invalid_enum!("pname is {}, which is no property of a uniform", gl::name(name))),
    })
}

impl Programs {
    /// What the program's latest link gave. If it failed, all the lists are empty.
    pub fn program_interface(&self, program: u32) -> Result<Arc<Program>> {
        Ok(self.linked_if_any(program)?.map(|linked| Arc::clone(&linked.program)).unwrap_or_default())
    }

    /// Asks a linked program for a location, which is -1 if there is none.
    pub fn find_location(&self, program: u32, name: &[u8], find: fn(&Program, &str) -> Option<u32>) -> Result<i32> {
        Ok(find(&self.linked(program)?.program, &String::from_utf8_lossy(name)).map_or(-1, u32::cast_signed))
    }

    pub fn active(&self, program: u32, kind: ActiveKind, index: u32) -> Result<Active> {
        let program = self.program_interface(program)?;
        Ok(kind.entry(&program, below("index", index, kind.count(&program))?))
    }

    pub fn uniform_properties(&self, program: u32, indices: &[u32], name: u32) -> Result<Vec<i32>> {
        let program = self.program_interface(program)?;
        let indices = indices
            .iter()
            .map(|&index| below("a uniform's index", index, program.uniforms.len()))
            .collect::<Result<Vec<_>>>()?;
        indices.into_iter().map(|index| uniform_property(&program.uniforms[index], name)).collect()
    }

    pub fn block_property(&self, program: u32, index: u32, name: u32) -> Result<Vec<u32>> {
        let interface = self.program_interface(program)?;
        let index = below("uniformBlockIndex", index, interface.blocks.len())?;
        let block = &interface.blocks[index];
        let referenced = |stage: Stage| block.referenced[stage as usize].into();
        Ok(vec![match name {
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => return Ok(block.uniforms.clone()),
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS => block.uniforms.len() as u32,
            gl::UNIFORM_BLOCK_BINDING => {
                self.linked(program)?.values.lock().block_bindings.get(index).copied().unwrap_or(0)
            }
            gl::UNIFORM_BLOCK_DATA_SIZE => block.bytes,
            gl::UNIFORM_BLOCK_NAME_LENGTH => block.name.len() as u32 + 1,
            gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER => referenced(Stage::Vertex),
            gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER => referenced(Stage::Fragment),
            gl::UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER if self.features.has(Feature::GEOMETRY_SHADERS) => {
                referenced(Stage::Geometry)
            }
            _ => return Err(invalid_enum!("pname is {}, which is no property of a uniform block", gl::name(name))),
        }])
    }
}
