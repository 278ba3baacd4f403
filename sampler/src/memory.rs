//! The bytes of an image or a buffer, shared between the caller and the workers.

use parking_lot::{RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// Bytes that someone else allocated, such as a segment shared with the X server.
///
/// # Safety
/// `bytes` must give the same readable and writable range for as long as the value lives.
pub unsafe trait ExternalMemory: Send + Sync {
    fn bytes(&self) -> NonNull<[u8]>;
}

const CACHE_LINE: usize = 64;
/// With small pages, every row of a tile or of a texture's footprint is another miss in the address cache.
const HUGE_PAGE: usize = 2 << 20;

enum Owner {
    Heap(NonNull<u8>, Layout),
    External { _keep_alive: Box<dyn ExternalMemory> },
}

/// Bytes that start as zeros and never move.
///
/// The guards exclude each other. Queued draws go through [`Memory::as_ptr`] instead, so wait for them before
/// taking one (`Renderer::before_read` and `before_write`). A program that races two contexts on one object gets
/// undefined contents, as OpenGL says; no address depends on them unchecked.
pub struct Memory {
    start: NonNull<u8>,
    len: usize,
    owner: Owner,
    lock: RwLock<()>,
    is_buffer: bool,
    written: AtomicUsize,
    pub pending: Pending,
}

// SAFETY: the bytes belong to this value, and access to them is ordered as the type's comment describes.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

impl Memory {
    /// Readable bytes past the end of our own allocations, so that kernels may load more than a texel or a vertex.
    pub const SLACK: usize = 64;

    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        // Aligned by hand: with a small alignment the allocator hands out fresh pages without touching them.
        let alignment = if len >= HUGE_PAGE / 2 { HUGE_PAGE } else { CACHE_LINE };
        let padded = len.checked_add(Self::SLACK).ok_or(OutOfMemory)?;
        // A last huge page that would be mostly empty is left to small ones.
        let huge = padded.saturating_add(HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE;
        let size = padded.max(huge).checked_add(alignment).ok_or(OutOfMemory)?;
        let layout = Layout::from_size_align(size, 1).map_err(|_| OutOfMemory)?;
        // SAFETY: the size is not zero.
        let block = NonNull::new(unsafe { alloc_zeroed(layout) }).ok_or(OutOfMemory)?;
        // SAFETY: the block has `alignment` bytes to spare.
        let start = unsafe { block.add(block.addr().get().wrapping_neg() % alignment) };
        if huge > 0 {
            // SAFETY: the range is inside the block, and the advice changes no contents.
            unsafe { libc::madvise(start.as_ptr().cast(), huge, libc::MADV_HUGEPAGE) };
        }
        Ok(Self::new(start, len, Owner::Heap(block, layout)))
    }

    fn new(start: NonNull<u8>, len: usize, owner: Owner) -> Self {
        let (lock, written) = (RwLock::new(()), AtomicUsize::new(len));
        Self { start, len, owner, lock, is_buffer: false, written, pending: Pending::default() }
    }

    /// The storage of a buffer object, of which nothing is [`Memory::written`] yet.
    pub fn for_buffer(len: usize) -> Result<Self, OutOfMemory> {
        let mut memory = Self::zeroed(len)?;
        (memory.is_buffer, *memory.written.get_mut()) = (true, 0);
        Ok(memory)
    }

    /// All bytes from here on are zero, and a draw that is made now must not read them: that lets the program append
    /// without waiting for it.
    #[inline]
    pub fn written(&self) -> usize {
        self.written.load(Ordering::Relaxed)
    }

    pub fn note_written(&self, end: usize) {
        self.written.fetch_max(end.min(self.len), Ordering::Relaxed);
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, OutOfMemory> {
        let mut memory = Self::zeroed(bytes.len())?;
        memory.get_mut().copy_from_slice(bytes);
        Ok(memory)
    }

    /// Such memory has no slack: it can be drawn to and read, but never sampled or fetched as vertices.
    pub fn external(external: Box<dyn ExternalMemory>) -> Self {
        let bytes = external.bytes();
        Self::new(bytes.cast(), bytes.len(), Owner::External { _keep_alive: external })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn has_slack(&self) -> bool {
        matches!(self.owner, Owner::Heap(..))
    }

    /// For kernels, and for mapping a buffer.
    #[inline]
    pub fn as_ptr(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    #[inline]
    pub fn read(&self) -> Bytes<'_> {
        Bytes { memory: self, _guard: self.lock.read_recursive() }
    }

    #[inline]
    pub fn write(&self) -> BytesMut<'_> {
        self.pending.changes.fetch_add(1, Ordering::Relaxed);
        BytesMut { memory: self, _guard: self.lock.write() }
    }

    /// Both guards for a copy from other memory. Two threads that copy opposite ways must not hold one each, so guards
    /// are always taken in one order: buffers before images, and then by address.
    pub fn write_from<'a>(&'a self, source: &'a Self) -> (BytesMut<'a>, Bytes<'a>) {
        let rank = |memory: &Self| (!memory.is_buffer, std::ptr::from_ref(memory));
        assert!(!std::ptr::eq(self, source), "a copy within one memory would wait for itself");
        if rank(self) < rank(source) {
            return (self.write(), source.read());
        }
        let source = source.read();
        (self.write(), source)
    }

    pub fn get_mut(&mut self) -> &mut [u8] {
        *self.pending.changes.get_mut() += 1;
        // SAFETY: the range is ours, and `&mut self` excludes every other user.
        unsafe { std::slice::from_raw_parts_mut(self.as_ptr(), self.len) }
    }

    /// The 32 bits at `offset`, or zero if they are not all inside. Takes no lock.
    #[inline]
    pub fn word(&self, offset: usize) -> u32 {
        if offset >= self.len.saturating_sub(3) {
            return 0;
        }
        // SAFETY: checked above.
        unsafe { self.as_ptr().add(offset).cast::<u32>().read_unaligned() }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Owner::Heap(block, layout) = self.owner {
            // SAFETY: allocated in `zeroed` with this layout.
            unsafe { dealloc(block.as_ptr(), layout) };
        }
    }
}

impl std::fmt::Debug for Memory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Memory({} bytes)", self.len)
    }
}

pub struct Bytes<'a> {
    memory: &'a Memory,
    _guard: RwLockReadGuard<'a, ()>,
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the range is the memory's own, and the guard keeps writers out.
        unsafe { std::slice::from_raw_parts(self.memory.as_ptr(), self.memory.len) }
    }
}

pub struct BytesMut<'a> {
    memory: &'a Memory,
    _guard: RwLockWriteGuard<'a, ()>,
}

impl Deref for BytesMut<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the range is the memory's own, and the guard is exclusive.
        unsafe { std::slice::from_raw_parts(self.memory.as_ptr(), self.memory.len) }
    }
}

impl DerefMut for BytesMut<'_> {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: the range is the memory's own, and the guard is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.memory.as_ptr(), self.memory.len) }
    }
}

/// How many queued scenes read or write a [`Memory`]. The renderer keeps the counts.
#[derive(Debug, Default)]
pub struct Pending {
    pub readers: AtomicU32,
    pub writers: AtomicU32,
    /// The last scene that was counted as a reader, so that its other draws need not be.
    pub last_reader: AtomicU64,
    /// Goes up with every write guard and every scene that draws to it.
    pub changes: AtomicU64,
}

impl Pending {
    #[inline]
    pub fn is_written(&self) -> bool {
        self.writers.load(Ordering::Acquire) != 0
    }

    #[inline]
    pub fn is_used(&self) -> bool {
        self.is_written() || self.readers.load(Ordering::Acquire) != 0
    }
}
