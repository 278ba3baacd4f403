/* GLX windows, as the X server ends up showing them. These cases are skipped when there is no display. */
#include "harness.h"

#include <GL/glx.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static Display *display;
static Window window;
static int last_error;

static int record_error(Display *source, XErrorEvent *event) {
    (void)source;
    last_error = event->error_code;
    return 0;
}

static bool open_window(bool double_buffered) {
    if (!(display = XOpenDisplay(NULL))) return skip("no X display"), false;
    XSetErrorHandler(record_error);
    last_error = 0;
    XVisualInfo *visual = glXChooseVisual(display, DefaultScreen(display), (int[]){GLX_RGBA, double_buffered ? GLX_DOUBLEBUFFER : None, None});
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone), .override_redirect = True};
    window = XCreateWindow(display, root, 0, 0, WINDOW, WINDOW, 0, visual->depth, InputOutput, visual->visual,
                           CWColormap | CWBorderPixel | CWOverrideRedirect, &attributes);
    XMapRaised(display, window);
    bool is_current = glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True));
    XFree(visual);
    return CHECK(is_current);
}

static void close_window(void) {
    GLXContext context = glXGetCurrentContext();
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, context);
    XCloseDisplay(display);
}

static unsigned long shown_at(int x, int y) {
    XImage *image = XGetImage(display, window, x, y, 1, 1, AllPlanes, ZPixmap);
    unsigned long pixel = XGetPixel(image, 0, 0) & 0xffffff;
    XDestroyImage(image);
    return pixel;
}

static void draw_red_under_blue(void) {
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 1, 0);
}

BARE_TEST(a_swap_shows_the_picture_upright_at_the_windows_new_size) {
    if (!open_window(true)) return;
    for (int side = WINDOW; side < 4 * WINDOW; side += 77) {
        note("side %d", side);
        XResizeWindow(display, window, side, side);
        glViewport(0, 0, side, side);
        draw_red_under_blue();
        glXSwapBuffers(display, window);
        CHECK_EQUAL(shown_at(side - 1, 0), 0x0000ff);
        CHECK_EQUAL(shown_at(side - 1, side - 1), 0xff0000);
    }
    close_window();
}

BARE_TEST(the_front_buffer_holds_the_last_swap) {
    if (!open_window(true)) return;
    for (int frame = 0; frame < 4; frame++) {
        glClearColor(frame / 5.f, 0, 1, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glXSwapBuffers(display, window);
    }
    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glReadBuffer(GL_FRONT);
    CHECK_PIXEL(1, 1, 153, 0, 255, 255);
    close_window();
}

BARE_TEST(an_animation_shows_each_frame_and_keeps_what_it_does_not_clear) {
    if (!open_window(true)) return;
    for (int frame = 0; frame < 40; frame++) {
        note("frame %d", frame);
        glClearColor(0, 0, frame / 255.f, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glXSwapBuffers(display, window);
        if (frame % 7 == 0) CHECK_EQUAL(shown_at(1, 1), frame);
    }
    glRectf(-1, -1, 0, 0);
    glXSwapBuffers(display, window);
    CHECK_EQUAL(shown_at(1, 1), 39);
    close_window();
}

BARE_TEST(a_flush_shows_the_front_buffer) {
    if (!open_window(false)) return;
    draw_red_under_blue();
    glFlush();
    CHECK_EQUAL(shown_at(0, WINDOW - 1), 0xff0000);
    close_window();
}

BARE_TEST(x_fonts_become_lists_that_draw_and_advance) {
    if (!open_window(true)) return;
    XFontStruct *font = XLoadQueryFont(display, "fixed");
    GLubyte reds[WINDOW * WINDOW];
    GLint position[4], lit = 0;
    glXUseXFont(font->fid, 0, 128, 1000);
    glClear(GL_COLOR_BUFFER_BIT);
    glWindowPos2i(4, 20);
    glListBase(1000);
    glCallLists(2, GL_UNSIGNED_BYTE, "L ");
    glGetIntegerv(GL_CURRENT_RASTER_POSITION, position);
    CHECK_EQUAL(position[0], 4 + XTextWidth(font, "L ", 2));
    glReadPixels(0, 0, WINDOW, WINDOW, GL_RED, GL_UNSIGNED_BYTE, reds);
    for (int x = 0; x < WINDOW; x++) lit += (reds[20 * WINDOW + x] != 0) - (reds[24 * WINDOW + x] != 0);
    CHECK(lit > 1); /* The foot of the L is wider than its stem. */
    XFreeFont(display, font);
    close_window();
}

BARE_TEST(mistakes_arrive_as_x_errors) {
    if (!open_window(true)) return;
    int first_error, first_event;
    glXQueryExtension(display, &first_error, &first_event);
    CHECK(!glXMakeCurrent(display, window, NULL));
    CHECK_EQUAL(last_error, BadMatch);
    CHECK(!glXCreateNewContext(display, NULL, GLX_RGBA_TYPE, NULL, True));
    CHECK_EQUAL(last_error, first_error + 9);
    close_window();
}

BARE_TEST(a_window_may_go_in_mid_frame) {
    if (!open_window(true)) return;
    draw_red_under_blue();
    XDestroyWindow(display, window);
    glXSwapBuffers(display, window);
    draw_red_under_blue();
    CHECK_PIXEL(0, 0, 255, 0, 0, 255);
    close_window();
}

static int leave_quietly(Display *source) {
    (void)source;
    _exit(7);
}

BARE_TEST(a_loop_that_only_draws_hears_that_its_connection_has_ended) {
    if (!open_window(true)) return;
    close_window();
    pid_t child = fork();
    if (!child) {
        signal(SIGPIPE, SIG_IGN);
        open_window(true);
        XSetIOErrorHandler(leave_quietly);
        shutdown(ConnectionNumber(display), SHUT_RDWR);
        for (int frame = 0; frame < 5; frame++) draw_red_under_blue(), glXSwapBuffers(display, window);
        _exit(0);
    }
    int status = 0;
    waitpid(child, &status, 0);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 7);
}
