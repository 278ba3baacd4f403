/* What the benchmarks share: a clock, and a headless context on whichever driver is loaded. */
#pragma once
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

static inline void die(const char *what) {
    fprintf(stderr, "%s\n", what);
    exit(1);
}

static inline void open_context(int width, int height, int depth_bits) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
    EGLint size[] = {EGL_WIDTH, width, EGL_HEIGHT, height, EGL_NONE}, count = 0;
    EGLConfig configs[1024];
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API)) die("no EGL display");
    eglChooseConfig(display, wanted, configs, 1024, &count);
    for (int i = 0; i < count; i++) {
        EGLint red, alpha, depth, samples;
        eglGetConfigAttrib(display, configs[i], EGL_RED_SIZE, &red);
        eglGetConfigAttrib(display, configs[i], EGL_ALPHA_SIZE, &alpha);
        eglGetConfigAttrib(display, configs[i], EGL_DEPTH_SIZE, &depth);
        eglGetConfigAttrib(display, configs[i], EGL_SAMPLES, &samples);
        if (red != 8 || alpha != 8 || depth != depth_bits || samples) continue;
        EGLSurface surface = eglCreatePbufferSurface(display, configs[i], size);
        if (eglMakeCurrent(display, surface, surface, eglCreateContext(display, configs[i], NULL, NULL))) return;
    }
    die("no RGBA8 pbuffer config with the depth size asked for");
}

/* The best of several timings of `work`, in seconds; each ends with glFinish. */
static inline double best_time(void (*work)(int), int size) {
    double best = 1e9;
    for (double end = now() + .3, runs = 0; runs < 3 || now() < end; runs++) {
        double start = now();
        work(size);
        glFinish();
        double seconds = now() - start;
        if (seconds < best) best = seconds;
    }
    if (glGetError()) die("the driver raised a GL error");
    return best;
}

/* `vertex` may be null. Deleting the program deletes its shaders too. */
static inline GLuint use_shaders(const char *vertex, const char *fragment) {
    const char *sources[] = {vertex, fragment};
    GLuint program = glCreateProgram();
    GLint linked;
    for (int i = !vertex; i < 2; i++) {
        GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &sources[i], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) die("a shader did not compile or link");
    glUseProgram(program);
    return program;
}

static inline void textured_square(float half, float repeats) {
    glBegin(GL_QUADS);
    for (int i = 0; i < 4; i++) {
        float x = i == 1 || i == 2, y = i / 2;
        glTexCoord2f(x * repeats, y * repeats);
        glVertex2f((2 * x - 1) * half, (2 * y - 1) * half);
    }
    glEnd();
}
