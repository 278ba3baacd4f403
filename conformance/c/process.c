/* Tepui as a guest in someone else's process: forks, exits, signals, the floating-point mode, and hosts that refuse
 * threads or executable memory. */
#define _GNU_SOURCE
#include "child.h"

#include <dirent.h>
#include <errno.h>
#include <fenv.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

enum { SIZE = 300 };

/* Large enough for several tiles, so that the workers take part. */
static void open_large_context(void) { open_context(EGL_NO_CONTEXT, SIZE); }

/* Forty layers that add up to grey 200, half of them started and half only queued. */
static void begin_frame(void) {
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor3ub(5, 5, 5);
    for (int layer = 0; layer < 40; layer++) {
        glRecti(-1, -1, 1, 1);
        if (layer == 20) glFlush();
    }
}

static bool frame_is_right(void) {
    unsigned char pixel[4] = {0};
    glReadPixels(SIZE - 1, SIZE - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0] == 200 && !glGetError();
}

static bool draws_right(void) {
    begin_frame();
    return frame_is_right();
}

static bool finishes_frame_and_draws_another(void) { return frame_is_right() && draws_right(); }

CHILD_TEST(both_sides_of_a_fork_in_mid_frame_go_on_drawing) {
    open_large_context();
    for (int round = 0; round < 10; round++) {
        begin_frame();
        if (!holds_in_child(finishes_frame_and_draws_another) || !frame_is_right()) return false;
    }
    return true;
}

static void start_threads(void *(*body)(void *), void *argument) {
    pthread_t thread;
    for (int i = 0; i < 2; i++) CHECK(!pthread_create(&thread, NULL, body, argument));
}

static bool holds_in_many_children(bool (*body)(void), int count) {
    while (count-- && holds_in_child(body)) usleep(500);
    return count < 0;
}

static void *make_surfaces_for_ever(void *unused) {
    for (;;) eglDestroySurface(test_display(), create_surface());
    return unused;
}

static bool makes_a_context(void) {
    alarm(20);
    open_context(EGL_NO_CONTEXT, 1);
    return glGetString(GL_VERSION);
}

CHILD_TEST(a_child_can_use_egl_though_other_threads_were_in_it_at_the_fork) {
    start_threads(make_surfaces_for_ever, NULL);
    return holds_in_many_children(makes_a_context, 300);
}

static bool forks_during_first_call(void) {
    start_threads(make_surfaces_for_ever, NULL);
    return holds_in_child(makes_a_context);
}

CHILD_TEST(a_fork_may_meet_the_very_first_call_of_the_process) {
    return holds_in_many_children(forks_during_first_call, 100);
}

static bool uploads_texture(void) {
    static GLubyte texels[256 * 256 * 4];
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16, 256, 256, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    return !glGetError();
}

static void *upload_for_ever(void *share) {
    open_context(share, 1);
    while (uploads_texture()) {}
    abort();
}

static bool uploads_texture_soon(void) {
    alarm(20);
    return uploads_texture();
}

CHILD_TEST(a_child_can_use_a_texture_that_other_threads_were_changing_at_the_fork) {
    open_large_context();
    start_threads(upload_for_ever, eglGetCurrentContext());
    return holds_in_many_children(uploads_texture_soon, 20);
}

static atomic_int frames;

static void *draw_for_ever(void *unused) {
    open_large_context();
    while (draws_right()) frames++;
    abort();
    return unused;
}

static void draw_on_the_way_out(void) {
    if (!draws_right()) abort();
}

CHILD_TEST(exit_handlers_can_draw_and_other_threads_may_be_drawing) {
    atexit(draw_on_the_way_out);
    open_large_context();
    start_threads(draw_for_ever, NULL);
    while (frames < 4) usleep(1000);
    begin_frame();
    return true;
}

static EGLContext left_current;

static void *begin_frame_on_new_context(void *then_exit) {
    open_large_context();
    begin_frame();
    left_current = eglGetCurrentContext();
    if (then_exit) exit(0);
    return NULL;
}

