//! A Rust program's way in: a context from glutin, and calls through glow.
//!
//! These load `libEGL.so.1` by name, so they need `target/lib` on `LD_LIBRARY_PATH`, as `make test` sets it.

use std::num::NonZeroU32;

use glow::{HasContext, PixelPackData, PixelUnpackData};
use glutin::api::egl::{device::Device, display::Display};
use glutin::config::{ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, NotCurrentGlContext, Version};
use glutin::display::GlDisplay;
use glutin::surface::{PbufferSurface, SurfaceAttributesBuilder};

const SIDE: i32 = 4;

/// Runs `test` with a context that is current on a small pbuffer.
fn with_context(api: ContextApi, test: impl FnOnce(&glow::Context)) {
    let device = Device::query_devices().expect("no EGL; run `make test`").next().expect("no EGL device");
    let template = ConfigTemplateBuilder::new().with_surface_type(ConfigSurfaceTypes::PBUFFER).build();
    let side = NonZeroU32::new(SIDE as u32).unwrap();
    // SAFETY: there are no native handles to outlive, and the context stays current while `test` runs.
    unsafe {
        let display = Display::with_device(&device, None).unwrap();
        let config = display.find_configs(template).unwrap().next().expect("no pbuffer config");
        let attributes = SurfaceAttributesBuilder::<PbufferSurface>::new().build(side, side);
        let surface = display.create_pbuffer_surface(&config, &attributes).unwrap();
        let context =
            display.create_context(&config, &ContextAttributesBuilder::new().with_context_api(api).build(None));
        let _current = context.unwrap().make_current(&surface).unwrap();
        let gl = glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name));
        let renderer = gl.get_parameter_string(glow::RENDERER);
        assert!(renderer.starts_with("Tepui"), "the driver is {renderer}; run `make test`");
        test(&gl);
        assert_eq!(gl.get_error(), glow::NO_ERROR);
    }
}

/// The bottom row of a picture whose `s` runs from 0 to 2, over a texture of one red and one blue texel.
fn draw_row(gl: &glow::Context, version: &str, wrap: u32) -> Vec<[u8; 4]> {
    let vertex = "out float s; void main() {
        vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1); s = 2.0 * corner.x; gl_Position = vec4(2.0 * corner - 1.0, 0, 1); }";
    let fragment = "precision highp float; uniform sampler2D image; in float s; out vec4 color;
        void main() { color = texture(image, vec2(s, 0.5)); }";
    let mut row = vec![[0; 4]; SIDE as usize];
    // SAFETY: a context is current, and each slice is as long as its call needs.
    unsafe {
        let program = gl.create_program().unwrap();
        for (stage, source) in [(glow::VERTEX_SHADER, vertex), (glow::FRAGMENT_SHADER, fragment)] {
            let shader = gl.create_shader(stage).unwrap();
            gl.shader_source(shader, &format!("#version {version}\n{source}"));
            gl.compile_shader(shader);
            assert!(gl.get_shader_compile_status(shader), "{}", gl.get_shader_info_log(shader));
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        gl.bind_vertex_array(gl.create_vertex_array().ok());
        gl.bind_texture(glow::TEXTURE_2D, gl.create_texture().ok());
        let texels = PixelUnpackData::Slice(Some([RED, BLUE].as_flattened()));
        gl.tex_image_2d(glow::TEXTURE_2D, 0, glow::RGBA8 as i32, 2, 1, 0, glow::RGBA, glow::UNSIGNED_BYTE, texels);
        for (name, value) in [
            (glow::TEXTURE_MIN_FILTER, glow::NEAREST),
            (glow::TEXTURE_MAG_FILTER, glow::NEAREST),
            (glow::TEXTURE_WRAP_S, wrap),
        ] {
            gl.tex_parameter_i32(glow::TEXTURE_2D, name, value as i32);
            assert_eq!(gl.get_tex_parameter_i32(glow::TEXTURE_2D, name), value as i32);
        }
        gl.draw_arrays(glow::TRIANGLE_STRIP, 0, 4);
        gl.read_pixels(
            0,
            0,
            SIDE,
            1,
            glow::RGBA,
            glow::UNSIGNED_BYTE,
            PixelPackData::Slice(Some(row.as_flattened_mut())),
        );
    }
    row
}

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

fn check_wraps(gl: &glow::Context, version: &str) {
    assert_eq!(draw_row(gl, version, glow::REPEAT), [RED, BLUE, RED, BLUE]);
    assert_eq!(draw_row(gl, version, glow::MIRRORED_REPEAT), [RED, BLUE, BLUE, RED]);
    assert_eq!(draw_row(gl, version, glow::CLAMP_TO_EDGE), [RED, BLUE, BLUE, BLUE]);
}

#[test]
fn a_core_context_wraps_a_texture() {
    with_context(ContextApi::OpenGl(Some(Version::new(3, 3))), |gl| check_wraps(gl, "330"));
}

#[test]
fn an_es_context_wraps_a_texture() {
    with_context(ContextApi::Gles(Some(Version::new(3, 0))), |gl| {
        assert!(gl.version().is_embedded);
        check_wraps(gl, "300 es");
    });
}

#[test]
fn each_thread_has_a_context_of_its_own() {
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| with_context(ContextApi::OpenGl(None), |gl| check_wraps(gl, "330")));
        }
    });
}
