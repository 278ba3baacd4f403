/* Contexts on threads, share groups, and calls with no context. */
#include "harness.h"

#include <pthread.h>

static void make_current(EGLContext context, EGLSurface surface) {
    CHECK(eglMakeCurrent(test_display(), surface, surface, context));
}

static void release(void) { make_current(EGL_NO_CONTEXT, EGL_NO_SURFACE); }

static void run_on_thread(void *(*body)(void *), void *argument) {
    pthread_t thread;
    if (CHECK(pthread_create(&thread, NULL, body, argument) == 0)) pthread_join(thread, NULL);
}

BARE_TEST(calls_without_a_context_do_nothing) {
    GLint untouched = 7;
    GLuint name = 7;
    glGetIntegerv(GL_MAX_TEXTURE_SIZE, &untouched);
    glGenBuffers(1, &name);
    glBegin(GL_TRIANGLES);
    glVertex3f(0, 0, 0);
    glEnd();
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glFinish();
    CHECK_EQUAL(untouched, 7);
    CHECK_EQUAL(name, 7);
    CHECK(glGetString(GL_VERSION) == NULL);
    CHECK_ERROR(GL_NO_ERROR);
}

struct painter {
    EGLContext context;
    EGLSurface surface;
    GLuint list;
    GLubyte shade;
    int wrong_frames;
};

static void *paint_frames(void *argument) {
    struct painter *painter = argument;
    eglBindAPI(EGL_OPENGL_API);
    eglMakeCurrent(test_display(), painter->surface, painter->surface, painter->context);
    for (int frame = 0; frame < 50; frame++) {
        GLubyte pixel[4] = {0};
        glColor3ub(painter->shade, frame, 0);
        glCallList(painter->list);
        glReadPixels(frame, frame, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
        painter->wrong_frames += pixel[0] != painter->shade || pixel[1] != frame || glGetError();
    }
    eglMakeCurrent(test_display(), EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    return NULL;
}

TEST(many_threads_draw_one_shared_list_each_in_its_own_context) {
    struct painter painters[8];
    pthread_t threads[COUNT(painters)];
    GLuint list = glGenLists(1);
    glNewList(list, GL_COMPILE);
    glRectf(-1, -1, 1, 1);
    glEndList();
    glFinish();
    for (int i = 0; i < COUNT(painters); i++)
        painters[i] = (struct painter){create_context(COMPATIBILITY, eglGetCurrentContext()), create_surface(), list, 30 * i, 0};
    for (int i = 0; i < COUNT(painters); i++) pthread_create(&threads[i], NULL, paint_frames, &painters[i]);
    for (int i = 0; i < COUNT(painters); i++) {
        pthread_join(threads[i], NULL);
        CHECK_EQUAL(painters[i].wrong_frames, 0);
    }
}

static void *draw_right_half(void *argument) {
    struct painter *painter = argument;
    eglBindAPI(EGL_OPENGL_API);
    make_current(painter->context, painter->surface);
    glRectf(0, -1, 1, 1);
    release();
    return NULL;
}

TEST(a_context_takes_its_state_and_its_waiting_vertices_to_another_thread) {
    struct painter painter = {.context = eglGetCurrentContext(), .surface = eglGetCurrentSurface(EGL_DRAW)};
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 0, 1);
    release();
    run_on_thread(draw_right_half, &painter);
    make_current(painter.context, painter.surface);
    CHECK_PIXEL(8, 32, 0, 255, 0, 255);
    CHECK_PIXEL(56, 32, 0, 255, 0, 255);
}

TEST(a_share_group_shares_buffers_and_lists_but_not_containers_or_errors) {
    EGLContext first = eglGetCurrentContext();
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    EGLContext sharing = create_context(COMPATIBILITY, first), apart = create_context(COMPATIBILITY, EGL_NO_CONTEXT);
    GLuint buffer, array, list = glGenLists(1);
    GLint value = 42, read = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof value, &value, GL_STATIC_DRAW);
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glEnable(GL_TRIANGLES);

    make_current(apart, surface);
    CHECK(!glIsBuffer(buffer) && !glIsList(list));
    make_current(sharing, surface);
    CHECK(glIsBuffer(buffer) && glIsList(list) && !glIsVertexArray(array));
    CHECK_ERROR(GL_NO_ERROR);
    glDeleteBuffers(1, &buffer);

    make_current(first, surface);
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK(!glIsBuffer(buffer));
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, sizeof read, &read);
    CHECK_EQUAL(read, 42);
}
