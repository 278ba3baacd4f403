//! `glPixelStore`: how a program's pixels lie in its memory.

use tepui_sampler::compressed::BLOCK_SIDE;

use super::format::ClientFormat;
use super::{Extent, PixelModes, Rows};
use crate::error::{Result, non_negative};
use crate::get::Row;
use crate::{gl, invalid_enum, invalid_operation, invalid_value};

#[derive(Clone, Copy, Debug, Default)]
pub struct Store {
    pub swap_bytes: u32,
    pub lsb_first: u32,
    pub row_length: u32,
    pub image_height: u32,
    pub skip_pixels: u32,
    pub skip_rows: u32,
    pub skip_images: u32,
    pub alignment: u32,
    pub invert: u32,
    pub block_width: u32,
    pub block_height: u32,
    pub block_depth: u32,
    pub block_size: u32,
}

/// The rows of a block of pixels, and the number of bytes up to the end of its last pixel.
#[derive(Clone, Copy)]
pub struct Span {
    pub rows: Rows,
    pub length: usize,
}

impl Span {
    fn new(start: u128, row_bytes: u128, row_step: u128, image_step: u128, extent: Extent) -> Result<Self> {
        if extent.contains(&0) {
            return Ok(Self { rows: Rows::tight(0, extent), length: 0 });
        }
        let length = start + u128::from(extent[2] - 1) * image_step + u128::from(extent[1] - 1) * row_step + row_bytes;
        if length.max(row_step).max(image_step) > isize::MAX as u128 {
            return Err(invalid_operation!(
                "the pixels and the glPixelStore state describe more than any memory holds"
            ));
        }
        let rows = Rows {
            start: start as usize,
            row_bytes: row_bytes as usize,
            row_step: row_step as isize,
            image_step: image_step as usize,
        };
        Ok(Self { rows, length: length as usize })
    }
}

fn or(value: u32, fallback: u32) -> u128 {
    (if value == 0 { fallback } else { value }).into()
}

impl Store {
    pub fn initial() -> Self {
        Self { alignment: 4, ..Self::default() }
    }

    /// For a bitmap, the rows begin with the byte that holds their first bit.
    pub fn span(&self, format: &ClientFormat, extent: Extent, dimensions: usize) -> Result<Span> {
        let pixel_bits = if format.is_bitmap() { 1 } else { 8 * format.pixel_bytes() as u128 };
        let row_step =
            (or(self.row_length, extent[0]) * pixel_bits).div_ceil(8).next_multiple_of(self.alignment.into());
        let (image_height, skip_images) = if dimensions == 3 { (self.image_height, self.skip_images) } else { (0, 0) };
        let image_step = or(image_height, extent[1]) * row_step;
        let skipped_bits = u128::from(self.skip_pixels) * pixel_bits;
        let start = u128::from(skip_images) * image_step + u128::from(self.skip_rows) * row_step + skipped_bits / 8;
        Span::new(
            start,
            (skipped_bits % 8 + u128::from(extent[0]) * pixel_bits).div_ceil(8),
            row_step,
            image_step,
            extent,
        )
    }

    /// For an `extent` in blocks. The state counts only along the axes whose block size is set.
    pub fn compressed_span(&self, block_bytes: usize, extent: Extent, dimensions: usize) -> Result<Span> {
        let sides = [self.block_width, self.block_height, self.block_depth];
        let counts =
            |axis: usize| self.block_size != 0 && axis < dimensions && sides[..=axis].iter().all(|&side| side != 0);
        let skips = [self.skip_pixels, self.skip_rows, self.skip_images];
        if (0..3).any(|axis| counts(axis) && !skips[axis].is_multiple_of(sides[axis])) {
            return Err(invalid_operation!("the skipped pixels, rows and images must be whole compressed blocks"));
        }
        let in_blocks = |axis: usize, texels: u32| {
            if counts(axis) { texels.div_ceil(if axis < 2 { BLOCK_SIDE } else { 1 }) } else { 0 }
        };
        let block_bytes = block_bytes as u128;
        let row_step = or(in_blocks(0, self.row_length), extent[0]) * block_bytes;
        let image_step = or(in_blocks(1, self.image_height), extent[1]) * row_step;
        let steps = [block_bytes, row_step, image_step];
        let start = (0..3).map(|axis| u128::from(in_blocks(axis, skips[axis])) * steps[axis]).sum();
        Span::new(start, u128::from(extent[0]) * block_bytes, row_step, image_step, extent)
    }
}

