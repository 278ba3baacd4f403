//! Matches each stage's outputs with the next one's inputs.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tepui_ir::{Input, Slot};

use super::blocks::same_members;
use super::stage::{Binding, Global, LinkedStage, is_implicit};
use crate::builtins::variables::is_per_vertex;
use crate::language::Stage;
use crate::limits;
use crate::log::{Log, Result, refuse};
use crate::program::Program;
use crate::tree::{Builtin, Interpolation, Storage, Variable};
use crate::types::Name;

/// An input that gets no value. Whether the shader needs one is known once its dead code is gone.
pub(super) struct Unmatched {
    stage: Stage,
    /// Slots that nothing writes, by which the input is found in the stage's code.
    slots: Range<u16>,
    problem: String,
    /// Other drivers refuse such a program too.
    is_error: bool,
}

impl Unmatched {
    pub fn judge(&self, program: &Program, log: &mut Log) -> Result<()> {
        let mut inputs = program.stages[self.stage as usize].iter().flat_map(|stage| stage.shader.inputs());
        let is_read = inputs.any(|input| {
matches!(input, Input::Varying { slot, .. } | Input::Vertex { slot, .. } if self.slots.contains(&slot.0))
});
        if self.is_error && (is_read || self.slots.is_empty()) {
            refuse!("{}", self.problem);
        }
        log.warn_of_link(format_args!("{}", self.problem));
        Ok(())
    }
}

pub(super) fn connect(stages: &mut [LinkedStage<'_>]) -> Result<Vec<Unmatched>> {
    let mut unmatched = Vec::new();
    for global in stages.iter_mut().flat_map(|stage| &mut stage.globals) {
        if let Some(slot) = global.variable.builtin.and_then(Builtin::slot) {
            global.binding = Binding::Varying(slot);
        }
    }
    for index in 1..stages.len() {
        if let [producer, consumer, ..] = &mut stages[index - 1..] {
            check_blocks(producer, consumer)?;
            check_builtins(producer, consumer)?;
            connect_pair(producer, consumer, &mut unmatched)?;
        }
    }
    Ok(unmatched)
}

impl LinkedStage<'_> {
    fn is_all_invariant(&self) -> bool {
        self.units.iter().any(|unit| unit.all_invariant)
    }

    /// The first slot of an output, which gets its slots on first need.
    pub(super) fn output_slot(&mut self, index: usize) -> Result<Slot> {
        if let Binding::Varying(slot) = self.globals[index].binding {
            return Ok(slot);
        }
        let (slot, components) = (self.next_slot, self.globals[index].variable.ty.components());
        if u32::from(slot.0 - Slot::GENERIC.0) + components > limits::VARYING_COMPONENTS {
            let limit = limits::VARYING_COMPONENTS;
            refuse!("the {} shader passes on more than {limit} components", self.language.stage);
        }
        self.next_slot = slot.plus(components as usize);
        self.globals[index].binding = Binding::Varying(slot);
        Ok(slot)
    }
}

fn check_blocks(producer: &LinkedStage<'_>, consumer: &LinkedStage<'_>) -> Result<()> {
    for &input in consumer.blocks.iter().filter(|&&input| input.1.storage == Storage::Input && !is_implicit(input)) {
        let name = &input.1.name;
        let Some(&output) =
            producer.blocks.iter().find(|found| found.1.storage == Storage::Output && found.1.name == *name)
        else {
            continue;
        };
        let arrayed = input.1.length.is_some() && consumer.language.stage != Stage::Geometry;
        if arrayed != output.1.length.is_some() || !same_members(output, input) {
            let (from, to) = (producer.language.stage, consumer.language.stage);
            refuse!("the block `{name}` is declared differently in the {from} and {to} shaders");
        }
    }
    Ok(())
}

