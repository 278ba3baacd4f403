//! An X window or pixmap as the place where a drawable is shown.

use super::segment::Segment;
use super::xcb::{Connection, Destination, PendingGeometry};
use parking_lot::Mutex;
use std::ptr::NonNull;
use std::sync::{Arc, Weak};
use tepui_core::framebuffer::Backing;
use tepui_core::pixel::{Bytes, Device, Fields, Pixels, Rows, Steps, Surface};
use tepui_sampler::convert::Packing;
use tepui_sampler::{ExternalMemory, Format, Image, Memory, Size};

struct SharedBytes(Arc<Segment>);

// SAFETY: the segment stays mapped for as long as it lives.
unsafe impl ExternalMemory for SharedBytes {
    fn bytes(&self) -> NonNull<[u8]> {
        NonNull::slice_from_raw_parts(self.0.start, self.0.length)
    }
}

pub struct WindowBacking {
    connection: Arc<Connection>,
    destination: Destination,
    /// Those under the images that `allocate` has made.
    segments: Mutex<Vec<Weak<Segment>>>,
    /// Asked just before the last picture was sent.
    geometry: Mutex<Option<PendingGeometry>>,
}

impl WindowBacking {
    pub fn new(connection: Arc<Connection>, drawable: u32, depth: u8) -> Self {
        let destination = Destination { drawable, gc: connection.create_gc(drawable), depth };
        Self { connection, destination, segments: Mutex::default(), geometry: Mutex::default() }
    }

    fn replace_question(&self, question: Option<PendingGeometry>) {
        if let Some(old) = std::mem::replace(&mut *self.geometry.lock(), question) {
            self.connection.discard_geometry(old);
        }
    }

    fn segment_under(&self, image: &Image) -> Option<Arc<Segment>> {
        self.segments
            .lock()
            .iter()
            .filter_map(Weak::upgrade)
            .find(|segment| segment.start.as_ptr() == image.memory().as_ptr())
    }
}

impl Drop for WindowBacking {
    fn drop(&mut self) {
        self.replace_question(None);
        self.connection.free_gc(self.destination.gc);
    }
}

impl Backing for WindowBacking {
    fn size(&self) -> Option<[u32; 2]> {
        self.connection.geometry(self.destination.drawable).map(|geometry| geometry.size)
    }

    fn size_at_last_show(&self) -> Option<[u32; 2]> {
        let question = self.geometry.lock().take()?;
        self.connection.await_geometry(question).map(|geometry| geometry.size)
    }

    fn allocate(&self, format: Format, size: Size) -> Option<Image> {
        let format = match format {
            Format::Rgbx8 => Format::Bgrx8,
            Format::Rgbx8Srgb => Format::Bgrx8Srgb,
            Format::Rgba8Srgb => Format::Bgra8Srgb,
            _ => Format::Bgra8,
        };
        // Rows start on cache lines, and not all in the same few cache sets.
        let pitch = (4 * size.width as usize).next_multiple_of(64) | 64;
        let length = pitch * size.height as usize;
        let memory = match Segment::new(&self.connection, length).map(Arc::new) {
            Some(segment) => {
                let mut segments = self.segments.lock();
                segments.retain(|segment| segment.strong_count() > 0);
                segments.push(Arc::downgrade(&segment));
                Memory::external(Box::new(SharedBytes(segment)))
            }
            None => Memory::zeroed(length).ok()?,
        };
        Image::over(Arc::new(memory), format, size, pitch, true)
    }

    fn show(&self, surface: &Surface) {
        let (image, [width, height, _]) = (&surface.image, surface.extent());
        if !image.is_top_down() {
            // A pbuffer's picture, for eglCopyBuffers.
            let copy =
                self.allocate(image.format(), image.size()).map(|image| Surface { image, format: surface.format });
            let stored = copy.filter(|copy| {
                copy.store(&mut Device::new(), [0; 3], &surface.pixels([0; 3], surface.extent()), &Steps::default())
                    .is_ok()
            });
            return stored.iter().for_each(|copy| self.show(copy));
        }
        crate::frame::shown_in_window(surface);
        self.replace_question(self.connection.ask_geometry(self.destination.drawable));
        match self.segment_under(image) {
            Some(segment) => {
                self.connection.shm_put_image(self.destination, [width, height], image.pitch(), segment.id)
            }
            None => self.connection.put_image(self.destination, [width, height], image.pitch(), &image.memory().read()),
        }
        if self.connection.is_programs() {
            self.connection.flush();
        } else {
            // The program's own next request must find the picture there.
            self.size();
        }
    }

    fn load(&self, surface: &Surface) -> bool {
        let extent = surface.extent();
        let bytes = self.connection.get_image(self.destination.drawable, [extent[0], extent[1]]);
        let Some(bytes) = bytes.filter(|bytes| bytes.len() == 4 * extent[0] as usize * extent[1] as usize) else {
            return false;
        };
        let fields = Fields { color: Some(Packing::of(Format::Bgra8)), ..Fields::default() };
        let pixels =
            Pixels { bytes: Bytes::Borrowed(&bytes), rows: Rows::tight(4, extent).flipped(extent[1]), fields, extent };
        surface.store(&mut Device::new(), [0; 3], &pixels, &Steps::default()).is_ok()
    }
}
