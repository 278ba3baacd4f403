//! Lowers a linked stage to the IR. Calls are inlined, aggregates become scalars, and short loops unroll.
//!
//! Constant expressions are evaluated by the same code, since the builder folds them: a value has the same bits
//! whether it is computed when compiling or when drawing.

mod expressions;
mod functions;
mod interface;
mod matrices;
mod operators;
mod packing;
mod places;
mod state;
mod statements;
mod textures;

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tepui_ir::{Builder, Label, StateBlock, Value};

use self::places::Place;
use crate::limits;
use crate::link::LinkedStage;
use crate::log::{Result, refuse};
use crate::program::{Executable, LinkOptions, TextureSlot};
use crate::room::Room;
use crate::tree::{ExpressionId, Unit, VariableId};
use crate::types::Sampler;

/// The components of a value.
type Values = smallvec::SmallVec<[Value; 4]>;

/// What an instruction takes in the builder and its passes, at most.
const INSTRUCTION_BYTES: usize = 512;

/// One inlined call.
struct Frame<'l> {
    unit: &'l Unit,
    unit_index: usize,
    locals: FxHashMap<VariableId, Place>,
    /// The locals that are made ahead of their declarations.
    hoisted: FxHashSet<VariableId>,
    /// Where `return` goes and where it leaves its value, in a function that may return early.
    exit: Option<(Label, Place)>,
    break_label: Option<Label>,
    continue_label: Option<Label>,
}

impl<'l> Frame<'l> {
    fn new(unit: &'l Unit, unit_index: usize) -> Self {
        Self {
            unit,
            unit_index,
            locals: FxHashMap::default(),
            hoisted: FxHashSet::default(),
            exit: None,
            break_label: None,
            continue_label: None,
        }
    }
}

struct Lowerer<'l> {
    builder: Builder,
    /// Absent while a constant expression is evaluated.
    stage: Option<&'l LinkedStage<'l>>,
    frame: Frame<'l>,
    /// The stage's active global variables, by index.
    globals: Vec<Option<Place>>,
    state: StateBlock,
    blocks: Vec<usize>,
    textures: Vec<TextureSlot>,
    /// The words of the stage's samplers of each type.
    samplers: FxHashMap<Sampler, Vec<u32>>,
    depth: u32,
    /// How many are open.
    loops: u32,
    size: u32,
    indexed_components: u32,
    /// How many copies of the current code the unrolled loops around it make.
    copies: u32,
    /// Counts reads of what a loop's body might change.
    mutable_reads: u32,
    room: Room,
}

impl<'l> Lowerer<'l> {
    fn new(kind: tepui_ir::Stage, stage: Option<&'l LinkedStage<'l>>, unit: &'l Unit) -> Self {
        Self {
            builder: Builder::new(kind),
            stage,
            frame: Frame::new(unit, 0),
            globals: Vec::new(),
            state: StateBlock::default(),
            blocks: Vec::new(),
            textures: Vec::new(),
            samplers: stage.map(textures::sampler_words).unwrap_or_default(),
            depth: 0,
            loops: 0,
            size: 0,
            indexed_components: 0,
            copies: 1,
            mutable_reads: 0,
            room: Room::default(),
        }
    }

    fn charge(&mut self, components: u32) -> Result<()> {
        self.size = self.size.saturating_add(components);
        self.room.check(self.size.min(limits::INLINED_SIZE) as usize / 8 + self.builder.size(), INSTRUCTION_BYTES)?;
        if self.size > limits::INLINED_SIZE || self.builder.size() > limits::INSTRUCTIONS {
            let (size, instructions) = (limits::INLINED_SIZE, limits::INSTRUCTIONS);
            refuse!(
                "with its calls inlined, the shader is larger than the limit of {size} components \
                 or {instructions} instructions"
            );
        }
        Ok(())
    }

    /// Runs `lower` one level of nesting down.
    fn nested<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= limits::INLINED_DEPTH {
            refuse!("with its calls inlined, the shader nests deeper than the limit of {}", limits::INLINED_DEPTH);
        }
        self.charge(1)?;
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        result
    }
}

pub(crate) fn lower(stage: &LinkedStage<'_>, options: &LinkOptions) -> Result<Executable> {
    let mut lowerer = Lowerer::new(interface::ir_stage(stage), Some(stage), stage.units[0]);
    if options.unoptimised {
        lowerer.builder.stop_optimising();
        // The budget for unrolling starts spent.
        lowerer.copies = limits::UNROLLED_SIZE + 1;
    }
    for global in &stage.globals {
        let place = global.active.then(|| lowerer.bind_global(global, stage)).transpose()?;
        lowerer.globals.push(place);
    }
    for (index, unit) in stage.units.iter().enumerate() {
        lowerer.frame = Frame::new(unit, index);
        lowerer.statements(&unit.initializers)?;
    }
    lowerer.inline(stage.main, &[])?;
    if stage.geometry.is_none() {
        for (output, value) in lowerer.outputs()? {
            lowerer.builder.output(output, value);
        }
    }
    let Lowerer { builder, state, blocks, textures, .. } = lowerer;
    let shader = builder.finish();
    let textures: Vec<_> =
        (0..).zip(textures).map(|(number, slot)| shader.reads_texture(number).then_some(slot)).collect();
    if textures.iter().flatten().count() > limits::STAGE_TEXTURE_UNITS as usize {
        refuse!("the {} shader uses more than {} samplers", stage.language.stage, limits::STAGE_TEXTURE_UNITS);
    }
    Ok(Executable { shader: Arc::new(shader), state: state.finish(), blocks, textures })
}

/// The components of a constant expression. `spent` carries the size limit from one to the next.
pub(crate) fn evaluate(unit: &Unit, expression: ExpressionId, spent: &Cell<u32>) -> Result<Arc<[u32]>> {
    let mut lowerer = Lowerer::new(tepui_ir::Stage::Fragment, None, unit);
    lowerer.size = spent.get();
    let values = lowerer.value(expression)?;
    spent.set(lowerer.size);
    Ok(values.iter().map(|&value| lowerer.builder.constant_of(value).unwrap_or(0)).collect())
}
