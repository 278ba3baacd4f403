/* Linked with the C library ahead of GL, as a program is that gets GL through another library. */
#include <EGL/egl.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
    alarm(20);
    puts(eglGetProcAddress("eglInitialize") ? "found" : "missing");
    return 0;
}
