//! The locations of vertex attributes and fragment outputs.

use std::collections::BTreeMap;

use tepui_ir::attribute;

use super::stage::{Binding, Global, LinkedStage};
use crate::language::{Extensions, Since};
use crate::limits;
use crate::log::{Result, refuse};
use crate::program::{InterfaceVariable, LinkOptions};
use crate::tree::{Builtin, Storage, Variable};

/// The locations that are taken, out of `count`.
struct Locations {
    taken: u64,
    count: u32,
}

impl Locations {
    fn mask(&self, first: u32, variable: &Variable) -> Option<u64> {
        let needed = variable.ty.locations();
        (first.saturating_add(needed) <= self.count).then(|| ((1 << needed) - 1) << first)
    }

    fn take(&mut self, first: u32, variable: &Variable, may_overlap: bool) -> Result<u32> {
        let Some(mask) = self.mask(first, variable) else {
            refuse!("`{}` does not fit at location {first}: there are {} locations", variable.name, self.count);
        };
        if self.taken & mask != 0 && !may_overlap {
            refuse!("`{}` at location {first} overlaps another variable", variable.name);
        }
        self.taken |= mask;
        Ok(first)
    }

    fn take_any(&mut self, variable: &Variable) -> Result<u32> {
        match (0..self.count).find(|&first| self.mask(first, variable).is_some_and(|mask| self.taken & mask == 0)) {
            Some(first) => self.take(first, variable, false),
            None => refuse!("there is no room for `{}` in {} locations", variable.name, self.count),
        }
    }
}

fn requested<T: Copy>(bindings: &BTreeMap<String, T>, variable: &Variable) -> Option<T> {
    let first_element = || bindings.get(&format!("{}[0]", variable.name)).filter(|_| variable.ty.is_array());
    bindings.get(&*variable.name).or_else(first_element).copied()
}

fn describe(global: &Global<'_>) -> InterfaceVariable {
    let (location, index) = match global.binding {
        Binding::Attribute(location) => (Some(location), 0),
        Binding::Color { location, index } => (Some(location), index),
        Binding::None | Binding::Uniform(_) | Binding::Buffer(_) | Binding::Varying(_) => (None, 0),
    };
    let Variable { name, ty, .. } = &global.variable;
    InterfaceVariable { name: name.to_string(), ty: ty.element().clone(), length: ty.length(), location, index }
}

pub(super) fn assign_attributes(stage: &mut LinkedStage<'_>, options: &LinkOptions) -> Result<Vec<InterfaceVariable>> {
    let may_alias = stage.language.version != 300;
    let reads_position = stage.builtin(Builtin::Attribute(attribute::POSITION), Storage::Input).is_some();
    let mut locations = Locations { taken: 0, count: limits::VERTEX_ATTRIBUTES };
    let is_attribute = |global: &Global<'_>| global.active && global.variable.storage == Storage::Input;
    let mut unplaced = Vec::new();
    // GLSL ES 3.00 refuses aliasing even among attributes that are not active.
    let is_placed = |global: &Global<'_>| global.variable.storage == Storage::Input && (global.active || !may_alias);
    for global in stage.globals.iter_mut().filter(|global| is_placed(global) && global.variable.builtin.is_none()) {
        match global.variable.decorations.location.or(requested(&options.attribute_locations, &global.variable)) {
            Some(first) => global.binding = Binding::Attribute(locations.take(first, &global.variable, may_alias)?),
            None => unplaced.extend(global.active.then_some(global)),
        }
    }
    locations.taken |= u64::from(reads_position);
    // Matrices need neighbouring locations, so they go first.
    unplaced.sort_by_key(|global| std::cmp::Reverse(global.variable.ty.locations()));
    for global in unplaced {
        global.binding = Binding::Attribute(locations.take_any(&global.variable)?);
    }
    Ok(stage.globals.iter().filter(|global| is_attribute(global)).map(describe).collect())
}

pub(super) fn assign_outputs(stage: &mut LinkedStage<'_>, options: &LinkOptions) -> Result<Vec<InterfaceVariable>> {
    let mut sources =
        [limits::DRAW_BUFFERS, limits::DUAL_SOURCE_DRAW_BUFFERS].map(|count| Locations { taken: 0, count });
    let is_output =
        |global: &Global<'_>| global.variable.storage == Storage::Output && global.variable.builtin.is_none();
    let binds_by_name = stage.language.has(Since::DESKTOP.or(Extensions::EXT_blend_func_extended));
    let needs_locations = !binds_by_name && stage.globals.iter().filter(|global| is_output(global)).count() > 1;
    let mut unplaced = Vec::new();
    for global in stage.globals.iter_mut().filter(|global| is_output(global)) {
        let decorations = global.variable.decorations;
        let declared = decorations.location.map(|location| (location, decorations.index.unwrap_or(0)));
        match declared.or(requested(&options.output_locations, &global.variable)) {
            Some((first, index)) => {
                let location = sources[index.min(1) as usize].take(first, &global.variable, false)?;
                global.binding = Binding::Color { location, index };
            }
            None if needs_locations => {
                refuse!("`{}` needs a location, since there are several outputs", global.variable.name)
            }
            None => unplaced.push(global),
        }
    }
    for global in unplaced.into_iter().filter(|global| global.active) {
        global.binding = Binding::Color { location: sources[0].take_any(&global.variable)?, index: 0 };
    }
    Ok(stage.globals.iter().filter(|global| is_output(global)).map(describe).collect())
}
