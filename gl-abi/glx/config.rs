//! Choosing and describing framebuffer configs and visuals.

use super::display::GlxDisplay;
use super::error::Request;
use super::{GlxFbConfig, call, token};
use crate::door::config::{Attribute, CONFIGS, Config, DONT_CARE, MAX_PBUFFER_SIDE, Rule, Wishes};
use crate::door::x11::visual_of;
use crate::door::{attribute_pairs, store};
use std::ffi::{c_int, c_void};
use std::ptr::null_mut;
use tepui_wsi::x11::Screen;
use x11_dl::xlib::{Display, VisualIDMask, XVisualInfo};

/// A GLX config is a row of the shared table on one screen; the screen is in the handle's upper bits.
#[derive(Clone, Copy)]
pub struct ScreenConfig {
    pub screen: usize,
    pub config: &'static Config,
}

const SCREEN_SHIFT: u32 = 16;

impl ScreenConfig {
    fn handle(self) -> GlxFbConfig {
        (self.config.handle() as usize | self.screen << SCREEN_SHIFT) as GlxFbConfig
    }

    pub fn from_handle(display: &GlxDisplay, handle: GlxFbConfig) -> Option<Self> {
        let screen = handle as usize >> SCREEN_SHIFT;
        let config = Config::from_handle((handle as usize % (1 << SCREEN_SHIFT)) as *mut c_void)?;
        (screen < display.screens.len()).then_some(Self { screen, config })
    }

    pub fn from_visual(display: &GlxDisplay, visual: u32) -> Option<Self> {
        display.config_of(visual).map(|(screen, config)| Self { screen, config })
    }

    pub unsafe fn from_visual_info(display: &GlxDisplay, info: *const XVisualInfo) -> Option<Self> {
        // SAFETY: the program passes a visual, or null.
        Self::from_visual(display, unsafe { info.as_ref() }?.visualid as u32)
    }

    fn attribute(self, display: &GlxDisplay, name: c_int) -> Option<c_int> {
        if name == token::SCREEN {
            return Some(self.screen as c_int);
        }
        ATTRIBUTES.iter().find(|row| row.name == name).map(|row| (row.read)(self.config, &display.screens[self.screen]))
    }

    /// A list of one, for the program to free.
    fn visual_info(self, display: &GlxDisplay, is_chosen: bool) -> *mut XVisualInfo {
        let visualid = display.give_out(self.screen, self.config, is_chosen).into();
        // SAFETY: the display is open, and all zeros is a valid template.
        unsafe {
            let mut template = XVisualInfo { visualid, ..std::mem::zeroed() };
            (display.xlib.XGetVisualInfo)(display.raw(), VisualIDMask, &mut template, &mut 0)
        }
    }
}

const fn row(name: i32, rule: Rule, default: i32, read: fn(&Config, &Screen) -> i32) -> Attribute<Screen> {
    Attribute { name, rule, default, read }
}

