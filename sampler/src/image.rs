//! One mipmap level, or one buffer of a framebuffer: rows of texels in a [`Memory`].

use crate::{Format, Memory, OutOfMemory};
use std::ops::Range;
use std::sync::Arc;

/// Layers are a volume's slices, an array's elements (a 1D array's too) or a cube's faces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Size {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    /// 1 or 4. Each sample of a layer is a whole picture of its own.
    pub samples: u32,
}

impl Size {
    pub const fn flat(width: u32, height: u32) -> Self {
        Self::layered(width, height, 1)
    }

    pub const fn layered(width: u32, height: u32, layers: u32) -> Self {
        Self { width, height, layers, samples: 1 }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0 || self.layers == 0 || self.samples == 0
    }
}

/// A cheap handle: clones and views share the texels. Row 0 is the bottom one. Every row lies inside the memory.
#[derive(Clone, Debug)]
pub struct Image {
    memory: Arc<Memory>,
    format: Format,
    size: Size,
    offset: usize,
    pitch: usize,
    top_down: bool,
}

impl Image {
    /// Kernels address texels with 32 bits.
    pub const MAX_BYTES: usize = u32::MAX as usize - Memory::SLACK;

    /// All zeros.
    pub fn new(format: Format, size: Size) -> Result<Self, OutOfMemory> {
        let pitch = Self::pitch_for(size.width as usize * format.bytes());
        let memory = Memory::zeroed(Self::span(size, pitch).ok_or(OutOfMemory)?)?;
        Ok(Self { memory: Arc::new(memory), format, size, offset: 0, pitch, top_down: false })
    }

    /// Lays an image over existing memory; `None` if it does not fit.
    pub fn over(memory: Arc<Memory>, format: Format, size: Size, pitch: usize, top_down: bool) -> Option<Self> {
        let fits = pitch >= size.width as usize * format.bytes() && Self::span(size, pitch)? <= memory.len();
        fits.then_some(Self { memory, format, size, offset: 0, pitch, top_down })
    }

    /// One row of as many texels as `bytes` holds, for a buffer texture.
    pub fn over_buffer(memory: Arc<Memory>, format: Format, bytes: Range<usize>) -> Self {
        let offset = bytes.start.min(memory.len());
        let width = bytes.end.min(memory.len()).saturating_sub(offset).min(i32::MAX as usize) / format.bytes();
        Self {
            memory,
            format,
            size: Size::flat(width as u32, 1),
            offset,
            pitch: width * format.bytes(),
            top_down: false,
        }
    }

    /// Rows a multiple of 1 KiB apart would share a few cache sets, so a walk up a column would keep missing.
    fn pitch_for(row_bytes: usize) -> usize {
        if row_bytes != 0 && row_bytes.is_multiple_of(1024) { row_bytes + 64 } else { row_bytes }
    }

    fn span(size: Size, pitch: usize) -> Option<usize> {
        let rows = [size.height, size.layers, size.samples];
        rows.into_iter().try_fold(pitch, |bytes, n| bytes.checked_mul(n as usize)).filter(|&n| n <= Self::MAX_BYTES)
    }

    /// The same texels read as another format; `None` if its texels have another size.
    pub fn reinterpreted(&self, format: Format) -> Option<Self> {
        (format.bytes() == self.format.bytes()).then(|| Self { format, ..self.clone() })
    }

    /// Some of the layers, as far as they exist.
    pub fn layers(&self, layers: Range<u32>) -> Self {
        let end = layers.end.min(self.size.layers);
        let start = layers.start.min(end);
        let size = Size { layers: end - start, ..self.size };
        Self { offset: self.offset + start as usize * self.layer_pitch(), size, ..self.clone() }
    }

    #[inline]
    pub fn memory(&self) -> &Arc<Memory> {
        &self.memory
    }

    #[inline]
    pub fn format(&self) -> Format {
        self.format
    }

    #[inline]
    pub fn size(&self) -> Size {
        self.size
    }

    #[inline]
    pub fn is_top_down(&self) -> bool {
        self.top_down
    }

    /// Bytes from one row in memory to the next.
    #[inline]
    pub fn pitch(&self) -> usize {
        self.pitch
    }

    #[inline]
    pub fn sample_pitch(&self) -> usize {
        self.pitch * self.size.height as usize
    }

    #[inline]
    pub fn layer_pitch(&self) -> usize {
        self.sample_pitch() * self.size.samples as usize
    }

    /// Where the whole image lies in [`Image::memory`].
    #[inline]
    pub fn bytes(&self) -> Range<usize> {
        self.offset..self.offset + self.layer_pitch() * self.size.layers as usize
    }

    /// Where a row lies in [`Image::memory`]; empty if there is no such row.
    #[inline]
    pub fn row(&self, y: u32, layer: u32, sample: u32) -> Range<usize> {
        let Size { width, height, layers, samples } = self.size;
        if y >= height || layer >= layers || sample >= samples {
            return 0..0;
        }
        let row = if self.top_down { height - 1 - y } else { y };
        let picture = layer as usize * samples as usize + sample as usize;
        let start = self.offset + (picture * height as usize + row as usize) * self.pitch;
        start..start + width as usize * self.format.bytes()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.memory, &other.memory)
            && (self.format, self.size, self.offset) == (other.format, other.size, other.offset)
    }
}
