/* Lighting, fog, coordinate generation, texture environments, attribute stacks and selection. */
#include "harness.h"

#include <math.h>

static void fill(void) { glRectf(-1, -1, 1, 1); }

static void fill_at_depth(float z) {
    glPushMatrix();
    glTranslatef(0, 0, z);
    fill();
    glPopMatrix();
}

static void one_texel(GLenum format, const GLubyte rgba[4]) {
    glTexImage2D(GL_TEXTURE_2D, 0, format, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, rgba);
    glEnable(GL_TEXTURE_2D);
}

TEST(a_directional_light_gives_the_sum_of_the_lighting_equation) {
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glLightfv(GL_LIGHT0, GL_POSITION, (GLfloat[]){0, sqrtf(3), 1, 0});
    glMaterialfv(GL_FRONT, GL_AMBIENT, (GLfloat[]){1, 0, 0, 1});
    glMaterialfv(GL_FRONT, GL_DIFFUSE, (GLfloat[]){0, 1, 0, 0.6f});
    glMaterialfv(GL_FRONT, GL_SPECULAR, (GLfloat[]){0, 0, 1, 1});
    glMaterialf(GL_FRONT, GL_SHININESS, 4);
    fill();
    /* The scene's ambient 0.2, cos 60 degrees, and cos 30 degrees to the fourth. */
    CHECK_PIXEL(32, 32, 51, 128, 143, 153);
}

TEST(a_material_given_for_each_vertex_is_interpolated) {
    glEnable(GL_LIGHTING);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (GLfloat[]){0, 0, 0, 1});
    glBegin(GL_QUAD_STRIP);
    for (int x = 0; x < 2; x++) {
        glMaterialfv(GL_FRONT, GL_EMISSION, (GLfloat[]){x, 0, 0, 1});
        glVertex2f(2 * x - 1, 1);
        glVertex2f(2 * x - 1, -1);
    }
    glEnd();
    CHECK_PIXEL(16, 32, 66, 0, 0, 255);
    fill();
    CHECK_PIXEL(16, 32, 255, 0, 0, 255);
}

TEST(a_material_keeps_the_colour_that_it_followed) {
    GLfloat diffuse[4];
    glEnable(GL_COLOR_MATERIAL);
    glColor3f(0.25f, 0, 0);
    glDisable(GL_COLOR_MATERIAL);
    glColor3f(1, 1, 1);
    glGetMaterialfv(GL_BACK, GL_DIFFUSE, diffuse);
    CHECK_EQUAL(diffuse[0], 0.25);
}

TEST(each_fog_mode_follows_its_equation_on_either_side_of_the_eye) {
    const struct { GLenum mode; double factor; } modes[] = {{GL_LINEAR, 0.5}, {GL_EXP, exp(-0.5)}, {GL_EXP2, exp(-0.25)}};
    glEnable(GL_FOG);
    for (int i = 0; i < COUNT(modes); i++) for (int side = -1; side <= 1; side += 2) {
        int grey = lround(255 * modes[i].factor);
        note("mode %#x, side %d", modes[i].mode, side);
        glFogi(GL_FOG_MODE, modes[i].mode);
        fill_at_depth(0.5f * side);
        CHECK_PIXEL(32, 32, grey, grey, grey, 255);
    }
}

TEST(the_base_format_decides_which_channels_a_texture_replaces) {
    const struct { GLenum format; int color[4]; } rows[] = {
        {GL_ALPHA, {10, 20, 30, 250}},     {GL_LUMINANCE, {100, 100, 100, 40}}, {GL_INTENSITY, {100, 100, 100, 100}},
        {GL_RGB, {100, 150, 200, 40}},     {GL_RGBA, {100, 150, 200, 250}},     {GL_LUMINANCE_ALPHA, {100, 100, 100, 250}},
    };
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glColor4ub(10, 20, 30, 40);
    for (int i = 0; i < COUNT(rows); i++) {
        note("format %#x", rows[i].format);
        one_texel(rows[i].format, (GLubyte[]){100, 150, 200, 250});
        fill();
        check_pixel(32, 32, rows[i].color, 1, __LINE__);
    }
}

TEST(a_combiner_scales_and_clamps) {
    one_texel(GL_RGBA, (GLubyte[]){100, 150, 250, 255});
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, GL_SUBTRACT);
    glTexEnvi(GL_TEXTURE_ENV, GL_RGB_SCALE, 2);
    glColor3ub(120, 100, 50);
    fill();
    CHECK_PIXEL(32, 32, 0, 100, 255, 255);
}

