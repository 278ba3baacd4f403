//! The framebuffer configurations, and the matching rules that GLX and EGL have in common.

use once_cell::sync::Lazy;
use std::ffi::c_void;
use tepui_core::framebuffer::{ColorBits, DrawableConfig};

/// GLX_DONT_CARE and EGL_DONT_CARE.
pub const DONT_CARE: i32 = -1;
pub const MAX_PBUFFER_SIDE: i32 = 16384;
const HANDLE_BASE: usize = 0x1000;

#[derive(Debug)]
pub struct Config {
    /// One more than the position in [`CONFIGS`].
    pub id: i32,
    pub buffers: DrawableConfig,
    /// Whether windows use a 32-bit visual, whose alpha a compositor honours.
    pub translucent: bool,
}

/// The first is the richest common one, as it describes the screen's default visual.
pub static CONFIGS: Lazy<Vec<Config>> = Lazy::new(|| {
    let mut rows = Vec::new();
    for (samples, srgb, accumulation) in
        [(0, false, true), (0, false, false), (0, true, false), (4, false, false), (4, true, false), (4, false, true)]
    {
        for double_buffered in [true, false] {
            for (depth_bits, stencil_bits) in [(24, 8), (24, 0), (16, 0), (0, 0)] {
                for color in [ColorBits::Rgba8, ColorBits::Rgb8] {
                    let buffers = DrawableConfig {
                        color,
                        depth_bits,
                        stencil_bits,
                        samples,
                        double_buffered,
                        srgb,
                        accumulation,
                    };
                    rows.push((buffers, false));
                }
            }
        }
    }
    let translucent = |buffers: &DrawableConfig| {
        buffers.color == ColorBits::Rgba8 && !buffers.accumulation && buffers.depth_bits == 3 * buffers.stencil_bits
    };
    let extra: Vec<_> = rows.iter().filter(|row| translucent(&row.0)).map(|row| (row.0, true)).collect();
    rows.into_iter()
        .chain(extra)
        .zip(1..)
        .map(|((buffers, translucent), id)| Config { id, buffers, translucent })
        .collect()
});

impl Config {
    pub fn handle(&self) -> *mut c_void {
        (HANDLE_BASE + 16 * self.id as usize) as *mut c_void
    }

    pub fn from_handle(handle: *mut c_void) -> Option<&'static Config> {
        let index = ((handle as usize).checked_sub(HANDLE_BASE)? / 16).checked_sub(1)?;
        CONFIGS.get(index).filter(|config| config.handle() == handle)
    }

    pub fn alpha_bits(&self) -> i32 {
        if self.buffers.color == ColorBits::Rgb8 { 0 } else { 8 }
    }

    pub fn accumulation_bits(&self) -> i32 {
        if self.buffers.accumulation { 16 } else { 0 }
    }
}

/// How a wanted attribute is compared with a config's.
#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Exact,
    AtLeast,
    Mask,
    Ignored,
}

impl Rule {
    pub fn accepts(self, wanted: i32, actual: i32) -> bool {
        wanted == DONT_CARE
            || match self {
                Rule::Exact => actual == wanted,
                Rule::AtLeast => actual >= wanted,
                Rule::Mask => actual & wanted == wanted,
                Rule::Ignored => true,
            }
    }
}

/// One attribute of a config, as seen through a door whose displays are of type `D`.
pub struct Attribute<D> {
    pub name: i32,
    pub rule: Rule,
    /// What is wanted when the program does not say.
    pub default: i32,
    pub read: fn(&Config, &D) -> i32,
}

/// A program's wishes, over a door's table of attributes.
pub struct Wishes<'a, D> {
    pub table: &'a [Attribute<D>],
    pub pairs: &'a [(i32, i32)],
}

impl<D> Wishes<'_, D> {
    pub fn value(&self, name: i32) -> i32 {
        match self.pairs.iter().rev().find(|pair| pair.0 == name) {
            Some(pair) => pair.1,
            None => self.table.iter().find(|row| row.name == name).map_or(DONT_CARE, |row| row.default),
        }
    }

    /// A wish for the attribute `id_name` overrides all others.
    pub fn accept(&self, config: &Config, display: &D, id_name: i32) -> bool {
        match self.value(id_name) {
            DONT_CARE => {
                self.table.iter().all(|row| row.rule.accepts(self.value(row.name), (row.read)(config, display)))
            }
            id => config.id == id,
        }
    }
}
