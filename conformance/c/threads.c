/* Many contexts at once, changing and deleting the objects that they share. `make test-tsan` watches these. */
#define _GNU_SOURCE
#include "child.h"

#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>

enum { THREADS = 4, NAMES = 3, SIDE = 80 };

static EGLContext group;
static _Atomic GLuint programs[NAMES];
static atomic_int faults, next_seed;
static int rounds;
static GLubyte texels[SIDE * SIDE * 4];
/* OpenGL leaves it to the program to keep a change to contents from another context's draws. New storage needs none. */
static pthread_rwlock_t contents = PTHREAD_RWLOCK_INITIALIZER;

/* Other errors are fair: an object may have gone, or shrunk. */
static void GLAPIENTRY listen(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text,
                              const void *user) {
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)user;
    if ((strstr(text, "internal fault") || strstr(text, "was lost")) && faults++ < 5) puts(text);
}

static GLuint new_program(void) {
    const char *source = "uniform sampler2D t; uniform vec4 u; void main() { gl_FragColor = texture2D(t, u.xy) + u; }";
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader);
    glLinkProgram(program);
    return program;
}

static void replace_or_delete(unsigned *seed, GLuint name) {
    const GLfloat corners[] = {-1, -1, 3, -1, -1, 3, 1, 1};
    int side = 1 + rand_r(seed) % SIDE;
    switch (rand_r(seed) % 14) {
    case 0: glDeleteTextures(1, &name); break;
    case 1: glDeleteBuffers(1, &name); break;
    case 2: glDeleteLists(name, 1); break;
    case 3: glDeleteProgram(atomic_exchange(&programs[name - 1], new_program())); break;
    case 4: glLinkProgram(programs[name - 1]); break;
    case 5: glProgramUniform4f(programs[name - 1], side % 2, side, 0, 0, 1); break;
    case 6: glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, side % 2 ? GL_LINEAR : GL_NEAREST); break;
    case 7 ... 9: glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels); break;
    case 10 ... 12: glBufferData(GL_ARRAY_BUFFER, side % 9 * sizeof(GLfloat), corners, GL_STREAM_DRAW); break;
    default:
        glNewList(name, GL_COMPILE);
        glBindTexture(GL_TEXTURE_2D, 1 + side % NAMES);
        glRecti(-1, -1, 0, 1);
        if (name > 1) glCallList(name - 1);
        glEndList();
    }
}

static void change_contents(unsigned *seed, GLuint name) {
    GLuint other = 1 + rand_r(seed) % NAMES;
    static _Thread_local GLubyte read[SIDE * SIDE * 4];
    switch (rand_r(seed) % 8) {
    case 0: glTexSubImage2D(GL_TEXTURE_2D, 0, 2, 2, 20, 20, GL_RGBA, GL_UNSIGNED_BYTE, texels); break;
    case 1: glBufferSubData(GL_ARRAY_BUFFER, 8, 8, texels); break;
    case 2: glCopyNamedBufferSubData(other, name, 0, 12, 8); break;
    case 3: glCopyImageSubData(other, GL_TEXTURE_2D, 0, 0, 0, 0, name, GL_TEXTURE_2D, 0, 9, 9, 0, 8, 8, 1); break;
    case 4: glGenerateMipmap(GL_TEXTURE_2D); break;
    case 5: glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, read); break;
    case 6: glGetBufferSubData(GL_ARRAY_BUFFER, 4, 16, read); break;
    default:
        glBindFramebuffer(GL_FRAMEBUFFER, 1);
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, other, 0);
        glClear(GL_COLOR_BUFFER_BIT);
        glRecti(-1, -1, 0, 0);
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, 0, 0);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
    }
}

static void draw_with_shared_objects(GLuint name) {
    glUseProgram(name == 1 ? 0 : programs[name - 1]);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glCallList(name);
    glFlush();
}

static bool draws_own_colour(GLubyte red) {
    GLubyte pixel[4] = {0};
    glUseProgram(0);
    glDisable(GL_TEXTURE_2D);
    glColor3ub(red, 0, 0);
    glRecti(-1, -1, 1, 1);
    glEnable(GL_TEXTURE_2D);
    glReadPixels(SIDE - 1, SIDE - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0] == red;
}

