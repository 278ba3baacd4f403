/* Seeded random texture, pixel and framebuffer calls, many of them wrong. Each must end in a specified error or none. */
#include "harness.h"

#include <limits.h>

static unsigned long long seed;
static GLubyte memory[1 << 22];

static unsigned below(unsigned limit) {
    seed = seed * 6364136223846793005ull + 1442695040888963407ull;
    return (seed >> 33) % limit;
}

#define ANY(...) ((const GLint[]){__VA_ARGS__}[below(sizeof((const GLint[]){__VA_ARGS__}) / sizeof(GLint))])
#define SIZE ANY(0, 1, 1, 2, 3, 4, 4, 4, 6, 8, 8, 13, -1)
#define OFFSET ANY(0, 0, 0, 0, 0, 0, 1, 2, 4, -1, 60, INT_MAX, INT_MIN)
#define LEVEL ANY(0, 0, 0, 0, 0, 0, 1, 1, 2, 14, -1, INT_MAX)
#define NAME below(12)
#define TARGET_2D ANY(GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_RECTANGLE, GL_TEXTURE_CUBE_MAP_POSITIVE_X + below(6))
#define TARGET_3D ANY(GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY)
#define INTERNAL ANY(GL_RGBA8, GL_RGBA8, GL_RGB8, GL_SRGB8_ALPHA8, GL_R32UI, GL_RGBA32UI, GL_RG16F, GL_LUMINANCE8_ALPHA8, GL_RGB9_E5, \
                     GL_DEPTH24_STENCIL8, GL_DEPTH_COMPONENT16, GL_STENCIL_INDEX8, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, \
                     GL_COMPRESSED_RED_RGTC1, GL_COMPRESSED_SIGNED_RED_RGTC1, GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT, GL_COMPRESSED_RG11_EAC)
#define LAYOUT ANY(GL_RGBA, GL_RGBA, GL_RGBA, GL_BGR, GL_LUMINANCE, GL_RED_INTEGER, GL_DEPTH_COMPONENT, GL_DEPTH_STENCIL, GL_STENCIL_INDEX, GL_COLOR_INDEX), \
               ANY(GL_UNSIGNED_BYTE, GL_UNSIGNED_BYTE, GL_SHORT, GL_FLOAT, GL_HALF_FLOAT, GL_UNSIGNED_INT_24_8, GL_UNSIGNED_SHORT_4_4_4_4, GL_BITMAP)
#define PIXELS (memory + below(4))
#define ATTACHMENT ANY(GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT)

static const GLenum TARGETS[] = {GL_TEXTURE_2D, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY,
                                 GL_TEXTURE_2D_MULTISAMPLE};

