//! Where pictures go. Each window system is an [`Output`], and its library is loaded on first use.

mod memory;
pub mod x11;

pub use memory::{Placement, ProgramMemory};
use tepui_sampler::convert::Packing;
use tepui_sampler::{Format, Image, Size};

/// A window, a pixmap, or the program's memory.
pub trait Output: Send + Sync {
    /// Its size now, or None if it is gone. On return, no image that was presented is still being read.
    fn size(&self) -> Option<[u32; 2]>;

    /// Its size when it was last given a picture. This waits for the pictures before that one, but not for that one.
    fn size_at_last_present(&self) -> Option<[u32; 2]>;

    /// An image that it can present without a copy, for pixels of the kind that `format` holds. Dropping the image
    /// releases it.
    fn acquire(&self, format: Format, size: Size) -> Option<Image>;

    /// Whether the picture was taken.
    fn present(&self, picture: &dyn Picture) -> bool;

    /// A copy of what it shows now, if that can be known.
    fn contents(&self, size: [u32; 2]) -> Option<Image>;
}

/// A finished image with one sample a pixel. Its owner does any copying, since it has the threads.
pub trait Picture {
    fn image(&self) -> &Image;

    fn copy_into(&self, canvas: Canvas<'_>);
}

/// Room for a whole picture.
pub struct Canvas<'a> {
    pub bytes: &'a mut [u8],
    /// Bytes from one row to the next.
    pub pitch: usize,
    pub is_top_down: bool,
    pub packing: Packing,
}
