//! Runs the vertex shader once for each distinct vertex of a batch.

use tepui_backend::{PlaneIndex, Workspace};
use tepui_ir::Input;
use tepui_lanes::{BATCH, I32, Simd, Staging, Vectors};

use super::Instance;
use super::assemble::Batch;
use super::fetch::Array;
use crate::IndexType;
use crate::link::Record;
use crate::pipeline::view;
use crate::room::Room;

/// Entries in the table that finds repeated vertices. A collision only shades one again.
const CACHE_BITS: u32 = 14;

#[derive(Default)]
pub(super) struct Scratch {
    /// The numbers of the vertices to shade.
    pub distinct: Vec<u32>,
    /// The same, as the program numbers them.
    originals: Vec<u32>,
    is_used: Vec<bool>,
    cache: Vec<u32>,
    staging: Staging,
}

impl Scratch {
    /// Fills `distinct`, and turns the batch's vertex numbers into places in it.
    #[inline(always)]
    pub fn find_distinct(&mut self, instance: &Instance, batch: &mut Batch) {
        let (mut lowest, mut highest) = (u32::MAX, 0);
        for &vertex in &batch.vertices {
            (lowest, highest) = (lowest.min(vertex), highest.max(vertex));
        }
        self.distinct.clear();
        self.distinct.make_room(batch.vertices.len());
        let span = highest.wrapping_sub(lowest) as usize + 1;
        // Shading a few that are not used costs less than looking each one up.
        let takes_any = instance.draw.vertices.indices.is_none() || instance.pipeline.programs.may_shade_unused;
        if span <= batch.vertices.len() && (takes_any || self.uses_all(batch, lowest, span)) {
            self.distinct.extend((0..span as u32).map(|place| lowest + place));
            for vertex in &mut batch.vertices {
                *vertex -= lowest;
            }
            return;
        }
        self.cache.set_length(1 << CACHE_BITS, 0);
        // Vertices that are near each other never collide, nor do those of rows that are a power of two apart.
        let place = |vertex: u32| {
            (vertex.wrapping_add((vertex >> CACHE_BITS).wrapping_mul(0x9e37_79b9) >> 18) % (1 << CACHE_BITS)) as usize
        };
        for vertex in &mut batch.vertices {
            let entry = &mut self.cache[place(*vertex - lowest)];
            if self.distinct.get(*entry as usize) != Some(vertex) {
                *entry = self.distinct.len() as u32;
                self.distinct.push(*vertex);
            }
            *vertex = *entry;
        }
    }

    #[inline(always)]
    fn uses_all(&mut self, batch: &Batch, lowest: u32, span: usize) -> bool {
        self.is_used.clear();
        self.is_used.set_length(span, false);
        let is_used = &mut self.is_used[..];
        batch.vertices.iter().for_each(|&vertex| is_used[(vertex - lowest) as usize] = true);
        is_used.iter().map(|&is_used| usize::from(is_used)).sum::<usize>() == span
    }

