//! EGL contexts: creation, and making them current.

use super::display::Display;
use super::surface::Surface;
use super::{BAD_ACCESS, BAD_ATTRIBUTE, BAD_CONTEXT, BAD_MATCH, BAD_PARAMETER, BAD_SURFACE, BOUND_API};
use super::{Boolean, Handle, Result, answer, boolean, call, config, token};
use crate::current;
use crate::door::binding::{self, Binding, Door, Names};
use crate::door::config::Config;
use crate::door::context::{Profile, Request, SharedContext};
use crate::door::each_attribute;
use std::ptr::null_mut;
use std::sync::Arc;

pub struct Context {
    pub shared: Arc<SharedContext>,
    config: Option<&'static Config>,
}

fn parse_request(is_es: bool, pairs: impl Iterator<Item = (i32, i32)>) -> Result<Request> {
    const DEBUG: i32 = token::CONTEXT_OPENGL_DEBUG_BIT_KHR;
    const FORWARD: i32 = token::CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR;
    const ROBUST: i32 = token::CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
    let mut request = Request::new(if is_es { Profile::Es } else { Profile::Core });
    let flags = if is_es { DEBUG } else { DEBUG | FORWARD | ROBUST };
    let mut profile = token::CONTEXT_OPENGL_CORE_PROFILE_BIT;
    for (name, value) in pairs {
        match (name, value) {
            (token::CONTEXT_MAJOR_VERSION, _) => request.version.0 = value,
            (token::CONTEXT_MINOR_VERSION, _) => request.version.1 = value,
            (token::CONTEXT_FLAGS_KHR, _) if value & !flags == 0 => {
                request.debug |= value & DEBUG != 0;
                request.forward_compatible |= value & FORWARD != 0;
                request.robust |= value & ROBUST != 0;
            }
            (token::CONTEXT_OPENGL_PROFILE_MASK, _) if !is_es => profile = value,
            (token::CONTEXT_OPENGL_DEBUG, 0 | 1) => request.debug = value == 1,
            (token::CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0 | 1) if !is_es => request.forward_compatible = value == 1,
            (token::CONTEXT_OPENGL_ROBUST_ACCESS | token::CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 0 | 1) => {
                request.robust = value == 1;
            }
            (
                token::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
                | token::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                token::NO_RESET_NOTIFICATION | token::LOSE_CONTEXT_ON_RESET,
            ) => request.lose_on_reset = value == token::LOSE_CONTEXT_ON_RESET,
            (
                token::CONTEXT_RELEASE_BEHAVIOR_KHR,
                token::CONTEXT_RELEASE_BEHAVIOR_NONE_KHR | token::CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            ) => request.flush_on_release = value == token::CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            _ => return Err(BAD_ATTRIBUTE),
        }
    }
    match profile {
        token::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT => request.profile = Profile::Compatibility,
        token::CONTEXT_OPENGL_CORE_PROFILE_BIT => {}
        _ if request.version >= (3, 2) => return Err(BAD_MATCH),
        _ => {}
    }
    Ok(request)
}

pub fn release() {
    binding::release(Door::Egl);
}

fn is_compatible(context: &Context, surface: &Surface) -> bool {
    context.config.is_none_or(|config| config.buffers == surface.config.buffers)
}

fn make_current(display: &Display, draw: Handle, read: Handle, handle: Handle) -> Result<()> {
    let context = display.contexts.get(handle).ok_or(BAD_CONTEXT)?;
    let find =
        |handle: Handle| (!handle.is_null()).then(|| display.surfaces.get(handle).ok_or(BAD_SURFACE)).transpose();
    let surfaces = [find(draw)?, find(read)?];
    let configs = surfaces.each_ref().map(|surface| surface.as_ref().map(|surface| surface.config.buffers));
    if configs[0] != configs[1] || !surfaces.iter().flatten().all(|surface| is_compatible(&context, surface)) {
        return Err(BAD_MATCH);
    }
    let ours = binding::names(Door::Egl);
    let used_elsewhere = |(surface, handle): (&Option<Arc<Surface>>, Handle)| {
        surface.as_ref().is_some_and(|s| s.drawable.is_bound()) && ![ours.draw, ours.read].contains(&(handle as usize))
    };
    if surfaces.iter().zip([draw, read]).any(used_elsewhere) {
        return Err(BAD_ACCESS);
    }
    let names = Names {
        display: display.handle() as usize,
        context: handle as usize,
        draw: draw as usize,
        read: read as usize,
    };
    let [draw, read] = surfaces.map(|surface| surface.map(|surface| surface.drawable.clone()));
    binding::bind(Binding { door: Door::Egl, names, context: context.shared.clone(), draw, read })
        .map_err(|_| BAD_ACCESS)
}

