//! OSMesa: drawing into the program's memory, with no window system.
//!
//! Every exported function here takes its pointers on the terms of `GL/osmesa.h`.

mod layout;
#[allow(dead_code)]
mod token;

use crate::current;
use crate::door::backing::Shown;
use crate::door::binding::{self, Binding, Door, Names};
use crate::door::config::MAX_PBUFFER_SIDE;
use crate::door::context::{Profile, Request, SharedContext};
use crate::door::handles::Handles;
use crate::door::{attribute_pairs, guard, store};
use crate::proc_address::proc_address;
use layout::layout;
use parking_lot::Mutex;
use std::ffi::{c_char, c_uint, c_void};
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use tepui_core::framebuffer::{Drawable, DrawableConfig};
use tepui_core::gl;
use tepui_sampler::Format;
use tepui_wsi::{Placement, ProgramMemory};

// The header is made from the signatures below, so they use its names.
type OSMesaContext = *mut c_void;
type OSMESAproc = *mut c_void;
type GLenum = u32;
type GLint = i32;
type GLboolean = u8;

struct Context {
    shared: Arc<SharedContext>,
    format: i32,
    /// Depth, stencil and accumulation.
    bits: [i32; 3],
    placement: Arc<Mutex<Placement>>,
    /// The type of the buffer's components.
    kind: AtomicU32,
    drawable: Mutex<Option<Arc<Drawable>>>,
    /// What OSMesaGetDepthBuffer last handed out.
    depths: Mutex<Vec<u8>>,
}

static CONTEXTS: Handles<Context> = Handles::new();

fn current_context() -> Option<Arc<Context>> {
    CONTEXTS.get(binding::names(Door::OsMesa).context as OSMesaContext)
}

fn create(format: i32, bits: [i32; 3], request: Request, share: OSMesaContext) -> Option<OSMesaContext> {
    layout(format, gl::UNSIGNED_BYTE).or(layout(format, gl::UNSIGNED_SHORT_5_6_5))?;
    let share = if share.is_null() { None } else { Some(CONTEXTS.get(share)?) };
    let shared = SharedContext::new(request, share.as_ref().map(|other| &*other.shared)).ok()?;
    let context = Context {
        shared,
        format,
        bits,
        placement: Arc::default(),
        kind: 0.into(),
        drawable: Mutex::default(),
        depths: Mutex::default(),
    };
    bits.iter().all(|&count| count >= 0).then(|| CONTEXTS.insert(context))
}

fn create_with_attributes(pairs: &[(i32, i32)], share: OSMesaContext) -> Option<OSMesaContext> {
    let (mut format, mut bits, mut request) = (token::OSMESA_RGBA, [0; 3], Request::new(Profile::Compatibility));
    for &(name, value) in pairs {
        match (name, value) {
            (token::OSMESA_FORMAT, _) => format = value,
            (token::OSMESA_DEPTH_BITS..=token::OSMESA_ACCUM_BITS, _) => {
                bits[(name - token::OSMESA_DEPTH_BITS) as usize] = value
            }
            (token::OSMESA_PROFILE, token::OSMESA_CORE_PROFILE) => request.profile = Profile::Core,
            (token::OSMESA_PROFILE, token::OSMESA_COMPAT_PROFILE) => request.profile = Profile::Compatibility,
            (token::OSMESA_CONTEXT_MAJOR_VERSION, _) => request.version.0 = value,
            (token::OSMESA_CONTEXT_MINOR_VERSION, _) => request.version.1 = value,
            _ => return None,
        }
    }
    create(format, bits, request, share)
}

/// Releases the current context without writing to its buffer, which the program may have freed.
fn release_quietly() {
    if let Some(context) = current_context() {
        context.placement.lock().address = 0;
    }
    binding::release(Door::OsMesa);
}

