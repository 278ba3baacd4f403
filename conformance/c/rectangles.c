/* Bitmaps and pixel rectangles, whichever way the driver takes for them. */
#include "harness.h"

static GLubyte picture[WINDOW][WINDOW][4];

static void read_picture(void) { glReadPixels(0, 0, WINDOW, WINDOW, GL_RGBA, GL_UNSIGNED_BYTE, picture); }
static bool bit_of(int glyph, int x, int y) { return (glyph * 2654435761u + x * 40503u + y * y * 977u) >> 7 & 1; }

TEST(pages_of_new_and_repeated_glyphs_keep_their_bits_and_colours) {
    enum { SIDE = 13, ACROSS = 4, SKIPPED = 5, PAGES = 60 };
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 32), glPixelStorei(GL_UNPACK_SKIP_PIXELS, SKIPPED);
    for (int page = 0; page < PAGES; page++) {
        glClear(GL_COLOR_BUFFER_BIT), glPixelStorei(GL_UNPACK_LSB_FIRST, page % 2);
        for (int place = 0; place < ACROSS * ACROSS; place++) {
            GLubyte rows[SIDE][4];
            memset(rows, 0xff, sizeof rows);
            for (int y = 0; y < SIDE; y++)
                for (int x = 0, bit = SKIPPED; x < SIDE; x++, bit++)
                    rows[y][bit / 8] ^= !bit_of(page * 10 + place, x, y) << (page % 2 ? bit % 8 : 7 - bit % 8);
            if (place % ACROSS == 0) glColor3ub(255, place, 0), glWindowPos2i(-3, place / ACROSS * 16);
            glBitmap(SIDE, SIDE, 0, 0, 16, 0, rows[0]);
        }
        read_picture();
        int wrong = 0;
        for (int y = 0; y < WINDOW; y++)
            for (int x = 3; x < WINDOW; x++) {
                bool is_set = x % 16 < SIDE && y % 16 < SIDE && bit_of(page * 10 + y / 16 * ACROSS + x / 16, x % 16, y % 16);
                wrong += picture[y][x - 3][0] != 255 * is_set || picture[y][x - 3][1] != y / 16 * ACROSS * is_set;
            }
        note("page %d", page), CHECK_EQUAL(wrong, 0);
    }
}

TEST(a_copy_onto_itself_is_the_same_with_and_without_fragment_operations) {
    static GLubyte noise[WINDOW][WINDOW][4], plain[WINDOW][WINDOW][4];
    for (size_t i = 0; i < sizeof noise; i++) ((GLubyte *)noise)[i] = i * 2654435761u >> 24;
    for (int blends = 0; blends < 2; blends++) {
        glWindowPos2i(0, 0), glDrawPixels(WINDOW, WINDOW, GL_RGBA, GL_UNSIGNED_BYTE, noise);
        if (blends) glEnable(GL_BLEND);
        glEnable(GL_SCISSOR_TEST), glScissor(0, 9, 40, 50), glWindowPos2f(5.75, 7.25), glCopyPixels(-2, 3, 50, 50, GL_COLOR);
        glDisable(GL_SCISSOR_TEST), read_picture();
        CHECK(!memcmp(picture[20][20], noise[16][12], 4) && !memcmp(picture[8][20], noise[8][20], 4));
        if (blends) CHECK(!memcmp(plain, picture, sizeof picture));
        memcpy(plain, picture, sizeof picture);
    }
}

TEST(a_clear_undoes_a_copy_that_came_after_the_same_clear) {
    glClearColor(0, 1, 0, 1), glClear(GL_COLOR_BUFFER_BIT), glColor3f(1, 0, 0), glRectf(-1, -1, 0, -.75);
    glWindowPos2i(40, 40), glCopyPixels(0, 0, 8, 8, GL_COLOR), glClear(GL_COLOR_BUFFER_BIT);
    CHECK_PIXEL(44, 44, 0, 255, 0, 255);
}
