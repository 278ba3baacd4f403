//! What goes into each header.

pub struct Header {
    pub path: &'static str,
    /// As in Khronos's header, since toolkits test and define these.
    pub guard: &'static str,
    pub opening: &'static str,
    /// Type aliases, in Rust.
    pub types: &'static str,
    /// Picks versions and extensions by name, from those that the family's earlier headers left.
    pub takes: fn(&str) -> bool,
    /// Programs that load these functions themselves have variables of the same names.
    pub prototypes_switch: Option<&'static str>,
    pub closing: &'static str,
}

/// Headers that build on each other.
pub struct Family {
    pub xml: &'static [u8],
    pub api: &'static str,
    pub headers: &'static [Header],
}

const PLAIN: Header =
    Header { path: "", guard: "", opening: "", types: "", takes: |_| true, prototypes_switch: None, closing: "" };

const GL_OPENING: &str = "#include <stddef.h>
#include <stdint.h>
#ifndef APIENTRY
#define APIENTRY
#endif
#ifndef GLAPIENTRY
#define GLAPIENTRY
#endif
#ifndef GL_APIENTRY
#define GL_APIENTRY
#endif
#ifndef GLAPI
#define GLAPI extern
#endif
#ifndef GL_APICALL
#define GL_APICALL extern
#endif
#define APIENTRYP APIENTRY *
#define GLAPIENTRYP GLAPIENTRY *
#define GL_APIENTRYP GL_APIENTRY *
struct __GLsync;
#define TEPUI_GL_SYNC struct __GLsync";

