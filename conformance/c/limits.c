/* The limits of docs/limits.md. Each case has 2 GB of address space, 10 seconds of CPU time and 256 KiB of stack. */
#define _GNU_SOURCE
#include "child.h"
#include "large_sources.h"

#include <limits.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

static char last_message[1024];
static void (*confined_body)(void);

static void GLAPIENTRY listen(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text,
                              const void *user) {
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)user;
    snprintf(last_message, sizeof last_message, "%s", text);
}

#define CHECK_SAID(text, part) check(strstr(text, part), __LINE__, "\"%s\" lacks \"%s\"", text, part)
#define CHECK_REFUSED(error, part) (CHECK_ERROR(error), CHECK_SAID(last_message, part), last_message[0] = 0)

static void *run_with_context(void *unused) {
    open_context(EGL_NO_CONTEXT, 8);
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(listen, NULL);
    confined_body();
    CHECK_ERROR(GL_NO_ERROR);
    /* Whatever was refused, the context goes on. */
    glUseProgram(0);
    glColor3f(0, 0, 1);
    glRecti(-1, -1, 1, 1);
    CHECK_PIXEL(4, 4, 0, 0, 255, 255);
    return unused;
}

static bool run_confined(void) {
    pthread_t thread;
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 256 << 10);
    /* An unoptimised build of the library needs more. */
    rlim_t seconds = getenv("SLOW_LIBRARY") ? patience() : 10;
    return !setrlimit(RLIMIT_AS, &(struct rlimit){2000000000, 2000000000}) &&
           !setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds}) &&
           !pthread_create(&thread, &small, run_with_context, NULL) && !pthread_join(thread, NULL);
}

static void confine(void (*body)(void)) {
    setenv("TEPUI_THREADS", "4", 0);
    confined_body = body;
    CHECK(holds_in_child(run_confined));
}

