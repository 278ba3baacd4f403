/* Ordinary ways of moving data and of waiting, which a driver can make very slow. Prints the milliseconds of each.
 * An argument picks those whose names start with it. */
#include "bench.h"

#include <stdbool.h>

#define COUNT(array) (int)(sizeof array / sizeof *array)

enum { WIDTH = 1280, HEIGHT = 720, SIDE = 1024, DRAWS = 200, QUAD_BYTES = 64, MESH = 256 };

static unsigned char noise[16 << 20], output[16 << 20];
static GLuint shaded, textured, capturing;
static const char *wanted = "";

static const char vertex_source[] =
    "#version 330\nlayout(location = 0) in vec4 at; out vec2 uv; out vec4 moved;"
    "void main() { uv = at.zw; moved = at * .99; gl_Position = vec4(at.xy, 0, 1); }";

struct format { const char *name; GLenum internal, layout, type; };
#define FORMAT(internal, layout, type) {#internal " as " #layout " " #type, GL_##internal, GL_##layout, GL_##type}

/* What the habit in hand works on. */
static struct format format;
static GLuint framebuffers[2], textures[2], buffers[2], queries[DRAWS];

static GLuint new_texture(GLenum internal, int width, int height, int levels) {
    GLuint name;
    glGenTextures(1, &name), glBindTexture(GL_TEXTURE_2D, name), glTexStorage2D(GL_TEXTURE_2D, levels, internal, width, height);
    return name;
}

static void quad(float *to, int i) {
    for (int j = 0; j < 4; j++)
        memcpy(to + 4 * j, (float[]){i * 37 % 95 / 50.f - 1 + j % 2 * .05f, i * 53 % 91 / 50.f - 1 + j / 2 * .08f, j % 2, j / 2}, 16);
}

static void sprite(int i) { glDrawArrays(GL_TRIANGLE_STRIP, 4 * (i % DRAWS), 4); }

static bool is_depth(void) { return format.layout == GL_DEPTH_COMPONENT || format.layout == GL_DEPTH_STENCIL || format.layout == GL_STENCIL_INDEX; }

static void new_target(int which, int width, int height, int samples) {
    glGenFramebuffers(1, framebuffers + which), glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[which]);
    if (samples) {
        glGenTextures(1, textures + which), glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, textures[which]);
        glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, samples, format.internal, width, height, GL_TRUE);
    } else {
        textures[which] = new_texture(format.internal, width, height, 1);
    }
    GLenum place = format.internal == GL_DEPTH24_STENCIL8 ? GL_DEPTH_STENCIL_ATTACHMENT : is_depth() ? GL_DEPTH_ATTACHMENT : GL_COLOR_ATTACHMENT0;
    glFramebufferTexture(GL_FRAMEBUFFER, place, textures[which], 0), glViewport(0, 0, width, height);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (int i = 0; i < DRAWS; i++) sprite(i);
}

static void new_buffer(int which, GLenum target, size_t size, const void *data) {
    glGenBuffers(1, buffers + which), glBindBuffer(target, buffers[which]), glBufferData(target, size, data, GL_DYNAMIC_DRAW);
    if (target == GL_ARRAY_BUFFER) glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
}

/* Whether this habit is wanted. If so, it starts on the window, with a buffer of sprites. */
static char name[128];
static bool begin(const char *kind, const char *detail) {
    static GLuint sprites;
    snprintf(name, sizeof name, "%s: %s", kind, detail);
    if (strncmp(name, wanted, strlen(wanted))) return false;
    glDeleteFramebuffers(2, framebuffers), glDeleteTextures(2, textures), glDeleteBuffers(2, buffers);
    for (int i = 0; i < 2; i++) framebuffers[i] = textures[i] = buffers[i] = 0;
    float vertices[DRAWS][16];
    for (int i = 0; i < DRAWS; i++) quad(vertices[i], i);
    if (!sprites) glGenBuffers(1, &sprites);
    glBindBuffer(GL_ARRAY_BUFFER, sprites), glBufferData(GL_ARRAY_BUFFER, sizeof vertices, vertices, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL), glViewport(0, 0, WIDTH, HEIGHT), glUseProgram(shaded);
    glDisable(GL_PRIMITIVE_RESTART);
    return true;
}

static void report(void (*work)(int), int argument) { printf("%s\t%.3f\n", name, 1e3 * best_time(work, argument)), fflush(stdout); }

enum { SUB_DATA = 1 << 16, ORPHAN = 1 << 17, RING = 1 << 18, WHOLE = 1 << 19, INDEXED = 1 << 20, STREAM_BYTES = 1 << 20 };

