//! The per-fragment operations.

pub mod color;
pub mod coverage;
pub mod depth_stencil;

use tepui_raster::Clear;
use tepui_sampler::Comparison;

use crate::attribute_stack::{AttributeGroup, group};
use crate::dirty::notes_changes;
use crate::limits::MAX_DRAW_BUFFERS;
use crate::{Dirty, Features, gl};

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

pub struct Fragments {
    scissor: coverage::Scissor,
    multisample: coverage::Multisample,
    stencil: depth_stencil::Stencil,
    depth: depth_stencil::Depth,
    color: color::Color,
    changes: Dirty,
}

notes_changes!(Fragments);

pub const ATTRIBUTE_GROUPS: &[AttributeGroup<Fragments>] = &[
    group!(SCISSOR_BIT => scissor, PIPELINE),
    group!(MULTISAMPLE_BIT => multisample, PIPELINE),
    group!(STENCIL_BUFFER_BIT => stencil, PIPELINE),
    group!(DEPTH_BUFFER_BIT => depth, PIPELINE),
    (gl::COLOR_BUFFER_BIT, color::save),
    (gl::ENABLE_BIT, color::save_blending),
];

impl Fragments {
    pub fn new(features: Features) -> Self {
        let (scissor, multisample, stencil, depth, changes) = Default::default();
        Self { scissor, multisample, stencil, depth, color: color::Color::new(features), changes }
    }

    /// What `glClear` asks for, before the masks.
    pub fn clear_of(&self, mask: u32) -> Clear {
        Clear {
            colors: [(mask & gl::COLOR_BUFFER_BIT != 0).then_some((self.clear_color(), [true; 4])); MAX_DRAW_BUFFERS],
            depth: (mask & gl::DEPTH_BUFFER_BIT != 0).then_some(self.depth.clear as f32),
            stencil: (mask & gl::STENCIL_BUFFER_BIT != 0).then_some((self.stencil.clear as u8, u8::MAX)),
            scissor: None,
        }
    }

    /// Applies the scissor box and the write masks.
    pub fn mask_clear(&self, clear: &mut Clear) {
        for (buffer, color) in clear.colors.iter_mut().enumerate() {
            *color = color.map(|(value, _)| (value, self.color_write_mask(buffer)));
        }
        clear.depth = clear.depth.filter(|_| self.writes_depth());
        clear.stencil = clear.stencil.map(|(value, _)| (value, self.stencil_write_mask()));
        clear.scissor = self.scissor_box();
    }
}
