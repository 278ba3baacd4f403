#include <GL/glew.h>
#include <GLFW/glfw3.h>

#include "client.h"

int main(void) {
    GLFWwindow *window = glfwInit() ? glfwCreateWindow(SIZE, SIZE, "glew", NULL, NULL) : NULL;
    if (!window) return 1;
    glfwMakeContextCurrent(window);
    if (glewInit() != GLEW_OK || !GLEW_VERSION_3_3 || !GLEW_ARB_direct_state_access) return 1;
    glActiveTexture(GL_TEXTURE0);
    return draw_and_check();
}