static void stream(int way) {
    for (int i = 0; i < DRAWS; i++) {
        float vertices[16];
        int place = way & RING ? i : 0, size = way & WHOLE ? STREAM_BYTES : QUAD_BYTES;
        quad(vertices, i);
        if (way & ORPHAN) glBufferData(GL_ARRAY_BUFFER, STREAM_BYTES, NULL, GL_STREAM_DRAW);
        if (way & SUB_DATA) {
            glBufferSubData(GL_ARRAY_BUFFER, place * QUAD_BYTES, QUAD_BYTES, vertices);
        } else if (way & 0xffff) {
            memcpy(glMapBufferRange(GL_ARRAY_BUFFER, place * QUAD_BYTES, size, way & 0xffff), vertices, QUAD_BYTES);
            if (way & GL_MAP_FLUSH_EXPLICIT_BIT) glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, QUAD_BYTES);
            glUnmapBuffer(GL_ARRAY_BUFFER);
        } else {
            glBufferData(GL_ARRAY_BUFFER, QUAD_BYTES, vertices, GL_STREAM_DRAW);
        }
        if (way & INDEXED) glDrawElementsBaseVertex(GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, NULL, 4 * place);
        else sprite(place);
    }
}

static void move_bytes(int way) {
    if (way == 0) glBufferSubData(GL_COPY_WRITE_BUFFER, 0, sizeof noise, noise);
    if (way == 1) glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, sizeof noise);
    if (way == 2) glClearBufferData(GL_COPY_WRITE_BUFFER, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, noise);
    if (way == 3) glGetBufferSubData(GL_COPY_READ_BUFFER, 0, sizeof noise, output);
    if (way == 4) glBufferData(GL_COPY_WRITE_BUFFER, sizeof noise, noise, GL_STREAM_DRAW);
}

static void buffer_habits(void) {
    enum { WRITE = GL_MAP_WRITE_BIT };
    static const struct { const char *name; int way; } ways[] = {
        {"new data", 0}, {"sub-data", SUB_DATA}, {"sub-data in a ring", SUB_DATA | RING},
        {"sub-data in a ring, indexed", SUB_DATA | RING | INDEXED}, {"orphan and sub-data", ORPHAN | SUB_DATA},
        {"orphan and map all", ORPHAN | WRITE | WHOLE}, {"map", WRITE}, {"map all", WRITE | WHOLE},
        {"map all, indexed", WRITE | WHOLE | INDEXED}, {"map to read and write", WRITE | GL_MAP_READ_BIT | RING},
        {"map invalidating a range", WRITE | GL_MAP_INVALIDATE_RANGE_BIT | RING},
        {"map invalidating all", WRITE | GL_MAP_INVALIDATE_BUFFER_BIT | WHOLE},
        {"map unsynchronized", WRITE | GL_MAP_UNSYNCHRONIZED_BIT | RING}, {"map and flush", WRITE | GL_MAP_FLUSH_EXPLICIT_BIT | WHOLE}};
    for (int i = 0; i < COUNT(ways); i++) {
        if (!begin("stream", ways[i].name)) continue;
        new_buffer(0, GL_ARRAY_BUFFER, STREAM_BYTES, NULL), new_buffer(1, GL_ELEMENT_ARRAY_BUFFER, 12, (short[]){0, 1, 2, 2, 1, 3});
        report(stream, ways[i].way);
    }
    static const char *moves[] = {"write", "copy", "clear", "read", "new data"};
    for (int i = 0; i < COUNT(moves); i++) {
        if (!begin("buffer", moves[i])) continue;
        new_buffer(0, GL_COPY_READ_BUFFER, sizeof noise, noise), new_buffer(1, GL_COPY_WRITE_BUFFER, sizeof noise, noise);
        report(move_bytes, i);
    }
}

static float grid[MESH * MESH][4];
static unsigned indices[6 * MESH * MESH];
static int index_count;

static void draw_indexed(int mode) { glDrawElements(mode, index_count, GL_UNSIGNED_INT, buffers[1] ? NULL : indices); }
static void draw_in_pieces(int step) {
    for (int i = 0; i < DRAWS; i++) glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_INT, (unsigned[]){i, i + 1, i + MESH, i + step, i + step + 1, i + step + MESH});
}

static void draw_grid(int mode) { glDrawArrays(mode, 0, MESH * MESH); }

