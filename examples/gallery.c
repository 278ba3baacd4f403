/* Draws what the texture parameters do, with no display, and saves it: gallery OUT.png
 *
 *     cc -Iinclude examples/{gallery,png,font}.c -Ltarget/lib -lGL -o gallery */
#include <EGL/egl.h>
#include <GL/gl.h>
#include <stdio.h>
#include <string.h>

#include "font.h"
#include "png.h"

enum { COLUMNS = 8, ROWS = 5, SIDE = 136, GAP = 12, TITLE = 26, LABEL = 22 };
enum { WIDTH = GAP + COLUMNS * (SIDE + GAP), ROW_HEIGHT = TITLE + SIDE + LABEL, HEIGHT = GAP + ROWS * ROW_HEIGHT };

struct setting {
    GLenum name;
    GLfloat values[4];
};

struct panel {
    const char *label;
    void (*draw)(void);
    struct setting settings[3];
};

/* An F, which shows every flip, on a gradient. A border is a ring of black and white. */
static void upload_letter(int border) {
    static const char *const LETTER[8] = {"........", ".######.", ".##.....", ".#####..", ".##.....", ".##.....", ".##.....", "........"};
    GLubyte texels[100][4], (*texel)[4] = texels;
    for (int y = -border; y < 8 + border; y++)
        for (int x = -border; x < 8 + border; x++, texel++) {
            GLubyte ring = (x + y) & 1 ? 255 : 0;
            if (x < 0 || x > 7 || y < 0 || y > 7) memcpy(texel, (GLubyte[4]){ring, ring, ring, 255}, 4);
            else if (LETTER[7 - y][x] == '#') memcpy(texel, (GLubyte[4]){255, 220, 90, 255}, 4);
            else memcpy(texel, (GLubyte[4]){20 + 12 * x, 60 + 18 * y, 200 - 10 * y, 30 * x}, 4);
        }
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8 + 2 * border, 8 + 2 * border, border, GL_RGBA, GL_UNSIGNED_BYTE, texels);
}

