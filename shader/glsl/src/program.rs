//! A linked program: the code of each stage, and all that GL can ask about it.

use std::collections::BTreeMap;
use std::sync::Arc;

use tepui_ir::{Shader, Slot, StateUniform};

use crate::tree::Primitive;
use crate::types::{Sampler, Type};

/// What the program asked for before linking.
#[derive(Clone, Debug, Default)]
pub struct LinkOptions {
    pub attribute_locations: BTreeMap<String, u32>,
    /// The draw buffer and the blend source of fragment outputs.
    pub output_locations: BTreeMap<String, (u32, u32)>,
    pub feedback_varyings: Vec<String>,
    /// Each captured varying has a buffer of its own.
    pub separate_feedback: bool,
    /// Lowers the code as it is written, so that tests can compare it with the optimised code.
    pub unoptimised: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureSlot {
    /// The word of the default block that holds the texture unit.
    pub word: u32,
    pub sampler: Sampler,
    /// The lookup gives a comparison as one float, which `GL_DEPTH_TEXTURE_MODE` must leave in the first component.
    pub scalar_comparison: bool,
}

/// The code of one stage, and what its numbered resources are.
#[derive(Debug)]
pub struct Executable {
    pub shader: Arc<Shader>,
    /// The vectors of `Block::STATE`.
    pub state: Arc<[StateUniform]>,
    /// For each `Block::buffer`, an index into [`Program::blocks`].
    pub blocks: Vec<usize>,
    /// None where only dead code has a lookup.
    pub textures: Vec<Option<TextureSlot>>,
}

/// Where a member lies in its uniform block, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemberLayout {
    pub block: usize,
    pub offset: u32,
    pub array_stride: u32,
    pub matrix_stride: u32,
    pub row_major: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UniformStorage {
    /// In the default block, with no padding. A boolean is all ones or zero.
    Default {
        word: u32,
        location: u32,
    },
    Block(MemberLayout),
    BuiltIn,
}

/// An active scalar, vector, matrix or sampler, or an array of them.
#[derive(Clone, Debug)]
pub struct Uniform {
    /// An array's name has no `[0]`.
    pub name: String,
    pub ty: Type,
    pub length: Option<u32>,
    pub storage: UniformStorage,
}

#[derive(Clone, Debug)]
pub enum UniformLocation {
    Unused,
    /// The shader gave it to a uniform that is not active.
    Inactive,
    Active {
        /// An index into [`Program::uniforms`].
        uniform: u32,
        word: u32,
        /// The elements from here to the end of the array.
        elements: u32,
    },
}

#[derive(Clone, Debug)]
pub struct UniformBlock {
    pub name: String,
    pub bytes: u32,
    pub initial_binding: u32,
    /// Indices into [`Program::uniforms`].
    pub uniforms: Vec<u32>,
    /// By stage.
    pub referenced: [bool; 3],
}

/// A vertex attribute or a fragment output.
#[derive(Clone, Debug)]
pub struct InterfaceVariable {
    pub name: String,
    pub ty: Type,
    pub length: Option<u32>,
    /// Built-in variables have none.
    pub location: Option<u32>,
    /// The blend source of an output.
    pub index: u32,
}

#[derive(Clone, Debug)]
pub struct FeedbackVarying {
    pub name: String,
    pub ty: Type,
    pub length: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    pub input: Primitive,
    pub output: Primitive,
    pub max_vertices: u32,
}

#[derive(Debug, Default)]
pub struct Program {
    /// By stage.
    pub stages: [Option<Executable>; 3],
    pub geometry: Option<Geometry>,
    pub attributes: Vec<InterfaceVariable>,
    pub outputs: Vec<InterfaceVariable>,
    pub uniforms: Vec<Uniform>,
    pub locations: Vec<UniformLocation>,
    /// The default block as linking leaves it.
    pub initial_words: Vec<u32>,
    pub blocks: Vec<UniformBlock>,
    pub feedback_varyings: Vec<FeedbackVarying>,
    /// For each transform feedback buffer, the slot that each word of a vertex comes from.
    pub feedback_buffers: Arc<[Vec<Option<Slot>>]>,
}

/// Splits `name[element]`. The element is in plain decimal.
pub(crate) fn split_element(name: &str) -> Option<(&str, u32)> {
    let (base, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    let element: u32 = digits.parse().ok()?;
    (element.to_string() == digits).then_some((base, element))
}

/// The element of the variable `name` that `wanted` refers to.
fn element_of(name: &str, length: Option<u32>, wanted: &str) -> Option<u32> {
    if name == wanted {
        return Some(0);
    }
    let (base, element) = split_element(wanted).filter(|_| wanted.starts_with(name))?;
    (base == name && element < length?).then_some(element)
}

fn find_location<'p>(variables: &'p [InterfaceVariable], wanted: &str) -> Option<(u32, &'p InterfaceVariable)> {
    variables.iter().find_map(|variable| {
        let element = element_of(&variable.name, variable.length, wanted)?;
        Some((variable.location? + element * variable.ty.locations(), variable))
    })
}

impl Program {
    fn find_uniform(&self, wanted: &str) -> Option<(usize, u32)> {
        let mut uniforms = self.uniforms.iter().enumerate();
        uniforms.find_map(|(index, uniform)| Some((index, element_of(&uniform.name, uniform.length, wanted)?)))
    }

    pub fn uniform_index(&self, name: &str) -> Option<u32> {
        self.find_uniform(name).filter(|found| found.1 == 0).map(|found| found.0 as u32)
    }

    pub fn uniform_location(&self, name: &str) -> Option<u32> {
        let (index, element) = self.find_uniform(name)?;
        match self.uniforms[index].storage {
            UniformStorage::Default { location, .. } => Some(location + element),
            UniformStorage::Block(_) | UniformStorage::BuiltIn => None,
        }
    }

    pub fn block_index(&self, name: &str) -> Option<u32> {
        let is_named = |block: &UniformBlock| block.name == name || block.name.strip_suffix("[0]") == Some(name);
        self.blocks.iter().position(is_named).map(|index| index as u32)
    }

    pub fn attribute_location(&self, name: &str) -> Option<u32> {
        find_location(&self.attributes, name).map(|found| found.0)
    }

    /// The draw buffer and the blend source of a fragment output.
    pub fn output_location(&self, name: &str) -> Option<(u32, u32)> {
        find_location(&self.outputs, name).map(|(location, output)| (location, output.index))
    }
}
