//! Shaders and programs: GLSL objects, their uniforms, and ARB assembly programs.

pub mod arb;
mod draw;
mod limits;
mod objects;
mod queries;
mod reflection;
mod uniforms;

use std::sync::Arc;

use parking_lot::Mutex;

pub use self::draw::{SamplerBinding, StageBinding};
pub use self::limits::STATE_ROWS;
use self::objects::{InUse, Objects};
pub use self::queries::Subject;
pub use self::reflection::{Active, ActiveKind};
pub use self::uniforms::UniformScalar;
use crate::gl;

type CaptureLayout = [Vec<Option<tepui_ir::Slot>>];

#[derive(Default)]
pub struct State {
    in_use: Option<InUse>,
    pub arb: arb::State,
    prepared: draw::Prepared,
}

impl State {
    /// The name of the program in use, or 0.
    pub fn current_name(&self) -> u32 {
        self.in_use.as_ref().map_or(0, |in_use| in_use.name)
    }

    /// The name of the program in use, and what it gives each transform feedback buffer.
    pub fn capture_layout(&self) -> Option<(u32, Arc<CaptureLayout>)> {
        self.in_use.as_ref().map(|in_use| (in_use.name, Arc::clone(&in_use.linked.program.feedback_buffers)))
    }

    /// The primitive that the geometry shader in use takes.
    pub fn geometry_input(&self) -> Option<u32> {
        Some(gl::unparse(self.in_use.as_ref()?.linked.program.geometry?.input, queries::PRIMITIVES))
    }
}

#[derive(Default)]
pub struct Shared {
    objects: Arc<Mutex<Objects>>,
    arb: arb::Shared,
}
