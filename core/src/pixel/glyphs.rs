//! Keeps small bitmaps in one texture, so that a page of text is one draw.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tepui_sampler::{BoundTexture, Format, Image, SamplerState, Size, Swizzle, Target, TextureView};

use super::{Bytes, Destination, Device, Fields, Pixels, Rows, new_image};
use crate::error::Result;

const SIDE: u32 = 256;
const LARGEST_GLYPH: u32 = 64;

/// A bitmap's width and height, as words, and then its rows from the bottom. Each has whole bytes, first pixel highest.
pub type Bits = [u8];
pub const HEADER: usize = 8;

pub fn size_of_bits(bits: &Bits) -> [u32; 2] {
    bytemuck::pod_read_unaligned(&bits[..HEADER])
}

/// A texture, and the coordinates of two corners in it.
pub type Placed = (Arc<BoundTexture>, [f32; 4]);

#[derive(Default)]
pub struct Atlas {
    texture: Option<Arc<BoundTexture>>,
    corners: FxHashMap<Box<Bits>, [f32; 4]>,
    /// Where the next glyph goes, and the top of the highest so far.
    next: [u32; 2],
    top: u32,
}

pub fn nearest_texture(image: Image, swizzle: [Swizzle; 4]) -> Arc<BoundTexture> {
    let view = TextureView {
        target: Target::Texture2D,
        levels: vec![image],
        has_border_texels: false,
        stencil: false,
        swizzle,
    };
    Arc::new(BoundTexture::new(view, SamplerState::default()))
}

fn new_texture([width, height]: [u32; 2]) -> Result<Arc<BoundTexture>> {
    Ok(nearest_texture(new_image(Format::R8, Size::flat(width, height))?, [Swizzle::Red; 4]))
}

fn spread(device: &mut Device, bits: &Bits, image: &Image, [x, y]: [u32; 2]) -> Result<()> {
    let [width, height] = size_of_bits(bits);
    let (rows, extent) = (Rows::tight(1, [width.div_ceil(8), height, 1]), [width, height, 1]);
    let source = Pixels { bytes: Bytes::Borrowed(&bits[HEADER..]), rows, fields: Fields::default(), extent };
    Ok(device.map_rows(&source, Destination::raw(image, [x, y, 0], 0, extent), 4, |bits, row| {
        (0..).zip(row).for_each(|(x, texel)| *texel = (bits[x / 8] >> (7 - x % 8) & 1) * u8::MAX);
    })?)
}

impl Atlas {
    pub fn place(&mut self, device: &mut Device, bits: &Bits) -> Result<Placed> {
        if let Some((texture, &corners)) = self.texture.as_ref().zip(self.corners.get(bits)) {
            return Ok((Arc::clone(texture), corners));
        }
        let size @ [width, height] = size_of_bits(bits);
        if width.max(height) > LARGEST_GLYPH {
            let texture = new_texture(size)?;
            return spread(device, bits, &texture.levels()[0], [0; 2]).map(|()| (texture, [0.0, 0.0, 1.0, 1.0]));
        }
        if self.next[0] + width > SIDE {
            self.next = [0, self.top];
        }
        if self.next[1] + height > SIDE {
            *self = Self::default();
        }
        let texture = self.texture.clone().map_or_else(|| new_texture([SIDE; 2]), Ok)?;
        let corner @ [x, y] = self.next;
        spread(device, bits, &texture.levels()[0], corner)?;
        let corners = [x, y, x + width, y + height].map(|edge| edge as f32 / SIDE as f32);
        self.corners.insert(bits.into(), corners);
        (self.texture, self.next[0], self.top) = (Some(Arc::clone(&texture)), x + width, self.top.max(y + height));
        Ok((texture, corners))
    }
}
