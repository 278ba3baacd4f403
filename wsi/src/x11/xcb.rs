//! The few X requests that presentation needs, encoded as the core and MIT-SHM protocols define them.

use libloading::Library;
use once_cell::sync::{Lazy, OnceCell};
use std::ffi::{c_char, c_int, c_uint, c_void};
use std::os::fd::{IntoRawFd, OwnedFd};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

const GET_WINDOW_ATTRIBUTES: u8 = 3;
const GET_GEOMETRY: u8 = 14;
const CREATE_GC: u8 = 55;
const FREE_GC: u8 = 60;
const PUT_IMAGE: u8 = 72;
const GET_IMAGE: u8 = 73;
const QUERY_EXTENSION: u8 = 98;
const SHM_DETACH: u8 = 2;
const SHM_PUT_IMAGE: u8 = 3;
const SHM_ATTACH_FD: u8 = 6;
const Z_PIXMAP: u8 = 2;
const REQUEST_CHECKED: c_int = 1;
/// Below the 256 KiB that every server takes in one request.
const MAX_IMAGE_BYTES: usize = 250_000;

/// `xcb_protocol_request_t`
#[repr(C)]
struct ProtocolRequest {
    count: usize,
    extension: *mut c_void,
    opcode: u8,
    is_void: u8,
}

type Raw = *mut c_void;

struct Functions {
    send: unsafe extern "C" fn(Raw, c_int, *mut libc::iovec, *const ProtocolRequest, c_uint, *mut c_int) -> c_uint,
    wait_for_reply: unsafe extern "C" fn(Raw, c_uint, *mut *mut c_void) -> *mut u8,
    request_check: unsafe extern "C" fn(Raw, c_uint) -> *mut c_void,
    discard_reply: unsafe extern "C" fn(Raw, c_uint),
    generate_id: unsafe extern "C" fn(Raw) -> u32,
    flush: unsafe extern "C" fn(Raw) -> c_int,
    has_error: unsafe extern "C" fn(Raw) -> c_int,
    file_descriptor: unsafe extern "C" fn(Raw) -> c_int,
    connect: unsafe extern "C" fn(*const c_char, *mut c_int) -> Raw,
    disconnect: unsafe extern "C" fn(Raw),
    _library: Library,
}

static XCB: Lazy<Option<Functions>> = Lazy::new(|| {
    // SAFETY: the types are those of xcb.h and xcbext.h, and the library stays loaded.
    unsafe {
        let library = Library::new("libxcb.so.1").ok()?;
        Some(Functions {
            send: *library.get(b"xcb_send_request_with_fds").ok()?,
            wait_for_reply: *library.get(b"xcb_wait_for_reply").ok()?,
            request_check: *library.get(b"xcb_request_check").ok()?,
            discard_reply: *library.get(b"xcb_discard_reply").ok()?,
            generate_id: *library.get(b"xcb_generate_id").ok()?,
            flush: *library.get(b"xcb_flush").ok()?,
            has_error: *library.get(b"xcb_connection_has_error").ok()?,
            file_descriptor: *library.get(b"xcb_get_file_descriptor").ok()?,
            connect: *library.get(b"xcb_connect").ok()?,
            disconnect: *library.get(b"xcb_disconnect").ok()?,
            _library: library,
        })
    }
});

struct Request {
    bytes: Vec<u8>,
}

impl Request {
    fn new(opcode: u8, detail: u8) -> Self {
        let mut bytes = Vec::with_capacity(40);
        bytes.extend([opcode, detail, 0, 0]);
        Self { bytes }
    }

    fn words(mut self, words: &[u32]) -> Self {
        self.bytes.extend(words.iter().flat_map(|word| word.to_ne_bytes()));
        self
    }

    fn halves(mut self, halves: &[u32]) -> Self {
        self.bytes.extend(halves.iter().flat_map(|&half| (half as u16).to_ne_bytes()));
        self
    }

    fn bytes(mut self, bytes: &[u8]) -> Self {
        self.bytes.extend_from_slice(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self
    }
}

#[derive(Clone, Copy)]
pub struct Geometry {
    pub depth: u8,
    pub size: [u32; 2],
}

/// A question that must be awaited or discarded, or XCB keeps its answer for ever.
pub struct PendingGeometry(c_uint);

#[derive(Clone, Copy)]
pub struct Extension {
    pub opcode: u8,
    pub first_event: u8,
    pub first_error: u8,
}

/// Where an image goes.
#[derive(Clone, Copy)]
pub struct Destination {
    pub drawable: u32,
    pub gc: u32,
    pub depth: u8,
}

/// After [`Connection::close`], every request fails quietly.
pub struct Connection {
    raw: AtomicPtr<c_void>,
    functions: &'static Functions,
    owned: bool,
    shm_opcode: OnceCell<Option<u8>>,
}

impl Connection {
    /// # Safety
    /// `raw` is an XCB connection that stays open until `close`.
    pub unsafe fn borrow(raw: Raw) -> Option<Self> {
        Some(Self { raw: AtomicPtr::new(raw), functions: XCB.as_ref()?, owned: false, shm_opcode: OnceCell::new() })
    }