static void capture(int way) {
    glUseProgram(capturing), glBeginQuery(GL_PRIMITIVES_GENERATED, queries[0]);
    if (way == 0) glEnable(GL_RASTERIZER_DISCARD);
    if (way < 2) glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, MESH * MESH);
    if (way < 2) glEndTransformFeedback();
    glDisable(GL_RASTERIZER_DISCARD), glEndQuery(GL_PRIMITIVES_GENERATED);
}

static void geometry_habits(void) {
    for (int i = 0; i < COUNT(grid); i++) memcpy(grid[i], (float[]){i % MESH * .004f - .5f, i / MESH * .004f - .5f, i % 2, 0}, 16);
    static const char *orders[] = {"rows", "shuffled", "strips with restarts", "quads with restarts", "in client memory"};
    for (int order = 0; order < COUNT(orders); order++) {
        if (!begin("indices", orders[order])) continue;
        bool restarts = order == 2 || order == 3;
        index_count = 0;
        for (int cell = 0; cell < MESH * (MESH - 1); cell++) {
            unsigned at = order == 1 ? cell * 7919u % (MESH * (MESH - 1)) : (unsigned)cell, end = at % MESH == MESH - 1;
            unsigned all[] = {at, at + MESH, at + 1, at + MESH + 1, restarts ? -1u : at + 1, at + MESH};
            int count = order == 2 ? 2 : end ? 0 : order == 3 ? 5 : 6;
            memcpy(indices + index_count, all, 4 * count), index_count += count;
            if (order == 2 && end) indices[index_count++] = -1u;
        }
        if (order == 4) glBindBuffer(GL_ARRAY_BUFFER, 0), glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, grid);
        else new_buffer(0, GL_ARRAY_BUFFER, sizeof grid, grid), new_buffer(1, GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices);
        if (restarts) glEnable(GL_PRIMITIVE_RESTART), glPrimitiveRestartIndex(-1u);
        report(draw_indexed, restarts ? GL_TRIANGLE_STRIP : GL_TRIANGLES);
    }
    if (begin("indices", "sparse, in a buffer")) new_buffer(0, GL_ARRAY_BUFFER, sizeof grid, grid), report(draw_in_pieces, 60000);
    if (begin("indices", "sparse, in client memory"))
        glBindBuffer(GL_ARRAY_BUFFER, 0), glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, grid), report(draw_in_pieces, 60000);
    if (begin("lines", "a long strip")) new_buffer(0, GL_ARRAY_BUFFER, sizeof grid, grid), report(draw_grid, GL_LINE_STRIP);
    static const char *captures[] = {"captured", "captured and drawn", "counted and drawn"};
    for (int i = 0; i < COUNT(captures); i++) {
        if (!begin("points", captures[i])) continue;
        new_buffer(0, GL_ARRAY_BUFFER, sizeof grid, grid), new_buffer(1, GL_TRANSFORM_FEEDBACK_BUFFER, sizeof grid, NULL);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffers[1]), report(capture, i);
    }
}

static void upload(int side) { glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, side, side, format.layout, format.type, buffers[0] ? NULL : noise); }
static void read_back(int side) { glReadPixels(0, 0, side, side, format.layout, format.type, buffers[0] ? NULL : output); }
static void make_mipmaps(int target) { glGenerateMipmap(target); }
static void upload_blocks(int bytes) { glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, format.internal, bytes, noise), sprite(0); }

static void upload_and_draw(int side) {
    for (int i = 0; i < DRAWS; i++)
        glTexSubImage2D(GL_TEXTURE_2D, 0, i % 8 * side, i / 8 % 8 * side, side, side, GL_RGBA, GL_UNSIGNED_BYTE, noise), sprite(i);
}

static void blit(int way) {
    static const int corners[][4] = {{0, 0, WIDTH, HEIGHT}, {WIDTH, HEIGHT, 0, 0}, {0, 0, 800, 450}, {0, 0, 800, 450}, {0, 0, WIDTH, HEIGHT}};
    const int *from = corners[way], shrink = way == 4 ? 2 : 1;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffers[0]);
    glBlitFramebuffer(from[0], from[1], from[2], from[3], 0, 0, WIDTH / shrink, HEIGHT / shrink,
                      is_depth() ? GL_DEPTH_BUFFER_BIT : GL_COLOR_BUFFER_BIT, way < 3 ? GL_NEAREST : GL_LINEAR);
}

