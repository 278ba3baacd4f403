//! The framebuffer configurations, and the matching rules that GLX and EGL have in common.

use std::ffi::c_void;

use once_cell::sync::Lazy;
use tepui_core::format::Component;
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

/// The first is the richest common one, as it describes the screen's default visual. New ones go last, so that IDs stay.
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
        .chain(deep_buffers().into_iter().map(|buffers| (buffers, false)))
        .zip(1..)
        .map(|((buffers, translucent), id)| Config { id, buffers, translucent })
        .collect()
});

/// With more than 8 bits a channel, or 32 of depth.
fn deep_buffers() -> Vec<DrawableConfig> {
    use ColorBits::{Rgb8, Rgb10, Rgb10A2, Rgb16Float, Rgba8, Rgba16Float};
    let mut rows = Vec::new();
    for color in [Rgba8, Rgb8, Rgb10A2, Rgb10, Rgba16Float, Rgb16Float] {
        let depths = [(32, 8), (32, 0), (24, 8), (0, 0)];
        for &(depth_bits, stencil_bits) in &depths[..if matches!(color, Rgba8 | Rgb8) { 2 } else { 4 }] {
            for (samples, double_buffered) in [(0, true), (0, false), (4, true), (4, false)] {
                let (srgb, accumulation) = (false, false);
                rows.push(DrawableConfig {
                    color,
                    depth_bits,
                    stencil_bits,
                    samples,
                    double_buffered,
                    srgb,
                    accumulation,
                });
            }
        }
    }
    rows
}

impl Config {
    pub fn handle(&self) -> *mut c_void {
        (HANDLE_BASE + 16 * self.id as usize) as *mut c_void
    }

    pub fn from_handle(handle: *mut c_void) -> Option<&'static Config> {
        let index = ((handle as usize).checked_sub(HANDLE_BASE)? / 16).checked_sub(1)?;
        CONFIGS.get(index).filter(|config| config.handle() == handle)
    }

    /// Of red, green and blue each.
    pub fn channel_bits(&self) -> i32 {
        self.buffers.color_format().bits(Component::Red) as i32
    }

    pub fn alpha_bits(&self) -> i32 {
        self.buffers.color_format().bits(Component::Alpha) as i32
    }

    pub fn buffer_bits(&self) -> i32 {
        3 * self.channel_bits() + self.alpha_bits()
    }

    pub fn is_float(&self) -> bool {
        self.buffers.color_format().component_type() == tepui_core::gl::FLOAT
    }

    /// No window could show more than 8 bits a channel, so such configs have pbuffers only.
    pub fn has_deep_color(&self) -> bool {
        self.channel_bits() > 8
    }

    /// Both doors sort more bits first, unless a config is rated slow. A program that takes the first match then gets
    /// one of these only if nothing else will do.
    pub fn is_slow(&self) -> bool {
        self.has_deep_color() || self.buffers.depth_bits > 24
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

    /// The bits that a config has in the channels that are wished for, given the names of red, green, blue and alpha.
    pub fn wanted_color_bits(&self, config: &Config, names: [i32; 4]) -> i32 {
        let bits = [config.channel_bits(), config.channel_bits(), config.channel_bits(), config.alpha_bits()];
        names.into_iter().zip(bits).filter(|&(name, _)| self.value(name) > 0).map(|(_, bits)| bits).sum()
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