static void *stress(void *is_orderly) {
    unsigned seed = ++next_seed;
    open_context(group, SIDE);
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(listen, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    for (int round = 0; round < rounds; round++) {
        bool changes_contents = rand_r(&seed) % 3 == 0;
        if (is_orderly) (changes_contents ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&contents);
        for (int step = 0; step < 8; step++) {
            GLuint name = 1 + rand_r(&seed) % NAMES;
            glBindTexture(GL_TEXTURE_2D, name);
            glBindBuffer(GL_ARRAY_BUFFER, name);
            (changes_contents ? change_contents : replace_or_delete)(&seed, name);
            if (step % 3 == 0) draw_with_shared_objects(name);
        }
        faults += !draws_own_colour(rand_r(&seed));
        glFinish();
        glGetError();
        if (is_orderly) pthread_rwlock_unlock(&contents);
    }
    close_context();
    return NULL;
}

static bool run_threads(void *(*body)(void *), void *argument) {
    pthread_t threads[THREADS];
    rounds = getenv("STRESS_ROUNDS") ? atoi(getenv("STRESS_ROUNDS")) : 600;
    open_context(EGL_NO_CONTEXT, 1);
    group = eglGetCurrentContext();
    for (int i = 0; i < THREADS; i++) CHECK(!pthread_create(&threads[i], NULL, body, argument));
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    close_context();
    return faults == 0;
}

CHILD_TEST(shared_objects_are_replaced_and_deleted_under_other_contexts_draws) { return run_threads(stress, "orderly"); }

/* The pixels are undefined then, and ThreadSanitizer would rightly say so. */
CHILD_TEST(a_program_that_races_on_contents_comes_to_no_harm) { return run_threads(stress, NULL); }

/* This races on contents too. */
static void *copy_to_and_fro(void *unused) {
    GLuint from = 1 + next_seed++ % 2, to = 3 - from;
    open_context(group, 1);
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, sizeof texels, NULL, GL_STREAM_COPY);
    glBindTexture(GL_TEXTURE_2D, from);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIDE, SIDE);
    glBindBuffer(from == 1 ? GL_PIXEL_PACK_BUFFER : GL_PIXEL_UNPACK_BUFFER, 1);
    for (int round = 0; round < 20 * rounds; round++) {
        glCopyImageSubData(from, GL_TEXTURE_2D, 0, 0, 0, 0, to, GL_TEXTURE_2D, 0, 0, 0, 0, SIDE, SIDE, 1);
        if (from == 1) glGetTextureImage(1, 0, GL_RGBA, GL_UNSIGNED_BYTE, sizeof texels, NULL);
        else glTextureSubImage2D(1, 0, 0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    }
    close_context();
    return unused;
}

CHILD_TEST(copies_in_opposite_directions_never_wait_for_each_other) { return run_threads(copy_to_and_fro, NULL); }

static size_t bytes_in_use(void) { return mallinfo2().uordblks + mallinfo2().hblkhd; }

static size_t pages_mapped(void) {
    size_t pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%zu", &pages) == 1 && !fclose(file));
    return pages;
}

/* Each is destroyed with its objects still bound and its work still queued. Generated code is counted by its pages. */
CHILD_TEST(a_thousand_contexts_leave_nothing_behind) {
    size_t bytes = 0, pages = 0;
    mallopt(M_ARENA_MAX, 1);
    for (int i = 0; i < 1000; i++) {
        if (i == 200) bytes = bytes_in_use(), pages = pages_mapped();
        open_context(EGL_NO_CONTEXT, 8);
        glBindTexture(GL_TEXTURE_2D, 1);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        glBindFramebuffer(GL_FRAMEBUFFER, 1);
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, 1, 0);
        glBindBuffer(GL_ARRAY_BUFFER, 1);
        glBufferData(GL_ARRAY_BUFFER, 1000, texels, GL_STATIC_DRAW);
        if (i % 10 == 0) glUseProgram(new_program());
        glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
        glNewList(1, GL_COMPILE_AND_EXECUTE);
        glRecti(-1, -1, 1, 1);
        glEndList();
        CHECK_ERROR(GL_NO_ERROR);
        close_context();
    }
    if (getenv("STRESS_ROUNDS")) return true;
    /* A worker that takes its first task late still makes its own working memory. */
    note("%zd bytes and %zd pages more", bytes_in_use() - bytes, pages_mapped() - pages);
    return CHECK(bytes_in_use() < bytes + 800 * 1000) && CHECK(pages_mapped() < pages + 700);
}
