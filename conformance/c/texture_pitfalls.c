/* Uses of textures that have gone wrong on other drivers. */
#include "texture_drawing.h"

#include <limits.h>
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

static void check_incomplete(void) {
    glColor3f(0, 1, 1);
    draw_at(0.5f, 0.5f, 0);
    CHECK_DRAWN(0, 255, 255, 255);
}

TEST(clamp_with_a_linear_filter_mixes_in_the_border) {
    new_texture(GL_TEXTURE_2D, GL_LINEAR);
    fill_level(0, 4, 255, 255, 255);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP);
    draw_at(0, 0.5f, 0);
    CHECK_DRAWN(128, 128, 128, 128);
}

TEST(level_zero_alone_is_incomplete_with_the_default_filters) {
    new_texture(GL_TEXTURE_2D, 0);
    fill_level(0, 4, 255, 0, 0);
    check_incomplete();
    draw_shader("uniform sampler2D t;", "color = texture(t, uv);");
    CHECK_DRAWN(0, 0, 0, 255);
}

TEST(two_levels_of_four_are_complete_once_max_level_is_one) {
    new_texture(GL_TEXTURE_2D, 0);
    fill_level(0, 8, 255, 0, 0);
    fill_level(1, 4, 255, 0, 0);
    check_incomplete();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1);
    draw_at(0.5f, 0.5f, 0);
    CHECK_DRAWN(255, 0, 0, 255);
}

CORE_TEST(filtered_integers_are_incomplete_even_for_texel_fetch) {
    const char *body = "color = vec4(texelFetch(t, ivec2(0), 0).rgb, 255) / 255.0;";
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8UI, 1, 1, 0, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE, (GLubyte[]){10, 20, 30, 40});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    draw_shader("uniform usampler2D t;", body);
    CHECK_DRAWN(0, 0, 0, 255);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    draw_shader("uniform usampler2D t;", body);
    CHECK_DRAWN(10, 20, 30, 255);
}

CORE_TEST(integer_multisample_textures_need_no_filter) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, texture);
    glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8UI, 2, 2, GL_TRUE);
    glClearTexImage(texture, 0, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE, (GLubyte[]){10, 20, 30, 40});
    draw_shader("uniform usampler2DMS t;", "color = vec4(texelFetch(t, ivec2(1), 3)) / 255.0;");
    CHECK_DRAWN(10, 20, 30, 40);
}

TEST(the_border_is_swizzled_like_a_texel) {
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 1, 0, 255, 0);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLfloat[]){1, 0, 0, 1});
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, (GLint[]){GL_BLUE, GL_GREEN, GL_RED, GL_ALPHA});
    draw_at(2, 0.5f, 0);
    CHECK_DRAWN(0, 0, 255, 255);
}

TEST(huge_levels_make_a_texture_incomplete) {
    const GLint ranges[][2] = {{INT_MAX, 1000}, {INT_MAX, INT_MAX}, {INT_MAX - 1, INT_MAX}, {15, INT_MAX}};
    for (int i = 0; i < COUNT(ranges); i++) {
        note("levels %d to %d", ranges[i][0], ranges[i][1]);
        new_texture(GL_TEXTURE_2D, 0);
        fill_level(0, 4, 255, 0, 0);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, ranges[i][0]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, ranges[i][1]);
        glGenerateMipmap(GL_TEXTURE_2D);
        glGetError(); /* Drivers differ on whether a missing base level is an error. */
        check_incomplete();
    }
}

TEST(senseless_levels_of_detail_still_give_a_texel) {
    const GLfloat cases[][3] = {{NAN, -1000, 1000}, {0, NAN, NAN}, {0, 3, 1}, {INFINITY, -INFINITY, INFINITY}};
    new_texture(GL_TEXTURE_2D, GL_LINEAR_MIPMAP_LINEAR);
    fill_level(0, 8, 0, 200, 0);
    glGenerateMipmap(GL_TEXTURE_2D);
    for (int i = 0; i < COUNT(cases); i++) {
        note("case %d", i);
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_LOD_BIAS, cases[i][0]);
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MIN_LOD, cases[i][1]);
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_LOD, cases[i][2]);
        draw_spanning(20, 20);
        CHECK_DRAWN(0, 200, 0, 255);
    }
}