#define CONFINED_TEST(name)                   \
    static void name##_body(void);            \
    BARE_TEST(name) { confine(name##_body); } \
    static void name##_body(void)

static const struct shape *shape;

static void draw_within(void) {
    char log[1024];
    check(draw_shape(shape, shape->within, log), __LINE__, "%s", log);
    CHECK_PIXEL(4, 4, 0, 255, 0, 255);
}

static void refuse_beyond(void) {
    char log[1024];
    if (CHECK(!draw_shape(shape, shape->beyond, log))) CHECK_SAID(log, shape->limit);
}

BARE_TEST(a_shader_within_a_limit_draws_and_one_beyond_it_is_told_the_limit) {
    for (shape = SHAPES; shape < SHAPES + COUNT(SHAPES); shape++) {
        note("%s, within", shape->name);
        confine(draw_within);
        note("%s, beyond", shape->name);
        confine(refuse_beyond);
    }
}

CONFINED_TEST(an_arb_program_is_told_its_limit) {
    struct text text = {0};
    add(&text, "!!ARBfp1.0 TEMP t;");
    for (int i = 0; i < 1000000; i++) add(&text, "ADD t, t, fragment.color;");
    glProgramStringARB(GL_FRAGMENT_PROGRAM_ARB, GL_PROGRAM_FORMAT_ASCII_ARB, text.length, text.start);
    CHECK_REFUSED(GL_INVALID_OPERATION, "limit of 16384 instructions");
}

/* Makes this many turns in one pixel, and none in the others. */
static void draw_turns(int turns) {
    char body[256];
    snprintf(body, sizeof body,
             "int turns = 0, wanted = ivec2(gl_FragCoord.xy) == ivec2(4) ? %d : 0; do turns++; while (turns <= wanted);"
             "color = vec4(0, turns == wanted + 1, 0, 1);", turns);
    glClearColor(1, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    draw_shader("", body);
}

static int green_at_the_long_loop(void) {
    GLubyte pixel[4];
    glReadPixels(4, 4, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[1];
}

static void loop_past_the_limit(void) {
    draw_turns((1 << 24) + 1);
    CHECK_EQUAL(green_at_the_long_loop(), 0);
    CHECK_REFUSED(GL_NO_ERROR, "limit of 16777216 turns");
}

static void loop_to_the_limit(void) {
    draw_turns(1 << 24);
    CHECK_EQUAL(green_at_the_long_loop(), 255);
    CHECK(!last_message[0]);
}

BARE_TEST(the_limit_on_loops_is_the_same_turn_on_every_code_path) {
    const char *paths[] = {"portable", "avx2", "avx512"};
    for (int i = 0; i < COUNT(paths); i++) {
        note("%s", paths[i]);
        setenv("TEPUI_CPU", paths[i], 1);
        confine(loop_to_the_limit);
        confine(loop_past_the_limit);
    }
    unsetenv("TEPUI_CPU");
}

static const char *endless_body;

static void draw_endless_body(void) {
    draw_shader("uniform sampler2D map;", endless_body);
    glFinish();
    CHECK_REFUSED(GL_NO_ERROR, "limit of 16777216 turns");
}

BARE_TEST(endless_loops_drop_their_draw_and_say_so) {
    const char *bodies[] = {
        "color = vec4(0); while (uv.x > -1.0) color += uv.y;",
        "color = vec4(0); while (uv.x > -1.0) color += texture(map, color.xy);",
        "color = vec4(0); for (;;) color += uv.y;",
        "color = vec4(0); while (uv.x > -1.0) for (int i = 0; i < 1000; i++) color += uv.y;",
    };
    for (int i = 0; i < COUNT(bodies); i++) {
        note("%s", bodies[i]);
        endless_body = bodies[i];
        confine(draw_endless_body);
    }
}

CONFINED_TEST(an_endless_loop_in_a_vertex_shader_drops_its_draw_too) {
    use_program("#version 330\nin vec4 position;"
                "void main() { gl_Position = position; while (position.w > 0.0) gl_Position.x *= -1.0; }",
                "#version 330\nout vec4 color; void main() { color = vec4(1); }");
    draw_quad();
    glFinish();
    CHECK_REFUSED(GL_NO_ERROR, "limit of 16777216 turns");
}

CONFINED_TEST(an_endless_loop_outside_the_triangle_drops_nothing) {
    glViewport(3, 3, 2, 2);
    draw_shader("", "float sum = 0.0; while (sum < 1.0) sum += uv.x; color = vec4(0, sum, 0, 1);");
    CHECK_EQUAL(green_at_the_long_loop(), 255);
    CHECK(!last_message[0]);
}

CONFINED_TEST(an_endless_loop_after_a_discard_drops_nothing) {
    draw_shader("", "float step = uv.x - 0.4, sum = 0.0; if (step <= 0.0) discard;"
                    "while (sum < 1.0) sum += step; color = vec4(0, sum, 0, 1);");
    CHECK_EQUAL(green_at_the_long_loop(), 255);
    CHECK(!last_message[0]);
}

/* Moves one step to the right, and calls a list. */
static void define_list(GLuint name, GLuint callee, int calls) {
    glNewList(name, GL_COMPILE);
    if (calls < 2) glTranslatef(1, 0, 0);
    while (calls--) glCallList(callee);
    glEndList();
}

CONFINED_TEST(lists_nest_64_deep_and_deeper_calls_are_ignored) {
    GLfloat matrix[16];
    define_list(1, 1, 1);
    for (int i = 0; i < 2000; i++) glCallList(1);
    glGetFloatv(GL_MODELVIEW_MATRIX, matrix);
    CHECK_EQUAL(matrix[12], 64 * 2000);
    glLoadIdentity();
}

CONFINED_TEST(lists_whose_calls_multiply_are_cut_short) {
    define_list(100, 100, 2);
    glCallList(100);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "limit of 1024");
    for (int name = 1; name < 60; name++) define_list(name, name + 1, 2);
    glCallList(1);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "limit of 16777216 lists");
    glCallList(50);
}

CONFINED_TEST(an_evaluated_mesh_of_too_many_points_is_refused) {
    const GLint ranges[][4] = {{INT_MIN, INT_MAX, INT_MIN, INT_MAX}, {INT_MIN, 1, 1, 1}, {1, 0, 0, INT_MAX}, {0, 4096, 0, 4095}};
    for (int i = 0; i < COUNT(ranges); i++) {
        glEvalMesh2(GL_LINE, ranges[i][0], ranges[i][1], ranges[i][2], ranges[i][3]);
        CHECK_REFUSED(GL_OUT_OF_MEMORY, "limit of 16777216 points");
    }
    glEvalMesh1(GL_POINT, INT_MIN, INT_MAX);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "limit of 16777216 points");
    glEvalMesh1(GL_POINT, INT_MAX, INT_MIN);
    glEvalMesh2(GL_FILL, 0, 500, INT_MAX - 500, INT_MAX);
}

CONFINED_TEST(too_many_names_are_refused) {
    CHECK(glGenLists(0x110000) != 0);
    CHECK_EQUAL(glGenLists(0x7fffffff), 0);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "limit of 4194304 lists");
    glGenTextures(200000000, malloc(800000000));
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "could not be allocated");
}

