/* Closes the library in mid-frame, with a context current, and then does what would run any code left behind. */
#include <EGL/egl.h>
#include <GL/gl.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#define CALL(name) ((__typeof__(name) *)dlsym(library, #name))

static void *draw_and_close(void *path) {
    void *library = dlopen(path, RTLD_NOW);
    EGLDisplay display = CALL(eglGetPlatformDisplay)(0x31DD /* surfaceless */, NULL, NULL);
    EGLConfig config;
    EGLint count;
    CALL(eglInitialize)(display, NULL, NULL);
    CALL(eglBindAPI)(EGL_OPENGL_API);
    CALL(eglChooseConfig)(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_NONE}, &config, 1, &count);
    EGLSurface surface = CALL(eglCreatePbufferSurface)(display, config, (EGLint[]){EGL_WIDTH, 500, EGL_HEIGHT, 500, EGL_NONE});
    if (!CALL(eglMakeCurrent)(display, surface, surface, CALL(eglCreateContext)(display, config, NULL, NULL))) return NULL;
    for (int layer = 0; layer < 50; layer++) CALL(glRecti)(-1, -1, 1, 1);
    CALL(glFlush)();
    return dlclose(library) ? NULL : path;
}

int main(int argc, char **argv) {
    alarm(120);
    /* Whether unloading would crash depends on timing, so this asks outright. */
    if (dlclose(dlopen(argv[argc - 1], RTLD_NOW)) || !dlopen(argv[argc - 1], RTLD_NOW | RTLD_NOLOAD)) return 2;
    for (int round = 0; round < 3; round++) {
        pthread_t thread;
        void *drew = NULL;
        int status = 1;
        if (pthread_create(&thread, NULL, draw_and_close, argv[argc - 1]) || pthread_join(thread, &drew) || !drew) return 1;
        if (!fork()) _exit(0);
        if (wait(&status) < 0 || status) return 1;
    }
    if (draw_and_close(argv[argc - 1])) puts("closed");
    return 0;
}
