//! The accumulation buffer. It holds floats, so it is at least as exact as the 16 bits that are reported.

use crate::error::Result;
use crate::framebuffer::Role;
use crate::pixel::{Class, Destination, Device, Extent, Pixels, Surface};
use crate::{Context, gl, invalid_operation};
use tepui_sampler::convert::Texel;

const OPERATIONS: [u32; 5] = [gl::ACCUM, gl::LOAD, gl::ADD, gl::MULT, gl::RETURN];

/// The scissored part of the buffer.
struct Area {
    surface: Surface,
    origin: [u32; 3],
    extent: Extent,
}

/// How many times as long as a copy an operation takes.
const EFFORT: usize = 2;

impl Area {
    /// `edit` gets a row of the source's colours, if there is a source, and a row of the sums.
    fn edit(
        &self,
        device: &mut Device,
        source: Option<&Pixels>,
        edit: impl Fn(&[Texel], &mut [[f32; 4]]) + Send + Sync + 'static,
    ) -> Result<()> {
        let (target, packing) = (
            Destination::raw(&self.surface.image, self.origin, 0, self.extent),
            source.and_then(|source| source.fields.color),
        );
        let width = if packing.is_some() { self.extent[0] as usize } else { 0 };
        Ok(device.transfer(source, target, EFFORT, move |source, band| {
            let mut texels = vec![[0; 4]; width];
            band.each_row(|y, _, row| {
                let sums: &mut [[f32; 4]] = bytemuck::cast_slice_mut(row);
                packing.inspect(|packing| packing.decode(source.row(y, 0), &mut texels));
                edit(&texels, sums);
                sums.as_flattened_mut().iter_mut().for_each(|value| *value = value.clamp(-1.0, 1.0));
            });
        })?)
    }

    fn write_to(&self, device: &mut Device, target: &Surface, scale: f32, mask: [bool; 4]) -> Result<()> {
        let (packing, sums, width) =
            (target.color_packing(false), self.surface.pixels(self.origin, self.extent), self.extent[0] as usize);
        for sample in 0..target.image.size().samples {
            device.transfer(
                Some(&sums),
                Destination::raw(&target.image, self.origin, sample, self.extent),
                EFFORT,
                move |sums, band| {
                    let mut texels: Vec<Texel> = vec![[0; 4]; width];
                    band.each_row(|y, _, row| {
                        if mask != [true; 4] {
                            packing.decode(row, &mut texels);
                        }
                        for (texel, color) in
                            texels.iter_mut().zip(bytemuck::cast_slice::<u8, [f32; 4]>(sums.row(y, 0)))
                        {
                            *texel = std::array::from_fn(|channel| {
                                if mask[channel] { (color[channel] * scale).to_bits() } else { texel[channel] }
                            });
                        }
                        packing.encode(&texels, false, row);
                    });
                },
            )?;
        }
        Ok(())
    }
}

impl Context {
    fn accumulation_area(&mut self) -> Result<Option<Area>> {
        let framebuffer = self.framebuffers.resolve_framebuffer(Role::Draw)?;
        let area = self.fragments.writable_area(framebuffer.bounds());
        let (origin, extent) = match area.is_empty() || !self.queries.passes_render_condition() {
            true => ([0; 3], [0; 3]),
            false => (
                [area.left as u32, area.bottom as u32, 0],
                [area.right.abs_diff(area.left), area.top.abs_diff(area.bottom), 1],
            ),
        };
        Ok(self.framebuffers.accumulation_buffer()?.map(|surface| Area { surface, origin, extent }))
    }

    pub fn clear_accumulation(&mut self) -> Result<()> {
        let color = self.pixel_modes.accumulation_clear_color();
        self.accumulation_area()?
            .map_or(Ok(()), |area| area.edit(&mut self.device, None, move |_, sums| sums.fill(color)))
    }

    /// `glAccum`
    pub fn accumulate(&mut self, operation: u32, value: f32) -> Result<()> {
        gl::one_of("op", operation, &OPERATIONS)?;
        let area = self
            .accumulation_area()?
            .ok_or_else(|| invalid_operation!("the framebuffer has no accumulation buffer"))?;
        match operation {
            gl::ADD => area.edit(&mut self.device, None, move |_, sums| {
                sums.as_flattened_mut().iter_mut().for_each(|sum| *sum += value)
            }),
            gl::MULT => area.edit(&mut self.device, None, move |_, sums| {
                sums.as_flattened_mut().iter_mut().for_each(|sum| *sum *= value)
            }),
            gl::RETURN => {
                self.framebuffers.resolve_framebuffer(Role::Draw)?.colors.iter().try_for_each(|(buffer, target)| {
                    let mask = self.fragments.color_write_mask((*buffer).into());
                    area.write_to(&mut self.device, target, value, mask)
                })
            }
            _ => {
                let corner = [area.origin[0] as i32, area.origin[1] as i32];
                let readout = self.read_rectangle(Class::Color, corner, [area.extent[0], area.extent[1]])?;
                let Some(pixels) = readout.pixels.filter(|pixels| pixels.extent == area.extent) else { return Ok(()) };
                let kept = if operation == gl::LOAD { 0.0 } else { 1.0 };
                area.edit(&mut self.device, Some(&pixels), move |texels, sums| {
                    for (sum, &bits) in sums.as_flattened_mut().iter_mut().zip(texels.as_flattened()) {
                        *sum = *sum * kept + f32::from_bits(bits) * value;
                    }
                })
            }
        }
    }
}