    /// # Safety
    /// `name` is a C string.
    pub unsafe fn open(name: *const c_char) -> Option<Self> {
        // SAFETY: `xcb_connect` always returns a connection, at worst one on which requests fail.
        let borrowed = unsafe { Self::borrow((XCB.as_ref()?.connect)(name, null_mut())) };
        Some(Self { owned: true, ..borrowed? })
    }

    /// Whether requests are ordered with the program's own.
    pub fn is_programs(&self) -> bool {
        !self.owned
    }

    pub fn close(&self) {
        let raw = self.raw.swap(null_mut(), Ordering::AcqRel);
        if self.owned && !raw.is_null() {
            // SAFETY: we opened it, and nobody can reach it any more.
            unsafe { (self.functions.disconnect)(raw) };
        }
    }

    fn raw(&self) -> Option<Raw> {
        Some(self.raw.load(Ordering::Acquire)).filter(|raw| !raw.is_null())
    }

    fn send(&self, mut request: Request, has_reply: bool, file: Option<OwnedFd>) -> Option<(Raw, c_uint)> {
        let raw = self.raw()?;
        let header =
            ProtocolRequest { count: 1, extension: null_mut(), opcode: request.bytes[0], is_void: (!has_reply).into() };
        let body = libc::iovec { iov_base: request.bytes.as_mut_ptr().cast(), iov_len: request.bytes.len() };
        // XCB uses the two entries before the first for itself.
        let mut parts = [body; 3];
        let (file_count, mut file) = file.map_or((0, -1), |file| (1, file.into_raw_fd()));
        // SAFETY: the connection is open, the request is a whole number of words, and XCB takes the file over.
        let sequence = unsafe {
            (self.functions.send)(raw, REQUEST_CHECKED, parts.as_mut_ptr().add(2), &header, file_count, &mut file)
        };
        (sequence != 0).then_some((raw, sequence))
    }

    /// Sends a request whose failure does not matter.
    fn tell(&self, request: Request) {
        if let Some((raw, sequence)) = self.send(request, false, None) {
            // SAFETY: the connection is open and the sequence number is its own.
            unsafe { (self.functions.discard_reply)(raw, sequence) };
        }
    }

    fn ask<T>(&self, request: Request, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        self.reply(self.send(request, true, None)?.1, read)
    }

    fn reply<T>(&self, sequence: c_uint, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let raw = self.raw()?;
        let mut error = null_mut();
        // SAFETY: a reply is 32 bytes and as many words as its second word says; both results are ours to free.
        unsafe {
            let reply = (self.functions.wait_for_reply)(raw, sequence, &mut error);
            libc::free(error);
            if reply.is_null() {
                return None;
            }
            let length = 32 + 4 * reply.add(4).cast::<u32>().read() as usize;
            let result = read(std::slice::from_raw_parts(reply, length));
            libc::free(reply.cast());
            Some(result)
        }
    }

    pub fn flush(&self) {
        // SAFETY: the connection is open.
        self.raw().map(|raw| unsafe { (self.functions.flush)(raw) });
    }

    pub fn is_broken(&self) -> bool {
        // SAFETY: the connection is open.
        self.raw().is_some_and(|raw| unsafe { (self.functions.has_error)(raw) } != 0)
    }

    pub fn new_id(&self) -> u32 {
        // SAFETY: the connection is open.
        self.raw().map_or(0, |raw| unsafe { (self.functions.generate_id)(raw) })
    }

    pub fn extension(&self, name: &str) -> Option<Extension> {
        let request = Request::new(QUERY_EXTENSION, 0).halves(&[name.len() as u32, 0]).bytes(name.as_bytes());
        self.ask(request, |r| (r[8] != 0).then(|| Extension { opcode: r[9], first_event: r[10], first_error: r[11] }))?
    }

    /// A round trip: when it returns, the server has dealt with every earlier request.
    pub fn geometry(&self, drawable: u32) -> Option<Geometry> {
        self.await_geometry(self.ask_geometry(drawable)?)
    }

