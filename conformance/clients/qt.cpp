#include <QGuiApplication>
#include <QOpenGLContext>
#include <QWindow>

#include "client.h"

int main(int argc, char **argv) {
    QGuiApplication application(argc, argv);
    QWindow window;
    window.setSurfaceType(QSurface::OpenGLSurface);
    window.resize(SIZE, SIZE);
    window.show();
    QOpenGLContext context;
    if (!context.create() || !context.makeCurrent(&window)) return 1;
    int status = draw_and_check();
    context.swapBuffers(&window);
    return status;
}
