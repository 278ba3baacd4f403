//! Buffer textures.

use std::ops::Range;
use std::sync::Arc;

use tepui_sampler::{BoundTexture, Image, SamplerState, Target, TextureView};

use super::completeness::Sampled;
use super::{Select, TextureImages};
use crate::buffer::Buffer;
use crate::error::Result;
use crate::format::{FORMATS, InternalFormat};
use crate::limits::{MAX_TEXTURE_BUFFER_SIZE, TEXTURE_BUFFER_OFFSET_ALIGNMENT as ALIGNMENT};
use crate::{Feature, Features, gl, invalid_enum, invalid_value};

pub struct BufferRange {
    pub format: &'static InternalFormat,
    pub buffer: Option<Arc<Buffer>>,
    /// None for the whole buffer, whatever size it comes to have.
    range: Option<Range<usize>>,
}

impl BufferRange {
    pub fn new(features: Features) -> Self {
        let format = InternalFormat::named(if features.has(Feature::LEGACY_FORMATS) { gl::LUMINANCE8 } else { gl::R8 });
        Self { format: format.unwrap_or(&FORMATS[0]), buffer: None, range: None }
    }

    pub fn bytes(&self) -> Range<usize> {
        self.buffer.as_ref().map_or(0..0, |buffer| self.range.clone().unwrap_or(0..buffer.size()))
    }

    pub fn image(&self) -> Option<Image> {
        let Range { start, end } = self.bytes();
        let end = end.min(start + MAX_TEXTURE_BUFFER_SIZE * self.format.storage.bytes());
        // A lookup may read any of it, so no later write is a mere append.
        let memory = self.buffer.as_ref()?.memory();
        memory.note_written(end);
        Some(Image::over_buffer(memory, self.format.storage, start..end))
    }

    pub fn sampled(&self) -> Option<Sampled> {
        let (levels, swizzle) = (vec![self.image()?], self.format.swizzle());
        let view = TextureView { target: Target::Buffer, levels, has_border_texels: false, stencil: false, swizzle };
        Some((Arc::new(BoundTexture::new(view, SamplerState::default())), self.format.base))
    }
}

impl TextureImages<'_> {
    fn attach_buffer(&mut self, select: Select, format: u32, buffer: u32, range: Option<[isize; 2]>) -> Result<()> {
        let texture = self.textures.select(select, &|target, _| target == Target::Buffer)?.texture;
        let format = InternalFormat::find(self.textures.features, format)
            .filter(|format| format.suits_buffer_textures())
            .ok_or_else(|| {
                invalid_enum!("internalformat is {}, which a buffer texture cannot have", gl::name(format))
            })?;
        let buffer = (buffer != 0).then(|| self.transfer.buffers.buffer_named(buffer)).transpose()?;
        let range = buffer.as_ref().zip(range).map(|(buffer, [offset, size])| {
            let fits = offset >= 0 && size > 0 && offset as usize + size as usize <= buffer.size();
            (fits && (offset as usize).is_multiple_of(ALIGNMENT)).then(|| offset as usize..offset as usize + size as usize).ok_or_else(|| {
                invalid_value!("offset {offset} and size {size} must lie in the buffer's {} bytes, from a multiple of {ALIGNMENT}", buffer.size())
            })
        });
        texture.lock().buffer = BufferRange { format, range: range.transpose()?, buffer };
        self.textures.parameters_changed();
        Ok(())
    }

    /// `glTexBuffer`
    pub fn tex_buffer(&mut self, target: u32, format: u32, buffer: u32) -> Result<()> {
        self.attach_buffer(Select::Target(target), format, buffer, None)
    }

    /// `glTexBufferRange`
    pub fn tex_buffer_range(
        &mut self,
        target: u32,
        format: u32,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> Result<()> {
        self.attach_buffer(Select::Target(target), format, buffer, Some([offset, size]))
    }

    /// `glTextureBuffer`
    pub fn texture_buffer(&mut self, texture: u32, format: u32, buffer: u32) -> Result<()> {
        self.attach_buffer(Select::Name(texture), format, buffer, None)
    }

    /// `glTextureBufferRange`
    pub fn texture_buffer_range(
        &mut self,
        texture: u32,
        format: u32,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> Result<()> {
        self.attach_buffer(Select::Name(texture), format, buffer, Some([offset, size]))
    }
}
