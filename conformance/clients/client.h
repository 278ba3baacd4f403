/* What each C client does once its toolkit has made a context: draw a texture, check the pixels, say what is loaded. */
#pragma once
#include <stdio.h>
#include <string.h>

enum { SIZE = 64 };

static inline void print_loaded_files(void) {
    char line[1024];
    FILE *maps = fopen("/proc/self/maps", "r");
    while (maps && fgets(line, sizeof line, maps))
        if (strchr(line, '/')) printf("loaded %s", strchr(line, '/'));
    if (maps) fclose(maps);
}

/* Returns the exit status. */
static inline int draw_and_check(void) {
    static const unsigned char texels[2][4] = {{255, 0, 0, 255}, {0, 0, 255, 255}};
    unsigned char left[4] = {0}, right[4] = {0};
    glViewport(0, 0, SIZE, SIZE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glEnable(GL_TEXTURE_2D);
    glBegin(GL_TRIANGLE_STRIP);
    for (int i = 0; i < 4; i++) {
        glTexCoord2f(i / 2, 0);
        glVertex2f(i / 2 * 2 - 1, i % 2 * 2 - 1);
    }
    glEnd();
    glReadPixels(SIZE / 4, SIZE / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, left);
    glReadPixels(SIZE * 3 / 4, SIZE / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, right);
    printf("renderer %s\n", (const char *)glGetString(GL_RENDERER));
    print_loaded_files();
    return glGetError() || memcmp(left, texels[0], 3) || memcmp(right, texels[1], 3);
}
