//! Pixel calls that reach a display list or the read framebuffer.

use tepui_sampler::Encoding;

use crate::error::Result;
use crate::pixel::{Class, ClientFormat, Readable, Readout, Request, Shape, Source, Steps, Writable, extent};
use crate::scalar::Scalar;
use crate::texture::es;
use crate::{Context, Feature, gl, invalid_enum};

impl Context {
    /// Runs a call that reads pixels, or puts it into the open display list with a copy of them.
    pub fn with_pixels(
        &mut self,
        pointer: &dyn Readable,
        shape: impl FnOnce(&Context) -> Result<Shape>,
        call: impl Fn(&mut Context, Source<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        if !self.is_recording() {
            return call(self, Source::Pointer(pointer));
        }
        let copy = shape(self).and_then(|shape| {
            let pixels = self.pixel_transfer().unpack(Source::Pointer(pointer), shape)?;
            Ok(pixels.map(|pixels| self.device.copy_of(&pixels)).transpose()?)
        });
        self.record(move |context| call(context, Source::Listed(&copy)))
    }

    pub fn set_pixel_map<T: Scalar + bytemuck::Pod>(
        &mut self,
        name: u32,
        size: i32,
        values: &dyn Readable,
    ) -> Result<()> {
        let parsed = self.pixel_transfer().read_pixel_map::<T>(name, size, values);
        self.record(move |context| {
            if let Some((map, values)) = parsed.clone()? {
                context.pixel_modes.store_map(map, values);
            }
            Ok(())
        })
    }

    pub fn read_rectangle(&mut self, class: Class, corner: [i32; 2], size: [u32; 2]) -> Result<Readout> {
        self.framebuffers.read_rectangle(&mut self.device, class, corner, size)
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
            self.features.has_enum::<{ gl::CLAMP_READ_COLOR }>() && self.fragments.clamps_read_color(is_fixed_point);
        let sums_luminance = format.is_luminance();
        let steps = Steps { clamps_color, sums_luminance, ..self.pixel_modes.steps() };
        let request = Request {
            format,
            extent,
            dimensions: 2,
            origin: readout.skipped,
            top_down: self.pixel_modes.packing().invert != 0,
        };
        self.pixel_transfer().pack(readout.pixels.as_ref(), &steps, &request, output)?;
        self.report_loop_limit();
        Ok(())
    }
}
