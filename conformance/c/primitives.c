/* From vertices to primitives and their counts: sparse indices, restarts, long stipples, wide points and lines. */
#include "harness.h"

static const char es_vertex[] = "attribute vec4 position; void main() { gl_Position = position; gl_PointSize = 12.; }";
static const char es_fragment[] = "void main() { gl_FragColor = vec4(1); }";

static void draw_in_middle(GLenum mode, int count, const float *positions) {
    glViewport(16, 16, 32, 32), glClear(GL_COLOR_BUFFER_BIT);
    glEnableVertexAttribArray(0), glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, positions), glDrawArrays(mode, 0, count);
}

ES_TEST(es_cuts_wide_points_and_lines_at_the_viewport) {
    use_program(es_vertex, es_fragment);
    draw_in_middle(GL_POINTS, 1, (float[]){1.125, 0});
    CHECK_PIXEL(46, 32, 255, 255, 255, 255), CHECK_PIXEL(49, 32, 0, 0, 0, 0);
    glLineWidth(12), draw_in_middle(GL_LINES, 2, (float[]){1.125, -.5, 1.125, .5});
    CHECK_PIXEL(46, 32, 255, 255, 255, 255), CHECK_PIXEL(49, 32, 0, 0, 0, 0);
}

TEST(the_desktop_clips_a_wide_point_by_its_centre) {
    glPointSize(12), draw_in_middle(GL_POINTS, 1, (float[]){1.125, 0});
    CHECK_PIXEL(46, 32, 0, 0, 0, 0);
    draw_in_middle(GL_POINTS, 1, (float[]){.875, 0});
    CHECK_PIXEL(46, 32, 255, 255, 255, 255), CHECK_PIXEL(49, 32, 255, 255, 255, 255);
}

TEST(a_stipple_pattern_runs_on_through_a_long_strip) {
    /* Back and forth along one row, three pixels at a time, and then along another. */
    enum { TURNS = 10002, LENGTH = 48 };
    static float positions[TURNS + 3][2];
    for (int i = 0; i <= TURNS; i++) positions[i][0] = .5 + 3 * (i % 2), positions[i][1] = .5;
    positions[TURNS + 1][0] = positions[TURNS + 2][0] = .5, positions[TURNS + 1][1] = 8.5, positions[TURNS + 2][1] = 8.5 + LENGTH;
    glOrtho(0, WINDOW, 0, WINDOW, -1, 1), glEnable(GL_LINE_STIPPLE), glLineStipple(1, 0x0037);
    glEnableClientState(GL_VERTEX_ARRAY), glVertexPointer(2, GL_FLOAT, 0, positions), glDrawArrays(GL_LINE_STRIP, 0, TURNS + 3);
    for (int y = 8; y < 8 + LENGTH; y++) {
        int value = 255 * (0x0037 >> (3 * TURNS + y) % 16 & 1);
        CHECK_PIXEL(0, y, value, value, value, value);
    }
}

static const char numbered[] =
    "#version 330\nlayout(location = 0) in int own; layout(location = 1) in int held; flat out ivec3 seen;"
    "void main() { seen = ivec3(own, held, gl_VertexID); gl_Position = vec4(0, 0, 0, 1); }";

TEST(sparse_indices_keep_their_elements_numbers_and_restarts) {
    enum { VERTICES = 200000, BASE = 5, RESTART = 77 };
    static int values[VERTICES];
    for (int i = 0; i < VERTICES; i++) values[i] = 3 * i;
    const unsigned indices[] = {9, 190000, 16393, 9, RESTART, 4, RESTART, 100000, 2, 190000};
    const int expected[] = {9, 190000, 190000, 16393, 16393, 9, 100000, 2, 2, 190000};
    GLuint program = use_program(numbered, "#version 330\nout vec4 color; void main() { color = vec4(1); }");
    glTransformFeedbackVaryings(program, 1, (const char *[]){"seen"}, GL_INTERLEAVED_ATTRIBS), glLinkProgram(program);
    glEnableVertexAttribArray(0), glVertexAttribIPointer(0, 1, GL_INT, 0, values);
    glBindBuffer(GL_ARRAY_BUFFER, 1), glBufferData(GL_ARRAY_BUFFER, sizeof values, values, GL_STATIC_DRAW);
    glEnableVertexAttribArray(1), glVertexAttribIPointer(1, 1, GL_INT, 0, NULL);
    int seen[COUNT(expected)][3];
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 2), glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, sizeof seen, NULL, GL_STATIC_READ);
    glEnable(GL_PRIMITIVE_RESTART), glPrimitiveRestartIndex(RESTART), glBeginTransformFeedback(GL_LINES);
    glDrawElementsBaseVertex(GL_LINE_STRIP, COUNT(indices), GL_UNSIGNED_INT, indices, BASE);
    glEndTransformFeedback(), glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, sizeof seen, seen);
    for (int i = 0; i < COUNT(expected); i++) {
        note("vertex %d", i);
        CHECK_EQUAL(seen[i][2], expected[i] + BASE), CHECK_EQUAL(seen[i][0], 3 * seen[i][2]), CHECK_EQUAL(seen[i][1], 3 * seen[i][2]);
    }
}

TEST(a_square_point_covers_the_pixels_that_the_specification_gives) {
    glOrtho(0, WINDOW, 0, WINDOW, -1, 1);
    for (int sprite = 0; sprite < 2; sprite++) {
        for (float size = 1; size < 7; size += .75) {
            const float x = 15.3125, y = 31.8125, whole = (int)(size + .5);
            float centre[] = {x, y}, reach = (sprite ? size : whole) / 2;
            for (int axis = 0; axis < 2 && !sprite; axis++) centre[axis] = (int)whole % 2 ? (int)centre[axis] + .5 : (int)(centre[axis] + .5);
            (sprite ? glEnable : glDisable)(GL_POINT_SPRITE), glClear(GL_COLOR_BUFFER_BIT), glPointSize(size);
            glBegin(GL_POINTS), glVertex2f(x, y), glEnd(), note("size %g, sprite %d", size, sprite);
            for (int i = 0; i < 100; i++) {
                float across = 10.5 + i % 10 - centre[0], up = 27.5 + i / 10 - centre[1];
                int value = 255 * (across * across < reach * reach && up * up < reach * reach);
                CHECK_PIXEL(10 + i % 10, 27 + i / 10, value, value, value, value);
            }
        }
    }
}

TEST(query_results_become_available_in_order) {
    GLuint queries[3], is_available = 0;
    glGenQueries(COUNT(queries), queries);
    for (int i = 0; i < COUNT(queries); i++) {
        glBeginQuery(GL_SAMPLES_PASSED, queries[i]);
        for (int draws = i ? 0 : 200; draws > 0; draws--) glRecti(-1, -1, 1, 1);
        glEndQuery(GL_SAMPLES_PASSED);
    }
    while (!is_available) glGetQueryObjectuiv(queries[2], GL_QUERY_RESULT_AVAILABLE, &is_available);
    glGetQueryObjectuiv(queries[0], GL_QUERY_RESULT_AVAILABLE, &is_available), CHECK(is_available);
}
