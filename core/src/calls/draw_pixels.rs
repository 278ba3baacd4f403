//! `glDrawPixels` and `glCopyPixels`. Colours and depths become a texture on a rectangle, which is drawn like any other.

use tepui_sampler::convert::Packing;
use tepui_sampler::{Encoding, Format, Size, Swizzle};

use crate::draw::{PixelRectangle, PixelSource};
use crate::error::Result;
use crate::framebuffer::{Resolved, Role};
use crate::pixel::{
    Bytes, Class, ClientFormat, Destination, Device, Fields, Pixels, Readable, Shape, Source, Surface, extent,
    nearest_texture, new_image,
};
use crate::{Context, gl, invalid_operation};

const COPY_CLASSES: [(u32, Class); 4] = [
    (gl::COLOR, Class::Color),
    (gl::DEPTH, Class::Depth),
    (gl::STENCIL, Class::Stencil),
    (gl::DEPTH_STENCIL, Class::DepthStencil),
];

fn check_destination(framebuffer: &Resolved, class: Class) -> Result<()> {
    let lacks_depth = matches!(class, Class::Depth | Class::DepthStencil) && framebuffer.depth.is_none();
    let lacks_stencil = matches!(class, Class::Stencil | Class::DepthStencil) && framebuffer.stencil.is_none();
    if lacks_depth || lacks_stencil {
        return Err(invalid_operation!(
            "the draw framebuffer has no {} buffer",
            if lacks_depth { "depth" } else { "stencil" }
        ));
    }
    Ok(())
}

/// Storing ends the open pass. A small rectangle from the program's memory had better join it.
fn is_worth_storing(pixels: &Pixels) -> bool {
    matches!(pixels.bytes, Bytes::Shared(_)) || pixels.extent[0] * pixels.extent[1] >= 128 * 128
}

impl Context {
    /// The window coordinates of pixels that begin `skipped` into their rectangle.
    fn zoomed_corners(&self, skipped: [u32; 2], extent: [u32; 3]) -> [f32; 4] {
        let at = |axis: usize, pixels: u32| {
            self.raster_position.vertex().position[axis]
                + self.pixel_modes.zoom()[axis] * (skipped[axis] + pixels) as f32
        };
        [at(0, 0), at(1, 0), at(0, extent[0]), at(1, extent[1])]
    }

    fn draw_block(
        &mut self,
        framebuffer: &Resolved,
        class: Class,
        pixels: &Pixels<'_>,
        skipped: [u32; 2],
    ) -> Result<()> {
        let (corners, steps) = (self.zoomed_corners(skipped, pixels.extent), self.pixel_modes.steps());
        let (format, source) = match class {
            Class::Stencil | Class::DepthStencil => return self.write_directly(framebuffer, class, pixels, corners),
            Class::Color
                if self.pixel_modes.zoom() == [1.0; 2]
                    && is_worth_storing(pixels)
                    && self.stores_colors_plainly()? =>
            {
                return self.store_colors(framebuffer, pixels, corners);
            }
            Class::Depth => (Format::R32Float, PixelSource::Depth),
            Class::Color | Class::Integer | Class::Index => {
                let is_bytes = pixels.fields.color.is_some_and(|c| {
                    c.encoding == Encoding::Unorm && c.channels.iter().all(|c| c.bits % 8 == 0 && c.bits <= 8)
                });
                (
                    if is_bytes && !self.pixel_modes.changes_color() { Format::Rgba8 } else { Format::Rgba32Float },
                    PixelSource::Color,
                )
            }
        };
        let (image, packing) =
            (new_image(format, Size::flat(pixels.extent[0], pixels.extent[1]))?, Some(Packing::of(format)));
        let fields = if class == Class::Depth {
            Fields { depth: packing, ..Fields::default() }
        } else {
            Fields { color: packing, ..Fields::default() }
        };
        self.device.convert(
            pixels,
            Destination { fields, ..Destination::raw(&image, [0; 3], 0, pixels.extent) },
            &steps,
        )?;
        self.draw_pixel_rectangle(PixelRectangle {
            corners,
            coordinates: [0.0, 0.0, 1.0, 1.0],
            source,
            texture: nearest_texture(image, Swizzle::IDENTITY),
        })
    }

    fn store_colors(&mut self, framebuffer: &Resolved, pixels: &Pixels<'_>, corners: [f32; 4]) -> Result<()> {
        let [x, y] = [corners[0], corners[1]].map(|edge| libm::ceilf(edge - 0.5) as i32);
        let area = tepui_raster::Rect::new(x, y, pixels.extent[0] as i32, pixels.extent[1] as i32)
            .intersection(self.fragments.writable_area(framebuffer.bounds()));
        let Some((_, target)) = framebuffer.colors.first().filter(|_| !area.is_empty()) else { return Ok(()) };
        let (extent, pixel_bytes) = (
            [area.right.abs_diff(area.left), area.top.abs_diff(area.bottom), 1],
            pixels.rows.row_bytes / pixels.extent[0] as usize,
        );
        let rows = pixels.rows.part(pixel_bytes, [area.left.abs_diff(x), area.bottom.abs_diff(y)], extent[0]);
        let (origin, steps) = ([area.left as u32, area.bottom as u32, 0], self.pixel_modes.steps());
        target.store(&mut self.device, origin, &Pixels { rows, extent, ..pixels.clone() }, &steps)
    }

