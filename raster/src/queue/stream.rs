//! One renderer's scenes, which run one after the other.

use super::pool::{self, Local, lock};
use super::scene::Scene;
use super::wave::{Buffers, Wave};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub(crate) struct Stream {
    queue: Mutex<Queue>,
    finished: AtomicU64,
    pub failed: AtomicBool,
    pub reached_loop_limit: AtomicBool,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Box<Scene>>,
    is_running: bool,
    /// Kept for their allocations.
    spare_scenes: VecDeque<Box<Scene>>,
    spare_buffers: Buffers,
}

/// A point in a renderer's stream of work. Any thread may wait for it.
#[derive(Clone)]
pub struct Fence {
    stream: Arc<Stream>,
    scenes: u64,
}

impl Fence {
    pub fn is_reached(&self) -> bool {
        self.stream.has_finished(self.scenes)
    }

    /// Helps with the work until the fence is reached.
    pub fn wait(&self) {
        self.stream.wait_for(self.scenes);
    }
}

impl std::fmt::Debug for Fence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Fence(after {} scenes)", self.scenes)
    }
}

impl Stream {
    pub fn fence(self: &Arc<Self>, scenes: u64) -> Fence {
        Fence { stream: Arc::clone(self), scenes }
    }

    pub fn has_finished(&self, scenes: u64) -> bool {
        self.finished.load(Ordering::Acquire) >= scenes
    }

    pub fn wait_for(&self, scenes: u64) {
        pool::help_until(|| self.has_finished(scenes));
    }

    /// Runs some of this stream's shaders in the thread's working memory.
    pub fn with_local<R>(&self, work: impl FnOnce(&mut Local) -> R) -> R {
        pool::with_local(|local| {
            let result = work(local);
            if local.workspace.take_loop_limit() {
                self.reached_loop_limit.store(true, Ordering::Relaxed);
            }
            result
        })
    }

    pub fn spare_scene(&self) -> Box<Scene> {
        lock(&self.queue).spare_scenes.pop_back().unwrap_or_default()
    }

    pub fn submit(self: &Arc<Self>, scene: Box<Scene>, caller_helps: bool) {
        let mut queue = lock(&self.queue);
        queue.waiting.push_back(scene);
        if !queue.is_running {
            self.start_next(queue, caller_helps);
        }
    }

    fn start_next(self: &Arc<Self>, mut queue: std::sync::MutexGuard<Queue>, poster_helps: bool) {
        let next = queue.waiting.pop_front();
        queue.is_running = next.is_some();
        if let Some(scene) = next {
            let buffers = std::mem::take(&mut queue.spare_buffers);
            drop(queue);
            Wave::first(Running { stream: Arc::clone(self), scene: Some(scene), buffers }).post(poster_helps);
        }
    }
}

/// A scene that is being drawn. However that ends, dropping this lets its waiters and the next scene go on.
pub(super) struct Running {
    pub stream: Arc<Stream>,
    scene: Option<Box<Scene>>,
    pub buffers: Buffers,
}

impl Running {
    pub fn scene(&self) -> &Scene {
        self.scene.as_deref().expect("taken only on drop")
    }

    pub fn note_failure(&self, failed: bool) {
        self.stream.failed.fetch_or(failed, Ordering::Relaxed);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.note_failure(std::thread::panicking());
        self.scene.iter_mut().for_each(|scene| scene.release());
        let mut queue = lock(&self.stream.queue);
        queue.spare_scenes.extend(self.scene.take());
        queue.spare_buffers = std::mem::take(&mut self.buffers);
        self.stream.finished.fetch_add(1, Ordering::Release);
        self.stream.start_next(queue, true);
    }
}
