#version 330
// 2 => 16 12 40 3
in int n;

#define SQUARE(x) ((x) * (x))
#define JOIN(a, b) a ## b
#define n n
#define HAS_SQUARE defined(SQUARE)
#define CONTINUED 1 + \
    2

void main() {
    int JOIN(my, Value) = JOIN(1, 2);
#if HAS_SQUARE && (__VERSION__ >> 1) == 165 && (0 && 1 / 0) == 0
#line 40
    int line = __LINE__;
#elif 1 / 0
    @ is skipped
#else
#error the first branch holds
#endif
    gl_Position = vec4(SQUARE(
#ifdef GL_core_profile
        SQUARE(n)
#endif
    ), myValue, line, CONTINUED);
}
