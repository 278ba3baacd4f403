//! OSMesa's constants. It has no registry; `GL/osmesa.h` is made from this file and the functions.

pub const OSMESA_MAJOR_VERSION: i32 = 11;
pub const OSMESA_MINOR_VERSION: i32 = 2;
pub const OSMESA_PATCH_VERSION: i32 = 0;

pub const OSMESA_COLOR_INDEX: i32 = 0x1900;
pub const OSMESA_RGBA: i32 = 0x1908;
pub const OSMESA_BGRA: i32 = 0x1;
pub const OSMESA_ARGB: i32 = 0x2;
pub const OSMESA_RGB: i32 = 0x1907;
pub const OSMESA_BGR: i32 = 0x4;
pub const OSMESA_RGB_565: i32 = 0x5;

pub const OSMESA_ROW_LENGTH: i32 = 0x10;
pub const OSMESA_Y_UP: i32 = 0x11;

pub const OSMESA_WIDTH: i32 = 0x20;
pub const OSMESA_HEIGHT: i32 = 0x21;
pub const OSMESA_FORMAT: i32 = 0x22;
pub const OSMESA_TYPE: i32 = 0x23;
pub const OSMESA_MAX_WIDTH: i32 = 0x24;
pub const OSMESA_MAX_HEIGHT: i32 = 0x25;

pub const OSMESA_DEPTH_BITS: i32 = 0x30;
pub const OSMESA_STENCIL_BITS: i32 = 0x31;
pub const OSMESA_ACCUM_BITS: i32 = 0x32;
pub const OSMESA_PROFILE: i32 = 0x33;
pub const OSMESA_CORE_PROFILE: i32 = 0x34;
pub const OSMESA_COMPAT_PROFILE: i32 = 0x35;
pub const OSMESA_CONTEXT_MAJOR_VERSION: i32 = 0x36;
pub const OSMESA_CONTEXT_MINOR_VERSION: i32 = 0x37;