fn check_builtins(producer: &LinkedStage<'_>, consumer: &LinkedStage<'_>) -> Result<()> {
    let redeclares = |stage: &LinkedStage<'_>, storage| {
        let is_member = |global: &&Global<'_>| global.variable.builtin.is_some_and(is_per_vertex);
        stage.variables(storage).find(is_member).map(|global| global.block.is_some() && global.variable.redeclared)
    };
    if let (Some(output), Some(input)) = (redeclares(producer, Storage::Output), redeclares(consumer, Storage::Input))
        && consumer.language.stage == Stage::Geometry
        && output != input
    {
        refuse!("`gl_PerVertex` is redeclared in only one of the vertex and geometry shaders");
    }
    let colors = [
        (Builtin::FrontColor, Builtin::FrontColor),
        (Builtin::BackColor, Builtin::FrontColor),
        (Builtin::FrontSecondaryColor, Builtin::FrontSecondaryColor),
        (Builtin::BackSecondaryColor, Builtin::FrontSecondaryColor),
    ];
    for (output, input) in colors.into_iter().filter(|_| consumer.language.stage == Stage::Fragment) {
        if let (Some(output), Some(input)) =
            (producer.builtin(output, Storage::Output), consumer.builtin(input, Storage::Input))
            && output.writes > 0
            && input.used
            && output.decorations.interpolation != input.decorations.interpolation
        {
            refuse!("`{}` and `{}` have different interpolation qualifiers", output.name, input.name);
        }
    }
    for (output, input) in [(Builtin::Position, Builtin::FragCoord), (Builtin::PointSize, Builtin::PointCoord)] {
        let is_invariant = |variable: &&Variable| variable.decorations.invariant;
        if let Some(input) = consumer.builtin(input, Storage::Input).filter(is_invariant)
            && consumer.language.es
            && !producer.is_all_invariant()
            && producer.builtin(output, Storage::Output).filter(is_invariant).is_none()
        {
            refuse!("`{}` is invariant, but the output that it comes from is not", input.name);
        }
    }
    Ok(())
}

/// What an input finds its output by.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Location(u32),
    /// With the name of its block.
    Name(Option<Name>, Name),
}

fn connect_pair(
    producer: &mut LinkedStage<'_>,
    consumer: &mut LinkedStage<'_>,
    unmatched: &mut Vec<Unmatched>,
) -> Result<()> {
    let name_key =
        |global: &Global<'_>| Key::Name(global.block.map(|block| block.name.clone()), global.variable.name.clone());
    let keys = |global: &Global<'_>| {
        global.variable.decorations.location.map(Key::Location).into_iter().chain([name_key(global)])
    };
    let is_own = |global: &Global<'_>, storage| global.variable.storage == storage && global.variable.builtin.is_none();
    let outputs = producer.globals.iter().enumerate().filter(|(_, global)| is_own(global, Storage::Output));
    let outputs: FxHashMap<_, _> =
        outputs.flat_map(|(index, global)| keys(global).map(move |key| (key, index))).collect();
    let (from, language, mut loose) = (producer.language.stage, consumer.language, Vec::new());
    for input in consumer.globals.iter_mut().filter(|global| is_own(global, Storage::Input)) {
        let (name, to) = (input.qualified_name(), language.stage);
        let Some(&index) = keys(input).find_map(|key| outputs.get(&key)) else {
            if input.active {
                let is_error = language.es || language.version <= 120 || input.block.is_some();
                loose.push((
                    input,
                    format!("the {to} shader reads `{name}`, but the {from} shader has no such output"),
                    is_error,
                ));
            }
            continue;
        };
        let output = &producer.globals[index].variable;
        let ty = if to == Stage::Geometry { input.variable.ty.element() } else { &input.variable.ty };

        if *ty != output.ty {
            refuse!("`{name}` is `{}` in the {from} shader, but `{ty}` in the {to} shader", output.ty);
        }
        let (given, wanted) = (output.decorations, input.variable.decorations);
        if given.interpolation.unwrap_or(Interpolation::Smooth) != wanted.interpolation.unwrap_or(Interpolation::Smooth)
        {
            refuse!("`{name}` has different interpolation qualifiers in the {from} and {to} shaders");
        }
        if given.invariant != wanted.invariant && language.version != 300 && !producer.is_all_invariant() {
            refuse!("`{name}` is invariant in only one of the {from} and {to} shaders");
        }
        if input.active && !output.used && !language.es && language.version <= 120 {
            loose.push((
                input,
                format!("the {to} shader reads `{name}`, but the {from} shader does not write it"),
                true,
            ));
        } else if input.active {
            input.binding = Binding::Varying(producer.output_slot(index)?);
        }
    }
    // From the last slot down, as transform feedback may yet take the next ones up.
    let mut end = u32::from(Slot::GENERIC.0) + limits::VARYING_COMPONENTS;
    for (input, problem, is_error) in loose {
        let ty = if language.stage == Stage::Geometry { input.variable.ty.element() } else { &input.variable.ty };
        let first = end.checked_sub(ty.components()).filter(|&first| is_error && first >= producer.next_slot.0.into());
        if let Some(first) = first {
            input.binding = Binding::Varying(Slot(first as _));
        }
        let slots = first.unwrap_or(end) as u16..end as u16;
        end = slots.start.into();
        unmatched.push(Unmatched { stage: language.stage, slots, problem, is_error });
    }
    Ok(())
}
