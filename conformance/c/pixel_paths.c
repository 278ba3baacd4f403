/* Pixels in and out: layouts, pixel store and transfer state, rectangles, compression and blits. */
#include <math.h>

#include "texture_drawing.h"

TEST(packed_types_put_the_first_component_in_the_stated_bits) {
    const struct { GLenum format, type; GLuint word; GLubyte colour[4]; } cases[] = {
        {GL_RGB, GL_UNSIGNED_BYTE_3_3_2, 0xe1, {255, 0, 85, 255}},
        {GL_RGB, GL_UNSIGNED_SHORT_5_6_5_REV, 0x001f, {255, 0, 0, 255}},
        {GL_BGRA, GL_UNSIGNED_SHORT_4_4_4_4, 0x1234, {51, 34, 17, 68}},
        {GL_BGRA, GL_UNSIGNED_SHORT_1_5_5_5_REV, 0x801f, {0, 0, 255, 255}},
        {GL_ABGR_EXT, GL_UNSIGNED_INT_8_8_8_8, 0x01020304, {4, 3, 2, 1}},
        {GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, 0x400003ff, {255, 0, 0, 85}},
        {GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV, 15 << 6, {255, 0, 0, 255}},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        GLubyte colour[4];
        GLuint word = 0;
        note("type %#x", cases[i].type);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, cases[i].format, cases[i].type, &cases[i].word);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, colour);
        glGetTexImage(GL_TEXTURE_2D, 0, cases[i].format, cases[i].type, &word);
        CHECK(!memcmp(colour, cases[i].colour, 4));
        CHECK_EQUAL(word, cases[i].word);
    }
}

TEST(pixel_store_state_picks_a_block_out_of_a_larger_one) {
    GLushort source[3][3][4], read[2];
    for (int i = 0; i < 36; i++) ((GLushort *)source)[i] = i;
    const GLint state[][2] = {{GL_UNPACK_ROW_LENGTH, 3}, {GL_UNPACK_ALIGNMENT, 8}, {GL_UNPACK_IMAGE_HEIGHT, 3}, {GL_UNPACK_SKIP_PIXELS, 2},
                              {GL_UNPACK_SKIP_ROWS, 1}, {GL_UNPACK_SKIP_IMAGES, 1}, {GL_UNPACK_SWAP_BYTES, 1}, {GL_PACK_ALIGNMENT, 1}};
    for (int i = 0; i < COUNT(state); i++) glPixelStorei(state[i][0], state[i][1]);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_R16, 1, 1, 2, 0, GL_RED, GL_UNSIGNED_SHORT, source);
    glGetTexImage(GL_TEXTURE_3D, 0, GL_RED, GL_UNSIGNED_SHORT, read);
    CHECK_EQUAL(read[0], source[1][1][2] << 8);
    CHECK_EQUAL(read[1], source[2][1][2] << 8);
}

TEST(a_large_image_survives_being_split_between_threads) {
    enum { SIDE = 701 };
    static GLubyte source[SIDE * SIDE][3], read[SIDE * SIDE][4];
    for (int i = 0; i < SIDE * SIDE; i++) source[i][0] = i, source[i][1] = i >> 8, source[i][2] = i >> 16;
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, SIDE, SIDE, 0, GL_BGR, GL_UNSIGNED_BYTE, source);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_BGRA, GL_UNSIGNED_BYTE, read);
    int wrong = 0;
    for (int i = 0; i < SIDE * SIDE; i++) wrong += memcmp(source[i], read[i], 3) || read[i][3] != 255;
    CHECK_EQUAL(wrong, 0);
}

TEST(reading_outside_the_framebuffer_leaves_those_pixels_alone) {
    GLubyte reds[2][4] = {{7, 7}, {7, 7}};
    glClearColor(1, 0, 0, 0), glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(-1, WINDOW - 1, 2, 2, GL_RED, GL_UNSIGNED_BYTE, reds);
    CHECK(!memcmp(reds, (GLubyte[2][4]){{7, 255}, {7, 7}}, sizeof reds));
}

TEST(drawn_pixels_are_scaled_mapped_and_zoomed) {
    glClear(GL_COLOR_BUFFER_BIT);
    glWindowPos2i(10, 10);
    glPixelZoom(4, -2);
    glPixelTransferf(GL_GREEN_SCALE, 0.5f), glPixelTransferf(GL_BLUE_BIAS, 0.2f);
    glDrawPixels(2, 1, GL_LUMINANCE, GL_UNSIGNED_BYTE, (GLubyte[]){100, 200});
    glPixelMapfv(GL_PIXEL_MAP_I_TO_R, 2, (GLfloat[]){0, 1});
    glWindowPos2i(30, 10);
    glDrawPixels(1, 1, GL_COLOR_INDEX, GL_BITMAP, (GLubyte[]){0x80});
    glPixelTransferf(GL_GREEN_SCALE, 1), glPixelTransferf(GL_BLUE_BIAS, 0);
    CHECK_PIXEL(13, 8, 100, 50, 151, 255);
    CHECK_PIXEL(14, 9, 200, 100, 251, 255);
    CHECK_PIXEL(14, 10, 0, 0, 0, 0);
    CHECK_PIXEL(30, 9, 255, 0, 0, 0);
}

