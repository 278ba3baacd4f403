//! Colour clamping, which depends on the draw framebuffer, and the queries that it affects.

use crate::error::Result;
use crate::get::{Value, state_rows};
use crate::texture::Answer;
use crate::transform::matrix::{Vector, clamped_if};
use crate::{Context, gl, invalid_enum};

impl Context {
    /// `glClampColor`
    pub fn clamp_color(&mut self, target: u32, clamp: u32) -> Result<()> {
        gl::one_of("clamp", clamp, &[gl::TRUE, gl::FALSE, gl::FIXED_ONLY])?;
        match target {
            gl::CLAMP_READ_COLOR => self.fragments.clamp_reads(clamp),
            gl::CLAMP_FRAGMENT_COLOR if self.features.has_enum::<{ gl::CLAMP_FRAGMENT_COLOR }>() => {
                self.fragments.clamp_fragments(clamp);
            }
            gl::CLAMP_VERTEX_COLOR if self.features.has_enum::<{ gl::CLAMP_VERTEX_COLOR }>() => {
                self.fixed_function.clamp_vertex_colors(clamp);
            }
            _ => {
                return Err(invalid_enum!(
                    "target is {}, which is no colour that this profile clamps",
                    gl::name(target)
                ));
            }
        }
        Ok(())
    }

    /// A constant colour as fragment processing, and so `glGet`, sees it.
    pub(super) fn as_fragment_color(&self, color: Vector) -> Vector {
        clamped_if(self.fragments.clamps_fragments(|| self.framebuffers.draws_to_floats()), color)
    }

    /// A border colour reads back as it was stored, unless the program has asked for clamped fragment colours
    /// (OpenGL 4.6 compatibility, 2.2.2).
    pub fn as_float_answer(&self, answer: Answer) -> Answer {
        match answer {
            Answer::Color(bits) if self.fragments.has_chosen_clamp() => {
                Answer::Color(self.as_fragment_color(bits.map(f32::from_bits)).map(f32::to_bits))
            }
            other => other,
        }
    }
}

state_rows! { |c: Context|
    values {
        ALPHA_TEST_REF => Value::normalized([c.as_fragment_color([c.fragments.alpha_reference(); 4])[0]]);
        BLEND_COLOR => Value::normalized(c.as_fragment_color(c.fragments.blend_constant()));
        COLOR_CLEAR_VALUE => Value::normalized(c.as_fragment_color(c.fragments.clear_color().map(f32::from_bits)));
        FOG_COLOR => Value::normalized(c.as_fragment_color(c.fixed_function.fog_color()));
    }
}
