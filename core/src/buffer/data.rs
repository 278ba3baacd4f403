//! A buffer's storage, and reading and writing it.

use std::ops::Range;
use std::sync::Arc;

use tepui_device::Bytes;

use super::streaming::Discards;
use super::{Buffer, BufferAccess, Store};
use crate::error::Result;
use crate::{Dirty, gl, invalid_operation, invalid_value};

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

impl BufferAccess<'_> {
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
        let memory = self.next_storage(&store.memory, size, data.is_some())?;
        if let Some(data) = data {
            memory.note_written(size);
            self.device.write_bytes(data, &memory, 0)?;
        }
        *store = Store {
            memory,
            usage,
            flags: immutable_flags.unwrap_or(READ_WRITE | gl::DYNAMIC_STORAGE_BIT),
            immutable: immutable_flags.is_some(),
            mapping: None,
        };
        self.buffers.changes.set(Dirty::TEXTURES);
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

    pub fn read_buffer<R>(&mut self, buffer: &Buffer, range: Range<usize>, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        buffer.check_unmapped()?;
        let memory = buffer.memory_with(&range)?;
        self.device.before_access(&memory, range.clone(), false);
        Ok(read(&memory.read_part(range)))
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
            let memory = self.memory_for_writing(buffer, &range, Discards::Range)?;
            self.device.write_bytes(data, &memory, range.start)?;
        }
        Ok(())
    }

    pub fn fill(&mut self, buffer: &Buffer, range: Range<usize>, element: &[u8]) -> Result<()> {
        buffer.check_range_unmapped(&range)?;
        if !range.start.is_multiple_of(element.len()) || !range.len().is_multiple_of(element.len()) {
            return Err(invalid_value!("offset and size must be multiples of the format's {} bytes", element.len()));
        }
        let memory = self.memory_for_writing(buffer, &range, Discards::Range)?;
        Ok(self.device.fill_bytes(&memory, range, element)?)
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
        if std::ptr::eq(source, destination) && from.start < to.end && to.start < from.end {
            return Err(invalid_value!("bytes {from:?} and {to:?} of one buffer overlap"));
        }
        let (source, target) =
            (source.memory_with(&from)?, self.memory_for_writing(destination, &to, Discards::Range)?);
        Ok(self.device.copy_bytes(&Bytes::Shared(source), from.start, &target, to)?)
    }

    /// `glCopyBufferSubData`
    pub fn copy_bound_buffer(&mut self, source: u32, destination: u32, offsets: [isize; 2], size: isize) -> Result<()> {
        let (source, destination) = (self.buffer_bound_to(source)?, self.buffer_bound_to(destination)?);
        self.copy_buffer(&source, &destination, offsets, size)
    }

    /// `glCopyNamedBufferSubData`
    pub fn copy_named_buffer(&mut self, source: u32, destination: u32, offsets: [isize; 2], size: isize) -> Result<()> {
        let (source, destination) = (self.buffers.buffer_named(source)?, self.buffers.buffer_named(destination)?);
        self.copy_buffer(&source, &destination, offsets, size)
    }

    fn buffer_to_invalidate(&self, name: u32) -> Result<Arc<Buffer>> {
        self.buffers.buffer_named(name).map_err(|error| invalid_value!("{}", error.message()))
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
