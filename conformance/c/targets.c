/* What reaches a target: small floats, offsets on float depth, and the coverage of smooth polygons. */
#include "harness.h"

#include <math.h>

static void attach(GLenum point, GLenum format) {
    GLuint renderbuffer;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorage(GL_RENDERBUFFER, format, WINDOW, WINDOW);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, renderbuffer);
}

static void draw_to(GLenum format) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    attach(GL_COLOR_ATTACHMENT0, format);
}

static void check_stored(const float expected[3]) {
    float found[4];
    glReadPixels(9, 9, 1, 1, GL_RGBA, GL_FLOAT, found);
    for (int i = 0; i < 3; i++)
        if (isnan(expected[i])) CHECK(isnan(found[i]));
        else CHECK_EQUAL(found[i], expected[i]);
}

TEST(small_floats_round_towards_zero_and_stay_finite) {
    const struct { GLenum format; float drawn[4], stored[3]; } cases[] = {
        {GL_RGBA16F, {1.0009f, -1.0009f, 70000}, {1, -1, 65504}},
        {GL_RGBA16F, {INFINITY, -1e30f, NAN}, {INFINITY, -65504, NAN}},
        {GL_RGB16F, {0x1.fp-24f, 0x1.fp-25f, 1.03f}, {0x1p-24f, 0, 1 + 30 / 1024.f}},
        {GL_R11F_G11F_B10F, {1.015f, -1, 70000}, {1, 0, 64512}},
        {GL_R11F_G11F_B10F, {INFINITY, NAN, 1.03f}, {INFINITY, NAN, 1}},
    };
    GLuint program = use_program("attribute vec4 position; void main() { gl_Position = position; }",
                                 "uniform vec4 color; void main() { gl_FragColor = color; }");
    glBlendFunc(GL_ONE, GL_ONE);
    for (int i = 0; i < COUNT(cases); i++) {
        note("case %d", i);
        draw_to(cases[i].format);
        glUniform4fv(glGetUniformLocation(program, "color"), 1, cases[i].drawn);
        draw_quad();
        check_stored(cases[i].stored);
        glClear(GL_COLOR_BUFFER_BIT);
        glEnable(GL_BLEND), draw_quad(), glDisable(GL_BLEND);
        check_stored(cases[i].stored);
        glClearBufferfv(GL_COLOR, 0, cases[i].drawn);
        check_stored(cases[i].stored);
    }
}

static float random_unit(void) { return rand() / (float)RAND_MAX; }

static GLuint count_samples(float corners[3][3]) {
    GLuint query, count;
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glBegin(GL_TRIANGLES);
    for (int i = 0; i < 3; i++) glVertex3fv(corners[i]);
    glEnd();
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &count);
    glDeleteQueries(1, &query);
    return count;
}

TEST(an_offset_of_one_unit_moves_every_float_depth) {
    draw_to(GL_RGBA8);
    attach(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT32F);
    glEnable(GL_DEPTH_TEST), glEnable(GL_POLYGON_OFFSET_FILL);
    srand(1);
    for (int i = 0; i < 200; i++) {
        float corners[3][3];
        for (int k = 0; k < 9; k++) corners[k / 3][k % 3] = 1.8f * random_unit() - 0.9f;
        glDepthFunc(GL_ALWAYS), glPolygonOffset(0, 0);
        GLuint covered = count_samples(corners);
        glDepthFunc(i % 2 ? GL_LESS : GL_GREATER), glPolygonOffset(0, i % 2 ? -1 : 1);
        CHECK_EQUAL(count_samples(corners), covered);
    }
}

static float picture[WINDOW][WINDOW][4];

static void draw_smooth(GLenum mode, int count, const float corners[][2]) {
    glLoadIdentity();
    glOrtho(0, WINDOW, 0, WINDOW, -1, 1);
    glEnable(GL_POLYGON_SMOOTH);
    glClear(GL_COLOR_BUFFER_BIT);
    glBegin(mode);
    for (int i = 0; i < count; i++) glVertex2fv(corners[i]);
    glEnd();
    glReadPixels(0, 0, WINDOW, WINDOW, GL_RGBA, GL_FLOAT, picture);
}

