//! From queued draws to finished pixels: scenes, the order in which they run, and the threads that run them.

mod blank_tiles;
mod pool;
mod scene;
mod stream;
mod tasks;
mod thread_count;
mod wave;

pub(crate) use blank_tiles::{BlankTiles, Notebook};
pub(crate) use pool::has_workers;
pub use pool::{after_fork, before_fork, parallel};
pub(crate) use scene::{Command, Primitives, QueuedArray, QueuedDraw, Scene};
pub use stream::Fence;
pub(crate) use stream::Stream;
