/* Seeded streams of commands that depend on each other in every way. Queued on any number of threads, they must leave
 * the bytes that they leave when each is finished before the next is given. */
#define _GNU_SOURCE
#include "child.h"

#include <stdint.h>
#include <sys/mman.h>

enum { SEEDS = 6, IMAGES = 4, BUFFERS = 4, QUERIES = 3, BUFFER_BYTES = 640 << 10, VERTEX_BYTES = 16 };

/* Large enough for some transfers to have many tasks, and small enough for others to run at once. */
static const struct { GLenum format; int side, samples; } images[IMAGES] = {
    {GL_RGBA8, 300, 0}, {GL_RGBA8, 40, 0}, {GL_RGBA16F, 200, 0}, {GL_RGBA8, 300, 4}};
static GLuint textures[IMAGES], framebuffers[IMAGES], buffers[BUFFERS], queries[QUERIES], buffer_texture;
static GLuint painter, mover;
static bool has_result[QUERIES];
static unsigned char noise[2 * BUFFER_BYTES], scratch[BUFFER_BYTES];
static uint64_t state, digest;

static int below(int limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % limit;
}

static void absorb(const void *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) digest = (digest ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3u;
}

static const unsigned char *some_noise(void) { return noise + below(BUFFER_BYTES / 4) * 4; }

struct range { int start, size; };

/* Mostly near the start, so that ranges meet. */
static struct range some_range(void) {
    int size = VERTEX_BYTES * (1 + below(below(4) ? 40 : BUFFER_BYTES / VERTEX_BYTES - 100));
    return (struct range){VERTEX_BYTES * below(100), size};
}

struct area { int x, y, width, height; };

static struct area some_area(int side) {
    if (!below(3)) return (struct area){0, 0, side, side};
    int x = below(side), y = below(side);
    return (struct area){x, y, 1 + below(side - x), 1 + below(side - y)};
}

/* Any bytes make a small triangle, so that draws can read what any command has written. */
static const char vertex_source[] =
    "#version 330\nlayout(location = 0) in uvec4 word; uniform usamplerBuffer table; flat out uvec4 next; out vec2 uv;"
    "layout(std140) uniform Block { uvec4 salt; };"
    "void main() { next = word * 747796405u + word.yzwx + salt + texelFetch(table, gl_VertexID & 63);"
    "  uv = vec2(next.xy >> 24u) / 255.;"
    "  gl_Position = vec4(vec2(ivec2(gl_VertexID / 3) * ivec2(7, 13) % 32) / 16. - 1. + uv * .2, 0, 1); }";
static const char fragment_source[] =
    "#version 330\nuniform sampler2D image; flat in uvec4 next; in vec2 uv; out vec4 color;"
    "void main() { color = textureLod(image, uv, float(next.z & 1u)) * .5 + vec4(next >> 24u) / 510.; }";

static GLuint link_program(bool captures) {
    GLuint program = use_program(vertex_source, fragment_source);
    if (captures) glTransformFeedbackVaryings(program, 1, (const char *[]){"next"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUniform1i(glGetUniformLocation(program, "table"), 1);
    return program;
}

static void set_up(void) {
    for (size_t i = 0; i < sizeof noise; i++) noise[i] = below(256);
    glGenTextures(IMAGES, textures), glGenFramebuffers(IMAGES, framebuffers);
    glGenBuffers(BUFFERS, buffers), glGenQueries(QUERIES, queries), glGenTextures(1, &buffer_texture);
    for (int i = 0; i < IMAGES; i++) {
        int side = images[i].side;
        if (images[i].samples) {
            glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, textures[i]);
            glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, images[i].samples, images[i].format, side, side, true);
        } else {
            glBindTexture(GL_TEXTURE_2D, textures[i]);
            glTexImage2D(GL_TEXTURE_2D, 0, images[i].format, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, some_noise());
            glGenerateMipmap(GL_TEXTURE_2D);
        }
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[i]);
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, textures[i], 0);
        glClear(GL_COLOR_BUFFER_BIT * (images[i].samples > 0));
    }
    for (int i = 0; i < BUFFERS; i++) {
        glBindBuffer(GL_ARRAY_BUFFER, buffers[i]);
        glBufferData(GL_ARRAY_BUFFER, BUFFER_BYTES, some_noise(), GL_DYNAMIC_DRAW);
    }
    painter = link_program(false), mover = link_program(true);
    glEnableVertexAttribArray(0), glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
}

static int plain_image(void) { return below(IMAGES - 1); }