TEST(stencil_pixels_obey_the_write_mask) {
    GLuint both;
    glClearStencil(0xf0), glClear(GL_STENCIL_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glStencilMask(0x3c);
    glWindowPos2i(0, 0);
    glDrawPixels(1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, (GLubyte[]){0x0f});
    glReadPixels(0, 0, 1, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &both);
    CHECK_EQUAL(both, 0xffffffcc);
}

TEST(a_list_keeps_its_own_copy_of_an_image) {
    GLubyte texel[4] = {1, 2, 3, 255};
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    glNewList(1, GL_COMPILE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel);
    glEndList();
    texel[0] = 200;
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 5);
    glCallList(1);
    draw_at(0, 0, 0);
    CHECK_DRAWN(1, 2, 3, 255);
}

TEST(compressed_blocks_are_sampled_and_read_back_unchanged) {
    /* Two DXT1 blocks, of which an image of 5x3 shows a part: all red, and all of the second end point, blue. */
    const GLubyte blocks[16] = {0x00, 0xf8, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0x1f, 0x00, 0x55, 0x55, 0x55, 0x55};
    GLubyte read[16];
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 5, 3, 0, sizeof blocks, blocks);
    draw_spanning(1, 1);
    CHECK_PIXEL(0, WINDOW - 1, 255, 0, 0, 255);
    CHECK_PIXEL(WINDOW - 1, WINDOW - 1, 0, 0, 255, 255);
    glGetCompressedTexImage(GL_TEXTURE_2D, 0, read);
    CHECK(!memcmp(read, blocks, sizeof blocks));
}

static GLuint new_framebuffer(GLenum format, int samples) {
    GLuint framebuffer, renderbuffer;
    glCreateFramebuffers(1, &framebuffer), glCreateRenderbuffers(1, &renderbuffer);
    glNamedRenderbufferStorageMultisample(renderbuffer, samples, format, 4, 4);
    glNamedFramebufferRenderbuffer(framebuffer, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    return framebuffer;
}

TEST(a_blit_flips_filters_and_converts) {
    GLuint source = new_framebuffer(GL_RGBA16F, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glViewport(0, 0, 4, 4);
    glRectf(-1, -1, 0, 1);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBlitNamedFramebuffer(source, 0, 0, 0, 4, 4, 8, 0, 0, 8, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    CHECK_PIXEL(0, 0, 0, 0, 0, 0);
    CHECK_PIXEL(3, 0, 64, 64, 64, 64);
    CHECK_PIXEL(7, 7, 255, 255, 255, 255);
}

TEST(a_resolve_averages_the_samples) {
    GLuint source = new_framebuffer(GL_RGBA8, 4);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_SAMPLE_MASK), glSampleMaski(0, 1);
    glRectf(-1, -1, 1, 1);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBlitNamedFramebuffer(source, 0, 0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    CHECK_PIXEL(3, 0, 64, 64, 64, 64);
}

CORE_TEST(a_view_shares_the_texels_of_its_layer) {
    GLuint array, view, word = 0;
    glCreateTextures(GL_TEXTURE_2D_ARRAY, 1, &array), glGenTextures(1, &view);
    glTextureStorage3D(array, 1, GL_RGBA8, 1, 1, 3);
    glTextureView(view, GL_TEXTURE_2D, array, GL_R32UI, 0, 1, 2, 1);
    glTextureSubImage3D(array, 0, 0, 0, 2, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){1, 2, 3, 4});
    glGetTextureImage(view, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, sizeof word, &word);
    CHECK_EQUAL(word, 0x04030201);
}

CORE_TEST(signed_and_unsigned_views_see_each_other_s_blocks) {
    const GLubyte blocks[2][8] = {{0x40, 0x40}, {0x7f, 0x7f}};
    GLuint array, view;
    GLfloat found[16];
    glCreateTextures(GL_TEXTURE_2D_ARRAY, 1, &array), glGenTextures(1, &view);
    glTextureStorage3D(array, 1, GL_COMPRESSED_RED_RGTC1, 4, 4, 3);
    glTextureView(view, GL_TEXTURE_2D, array, GL_COMPRESSED_SIGNED_RED_RGTC1, 0, 1, 2, 1);
    glCompressedTextureSubImage3D(array, 0, 0, 0, 2, 4, 4, 1, GL_COMPRESSED_RED_RGTC1, 8, blocks[0]);
    glGetTextureImage(view, 0, GL_RED, GL_FLOAT, sizeof found, found);
    CHECK_EQUAL(lroundf(found[5] * 127), 0x40);
    glCompressedTextureSubImage2D(view, 0, 0, 0, 4, 4, GL_COMPRESSED_SIGNED_RED_RGTC1, 8, blocks[1]);
    glGetTextureSubImage(array, 0, 0, 0, 2, 4, 4, 1, GL_RED, GL_FLOAT, sizeof found, found);
    CHECK_EQUAL(lroundf(found[5] * 255), 0x7f);
}

ES_TEST(es_converts_no_formats_on_upload) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_FLOAT, NULL);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16F, 1, 1, 0, GL_RGBA, GL_FLOAT, NULL);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 1, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, NULL);
}

TEST(pixels_given_to_a_compressed_format_are_compressed) {
    GLubyte red[4 * 4][4], found[4 * 4][4] = {0};
    GLint size = 0;
    for (int i = 0; i < COUNT(red); i++) memcpy(red[i], (GLubyte[]){255, 0, 0, 255}, 4);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, red);
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_COMPRESSED_IMAGE_SIZE, &size);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, found);
    CHECK_EQUAL(size, 8);
    CHECK(!memcmp(found, red, sizeof red));
}
