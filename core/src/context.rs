//! A context: its parts, its error, and the objects that contexts share.

use std::sync::Arc;

use tepui_device::Device;

use crate::attribute_stack::AttributeStacks;
use crate::buffer::{self, BufferAccess, Buffers};
use crate::debug::Messages;
use crate::error::GlError;
use crate::fixed::{BuiltIns, FixedFunction};
use crate::fragment::Fragments;
use crate::framebuffer::{self, Framebuffers};
use crate::hint::Hints;
use crate::list::{self, Lists};
use crate::pixel::{PixelModes, PixelTransfer};
use crate::program::{self, Programs};
use crate::query::{Queries, QueryAccess};
use crate::raster_position::RasterPosition;
use crate::rasterization::Rasterization;
use crate::render_mode::RenderModes;
use crate::snapshot::Snapshot;
use crate::sync::Syncs;
use crate::texture::{self, TextureImages, Textures};
use crate::transform::Transform;
use crate::transform::stacks::CurrentMatrix;
use crate::transform_feedback::TransformFeedback;
use crate::vertex::array::Arrays;
use crate::vertex::element::ElementReader;
use crate::vertex::evaluator::Evaluators;
use crate::vertex::immediate::Immediate;
use crate::vertex::pointer::ArrayPointers;
use crate::{Api, Dirty, Features, gl, out_of_memory};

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
    buffers: Arc<buffer::Shared>,
    textures: Arc<texture::Shared>,
    framebuffers: Arc<framebuffer::Shared>,
    programs: Arc<program::Shared>,
    lists: Arc<list::Shared<Context>>,
    syncs: Syncs,
}

/// Defines [`Context`]. A part is reached by the method of its name, which is that of its type.
macro_rules! parts {
    (|$config:ident, $features:ident, $shared:ident| $($name:ident: $part:ty = $initial:expr;)*) => {
        pub struct Context {
            pub(crate) features: Features,
            pub(crate) config: ContextConfig,
            $(pub(crate) $name: $part,)*
            pub(crate) snapshot: Snapshot,
            pub(crate) device: Device,
            shared: Arc<ShareGroup>,
            error: u32,
        }

        impl Context {
            pub fn new($config: ContextConfig, share: Option<Arc<ShareGroup>>) -> Self {
                let ($features, $shared) = (crate::version::features($config.api), share.unwrap_or_default());
                Self {
                    features: $features,
                    config: $config,
                    $($name: $initial,)*
                    snapshot: Snapshot { stale: Dirty::ALL, ..Snapshot::default() },
                    device: Device::new(),
                    shared: $shared,
                    error: gl::NO_ERROR,
                }
            }

            $(#[inline(always)]
            pub fn $name(&mut self) -> &mut $part {
                &mut self.$name
            })*
        }

        $(impl AsRef<$part> for Context {
            fn as_ref(&self) -> &$part {
                &self.$name
            }
        }

        impl AsMut<$part> for Context {
            fn as_mut(&mut self) -> &mut $part {
                &mut self.$name
            }
        })*
    };
}

parts! { |config, features, shared|
    messages: Messages = Messages::new(config.debug);
    hints: Hints = Hints::new(features);
    transform: Transform = Transform::default();
    rasterization: Rasterization = Rasterization::new(features, config.forward_compatible);
    fragments: Fragments = Fragments::new(features);
    buffers: Buffers = Buffers::new(features, Arc::clone(&shared.buffers));
    pixel_modes: PixelModes = PixelModes::new(features);
    textures: Textures = Textures::new(features, Arc::clone(&shared.textures));
    framebuffers: Framebuffers =
        Framebuffers::new(features, Arc::clone(&shared.framebuffers), Arc::clone(&shared.textures));
    programs: Programs = Programs::new(features, Arc::clone(&shared.programs));
    arrays: Arrays = Arrays::new(features);
    immediate: Immediate = Immediate::default();
    evaluators: Evaluators = Evaluators::default();
    fixed_function: FixedFunction = FixedFunction::default();
    raster_position: RasterPosition = RasterPosition::default();
    render_modes: RenderModes = RenderModes::default();
    queries: Queries = Queries::new(features);
    syncs: Syncs = shared.syncs.clone();
    transform_feedback: TransformFeedback = TransformFeedback::new(features);
    lists: Lists<Context> = Lists::new(Arc::clone(&shared.lists));
    attribute_stacks: AttributeStacks<Context> = AttributeStacks::default();
}

