//! Writes pixels for a program, into its memory or a pixel buffer.

use super::store::Span;
use super::unpack::check_offset;
use super::{BytesMut, ClientFormat, Destination, Device, Extent, PixelTransfer, Pixels, Rows, Steps};
use crate::error::Result;
use crate::{buffer, invalid_operation};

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

impl PixelTransfer<'_> {
    /// The program's bytes and where in them the output starts, unless there are none to write.
    pub fn output_bytes<'a>(
        &mut self,
        output: &'a mut dyn Writable,
        length: usize,
        element_bytes: usize,
    ) -> Result<Option<(BytesMut<'a>, usize)>> {
        let (offset, capacity) = (output.address(), output.capacity());
        match self.buffers.bound(buffer::Target::PixelPack) {
            Some(buffer) => {
                buffer.check_unmapped()?;
                check_offset(offset, element_bytes)?;
                if length == 0 {
                    return Ok(None);
                }
                let memory = buffer.memory_with(&(offset..offset.saturating_add(length)))?;
                memory.note_written(offset + length);
                Ok(Some((BytesMut::Shared(memory), offset)))
            }
            None if length > capacity => {
                Err(invalid_operation!("bufSize is {capacity}, but the result takes {length} bytes"))
            }
            None if length == 0 || offset == 0 => Ok(None),
            None => Ok(Some((BytesMut::Borrowed(output.bytes(length)?), 0))),
        }
    }

    pub fn write_output(&mut self, output: &mut dyn Writable, values: &[u8], element_bytes: usize) -> Result<()> {
        match self.output_bytes(output, values.len(), element_bytes)? {
            Some((BytesMut::Borrowed(bytes), _)) => bytes.copy_from_slice(values),
            Some((BytesMut::Shared(memory), offset)) => self.device.write_bytes(values, &memory, offset)?,
            None => {}
        }
        Ok(())
    }

    pub fn pack(
        &mut self,
        pixels: Option<&Pixels<'_>>,
        steps: &Steps,
        request: &Request,
        output: &mut dyn Writable,
    ) -> Result<()> {
        let (store, format) = (self.modes.pack, request.format);
        let Span { rows, length } = store.span(&format, request.extent, request.dimensions)?;
        let found = self.output_bytes(output, length, format.element_bytes())?;
        let Some(((mut bytes, offset), pixels)) = found.zip(pixels) else { return Ok(()) };
        let (rows, fields, extent) = (Rows { start: rows.start + offset, ..rows }, format.fields(), pixels.extent);
        let rows = if request.top_down { rows.flipped(request.extent[1]) } else { rows };
        if format.is_bitmap() {
            let (spread, target) = Device::scratch(extent[0] as usize, fields, extent)?;
            self.device.convert(pixels, target, steps)?;
            let rows = Rows { start: rows.row(request.origin[1], 0).start, ..rows };
            let first_bit = store.skip_pixels as usize % 8 + request.origin[0] as usize;
            return Ok(self.device.map_rows(
                &spread,
                Destination { bytes, rows, fields, extent },
                1,
                move |spread, row| {
                    for (bit, pixel) in (first_bit..).zip(spread) {
                        let shift = if store.lsb_first != 0 { bit % 8 } else { 7 - bit % 8 };
                        row[bit / 8] = row[bit / 8] & !(1 << shift) | (pixel & 1) << shift;
                    }
                },
            )?);
        }
        let rows = rows.part(format.pixel_bytes(), request.origin, extent[0]);
        self.device.convert(pixels, Destination { bytes: bytes.reborrow(), rows, fields, extent }, steps)?;
        if store.swap_bytes != 0 {
            let element_bytes = format.element_bytes();
            self.device.transfer(None, Destination { bytes, rows, fields, extent }, 1, move |_, band| {
                band.each_row(|_, _, row| row.chunks_exact_mut(element_bytes).for_each(<[u8]>::reverse));
            })?;
        }
        Ok(())
    }
}
