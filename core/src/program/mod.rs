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
pub use self::queries::Subject;
pub use self::reflection::{Active, ActiveKind};
pub use self::uniforms::UniformScalar;

use self::objects::{InUse, Objects};
use crate::dirty::notes_changes;
use crate::{Dirty, Features, gl};

type CaptureLayout = [Vec<Option<tepui_ir::Slot>>];

pub struct Programs {
    features: Features,
    shared: Arc<Shared>,
    in_use: Option<InUse>,
    arb: arb::Targets,
    prepared: draw::Prepared,
    changes: Dirty,
}

notes_changes!(Programs);

impl Programs {
    pub fn new(features: Features, shared: Arc<Shared>) -> Self {
        let (in_use, arb, prepared, changes) = Default::default();
        Self { features, shared, in_use, arb, prepared, changes }
    }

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
