/* Prints peak memory in MiB after a tenth of each kind of endless work, and after all of it. */
#include "bench.h"
#include <sys/resource.h>

static void frame(int number) {
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    textured_square(.5f + number % 8 * .05f, 1);
    glFinish();
}

static void unflushed_draw(int number) {
    glLoadIdentity();
    glTranslatef(number % 64 / 64.f, 0, 0);
    textured_square(.01f, 1);
}

static void new_shader(int number) {
    char text[80];
    snprintf(text, sizeof text, "void main() { gl_FragColor = gl_Color * %d.; }", number);
    GLuint program = use_shaders(NULL, text);
    textured_square(.01f, 1);
    glDeleteProgram(program);
}

static void report(const char *name, void (*step)(int), int steps) {
    for (int number = 1; number <= steps; number++) {
        step(number);
        struct rusage usage;
        if ((number == steps / 10 || number == steps) && !getrusage(RUSAGE_SELF, &usage))
            printf("%d %s\t%.1f\n", number, name, usage.ru_maxrss / 1024.);
    }
}

int main(void) {
    open_context(640, 360, 24);
    report("frames", frame, 10000);
    report("draws without a flush", unflushed_draw, 2000000);
    report("shaders", new_shader, 30000);
    return 0;
}
