//! An X window or pixmap as an output.

use super::segment::Segment;
use super::xcb::{Connection, Destination, PendingGeometry};
use crate::{Canvas, Output, Picture};
use parking_lot::Mutex;
use std::ptr::NonNull;
use std::sync::{Arc, Weak};
use tepui_sampler::convert::Packing;
use tepui_sampler::{ExternalMemory, Format, Image, Memory, Size};

struct SharedBytes(Arc<Segment>);

// SAFETY: the segment stays mapped for as long as it lives.
unsafe impl ExternalMemory for SharedBytes {
    fn bytes(&self) -> NonNull<[u8]> {
        NonNull::slice_from_raw_parts(self.0.start, self.0.length)
    }
}

pub struct XWindow {
    connection: Arc<Connection>,
    destination: Destination,
    /// Those under the images that `acquire` has made.
    segments: Mutex<Vec<Weak<Segment>>>,
    /// Asked just before the last picture was sent.
    geometry: Mutex<Option<PendingGeometry>>,
}

impl XWindow {
    pub(super) fn new(connection: Arc<Connection>, drawable: u32, depth: u8) -> Self {
        let destination = Destination { drawable, gc: connection.create_gc(drawable), depth };
        Self { connection, destination, segments: Mutex::default(), geometry: Mutex::default() }
    }

    fn replace_question(&self, question: Option<PendingGeometry>) {
        if let Some(old) = std::mem::replace(&mut *self.geometry.lock(), question) {
            self.connection.discard_geometry(old);
        }
    }

    fn send(&self, image: &Image) {
        let size = [image.size().width, image.size().height];
        self.replace_question(self.connection.ask_geometry(self.destination.drawable));
        match self.segment_under(image) {
            Some(segment) => self.connection.shm_put_image(self.destination, size, image.pitch(), segment.id),
            None => self.connection.put_image(self.destination, size, image.pitch(), &image.memory().read()),
        }
        if self.connection.is_programs() {
            self.connection.flush();
        } else {
            // The program's own next request must find the picture there.
            self.size();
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

impl Drop for XWindow {
    fn drop(&mut self) {
        self.replace_question(None);
        self.connection.free_gc(self.destination.gc);
    }
}

impl Output for XWindow {
    fn size(&self) -> Option<[u32; 2]> {
        self.connection.geometry(self.destination.drawable).map(|geometry| geometry.size)
    }

    fn size_at_last_present(&self) -> Option<[u32; 2]> {
        let question = self.geometry.lock().take()?;
        self.connection.await_geometry(question).map(|geometry| geometry.size)
    }

    fn acquire(&self, format: Format, size: Size) -> Option<Image> {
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

    fn present(&self, picture: &dyn Picture) -> bool {
        // Only acquired images are top-down.
        if picture.image().is_top_down() {
            self.send(picture.image());
            return true;
        }
        let Some(copy) = self.acquire(Format::Bgra8, picture.image().size()) else { return false };
        let (pitch, packing) = (copy.pitch(), Packing::of(copy.format()));
        picture.copy_into(Canvas { bytes: &mut copy.memory().write(), pitch, is_top_down: true, packing });
        self.send(&copy);
        true
    }

    fn contents(&self, [width, height]: [u32; 2]) -> Option<Image> {
        let (bytes, pitch) =
            (self.connection.get_image(self.destination.drawable, [width, height])?, 4 * width as usize);
        let memory = (bytes.len() == pitch * height as usize).then(|| Memory::from_bytes(&bytes).ok())??;
        Image::over(Arc::new(memory), Format::Bgra8, Size::flat(width, height), pitch, true)
    }
}
