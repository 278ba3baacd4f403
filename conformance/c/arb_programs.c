/* ARB_vertex_program and ARB_fragment_program. */
#include "harness.h"

static void load(GLenum target, const char *text) {
    glProgramStringARB(target, GL_PROGRAM_FORMAT_ASCII_ARB, (GLsizei)strlen(text), text);
    glEnable(target);
}

static GLint property(GLenum target, GLenum name) {
    GLint value = -1;
    glGetProgramivARB(target, name, &value);
    return value;
}

TEST(local_parameters_belong_to_a_program_and_environment_ones_to_the_target) {
    GLuint names[2];
    glGenProgramsARB(2, names);
    for (int i = 0; i < 2; i++) {
        glBindProgramARB(GL_FRAGMENT_PROGRAM_ARB, names[i]);
        load(GL_FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 ADD result.color, program.local[3], program.env[5]; END");
    }
    glProgramLocalParameter4fARB(GL_FRAGMENT_PROGRAM_ARB, 3, 1, 0, 0, 0);
    glProgramEnvParameter4fARB(GL_FRAGMENT_PROGRAM_ARB, 5, 0, 1, 0, 1);
    glProgramEnvParameter4fARB(GL_VERTEX_PROGRAM_ARB, 5, 1, 1, 1, 1);
    glRectf(-1, -1, 0, 0);
    glBindProgramARB(GL_FRAGMENT_PROGRAM_ARB, names[0]);
    glRectf(0, -1, 1, 0);
    CHECK_PIXEL(1, 1, 255, 255, 0, 255);
    CHECK_PIXEL(WINDOW - 1, 1, 0, 255, 0, 255);
}

TEST(a_vertex_program_feeds_fixed_function_fragments) {
    load(GL_VERTEX_PROGRAM_ARB, "!!ARBvp1.0 OPTION ARB_position_invariant; MOV result.color, vertex.color.zyxw; END");
    glColor3f(1, 0.2f, 0);
    glTranslatef(1, 0, 0);
    glRectf(-1, -1, 0, 0);
    CHECK_PIXEL(1, 1, 0, 0, 0, 0);
    CHECK_PIXEL(WINDOW - 1, 1, 0, 51, 255, 255);
}

TEST(a_wrong_program_gives_its_position_and_leaves_the_old_one) {
    const char *good = "!!ARBfp1.0 MOV result.color, {0, 1, 0}; END";
    GLint position;
    load(GL_FRAGMENT_PROGRAM_ARB, good);
    load(GL_FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 MOV result.color, missing; END");
    CHECK_ERROR(GL_INVALID_OPERATION);
    glGetIntegerv(GL_PROGRAM_ERROR_POSITION_ARB, &position);
    CHECK(position >= (GLint)strlen("!!ARBfp1.0 MOV result.color, "));
    CHECK(strstr((const char *)glGetString(GL_PROGRAM_ERROR_STRING_ARB), "line 1") != NULL);
    CHECK_EQUAL(property(GL_FRAGMENT_PROGRAM_ARB, GL_PROGRAM_LENGTH_ARB), strlen(good));
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(1, 1, 0, 255, 0, 255);
}

TEST(nothing_is_drawn_while_an_enabled_target_has_no_program) {
    glEnable(GL_FRAGMENT_PROGRAM_ARB);
    glBegin(GL_POINTS);
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(a_program_keeps_its_target_and_deleting_it_binds_the_default) {
    GLuint name;
    glGenProgramsARB(1, &name);
    CHECK(!glIsProgramARB(name));
    glBindProgramARB(GL_VERTEX_PROGRAM_ARB, name);
    CHECK(glIsProgramARB(name));
    glBindProgramARB(GL_FRAGMENT_PROGRAM_ARB, name);
    CHECK_ERROR(GL_INVALID_OPERATION);
    CHECK_EQUAL(property(GL_VERTEX_PROGRAM_ARB, GL_PROGRAM_BINDING_ARB), name);
    glDeleteProgramsARB(1, &name);
    CHECK_EQUAL(property(GL_VERTEX_PROGRAM_ARB, GL_PROGRAM_BINDING_ARB), 0);
}

TEST(parameters_end_at_the_stated_limit) {
    GLuint limit = (GLuint)property(GL_VERTEX_PROGRAM_ARB, GL_MAX_PROGRAM_ENV_PARAMETERS_ARB);
    GLfloat values[8] = {1, 2, 3, 4, 5, 6, 7, 8}, stored[4];
    glProgramEnvParameters4fvEXT(GL_VERTEX_PROGRAM_ARB, limit - 2, 2, values);
    glProgramEnvParameters4fvEXT(GL_VERTEX_PROGRAM_ARB, limit - 1, 2, values);
    CHECK_ERROR(GL_INVALID_VALUE);
    glGetProgramEnvParameterfvARB(GL_VERTEX_PROGRAM_ARB, limit - 1, stored);
    CHECK(memcmp(stored, values + 4, sizeof stored) == 0);
}
