#include <GL/freeglut.h>

#include "client.h"

int main(int argc, char **argv) {
    glutInit(&argc, argv);
    glutInitDisplayMode(GLUT_RGB | GLUT_DOUBLE | GLUT_DEPTH);
    glutInitWindowSize(SIZE, SIZE);
    glutCreateWindow("freeglut");
    int status = draw_and_check();
    glutSwapBuffers();
    return status;
}
