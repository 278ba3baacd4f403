//! The one software device.

use super::display::Display;
use super::{Attrib, BAD_ATTRIBUTE, BAD_PARAMETER, Boolean, Error, Handle, Result, answer, boolean, call, token};
use std::ffi::c_char;

static DEVICE: u64 = 0;

pub fn handle() -> Handle {
    (&raw const DEVICE) as Handle
}

fn check(device: Handle) -> Result<()> {
    (device == handle()).then_some(()).ok_or(Error(token::BAD_DEVICE_EXT))
}

exports! {
    fn eglQueryDevicesEXT(max_devices: i32, devices: *mut Handle, num_devices: *mut i32) -> Boolean {
        boolean(|| {
            if !devices.is_null() && max_devices <= 0 {
                return Err(BAD_PARAMETER);
            }
            answer(num_devices, 1)?;
            crate::door::store(devices, handle());
            Ok(())
        })
    }

    fn eglQueryDeviceAttribEXT(device: Handle, _attribute: i32, _value: *mut Attrib) -> Boolean {
        boolean(|| check(device).and(Err(BAD_ATTRIBUTE)))
    }

    fn eglQueryDeviceStringEXT(device: Handle, name: i32) -> *const c_char {
        call(std::ptr::null(), || {
            check(device)?;
            (name == token::EXTENSIONS).then_some(c"EGL_MESA_device_software".as_ptr()).ok_or(BAD_PARAMETER)
        })
    }

    fn eglQueryDisplayAttribEXT(dpy: Handle, attribute: i32, value: *mut Attrib) -> Boolean {
        boolean(|| {
            Display::get(dpy)?;
            if attribute == token::DEVICE_EXT { answer(value, handle() as Attrib) } else { Err(BAD_ATTRIBUTE) }
        })
    }
}
