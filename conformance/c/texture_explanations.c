/* What Tepui says through KHR_debug about a texture that will not give what the program expects. */
#include "texture_drawing.h"

static char heard[8192];
static int messages;

static void hear(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text, const void *data) {
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)data;
    snprintf(heard, sizeof heard, "%s", text);
    messages++;
}

static bool listen(void) {
    if (strncmp((const char *)glGetString(GL_RENDERER), "Tepui", 5)) return skip("the wording is Tepui's"), false;
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(hear, NULL);
    heard[0] = messages = 0;
    return true;
}

#define CHECK_HEARD(text) (glFinish(), check(strstr(heard, text), __LINE__, "heard \"%s\", expected \"%s\"", heard, text))
#define SAMPLE(type) draw_shader("uniform " type " t;", "color = vec4(texture(t, uv));")

TEST(a_missing_level_is_explained_once) {
    if (!listen()) return;
    glObjectLabel(GL_TEXTURE, new_texture(GL_TEXTURE_2D, 0), -1, "grass");
    fill_level(0, 4, 0, 255, 0);
    for (int i = 0; i < 3; i++) {
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LOD, i);
        draw_at(0, 0, 0);
    }
    CHECK_HEARD("texture 1 (\"grass\") on unit 0 is incomplete: GL_TEXTURE_MIN_FILTER is GL_NEAREST_MIPMAP_LINEAR, "
                "but level 1 is missing. Call glGenerateMipmap, or set the filter to GL_LINEAR.");
    CHECK_EQUAL(messages, 1);
}

TEST(each_cause_of_incompleteness_is_named) {
    if (!listen()) return;
    new_texture(GL_TEXTURE_2D, 0);
    draw_at(0, 0, 0), CHECK_HEARD("level 0 has no image");
    fill_level(0, 2, 0, 0, 0), fill_level(1, 2, 0, 0, 0);
    draw_at(0, 0, 0), CHECK_HEARD("level 1 is 2x2, not 1x1");
    glTexImage2D(GL_TEXTURE_2D, 1, GL_R8, 1, 1, 0, GL_RED, GL_FLOAT, NULL);
    draw_at(0, 0, 0), CHECK_HEARD("level 1 is GL_R8, but the base level is GL_RGBA8");
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 3, 3, 1, GL_RED, GL_FLOAT, NULL);
    draw_at(0, 0, 0), CHECK_HEARD("differ in border");
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1), glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
    draw_at(0, 0, 0), CHECK_HEARD("above GL_TEXTURE_MAX_LEVEL");
    new_texture(GL_TEXTURE_2D, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R8UI, 1, 1, 0, GL_RED_INTEGER, GL_INT, NULL);
    SAMPLE("usampler2D"), CHECK_HEARD("integers, which cannot be filtered");
    new_texture(GL_TEXTURE_CUBE_MAP, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X, 0, GL_R8, 1, 1, 0, GL_RED, GL_FLOAT, NULL);
    draw_at(1, 0, 0), CHECK_HEARD("GL_TEXTURE_CUBE_MAP_NEGATIVE_X is missing");
}

TEST(a_sampler_type_that_does_not_fit_is_named) {
    if (!listen()) return;
    SAMPLE("sampler2D"), CHECK_HEARD("unit 0 is read as GL_TEXTURE_2D, but no texture is bound there");
    new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 1, 0, 0, 0);
    SAMPLE("isampler2D"), CHECK_HEARD("is GL_RGBA8, but is read through a signed sampler");
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT16, 1, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT, NULL);
    draw_shader("uniform sampler2DShadow t;", "color = vec4(texture(t, uv.xyy));");
    CHECK_HEARD("GL_TEXTURE_COMPARE_MODE is GL_NONE");
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    SAMPLE("sampler2D"), CHECK_HEARD("is not read through a shadow sampler");
}

TEST(sampling_the_image_being_drawn_to_is_named) {
    if (!listen()) return;
    GLuint texture = new_texture(GL_TEXTURE_2D, GL_NEAREST);
    fill_level(0, 4, 0, 0, 0);
    draw_at(0, 0, 0);
    CHECK_EQUAL(messages, 0);
    glBindFramebufferEXT(GL_FRAMEBUFFER, 1);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
    draw_at(0, 0, 0), CHECK_HEARD("is sampled while its level 0 is being drawn to");
}

TEST(an_error_names_the_call_the_argument_and_what_is_allowed) {
    if (!listen()) return;
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    CHECK_ERROR(GL_INVALID_ENUM);
    CHECK_HEARD("glTexParameteri: param is GL_LINEAR_MIPMAP_LINEAR, but must be one of GL_NEAREST, GL_LINEAR");
}
