//! EGL fences. Making one finishes the context's work, so each is born signalled.

use super::display::Display;
use super::{Attrib, Boolean, Error, Handle, Result, answer, attributes, boolean, call, token};
use super::{BAD_ATTRIBUTE, BAD_MATCH, BAD_PARAMETER};
use crate::current;
use crate::door::binding::{self, Door};
use std::ptr::null_mut;

pub struct Fence;

/// The sync extensions report an uninitialised display as a bad one.
fn display(dpy: Handle) -> Result<&'static Display> {
    Display::get(dpy).map_err(|_| Error(token::BAD_DISPLAY))
}

fn check(dpy: Handle, sync: Handle) -> Result<()> {
    display(dpy)?.fences.get(sync).map(drop).ok_or(BAD_PARAMETER)
}

fn require_current(dpy: Handle) -> Result<()> {
    (binding::names(Door::Egl).display == dpy as usize).then_some(()).ok_or(BAD_MATCH)
}

fn create(dpy: Handle, kind: i32, pairs: &[(i32, i32)], unknown_kind: Error) -> Result<Handle> {
    let display = display(dpy)?;
    if kind != token::SYNC_FENCE {
        return Err(unknown_kind);
    }
    require_current(dpy)?;
    if !pairs.is_empty() {
        return Err(BAD_ATTRIBUTE);
    }
    current::with(|context| context.finish());
    Ok(display.fences.insert(Fence))
}

fn attribute(dpy: Handle, sync: Handle, name: i32) -> Result<i32> {
    check(dpy, sync)?;
    match name {
        token::SYNC_TYPE => Ok(token::SYNC_FENCE),
        token::SYNC_STATUS => Ok(token::SIGNALED),
        token::SYNC_CONDITION => Ok(token::SYNC_PRIOR_COMMANDS_COMPLETE),
        _ => Err(BAD_ATTRIBUTE),
    }
}

exports! {
    fn eglCreateSync(dpy: Handle, kind: i32, attrib_list: *const Attrib) -> Handle {
        call(null_mut(), || create(dpy, kind, &attributes(attrib_list), BAD_PARAMETER))
    }

    fn eglCreateSyncKHR(dpy: Handle, kind: i32, attrib_list: *const i32) -> Handle {
        call(null_mut(), || create(dpy, kind, &attributes(attrib_list), BAD_ATTRIBUTE))
    }

    fn eglDestroySync | eglDestroySyncKHR(dpy: Handle, sync: Handle) -> Boolean {
        boolean(|| display(dpy)?.fences.remove(sync).map(drop).ok_or(BAD_PARAMETER))
    }

    fn eglClientWaitSync | eglClientWaitSyncKHR(dpy: Handle, sync: Handle, _flags: i32, _timeout: u64) -> i32 {
        call(0, || check(dpy, sync).map(|()| token::CONDITION_SATISFIED))
    }

    fn eglWaitSync | eglWaitSyncKHR(dpy: Handle, sync: Handle, flags: i32) -> Boolean {
        boolean(|| {
            check(dpy, sync)?;
            require_current(dpy)?;
            (flags == 0).then_some(()).ok_or(BAD_PARAMETER)
        })
    }

    fn eglGetSyncAttrib(dpy: Handle, sync: Handle, name: i32, value: *mut Attrib) -> Boolean {
        boolean(|| answer(value, attribute(dpy, sync, name)? as Attrib))
    }

    fn eglGetSyncAttribKHR(dpy: Handle, sync: Handle, name: i32, value: *mut i32) -> Boolean {
        boolean(|| answer(value, attribute(dpy, sync, name)?))
    }
}
