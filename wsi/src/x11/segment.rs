//! Memory that the X server maps too. It is passed as a file, which works across IPC namespaces.

use super::xcb::Connection;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::ptr::{NonNull, null_mut};
use std::sync::Arc;

pub struct Segment {
    connection: Arc<Connection>,
    pub id: u32,
    pub start: NonNull<u8>,
    pub length: usize,
}

// SAFETY: the mapping belongs to no thread; `Memory` orders access to its bytes.
unsafe impl Send for Segment {}
// SAFETY: as above.
unsafe impl Sync for Segment {}

impl Segment {
    /// Zeroed memory, or None if the server cannot share any with us.
    pub fn new(connection: &Arc<Connection>, length: usize) -> Option<Self> {
        connection.shm_opcode()?;
        // SAFETY: the file is new and ours alone, and the mapping covers exactly its length.
        unsafe {
            // By its number, since glibc has the function only from 2.27.
            let descriptor = libc::syscall(libc::SYS_memfd_create, c"tepui-window".as_ptr(), libc::MFD_CLOEXEC) as i32;
            let file = (descriptor >= 0).then(|| OwnedFd::from_raw_fd(descriptor))?;
            if libc::ftruncate(file.as_raw_fd(), length.try_into().ok()?) != 0 {
                return None;
            }
            let access = libc::PROT_READ | libc::PROT_WRITE;
            let start = libc::mmap(null_mut(), length, access, libc::MAP_SHARED, file.as_raw_fd(), 0);
            if start == libc::MAP_FAILED {
                return None;
            }
            let Some(id) = connection.shm_attach(file) else {
                libc::munmap(start, length);
                return None;
            };
            Some(Self { connection: connection.clone(), id, start: NonNull::new(start.cast())?, length })
        }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        self.connection.shm_detach(self.id);
        // SAFETY: this is the mapping made in `new`, and no image lies over it any more.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.length) };
    }
}
