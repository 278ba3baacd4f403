//! The per-fragment operations, and clears.

mod clear;
pub mod color;
pub mod coverage;
pub mod depth_stencil;

use tepui_sampler::Comparison;

use crate::gl;

pub const COMPARISONS: &[(u32, Comparison)] = &[
    (gl::NEVER, Comparison::Never),
    (gl::LESS, Comparison::Less),
    (gl::EQUAL, Comparison::Equal),
    (gl::LEQUAL, Comparison::LessEqual),
    (gl::GREATER, Comparison::Greater),
    (gl::NOTEQUAL, Comparison::NotEqual),
    (gl::GEQUAL, Comparison::GreaterEqual),
    (gl::ALWAYS, Comparison::Always),
];
