#include "harness.h"

#include <stdarg.h>

static struct test_case {
    const char *name;
    enum profile profile;
    void (*run)(void);
} cases[256];
static int case_count;

static int failures;
static bool skipped;
static char current_note[256];

void add_case(const char *name, enum profile profile, void (*run)(void)) {
    if (case_count == COUNT(cases)) abort();
    cases[case_count++] = (struct test_case){name, profile, run};
}

void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current_note, sizeof current_note, format, arguments);
    va_end(arguments);
}

int failure_count(void) { return failures; }

void skip(const char *reason) {
    printf("skipped: %s\n", reason);
    skipped = true;
}

bool check(bool holds, int line, const char *format, ...) {
    if (holds || ++failures > 20) return holds;
    va_list arguments;
    va_start(arguments, format);
    printf("line %d: ", line);
    vprintf(format, arguments);
    printf(current_note[0] ? " (%s)\n" : "%s\n", current_note);
    va_end(arguments);
    return false;
}

bool check_near(double actual, double expected, double tolerance, int line, const char *what) {
    bool holds = actual >= expected - tolerance && actual <= expected + tolerance;
    return check(holds, line, "%s is %.10g, expected %.10g", what, actual, expected);
}

bool check_pixel(int x, int y, const int expected[4], int tolerance, int line) {
    GLubyte found[4] = {0};
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, found);
    bool holds = true;
    for (int i = 0; i < 4; i++) holds &= abs(found[i] - expected[i]) <= tolerance;
    return check(holds, line, "pixel (%d, %d) is %d %d %d %d, expected %d %d %d %d", x, y, found[0], found[1], found[2],
                 found[3], expected[0], expected[1], expected[2], expected[3]);
}

bool has_extension(const char *name) {
    GLint count = 0;
    glGetIntegerv(GL_NUM_EXTENSIONS, &count);
    for (int i = 0; i < count; i++)
        if (!strcmp((const char *)glGetStringi(GL_EXTENSIONS, i), name)) return true;
    return false;
}

EGLDisplay test_display(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    eglInitialize(display, NULL, NULL);
    return display;
}

EGLConfig test_config(void) {
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_ALPHA_SIZE, 8,
                             EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8, EGL_NONE};
    EGLConfig configs[256];
    EGLint count = 0, size = 0;
    eglChooseConfig(test_display(), wanted, configs, COUNT(configs), &count);
    for (int i = 0; i < count; i++)
        if (eglGetConfigAttrib(test_display(), configs[i], EGL_RED_SIZE, &size) && size == 8) return configs[i];
    return NULL;
}

EGLContext create_context(enum profile profile, EGLContext share) {
    const EGLint attributes[][7] = {
        [COMPATIBILITY] = {EGL_NONE},
        [CORE] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3, EGL_NONE},
        [ES] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE},
    };
    eglBindAPI(profile == ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
    return eglCreateContext(test_display(), test_config(), share, attributes[profile]);
}

EGLSurface create_surface(void) {
    const EGLint size[] = {EGL_WIDTH, WINDOW, EGL_HEIGHT, WINDOW, EGL_NONE};
    return eglCreatePbufferSurface(test_display(), test_config(), size);
}

static void attach_shader(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    GLint compiled = 0;
    char log[1024] = "";
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    check(compiled, __LINE__, "a shader does not compile: %s", log);
    glAttachShader(program, shader);
    glDeleteShader(shader);
}

GLuint use_program(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    GLint linked = 0;
    char log[1024] = "";
    attach_shader(program, GL_VERTEX_SHADER, vertex);
    attach_shader(program, GL_FRAGMENT_SHADER, fragment);
    glBindAttribLocation(program, 0, "position");
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    if (check(linked, __LINE__, "a program does not link: %s", log)) glUseProgram(program);
    return program;
}

void draw_quad(void) {
    const GLfloat corners[] = {-1, -1, 1, -1, -1, 1, 1, 1};
    GLuint array, buffer;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDeleteVertexArrays(1, &array);
    glDeleteBuffers(1, &buffer);
}

void draw_shader(const char *declarations, const char *body) {
    char fragment[4096];
    snprintf(fragment, sizeof fragment, "#version 330\n%s\nin vec2 uv; out vec4 color; void main() { %s }", declarations,
             body);
    GLuint program = use_program("#version 330\nin vec2 position; out vec2 uv;"
                                 "void main() { uv = position * 0.5 + 0.5; gl_Position = vec4(position, 0, 1); }",
                                 fragment);
    draw_quad();
    glUseProgram(0);
    glDeleteProgram(program);
}

static void run_in_context(const struct test_case *test) {
    EGLContext context = create_context(test->profile, EGL_NO_CONTEXT);
    EGLSurface surface = create_surface();
    if (check(eglMakeCurrent(test_display(), surface, surface, context), __LINE__, "no context: %#x", eglGetError())) {
        test->run();
        note("left at the end");
        CHECK_ERROR(GL_NO_ERROR);
    }
    eglMakeCurrent(test_display(), EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(test_display(), context);
    eglDestroySurface(test_display(), surface);
}

static bool is_picked(const char *name, int argc, char **argv) {
    bool any_named = false;
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], name)) return true;
        any_named |= argv[i][0] != '-';
    }
    return !any_named;
}

int main(int argc, char **argv) {
    int passed = 0, failed = 0;
    setvbuf(stdout, NULL, _IOLBF, 0);
    for (const struct test_case *test = cases; test < cases + case_count; test++) {
        if (!is_picked(test->name, argc, argv)) continue;
        failures = 0, skipped = false, current_note[0] = 0;
        if (test->profile == NO_CONTEXT) test->run();
        else run_in_context(test);
        printf("PIGLIT: {\"subtest\": {\"%s\" : \"%s\"}}\n", test->name, failures ? "fail" : skipped ? "skip" : "pass");
        failed += failures > 0;
        passed += !failures && !skipped;
    }
    printf("PIGLIT: {\"result\": \"%s\" }\n", failed ? "fail" : passed ? "pass" : "skip");
    return failed > 0;
}
