//! Reading the framebuffer: `glReadPixels`, and the first half of every copy.

use tepui_raster::Rect;
use tepui_sampler::{Encoding, Size};

use super::{Class, ClientFormat, Fields, Pixels, Request, Steps, Surface, Writable, extent};
use crate::error::Result;
use crate::framebuffer::Role;
use crate::texture::{InternalFormat, es};
use crate::{Context, Feature, gl, invalid_enum, invalid_operation};

/// What the read framebuffer has of a rectangle.
pub struct Readout {
    pub format: &'static InternalFormat,
    /// None if the rectangle lies outside.
    pub pixels: Option<Pixels<'static>>,
    /// Where in the rectangle the pixels begin.
    pub skipped: [u32; 2],
}

impl Context {
    /// Resolves a multisampled window.
    pub fn read_rectangle(&mut self, class: Class, corner: [i32; 2], size: [u32; 2]) -> Result<Readout> {
        let framebuffer = self.resolve_framebuffer(Role::Read)?;
        if framebuffer.samples > 0 && !framebuffer.is_window {
            return Err(invalid_operation!("the read framebuffer is multisampled; resolve it with glBlitFramebuffer"));
        }
        let missing = |what: &str| invalid_operation!("the read framebuffer has no {what} buffer");
        let stencil = || framebuffer.stencil.as_ref().ok_or_else(|| missing("stencil"));
        let surface = match class {
            Class::Color | Class::Integer => {
                framebuffer.colors.first().map(|color| &color.1).ok_or_else(|| missing("selected colour"))?
            }
            Class::Depth | Class::DepthStencil => framebuffer.depth.as_ref().ok_or_else(|| missing("depth"))?,
            Class::Stencil => stencil()?,
            Class::Index => return Err(missing("colour index")),
        };
        let stencil = (class == Class::DepthStencil).then(stencil).transpose()?;
        if matches!(class, Class::Color | Class::Integer) && surface.format.is_integer() != (class == Class::Integer) {
            return Err(invalid_operation!(
                "the read buffer is {}, and integers convert only to integers",
                gl::name(surface.format.name)
            ));
        }
        let area = Rect::new(corner[0], corner[1], size[0] as i32, size[1] as i32).intersection(framebuffer.bounds());
        if area.is_empty() {
            return Ok(Readout { format: surface.format, pixels: None, skipped: [0; 2] });
        }
        let (origin, extent) = (
            [area.left as u32, area.bottom as u32],
            [(area.right - area.left) as u32, (area.top - area.bottom) as u32, 1],
        );
        let mut pixels = surface.resolved_pixels(&mut self.device, origin, extent)?;
        if let Some(stencil) = stencil.filter(|stencil| !stencil.image.is_same(&surface.image)) {
            let name = if surface.image.format().layout().encoding == Encoding::Float {
                gl::DEPTH32F_STENCIL8
            } else {
                gl::DEPTH24_STENCIL8
            };
            let joined =
                Surface::new(InternalFormat::named(name).unwrap_or(surface.format), Size::flat(extent[0], extent[1]))?;
            let stencil = stencil.resolved_pixels(&mut self.device, origin, extent)?;
            joined.store(&mut self.device, [0; 3], &pixels, &Steps::default())?;
            joined.store(
                &mut self.device,
                [0; 3],
                &Pixels { fields: Fields { depth: None, ..stencil.fields }, ..stencil },
                &Steps::default(),
            )?;
            pixels = joined.pixels([0; 3], extent);
        }
        pixels.fields.depth.take_if(|_| class == Class::Stencil);
        pixels.fields.stencil.take_if(|_| class == Class::Depth);
        let skipped = [area.left.abs_diff(corner[0]), area.bottom.abs_diff(corner[1])];
        Ok(Readout { format: surface.format, pixels: Some(pixels), skipped })
    }

    pub fn read_pixels(
        &mut self,
        corner: [i32; 2],
        size: [i32; 2],
        layout: [u32; 2],
        output: &mut dyn Writable,
    ) -> Result<()> {
        let extent = extent([size[0], size[1], 1])?;
        let format = ClientFormat::parse(self.features, layout[0], layout[1])?;
        if matches!(layout[0], gl::SRGB | gl::SRGB_ALPHA) {
            return Err(invalid_enum!("format is {}, which cannot be read", gl::name(layout[0])));
        }
        let readout = self.read_rectangle(format.class, corner, [extent[0], extent[1]])?;
        if !self.features.has(Feature::PIXEL_CONVERSIONS) {
            es::check_read(readout.format, layout)?;
        }
        let is_fixed_point = matches!(readout.format.encoding(), Encoding::Unorm | Encoding::Srgb | Encoding::Snorm);
        let clamps_color =
            self.features.has_enum::<{ gl::CLAMP_READ_COLOR }>() && self.clamps_read_color(is_fixed_point);
        let sums_luminance = format.is_luminance();
        let steps = Steps { clamps_color, sums_luminance, ..self.pixels.steps() };
        let request =
            Request { format, extent, dimensions: 2, origin: readout.skipped, top_down: self.pixels.pack.invert != 0 };
        self.pack(readout.pixels.as_ref(), &steps, &request, output)?;
        self.report_loop_limit();
        Ok(())
    }
}
