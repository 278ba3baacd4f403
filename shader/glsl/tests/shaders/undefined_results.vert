#version 330
// `min` and `max` drop a NaN on either side, and a shift takes the low five bits of its count.
// 0 => 2 2 0 8
// 34 => 1 2 34 2
in int n;

void main() {
    float ratio = float(n) / float(n * n / 34);
    gl_Position = vec4(min(2.0, ratio), max(ratio, 2.0), max(float(n), ratio), 8 >> n);
}
