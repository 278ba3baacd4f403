/* Opens a library at run time, as SDL does, and prints its vendor. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv) {
    enum { GLX_VENDOR = 1 };
    void *library = dlopen(argv[argc - 1], RTLD_NOW);
    const char *(*client_string)(void *, int) = library ? dlsym(library, "glXGetClientString") : NULL;
    return puts(client_string ? client_string(NULL, GLX_VENDOR) : dlerror()) < 0;
}
