/* The texture parameters with one value, as the specification lists them, and every way to set and get one. */
#include "harness.h"

#define LEVELS_AND_UP {0, 1, 7, 1000, 16777216}, 5

static const struct parameter {
    GLenum name;
    float initial;
    float values[8];
    int count;
    enum { ENUMERATED, LEVEL, REAL, FLAG } kind;
    bool is_sampler_state, is_legacy;
} PARAMETERS[] = {
#define WRAPS {GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER, GL_REPEAT, GL_MIRRORED_REPEAT, GL_MIRROR_CLAMP_TO_EDGE, \
               GL_MIRROR_CLAMP_TO_BORDER_EXT, GL_MIRROR_CLAMP_EXT}, 7
#define SWIZZLES {GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA, GL_ZERO, GL_ONE}, 6
    {GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_LINEAR,
     {GL_NEAREST, GL_LINEAR, GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_NEAREST, GL_NEAREST_MIPMAP_LINEAR,
      GL_LINEAR_MIPMAP_LINEAR}, 6, ENUMERATED, true, false},
    {GL_TEXTURE_MAG_FILTER, GL_LINEAR, {GL_NEAREST, GL_LINEAR}, 2, ENUMERATED, true, false},
    {GL_TEXTURE_WRAP_S, GL_REPEAT, WRAPS, ENUMERATED, true, false},
    {GL_TEXTURE_WRAP_T, GL_REPEAT, WRAPS, ENUMERATED, true, false},
    {GL_TEXTURE_WRAP_R, GL_REPEAT, WRAPS, ENUMERATED, true, false},
    {GL_TEXTURE_MIN_LOD, -1000, {0, 3, 2000}, 3, REAL, true, false},
    {GL_TEXTURE_MAX_LOD, 1000, {0, 3, 2000}, 3, REAL, true, false},
    {GL_TEXTURE_LOD_BIAS, 0, {0, 3, 100}, 3, REAL, true, false},
    {GL_TEXTURE_MAX_ANISOTROPY, 1, {1, 2, 16}, 3, REAL, true, false},
    {GL_TEXTURE_COMPARE_MODE, GL_NONE, {GL_COMPARE_REF_TO_TEXTURE, GL_NONE}, 2, ENUMERATED, true, false},
    {GL_TEXTURE_COMPARE_FUNC, GL_LEQUAL,
     {GL_NEVER, GL_LESS, GL_EQUAL, GL_LEQUAL, GL_GREATER, GL_NOTEQUAL, GL_GEQUAL, GL_ALWAYS}, 8, ENUMERATED, true, false},
    {GL_TEXTURE_SRGB_DECODE_EXT, GL_DECODE_EXT, {GL_SKIP_DECODE_EXT, GL_DECODE_EXT}, 2, ENUMERATED, true, false},
    {GL_TEXTURE_BASE_LEVEL, 0, LEVELS_AND_UP, LEVEL, false, false},
    {GL_TEXTURE_MAX_LEVEL, 1000, LEVELS_AND_UP, LEVEL, false, false},
    {GL_TEXTURE_SWIZZLE_R, GL_RED, SWIZZLES, ENUMERATED, false, false},
    {GL_TEXTURE_SWIZZLE_G, GL_GREEN, SWIZZLES, ENUMERATED, false, false},
    {GL_TEXTURE_SWIZZLE_B, GL_BLUE, SWIZZLES, ENUMERATED, false, false},
    {GL_TEXTURE_SWIZZLE_A, GL_ALPHA, SWIZZLES, ENUMERATED, false, false},
    {GL_DEPTH_STENCIL_TEXTURE_MODE, GL_DEPTH_COMPONENT, {GL_STENCIL_INDEX, GL_DEPTH_COMPONENT}, 2, ENUMERATED, false, false},
    {GL_DEPTH_TEXTURE_MODE, GL_LUMINANCE, {GL_INTENSITY, GL_ALPHA, GL_RED, GL_LUMINANCE}, 4, ENUMERATED, false, true},
    {GL_GENERATE_MIPMAP, GL_FALSE, {GL_TRUE, GL_FALSE}, 2, FLAG, false, true},
};

static const GLenum TARGETS[] = {
    GL_TEXTURE_1D, GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP,
    GL_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_RECTANGLE, GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
};

enum { SETTERS = 6, GETTERS = 4 };

static inline bool is_multisample(GLenum target) {
    return target == GL_TEXTURE_2D_MULTISAMPLE || target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY;
}

static inline bool is_wrap(GLenum name) {
    return name == GL_TEXTURE_WRAP_S || name == GL_TEXTURE_WRAP_T || name == GL_TEXTURE_WRAP_R;
}

static inline float initial_value(GLenum target, const struct parameter *parameter) {
    if (target == GL_TEXTURE_RECTANGLE && parameter->name == GL_TEXTURE_MIN_FILTER) return GL_LINEAR;
    if ((target == GL_TEXTURE_RECTANGLE || is_multisample(target)) && is_wrap(parameter->name)) return GL_CLAMP_TO_EDGE;
    bool is_filter = parameter->name == GL_TEXTURE_MIN_FILTER || parameter->name == GL_TEXTURE_MAG_FILTER;
    return is_multisample(target) && is_filter ? GL_NEAREST : parameter->initial;
}

/* The error for one of a parameter's own values, on a target that may not take it. */
static inline GLenum error_on(GLenum target, const struct parameter *parameter, float value) {
    bool is_rectangle = target == GL_TEXTURE_RECTANGLE;
    if (is_multisample(target) && parameter->is_sampler_state) return GL_INVALID_ENUM;
    if (parameter->name == GL_TEXTURE_BASE_LEVEL && value != 0 && (is_rectangle || is_multisample(target)))
        return GL_INVALID_OPERATION;
    if (is_rectangle && parameter->name == GL_TEXTURE_MIN_FILTER && value != GL_NEAREST && value != GL_LINEAR)
        return GL_INVALID_ENUM;
    if (is_rectangle && is_wrap(parameter->name) && value != GL_CLAMP_TO_EDGE && value != GL_CLAMP_TO_BORDER)
        return GL_INVALID_ENUM;
    return GL_NO_ERROR;
}

static inline void set_with(int setter, GLenum target, GLenum name, float value) {
    GLint integer = (GLint)value;
    GLuint natural = (GLuint)integer;
    switch (setter) {
    case 0: glTexParameterf(target, name, value); break;
    case 1: glTexParameteri(target, name, integer); break;
    case 2: glTexParameterfv(target, name, &value); break;
    case 3: glTexParameteriv(target, name, &integer); break;
    case 4: glTexParameterIiv(target, name, &integer); break;
    default: glTexParameterIuiv(target, name, &natural);
    }
}

/* A getter that fails must leave its output as UNTOUCHED. */
enum { UNTOUCHED = 424242 };

static inline double get_with(int getter, GLenum target, GLenum name) {
    GLfloat real = UNTOUCHED;
    GLint integer = UNTOUCHED;
    switch (getter) {
    case 0: glGetTexParameterfv(target, name, &real); return real;
    case 1: glGetTexParameteriv(target, name, &integer); break;
    case 2: glGetTexParameterIiv(target, name, &integer); break;
    default: glGetTexParameterIuiv(target, name, (GLuint *)&integer);
    }
    return integer;
}

#define EACH(item, array) for (__typeof__(&(array)[0]) item = (array); item < (array) + COUNT(array); item++)
