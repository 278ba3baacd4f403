#version 330
// An index out of range reads zero and writes nothing.
// 0 => 10 0.5 106 4
// 1 => 20 3.5 205 3
// 2 => 30 6.5 304 2
// 3 => 0 0 403 1
// 100 => 0 0 6 0
// -1 => 0 0 6 0
// 1073741824 => 0 0 6 0
in int n;

struct Pair { float first[3]; float after; };
uniform Pair pairs[2] = Pair[](Pair(float[](10, 20, 30), 99.0), Pair(float[](40, 50, 60), 99.0));
const mat3 table = mat3(0.5, 1, 2, 3.5, 4, 5, 6.5, 7, 8);

void main() {
    float large[100];
    for (int i = 0; i < large.length(); i++) large[i] = float(i + 1) * 100.0;
    vec4 small = vec4(0, 1, 2, 3);
    small[n] = 0.0;
    large[n] += 0.0;
    gl_Position = vec4(pairs[0].first[n], table[n].x, large[n] + dot(small, vec4(1)), vec4(1, 2, 3, 4).wzyx[n]);
}
