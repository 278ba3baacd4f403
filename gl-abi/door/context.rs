//! A GL context as the doors hold it: shared between threads, but current in at most one.

use std::cell::UnsafeCell;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tepui_core::{Api, Context, ContextConfig, ShareGroup};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Profile {
    Compatibility,
    Core,
    Es,
}

/// What a program asks of a new context.
#[derive(Clone, Copy)]
pub struct Request {
    pub profile: Profile,
    pub version: (i32, i32),
    pub debug: bool,
    pub forward_compatible: bool,
    pub robust: bool,
    pub lose_on_reset: bool,
    pub flush_on_release: bool,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Refusal {
    /// No specification defines this version, or these flags with it.
    UndefinedVersion,
    UnsupportedVersion,
    /// The context to share with has another reset strategy.
    IncompatibleShare,
}

/// The last minor version of each major one.
const DESKTOP_VERSIONS: [(i32, i32); 4] = [(1, 5), (2, 1), (3, 3), (4, 6)];
const ES_VERSIONS: [(i32, i32); 3] = [(1, 1), (2, 0), (3, 2)];

impl Request {
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            version: (1, 0),
            debug: false,
            forward_compatible: false,
            robust: false,
            lose_on_reset: false,
            flush_on_release: true,
        }
    }

    fn api(&self) -> Result<Api, Refusal> {
        let (major, minor) = self.version;
        let defined: &[_] = if self.profile == Profile::Es { &ES_VERSIONS } else { &DESKTOP_VERSIONS };
        if !defined.iter().any(|last| last.0 == major && (0..=last.1).contains(&minor))
            || (self.forward_compatible && major < 3)
        {
            return Err(Refusal::UndefinedVersion);
        }
        match self.profile {
            Profile::Es if self.version == (2, 0) || self.version == (3, 0) => Ok(Api::Es),
            Profile::Es => Err(Refusal::UnsupportedVersion),
            _ if self.version > desktop_version() => Err(Refusal::UnsupportedVersion),
            // Profiles begin with 3.2; before, only a forward-compatible context drops the old functions.
            Profile::Core if self.version >= (3, 2) => Ok(Api::Core),
            _ if self.forward_compatible && self.version >= (3, 1) => Ok(Api::Core),
            Profile::Compatibility | Profile::Core => Ok(Api::Compatibility),
        }
    }
}

/// The highest desktop version on offer: 3.3, unless `TEPUI_GL_VERSION` grants another.
pub fn desktop_version() -> (i32, i32) {
    let (major, minor) = tepui_core::version::features(Api::Core).version();
    (major as i32, minor as i32)
}

#[repr(C)]
pub struct SharedContext {
    context: UnsafeCell<Context>,
    pub(super) in_call: AtomicBool,
    claimed: AtomicBool,
    group: Arc<ShareGroup>,
    pub request: Request,
}

// SAFETY: the context is reached only by the thread that has claimed it.
unsafe impl Sync for SharedContext {}
// SAFETY: as above; nothing in a context is tied to the thread that made it.
unsafe impl Send for SharedContext {}

impl SharedContext {
    pub fn new(request: Request, share: Option<&SharedContext>) -> Result<Arc<Self>, Refusal> {
        let api = request.api()?;
        if share.is_some_and(|other| other.request.lose_on_reset != request.lose_on_reset) {
            return Err(Refusal::IncompatibleShare);
        }
        let config = ContextConfig {
            debug: request.debug,
            forward_compatible: request.forward_compatible,
            robust: request.robust,
            lose_context_on_reset: request.lose_on_reset,
            flush_on_release: request.flush_on_release,
            api,
            version: (request.version.0 as u32, request.version.1 as u32),
        };
        let context = Context::new(config, share.map(|other| other.group.clone()));
        tepui_report::note_context();
        let group = context.share_group().clone();
        Ok(Arc::new(Self {
            context: UnsafeCell::new(context),
            in_call: false.into(),
            claimed: false.into(),
            group,
            request,
        }))
    }

    /// Takes the context for the calling thread. False if some thread has it.
    pub(super) fn claim(&self) -> bool {
        !self.claimed.swap(true, Ordering::Acquire)
    }

    pub(super) fn unclaim(&self) {
        self.claimed.store(false, Ordering::Release);
    }

    pub(super) fn pointer(&self) -> NonNull<Context> {
        NonNull::from(&self.context).cast()
    }

    /// Runs `body` on a context that is current in no other thread.
    pub fn with<T>(self: &Arc<Self>, body: impl FnOnce(&mut Context) -> T) -> Option<T> {
        if super::binding::is_current(self) {
            return crate::current::with(body);
        }
        self.claim().then(|| {
            // SAFETY: the claim excludes every other user.
            let result = body(unsafe { self.pointer().as_mut() });
            self.unclaim();
            result
        })
    }
}
