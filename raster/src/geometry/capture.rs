//! Transform feedback and the counts of primitives.
//!
//! With a geometry shader, a task cannot know where its vertices go. So each keeps its own; then the wave's are given
//! their places, in order, and copied there in parallel.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::assemble::Batch;
use crate::link::Record;
use crate::room::Room;
use crate::scene::Scene;

/// Primitives of one draw.
#[derive(Clone)]
struct Segment {
    recording: u32,
    primitives: usize,
    corners: usize,
    first_word: usize,
    words_each: usize,
    /// The vertices of the buffers that it fills.
    places: Range<usize>,
}

/// What one task has recorded.
#[derive(Default)]
pub(crate) struct Recorded {
    segments: Vec<Segment>,
    words: Vec<u32>,
}

impl Recorded {
    pub(super) fn clear(&mut self) {
        self.segments.clear();
        self.words.clear();
    }

    pub(super) fn capacity(&self) -> usize {
        self.words.capacity()
    }

    pub(super) fn add(&mut self, recording: u32, batch: &Batch, records: &[u32], record: &Record) {
        let (first_word, words_each, corners) = (self.words.len(), record.captured.len(), batch.corners);
        self.segments.add(Segment {
            recording,
            primitives: batch.len(),
            corners,
            first_word,
            words_each,
            places: 0..0,
        });
        if words_each == 0 {
            return;
        }
        self.words.set_length(first_word + batch.vertices.len() * words_each, 0);
        for (words, &vertex) in self.words[first_word..].chunks_exact_mut(words_each).zip(&batch.vertices) {
            let values = &records[batch.first_record + vertex as usize * record.words + record.captured.start..];
            match (words.first_chunk_mut::<4>(), values.first_chunk(), words_each) {
                (Some(words), Some(values), 4) => *words = *values,
                _ => words.copy_from_slice(&values[..words_each]),
            }
        }
    }

    /// Counts its primitives, and takes room for them. Call this in the order of drawing. Returns whether any fit.
    pub fn place(&mut self, scene: &Scene) -> bool {
        for segment in &mut self.segments {
            let recording = &scene.recordings[segment.recording as usize];
            recording.generated.as_ref().inspect(|count| _ = count.fetch_add(segment.primitives as u64, Relaxed));
            let Some(capture) = &recording.capture else { continue };
            let rooms = capture.buffers.iter().zip(capture.layout.iter());
            let most = rooms.filter_map(|(buffer, slots)| buffer.bytes.len().checked_div(4 * slots.len())).min();
            let start = capture.vertices.load(Relaxed) as usize;
            let primitives = segment.primitives.min(most.unwrap_or(0).saturating_sub(start) / segment.corners);
            segment.places = start..start + primitives * segment.corners;
            capture.vertices.store(segment.places.end as u64, Relaxed);
            recording.written.as_ref().inspect(|count| _ = count.fetch_add(primitives as u64, Relaxed));
        }
        self.segments.iter().any(|segment| !segment.places.is_empty())
    }

    pub fn write(&self, scene: &Scene) {
        for segment in self.segments.iter().filter(|segment| !segment.places.is_empty() && segment.words_each > 0) {
            let Some(capture) = &scene.recordings[segment.recording as usize].capture else { continue };
            let mut values = &self.words[segment.first_word..];
            for (buffer, slots) in
                capture.buffers.iter().zip(capture.layout.iter()).filter(|(_, slots)| !slots.is_empty())
            {
                let [start, end] = [segment.places.start, segment.places.end]
                    .map(|vertex| buffer.bytes.start + 4 * slots.len() * vertex);
                let (target, captured) = (buffer.memory.part(start..end).cast::<u32>(), slots.iter().flatten().count());
                if captured == segment.words_each && captured == slots.len() {
                    let values = &values[..(end - start) / 4];
                    // SAFETY: as below.
                    unsafe { target.cast::<u8>().copy_from_nonoverlapping(values.as_ptr().cast(), end - start) };
                } else {
                    for (vertex, values) in values.chunks(segment.words_each).take(segment.places.len()).enumerate() {
                        let places = (vertex * slots.len()..).zip(slots).filter(|(_, slot)| slot.is_some());
                        for ((place, _), &value) in places.zip(values) {
                            // SAFETY: the word is inside `start..end`. The scene is the writer of those bytes, and
                            // `place` gave them to this segment alone.
                            unsafe { target.add(place).write_unaligned(value) };
                        }
                    }
                }
                values = &values[captured..];
            }
        }
    }
}
