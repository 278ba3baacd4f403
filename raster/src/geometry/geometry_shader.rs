//! Runs a geometry shader, one primitive a lane, and turns the strips that it emits into a new batch.

use tepui_backend::{Emitter, Invocation, PlaneIndex, Workspace};
use tepui_ir::{Input, Output};
use tepui_lanes::{BATCH, dispatch};

use super::assemble::{Batch, Flags};
use super::{Instance, shade};
use crate::link::{GeometryStage, Record};
use crate::room::Room;

#[derive(Default)]
pub(super) struct Scratch {
    /// The vertex shader's words, vertex after vertex.
    inputs: Vec<u32>,
    input_batch: Batch,
    /// For each lane, its vertices in order; `None` ends a strip.
    emitted: Vec<Vec<Option<u32>>>,
    counts: Vec<u32>,
}

struct Collector<'a> {
    emitted: &'a mut [Vec<Option<u32>>],
    counts: &'a mut [u32],
    most: u32,
    records: &'a mut Vec<u32>,
    first_record: usize,
    words: usize,
}

impl Emitter for Collector<'_> {
    fn emit_vertex(&mut self, lane: usize, outputs: &[(Output, PlaneIndex)], workspace: &Workspace) {
        let Some(count) = self.counts.get_mut(lane).filter(|count| **count < self.most) else { return };
        *count += 1;
        let start = self.records.len();
        self.records.make_room(self.words);
        self.emitted[lane].add(Some(((start - self.first_record) / self.words) as u32));
        self.records.extend([0; Record::POSITION]);
        self.records.extend(outputs.iter().map(|&(_, plane)| workspace.plane(plane).lane(lane)));
        self.records.resize(start + self.words, 0);
    }

    fn end_primitive(&mut self, lane: usize) {
        if let Some(emitted) = self.emitted.get_mut(lane).filter(|emitted| matches!(emitted.last(), Some(Some(_)))) {
            emitted.add(None);
        }
    }
}

pub(super) fn run(
    instance: &Instance,
    stage: &GeometryStage,
    batch: &mut Batch,
    records: &mut Vec<u32>,
    (shading, scratch): (&mut shade::Scratch, &mut Scratch),
    workspace: &mut Workspace,
) {
    let (pipeline, record) = (instance.pipeline, &instance.pipeline.programs.record);
    std::mem::swap(batch, &mut scratch.input_batch);
    shade_inputs(instance, shading, scratch, workspace);
    workspace.fit(&stage.program);
    batch.reset(stage.layout.output.vertices());
    batch.first_record = records.len();
    scratch.emitted.resize_with(BATCH, Vec::new);
    for start in (0..scratch.input_batch.len()).step_by(BATCH) {
        let lanes = BATCH.min(scratch.input_batch.len() - start);
        load_inputs(instance, stage, scratch, start..start + lanes, workspace);
        scratch.counts.clear();
        scratch.counts.resize(lanes, 0);
        let (emitted, counts, most) =
            (&mut scratch.emitted[..lanes], &mut scratch.counts[..], stage.layout.max_vertices);
        emitted.iter_mut().for_each(Vec::clear);
        let mut collector =
            Collector { emitted, counts, most, records, first_record: batch.first_record, words: record.words };
        let Invocation { uniforms, textures, dropped, .. } =
            instance.scene.invocation(instance.draw, &instance.draw.geometry);
        stage.program.run(
            workspace,
            lanes,
            Invocation { uniforms, textures, emitter: Some(&mut collector), covered: None, dropped },
        );
        for (emitted, &id) in scratch.emitted[..lanes].iter().zip(&scratch.input_batch.ids[start..]) {
            emitted
                .split(Option::is_none)
                .for_each(|strip| push_strip(batch, strip, id, pipeline.state.shading.first_vertex_provokes));
        }
    }
    let vertices = records[batch.first_record..].chunks_exact_mut(record.words);
    batch.outcodes.clear();
    batch.outcodes.make_room(vertices.len());
    batch.outcodes.extend(vertices.map(|vertex| pipeline.view.place(instance.scene.isa, vertex, record)));
}

fn shade_inputs(instance: &Instance, shading: &mut shade::Scratch, scratch: &mut Scratch, workspace: &Workspace) {
    shading.find_distinct(instance, &mut scratch.input_batch);
    scratch.inputs.clear();
    scratch.inputs.make_room(shading.distinct.len() * instance.pipeline.programs.vertex_outputs.len());
    for start in (0..shading.distinct.len()).step_by(BATCH) {
        for lane in 0..dispatch!(instance.scene.isa, S => shading.shade::<S>(instance, start, workspace)) {
            scratch.inputs.extend(
                instance.pipeline.programs.vertex_outputs.iter().map(|&plane| workspace.plane(plane).lane(lane)),
            );
        }
    }
}

/// The rest of the last vector repeats the last primitive.
fn load_inputs(
    instance: &Instance,
    stage: &GeometryStage,
    scratch: &Scratch,
    primitives: std::ops::Range<usize>,
    workspace: &Workspace,
) {
    let (batch, words) = (&scratch.input_batch, instance.pipeline.programs.vertex_outputs.len());
    let id_plane = stage.program.inputs().iter().find(|input| input.0 == Input::PrimitiveId);
    for lane in 0..primitives.len().next_multiple_of(instance.scene.isa.lanes()) {
        let primitive = (primitives.start + lane).min(primitives.end - 1);
        for &(vertex, word, plane) in &stage.inputs {
            let value = batch
                .primitive(primitive)
                .get(vertex)
                .map_or(0, |&place| scratch.inputs[place as usize * words + word]);
            workspace.plane(plane).set_lane(lane, value);
        }
        id_plane.inspect(|input| workspace.plane(input.1).set_lane(lane, batch.ids[primitive]));
    }
}

fn push_strip(batch: &mut Batch, strip: &[Option<u32>], id: u32, first_provokes: bool) {
    let corners = batch.corners;
    for (n, window) in strip.windows(corners).enumerate() {
        let mut vertices = [0, 1, 2].map(|corner| window.get(corner).copied().flatten().unwrap_or(0));
        if corners == 3 && n % 2 == 1 {
            vertices.swap(1, if first_provokes { 2 } else { 0 });
        }
        let provoking = if first_provokes { 0 } else { corners - 1 };
        batch.push(&vertices[..corners], Flags::new(provoking, 7, false, corners == 3 || n == 0), id);
    }
}
