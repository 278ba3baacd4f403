//! `glInvalidateFramebuffer` and its kin. Keeping the contents is an allowed outcome, so they only check arguments.

use super::object::parse_attachment;
use super::{Framebuffers, Which};
use crate::error::{Result, non_negative};
use crate::gl;

static WINDOW_BUFFERS: gl::Table<(), 12> = gl::Table::new([
    (gl::COLOR, ()),
    (gl::DEPTH, ()),
    (gl::STENCIL, ()),
    (gl::FRONT_LEFT, ()),
    (gl::FRONT_RIGHT, ()),
    (gl::BACK_LEFT, ()),
    (gl::BACK_RIGHT, ()),
    (gl::ACCUM, ()),
    (gl::AUX0, ()),
    (gl::AUX1, ()),
    (gl::AUX2, ()),
    (gl::AUX3, ()),
]);

impl Framebuffers {
    pub fn invalidate_framebuffer(&self, which: Which, attachments: &[u32], [width, height]: [i32; 2]) -> Result<()> {
        let name = self.framebuffer_name(which)?;
        non_negative("width", width)?;
        non_negative("height", height)?;
        attachments.iter().try_for_each(|&attachment| match name {
            0 => WINDOW_BUFFERS.parse(self.features, "an attachment", attachment),
            _ => parse_attachment(attachment).map(drop),
        })
    }
}
