/* Shader and program objects, uniforms, uniform blocks and introspection. */
#include "harness.h"

static const char *const PASS_THROUGH = "#version 330\nin vec4 position; void main() { gl_Position = position; }";

static GLint shader_value(GLuint shader, GLenum name) {
    GLint value = -1;
    glGetShaderiv(shader, name, &value);
    return value;
}

static GLint program_value(GLuint program, GLenum name) {
    GLint value = -1;
    glGetProgramiv(program, name, &value);
    return value;
}

static GLuint compiled(GLenum type, const char *source) {
    GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    return shader;
}

/* Uses a program whose fragment shader has these declarations and gives this colour. */
static GLuint use_color(const char *declarations, const char *color) {
    char source[1024];
    snprintf(source, sizeof source, "#version 330\nout vec4 color; %s\nvoid main() { color = %s; }", declarations,
             color);
    return use_program(PASS_THROUGH, source);
}

static void replace_fragment_shader(GLuint program, const char *source) {
    GLuint shaders[2];
    glGetAttachedShaders(program, 2, NULL, shaders);
    GLuint shader = shaders[shader_value(shaders[1], GL_SHADER_TYPE) == GL_FRAGMENT_SHADER];
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glLinkProgram(program);
}

CORE_TEST(source_is_the_strings_joined_each_to_its_length) {
    const char *strings[] = {"#version 330\nvoid ma", "in() {}ignored", "// end"};
    GLuint shader = glCreateShader(GL_VERTEX_SHADER);
    glShaderSource(shader, 3, strings, (GLint[]){-1, 7, 6});
    glCompileShader(shader);
    CHECK(shader_value(shader, GL_COMPILE_STATUS));
    const char *expected = "#version 330\nvoid main() {}// end";
    CHECK_EQUAL(shader_value(shader, GL_SHADER_SOURCE_LENGTH), strlen(expected) + 1);
    char text[64];
    GLsizei length;
    glGetShaderSource(shader, sizeof text, &length, text);
    CHECK(strcmp(text, expected) == 0);
    glGetShaderSource(shader, 5, &length, text);
    CHECK(length == 4 && strcmp(text, "#ver") == 0);
}

CORE_TEST(the_log_of_a_wrong_shader_gives_the_line) {
    GLuint shader = compiled(GL_VERTEX_SHADER, "#version 330\nvoid main() {\n    missing = 1;\n}");
    CHECK(!shader_value(shader, GL_COMPILE_STATUS));
    char log[512];
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    CHECK(strncmp(log, "0:3(", 4) == 0 && strstr(log, "error: ") && strstr(log, "missing"));
    CHECK_EQUAL(shader_value(shader, GL_INFO_LOG_LENGTH), strlen(log) + 1);
}

CORE_TEST(a_name_of_the_wrong_kind_is_an_invalid_operation_and_no_name_an_invalid_value) {
    GLuint shader = glCreateShader(GL_VERTEX_SHADER), program = glCreateProgram();
    glCompileShader(program);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glLinkProgram(shader);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glAttachShader(program, 12345);
    CHECK_ERROR(GL_INVALID_VALUE);
    glDetachShader(program, shader);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUseProgram(program);
    CHECK_ERROR(GL_INVALID_OPERATION);
    CHECK_EQUAL(glCreateShader(GL_TEXTURE_2D), 0);
    CHECK_ERROR(GL_INVALID_ENUM);
}

CORE_TEST(deletion_waits_while_an_object_is_attached_or_in_use) {
    GLuint program = use_color("", "vec4(0, 1, 0, 1)"), shaders[2];
    glGetAttachedShaders(program, 2, NULL, shaders);
    glDeleteShader(shaders[0]);
    glDeleteProgram(program);
    CHECK(glIsShader(shaders[0]) && shader_value(shaders[0], GL_DELETE_STATUS));
    CHECK(glIsProgram(program) && program_value(program, GL_DELETE_STATUS));
    draw_quad();
    CHECK_PIXEL(1, 1, 0, 255, 0, 255);
    glUseProgram(0);
    CHECK(!glIsProgram(program) && !glIsShader(shaders[0]));
}

CORE_TEST(a_good_link_takes_effect_at_once_and_a_failed_one_leaves_the_old_code) {
    GLuint program = use_color("", "vec4(1, 0, 0, 1)");
    draw_quad();
    replace_fragment_shader(program, "#version 330\nout vec4 color; void main() { color = vec4(0, 0, 1, 1); }");
    draw_quad();
    CHECK_PIXEL(1, 1, 0, 0, 255, 255);
    replace_fragment_shader(program, "#version 330\nvoid not_main() {}");
    CHECK(!program_value(program, GL_LINK_STATUS));
    glClear(GL_COLOR_BUFFER_BIT);
    draw_quad();
    CHECK_PIXEL(1, 1, 0, 0, 255, 255);
}

