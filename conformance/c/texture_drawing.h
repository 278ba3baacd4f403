/* Drawing with textures through fixed function. */
#include "harness.h"

static inline GLuint new_texture(GLenum target, GLenum filter) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glEnable(target);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    if (filter) glTexParameteri(target, GL_TEXTURE_MIN_FILTER, filter);
    if (filter == GL_NEAREST) glTexParameteri(target, GL_TEXTURE_MAG_FILTER, filter);
    return texture;
}

static inline void fill_level(int level, int side, GLubyte red, GLubyte green, GLubyte blue) {
    GLubyte(*texels)[4] = malloc(4 * side * side);
    for (int i = 0; i < side * side; i++) memcpy(texels[i], (GLubyte[4]){red, green, blue, 255}, 4);
    glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    free(texels);
}

/* Fills the window with one lookup, which is therefore magnified. */
static inline void draw_at(float s, float t, float r) {
    glTexCoord3f(s, t, r);
    glRectf(-1, -1, 1, 1);
}

/* Fills the window with coordinates from 0 to `s` and `t`. */
static inline void draw_spanning(float s, float t) {
    glBegin(GL_QUADS);
    glTexCoord2f(0, 0), glVertex2f(-1, -1);
    glTexCoord2f(s, 0), glVertex2f(1, -1);
    glTexCoord2f(s, t), glVertex2f(1, 1);
    glTexCoord2f(0, t), glVertex2f(-1, 1);
    glEnd();
}

#define CHECK_DRAWN(...) CHECK_PIXEL(WINDOW / 2, WINDOW / 2, __VA_ARGS__)
#define CHECK_GREY(grey) CHECK_DRAWN(grey, grey, grey, 255)
