#version 330
// 0 => 0 0 0 1
// 1 => 1 0 1 2
// 4 => 2 2 3 5
// 7 => 3 12 6 6
// 200 => -1 30 6 6
in int n;

int first_root(int square) {
    for (int i = 0; i < 10; i++)
        if (i * i >= square) return i;
    return -1;
}

void main() {
    int even = 0, nested = 0, turns = 0;
    for (int i = 0; i < n; ++i) {
        if (i > 10) break;
        if (i % 2 == 1) continue;
        even += i;
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++) {
            if (i * i + j >= n) break;
            nested++;
        }
    do turns++; while (turns <= n && turns < 6);
    gl_Position = vec4(first_root(n), even, nested, turns);
    if (n >= 0) return;
    gl_Position = vec4(-9);
}
