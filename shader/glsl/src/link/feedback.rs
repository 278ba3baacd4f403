//! Finds the outputs that transform feedback captures.

use super::leaves::{Leaf, leaves};
use super::stage::{Global, LinkedStage};
use crate::builtins;
use crate::limits;
use crate::log::{Result, refuse};
use crate::program::{FeedbackVarying, LinkOptions, Program, split_element};
use crate::tree::Storage;

/// `stage` is the last one before rasterization.
pub(super) fn capture(stage: Option<&mut LinkedStage<'_>>, options: &LinkOptions, program: &mut Program) -> Result<()> {
    if options.feedback_varyings.is_empty() {
        return Ok(());
    }
    let Some(stage) = stage else { refuse!("transform feedback needs a vertex shader") };
    let mut buffers: Vec<Vec<_>> = Vec::new();
    for name in &options.feedback_varyings {
        let Some((index, leaf)) = find(stage, name) else {
            refuse!("transform feedback asks for `{name}`, but the {} shader has no such output", stage.language.stage);
        };
        let (first, length) = (stage.output_slot(index)?.plus(leaf.offset as usize), leaf.length.unwrap_or(1));
        let slots: Vec<_> =
            (0..length * leaf.ty.components()).map(|component| Some(first.plus(component as usize))).collect();
        if buffers.iter().flatten().any(|slot| slots.contains(slot)) {
            refuse!("transform feedback asks for `{name}` twice");
        }
        match buffers.last_mut() {
            Some(buffer) if !options.separate_feedback => buffer.extend(slots),
            _ => buffers.push(slots),
        }
        program.feedback_varyings.push(FeedbackVarying { name: name.clone(), ty: leaf.ty, length });
    }
    let limit = if options.separate_feedback {
        limits::FEEDBACK_SEPARATE_COMPONENTS
    } else {
        limits::FEEDBACK_INTERLEAVED_COMPONENTS
    };
    if buffers.iter().any(|buffer| buffer.len() > limit as usize) {
        refuse!("transform feedback writes more than {limit} components of a vertex to one buffer");
    }
    if buffers.len() > limits::FEEDBACK_BUFFERS as usize {
        refuse!("transform feedback needs more than {} buffers", limits::FEEDBACK_BUFFERS);
    }
    program.feedback_buffers = buffers.into();
    Ok(())
}

fn output_leaves(global: &Global<'_>) -> Vec<Leaf> {
    let variable = &global.variable;
    let Some((block, length)) = global.block.filter(|block| block.length.is_some()).zip(variable.ty.length()) else {
        return leaves(global.qualified_name(), &variable.ty);
    };
    let member = variable.ty.element();
    let of_element = |element: u32| {
        let found = leaves(format!("{}[{element}].{}", block.name, variable.name), member).into_iter();
        found.map(move |leaf| Leaf { offset: leaf.offset + element * member.components(), ..leaf })
    };
    (0..length).flat_map(of_element).collect()
}

/// The output that holds `name`, and the part of it that is meant.
fn find(stage: &mut LinkedStage<'_>, name: &str) -> Option<(usize, Leaf)> {
    let element = split_element(name);
    let part = |leaf: Leaf| match element {
        _ if leaf.name == name => Some(leaf),
        Some((base, element)) if base == leaf.name && element < leaf.length? => {
            Some(Leaf { length: None, offset: leaf.offset + element * leaf.ty.components(), ..leaf })
        }
        _ => None,
    };
    let search = |stage: &LinkedStage<'_>| {
        let mut outputs =
            stage.globals.iter().enumerate().filter(|(_, global)| global.variable.storage == Storage::Output);
        outputs.find_map(|(index, global)| Some((index, output_leaves(global).into_iter().find_map(part)?)))
    };
    search(stage).or_else(|| {
        // A built-in output exists even if the shader never mentions it.
        let variable = builtins::variables::variable(name, &stage.language)?;
        let binding = super::Binding::Varying(variable.builtin?.slot().filter(|_| !variable.ty.is_array())?);
        stage.globals.push(Global { variable, block: None, active: false, binding });
        search(stage)
    })
}
