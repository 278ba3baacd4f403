//! Mapping. The program gets the address of the very bytes that draws read, so every mapping is coherent.

use super::streaming::Discards;
use super::{Buffer, BufferAccess, Mapping};
use crate::error::{Result, non_negative};
use crate::{gl, invalid_operation, invalid_value};

const READ_WRITE: u32 = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;
const NEEDING_STORAGE_FLAG: u32 = READ_WRITE | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
const INVALIDATING: u32 = gl::MAP_INVALIDATE_RANGE_BIT | gl::MAP_INVALIDATE_BUFFER_BIT;
const NOT_WITH_READ: u32 = INVALIDATING | gl::MAP_UNSYNCHRONIZED_BIT;
const ACCESSES: &[(u32, u32)] =
    &[(gl::READ_ONLY, gl::MAP_READ_BIT), (gl::WRITE_ONLY, gl::MAP_WRITE_BIT), (gl::READ_WRITE, READ_WRITE)];

impl Buffer {
    pub fn mapped_address(&self) -> usize {
        let store = self.store.lock();
        store.mapping.as_ref().map_or(0, |mapping| store.memory.as_ptr().expose_provenance() + mapping.range.start)
    }

    fn not_mapped(&self) -> crate::error::GlError {
        invalid_operation!("buffer {}{} is not mapped", self.name, self.label)
    }

    fn unmap(&self) -> Result<bool> {
        self.store.lock().mapping.take().map(|_| true).ok_or_else(|| self.not_mapped())
    }

    fn flush_range(&self, offset: isize, length: isize) -> Result<()> {
        let end = non_negative("offset", offset)? + non_negative("length", length)?;
        let mapping = self.store.lock().mapping.clone().ok_or_else(|| self.not_mapped())?;
        if mapping.access & gl::MAP_FLUSH_EXPLICIT_BIT == 0 {
            return Err(invalid_operation!("the buffer was mapped without GL_MAP_FLUSH_EXPLICIT_BIT"));
        }
        if end > mapping.range.len() {
            return Err(invalid_value!("the range ends at {end}, but only {} bytes are mapped", mapping.range.len()));
        }
        Ok(())
    }
}

impl BufferAccess<'_> {
    fn map(&mut self, buffer: &Buffer, mapping: Mapping) -> Result<usize> {
        let Mapping { range, access } = &mapping;
        let store = buffer.store.lock();
        if store.mapping.is_some() {
            return Err(invalid_operation!("buffer {}{} is mapped already", buffer.name, buffer.label));
        }
        if store.memory.is_empty() {
            return Err(crate::out_of_memory!("buffer {}{} has no storage to map", buffer.name, buffer.label));
        }
        if access & NEEDING_STORAGE_FLAG & !store.flags != 0 {
            return Err(invalid_operation!("access is {access:#x}, but the storage allows only {:#x}", store.flags));
        }
        let has = |bit| access & bit != 0;
        let discards = match () {
            () if has(gl::MAP_INVALIDATE_BUFFER_BIT) => Discards::All,
            () if has(gl::MAP_INVALIDATE_RANGE_BIT) => Discards::Range,
            () => Discards::Nothing,
        };
        let follows_readers = has(gl::MAP_WRITE_BIT) && (discards == Discards::All || !has(gl::MAP_UNSYNCHRONIZED_BIT));
        let mut memory = std::sync::Arc::clone(&store.memory);
        drop(store);
        if follows_readers {
            memory = self.memory_for_writing(buffer, range, discards)?;
        } else if has(gl::MAP_WRITE_BIT) {
            memory.note_written(range.end);
        }
        self.device.before_access(&memory, range.clone(), follows_readers);
        let mut store = buffer.store.lock();
        buffer.check_holds(&store.memory, range)?;
        let address = store.memory.as_ptr().expose_provenance() + range.start;
        store.mapping = Some(mapping);
        Ok(address)
    }

    fn map_whole(&mut self, buffer: &Buffer, access: u32) -> Result<usize> {
        self.map(buffer, Mapping { range: 0..buffer.size(), access: gl::parse("access", access, ACCESSES)? })
    }

    fn map_range(&mut self, buffer: &Buffer, offset: isize, length: isize, access: u32) -> Result<usize> {
        if access & !(NEEDING_STORAGE_FLAG | NOT_WITH_READ | gl::MAP_FLUSH_EXPLICIT_BIT) != 0 {
            return Err(invalid_value!("access is {access:#x}, which has bits that are no GL_MAP_* flags"));
        }
        let (range, has) = (buffer.range(offset, length)?, |bits| access & bits != 0);
        let problem = match () {
            () if range.is_empty() => "length must not be 0",
            () if !has(READ_WRITE) => "access must have the read or the write bit",
            () if has(gl::MAP_READ_BIT) && has(NOT_WITH_READ) => {
                "a mapping for reading cannot invalidate or be unsynchronized"
            }
            () if has(gl::MAP_FLUSH_EXPLICIT_BIT) && !has(gl::MAP_WRITE_BIT) => "explicit flushing needs the write bit",
            () => return self.map(buffer, Mapping { range, access }),
        };
        Err(invalid_operation!("{problem}"))
    }

    /// `glMapBuffer`
    pub fn map_bound_buffer(&mut self, target: u32, access: u32) -> Result<usize> {
        let buffer = self.buffer_bound_to(target)?;
        self.map_whole(&buffer, access)
    }

    /// `glMapNamedBuffer`
    pub fn map_named_buffer(&mut self, name: u32, access: u32) -> Result<usize> {
        self.map_whole(&*self.buffers.buffer_named(name)?, access)
    }

    /// `glMapBufferRange`
    pub fn map_bound_buffer_range(&mut self, target: u32, offset: isize, length: isize, access: u32) -> Result<usize> {
        let buffer = self.buffer_bound_to(target)?;
        self.map_range(&buffer, offset, length, access)
    }

    /// `glMapNamedBufferRange`
    pub fn map_named_buffer_range(&mut self, name: u32, offset: isize, length: isize, access: u32) -> Result<usize> {
        self.map_range(&*self.buffers.buffer_named(name)?, offset, length, access)
    }

    /// `glUnmapBuffer`
    pub fn unmap_bound_buffer(&mut self, target: u32) -> Result<bool> {
        self.buffer_bound_to(target)?.unmap()
    }

    /// `glUnmapNamedBuffer`
    pub fn unmap_named_buffer(&mut self, name: u32) -> Result<bool> {
        self.buffers.buffer_named(name)?.unmap()
    }

    /// `glFlushMappedBufferRange`
    pub fn flush_bound_buffer_range(&mut self, target: u32, offset: isize, length: isize) -> Result<()> {
        self.buffer_bound_to(target)?.flush_range(offset, length)
    }

    /// `glFlushMappedNamedBufferRange`
    pub fn flush_named_buffer_range(&mut self, name: u32, offset: isize, length: isize) -> Result<()> {
        self.buffers.buffer_named(name)?.flush_range(offset, length)
    }
}