CORE_TEST(each_draw_sees_the_uniforms_as_they_were_when_it_was_made) {
    GLuint first = use_color("uniform float red = 1.0, green;", "vec4(red, green, 0, 1)");
    GLuint second = use_color("uniform float blue;", "vec4(0, 0, blue, 1)");
    glUniform1f(glGetUniformLocation(second, "blue"), 1);
    for (int x = 0; x < 4; x++) {
        glUseProgram(x == 2 ? second : first);
        if (x == 1) glUniform1f(glGetUniformLocation(first, "green"), 1);
        glViewport(x * 8, 0, 8, 8);
        draw_quad();
    }
    CHECK_PIXEL(1, 1, 255, 0, 0, 255);
    CHECK_PIXEL(9, 1, 255, 255, 0, 255);
    CHECK_PIXEL(17, 1, 0, 0, 255, 255);
    CHECK_PIXEL(25, 1, 255, 255, 0, 255);
}

CORE_TEST(a_uniform_call_must_fit_the_type_and_changes_nothing_otherwise) {
    GLuint program = use_color("uniform vec2 pair; uniform bool flag; uniform sampler2D image;",
                               "flag ? texture(image, pair) : vec4(0)");
    GLint pair = glGetUniformLocation(program, "pair"), flag = glGetUniformLocation(program, "flag");
    glUniform2f(pair, 1.5f, -2.75f);
    glUniform2i(pair, 7, 7);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform3f(pair, 7, 7, 7);
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform2fv(pair, 2, (GLfloat[]){7, 7, 7, 7});
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform2fv(pair, -1, (GLfloat[]){7, 7});
    CHECK_ERROR(GL_INVALID_VALUE);
    glUniform2f(-1, 7, 7);
    glUniform1f(flag, -0.25f);
    CHECK_ERROR(GL_NO_ERROR);
    glUniform1i(glGetUniformLocation(program, "image"), 100000);
    CHECK_ERROR(GL_INVALID_VALUE);
    GLfloat floats[2];
    GLint integer;
    glGetUniformfv(program, pair, floats);
    glGetUniformiv(program, flag, &integer);
    CHECK(floats[0] == 1.5f && floats[1] == -2.75f && integer == 1);
}

CORE_TEST(an_array_is_set_from_any_element_up_to_its_end) {
    GLuint program = use_color("uniform float list[3], after;", "vec4(list[0], list[1], list[2], after)");
    glUniform1fv(glGetUniformLocation(program, "list[1]"), 4, (GLfloat[]){0.2f, 0.4f, 1, 1});
    draw_quad();
    CHECK_PIXEL(1, 1, 0, 51, 102, 0);
}

CORE_TEST(a_transposed_matrix_is_given_row_by_row) {
    GLuint program = use_color("uniform mat2x3 m;", "vec4(m[0] + m[1], 1)");
    GLint location = glGetUniformLocation(program, "m");
    GLfloat stored[6];
    glUniformMatrix2x3fv(location, 1, GL_TRUE, (GLfloat[]){1, 4, 2, 5, 3, 6});
    glGetUniformfv(program, location, stored);
    for (int i = 0; i < 6; i++) CHECK_EQUAL(stored[i], i + 1);
}

CORE_TEST(active_uniforms_are_listed_by_their_full_names) {
    GLuint program = use_color("struct S { ivec3 list[2]; }; uniform S s[1]; uniform float unused;",
                               "s[0].list[1].xyzz");
    char name[32];
    GLint size;
    GLenum type;
    CHECK_EQUAL(program_value(program, GL_ACTIVE_UNIFORMS), 1);
    CHECK_EQUAL(program_value(program, GL_ACTIVE_UNIFORM_MAX_LENGTH), sizeof "s[0].list[0]");
    glGetActiveUniform(program, 0, sizeof name, NULL, &size, &type, name);
    CHECK(strcmp(name, "s[0].list[0]") == 0 && size == 2 && type == GL_INT_VEC3);
    glGetActiveUniform(program, 1, sizeof name, NULL, &size, &type, name);
    CHECK_ERROR(GL_INVALID_VALUE);
}

CORE_TEST(a_uniform_block_reads_the_buffer_at_its_binding) {
    GLuint program = use_color("layout(std140, row_major) uniform B { int column; mat2 m; bool opaque; };",
                               "vec4(m[column], 0, opaque)");
    struct { GLint column[4]; GLfloat rows[2][4]; GLint opaque[4]; } data = {{1}, {{1, 0.2f}, {1, 0.4f}}, {2}};
    GLuint block = glGetUniformBlockIndex(program, "B"), buffer;
    GLint size;
    glGetActiveUniformBlockiv(program, block, GL_UNIFORM_BLOCK_DATA_SIZE, &size);
    CHECK_EQUAL(size, sizeof data);
    CHECK_EQUAL(glGetUniformLocation(program, "column"), -1);
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_UNIFORM_BUFFER, 5, buffer);
    glBufferData(GL_UNIFORM_BUFFER, sizeof data, &data, GL_STATIC_DRAW);
    glUniformBlockBinding(program, block, 5);
    draw_quad();
    CHECK_PIXEL(1, 1, 51, 102, 0, 255);
}

