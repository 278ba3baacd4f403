/* Each texture parameter's effect on pixels. The expected values are worked out from the specification's equations. */
#include "texture_drawing.h"

/* Five levels from 16x16, whose greys are 0, 60, 120, 180 and 240. */
static void make_grey_levels(GLenum filter) {
    new_texture(GL_TEXTURE_2D, filter);
    for (int level = 0; level < 5; level++) fill_level(level, 16 >> level, 60 * level, 60 * level, 60 * level);
}

/* Four texels of that texture to a pixel, along each axis. */
static void draw_at_level_two(void) { draw_spanning(WINDOW / 4, WINDOW / 4); }

TEST(linear_weighs_two_four_and_eight_texels) {
    const GLubyte texels[8] = {240};
    new_texture(GL_TEXTURE_1D, GL_LINEAR);
    glTexImage1D(GL_TEXTURE_1D, 0, GL_LUMINANCE8, 2, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, texels);
    draw_at(0.5f, 0.5f, 0.5f);
    CHECK_GREY(120);
    new_texture(GL_TEXTURE_2D, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8, 2, 2, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, texels);
    draw_at(0.5f, 0.5f, 0.5f);
    CHECK_GREY(60);
    new_texture(GL_TEXTURE_3D, GL_LINEAR);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_LUMINANCE8, 2, 2, 2, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, texels);
    draw_at(0.5f, 0.5f, 0.5f);
    CHECK_GREY(30);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    draw_at(0.45f, 0.45f, 0.45f);
    CHECK_GREY(240);
}

TEST(each_minification_filter_picks_its_levels) {
    const int cases[][2] = {{GL_NEAREST, 0}, {GL_LINEAR, 0}, {GL_NEAREST_MIPMAP_NEAREST, 120}, {GL_LINEAR_MIPMAP_NEAREST, 120},
                            {GL_NEAREST_MIPMAP_LINEAR, 135}, {GL_LINEAR_MIPMAP_LINEAR, 135}};
    for (int i = 0; i < COUNT(cases); i++) {
        note("filter %#x", cases[i][0]);
        make_grey_levels(cases[i][0]);
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_LOD_BIAS, 0.25f);
        draw_at_level_two();
        CHECK_GREY(cases[i][1]);
    }
}

TEST(each_wrap_on_each_axis) {
    /* Texels 40, 80, 120, 160 and a border of 240, at the centres of texels -2 and 5, and at the far edge. */
    const float coordinates[3] = {-1.5f / 4, 5.5f / 4, 1};
    const int cases[][4] = {
        {GL_REPEAT, 120, 80, 100}, {GL_MIRRORED_REPEAT, 80, 120, 160}, {GL_CLAMP_TO_EDGE, 40, 160, 160},
        {GL_CLAMP_TO_BORDER, 240, 240, 200}, {GL_CLAMP, 140, 200, 200}, {GL_MIRROR_CLAMP_TO_EDGE, 80, 160, 160},
        {GL_MIRROR_CLAMP_TO_BORDER_EXT, 80, 240, 200}, {GL_MIRROR_CLAMP_EXT, 80, 200, 200},
    };
    const GLenum names[3] = {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R};
    for (int axis = 0; axis < 3; axis++) {
        new_texture(GL_TEXTURE_3D, GL_LINEAR);
        glTexImage3D(GL_TEXTURE_3D, 0, GL_LUMINANCE8, axis == 0 ? 4 : 1, axis == 1 ? 4 : 1, axis == 2 ? 4 : 1, 0,
                     GL_LUMINANCE, GL_UNSIGNED_BYTE, (GLubyte[]){40, 80, 120, 160});
        glTexParameterfv(GL_TEXTURE_3D, GL_TEXTURE_BORDER_COLOR, (GLfloat[4]){240 / 255.f});
        for (int i = 0; i < COUNT(cases); i++) for (int at = 0; at < 3; at++) {
            float position[3] = {0.5f, 0.5f, 0.5f};
            position[axis] = coordinates[at];
            note("axis %d, wrap %#x, at %g", axis, cases[i][0], coordinates[at]);
            glTexParameteri(GL_TEXTURE_3D, names[axis], cases[i][0]);
            draw_at(position[0], position[1], position[2]);
            CHECK_GREY(cases[i][1 + at]);
        }
    }
}

