#version 330
// 0 => 2 1 0 100
// 3 => 5 4 11 3
in int n;

int calls = 0;
bool counted(int weight) { calls += weight; return true; }
void swap(inout int a, inout int b) { int kept = a; a = b; b = kept; }
void whole(in int given, out int result) { given += 1; result = given; }
float pick(float x) { return 100.0; }
float pick(int x) { return float(x); }

void main() {
    int pair[2] = int[](n, n + 2), at = 0;
    swap(pair[at++], pair[at]);
    float converted;
    whole(pair[1], converted);
    bool unused = (n > 0 && counted(1)) || (n < 0 && counted(1000));
    unused = n == 0 || counted(10);
    gl_Position = vec4(pair[0], converted, calls, n == 0 ? pick(1.0) : pick(n));
}
