//! The default uniform block: its words and its locations.

use rustc_hash::FxHashMap;

use super::leaves::leaves;
use super::stage::{Binding, Global, LinkedStage, merge};
use crate::limits;
use crate::log::{Result, refuse};
use crate::program::{Program, Uniform, UniformLocation, UniformStorage};
use crate::tree::{Storage, Variable};
use crate::types::{Type, UNSIZED};

pub(super) fn lay_out(stages: &mut [LinkedStage<'_>], program: &mut Program) -> Result<()> {
    let mut uniforms = merge_stages(stages)?;
    for uniform in &uniforms {
        reserve_locations(&uniform.variable, &mut program.locations)?;
    }
    let mut first_free = 0;
    // Programs set uniforms that have initial values without asking whether they are read.
    let is_active = |uniform: &Global<'_>| (uniform.active || uniform.variable.initialized) && uniform.block.is_none();
    for uniform in uniforms.iter_mut().filter(|uniform| is_active(uniform)) {
        trim(&mut uniform.variable);
        uniform.binding = Binding::Uniform(program.initial_words.len() as u32);
        add_uniform(&uniform.variable, &mut first_free, program)?;
    }
    let by_name: FxHashMap<_, _> = uniforms.iter().map(|uniform| (&uniform.variable.name, uniform)).collect();
    for global in stages.iter_mut().flat_map(|stage| &mut stage.globals) {
        if global.variable.storage == Storage::Uniform && global.block.is_none() {
            let merged = by_name[&global.variable.name];
            (global.variable.ty, global.binding) = (merged.variable.ty.clone(), merged.binding.clone());
        }
    }
    stages.iter().try_for_each(check_size)
}

fn check_size(stage: &LinkedStage<'_>) -> Result<()> {
    let is_counted = |global: &&Global<'_>| {
        let is_sampler = matches!(global.variable.ty.element(), Type::Sampler(_));
        global.active && global.block.is_none() && global.variable.builtin.is_none() && !is_sampler
    };
    let counted = stage.variables(Storage::Uniform).filter(is_counted);
    let components: u64 = counted.map(|global| u64::from(global.variable.ty.components())).sum();
    let limit = limits::UNIFORM_COMPONENTS;
    if components > limit.into() {
        refuse!("the {} shader has {components} uniform components, but the limit is {limit}", stage.language.stage);
    }
    Ok(())
}

/// An array is active only as far as its highest index, where that is known.
fn trim(variable: &mut Variable) {
    let keeps_length = variable.initialized || variable.decorations.location.is_some();
    if variable.ty.is_array() && variable.whole_uses == 0 && variable.elements_used > 0 && !keeps_length {
        variable.ty = variable.ty.element().clone().array(variable.elements_used);
    }
}

/// Every uniform whose name is global, with the declarations of all stages merged.
fn merge_stages<'u>(stages: &[LinkedStage<'u>]) -> Result<Vec<Global<'u>>> {
    let (mut uniforms, mut indices) = (Vec::<Global<'u>>::new(), FxHashMap::default());
    for global in stages.iter().flat_map(|stage| stage.variables(Storage::Uniform)) {
        if global.block.is_some_and(|block| block.instance.is_some()) {
            continue;
        }
        let mut variable = global.variable.clone();
        if variable.ty.length() == Some(variable.implied_lengths[0]) {
            variable.ty = variable.ty.element().clone().array(UNSIZED);
        }
        let declaration = Global { variable, binding: Binding::None, ..*global };
        let index = *indices.entry(&global.variable.name).or_insert(uniforms.len());
        match uniforms.get_mut(index) {
            Some(known) => merge(known, &declaration, &stages[0].language).map(|()| known.active |= global.active)?,
            None => uniforms.push(declaration),
        }
    }
    for Global { variable, .. } in &mut uniforms {
        variable.ty = variable.sized_type();
        if variable.ty.length().is_some_and(|length| length < variable.implied_lengths[0]) {
            refuse!("`{}` is `{}`, but is indexed at {}", variable.name, variable.ty, variable.implied_lengths[0] - 1);
        }
    }
    Ok(uniforms)
}

fn grow(locations: &mut Vec<UniformLocation>, end: usize) -> Result<()> {
    if end > limits::UNIFORM_LOCATIONS as usize {
        refuse!("the program needs more than {} uniform locations", limits::UNIFORM_LOCATIONS);
    }
    locations.resize(end.max(locations.len()), UniformLocation::Unused);
    Ok(())
}

fn reserve_locations(variable: &Variable, locations: &mut Vec<UniformLocation>) -> Result<()> {
    let Some(first) = variable.decorations.location.map(|location| location as usize) else { return Ok(()) };
    let mut end = first;
    variable.ty.for_each_leaf(&mut |_| end += 1);
    grow(locations, end)?;
    for location in &mut locations[first..end] {
        if !matches!(std::mem::replace(location, UniformLocation::Inactive), UniformLocation::Unused) {
            refuse!("the locations of `{}` overlap those of another uniform", variable.name);
        }
    }
    Ok(())
}

/// The first run of `count` unused locations. None before `first_free` is unused.
fn free_locations(locations: &[UniformLocation], first_free: &mut usize, count: usize) -> usize {
    let is_taken = |location: &UniformLocation| !matches!(location, UniformLocation::Unused);
    *first_free += locations[*first_free..].iter().take_while(|location| is_taken(location)).count();
    let mut start = *first_free;
    while let Some(taken) = locations[start..].iter().take(count).rposition(is_taken) {
        start += taken + 1;
    }
    start
}

fn add_uniform(variable: &Variable, first_free: &mut usize, program: &mut Program) -> Result<()> {
    let first_word = program.initial_words.len() as u32;
    let units = limits::COMBINED_TEXTURE_UNITS;
    if variable.decorations.binding.is_some_and(|first| first + variable.ty.components() > units) {
        refuse!("the texture units of `{}` must be below {units}", variable.name);
    }
    let mut explicit = variable.decorations.location;
    for leaf in leaves(variable.name.to_string(), &variable.ty) {
        let mut storage = UniformStorage::BuiltIn;
        if variable.builtin.is_none() {
            let (word, count, uniform) =
                (first_word + leaf.offset, leaf.length.unwrap_or(1), program.uniforms.len() as u32);
            let location =
                explicit.unwrap_or_else(|| free_locations(&program.locations, first_free, count as usize) as u32);
            explicit = explicit.map(|first| first + count);
            grow(&mut program.locations, (location + count) as usize)?;
            for element in 0..count {
                let word = word + element * leaf.ty.components();
                program.locations[(location + element) as usize] =
                    UniformLocation::Active { uniform, word, elements: count - element };
            }
            storage = UniformStorage::Default { word, location };
        }
        program.uniforms.push(Uniform { name: leaf.name, ty: leaf.ty, length: leaf.length, storage });
    }
    let initial = |component: u32| match (&variable.value, variable.decorations.binding) {
        (Some(value), _) => value.get(component as usize).copied().unwrap_or(0),
        (None, unit) => unit.map_or(0, |first| first + component),
    };
    program.initial_words.extend((0..variable.ty.components()).filter(|_| variable.builtin.is_none()).map(initial));
    Ok(())
}
