//! Pages of code: first writable, then executable, never both.

use std::ptr::null_mut;

pub(super) struct Executable {
    start: *mut libc::c_void,
    len: usize,
}

// SAFETY: the pages are ours alone, and never change once they are executable.
unsafe impl Send for Executable {}
// SAFETY: as above.
unsafe impl Sync for Executable {}

impl Executable {
    pub fn new(code: &[u8]) -> Option<Self> {
        let (len, flags) = (code.len().max(1), libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: asks for fresh pages anywhere.
        let start = unsafe { libc::mmap(null_mut(), len, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        let pages = Self { start, len };
        // SAFETY: the pages were just mapped, writable and at least as long as the code.
        unsafe {
            start.cast::<u8>().copy_from_nonoverlapping(code.as_ptr(), code.len());
            (libc::mprotect(start, len, libc::PROT_READ | libc::PROT_EXEC) == 0).then_some(pages)
        }
    }

    pub fn start(&self) -> *const u8 {
        self.start.cast()
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        // SAFETY: mapped in `new`; whoever runs the code borrows `self`.
        unsafe { libc::munmap(self.start, self.len) };
    }
}