/* Checks on seven levels; if `tinted`, each level has a colour of its own. */
static void upload_checks(bool tinted) {
    static const GLubyte TINTS[7][3] = {{255, 255, 255}, {255, 90, 80}, {255, 200, 60}, {90, 220, 110},
                                        {70, 190, 255}, {150, 110, 255}, {255, 120, 220}};
    static GLubyte texels[64 * 64][4];
    for (int level = 0, side = 64; side; level++, side /= 2) {
        for (int i = 0; i < side * side; i++) {
            int check = side / 4, shade = !check ? 150 : (i % side / check + i / side / check) % 2 ? 255 : 45;
            for (int channel = 0; channel < 3; channel++) texels[i][channel] = shade * TINTS[tinted ? level : 0][channel] / 255;
        }
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGB8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
}

static void draw_square(float low, float high) {
    glBegin(GL_QUADS);
    glTexCoord2f(low, low), glVertex2f(-1, -1);
    glTexCoord2f(high, low), glVertex2f(1, -1);
    glTexCoord2f(high, high), glVertex2f(1, 1);
    glTexCoord2f(low, high), glVertex2f(-1, 1);
    glEnd();
}

/* A floor whose far edge, at the top, is 24 times as far away as its near one. */
static void draw_floor(void) {
    glBegin(GL_QUADS);
    glTexCoord2f(-0.5f, 0), glVertex4f(-1, -1, 0, 1);
    glTexCoord2f(0.5f, 0), glVertex4f(1, -1, 0, 1);
    glTexCoord2f(12, 16), glVertex4f(24, 24, 0, 24);
    glTexCoord2f(-12, 16), glVertex4f(-24, 24, 0, 24);
    glEnd();
}

static void letter(void) { upload_letter(0), draw_square(0, 1); }
static void tiles(void) { upload_letter(0), draw_square(-1.5f, 2); }
static void edges(void) { upload_letter(0), draw_square(-0.25f, 1.25f); }
static void ring(void) { upload_letter(1), draw_square(-0.25f, 1.25f); }
static void checks(void) { upload_checks(false), draw_floor(); }
static void levels(void) { upload_checks(true), draw_floor(); }

#define MIN_FILTER(filter) {#filter, checks, {{GL_TEXTURE_MIN_FILTER, {GL_##filter}}}}
#define BOTH_WRAPS(mode) {GL_TEXTURE_WRAP_S, {GL_##mode}}, {GL_TEXTURE_WRAP_T, {GL_##mode}}
#define WRAP(label, mode) {label, tiles, {BOTH_WRAPS(mode)}}
#define SHARP {GL_TEXTURE_MAG_FILTER, {GL_NEAREST}}
#define TRILINEAR {GL_TEXTURE_MIN_FILTER, {GL_LINEAR_MIPMAP_LINEAR}}
#define LEVELS(name, value) {#name " " #value, levels, {TRILINEAR, {GL_TEXTURE_##name, {value}}}}
#define SWIZZLE(r, g, b) {#r ", " #g ", " #b, letter, {SHARP, {GL_TEXTURE_SWIZZLE_RGBA, {GL_##r, GL_##g, GL_##b, GL_ONE}}}}

static const struct {
    const char *title;
    struct panel panels[COLUMNS];
} GALLERY[ROWS] = {
    {"FILTERS",
     {{"MAG NEAREST", letter, {SHARP}}, {"MAG LINEAR", letter, {BOTH_WRAPS(CLAMP_TO_EDGE)}}, MIN_FILTER(NEAREST),
      MIN_FILTER(LINEAR), MIN_FILTER(NEAREST_MIPMAP_NEAREST), MIN_FILTER(LINEAR_MIPMAP_NEAREST),
      MIN_FILTER(LINEAR_MIPMAP_LINEAR), {"MAX_ANISOTROPY 16", checks, {TRILINEAR, {GL_TEXTURE_MAX_ANISOTROPY, {16}}}}}},
    {"WRAPS",
     {WRAP("REPEAT", REPEAT), WRAP("MIRRORED_REPEAT", MIRRORED_REPEAT), WRAP("CLAMP_TO_EDGE", CLAMP_TO_EDGE),
      WRAP("CLAMP_TO_BORDER", CLAMP_TO_BORDER), WRAP("CLAMP", CLAMP), WRAP("MIRROR_CLAMP_TO_EDGE", MIRROR_CLAMP_TO_EDGE),
      WRAP("MIRROR_CLAMP_TO_BORDER", MIRROR_CLAMP_TO_BORDER_EXT), WRAP("MIRROR_CLAMP", MIRROR_CLAMP_EXT)}},
    {"BORDERS",
     {{"COLOUR, NEAREST", edges, {BOTH_WRAPS(CLAMP_TO_BORDER), SHARP}},
      {"COLOUR, LINEAR", edges, {BOTH_WRAPS(CLAMP_TO_BORDER)}},
      {"CLAMP, NEAREST", edges, {BOTH_WRAPS(CLAMP), SHARP}},
      {"CLAMP, LINEAR", edges, {BOTH_WRAPS(CLAMP)}},
      {"COLOUR, SWIZZLED", edges, {BOTH_WRAPS(CLAMP_TO_BORDER), {GL_TEXTURE_SWIZZLE_RGBA, {GL_BLUE, GL_GREEN, GL_RED, GL_ONE}}}},
      {"TEXELS, NEAREST", ring, {BOTH_WRAPS(CLAMP_TO_BORDER), SHARP}},
      {"TEXELS, LINEAR", ring, {BOTH_WRAPS(CLAMP_TO_BORDER)}},
      {"TEXELS, CLAMP", ring, {BOTH_WRAPS(CLAMP)}}}},
    {"LEVELS, EACH IN ITS OWN COLOUR",
     {{"NEAREST LEVEL", levels, {{GL_TEXTURE_MIN_FILTER, {GL_LINEAR_MIPMAP_NEAREST}}}}, {"TWO LEVELS MIXED", levels, {TRILINEAR}},
      LEVELS(BASE_LEVEL, 2), LEVELS(MAX_LEVEL, 2), LEVELS(MIN_LOD, 2.5), LEVELS(MAX_LOD, 1), LEVELS(LOD_BIAS, 2),
      LEVELS(LOD_BIAS, -2)}},
    {"SWIZZLES",
     {SWIZZLE(RED, GREEN, BLUE), SWIZZLE(BLUE, GREEN, RED), SWIZZLE(GREEN, BLUE, RED), SWIZZLE(RED, RED, RED),
      SWIZZLE(ALPHA, ALPHA, ALPHA), SWIZZLE(RED, ZERO, ZERO), SWIZZLE(ZERO, GREEN, BLUE), SWIZZLE(ONE, GREEN, BLUE)}},
};

static void draw_panel(const struct panel *panel, int x, int y) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLfloat[4]){0.9f, 0.2f, 0.2f, 1});
    for (int i = 0; i < 3 && panel->settings[i].name; i++)
        glTexParameterfv(GL_TEXTURE_2D, panel->settings[i].name, panel->settings[i].values);
    glViewport(x, y, SIDE, SIDE);
    glEnable(GL_TEXTURE_2D);
    panel->draw();
    glDisable(GL_TEXTURE_2D);
    glDeleteTextures(1, &texture);
    draw_text(x, y - GLYPH_HEIGHT - 5, 1, panel->label);
}

static bool start_gl(void) {
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_NONE};
    EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    EGLConfig config;
    EGLint count;
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API)) return false;
    if (!eglChooseConfig(display, wanted, &config, 1, &count) || count == 0) return false;
    EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE});
    return eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, EGL_NO_CONTEXT, NULL));
}

int main(int argc, char **argv) {
    static GLubyte pixels[HEIGHT][WIDTH][3];
    if (argc != 2) return fprintf(stderr, "usage: gallery OUT.png\n"), 2;
    if (!start_gl()) return fprintf(stderr, "gallery: no OpenGL context: EGL error %#x\n", eglGetError()), 1;

    glClearColor(0.09f, 0.1f, 0.12f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glColor3f(0.9f, 0.9f, 0.9f);
    for (int row = 0; row < ROWS; row++) {
        int y = HEIGHT - row * ROW_HEIGHT - TITLE - SIDE - GAP / 2;
        draw_text(GAP, y + SIDE + 6, 2, GALLERY[row].title);
        for (int column = 0; column < COLUMNS; column++) draw_panel(&GALLERY[row].panels[column], GAP + column * (SIDE + GAP), y);
    }
    for (int y = 0; y < HEIGHT; y++) glReadPixels(0, HEIGHT - 1 - y, WIDTH, 1, GL_RGB, GL_UNSIGNED_BYTE, pixels[y]);

    GLenum error = glGetError();
    if (error) return fprintf(stderr, "gallery: GL error %#x\n", error), 1;
    if (!write_png(argv[1], WIDTH, HEIGHT, pixels[0][0])) return perror(argv[1]), 1;
    printf("%s drew %s\n", glGetString(GL_RENDERER), argv[1]);
    return 0;
}
