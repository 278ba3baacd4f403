/* Never uses GL. Prints what a library could have changed in it. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fenv.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int entries(const char *path) {
    int count = 0;
    DIR *folder = opendir(path);
    while (folder && readdir(folder)) count++;
    return count;
}

int main(void) {
    printf("errno %d, dlerror %d\n", errno, dlerror() != NULL);
    printf("dlopen %d %d\n", dlopen("libm.so.6", RTLD_NOW) != NULL, dlopen("libnone.so", RTLD_NOW) != NULL);
    printf("threads %d, files %d\n", entries("/proc/self/task"), entries("/proc/self/fd"));
    volatile float tiny = 1e-40f;
    printf("rounding %d, traps %d, denormals %d\n", fegetround(), fegetexcept(), tiny * 2 != 0);
    sigset_t blocked;
    stack_t stack;
    sigprocmask(SIG_BLOCK, NULL, &blocked);
    sigaltstack(NULL, &stack);
    printf("locale %s, signal stack %d\n", setlocale(LC_ALL, NULL), stack.ss_flags);
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action = {0};
        sigaction(number, NULL, &action);
        printf("%d%d%d ", action.sa_handler == SIG_DFL, action.sa_handler == SIG_IGN, sigismember(&blocked, number));
    }
    for (char **variable = environ; *variable; variable++)
        if (strncmp(*variable, "LD_PRELOAD=", 11)) puts(*variable);
    return 0;
}
