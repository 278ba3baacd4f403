/* Configs with more bits, and pbuffers as textures. The GLX cases are skipped when there is no display. */
#include "texture_drawing.h"

#include <GL/glx.h>
#include <GL/osmesa.h>

#define CHECK_FAILS(call, error) (CHECK(!(call)), CHECK_EQUAL(eglGetError(), error))
#define CHOOSE(...) choose((EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, __VA_ARGS__, EGL_NONE})
#define PBUFFER(config, ...) \
    eglCreatePbufferSurface(test_display(), config, (EGLint[]){EGL_WIDTH, 16, EGL_HEIGHT, 16, __VA_ARGS__, EGL_NONE})
#define AS_TEXTURE(format) EGL_TEXTURE_FORMAT, format, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D

static EGLConfig choose(const EGLint *wanted) {
    EGLConfig config = NULL;
    EGLint count;
    CHECK(eglChooseConfig(test_display(), wanted, &config, 1, &count) && count);
    return config;
}

static EGLint attribute(EGLConfig config, EGLint name) {
    EGLint value = -1;
    eglGetConfigAttrib(test_display(), config, name, &value);
    return value;
}

static void draw_to(EGLSurface surface, EGLContext context) { CHECK(eglMakeCurrent(test_display(), surface, surface, context)); }

static EGLContext any_config_context(void) {
    eglBindAPI(EGL_OPENGL_API);
    return eglCreateContext(test_display(), EGL_NO_CONFIG_KHR, NULL, NULL);
}

static void clear(float red, float green, float blue, float alpha) {
    glClearColor(red, green, blue, alpha);
    glClear(GL_COLOR_BUFFER_BIT);
}

static float red_after_drawing(float red) {
    float found[4];
    glClampColor(GL_CLAMP_VERTEX_COLOR, GL_FALSE);
    glColor3f(red, 0, 0), glRectf(-1, -1, 1, 1);
    glReadPixels(3, 3, 1, 1, GL_RGBA, GL_FLOAT, found);
    return found[0];
}

static void check_32_bits_of_depth(void) {
    GLint bits;
    float depth;
    glGetIntegerv(GL_DEPTH_BITS, &bits);
    glClearDepth(0x1p-28), glClear(GL_DEPTH_BUFFER_BIT);
    glReadPixels(1, 1, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    CHECK_EQUAL(bits, 32), CHECK_NEAR(depth, 0x1p-28, 0x1p-31);
}

BARE_TEST(loose_wishes_get_the_common_configs) {
    CHECK_EQUAL(attribute(CHOOSE(EGL_RED_SIZE, 1), EGL_CONFIG_ID), 24);
    CHECK_EQUAL(attribute(CHOOSE(EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 1, EGL_DEPTH_SIZE, 1), EGL_CONFIG_ID), 21);
    CHECK_EQUAL(attribute(CHOOSE(EGL_BIND_TO_TEXTURE_RGB, EGL_FALSE, EGL_STENCIL_SIZE, 1), EGL_CONFIG_ID), 18);
}

BARE_TEST(deep_egl_configs_keep_their_bits) {
    EGLContext context = any_config_context();
    for (int samples = 0; samples <= 4; samples += 4) {
        draw_to(PBUFFER(CHOOSE(EGL_RED_SIZE, 10, EGL_SAMPLES, samples), EGL_NONE), context);
        CHECK_NEAR(red_after_drawing(2 / 1023.f) * 1023, 2, 0.01);
        draw_to(PBUFFER(CHOOSE(EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT, EGL_SAMPLES, samples), EGL_NONE), context);
        CHECK_EQUAL(red_after_drawing(-2.5f), -2.5);
    }
    draw_to(PBUFFER(CHOOSE(EGL_DEPTH_SIZE, 32), EGL_NONE), context);
    check_32_bits_of_depth();
    CHECK_FAILS(PBUFFER(CHOOSE(EGL_RED_SIZE, 10), EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB), EGL_BAD_MATCH);
}

static int draw_to_glx_pbuffer(Display *display, int name, int value, int render_type) {
    int count, id = 0;
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, (int[]){GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, name, value, None}, &count);
    if (!CHECK(configs)) return 0;
    GLXPbuffer pbuffer = glXCreatePbuffer(display, configs[0], (int[]){GLX_PBUFFER_WIDTH, 8, GLX_PBUFFER_HEIGHT, 8, None});
    CHECK(glXMakeCurrent(display, pbuffer, glXCreateNewContext(display, configs[0], render_type, NULL, True)));
    glXGetFBConfigAttrib(display, configs[0], GLX_FBCONFIG_ID, &id);
    XFree(configs);
    return id;
}

BARE_TEST(deep_glx_configs_keep_their_bits_and_come_last) {
    Display *display = XOpenDisplay(NULL);
    if (!display) return skip("no X display");
    CHECK_EQUAL(draw_to_glx_pbuffer(display, GLX_RED_SIZE, 1, GLX_RGBA_TYPE), 32);
    CHECK_EQUAL(draw_to_glx_pbuffer(display, GLX_DEPTH_SIZE, 1, GLX_RGBA_TYPE), 28);
    draw_to_glx_pbuffer(display, GLX_RED_SIZE, 10, GLX_RGBA_TYPE);
    CHECK_NEAR(red_after_drawing(2 / 1023.f) * 1023, 2, 0.01);
    draw_to_glx_pbuffer(display, GLX_RENDER_TYPE, GLX_RGBA_FLOAT_BIT_ARB, GLX_RGBA_FLOAT_TYPE_ARB);
    CHECK_EQUAL(red_after_drawing(-2.5f), -2.5);
    draw_to_glx_pbuffer(display, GLX_DEPTH_SIZE, 32, GLX_RGBA_TYPE);
    check_32_bits_of_depth();
    glXMakeCurrent(display, None, NULL);
    XCloseDisplay(display);
}

