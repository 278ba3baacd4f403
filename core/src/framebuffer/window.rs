//! A context's side of its drawables: binding, swapping and showing the front buffer.

use std::sync::Arc;

use super::object::Framebuffer;
use super::{Drawable, Framebuffers, Role};
use crate::error::Result;
use crate::pixel::Surface;
use crate::{Dirty, Feature, gl};

impl Framebuffers {
    pub fn drawable(&self, role: Role) -> Option<&Arc<Drawable>> {
        self.drawables[role as usize].as_ref()
    }

    pub fn has_drawables(&self, drawables: [&Option<Arc<Drawable>>; 2]) -> bool {
        let address = |drawable: &Option<Arc<Drawable>>| drawable.as_ref().map(Arc::as_ptr);
        self.drawables.iter().map(address).eq(drawables.map(address))
    }

    /// Returns the size of the draw drawable, if it is the first that the context has had.
    pub fn set_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) -> Option<[u32; 2]> {
        if !self.has_drawables([&draw, &read]) {
            self.drawables.iter().flatten().for_each(|drawable| drawable.note_binding(false));
            draw.iter().chain(&read).for_each(|drawable| drawable.note_binding(true));
        }
        self.drawables = [draw, read];
        self.changes.set(Dirty::FRAMEBUFFER | Dirty::TEXTURES);
        let drawable = self.drawables[Role::Draw as usize].as_ref()?;
        drawable.suspect_resize();
        if std::mem::replace(&mut self.has_had_drawable, true) {
            return None;
        }
        let has_back = drawable.config.double_buffered || !self.features.has(Feature::NAMED_WINDOW_BUFFERS);
        *self.window.lock() = Framebuffer::new(if has_back { gl::BACK } else { gl::FRONT });
        Some(drawable.size())
    }

    /// For whatever gives a drawable other images.
    pub fn change_drawable(&mut self, drawable: &Drawable, change: impl FnOnce(&Drawable)) {
        change(drawable);
        self.changes.set(Dirty::FRAMEBUFFER);
    }

    pub fn has_front_to_show(&self) -> bool {
        self.front_is_drawn
    }

    pub fn show_front(&mut self) {
        if std::mem::take(&mut self.front_is_drawn) {
            self.drawable(Role::Draw).inspect(|drawable| drawable.show_front());
            self.changes.set(Dirty::FRAMEBUFFER);
        }
    }

    /// Tells the drawable that every pixel of the colour buffers being drawn to is about to be cleared.
    pub fn discard_colors(&self) {
        let draws_back = matches!(self.window.lock().draw_buffers[0], gl::BACK | gl::BACK_LEFT);
        if draws_back && self.draws_to_window() {
            self.drawable(Role::Draw).inspect(|drawable| drawable.discard_back());
        }
    }

    /// A viewport that reaches past the drawable is how a program shows that its window has grown.
    pub fn notice_viewport(&mut self, right_and_top: [i32; 2]) {
        let Some(drawable) = self.drawable(Role::Draw).filter(|_| self.draws_to_window()) else { return };
        let size = drawable.last_size();
        // Between frames the size is asked for anyway, and a single-buffered window may never be swapped.
        let is_cheap = !drawable.config.double_buffered || drawable.is_between_frames();
        let is_hint = |axis: usize| {
            right_and_top[axis] > size[axis] as i32 || (is_cheap && right_and_top[axis] != size[axis] as i32)
        };
        if drawable.is_shown() && (0..2).any(is_hint) {
            drawable.suspect_resize();
            self.changes.set(Dirty::FRAMEBUFFER);
        }
    }

    pub(crate) fn accumulation_buffer(&self) -> Result<Option<Surface>> {
        self.drawable(Role::Draw)
            .filter(|_| self.draws_to_window())
            .map_or(Ok(None), |drawable| drawable.accumulation())
    }
}
