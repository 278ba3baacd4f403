/* A library that finds its own dependencies, as PyTorch's do. The loader asks it as it would ask a driver. */
#include <dlfcn.h>

const char *glXGetClientString(void *display, int name) {
    (void)display, (void)name;
    if (!dlopen("libprivate.so", RTLD_NOW) || !dlopen("$ORIGIN/private/libprivate.so", RTLD_NOW)) return dlerror();
    return "found by RUNPATH and ORIGIN";
}
