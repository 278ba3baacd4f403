//! The framebuffer rows of `glGet`, and sample positions.

use super::object::{DEPTH, STENCIL};
use super::{DrawableConfig, Framebuffers, Role};
use crate::error::{Result, below};
use crate::format::{Component, InternalFormat};
use crate::get::{Row, Value};
use crate::texture::es::natural_layout;
use crate::{gl, invalid_operation, limits};

impl Framebuffers {
    fn window_config(&self) -> Option<DrawableConfig> {
        self.drawable(Role::Draw).filter(|_| self.draws_to_window()).map(|drawable| drawable.config)
    }

    fn attached_format(&self, points: std::ops::Range<usize>) -> Option<&'static InternalFormat> {
        let attachments = &self.framebuffer(self.bound(Role::Draw)).attachments;
        attachments[points]
            .iter()
            .flatten()
            .find_map(|attachment| attachment.image())
            .map(|image| image.description.format)
    }

    fn color_buffer_format(&self) -> Option<&'static InternalFormat> {
        let window = self.window_config().map(|config| config.color_format());
        window.or_else(|| self.draw_buffer_format(0)).or_else(|| self.attached_format(0..DEPTH))
    }

    fn draw_buffer_formats(&self) -> impl Iterator<Item = &'static InternalFormat> {
        (0..limits::MAX_DRAW_BUFFERS).filter_map(|index| self.draw_buffer_format(index))
    }

    /// The size of a component of the draw framebuffer.
    pub fn framebuffer_bits(&self, component: Component) -> u32 {
        let format = match (component, self.window_config()) {
            (Component::Depth, Some(config)) => config.depth_format(),
            (Component::Stencil, Some(config)) => config.stencil_format(),
            (Component::Depth, None) => self.attached_format(DEPTH..DEPTH + 1),
            (Component::Stencil, None) => self.attached_format(STENCIL..STENCIL + 1),
            _ => self.color_buffer_format(),
        };
        format.map_or(0, |format| format.bits(component))
    }

    fn samples(&self) -> u32 {
        let images = self.framebuffer(self.bound(Role::Draw)).images(self.features);
        let attached = images
            .ok()
            .and_then(|images| images.into_iter().flatten().next())
            .map_or(0, |image| image.description.samples);
        self.window_config().map_or(attached, |config| config.samples.into())
    }

    fn accumulation_bits(&self) -> Value {
        (if self.window_config().is_some_and(|config| config.accumulation) { 16 } else { 0 }).into()
    }

    fn draw_buffer_name(&self, index: usize) -> Value {
        self.framebuffer(self.bound(Role::Draw)).draw_buffers[index].into()
    }

    /// The format and type that `glReadPixels` takes with no loss.
    fn preferred_read_layout(&self) -> Result<[u32; 2]> {
        let format = self.color_format(Role::Read, 0).ok_or_else(|| invalid_operation!("there is no read buffer"))?;
        let (client, types) = natural_layout(format);
        Ok([if format.base.is_legacy() { gl::RGBA } else { client }, types[0]])
    }

    pub fn sample_position(&self, name: u32, index: u32) -> Result<[f32; 2]> {
        gl::one_of("pname", name, &[gl::SAMPLE_POSITION])?;
        Ok(tepui_raster::SAMPLE_POSITIONS[below("index", index, self.samples() as usize)?])
    }
}

