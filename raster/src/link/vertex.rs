//! Specialises the vertex and geometry shaders: for the arrays that feed them, and to write just a record's words.

use tepui_backend::{Backend, PlaneIndex, Program};
use tepui_ir::{Block, Builder, GeometryLayout, Input, Linkage, Output, Shader, Slot, Stage, Value, attribute};
use tepui_sampler::OutOfMemory;

use super::key::Key;
use super::record::{Record, unwritten};
use super::word;
use crate::{DrawState, MAX_CLIP_PLANES};

pub(crate) struct GeometryStage {
    pub program: Program,
    pub layout: GeometryLayout,
    /// For each input of a vertex: which vertex, which word of the vertex stage's, and the plane.
    pub inputs: Vec<(usize, usize, PlaneIndex)>,
}

/// The stages before the rasterizer, with all their slots still written.
pub(super) struct Front {
    vertex: Shader,
    geometry: Option<Shader>,
}

fn specialized(shader: &Shader, linkage: &mut dyn Linkage) -> Shader {
    let mut builder = Builder::new(shader.stage());
    builder.include(shader, linkage);
    builder.finish()
}

impl Front {
    pub fn specialize(state: &DrawState, key: &Key) -> Self {
        let is_last = state.geometry.is_none();
        Self {
            vertex: specialized(
                &state.vertex,
                &mut FixedSteps { key, is_last, adds_edge_flag: is_last && key.shapes.outlines },
            ),
            geometry: state
                .geometry
                .as_ref()
                .map(|shader| specialized(shader, &mut FixedSteps { key, is_last: true, adds_edge_flag: false })),
        }
    }

    pub fn last_stage(&self) -> &Shader {
        self.geometry.as_ref().unwrap_or(&self.vertex)
    }

    /// The vertex program with the planes of its words, and the geometry stage.
    pub fn compile(
        &self,
        record: &Record,
        backend: Backend,
    ) -> Result<(Program, Vec<PlaneIndex>, Option<GeometryStage>), OutOfMemory> {
        let compile = |shader, slots: &[Slot]| Program::compile(&specialized(shader, &mut Words(slots)), backend);
        let mut passed_on = Vec::new();
        let mut geometry = None;
        if let Some(shader) = &self.geometry
            && let Stage::Geometry(layout) = shader.stage()
        {
            let program = compile(shader, &record.slots)?;
            let inputs = program.inputs().iter().filter_map(|&(input, plane)| {
                let Input::Vertex { vertex, slot } = input else { return None };
                let word = passed_on.iter().position(|&known| known == slot).unwrap_or_else(|| {
                    passed_on.push(slot);
                    passed_on.len() - 1
                });
                Some((usize::from(vertex), word, plane))
            });
            geometry = Some(GeometryStage { inputs: inputs.collect(), program, layout });
        }
        let slots = if geometry.is_some() { &passed_on } else { &record.slots };
        let vertex = compile(&self.vertex, slots)?;
        let planes = (0..slots.len() as u16).filter_map(|word| vertex.output(Output::Word(word))).collect();
        Ok((vertex, planes, geometry))
    }
}

fn written(outputs: &[(Output, Value)], slot: Slot) -> Option<Value> {
    outputs.iter().find(|output| output.0 == Output::Slot(slot)).map(|output| output.1)
}

/// What OpenGL does around a vertex shader.
struct FixedSteps<'a> {
    key: &'a Key,
    is_last: bool,
    adds_edge_flag: bool,
}

impl Linkage for FixedSteps<'_> {
    fn input(&mut self, builder: &mut Builder, input: Input) -> Value {
        let shapes = self.key.attributes;
        match input {
            Input::Attribute { index, component } if !shapes.supplies(index, 0) => {
                builder.uniform(Block::CURRENT_ATTRIBUTES, u32::from(index) * 4 + u32::from(component))
            }
            Input::Attribute { index, component } if !shapes.supplies(index, component) => match component {
                3 if shapes.is_integer(index) => builder.int(1),
                3 => Builder::ONE,
                _ => Builder::ZERO,
            },
            _ => builder.input(input),
        }
    }

    fn outputs(&mut self, builder: &mut Builder, mut outputs: Vec<(Output, Value)>) -> Vec<(Output, Value)> {
        for (output, value) in &mut outputs {
            if self.key.clamp_vertex_colors
                && matches!(output, Output::Slot(slot) if slot.offset_in(Slot::COLOR, 16).is_some())
            {
                *value = builder.saturate(*value);
            }
        }
        if self.adds_edge_flag {
            let flag = self.input(builder, Input::Attribute { index: attribute::EDGE_FLAG, component: 0 });
            outputs.push((Output::Slot(Slot::EDGE_FLAG), flag));
        }
        let writes_any = |first: Slot, count| (0..count).any(|offset| written(&outputs, first.plus(offset)).is_some());
        if self.is_last && self.key.clip_planes != 0 && !writes_any(Slot::CLIP_DISTANCE, MAX_CLIP_PLANES) {
            let source = if writes_any(Slot::CLIP_VERTEX, 4) { Slot::CLIP_VERTEX } else { Slot::POSITION };
            let vertex = [0, 1, 2, 3].map(|axis| written(&outputs, source.plus(axis)).unwrap_or(Builder::ZERO));
            for plane in (0..MAX_CLIP_PLANES).filter(|plane| self.key.clip_planes >> plane & 1 != 0) {
                let equation = [0, 1, 2, 3]
                    .map(|axis| builder.uniform(Block::PIPELINE, word::CLIP_PLANES + 4 * plane as u32 + axis));
                outputs.push((Output::Slot(Slot::CLIP_DISTANCE.plus(plane)), builder.dot(&vertex, &equation)));
            }
        }
        outputs
    }
}

/// Keeps these slots, as numbered words. Whatever computed the others dies.
struct Words<'a>(&'a [Slot]);

impl Linkage for Words<'_> {
    fn outputs(&mut self, builder: &mut Builder, outputs: Vec<(Output, Value)>) -> Vec<(Output, Value)> {
        let value_of = |&slot| written(&outputs, slot).unwrap_or_else(|| builder.float(unwritten(slot)));
        (0..).map(Output::Word).zip(self.0.iter().map(value_of)).collect()
    }
}