macro_rules! parameters {
    ($($name:ident  $store:ident.$field:ident,)*) => {
        pub const STORE_ROWS: &[Row<PixelModes>] = &[$(Row::new(gl::$name,  |c| c.$store.$field.into()),)*];

        fn parameter(modes: &mut PixelModes, name: u32) -> Option<&mut u32> {
            match name {
                $(gl::$name if modes.features.has_enum::<{ gl::$name }>() => Some(&mut modes.$store.$field),)*
                _ => None,
            }
        }
    };
}

parameters! {
    UNPACK_ALIGNMENT unpack.alignment,
    UNPACK_ROW_LENGTH unpack.row_length,
    UNPACK_IMAGE_HEIGHT unpack.image_height,
    UNPACK_SKIP_PIXELS unpack.skip_pixels,
    UNPACK_SKIP_ROWS unpack.skip_rows,
    UNPACK_SKIP_IMAGES unpack.skip_images,
    UNPACK_SWAP_BYTES unpack.swap_bytes,
    UNPACK_LSB_FIRST unpack.lsb_first,
    UNPACK_COMPRESSED_BLOCK_WIDTH unpack.block_width,
    UNPACK_COMPRESSED_BLOCK_HEIGHT unpack.block_height,
    UNPACK_COMPRESSED_BLOCK_DEPTH unpack.block_depth,
    UNPACK_COMPRESSED_BLOCK_SIZE unpack.block_size,
    PACK_ALIGNMENT pack.alignment,
    PACK_ROW_LENGTH pack.row_length,
    PACK_IMAGE_HEIGHT pack.image_height,
    PACK_SKIP_PIXELS pack.skip_pixels,
    PACK_SKIP_ROWS pack.skip_rows,
    PACK_SKIP_IMAGES pack.skip_images,
    PACK_SWAP_BYTES pack.swap_bytes,
    PACK_LSB_FIRST pack.lsb_first,
    PACK_INVERT_MESA pack.invert,
    PACK_COMPRESSED_BLOCK_WIDTH pack.block_width,
    PACK_COMPRESSED_BLOCK_HEIGHT pack.block_height,
    PACK_COMPRESSED_BLOCK_DEPTH pack.block_depth,
    PACK_COMPRESSED_BLOCK_SIZE pack.block_size,
}

impl PixelModes {
    /// `glPixelStore{f,i}`
    pub fn set_pixel_store<T: crate::scalar::Scalar>(&mut self, name: u32, value: T) -> Result<()> {
        let slot = parameter(self, name)
            .ok_or_else(|| invalid_enum!("pname is {}, which is no pixel store state", gl::name(name)))?;
        *slot = match (name, value.to_i32()) {
            (
                gl::PACK_SWAP_BYTES
                | gl::UNPACK_SWAP_BYTES
                | gl::PACK_LSB_FIRST
                | gl::UNPACK_LSB_FIRST
                | gl::PACK_INVERT_MESA,
                _,
            ) => (value.to_f64() != 0.0).into(),
            (gl::PACK_ALIGNMENT | gl::UNPACK_ALIGNMENT, value) if !matches!(value, 1 | 2 | 4 | 8) => {
                return Err(invalid_value!("the alignment is {value}, but must be 1, 2, 4 or 8"));
            }
            (_, value) => non_negative("param", value)? as u32,
        };
        Ok(())
    }
}
