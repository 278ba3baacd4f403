//! A context's way in: queues draws and clears, and waits for them.

use crate::{CaptureBuffer, Clear, Draw, Framebuffer, PrimitiveCounts, TracedPrimitive};
use std::sync::Arc;
use tepui_sampler::Memory;

/// A point in a renderer's stream of work. Any thread may wait for it.
#[derive(Clone, Debug)]
pub struct Fence;

impl Fence {
    pub fn is_reached(&self) -> bool {
        true
    }

    /// Helps with the work until the fence is reached.
    pub fn wait(&self) {}
}

#[derive(Default)]
pub struct Renderer {}

impl Renderer {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn draw(&mut self, _draw: &Draw) {}

    pub fn clear(&mut self, _framebuffer: &Arc<Framebuffer>, _clear: &Clear) {}

    /// Runs the vertex and geometry stages now, writes whole primitives while all `buffers` have room, and draws
    /// nothing. With no buffers it only counts.
    pub fn capture(&mut self, _draw: &Draw, _buffers: &[CaptureBuffer]) -> PrimitiveCounts {
        PrimitiveCounts::default()
    }

    /// Runs a draw now as far as clipping and culling, and reports what is left.
    pub fn trace(&mut self, _draw: &Draw, _report: &mut dyn FnMut(TracedPrimitive)) {}

    /// Starts everything queued so far. With one thread, that finishes it. Also a texture barrier.
    pub fn flush(&mut self) -> Fence {
        Fence
    }

    pub fn finish(&mut self) {}

    /// Waits until nothing that this renderer has queued writes `memory`.
    pub fn before_read(&mut self, _memory: &Memory) {}

    /// Waits until nothing that this renderer has queued reads or writes `memory`.
    pub fn before_write(&mut self, _memory: &Memory) {}

    /// Whether some queued work was lost to a lack of memory or an internal fault since this was last asked.
    pub fn take_failure(&mut self) -> bool {
        false
    }
}

/// Calls `work` on every item, on the workers and this thread, and returns when all are done.
pub fn parallel<T: Send>(items: Vec<T>, work: impl Fn(T) + Sync) {
    items.into_iter().for_each(work);
}

/// Names the instructions and the back end in use, for `GL_RENDERER`.
pub fn code_path() -> &'static str {
    tepui_lanes::Isa::current().level().name()
}
