#version 330
// 0 => 11 0 3 0
// 1 => 10 0 3 0
// 2 => 1100 0 3 0
// 3 => 1000 7 2 0
// 4 => 0 4 2 0
in int n;

void main() {
    int sum = 0, shared_value = 0, turns = 0;
    switch (n) {
    case 0: sum += 1;
    case 1: sum += 10; break;
    default: sum += 100;
    case 3: sum += 1000; break;
    case 4: break;
    }
    switch (uint(n)) {
    case 3u:
        int declared = 7;
    case 4u:
        if (n == 4) declared = 4;
        shared_value = declared;
    }
    for (int i = 3; i < 6; i++) {
        switch (i - n) { case 0: continue; default: break; }
        turns++;
    }
    gl_Position = vec4(sum, shared_value, turns, 0);
}
