#version 330
#extension GL_ARB_shading_language_420pack : enable
// 0 => 1 0 2 5
// 5 => 0 5 2 5
in int n;

struct Inner { bvec2 flags; ivec2 numbers; };
struct Outer { Inner inner[2]; float scale; };

Outer make(int number) {
    Outer made = { { { { true, false }, { number, 1 } }, Inner(bvec2(0), ivec2(2)) }, 5 };
    return made;
}

void main() {
    Outer copy = make(n);
    copy.inner[1].numbers.yx = copy.inner[0].numbers;
    gl_Position = vec4(make(0) == make(n), copy.inner[1].numbers.y, copy.inner.length(), copy.scale.xx.y);
}
