//! A buffer's storage, and reading and writing it around the draws that are queued.

use std::ops::Range;
use std::sync::Arc;

use tepui_sampler::{Memory, Size};

use super::{Buffer, Store, allocate};
use crate::error::Result;
use crate::pixel::{Bytes, ClientFormat, Pixels, Readable, Rows, Steps, Surface};
use crate::texture::InternalFormat;
use crate::{Context, Dirty, gl, invalid_enum, invalid_operation, invalid_value};

/// A busy buffer is copied rather than waited for if no more than this must be kept: some 10 µs of copying, far less
/// than it costs to cut a scene in two.
const MOST_BYTES_COPIED: usize = 256 << 10;

const USAGES: [u32; 9] = [
    gl::STREAM_DRAW,
    gl::STATIC_DRAW,
    gl::DYNAMIC_DRAW,
    gl::STREAM_READ,
    gl::STATIC_READ,
    gl::DYNAMIC_READ,
    gl::STREAM_COPY,
    gl::STATIC_COPY,
    gl::DYNAMIC_COPY,
];
const READ_WRITE: u32 = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;
const STORAGE_FLAGS: u32 =
    READ_WRITE | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT | gl::DYNAMIC_STORAGE_BIT | gl::CLIENT_STORAGE_BIT;

impl Context {
    fn set_store(
        &mut self,
        buffer: &Buffer,
        size: usize,
        data: Option<&[u8]>,
        usage: u32,
        immutable_flags: Option<u32>,
    ) -> Result<()> {
        let mut store = buffer.store.lock();
        if store.immutable {
            return Err(invalid_operation!("buffer {}{} has immutable storage", buffer.name, buffer.label));
        }
        let mut memory = allocate(size)?;
        if let Some(data) = data {
            memory.get_mut().copy_from_slice(data);
            memory.note_written(size);
        }
        *store = Store {
            memory: Arc::new(memory),
            usage,
            flags: immutable_flags.unwrap_or(READ_WRITE | gl::DYNAMIC_STORAGE_BIT),
            immutable: immutable_flags.is_some(),
            mapping: None,
        };
        self.dirty.set(Dirty::TEXTURES);
        Ok(())
    }

    pub fn buffer_data(&mut self, buffer: &Buffer, size: usize, data: Option<&[u8]>, usage: u32) -> Result<()> {
        gl::one_of("usage", usage, &USAGES)?;
        self.set_store(buffer, size, data, usage, None)
    }

    pub fn buffer_storage(&mut self, buffer: &Buffer, size: usize, data: Option<&[u8]>, flags: u32) -> Result<()> {
        let lacks = |flag, needed| flags & flag != 0 && flags & needed == 0;
        if size == 0 {
            return Err(invalid_value!("size is 0, but must be positive"));
        }
        if flags & !STORAGE_FLAGS != 0
            || lacks(gl::MAP_PERSISTENT_BIT, READ_WRITE)
            || lacks(gl::MAP_COHERENT_BIT, gl::MAP_PERSISTENT_BIT)
        {
            return Err(invalid_value!(
                "flags is {flags:#x}, but must be storage flags, persistent only with read or write, \
                 and coherent only with persistent"
            ));
        }
        self.set_store(buffer, size, data, gl::DYNAMIC_DRAW, Some(flags))
    }

    /// The memory, once `range` can be written without a queued draw seeing it. With `overwrites`, the range's old
    /// bytes need not be kept.
    pub(crate) fn memory_for_writing(
        &mut self,
        buffer: &Buffer,
        range: &Range<usize>,
        overwrites: bool,
    ) -> Result<Arc<Memory>> {
        let mut store = buffer.store.lock();
        buffer.check_holds(&store.memory, range)?;
        let written = store.memory.written();
        store.memory.note_written(range.end);
        if range.start >= written || !store.memory.pending.is_used() {
            return Ok(Arc::clone(&store.memory));
        }
        let kept = if overwrites && range.end >= written { range.start } else { written };
        if kept <= MOST_BYTES_COPIED && store.mapping.is_none() {
            let mut copy = allocate(store.memory.len())?;
            copy.get_mut()[..kept].copy_from_slice(&store.memory.read()[..kept]);
            copy.note_written(written.max(range.end));
            store.memory = Arc::new(copy);
            self.dirty.set(Dirty::TEXTURES);
        }
        let memory = Arc::clone(&store.memory);
        drop(store);
        self.renderer.before_write(&memory);
        Ok(memory)
    }

    /// Draws never write buffers later than their call, so reading does not wait.
    pub fn read_buffer<R>(&mut self, buffer: &Buffer, range: Range<usize>, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        buffer.check_unmapped()?;
        Ok(read(&buffer.memory_with(&range)?.read()[range]))
    }

    pub fn write_buffer<R>(
        &mut self,
        buffer: &Buffer,
        range: Range<usize>,
        write: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        buffer.check_unmapped()?;
        Ok(write(&mut self.memory_for_writing(buffer, &range, false)?.write()[range]))
    }