fn make_current(handle: OSMesaContext, address: usize, kind: u32, size: [i32; 2]) -> Option<()> {
    if handle.is_null() && address == 0 {
        release_quietly();
        return Some(());
    }
    let context = CONTEXTS
        .get(handle)
        .filter(|_| address != 0 && size.iter().all(|side| (1..=MAX_PBUFFER_SIDE).contains(side)))?;
    let (packing, color) = layout(context.format, kind)?;
    let size = size.map(|side| side as u32);
    context.shared.with(|_| ())?;
    release_quietly();

    let mut placement = context.placement.lock();
    let keeps_buffers = context.kind.swap(kind, Ordering::Relaxed) == kind;
    *placement = Placement { address, size, ..*placement };
    drop(placement);
    let [depth, stencil, accumulation] = context.bits;
    let config = DrawableConfig {
        color,
        depth_bits: if depth > 0 && stencil > 0 { depth.clamp(24, 32) } else { depth.min(32) } as u8,
        stencil_bits: stencil.min(8) as u8,
        samples: 0,
        double_buffered: false,
        srgb: false,
        accumulation: accumulation > 0,
    };
    let mut kept = context.drawable.lock();
    kept.take_if(|_| !keeps_buffers);
    // SAFETY: the program gave a buffer of this size, and the address is forgotten when the context is released.
    let backing = Shown::in_memory(unsafe { ProgramMemory::new(context.placement.clone(), packing) });
    let drawable = Some(kept.get_or_insert_with(|| Drawable::with_one_buffer(config, size, Some(backing))).clone());
    let names = Names { context: handle as usize, ..Names::default() };
    binding::bind(Binding {
        door: Door::OsMesa,
        names,
        context: context.shared.clone(),
        draw: drawable.clone(),
        read: drawable,
    })
    .ok()
}

/// The size, the bytes in each value, and the address of a copy with nothing between its rows.
fn depth_buffer(context: &Context) -> Option<([u32; 2], usize, *mut u8)> {
    context.shared.with(|gl_context| gl_context.finish());
    let image = context.drawable.lock().as_ref()?.depth_image()?;
    let (size, bytes, mut depths) = (image.size(), image.memory().read(), context.depths.lock());
    depths.clear();
    (0..size.height).for_each(|y| depths.extend_from_slice(&bytes[image.row(y, 0, 0)]));
    // OSMesa hands out integers.
    for word in if image.format() == Format::Depth32Float { depths.as_chunks_mut().0 } else { &mut [] } {
        *word = ((f64::from(f32::from_ne_bytes(*word)) * f64::from(u32::MAX) + 0.5) as u32).to_ne_bytes();
    }
    Some(([size.width, size.height], image.format().bytes(), depths.as_mut_ptr()))
}

