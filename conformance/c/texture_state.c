/* glTexParameter and glGetTexParameter as stored state: initial values, conversions and errors. */
#include "texture_parameters.h"

#include <limits.h>
#include <math.h>

TEST(every_parameter_starts_with_its_initial_value) {
    EACH(target, TARGETS) EACH(parameter, PARAMETERS) for (int getter = 0; getter < GETTERS; getter++) {
        note("target %#x, pname %#x, getter %d", *target, parameter->name, getter);
        CHECK_EQUAL(get_with(getter, *target, parameter->name), initial_value(*target, parameter));
    }
    CHECK_EQUAL(get_with(0, GL_TEXTURE_2D, GL_TEXTURE_PRIORITY), 1);
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_RESIDENT), GL_TRUE);
}

TEST(every_value_goes_through_every_setter_and_getter) {
    EACH(target, TARGETS) EACH(parameter, PARAMETERS) for (int setter = 0; setter < SETTERS; setter++)
        for (int i = 0; i < parameter->count; i++) {
            float value = parameter->values[i], before = get_with(0, *target, parameter->name);
            GLenum error = error_on(*target, parameter, value);
            note("target %#x, pname %#x, setter %d, value %g", *target, parameter->name, setter, value);
            set_with(setter, *target, parameter->name, value);
            CHECK_ERROR(error);
            for (int getter = 0; getter < GETTERS; getter++)
                CHECK_EQUAL(get_with(getter, *target, parameter->name), error ? before : value);
        }
}

TEST(a_value_of_another_kind_is_refused) {
    EACH(parameter, PARAMETERS) for (int setter = 0; setter < SETTERS - 1; setter++) {
        note("pname %#x, setter %d", parameter->name, setter);
        if (parameter->kind == ENUMERATED) set_with(setter, GL_TEXTURE_2D, parameter->name, GL_TRIANGLE_FAN);
        if (parameter->kind == LEVEL) set_with(setter, GL_TEXTURE_2D, parameter->name, -1);
        CHECK_ERROR(parameter->kind == ENUMERATED ? GL_INVALID_ENUM : parameter->kind == LEVEL ? GL_INVALID_VALUE : 0);
        CHECK_EQUAL(get_with(0, GL_TEXTURE_2D, parameter->name), parameter->initial);
    }
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY, 0.5f);
    CHECK_ERROR(GL_INVALID_VALUE);
}

TEST(faces_proxies_and_buffers_are_not_targets) {
    const GLenum targets[] = {GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_PROXY_TEXTURE_2D, GL_TEXTURE_BUFFER, GL_RGBA};
    EACH(target, targets) for (int call = 0; call < SETTERS; call++) {
        note("target %#x, call %d", *target, call);
        set_with(call, *target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
        CHECK_ERROR(GL_INVALID_ENUM);
        CHECK_EQUAL(get_with(call % GETTERS, *target, GL_TEXTURE_MAG_FILTER), UNTOUCHED);
        CHECK_ERROR(GL_INVALID_ENUM);
    }
}

TEST(vector_and_read_only_names_are_refused_by_scalar_setters) {
    const GLenum names[] = {GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_SWIZZLE_RGBA, GL_TEXTURE_RESIDENT,
                            GL_TEXTURE_IMMUTABLE_FORMAT, GL_TEXTURE_WIDTH};
    EACH(name, names) for (int setter = 0; setter < 2; setter++) {
        note("pname %#x, setter %d", *name, setter);
        set_with(setter, GL_TEXTURE_2D, *name, GL_ONE);
        CHECK_ERROR(GL_INVALID_ENUM);
    }
}

TEST(nothing_is_set_or_read_inside_begin) {
    glBegin(GL_POINTS);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER), UNTOUCHED);
    glEnd();
    CHECK_ERROR(GL_INVALID_OPERATION);
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER), GL_LINEAR);
}

