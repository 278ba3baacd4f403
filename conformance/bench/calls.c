/* Prints the nanoseconds that the commonest calls take. Each call changes something. */
#include "bench.h"

static GLuint textures[2];
static GLint location;

static void tex_parameter(int calls) {
    for (int i = 0; i < calls; i++) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, i & 1 ? GL_LINEAR : GL_NEAREST);
}

static void get_tex_parameter(int calls) {
    GLint value;
    for (int i = 0; i < calls; i++) glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, &value);
}

static void bind_texture(int calls) {
    for (int i = 0; i < calls; i++) glBindTexture(GL_TEXTURE_2D, textures[i & 1]);
}

static void uniform(int calls) {
    for (int i = 0; i < calls; i++) glUniform4fv(location, 1, (GLfloat[]){i, 0, 0, 1});
}

/* The triangles have no area, so that little but the calls is timed. */
static void vertex(int calls) {
    for (int i = 0; i < calls; i += 300) {
        glBegin(GL_TRIANGLES);
        for (int k = 0; k < 300; k++) glVertex3f(0, 0, 0);
        glEnd();
    }
}

static void use_program(void) {
    const char *source = "uniform vec4 color; void main() { gl_FragColor = color; }";
    GLuint program = use_shaders(NULL, source);
    location = glGetUniformLocation(program, "color");
}

int main(void) {
    enum { CALLS = 300000 };
    static const struct {
        const char *name;
        void (*work)(int);
    } rows[] = {{"glTexParameteri", tex_parameter}, {"glGetTexParameteriv", get_tex_parameter},
                {"glBindTexture", bind_texture},    {"glUniform4fv", uniform},
                {"glVertex3f", vertex}};
    open_context(64, 64, 24);
    glGenTextures(2, textures);
    glBindTexture(GL_TEXTURE_2D, textures[0]);
    use_program();
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        printf("%s\t%.2f\n", rows[i].name, best_time(rows[i].work, CALLS) / CALLS * 1e9);
    return 0;
}
