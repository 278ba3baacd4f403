//! What is drawn to and read from: the window system's drawables, framebuffer objects and renderbuffers.

mod attach;
mod attachment_query;

mod buffers;
mod drawable;
mod invalidate;
mod object;
mod query;
mod read;
mod renderbuffer;
mod resolve;
mod window;

use std::sync::Arc;

use parking_lot::Mutex;

pub use buffers::{ATTRIBUTE_GROUPS, check_draw_buffer_count};
pub use drawable::{Backing, ColorBits, Drawable, DrawableConfig};
pub use object::Which;
pub use query::STATE_ROWS;
pub use renderbuffer::Renderbuffer;
pub use resolve::{Resolved, Role};

use crate::dirty::notes_changes;
use crate::names::Names;
use crate::{Dirty, Features, texture};
use object::Framebuffer;

pub struct Framebuffers {
    features: Features,
    shared: Arc<Shared>,
    textures: Arc<texture::Shared>,
    /// The names that are bound, by [`Role`].
    bound: [u32; 2],
    /// Their objects, which live on here if another context deletes them.
    held: [Option<Arc<Mutex<Framebuffer>>>; 2],
    /// Framebuffer 0, of which only the draw and read buffers are used.
    window: Arc<Mutex<Framebuffer>>,
    /// By [`Role`].
    drawables: [Option<Arc<Drawable>>; 2],
    has_had_drawable: bool,
    /// The front buffer has been given to draws since it was last shown.
    front_is_drawn: bool,
    renderbuffer: Option<Arc<Renderbuffer>>,
    changes: Dirty,
}

notes_changes!(Framebuffers);

impl Framebuffers {
    pub fn new(features: Features, shared: Arc<Shared>, textures: Arc<texture::Shared>) -> Self {
        Self {
            features,
            shared,
            textures,
            bound: [0; 2],
            held: [None, None],
            window: Arc::new(Mutex::new(Framebuffer::new(crate::gl::NONE))),
            drawables: [None, None],
            has_had_drawable: false,
            front_is_drawn: false,
            renderbuffer: None,
            changes: Dirty::NONE,
        }
    }

    /// Whether draws go to a drawable rather than a framebuffer object.
    pub fn draws_to_window(&self) -> bool {
        self.bound[Role::Draw as usize] == 0
    }
}

#[derive(Default)]
pub struct Shared {
    /// OpenGL 3.0 does not share these, but EXT_framebuffer_object does, and programs rely on that.
    objects: Mutex<Names<Arc<Mutex<Framebuffer>>>>,
    renderbuffers: Mutex<Names<Arc<Renderbuffer>>>,
}