exports! {
    fn OSMesaCreateContext(format: GLenum, sharelist: OSMesaContext) -> OSMesaContext {
        OSMesaCreateContextExt(format, 24, 8, 0, sharelist)
    }

    fn OSMesaCreateContextExt(
        format: GLenum, depth_bits: GLint, stencil_bits: GLint, accum_bits: GLint, sharelist: OSMesaContext
    ) -> OSMesaContext {
        let request = Request::new(Profile::Compatibility);
        guard(None, || create(format as i32, [depth_bits, stencil_bits, accum_bits], request, sharelist)).unwrap_or(null_mut())
    }

    fn OSMesaCreateContextAttribs(attrib_list: *const GLint, sharelist: OSMesaContext) -> OSMesaContext {
        guard(None, || create_with_attributes(&attribute_pairs(attrib_list, 0), sharelist)).unwrap_or(null_mut())
    }

    fn OSMesaDestroyContext(ctx: OSMesaContext) {
        guard((), || {
            if binding::names(Door::OsMesa).context == ctx as usize {
                release_quietly();
            }
            CONTEXTS.remove(ctx);
        })
    }

    fn OSMesaMakeCurrent(ctx: OSMesaContext, buffer: *mut c_void, kind: GLenum, width: GLint, height: GLint) -> GLboolean {
        guard(None, || make_current(ctx, buffer as usize, kind, [width, height])).is_some().into()
    }

    fn OSMesaGetCurrentContext() -> OSMesaContext {
        binding::names(Door::OsMesa).context as OSMesaContext
    }

    fn OSMesaPixelStore(pname: GLint, value: GLint) {
        let Some(context) = current_context() else { return };
        match (pname, value) {
            (token::OSMESA_ROW_LENGTH, 0..) => context.placement.lock().row_length = value as u32,
            (token::OSMESA_Y_UP, _) => context.placement.lock().is_top_down = value == 0,
            (token::OSMESA_ROW_LENGTH, _) => raise("OSMesaPixelStore", tepui_core::invalid_value!("the row length is {value}, but must not be negative")),
            _ => raise("OSMesaPixelStore", tepui_core::invalid_enum!("pname is {pname:#x}, but must be OSMESA_ROW_LENGTH or OSMESA_Y_UP")),
        }
    }

    fn OSMesaGetIntegerv(pname: GLint, value: *mut GLint) {
        let context = current_context();
        let placement = context.as_ref().map(|context| *context.placement.lock()).unwrap_or_default();
        store(value, match pname {
            token::OSMESA_WIDTH => placement.size[0] as i32,
            token::OSMESA_HEIGHT => placement.size[1] as i32,
            token::OSMESA_FORMAT => context.map_or(0, |context| context.format),
            token::OSMESA_TYPE => context.map_or(0, |context| context.kind.load(Ordering::Relaxed)) as i32,
            token::OSMESA_ROW_LENGTH => placement.row_length as i32,
            token::OSMESA_Y_UP => (!placement.is_top_down).into(),
            token::OSMESA_MAX_WIDTH | token::OSMESA_MAX_HEIGHT => MAX_PBUFFER_SIDE,
            _ => return raise("OSMesaGetIntegerv", tepui_core::invalid_enum!("pname is {pname:#x}, which names no OSMesa state")),
        })
    }

    fn OSMesaGetDepthBuffer(
        c: OSMesaContext, width: *mut GLint, height: *mut GLint, bytes_per_value: *mut GLint, buffer: *mut *mut c_void
    ) -> GLboolean {
        let found = guard(None, || depth_buffer(&*CONTEXTS.get(c)?));
        let (size, bytes, address) = found.unwrap_or(([0; 2], 0, null_mut()));
        store(width, size[0] as i32);
        store(height, size[1] as i32);
        store(bytes_per_value, bytes as i32);
        store(buffer, address.cast());
        found.is_some().into()
    }

    fn OSMesaGetColorBuffer(c: OSMesaContext, width: *mut GLint, height: *mut GLint, format: *mut GLint, buffer: *mut *mut c_void) -> GLboolean {
        let context = CONTEXTS.get(c);
        guard(None, || context.as_ref()?.shared.with(|gl_context| gl_context.finish_and_present()));
        let placement = context.as_ref().map(|context| *context.placement.lock()).unwrap_or_default();
        store(width, placement.size[0] as i32);
        store(height, placement.size[1] as i32);
        store(format, context.map_or(0, |context| context.format));
        store(buffer, placement.address as *mut c_void);
        (placement.address != 0).into()
    }

    fn OSMesaGetProcAddress(name: *const c_char) -> OSMESAproc {
        guard(null_mut(), || proc_address(name))
    }

    fn OSMesaColorClamp(enable: GLboolean) {
        guard(None, || current::with(|context| context.clamp_color(gl::CLAMP_FRAGMENT_COLOR, if enable == 0 { gl::FIXED_ONLY } else { gl::TRUE })));
    }

    /// There are no filters, and a filter that does not exist is ignored.
    fn OSMesaPostprocess(_osmesa: OSMesaContext, _filter: *const c_char, _enable_value: c_uint) {}
}

fn raise(call: &str, error: tepui_core::error::GlError) {
    guard(None, || current::with(|context| context.raise(call, &error)));
}
