/* The harness of the C tests. They use only the public API and need no display, so they run on any driver.
 *
 * A test file defines cases with TEST(name), CORE_TEST(name) or ES_TEST(name). Each runs in a fresh context, on a
 * WINDOW x WINDOW pbuffer with RGBA8, 24 bits of depth and 8 of stencil, and must leave no GL error behind.
 * BARE_TEST(name) gets no context. Arguments that do not start with "-" pick cases by name. */
#ifndef HARNESS_H
#define HARNESS_H

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WINDOW = 64 };
enum profile { NO_CONTEXT, COMPATIBILITY, CORE, ES };

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

void add_case(const char *name, enum profile profile, void (*run)(void));
#define TEST_IN(profile, name)                                                              \
    static void name(void);                                                                 \
    __attribute__((constructor)) static void add_##name(void) { add_case(#name, profile, name); } \
    static void name(void)
#define TEST(name) TEST_IN(COMPATIBILITY, name)
#define CORE_TEST(name) TEST_IN(CORE, name)
#define ES_TEST(name) TEST_IN(ES, name)
#define BARE_TEST(name) TEST_IN(NO_CONTEXT, name)

/* A failed check is reported, and the case goes on. Each returns whether it held. */
bool check(bool holds, int line, const char *format, ...) __attribute__((format(printf, 3, 4)));
bool check_near(double actual, double expected, double tolerance, int line, const char *what);
bool check_pixel(int x, int y, const int expected[4], int tolerance, int line);

#define CHECK(condition) check(condition, __LINE__, "%s", #condition)
#define CHECK_EQUAL(actual, expected) check_near(actual, expected, 0, __LINE__, #actual)
#define CHECK_NEAR(actual, expected, tolerance) check_near(actual, expected, tolerance, __LINE__, #actual)
#define CHECK_ERROR(expected) check_near(glGetError(), expected, 0, __LINE__, "glGetError()")
/* Red, green, blue and alpha from 0 to 255, each within 2. */
#define CHECK_PIXEL(x, y, ...) check_pixel(x, y, (const int[4]){__VA_ARGS__}, 2, __LINE__)

int failure_count(void);

/* Names what a loop is trying, for the reports that follow. */
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Marks the case as skipped; it should then return. */
void skip(const char *reason);
bool has_extension(const char *name);

EGLDisplay test_display(void);
EGLConfig test_config(void);
EGLContext create_context(enum profile profile, EGLContext share);
EGLSurface create_surface(void);

/* Links a program and uses it. Its vertex shader gets the attribute `position` at location 0. */
GLuint use_program(const char *vertex, const char *fragment);
/* Fills the viewport, with `position` from -1 to 1, through the program in use. */
void draw_quad(void);
/* Fills the viewport with a GLSL 3.30 fragment shader, which has `in vec2 uv` from 0 to 1 and `out vec4 color`. */
void draw_shader(const char *declarations, const char *body);

#endif