    pub fn ask_geometry(&self, drawable: u32) -> Option<PendingGeometry> {
        self.send(Request::new(GET_GEOMETRY, 0).words(&[drawable]), true, None)
            .map(|(_, sequence)| PendingGeometry(sequence))
    }

    pub fn discard_geometry(&self, pending: PendingGeometry) {
        // SAFETY: the connection is open and the sequence number is its own.
        self.raw().inspect(|&raw| unsafe { (self.functions.discard_reply)(raw, pending.0) });
    }

    pub fn await_geometry(&self, pending: PendingGeometry) -> Option<Geometry> {
        self.reply(pending.0, |reply| Geometry {
            depth: reply[1],
            size: [16, 18].map(|at| u16::from_ne_bytes([reply[at], reply[at + 1]]).into()),
        })
    }

    /// None for anything but a window.
    pub fn visual_of(&self, window: u32) -> Option<u32> {
        let request = Request::new(GET_WINDOW_ATTRIBUTES, 0).words(&[window]);
        self.ask(request, |reply| u32::from_ne_bytes([reply[8], reply[9], reply[10], reply[11]]))
    }

    pub fn create_gc(&self, drawable: u32) -> u32 {
        let gc = self.new_id();
        self.tell(Request::new(CREATE_GC, 0).words(&[gc, drawable, 0]));
        gc
    }

    pub fn free_gc(&self, gc: u32) {
        self.tell(Request::new(FREE_GC, 0).words(&[gc]));
    }

    /// Sends top-down rows of 32-bit pixels through the socket.
    pub fn put_image(&self, to: Destination, size: [u32; 2], pitch: usize, pixels: &[u8]) {
        let row_bytes = 4 * size[0] as usize;
        let band = (MAX_IMAGE_BYTES / row_bytes.max(1)).max(1);
        for top in (0..size[1] as usize).step_by(band) {
            let rows = band.min(size[1] as usize - top);
            let header = Request::new(PUT_IMAGE, Z_PIXMAP)
                .words(&[to.drawable, to.gc])
                .halves(&[size[0], rows as u32, 0, top as u32])
                .bytes(&[0, to.depth]);
            self.tell((top..top + rows).fold(header, |request, y| request.bytes(&pixels[y * pitch..][..row_bytes])));
        }
    }

    /// Top-down rows of 32-bit pixels.
    pub fn get_image(&self, drawable: u32, size: [u32; 2]) -> Option<Vec<u8>> {
        let request = Request::new(GET_IMAGE, Z_PIXMAP).words(&[drawable]).halves(&[0, 0, size[0], size[1]]);
        self.ask(request.words(&[u32::MAX]), |reply| reply[32..].to_vec())
    }

    /// MIT-SHM's opcode, if the server has it and the socket can carry a file.
    pub fn shm_opcode(&self) -> Option<u8> {
        *self.shm_opcode.get_or_init(|| {
            let raw = self.raw()?;
            // SAFETY: the connection is open; `getsockname` writes at most `length` bytes.
            let local = unsafe {
                let mut address: libc::sockaddr_storage = std::mem::zeroed();
                let mut length = size_of_val(&address) as libc::socklen_t;
                libc::getsockname((self.functions.file_descriptor)(raw), (&raw mut address).cast(), &mut length);
                c_int::from(address.ss_family) == libc::AF_UNIX
            };
            local.then(|| self.extension("MIT-SHM"))?.map(|extension| extension.opcode)
        })
    }

    pub fn shm_attach(&self, file: OwnedFd) -> Option<u32> {
        let segment = self.new_id();
        let request = Request::new(self.shm_opcode()?, SHM_ATTACH_FD).words(&[segment]).bytes(&[1]);
        let (raw, sequence) = self.send(request, false, Some(file))?;
        // SAFETY: the connection is open, and the error is ours to free.
        unsafe {
            let error = (self.functions.request_check)(raw, sequence);
            libc::free(error);
            error.is_null().then_some(segment)
        }
    }

    pub fn shm_detach(&self, segment: u32) {
        if let Some(opcode) = self.shm_opcode() {
            self.tell(Request::new(opcode, SHM_DETACH).words(&[segment]));
        }
    }

    pub fn shm_put_image(&self, to: Destination, size: [u32; 2], pitch: usize, segment: u32) {
        let Some(opcode) = self.shm_opcode() else { return };
        self.tell(
            Request::new(opcode, SHM_PUT_IMAGE)
                .words(&[to.drawable, to.gc])
                .halves(&[(pitch / 4) as u32, size[1], 0, 0, size[0], size[1], 0, 0])
                .bytes(&[to.depth, Z_PIXMAP, 0])
                .words(&[segment, 0]),
        );
    }
}
