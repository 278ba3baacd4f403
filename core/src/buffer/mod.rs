//! Buffer objects.

pub mod binding;
mod data;
mod mapping;
mod streaming;

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use tepui_device::Device;
use tepui_sampler::Memory;

pub use binding::{IndexedBinding, Target};

use crate::debug::Label;
use crate::dirty::notes_changes;
use crate::error::{Result, non_negative};
use crate::get::Value;
use crate::limits::MAX_UNIFORM_BUFFER_BINDINGS;
use crate::names::Names;
use crate::parameters::unknown_name;
use crate::{Dirty, Feature, Features, gl, invalid_operation, invalid_value, out_of_memory};

pub type Shared = Mutex<Names<Arc<Buffer>>>;

pub struct Buffer {
    pub name: u32,
    pub label: Label,
    store: Mutex<Store>,
}

struct Store {
    /// Queued draws hold on to the memory they saw, so replacing it never waits for them.
    memory: Arc<Memory>,
    usage: u32,
    flags: u32,
    immutable: bool,
    mapping: Option<Mapping>,
}

#[derive(Clone)]
struct Mapping {
    range: Range<usize>,
    access: u32,
}

fn allocate(size: usize) -> Result<Memory> {
    Memory::for_buffer(size).map_err(|_| out_of_memory!("a buffer of {size} bytes could not be allocated"))
}

pub fn name_of(buffer: &Option<Arc<Buffer>>) -> u32 {
    buffer.as_ref().map_or(0, |buffer| buffer.name)
}

impl Store {
    /// The part of the buffer that is mapped in a way that bars other uses.
    fn barred(&self) -> Option<&Range<usize>> {
        self.mapping
            .as_ref()
            .filter(|mapping| mapping.access & gl::MAP_PERSISTENT_BIT == 0)
            .map(|mapping| &mapping.range)
    }
}

impl Buffer {
    fn new(name: u32) -> Result<Arc<Self>> {
        let memory = Arc::new(allocate(0)?);
        let store = Store { memory, usage: gl::STATIC_DRAW, flags: 0, immutable: false, mapping: None };
        Ok(Arc::new(Self { name, label: Label::default(), store: Mutex::new(store) }))
    }

    pub fn size(&self) -> usize {
        self.store.lock().memory.len()
    }

    /// The bytes as they are now, without waiting for anything.
    pub fn memory(&self) -> Arc<Memory> {
        Arc::clone(&self.store.lock().memory)
    }

    /// Another context may replace the storage at any time, so a range is checked against the memory that it is used on.
    pub fn memory_with(&self, range: &Range<usize>) -> Result<Arc<Memory>> {
        let memory = self.memory();
        self.check_holds(&memory, range).map(|()| memory)
    }

    fn check_holds(&self, memory: &Memory, range: &Range<usize>) -> Result<()> {
        if range.end <= memory.len() {
            return Ok(());
        }
        Err(invalid_operation!("bytes {range:?} are needed, but buffer {} has {}", self.name, memory.len()))
    }

    pub fn memory_for_draw(&self) -> Result<Arc<Memory>> {
        let store = self.store.lock();
        store.barred().map_or_else(|| Ok(Arc::clone(&store.memory)), |_| Err(self.mapped_error()))
    }

    pub fn check_unmapped(&self) -> Result<()> {
        self.memory_for_draw().map(drop)
    }

    pub fn check_range_unmapped(&self, range: &Range<usize>) -> Result<()> {
        match self.store.lock().barred() {
            Some(mapped) if mapped.start < range.end && range.start < mapped.end => Err(self.mapped_error()),
            _ => Ok(()),
        }
    }

    fn mapped_error(&self) -> crate::error::GlError {
        invalid_operation!("buffer {}{} is mapped; call glUnmapBuffer first", self.name, self.label)
    }

    /// Checks an offset and a size that the caller gave.
    pub fn range(&self, offset: isize, size: isize) -> Result<Range<usize>> {
        let (start, length, limit) = (non_negative("offset", offset)?, non_negative("size", size)?, self.size());
        if start + length > limit {
            return Err(invalid_value!("{length} bytes at offset {start} pass the end of a buffer of {limit}"));
        }
        Ok(start..start + length)
    }

