//! The accumulation buffer. It holds floats, so it is at least as exact as the 16 bits that are reported.

use tepui_sampler::convert::Texel;

use super::{Class, Extent, Rows, Surface};
use crate::error::Result;
use crate::framebuffer::Role;
use crate::{Context, gl, invalid_operation};

const OPERATIONS: [u32; 5] = [gl::ACCUM, gl::LOAD, gl::ADD, gl::MULT, gl::RETURN];

/// The scissored part of the buffer.
struct Area {
    surface: Surface,
    origin: [u32; 3],
    extent: Extent,
}

impl Area {
    fn rows(&self, surface: &Surface) -> Rows {
        Rows::of_image(&surface.image, self.origin, self.extent[0])
    }

    fn edit(&self, edit: &(dyn Fn(u32, &mut [[f32; 4]]) + Sync)) {
        self.edit_bytes(&mut self.surface.image.memory().write(), edit);
    }

    fn edit_bytes(&self, bytes: &mut [u8], edit: &(dyn Fn(u32, &mut [[f32; 4]]) + Sync)) {
        self.rows(&self.surface).fill(bytes, self.extent, &|y, _, row| {
            let colors: &mut [[f32; 4]] = bytemuck::cast_slice_mut(row);
            edit(y, colors);
            colors.as_flattened_mut().iter_mut().for_each(|value| *value = value.clamp(-1.0, 1.0));
        });
    }

    fn write_to(&self, target: &Surface, scale: f32, mask: [bool; 4]) {
        let (packing, rows) = (target.color_packing(false), self.rows(&self.surface));
        let (mut written, bytes) = target.image.memory().write_from(self.surface.image.memory());
        for sample in 0..target.image.size().samples {
            self.rows(target).of_sample(&target.image, sample).fill(&mut written, self.extent, &|y, _, row| {
                let mut texels: Vec<Texel> = vec![[0; 4]; self.extent[0] as usize];
                packing.decode(row, &mut texels);
                for (texel, color) in
                    texels.iter_mut().zip(bytemuck::cast_slice::<u8, [f32; 4]>(&bytes[rows.row(y, 0)]))
                {
                    (0..4)
                        .filter(|&channel| mask[channel])
                        .for_each(|channel| texel[channel] = (color[channel] * scale).to_bits());
                }
                packing.encode(&texels, false, row);
            });
        }
    }
}

impl Context {
    fn accumulation_area(&mut self) -> Result<Option<Area>> {
        let framebuffer = self.resolve_framebuffer(Role::Draw)?;
        let area = self.writable_area(&framebuffer);
        let (origin, extent) = match area.is_empty() || !self.passes_render_condition() {
            true => ([0; 3], [0; 3]),
            false => (
                [area.left as u32, area.bottom as u32, 0],
                [area.right.abs_diff(area.left), area.top.abs_diff(area.bottom), 1],
            ),
        };
        Ok(self.accumulation_buffer()?.map(|surface| Area { surface, origin, extent }))
    }

    /// `glClearAccum`
    pub fn set_clear_accumulation(&mut self, color: [f32; 4]) {
        self.pixels.clear_accumulation = color.map(|value| value.clamp(-1.0, 1.0));
    }

    pub fn clear_accumulation(&mut self) -> Result<()> {
        let color = self.pixels.clear_accumulation;
        self.accumulation_area()?.inspect(|area| area.edit(&|_, colors| colors.fill(color)));
        Ok(())
    }

    /// `glAccum`
    pub fn accumulate(&mut self, operation: u32, value: f32) -> Result<()> {
        gl::one_of("op", operation, &OPERATIONS)?;
        let area = self
            .accumulation_area()?
            .ok_or_else(|| invalid_operation!("the framebuffer has no accumulation buffer"))?;
        match operation {
            gl::ADD => area.edit(&|_, colors| colors.as_flattened_mut().iter_mut().for_each(|sum| *sum += value)),
            gl::MULT => area.edit(&|_, colors| colors.as_flattened_mut().iter_mut().for_each(|sum| *sum *= value)),
            gl::RETURN => {
                for (buffer, target) in self.resolve_framebuffer(Role::Draw)?.colors {
                    self.renderer.before_write(target.image.memory());
                    area.write_to(&target, value, self.color_write_mask(buffer.into()));
                }
            }
            _ => {
                let corner = [area.origin[0] as i32, area.origin[1] as i32];
                let readout = self.read_rectangle(Class::Color, corner, [area.extent[0], area.extent[1]])?;
                let Some((pixels, packing)) =
                    readout.pixels.filter(|p| p.extent == area.extent).and_then(|p| p.fields.color.map(|c| (p, c)))
                else {
                    return Ok(());
                };
                let kept = if operation == gl::LOAD { 0.0 } else { 1.0 };
                pixels.while_writing(area.surface.image.memory(), |all_sums| {
                    area.edit_bytes(all_sums, &|y, sums| {
                        let mut texels: Vec<Texel> = vec![[0; 4]; sums.len()];
                        pixels.with_bytes(|bytes| packing.decode(&bytes[pixels.rows.row(y, 0)], &mut texels));
                        for (sum, &bits) in sums.as_flattened_mut().iter_mut().zip(texels.as_flattened()) {
                            *sum = *sum * kept + f32::from_bits(bits) * value;
                        }
                    });
                });
            }
        }
        Ok(())
    }
}
