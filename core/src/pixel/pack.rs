//! Writes pixels for a program, into its memory or a pixel buffer.

use super::convert::{Destination, Steps};
use super::format::ClientFormat;
use super::rows::{Extent, Rows, scratch};
use super::store::{Span, Store};
use super::unpack::{Pixels, check_offset};
use crate::error::Result;
use crate::{Context, buffer, invalid_operation};

/// A pointer argument that is written.
pub trait Writable {
    /// An offset, while a pixel buffer is bound.
    fn address(&self) -> usize;
    /// The `bufSize` of the robust calls.
    fn capacity(&self) -> usize;
    fn bytes(&mut self, count: usize) -> Result<&mut [u8]>;
}

/// What a program asks for, of which only a part may exist.
pub struct Request {
    pub format: ClientFormat,
    pub extent: Extent,
    pub dimensions: usize,
    /// Where in it the pixels that exist begin.
    pub origin: [u32; 2],
    pub top_down: bool,
}

impl Context {
    /// Gives `write` the program's bytes, unless there are none to write.
    pub fn write_bytes(
        &mut self,
        output: &mut dyn Writable,
        length: usize,
        element_bytes: usize,
        write: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let (offset, capacity) = (output.address(), output.capacity());
        match self.buffers.bound(buffer::Target::PixelPack).cloned() {
            Some(buffer) => {
                buffer.check_unmapped()?;
                check_offset(offset, element_bytes)?;
                if length == 0 {
                    Ok(())
                } else {
                    self.write_buffer(&buffer, offset..offset.saturating_add(length), write)?
                }
            }
            None if length > capacity => {
                Err(invalid_operation!("bufSize is {capacity}, but the result takes {length} bytes"))
            }
            None if length == 0 || offset == 0 => Ok(()),
            None => write(output.bytes(length)?),
        }
    }

    pub fn pack(
        &mut self,
        pixels: Option<&Pixels<'_>>,
        steps: &Steps,
        request: &Request,
        output: &mut dyn Writable,
    ) -> Result<()> {
        let (store, format) = (self.pixels.pack, request.format);
        let Span { rows, length } = store.span(&format, request.extent, request.dimensions)?;
        let rows = if request.top_down { rows.flipped(request.extent[1]) } else { rows };
        self.write_bytes(output, length, format.element_bytes(), |bytes| {
            let Some(pixels) = pixels else { return Ok(()) };
            if format.is_bitmap() {
                return pack_bits(pixels, steps, request, &store, bytes, rows);
            }
            let rows = rows.part(format.pixel_bytes(), request.origin, pixels.extent[0]);
            steps.run(pixels, Destination { bytes, rows, fields: format.fields() });
            if store.swap_bytes != 0 {
                let element_bytes = format.element_bytes();
                rows.fill(bytes, pixels.extent, &|_, _, row| {
                    row.chunks_exact_mut(element_bytes).for_each(<[u8]>::reverse)
                });
            }
            Ok(())
        })
    }
}

fn pack_bits(
    pixels: &Pixels<'_>,
    steps: &Steps,
    request: &Request,
    store: &Store,
    bytes: &mut [u8],
    rows: Rows,
) -> Result<()> {
    let (mut memory, spread_rows) = (scratch(1, pixels.extent)?, Rows::tight(1, pixels.extent));
    let spread = memory.get_mut();
    steps.run(pixels, Destination { bytes: spread, rows: spread_rows, fields: request.format.fields() });
    let rows = Rows { start: rows.row(request.origin[1], 0).start, ..rows };
    rows.fill(bytes, pixels.extent, &|y, z, row| {
        let first_bit = store.skip_pixels as usize % 8 + request.origin[0] as usize;
        for (bit, pixel) in (first_bit..).zip(&spread[spread_rows.row(y, z)]) {
            let shift = if store.lsb_first != 0 { bit % 8 } else { 7 - bit % 8 };
            row[bit / 8] = row[bit / 8] & !(1 << shift) | (pixel & 1) << shift;
        }
    });
    Ok(())
}
