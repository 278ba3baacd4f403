#version 330
// A float that is too large for a `uint` gives the greatest one.
// 1 => 65535 32768 255 0
// 2 => 65535 65535 255 0
in int n;

void main() {
    uint whole = uint(float(n) * 4294967295.0), halved = uint(float(n) * 2147483648.0);
    gl_Position = vec4(whole >> 16, halved >> 16, whole & 255u, ~whole);
}
