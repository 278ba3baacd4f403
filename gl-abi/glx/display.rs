//! What GLX keeps about each of the program's displays.

use crate::door::config::{CONFIGS, Config};
use crate::door::x11::{Displays, KeptDisplay, visual_of};
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{c_uint, c_ulong};
use std::sync::Arc;
use tepui_core::framebuffer::Drawable;
use tepui_wsi::x11::{Extension, XDisplay};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// An X window or pixmap that the program uses directly, as before GLX 1.3.
    Plain,
    Window,
    Pixmap,
    Pbuffer,
}

#[derive(Clone)]
pub struct Surface {
    pub kind: Kind,
    /// The X drawable; zero for a pbuffer.
    pub native: u32,
    pub config: &'static Config,
    pub drawable: Arc<Drawable>,
    pub swap_interval: c_uint,
    pub event_mask: c_ulong,
    pub largest: bool,
}

pub struct GlxDisplay {
    x: XDisplay,
    pub codes: OnceCell<Extension>,
    pub surfaces: Mutex<BTreeMap<u32, Surface>>,
    /// Where there are fewer visuals than configs, a visual means the config that it was last given out for.
    given_out: Mutex<BTreeMap<u32, &'static Config>>,
}

impl From<XDisplay> for GlxDisplay {
    fn from(x: XDisplay) -> Self {
        Self { x, codes: OnceCell::new(), surfaces: Mutex::default(), given_out: Mutex::default() }
    }
}

impl std::ops::Deref for GlxDisplay {
    type Target = XDisplay;

    fn deref(&self) -> &XDisplay {
        &self.x
    }
}

impl KeptDisplay for GlxDisplay {
    fn all() -> &'static Displays<Self> {
        static ALL: Displays<GlxDisplay> = Mutex::new(BTreeMap::new());
        &ALL
    }

    fn x(&self) -> &XDisplay {
        &self.x
    }
}

impl GlxDisplay {
    /// A program that only looks through all the configs must not leave a shared visual meaning a slow one.
    pub fn give_out(&self, screen: usize, config: &'static Config, is_chosen: bool) -> u32 {
        let (visual, mut given_out) = (visual_of(config, &self.screens[screen]), self.given_out.lock());
        if is_chosen || !config.is_slow() || !given_out.contains_key(&visual) {
            given_out.insert(visual, config);
        }
        visual
    }

    /// With its screen.
    pub fn config_of(&self, visual: u32) -> Option<(usize, &'static Config)> {
        let mut screens = self.screens.iter().enumerate();
        let (number, screen) = screens.find(|(_, s)| s.opaque.contains(&visual) || s.translucent.contains(&visual))?;
        let given = self.given_out.lock().get(&visual).copied();
        let config = given
            .or_else(|| CONFIGS.iter().find(|config| !config.is_slow() && visual_of(config, screen) == visual))
            .or_else(|| CONFIGS.iter().find(|config| config.translucent == screen.translucent.contains(&visual)))?;
        Some((number, config))
    }
}
