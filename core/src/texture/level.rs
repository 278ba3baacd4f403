//! One image of a texture or renderbuffer.

use tepui_sampler::compressed::{BLOCK_SIDE, Codec};
use tepui_sampler::{Format, Image, Size, Target};

use super::target::{max_size, stored_size};
use super::twins::Twins;
use crate::error::Result;
use crate::format::{InternalFormat, Kind};
use crate::invalid_value;
use crate::pixel::{Extent, Surface, new_image};

/// All that the level queries report. A proxy has nothing more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Description {
    pub format: &'static InternalFormat,
    /// The internal format as the program gave it.
    pub requested: u32,
    /// With the border. The layers of a 1D array are its height.
    pub size: Extent,
    pub border: u32,
    /// Zero, or the number that is stored.
    pub samples: u32,
    pub fixed_sample_locations: bool,
}

impl Description {
    pub fn new(format: &'static InternalFormat, size: Extent) -> Self {
        Self { format, requested: format.name, size, border: 0, samples: 0, fixed_sample_locations: true }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// The border along each axis.
    pub fn borders(&self, target: Target) -> [u32; 3] {
        std::array::from_fn(|axis| if axis < target.axes() { self.border } else { 0 })
    }

    /// The number of levels from this one down to a single texel.
    pub fn chain_length(&self, target: Target) -> usize {
        let longest = self.size[..target.axes()].iter().max().map_or(0, |side| side.saturating_sub(2 * self.border));
        longest.checked_ilog2().map_or(0, |steps| steps as usize + 1)
    }

    /// The level that is `steps` further down the chain.
    pub fn minified(&self, target: Target, steps: usize) -> Self {
        let mut size = self.size;
        for side in &mut size[..target.axes()] {
            *side = (side.saturating_sub(2 * self.border) >> steps.min(31)).max(1) + 2 * self.border;
        }
        Self { size, ..*self }
    }

    /// Whether the two can be levels or faces of one complete texture.
    pub fn matches(&self, other: &Self) -> bool {
        self.has_format_of(other) && (self.size, self.border) == (other.size, other.border)
    }

    /// Formats that we store alike count as one, such as `GL_RGBA` and `GL_RGBA8`.
    pub fn has_format_of(&self, other: &Self) -> bool {
        let stored = |format: &InternalFormat| (format.base, format.storage, format.codec());
        stored(self.format) == stored(other.format)
    }

    /// The rules of shape, which hold for proxies too.
    pub fn check_shape(&self, target: Target) -> Result<()> {
        let [width, height, depth] = self.size;
        if target.is_cube() && width != height {
            return Err(invalid_value!("the size is {width}x{height}, but the faces of a cube map must be square"));
        }
        if target == Target::CubeArray && !depth.is_multiple_of(6) {
            return Err(invalid_value!("depth is {depth}, but must be a multiple of 6 for a cube map array"));
        }
        Ok(())
    }

    pub fn check_limits(&self, target: Target, level: usize) -> Result<()> {
        let (most, borders) = (max_size(target), self.borders(target));
        for (axis, name) in ["width", "height", "depth"].into_iter().enumerate() {
            let least = 2 * borders[axis];
            let most = least + if axis < target.axes() { most[axis] >> level } else { most[axis] };
            if !(least..=most).contains(&self.size[axis]) {
                return Err(invalid_value!(
                    "{name} is {}, but must be from {least} to {most} at level {level}",
                    self.size[axis]
                ));
            }
        }
        Ok(())
    }

    /// Whether one image can address it.
    pub fn is_addressable(&self, target: Target) -> bool {
        let Size { width, height, layers, samples } = stored_size(target, self.size, self.samples > 0);
        let row_bytes = u128::from(width) * self.format.storage.bytes() as u128 + 64;
        row_bytes * u128::from(height) * u128::from(layers) * u128::from(samples) <= Image::MAX_BYTES as u128
    }

    pub fn reported_format(&self) -> u32 {
        if self.format.kind == Kind::GenericCompressed { self.format.base as u32 } else { self.requested }
    }
}

pub fn in_blocks([width, height, depth]: Extent) -> Extent {
    [width.div_ceil(BLOCK_SIDE), height.div_ceil(BLOCK_SIDE), depth]
}

pub fn compressed_bytes(codec: Codec, extent: Extent) -> u64 {
    in_blocks(extent).iter().fold(codec.block_bytes() as u64, |bytes, &side| bytes.saturating_mul(side.into()))
}

/// A cheap handle, like the images in it.
#[derive(Clone, Debug)]
pub struct Level {
    pub description: Description,
    /// Decoded, if the format is compressed.
    pub image: Image,
    /// The compressed blocks, one to a texel.
    pub blocks: Option<Image>,
    /// Likewise only if the format is compressed.
    pub(super) twins: Option<Twins>,
}

impl Level {
    pub fn new(target: Target, description: Description) -> Result<Self> {
        let image =
            new_image(description.format.storage, stored_size(target, description.size, description.samples > 0))?;
        let blocks = description.format.codec().map(|codec| {
            let format = if codec.block_bytes() == 8 { Format::Rg32Uint } else { Format::Rgba32Uint };
            new_image(format, stored_size(target, in_blocks(description.size), false))
        });
        Ok(Self { description, image, twins: blocks.as_ref().map(|_| Twins::default()), blocks: blocks.transpose()? })
    }

    pub fn surface(&self) -> Surface {
        Surface { image: self.image.clone(), format: self.description.format }
    }

    /// Some layers. The description is left for the caller to mend.
    pub fn layers(&self, layers: std::ops::Range<u32>) -> Self {
        let blocks = self.blocks.as_ref().map(|blocks| blocks.layers(layers.clone()));
        let twins = self.twins.as_ref().map(|twins| twins.skipping(layers.start));
        Self { description: self.description, image: self.image.layers(layers), blocks, twins }
    }
}