/* From a grid of 32 x 32 points in the pixel. */
static double share_inside(const float corners[3][2], int x, int y) {
    int inside = 0;
    for (int point = 0; point < 1024; point++) {
        double px = x + (point % 32 + 0.5) / 32, py = y + (point / 32 + 0.5) / 32;
        int left_of = 0;
        for (int i = 0; i < 3; i++) {
            const float *a = corners[i], *b = corners[(i + 1) % 3];
            left_of += (b[0] - a[0]) * (py - a[1]) > (b[1] - a[1]) * (px - a[0]);
        }
        inside += left_of % 3 == 0;
    }
    return inside / 1024.0;
}

TEST(a_smooth_triangle_gives_each_pixel_the_area_that_it_covers) {
    const float triangles[][3][2] = {
        {{3.3f, 4.1f}, {60.2f, 9.7f}, {20.6f, 58.4f}}, {{5.25f, 5.25f}, {5.25f, 40.75f}, {30.5f, 5.25f}},
        {{10.1f, 10.1f}, {10.4f, 10.1f}, {10.1f, 10.45f}}, {{2, 30.1f}, {62, 33.2f}, {61, 33.4f}},
        {{-40, -30}, {100, 20.3f}, {20, 90}},
    };
    draw_to(GL_RGBA32F);
    glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE);
    for (int i = 0; i < COUNT(triangles); i++) {
        draw_smooth(GL_TRIANGLES, 3, triangles[i]);
        for (int y = 0; y < WINDOW; y++)
            for (int x = 0; x < WINDOW; x++) {
                note("triangle %d at (%d, %d)", i, x, y);
                CHECK_NEAR(picture[y][x][0], share_inside(triangles[i], x, y), 0.025);
            }
    }
}

static void check_middle_is_solid(void) {
    for (int y = 16; y < 48; y++)
        for (int x = 16; x < 48; x++) CHECK_NEAR(picture[y][x][0], 1, 2 / 255.0);
}

TEST(smooth_polygons_have_no_seams) {
    const float outline[][2] = {{4.5f, 6.25f}, {30, 2}, {58.5f, 8.1f}, {58.5f, 57.3f}, {4.5f, 60.7f}};
    glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    draw_smooth(GL_POLYGON, 5, outline);
    check_middle_is_solid();
    CHECK_NEAR(picture[30][4][0], 0.5, 0.01);
    draw_smooth(GL_QUADS, 4, (const float[][2]){{4.25f, 6}, {4.25f, 60}, {58.25f, 57}, {58.25f, 8}});
    check_middle_is_solid();
    CHECK_NEAR(picture[30][4][0], 0.75, 0.01), CHECK_NEAR(picture[30][58][0], 0.25, 0.01);
    glBlendFunc(GL_SRC_ALPHA_SATURATE, GL_ONE);
    draw_smooth(GL_TRIANGLE_FAN, 5, outline);
    check_middle_is_solid();
}

TEST(without_blending_smoothing_changes_nothing) {
    static float plain[WINDOW][WINDOW][4];
    const float fan[][2] = {{4.5f, 6.25f}, {58.5f, 8.1f}, {50.5f, 57.3f}, {9.5f, 60.7f}};
    draw_smooth(GL_TRIANGLE_FAN, 4, fan);
    glDisable(GL_POLYGON_SMOOTH);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnableClientState(GL_VERTEX_ARRAY), glVertexPointer(2, GL_FLOAT, 0, fan);
    glDrawArrays(GL_TRIANGLE_FAN, 0, 4);
    glReadPixels(0, 0, WINDOW, WINDOW, GL_RGBA, GL_FLOAT, plain);
    CHECK(plain[30][30][0] == 1 && !memcmp(plain, picture, sizeof plain));
}

/* Covers the viewport twice in one draw, in squares of this side. */
static void cover_twice(int side) {
    glBegin(GL_QUADS);
    for (int y = 0; y < WINDOW; y += side)
        for (int x = 0; x < WINDOW; x += side)
            for (int corner = 0; corner < 8; corner++)
                glVertex2i(x + side * ((corner + 1) / 2 % 2), y + side * (corner / 2 % 2));
    glEnd();
}

static double blended(GLenum equation, double source, double alpha, double old) {
    if (equation == GL_MIN || equation == GL_MAX) return equation == GL_MIN ? fmin(source, old) : fmax(source, old);
    return fmax(0, old * (1 - alpha) + source * (equation == GL_FUNC_ADD ? alpha : -alpha));
}

