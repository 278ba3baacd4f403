//! A context's way in: takes commands, and waits for their results.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use tepui_backend::Backend;
use tepui_lanes::{FloatMode, Isa};
use tepui_raster::{
    Clear, Counter, Draw, Framebuffer, Notebook, Purpose, Recording, Scene, Source, TracedPrimitive, Variant,
};
use tepui_sampler::Memory;

use crate::hazards::{Access, hazards};
use crate::pass;
use crate::pipelines::Linker;
use crate::pool::{self, Posting, Promise, Work, lock};
use crate::queue::{Fence, Mark, Queue, next_turn};

/// A pass that has been open this long goes to the workers if they are idle, so that they draw while the program
/// runs. Sooner would not pay for loading and storing its tiles once more.
const HEAD_START: Duration = Duration::from_micros(400);
/// A pass also ends when this much has been allocated since it began, since it may hold as much that has been deleted.
const MOST_ALLOCATED: u64 = 24 << 20;

/// Nanoseconds, never zero.
pub fn now() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_nanos() as u64 + 1
}

struct OpenPass {
    scene: Box<Scene>,
    since: Instant,
    allocated: u64,
}

pub struct Device {
    pub(crate) queue: Queue,
    open: Option<OpenPass>,
    /// Of the open pass, if there is one.
    mark: Mark,
    linker: Linker,
    notebook: Notebook,
}

impl Default for Device {
    fn default() -> Self {
        Self::with_backend(Backend::fastest(Isa::current()))
    }
}

impl Device {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with_backend(backend: Backend) -> Self {
        Self {
            queue: Queue::default(),
            open: None,
            mark: Mark::default(),
            linker: Linker::new(backend),
            notebook: Notebook::default(),
        }
    }

    #[inline]
    pub fn draw(&mut self, draw: &Draw) {
        self.draw_and_record(draw, None);
    }

    /// For triangles that may become part of the draw before, since no shader tells primitives apart.
    pub fn draw_joined(&mut self, draw: &Draw) {
        self.draw(draw);
        self.open.iter_mut().for_each(|open| open.scene.join_last_draws());
    }

    pub fn draw_and_record(&mut self, draw: &Draw, recording: Option<Recording>) {
        if draw.count == 0 || draw.instances == 0 {
            return;
        }
        let _mode = FloatMode::standard();
        self.before_copying(draw);
        let capture = recording.as_ref().and_then(|recording| recording.capture.as_ref());
        if self.open.as_ref().is_some_and(|open| open.scene.must_end_before(draw, capture)) {
            self.submit(false);
        }
        let rasterizes = recording.as_ref().is_none_or(|recording| recording.rasterizes);
        let variant = Variant::of(draw, if rasterizes { Purpose::Draw } else { Purpose::Record }, capture);
        let mut open = self.pass_for(&draw.state.framebuffer);
        let pipeline = self.linker.pipeline(draw.state, variant);
        let is_whole = pipeline.is_some_and(|pipeline| open.scene.push_draw(draw, pipeline, recording));
        self.queue.shared.note_failure(!is_whole);
        self.keep(open);
    }

    /// A scene reads uniform buffers, and looks for restarts, as it takes a draw.
    #[inline]
    fn before_copying(&mut self, draw: &Draw) {
        for stage in [&draw.vertex, &draw.geometry, &draw.fragment] {
            stage.uniforms.buffers.iter().flat_map(|buffer| &buffer.memory).for_each(|memory| self.before_read(memory));
        }
        if let Some(Source::Buffer(memory)) =
            draw.indices.filter(|indices| indices.restart.is_some()).map(|indices| indices.source)
        {
            self.before_read(memory);
        }
    }

    pub fn clear(&mut self, framebuffer: &Arc<Framebuffer>, clear: &Clear) {
        if !clear.changes(framebuffer) {
            return;
        }
        let mut open = self.pass_for(framebuffer);
        open.scene.push_clear(clear);
        self.keep(open);
    }

    #[inline]
    fn pass_for(&mut self, framebuffer: &Arc<Framebuffer>) -> OpenPass {
        if let Some(open) = self.open.take_if(|open| open.scene.draws_to(framebuffer)) {
            return open;
        }
        self.submit(false);
        self.mark.0 += 1;
        let mut scene = lock(&self.queue.shared.spare_scenes).pop_back().unwrap_or_default();
        scene.open(self.linker.backend.isa, Some(Arc::clone(framebuffer)));
        OpenPass { scene, since: Instant::now(), allocated: Memory::ever_allocated() }
    }

    #[inline]
    fn keep(&mut self, open: OpenPass) {
        let is_overdue = open.scene.command_count().is_multiple_of(16)
            && self.queue.unfinished().next().is_none()
            && open.since.elapsed() > HEAD_START
            && pool::has_workers();
        let is_due = is_overdue || open.scene.is_full() || Memory::ever_allocated() - open.allocated > MOST_ALLOCATED;
        self.open = Some(open);
        if is_due {
            self.submit(false);
        }
    }

    fn submit(&mut self, will_wait: bool) {
        if let Some(OpenPass { mut scene, .. }) = self.open.take().filter(|open| open.scene.command_count() > 0) {
            self.notebook.open(&mut scene);
            pass::submit(scene, self.mark, &mut self.queue, will_wait);
        }
    }

    /// Call this before allocating much: it lets go of what commands may hold of deleted and replaced objects.
    pub fn make_room(&mut self, bytes: usize) {
        let allocated = Memory::ever_allocated().saturating_add(bytes as u64);
        if self.open.as_ref().is_some_and(|open| allocated - open.allocated > MOST_ALLOCATED) {
            self.submit(false);
        }
        self.queue.make_room(bytes as u64);
    }