static void draw(void) {
    /* Draws stay with a target for a while, so that passes gather. */
    static int target;
    if (!below(4)) target = below(IMAGES);
    int sampled = (target + 1 + below(2)) % (IMAGES - 1), written = below(BUFFERS), query = below(3 * QUERIES);
    if (sampled == target) sampled = (sampled + 1) % (IMAGES - 1);
    GLuint read[4];
    for (int i = 0; i < COUNT(read); i++) read[i] = buffers[(written + 1 + below(BUFFERS - 1)) % BUFFERS];
    bool captures = !below(4), discards = captures && below(2), is_indexed = !below(3);
    int first = below(100), count = 3 * (1 + below(below(12) ? 20 : 2000));

    glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[target]), glViewport(0, 0, images[target].side, images[target].side);
    glUseProgram(captures ? mover : painter), glBindTexture(GL_TEXTURE_2D, textures[sampled]);
    glBindBuffer(GL_ARRAY_BUFFER, read[0]), glVertexAttribIPointer(0, 4, GL_UNSIGNED_INT, 0, NULL);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, read[1]), glBindBufferRange(GL_UNIFORM_BUFFER, 0, read[2], 256 * below(4), 16);
    glActiveTexture(GL_TEXTURE1), glBindTexture(GL_TEXTURE_BUFFER, buffer_texture);
    glTexBufferRange(GL_TEXTURE_BUFFER, GL_RGBA32UI, read[3], below(2) ? 0 : BUFFER_BYTES - 1024, 1024);
    glActiveTexture(GL_TEXTURE0);
    (below(4) ? glDisable : glEnable)(GL_PRIMITIVE_RESTART), glPrimitiveRestartIndex(7);
    GLenum counted = (GLenum[]){GL_SAMPLES_PASSED, GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN}[query % 3];
    if (query < QUERIES) glBeginQuery(counted, queries[query]);
    if (captures) {
        struct range room = some_range();
        glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffers[written], room.start, room.size);
        glBeginTransformFeedback(GL_TRIANGLES);
    }
    if (discards) glEnable(GL_RASTERIZER_DISCARD);
    for (int turns = 1 + below(2); turns > 0; turns--) {
        if (is_indexed) glDrawElements(GL_TRIANGLES, count % 120, GL_UNSIGNED_BYTE, (void *)(size_t)first);
        else glDrawArrays(GL_TRIANGLES, first * 3, count);
    }
    glDisable(GL_RASTERIZER_DISCARD);
    if (captures) glEndTransformFeedback();
    if (query < QUERIES) glEndQuery(counted), has_result[query] = true;
}

static void clear(void) {
    int image = below(IMAGES);
    struct area area = some_area(images[image].side);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[image]), glScissor(area.x, area.y, area.width, area.height);
    glClearColor(!below(4), .5, 0, 1), glEnable(GL_SCISSOR_TEST), glClear(GL_COLOR_BUFFER_BIT), glDisable(GL_SCISSOR_TEST);
}

static void write_buffer(void) {
    struct range range = some_range();
    glBindBuffer(GL_COPY_WRITE_BUFFER, buffers[below(BUFFERS)]);
    int way = below(12);
    if (way < 5) return glBufferSubData(GL_COPY_WRITE_BUFFER, range.start, range.size, some_noise());
    if (way == 5) return glBufferData(GL_COPY_WRITE_BUFFER, BUFFER_BYTES, some_noise(), GL_STREAM_DRAW);
    if (way == 6) return glClearBufferSubData(GL_COPY_WRITE_BUFFER, GL_R32UI, range.start, range.size, GL_RED_INTEGER, GL_UNSIGNED_INT, some_noise());
    if (way == 7) range = (struct range){0, BUFFER_BYTES};
    GLbitfield flags = way == 7 ? GL_MAP_INVALIDATE_BUFFER_BIT : way < 10 ? GL_MAP_INVALIDATE_RANGE_BIT : GL_MAP_READ_BIT;
    unsigned char *bytes = glMapBufferRange(GL_COPY_WRITE_BUFFER, range.start, range.size, GL_MAP_WRITE_BIT | flags);
    if (flags == GL_MAP_READ_BIT) absorb(bytes, range.size), range.size /= 2;
    memcpy(bytes, some_noise(), range.size), glUnmapBuffer(GL_COPY_WRITE_BUFFER);
}

static void copy_buffer(void) {
    int from = below(BUFFERS), start = VERTEX_BYTES * below(100);
    struct range range = some_range();
    glBindBuffer(GL_COPY_READ_BUFFER, buffers[from]);
    glBindBuffer(GL_COPY_WRITE_BUFFER, buffers[(from + 1 + below(BUFFERS - 1)) % BUFFERS]);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, start, range.start, range.size);
}

