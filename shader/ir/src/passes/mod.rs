//! What is done once to a finished shader, for every back end.

mod invariants;
mod liveness;
mod uniformity;
