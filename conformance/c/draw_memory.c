/* What draws take of memory is bounded, and running out of it is an error. Each case has a process of its own. */
#define _GNU_SOURCE
#include "child.h"

#include <sys/resource.h>

static long megabytes(const char *field) {
    char line[256];
    long kilobytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status))
        if (!strncmp(line, field, strlen(field))) kilobytes = atol(line + strlen(field) + 1);
    fclose(status);
    return kilobytes >> 10;
}

static void leave_room(long room) {
    rlim_t limit = (megabytes("VmSize") + room) << 20;
    setrlimit(RLIMIT_AS, &(struct rlimit){limit, RLIM_INFINITY});
}

static const char white[] = "#version 330\nout vec4 color; void main() { color = vec4(1); }";
static const char covering[] =
    "#version 330\nout vec2 uv; void main() { uv = vec2(gl_VertexID % 3 & 1, gl_VertexID % 3 >> 1) * 2.;"
    "  gl_Position = vec4(uv * 2. - 1., 0, 1); }";

static void use_large_geometry_shader(void) {
    const char *source =
        "#version 330\nlayout(points) in; layout(triangle_strip, max_vertices = 256) out; out vec4 x[30];"
        "void main() { for (int i = 0; i < 256; i++) { for (int j = 0; j < 30; j++) x[j] = vec4(i * j + 1);"
        "  gl_Position = vec4(vec2(i & 1, i >> 1 & 1) * .1, 0, 1); EmitVertex(); } }";
    GLuint program = use_program("#version 330\nout vec4 x[30]; void main() { gl_Position = vec4(0, 0, 0, 1); }",
                                 "#version 330\nin vec4 x[30]; out vec4 color;"
                                 "void main() { color = vec4(0); for (int j = 0; j < 30; j++) color += x[j]; }");
    GLuint shader = glCreateShader(GL_GEOMETRY_SHADER);
    glShaderSource(shader, 1, &source, NULL), glCompileShader(shader), glAttachShader(program, shader), glLinkProgram(program);
}

CHILD_TEST(a_long_stippled_strip_takes_little_memory) {
    open_context(EGL_NO_CONTEXT, WINDOW);
    use_program("#version 330\nvoid main() { gl_Position = vec4((gl_VertexID & 1) * .1, .01, 0, 1); }", white);
    glEnable(GL_LINE_STIPPLE), glLineStipple(1, 0x0f0f), glDrawArrays(GL_LINE_STRIP, 0, 9000), glFinish();
    long before = megabytes("VmHWM");
    glDrawArrays(GL_LINE_STRIP, 0, 1000000);
    return CHECK_PIXEL(33, 32, 255, 255, 255, 255) && CHECK(megabytes("VmHWM") - before < 30) && CHECK_ERROR(GL_NO_ERROR);
}

CHILD_TEST(a_large_geometry_shader_takes_little_memory) {
    open_context(EGL_NO_CONTEXT, WINDOW), use_large_geometry_shader();
    long before = megabytes("VmHWM");
    glDrawArrays(GL_POINTS, 0, 2000);
    return CHECK_PIXEL(33, 33, 255, 255, 255, 255) && CHECK(megabytes("VmHWM") - before < 100) && CHECK_ERROR(GL_NO_ERROR);
}

CHILD_TEST(a_draw_without_memory_is_an_error_and_the_context_goes_on) {
    /* Workers would have heaps of their own, whose addresses are reserved ahead. */
    setenv("TEPUI_THREADS", "1", 1);
    open_context(EGL_NO_CONTEXT, WINDOW), use_large_geometry_shader();
    glDrawArrays(GL_POINTS, 0, 1), glFinish();
    leave_room(1), glDrawArrays(GL_POINTS, 0, 2000), glFinish(), leave_room(1000);
    CHECK_ERROR(GL_OUT_OF_MEMORY);
    glClear(GL_COLOR_BUFFER_BIT), glDrawArrays(GL_POINTS, 0, 100);
    return CHECK_PIXEL(33, 33, 255, 255, 255, 255) && CHECK_ERROR(GL_NO_ERROR);
}