    pub fn parameter(&self, name: u32) -> Result<Value> {
        let store = self.store.lock();
        let Mapping { range, access } = store.mapping.clone().unwrap_or(Mapping { range: 0..0, access: 0 });
        Ok(match name {
            gl::BUFFER_SIZE => store.memory.len().into(),
            gl::BUFFER_USAGE => store.usage.into(),
            gl::BUFFER_ACCESS => match access & (gl::MAP_READ_BIT | gl::MAP_WRITE_BIT) {
                gl::MAP_READ_BIT => gl::READ_ONLY.into(),
                gl::MAP_WRITE_BIT => gl::WRITE_ONLY.into(),
                _ => gl::READ_WRITE.into(),
            },
            gl::BUFFER_ACCESS_FLAGS => access.into(),
            gl::BUFFER_MAPPED => store.mapping.is_some().into(),
            gl::BUFFER_MAP_OFFSET => range.start.into(),
            gl::BUFFER_MAP_LENGTH => range.len().into(),
            gl::BUFFER_IMMUTABLE_STORAGE => store.immutable.into(),
            gl::BUFFER_STORAGE_FLAGS => store.flags.into(),
            _ => return Err(unknown_name(name, "a buffer")),
        })
    }
}

pub struct Buffers {
    features: Features,
    shared: Arc<Shared>,
    general: [Option<Arc<Buffer>>; Target::Elements as usize],
    uniform: [IndexedBinding; MAX_UNIFORM_BUFFER_BINDINGS],
    changes: Dirty,
}

notes_changes!(Buffers);

/// What the calls on a target or on a buffer's bytes work with.
pub struct BufferAccess<'a> {
    pub(crate) buffers: &'a mut Buffers,
    /// The binding that the vertex array object keeps.
    pub(crate) elements: &'a mut Option<Arc<Buffer>>,
    pub(crate) device: &'a mut Device,
}

impl Buffers {
    pub fn new(features: Features, shared: Arc<Shared>) -> Self {
        let uniform = std::array::from_fn(|_| IndexedBinding::default());
        Self { features, shared, general: Default::default(), uniform, changes: Dirty::NONE }
    }

    pub fn generate_buffer(&mut self) -> u32 {
        self.shared.lock().generate()
    }

    /// Frees the name, and takes the buffer from this part's bindings.
    pub fn remove(&mut self, name: u32) -> Option<Arc<Buffer>> {
        let deleted = self.shared.lock().remove(name)?;
        deleted.store.lock().mapping = None;
        self.general.iter_mut().for_each(|place| drop(place.take_if(|buffer| Arc::ptr_eq(buffer, &deleted))));
        self.uniform.iter_mut().for_each(|binding| binding.forget(&deleted));
        Some(deleted)
    }

    pub fn create_buffer(&mut self) -> Result<u32> {
        let name = self.shared.lock().generate();
        self.buffer_to_bind(name).map(|_| name)
    }

    /// `glIsBuffer`
    pub fn is_buffer(&mut self, name: u32) -> bool {
        self.shared.lock().lookup(name).is_some()
    }

    pub fn buffer_named(&self, name: u32) -> Result<Arc<Buffer>> {
        let buffer = self.shared.lock().lookup(name).cloned();
        buffer.ok_or_else(|| invalid_operation!("{name} is not the name of a buffer object"))
    }

    pub fn buffer_or_none(&self, name: u32) -> Result<Option<Arc<Buffer>>> {
        (name != 0).then(|| self.buffer_named(name)).transpose()
    }

    /// Binding is what makes the object behind a name.
    pub fn buffer_to_bind(&self, name: u32) -> Result<Option<Arc<Buffer>>> {
        if name == 0 {
            return Ok(None);
        }
        let mut names = self.shared.lock();
        if names.lookup(name).is_none() {
            if !self.features.has(Feature::UNGENERATED_NAMES) && !names.is_used(name) {
                return Err(invalid_operation!("buffer is {name}, which glGenBuffers has not returned"));
            }
            names.insert(name, Buffer::new(name)?);
        }
        Ok(names.lookup(name).cloned())
    }
}
