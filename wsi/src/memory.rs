//! A buffer of the program's own.

use std::sync::Arc;

use parking_lot::Mutex;
use tepui_sampler::convert::Packing;
use tepui_sampler::{Format, Image, Size};

use crate::{Canvas, Output, Picture};

#[derive(Clone, Copy, Default)]
pub struct Placement {
    /// Zero while there is none.
    pub address: usize,
    pub size: [u32; 2],
    /// In pixels; zero for the width.
    pub row_length: u32,
    pub is_top_down: bool,
}

/// Pictures are copied out rather than drawn in place: programs free the buffer without telling us.
pub struct ProgramMemory {
    placement: Arc<Mutex<Placement>>,
    packing: Packing,
}

impl ProgramMemory {
    /// # Safety
    /// Whenever a picture is presented, `placement` must describe writable memory, or have no address.
    pub unsafe fn new(placement: Arc<Mutex<Placement>>, packing: Packing) -> Self {
        Self { placement, packing }
    }
}

impl Output for ProgramMemory {
    fn size(&self) -> Option<[u32; 2]> {
        Some(self.placement.lock().size)
    }

    fn size_at_last_present(&self) -> Option<[u32; 2]> {
        None
    }

    fn acquire(&self, _: Format, _: Size) -> Option<Image> {
        None
    }

    fn present(&self, picture: &dyn Picture) -> bool {
        let Placement { address, size, row_length, is_top_down } = *self.placement.lock();
        let Size { width, height, .. } = picture.image().size();
        if address == 0 || size != [width, height] || height == 0 {
            return false;
        }
        let bytes_of = |pixels: u32| pixels as usize * usize::from(self.packing.bytes);
        let pitch = bytes_of(if row_length == 0 { width } else { row_length });
        // SAFETY: `new` was promised this many rows of this length.
        let bytes = unsafe {
            std::slice::from_raw_parts_mut(address as *mut u8, pitch * (height as usize - 1) + bytes_of(width))
        };
        picture.copy_into(Canvas { bytes, pitch, is_top_down, packing: self.packing });
        true
    }

    fn contents(&self, _: [u32; 2]) -> Option<Image> {
        None
    }
}
