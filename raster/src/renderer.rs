//! A context's way in: queues draws and clears, and waits for them.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use tepui_backend::Backend;
use tepui_lanes::{FloatMode, Isa, Level};
use tepui_sampler::Memory;

use crate::link::{Linker, Purpose};
use crate::queue::{self, Command, Fence, Notebook, Scene, Stream};
use crate::{CaptureBuffer, Clear, Draw, Framebuffer, PrimitiveCounts, TracedPrimitive, geometry};

/// Submitting more makes the caller help instead.
const SCENES_IN_FLIGHT: u64 = 4;
/// A scene that has been open this long goes to the workers if they are idle, so that they draw while the program
/// runs. Sooner would not pay for loading and storing its tiles once more.
const HEAD_START: Duration = Duration::from_micros(400);

pub struct Renderer {
    stream: Arc<Stream>,
    submitted: u64,
    open: Option<Box<Scene>>,
    opened_at: Instant,
    linker: Linker,
    notebook: Notebook,
}

impl Default for Renderer {
    fn default() -> Self {
        Self::with_backend(Backend::fastest(Isa::current()))
    }
}

impl Renderer {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with_backend(backend: Backend) -> Self {
        Self {
            stream: Arc::default(),
            submitted: 0,
            open: None,
            opened_at: Instant::now(),
            linker: Linker::new(backend),
            notebook: Notebook::default(),
        }
    }

    pub fn draw(&mut self, draw: &Draw) {
        if draw.count == 0 || draw.instances == 0 {
            return;
        }
        let _mode = FloatMode::standard();
        let samples_own_target = |scene: &Scene| {
            [&draw.fragment, &draw.vertex, &draw.geometry].iter().any(|stage| scene.draws_to_any(stage.textures))
        };
        if self.open.as_deref().is_some_and(samples_own_target) {
            self.submit(false);
        }
        let mut scene = self.scene_for(&draw.state.framebuffer);
        if !scene.push_draw(draw, self.linker.pipeline(draw, Purpose::Draw)) {
            self.stream.failed.store(true, Ordering::Relaxed);
        }
        self.keep(scene);
    }

    pub fn clear(&mut self, framebuffer: &Arc<Framebuffer>, clear: &Clear) {
        let mut scene = self.scene_for(framebuffer);
        scene.commands.push(Command::Clear(Box::new(*clear)));
        self.keep(scene);
    }

    #[inline]
    fn scene_for(&mut self, framebuffer: &Arc<Framebuffer>) -> Box<Scene> {
        let is_same = |open: &Arc<Framebuffer>| Arc::ptr_eq(open, framebuffer) || open.is_same(framebuffer);
        if let Some(scene) = self.open.take_if(|scene| scene.framebuffer.as_ref().is_some_and(is_same)) {
            return scene;
        }
        self.submit(false);
        self.opened_at = Instant::now();
        let mut scene = self.stream.spare_scene();
        scene.open(self.linker.backend().isa, Some(Arc::clone(framebuffer)));
        scene
    }

    #[inline]
    fn keep(&mut self, scene: Box<Scene>) {
        let is_overdue = scene.commands.len().is_multiple_of(16)
            && self.stream.has_finished(self.submitted)
            && self.opened_at.elapsed() > HEAD_START
            && queue::has_workers();
        let is_due = is_overdue || scene.is_full();
        self.open = Some(scene);
        if is_due {
            self.submit(false);
        }
    }

    fn submit(&mut self, will_wait: bool) {
        let Some(mut scene) = self.open.take().filter(|scene| !scene.commands.is_empty()) else { return };
        if let Some(framebuffer) = &scene.framebuffer {
            self.notebook.open(framebuffer, &mut scene.blank_tiles);
        }
        let will_wait = will_wait || !queue::has_workers();
        self.submitted += 1;
        self.stream.submit(scene, will_wait);
        self.stream.wait_for(self.submitted.saturating_sub(if will_wait { 0 } else { SCENES_IN_FLIGHT }));
    }

    /// A scene of one draw, for the caller's own thread.
    fn scene_apart(&mut self, draw: &Draw, purpose: Purpose) -> Scene {
        let textures = draw.vertex.textures.iter().chain(draw.geometry.textures);
        textures.flat_map(|texture| texture.levels()).for_each(|level| self.before_read(level.memory()));
        let mut scene = Scene::default();
        scene.open(self.linker.backend().isa, None);
        if !scene.push_draw(draw, self.linker.pipeline(draw, purpose)) {
            self.stream.failed.store(true, Ordering::Relaxed);
        }
        scene
    }

    /// Runs the vertex and geometry stages now, writes whole primitives while all `buffers` have room, and draws
    /// nothing. With no buffers it only counts.
    pub fn capture(&mut self, draw: &Draw, buffers: &[CaptureBuffer]) -> PrimitiveCounts {
        let _mode = FloatMode::standard();
        let slots = buffers.iter().flat_map(|buffer| buffer.slots).flatten().copied().collect();
        let scene = self.scene_apart(draw, Purpose::Capture(slots));
        self.stream.with_local(|local| geometry::capture(&scene, buffers, &mut local.geometry, &mut local.workspace))
    }

    /// Runs a draw now as far as clipping and culling, and reports what is left.
    pub fn trace(&mut self, draw: &Draw, report: &mut dyn FnMut(TracedPrimitive)) {
        let _mode = FloatMode::standard();
        let scene = self.scene_apart(draw, Purpose::Trace);
        self.stream.with_local(|local| geometry::trace(&scene, report, &mut local.geometry, &mut local.workspace));
    }

    /// Starts everything queued so far. With one thread, that finishes it. Also a texture barrier.
    pub fn flush(&mut self) -> Fence {
        self.submit(false);
        self.stream.fence(self.submitted)
    }

    pub fn finish(&mut self) {
        self.submit(true);
        self.stream.wait_for(self.submitted);
    }

    /// Waits until nothing that this renderer has queued writes `memory`.
    pub fn before_read(&mut self, memory: &Memory) {
        self.finish_while(|| memory.pending.is_written());
    }

    /// Waits until nothing that this renderer has queued reads or writes `memory`.
    pub fn before_write(&mut self, memory: &Memory) {
        self.finish_while(|| memory.pending.is_used());
    }

    /// The open scene stays open if it is not what the caller waits for.
    fn finish_while(&mut self, is_pending: impl Fn() -> bool) {
        if is_pending() {
            self.stream.wait_for(self.submitted);
        }
        if is_pending() {
            self.finish();
        }
    }

    /// Whether some finished work had its loops cut off since this was last asked.
    pub fn take_loop_limit(&mut self) -> bool {
        self.stream.reached_loop_limit.swap(false, Ordering::Relaxed)
    }

    /// Whether some queued work was lost to a lack of memory or an internal fault since this was last asked.
    pub fn take_failure(&mut self) -> bool {
        self.stream.failed.swap(false, Ordering::Relaxed)
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.finish();
    }
}

/// Names the instructions and the back end in use, for `GL_RENDERER`.
pub fn code_path() -> &'static str {
    let backend = Backend::fastest(Isa::current());
    match (backend.isa.level(), backend.generates_code) {
        (Level::Avx512, false) => "avx512, interpreted",
        (Level::Avx2, false) => "avx2, interpreted",
        (level, _) => level.name(),
    }
}
