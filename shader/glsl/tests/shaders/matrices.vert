#version 330
// 1 => 22 -2 1.5 50
// 2 => 23 2 -1.5 53
in int n;

void main() {
    mat2 square = mat2(n, 3, 2, 4);
    mat3x2 wide = mat3x2(n, 2, 3, 4, 6, 6);
    mat4 padded = mat4(square);
    float outer = outerProduct(vec2(n, 2), vec3(3, 4, 5))[0][0] + (vec2(1, 2) * wide).z;
    outer += (wide * transpose(wide))[1][1];
    gl_Position = vec4((wide * vec3(1, 1, 3)).x, determinant(padded), inverse(padded)[0][1], outer - 27.0);
}
