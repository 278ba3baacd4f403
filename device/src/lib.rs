//! Commands in, results out: who waits for what, the workers, and the cache of compiled code.
//!
//! A command names what it reads and writes ([`hazards`]), and runs as jobs of tasks on the process's workers
//! ([`pool`]) as soon as the earlier commands that it conflicts with have ended. Draws and clears gather in an open
//! pass; any other command overtakes that pass unless it conflicts with it.

mod device;
mod hazards;
mod pass;
mod pipelines;
mod pool;
mod queue;
mod tasks;
mod thread_count;
mod transfer;

pub use device::{Device, now};
pub use pipelines::code_path;
pub use pool::{after_fork, before_fork};
pub use queue::{Fence, Mark};
pub use transfer::{Band, Bytes, BytesMut, Destination, Pixels, SourceRows, Stretch};