TEST(border_colour_takes_the_base_format_and_its_range) {
    const int cases[][5] = {{GL_RGBA8, 255, 0, 51, 102}, {GL_RGB8, 255, 0, 51, 255}, {GL_LUMINANCE8_ALPHA8, 255, 255, 255, 102},
                            {GL_INTENSITY8, 255, 255, 255, 255}, {GL_RG8, 255, 0, 0, 255}, {GL_ALPHA8, 255, 255, 255, 102}};
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLfloat[4]){3, -1, 0.2f, 0.4f});
    for (int i = 0; i < COUNT(cases); i++) {
        note("format %#x", cases[i][0]);
        glTexImage2D(GL_TEXTURE_2D, 0, cases[i][0], 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        draw_at(-2, 0.5f, 0);
        CHECK_DRAWN(cases[i][1], cases[i][2], cases[i][3], cases[i][4]);
    }
}

TEST(border_texels_are_sampled_in_place_of_the_border_colour) {
    GLubyte texels[16] = {0};
    texels[4] = texels[8] = 200;
    new_texture(GL_TEXTURE_2D, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8, 4, 4, 1, GL_LUMINANCE, GL_UNSIGNED_BYTE, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP);
    draw_at(0, 0.5f, 0);
    CHECK_GREY(100);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexSubImage2D(GL_TEXTURE_2D, 0, -1, 0, 1, 2, GL_LUMINANCE, GL_UNSIGNED_BYTE, (GLubyte[]){90, 90});
    draw_at(-1, 0.5f, 0);
    CHECK_GREY(90);
}

TEST(level_of_detail_is_biased_then_clamped_and_counts_from_the_base) {
    const struct { GLenum name; float value; int grey; } cases[] = {
        {GL_TEXTURE_MIN_LOD, 3, 180}, {GL_TEXTURE_MAX_LOD, 0.5f, 30}, {GL_TEXTURE_LOD_BIAS, -1, 60},
        {GL_TEXTURE_MAX_LEVEL, 1, 60}, {GL_TEXTURE_BASE_LEVEL, 3, 180},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        note("pname %#x", cases[i].name);
        make_grey_levels(GL_LINEAR_MIPMAP_LINEAR);
        glTexParameterf(GL_TEXTURE_2D, cases[i].name, cases[i].value);
        draw_at_level_two();
        CHECK_GREY(cases[i].grey);
    }
    note("the unit's bias");
    make_grey_levels(GL_LINEAR_MIPMAP_LINEAR);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_LOD_BIAS, 3);
    glTexEnvf(GL_TEXTURE_FILTER_CONTROL, GL_TEXTURE_LOD_BIAS, -2);
    draw_at_level_two();
    CHECK_GREY(180);
}

TEST(anisotropy_keeps_the_level_of_the_short_axis) {
    make_grey_levels(GL_LINEAR_MIPMAP_LINEAR);
    draw_spanning(WINDOW / 2, WINDOW / 8);
    CHECK_GREY(180);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY, 16);
    draw_spanning(WINDOW / 2, WINDOW / 8);
    CHECK_GREY(60);
}

static void make_depths(void) {
    new_texture(GL_TEXTURE_2D, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT32F, 2, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT, (GLfloat[]){0.25f, 0.75f});
}

TEST(each_texel_is_compared_and_then_filtered) {
    /* A reference equal to the first texel, which weighs 3/4, and less than the second. */
    const int cases[][2] = {{GL_NEVER, 0}, {GL_LESS, 64}, {GL_EQUAL, 191}, {GL_LEQUAL, 255},
                            {GL_GREATER, 0}, {GL_NOTEQUAL, 64}, {GL_GEQUAL, 191}, {GL_ALWAYS, 255}};
    make_depths();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    for (int i = 0; i < COUNT(cases); i++) {
        note("function %#x", cases[i][0]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_FUNC, cases[i][0]);
        draw_at(0.375f, 0.5f, 0.25f);
        CHECK_GREY(cases[i][1]);
    }
}