static void upload(void) {
    int image = plain_image(), side = images[image].side, from_buffer = below(2);
    struct area area = some_area(side);
    glBindTexture(GL_TEXTURE_2D, textures[image]), glBindBuffer(GL_PIXEL_UNPACK_BUFFER, from_buffer ? buffers[below(BUFFERS)] : 0);
    const void *pixels = from_buffer ? NULL : some_noise();
    if (below(6)) glTexSubImage2D(GL_TEXTURE_2D, 0, area.x, area.y, area.width, area.height, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
    else glTexImage2D(GL_TEXTURE_2D, 0, images[image].format, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

static void read_back(void) {
    int image = plain_image(), to_buffer = below(4);
    struct area area = some_area(images[image].side);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[image]), glBindBuffer(GL_PIXEL_PACK_BUFFER, to_buffer ? buffers[below(BUFFERS)] : 0);
    glReadPixels(area.x, area.y, area.width, area.height, GL_RGBA, GL_UNSIGNED_BYTE, to_buffer ? NULL : scratch);
    if (!to_buffer) absorb(scratch, 4 * area.width * area.height);
}

static void blit(void) {
    int from = below(IMAGES), to = images[from].samples ? 0 : (from + 1 + below(2)) % (IMAGES - 1);
    struct area source = some_area(images[from].side), target = images[from].samples ? source : some_area(images[to].side);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffers[from]), glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffers[to]);
    glBlitFramebuffer(source.x, source.y, source.x + source.width, source.y + source.height, target.x, target.y,
                      target.x + target.width, target.y + target.height, GL_COLOR_BUFFER_BIT, below(2) ? GL_LINEAR : GL_NEAREST);
}

static void copy_to_texture(void) {
    int from = plain_image(), to = (from + 1 + below(2)) % (IMAGES - 1);
    struct area area = some_area(images[from].side < images[to].side ? images[from].side : images[to].side);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[from]), glBindTexture(GL_TEXTURE_2D, textures[to]);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, area.x, area.y, 0, 0, area.width, area.height);
}

static void make_mipmaps(void) { glBindTexture(GL_TEXTURE_2D, textures[plain_image()]), glGenerateMipmap(GL_TEXTURE_2D); }

static void ask(void) {
    int query = below(2 * QUERIES);
    if (query < QUERIES && has_result[query]) {
        GLuint count;
        glGetQueryObjectuiv(queries[query], GL_QUERY_RESULT, &count), absorb(&count, sizeof count);
    } else {
        GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
        glClientWaitSync(fence, 0, query % 2 ? 0 : GL_TIMEOUT_IGNORED), glDeleteSync(fence);
    }
}

static void absorb_everything(void) {
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    for (int i = 0; i < BUFFERS; i++) {
        glBindBuffer(GL_COPY_READ_BUFFER, buffers[i]), glGetBufferSubData(GL_COPY_READ_BUFFER, 0, BUFFER_BYTES, scratch);
        absorb(scratch, BUFFER_BYTES);
    }
    for (int i = 0; i < 2 * (IMAGES - 1); i++) {
        int side = images[i / 2].side >> i % 2;
        glBindTexture(GL_TEXTURE_2D, textures[i / 2]), glGetTexImage(GL_TEXTURE_2D, i % 2, GL_RGBA, GL_UNSIGNED_BYTE, scratch);
        absorb(scratch, 4 * side * side);
    }
}

static bool finishes_each;
static uint64_t *digests;

static bool play(void) {
    static void (*const commands[])(void) = {draw, draw, draw, draw, draw, draw, clear, write_buffer, write_buffer, write_buffer,
                                             copy_buffer, upload, read_back, blit, copy_to_texture, make_mipmaps, ask};
    int length = getenv("STRESS_ROUNDS") ? atoi(getenv("STRESS_ROUNDS")) : 500;
    open_context(EGL_NO_CONTEXT, 8), set_up();
    for (int seed = 0; seed < SEEDS; seed++) {
        state = seed;
        for (int i = 0; i < length; i++) {
            commands[below(COUNT(commands))]();
            if (finishes_each) glFinish();
        }
        absorb_everything(), digests[seed] = digest;
    }
    bool is_clean = CHECK_ERROR(GL_NO_ERROR);
    close_context();
    return is_clean;
}

BARE_TEST(queued_commands_leave_what_they_leave_one_at_a_time) {
    uint64_t expected[SEEDS];
    digests = mmap(NULL, sizeof expected, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    setenv("TEPUI_THREADS", "1", 1), finishes_each = true;
    if (!CHECK(holds_in_child(play))) return;
    memcpy(expected, digests, sizeof expected), finishes_each = false;
    for (const char *count = "127"; *count; count++) {
        setenv("TEPUI_THREADS", (char[]){*count, 0}, 1), memset(digests, 0, sizeof expected);
        CHECK(holds_in_child(play));
        for (int seed = 0; seed < SEEDS; seed++) note("%c threads, seed %d", *count, seed), CHECK(digests[seed] == expected[seed]);
    }
}
