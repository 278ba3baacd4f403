/* What a debug callback may do. conformance/throwing_callback.cpp throws from one. */
#include "harness.h"

static struct {
    int calls;
    GLint binding;
    GLenum error;
} seen;

static void GLAPIENTRY ask(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text,
                           const void *user) {
    (void)source, (void)type, (void)id, (void)severity, (void)user;
    CHECK_EQUAL(length, strlen(text));
    seen.calls++;
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &seen.binding);
    seen.error = glGetError();
    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static void listen(void) {
    memset(&seen, 0, sizeof seen);
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(ask, NULL);
}

TEST(the_callback_can_call_gl_and_leaves_the_error_to_the_caller) {
    listen();
    glBindTexture(GL_TEXTURE_2D, 7);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_FOG);
    CHECK(seen.calls == 1 && seen.binding == 7 && seen.error == GL_NO_ERROR);
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK_PIXEL(1, 1, 0, 255, 0, 255);
}

TEST(every_kind_of_call_has_told_the_callback_when_it_returns) {
    listen();
    glVertexAttrib1f(1000, 0);
    CHECK_EQUAL(seen.calls, 1);
    CHECK_ERROR(GL_INVALID_VALUE);
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 1, GL_DEBUG_SEVERITY_HIGH, -1, "here");
    CHECK_EQUAL(seen.calls, 2);

    glNewList(1, GL_COMPILE);
    glEnable(GL_FOG_COLOR);
    glEnable(GL_FOG_COLOR);
    glEndList();
    glCallList(1);
    CHECK_EQUAL(seen.calls, 4);
    CHECK_ERROR(GL_INVALID_ENUM);
}
