/* Prints, for each common format, the milliseconds to sample it bilinearly over 1280x720 pixels, and to upload, read
 * back and make mipmaps for a 1024x1024 image in its own pixel type. */
#include "bench.h"

enum { SIZE = 1024 };

#define ROW(internal, format, type) {#internal, GL_##internal, GL_##format, GL_##type}
static const struct row {
    const char *name;
    GLenum internal, format, type;
} rows[] = {
    ROW(RGBA8, RGBA, UNSIGNED_BYTE),
    ROW(RGB8, RGB, UNSIGNED_BYTE),
    ROW(RG8, RG, UNSIGNED_BYTE),
    ROW(R8, RED, UNSIGNED_BYTE),
    ROW(LUMINANCE8_ALPHA8, LUMINANCE_ALPHA, UNSIGNED_BYTE),
    ROW(SRGB8_ALPHA8, RGBA, UNSIGNED_BYTE),
    ROW(RGBA8_SNORM, RGBA, BYTE),
    ROW(RGB565, RGB, UNSIGNED_SHORT_5_6_5),
    ROW(RGB10_A2, RGBA, UNSIGNED_INT_2_10_10_10_REV),
    ROW(RGBA16, RGBA, UNSIGNED_SHORT),
    ROW(R16F, RED, HALF_FLOAT),
    ROW(RGBA16F, RGBA, HALF_FLOAT),
    ROW(R32F, RED, FLOAT),
    ROW(RGB32F, RGB, FLOAT),
    ROW(RGBA32F, RGBA, FLOAT),
    ROW(R11F_G11F_B10F, RGB, UNSIGNED_INT_10F_11F_11F_REV),
    ROW(RGB9_E5, RGB, UNSIGNED_INT_5_9_9_9_REV),
    ROW(DEPTH_COMPONENT24, DEPTH_COMPONENT, UNSIGNED_INT),
    ROW(DEPTH_COMPONENT32F, DEPTH_COMPONENT, FLOAT),
    ROW(COMPRESSED_RGBA_S3TC_DXT5_EXT, RGBA, UNSIGNED_BYTE),
}, *row;

static unsigned char *pixels;

static void sample(int unused) {
    (void)unused;
    textured_square(1, .9f);
}

static void upload(int size) { glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, size, size, row->format, row->type, pixels); }

static void read_back(int level) { glGetTexImage(GL_TEXTURE_2D, level, row->format, row->type, pixels); }

static void make_mipmaps(int target) { glGenerateMipmap(target); }

int main(void) {
    open_context(1280, 720, 0);
    pixels = malloc(SIZE * SIZE * 16);
    glEnable(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    for (row = rows; row < rows + sizeof rows / sizeof *rows; row++) {
        /* These bytes are ordinary numbers in every type. */
        for (int i = 0; i < SIZE * SIZE * 16; i++) pixels[i] = 0x38 + i % 7;
        glTexImage2D(GL_TEXTURE_2D, 0, row->internal, SIZE, SIZE, 0, row->format, row->type, pixels);
        printf("%s sample\t%.3f\n", row->name, best_time(sample, 0) * 1e3);
        printf("%s upload\t%.3f\n", row->name, best_time(upload, SIZE) * 1e3);
        printf("%s read\t%.3f\n", row->name, best_time(read_back, 0) * 1e3);
        if (row->format != GL_DEPTH_COMPONENT)
            printf("%s mipmaps\t%.3f\n", row->name, best_time(make_mipmaps, GL_TEXTURE_2D) * 1e3);
    }
    return 0;
}
