#version 330
#extension GL_ARB_shading_language_packing : require
// 1 => 1.1752012 0.15625 0.5 4279
// 2 => 3.6268604 0.5 1 8375
// -3 => -10.017875 0 -1.5 183
in int n;

void main() {
    float x = float(n);
    vec2 halves = unpackHalf2x16(packHalf2x16(vec2(7, x / 2.0)));
    uint bytes = packUnorm4x8(vec4(183.0 / 255.0, x * 16.0 / 255.0, 0, -1));
    gl_Position = vec4(sinh(x), smoothstep(0.0, 4.0, x), halves.y, bytes);
}
