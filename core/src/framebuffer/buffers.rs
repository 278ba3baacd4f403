//! Choosing the colour buffers that are drawn to and read (OpenGL 4.6 compatibility, sections 17.4.1 and 18.2.1).

use super::drawable::Side;
use super::object::color_index;
use super::{Framebuffers, Role, Which};
use crate::attribute_stack::AttributeGroup;
use crate::error::Result;
use crate::limits::{MAX_COLOR_ATTACHMENTS, MAX_DRAW_BUFFERS};
use crate::{Dirty, Feature, gl, invalid_enum, invalid_operation, invalid_value};

/// The buffers of ours that each of the default framebuffer's names includes. There is no stereo.
const WINDOW_BUFFERS: &[(u32, &[Side])] = &[
    (gl::BACK, &[Side::Back]),
    (gl::FRONT, &[Side::Front]),
    (gl::BACK_LEFT, &[Side::Back]),
    (gl::FRONT_LEFT, &[Side::Front]),
    (gl::LEFT, &[Side::Front, Side::Back]),
    (gl::FRONT_AND_BACK, &[Side::Front, Side::Back]),
    (gl::RIGHT, &[]),
    (gl::FRONT_RIGHT, &[]),
    (gl::BACK_RIGHT, &[]),
    (gl::AUX0, &[]),
    (gl::AUX1, &[]),
    (gl::AUX2, &[]),
    (gl::AUX3, &[]),
];

pub(super) fn sides(buffer: u32) -> Option<&'static [Side]> {
    WINDOW_BUFFERS.iter().find(|row| row.0 == buffer).map(|row| row.1)
}

pub fn check_draw_buffer_count(count: i32) -> Result<usize> {
    Some(count as usize)
        .filter(|&n| n <= MAX_DRAW_BUFFERS)
        .ok_or_else(|| invalid_value!("n is {count}, but must be from 0 to {MAX_DRAW_BUFFERS}"))
}

/// The buffers go to the framebuffer that is bound by then, if it is of the kind that has such buffers.
pub const ATTRIBUTE_GROUPS: &[AttributeGroup<Framebuffers>] = &[
    (gl::COLOR_BUFFER_BIT, |framebuffers| {
        let (was_window, buffers) =
            (framebuffers.draws_to_window(), framebuffers.framebuffer(framebuffers.bound(Role::Draw)).draw_buffers);
        Box::new(move |framebuffers| {
            if framebuffers.draws_to_window() == was_window {
                framebuffers.store_draw_buffers(framebuffers.bound(Role::Draw), &buffers);
            }
        })
    }),
    (gl::PIXEL_MODE_BIT, |framebuffers| {
        let buffer = framebuffers.current_read_buffer();
        Box::new(move |framebuffers| drop(framebuffers.select_read_buffer(buffer)))
    }),
];

impl Framebuffers {
    fn check_buffer(&self, framebuffer: u32, role: Role, buffer: u32) -> Result<()> {
        let name = gl::name(buffer);
        let has_back =
            self.drawable(role).is_none_or(|drawable| drawable.config.double_buffered || drawable.has_one_buffer);
        match (
            framebuffer,
            color_index(buffer),
            sides(buffer).filter(|_| self.features.has(Feature::NAMED_WINDOW_BUFFERS) || buffer == gl::BACK),
        ) {
            _ if buffer == gl::NONE => Ok(()),
            (_, None, None) => Err(invalid_enum!("the buffer is {name}, which names no colour buffer")),
            (0, _, Some(sides))
                if sides.iter().any(|&side| {
                    side == Side::Front || has_back || !self.features.has(Feature::NAMED_WINDOW_BUFFERS)
                }) =>
            {
                Ok(())
            }
            (0, ..) => Err(invalid_operation!("the buffer is {name}, which the default framebuffer does not have")),
            (_, Some(index), _) if index < MAX_COLOR_ATTACHMENTS => Ok(()),
            _ => {
                Err(invalid_operation!("the buffer is {name}, but must be GL_NONE or one of GL_COLOR_ATTACHMENT0 to 7"))
            }
        }
    }

    fn store_draw_buffers(&mut self, framebuffer: u32, buffers: &[u32]) {
        let buffers = std::array::from_fn(|index| buffers.get(index).copied().unwrap_or(gl::NONE));
        let mut framebuffer = self.framebuffer(framebuffer);
        self.changes.assign(&mut framebuffer.draw_buffers, buffers, Dirty::FRAMEBUFFER);
    }

    /// `glDrawBuffer`
    pub fn draw_buffer(&mut self, buffer: u32) -> Result<()> {
        self.named_framebuffer_draw_buffer(self.bound(Role::Draw), buffer)
    }

    /// `glNamedFramebufferDrawBuffer`
    pub fn named_framebuffer_draw_buffer(&mut self, framebuffer: u32, buffer: u32) -> Result<()> {
        self.check_buffer(self.framebuffer_name(Which::Name(framebuffer))?, Role::Draw, buffer)?;
        self.store_draw_buffers(framebuffer, &[buffer]);
        Ok(())
    }

    pub fn set_draw_buffers(&mut self, which: Which, buffers: &[u32]) -> Result<()> {
        let framebuffer = self.framebuffer_name(which)?;
        let takes_back = self.features.has(Feature::BACK_IN_DRAW_BUFFERS)
            && (!self.features.has(Feature::NAMED_WINDOW_BUFFERS) || (framebuffer == 0 && buffers.len() == 1));
        for (index, &buffer) in buffers.iter().enumerate() {
            let is_several = matches!(buffer, gl::FRONT | gl::LEFT | gl::RIGHT | gl::FRONT_AND_BACK);
            if is_several || (buffer == gl::BACK && !takes_back) {
                return Err(invalid_enum!("bufs[{index}] is {}, but must name a single buffer", gl::name(buffer)));
            }
            self.check_buffer(framebuffer, Role::Draw, buffer)?;
            if buffer != gl::NONE && buffers[..index].contains(&buffer) {
                return Err(invalid_operation!("bufs names {} twice", gl::name(buffer)));
            }
            if !self.features.has(Feature::PERMUTED_DRAW_BUFFERS)
                && color_index(buffer).is_some_and(|attachment| attachment != index)
            {
                return Err(invalid_operation!(
                    "bufs[{index}] must be GL_NONE or GL_COLOR_ATTACHMENT{index} in OpenGL ES"
                ));
            }
        }
        if !self.features.has(Feature::NAMED_WINDOW_BUFFERS) && framebuffer == 0 && buffers.len() != 1 {
            return Err(invalid_operation!("n must be 1 for the default framebuffer in OpenGL ES"));
        }
        self.store_draw_buffers(framebuffer, buffers);
        Ok(())
    }

    /// `glReadBuffer{,NV}`
    pub fn select_read_buffer(&mut self, buffer: u32) -> Result<()> {
        self.named_framebuffer_read_buffer(self.bound(Role::Read), buffer)
    }

    /// `glNamedFramebufferReadBuffer`
    pub fn named_framebuffer_read_buffer(&mut self, framebuffer: u32, buffer: u32) -> Result<()> {
        self.check_buffer(self.framebuffer_name(Which::Name(framebuffer))?, Role::Read, buffer)?;
        self.framebuffer(framebuffer).read_buffer = buffer;
        Ok(())
    }

    pub(crate) fn current_read_buffer(&self) -> u32 {
        self.framebuffer(self.bound(Role::Read)).read_buffer
    }
}
