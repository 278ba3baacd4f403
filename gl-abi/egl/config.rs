//! Choosing and describing EGL configs.

use super::display::{Display, Windowing};
use super::{BAD_ATTRIBUTE, Boolean, Error, Handle, Result, answer, attributes, boolean, token};
use crate::door::config::{Attribute, CONFIGS, Config, DONT_CARE, MAX_PBUFFER_SIDE, Rule, Wishes};
use crate::door::x11::visual_of;

const APIS: i32 = token::OPENGL_BIT | token::OPENGL_ES2_BIT | token::OPENGL_ES3_BIT;

fn visual(config: &Config, windowing: &Windowing) -> i32 {
    windowing.screen().map_or(0, |screen| visual_of(config, screen) as i32)
}

const fn row(name: i32, rule: Rule, default: i32, read: fn(&Config, &Windowing) -> i32) -> Attribute<Windowing> {
    Attribute { name, rule, default, read }
}

/// Table 3.4 of the EGL 1.5 specification.
const ATTRIBUTES: &[Attribute<Windowing>] = &[
    row(token::CONFIG_ID, Rule::Exact, DONT_CARE, |c, _| c.id),
    row(token::BUFFER_SIZE, Rule::AtLeast, 0, |c, _| c.buffer_bits()),
    row(token::RED_SIZE, Rule::AtLeast, 0, |c, _| c.channel_bits()),
    row(token::GREEN_SIZE, Rule::AtLeast, 0, |c, _| c.channel_bits()),
    row(token::BLUE_SIZE, Rule::AtLeast, 0, |c, _| c.channel_bits()),
    row(token::LUMINANCE_SIZE, Rule::AtLeast, 0, |_, _| 0),
    row(token::ALPHA_SIZE, Rule::AtLeast, 0, |c, _| c.alpha_bits()),
    row(token::ALPHA_MASK_SIZE, Rule::AtLeast, 0, |_, _| 0),
    // Every config can be bound, so an exact match would leave nothing for a program that spells out "false".
    row(token::BIND_TO_TEXTURE_RGB, Rule::AtLeast, DONT_CARE, |_, _| 1),
    row(token::BIND_TO_TEXTURE_RGBA, Rule::AtLeast, DONT_CARE, |c, _| (c.alpha_bits() > 0).into()),
    row(token::COLOR_COMPONENT_TYPE_EXT, Rule::Exact, token::COLOR_COMPONENT_TYPE_FIXED_EXT, |c, _| {
        if c.is_float() { token::COLOR_COMPONENT_TYPE_FLOAT_EXT } else { token::COLOR_COMPONENT_TYPE_FIXED_EXT }
    }),
    row(token::COLOR_BUFFER_TYPE, Rule::Exact, token::RGB_BUFFER, |_, _| token::RGB_BUFFER),
    row(
        token::CONFIG_CAVEAT,
        Rule::Exact,
        DONT_CARE,
        |c, _| if c.is_slow() { token::SLOW_CONFIG } else { token::NONE },
    ),
    row(token::CONFORMANT, Rule::Mask, 0, |_, _| APIS),
    row(token::DEPTH_SIZE, Rule::AtLeast, 0, |c, _| c.buffers.depth_bits.into()),
    row(token::LEVEL, Rule::Exact, 0, |_, _| 0),
    row(token::MATCH_NATIVE_PIXMAP, Rule::Ignored, token::NONE, |_, _| token::NONE),
    row(token::MAX_PBUFFER_WIDTH, Rule::Ignored, 0, |_, _| MAX_PBUFFER_SIDE),
    row(token::MAX_PBUFFER_HEIGHT, Rule::Ignored, 0, |_, _| MAX_PBUFFER_SIDE),
    row(token::MAX_PBUFFER_PIXELS, Rule::Ignored, 0, |_, _| MAX_PBUFFER_SIDE * MAX_PBUFFER_SIDE),
    row(token::MAX_SWAP_INTERVAL, Rule::Exact, DONT_CARE, |_, _| 1),
    row(token::MIN_SWAP_INTERVAL, Rule::Exact, DONT_CARE, |_, _| 0),
    row(token::NATIVE_RENDERABLE, Rule::Exact, DONT_CARE, |c, w| (visual(c, w) != 0).into()),
    row(token::NATIVE_VISUAL_ID, Rule::Ignored, 0, visual),
    row(token::NATIVE_VISUAL_TYPE, Rule::Exact, DONT_CARE, |c, w| match visual(c, w) {
        0 => token::NONE,
        _ => x11_dl::xlib::TrueColor,
    }),
    row(token::RENDERABLE_TYPE, Rule::Mask, 0, |_, _| APIS),
    row(token::SAMPLE_BUFFERS, Rule::AtLeast, 0, |c, _| (c.buffers.samples > 0).into()),
    row(token::SAMPLES, Rule::AtLeast, 0, |c, _| c.buffers.samples.into()),
    row(token::STENCIL_SIZE, Rule::AtLeast, 0, |c, _| c.buffers.stencil_bits.into()),
    row(token::SURFACE_TYPE, Rule::Mask, token::WINDOW_BIT, |c, w| {
        let native = if visual(c, w) == 0 { 0 } else { token::WINDOW_BIT | token::PIXMAP_BIT };
        token::PBUFFER_BIT | token::SWAP_BEHAVIOR_PRESERVED_BIT | native
    }),
    row(token::TRANSPARENT_TYPE, Rule::Exact, token::NONE, |_, _| token::NONE),
    row(token::TRANSPARENT_RED_VALUE, Rule::Ignored, 0, |_, _| 0),
    row(token::TRANSPARENT_GREEN_VALUE, Rule::Ignored, 0, |_, _| 0),
    row(token::TRANSPARENT_BLUE_VALUE, Rule::Ignored, 0, |_, _| 0),
];

