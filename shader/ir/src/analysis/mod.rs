//! What is worked out once for a finished shader, for every pass and back end to read.

mod liveness;
mod uniformity;

pub use uniformity::Uniformity;
