//! Finds a program's pixels, in its memory, in a pixel buffer or in a display list.

use super::store::Span;
use super::{Bytes, ClientFormat, Extent, Fields, PixelTransfer, Pixels, Rows};
use crate::error::{Result, non_negative};
use crate::{buffer, invalid_operation};

/// A pointer argument that is read.
pub trait Readable {
    /// An offset, while a pixel buffer is bound.
    fn address(&self) -> usize;
    fn bytes(&self, count: usize) -> Result<&[u8]>;
}

/// Where a call's pixels come from. None stands for a null pointer.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Pointer(&'a dyn Readable),
    Listed(&'a Result<Option<Pixels<'static>>>),
}

/// How to read the pixels of a [`Source`].
#[derive(Clone, Copy)]
pub enum Shape {
    Plain {
        format: ClientFormat,
        extent: Extent,
        dimensions: usize,
    },
    /// The extent is in blocks.
    Compressed {
        block_bytes: usize,
        extent: Extent,
        dimensions: usize,
    },
}

/// Checks the width, height and depth of a call.
pub fn extent(size: [i32; 3]) -> Result<Extent> {
    Ok([non_negative("width", size[0])?, non_negative("height", size[1])?, non_negative("depth", size[2])?]
        .map(|side| side as u32))
}

impl PixelTransfer<'_> {
    pub fn unpack<'a>(&mut self, source: Source<'a>, shape: Shape) -> Result<Option<Pixels<'a>>> {
        let pointer = match source {
            Source::Pointer(pointer) => pointer,
            Source::Listed(pixels) => return pixels.clone(),
        };
        let store = self.modes.unpack;
        let (format, extent, dimensions) = match shape {
            Shape::Plain { format, extent, dimensions } => (format, extent, dimensions),
            Shape::Compressed { block_bytes, extent, dimensions } => {
                let found = self.find_bytes(pointer, store.compressed_span(block_bytes, extent, dimensions)?, 1)?;
                return Ok(found.map(|(bytes, rows)| Pixels { bytes, rows, fields: Fields::default(), extent }));
            }
        };
        let element_bytes = format.element_bytes();
        let Some((bytes, rows)) = self.find_bytes(pointer, store.span(&format, extent, dimensions)?, element_bytes)?
        else {
            return Ok(None);
        };
        let pixels = Pixels { bytes, rows, fields: format.source_fields(), extent };
        Ok(Some(if format.is_bitmap() {
            self.device.mapped(&pixels, extent[0] as usize, move |source, row| {
                for (bit, pixel) in (store.skip_pixels as usize % 8..).zip(row) {
                    *pixel = source[bit / 8] >> (if store.lsb_first != 0 { bit % 8 } else { 7 - bit % 8 }) & 1;
                }
            })?
        } else if store.swap_bytes != 0 && element_bytes > 1 {
            self.device.mapped(&pixels, rows.row_bytes, move |source, row| {
                row.copy_from_slice(source);
                row.chunks_exact_mut(element_bytes).for_each(<[u8]>::reverse);
            })?
        } else {
            pixels
        }))
    }

    /// None for a null pointer or an empty span.
    pub(super) fn find_bytes<'a>(
        &mut self,
        pointer: &'a dyn Readable,
        Span { rows, length }: Span,
        element_bytes: usize,
    ) -> Result<Option<(Bytes<'a>, Rows)>> {
        let offset = pointer.address();
        let Some(buffer) = self.buffers.bound(buffer::Target::PixelUnpack).cloned() else {
            return Ok(if offset == 0 || length == 0 {
                None
            } else {
                Some((Bytes::Borrowed(pointer.bytes(length)?), rows))
            });
        };
        buffer.check_unmapped()?;
        check_offset(offset, element_bytes)?;
        if length == 0 {
            return Ok(None);
        }
        let memory = buffer.memory_with(&(offset..offset.saturating_add(length)))?;
        Ok(Some((Bytes::Shared(memory), Rows { start: rows.start + offset, ..rows })))
    }
}

pub(super) fn check_offset(offset: usize, element_bytes: usize) -> Result<()> {
    if offset.is_multiple_of(element_bytes) {
        return Ok(());
    }
    Err(invalid_operation!("the offset into the pixel buffer is {offset}, but must be a multiple of {element_bytes}"))
}
