/* frames WAY draws three frames with no display, ends each in that way, and prints GL_RENDERER.
 * Frame N is 8 by 4 pixels: (50 N, 0, 0), with a white top row. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#ifdef OSMESA
#include <GL/osmesa.h>
#endif

enum { WIDTH = 8, HEIGHT = 4 };
static GLubyte pixels[HEIGHT][WIDTH][4];
static EGLDisplay display;
static EGLSurface surface;

static void start(void) {
#ifdef OSMESA
    OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_BGRA, NULL), pixels, GL_UNSIGNED_BYTE, WIDTH, HEIGHT);
#else
    EGLConfig config;
    EGLint count;
    display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglChooseConfig(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_NONE}, &config, 1, &count);
    surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE});
    eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, EGL_NO_CONTEXT, NULL));
#endif
}

/* Larger than the picture, as MuJoCo's is. */
static void use_float_framebuffer(void) {
    GLuint framebuffer, color;
    glGenFramebuffers(1, &framebuffer);
    glGenRenderbuffers(1, &color);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, color);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA32F, 100, 100);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color);
}

static void use_shader(void) {
    const char *source = "void main() { gl_FragColor = vec4(1.0); }";
    GLuint program = glCreateProgram(), shader = glCreateShader(GL_FRAGMENT_SHADER);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glLinkProgram(program);
    glUseProgram(program);
}

int main(int argc, char **argv) {
    const char *way = argc > 1 ? argv[1] : "read";
    start();
    use_shader();
    if (strstr(way, "framebuffer")) use_float_framebuffer();
    if (strstr(way, "mistake")) glEnable(GL_RGBA);
    if (strstr(way, "wander") && chdir("/")) return 1;
    for (int frame = 1; frame <= 3; frame++) {
        glClearColor(50 * frame / 255.0f, 0, 0, 0);
        glClear(GL_COLOR_BUFFER_BIT);
        glRectf(-1, 0.5f, 1, 1);
        if (strstr(way, "read")) glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        for (int y = 0; y < HEIGHT && strstr(way, "rows"); y++)
            glReadPixels(0, y, WIDTH, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixels[y]);
        if (strstr(way, "swap")) eglSwapBuffers(display, surface);
        glFinish();
    }
    printf("%s\n", glGetString(GL_RENDERER));
    fflush(stdout);
    if (strstr(way, "wait")) getchar();
    return 0;
}