TEST(nothing_past_the_last_pixel_is_touched) {
    long page = sysconf(_SC_PAGESIZE);
    GLubyte *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages + page, page, PROT_NONE);
    for (int width = 1; width < 40; width++) {
        int row = (3 * width + 3) / 4 * 4, length = row + 3 * width;
        GLubyte *pixels = pages + page - length, expected[256];
        note("width %d", width);
        for (int i = 0; i < length; i++) expected[i] = pixels[i] = i + 1;
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, width, 2, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels);
        glWindowPos2i(0, 0);
        glDrawPixels(width, 2, GL_RGB, GL_UNSIGNED_BYTE, pixels);
        memset(pixels, 0, 3 * width), memset(pixels + row, 0, 3 * width);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels);
        CHECK(!memcmp(pixels, expected, length));
        memset(pixels, 0, 3 * width), memset(pixels + row, 0, 3 * width);
        glReadPixels(0, 0, width, 2, GL_RGB, GL_UNSIGNED_BYTE, pixels);
        CHECK(!memcmp(pixels, expected, length));
    }
    munmap(pages, 2 * page);
}

TEST(srgb_mipmaps_are_averaged_in_linear_light) {
    const GLubyte checks[4][4] = {{0}, {255, 255, 255, 255}, {255, 255, 255, 255}, {0}};
    GLubyte mean[4];
    glTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8_ALPHA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, checks);
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexImage(GL_TEXTURE_2D, 1, GL_RGBA, GL_UNSIGNED_BYTE, mean);
    CHECK_EQUAL(mean[0], 188);
    CHECK_EQUAL(mean[3], 128);
}

TEST(an_image_too_large_to_allocate_leaves_the_old_one) {
    GLint width = 0;
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, 3, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA32F, 2048, 2048, 2048, 0, GL_RGBA, GL_FLOAT, NULL);
    CHECK_ERROR(GL_OUT_OF_MEMORY);
    glGetTexLevelParameteriv(GL_TEXTURE_3D, 0, GL_TEXTURE_WIDTH, &width);
    CHECK_EQUAL(width, 3);
}

TEST(short_data_is_refused) {
    GLubyte block[16] = {0};
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, 5, 4, 0, sizeof block, block);
    CHECK_ERROR(GL_INVALID_VALUE);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glBufferData(GL_PIXEL_UNPACK_BUFFER, 15, block, GL_STATIC_DRAW);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
    glPixelStorei(GL_PACK_SKIP_ROWS, INT_MAX);
    glPixelStorei(GL_PACK_ROW_LENGTH, INT_MAX);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, NULL);
    CHECK_ERROR(GL_INVALID_OPERATION);
}

CORE_TEST(shader_source_compiles_as_editors_save_it) {
    use_program("\xef\xbb\xbf#version 330\r\nin vec2 position; // \xff\xfe caf\xe9\r"
                "void main() { gl_Position = vec4(position, 0, 1); }",
                "#version 330\nout vec4 color;\n#extension GL_ARB_texture_gather : enable\n"
                "void main() { color = vec4(0, 1, 0, 1); }");
    draw_quad();
    CHECK_DRAWN(0, 255, 0, 255);
}

TEST(an_image_with_a_border_is_drawn_to_from_its_corner) {
    GLubyte texels[4][4][4];
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0);
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
    glViewport(0, 0, 4, 4);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, -0.5, 1);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK(texels[0][0][0] == 255 && texels[3][0][0] == 255 && texels[1][1][0] == 0);
}
