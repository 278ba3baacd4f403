/* Colours that are only a product of texels, which have a path of their own, and binding a texture again. */
#include "harness.h"

static const GLubyte TEXEL[4] = {200, 100, 50, 150};
static const double COLOR[4] = {.9, .5, .7, .6};

static GLuint one_texel(GLenum format, const GLubyte texel[4]) {
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    glTexImage2D(GL_TEXTURE_2D, 0, format, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel);
    glEnable(GL_TEXTURE_2D);
    return name;
}

/* For each component, the byte of TEXEL that a format gives, or -1 if it has none. */
static const struct {
    GLenum format;
    int source[4];
} FORMATS[] = {{GL_RGBA8, {0, 1, 2, 3}},        {GL_RGB8, {0, 1, 2, -1}},          {GL_ALPHA8, {-1, -1, -1, 3}},
               {GL_LUMINANCE8, {0, 0, 0, -1}},  {GL_LUMINANCE8_ALPHA8, {0, 0, 0, 3}}, {GL_INTENSITY8, {0, 0, 0, 0}},
               {GL_RGBA16F, {0, 1, 2, 3}},      {GL_ALPHA16, {-1, -1, -1, 3}},     {GL_NONE, {-1, -1, -1, -1}}};

TEST(two_units_modulate_and_replace_by_their_base_formats) {
    glColor4dv(COLOR);
    for (int choice = 0; choice < 4 * COUNT(FORMATS) * COUNT(FORMATS); choice++) {
        double expected[4] = {COLOR[0], COLOR[1], COLOR[2], COLOR[3]};
        for (int unit = 0, rest = choice; unit < 2; unit++, rest /= 2 * COUNT(FORMATS)) {
            int replaces = rest % 2, row = rest / 2 % COUNT(FORMATS);
            glActiveTexture(GL_TEXTURE0 + unit);
            glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, replaces ? GL_REPLACE : GL_MODULATE);
            if (FORMATS[row].format == GL_NONE) glBindTexture(GL_TEXTURE_2D, 0);
            else one_texel(FORMATS[row].format, TEXEL);
            for (int c = 0; c < 4; c++)
                if (FORMATS[row].source[c] >= 0)
                    expected[c] = (replaces ? 1 : expected[c]) * TEXEL[FORMATS[row].source[c]] / 255;
        }
        note("choice %d", choice);
        glRectf(-1, -1, 1, 1);
        CHECK_PIXEL(9, 9, expected[0] * 255 + .5, expected[1] * 255 + .5, expected[2] * 255 + .5, expected[3] * 255 + .5);
    }
}

TEST(a_name_that_another_context_deleted_binds_a_new_texture) {
    GLuint name = one_texel(GL_RGBA8, TEXEL);
    GLint width = -1;
    glBindTexture(GL_TEXTURE_2D, 0);
    EGLContext first = eglGetCurrentContext();
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    CHECK(eglMakeCurrent(test_display(), surface, surface, create_context(COMPATIBILITY, first)));
    glDeleteTextures(1, &name);
    CHECK(eglMakeCurrent(test_display(), surface, surface, first));
    glBindTexture(GL_TEXTURE_2D, name);
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, &width);
    CHECK_EQUAL(width, 0);
}

TEST(a_texture_that_was_bound_before_still_keeps_to_its_target) {
    GLuint name = one_texel(GL_RGBA8, TEXEL);
    glBindTexture(GL_TEXTURE_2D, 0);
    glBindTexture(GL_TEXTURE_3D, name);
    CHECK_ERROR(GL_INVALID_OPERATION);
}
