//! GLX errors, delivered as the X errors that a server would send.

use super::display::GlxDisplay;
use tepui_wsi::x11::Extension;
use x11_dl::xlib::{self, XErrorEvent};

/// The minor opcodes of the GLX protocol.
#[derive(Clone, Copy)]
pub enum Request {
    CreateContext = 3,
    DestroyContext = 4,
    MakeCurrent = 5,
    IsDirect = 6,
    QueryVersion = 7,
    CopyContext = 10,
    SwapBuffers = 11,
    UseXFont = 12,
    CreateGlxPixmap = 13,
    GetVisualConfigs = 14,
    VendorPrivate = 16,
    GetFbConfigs = 21,
    CreatePixmap = 22,
    DestroyPixmap = 23,
    CreateNewContext = 24,
    QueryContext = 25,
    CreatePbuffer = 27,
    DestroyPbuffer = 28,
    GetDrawableAttributes = 29,
    ChangeDrawableAttributes = 30,
    CreateWindow = 31,
    DestroyWindow = 32,
    CreateContextAttribs = 34,
}

#[derive(Clone, Copy)]
pub enum Failure {
    Value,
    Window,
    Pixmap,
    Font,
    Match,
    Access,
    Alloc,
    GlxContext,
    GlxContextState,
    GlxDrawable,
    GlxPixmap,
    GlxFbConfig,
    GlxPbuffer,
    GlxWindow,
    GlxProfile,
}

impl Failure {
    fn code(self, first_glx_error: u8) -> u8 {
        let glx = |offset| first_glx_error.wrapping_add(offset);
        match self {
            Self::Value => xlib::BadValue,
            Self::Window => xlib::BadWindow,
            Self::Pixmap => xlib::BadPixmap,
            Self::Font => xlib::BadFont,
            Self::Match => xlib::BadMatch,
            Self::Access => xlib::BadAccess,
            Self::Alloc => xlib::BadAlloc,
            Self::GlxContext => glx(0),
            Self::GlxContextState => glx(1),
            Self::GlxDrawable => glx(2),
            Self::GlxPixmap => glx(3),
            Self::GlxFbConfig => glx(9),
            Self::GlxPbuffer => glx(10),
            Self::GlxWindow => glx(12),
            Self::GlxProfile => glx(13),
        }
    }
}

/// The server's numbers for GLX, or else ones at the far end of their ranges, which servers fill from the start.
pub fn codes(display: &GlxDisplay) -> Extension {
    let unused = Extension { opcode: 255, first_event: 110, first_error: 240 };
    *display.codes.get_or_init(|| display.connection.extension("GLX").unwrap_or(unused))
}

pub fn report(display: &GlxDisplay, request: Request, failure: Failure) {
    let codes = codes(display);
    // SAFETY: the display is open. Setting a handler is the only public way to learn the current one.
    unsafe {
        let mut event = XErrorEvent {
            type_: 0,
            display: display.raw(),
            resourceid: 0,
            serial: (display.xlib.XNextRequest)(display.raw()).wrapping_sub(1),
            error_code: failure.code(codes.first_error),
            request_code: codes.opcode,
            minor_code: request as u8,
        };
        let handler = (display.xlib.XSetErrorHandler)(None);
        (display.xlib.XSetErrorHandler)(handler);
        if let Some(handler) = handler {
            handler(display.raw(), &mut event);
        }
    }
}
