/* Fragment shaders that grow in one way each. All of them draw green. */
#include <stdarg.h>

struct text {
    char *start;
    size_t length, room;
};

__attribute__((format(printf, 2, 3))) static inline void add(struct text *text, const char *format, ...) {
    if (text->length + 1024 > text->room) text->start = realloc(text->start, text->room = 2 * text->room + 2048);
    va_list arguments;
    va_start(arguments, format);
    text->length += vsprintf(text->start + text->length, format, arguments);
    va_end(arguments);
}

/* Each `each` is repeated, with # as its number from 1 and @ as the one before; # in `middle` is the last number. */
struct shape {
    const char *name, *head, *each_before, *middle, *each_after;
    int within, beyond;
    const char *limit;
};

#define MAIN "void main() { float y = gl_FragCoord.x; "

static const struct shape SHAPES[] = {
    {"source", MAIN, "/* A comment, as long as a line of code often is, or a little longer. */\n", "", "", 200000, 240000,
     "limit of 16777216 bytes"},
    {"statements", MAIN, "y = min(y * 0.5 + #.0, x + y);", "", "", 20000, 200000, "limit of"},
    {"parentheses", MAIN "y = ", "(", "y", ")", 1000, 100000, "limit of 1024"},
    {"branches", MAIN, "if (y > #.0) { y = sin(y); ", "", "}", 500, 100000, "limit of 1024"},
    {"returns", MAIN, "if (y == -#.0) return; y = y * x + 1.0;", "", "", 10000, 400000, "limit of"},
    {"loops in a row", MAIN, "while (y < x + #.0) y += 1.0;", "", "", 2000, 200000, "limit of"},
    {"operations", MAIN "y = y", " * x + y", "", "", 2000, 100000, "limit of 4096"},
    {"loops", MAIN, "while (y++ < x) ", "", "", 64, 65, "limit of 64"},
    {"macro calls", "\n%define F(a) a\n" MAIN "y = ", "F(", "y", ")", 1000, 100000, "limit of"},
    {"macro expansion", "\n%define M0 ;\n", "%define M# M@ M@\n", MAIN "M#", "", 16, 60, "limit of 4194304 tokens"},
    {"calls in a chain", "float f0(float y) { return y; }", "float f#(float y) { return f@(y) * y; }", MAIN "y = f#(y)", "",
     1500, 100000, "limit of 8192"},
    {"inlining", "float f0(float y) { return y * y; }", "float f#(float y) { return f@(f@(y)); }", MAIN "y = f#(y)", "", 14,
     60, "limit of 4194304 components"},
    {"unrolling", MAIN, "for (int i = 0; i < 32; i++) y = y * x + float(i + #);", "", "", 1000, 100000, "limit of"},
    {"indexed arrays", MAIN, "{ float a[1024]; a[int(y)] = x; y += a[int(x)]; }", "", "", 120, 3000, "limit of 131072"},
};

static inline void add_numbered(struct text *text, const char *pattern, int number) {
    for (size_t plain; *pattern; pattern += plain + (pattern[plain] != 0)) {
        plain = strcspn(pattern, "#@%");
        add(text, "%.*s", (int)plain, pattern);
        if (pattern[plain] == '%') add(text, "#");
        else if (pattern[plain]) add(text, "%d", number - (pattern[plain] == '@'));
    }
}

/* Compiles, links and draws. Returns whether that worked, and otherwise fills `log`. */
static inline bool draw_shape(const struct shape *shape, int count, char log[1024]) {
    struct text text = {0};
    add(&text, "#version 130\nuniform float x;");
    add_numbered(&text, shape->head, 0);
    for (int i = 1; i <= count; i++) add_numbered(&text, shape->each_before, i);
    add_numbered(&text, shape->middle, count);
    for (int i = 1; i <= count; i++) add_numbered(&text, shape->each_after, i);
    add(&text, "; gl_FragColor = vec4(y == -12345.0, 1, 0, 1); }");

    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    GLint works = 0;
    glShaderSource(shader, 1, (const char **)&text.start, NULL);
    free(text.start);
    glCompileShader(shader);
    glGetShaderiv(shader, GL_COMPILE_STATUS, &works);
    glGetShaderInfoLog(shader, 1024, NULL, log);
    if (!works) return false;
    glAttachShader(program, shader);
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &works);
    glGetProgramInfoLog(program, 1024, NULL, log);
    if (!works) return false;
    glUseProgram(program);
    glRecti(-1, -1, 1, 1);
    glFinish();
    return true;
}
