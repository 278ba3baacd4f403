//! Commands that fill a block of rows from at most one other: uploads, read-backs, copies, blits, resolves, mipmaps.
//!
//! A small one that conflicts with nothing runs at once. One that borrows the caller's bytes is waited for, unless it
//! would have to wait for other commands first: then it takes a copy.

mod images;
mod rows;
mod stretch;

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub use rows::{Band, SourceRows};
use rows::{Bands, Place};
pub use stretch::Stretch;
use tepui_lanes::FloatMode;
use tepui_report::{Stage, Timer};
use tepui_sampler::convert::{Fields, Steps};
use tepui_sampler::{Extent, Hold, Image, Memory, OutOfMemory, Rows};

use crate::hazards::{Access, hazards};
use crate::pool::{self, Posting, Promise, Work};
use crate::queue::{Shared, next_turn};
use crate::{Device, thread_count};

/// Work is counted in bytes of a plain copy. Below this much, waking the workers costs more than it saves.
const TASK_WORK: usize = 128 << 10;
const TASKS_A_THREAD: usize = 16;
/// Copying more of the caller's bytes takes longer than waiting is likely to.
const MOST_BYTES_STAGED: usize = 8 << 20;
/// How many times as long as a copy it takes to convert pixels through floats.
const CONVERTING: usize = 6;

type Result<T = ()> = std::result::Result<T, OutOfMemory>;

#[derive(Clone)]
pub enum Bytes<'a> {
    Borrowed(&'a [u8]),
    Shared(Arc<Memory>),
}

pub enum BytesMut<'a> {
    Borrowed(&'a mut [u8]),
    Shared(Arc<Memory>),
}

impl BytesMut<'_> {
    pub fn reborrow(&mut self) -> BytesMut<'_> {
        match self {
            Self::Borrowed(bytes) => BytesMut::Borrowed(bytes),
            Self::Shared(memory) => BytesMut::Shared(Arc::clone(memory)),
        }
    }
}

/// A block of pixels to read.
#[derive(Clone)]
pub struct Pixels<'a> {
    pub bytes: Bytes<'a>,
    pub rows: Rows,
    pub fields: Fields,
    pub extent: Extent,
}

/// A block of pixels to write.
pub struct Destination<'a> {
    pub bytes: BytesMut<'a>,
    pub rows: Rows,
    pub fields: Fields,
    pub extent: Extent,
}

impl Pixels<'static> {
    /// A block of one sample of an image, as bytes with no meaning.
    pub fn raw(image: &Image, origin: [u32; 3], sample: u32, extent: Extent) -> Self {
        let rows = Rows::of_image(image, origin, extent[0]).of_sample(image, sample);
        Self {
            bytes: Bytes::Shared(Arc::clone(image.memory())),
            rows,
            fields: Fields::raw(image.format().bytes()),
            extent,
        }
    }
}

impl Destination<'static> {
    /// As [`Pixels::raw`].
    pub fn raw(image: &Image, origin: [u32; 3], sample: u32, extent: Extent) -> Self {
        let Pixels { rows, fields, .. } = Pixels::raw(image, origin, sample, extent);
        Self { bytes: BytesMut::Shared(Arc::clone(image.memory())), rows, fields, extent }
    }
}

struct Transfer {
    bands: Bands,
    kernel: Box<Kernel>,
    shared: Arc<Shared>,
    /// Dropped before the end is signalled.
    _holds: [Option<Hold>; 2],
    _end: Promise,
}

type Kernel = dyn Fn(&SourceRows, &mut Band) + Send + Sync;

impl Work for Transfer {
    fn run(&self, task: usize) {
        let _timer = Timer::start(Stage::Transfers);
        // SAFETY: the holds keep shared bytes alive, and the caller waits while it lends its own. The command is their
        // reader or writer, its source is apart from its target, and each task runs once.
        unsafe { self.bands.run(task, &*self.kernel) };
    }

    fn finish(self: Box<Self>, failed: bool) {
        self.shared.note_failure(failed);
    }
}

fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}

impl Device {
    /// Has `kernel` fill `target`, a band of rows at a time. It takes `effort` times as long as a copy. The two blocks
    /// may overlap.
    pub fn transfer(
        &mut self,
        source: Option<&Pixels>,
        target: Destination,
        effort: usize,
        kernel: impl Fn(&SourceRows, &mut Band) + Send + Sync + 'static,
    ) -> Result {
        self.run_kernel(source, target, effort, Box::new(kernel))
    }