CHILD_TEST(no_memory_to_generate_code_is_an_error_and_a_later_draw_works) {
    enum { STATEMENTS = 20000 };
    static char source[STATEMENTS * 48];
    setenv("TEPUI_THREADS", "1", 1);
    open_context(EGL_NO_CONTEXT, WINDOW);
    char *end = stpcpy(source, "#version 330\nin vec2 uv; out vec4 color; void main() { float y = uv.x;");
    for (int i = 0; i < STATEMENTS; i++) end += sprintf(end, "y = min(y * .5 + %d., uv.y + y);", i);
    strcpy(end, "color = vec4(y != -1.); }");
    use_program(covering, source);
    glClear(GL_COLOR_BUFFER_BIT), glFinish();
    int refusals = 0;
    for (long room = 1; room < 1000; room *= 2, refusals++) {
        leave_room(room), glDrawArrays(GL_TRIANGLES, 0, 3), glFinish(), leave_room(1000);
        GLenum error = glGetError();
        if (!error || !CHECK(error == GL_OUT_OF_MEMORY)) break;
    }
    return CHECK(refusals > 0) && CHECK_PIXEL(33, 33, 255, 255, 255, 255);
}

CHILD_TEST(triangles_that_each_cover_many_tiles_take_little_memory_and_keep_their_order) {
    enum { SIDE = 2048, TRIANGLES = 6000 };
    open_context(EGL_NO_CONTEXT, SIDE);
    use_program("#version 330\nflat out int n; void main() { n = gl_VertexID / 3; int corner = gl_VertexID % 3;"
                "  gl_Position = vec4(corner == 0 ? vec2(-1) : corner == 1 ? vec2(1, -1) : vec2(-1, 1), 0, 1); }",
                "#version 330\nflat in int n; out vec4 color; void main() { color = vec4(n & 255, n >> 8, 0, 255) / 255.; }");
    glClear(GL_COLOR_BUFFER_BIT), glFinish();
    long before = megabytes("VmHWM");
    glEnable(GL_SCISSOR_TEST), glScissor(0, 63, SIDE, 2), glDrawArrays(GL_TRIANGLES, 0, 3 * TRIANGLES);
    glScissor(0, 0, 8, SIDE), glClearColor(0, 0, 1, 1), glClear(GL_COLOR_BUFFER_BIT);
    CHECK_PIXEL(1000, 64, (TRIANGLES - 1) & 255, (TRIANGLES - 1) >> 8, 0, 255), CHECK_PIXEL(4, 64, 0, 0, 255, 255);
    return CHECK(megabytes("VmHWM") - before < 40);
}

static bool piles_up_little(int side, int rounds, bool deletes) {
    open_context(EGL_NO_CONTEXT, 8);
    use_program(covering, "#version 330\nuniform sampler2D image; in vec2 uv; out vec4 color; void main() { color = texture(image, uv); }");
    void *texels = memset(malloc(4 * side * side), 255, 4 * side * side);
    long before = megabytes("VmHWM");
    for (GLuint name = 1; rounds > 0; rounds--) {
        glBindTexture(GL_TEXTURE_2D, name), glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        glDrawArrays(GL_TRIANGLES, 0, 3), glDeleteTextures(deletes, &name);
    }
    return CHECK_PIXEL(4, 4, 255, 255, 255, 255) && CHECK(megabytes("VmHWM") - before < 100);
}

CHILD_TEST(small_deleted_textures_do_not_pile_up) { return piles_up_little(64, 30000, true); }
CHILD_TEST(large_replaced_textures_do_not_pile_up) { return piles_up_little(1024, 100, false); }

CHILD_TEST(refilling_a_large_buffer_between_draws_takes_little_memory) {
    open_context(EGL_NO_CONTEXT, WINDOW);
    glBindBuffer(GL_ARRAY_BUFFER, 1), glBufferData(GL_ARRAY_BUFFER, 16 << 20, calloc(16, 1 << 20), GL_DYNAMIC_DRAW);
    glEnableClientState(GL_VERTEX_ARRAY), glVertexPointer(2, GL_FLOAT, 0, NULL), glDrawArrays(GL_POINTS, 0, 1), glFinish();
    long before = megabytes("VmHWM");
    for (int i = 0; i < WINDOW * WINDOW; i++) {
        glBufferSubData(GL_ARRAY_BUFFER, 0, 8, (float[]){(i % WINDOW + .5f) / 32 - 1, (i / WINDOW + .5f) / 32 - 1});
        glColor3ub(i % WINDOW, i / WINDOW, 0), glDrawArrays(GL_POINTS, 0, 1);
    }
    return CHECK_PIXEL(9, 50, 9, 50, 0, 255) && CHECK(megabytes("VmHWM") - before < 12);
}
