//! The bytes of an image or a buffer, shared between the caller and the workers.

use parking_lot::{RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::Pending;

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

static ALLOCATED: AtomicU64 = AtomicU64::new(0);

enum Owner {
    Heap(NonNull<u8>, Layout),
    External { _keep_alive: Box<dyn ExternalMemory> },
}

/// Bytes that start as zeros and never move.
///
/// The guards exclude each other. Commands go through [`Memory::as_ptr`] instead, so wait for those that use a
/// guard's bytes before taking it (`Device::before_read` and `before_write`). A program that races two contexts on one object gets
/// undefined contents, as OpenGL says; no address depends on them unchecked.
pub struct Memory {
    start: NonNull<u8>,
    len: usize,
    owner: Owner,
    lock: RwLock<()>,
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
    /// About what the objects around a memory take.
    const BOOKKEEPING: u64 = 1024;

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
        ALLOCATED.fetch_add(len as u64 + Self::BOOKKEEPING, Ordering::Relaxed);
        Ok(Self::new(start, len, Owner::Heap(block, layout)))
    }

    /// All the bytes that the process has ever allocated in this way. Dead objects cannot pile up faster than it grows.
    #[inline]
    pub fn ever_allocated() -> u64 {
        ALLOCATED.load(Ordering::Relaxed)
    }

    fn new(start: NonNull<u8>, len: usize, owner: Owner) -> Self {
        let (lock, written) = (RwLock::new(()), AtomicUsize::new(len));
        Self { start, len, owner, lock, written, pending: Pending::default() }
    }

    /// The storage of a buffer object, of which nothing is [`Memory::written`] yet.
    pub fn for_buffer(len: usize) -> Result<Self, OutOfMemory> {
        let mut memory = Self::zeroed(len)?;
        *memory.written.get_mut() = 0;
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

    /// Makes a buffer's storage as good as new. No command may be using it.
    pub fn erase(&self) {
        self.write_part(0..self.written.swap(0, Ordering::Relaxed)).fill(0);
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
    pub fn read(&self) -> ReadGuard<'_> {
        self.read_part(0..self.len)
    }

    #[inline]
    pub fn read_part(&self, bytes: Range<usize>) -> ReadGuard<'_> {
        ReadGuard { bytes: self.part(bytes), _guard: self.lock.read_recursive() }
    }

    #[inline]
    pub fn write(&self) -> WriteGuard<'_> {
        self.write_part(0..self.len)
    }

    #[inline]
    pub fn write_part(&self, bytes: Range<usize>) -> WriteGuard<'_> {
        self.pending.changes.fetch_add(1, Ordering::Relaxed);
        WriteGuard { bytes: self.part(bytes), _guard: self.lock.write() }
    }

    /// Where some bytes are, which must all exist.
    #[inline]
    pub fn part(&self, bytes: Range<usize>) -> *mut [u8] {
        assert!(bytes.start <= bytes.end && bytes.end <= self.len);
        std::ptr::slice_from_raw_parts_mut(self.as_ptr().wrapping_add(bytes.start), bytes.len())
    }

    #[inline]
    pub fn raw_bytes(&self, bytes: Range<usize>) -> RawBytes<'_> {
        RawBytes { bytes: self.part(bytes), _owner: PhantomData }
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

pub struct ReadGuard<'a> {
    bytes: *const [u8],
    _guard: RwLockReadGuard<'a, ()>,
}

impl Deref for ReadGuard<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the range is the memory's own, and the guard keeps writers out.
        unsafe { &*self.bytes }
    }
}

pub struct WriteGuard<'a> {
    bytes: *mut [u8],
    _guard: RwLockWriteGuard<'a, ()>,
}

impl Deref for WriteGuard<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the range is the memory's own, and the guard is exclusive.
        unsafe { &*self.bytes }
    }
}

impl DerefMut for WriteGuard<'_> {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: the range is the memory's own, and the guard is exclusive.
        unsafe { &mut *self.bytes }
    }
}

/// Bytes of which only some are read. It is no reference, so a program may write the others through a mapping.
#[derive(Clone, Copy)]
pub struct RawBytes<'a> {
    bytes: *const [u8],
    _owner: PhantomData<&'a [u8]>,
}

impl<'a> RawBytes<'a> {
    #[inline]
    pub fn of(bytes: &'a [u8]) -> Self {
        Self { bytes, _owner: PhantomData }
    }

    /// `None` unless they are all inside.
    #[inline(always)]
    pub fn load<const COUNT: usize>(self, start: usize) -> Option<[u8; COUNT]> {
        let is_inside = start < (self.bytes.len() + 1).saturating_sub(COUNT);
        // SAFETY: the bytes are inside, and their owner lives.
        is_inside.then(|| unsafe { self.bytes.cast::<u8>().add(start).cast::<[u8; COUNT]>().read() })
    }

    /// Leaves `target` alone unless they are all inside.
    #[inline]
    pub fn copy_to(self, start: usize, target: &mut [u8]) {
        if start < (self.bytes.len() + 1).saturating_sub(target.len()) {
            // SAFETY: as above, and nothing else can point into `target`.
            unsafe { target.as_mut_ptr().copy_from_nonoverlapping(self.bytes.cast::<u8>().add(start), target.len()) };
        }
    }
}
