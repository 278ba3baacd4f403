/* EGL with no display: errors, surfaceless contexts, threads and images. */
#include "texture_drawing.h"

#include <pthread.h>

#define CHECK_FAILS(call, error) (CHECK(!(call)), CHECK_EQUAL(eglGetError(), error))

static bool make_current(EGLSurface surface, EGLContext context) {
    return eglMakeCurrent(test_display(), surface, surface, context);
}

BARE_TEST(bad_requests_get_their_errors) {
    EGLDisplay display = test_display();
    EGLint count;
    eglBindAPI(EGL_OPENGL_API);
    CHECK_FAILS(eglInitialize((EGLDisplay)&count, NULL, NULL), EGL_BAD_DISPLAY);
    CHECK_FAILS(eglChooseConfig(display, (EGLint[]){EGL_WIDTH, 1, EGL_NONE}, NULL, 0, &count), EGL_BAD_ATTRIBUTE);
    CHECK(eglChooseConfig(display, (EGLint[]){EGL_SURFACE_TYPE, 0, EGL_DEPTH_SIZE, 99, EGL_NONE}, NULL, 0, &count) && !count);
    CHECK_FAILS(eglCreateContext(display, test_config(), NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 9, EGL_NONE}), EGL_BAD_MATCH);
    CHECK_FAILS(eglCreatePbufferSurface(display, test_config(), (EGLint[]){EGL_WIDTH, -1, EGL_NONE}), EGL_BAD_PARAMETER);
    EGLContext context = create_context(CORE, EGL_NO_CONTEXT);
    EGLSurface surface = create_surface();
    eglDestroySurface(display, surface);
    CHECK_FAILS(make_current(surface, context), EGL_BAD_SURFACE);
    eglDestroyContext(display, context);
    CHECK_FAILS(make_current(EGL_NO_SURFACE, context), EGL_BAD_CONTEXT);
}

BARE_TEST(a_program_that_asks_for_es_1_configs_gets_one) {
    EGLint count = 0;
    eglChooseConfig(test_display(), (EGLint[]){EGL_SURFACE_TYPE, 0, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES_BIT, EGL_NONE}, NULL, 0, &count);
    CHECK(count > 0);
}

TEST(framebuffer_objects_are_shared) {
    EGLContext first = eglGetCurrentContext(), second = create_context(COMPATIBILITY, first);
    GLuint texture = new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 1, 10, 20, 30);
    glBindFramebufferEXT(GL_FRAMEBUFFER, 1);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
    make_current(EGL_NO_SURFACE, second);
    glBindFramebufferEXT(GL_FRAMEBUFFER, 1);
    CHECK_PIXEL(0, 0, 10, 20, 30, 255);
    eglDestroyContext(test_display(), second);
}

BARE_TEST(a_call_with_no_context_does_nothing) {
    GLint value = 7;
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, &value);
    CHECK_EQUAL(value, 7);
}

BARE_TEST(the_device_display_draws_to_a_framebuffer_with_no_surface) {
    EGLDeviceEXT device;
    EGLint count = 0;
    GLuint names[2];
    ((PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT"))(1, &device, &count);
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, NULL);
    CHECK(count == 1 && eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    CHECK(eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, NULL)));
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_UNDEFINED);
    glCreateFramebuffers(1, names), glCreateRenderbuffers(1, names + 1);
    glNamedRenderbufferStorage(names[1], GL_RGBA8, 1, 1);
    glNamedFramebufferRenderbuffer(names[0], GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, names[1]);
    glBindFramebuffer(GL_FRAMEBUFFER, names[0]);
    glClearColor(1, 0, 1, 0), glClear(GL_COLOR_BUFFER_BIT);
    CHECK_PIXEL(0, 0, 255, 0, 255, 0);
    CHECK(eglTerminate(display) && eglMakeCurrent(display, NULL, NULL, NULL));
}

struct job {
    pthread_t thread;
    EGLContext context;
    EGLSurface surface;
    EGLint error;
    GLubyte grey, drawn;
};

static void *draw_in_thread(void *argument) {
    struct job *job = argument;
    eglBindAPI(EGL_OPENGL_API);
    if (!make_current(job->surface, job->context)) return job->error = eglGetError(), NULL;
    new_texture(GL_TEXTURE_2D, GL_LINEAR);
    for (int i = 0; i < 20; i++) fill_level(0, 8, job->grey, 0, 0), draw_spanning(1, 1);
    glReadPixels(9, 9, 1, 1, GL_RED, GL_UNSIGNED_BYTE, &job->drawn);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    return NULL;
}

TEST(a_context_is_current_in_one_thread_and_can_move) {
    struct job job = {.context = eglGetCurrentContext(), .grey = 33};
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    pthread_create(&job.thread, NULL, draw_in_thread, &job), pthread_join(job.thread, NULL);
    CHECK_EQUAL(job.error, EGL_BAD_ACCESS);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    job.surface = surface;
    pthread_create(&job.thread, NULL, draw_in_thread, &job), pthread_join(job.thread, NULL);
    CHECK(make_current(surface, job.context));
    CHECK_DRAWN(33, 0, 0, 255);
}

TEST(many_threads_draw_at_once_in_one_share_group) {
    struct job jobs[6];
    for (int i = 0; i < COUNT(jobs); i++) {
        jobs[i] = (struct job){.context = create_context(COMPATIBILITY, eglGetCurrentContext()), .surface = create_surface(), .grey = 40 * i + 5};
        pthread_create(&jobs[i].thread, NULL, draw_in_thread, &jobs[i]);
    }
    for (int i = 0; i < COUNT(jobs); i++) {
        pthread_join(jobs[i].thread, NULL);
        CHECK_EQUAL(jobs[i].drawn, jobs[i].grey);
    }
}

TEST(an_image_shares_texels_between_textures) {
    GLuint source = new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 1, 1, 2, 3);
    EGLImage image = eglCreateImage(test_display(), eglGetCurrentContext(), EGL_GL_TEXTURE_2D, (void *)(uintptr_t)source, NULL);
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    ((void (*)(GLenum, EGLImage))eglGetProcAddress("glEGLImageTargetTexture2DOES"))(GL_TEXTURE_2D, image);
    CHECK(eglDestroyImage(test_display(), image));
    glTextureSubImage2D(source, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){90, 80, 70, 255});
    draw_at(0, 0, 0);
    CHECK_DRAWN(90, 80, 70, 255);
}
