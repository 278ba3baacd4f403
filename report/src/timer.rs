//! Time spent in each stage. With no report, a timer costs a load and a branch.

use crate::Report;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub enum Stage {
    /// Vertex and geometry shaders, clipping and binning.
    Geometry,
    /// Rasterizing, fragment shaders and blending.
    Tiles,
    /// Uploads, read-backs, copies, blits, resolves and mipmaps.
    Transfers,
    /// Compiling and linking GLSL, and assembling ARB programs.
    FrontEnd,
    /// Specialising shaders for a draw's state, and generating their code.
    BackEnd,
}

impl Stage {
    pub(crate) const COUNT: usize = Self::BackEnd as usize + 1;
}

#[repr(C)]
pub struct Total {
    count: AtomicU64,
    nanoseconds: AtomicU64,
}

impl Total {
    pub fn count(&self) -> u64 {
        self.count.load(Relaxed)
    }

    /// Summed over all threads.
    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Relaxed))
    }
}

/// Adds its lifetime to a stage.
pub struct Timer {
    total: &'static Total,
    start: Instant,
}

impl Timer {
    #[inline]
    #[must_use]
    pub fn start(stage: Stage) -> Option<Self> {
        Report::current().map(|report| Self { total: report.total(stage), start: Instant::now() })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.total.count.fetch_add(1, Relaxed);
        self.total.nanoseconds.fetch_add(self.start.elapsed().as_nanos() as u64, Relaxed);
    }
}