fn render_buffer(display: &Display, handle: Handle) -> i32 {
    let names = binding::names(Door::Egl);
    let surface = display.surfaces.get(names.draw as Handle).filter(|_| names.context == handle as usize);
    surface.map_or(token::NONE, |surface| surface.render_buffer())
}

exports! {
    fn eglCreateContext(dpy: Handle, config: Handle, share_context: Handle, attrib_list: *const i32) -> Handle {
        call(null_mut(), || {
            let display = Display::get(dpy)?;
            let config = (!config.is_null()).then(|| config::find(display, config)).transpose()?;
            let share = (!share_context.is_null()).then(|| display.contexts.get(share_context).ok_or(BAD_CONTEXT)).transpose()?;
            let request = parse_request(BOUND_API.get() == token::OPENGL_ES_API, each_attribute(attrib_list, token::NONE))?;
            let shared = SharedContext::new(request, share.as_ref().map(|other| &*other.shared)).map_err(|_| BAD_MATCH)?;
            Ok(display.contexts.insert(Context { shared, config }))
        })
    }

    fn eglDestroyContext(dpy: Handle, ctx: Handle) -> Boolean {
        boolean(|| Display::get(dpy)?.contexts.remove(ctx).map(drop).ok_or(BAD_CONTEXT))
    }

    fn eglMakeCurrent(dpy: Handle, draw: Handle, read: Handle, ctx: Handle) -> Boolean {
        boolean(|| match (ctx.is_null(), draw.is_null() && read.is_null()) {
            // A context can be released even after eglTerminate.
            (true, true) => Display::exists(dpy).map(|()| release()),
            (true, false) => Display::get(dpy).and(Err(BAD_MATCH)),
            (false, _) => make_current(Display::get(dpy)?, draw, read, ctx),
        })
    }

    fn eglQueryContext(dpy: Handle, ctx: Handle, attribute: i32, value: *mut i32) -> Boolean {
        boolean(|| {
            let display = Display::get(dpy)?;
            let context = display.contexts.get(ctx).ok_or(BAD_CONTEXT)?;
            let request = &context.shared.request;
            answer(value, match attribute {
                token::CONFIG_ID => context.config.map_or(0, |config| config.id),
                token::CONTEXT_CLIENT_TYPE if request.profile == Profile::Es => token::OPENGL_ES_API,
                token::CONTEXT_CLIENT_TYPE => token::OPENGL_API,
                token::CONTEXT_CLIENT_VERSION => request.version.0,
                token::RENDER_BUFFER => render_buffer(display, ctx),
                _ => return Err(BAD_ATTRIBUTE),
            })
        })
    }

    fn eglGetCurrentContext() -> Handle {
        call(null_mut(), || Ok(binding::names(Door::Egl).context as Handle))
    }

    fn eglGetCurrentDisplay() -> Handle {
        call(null_mut(), || Ok(binding::names(Door::Egl).display as Handle))
    }

    fn eglGetCurrentSurface(readdraw: i32) -> Handle {
        call(null_mut(), || match readdraw {
            token::DRAW => Ok(binding::names(Door::Egl).draw as Handle),
            token::READ => Ok(binding::names(Door::Egl).read as Handle),
            _ => Err(BAD_PARAMETER),
        })
    }

    fn eglWaitClient | eglWaitGL() -> Boolean {
        boolean(|| {
            current::with(|context| context.finish_and_present());
            Ok(())
        })
    }

    fn eglWaitNative(engine: i32) -> Boolean {
        boolean(|| {
            if engine != token::CORE_NATIVE_ENGINE {
                return Err(BAD_PARAMETER);
            }
            current::with(|context| context.reload_drawable());
            Ok(())
        })
    }
}