/// Table 3.4 of the GLX 1.4 specification.
const ATTRIBUTES: &[Attribute<Screen>] =
    &[
        row(token::FBCONFIG_ID, Rule::Exact, DONT_CARE, |c, _| c.id),
        row(token::BUFFER_SIZE, Rule::AtLeast, 0, |c, _| c.buffer_bits()),
        row(token::LEVEL, Rule::Exact, 0, |_, _| 0),
        row(token::DOUBLEBUFFER, Rule::Exact, DONT_CARE, |c, _| c.buffers.double_buffered.into()),
        row(token::STEREO, Rule::Exact, 0, |_, _| 0),
        row(token::AUX_BUFFERS, Rule::AtLeast, 0, |_, _| 0),
        row(token::RED_SIZE, Rule::AtLeast, 0, |c, _| c.channel_bits()),
        row(token::GREEN_SIZE, Rule::AtLeast, 0, |c, _| c.channel_bits()),
        row(token::BLUE_SIZE, Rule::AtLeast, 0, |c, _| c.channel_bits()),
        row(token::ALPHA_SIZE, Rule::AtLeast, 0, |c, _| c.alpha_bits()),
        row(token::DEPTH_SIZE, Rule::AtLeast, 0, |c, _| c.buffers.depth_bits.into()),
        row(token::STENCIL_SIZE, Rule::AtLeast, 0, |c, _| c.buffers.stencil_bits.into()),
        row(token::ACCUM_RED_SIZE, Rule::AtLeast, 0, |c, _| c.accumulation_bits()),
        row(token::ACCUM_GREEN_SIZE, Rule::AtLeast, 0, |c, _| c.accumulation_bits()),
        row(token::ACCUM_BLUE_SIZE, Rule::AtLeast, 0, |c, _| c.accumulation_bits()),
        row(token::ACCUM_ALPHA_SIZE, Rule::AtLeast, 0, |c, _| c.accumulation_bits()),
        row(token::SAMPLE_BUFFERS, Rule::AtLeast, 0, |c, _| (c.buffers.samples > 0).into()),
        row(token::SAMPLES, Rule::AtLeast, 0, |c, _| c.buffers.samples.into()),
        row(token::RENDER_TYPE, Rule::Mask, token::RGBA_BIT, |c, _| {
            if c.is_float() { token::RGBA_FLOAT_BIT_ARB } else { token::RGBA_BIT }
        }),
        row(token::DRAWABLE_TYPE, Rule::Mask, token::WINDOW_BIT, |c, _| {
            token::PBUFFER_BIT | if c.has_deep_color() { 0 } else { token::WINDOW_BIT | token::PIXMAP_BIT }
        }),
        row(token::X_RENDERABLE, Rule::Exact, DONT_CARE, |c, _| (!c.has_deep_color()).into()),
        row(token::X_VISUAL_TYPE, Rule::Exact, DONT_CARE, |c, _| {
            if c.has_deep_color() { token::NONE } else { token::TRUE_COLOR }
        }),
        row(
            token::CONFIG_CAVEAT,
            Rule::Exact,
            DONT_CARE,
            |c, _| if c.is_slow() { token::SLOW_CONFIG } else { token::NONE },
        ),
        row(token::TRANSPARENT_TYPE, Rule::Exact, token::NONE, |_, _| token::NONE),
        row(token::TRANSPARENT_INDEX_VALUE, Rule::Ignored, 0, |_, _| 0),
        row(token::TRANSPARENT_RED_VALUE, Rule::Ignored, 0, |_, _| 0),
        row(token::TRANSPARENT_GREEN_VALUE, Rule::Ignored, 0, |_, _| 0),
        row(token::TRANSPARENT_BLUE_VALUE, Rule::Ignored, 0, |_, _| 0),
        row(token::TRANSPARENT_ALPHA_VALUE, Rule::Ignored, 0, |_, _| 0),
        row(token::MAX_PBUFFER_WIDTH, Rule::Ignored, 0, |_, _| MAX_PBUFFER_SIDE),
        row(token::MAX_PBUFFER_HEIGHT, Rule::Ignored, 0, |_, _| MAX_PBUFFER_SIDE),
        row(token::MAX_PBUFFER_PIXELS, Rule::Ignored, 0, |_, _| MAX_PBUFFER_SIDE * MAX_PBUFFER_SIDE),
        row(token::VISUAL_ID, Rule::Ignored, 0, |c, screen| visual_of(c, screen) as i32),
        row(token::FRAMEBUFFER_SRGB_CAPABLE_ARB, Rule::AtLeast, 0, |c, _| c.buffers.srgb.into()),
        row(token::USE_GL, Rule::Ignored, 0, |_, _| 1),
        row(token::RGBA, Rule::Ignored, 0, |_, _| 1),
    ];

fn on_screen(display: &GlxDisplay, screen: c_int) -> Vec<ScreenConfig> {
    let Some(visuals) = display.screens.get(screen as usize) else { return Vec::new() };
    let shown = CONFIGS.iter().filter(|config| config.has_deep_color() || visual_of(config, visuals) != 0);
    shown.map(|config| ScreenConfig { screen: screen as usize, config }).collect()
}

/// The configs that match, best first.
fn choose(display: &GlxDisplay, screen: c_int, pairs: &[(i32, i32)]) -> Vec<ScreenConfig> {
    let wishes = Wishes { table: ATTRIBUTES, pairs };
    let mut configs = on_screen(display, screen);
    configs.retain(|c| wishes.accept(c.config, &display.screens[c.screen], token::FBCONFIG_ID));
    let wants_depth = wishes.value(token::DEPTH_SIZE) > 0;
    configs.sort_by_key(|&ScreenConfig { config, .. }| {
        let buffers = &config.buffers;
        let depth = i32::from(buffers.depth_bits);
        let depth_order = if wants_depth { -depth } else { depth };
        let extras = (buffers.stencil_bits, buffers.accumulation, buffers.srgb);
        let wanted_bits =
            wishes.wanted_color_bits(config, [token::RED_SIZE, token::GREEN_SIZE, token::BLUE_SIZE, token::ALPHA_SIZE]);
        let color = (-wanted_bits, config.buffer_bits());
        (config.is_slow(), config.translucent, color, buffers.double_buffered, buffers.samples, depth_order, extras)
    });
    configs
}

