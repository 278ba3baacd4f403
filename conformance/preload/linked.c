/* Prints the vendor of the libGL that it gets. */
#include <stdio.h>

const char *glXGetClientString(void *display, int name);

int main(void) {
    enum { GLX_VENDOR = 1 };
    return puts(glXGetClientString(NULL, GLX_VENDOR)) < 0;
}