CONFINED_TEST(images_and_buffers_beyond_a_limit_or_the_memory_are_refused) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16385, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_REFUSED(GL_INVALID_VALUE, "16384");
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, 1, 1, 2049, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_REFUSED(GL_INVALID_VALUE, "2048");
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA32F, 2048, 2048, 2048, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "4 GiB");
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16, 16384, 16384, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "16384x16384");
    glBindRenderbuffer(GL_RENDERBUFFER, 1);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 16385);
    CHECK_REFUSED(GL_INVALID_VALUE, "16384");
    glBindBuffer(GL_COPY_READ_BUFFER, 1);
    glBufferData(GL_COPY_READ_BUFFER, 0x7fffffffffffffff, NULL, GL_STATIC_DRAW);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "9223372036854775807 bytes");
    const EGLint huge[] = {EGL_WIDTH, 0x7fffffff, EGL_HEIGHT, 0x7fffffff, EGL_NONE};
    CHECK(eglCreatePbufferSurface(test_display(), test_config(), huge) == EGL_NO_SURFACE);
}

/* Takes away the address space but for about this much, so that running out is quick. */
static void leave_megabytes(size_t megabytes) {
    glRecti(0, 0, 1, 1);
    glFinish();
    void *kept = mmap(NULL, megabytes << 20, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    while (mmap(NULL, 1 << 20, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED) {}
    munmap(kept, megabytes << 20);
}

static void give_many_vertices(void) {
    glBegin(GL_POINTS);
    for (int i = 0; i < 6000000; i++) glColor3f(i, 0, 0), glVertex2f(0, 0);
    glNormal3f(1, 0, 0);
    glEnd();
}

CONFINED_TEST(running_out_of_memory_for_vertices_is_an_error) {
    leave_megabytes(100);
    give_many_vertices();
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "vertices");
}

static void give_many_matrices(void) {
    for (int i = 0; i < 2000000; i++) glMultMatrixd((GLdouble[16]){0});
}

CONFINED_TEST(a_call_whose_array_a_list_cannot_copy_is_an_error) {
    static GLfloat values[1 << 20];
    leave_megabytes(100);
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < 100; i++) glUniform1fv(0, COUNT(values), values);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "4194304 bytes");
    glEndList();
    glDeleteLists(1, 1);
}

CONFINED_TEST(a_list_that_runs_out_of_memory_keeps_its_old_contents) {
    void (*const givers[])(void) = {give_many_vertices, give_many_matrices};
    GLfloat matrix[16];
    define_list(1, 0, 0);
    leave_megabytes(100);
    for (int i = 0; i < COUNT(givers); i++) {
        note("giver %d", i);
        glNewList(1, GL_COMPILE);
        givers[i]();
        glEndList();
        CHECK_ERROR(GL_OUT_OF_MEMORY);
        glCallList(1);
        glGetFloatv(GL_MODELVIEW_MATRIX, matrix);
        CHECK_EQUAL(matrix[12], 1);
        glLoadIdentity();
    }
}

