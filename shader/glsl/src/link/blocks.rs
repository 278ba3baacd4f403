//! Uniform blocks. `shared` and `packed` blocks are laid out by the rules of `std140` too.

use std::sync::Arc;

use super::leaves::leaves;
use super::stage::{Binding, BufferMember, Global, LinkedStage, common_type};
use crate::limits;
use crate::log::{Result, refuse};
use crate::program::{MemberLayout, Program, Uniform, UniformBlock, UniformStorage};
use crate::tree::{Block, Interpolation, Packing, Storage, Unit, Variable};
use crate::types::Type;

const VECTOR_WORDS: u32 = 4;

/// A member's type in one block, where `ty` may be that of an array with one member for each block.
pub(super) fn member_type<'t>(block: &Block, ty: &'t Type) -> &'t Type {
    if block.length.is_some() { ty.element() } else { ty }
}

/// Whether two declarations of a block have the same members, in the same order, with the same qualifiers.
pub(super) fn same_members((unit, block): (&Unit, &Block), (other_unit, other): (&Unit, &Block)) -> bool {
    let qualifiers = |member: &Variable| {
        let decorations = &member.decorations;
        let has_matrix = member.ty.contains(&|ty| ty.basic().is_some_and(|basic| basic.is_matrix()));
        let interpolation = decorations.interpolation.unwrap_or(Interpolation::Smooth);
        (interpolation, decorations.centroid, decorations.row_major && has_matrix)
    };
    block.packing == other.packing
        && block.members.len() == other.members.len()
        && block.members.iter().zip(&other.members).map(|(&a, &b)| (&unit[a], &other_unit[b])).all(|(a, b)| {
            let same_type = common_type(member_type(block, &a.ty), member_type(other, &b.ty)).is_some();
            a.name == b.name && same_type && qualifiers(a) == qualifiers(b)
        })
}

/// Appends the word of each component of a value, which goes at or after `end`.
fn place(ty: &Type, row_major: bool, end: &mut u32, words: &mut Vec<u32>) {
    let align = |end: &mut u32, words| *end = end.next_multiple_of(words);
    match ty {
        Type::Basic(basic) if basic.is_matrix() => {
            let (columns, rows) = (u32::from(basic.columns), u32::from(basic.rows));
            let (column_stride, row_stride) = if row_major { (1, VECTOR_WORDS) } else { (VECTOR_WORDS, 1) };
            align(end, VECTOR_WORDS);
            words.extend((0..columns * rows).map(|n| *end + n / rows * column_stride + n % rows * row_stride));
            *end += VECTOR_WORDS * if row_major { rows } else { columns };
        }
        Type::Basic(basic) => {
            align(end, basic.components().next_power_of_two());
            words.extend(*end..*end + basic.components());
            *end += basic.components();
        }
        Type::Array(element, length) => {
            for _ in 0..*length {
                align(end, VECTOR_WORDS);
                place(element, row_major, end, words);
            }
            align(end, VECTOR_WORDS);
        }
        Type::Struct(structure) => {
            align(end, VECTOR_WORDS);
            structure.fields.iter().for_each(|field| place(&field.ty, row_major, end, words));
            align(end, VECTOR_WORDS);
        }
        Type::Void | Type::Sampler(_) => {}
    }
}

fn is_member(global: &Global<'_>, block: &Block) -> bool {
    global.variable.storage == Storage::Uniform && global.block.is_some_and(|own| own.name == block.name)
}