    pub fn buffer_sub_data(&mut self, buffer: &Buffer, range: Range<usize>, data: &[u8]) -> Result<()> {
        buffer.check_range_unmapped(&range)?;
        let is_fixed = |store: &Store| store.immutable && store.flags & gl::DYNAMIC_STORAGE_BIT == 0;
        if is_fixed(&buffer.store.lock()) {
            return Err(invalid_operation!(
                "buffer {}{} was made without GL_DYNAMIC_STORAGE_BIT",
                buffer.name,
                buffer.label
            ));
        }
        if !data.is_empty() {
            self.memory_for_writing(buffer, &range, true)?.write()[range].copy_from_slice(data);
        }
        Ok(())
    }

    /// One texel of a buffer-texture format, from a pixel in the program's format and type. A null one is zero.
    fn buffer_element(&self, internal: u32, [format, kind]: [u32; 2], value: &dyn Readable) -> Result<Vec<u8>> {
        let stored = InternalFormat::find(self.features, internal).filter(|format| format.suits_buffer_textures());
        let stored = stored.ok_or_else(|| {
            invalid_enum!("internalformat is {}, which no buffer texture can have", gl::name(internal))
        })?;
        let client =
            ClientFormat::parse(self.features, format, kind).map_err(|error| invalid_value!("{}", error.message()))?;
        client.check_fills(stored)?;
        let texel = Surface::new(stored, Size::flat(1, 1))?;
        if value.address() != 0 {
            let (bytes, rows) =
                (Bytes::Borrowed(value.bytes(client.pixel_bytes())?), Rows::tight(client.pixel_bytes(), [1; 3]));
            texel.store(
                [0; 3],
                &Pixels { bytes, rows, fields: client.source_fields(), extent: [1; 3] },
                &Steps::default(),
            )?;
        }
        Ok(texel.image.memory().read()[texel.image.row(0, 0, 0)].to_vec())
    }

    pub fn fill_buffer(
        &mut self,
        buffer: &Buffer,
        range: Range<usize>,
        internal: u32,
        layout: [u32; 2],
        value: &dyn Readable,
    ) -> Result<()> {
        let element = &self.buffer_element(internal, layout, value)?[..];
        buffer.check_range_unmapped(&range)?;
        if !range.start.is_multiple_of(element.len()) || !range.len().is_multiple_of(element.len()) {
            return Err(invalid_value!("offset and size must be multiples of the format's {} bytes", element.len()));
        }
        let memory = self.memory_for_writing(buffer, &range, true)?;
        memory.write()[range].chunks_exact_mut(element.len()).for_each(|chunk| chunk.copy_from_slice(element));
        Ok(())
    }

    fn copy_buffer(
        &mut self,
        source: &Buffer,
        destination: &Buffer,
        [from, to]: [isize; 2],
        size: isize,
    ) -> Result<()> {
        source.check_unmapped()?;
        destination.check_unmapped()?;
        let (from, to) = (source.range(from, size)?, destination.range(to, size)?);
        if std::ptr::eq(source, destination) {
            if from.start < to.end && to.start < from.end {
                return Err(invalid_value!("bytes {from:?} and {to:?} of one buffer overlap"));
            }
            self.memory_for_writing(destination, &to, false)?.write().copy_within(from, to.start);
        } else {
            let (source, destination) = (source.memory_with(&from)?, self.memory_for_writing(destination, &to, true)?);
            // Through a copy, so that two threads copying opposite ways never hold one lock each.
            for done in (0..from.len()).step_by(MOST_BYTES_COPIED) {
                let length = MOST_BYTES_COPIED.min(from.len() - done);
                let bytes = source.read()[from.start + done..][..length].to_vec();
                destination.write()[to.start + done..][..length].copy_from_slice(&bytes);
            }
        }
        Ok(())
    }

    /// `glCopyBufferSubData`
    pub fn copy_bound_buffer(&mut self, source: u32, destination: u32, offsets: [isize; 2], size: isize) -> Result<()> {
        let (source, destination) = (self.buffer_bound_to(source)?, self.buffer_bound_to(destination)?);
        self.copy_buffer(&source, &destination, offsets, size)
    }

    /// `glCopyNamedBufferSubData`
    pub fn copy_named_buffer(&mut self, source: u32, destination: u32, offsets: [isize; 2], size: isize) -> Result<()> {
        let (source, destination) = (self.buffer_named(source)?, self.buffer_named(destination)?);
        self.copy_buffer(&source, &destination, offsets, size)
    }

    fn buffer_to_invalidate(&self, name: u32) -> Result<Arc<Buffer>> {
        self.buffer_named(name).map_err(|error| invalid_value!("{}", error.message()))
    }

    /// `glInvalidateBufferData`
    ///
    /// Invalid contents may be anything, and stay as they are.
    pub fn invalidate_buffer(&mut self, name: u32) -> Result<()> {
        self.buffer_to_invalidate(name)?.check_unmapped()
    }

    /// `glInvalidateBufferSubData`
    pub fn invalidate_buffer_range(&mut self, name: u32, offset: isize, size: isize) -> Result<()> {
        let buffer = self.buffer_to_invalidate(name)?;
        buffer.check_range_unmapped(&buffer.range(offset, size)?)
    }
}
