//! Where frames end, for `tepui run --stats` and `--screenshot`. `docs/launcher.md` gives the rule.

use crate::screenshot;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tepui_core::Context;
use tepui_core::framebuffer::{Backing, Drawable};
use tepui_core::gl;
use tepui_core::pixel::{Class, Pixels, Surface};
use tepui_report::{Report, end_frame, has_drawn};
use tepui_sampler::{Format, Image, Size};

/// From then on, reading pixels is taken for picking or a screenshot of the program's own.
static HAS_USED_WINDOW: AtomicBool = AtomicBool::new(false);

fn end(picture: &Pixels<'_>) {
    if let Some(wanted) = end_frame() {
        wanted.set_outcome(screenshot::write(wanted.path(), picture));
    }
}

fn whole(surface: &Surface) -> Pixels<'static> {
    surface.pixels([0; 3], surface.extent())
}

pub fn shown_in_window(surface: &Surface) {
    let Some(report) = Report::current() else { return };
    let was_just_read = !HAS_USED_WINDOW.swap(true, Relaxed) && !has_drawn() && report.frames.load(Relaxed) > 0;
    if !was_just_read {
        end(&whole(surface));
    }
}

/// The picture has gone to somewhere other than a window.
pub fn handed_over(surface: &Surface) {
    if has_drawn() {
        end(&whole(surface));
    }
}

/// Ends a pbuffer's frame. A window's has ended by now.
pub fn swapped(drawable: &Drawable) {
    if has_drawn() {
        drawable.copy_to(&Onlooker);
    }
}

/// Follows a `glReadPixels` that succeeded.
pub fn read(context: &mut Context, corner: [i32; 2], size: [i32; 2], format: u32) {
    let is_color = !matches!(format, gl::DEPTH_COMPONENT | gl::STENCIL_INDEX | gl::DEPTH_STENCIL);
    if !has_drawn() || !is_color || HAS_USED_WINDOW.load(Relaxed) {
        return;
    }
    // A lone row or pixel is a probe, or the first of many.
    let (corner, size) = if size.contains(&1) { ([0; 2], [i32::MAX; 2]) } else { (corner, size) };
    let readout = context.read_rectangle(Class::Color, corner, size.map(i32::unsigned_abs));
    if let Some(pixels) = readout.ok().and_then(|readout| readout.pixels) {
        context.flush();
        end(&pixels);
    }
}

/// Is shown a drawable's picture, and keeps nothing.
struct Onlooker;

impl Backing for Onlooker {
    fn size(&self) -> Option<[u32; 2]> {
        None
    }

    fn allocate(&self, _: Format, _: Size) -> Option<Image> {
        None
    }

    fn show(&self, surface: &Surface) {
        handed_over(surface);
    }

    fn load(&self, _: &Surface) -> bool {
        false
    }
}
