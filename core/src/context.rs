//! A context, and the objects that contexts share.

use std::sync::Arc;

use tepui_device::Device;

use crate::error::GlError;
use crate::fixed::texenv::Environment;
use crate::fixed::texgen::Generator;
use crate::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_TEXTURE_COORDS};
use crate::{
    Api, Dirty, Features, attribute_stack, buffer, debug, draw, feedback, fixed, fragment, framebuffer, gl, hint, list,
    out_of_memory, pixel, primitive, program, query, selection, sync, texture, transform, transform_feedback, vertex,
};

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
    pub buffers: buffer::Shared,
    pub lists: list::Shared,
    pub syncs: sync::Shared,
}

pub struct Context {
    pub features: Features,
    pub config: ContextConfig,
    pub shared: Arc<ShareGroup>,
    pub dirty: Dirty,
    pub debug: debug::State,
    pub textures: texture::State,
    pub pixels: pixel::State,
    pub framebuffers: framebuffer::State,
    pub programs: program::State,
    pub lists: list::State,
    pub device: Device,
    pub immediate: vertex::immediate::State,
    pub arrays: vertex::array::State,
    pub evaluators: vertex::evaluator::State,
    pub buffers: buffer::State,
    pub matrices: transform::stacks::Matrices,
    pub transform: transform::State,
    pub viewport: transform::Viewport,
    pub lighting: fixed::lighting::State,
    pub fog: fixed::fog::State,
    pub raster_position: fixed::raster_position::RasterPosition,
    pub point: primitive::Point,
    pub line: primitive::Line,
    pub polygon: primitive::Polygon,
    pub switches: primitive::Switches,
    pub scissor: fragment::coverage::Scissor,
    pub multisample: fragment::coverage::Multisample,
    pub stencil: fragment::depth_stencil::Stencil,
    pub depth: fragment::depth_stencil::Depth,
    pub hints: hint::Hints,
    pub queries: query::State,
    pub transform_feedback: transform_feedback::State,
    pub feedback: feedback::State,
    pub selection: selection::State,
    pub attribute_stacks: attribute_stack::State,
    pub snapshot: draw::Snapshot,
    pub color: fragment::color::State,
    pub generators: [[Generator; 4]; MAX_TEXTURE_COORDS],
    pub texture_environments: Box<[Environment]>,
    error: u32,
}

impl Context {
    pub fn new(config: ContextConfig, share: Option<Arc<ShareGroup>>) -> Self {
        let features = crate::version::features(config.api);
        Self {
            features,
            config,
            shared: share.unwrap_or_default(),
            dirty: Dirty::ALL,
            debug: debug::State::new(config.debug),
            textures: texture::State::new(features),
            pixels: Default::default(),
            framebuffers: Default::default(),
            programs: Default::default(),
            lists: list::State::default(),
            device: Device::new(),
            immediate: Default::default(),
            arrays: Default::default(),
            evaluators: Default::default(),
            buffers: Default::default(),
            matrices: Default::default(),
            transform: Default::default(),
            viewport: Default::default(),
            lighting: Default::default(),
            fog: Default::default(),
            raster_position: Default::default(),
            point: Default::default(),
            line: Default::default(),
            polygon: Default::default(),
            switches: Default::default(),
            scissor: Default::default(),
            multisample: Default::default(),
            stencil: Default::default(),
            depth: Default::default(),
            hints: Default::default(),
            queries: Default::default(),
            transform_feedback: Default::default(),
            feedback: Default::default(),
            selection: Default::default(),
            attribute_stacks: Default::default(),
            snapshot: Default::default(),
            color: fragment::color::State::new(features),
            generators: [std::array::from_fn(Generator::new); MAX_TEXTURE_COORDS],
            texture_environments: [Environment::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS].into(),
            error: gl::NO_ERROR,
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

    /// Hides an error from `glGetError` while the debug callback hears of it. Says whether it was the one that waits.
    pub fn withhold_error(&mut self, code: u32) -> bool {
        let is_waiting = self.error == code;
        if is_waiting {
            self.error = gl::NO_ERROR;
        }
        is_waiting
    }

    pub fn restore_error(&mut self, code: u32) {
        self.error = code;
    }

    /// `glGetError`
    pub fn take_error(&mut self) -> u32 {
        if self.device.take_failure() {
            self.raise("an earlier draw", &out_of_memory!("queued work was lost"));
        }
        self.report_loop_limit();
        std::mem::replace(&mut self.error, gl::NO_ERROR)
    }

    /// Shaders run after their draw has returned, so this is told by the calls that wait for them.
    pub(crate) fn report_loop_limit(&mut self) {
        if self.debug.is_listening() && self.device.take_loop_limit() {
            let turns = tepui_backend::LOOP_LIMIT;
            let text =
                format!("the loops of a shader passed the limit of {turns} turns; the rest of its draw is dropped");
            self.debug.report(
                gl::DEBUG_SOURCE_API,
                gl::DEBUG_TYPE_UNDEFINED_BEHAVIOR,
                0,
                gl::DEBUG_SEVERITY_HIGH,
                &text,
            );
        }
    }

    /// Starts all the work that has been asked for. A primitive that is still open goes on waiting.
    pub fn flush(&mut self) {
        let _ = self.leave_immediate_mode();
        self.device.flush();
    }

    /// Waits for all the work that has been asked for.
    pub fn finish(&mut self) {
        let _ = self.leave_immediate_mode();
        self.device.finish();
        self.report_loop_limit();
    }
}