CONFINED_TEST(copying_a_buffer_needs_no_third_one) {
    leave_megabytes(250);
    for (int name = 1; name <= 2; name++) {
        glBindBuffer(name == 1 ? GL_COPY_READ_BUFFER : GL_COPY_WRITE_BUFFER, name);
        glNamedBufferData(name, 100 << 20, NULL, GL_STATIC_DRAW);
    }
    int last = 7;
    glNamedBufferSubData(1, (100 << 20) - sizeof last, sizeof last, &last);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 4, 0, (100 << 20) - 4);
    last = 0;
    glGetNamedBufferSubData(2, (100 << 20) - 8, sizeof last, &last);
    CHECK_EQUAL(last, 7);
}

CONFINED_TEST(a_draw_whose_shader_finds_no_memory_is_an_error) {
    use_program("void main() { gl_Position = gl_Vertex; }",
                "void main() { float a[130000]; a[int(gl_FragCoord.x)] = 1.0; gl_FragColor = vec4(a[int(gl_FragCoord.y)]); }");
    GLint program;
    glGetIntegerv(GL_CURRENT_PROGRAM, &program);
    glUseProgram(0);
    leave_megabytes(40);
    glUseProgram(program);
    glRecti(-1, -1, 1, 1);
    glFinish();
    CHECK_ERROR(GL_OUT_OF_MEMORY);
}

CONFINED_TEST(a_draw_that_would_take_years_is_refused) {
    use_program("void main() { gl_Position = vec4(0); }", "void main() {}");
    glDrawArraysInstanced(GL_TRIANGLES, 0, 2000000000, 2000000000);
    CHECK_REFUSED(GL_OUT_OF_MEMORY, "limit of 17179869184");
}

static const char *large_shader;
static size_t spare_megabytes;

static void build_without_room(void) {
    char log[1024] = "";
    GLint is_built;
    GLuint shader = glCreateShader(GL_VERTEX_SHADER), program = glCreateProgram();
    glShaderSource(shader, 1, &large_shader, NULL);
    leave_megabytes(spare_megabytes);
    glCompileShader(shader);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    if (!log[0]) {
        glAttachShader(program, shader);
        glLinkProgram(program);
        glGetProgramInfoLog(program, sizeof log, NULL, log);
    }
    glGetProgramiv(program, GL_LINK_STATUS, &is_built);
    if (!is_built) CHECK_SAID(log, "not enough memory");
}

BARE_TEST(a_shader_that_finds_no_memory_fails_to_build) {
    struct text sources[3] = {0};
    add(&sources[0], "void main() { vec4 v = gl_Vertex;");
    for (int i = 0; i < 400000; i++) add(&sources[0], "v = v * v + v;");
    add(&sources[0], "gl_Position = v; }");
    add(&sources[1], "#define A0 v = v * v + v;\n");
    for (int i = 1; i <= 17; i++) add(&sources[1], "#define A%d A%d A%d\n", i, i - 1, i - 1);
    add(&sources[1], "void main() { vec4 v = gl_Vertex; A17 gl_Position = v; }");
    add(&sources[2], "vec4 f0(vec4 v) { return v * v + v; }");
    for (int i = 1; i <= 16; i++) add(&sources[2], "vec4 f%d(vec4 v) { return f%d(f%d(v)); }", i, i - 1, i - 1);
    add(&sources[2], "void main() { gl_Position = f16(gl_Vertex); }");
    for (int i = 0; i < COUNT(sources); i++)
        for (spare_megabytes = 20; spare_megabytes < 250; spare_megabytes += 55) {
            note("source %d with %zu MB", i, spare_megabytes);
            large_shader = sources[i].start;
            confine(build_without_room);
        }
}
