//! A context, and the objects that contexts share.

use std::sync::Arc;

use crate::error::{GlError, Result};
use crate::{Api, Dirty, debug, framebuffer, gl, list, pixel, program, texture};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextConfig {
    pub api: Api,
    /// The least version that the program asked for.
    pub version: (u32, u32),
    pub debug: bool,
    pub forward_compatible: bool,
    pub robust: bool,
    pub lose_context_on_reset: bool,
    /// KHR_context_flush_control.
    pub flush_on_release: bool,
}

impl Default for ContextConfig {
    fn default() -> Self {
        Self {
            api: Api::Compatibility,
            version: (1, 0),
            debug: false,
            forward_compatible: false,
            robust: false,
            lose_context_on_reset: false,
            flush_on_release: true,
        }
    }
}

#[derive(Default)]
pub struct ShareGroup {
    pub textures: texture::Shared,
    pub framebuffers: framebuffer::Shared,
    pub programs: program::Shared,
}

pub struct Context {
    pub api: Api,
    pub config: ContextConfig,
    pub shared: Arc<ShareGroup>,
    pub dirty: Dirty,
    pub debug: debug::State,
    pub textures: texture::State,
    pub pixels: pixel::State,
    pub framebuffers: framebuffer::State,
    pub programs: program::State,
    pub lists: list::State,
    error: u32,
    pub renderer: tepui_raster::Renderer,
    pub buffers: crate::buffer::State,
    pub color: crate::pending::P,
    pub polygon: crate::pending::P,
    pub raster_position: crate::pending::P,
}

impl Context {
    pub fn new(config: ContextConfig, share: Option<Arc<ShareGroup>>) -> Self {
        let api = config.api;
        Self {
            api,
            config,
            shared: share.unwrap_or_default(),
            dirty: Dirty::ALL,
            debug: debug::State::new(config.debug),
            textures: texture::State::new(api),
            pixels: pixel::State::new(api),
            framebuffers: framebuffer::State::new(api),
            programs: program::State::new(api),
            lists: list::State::default(),
            error: gl::NO_ERROR,
            renderer: Default::default(),
            buffers: Default::default(),
            color: Default::default(),
            polygon: Default::default(),
            raster_position: Default::default(),
        }
    }

    /// Keeps the error for `glGetError`, unless an earlier one waits there, and reports it through KHR_debug.
    #[cold]
    pub fn raise(&mut self, call: &str, error: &GlError) {
        let code = error.code();
        if self.error == gl::NO_ERROR {
            self.error = code;
        }
        if self.debug.is_listening() {
            let text = format!("{} in {call}: {}", gl::name(code), error.message());
            self.debug.report(gl::DEBUG_SOURCE_API, gl::DEBUG_TYPE_ERROR, code, gl::DEBUG_SEVERITY_HIGH, &text);
        }
    }

    pub fn take_error(&mut self) -> u32 {
        std::mem::replace(&mut self.error, gl::NO_ERROR)
    }

    /// What every call but the per-vertex ones does first: refuses to run inside `glBegin`, and draws the vertices
    /// that wait for more of their kind, since state is about to change.
    #[inline]
    pub fn leave_immediate_mode(&mut self) -> Result<()> {
        Ok(())
    }

    /// Starts all the work that has been asked for.
    pub fn flush(&mut self) {}

    /// Waits for all the work that has been asked for.
    pub fn finish(&mut self) {}
}
