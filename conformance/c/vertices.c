/* Immediate mode, vertex arrays, display lists and evaluators. */
#include "harness.h"

#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#define RED 255, 0, 0, 255
#define GREEN 0, 255, 0, 255
#define BLUE 0, 0, 255, 255
#define NOTHING 0, 0, 0, 0

static const GLfloat SQUARE[4][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};

/* The vertices of one of four columns, 16 pixels wide. */
static void column(int index) {
    for (int i = 0; i < 4; i++) glVertex2f((SQUARE[i][0] + 2 * index - 3) / 4, SQUARE[i][1]);
}

static void draw_column(GLenum mode, int index) {
    glBegin(mode);
    column(index);
    glEnd();
}

TEST(merged_primitives_keep_their_own_colours_and_stay_apart) {
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(1, 0, 0);
    draw_column(GL_TRIANGLE_FAN, 0);
    glColor3f(0, 1, 0);
    draw_column(GL_TRIANGLE_FAN, 2);
    glColor3f(0, 0, 1);
    draw_column(GL_QUADS, 3);
    CHECK_PIXEL(8, 32, RED);
    CHECK_PIXEL(24, 32, NOTHING);
    CHECK_PIXEL(40, 32, GREEN);
    CHECK_PIXEL(56, 32, BLUE);
}

TEST(a_state_change_does_not_reach_back_to_waiting_vertices) {
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(1, 0, 0);
    draw_column(GL_QUADS, 0);
    glTranslatef(1, 0, 0);
    draw_column(GL_QUADS, 1);
    CHECK_PIXEL(8, 32, RED);
    CHECK_PIXEL(24, 32, NOTHING);
    CHECK_PIXEL(40, 32, NOTHING);
    CHECK_PIXEL(56, 32, RED);
}

