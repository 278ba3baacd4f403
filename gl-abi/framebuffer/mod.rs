//! The framebuffer calls.
