/* No index or coordinate leads outside an object, and new storage shows nothing old. `make test-valgrind` watches too. */
#include "harness.h"

#include <limits.h>
#include <malloc.h>
#include <math.h>

static const GLint WILD[] = {-1, 100, 1 << 20, 1 << 30, INT_MAX, INT_MIN};

static void new_buffer(GLenum target, GLsizeiptr size, const void *data) {
    GLuint name;
    glGenBuffers(1, &name);
    glBindBuffer(target, name);
    glBufferData(target, size, data, GL_STREAM_DRAW);
}

static void check_reads_zero(const char *declarations, const char *statements) {
    char body[1024];
    for (int i = 0; i < COUNT(WILD); i++) {
        note("%s with %d", statements, WILD[i]);
        snprintf(body, sizeof body, "int i = int(%uu) + int(uv.x - 0.5), j = i ^ int(gl_FragCoord.x) & 1; float r; %s;"
                                    "color = vec4(r, 1, 0, 1);", (unsigned)WILD[i], statements);
        draw_shader(declarations, body);
        CHECK_PIXEL(9, 9, 0, 255, 0, 255);
    }
}

TEST(an_index_outside_an_array_reads_zero_and_writes_nothing) {
    const GLfloat ones[8] = {1, 1, 1, 1, 1, 1, 1, 1};
    new_buffer(GL_UNIFORM_BUFFER, sizeof ones, ones);
    GLint buffer;
    glGetIntegerv(GL_UNIFORM_BUFFER_BINDING, &buffer);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    check_reads_zero("uniform float u[3] = float[](1., 1., 1.);", "r = u[i] + u[j]");
    check_reads_zero("const float k[3] = float[](1., 1., 1.);", "r = k[i] + k[j]");
    /* The block is longer than its buffer. */
    check_reads_zero("uniform B { float b[200]; };", "r = b[i == 100 ? i : 199] + b[i == 100 ? j : 150]");
    check_reads_zero("", "float a[70], b[70]; a[i] = 1.0; b[j] = 1.0; r = a[i] + b[j] + a[int(uv.x)] + b[int(uv.y)]");
}

TEST(a_fetch_outside_a_texture_reads_zero) {
    GLubyte white[4 * 4 * 4];
    memset(white, 255, sizeof white);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, white);
    check_reads_zero("uniform sampler2D t;", "r = texelFetch(t, ivec2(i, 0), 0).r + texelFetch(t, ivec2(0, j), 0).r"
                                             " + texelFetch(t, ivec2(0), i).r");
}

TEST(any_coordinate_gives_a_texel_of_the_texture) {
    const GLfloat coordinates[] = {NAN, INFINITY, -INFINITY, 3e38f, -3e38f, 2147483648.f, -1e9f, -1e-9f};
    const GLenum wraps[] = {GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE, GL_MIRROR_CLAMP_TO_EDGE};
    GLubyte grey[7 * 8 * 4];
    memset(grey, 100, sizeof grey);
    glEnable(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    for (int variant = 0; variant < 16; variant++) {
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, variant & 4 ? 4 : 7, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, grey);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, variant & 8 ? GL_LINEAR : GL_NEAREST);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wraps[variant % 4]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, wraps[variant % 4]);
        for (int i = 0; i < COUNT(coordinates); i++) {
            note("variant %d at %g", variant, coordinates[i]);
            glTexCoord2f(coordinates[i], -coordinates[i]);
            glRecti(-1, -1, 0, 0);
            CHECK_PIXEL(9, 9, 100, 100, 100, 100);
        }
    }
}

