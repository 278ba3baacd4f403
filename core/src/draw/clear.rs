//! `glClear` and `glClearBuffer`.

use std::sync::Arc;

use tepui_raster::{Clear, Framebuffer};

use crate::error::Result;
use crate::limits::MAX_DRAW_BUFFERS;
use crate::scalar::unit_range;
use crate::{Context, Feature, gl, invalid_value};

impl Context {
    /// `glClear`
    pub fn clear(&mut self, mask: u32) -> Result<()> {
        let accumulation = if self.features.has(Feature::ACCUMULATION) { gl::ACCUM_BUFFER_BIT } else { 0 };
        if mask & !(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | accumulation) != 0 {
            return Err(invalid_value!("mask is {mask:#x}, which has bits that name no buffer"));
        }
        let clear = self.fragments.clear_of(mask);
        let covers_colors = mask & gl::COLOR_BUFFER_BIT != 0
            && self.fragments.scissor_box().is_none()
            && self.fragments.color_write_mask(0) == [true; 4];
        if covers_colors && self.produces_fragments() {
            self.framebuffers.discard_colors();
        }
        if self.clear_masked(None, clear)? && mask & accumulation != 0 {
            self.clear_accumulation()?;
        }
        Ok(())
    }

    /// `glClearBuffer*v`, of the draw framebuffer or of a named one. `value` holds float or integer bits, and
    /// `allowed` the buffers that this form of the call can clear.
    pub fn clear_buffer(
        &mut self,
        named: Option<u32>,
        allowed: &[u32],
        buffer: u32,
        index: i32,
        value: [u32; 4],
    ) -> Result<()> {
        gl::one_of("buffer", buffer, allowed)?;
        let count = if buffer == gl::COLOR { MAX_DRAW_BUFFERS } else { 1 };
        let index = usize::try_from(index).ok().filter(|&index| index < count).ok_or_else(|| {
            invalid_value!("drawbuffer is {index}, but must be from 0 to {} for {}", count - 1, gl::name(buffer))
        })?;
        let (depth, mut clear) = (unit_range(f32::from_bits(value[0]).into()) as f32, Clear::default());
        match buffer {
            gl::COLOR => clear.colors[index] = Some((value, [true; 4])),
            gl::DEPTH => clear.depth = Some(depth),
            gl::STENCIL => clear.stencil = Some((value[0] as u8, u8::MAX)),
            _ => (clear.depth, clear.stencil) = (Some(depth), Some((value[1] as u8, u8::MAX))),
        }
        self.clear_masked(named, clear).map(drop)
    }

    /// `glClearBufferfi`
    pub fn clear_depth_stencil(&mut self, buffer: u32, index: i32, depth: f32, stencil: i32) -> Result<()> {
        self.clear_buffer(None, &[gl::DEPTH_STENCIL], buffer, index, [depth.to_bits(), stencil as u32, 0, 0])
    }

    /// `glClearNamedFramebufferfi`
    pub fn clear_named_depth_stencil(
        &mut self,
        name: u32,
        buffer: u32,
        index: i32,
        depth: f32,
        stencil: i32,
    ) -> Result<()> {
        self.clear_buffer(Some(name), &[gl::DEPTH_STENCIL], buffer, index, [depth.to_bits(), stencil as u32, 0, 0])
    }

    /// Says whether clears have any effect at present.
    fn clear_masked(&mut self, named: Option<u32>, mut clear: Clear) -> Result<bool> {
        self.textures.notice_shared_images();
        let converts_srgb = self.fragments.converts_srgb();
        let framebuffer: Arc<Framebuffer> = match named {
            Some(name) => self.framebuffers.for_drawing(name, converts_srgb)?,
            None => self.framebuffers.bound_for_drawing(converts_srgb)?,
        };
        if !self.produces_fragments() {
            return Ok(false);
        }
        self.fragments.mask_clear(&mut clear);
        self.device.clear(&framebuffer, &clear);
        Ok(true)
    }
}
