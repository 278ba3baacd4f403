//! What GLX and EGL share on X11: state that lives until the program closes its display, and each config's visual.

use super::config::{CONFIGS, Config};
use super::guard;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::sync::Arc;
use tepui_wsi::x11::{Screen, XDisplay};
use x11_dl::xlib::{Display, XExtCodes};

/// By the address of Xlib's display.
pub type Displays<T> = Mutex<BTreeMap<usize, Arc<T>>>;

/// What one door keeps about a display.
pub trait KeptDisplay: From<XDisplay> + 'static {
    fn all() -> &'static Displays<Self>;

    fn x(&self) -> &XDisplay;

    /// # Safety
    /// `raw` is null or an open display.
    unsafe fn get(raw: *mut Display) -> Option<Arc<Self>> {
        if raw.is_null() {
            return None;
        }
        if let Some(display) = Self::all().lock().get(&(raw as usize)) {
            return Some(display.clone());
        }
        // SAFETY: the display is open, and `on_close` closes ours with it.
        let display = unsafe { XDisplay::new(raw, on_close::<Self>) }?;
        Some(Self::all().lock().entry(raw as usize).or_insert(Arc::new(display.into())).clone())
    }
}

unsafe extern "C" fn on_close<T: KeptDisplay>(raw: *mut Display, _: *mut XExtCodes) -> c_int {
    guard((), || {
        let display = T::all().lock().remove(&(raw as usize));
        display.inspect(|display| display.x().close());
    });
    0
}

/// Zero if the screen cannot show this config.
pub fn visual_of(config: &Config, screen: &Screen) -> u32 {
    let (visuals, index) = match config.translucent {
        _ if config.has_deep_color() => return 0,
        true => (&screen.translucent, CONFIGS.iter().rfind(|c| c.translucent).map_or(0, |last| last.id - config.id)),
        false => (&screen.opaque, config.id - 1),
    };
    visuals.get(index as usize % visuals.len().max(1)).copied().unwrap_or(0)
}