const GL_TYPES: &str = r#"
pub type GLvoid = c_void;
pub type GLenum = c_uint;
pub type GLboolean = c_uchar;
pub type GLbitfield = c_uint;
pub type GLbyte = c_schar;
pub type GLubyte = c_uchar;
pub type GLshort = c_short;
pub type GLushort = c_ushort;
pub type GLint = c_int;
pub type GLuint = c_uint;
pub type GLsizei = c_int;
pub type GLfloat = f32;
pub type GLclampf = f32;
pub type GLdouble = f64;
pub type GLclampd = f64;
pub type GLchar = c_char;
pub type GLcharARB = c_char;
pub type GLhandleARB = c_uint;
pub type GLhalf = c_ushort;
pub type GLhalfARB = c_ushort;
pub type GLfixed = i32;
pub type GLintptr = isize;
pub type GLsizeiptr = isize;
pub type GLintptrARB = isize;
pub type GLsizeiptrARB = isize;
pub type GLint64 = i64;
pub type GLuint64 = u64;
pub type GLint64EXT = i64;
pub type GLuint64EXT = u64;
pub type GLsync = *mut TEPUI_GL_SYNC;
pub type GLeglImageOES = *mut c_void;
pub type GLDEBUGPROC = extern "C" fn(source: GLenum, r#type: GLenum, id: GLuint, severity: GLenum, length: GLsizei, message: *const GLchar, userParam: *const c_void);
pub type GLDEBUGPROCARB = GLDEBUGPROC;
pub type GLDEBUGPROCKHR = GLDEBUGPROC;
"#;

/// Every extension of the standard groups, and the few of single vendors that we offer.
fn is_wanted_gl(name: &str) -> bool {
    const PREFIXES: &[&str] = &[
        "VERSION_",
        "ARB_",
        "EXT_",
        "KHR_",
        "OES_",
        "SGIS_",
        "MESA_",
        "AMD_seamless",
        "APPLE_packed",
        "ATI_draw_buffers",
        "ATI_texture",
        "NV_blend_square",
        "NV_conditional",
        "NV_depth_clamp",
        "NV_packed",
        "NV_primitive_restart",
        "NV_texgen",
        "NV_texture_barrier",
        "NV_texture_rectangle",
    ];
    name.strip_prefix("GL_").is_some_and(|name| PREFIXES.iter().any(|prefix| name.starts_with(prefix)))
}

const GLX_TYPES: &str = r#"
pub type GLXContext = *mut TEPUI_GLX_CONTEXT;
pub type GLXFBConfig = *mut TEPUI_GLX_CONFIG;
pub type GLXFBConfigSGIX = GLXFBConfig;
pub type GLXContextID = XID;
pub type GLXDrawable = XID;
pub type GLXFBConfigID = XID;
pub type GLXPbuffer = XID;
pub type GLXPbufferSGIX = XID;
pub type GLXPixmap = XID;
pub type GLXWindow = XID;
pub type GLubyte = c_uchar;
pub type __GLXextFuncPtr = extern "C" fn();
"#;

const EGL_OPENING: &str = "#include <stdint.h>
#ifdef USE_X11
#include <X11/Xlib.h>
typedef Display *EGLNativeDisplayType;
#else
typedef void *EGLNativeDisplayType;
#endif
typedef unsigned long EGLNativePixmapType;
typedef unsigned long EGLNativeWindowType;
typedef EGLNativeDisplayType NativeDisplayType;
typedef EGLNativePixmapType NativePixmapType;
typedef EGLNativeWindowType NativeWindowType;
#define EGLAPI extern
#define EGLAPIENTRY
#define EGLAPIENTRYP *
#define EGL_CAST(type, value) ((type)(value))";

const EGL_TYPES: &str = r#"
pub type EGLint = i32;
pub type EGLBoolean = c_uint;
pub type EGLenum = c_uint;
pub type EGLAttrib = isize;
pub type EGLAttribKHR = isize;
pub type EGLTime = u64;
pub type EGLTimeKHR = u64;
pub type EGLClientBuffer = *mut c_void;
pub type EGLConfig = *mut c_void;
pub type EGLContext = *mut c_void;
pub type EGLDeviceEXT = *mut c_void;
pub type EGLDisplay = *mut c_void;
pub type EGLImage = *mut c_void;
pub type EGLImageKHR = *mut c_void;
pub type EGLSurface = *mut c_void;
pub type EGLSync = *mut c_void;
pub type EGLSyncKHR = *mut c_void;
pub type __eglMustCastToProperFunctionPointerType = extern "C" fn();
"#;

pub const OSMESA_OPENING: &str =
    "#include <GL/gl.h>\nstruct osmesa_context;\n#define TEPUI_OSMESA_CONTEXT struct osmesa_context";
pub const OSMESA_TYPES: &str =
    "pub type OSMesaContext = *mut TEPUI_OSMESA_CONTEXT;\npub type OSMESAproc = extern \"C\" fn();\n";

pub const HEADERS: &[Family] = &[
    Family {
        xml: khronos_api::GL_XML,
        api: "gl",
        headers: &[
            Header {
                path: "GL/gl.h",
                guard: "__gl_h_",
                opening: GL_OPENING,
                types: GL_TYPES,
                takes: |name| ("GL_VERSION_1_0".."GL_VERSION_1_4").contains(&name) || name == "GL_ARB_multitexture",
                closing: "#ifndef GL_GLEXT_LEGACY\n#include <GL/glext.h>\n#endif\n",
                ..PLAIN
            },
            Header {
                path: "GL/glext.h",
                guard: "__gl_glext_h_",
                opening: "#include <GL/gl.h>",
                takes: is_wanted_gl,
                prototypes_switch: Some("GL_GLEXT_PROTOTYPES"),
                ..PLAIN
            },
        ],
    },
    Family {
        xml: khronos_api::GL_XML,
        api: "gles2",
        headers: &[
            Header {
                path: "GLES2/gl2.h",
                guard: "__gles2_gl2_h_",
                opening: GL_OPENING,
                types: GL_TYPES,
                takes: |name| name == "GL_ES_VERSION_2_0",
                ..PLAIN
            },
            Header {
                path: "GLES3/gl3.h",
                guard: "__gles2_gl3_h_",
                opening: "#include <GLES2/gl2.h>",
                takes: |name| name == "GL_ES_VERSION_3_0",
                ..PLAIN
            },
            Header {
                path: "GLES2/gl2ext.h",
                guard: "__gles2_gl2ext_h_",
                opening: "#include <GLES2/gl2.h>",
                takes: is_wanted_gl,
                prototypes_switch: Some("GL_GLEXT_PROTOTYPES"),
                ..PLAIN
            },
        ],
    },
    Family {
        xml: khronos_api::GLX_XML,
        api: "glx",
        headers: &[
            Header {
                path: "GL/glx.h",
                guard: "GLX_H",
                opening: "#include <X11/Xlib.h>\n#include <X11/Xutil.h>\n#include <GL/gl.h>\n\
                    struct __GLXcontextRec;\nstruct __GLXFBConfigRec;\n\
                    #define TEPUI_GLX_CONTEXT struct __GLXcontextRec\n#define TEPUI_GLX_CONFIG struct __GLXFBConfigRec",
                types: GLX_TYPES,
                takes: |name| name.starts_with("GLX_VERSION_") || name == "GLX_ARB_get_proc_address",
                closing: "#ifndef GLX_GLXEXT_LEGACY\n#include <GL/glxext.h>\n#endif\n",
                ..PLAIN
            },
            Header {
                path: "GL/glxext.h",
                guard: "__glx_glxext_h_",
                opening: "#include <GL/glx.h>",
                prototypes_switch: Some("GLX_GLXEXT_PROTOTYPES"),
                ..PLAIN
            },
        ],
    },
    Family {
        xml: khronos_api::EGL_XML,
        api: "egl",
        headers: &[
            Header {
                path: "EGL/egl.h",
                guard: "__egl_h_",
                opening: EGL_OPENING,
                types: EGL_TYPES,
                takes: |name| name.starts_with("EGL_VERSION_"),
                ..PLAIN
            },
            Header {
                path: "EGL/eglext.h",
                guard: "__eglext_h_",
                opening: "#include <EGL/egl.h>",
                prototypes_switch: Some("EGL_EGLEXT_PROTOTYPES"),
                ..PLAIN
            },
        ],
    },
];
