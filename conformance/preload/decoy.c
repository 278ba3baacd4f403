/* Stands for another driver. */
const char *glXGetClientString(void *display, int name) {
    (void)display, (void)name;
    return "decoy";
}
