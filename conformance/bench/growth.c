/* Prints how many times as long ten times the pixels, triangles, draws or textures take. */
#include "bench.h"
#include <math.h>

enum { MOST_TEXTURES = 10000, MOST_TRIANGLES = 1000000 };
static GLuint textures[MOST_TEXTURES];

static void place(int i) {
    glLoadIdentity();
    glTranslatef(i % 97 / 50.f - .97f, i % 89 / 46.f - .96f, 0);
}

static void pixels(int rows) {
    glViewport(0, 0, 2000, rows);
    textured_square(1, 1);
}

static void triangles(int count) { glDrawArrays(GL_TRIANGLES, 0, 3 * count); }

static void draws(int count) {
    for (int i = 0; i < count; i++) place(i), textured_square(.005f, .1f);
}

static void bindings(int count) {
    for (int i = 0; i < count; i++) glBindTexture(GL_TEXTURE_2D, textures[i]), place(i), textured_square(.005f, .1f);
}

static void make_scene(void) {
    static const unsigned char texels[16 * 16 * 4];
    float *corners = malloc(sizeof(float) * 6 * MOST_TRIANGLES);
    for (int i = 0; i < MOST_TRIANGLES; i++) {
        float x = i % 500 / 250.f - 1, y = i / 500 % 200 / 100.f - 1;
        memcpy(corners + 6 * i, (float[]){x, y, x + .004f, y, x, y + .004f}, 6 * sizeof(float));
    }
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof(float) * 6 * MOST_TRIANGLES, corners, GL_STATIC_DRAW);
    glVertexPointer(2, GL_FLOAT, 0, 0);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnable(GL_TEXTURE_2D);
    glGenTextures(MOST_TEXTURES, textures);
    for (int i = 0; i < MOST_TEXTURES; i++) {
        glBindTexture(GL_TEXTURE_2D, textures[i]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
    free(corners);
}

static void (*repeated)(int);

static void ten_times(int size) {
    for (int i = 0; i < 10; i++) repeated(size), glFinish();
}

/* Both timings last about as long and take turns, so that a busy machine disturbs them alike. */
static void report(const char *name, void (*work)(int), int small) {
    double before = 1e9, after = 1e9;
    repeated = work;
    for (int round = 0; round < 5; round++) {
        glViewport(0, 0, 1280, 720);
        glLoadIdentity();
        before = fmin(before, best_time(ten_times, small) / 10);
        after = fmin(after, best_time(work, 10 * small));
    }
    printf("%s\t%.2f\n", name, after / before);
}

int main(void) {
    open_context(2000, 2000, 24);
    make_scene();
    report("pixels", pixels, 200);
    report("triangles", triangles, MOST_TRIANGLES / 10);
    report("draws", draws, 2000);
    report("textures", bindings, MOST_TEXTURES / 10);
    return 0;
}
