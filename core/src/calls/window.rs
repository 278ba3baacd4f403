//! Binding, swapping and showing drawables, each after the work that it needs.

use std::sync::Arc;

use crate::Context;
use crate::error::Result;
use crate::framebuffer::{Drawable, Role};

impl Context {
    pub fn bind_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) {
        if !self.framebuffers.has_drawables([&draw, &read]) {
            self.release_drawables(self.framebuffers.drawable(Role::Draw).is_some());
        }
        // The viewport and the scissor box start as large as the first drawable, and a size is never negative.
        if let Some([width, height]) = self.framebuffers.set_drawables(draw, read) {
            let _ = self.transform.set_viewport(0, 0, width as i32, height as i32);
            let _ = self.fragments.set_scissor(0, 0, width as i32, height as i32);
        }
    }

    /// A flush here is a finish, since another context may use the same images next.
    pub fn release_drawables(&mut self, flushes: bool) {
        if flushes {
            self.finish_and_present();
        } else {
            // Inside `glBegin` there is no whole primitive to queue yet.
            let _ = self.leave_immediate_mode();
        }
        self.framebuffers.set_drawables(None, None);
    }

    /// `glViewport`
    pub fn set_viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result<()> {
        self.transform.set_viewport(x, y, width, height).map(|edges| self.framebuffers.notice_viewport(edges))
    }

    pub fn swap_buffers(&mut self, drawable: &Drawable) {
        self.finish_and_present();
        self.framebuffers.change_drawable(drawable, Drawable::swap);
    }

    pub fn flush_and_present(&mut self) {
        self.flush();
        if self.framebuffers.has_front_to_show() {
            self.finish_and_present();
        }
    }

    pub fn finish_and_present(&mut self) {
        self.finish();
        self.framebuffers.show_front();
    }

    pub fn select_drawable_level(&mut self, drawable: &Drawable, level: usize) {
        self.finish();
        self.framebuffers.change_drawable(drawable, |drawable| drawable.select_level(level));
    }

    /// Takes in what the window system has drawn.
    pub fn reload_drawable(&mut self) {
        self.finish_and_present();
        if let Some(drawable) = self.framebuffers.drawable(Role::Draw).cloned() {
            self.framebuffers.change_drawable(&drawable, Drawable::forget_front);
        }
    }
}