/// A list for the program to give to XFree.
unsafe fn config_list(configs: &[ScreenConfig], count: *mut c_int) -> *mut GlxFbConfig {
    // SAFETY: the list has room for every config, and `count` is writable or null.
    unsafe {
        let list: *mut GlxFbConfig =
            if configs.is_empty() { null_mut() } else { libc::calloc(configs.len(), size_of::<GlxFbConfig>()).cast() };
        let configs = if list.is_null() { &[] } else { configs };
        configs.iter().enumerate().for_each(|(index, config)| list.add(index).write(config.handle()));
        store(count, configs.len() as c_int);
        list
    }
}

/// Turns glXChooseVisual's list, in which some names have no value, into pairs.
unsafe fn visual_wishes(mut list: *const c_int) -> Vec<(i32, i32)> {
    let mut pairs = vec![(token::DOUBLEBUFFER, 0), (token::RENDER_TYPE, token::COLOR_INDEX_BIT)];
    // SAFETY: the list ends with None.
    unsafe {
        while !list.is_null() && *list != 0 {
            let (pair, length) = match *list {
                token::RGBA => ((token::RENDER_TYPE, token::RGBA_BIT), 1),
                name @ (token::USE_GL | token::DOUBLEBUFFER | token::STEREO) => ((name, 1), 1),
                name => ((name, *list.add(1)), 2),
            };
            pairs.push(pair);
            list = list.add(length);
        }
    }
    pairs
}

exports! {
    fn glXGetFBConfigs(dpy: *mut Display, screen: c_int, nelements: *mut c_int) -> *mut GlxFbConfig {
        store(nelements, 0);
        call(dpy, Request::GetFbConfigs, null_mut(), |display| Ok(config_list(&on_screen(display, screen), nelements)))
    }

    fn glXChooseFBConfig | glXChooseFBConfigSGIX(
        dpy: *mut Display, screen: c_int, attrib_list: *const c_int, nelements: *mut c_int
    ) -> *mut GlxFbConfig {
        store(nelements, 0);
        call(dpy, Request::GetFbConfigs, null_mut(), |display| {
            let configs = match attrib_list.is_null() {
                true => on_screen(display, screen),
                false => choose(display, screen, &attribute_pairs(attrib_list, 0)),
            };
            Ok(config_list(&configs, nelements))
        })
    }

    fn glXGetFBConfigAttrib | glXGetFBConfigAttribSGIX(
        dpy: *mut Display, config: GlxFbConfig, attribute: c_int, value: *mut c_int
    ) -> c_int {
        call(dpy, Request::GetFbConfigs, token::NO_EXTENSION, |display| {
            let Some(config) = ScreenConfig::from_handle(display, config) else { return Ok(token::BAD_VISUAL) };
            Ok(config.attribute(display, attribute).map(|found| store(value, found)).map_or(token::BAD_ATTRIBUTE, |()| 0))
        })
    }

    fn glXGetVisualFromFBConfig | glXGetVisualFromFBConfigSGIX(dpy: *mut Display, config: GlxFbConfig) -> *mut XVisualInfo {
        call(dpy, Request::GetFbConfigs, null_mut(), |display| {
            Ok(ScreenConfig::from_handle(display, config).map_or(null_mut(), |config| config.visual_info(display, false)))
        })
    }

    fn glXGetFBConfigFromVisualSGIX(dpy: *mut Display, vis: *mut XVisualInfo) -> GlxFbConfig {
        call(dpy, Request::GetFbConfigs, null_mut(), |display| {
            Ok(ScreenConfig::from_visual_info(display, vis).map_or(null_mut(), ScreenConfig::handle))
        })
    }

    fn glXChooseVisual(dpy: *mut Display, screen: c_int, attrib_list: *mut c_int) -> *mut XVisualInfo {
        call(dpy, Request::GetVisualConfigs, null_mut(), |display| {
            let configs = choose(display, screen, &visual_wishes(attrib_list));
            Ok(configs.first().map_or(null_mut(), |config| config.visual_info(display, true)))
        })
    }

    fn glXGetConfig(dpy: *mut Display, visual: *mut XVisualInfo, attrib: c_int, value: *mut c_int) -> c_int {
        call(dpy, Request::GetVisualConfigs, token::NO_EXTENSION, |display| {
            let found = match ScreenConfig::from_visual_info(display, visual) {
                Some(config) => config.attribute(display, attrib).ok_or(token::BAD_ATTRIBUTE),
                None if attrib == token::USE_GL => Ok(0),
                None => Err(token::BAD_VISUAL),
            };
            Ok(found.map(|found| store(value, found)).err().unwrap_or(0))
        })
    }
}