static void image_habits(void) {
    static const struct format layouts[] = {
        FORMAT(RGBA8, RGBA, UNSIGNED_BYTE), FORMAT(RGBA8, BGR, UNSIGNED_BYTE), FORMAT(RGBA8, RGB, UNSIGNED_SHORT_5_6_5),
        FORMAT(RGBA8, RGBA, UNSIGNED_SHORT), FORMAT(RGBA8, LUMINANCE, UNSIGNED_BYTE), FORMAT(RGBA8, RGB, FLOAT),
        FORMAT(RGBA16F, RGBA, UNSIGNED_BYTE), FORMAT(RGBA16F, RGB, FLOAT), FORMAT(R11F_G11F_B10F, RGB, FLOAT),
        FORMAT(RGB10_A2, RGBA, UNSIGNED_BYTE), FORMAT(RGBA32F, RGBA, FLOAT), FORMAT(R16, RED, FLOAT),
        FORMAT(DEPTH_COMPONENT16, DEPTH_COMPONENT, FLOAT), FORMAT(DEPTH_COMPONENT32F, DEPTH_COMPONENT, FLOAT),
        FORMAT(DEPTH24_STENCIL8, DEPTH_STENCIL, UNSIGNED_INT_24_8)};
    for (int i = 0; i < COUNT(layouts); i++) {
        format = layouts[i];
        if (begin("upload", format.name)) textures[0] = new_texture(format.internal, SIDE, SIDE, 1), report(upload, SIDE);
        if (begin("read", format.name)) new_target(0, SIDE, SIDE, 0), report(read_back, SIDE);
    }
    format = layouts[0];
    if (begin("upload", "from a buffer"))
        textures[0] = new_texture(GL_RGBA8, SIDE, SIDE, 1), new_buffer(0, GL_PIXEL_UNPACK_BUFFER, sizeof noise, noise), report(upload, SIDE);
    if (begin("read", "into a buffer")) new_target(0, SIDE, SIDE, 0), new_buffer(0, GL_PIXEL_PACK_BUFFER, sizeof noise, NULL), report(read_back, SIDE);
    if (begin("upload", "glyphs between draws")) textures[0] = new_texture(GL_RGBA8, SIDE, SIDE, 1), glUseProgram(textured), report(upload_and_draw, 16);

    static const struct { const char *name; GLenum internal; int bits; } codecs[] = {
        {"DXT1", GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 4}, {"DXT5", GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, 8}, {"RGTC2", GL_COMPRESSED_RG_RGTC2, 8},
        {"BPTC", GL_COMPRESSED_RGBA_BPTC_UNORM, 8}, {"ETC2", GL_COMPRESSED_RGB8_ETC2, 4}};
    for (int i = 0; i < COUNT(codecs); i++) {
        if (!begin("blocks", codecs[i].name)) continue;
        format.internal = codecs[i].internal, textures[0] = new_texture(format.internal, SIDE, SIDE, 1), glUseProgram(textured);
        report(upload_blocks, SIDE * SIDE / 8 * codecs[i].bits);
    }

#define STORED(internal, layout) {#internal, GL_##internal, GL_##layout, GL_UNSIGNED_BYTE}
    static const struct format stored[] = {STORED(RGBA8, RGBA), STORED(SRGB8_ALPHA8, RGBA), STORED(R8, RED), STORED(RGB565, RGB),
                                           STORED(RGBA16F, RGBA), STORED(R11F_G11F_B10F, RGB), STORED(R32F, RED), STORED(RGBA32F, RGBA),
                                           STORED(DEPTH24_STENCIL8, DEPTH_STENCIL)};
    static const char *blits[] = {"blit", "blit turned", "blit enlarged", "blit enlarged smoothly", "blit halved smoothly"};
    for (int i = 0; i < COUNT(stored); i++) {
        format = stored[i];
        for (int way = 0; way < (is_depth() ? 3 : COUNT(blits)); way++)
            if (begin(blits[way], format.name)) new_target(0, WIDTH, HEIGHT, 0), new_target(1, WIDTH, HEIGHT, 0), report(blit, way);
        if (begin("resolve", format.name)) new_target(0, WIDTH, HEIGHT, 4), new_target(1, WIDTH, HEIGHT, 0), report(blit, 0);
        for (int odd = 0; odd < 2 && !is_depth(); odd++) {
            if (!begin(odd ? "mipmaps of an odd size" : "mipmaps", format.name)) continue;
            textures[0] = new_texture(format.internal, SIDE - odd, SIDE - odd, 10), upload(SIDE - odd), report(make_mipmaps, GL_TEXTURE_2D);
        }
    }
}

