#version 330
// Division by zero gives zero and does not trap.
// 0 => 0 0 15 0
// 7 => 14 2 15 1
// -1 => -100 0 1 -2
// -2147483648 => 0 100 1 -1
in int n;

void main() {
    uint bits = uint(n);
    int remainder = n == 0 ? 0 : 100 % n;
    float compared = bits > 0x7FFFFFFFu ? 1.0 : float(~bits >> 28u);
    gl_Position = vec4(100 / n, remainder, compared, sign(n) + (n == -1 ? n >> 4 : 0));
}