TEST(generated_coordinates_and_the_texture_matrix_reach_the_raster_position) {
    GLfloat coordinates[4];
    glTexGeni(GL_S, GL_TEXTURE_GEN_MODE, GL_OBJECT_LINEAR);
    glTexGenfv(GL_S, GL_OBJECT_PLANE, (GLfloat[]){0, 2, 0, 1});
    glEnable(GL_TEXTURE_GEN_S);
    glMatrixMode(GL_TEXTURE);
    glScalef(3, 5, 1);
    glTexCoord2f(9, 0.5f);
    glRasterPos2f(0, 0.25f);
    glGetFloatv(GL_CURRENT_RASTER_TEXTURE_COORDS, coordinates);
    CHECK_EQUAL(coordinates[0], 4.5);
    CHECK_EQUAL(coordinates[1], 2.5);
}

TEST(a_point_shrinks_with_its_distance_from_the_eye) {
    glClear(GL_COLOR_BUFFER_BIT);
    glPointSize(8);
    glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, (GLfloat[]){0, 0, 16});
    glBegin(GL_POINTS);
    glVertex3f(0, 0, -0.5f);
    glEnd();
    CHECK_PIXEL(33, 32, 255, 255, 255, 255);
    CHECK_PIXEL(35, 32, 0, 0, 0, 0);
}

TEST(popping_attributes_restores_the_pushed_groups_and_no_others) {
    GLint function;
    GLfloat width;
    glPushAttrib(GL_ENABLE_BIT | GL_DEPTH_BUFFER_BIT);
    glActiveTexture(GL_TEXTURE1);
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_LIGHT3);
    glEnablei(GL_BLEND, 2);
    glDepthFunc(GL_GREATER);
    glLineWidth(3);
    glPopAttrib();
    glGetIntegerv(GL_DEPTH_FUNC, &function);
    glGetFloatv(GL_LINE_WIDTH, &width);
    CHECK(!glIsEnabled(GL_TEXTURE_2D) && !glIsEnabled(GL_LIGHT3) && !glIsEnabledi(GL_BLEND, 2));
    CHECK_EQUAL(function, GL_LESS);
    CHECK_EQUAL(width, 3);
}

static void push_all(void) { glPushAttrib(GL_ALL_ATTRIB_BITS); }
static void push_all_client(void) { glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS); }

TEST(stacks_overflow_and_underflow_at_their_stated_depths) {
    const struct { GLenum limit; int start; void (*push)(void), (*pop)(void); } stacks[] = {
        {GL_MAX_MODELVIEW_STACK_DEPTH, 1, glPushMatrix, glPopMatrix},
        {GL_MAX_ATTRIB_STACK_DEPTH, 0, push_all, glPopAttrib},
        {GL_MAX_CLIENT_ATTRIB_STACK_DEPTH, 0, push_all_client, glPopClientAttrib},
    };
    for (int i = 0; i < COUNT(stacks); i++) {
        GLint limit;
        note("stack %#x", stacks[i].limit);
        glGetIntegerv(stacks[i].limit, &limit);
        for (int depth = stacks[i].start; depth < limit; depth++) stacks[i].push();
        CHECK_ERROR(GL_NO_ERROR);
        stacks[i].push();
        CHECK_ERROR(GL_STACK_OVERFLOW);
        for (int depth = stacks[i].start; depth < limit; depth++) stacks[i].pop();
        CHECK_ERROR(GL_NO_ERROR);
        stacks[i].pop();
        CHECK_ERROR(GL_STACK_UNDERFLOW);
    }
}

static GLint select_two(GLuint *records, int size) {
    glSelectBuffer(size, records);
    glRenderMode(GL_SELECT);
    glPushName(5);
    fill_at_depth(-1);
    glLoadName(6);
    fill_at_depth(3);
    glPushName(7);
    fill_at_depth(0);
    return glRenderMode(GL_RENDER);
}

TEST(selection_records_what_is_in_view_and_draws_nothing) {
    GLuint records[16] = {0};
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK_EQUAL(select_two(records, COUNT(records)), 2);
    CHECK(records[0] == 1 && records[1] == 0 && records[3] == 5);
    CHECK(records[4] == 2 && records[7] == 6 && records[8] == 7);
    CHECK_NEAR(records[5], 0x80000000u, 256);
    CHECK_PIXEL(32, 32, 0, 0, 0, 0);
}

TEST(a_selection_buffer_that_is_too_small_is_filled_and_not_overrun) {
    GLuint records[6] = {[5] = 99};
    CHECK_EQUAL(select_two(records, 5), -1);
    CHECK(records[4] == 2 && records[5] == 99);
}
