/* Cases that run in a child process, so that a crash or a hang is a failure like any other. */
#include "harness.h"

#include <sys/wait.h>
#include <unistd.h>

/* Seconds on the clock, on a busy machine. */
static inline unsigned patience(void) { return getenv("PATIENCE") ? atoi(getenv("PATIENCE")) : 300; }

static inline bool holds_in_child(bool (*body)(void)) {
    fflush(NULL);
    pid_t child = fork();
    if (!child) {
        alarm(patience());
        int before = failure_count();
        exit(!body() || failure_count() > before);
    }
    int status = -1;
    if (waitpid(child, &status, 0) == child && WIFSIGNALED(status)) printf("ended by signal %d\n", WTERMSIG(status));
    return status == 0;
}

#define CHILD_TEST(name)                    \
    static bool name##_body(void);          \
    BARE_TEST(name) {                       \
        setenv("TEPUI_THREADS", "4", 0);    \
        CHECK(holds_in_child(name##_body)); \
    }                                       \
    static bool name##_body(void)

static inline void open_context(EGLContext share, int size) {
    EGLint attributes[] = {EGL_WIDTH, size, EGL_HEIGHT, size, EGL_NONE};
    EGLSurface surface = eglCreatePbufferSurface(test_display(), test_config(), attributes);
    eglMakeCurrent(test_display(), surface, surface, create_context(COMPATIBILITY, share));
}

static inline void close_context(void) {
    EGLContext context = eglGetCurrentContext();
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    eglMakeCurrent(test_display(), EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(test_display(), context);
    eglDestroySurface(test_display(), surface);
}
