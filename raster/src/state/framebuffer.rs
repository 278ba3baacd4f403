//! What is drawn to.

use super::MAX_DRAW_BUFFERS;
use tepui_sampler::{Image, Swizzle};

/// Pixels from the lower left; `right` and `top` are outside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i32,
    pub bottom: i32,
    pub right: i32,
    pub top: i32,
}

impl Rect {
    pub fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { left: x, bottom: y, right: x.saturating_add(width), top: y.saturating_add(height) }
    }

    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            bottom: self.bottom.max(other.bottom),
            right: self.right.min(other.right),
            top: self.top.min(other.top),
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.bottom >= self.top
    }
}

#[derive(Clone, Debug)]
pub struct ColorTarget {
    /// An sRGB image is converted to and from linear; pass it as `Format::linear` when that is off.
    pub image: Image,
    /// How the stored channels read as RGBA: the base format's swizzle, as for sampling.
    pub swizzle: [Swizzle; 4],
    /// The draw buffer whose colour, mask and blend state it takes. `GL_FRONT_AND_BACK` is two targets of buffer 0.
    pub buffer: u8,
}

/// Draws to equal framebuffers share a scene; going to another one queues the scene.
///
/// Each image holds just the layers that are attached. Whatever lies outside an image is not drawn.
#[derive(Clone, Debug, Default)]
pub struct Framebuffer {
    pub width: u32,
    pub height: u32,
    /// 1 unless the attachments are layered.
    pub layers: u32,
    /// 1 or 4, as in every image.
    pub samples: u32,
    pub colors: Vec<ColorTarget>,
    /// These two may be the same image.
    pub depth: Option<Image>,
    pub stencil: Option<Image>,
}

impl Framebuffer {
    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width as i32, self.height as i32)
    }

    pub fn images(&self) -> impl Iterator<Item = &Image> {
        self.colors.iter().map(|target| &target.image).chain(&self.depth).chain(&self.stencil)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        let shape =
            |f: &Self| (f.width, f.height, f.layers, f.samples, f.colors.len(), f.depth.is_some(), f.stencil.is_some());
        shape(self) == shape(other)
            && self.images().zip(other.images()).all(|(a, b)| a.is_same(b))
            && self.colors.iter().zip(&other.colors).all(|(a, b)| (a.swizzle, a.buffer) == (b.swizzle, b.buffer))
    }
}

/// Applies to every layer and sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clear {
    pub scissor: Option<Rect>,
    /// By draw buffer: float bits, or integers for an integer target, and the write mask.
    pub colors: [Option<([u32; 4], [bool; 4])>; MAX_DRAW_BUFFERS],
    pub depth: Option<f32>,
    /// The value and the write mask.
    pub stencil: Option<(u8, u8)>,
}

impl Clear {
    pub fn changes(&self, framebuffer: &Framebuffer) -> bool {
        framebuffer.colors.iter().any(|target| matches!(self.colors.get(usize::from(target.buffer)), Some(Some(_))))
            || self.depth.is_some() && framebuffer.depth.is_some()
            || self.stencil.is_some() && framebuffer.stencil.is_some()
    }
}