static void make_a_call(int choice) {
    GLuint name = NAME, other = NAME;
    GLenum target = TARGETS[name % COUNT(TARGETS)];
    int side = SIZE;
    switch (choice) {
    case 0: case 1: glBindTexture(target, name); break;
    case 2: glDeleteTextures(1, &name); break;
    case 3: glTexImage2D(TARGET_2D, LEVEL, INTERNAL, side, ANY(side, SIZE), ANY(0, 0, 0, 1), LAYOUT, PIXELS); break;
    case 4: glTexImage3D(TARGET_3D, LEVEL, INTERNAL, side, side, SIZE, ANY(0, 0, 0, 1), LAYOUT, PIXELS); break;
    case 5: glTextureStorage2D(name, ANY(1, 2), INTERNAL, side, side); break;
    case 6: glTextureStorage3D(name, ANY(1, 2), INTERNAL, side, side, SIZE); break;
    case 7: glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, INTERNAL, side, SIZE, GL_TRUE); break;
    case 8: glTexSubImage2D(TARGET_2D, LEVEL, OFFSET, OFFSET, SIZE, SIZE, LAYOUT, PIXELS); break;
    case 9: glTextureSubImage3D(name, LEVEL, OFFSET, OFFSET, OFFSET, SIZE, SIZE, SIZE, LAYOUT, PIXELS); break;
    case 10: glCompressedTexImage2D(TARGET_2D, LEVEL, INTERNAL, side, side, 0, ANY(0, 8, 16, 32, 64), memory + below(999)); break;
    case 11: glCopyTexImage2D(TARGET_2D, LEVEL, INTERNAL, OFFSET, OFFSET, side, side, ANY(0, 0, 1)); break;
    case 12: glCopyTexSubImage2D(TARGET_2D, LEVEL, OFFSET, OFFSET, OFFSET, OFFSET, SIZE, SIZE); break;
    case 13: glGetTextureImage(name, LEVEL, LAYOUT, sizeof memory - 4, PIXELS); break;
    case 14: glGetCompressedTextureSubImage(name, LEVEL, OFFSET, OFFSET, OFFSET, side, side, 1, sizeof memory, memory); break;
    case 15: glGenerateTextureMipmap(name); break;
    case 16: glClearTexSubImage(name, LEVEL, OFFSET, OFFSET, OFFSET, SIZE, SIZE, ANY(0, 1), LAYOUT, PIXELS); break;
    case 17:
        glCopyImageSubData(name, target, LEVEL, OFFSET, 0, OFFSET, other, TARGETS[other % COUNT(TARGETS)], LEVEL, OFFSET, 0, 0, side, side, 1);
        break;
    case 18:
        glGenTextures(1, &other);
        glTextureView(other, TARGETS[below(COUNT(TARGETS))], name, INTERNAL, LEVEL, SIZE, OFFSET, SIZE);
        glGetTextureImage(other, 0, LAYOUT, sizeof memory, memory);
        glDeleteTextures(1, &other);
        break;
    case 19: glBindFramebuffer(ANY(GL_READ_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER), below(3)); break;
    case 20: glNamedFramebufferTexture(below(3), ATTACHMENT, name, LEVEL); break;
    case 21: glNamedFramebufferTextureLayer(below(3), ATTACHMENT, ANY(0, name), LEVEL, OFFSET); break;
    case 22:
        glBlitFramebuffer(OFFSET, OFFSET, side, side, OFFSET, OFFSET, ANY(side, SIZE, INT_MAX), side,
                          ANY(GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT), ANY(GL_NEAREST, GL_LINEAR));
        break;
    case 23: glReadPixels(OFFSET, OFFSET, SIZE, SIZE, LAYOUT, PIXELS); break;
    case 24: glPixelZoom(OFFSET, SIZE), glWindowPos2i(OFFSET, OFFSET), glDrawPixels(SIZE, SIZE, LAYOUT, PIXELS); break;
    case 25: glCopyPixels(OFFSET, OFFSET, SIZE, SIZE, ANY(GL_COLOR, GL_DEPTH, GL_STENCIL)), glBitmap(SIZE, SIZE, 0, 0, 1, 1, PIXELS); break;
    case 26:
        glPixelStorei(ANY(GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT, GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH, GL_PACK_SKIP_PIXELS,
                          GL_UNPACK_SKIP_ROWS, GL_PACK_IMAGE_HEIGHT, GL_UNPACK_IMAGE_HEIGHT, GL_PACK_SWAP_BYTES, GL_UNPACK_SWAP_BYTES,
                          GL_PACK_INVERT_MESA), SIZE);
        break;
    case 27: glTexParameteri(target, ANY(GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL, GL_GENERATE_MIPMAP), LEVEL); break;
    case 28: glTexParameteri(target, GL_TEXTURE_MIN_FILTER, ANY(GL_NEAREST, GL_LINEAR, GL_LINEAR_MIPMAP_LINEAR)); break;
    default: glEnable(target), glTexCoord3f(OFFSET, 0.5f, SIZE), glRectf(-1, -1, -0.9f, -0.9f), glDisable(target);
    }
}

/* No call here is large enough to run out of memory, so that error can only be a fault inside the driver. */
static void hear(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text, const void *data) {
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)data;
    check(!strstr(text, "GL_OUT_OF_MEMORY") && !strstr(text, "internal fault"), __LINE__, "%s", text);
}

TEST(random_calls_never_fault) {
    seed = getenv("SEED") ? atoi(getenv("SEED")) : 1;
    for (int i = 0; i < 4096; i++) memory[i] = below(256);
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(hear, NULL);
    for (int step = 0; step < 100000; step++) {
        int choice = below(30);
        note("step %d, call %d", step, choice);
        make_a_call(choice);
        glGetError();
    }
    glFinish();
}
