//! Joins a drawable to the output that shows it.

use crate::frame;
use tepui_core::framebuffer::Backing;
use tepui_core::pixel::{BytesMut, Destination, Device, Fields, Rows, Steps, Surface};
use tepui_sampler::{Format, Image, Size};
use tepui_wsi::{Canvas, Output, Picture};

pub struct Shown {
    output: Box<dyn Output>,
    end_frame: fn(&Surface),
}

impl Shown {
    pub fn in_window(output: impl Output + 'static) -> Box<Self> {
        Box::new(Self { output: Box::new(output), end_frame: frame::shown_in_window })
    }

    pub fn in_memory(output: impl Output + 'static) -> Box<Self> {
        Box::new(Self { output: Box::new(output), end_frame: frame::handed_over })
    }
}

impl Backing for Shown {
    fn size(&self) -> Option<[u32; 2]> {
        self.output.size()
    }

    fn size_at_last_show(&self) -> Option<[u32; 2]> {
        self.output.size_at_last_present()
    }

    fn allocate(&self, format: Format, size: Size) -> Option<Image> {
        self.output.acquire(format, size)
    }

    fn show(&self, surface: &Surface) {
        if self.output.present(&Finished(surface)) {
            (self.end_frame)(surface);
        }
    }

    fn load(&self, surface: &Surface) -> bool {
        let extent @ [width, height, _] = surface.extent();
        self.output.contents([width, height]).is_some_and(|image| {
            let pixels = Surface { image, format: surface.format }.pixels([0; 3], extent);
            surface.store(&mut Device::new(), [0; 3], &pixels, &Steps::default()).is_ok()
        })
    }
}

struct Finished<'a>(&'a Surface);

impl Picture for Finished<'_> {
    fn image(&self) -> &Image {
        &self.0.image
    }

    fn copy_into(&self, canvas: Canvas<'_>) {
        let extent = self.0.extent();
        let rows = Rows { row_step: canvas.pitch as isize, ..Rows::tight(canvas.packing.bytes.into(), extent) };
        let rows = if canvas.is_top_down { rows.flipped(extent[1]) } else { rows };
        let fields = Fields { color: Some(canvas.packing), ..Fields::default() };
        let target = Destination { bytes: BytesMut::Borrowed(canvas.bytes), rows, fields, extent };
        // Only a copy of the source could fail, and the canvas is apart from it.
        let _ = Device::new().convert(&self.0.pixels([0; 3], extent), target, &Steps::default());
    }
}
