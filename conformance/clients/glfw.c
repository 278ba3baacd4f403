#include <GLFW/glfw3.h>

#include "client.h"

int main(void) {
    GLFWwindow *window = glfwInit() ? glfwCreateWindow(SIZE, SIZE, "glfw", NULL, NULL) : NULL;
    if (!window) return 1;
    glfwMakeContextCurrent(window);
    int status = draw_and_check();
    glfwSwapBuffers(window);
    glfwTerminate();
    return status;
}
