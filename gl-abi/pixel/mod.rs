//! Reading and drawing pixels, pixel maps and the polygon stipple.

use bytemuck::Pod;
use tepui_core::Context;
use tepui_core::error::Result;
use tepui_core::pixel::{Readable, Writable};
use tepui_core::scalar::Scalar;

use crate::client::{In, Out};

impl Readable for In<u8> {
    fn address(&self) -> usize {
        In::address(*self)
    }

    fn bytes(&self, count: usize) -> Result<&[u8]> {
        In::bytes(*self, count)
    }
}

/// Where a call writes pixels.
pub struct Output {
    pointer: Out<u8>,
    capacity: usize,
}

impl Output {
    pub fn unbounded<T: Copy>(pointer: Out<T>) -> Self {
        Self { pointer: pointer.cast(), capacity: usize::MAX }
    }

    pub fn bounded<T: Copy>(pointer: Out<T>, capacity: i32) -> Self {
        Self { pointer: pointer.cast(), capacity: capacity.max(0) as usize }
    }
}

impl Writable for Output {
    fn address(&self) -> usize {
        self.pointer.address()
    }

    fn capacity(&self) -> usize {
        self.capacity
    }

    fn bytes(&mut self, count: usize) -> Result<&mut [u8]> {
        self.pointer.bytes(count)
    }
}

/// `glReadPixels`
pub fn read_pixels(
    context: &mut Context,
    corner: [i32; 2],
    size: [i32; 2],
    layout: [u32; 2],
    pixels: Out<u8>,
) -> Result<()> {
    context.read_pixels(corner, size, layout, &mut Output::unbounded(pixels))?;
    crate::frame::read(context, corner, size, layout[0]);
    Ok(())
}

/// `glReadnPixels`
pub fn read_pixels_bounded(
    context: &mut Context,
    corner: [i32; 2],
    size: [i32; 2],
    layout: [u32; 2],
    capacity: i32,
    pixels: Out<u8>,
) -> Result<()> {
    context.read_pixels(corner, size, layout, &mut Output::bounded(pixels, capacity))?;
    crate::frame::read(context, corner, size, layout[0]);
    Ok(())
}

/// `glDrawPixels`
pub fn draw_pixels(context: &mut Context, size: [i32; 2], layout: [u32; 2], pixels: In<u8>) -> Result<()> {
    context.draw_pixels(size, layout, &pixels)
}

/// `glBitmap`
pub fn bitmap(context: &mut Context, size: [i32; 2], origin: [f32; 2], advance: [f32; 2], bits: In<u8>) -> Result<()> {
    context.bitmap(size, origin, advance, &bits)
}

/// `glPolygonStipple`
pub fn polygon_stipple(context: &mut Context, bits: In<u8>) -> Result<()> {
    context.polygon_stipple(&bits)
}

/// `glGetPolygonStipple`
pub fn get_polygon_stipple(context: &mut Context, bits: Out<u8>) -> Result<()> {
    context.get_polygon_stipple(&mut Output::unbounded(bits))
}

/// `glGetnPolygonStipple{,ARB}`
pub fn get_polygon_stipple_bounded(context: &mut Context, capacity: i32, bits: Out<u8>) -> Result<()> {
    context.get_polygon_stipple(&mut Output::bounded(bits, capacity))
}

/// `glPixelTransfer{f,i}`
pub fn pixel_transfer<T: Scalar>(context: &mut Context, name: u32, value: T) -> Result<()> {
    context.pixel_modes().set_pixel_transfer(name, value)
}

/// `glPixelMap{f,ui,us}v`
pub fn pixel_map<T: Scalar + Pod>(context: &mut Context, map: u32, size: i32, values: In<T>) -> Result<()> {
    context.set_pixel_map::<T>(map, size, &values.cast::<u8>())
}

/// `glGetPixelMap{f,ui,us}v`
pub fn get_pixel_map<T: Scalar + Pod>(context: &mut Context, map: u32, values: Out<T>) -> Result<()> {
    context.pixel_transfer().get_pixel_map::<T>(map, &mut Output::unbounded(values))
}

/// `glGetnPixelMap{f,ui,us}v{,ARB}`
pub fn get_pixel_map_bounded<T: Scalar + Pod>(
    context: &mut Context,
    map: u32,
    capacity: i32,
    values: Out<T>,
) -> Result<()> {
    context.pixel_transfer().get_pixel_map::<T>(map, &mut Output::bounded(values, capacity))
}