impl AsRef<Self> for Context {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl AsMut<Self> for Context {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

/// Views: some calls of one subject also borrow parts below it, or the device.
impl Context {
    #[inline(always)]
    pub fn current_matrix(&mut self) -> CurrentMatrix<'_> {
        CurrentMatrix { transform: &mut self.transform, unit: self.textures.active_unit() }
    }

    #[inline(always)]
    pub fn buffer_access(&mut self) -> BufferAccess<'_> {
        BufferAccess { buffers: &mut self.buffers, elements: self.arrays.element_binding(), device: &mut self.device }
    }

    #[inline(always)]
    pub fn array_pointers(&mut self) -> ArrayPointers<'_> {
        ArrayPointers { arrays: &mut self.arrays, buffers: &self.buffers }
    }

    pub(crate) fn element_reader(&mut self) -> ElementReader<'_> {
        ElementReader { arrays: &self.arrays, immediate: &self.immediate, device: &mut self.device }
    }

    pub fn pixel_transfer(&mut self) -> PixelTransfer<'_> {
        PixelTransfer { modes: &self.pixel_modes, buffers: &self.buffers, device: &mut self.device }
    }

    pub fn texture_images(&mut self) -> TextureImages<'_> {
        let transfer = PixelTransfer { modes: &self.pixel_modes, buffers: &self.buffers, device: &mut self.device };
        TextureImages { textures: &mut self.textures, transfer, others: &mut self.framebuffers }
    }

    pub fn query_access(&mut self) -> QueryAccess<'_> {
        QueryAccess { queries: &mut self.queries, device: &mut self.device }
    }

    #[inline]
    pub(crate) fn built_ins(&self, draws_to_floats: bool) -> BuiltIns<'_> {
        BuiltIns {
            fixed: &self.fixed_function,
            transform: &self.transform,
            rasterization: &self.rasterization,
            immediate: &self.immediate,
            clamps_fragments: self.fragments.clamps_fragments(|| draws_to_floats),
            texture_formats: &self.snapshot.texture_formats,
        }
    }
}

impl Context {
    #[inline(always)]
    pub fn features(&self) -> Features {
        self.features
    }

    pub fn share_group(&self) -> &Arc<ShareGroup> {
        &self.shared
    }

    /// Keeps the error for `glGetError`, unless an earlier one waits there, and reports it through KHR_debug.
    #[cold]
    pub fn raise(&mut self, call: &str, error: &GlError) {
        let code = error.code();
        if self.error == gl::NO_ERROR {
            self.error = code;
        }
        if self.messages.is_listening() {
            let text = format!("{} in {call}: {}", gl::name(code), error.message());
            self.messages.report(gl::DEBUG_SOURCE_API, gl::DEBUG_TYPE_ERROR, code, gl::DEBUG_SEVERITY_HIGH, &text);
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
        if self.messages.is_listening() && self.device.take_loop_limit() {
            let turns = tepui_backend::LOOP_LIMIT;
            let text =
                format!("the loops of a shader passed the limit of {turns} turns; the rest of its draw is dropped");
            self.messages.report(
                gl::DEBUG_SOURCE_API,
                gl::DEBUG_TYPE_UNDEFINED_BEHAVIOR,
                0,
                gl::DEBUG_SEVERITY_HIGH,
                &text,
            );
        }
    }
}