pub(super) fn lay_out(stages: &mut [LinkedStage<'_>], program: &mut Program) -> Result<()> {
    let mut declared: Vec<(&Unit, &Block)> = Vec::new();
    for &(unit, block) in
        stages.iter().flat_map(|stage| &stage.blocks).filter(|found| found.1.storage == Storage::Uniform)
    {
        let Some(&known) = declared.iter().find(|known| known.1.name == block.name) else {
            declared.push((unit, block));
            continue;
        };
        let same_binding = known.1.binding.zip(block.binding).is_none_or(|(first, second)| first == second);
        let same_shape = known.1.length == block.length && known.1.instance.is_some() == block.instance.is_some();
        if !(same_binding && same_shape && same_members(known, (unit, block))) {
            refuse!("the uniform block `{}` is declared differently in two stages", block.name);
        }
    }
    let mut counts = [0u32; 3];
    for (unit, block) in declared {
        let mut referenced = [false; 3];
        for stage in stages.iter() {
            let (index, limit) = (stage.language.stage as usize, limits::STAGE_UNIFORM_BLOCKS);
            referenced[index] = stage.globals.iter().any(|global| global.active && is_member(global, block));
            counts[index] += u32::from(referenced[index]) * block.length.unwrap_or(1);
            if counts[index] > limit {
                refuse!("the {} shader uses more than {limit} uniform blocks", stage.language.stage);
            }
        }
        if referenced.contains(&true) || block.packing != Packing::Packed {
            add_block(unit, block, referenced, stages, program)?;
        }
    }
    Ok(())
}

fn add_block(
    unit: &Unit,
    block: &Block,
    referenced: [bool; 3],
    stages: &mut [LinkedStage<'_>],
    program: &mut Program,
) -> Result<()> {
    let (first_block, first_uniform) = (program.blocks.len(), program.uniforms.len());
    if first_block + block.length.unwrap_or(1) as usize > limits::UNIFORM_BUFFER_BINDINGS as usize {
        refuse!("the program has more than {} uniform blocks", limits::UNIFORM_BUFFER_BINDINGS);
    }
    let mut end = 0;
    for &member in &block.members {
        let globals = stages.iter_mut().flat_map(|stage| &mut stage.globals);
        let mut globals: Vec<_> =
            globals.filter(|g| is_member(g, block) && g.variable.name == unit[member].name).collect();
        let Some(longest) = globals.iter().max_by_key(|global| global.variable.ty.components()) else { continue };
        let (whole, name) = (longest.variable.ty.clone(), longest.qualified_name());
        let (ty, row_major, mut words) = (member_type(block, &whole), unit[member].decorations.row_major, Vec::new());
        place(ty, row_major, &mut end, &mut words);
        if end * 4 > limits::UNIFORM_BLOCK_BYTES {
            refuse!("the uniform block `{}` is larger than {} bytes", block.name, limits::UNIFORM_BLOCK_BYTES);
        }
        for leaf in leaves(name, ty) {
            let is_matrix = leaf.ty.basic().is_some_and(|basic| basic.is_matrix());
            let mut element_words = 0;
            place(&leaf.ty.clone().array(1), row_major, &mut element_words, &mut Vec::new());
            let layout = MemberLayout {
                block: first_block,
                offset: words[leaf.offset as usize] * 4,
                array_stride: leaf.length.map_or(0, |_| element_words * 4),
                matrix_stride: u32::from(is_matrix) * VECTOR_WORDS * 4,
                row_major: row_major && is_matrix,
            };
            program.uniforms.push(Uniform {
                name: leaf.name,
                ty: leaf.ty,
                length: leaf.length,
                storage: UniformStorage::Block(layout),
            });
        }
        let member = Arc::new(BufferMember { block: first_block, words });
        for global in &mut globals {
            (global.variable.ty, global.binding) = (whole.clone(), Binding::Buffer(Arc::clone(&member)));
        }
    }
    let declarations = stages.iter().flat_map(|stage| &stage.units).flat_map(|unit| &unit.blocks);
    let binding = declarations.filter(|other| other.name == block.name).find_map(|other| other.binding);
    program.blocks.extend((0..block.length.unwrap_or(1)).map(|element| UniformBlock {
        name: if block.length.is_some() { format!("{}[{element}]", block.name) } else { block.name.to_string() },
        bytes: end.next_multiple_of(VECTOR_WORDS) * 4,
        initial_binding: binding.map_or(0, |first| first + element),
        uniforms: (first_uniform as u32..program.uniforms.len() as u32).collect(),
        referenced,
    }));
    Ok(())
}