CORE_TEST(samplers_of_two_types_cannot_share_a_unit) {
    GLuint program = use_color("uniform sampler2D plane; uniform samplerCube cube;",
                               "texture(plane, vec2(0)) + texture(cube, vec3(1))");
    glUniform1i(glGetUniformLocation(program, "plane"), 1);
    glUniform1i(glGetUniformLocation(program, "cube"), 1);
    glValidateProgram(program);
    CHECK(!program_value(program, GL_VALIDATE_STATUS));
    draw_quad();
    CHECK_ERROR(GL_INVALID_OPERATION);
    glUniform1i(glGetUniformLocation(program, "cube"), 2);
    glValidateProgram(program);
    CHECK(program_value(program, GL_VALIDATE_STATUS));
    draw_quad();
}

CORE_TEST(bound_locations_count_from_the_next_link) {
    GLuint program = use_color("", "vec4(1)");
    glBindAttribLocation(program, 3, "position");
    glBindFragDataLocation(program, 2, "color");
    CHECK_EQUAL(glGetAttribLocation(program, "position"), 0);
    glLinkProgram(program);
    CHECK_EQUAL(glGetAttribLocation(program, "position"), 3);
    CHECK_EQUAL(glGetFragDataLocation(program, "color"), 2);
    glBindAttribLocation(program, 1, "gl_Vertex");
    CHECK_ERROR(GL_INVALID_OPERATION);
}

TEST(a_shader_reads_fixed_function_state_as_it_changes) {
    use_program("void main() { gl_Position = ftransform(); gl_FrontColor = gl_LightSource[1].diffuse; }",
                "void main() { gl_FragColor = gl_Color + vec4(0.0, 0.0, gl_Fog.density, 0.0); }");
    glLightfv(GL_LIGHT1, GL_DIFFUSE, (GLfloat[]){1, 0, 0, 1});
    glRectf(-1, -1, 0, 0);
    glTranslatef(1, 0, 0);
    glFogf(GL_FOG_DENSITY, 0.2f);
    glRectf(-1, -1, 0, 0);
    CHECK_PIXEL(1, 1, 255, 0, 255, 255);
    CHECK_PIXEL(WINDOW - 1, 1, 255, 0, 51, 255);
}

ES_TEST(es_links_exactly_one_shader_of_each_stage) {
    GLuint program = glCreateProgram();
    glAttachShader(program, compiled(GL_VERTEX_SHADER, "void main() { gl_Position = vec4(0); }"));
    glAttachShader(program, compiled(GL_VERTEX_SHADER, "void f() {}"));
    CHECK_ERROR(GL_INVALID_OPERATION);
    glLinkProgram(program);
    CHECK(!program_value(program, GL_LINK_STATUS));
    glAttachShader(program, compiled(GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(1); }"));
    glLinkProgram(program);
    CHECK(program_value(program, GL_LINK_STATUS));
}

CORE_TEST(a_uniform_can_be_set_in_a_program_that_is_not_in_use) {
    GLuint first = use_color("uniform vec4 tint;", "tint");
    use_color("uniform vec4 tint;", "tint");
    glProgramUniform4f(first, glGetUniformLocation(first, "tint"), 0, 1, 1, 1);
    draw_quad();
    CHECK_PIXEL(1, 1, 0, 0, 0, 0);
    glUseProgram(first);
    draw_quad();
    CHECK_PIXEL(1, 1, 0, 255, 255, 255);
}

CORE_TEST(an_array_is_active_up_to_its_highest_index_and_an_initialised_uniform_always) {
    GLuint program = use_color("uniform vec4 list[50]; uniform float unread = 2.0;", "list[24]");
    CHECK(glGetUniformLocation(program, "list[24]") >= 0);
    CHECK_EQUAL(glGetUniformLocation(program, "list[25]"), -1);
    CHECK(glGetUniformLocation(program, "unread") >= 0);
}

CORE_TEST(a_sampler_whose_lookups_are_never_used_does_not_clash_with_another) {
    draw_shader("uniform sampler2D used; uniform samplerCube spare;",
                "vec4 unused = texture(spare, vec3(1)); color = texture(used, uv) + vec4(0, 1, 0, 0);");
    CHECK_PIXEL(4, 4, 0, 255, 0, 255);
}
