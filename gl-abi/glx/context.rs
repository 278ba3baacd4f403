//! GLX contexts: creation, and making them current.

use super::config::ScreenConfig;
use super::display::GlxDisplay;
use super::error::{Failure, Request};
use super::{GlxContext, GlxFbConfig, call, drawable, token};
use crate::current;
use crate::door::binding::{self, Binding, Door, Names};
use crate::door::config::Config;
use crate::door::context::{self, Profile, Refusal, SharedContext};
use crate::door::handles::Handles;
use crate::door::x11::visual_of;
use crate::door::{each_attribute, guard, store};
use std::ffi::{c_int, c_ulong};
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use x11_dl::xlib::{Bool, Display, XID, XVisualInfo};

struct Context {
    shared: Arc<SharedContext>,
    screen: usize,
    config: Option<&'static Config>,
    /// Destroyed while current: the handle lives until the context is released.
    doomed: AtomicBool,
}

static CONTEXTS: Handles<Context> = Handles::new();

fn lookup(handle: GlxContext) -> Result<Arc<Context>, Failure> {
    CONTEXTS.get(handle).ok_or(Failure::GlxContext)
}

fn create(
    screen: usize,
    config: Option<&'static Config>,
    share: GlxContext,
    request: context::Request,
) -> Result<GlxContext, Failure> {
    let share = if share.is_null() { None } else { Some(lookup(share)?) };
    let shared =
        SharedContext::new(request, share.as_ref().map(|other| &*other.shared)).map_err(|refusal| match refusal {
            Refusal::UndefinedVersion if request.profile == Profile::Es => Failure::GlxProfile,
            Refusal::UndefinedVersion | Refusal::IncompatibleShare => Failure::Match,
            Refusal::UnsupportedVersion => Failure::GlxFbConfig,
        })?;
    Ok(CONTEXTS.insert(Context { shared, screen, config, doomed: false.into() }))
}

fn create_legacy(config: ScreenConfig, share: GlxContext) -> Result<GlxContext, Failure> {
    let mut request = context::Request::new(Profile::Compatibility);
    request.lose_on_reset = CONTEXTS.get(share).is_some_and(|other| other.shared.request.lose_on_reset);
    create(config.screen, Some(config.config), share, request)
}

fn check_render_type(render_type: c_int, config: Option<&Config>) -> Result<(), Failure> {
    match render_type {
        token::RGBA_TYPE => Ok(()),
        token::RGBA_FLOAT_TYPE_ARB if config.is_none_or(Config::is_float) => Ok(()),
        token::COLOR_INDEX_TYPE | token::RGBA_FLOAT_TYPE_ARB => Err(Failure::Match),
        _ => Err(Failure::Value),
    }
}

/// The request, and the screen if one is named.
fn parse_request(
    pairs: impl Iterator<Item = (c_int, c_int)>,
    config: Option<&Config>,
) -> Result<(context::Request, Option<usize>), Failure> {
    const FLAGS: c_int =
        token::CONTEXT_DEBUG_BIT_ARB | token::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB | token::CONTEXT_ROBUST_ACCESS_BIT_ARB;
    const STRATEGIES: [c_int; 2] = [token::NO_RESET_NOTIFICATION_ARB, token::LOSE_CONTEXT_ON_RESET_ARB];
    let mut request = context::Request::new(Profile::Core);
    let mut screen = None;
    for (name, value) in pairs {
        match (name, value) {
            (token::CONTEXT_MAJOR_VERSION_ARB, _) => request.version.0 = value,
            (token::CONTEXT_MINOR_VERSION_ARB, _) => request.version.1 = value,
            (token::CONTEXT_FLAGS_ARB, _) if value & !FLAGS == 0 => {
                request.debug = value & token::CONTEXT_DEBUG_BIT_ARB != 0;
                request.forward_compatible = value & token::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0;
                request.robust = value & token::CONTEXT_ROBUST_ACCESS_BIT_ARB != 0;
            }
            (token::CONTEXT_PROFILE_MASK_ARB, _) => {
                request.profile = match value {
                    token::CONTEXT_CORE_PROFILE_BIT_ARB => Profile::Core,
                    token::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB => Profile::Compatibility,
                    token::CONTEXT_ES_PROFILE_BIT_EXT => Profile::Es,
                    _ => return Err(Failure::GlxProfile),
                }
            }
            (token::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, _) if !STRATEGIES.contains(&value) => {
                return Err(Failure::Match);
            }
            (token::RENDER_TYPE, _) => check_render_type(value, config)?,
            (token::SCREEN, _) => screen = Some(value as usize),
            (token::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, _) => {
                request.lose_on_reset = value == token::LOSE_CONTEXT_ON_RESET_ARB
            }
            (
                token::CONTEXT_RELEASE_BEHAVIOR_ARB,
                token::CONTEXT_RELEASE_BEHAVIOR_NONE_ARB | token::CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB,
            ) => request.flush_on_release = value == token::CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB,
            _ => return Err(Failure::Value),
        }
    }
    Ok((request, screen))
}

fn make_current(display: &GlxDisplay, draw: XID, read: XID, handle: GlxContext) -> Result<Bool, Failure> {
    let previous = binding::names(Door::Glx).context as GlxContext;
    if (draw == 0) != (read == 0) || (handle.is_null() && draw != 0) {
        return Err(Failure::Match);
    }
    if handle.is_null() {
        binding::release(Door::Glx);
    } else {
        let context = lookup(handle)?;
        let find = |id: XID| (id != 0).then(|| drawable::for_context(display, id, context.config)).transpose();
        let names = Names {
            display: display.raw() as usize,
            context: handle as usize,
            draw: draw as usize,
            read: read as usize,
        };
        let draw_drawable = find(draw)?;
        let read = if read == draw { draw_drawable.clone() } else { find(read)? };
        binding::bind(Binding { door: Door::Glx, names, context: context.shared.clone(), draw: draw_drawable, read })
            .map_err(|_| Failure::Access)?;
    }
    if previous != handle && CONTEXTS.get(previous).is_some_and(|c| c.doomed.load(Ordering::Relaxed)) {
        CONTEXTS.remove(previous);
    }
    Ok(1)
}