    fn run_kernel(
        &mut self,
        source: Option<&Pixels>,
        mut target: Destination,
        effort: usize,
        kernel: Box<Kernel>,
    ) -> Result {
        let is_empty = |rows: Rows, extent: Extent| rows.row_bytes == 0 || extent[1..].contains(&0);
        if is_empty(target.rows, target.extent) || source.is_some_and(|source| is_empty(source.rows, source.extent)) {
            return Ok(());
        }
        let (to, from) = (Place::of_target(&mut target), source.map(Place::of_source));
        let places = || from.iter().map(|from| (from, false)).chain([(&to, true)]);
        let held = || places().filter_map(|(place, writes)| Some((place.memory.as_ref()?, place.span.clone(), writes)));
        let is_busy = held().any(|(memory, bytes, writes)| self.is_busy(memory, bytes, writes));
        if let Some((source, from)) = source.zip(from.as_ref()) {
            let is_worth_staging =
                || from.memory.is_none() && to.memory.is_some() && from.span.len() <= MOST_BYTES_STAGED;
            if overlap(&from.addresses(), &to.addresses()) || is_busy && is_worth_staging() {
                let copy = self.copy_of(source)?;
                return self.run_kernel(Some(&copy), target, effort, kernel);
            }
        }
        let will_wait = places().any(|(place, _)| place.memory.is_none());
        if is_busy {
            held().for_each(|(memory, bytes, writes)| self.end_pass_before(memory, &bytes, writes, will_wait));
        }
        // After the pass has taken its notes of blank tiles, which this makes stale.
        to.memory.as_ref().inspect(|memory| _ = memory.pending.changes.fetch_add(1, Relaxed));
        let work = places().map(|(place, _)| place.bytes()).max().unwrap_or(0).saturating_mul(effort);
        let tasks = (work / TASK_WORK).clamp(1, TASKS_A_THREAD * thread_count::get());
        if !is_busy && work < 2 * TASK_WORK {
            let (_mode, _timer) = (FloatMode::standard(), Timer::start(Stage::Transfers));
            // SAFETY: both blocks are borrowed or held, they are apart, and no command has a conflict with them.
            unsafe { Bands::new(from.as_ref(), &to, 1).run(0, &*kernel) };
            return Ok(());
        }
        let accesses = || held().map(|(memory, bytes, writes)| Access::to_memory(memory, bytes, writes));
        let (end, mut hazards) = (Promise::default(), hazards());
        let (after, signal) = (hazards.before(accesses()), end.signal().clone());
        accesses().for_each(|access| hazards.add(access, &signal));
        drop(hazards);

        let mut holds = held().map(|(memory, _, writes)| Hold::new(memory, writes));
        let (bands, shared) = (Bands::new(from.as_ref(), &to, tasks), Arc::clone(&self.queue.shared));
        let posting = Posting { tasks: bands.count(), turn: next_turn(), after: &after, poster_helps: will_wait };
        pool::post(
            Box::new(Transfer { bands, kernel, shared, _holds: [holds.next(), holds.next()], _end: end }),
            posting,
        );
        if will_wait {
            signal.wait();
        }
        self.queue.add(signal, None, 0, will_wait);
        Ok(())
    }

    /// Fills each row of `target` from the same row of `source`.
    pub fn map_rows(
        &mut self,
        source: &Pixels,
        target: Destination,
        effort: usize,
        fill: impl Fn(&[u8], &mut [u8]) + Send + Sync + 'static,
    ) -> Result {
        self.transfer(Some(source), target, effort, move |source, band| {
            band.each_row(|y, z, row| fill(source.row(y, z), row))
        })
    }

