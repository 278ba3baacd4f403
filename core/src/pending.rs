//! Stand-ins for the buffer, draw and per-fragment state, until those modules exist.
#![allow(unused)]
use crate::{Context, error::Result};
use std::sync::Arc;
pub mod buffer {
    use super::*;
    pub enum Target {
        PixelPack,
        PixelUnpack,
    }
    pub struct Buffer {
        pub name: u32,
    }
    impl Buffer {
        pub fn size(&self) -> usize {
            0
        }
        pub fn check_unmapped(&self) -> Result<()> {
            Ok(())
        }
        pub fn memory(&self) -> Arc<tepui_sampler::Memory> {
            panic!()
        }
    }
    #[derive(Default)]
    pub struct State;
    impl State {
        pub fn bound(&self, t: Target) -> Option<&Arc<Buffer>> {
            None
        }
    }
}
pub mod draw {
    use super::*;
    pub enum PixelSource {
        Color,
        Bitmap,
        Depth,
    }
    pub struct PixelRectangle {
        pub corners: [f32; 4],
        pub source: PixelSource,
        pub texture: Arc<tepui_sampler::BoundTexture>,
    }
}
#[derive(Default)]
pub struct P {
    pub srgb: bool,
    pub window: [f32; 4],
    pub valid: bool,
    pub stipple: [u32; 32],
}
impl Context {
    pub fn buffer_named(&self, n: u32) -> Result<Arc<buffer::Buffer>> {
        panic!()
    }
    pub fn bind_buffer(&mut self, t: u32, n: u32) -> Result<()> {
        panic!()
    }
    pub fn clamp_color(&mut self, t: u32, n: u32) -> Result<()> {
        panic!()
    }
    pub fn new_list(&mut self, t: u32, n: u32) -> Result<()> {
        panic!()
    }
    pub fn end_list(&mut self) -> Result<()> {
        panic!()
    }
    pub fn read_buffer<R>(
        &mut self,
        b: &buffer::Buffer,
        r: std::ops::Range<usize>,
        f: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        panic!()
    }
    pub fn write_buffer<R>(
        &mut self,
        b: &buffer::Buffer,
        r: std::ops::Range<usize>,
        f: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        panic!()
    }
    pub fn unit_lod_bias(&self, u: usize) -> f32 {
        0.0
    }
    pub fn set_initial_viewport(&mut self, a: u32, b: u32) {}
    pub fn scissor_box(&self) -> Option<[i32; 4]> {
        None
    }
    pub fn passes_render_condition(&mut self) -> bool {
        true
    }
    pub fn clamps_read_color(&self, a: bool) -> bool {
        a
    }
    pub fn writes_depth(&self) -> bool {
        true
    }
    pub fn stencil_write_mask(&self) -> u8 {
        0
    }
    pub fn color_write_mask(&self, i: usize) -> [bool; 4] {
        [true; 4]
    }
    pub fn begin_pixel_command(&mut self, t: u32) -> bool {
        true
    }
    pub fn draw_pixel_rectangle(&mut self, r: draw::PixelRectangle) -> Result<()> {
        Ok(())
    }
    pub fn set_polygon_stipple(&mut self, r: [u32; 32]) {}
    pub fn save_attributes(&self, m: u32) -> u32 {
        0
    }
    pub fn restore_attributes(&mut self, m: u32) {}
}
