//! Runs a scene's waves. The geometry of each runs beside the tiles of the one before, and waits only for what
//! geometry reads: so does that of the next pass, or frame.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tepui_raster::{CaptureTasks, GeometryTasks, Plan, Role, Scene, Scratch, TileTasks};

use crate::hazards::{Access, hazards};
use crate::pool::{self, Posting, Promise, Signal, Work, lock};
use crate::queue::{Mark, Queue, Shared, next_turn};
use crate::thread_count;

const SPARE_SCENES: usize = 6;
/// Two waves' worth, of ordinary size.
const SPARE_CHUNKS_A_THREAD: usize = 36;
const SPARE_CHUNK_BYTES: usize = 4 << 20;

/// Runs some of a device's shaders in the thread's working memory.
pub(crate) fn with_scratch(shared: &Shared, work: impl FnOnce(&mut Scratch)) {
    thread_local!(static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) });
    // Taken out, so that a panic drops it and an exit handler still gets one.
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_default();
    work(&mut scratch);
    if scratch.workspace.take_loop_limit() {
        shared.reached_loop_limit.store(true, Relaxed);
    }
    let _ = SCRATCH.try_with(|slot| slot.set(Some(scratch)));
}

pub(crate) fn submit(scene: Box<Scene>, mark: Mark, queue: &mut Queue, will_wait: bool) {
    tepui_report::note_drawing(thread_count::get());
    let (geometry_end, end) = (Promise::default(), Promise::default());
    let memories =
        scene.uses().iter().map(|(memory, bytes, role)| (Access::to_memory(memory, bytes, role.writes()), role));
    let counters = scene.captures().map(|capture| (Access::to_counter(&capture.vertices, true), Role::Captured));
    let accesses = memories.chain(counters);

    let mut hazards = hazards();
    let [before_geometry, before_tiles] = [true, false].map(|is_for_geometry| {
        let is_wanted = |role: Role| role.is_for_geometry() == is_for_geometry;
        hazards.before(accesses.clone().filter(|access| is_wanted(access.1)).map(|access| access.0))
    });
    // Geometry's come first: a write hides what it covers, and must not end sooner.
    for (is_for_geometry, end) in [(true, &geometry_end), (false, &end)] {
        let own = accesses.clone().filter(|access| access.1.is_for_geometry() == is_for_geometry);
        own.for_each(|(access, _)| hazards.add(access, end.signal()));
    }
    drop((hazards, accesses));

    let plan = Plan::new(&scene, thread_count::get());
    let (signal, own_bytes) = (end.signal().clone(), scene.bytes() + plan.wave_bytes());
    let pass = Arc::new(Pass { scene: Some(scene), shared: Arc::clone(&queue.shared), turn: next_turn(), _end: end });
    Progress { pass, plan, before_tiles, last_tiles: None, _geometry_end: geometry_end }
        .post(&before_geometry, will_wait);
    queue.add(signal, Some(mark), own_bytes, will_wait);
}

/// However its jobs end, dropping this lets later commands go on.
struct Pass {
    scene: Option<Box<Scene>>,
    shared: Arc<Shared>,
    turn: u64,
    _end: Promise,
}

impl Pass {
    fn scene(&self) -> &Scene {
        self.scene.as_deref().expect("taken only on drop")
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        self.shared.note_failure(std::thread::panicking());
        self.scene.iter_mut().for_each(|scene| scene.release());
        let mut spare = lock(&self.shared.spare_scenes);
        if spare.len() < SPARE_SCENES {
            spare.extend(self.scene.take());
        }
    }
}

/// Goes from each wave's geometry to the next's.
struct Progress {
    /// Dropped before the pass, whose end must come last.
    _geometry_end: Promise,
    pass: Arc<Pass>,
    plan: Plan,
    before_tiles: Vec<Signal>,
    last_tiles: Option<Signal>,
}

impl Progress {
    fn post(mut self, after: &[Signal], poster_helps: bool) {
        let tasks = self.plan.next_wave(self.pass.scene(), &mut lock(&self.pass.shared.spare_chunks));
        let posting = Posting { tasks: tasks.count(), turn: self.pass.turn, after, poster_helps };
        pool::post(Box::new(Geometry { progress: self, tasks }), posting);
    }

    fn post_tiles(mut self, captured: CaptureTasks) {
        let (tasks, end) = (captured.finish(self.pass.scene(), &self.plan), Promise::default());
        let after = std::mem::replace(&mut self.before_tiles, vec![end.signal().clone()]);
        let earlier = self.last_tiles.replace(end.signal().clone());
        let posting = Posting { tasks: tasks.count(), turn: self.pass.turn, after: &after, poster_helps: true };
        pool::post(Box::new(Tiles { pass: Arc::clone(&self.pass), tasks, _end: end }), posting);
        if !self.plan.is_done(self.pass.scene()) {
            // No more than two waves exist at once.
            self.post(earlier.as_slice(), false);
        }
    }
}

struct Geometry {
    progress: Progress,
    tasks: GeometryTasks,
}

impl Work for Geometry {
    fn run(&self, task: usize) {
        let pass = &self.progress.pass;
        with_scratch(&pass.shared, |scratch| self.tasks.run(pass.scene(), task, scratch));
    }

    fn finish(self: Box<Self>, failed: bool) {
        let Self { mut progress, tasks } = *self;
        progress.pass.shared.note_failure(failed);
        let tasks = tasks.finish(progress.pass.scene(), &mut progress.plan);
        if tasks.count() == 0 {
            return progress.post_tiles(tasks);
        }
        let posting = Posting { tasks: tasks.count(), turn: progress.pass.turn, after: &[], poster_helps: true };
        pool::post(Box::new(Capture { progress, tasks }), posting);
    }
}

struct Capture {
    progress: Progress,
    tasks: CaptureTasks,
}

impl Work for Capture {
    fn run(&self, task: usize) {
        self.tasks.run(self.progress.pass.scene(), task);
    }

    fn finish(self: Box<Self>, failed: bool) {
        self.progress.pass.shared.note_failure(failed);
        self.progress.post_tiles(self.tasks);
    }
}

struct Tiles {
    pass: Arc<Pass>,
    tasks: TileTasks,
    _end: Promise,
}

impl Work for Tiles {
    fn run(&self, task: usize) {
        with_scratch(&self.pass.shared, |scratch| self.tasks.run(self.pass.scene(), task, scratch));
    }

    fn finish(self: Box<Self>, failed: bool) {
        self.pass.shared.note_failure(failed);
        let mut spare = lock(&self.pass.shared.spare_chunks);
        let room = (SPARE_CHUNKS_A_THREAD * thread_count::get()).saturating_sub(spare.len());
        spare.extend(
            self.tasks.finish().into_iter().filter(|chunk| chunk.capacity_bytes() <= SPARE_CHUNK_BYTES).take(room),
        );
    }
}