TEST(triangles_of_every_size_blend_alike_where_they_overlap_and_show) {
    const GLenum formats[] = {GL_RGBA8, GL_RGBA16, GL_RGBA16F, GL_RGBA32F, GL_RGB10};
    const GLenum equations[] = {GL_FUNC_ADD, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX};
    const float source[] = {0.25f, 0.75f, 0.125f, 0.25f}, old[] = {0.75f, 0.625f, 0.5f, 1};
    const int sides[] = {2, 7, 24, 200};
    static float first[WINDOW][WINDOW][4];
    glOrtho(0, WINDOW, 0, WINDOW, -1, 1);
    glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glEnable(GL_DEPTH_TEST), glDepthFunc(GL_LEQUAL);
    glColor4fv(source);
    for (int i = 0; i < COUNT(formats) * 16; i++) {
        GLenum format = formats[i / 16], equation = equations[i / 4 % 4];
        note("format %#x, equation %#x, side %d", format, equation, sides[i % 4]);
        draw_to(format), attach(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24);
        glClearBufferfv(GL_COLOR, 0, old), glClearBufferfv(GL_DEPTH, 0, (float[]){1});
        glEnable(GL_SCISSOR_TEST), glScissor(21, 9, 10, 13), glClearBufferfv(GL_DEPTH, 0, (float[]){0});
        glScissor(0, 0, WINDOW, 50);
        if (i % 2) glFinish();
        glBlendEquation(equation);
        cover_twice(sides[i % 4]);
        glDisable(GL_SCISSOR_TEST);
        glReadPixels(0, 0, WINDOW, WINDOW, GL_RGBA, GL_FLOAT, i % 4 ? picture : first);
        if (i % 4) CHECK(!memcmp(picture, first, sizeof first));
        for (int c = 0; c < 3; c++) {
            double once = blended(equation, source[c], source[3], old[c]);
            CHECK_NEAR(first[30][40][c], blended(equation, source[c], source[3], once), 0.006);
            CHECK_NEAR(first[21][30][c], old[c], 0.003), CHECK_NEAR(first[50][5][c], old[c], 0.003);
        }
    }
}

/* Layers of large triangles from back to front, with ties, and now and then one that is not opaque. */
static void draw_deep_stack(float away) {
    srand(3);
    glClearDepth(away > 0), glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (int i = 0; i < 60; i++) {
        glDepthFunc(away > 0 ? (rand() % 2 ? GL_LESS : GL_LEQUAL) : (rand() % 2 ? GL_GREATER : GL_GEQUAL));
        (i % 23 == 22 ? glEnable : glDisable)(GL_BLEND);
        glColorMask(i != 57, GL_TRUE, GL_TRUE, GL_TRUE);
        float depth = away * (0.8f - i / 4 * 0.1f), size = i < 40 ? 3 : 1;
        glBegin(GL_TRIANGLES);
        for (int corner = 0; corner < 3; corner++) {
            glColor4f(random_unit(), random_unit(), random_unit(), 0.5f);
            float angle = corner * 2.1f + i, tilt = i % 5 ? 0 : 0.2f * random_unit();
            glVertex3f(size * cosf(angle), size * sinf(angle), depth + tilt);
        }
        glEnd();
    }
}

/* A query must see every sample that passes, so under one nothing is skipped. */
TEST(skipping_hidden_fragments_changes_no_colour_or_depth) {
    static GLuint colors[2][WINDOW * WINDOW], depths[2][WINDOW * WINDOW];
    GLuint query;
    glGenQueries(1, &query);
    glEnable(GL_DEPTH_TEST), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    for (int i = 0; i < 4; i++) {
        note("case %d", i);
        draw_to(GL_RGBA8), attach(GL_DEPTH_ATTACHMENT, i / 2 ? GL_DEPTH_COMPONENT32F : GL_DEPTH_COMPONENT16);
        for (int is_counted = 0; is_counted < 2; is_counted++) {
            if (is_counted) glBeginQuery(GL_SAMPLES_PASSED, query);
            for (int frame = 0; frame < 3; frame++) draw_deep_stack(i % 2 ? -1 : 1), glFinish();
            if (is_counted) glEndQuery(GL_SAMPLES_PASSED);
            glReadPixels(0, 0, WINDOW, WINDOW, GL_RGBA, GL_UNSIGNED_BYTE, colors[is_counted]);
            glReadPixels(0, 0, WINDOW, WINDOW, GL_DEPTH_COMPONENT, GL_FLOAT, depths[is_counted]);
        }
        CHECK(colors[0][WINDOW * 32 + 32] && !memcmp(colors[0], colors[1], sizeof *colors));
        CHECK(!memcmp(depths[0], depths[1], sizeof *depths));
    }
}