CORE_TEST(core_lacks_the_legacy_rows) {
    const GLenum names[] = {GL_TEXTURE_PRIORITY, GL_TEXTURE_RESIDENT, GL_DEPTH_TEXTURE_MODE, GL_GENERATE_MIPMAP};
    EACH(name, names) {
        note("pname %#x", *name);
        glTexParameteri(GL_TEXTURE_2D, *name, *name == GL_DEPTH_TEXTURE_MODE ? GL_RED : 1);
        CHECK_ERROR(GL_INVALID_ENUM);
        CHECK_EQUAL(get_with(0, GL_TEXTURE_2D, *name), UNTOUCHED);
        CHECK_ERROR(GL_INVALID_ENUM);
    }
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP);
    CHECK_ERROR(GL_INVALID_ENUM);
}

TEST(floats_round_to_integers_and_saturate) {
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 2.6f);
    CHECK_EQUAL(get_with(0, GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL), 3);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST - 0.3f);
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER), GL_NEAREST);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1e30f);
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL), INT_MAX);
    const struct { float given; int read; } lods[] = {{2.4f, 2}, {-2.6f, -3}, {1e30f, INT_MAX}, {-INFINITY, INT_MIN}};
    EACH(lod, lods) {
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MIN_LOD, lod->given);
        CHECK(get_with(0, GL_TEXTURE_2D, GL_TEXTURE_MIN_LOD) == lod->given);
        CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_MIN_LOD), lod->read);
    }
}

TEST(border_colour_reads_as_stored_until_the_program_asks_for_clamping) {
    GLfloat read[4];
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLfloat[4]){7});
    glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read);
    CHECK_EQUAL(read[0], 7);
    glClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_TRUE);
    glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read);
    CHECK_EQUAL(read[0], 1);
}

CORE_TEST(border_colour_keeps_floats_maps_integers_and_keeps_exact_bits) {
    const GLfloat floats[4] = {-2, 0, 0.5f, 7};
    const GLint integers[4] = {INT_MAX, 0, -INT_MAX, 1 << 30};
    const GLuint naturals[4] = {UINT_MAX, 1, 0x7fc00001, 0x80000000};
    GLfloat read[4] = {1, 1, 1, 1};
    GLint read_integers[4];
    glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read);
    CHECK(!memcmp(read, (GLfloat[4]){0}, sizeof read));
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, floats);
    glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read);
    CHECK(!memcmp(read, floats, sizeof read));
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, integers);
    glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read);
    CHECK(!memcmp(read, (GLfloat[4]){1, 0, -1, 0.5f}, sizeof read));
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read_integers);
    CHECK(!memcmp(read_integers, integers, sizeof integers));
    glTexParameterIuiv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, naturals);
    glGetTexParameterIuiv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLuint *)read_integers);
    CHECK(!memcmp(read_integers, naturals, sizeof naturals));
    glTexParameterIiv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, integers);
    glGetTexParameterIiv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read_integers);
    CHECK(!memcmp(read_integers, integers, sizeof integers));
}

TEST(a_swizzle_with_one_bad_value_changes_no_channel) {
    const GLint good[4] = {GL_BLUE, GL_ONE, GL_RED, GL_ZERO}, bad[4] = {GL_RED, GL_RED, GL_RED, GL_RGBA};
    GLint read[4];
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, good);
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, bad);
    CHECK_ERROR(GL_INVALID_ENUM);
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, read);
    CHECK(!memcmp(read, good, sizeof good));
}

TEST(priority_is_held_to_its_range_and_all_textures_are_resident) {
    GLuint texture = 5;
    GLboolean resident = 77;
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_PRIORITY, -3);
    CHECK_EQUAL(get_with(0, GL_TEXTURE_2D, GL_TEXTURE_PRIORITY), 0);
    glPrioritizeTextures(1, &texture, (GLfloat[]){0.25f});
    CHECK_EQUAL(get_with(0, GL_TEXTURE_2D, GL_TEXTURE_PRIORITY), 0.25);
    glPrioritizeTextures(1, &texture, (GLfloat[]){9});
    CHECK_EQUAL(get_with(0, GL_TEXTURE_2D, GL_TEXTURE_PRIORITY), 1);
    CHECK(glAreTexturesResident(1, &texture, &resident) && resident == 77);
}

