//! EGL images, which GL calls take too.

use super::binding::{self, Door};
use super::handles::Handles;
use std::ffi::c_void;
use std::sync::Arc;
use tepui_core::texture::SharedImage;

/// Each with its display's handle.
static IMAGES: Handles<(usize, Arc<SharedImage>)> = Handles::new();

fn find(display: usize, handle: *mut c_void) -> Option<Arc<SharedImage>> {
    IMAGES.get(handle).filter(|entry| entry.0 == display).map(|entry| entry.1.clone())
}

/// An image of the current context's display.
pub fn find_image(handle: *mut c_void) -> Option<Arc<SharedImage>> {
    find(binding::names(Door::Egl).display, handle)
}

pub fn insert(display: *mut c_void, image: SharedImage) -> *mut c_void {
    IMAGES.insert((display as usize, Arc::new(image)))
}

pub fn remove(display: *mut c_void, handle: *mut c_void) -> Option<()> {
    find(display as usize, handle).and_then(|_| IMAGES.remove(handle)).map(drop)
}

pub fn remove_all(display: *mut c_void) {
    IMAGES.remove_if(|entry| entry.0 == display as usize);
}