    /// Shades up to a batch of `distinct`, from `start` on, and returns how many.
    #[inline(always)]
    pub fn shade<S: Simd>(&mut self, instance: &Instance, start: usize, workspace: &Workspace) -> usize {
        let (scene, draw, program) = (instance.scene, instance.draw, &instance.pipeline.programs.vertex);
        let numbers = &self.distinct[start..self.distinct.len().min(start + BATCH)];
        let vertices = draw.vertices.originals.map_or(numbers, |data| {
            let originals = scene.index_list((data, IndexType::U32));
            self.originals.clear();
            self.originals.extend(numbers.iter().map(|&number| originals.get(number)));
            &self.originals
        });
        let vectors = Vectors::covering::<S>(vertices.len());
        for queued in scene.arrays(draw) {
            let mut planes = [None; 4];
            for &(input, plane) in program.inputs() {
                if let Input::Attribute { index, component } = input
                    && index == queued.attribute
                {
                    planes[usize::from(component % 4)] = Some(workspace.plane(plane));
                }
            }
            let vertices = if queued.is_gathered { numbers } else { vertices };
            let element = [instance.number.checked_div(queued.divisor).unwrap_or(0).wrapping_add(draw.base_instance)];
            Array { queued, bytes: scene.raw_bytes(queued.data) }.fetch::<S>(
                if queued.divisor == 0 { vertices } else { &element },
                planes,
                &mut self.staging,
            );
            for plane in planes.into_iter().flatten().filter(|_| queued.divisor != 0) {
                plane.fill::<S>(vectors, plane.lane(0));
            }
        }
        for &(input, plane) in program.inputs() {
            match input {
                Input::InstanceId => workspace.plane(plane).fill::<S>(vectors, instance.number),
                Input::VertexId => {
                    vectors
                        .lanes::<S>()
                        .for_each(|lane| workspace.plane(plane).set_lane(lane, vertices[lane.min(vertices.len() - 1)]));
                }
                _ => {}
            }
        }
        program.run(workspace, vertices.len(), scene.invocation(draw, &draw.vertex));
        vertices.len()
    }
}

#[inline(always)]
pub(super) fn into_records<S: Simd>(
    instance: &Instance,
    batch: &mut Batch,
    records: &mut Vec<u32>,
    scratch: &mut Scratch,
    workspace: &Workspace,
) {
    scratch.find_distinct(instance, batch);
    let (programs, count) = (&instance.pipeline.programs, scratch.distinct.len());
    let (record, outputs) = (&programs.record, &programs.vertex_outputs[..]);
    batch.first_record = records.len();
    batch.outcodes.set_length(count.next_multiple_of(S::LANES), 0);
    records.set_length(records.len() + count * record.words, 0);
    let batches = records[batch.first_record..].chunks_mut(BATCH * record.words).zip(batch.outcodes.chunks_mut(BATCH));
    for (start, (records, outcodes)) in (0..).step_by(BATCH).zip(batches) {
        let vectors = Vectors::covering::<S>(scratch.shade::<S>(instance, start, workspace));
        let distances =
            &outputs[record.clip_distances.start - Record::POSITION..record.clip_distances.end - Record::POSITION];
        for vector in vectors {
            let [x, y, z, w] = four_words::<S>(outputs, workspace, vector);
            let position = [x.as_floats(), y.as_floats(), z.as_floats(), w.as_floats()];
            let mut outcode = instance.pipeline.view.outcode(position);
            for (plane, &distance) in distances.iter().enumerate() {
                outcode = outcode | view::user_outcode(plane, workspace.plane(distance).floats(vector));
            }
            outcode.store(&mut outcodes[vector * S::LANES..]);
            scratch.staging.set_words(vector, instance.pipeline.view.project(position, outcode));
        }
        scatter(&scratch.staging, records, record.words, 0);
        for (word, planes) in (Record::POSITION..).step_by(4).zip(outputs.chunks(4)) {
            for vector in vectors {
                scratch.staging.set_words(vector, four_words::<S>(planes, workspace, vector));
            }
            scatter(&scratch.staging, records, record.words, word);
        }
    }
}

/// The last plane stands in for any that is missing.
#[inline(always)]
fn four_words<S: Simd>(planes: &[PlaneIndex], workspace: &Workspace, vector: usize) -> [I32<S>; 4] {
    let mut words = [I32::splat(0); 4];
    for (index, word) in words.iter_mut().enumerate() {
        *word = workspace.plane(planes[index.min(planes.len() - 1)]).ints(vector);
    }
    words
}

#[inline(always)]
fn scatter(staging: &Staging, records: &mut [u32], words_each: usize, word: usize) {
    for (record, words) in records.chunks_exact_mut(words_each).zip(&staging.0) {
        record[word..word + 4].copy_from_slice(words);
    }
}
