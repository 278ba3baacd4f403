//! Sync objects. A `GLsync` is a name, so a stale one is found out rather than followed.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tepui_device::{Device, Fence};

use crate::debug::Label;
use crate::error::Result;
use crate::get::state_rows;
use crate::names::Names;
use crate::parameters::unknown_name;
use crate::{gl, invalid_value};

/// A wait with a timeout below this polls; a longer one helps with the work, which cannot be broken off.
const LONGEST_POLL: Duration = Duration::from_millis(10);

pub struct SyncObject {
    fence: Fence,
    pub label: Label,
}

/// Clones are the same objects.
#[derive(Clone, Default)]
pub struct Syncs(Arc<Mutex<Names<Arc<SyncObject>>>>);

fn check_flags(flags: u32, allowed: u32) -> Result<()> {
    if flags & !allowed == 0 {
        Ok(())
    } else {
        Err(invalid_value!("flags is {flags:#x}, but only {allowed:#x} may be set"))
    }
}

impl Syncs {
    pub fn sync_object(&self, handle: usize) -> Result<Arc<SyncObject>> {
        let object = u32::try_from(handle).ok().and_then(|name| self.0.lock().lookup(name).cloned());
        object.ok_or_else(|| invalid_value!("sync is {handle:#x}, which is no sync object"))
    }

    pub fn fence_sync(&mut self, device: &mut Device, condition: u32, flags: u32) -> Result<usize> {
        gl::one_of("condition", condition, &[gl::SYNC_GPU_COMMANDS_COMPLETE])?;
        check_flags(flags, 0)?;
        let object = SyncObject { fence: device.flush(), label: Label::default() };
        Ok(self.0.lock().create(|_| Arc::new(object)) as usize)
    }

    /// `glIsSync`
    pub fn is_sync(&mut self, handle: usize) -> bool {
        self.sync_object(handle).is_ok()
    }

    /// `glDeleteSync`
    pub fn delete_sync(&mut self, handle: usize) -> Result<()> {
        if handle != 0 {
            self.sync_object(handle)?;
            self.0.lock().remove(handle as u32);
        }
        Ok(())
    }

    /// `glClientWaitSync`
    pub fn client_wait_sync(&mut self, handle: usize, flags: u32, nanoseconds: u64) -> Result<u32> {
        check_flags(flags, gl::SYNC_FLUSH_COMMANDS_BIT)?;
        let (object, timeout, start) = (self.sync_object(handle)?, Duration::from_nanos(nanoseconds), Instant::now());
        if object.fence.is_reached() {
            return Ok(gl::ALREADY_SIGNALED);
        }
        if timeout >= LONGEST_POLL {
            object.fence.wait();
        }
        while !object.fence.is_reached() {
            if start.elapsed() >= timeout {
                return Ok(gl::TIMEOUT_EXPIRED);
            }
            std::thread::yield_now();
        }
        Ok(gl::CONDITION_SATISFIED)
    }

    /// `glWaitSync`
    pub fn wait_sync(&mut self, handle: usize, flags: u32, timeout: u64) -> Result<()> {
        check_flags(flags, 0)?;
        if timeout != u64::MAX {
            return Err(invalid_value!("timeout is {timeout}, but must be GL_TIMEOUT_IGNORED"));
        }
        // The commands before a fence have been submitted, and the device orders those of all contexts.
        self.sync_object(handle).map(drop)
    }

    pub fn sync_parameter(&self, handle: usize, name: u32) -> Result<u32> {
        let object = self.sync_object(handle)?;
        match name {
            gl::OBJECT_TYPE => Ok(gl::SYNC_FENCE),
            gl::SYNC_CONDITION => Ok(gl::SYNC_GPU_COMMANDS_COMPLETE),
            gl::SYNC_FLAGS => Ok(0),
            gl::SYNC_STATUS => Ok(if object.fence.is_reached() { gl::SIGNALED } else { gl::UNSIGNALED }),
            _ => Err(unknown_name(name, "a sync object")),
        }
    }
}

state_rows! { |c: Syncs|
    values {
        MAX_SERVER_WAIT_TIMEOUT => 1_i64 << 62;
    }
}