    /// Stencil values pass only the scissor test and the write masks, and so do the depths that come with them.
    fn write_directly(
        &mut self,
        framebuffer: &Resolved,
        class: Class,
        pixels: &Pixels<'_>,
        corners: [f32; 4],
    ) -> Result<()> {
        let area = self.fragments.writable_area(framebuffer.bounds());
        // For each pixel that is covered, the source pixel that its centre lies in.
        let axis = |axis: usize, allowed: std::ops::Range<i32>| -> Vec<(u32, usize)> {
            let (start, zoom) = (corners[axis], self.pixel_modes.zoom()[axis]);
            let sources = allowed.map(|pixel| (pixel as u32, (pixel as f32 + 0.5 - start) / zoom));
            sources
                .filter(|(_, at)| (0.0..pixels.extent[axis] as f32).contains(at))
                .map(|(pixel, at)| (pixel, at as usize))
                .collect()
        };
        let (columns, rows) = (axis(0, area.left..area.right), axis(1, area.bottom..area.top));
        let (Some(&(x, _)), Some(&(y, _))) = (columns.first(), rows.first()) else { return Ok(()) };
        let depth = framebuffer
            .depth
            .as_ref()
            .filter(|_| class == Class::DepthStencil && self.fragments.writes_depth())
            .map(|surface| (surface, true));
        for (surface, is_depth) in depth.into_iter().chain(framebuffer.stencil.as_ref().map(|surface| (surface, false)))
        {
            let Surface { image, .. } = surface;
            let fields = if is_depth {
                Fields { stencil: None, ..surface.fields() }
            } else {
                Fields { depth: None, ..surface.fields() }
            };
            let (texel_bytes, layout) = (image.format().bytes(), image.format().layout());
            let mask = match is_depth {
                true => u64::from(layout.channels[0].max()),
                false => u64::from(self.fragments.stencil_write_mask()) << layout.stencil.offset,
            };
            let (converted, target) = Device::scratch(texel_bytes * pixels.extent[0] as usize, fields, pixels.extent)?;
            self.device.convert(pixels, target, &self.pixel_modes.steps())?;
            for sample in 0..image.size().samples {
                let target = Destination::raw(image, [x, y, 0], sample, [columns.len() as u32, rows.len() as u32, 1]);
                let (columns, rows) = (columns.clone(), rows.clone());
                self.device.transfer(Some(&converted), target, 8, move |converted, band| {
                    band.each_row(|y, _, row| {
                        let source = converted.row(rows[y as usize].1 as u32, 0);
                        for (texel, &(_, column)) in row.chunks_exact_mut(texel_bytes).zip(&columns) {
                            for ((byte, new), mask) in
                                texel.iter_mut().zip(&source[column * texel_bytes..]).zip(mask.to_le_bytes())
                            {
                                *byte = *byte & !mask | new & mask;
                            }
                        }
                    });
                })?;
            }
        }
        Ok(())
    }

    pub fn draw_pixels(&mut self, size: [i32; 2], layout: [u32; 2], pixels: &dyn Readable) -> Result<()> {
        let parse = move |context: &Self| {
            if ClientFormat::parse(context.features, layout[0], gl::INT)
                .is_ok_and(|format| format.class == Class::Integer)
            {
                return Err(invalid_operation!(
                    "format is {}, but integer pixels cannot be drawn",
                    gl::name(layout[0])
                ));
            }
            Ok((extent([size[0], size[1], 1])?, ClientFormat::parse(context.features, layout[0], layout[1])?))
        };
        let shape = |(extent, format)| Shape::Plain { format, extent, dimensions: 2 };
        self.with_pixels(
            pixels,
            |context| parse(context).map(shape),
            move |context, source: Source<'_>| {
                let (extent, format) = parse(context)?;
                let framebuffer = context.framebuffers.resolve_framebuffer(Role::Draw)?;
                check_destination(&framebuffer, format.class)?;
                match (
                    context.pixel_transfer().unpack(source, shape((extent, format)))?,
                    context.begin_pixel_command(gl::DRAW_PIXEL_TOKEN),
                ) {
                    (Some(pixels), true) => context.draw_block(&framebuffer, format.class, &pixels, [0; 2]),
                    _ => Ok(()),
                }
            },
        )
    }

    /// `glCopyPixels`
    pub fn copy_pixels(&mut self, corner: [i32; 2], size: [i32; 2], kind: u32) -> Result<()> {
        let ([width, height, _], class) = (extent([size[0], size[1], 1])?, gl::parse("type", kind, &COPY_CLASSES)?);
        let framebuffer = self.framebuffers.resolve_framebuffer(Role::Draw)?;
        let readout = self.read_rectangle(class, corner, [width, height])?;
        check_destination(&framebuffer, class)?;
        match (&readout.pixels, self.begin_pixel_command(gl::COPY_PIXEL_TOKEN)) {
            (Some(pixels), true) if class == Class::DepthStencil => {
                // Its two fields are written one after the other.
                let copy = self.device.copy_of(pixels)?;
                self.draw_block(&framebuffer, class, &copy, readout.skipped)
            }
            (Some(pixels), true) => self.draw_block(&framebuffer, class, pixels, readout.skipped),
            _ => Ok(()),
        }
    }
}