static void pixel_path(int way) {
    for (int i = 0; i < (way < 2 ? 1 : way < 5 ? DRAWS : 10 * DRAWS); i++) {
        int x = i * 9 % 1080, y = i / 120 * 15;
        if (way < 5 || x == 0) glWindowPos2i(x, y);
        if (way == 0) glDrawPixels(WIDTH, HEIGHT, GL_RGB, GL_UNSIGNED_BYTE, noise);
        if (way == 1) glCopyPixels(0, 16, WIDTH, HEIGHT - 16, GL_COLOR);
        if (way == 2) glDrawPixels(16, 16, GL_RGBA, GL_UNSIGNED_BYTE, noise + i);
        if (way == 3) glCopyPixels(x, 300, 16, 16, GL_COLOR);
        if (way == 4) glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, x, y, 64, 64), sprite(i);
        if (way == 5) glBitmap(8, 13, 0, 0, 9, 0, noise + i % 96 * 52);
    }
}

static void wait_for(int way) {
    GLuint result;
    for (int i = 0; i < DRAWS; i++) {
        GLenum counter = way == 3 ? GL_TIME_ELAPSED : GL_SAMPLES_PASSED;
        if (way < 4) glBeginQuery(counter, queries[i]);
        sprite(i);
        if (way < 4) glEndQuery(counter);
        if (way == 1) glGetQueryObjectuiv(queries[i], GL_QUERY_RESULT, &result);
        if (way == 2) glBeginConditionalRender(queries[i], GL_QUERY_WAIT), sprite(i + 1), glEndConditionalRender();
        if (way == 4) glQueryCounter(queries[i], GL_TIMESTAMP);
        if (way == 5 || way == 6) {
            GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
            if (way == 6) glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 1000000000);
            glDeleteSync(fence);
        }
        if (way == 7) glFlush();
        if (way == 8) glReadPixels(i, i, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, output);
    }
}

static void ping_pong(int clears) {
    for (int i = 0; i < DRAWS; i++) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[i % 2]), glBindTexture(GL_TEXTURE_2D, textures[1 - i % 2]);
        glClear(clears ? GL_COLOR_BUFFER_BIT : 0), sprite(i);
    }
}

static void new_queries(void) { glDeleteQueries(DRAWS, queries), glGenQueries(DRAWS, queries); }

static void waiting_habits(void) {
    static const char *paths[] = {"draw a frame", "scroll a frame", "draw icons", "copy icons", "copy to a texture between draws", "text"};
    for (int i = 0; i < COUNT(paths); i++)
        if (begin("pixels", paths[i])) textures[0] = new_texture(GL_RGBA8, 256, 256, 1), glUseProgram(i == 4 ? textured : 0), report(pixel_path, i);
    static const char *waits[] = {"samples", "samples, asked at once", "conditional rendering", "elapsed time", "timestamps",
                                  "fences", "fences, awaited", "flushes", "a pixel read back"};
    for (int i = 0; i < COUNT(waits); i++)
        if (begin("each draw", waits[i])) new_queries(), report(wait_for, i);
    static const struct { const char *name; int side, clears; } passes[] = {{"16x16", 16, 0}, {"84x84, cleared", 84, 1}, {"512x512", 512, 0}};
    format = (struct format)STORED(RGBA8, RGBA);
    for (int i = 0; i < COUNT(passes); i++) {
        if (!begin("passes", passes[i].name)) continue;
        for (int which = 0; which < 2; which++) new_target(which, passes[i].side, passes[i].side, 0);
        glUseProgram(textured), report(ping_pong, passes[i].clears);
    }
}

int main(int argc, char **argv) {
    if (argc > 1) wanted = argv[1];
    open_context(WIDTH, HEIGHT, 24);
    /* As floats too, these are ordinary numbers. */
    for (int i = 0; i < COUNT(noise); i++) noise[i] = i % 4 == 3 ? 0x3e : i * 2654435761u >> 24;
    shaded = use_shaders(vertex_source, "#version 330\nin vec2 uv; out vec4 color; void main() { color = vec4(uv, .5, 1); }");
    textured = use_shaders(vertex_source, "#version 330\nuniform sampler2D image; in vec2 uv; out vec4 color; void main() { color = texture(image, uv); }");
    capturing = use_shaders(vertex_source, "#version 330\nout vec4 color; void main() { color = vec4(1); }");
    glTransformFeedbackVaryings(capturing, 1, (const char *[]){"moved"}, GL_INTERLEAVED_ATTRIBS), glLinkProgram(capturing);
    glEnableVertexAttribArray(0), new_queries();
    buffer_habits(), geometry_habits(), image_habits(), waiting_habits();
}
