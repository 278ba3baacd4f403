//! Reading the framebuffer: the first half of `glReadPixels` and of every copy.

use tepui_device::Device;
use tepui_raster::Rect;
use tepui_sampler::{Encoding, Size};

use super::{Framebuffers, Role};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::pixel::{Class, Fields, Pixels, Readout, Steps, Surface};
use crate::texture::{Level, OtherImages};
use crate::{gl, invalid_operation};

impl Framebuffers {
    /// Resolves a multisampled window.
    pub fn read_rectangle(
        &mut self,
        device: &mut Device,
        class: Class,
        corner: [i32; 2],
        size: [u32; 2],
    ) -> Result<Readout> {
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
        let mut pixels = surface.resolved_pixels(device, origin, extent)?;
        if let Some(stencil) = stencil.filter(|stencil| !stencil.image.is_same(&surface.image)) {
            let name = if surface.image.format().layout().encoding == Encoding::Float {
                gl::DEPTH32F_STENCIL8
            } else {
                gl::DEPTH24_STENCIL8
            };
            let joined =
                Surface::new(InternalFormat::named(name).unwrap_or(surface.format), Size::flat(extent[0], extent[1]))?;
            let stencil = stencil.resolved_pixels(device, origin, extent)?;
            joined.store(device, [0; 3], &pixels, &Steps::default())?;
            joined.store(
                device,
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
}

impl OtherImages for Framebuffers {
    fn read(&mut self, device: &mut Device, class: Class, corner: [i32; 2], size: [u32; 2]) -> Result<Readout> {
        self.read_rectangle(device, class, corner, size)
    }

    fn renderbuffer_image(&self, name: u32) -> Option<Option<Level>> {
        self.renderbuffer_named(name).map(|renderbuffer| renderbuffer.image())
    }

    fn is_renderbuffer_reserved(&self, name: u32) -> bool {
        self.shared.renderbuffers.lock().is_used(name)
    }
}