TEST(state_calls_inside_begin_fail_and_change_nothing) {
    glBegin(GL_POINTS);
    glEnable(GL_BLEND);
    glEnd();
    CHECK_ERROR(GL_INVALID_OPERATION);
    CHECK(!glIsEnabled(GL_BLEND));
    glEnd();
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(a_list_uses_the_colour_of_its_caller_until_it_sets_one) {
    GLfloat color[4];
    glNewList(1, GL_COMPILE);
    draw_column(GL_QUADS, 0);
    glBegin(GL_QUADS);
    column(1);
    glColor3f(0, 0, 1);
    column(2);
    glEnd();
    draw_column(GL_QUADS, 3);
    glEndList();
    glColor3f(0, 1, 0);
    glCallList(1);
    CHECK_PIXEL(8, 32, GREEN);
    CHECK_PIXEL(24, 32, GREEN);
    CHECK_PIXEL(40, 32, BLUE);
    CHECK_PIXEL(56, 32, BLUE);
    glGetFloatv(GL_CURRENT_COLOR, color);
    CHECK(color[1] == 0 && color[2] == 1);
}

TEST(a_list_copies_what_its_pointers_point_to) {
    GLfloat positions[4][2], fog[4] = {0.25f, 0.5f, 0.75f, 1};
    memcpy(positions, SQUARE, sizeof positions);
    glVertexPointer(2, GL_FLOAT, 0, positions);
    glEnableClientState(GL_VERTEX_ARRAY);
    glColor3f(1, 0, 0);
    glNewList(1, GL_COMPILE);
    glFogfv(GL_FOG_COLOR, fog);
    glDrawArrays(GL_QUADS, 0, 4);
    glEndList();
    memset(positions, 0, sizeof positions);
    memset(fog, 0, sizeof fog);
    glCallList(1);
    CHECK_PIXEL(32, 32, RED);
    glGetFloatv(GL_FOG_COLOR, fog);
    CHECK_EQUAL(fog[2], 0.75);
}

TEST(an_indexed_draw_in_a_list_restarts_and_leaves_the_current_colour) {
    const GLfloat positions[][2] = {{9, 9}, {-1, -1}, {-0.5f, -1}, {-1, 1}, {-0.5f, 1}, {0.5f, -1}, {1, -1}, {0.5f, 1}, {1, 1}};
    const GLubyte indices[] = {1, 2, 3, 4, 99, 5, 6, 7, 8};
    GLubyte colors[COUNT(positions)][3] = {0};
    for (int i = 0; i < COUNT(colors); i++) colors[i][2] = 255;
    glVertexPointer(2, GL_FLOAT, 0, positions);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glEnable(GL_PRIMITIVE_RESTART);
    glPrimitiveRestartIndex(99);
    glNewList(1, GL_COMPILE);
    glDrawElements(GL_TRIANGLE_STRIP, COUNT(indices), GL_UNSIGNED_BYTE, indices);
    glEndList();
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(0, 1, 0);
    glCallList(1);
    draw_column(GL_QUADS, 1);
    CHECK_PIXEL(8, 32, BLUE);
    CHECK_PIXEL(24, 32, GREEN);
    CHECK_PIXEL(40, 32, NOTHING);
    CHECK_PIXEL(56, 32, BLUE);
}

TEST(a_list_raises_its_errors_when_it_runs) {
    glNewList(1, GL_COMPILE);
    glDepthFunc(GL_TRIANGLES);
    glEndList();
    CHECK_ERROR(GL_NO_ERROR);
    glCallList(1);
    CHECK_ERROR(GL_INVALID_ENUM);
    glNewList(1, GL_COMPILE);
    glBegin(GL_POINTS);
    glRectf(-1, -1, 1, 1);
    glEnd();
    glEndList();
    CHECK_ERROR(GL_NO_ERROR);
    glCallList(1);
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(a_list_that_calls_itself_stops_at_the_nesting_limit) {
    GLfloat matrix[16];
    GLint limit;
    glNewList(1, GL_COMPILE);
    glTranslatef(1, 0, 0);
    glCallList(1);
    glEndList();
    glCallList(1);
    glGetIntegerv(GL_MAX_LIST_NESTING, &limit);
    glGetFloatv(GL_MODELVIEW_MATRIX, matrix);
    CHECK_EQUAL(matrix[12], limit);
}

TEST(client_arrays_are_read_at_the_draw_and_only_where_it_uses_them) {
    long page = sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages + page, page, PROT_READ | PROT_WRITE);
    char *used = pages + 2 * page - sizeof SQUARE;
    const GLuint skipped = page / sizeof SQUARE[0], indices[] = {skipped, skipped + 1, skipped + 2, skipped + 3};
    memcpy(used, SQUARE, sizeof SQUARE);
    glVertexPointer(2, GL_FLOAT, 0, used - page);
    glEnableClientState(GL_VERTEX_ARRAY);
    glColor3f(0, 1, 0);
    glDrawElements(GL_QUADS, 4, GL_UNSIGNED_INT, indices);
    munmap(pages, 3 * page);
    CHECK_PIXEL(32, 32, GREEN);
}

TEST(an_evaluated_curve_passes_through_its_bernstein_sum) {
    const GLfloat control[3][3] = {{-1, -1, 0}, {0, 1, 0}, {1, -1, 0}};
    GLfloat results[8];
    glMap1f(GL_MAP1_VERTEX_3, 2, 6, 3, 3, control[0]);
    glEnable(GL_MAP1_VERTEX_3);
    glFeedbackBuffer(COUNT(results), GL_2D, results);
    glRenderMode(GL_FEEDBACK);
    glBegin(GL_POINTS);
    glEvalCoord1f(3);
    glEnd();
    CHECK_EQUAL(glRenderMode(GL_RENDER), 3);
    CHECK_EQUAL(results[0], GL_POINT_TOKEN);
    CHECK_NEAR(results[1], 16, 0.01);
    CHECK_NEAR(results[2], 24, 0.01);
}

TEST(an_evaluated_surface_is_lit_by_its_own_normal) {
    const GLfloat control[2][2][3] = {{{-1, -1, 0}, {-1, 1, 0}}, {{1, -1, 0}, {1, 1, 0}}};
    glMap2f(GL_MAP2_VERTEX_3, 0, 1, 6, 2, 0, 1, 3, 2, control[0][0]);
    glMapGrid2f(3, 0, 1, 3, 0, 1);
    const GLenum enables[] = {GL_MAP2_VERTEX_3, GL_AUTO_NORMAL, GL_LIGHTING, GL_LIGHT0};
    for (int i = 0; i < COUNT(enables); i++) glEnable(enables[i]);
    glNormal3f(1, 0, 0);
    glEvalMesh2(GL_FILL, 0, 3, 0, 3);
    CHECK_PIXEL(32, 32, 214, 214, 214, 255);
}

TEST(values_that_are_not_finite_leave_the_context_working) {
    const GLfloat odd[] = {NAN, INFINITY, -INFINITY, 3e38f, 1e-45f};
    const GLenum enables[] = {GL_LIGHTING, GL_LIGHT0, GL_FOG, GL_CLIP_PLANE0, GL_TEXTURE_GEN_S, GL_POLYGON_OFFSET_FILL};
    for (int i = 0; i < COUNT(odd); i++) for (int in_state = 0; in_state < 2; in_state++) {
        const GLfloat x = odd[i], vector[4] = {x, x, x, x};
        glPushAttrib(GL_ALL_ATTRIB_BITS);
        glPushMatrix();
        if (in_state) {
            for (int each = 0; each < COUNT(enables); each++) glEnable(enables[each]);
            glLightfv(GL_LIGHT0, GL_POSITION, vector);
            glFogf(GL_FOG_END, x);
            glPolygonOffset(x, x);
            glDepthRange(x, -x);
            glPointSize(x);
            glLineWidth(x);
            glRotatef(x, 0, 1, 0);
        }
        for (GLenum mode = GL_POINTS; mode <= GL_POLYGON; mode++) {
            glBegin(mode);
            glColor4fv(vector);
            glNormal3fv(vector);
            glVertex2f(x, 0);
            column(1);
            glVertex4fv(vector);
            glEnd();
        }
        glWindowPos2f(x, x);
        glDrawPixels(1, 1, GL_RGBA, GL_FLOAT, vector);
        glRasterPos4fv(vector);
        glPopMatrix();
        glPopAttrib();
        glGetError();
    }
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(32, 32, GREEN);
}
