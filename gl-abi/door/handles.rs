//! Opaque handles. They are numbers that are never reused, so a stale one is found, not followed.

use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

static NEXT: AtomicUsize = AtomicUsize::new(0x10_0000);

pub struct Handles<T>(Mutex<BTreeMap<usize, Arc<T>>>);

impl<T> Handles<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn insert(&self, object: T) -> *mut c_void {
        let handle = NEXT.fetch_add(16, Ordering::Relaxed);
        self.0.lock().insert(handle, Arc::new(object));
        handle as *mut c_void
    }

    pub fn get(&self, handle: *mut c_void) -> Option<Arc<T>> {
        self.0.lock().get(&(handle as usize)).cloned()
    }

    pub fn remove(&self, handle: *mut c_void) -> Option<Arc<T>> {
        self.0.lock().remove(&(handle as usize))
    }

    pub fn any(&self, test: impl Fn(&T) -> bool) -> bool {
        self.0.lock().values().any(|object| test(object))
    }

    pub fn remove_if(&self, test: impl Fn(&T) -> bool) {
        // The objects are dropped after the lock is released.
        let objects: Vec<_> = self.0.lock().extract_if(.., |_, object| test(object)).collect();
        drop(objects);
    }

    pub fn clear(&self) {
        self.remove_if(|_| true);
    }
}
