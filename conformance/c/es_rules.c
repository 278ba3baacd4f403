/* Where OpenGL ES 3.0 is stricter than OpenGL, and what each kind of context has. */
#include "harness.h"

#define HALF_FLOAT_OES 0x8D61

static void attach_renderbuffer(GLenum target, GLenum point, GLenum format, int samples) {
    GLuint framebuffer, renderbuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(target, framebuffer);
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, 4, 4);
    glFramebufferRenderbuffer(target, point, GL_RENDERBUFFER, renderbuffer);
}

static GLenum status_with_texture(int level) {
    GLuint framebuffer;
    GLint texture;
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &texture);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, level);
    return glCheckFramebufferStatus(GL_FRAMEBUFFER);
}

static void bind_new_texture(void) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
}

ES_TEST(a_copy_that_defines_an_image_keeps_the_sizes_of_components) {
    static const struct {
        GLenum from, to, error;
    } copies[] = {
        {GL_RGBA8, GL_RG8, GL_NO_ERROR},           {GL_RGBA8, GL_LUMINANCE, GL_NO_ERROR},
        {GL_RGBA8, GL_RGBA4, GL_INVALID_OPERATION}, {GL_RGBA4, GL_RGBA8, GL_INVALID_OPERATION},
        {GL_RGBA4, GL_RGBA, GL_NO_ERROR},          {GL_RGB565, GL_R8, GL_INVALID_OPERATION},
        {GL_RGB10_A2, GL_RGBA, GL_INVALID_OPERATION}, {GL_R16UI, GL_R32UI, GL_INVALID_OPERATION},
    };
    for (int i = 0; i < COUNT(copies); i++) {
        note("copy %d", i);
        attach_renderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, copies[i].from, 0);
        glCopyTexImage2D(GL_TEXTURE_2D, 0, copies[i].to, 0, 0, 4, 4, 0);
        CHECK_ERROR(copies[i].error);
    }
}

ES_TEST(a_buffer_is_read_in_the_usual_layout_and_in_its_own_alone) {
    static const struct {
        GLenum point, internal, format, type, error;
    } reads[] = {
        {GL_COLOR_ATTACHMENT0, GL_RGB565, GL_RGBA, GL_UNSIGNED_BYTE, GL_NO_ERROR},
        {GL_COLOR_ATTACHMENT0, GL_RGB565, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, GL_NO_ERROR},
        {GL_COLOR_ATTACHMENT0, GL_RGB565, GL_RGB, GL_UNSIGNED_BYTE, GL_INVALID_OPERATION},
        {GL_COLOR_ATTACHMENT0, GL_R16F, GL_RED, GL_FLOAT, GL_INVALID_OPERATION},
        {GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, GL_NO_ERROR},
        {GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_FLOAT, GL_INVALID_OPERATION},
        {GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, GL_NO_ERROR},
        {GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH32F_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, GL_INVALID_OPERATION},
    };
    CHECK(has_extension("GL_NV_read_depth_stencil"));
    for (int i = 0; i < COUNT(reads); i++) {
        float pixel[4];
        note("read %d", i);
        attach_renderbuffer(GL_FRAMEBUFFER, reads[i].point, reads[i].internal, 0);
        glReadPixels(0, 0, 1, 1, reads[i].format, reads[i].type, pixel);
        CHECK_ERROR(reads[i].error);
    }
}

ES_TEST(samples_resolve_only_into_the_same_format) {
    attach_renderbuffer(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RGBA8, 4);
    attach_renderbuffer(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RGBA4, 0);
    glBlitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    CHECK_ERROR(GL_INVALID_OPERATION);
}

ES_TEST(unsized_images_of_floats_and_ten_bits_cannot_be_drawn_to) {
    bind_new_texture();
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_FLOAT, NULL);
    CHECK_EQUAL(status_with_texture(0), GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 4, 4, 0, GL_RGB, GL_UNSIGNED_INT_2_10_10_10_REV, NULL);
    CHECK_EQUAL(status_with_texture(0), GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, HALF_FLOAT_OES, NULL);
    CHECK_EQUAL(status_with_texture(0), GL_FRAMEBUFFER_COMPLETE);
}

ES_TEST(a_level_above_the_base_is_drawn_to_once_the_mipmaps_are_complete) {
    bind_new_texture();
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_EQUAL(status_with_texture(1), GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1);
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
}

ES_TEST(calls_and_enums_of_the_desktop_are_refused) {
    GLubyte texels[4];
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, texels);
    CHECK_ERROR(GL_INVALID_ENUM);
    glEnable(GL_TEXTURE_2D);
    CHECK_ERROR(GL_INVALID_ENUM);
}

ES_TEST(the_count_of_captured_varyings_is_checked_before_their_names_are_read) {
    GLint most;
    glGetIntegerv(GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS, &most);
    glTransformFeedbackVaryings(glCreateProgram(), most + 1, (const char *[]){"a", (const char *)8}, GL_SEPARATE_ATTRIBS);
    CHECK_ERROR(GL_INVALID_VALUE);
}

CORE_TEST(depth_and_stencil_together_take_only_their_own_types) {
    GLuint pixel;
    glReadPixels(0, 0, 1, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_SHORT_5_6_5, &pixel);
    CHECK_ERROR(GL_INVALID_ENUM);
}