TEST(depth_mode_places_the_depth) {
    const int cases[][5] = {{GL_LUMINANCE, 64, 64, 64, 255}, {GL_INTENSITY, 64, 64, 64, 64},
                            {GL_ALPHA, 255, 255, 255, 64}, {GL_RED, 64, 0, 0, 255}};
    make_depths();
    for (int i = 0; i < COUNT(cases); i++) {
        note("mode %#x", cases[i][0]);
        glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_TEXTURE_MODE, cases[i][0]);
        draw_at(0.25f, 0.5f, 0);
        CHECK_DRAWN(cases[i][1], cases[i][2], cases[i][3], cases[i][4]);
    }
}

CORE_TEST(depth_stencil_mode_reads_depth_in_red_or_stencil_as_an_integer) {
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH24_STENCIL8, 1, 1, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, (GLuint[]){0x400000c8});
    draw_shader("uniform sampler2D t;", "color = texture(t, uv);");
    CHECK_DRAWN(64, 0, 0, 255);
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    draw_shader("uniform usampler2D t;", "color = vec4(texture(t, uv).r) / 255.0;");
    CHECK_DRAWN(200, 200, 200, 200);
}

TEST(swizzle_comes_last) {
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 1, 10, 20, 30);
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, (GLint[]){GL_BLUE, GL_ONE, GL_ZERO, GL_GREEN});
    draw_at(0, 0, 0);
    CHECK_DRAWN(30, 255, 0, 20);
}

TEST(automatic_mipmaps_follow_the_next_change_of_the_base_level) {
    make_grey_levels(GL_NEAREST_MIPMAP_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    draw_at_level_two();
    CHECK_GREY(120);
    fill_level(0, 16, 9, 99, 199);
    draw_at_level_two();
    CHECK_DRAWN(9, 99, 199, 255);
}

TEST(a_sampler_object_overrides_sampling_and_completeness) {
    GLuint sampler;
    new_texture(GL_TEXTURE_2D, 0);
    fill_level(0, 4, 0, 80, 0);
    glGenSamplers(1, &sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glBindSampler(0, sampler);
    draw_at(0, 0, 0);
    CHECK_DRAWN(0, 80, 0, 255);
    glBindSampler(0, 0);
    draw_at(0, 0, 0);
    CHECK_GREY(255);
}

TEST(a_draw_never_sees_a_later_change) {
    const GLubyte blue[4] = {0, 0, 255, 255};
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 2, 255, 0, 0);
    glRectf(-1, -1, -0.5f, 1);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, blue);
    glRectf(-0.5f, -1, 0, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_G, GL_ONE);
    glRectf(0, -1, 0.5f, 1);
    fill_level(0, 2, 7, 7, 7);
    CHECK_PIXEL(WINDOW / 8, 0, 255, 0, 0, 255);
    CHECK_PIXEL(3 * WINDOW / 8, 0, 0, 0, 255, 255);
    CHECK_PIXEL(5 * WINDOW / 8, 0, 0, 255, 255, 255);
}

TEST(a_sharing_context_sees_a_change) {
    EGLContext first = eglGetCurrentContext(), second = create_context(COMPATIBILITY, first);
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    GLuint texture = new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 1, 50, 0, 0);
    draw_at(0, 0, 0);
    eglMakeCurrent(test_display(), surface, surface, second);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_B, GL_RED);
    glFinish();
    eglMakeCurrent(test_display(), surface, surface, first);
    glBindTexture(GL_TEXTURE_2D, texture);
    draw_at(0, 0, 0);
    CHECK_DRAWN(50, 0, 50, 255);
    eglDestroyContext(test_display(), second);
}
