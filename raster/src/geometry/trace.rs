//! Reports clipped primitives, for feedback, selection and the raster position.

use std::array::from_fn;

use tepui_backend::Workspace;

use super::clip::{self, Origin, Shapes};
use super::{Scratch, for_each_batch};
use crate::link::{Group, Record};
use crate::pipeline::Pipeline;
use crate::scene::Scene;
use crate::{TracedPrimitive, TracedVertex};

pub(crate) fn trace(
    scene: &Scene,
    report: &mut dyn FnMut(TracedPrimitive),
    scratch: &mut Scratch,
    workspace: &mut Workspace,
) {
    for_each_batch(scene, scratch, workspace, |pipeline, batch, records| {
        let mut tracer = Tracer { pipeline, records, report };
        (0..batch.len()).for_each(|index| clip::primitive(pipeline, batch, index, &mut tracer));
    });
}

struct Tracer<'a> {
    pipeline: &'a Pipeline,
    records: &'a mut Vec<u32>,
    report: &'a mut dyn FnMut(TracedPrimitive),
}

impl Tracer<'_> {
    fn vertex(&self, start: u32, origin: Origin) -> TracedVertex {
        let record = &self.pipeline.programs.record;
        let float = |start: u32, word: usize| f32::from_bits(self.records[start as usize + word]);
        let varying = |index: usize| {
            let source = if record.varyings[index].0 == Group::Flat { origin.provoking } else { start };
            float(source, Record::VARYINGS + usize::from(origin.is_back) * record.back_offset + index)
        };
        let vector = |number: usize| from_fn(|component| varying(4 * number + component));
        let position: [f64; 4] = from_fn(|axis| float(start, Record::POSITION + axis).into());
        let [x, y, z] = self.pipeline.view.window(position);
        TracedVertex {
            position: [x, y, z, position[3]].map(|axis| axis as f32),
            color: vector(0),
            secondary_color: vector(1),
            tex_coords: from_fn(|unit| vector(2 + unit)),
            fog_coord: varying(40),
        }
    }

    fn report(&mut self, vertices: &[u32], resets_stipple: bool, origin: Origin) {
        let vertices: Vec<_> = vertices.iter().map(|&start| self.vertex(start, origin)).collect();
        (self.report)(TracedPrimitive { vertices: &vertices, resets_stipple });
    }
}

impl Shapes for Tracer<'_> {
    fn records(&mut self) -> &mut Vec<u32> {
        self.records
    }

    fn point(&mut self, vertex: u32, origin: Origin) {
        self.report(&[vertex], false, origin);
    }

    fn line(&mut self, ends: [u32; 2], resets_stipple: bool, origin: Origin) {
        self.report(&ends, resets_stipple, origin);
    }

    fn polygon(&mut self, vertices: &[u32], origin: Origin) {
        self.report(vertices, false, origin);
    }
}