    /// Call this when an object is deleted: if it is large, the pass that holds it starts, and so frees it soon.
    pub fn let_go(&mut self, memory: &Memory) {
        if memory.len() as u64 > MOST_ALLOCATED / 8 {
            self.end_pass_before(memory, &(0..memory.len()), true, false);
        }
    }

    /// Runs a draw now as far as clipping and culling, and reports what is left.
    pub fn trace(&mut self, draw: &Draw, report: &mut dyn FnMut(TracedPrimitive)) {
        let _mode = FloatMode::standard();
        self.before_copying(draw);
        let mut scene = Scene::default();
        scene.open(self.linker.backend.isa, None);
        let pipeline = self.linker.pipeline(draw.state, Variant::of(draw, Purpose::Trace, None));
        let is_whole = pipeline.is_some_and(|pipeline| scene.push_draw(draw, pipeline, None));
        self.queue.shared.note_failure(!is_whole);
        scene.uses().iter().for_each(|(memory, bytes, _)| self.before_access(memory, bytes, false));
        pass::with_scratch(&self.queue.shared, |scratch| scene.trace(report, scratch));
    }

    /// Starts everything so far. With one thread, that finishes it. Also a texture barrier.
    pub fn flush(&mut self) -> Fence {
        self.submit(false);
        let fence = Fence(self.queue.unfinished().cloned().collect());
        if !fence.0.is_empty() && !pool::has_workers() {
            fence.wait();
        }
        fence
    }

    pub fn finish(&mut self) {
        self.submit(true);
        Fence(self.queue.unfinished().cloned().collect()).wait();
    }

    /// Submits the open pass if an access must come after it.
    pub(crate) fn end_pass_before(&mut self, memory: &Memory, bytes: &Range<usize>, writes: bool, will_wait: bool) {
        if self.open.as_ref().is_some_and(|open| open.scene.uses().conflicts(memory, bytes, writes)) {
            self.submit(will_wait);
        }
    }

    /// Whether an access would have to wait.
    #[inline]
    pub fn is_busy(&self, memory: &Memory, bytes: Range<usize>, writes: bool) -> bool {
        (if writes { memory.pending.is_used() } else { memory.pending.is_written() })
            && (self.open.as_ref().is_some_and(|open| open.scene.uses().conflicts(memory, &bytes, writes))
                || !hazards().before([Access::to_memory(memory, bytes, writes)]).is_empty())
    }

    /// Waits until the caller may read or write some bytes itself.
    #[inline]
    pub fn before_access(&mut self, memory: &Memory, bytes: Range<usize>, writes: bool) {
        if if writes { memory.pending.is_used() } else { memory.pending.is_written() } {
            self.end_pass_before(memory, &bytes, writes, true);
            let earlier = Fence(hazards().before([Access::to_memory(memory, bytes, writes)]));
            earlier.wait();
        }
    }

    #[inline]
    pub fn before_read(&mut self, memory: &Memory) {
        self.before_access(memory, 0..memory.len(), false);
    }

    pub fn before_write(&mut self, memory: &Memory) {
        self.before_access(memory, 0..memory.len(), true);
    }

    /// Waits for the count of a capture's vertices.
    pub fn captured_vertices(&mut self, counter: &Counter) -> u64 {
        if self.open.as_ref().is_some_and(|open| open.scene.captures().any(|own| Arc::ptr_eq(&own.vertices, counter))) {
            self.submit(true);
        }
        let writers = Fence(hazards().before([Access::to_counter(counter, false)]));
        writers.wait();
        counter.load(Relaxed)
    }

    /// The end of the draws and timestamps so far. Unlike a fence, it leaves the pass open.
    pub fn mark(&self) -> Mark {
        self.mark
    }

    /// Starts what comes before a mark, and says whether all of that has ended, as it has with `will_wait`.
    pub fn reach(&mut self, mark: Mark, will_wait: bool) -> bool {
        if mark == self.mark {
            self.submit(will_wait);
        }
        let fence = self.queue.up_to(mark);
        if will_wait || !fence.is_reached() && !pool::has_workers() {
            fence.wait();
        }
        fence.is_reached()
    }

    /// Once everything so far has ended, makes `counter` the time since the one that it holds.
    pub fn measure_time(&mut self, counter: &Counter) {
        let earlier = self.flush();
        let stopwatch = Stopwatch(Arc::clone(counter), Promise::default());
        let end = stopwatch.1.signal().clone();
        let is_now = earlier.is_reached();
        pool::post(
            Box::new(stopwatch),
            Posting { tasks: 0, turn: next_turn(), after: &earlier.0, poster_helps: is_now },
        );
        if is_now {
            end.wait();
        }
        self.mark.0 += 1;
        self.queue.add(end, Some(self.mark), 0, false);
    }

    /// Whether some finished work had its loops cut off since this was last asked.
    pub fn take_loop_limit(&mut self) -> bool {
        self.queue.shared.reached_loop_limit.swap(false, Relaxed)
    }

    /// Whether some work was lost to a lack of memory or an internal fault since this was last asked.
    pub fn take_failure(&mut self) -> bool {
        self.queue.shared.failed.swap(false, Relaxed)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.finish();
    }
}

struct Stopwatch(Counter, Promise);

impl Work for Stopwatch {
    fn run(&self, _: usize) {}

    fn finish(self: Box<Self>, _: bool) {
        self.0.store(now() - self.0.load(Relaxed), Relaxed);
    }
}
