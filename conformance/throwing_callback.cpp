// An exception from the debug callback reaches the caller of the GL function, and the context goes on.
#include <stdexcept>

extern "C" {
#include "c/harness.h"
}

static void GLAPIENTRY complain(GLenum, GLenum, GLuint, GLenum, GLsizei, const GLchar *text, const void *) {
    throw std::runtime_error(text);
}

TEST(an_exception_passes_through_every_kind_of_call) {
    void (*const mistakes[])() = {
        [] { glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_FOG); },
        [] { glVertexAttrib1f(1000, 0); },
        [] { glCullFace(GL_FOG); },
    };
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(complain, nullptr);
    int caught = 0;
    for (auto mistake : mistakes) {
        try {
            mistake();
        } catch (const std::runtime_error &) {
            caught++;
        }
    }
    CHECK_EQUAL(caught, COUNT(mistakes));

    const int green[4] = {0, 255, 0, 255};
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 1);
    check_pixel(8, 8, green, 0, __LINE__);
}