TEST(direct_and_sampler_calls_take_the_same_values) {
    GLuint texture, sampler;
    glCreateTextures(GL_TEXTURE_2D, 1, &texture);
    glGenSamplers(1, &sampler);
    EACH(parameter, PARAMETERS) for (int i = 0; i < parameter->count; i++) {
        GLfloat value = parameter->values[i], read = UNTOUCHED;
        note("pname %#x, value %g", parameter->name, value);
        glSamplerParameterf(sampler, parameter->name, value);
        glGetSamplerParameterfv(sampler, parameter->name, &read);
        CHECK_ERROR(parameter->is_sampler_state ? GL_NO_ERROR : GL_INVALID_ENUM);
        CHECK_EQUAL(read, parameter->is_sampler_state ? value : UNTOUCHED);
        glTextureParameterf(texture, parameter->name, value);
        glGetTextureParameterfv(texture, parameter->name, &read);
        CHECK_EQUAL(read, value);
    }
}

TEST(setters_compile_into_lists_with_a_copy_of_their_vector) {
    GLfloat colour[4] = {1, 0.5f, 0.25f, 0}, read[4];
    glNewList(1, GL_COMPILE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, colour);
    glEndList();
    colour[2] = 9;
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_WRAP_S), GL_REPEAT);
    glCallList(1);
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_WRAP_S), GL_CLAMP);
    glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, read);
    CHECK_EQUAL(read[2], 0.25);
}

TEST(push_attrib_keeps_bindings_and_parameters) {
    glBindTexture(GL_TEXTURE_2D, 3);
    glPushAttrib(GL_TEXTURE_BIT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 4);
    glBindTexture(GL_TEXTURE_2D, 4);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 5);
    glPopAttrib();
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL), 1000);
    glBindTexture(GL_TEXTURE_2D, 4);
    CHECK_EQUAL(get_with(1, GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL), 5);
}

static unsigned below(unsigned limit) {
    static unsigned long long seed = 1;
    seed = seed * 6364136223846793005ull + 1442695040888963407ull;
    return (seed >> 33) % limit;
}

TEST(random_calls_agree_with_a_model_of_the_state) {
    enum { UNITS = 3, OBJECTS = 3 };
    static float model[COUNT(TARGETS)][OBJECTS][COUNT(PARAMETERS)];
    int bound[UNITS][COUNT(TARGETS)] = {0}, unit = 0;
    for (int t = 0; t < COUNT(TARGETS); t++) for (int object = 0; object < OBJECTS; object++)
        for (int p = 0; p < COUNT(PARAMETERS); p++) model[t][object][p] = initial_value(TARGETS[t], &PARAMETERS[p]);

    for (int step = 0; step < 30000; step++) {
        int t = below(COUNT(TARGETS)), p = below(COUNT(PARAMETERS)), object = below(OBJECTS);
        GLuint name = object ? t * OBJECTS + object : 0;
        const struct parameter *parameter = &PARAMETERS[p];
        float *stored = &model[t][bound[unit][t]][p], value = parameter->values[below(parameter->count)];
        note("step %d, target %#x, pname %#x", step, TARGETS[t], parameter->name);
        switch (below(12)) {
        case 0: glActiveTexture(GL_TEXTURE0 + (unit = below(UNITS))); break;
        case 1: glBindTexture(TARGETS[t], name); bound[unit][t] = object; break;
        case 2:
            if (!object || below(8)) break;
            glDeleteTextures(1, &name);
            for (int u = 0; u < UNITS; u++) if (bound[u][t] == object) bound[u][t] = 0;
            for (p = 0; p < COUNT(PARAMETERS); p++) model[t][object][p] = initial_value(TARGETS[t], &PARAMETERS[p]);
            break;
        case 3: case 4: case 5: case 6:
            set_with(below(SETTERS), TARGETS[t], parameter->name, value);
            CHECK_ERROR(error_on(TARGETS[t], parameter, value));
            if (!error_on(TARGETS[t], parameter, value)) *stored = value;
            break;
        default: CHECK_EQUAL(get_with(below(GETTERS), TARGETS[t], parameter->name), *stored);
        }
    }
}