BARE_TEST(osmesa_hands_out_32_bits_of_depth) {
    GLint buffer[4], width, height, bytes;
    GLuint *depths;
    OSMesaContext context = OSMesaCreateContextExt(OSMESA_RGBA, 32, 8, 0, NULL);
    OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, 2, 2);
    check_32_bits_of_depth();
    CHECK(OSMesaGetDepthBuffer(context, &width, &height, &bytes, (void **)&depths) && bytes == 4 && depths[3] == 16);
    OSMesaDestroyContext(context);
}

TEST(a_texture_borrows_a_pbuffer_until_it_is_released) {
    EGLDisplay display = test_display();
    EGLSurface window = eglGetCurrentSurface(EGL_DRAW);
    EGLContext context = eglGetCurrentContext(), painter = any_config_context();
    EGLConfig multisampled = CHOOSE(EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE, EGL_SAMPLES, 4);
    const struct { EGLSurface pbuffer; int alpha; } cases[] = {
        {PBUFFER(test_config(), AS_TEXTURE(EGL_TEXTURE_RGBA)), 102},
        {PBUFFER(test_config(), AS_TEXTURE(EGL_TEXTURE_RGB)), 255},
        {PBUFFER(multisampled, AS_TEXTURE(EGL_TEXTURE_RGBA)), 102},
        {PBUFFER(CHOOSE(EGL_RED_SIZE, 10, EGL_ALPHA_SIZE, 1), AS_TEXTURE(EGL_TEXTURE_RGB)), 255},
    };
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    for (int i = 0; i < COUNT(cases); i++) {
        note("case %d", i);
        draw_to(cases[i].pbuffer, painter);
        clear(1, 0.2f, 0, 0.4f);
        glColor3f(0, 0, 1), glRectf(-1, 0, 1, 1);
        draw_to(window, context);
        CHECK(eglBindTexImage(display, cases[i].pbuffer, EGL_BACK_BUFFER));
        CHECK_FAILS(eglBindTexImage(display, cases[i].pbuffer, EGL_BACK_BUFFER), EGL_BAD_ACCESS);
        draw_spanning(1, 1);
        CHECK(eglReleaseTexImage(display, cases[i].pbuffer, EGL_BACK_BUFFER));
        CHECK_PIXEL(9, 9, 255, 51, 0, cases[i].alpha), CHECK_PIXEL(9, 50, 0, 0, 255, 255);
        draw_spanning(1, 1);
        CHECK_GREY(255);
    }
}

TEST(deleting_or_defining_the_texture_releases_the_pbuffer) {
    EGLDisplay display = test_display();
    EGLSurface pbuffer = PBUFFER(test_config(), AS_TEXTURE(EGL_TEXTURE_RGBA));
    GLuint texture = new_texture(GL_TEXTURE_2D, GL_NEAREST);
    CHECK(eglBindTexImage(display, pbuffer, EGL_BACK_BUFFER));
    glDeleteTextures(1, &texture);
    CHECK(eglBindTexImage(display, pbuffer, EGL_BACK_BUFFER));
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    fill_level(0, 16, 10, 20, 30);
    CHECK(eglReleaseTexImage(display, pbuffer, EGL_BACK_BUFFER));
    draw_at(0, 0, 0);
    CHECK_DRAWN(10, 20, 30, 255);
    CHECK_FAILS(eglBindTexImage(display, create_surface(), EGL_BACK_BUFFER), EGL_BAD_MATCH);
    CHECK_FAILS(eglBindTexImage(display, pbuffer, EGL_SINGLE_BUFFER), EGL_BAD_PARAMETER);
    CHECK_FAILS(PBUFFER(test_config(), EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGB), EGL_BAD_MATCH);
}

static GLuint first_texel(int level) {
    GLuint texels[16 * 16] = {0};
    glGetTexImage(GL_TEXTURE_2D, level, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, texels);
    return texels[0];
}

TEST(a_mipmapped_pbuffer_has_its_levels_drawn_or_generated) {
    EGLDisplay display = test_display();
    EGLSurface pbuffer = PBUFFER(test_config(), AS_TEXTURE(EGL_TEXTURE_RGBA), EGL_MIPMAP_TEXTURE, EGL_TRUE);
    draw_to(pbuffer, eglGetCurrentContext());
    clear(1, 0, 0, 1);
    eglSurfaceAttrib(display, pbuffer, EGL_MIPMAP_LEVEL, 2);
    clear(0, 1, 0, 1);
    new_texture(GL_TEXTURE_2D, 0);
    CHECK(eglBindTexImage(display, pbuffer, EGL_BACK_BUFFER));
    CHECK_EQUAL(first_texel(0), 0xff0000ff), CHECK_EQUAL(first_texel(2), 0x00ff00ff);
    eglReleaseTexImage(display, pbuffer, EGL_BACK_BUFFER);
    eglSurfaceAttrib(display, pbuffer, EGL_MIPMAP_LEVEL, 0);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    CHECK(eglBindTexImage(display, pbuffer, EGL_BACK_BUFFER));
    CHECK_EQUAL(first_texel(4), 0xff0000ff);
}