static void run_thread(void *then_exit) {
    pthread_t thread;
    if (!pthread_create(&thread, NULL, begin_frame_on_new_context, then_exit)) pthread_join(thread, NULL);
}

CHILD_TEST(another_thread_can_exit_the_process_in_mid_frame) {
    run_thread("exit");
    return false;
}

CHILD_TEST(the_context_of_a_thread_that_has_ended_can_be_taken_over) {
    run_thread(NULL);
    open_large_context();
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    return eglMakeCurrent(test_display(), surface, surface, left_current) && draws_right();
}

CHILD_TEST(no_other_thread_takes_the_programs_signals) {
    open_large_context();
    bool holds = draws_right();
    int workers = 0;
    DIR *threads = opendir("/proc/self/task");
    for (struct dirent *thread; holds && threads && (thread = readdir(threads));) {
        int id = atoi(thread->d_name);
        if (id == 0 || id == getpid()) continue;
        char path[64], line[256];
        /* All but those that the kernel and the C library let nobody block. */
        unsigned long long blocked = 0, wanted = ~(1ull << (SIGKILL - 1) | 1ull << (SIGSTOP - 1) | 3ull << 31);
        snprintf(path, sizeof path, "/proc/self/task/%d/status", id);
        FILE *status = fopen(path, "r");
        while (status && fgets(line, sizeof line, status)) sscanf(line, "SigBlk: %llx", &blocked);
        if (status) fclose(status);
        holds = (blocked & wanted) == wanted;
        workers++;
    }
    sigset_t own;
    return holds && workers > 0 && !sigprocmask(SIG_BLOCK, NULL, &own) && !sigismember(&own, SIGINT);
}

CHILD_TEST(the_callers_rounding_survives_and_its_traps_never_fire) {
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    const GLfloat wild[16] = {INFINITY, NAN, 3e38f, -3e38f};
    open_large_context();
    fesetround(FE_UPWARD);
    feenableexcept(traps);
    glPushMatrix();
    glMultMatrixf(wild);
    glScalef(3e38f, 0, 3e38f);
    glRotatef(INFINITY, 0, 0, 0);
    glLightfv(GL_LIGHT0, GL_POSITION, wild);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, wild);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, INFINITY);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_FLOAT, wild);
    glRasterPos4fv(wild);
    glDepthRange(NAN, INFINITY);
    glRecti(-1, -1, 1, 1);
    glPopMatrix();
    glGetError();
    return draws_right() && fegetround() == FE_UPWARD && fegetexcept() == traps;
}

/* Makes a system call fail whenever an argument has one of `bits`. */
static bool refuse(int call, int argument, unsigned bits, int error) {
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args) + 8 * argument),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, bits, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {COUNT(rules), rules};
    return !prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) && !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter);
}

CHILD_TEST(it_draws_without_executable_memory) {
    if (!refuse(SYS_mprotect, 2, PROT_EXEC, EACCES)) return false;
    open_large_context();
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    CHECK(strstr(renderer, "interpreted") || strstr(renderer, "portable"));
    return draws_right();
}

CHILD_TEST(it_draws_without_threads) {
    if (!refuse(SYS_clone3, 1, ~0u, ENOSYS) || !refuse(SYS_clone, 0, CLONE_THREAD, EAGAIN)) return false;
    open_large_context();
    return draws_right();
}

CHILD_TEST(generated_code_is_named_for_perf_on_request) {
    char path[64], line[128] = "";
    snprintf(path, sizeof path, "/tmp/perf-%d.map", getpid());
    remove(path);
    setenv("TEPUI_PERF_MAP", "1", 1);
    open_context(EGL_NO_CONTEXT, WINDOW);
    draw_shader("", "color = sin(uv.xyxy);");
    glFinish();
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    FILE *map = fopen(path, "r");
    remove(path);
    if (strstr(renderer, "portable") || strstr(renderer, "interpreted")) return CHECK(!map);
    unsigned long address = 0, size = 0;
    return CHECK(map && fscanf(map, "%lx %lx %127s", &address, &size, line) == 3) && CHECK(address && size) &&
           CHECK(!strncmp(line, "tepui_fragment_", 15));
}