/// In EGL, buffering and colour space belong to the surface, and there is no accumulation buffer.
fn is_offered(config: &Config, windowing: &Windowing) -> bool {
    let buffers = &config.buffers;
    buffers.double_buffered
        && !buffers.srgb
        && !buffers.accumulation
        && (!config.translucent || visual(config, windowing) != 0)
}

pub fn find(display: &Display, handle: Handle) -> Result<&'static Config> {
    Config::from_handle(handle)
        .filter(|config| is_offered(config, &display.windowing()))
        .ok_or(Error(token::BAD_CONFIG))
}

fn is_valid_wish(&(name, value): &(i32, i32)) -> bool {
    let Some(row) = ATTRIBUTES.iter().find(|row| row.name == name) else { return false };
    match name {
        token::LEVEL | token::MATCH_NATIVE_PIXMAP => value != DONT_CARE,
        _ if value == DONT_CARE => true,
        token::BIND_TO_TEXTURE_RGB | token::BIND_TO_TEXTURE_RGBA | token::NATIVE_RENDERABLE => matches!(value, 0 | 1),
        token::COLOR_BUFFER_TYPE => matches!(value, token::RGB_BUFFER | token::LUMINANCE_BUFFER),
        token::COLOR_COMPONENT_TYPE_EXT => {
            matches!(value, token::COLOR_COMPONENT_TYPE_FIXED_EXT | token::COLOR_COMPONENT_TYPE_FLOAT_EXT)
        }
        token::CONFIG_CAVEAT => matches!(value, token::NONE | token::SLOW_CONFIG | token::NON_CONFORMANT_CONFIG),
        token::TRANSPARENT_TYPE => matches!(value, token::NONE | token::TRANSPARENT_RGB),
        _ => row.rule != Rule::AtLeast || value >= 0,
    }
}

unsafe fn list(configs: &[&Config], output: *mut Handle, room: i32, count: *mut i32) -> Result<()> {
    let length = if output.is_null() { configs.len() } else { configs.len().min(room.max(0) as usize) };
    // SAFETY: the program gives room for `room` handles and the count.
    unsafe {
        answer(count, length as i32)?;
        if !output.is_null() {
            configs[..length].iter().enumerate().for_each(|(index, config)| output.add(index).write(config.handle()));
        }
    }
    Ok(())
}

exports! {
    fn eglGetConfigs(dpy: Handle, configs: *mut Handle, config_size: i32, num_config: *mut i32) -> Boolean {
        boolean(|| {
            let windowing = Display::get(dpy)?.windowing();
            let offered: Vec<_> = CONFIGS.iter().filter(|config| is_offered(config, &windowing)).collect();
            list(&offered, configs, config_size, num_config)
        })
    }

    fn eglChooseConfig(
        dpy: Handle, attrib_list: *const i32, configs: *mut Handle, config_size: i32, num_config: *mut i32
    ) -> Boolean {
        boolean(|| {
            let windowing = Display::get(dpy)?.windowing();
            let mut pairs = attributes(attrib_list);
            // There is no OpenGL ES 1, but programs such as xscreensaver ask for it and then make a desktop context.
            for (_, apis) in pairs.iter_mut().filter(|pair| pair.0 == token::RENDERABLE_TYPE && pair.1 != DONT_CARE) {
                *apis &= !token::OPENGL_ES_BIT;
            }
            if !pairs.iter().all(is_valid_wish) {
                return Err(BAD_ATTRIBUTE);
            }
            let wishes = Wishes { table: ATTRIBUTES, pairs: &pairs };
            let accept = |config: &&Config| is_offered(config, &windowing) && wishes.accept(config, &windowing, token::CONFIG_ID);
            let mut chosen: Vec<_> = CONFIGS.iter().filter(accept).collect();
            chosen.sort_by_key(|c| {
                let wanted_bits = wishes.wanted_color_bits(c, [token::RED_SIZE, token::GREEN_SIZE, token::BLUE_SIZE, token::ALPHA_SIZE]);
                let others = (c.buffers.samples, c.buffers.depth_bits, c.buffers.stencil_bits);
                (c.is_slow(), c.is_float(), -wanted_bits, c.buffer_bits(), others, c.id)
            });
            list(&chosen, configs, config_size, num_config)
        })
    }

    fn eglGetConfigAttrib(dpy: Handle, config: Handle, attribute: i32, value: *mut i32) -> Boolean {
        boolean(|| {
            let display = Display::get(dpy)?;
            let config = find(display, config)?;
            let row = ATTRIBUTES.iter().find(|row| row.name == attribute && attribute != token::MATCH_NATIVE_PIXMAP);
            answer(value, (row.ok_or(BAD_ATTRIBUTE)?.read)(config, &display.windowing()))
        })
    }
}
