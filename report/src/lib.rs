//! What `tepui run` asks of the library and learns from it.
//!
//! The report is a small file that the launcher and every process under it map. So it holds the sum over all of them,
//! and is whole however they end.

mod timer;

pub use timer::{Stage, Timer, Total};

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering::Relaxed};

/// The variable that holds the file's path.
pub const VARIABLE: &str = "TEPUI_REPORT";
/// Changes whenever the layout does.
const SIGNATURE: [u8; 16] = *b"tepui report 2\n\0";

/// Every pattern of bits is a valid one, and zeros are an empty one.
#[repr(C)]
pub struct Report {
    signature: [u8; 16],
    pub contexts: AtomicU64,
    pub frames: AtomicU64,
    /// Of the last process that drew.
    pub threads: AtomicU64,
    stages: [Total; Stage::COUNT],
    pub screenshot: Screenshot,
}

#[repr(C)]
pub struct Screenshot {
    /// Counted from 1; 0 if none is wanted.
    pub frame: u64,
    /// 0 until it is tried, then `WRITTEN` or an error number.
    outcome: AtomicI32,
    path: [u8; libc::PATH_MAX as usize],
}

impl Screenshot {
    const WRITTEN: i32 = -1;

    pub fn path(&self) -> &Path {
        Path::new(OsStr::from_bytes(self.path.split(|&byte| byte == 0).next().unwrap_or_default()))
    }

    pub fn set_outcome(&self, outcome: io::Result<()>) {
        let code = outcome.map_or_else(|error| error.raw_os_error().unwrap_or(libc::EIO), |()| Self::WRITTEN);
        self.outcome.store(code, Relaxed);
    }

    pub fn outcome(&self) -> Option<io::Result<()>> {
        match self.outcome.load(Relaxed) {
            0 => None,
            Self::WRITTEN => Some(Ok(())),
            code => Some(Err(io::Error::from_raw_os_error(code))),
        }
    }
}

impl Report {
    /// Starts a report in an empty file that nothing else uses yet.
    pub fn create(mut file: &File, screenshot: Option<(&Path, u64)>) -> io::Result<&'static Self> {
        // Written rather than sparse, so that a full disk is an error here and not a fault later.
        io::Write::write_all(&mut file, &[0; size_of::<Self>()])?;
        // SAFETY: the mapping is new and never unmapped, and no other process knows the file.
        let report = unsafe { &mut *Self::map(file)? };
        report.signature = SIGNATURE;
        if let Some((path, frame)) = screenshot {
            let path = path.as_os_str().as_bytes();
            let room = report.screenshot.path.get_mut(..path.len()).ok_or(io::ErrorKind::InvalidFilename)?;
            room.copy_from_slice(path);
            report.screenshot.frame = frame;
        }
        Ok(report)
    }

    fn map(file: &File) -> io::Result<*mut Self> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: the kernel chooses the address.
        let address = unsafe {
            libc::mmap(std::ptr::null_mut(), size_of::<Self>(), access, libc::MAP_SHARED, file.as_raw_fd(), 0)
        };
        if address == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(address.cast()) }
    }

    #[cold]
    fn open() -> Option<&'static Self> {
        let file = File::options().read(true).write(true).open(std::env::var_os(VARIABLE)?).ok()?;
        if file.metadata().ok()?.len() != size_of::<Self>() as u64 {
            return None;
        }
        // SAFETY: the file is long enough, the mapping is never unmapped, and only its atomics change from now on.
        Some(unsafe { &*Self::map(&file).ok()? }).filter(|report| report.signature == SIGNATURE)
    }

    /// The report that this process adds to, if a launcher wants one.
    #[inline]
    pub fn current() -> Option<&'static Self> {
        static CURRENT: OnceLock<Option<&Report>> = OnceLock::new();
        *CURRENT.get_or_init(Self::open)
    }

    pub fn total(&self, stage: Stage) -> &Total {
        &self.stages[stage as usize]
    }
}

pub fn note_context() {
    if let Some(report) = Report::current() {
        report.contexts.fetch_add(1, Relaxed);
    }
}

static HAS_DRAWN: AtomicBool = AtomicBool::new(false);

#[inline]
pub fn note_drawing(threads: usize) {
    if let Some(report) = Report::current() {
        report.threads.store(threads as u64, Relaxed);
        HAS_DRAWN.store(true, Relaxed);
    }
}

/// Whether this process has drawn since it last called [`end_frame`].
pub fn has_drawn() -> bool {
    HAS_DRAWN.load(Relaxed)
}

/// Counts a frame, and returns the screenshot if it is to be of this one.
pub fn end_frame() -> Option<&'static Screenshot> {
    let report = Report::current()?;
    HAS_DRAWN.store(false, Relaxed);
    (report.frames.fetch_add(1, Relaxed) + 1 == report.screenshot.frame).then_some(&report.screenshot)
}
