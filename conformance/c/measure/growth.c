/* Prints how CPU time and memory grow from a tenth of a large input to all of it. Each figure is from a new process. */
#define _GNU_SOURCE
#include "../child.h"
#include "../large_sources.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

struct cost {
    double seconds, megabytes;
};

static const struct shape *shape;

static struct cost so_far(void) {
    struct rusage usage;
    struct timespec now;
    getrusage(RUSAGE_SELF, &usage);
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (struct cost){now.tv_sec + now.tv_nsec / 1e9, usage.ru_maxrss / 1024.0};
}

static void shader(int count) {
    char log[1024];
    check(draw_shape(shape, count, log), __LINE__, "%s", log);
}

static void vertices(int count) {
    glBegin(GL_POINTS);
    for (int i = 0; i < count; i++) glColor3f(i, 0, 0), glVertex2f(0, 0);
    glEnd();
}

static void list(int count) {
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < count; i++) glTranslatef(0, 0, 0), vertices(1);
    glEndList();
    glCallList(1);
}

static void image(int rows) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4096, rows, 0, GL_RGBA, GL_UNSIGNED_BYTE, calloc(4096 * 4, rows));
    glGenerateMipmap(GL_TEXTURE_2D);
}

static void buffer(int bytes) {
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, bytes, calloc(1, bytes), GL_STATIC_DRAW);
}

/* The best of three, beyond the cost of the least input. */
static struct cost cost_of(void (*work)(int), int count) {
    struct cost *best = mmap(NULL, sizeof *best, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    best->seconds = 1e9;
    for (int round = 0; round < 3; round++) {
        if (fork()) {
            wait(NULL);
            continue;
        }
        open_context(EGL_NO_CONTEXT, 8);
        work(1);
        glFinish();
        struct cost before = so_far();
        work(count);
        glFinish();
        struct cost after = so_far();
        if (after.seconds - before.seconds < best->seconds)
            *best = (struct cost){after.seconds - before.seconds, after.megabytes - before.megabytes};
        _exit(0);
    }
    return *best;
}

static void report(const char *name, void (*work)(int), int small, int large) {
    struct cost before = cost_of(work, small), after = cost_of(work, large);
    printf("| %s | %d, %d | %.1f, %.1f | %.1f, %.1f |\n", name, small, large, before.seconds * 1e3, after.seconds * 1e3,
           before.megabytes, after.megabytes);
}

BARE_TEST(growth) {
    setenv("TEPUI_THREADS", "1", 1);
    puts("| Input | Sizes | Milliseconds | Megabytes |\n|---|---|---|---|");
    for (shape = SHAPES; shape < SHAPES + COUNT(SHAPES); shape++) {
        /* These double with each step, so three steps are eight times the size. */
        bool doubles = !strcmp(shape->name, "inlining") || !strcmp(shape->name, "macro expansion");
        report(shape->name, shader, doubles ? shape->within - 3 : shape->within / 10, shape->within);
    }
    report("vertices of one glBegin", vertices, 200000, 2000000);
    report("draws in a list", list, 20000, 200000);
    report("rows of a mipmapped image", image, 800, 8000);
    report("bytes of a buffer", buffer, 20000000, 200000000);
}