exports! {
    fn glXCreateContext(dpy: *mut Display, vis: *mut XVisualInfo, share_list: GlxContext, _direct: Bool) -> GlxContext {
        call(dpy, Request::CreateContext, null_mut(), |display| {
            create_legacy(ScreenConfig::from_visual_info(display, vis).ok_or(Failure::Value)?, share_list)
        })
    }

    fn glXCreateNewContext | glXCreateContextWithConfigSGIX(
        dpy: *mut Display, config: GlxFbConfig, render_type: c_int, share_list: GlxContext, _direct: Bool
    ) -> GlxContext {
        call(dpy, Request::CreateNewContext, null_mut(), |display| {
            let config = ScreenConfig::from_handle(display, config).ok_or(Failure::GlxFbConfig)?;
            check_render_type(render_type, Some(config.config))?;
            create_legacy(config, share_list)
        })
    }

    fn glXCreateContextAttribsARB(
        dpy: *mut Display, config: GlxFbConfig, share_context: GlxContext, _direct: Bool, attrib_list: *const c_int
    ) -> GlxContext {
        call(dpy, Request::CreateContextAttribs, null_mut(), |display| {
            let found = ScreenConfig::from_handle(display, config);
            let (request, screen) = parse_request(each_attribute(attrib_list, 0), found.map(|found| found.config))?;
            if config.is_null() {
                let screen = screen.filter(|&screen| screen < display.screens.len()).ok_or(Failure::Value)?;
                return create(screen, None, share_context, request);
            }
            let config = found.ok_or(Failure::GlxFbConfig)?;
            create(config.screen, Some(config.config), share_context, request)
        })
    }

    fn glXDestroyContext(dpy: *mut Display, ctx: GlxContext) {
        if ctx.is_null() {
            return;
        }
        call(dpy, Request::DestroyContext, (), |_| {
            lookup(ctx)?.doomed.store(true, Ordering::Relaxed);
            if binding::names(Door::Glx).context != ctx as usize {
                CONTEXTS.remove(ctx);
            }
            Ok(())
        })
    }

    fn glXMakeCurrent(dpy: *mut Display, drawable: XID, ctx: GlxContext) -> Bool {
        call(dpy, Request::MakeCurrent, 0, |display| make_current(display, drawable, drawable, ctx))
    }

    fn glXMakeContextCurrent | glXMakeCurrentReadSGI(dpy: *mut Display, draw: XID, read: XID, ctx: GlxContext) -> Bool {
        call(dpy, Request::MakeCurrent, 0, |display| make_current(display, draw, read, ctx))
    }

    fn glXCopyContext(dpy: *mut Display, src: GlxContext, dst: GlxContext, mask: c_ulong) {
        call(dpy, Request::CopyContext, (), |_| {
            let (source, destination) = (lookup(src)?, lookup(dst)?);
            if source.screen != destination.screen {
                return Err(Failure::Match);
            }
            if binding::is_current(&destination.shared) {
                return Err(Failure::Access);
            }
            let saved = source.shared.with(|context| context.save_attributes(mask as u32)).ok_or(Failure::Access)?;
            destination.shared.with(|context| context.restore_attributes(saved)).ok_or(Failure::Access)
        })
    }

    fn glXIsDirect(dpy: *mut Display, ctx: GlxContext) -> Bool {
        call(dpy, Request::IsDirect, 0, |_| lookup(ctx).map(|_| 1))
    }

    fn glXQueryContext(dpy: *mut Display, ctx: GlxContext, attribute: c_int, value: *mut c_int) -> c_int {
        call(dpy, Request::QueryContext, token::BAD_CONTEXT, |display| {
            let context = lookup(ctx)?;
            let found = match attribute {
                token::FBCONFIG_ID => context.config.map_or(0, |config| config.id),
                token::RENDER_TYPE if context.config.is_some_and(Config::is_float) => token::RGBA_FLOAT_TYPE_ARB,
                token::RENDER_TYPE => context.config.map_or(token::DONT_CARE, |_| token::RGBA_TYPE),
                token::SCREEN => context.screen as c_int,
                token::VISUAL_ID => {
                    let visual = context.config.zip(display.screens.get(context.screen)).map(|(config, screen)| visual_of(config, screen));
                    visual.unwrap_or(0) as c_int
                }
                _ => return Ok(token::BAD_ATTRIBUTE),
            };
            store(value, found);
            Ok(0)
        })
    }

    fn glXGetCurrentContext() -> GlxContext {
        binding::names(Door::Glx).context as GlxContext
    }

    fn glXGetCurrentDisplay | glXGetCurrentDisplayEXT() -> *mut Display {
        binding::names(Door::Glx).display as *mut Display
    }

    fn glXGetCurrentDrawable() -> XID {
        binding::names(Door::Glx).draw as XID
    }

    fn glXGetCurrentReadDrawable | glXGetCurrentReadDrawableSGI() -> XID {
        binding::names(Door::Glx).read as XID
    }

    fn glXWaitGL() {
        guard(None, || current::with(|context| context.finish_and_present()));
    }

    fn glXWaitX() {
        guard(None, || current::with(|context| context.reload_drawable()));
    }
}
