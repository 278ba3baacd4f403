//! Transform feedback.

use tepui_backend::Workspace;

use super::{Scratch, for_each_batch};
use crate::link::Record;
use crate::queue::Scene;
use crate::{CaptureBuffer, PrimitiveCounts};

pub(crate) fn capture(
    scene: &Scene,
    buffers: &[CaptureBuffer],
    scratch: &mut Scratch,
    workspace: &mut Workspace,
) -> PrimitiveCounts {
    let room = |buffer: &CaptureBuffer| {
        let bytes = buffer.bytes.end.min(buffer.memory.len()).saturating_sub(buffer.bytes.start);
        bytes.checked_div(4 * buffer.slots.len())
    };
    let most_vertices = buffers.iter().filter_map(room).min().unwrap_or(0);
    let (mut counts, mut vertices_written) = (PrimitiveCounts::default(), 0);
    for_each_batch(scene, scratch, workspace, |pipeline, batch, records| {
        let primitives = batch.len().min((most_vertices - vertices_written) / batch.corners);
        let vertices = &batch.vertices[..primitives * batch.corners];
        let mut first_word = batch.first_record + Record::VARYINGS;
        for buffer in buffers.iter().filter(|buffer| primitives > 0 && !buffer.slots.is_empty()) {
            let mut bytes = buffer.memory.write();
            let words = bytes[buffer.bytes.start..].as_chunks_mut::<4>().0;
            for (target, &vertex) in words.chunks_exact_mut(buffer.slots.len()).skip(vertices_written).zip(vertices) {
                let captured = target.iter_mut().zip(buffer.slots).filter(|(_, slot)| slot.is_some());
                let values = &records[first_word + vertex as usize * pipeline.programs.record.words..];
                captured.zip(values).for_each(|((word, _), value)| *word = value.to_ne_bytes());
            }
            first_word += buffer.slots.iter().flatten().count();
        }
        vertices_written += vertices.len();
        counts.generated += batch.len() as u64;
        counts.written += primitives as u64;
    });
    counts
}
