/* Buffer objects around queued draws, queries, transform feedback and debug output. */
#include "harness.h"

static const GLfloat LEFT[] = {-1, -1, 0, -1, -1, 1, 0, 1}, RIGHT[] = {0, -1, 1, -1, 0, 1, 1, 1};

static GLuint bind_new(GLenum target, GLsizeiptr size, const void *data) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, size, data, GL_DYNAMIC_DRAW);
    return buffer;
}

static void by_data(void) { glBufferData(GL_ARRAY_BUFFER, sizeof RIGHT, RIGHT, GL_DYNAMIC_DRAW); }
static void by_sub_data(void) { glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof RIGHT, RIGHT); }

static void by_mapping(void) {
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof RIGHT, GL_MAP_WRITE_BIT), RIGHT, sizeof RIGHT);
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

static void by_copying(void) {
    bind_new(GL_COPY_READ_BUFFER, sizeof RIGHT, RIGHT);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, sizeof RIGHT);
}

TEST(a_draw_never_sees_a_later_write_to_its_buffer) {
    void (*const writers[])(void) = {by_data, by_sub_data, by_mapping, by_copying};
    const size_t sizes[] = {sizeof LEFT, 4 << 20};
    glEnableClientState(GL_VERTEX_ARRAY);
    for (int size = 0; size < COUNT(sizes); size++) for (int writer = 0; writer < COUNT(writers); writer++) {
        note("size %zu, writer %d", sizes[size], writer);
        GLuint buffer = bind_new(GL_ARRAY_BUFFER, sizes[size], NULL);
        glBufferSubData(GL_ARRAY_BUFFER, sizes[size] - sizeof LEFT, sizeof LEFT, LEFT);
        glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof LEFT, LEFT);
        glVertexPointer(2, GL_FLOAT, 0, NULL);
        glClear(GL_COLOR_BUFFER_BIT);
        glColor3f(1, 0, 0);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        writers[writer]();
        glColor3f(0, 1, 0);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glDeleteBuffers(1, &buffer);
        CHECK_PIXEL(16, 32, 255, 0, 0, 255);
        CHECK_PIXEL(48, 32, 0, 255, 0, 255);
    }
}

TEST(a_buffer_that_cannot_be_allocated_keeps_its_old_contents) {
    GLfloat read[COUNT(LEFT)];
    bind_new(GL_ARRAY_BUFFER, sizeof LEFT, LEFT);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)1 << 60, NULL, GL_STATIC_DRAW);
    CHECK_ERROR(GL_OUT_OF_MEMORY);
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, sizeof read, read);
    CHECK(memcmp(read, LEFT, sizeof read) == 0);
}

TEST(vertices_past_the_end_of_a_buffer_draw_nothing) {
    const GLuint indices[] = {1000000, 2000000, 0xfffffff0};
    bind_new(GL_ARRAY_BUFFER, sizeof LEFT, LEFT);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, indices);
    CHECK_PIXEL(16, 32, 0, 0, 0, 0);
}

TEST(an_occlusion_query_counts_samples_and_governs_conditional_rendering) {
    GLuint queries[2], samples;
    glGenQueries(2, queries);
    for (int i = 0; i < 2; i++) {
        glBeginQuery(GL_SAMPLES_PASSED, queries[i]);
        glRectf(-1, -1, i - 1, 0);
        glEndQuery(GL_SAMPLES_PASSED);
    }
    glGetQueryObjectuiv(queries[1], GL_QUERY_RESULT, &samples);
    CHECK_EQUAL(samples, WINDOW * WINDOW / 4);
    glClear(GL_COLOR_BUFFER_BIT);
    for (int i = 0; i < 2; i++) {
        glBeginConditionalRender(queries[i], GL_QUERY_WAIT);
        glRectf(i - 1, -1, i, 1);
        glEndConditionalRender();
    }
    CHECK_PIXEL(16, 32, 0, 0, 0, 0);
    CHECK_PIXEL(48, 32, 255, 255, 255, 255);
}

CORE_TEST(transform_feedback_appends_whole_primitives_while_they_fit) {
    GLuint program = use_program("#version 330\nflat out int id; void main() { id = 10 + gl_VertexID; gl_Position = vec4(0); }",
                                 "#version 330\nout vec4 color; void main() { color = vec4(1); }");
    GLint captured[7] = {0};
    GLuint array, query, written;
    glTransformFeedbackVaryings(program, 1, (const char *[]){"id"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, bind_new(GL_TRANSFORM_FEEDBACK_BUFFER, sizeof captured, captured));
    glGenQueries(1, &query);
    glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
    glBeginTransformFeedback(GL_LINES);
    glDrawArrays(GL_LINES, 0, 2);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glDrawArrays(GL_LINE_STRIP, 5, 4);
    glEndTransformFeedback();
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &written);
    glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, sizeof captured, captured);
    CHECK_EQUAL(written, 3);
    CHECK(memcmp(captured, (GLint[]){10, 11, 15, 16, 16, 17, 0}, sizeof captured) == 0);
}

CORE_TEST(the_core_profile_refuses_legacy_calls_and_draws_without_an_array_object) {
    glGetIntegerv(GL_QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION, &(GLint){0});
    CHECK_ERROR(GL_INVALID_ENUM);
    glBegin(GL_POINTS);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glEnable(GL_LIGHTING);
    CHECK_ERROR(GL_INVALID_ENUM);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(an_error_is_logged_with_the_call_and_the_bad_value) {
    char text[4096] = "";
    GLenum type = 0;
    glEnable(GL_DEBUG_OUTPUT);
    glDepthFunc(GL_FRONT);
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK_EQUAL(glGetDebugMessageLog(1, sizeof text, NULL, &type, NULL, NULL, NULL, text), 1);
    CHECK_EQUAL(type, GL_DEBUG_TYPE_ERROR);
    CHECK(strstr(text, "glDepthFunc") != NULL);
    if (strstr((const char *)glGetString(GL_RENDERER), "Tepui")) CHECK(strstr(text, "GL_FRONT") && strstr(text, "GL_LEQUAL"));
}