TEST(indices_and_offsets_outside_a_buffer_draw_nothing) {
    const GLfloat corners[] = {-1, -1, 3, -1, -1, 3};
    new_buffer(GL_ARRAY_BUFFER, sizeof corners, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    for (int i = 0; i < COUNT(WILD); i++) {
        const GLuint indices[] = {0, 1, 2, WILD[i], WILD[i] ^ 1, WILD[i] ^ 2};
        const void *far = (void *)((size_t)WILD[i] * 4);
        new_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices);
        glVertexPointer(2, GL_FLOAT, 0, NULL);
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, (void *)12);
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, far);
        glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL, WILD[i] == -1 ? -9 : WILD[i]);
        glVertexPointer(2, GL_FLOAT, 0, WILD[i] == -1 ? (void *)-64 : far);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        CHECK_PIXEL(9, 9, 0, 0, 0, 0);
    }
}

TEST(an_array_with_neither_buffer_nor_pointer_is_not_read) {
    glEnableClientState(GL_COLOR_ARRAY);
    glEnableVertexAttribArray(0);
    glBindVertexBuffer(0, 0, 64, 16);
    glColor3f(0, 1, 0);
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    glDrawArrays(GL_TRIANGLES, 2, 3);
    glEndList();
    glDrawArrays(GL_TRIANGLES, 2, 3);
    glArrayElement(2);
    glRecti(-1, -1, 1, 1);
    CHECK_PIXEL(9, 9, 0, 255, 0, 255);
}

TEST(a_draw_never_sees_bytes_that_are_appended_after_it) {
    const GLfloat corners[] = {-1, -1, 3, -1, -1, 3};
    new_buffer(GL_ARRAY_BUFFER, 1 << 20, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof corners, corners);
    CHECK_PIXEL(9, 9, 0, 0, 0, 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_PIXEL(9, 9, 255, 255, 255, 255);

    GLint buffer;
    new_buffer(GL_ARRAY_BUFFER, 64, NULL);
    glGetIntegerv(GL_ARRAY_BUFFER_BINDING, &buffer);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_R32F, buffer);
    draw_shader("uniform samplerBuffer t;", "color = texelFetch(t, 2);");
    glNamedBufferSubData(buffer, 0, sizeof corners, corners);
    CHECK_PIXEL(9, 9, 0, 0, 0, 255);
}

static bool is_zero(const GLubyte *bytes, size_t count) { return !bytes[0] && !memcmp(bytes, bytes + 1, count - 1); }

TEST(new_storage_is_zero) {
    enum { SIDE = 60, BYTES = SIDE * SIDE * 4 };
    static GLubyte bytes[BYTES];
    /* The allocator fills what it hands out. */
    mallopt(M_PERTURB, 0x5a);
    new_buffer(GL_ARRAY_BUFFER, BYTES, NULL);
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, BYTES, bytes);
    CHECK(is_zero(bytes, BYTES));
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes);
    CHECK(is_zero(bytes, BYTES));
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    glBindRenderbuffer(GL_RENDERBUFFER, 1);
    for (int round = 0; round < 3; round++) {
        glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, SIDE, SIDE + round % 2);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
        /* The tile that held the last round's pixels is used again. */
        glColor4f(0, 0, 0, 0);
        glRectf(0, 0, 0.1f, 0.1f);
        glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, bytes);
        CHECK(is_zero(bytes, BYTES));
        glColor4f(1, 1, 1, 1);
        glRecti(-1, -1, 1, 1);
    }
    mallopt(M_PERTURB, 0);
}

TEST(a_shader_never_sees_the_variables_of_an_earlier_one) {
    draw_shader("", "float a[70]; for (int i = 0; i < 70; i++) a[i] = uv.x + 1.0; color = vec4(a[int(uv.x * 60.0)]);");
    draw_shader("", "float a[70], b; a[int(uv.y) + 69] = 1.0; color = vec4(a[int(uv.x * 60.0)], b, 1, 1);");
    CHECK_PIXEL(9, 9, 0, 0, 255, 255);
}

TEST(an_image_that_is_all_border_has_no_mipmaps) {
    GLint width = -1;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 10, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 1, GL_TEXTURE_WIDTH, &width);
    CHECK_EQUAL(width, 0);
}