pub const STATE_ROWS: &[Row<Framebuffers>] = &[
    Row::new(gl::DRAW_FRAMEBUFFER_BINDING, |c| c.bound(Role::Draw).into()),
    Row::new(gl::READ_FRAMEBUFFER_BINDING, |c| c.bound(Role::Read).into()),
    Row::new(gl::RENDERBUFFER_BINDING, |c| c.renderbuffer.as_ref().map_or(0, |bound| bound.name).into()),
    Row::new(gl::DRAW_BUFFER, |c| c.draw_buffer_name(0)),
    Row::new(gl::DRAW_BUFFER0, |c| c.draw_buffer_name(0)),
    Row::new(gl::DRAW_BUFFER1, |c| c.draw_buffer_name(1)),
    Row::new(gl::DRAW_BUFFER2, |c| c.draw_buffer_name(2)),
    Row::new(gl::DRAW_BUFFER3, |c| c.draw_buffer_name(3)),
    Row::new(gl::DRAW_BUFFER4, |c| c.draw_buffer_name(4)),
    Row::new(gl::DRAW_BUFFER5, |c| c.draw_buffer_name(5)),
    Row::new(gl::DRAW_BUFFER6, |c| c.draw_buffer_name(6)),
    Row::new(gl::DRAW_BUFFER7, |c| c.draw_buffer_name(7)),
    Row::new(gl::READ_BUFFER, |c| c.current_read_buffer().into()),
    Row::new(gl::RED_BITS, |c| c.framebuffer_bits(Component::Red).into()),
    Row::new(gl::GREEN_BITS, |c| c.framebuffer_bits(Component::Green).into()),
    Row::new(gl::BLUE_BITS, |c| c.framebuffer_bits(Component::Blue).into()),
    Row::new(gl::ALPHA_BITS, |c| c.framebuffer_bits(Component::Alpha).into()),
    Row::new(gl::DEPTH_BITS, |c| c.framebuffer_bits(Component::Depth).into()),
    Row::new(gl::STENCIL_BITS, |c| c.framebuffer_bits(Component::Stencil).into()),
    Row::new(gl::ACCUM_RED_BITS, Framebuffers::accumulation_bits),
    Row::new(gl::ACCUM_GREEN_BITS, Framebuffers::accumulation_bits),
    Row::new(gl::ACCUM_BLUE_BITS, Framebuffers::accumulation_bits),
    Row::new(gl::ACCUM_ALPHA_BITS, Framebuffers::accumulation_bits),
    Row::new(gl::INDEX_BITS, |_| 0.into()),
    Row::new(gl::AUX_BUFFERS, |_| 0.into()),
    Row::new(gl::RGBA_MODE, |_| true.into()),
    Row::new(gl::INDEX_MODE, |_| false.into()),
    Row::new(gl::STEREO, |_| false.into()),
    Row::new(gl::DOUBLEBUFFER, |c| c.window_config().is_some_and(|config| config.double_buffered).into()),
    Row::new(gl::RGBA_FLOAT_MODE_ARB, |c| {
        c.draw_buffer_formats().any(|format| format.component_type() == gl::FLOAT).into()
    }),
    Row::new(gl::RGBA_INTEGER_MODE_EXT, |c| c.draw_buffer_formats().any(InternalFormat::is_integer).into()),
    Row::new(gl::RGBA_SIGNED_COMPONENTS_EXT, |c| {
        let is_signed = |format: &&InternalFormat| {
            matches!(format.component_type(), gl::FLOAT | gl::INT | gl::SIGNED_NORMALIZED)
                && format.name != gl::R11F_G11F_B10F
        };
        let swizzle = c.draw_buffer_format(0).filter(is_signed).map(InternalFormat::swizzle);
        swizzle.map_or([false; 4], |swizzle| swizzle.map(|source| (source as usize) < 4)).into()
    }),
    Row::new(gl::FRAMEBUFFER_SRGB_CAPABLE_EXT, |c| {
        c.color_buffer_format().is_some_and(|format| format.encoding() == tepui_sampler::Encoding::Srgb).into()
    }),
    Row::new(gl::SAMPLES, |c| c.samples().into()),
    Row::new(gl::SAMPLE_BUFFERS, |c| (c.samples() > 0).into()),
    Row::fallible(gl::IMPLEMENTATION_COLOR_READ_FORMAT, |c| Ok(c.preferred_read_layout()?[0].into())),
    Row::fallible(gl::IMPLEMENTATION_COLOR_READ_TYPE, |c| Ok(c.preferred_read_layout()?[1].into())),
    Row::new(gl::MAX_RENDERBUFFER_SIZE, |_| limits::MAX_RENDERBUFFER_SIZE.into()),
    Row::new(gl::MAX_DRAW_BUFFERS, |_| limits::MAX_DRAW_BUFFERS.into()),
    Row::new(gl::MAX_COLOR_ATTACHMENTS, |_| limits::MAX_COLOR_ATTACHMENTS.into()),
    Row::new(gl::MAX_SAMPLES, |_| limits::MAX_SAMPLES.into()),
    Row::new(gl::MAX_COLOR_TEXTURE_SAMPLES, |_| limits::MAX_SAMPLES.into()),
    Row::new(gl::MAX_DEPTH_TEXTURE_SAMPLES, |_| limits::MAX_SAMPLES.into()),
    Row::new(gl::MAX_INTEGER_SAMPLES, |_| limits::MAX_SAMPLES.into()),
];
