//! A context's side of its drawables: binding, swapping and showing the front buffer.

use std::sync::Arc;

use super::object::Framebuffer;
use super::{Drawable, Role};
use crate::error::Result;
use crate::pixel::Surface;
use crate::{Context, Dirty, Feature, gl};

impl Context {
    pub(super) fn drawable(&self, role: Role) -> Option<&Arc<Drawable>> {
        self.framebuffers.drawables[role as usize].as_ref()
    }

    pub fn bind_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) {
        let address = |drawable: &Option<Arc<Drawable>>| drawable.as_ref().map(Arc::as_ptr);
        if self.framebuffers.drawables.iter().map(address).ne([&draw, &read].map(address)) {
            self.release_drawables(self.drawable(Role::Draw).is_some());
            draw.iter().chain(&read).for_each(|drawable| drawable.note_binding(true));
        }
        if let Some(drawable) = &draw {
            drawable.suspect_resize();
            if !std::mem::replace(&mut self.framebuffers.has_had_drawable, true) {
                let has_back = drawable.config.double_buffered || !self.features.has(Feature::NAMED_WINDOW_BUFFERS);
                *self.framebuffers.window.lock() = Framebuffer::new(if has_back { gl::BACK } else { gl::FRONT });
                let [width, height] = drawable.size();
                self.set_initial_viewport(width, height);
            }
        }
        self.framebuffers.drawables = [draw, read];
        self.dirty.set(Dirty::FRAMEBUFFER | Dirty::TEXTURES);
    }

    /// A flush here is a finish, since another context may use the same images next.
    pub fn release_drawables(&mut self, flushes: bool) {
        if flushes {
            self.finish_and_present();
        } else {
            // Inside `glBegin` there is no whole primitive to queue yet.
            let _ = self.leave_immediate_mode();
        }
        std::mem::take(&mut self.framebuffers.drawables)
            .iter()
            .flatten()
            .for_each(|drawable| drawable.note_binding(false));
        self.dirty.set(Dirty::FRAMEBUFFER);
    }

    pub fn swap_buffers(&mut self, drawable: &Drawable) {
        self.finish_and_present();
        drawable.swap();
        self.dirty.set(Dirty::FRAMEBUFFER);
    }

    pub fn flush_and_present(&mut self) {
        self.flush();
        if self.framebuffers.front_is_drawn {
            self.finish_and_present();
        }
    }

    pub fn finish_and_present(&mut self) {
        self.finish();
        if std::mem::take(&mut self.framebuffers.front_is_drawn) {
            self.drawable(Role::Draw).inspect(|drawable| drawable.show_front());
            self.dirty.set(Dirty::FRAMEBUFFER);
        }
    }

    pub fn select_drawable_level(&mut self, drawable: &Drawable, level: usize) {
        self.finish();
        drawable.select_level(level);
        self.dirty.set(Dirty::FRAMEBUFFER);
    }

    /// Takes in what the window system has drawn.
    pub fn reload_drawable(&mut self) {
        self.finish_and_present();
        self.drawable(Role::Draw).inspect(|drawable| drawable.forget_front());
        self.dirty.set(Dirty::FRAMEBUFFER);
    }

    /// Tells the drawable that every pixel of the colour buffers being drawn to is about to be cleared.
    pub fn discard_colors(&self) {
        let draws_back = matches!(self.framebuffers.window.lock().draw_buffers[0], gl::BACK | gl::BACK_LEFT);
        if draws_back && self.framebuffers.draws_to_window() {
            self.drawable(Role::Draw).inspect(|drawable| drawable.discard_back());
        }
    }

    /// A viewport that reaches past the drawable is how a program shows that its window has grown.
    pub fn notice_viewport(&mut self, right_and_top: [i32; 2]) {
        let Some(drawable) = self.drawable(Role::Draw).filter(|_| self.framebuffers.draws_to_window()) else { return };
        let size = drawable.last_size();
        // Between frames the size is asked for anyway, and a single-buffered window may never be swapped.
        let is_cheap = !drawable.config.double_buffered || drawable.is_between_frames();
        let is_hint = |axis: usize| {
            right_and_top[axis] > size[axis] as i32 || (is_cheap && right_and_top[axis] != size[axis] as i32)
        };
        if drawable.is_shown() && (0..2).any(is_hint) {
            drawable.suspect_resize();
            self.dirty.set(Dirty::FRAMEBUFFER);
        }
    }

    pub(crate) fn accumulation_buffer(&self) -> Result<Option<Surface>> {
        self.drawable(Role::Draw)
            .filter(|_| self.framebuffers.draws_to_window())
            .map_or(Ok(None), |drawable| drawable.accumulation())
    }
}
