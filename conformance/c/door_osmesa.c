/* OSMesa: every layout of the program's buffer. */
#include "harness.h"

#include <GL/osmesa.h>
#include <pthread.h>

static void clear(float red, float green, float blue, float alpha) {
    glClearColor(red, green, blue, alpha);
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
}

BARE_TEST(each_format_and_type_gets_its_bytes) {
    const struct { GLenum format, type; const void *pixel; size_t size; } cases[] = {
        {OSMESA_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){255, 51, 0, 102}, 4},
        {OSMESA_BGRA, GL_UNSIGNED_BYTE, (GLubyte[]){0, 51, 255, 102}, 4},
        {OSMESA_ARGB, GL_UNSIGNED_BYTE, (GLubyte[]){102, 255, 51, 0}, 4},
        {OSMESA_RGB, GL_UNSIGNED_BYTE, (GLubyte[]){255, 51, 0}, 3},
        {OSMESA_BGR, GL_UNSIGNED_BYTE, (GLubyte[]){0, 51, 255}, 3},
        {OSMESA_RGB_565, GL_UNSIGNED_SHORT_5_6_5, (GLushort[]){31 << 11 | 13 << 5}, 2},
        {OSMESA_RGBA, GL_UNSIGNED_SHORT, (GLushort[]){65535, 13107, 0, 26214}, 8},
        {OSMESA_RGBA, GL_FLOAT, (GLfloat[]){1, 0.2f, 0, 0.4f}, 16},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        _Alignas(float) GLubyte buffer[6 * 16 + 1] = {0};
        note("format %#x, type %#x", cases[i].format, cases[i].type);
        OSMesaContext context = OSMesaCreateContext(cases[i].format, NULL);
        CHECK(OSMesaMakeCurrent(context, buffer, cases[i].type, 3, 2));
        clear(1, 0.2f, 0, 0.4f);
        CHECK(!memcmp(buffer + 5 * cases[i].size, cases[i].pixel, cases[i].size) && !buffer[6 * cases[i].size]);
        OSMesaDestroyContext(context);
    }
}

BARE_TEST(row_length_and_direction_place_the_rows) {
    GLuint buffer[2][4] = {0};
    OSMesaContext context = OSMesaCreateContext(OSMESA_RGBA, NULL);
    OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, 2, 2);
    OSMesaPixelStore(OSMESA_ROW_LENGTH, 4);
    OSMesaPixelStore(OSMESA_Y_UP, 0);
    clear(0, 0, 0, 0);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 9, 1);
    clear(1, 1, 1, 1);
    CHECK(!memcmp(buffer, (GLuint[2][4]){{0}, {~0u, ~0u}}, sizeof buffer));
    OSMesaDestroyContext(context);
}

BARE_TEST(attributes_choose_a_core_profile_with_depth) {
    const int wanted[] = {OSMESA_PROFILE, OSMESA_CORE_PROFILE, OSMESA_CONTEXT_MAJOR_VERSION, 3,
                          OSMESA_CONTEXT_MINOR_VERSION, 3, OSMESA_DEPTH_BITS, 16, 0};
    GLint buffer[4], mask = 0, width, height, bytes;
    GLushort *depths;
    CHECK(!OSMesaCreateContextAttribs((int[]){OSMESA_CONTEXT_MAJOR_VERSION, 9, 0}, NULL));
    CHECK(!OSMesaCreateContextAttribs((int[]){12345, 1, 0}, NULL));
    OSMesaContext context = OSMesaCreateContextAttribs(wanted, NULL);
    CHECK(!OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, 0, 2));
    CHECK(OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, 2, 2) && OSMesaGetCurrentContext() == context);
    glGetIntegerv(GL_CONTEXT_PROFILE_MASK, &mask);
    CHECK_EQUAL(mask, GL_CONTEXT_CORE_PROFILE_BIT);
    glClear(GL_DEPTH_BUFFER_BIT);
    glFinish();
    CHECK(OSMesaGetDepthBuffer(context, &width, &height, &bytes, (void **)&depths) && bytes == 2 && depths[3] == 65535);
    OSMesaDestroyContext(context);
}

static void *draw_and_end(void *buffer) {
    CHECK(OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_RGBA, NULL), buffer, GL_UNSIGNED_BYTE, 1, 1));
    glRecti(-1, -1, 1, 1);
    return OSMesaGetCurrentContext();
}

BARE_TEST(a_thread_that_ends_writes_nothing_to_a_buffer_that_may_be_gone) {
    GLuint buffer = 7;
    pthread_t thread;
    void *context = NULL;
    CHECK(!pthread_create(&thread, NULL, draw_and_end, &buffer) && !pthread_join(thread, &context));
    OSMesaDestroyContext(context);
    CHECK_EQUAL(buffer, 7);
}