    /// A copy whose rows are `row_bytes` long, each made from the source's by `fill`.
    pub fn mapped(
        &mut self,
        source: &Pixels,
        row_bytes: usize,
        fill: impl Fn(&[u8], &mut [u8]) + Send + Sync + 'static,
    ) -> Result<Pixels<'static>> {
        let (copy, target) = Self::scratch(row_bytes, source.fields, source.extent)?;
        self.map_rows(source, target, 1, fill).map(|()| copy)
    }

    pub fn copy_of(&mut self, source: &Pixels) -> Result<Pixels<'static>> {
        self.mapped(source, source.rows.row_bytes, |source, row| row.copy_from_slice(source))
    }

    /// New zeros, to read and to write.
    pub fn scratch(
        row_bytes: usize,
        fields: Fields,
        extent: Extent,
    ) -> Result<(Pixels<'static>, Destination<'static>)> {
        let len = extent[1..].iter().try_fold(row_bytes, |bytes, &side| bytes.checked_mul(side as usize));
        let (memory, rows) =
            (Arc::new(Memory::zeroed(len.ok_or(OutOfMemory)?)?), Rows::tight(row_bytes, [1, extent[1], extent[2]]));
        Ok((
            Pixels { bytes: Bytes::Shared(Arc::clone(&memory)), rows, fields, extent },
            Destination { bytes: BytesMut::Shared(memory), rows, fields, extent },
        ))
    }

    /// Fills those fields of the target that the source has too.
    pub fn convert(&mut self, source: &Pixels, target: Destination, steps: &Steps) -> Result {
        let conversion = steps.between(source.fields, target.fields);
        let effort = if conversion.is_slow { CONVERTING } else { 1 };
        self.map_rows(source, target, effort, move |source, row| conversion.row(source, row))
    }

    /// Waits for the pixels, and shows their rows.
    pub fn read<R>(&mut self, pixels: &Pixels, read: impl FnOnce(&SourceRows) -> R) -> R {
        let place = Place::of_source(pixels);
        place.memory.as_ref().inspect(|memory| self.before_access(memory, place.span.clone(), false));
        read(&SourceRows { start: place.start, span: place.span.clone(), rows: pixels.rows, _bytes: PhantomData })
    }

    /// Copies the caller's bytes into a buffer.
    #[inline]
    pub fn write_bytes(&mut self, bytes: &[u8], target: &Arc<Memory>, start: usize) -> Result {
        let range = start..start + bytes.len();
        if bytes.len() >= 2 * TASK_WORK || self.is_busy(target, range.clone(), true) {
            return self.copy_bytes(&Bytes::Borrowed(bytes), 0, target, range);
        }
        target.write_part(range).copy_from_slice(bytes);
        Ok(())
    }

    /// Copies bytes between buffers, or from the caller's.
    pub fn copy_bytes(&mut self, source: &Bytes, from: usize, target: &Arc<Memory>, to: Range<usize>) -> Result {
        for (offset, rows, extent) in as_rows(to.len(), 1) {
            let (fields, at) = (Fields::default(), |start: usize| Rows { start: start + offset, ..rows });
            let source = Pixels { bytes: source.clone(), rows: at(from), fields, extent };
            let target =
                Destination { bytes: BytesMut::Shared(Arc::clone(target)), rows: at(to.start), fields, extent };
            self.map_rows(&source, target, 1, |source, row| row.copy_from_slice(source))?;
        }
        Ok(())
    }

    /// Fills a whole number of elements of a buffer.
    pub fn fill_bytes(&mut self, target: &Arc<Memory>, bytes: Range<usize>, element: &[u8]) -> Result {
        as_rows(bytes.len(), element.len()).try_for_each(|(offset, rows, extent)| {
            let rows = Rows { start: bytes.start + offset, ..rows };
            self.fill(
                Destination { bytes: BytesMut::Shared(Arc::clone(target)), rows, fields: Fields::default(), extent },
                element,
            )
        })
    }

    pub fn fill(&mut self, target: Destination, texel: &[u8]) -> Result {
        /// Whole texels of every size, and whole vectors.
        const PATTERN: usize = 192;
        let pattern: [u8; PATTERN] = std::array::from_fn(|place| texel[place % texel.len()]);
        self.transfer(None, target, 1, move |_, band| {
            band.each_row(|_, _, row| {
                let (whole, rest) = row.as_chunks_mut();
                tepui_lanes::Isa::current().run(
                    #[inline(always)]
                    || whole.iter_mut().for_each(|part| *part = pattern),
                );
                rest.copy_from_slice(&pattern[..rest.len()]);
            });
        })
    }
}

/// Some bytes as many whole rows and a short one, each with its offset.
fn as_rows(len: usize, element: usize) -> impl Iterator<Item = (usize, Rows, Extent)> {
    let row_bytes = if len < 2 * TASK_WORK { len.max(1) } else { (TASK_WORK / 8).next_multiple_of(element) };
    let parts = [(0, row_bytes, len / row_bytes), (len - len % row_bytes, len % row_bytes, 1)];
    parts.into_iter().filter(|part| part.1 > 0).map(|(offset, bytes, height)| {
        let extent = [1, height as u32, 1];
        (offset, Rows::tight(bytes, extent), extent)
    })
}
